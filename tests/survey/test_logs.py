"""Logs as apps and data sets write them."""

from datetime import date

import pandas as pd
import pytest

from scenarios.errors import InputError
from tests.survey.towns import CENTRE, HEADER, STAMP, TOTALS, degrees, drive, figures, row, surveyed, totals, write


def with_masts(names):
    return [[*cells[:3], *names[cells[3]], cells[4]] for cells in drive()]


@pytest.mark.parametrize(
    "header",
    [
        "time,lon,lat,enb,cqi",
        "DATE,LON,LAT,xNBID,CQI",
        "deviceTime,GPS Longitude (deg),GPS Latitude (deg),eNodeB ID,LTE Wideband CQI",
        "ts,lng,lat,site_id,dl_cqi",
        "sys_time,long,lat,node_id,serving_cqi",
        "Date/Time,X,Y,Mast,Avg CQI",
        "timestamp,longitude,latitude,gNB ID,NR CQI",
        "TIME_STAMP,All-Longitude,All-Latitude,LTE Cell Info eNB ID,LTE KPI PCell WB CQI CW0",
        "time,location.longitude,location.latitude,cell.enb,signal.cqi",
    ],
)
def test_usual_column_names_need_no_flags(header):
    found = figures(write("drive.csv", drive(), header.split(",")))
    assert (found["rows_used"], found["mean_cqi"], found["masts"], found["date"]) == (*TOTALS, "2024-05-17")


def test_other_names_are_asked_for_and_then_taken():
    log = write("drive.csv", drive(), ("wann", "ost", "nord", "turm", "güte"))
    with pytest.raises(InputError, match="--latitude-column and --longitude-column and --mast-column and --cqi"):
        surveyed(log)
    named = {"latitude": "nord", "longitude": "ost", "mast": "turm", "cqi": "Güte", "time": "wann"}
    assert totals(log, columns=named) == TOTALS
    with pytest.raises(InputError, match="Did you mean turm"):
        surveyed(log, columns={**named, "mast": "trum"})


def test_a_name_among_other_words_is_taken_with_a_warning_unless_it_is_in_doubt():
    rows = [[*cells, 1] for cells in drive()]
    log = write("drive.csv", rows, (*HEADER[:4], "KPI CQI", "KPI SCell CQI"))
    assert totals(log) == TOTALS
    assert '"KPI CQI" is taken for the CQI' in surveyed(log)[1]
    with pytest.raises(InputError, match="no column for the CQI"):
        surveyed(write("drive.csv", rows, (*HEADER[:4], "CQI A", "CQI B")))
    with pytest.raises(InputError, match="no column for the latitude or longitude"):
        surveyed(write("drive.csv", drive(), ("time", "tower lon", "tower lat", "enb", "cqi")))


@pytest.mark.parametrize(
    ("column", "form"), [("Location", "{1}, {0}"), ("lon/lat", "[{0},{1}]"), ("WKT", "POINT ({0} {1})")]
)
def test_a_position_may_be_in_one_column(column, form, log):
    rows = [[stamp, form.format(east, north), *rest] for stamp, east, north, *rest in drive()]
    town, _ = surveyed(write("one.csv", rows, ("time", column, "enb", "cqi")))
    assert town.sites == surveyed(log)[0].sites


@pytest.mark.parametrize(("column", "factor"), [("enodeb_id", 1), ("CID", 256)])
def test_a_node_that_is_the_logging_device_is_not_taken_for_the_mast(column, factor):
    names = {"101": [7, 5101 * factor], "202": [7, 5202 * factor]}
    town, _ = surveyed(write("drive.csv", with_masts(names), (*HEADER[:3], "node_id", column, "CQI")))
    assert [site.id for site in town.sites] == ["5101", "5202"]


