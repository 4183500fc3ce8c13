"""Alarm exports, as network operations centres save them."""

from datetime import datetime
from zoneinfo import ZoneInfo

import pandas as pd
import pytest

from scenarios.errors import HovercellWarning, InputError
from scenarios.horizon import Horizon
from scenarios.readers.alarm_causes import causes_in
from scenarios.readers.alarms import read_alarms
from scenarios.readers.context import Context
from scenarios.schema.series import AlarmFile
from scenarios.schema.spec import Location

pytestmark = pytest.mark.filterwarnings("error::scenarios.errors.HovercellWarning")

ZONE = "America/Halifax"
RIGHT = [("hill", "power", "09-24 01:00", "10-06 16:00"), ("North Quay", "backhaul", "09-24 03:30", None)]
CLEAN = "site,cause,start,end|hill,power,2022-09-24 01:00,2022-10-06 16:00|North Quay,backhaul,2022-09-24 03:30,"


@pytest.fixture
def read(tmp_path):
    """The alarms in some files, whose lines are given with | between them."""

    def alarms(*texts, **keys):
        for index, text in enumerate(texts):
            (tmp_path / f"{index}.csv").write_text(text.replace("|", "\n") + "\n", "utf-8")
        spec = AlarmFile.model_validate({"file": [f"{index}.csv" for index in range(len(texts))], **keys})
        horizon = Horizon(int(datetime(2022, 9, 24, tzinfo=ZoneInfo(ZONE)).timestamp()), 3600, 72, ZONE)
        context = Context(horizon, Location(latitude=46.0, longitude=-63.0), None, tmp_path, 10)
        found = read_alarms(spec, ["hill", "North Quay"], context)
        return [(a.site, a.cause, f"{a.start:%m-%d %H:%M}", a.end and f"{a.end:%m-%d %H:%M}") for a in found]

    return alarms


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.split("|", 1)[1],
        "Outages||SITE;CAUSE;START;END|HILL;Mains failure;24.09.2022 01:00;06.10.2022 16:00|;;;"
        "|north_quay;Fibre cut;24.09.2022 03:30;ongoing",
        "Alarm ID,Severity,Cleared,Raised,Acknowledged,Alarm name,Site ID,Site name,Status"
        "|1,Major,10/6/2022 4:00 PM,9/24/2022 1:00 AM,9/24/2022 2:00 AM,AC Power Fail,17,hill,Cleared"
        "|2,Critical,-,9/24/2022 3:30 AM,9/24/2022 4:00 AM,Microwave link down,18,North Quay,Active",
        "Site,Cause,Start date,Start time,End date,End time,Duration|hill,Grid,24/09/2022,01:00,06/10/2022,16:00,303"
        "|North Quay,Transport,24/09/2022,03:30,,,",
        "Site,Cause,Start (UTC),End (UTC)|hill,power,2022-09-24 04:00,2022-10-06 19:00"
        "|North Quay,backhaul,2022-09-24 06:30,",
        "Site,Cause,From,To|hill,power,2022-09-24T04:00Z,2022-10-06T15:00-04:00|North Quay,tx,2022-09-24 03:30 ADT,N/A",
        "Site,Cause,Start,End|hill,power,1663992000,1665082800|North Quay,backhaul,1664001000,",
        "Site,Cause,Start,End|hill,power,44828.04167,44840.66667|North Quay,backhaul,44828.14583,",
        "Standort;Ursache;Beginn;Ende|hill;Stromausfall;24.09.22 01:00;06.10.22 16:00"
        "|North Quay;Richtfunk;24.09.22 03:30;31.12.9999 00:00",
    ],
)
def test_every_layout_gives_the_same_outages(read, text):
    assert read(text) == RIGHT


