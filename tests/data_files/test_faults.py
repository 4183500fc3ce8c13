"""A fault in the horizon stops the work, with its place and a way out. One outside it does not matter."""

import re
import socket
import zipfile

import openpyxl
import pytest

from scenarios.errors import HovercellWarning, InputError
from scenarios.readers.tables import grid, read, workbook
from tests.data_files.exports import hourly, scenario_on

pytestmark = pytest.mark.filterwarnings("error::scenarios.errors.HovercellWarning")

FAULTS = {
    "gap": ([], r"line 6: .*gap, with 2025-06-21 05:00 to 2025-06-21 06:00 missing.*Add the rows"),
    "doubled": (["{},5", "{},6"], r'line 8: 2025-06-21 05:00 comes twice, with "6" here and "5" in line 7.*Delete'),
    "empty": (["{},"], r"line 7: .* for 2025-06-21 05:00 is empty\. Fill in"),
    "word": (["{},n/e"], r'line 7: .* is "n/e", which is no number\. Fill in'),
    "infinite": (["{},inf"], r'line 7: .* is "inf", which is no number'),
    "code": (["{},-9999"], r'line 7: .* is "-9999", a code for a missing value\. Put in'),
    "split": (["{},5,25"], r"line 7: .*more cells than the header"),
    "time": (["2025-06-21 05:75,5"], r'line 7: "2025-06-21 05:75" is no time'),
}


def file_at(path, **keys):
    return scenario_on("2025-06-21", "Europe/Rome", "prices.buy", {"file": str(path), **keys})


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_matters_only_within_the_horizon(from_lines, fault):
    rows, message = FAULTS[fault]
    lines = hourly(days=("2025-06-21", "2025-06-22"))
    lines[6:7] = [row.format("2025-06-21 05:00") for row in rows]
    with pytest.raises(InputError, match=rf"prices\.buy: .*data\.csv, {message}"):
        from_lines(lines)
    assert from_lines(lines, day="2025-06-22").buy_per_kwh.mean() == 11.5


def test_several_faulty_rows_are_counted(from_lines):
    with pytest.raises(InputError, match=r"line 2: .* So are 23 more rows"):
        from_lines(hourly(row="{day} {hour:02}:00,-999"))


def test_a_day_that_is_not_covered_is_told_what_is(from_lines):
    with pytest.raises(InputError, match=r"does not cover 2025-06-22 .* covers 2025-06-21 00:00 to 2025-06-22 00:00"):
        from_lines(hourly(), time__slots=145)


def test_another_currency_needs_an_exchange_rate(from_lines):
    with pytest.raises(InputError, match=r"is in EUR, but the scenario's currency is NZD.*exchange_rate"):
        from_lines(hourly(), prices__currency="NZD")
    assert from_lines(hourly(), prices__currency="NZD", exchange_rate=2).buy_per_kwh.mean() == 23
    assert from_lines(hourly("time,price ($/kWh)"), prices__currency="NZD").buy_per_kwh.mean() == 11.5


def test_scale_and_offset_apply_to_the_price_per_kwh(from_lines):
    scenario = from_lines(hourly("time,EUR/MWh"), scale=2, offset=0.1)
    assert scenario.buy_per_kwh.mean() == pytest.approx(0.123)


def test_a_unit_that_contradicts_the_file_wins_with_a_warning(from_lines):
    with pytest.warns(HovercellWarning, match="per kWh, but it was read as unit"):
        assert from_lines(hourly(), unit="per_mwh").buy_per_kwh.mean() == pytest.approx(0.0115)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, r'several columns may be the one: "North EUR/kWh", "Northwest EUR/kWh"'),
        ({"column": "Nor"}, "fits .* Give more of the name"),
        ({"column": "South"}, r'no column "South"\. For column, choose from'),
        ({"where": {"kind": "real"}}, r'no row has "real" in "kind".* "ahead"'),
        ({"kwp": 4}, "kwp is 4, but means nothing for this series"),
        ({"unit": "kw"}, "for another kind of series"),
        ({"time_column": "kind"}, 'holds "ahead", which is no date'),
    ],
)
def test_a_key_that_does_not_settle_it_is_given_the_choices(from_lines, keys, message):
    with pytest.raises(InputError, match=message):
        from_lines(hourly("time,kind,North EUR/kWh,Northwest EUR/kWh", row="{day} {hour}:00,ahead,1.5,2.5"), **keys)


def test_sheets_that_differ_need_choosing(tmp_path):
    book = openpyxl.Workbook()
    for name in "12":
        sheet = book.create_sheet(f"Zone {name}")
        for line in hourly(row="{day} {hour}:00," + name):
            sheet.append(line.split(","))
    book.save(path := tmp_path / "zones.xlsx")
    with pytest.raises(InputError, match='as in sheet = "Zone 1"'):
        file_at(path)
    assert set(file_at(path, sheet="zone 2").buy_per_kwh) == {2}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"time,price\n", "has a header but no rows"),
        (b"price\n1.5\n2.5\n", "has no column of times"),
        (b"<!DOCTYPE html><p>Log in", "is a web page"),
        (b'{"data": []}', "is JSON"),
        (b"PK\x03\x04 cut short", "is damaged"),
        (bytes(range(256)), "is not a text file"),
    ],
)
def test_what_is_no_table_of_times_is_named_for_what_it_is(tmp_path, content, message):
    (tmp_path / "prices.csv").write_bytes(content)
    with pytest.raises(InputError, match=message):
        file_at(tmp_path / "prices.csv")


def test_files_past_the_limits_are_refused(tmp_path, from_lines, monkeypatch):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(read.MOST_BYTES + 1)
    with pytest.raises(InputError, match="more than the limit of 512 MB"):
        file_at(tmp_path / "large.csv")

    monkeypatch.setattr(workbook, "MOST_UNPACKED_BYTES", 2**20)
    with zipfile.ZipFile(tmp_path / "large.xlsx", "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/worksheets/sheet1.xml", b" " * 2**21)
    with pytest.raises(InputError, match="unpacks to more than the limit of 1 MB"):
        file_at(tmp_path / "large.xlsx")

    monkeypatch.setattr(grid, "MOST_ROWS", 20)
    with pytest.raises(InputError, match="more than the limit of 20 rows"):
        from_lines(hourly())


@pytest.mark.parametrize("key", ["prices.buy", "solar.weather"])
def test_an_address_is_never_fetched(key):
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"http://127.0.0.1:{server.getsockname()[1]}/year.epw"
        with pytest.raises(InputError, match=f"{re.escape(address)}.* nothing is ever fetched"):
            scenario_on("2025-06-21", "Europe/Rome", key, {"file": address})
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()