@pytest.mark.parametrize(
    ("column", "form"),
    [("CellID", "{mast}-{sector}"), ("ECGI", "272-01-{mast}-{sector}"), ("ECGI", "272-01-{identity}")],
)
def test_a_cell_written_in_parts_gives_its_mast(column, form):
    rows = [
        [*r[:3], form.format(mast=r[3], sector=i % 3, identity=int(r[3]) * 256 + i % 3), r[4]]
        for i, r in enumerate(drive())
    ]
    town, _ = surveyed(write("drive.csv", rows, (*HEADER[:3], column, "CQI")))
    assert [site.id for site in town.sites] == ["101", "202"]


def test_the_marks_for_an_unknown_cell_are_no_masts():
    unknown = [row(0, 0, mark, 9) for mark in ("FFFFF", "7FFFFF", "FFFFFFFF", "-9")]
    assert totals(write("drive.csv", drive() + unknown, (*HEADER[:3], "NODEHEX", "CQI"))) == TOTALS


@pytest.mark.parametrize(("centre", "zone"), [(CENTRE, "Europe/Dublin"), ((-23.55, -46.7), "America/Sao_Paulo")])
def test_a_log_with_latitude_and_longitude_swapped_draws_a_warning(centre, zone):
    assert "swapped" not in surveyed(write("drive.csv", drive(centre)), timezone=zone)[1]
    swapped = write("drive.csv", drive(centre), ("time", "lat", "lon", "enb", "cqi"))
    assert "look swapped" in surveyed(swapped, timezone=zone)[1]


def test_a_raw_log_may_have_ragged_rows_and_its_header_again():
    header, rows = (*HEADER, "Level", "NTech1"), drive()
    rows = [*rows[:9], header, *([*cells, -200, "4G", "", 7, 8] for cells in rows[9:20]), [], *rows[20:]]
    assert totals(write("drive.txt", rows, header, "\t")) == TOTALS


def test_a_spreadsheets_semicolons_and_decimal_commas_give_the_same_result():
    rows = [[stamp, *(str(cell).replace(".", ",") for cell in cells)] for stamp, *cells in drive()]
    assert totals(write("drive.csv", rows, separator=";", encoding="utf-16")) == TOTALS


def test_parquet_with_masts_as_floats_gives_the_same_result(tmp_path):
    pd.DataFrame(drive(), columns=HEADER).astype({"Node": float}).to_parquet(tmp_path / "drive.parquet")
    assert [site.id for site in surveyed(tmp_path / "drive.parquet")[0].sites] == ["101", "202"]


def test_each_dropped_row_is_counted_under_one_reason():
    faulty = [
        [STAMP, "--", "--", "--", "-"],
        [STAMP, 0, 0, "101", 9],
        row(0, 0, "-", 9),
        row(0, 0, 2**31 - 1, 9),
        row(0, 0, "101", ""),
        row(0, 0, "101", 0),
        row(0, 0, "101", 2**31 - 1),
        row(0, 90_000, "101", 9),
    ]
    found = figures(write("drive.csv", drive() + faulty))
    assert (found["rows_read"], found["rows_used"], found["mean_cqi"]) == (38, 30, 7.9)
    dropped = {reason: rows for reason, rows in found["dropped"].items() if rows}
    assert dropped == {"no_position": 2, "no_mast": 2, "no_cqi": 1, "cqi_out_of_range": 2, "stray_position": 1}


def test_hexadecimal_ids_stay_text():
    log = write("drive.csv", with_masts({"101": ["534E2"], "202": ["53400"]}), (*HEADER[:3], "NODEHEX", "CQI"))
    assert [site.id for site in surveyed(log)[0].sites] == ["534E2", "53400"]


def test_logs_that_spell_a_mast_in_decimal_and_in_hexadecimal_are_joined(log):
    other = write("other.csv", with_masts({"101": ["65"], "202": ["CA"]}), (*HEADER[:3], "NODEHEX", "CQI"))
    assert totals(log, other) == (60, 7.9, 2)


def test_an_empty_column_gives_way_to_one_with_values():
    log = write("drive.csv", with_masts({"101": ["-", "A1"], "202": ["", "B2"]}), (*HEADER[:4], "NODEHEX", "CQI"))
    assert totals(log) == TOTALS


