"""Publishers' own exports give the figures that were worked out for them independently."""

import tomllib

import numpy as np
import pvlib
import pytest

from scenarios.errors import HovercellWarning, InputError
from scenarios.load import load
from tests.support import MINIMAL, PUBLISHED, needs_published_files

pytestmark = [needs_published_files, pytest.mark.filterwarnings("error::scenarios.errors.HovercellWarning")]

CASES = [
    case for path in sorted(PUBLISHED.glob("*cases.toml")) for case in tomllib.loads(path.read_text("utf-8"))["case"]
]
MESSAGES = {
    "2020-10-22": r"does not cover 2020-10-22 23:00 .* It covers 2020-10-21 23:00 to 2020-10-22 23:00.*Europe/Madrid",
    "2020-06-23": r'peaks at 58.4 W/m².* add unit = "j_per_cm2"',
    "2023-10-29": r"line 14451: .*repeated hour is missing.*2023-10-29 01:00\+00:00",
    "2017-11-05": r'15 rows share .* where = \{ Name = "CAPITL" \}.*"N\.Y\.C\."',
    "2021-06-01": r"does not cover 2021-06-01 .* It covers 2020-01-01 00:00 to 2021-01-01 00:00",
}


def cases(field):
    chosen = [case for case in CASES if field in case and ("unless" in case) == (field == "unless")]
    return pytest.mark.parametrize("case", chosen, ids=[f"{case['value']['file']}-{case['day']}" for case in chosen])


def scenario_of(case):
    place = {f"location.{key}": case[key] for key in ("latitude", "longitude") if key in case}
    value = case["value"] | {"file": str(PUBLISHED / case["value"]["file"])}
    time = {"time.start": case["day"], "time.timezone": case["timezone"]}
    return load(MINIMAL, {**time, **place, "prices.currency": case.get("currency"), case["key"]: value})


@cases("mean")
def test_prices_have_the_right_mean(case):
    prices = scenario_of(case).buy_per_kwh
    assert len(prices) == case["slots"]
    assert prices.mean() == pytest.approx(case["mean"], abs=1e-5)


@cases("kwh_per_kwp")
def test_solar_has_the_right_yield_at_the_right_time(case):
    output = scenario_of(case).kw_per_kwp
    assert output.sum() / 6 == pytest.approx(case["kwh_per_kwp"], rel=0.04 if "weather" in case["key"] else 0.01)
    if "centre_hour" in case:
        assert np.average((np.arange(144) + 0.5) / 6, weights=output) == pytest.approx(case["centre_hour"], abs=0.2)


@cases("error")
def test_a_day_that_cannot_be_read_is_refused_with_the_cause(case):
    with pytest.raises(InputError, match=MESSAGES[case["day"]]):
        scenario_of(case)


@cases("unless")
def test_light_in_an_unstated_unit_is_refused_with_the_unit_that_fits(case):
    with pytest.raises(InputError, match=MESSAGES[case["day"]]):
        scenario_of(case)


def test_a_volume_is_never_taken_for_the_price():
    case = next(case for case in CASES if "iex" in case["value"]["file"])
    assert 'column "MCP' in scenario_of(case | {"value": {"file": case["value"]["file"]}}).notes[0]


def test_stamps_that_end_each_hour_are_shown_by_the_sun():
    place = {"location.latitude": 57.69, "location.longitude": 11.98, "time.timezone": "Europe/Stockholm"}
    overrides = place | {"time.start": "2017-03-25T13:00", "time.slots": 132}
    file = {"file": str(PUBLISHED / "solar" / "smhi_global.csv")}
    with pytest.warns(HovercellWarning, match='about 1 h behind the sun.* add label = "end"'):
        load(MINIMAL, overrides | {"solar.weather": file})
    assert "stamps end each step" in load(MINIMAL, overrides | {"solar.weather": file | {"label": "end"}}).notes[0]


@pytest.mark.parametrize(
    ("name", "reader"),
    [("pvgis_tmy_45_8_2005_2023.csv", "read_pvgis_tmy"), ("nsrdb_psm4_202312.csv", "read_nsrdb_psm4")],
)
def test_pvlibs_frame_gives_what_its_file_does(name, reader):
    case = next(case for case in CASES if case["value"]["file"].endswith(name))
    frame = getattr(pvlib.iotools, reader)(PUBLISHED / "solar" / name)[0]
    own = scenario_of(case)
    for data in (frame, frame[["ghi", "dni", "dhi", "temp_air", "wind_speed"]]):
        assert load(own, {"solar.weather": data}).kw_per_kwp == pytest.approx(own.kw_per_kwp, abs=0.005)
