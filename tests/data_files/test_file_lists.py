"""A series or the weather from a list of files, such as one for each month."""

import numpy as np
import pytest

from hovercell.sweeps import fingerprints
from scenarios.errors import InputError
from tests.data_files.exports import hourly, scenario_on

pytestmark = pytest.mark.filterwarnings("error::scenarios.errors.HovercellWarning")

JUNE, JULY = hourly(days=["2025-06-30"]), hourly(days=["2025-07-01"], row="{day} {hour:02}:00,{hour}.5")


@pytest.fixture
def from_files(tmp_path):
    def read(*files, key="prices.buy"):
        paths = [tmp_path / f"{index}.csv" for index in range(len(files))]
        for path, lines in zip(paths, files, strict=True):
            path.write_text("\n".join(lines) + "\n", "utf-8")
        return scenario_on("2025-06-30", "Europe/Rome", key, {"file": paths}, time__slots=48, time__slot_minutes=60)

    return read


RESAVED = ["Prices", "", "PRICE (EUR/kWh);Time", *(f"{hour},5;01.07.2025 {hour}:00" for hour in range(24))]


@pytest.mark.parametrize("files", [(JUNE, JULY), (JULY, JUNE), (JUNE + JULY[1:3], JULY), (JUNE, RESAVED)])
def test_files_join_in_any_order_and_layout(from_files, files):
    assert from_files(*files).buy_per_kwh.tolist() == [*range(24), *(np.arange(24) + 0.5)]


def test_weather_from_two_files_is_that_of_one(from_files):
    def weather(*days):
        light = [max(0, 700 - 14 * (hour - 12.5) ** 2) for hour in range(24)]
        return ["time,GHI (W/m2)", *(f"{day} {hour:02}:00,{light[hour]}" for day in days for hour in range(24))]

    apart = from_files(weather("2025-06-30"), weather("2025-07-01"), key="solar.weather").kw_per_kwp
    assert apart.max() > 0.4
    assert apart == pytest.approx(from_files(weather("2025-06-30", "2025-07-01"), key="solar.weather").kw_per_kwp)


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ([*JULY[:3], "2025-07-01 02:00,", *JULY[4:]], r"1\.csv, line 4: .* is empty"),
        ([*JULY, "2025-06-30 23:00,7"], r"1\.csv, line 26: has 2025-06-30 23:00, and so has .*0\.csv, line 25"),
        (["time (UTC),price (EUR/kWh)", *JULY[1:]], "differs from the other files in its zone"),
        (["time,price (EUR/MWh)", *JULY[1:]], "several columns may be the one"),
        (hourly(row="{hour:02}:00,{hour}"), r"1\.csv: its rows have no dates"),
    ],
)
def test_files_that_disagree_are_refused(from_files, second, message):
    with pytest.raises(InputError, match=message):
        from_files(JUNE, second)


def test_an_empty_list_is_refused(from_files):
    with pytest.raises(InputError, match="a list of 1 to 1,000"):
        from_files()


def test_a_sweep_sees_a_change_in_any_file(from_files):
    changed = [*JULY[:-1], "2025-07-01 23:00,99"]
    digests = [fingerprints.of_scenario(from_files(JUNE, second)) for second in (JULY, JULY, changed)]
    assert digests[0] == digests[1] != digests[2]