@pytest.mark.parametrize(("column", "first"), [("ECI", 101), ("cell_id", 113196)])
def test_the_sectors_of_a_cell_identity_are_one_mast(column, first):
    rows = [[*r[:3], (first + (r[3] == "202")) * 256 + i % 3, r[4]] for i, r in enumerate(drive())]
    town, warned = surveyed(write("drive.csv", rows, (*HEADER[:3], column, "CQI")))
    assert [site.id for site in town.sites] == [str(first), str(first + 1)]
    assert "÷ 256" in warned


@pytest.mark.parametrize(
    ("columns", "first", "network"),
    [
        *((f"{name},CQI,Other", 113196 * 256, "") for name in ("NCI", "NR Cell Identity", "nrCellId", "Serving NCGI")),
        ("CellID,CQI,NetworkTech", 113196 * 256, "5G"),
        ("Cell Identity,CQI,RAT", 113196 * 256, "NR SA"),
        ("CI,NR CQI,Other", 113196 * 256, ""),
        ("CI,CQI,Other", 2**28 - 2, ""),
    ],
)
def test_an_nci_is_never_split(columns, first, network):
    rows = [[*r[:3], first + 4 * (r[3] == "202"), r[4], network] for r in drive()]
    town, warned = surveyed(write("drive.csv", rows, (*HEADER[:3], *columns.split(","))))
    assert [site.id for site in town.sites] == [str(first), str(first + 4)]
    assert "5G cell identities" in warned
    assert "÷ 256" not in warned


@pytest.mark.parametrize("anchor", ["LTE", "5G NSA"])
def test_only_the_lte_cells_of_a_mixed_log_are_split(anchor):
    rows = with_masts({"101": [5101 * 256 + 1, anchor], "202": [5202 * 256 + 1, "NR"]})
    town, _ = surveyed(write("drive.csv", rows, (*HEADER[:3], "CellID", "NetworkMode", "CQI")))
    assert [site.id for site in town.sites] == ["5101", str(5202 * 256 + 1)]


def test_a_sector_number_is_not_taken_for_a_mast():
    with pytest.raises(InputError, match=r"numbers the sectors.*--mast-column"):
        surveyed(write("drive.csv", with_masts({"101": [1], "202": [2]}), (*HEADER[:3], "CellID", "CQI")))


def test_a_log_that_knows_its_masts_by_position_places_them_there():
    rows = [*with_masts({"101": [1, 51.91, -8.48], "202": [1, 51.89, -8.45]}), [*row(0, 0, 1, 9)[:4], "-", "-", 9]]
    town, _ = surveyed(write("drive.csv", rows, (*HEADER[:3], "CellID", "ServingCell_Lat", "ServingCell_Lon", "CQI")))
    assert [(s.latitude, s.longitude, s.estimated, s.samples) for s in town.sites] == [
        (51.91, -8.48, False, 15),
        (51.89, -8.45, False, 15),
    ]


def test_two_operators_keep_their_masts_apart_and_one_can_be_chosen():
    rows = [[*cells, name] for name in ("Red", "Blue") for cells in drive()] + [[*row(0, 0, "101", "-"), "0"]]
    log = write("drive.csv", rows, (*HEADER, "Operatorname"))
    town, warned = surveyed(log)
    assert {site.id for site in town.sites} == {"Red 101", "Red 202", "Blue 101", "Blue 202"}
    assert "--operator" in warned
    assert totals(log, operator="blue") == TOTALS
    with pytest.raises(InputError, match=r'operator "Green"\. Choose from'):
        surveyed(log, operator="Green")


def mixed(*cqi_on_3g):
    rows = [[*cells, "LTE"] for cells in drive()] + [[*row(0, 0, "101", cqi), "HSPA+"] for cqi in cqi_on_3g]
    return write("drive.csv", rows, (*HEADER, "NetworkMode"))


def test_a_4g_cqi_in_a_row_marked_3g_is_used_with_a_warning():
    assert figures(mixed("-", 9))["rows_used"] == 31
    assert "line 33: is marked as 3G" in surveyed(mixed("-", 9))[1]