def test_a_workbook_and_a_data_frame(read, tmp_path):
    frame = pd.DataFrame([line.split(",") for line in CLEAN.split("|")[1:]], columns=["Site", "Cause", "Start", "End"])
    frame[["Start", "End"]] = frame[["Start", "End"]].apply(pd.to_datetime)
    with pd.ExcelWriter(tmp_path / "alarms.xlsx") as book:
        pd.DataFrame({"About": ["Exported", "by", "the NOC"]}).to_excel(book, sheet_name="Notes", index=False)
        frame.to_excel(book, sheet_name="Alarms", index=False)
    assert read(file="alarms.xlsx") == read(file=frame) == RIGHT


@pytest.mark.parametrize(
    ("texts", "causes"),
    [
        (("Power", "Commercial power loss", "MAINS_FAIL", "Power line damaged", "Coupure secteur"), ("power",)),
        (("Back-haul", "Fiber damaged", "Transmission", "S1 link failure"), ("backhaul",)),
        (("Storm damage", "Tower collapsed", "Site flooded", "Antenna misaligned"), ("damage",)),
        (("Road flooded", "No access", "Bridge washed out"), ("road",)),
        (("Power + fibre", "Mains and backhaul"), ("power", "backhaul")),
        (("Low battery", "Power restored", "DC power", "No damage", "Line down", "Tx power", "Weather", ""), ()),
        (("Antenna damaged by power surge", "Power amplifier fault", "Generator power failure"), ()),
    ],
)
def test_causes_in_peoples_words(texts, causes):
    assert {text: causes_in(text) for text in texts} == dict.fromkeys(texts, causes)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2022-10-06", "2022-09-06", r'line 2: ends at "2022-09-06 16:00", before its start at "2022-09-24 01:00"'),
        ("backhaul", "Door open", r'line 3: the cause "Door open" is not .* causes = { "Door open" = "power" }'),
        ("2022-09-24 03:30", "", "line 3: the start is empty"),
        ("2022-10-06 16:00", "Thursday", 'line 2: the end is "Thursday", which is no date'),
        ("2022-10-06 16:00", "6 Oct 16:00", "line 2: the end is .* no date"),
        ("North Quay", "", 'line 3: "site" is empty'),
        (CLEAN, "site,cause,start,end|hill,power,09/10/2022 01:00,", "may be 9 October or 10 September"),
        (CLEAN, "site,cause,start,end|dale,power,2022-09-24 01:00,", 'names "dale", but the scenario.s sites are "hi'),
        (CLEAN, "site,cause,start,minutes|hill,power,2022-09-24 01:00,30", "no column of ends"),
        (CLEAN, "site,cause,start,end,expected end|hill,power,2022-09-24 01:00,,2022-09-25 01:00", "columns = { end"),
    ],
)
def test_bad_rows_are_refused_with_their_place(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(CLEAN.replace(old, new))


def test_keys_settle_what_the_file_leaves_open(read):
    text = "a,b,c,d,x|hill,E17,2022-10-06 19:00,2022-09-24 04:00,1|North Quay,link,,2022-09-24 06:30,1"
    text += "|hill,Door open,,2022-09-24 06:30,1|hill,power,,2022-09-25 06:30,2"
    keys = {"causes": {"e17": "Power", "door open": "ignore"}, "columns": {"start": "d", "end": "c"}}
    assert read(text, timezone="UTC", where={"x": 1}, **keys) == RIGHT


def test_a_later_export_closes_an_open_alarm(read):
    earlier = CLEAN.replace("2022-10-06 16:00", "")
    assert read(earlier, CLEAN) == read(CLEAN, earlier) == RIGHT


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN + "|dale,power,2022-09-24 01:00,", 'names 1 site that the scenario lacks.*"dale"'),
        (CLEAN.replace("end|", "end,status|") + ",Cancelled", 'line 3: "status" is "Cancelled".*where'),
        (CLEAN.replace("end|", "end,status|") + ",Cleared", "still open"),
    ],
)
def test_doubts_are_warnings(read, text, message):
    with pytest.warns(HovercellWarning, match=message):
        assert read(text) == RIGHT


def test_an_export_for_other_days_is_a_warning(read):
    with pytest.warns(HovercellWarning, match="no outage within the horizon"):
        read(CLEAN.replace("2022", "2023"))