def test_cqis_on_the_scale_of_3g_are_all_dropped():
    found = figures(mixed(24, 9))
    assert (found["rows_used"], found["dropped"]["older_network"]) == (30, 2)


@pytest.mark.parametrize(
    ("header", "change", "cause"),
    [
        ((*HEADER, "NetworkMode"), lambda r: [*r[:4], "-", "HSDPA"], "30 of its 30 rows were logged on 3G"),
        ((*HEADER, "NetworkTech"), lambda r: [*r, "3G"], "logged on 3G"),
        ((*HEADER[:4], "NetworkTech"), lambda r: [*r[:4], "3G"], "logged on 3G"),
        (HEADER, lambda r: [r[0], "--", "--", *r[3:]], "no row has a position"),
        (HEADER, lambda r: [r[0], 0, 0, *r[3:]], "no row has a position"),
        (HEADER, lambda r: [r[0], -38.1, 176.2, *r[3:]], "look swapped"),
        (("Timestamp", "Node", "CQI"), lambda r: [r[0], *r[3:]], "has no positions"),
        (HEADER, lambda r: [*r[:3], "--", r[4]], "no row with a position has a mast"),
        (HEADER, lambda r: [*r[:4], "-"], "has a CQI of 1 to 15"),
        (HEADER[:4], lambda r: r[:4], "no column for the CQI"),
        (HEADER, lambda r: [], "no rows"),
        (HEADER, lambda r: row(0, 0, *r[3:]), "3 distinct positions"),
    ],
)
def test_a_log_that_cannot_be_used_is_refused_with_its_cause(header, change, cause):
    with pytest.raises(InputError, match=cause):
        surveyed(write("drive.csv", map(change, drive()), header))


def test_an_unusable_log_among_good_ones_is_only_a_warning(log):
    town, warned = surveyed(log, write("indoors.csv", [[STAMP, "--", "--", "101", 9]] * 3))
    assert len(town.drive.samples) == 30
    assert "indoors.csv: no row has a position" in warned


def test_logs_of_two_distant_towns_are_refused(log):
    far = write("far.csv", [[*cells[:3], "9" + cells[3], cells[4]] for cells in drive((-23.5, -46.7))])
    with pytest.raises(InputError, match="one town at a time"):
        surveyed(log, far)


@pytest.mark.parametrize(
    "stamp",
    [
        *("2024-05-17 10:11:12", "17/05/2024 10:11", "5/17/24 10:11 AM", "17.05.2024", "17 May 2024 10.11.12"),
        *("May 17, 2024", "20240517101112", "1715940672", "1715940672000", "2024-05-16T23:30:00Z", "45429.4244"),
    ],
)
def test_the_day_is_read_in_any_spelling_on_the_towns_clock(stamp):
    assert surveyed(write("drive.csv", [[stamp, *cells[1:]] for cells in drive()]))[0].day == date(2024, 5, 17)


def test_a_date_that_reads_two_ways_is_asked_for():
    log = write("drive.csv", [["03/04/2024 10:00", *cells[1:]] for cells in drive()])
    with pytest.raises(InputError, match="may be 2024-04-03 or 2024-03-04"):
        surveyed(log)
    assert surveyed(log, day=date(2024, 4, 3))[0].day == date(2024, 4, 3)


def test_without_stamps_the_day_comes_from_the_files_name_or_with_a_warning():
    rows = [cells[1:] for cells in drive()]
    assert surveyed(write("Red_2023.01.22_21.33.29.txt", rows, HEADER[1:]))[0].day == date(2023, 1, 22)
    assert "no date" in surveyed(write("drive.txt", rows, HEADER[1:]))[1]


def test_a_time_zone_far_from_the_drive_draws_a_warning(log):
    town, warned = surveyed(log, timezone="Pacific/Auckland")
    assert town.drive.origin == pytest.approx(degrees(0, 0, CENTRE), abs=0.002)
    assert "Check --timezone" in warned
