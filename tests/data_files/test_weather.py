"""Weather and the panels' output: real years, sites of their own, and what the sun shows to be wrong."""

import re
from datetime import timedelta
from importlib.resources import files

import numpy as np
import pandas as pd
import pvlib
import pytest

from scenarios.errors import HovercellWarning, InputError
from scenarios.load import load
from tests.data_files import sun
from tests.data_files.exports import scenario_on, steps

pytestmark = pytest.mark.filterwarnings("error::scenarios.errors.HovercellWarning")

GREENSBORO = files("pvlib") / "data" / "723170TYA.CSV"
DAY = steps(sun.ZONE, sun.DAY, 1, 60)
WEATHER, OUTPUT = "solar.weather", "solar.kw_per_kwp"


def centre_hour(output):
    return np.average((np.arange(144) + 0.5) / 6, weights=output)


def table(header, value, rows=DAY):
    return [f"time,{header}", *(f"{step.start:%Y-%m-%d %H:%M},{value(step)}" for step in rows)]


def test_greensboro_on_midsummer_day():
    scenario = load("greensboro")
    assert scenario.kw_per_kwp.sum() / 6 == pytest.approx(4.114, rel=0.02)
    assert centre_hour(scenario.kw_per_kwp) == pytest.approx(13.75, abs=0.1)
    east, west = scenario.site_kw_per_kwp.T
    assert centre_hour(west) > centre_hour(east) + 0.2
    assert len(scenario.notes) == 1


def test_a_site_may_have_a_file_of_its_own(from_lines):
    scenario = from_lines(table("PV (kW)", sun.kw), "sites.mast.solar.kw_per_kwp", kwp=8, solar__clearness=0.1)
    assert scenario.site_kw_per_kwp[::6, 0] == pytest.approx([sun.kw(step) / 8 for step in DAY])
    assert scenario.kw_per_kwp.max() < 0.1


def test_weather_from_far_away_is_warned_of():
    with pytest.warns(HovercellWarning, match=r"latitude 36\.1, longitude -79\.95, which is 222 km from"):
        load("greensboro", {"location.latitude": 38.1})


@pytest.mark.parametrize("year", [None, 1990])
def test_a_frame_from_pvlibs_reader_gives_what_its_file_does(year):
    frame, own = pvlib.iotools.read_tmy3(GREENSBORO, coerce_year=year)[0], load("greensboro").kw_per_kwp
    for data in (frame, frame[["ghi", "dni", "dhi", "temp_air", "wind_speed"]]):
        assert load("greensboro", {WEATHER: data}).kw_per_kwp == pytest.approx(own)


def test_the_caller_states_a_timing_that_the_frame_has_lost():
    frame = pvlib.iotools.read_tmy3(GREENSBORO)[0][["ghi"]]
    with pytest.warns(HovercellWarning, match='give it as {"file": data, "label": "end"}'):
        load("greensboro", {WEATHER: frame})
    output = load("greensboro", {WEATHER: {"file": frame, "label": "end"}}).kw_per_kwp
    assert centre_hour(output) == pytest.approx(13.75, abs=0.1)


def test_samples_off_the_hour_are_found_from_the_light_itself():
    hours = steps(sun.ZONE, "2025-06-20", 3, 60)
    light = [sun.mean(step.start + timedelta(minutes=10))[:3] for step in hours]
    frame = pd.DataFrame(light, [step.start for step in hours], ["ghi", "dni", "dhi"])
    assert re.search("instants, sampled 1[01] min later", scenario_on(sun.DAY, sun.ZONE, WEATHER, frame).notes[0])


@pytest.mark.parametrize(
    ("unit", "factor"),
    [("w_per_m2", 1), ("wh_per_m2", 0.5), ("kj_per_m2", 1.8), ("j_per_cm2", 0.18), ("mj_per_m2", 0.0018)],
)
def test_irradiance_in_each_unit(from_lines, unit, factor):
    rows = steps(sun.ZONE, sun.DAY, 1, 30)
    output = from_lines(table("GHI", lambda step: sun.ghi(step) * factor, rows), WEATHER, unit=unit).kw_per_kwp
    assert output == pytest.approx(from_lines(table("GHI", sun.ghi, rows), WEATHER).kw_per_kwp, abs=1e-6)


def test_light_far_from_the_clear_skys_is_refused_with_the_unit_that_fits(from_lines):
    with pytest.raises(InputError, match='add unit = "kj_per_m2"'):
        from_lines(table("GHI", lambda step: sun.ghi(step) * 3.6), WEATHER)


def test_light_an_hour_late_is_warned_of_with_the_label_that_fits(from_lines):
    lines = ["time,GHI", *(f"{s.end:%Y-%m-%d %H:%M},{sun.ghi(s)}" for s in steps(sun.ZONE, "2025-06-20", 3, 60)[3:])]
    with pytest.warns(HovercellWarning, match='1 h behind the sun.* add label = "end"'):
        from_lines(lines, WEATHER)


def test_a_station_that_logs_no_light_at_night(from_lines):
    lines = table("GHI", lambda step: sun.ghi(step) or "")
    with pytest.raises(InputError, match="add night_as_zero = true"):
        from_lines(lines, WEATHER)
    output = from_lines(lines, WEATHER, night_as_zero=True).kw_per_kwp
    assert output == pytest.approx(from_lines(table("GHI", sun.ghi), WEATHER).kw_per_kwp)


def test_sunshine_at_night_shows_a_wrong_zone(from_lines):
    lines = table("GHI", sun.ghi, [step.on() for step in steps(sun.ZONE, "2025-06-20", 3, 60)])
    with pytest.warns(HovercellWarning, match=r"sunshine at 2025-06-21 04:00, when it is night.*Check timezone"):
        from_lines(lines, WEATHER)
    assert centre_hour(from_lines(lines, WEATHER, timezone="UTC").kw_per_kwp) == pytest.approx(13.2, abs=0.05)


@pytest.mark.parametrize(
    ("header", "noon", "key"),
    [
        ("GHI,temperature", "9999,20", WEATHER),
        ("GHI,temperature", "-9,20", WEATHER),
        ("GHI,temperature", "800,99.9", WEATHER),
        ("GHI,DNI", "800,-9900", WEATHER),
        ("kW/kWp", "-0.01", OUTPUT),
        ("kW/kWp", "3.2", OUTPUT),
    ],
)
def test_an_impossible_value_is_refused(from_lines, header, noon, key):
    lines = table(header, lambda step: noon if step.number == 13 else ",".join("0" * len(noon.split(","))))
    with pytest.raises(InputError, match=r"line 14: .* for 2025-06-21 12:00 is"):
        from_lines(lines, key)


def test_weather_given_as_output_is_sent_to_its_own_key(from_lines):
    with pytest.raises(InputError, match=r"give it as solar\.weather"):
        from_lines(table("GHI,temperature", lambda step: f"{sun.ghi(step)},0.5"), OUTPUT, unit="w", kwp=1)


def test_irradiance_in_kilowatts_must_say_so(from_lines):
    with pytest.raises(InputError, match="Name its unit in the header"):
        from_lines(table("GHI", lambda step: sun.ghi(step) / 1000), WEATHER)


def test_a_meters_running_total_is_not_taken_for_output(from_lines):
    lines = table("Yield today (kWh)", lambda step: sum(map(sun.kw, DAY[: step.number])))
    with pytest.raises(InputError, match="running total"):
        from_lines(lines, OUTPUT, kwp=40)


@pytest.mark.parametrize("asleep", ["no rows", "no values"])
def test_an_inverter_that_sleeps_needs_night_as_zero(from_lines, asleep):
    rows = [step for step in steps(sun.ZONE, "2025-06-20", 3, 15) if asleep == "no values" or sun.kw(step)]
    lines = table("Power (kW)", lambda step: sun.kw(step) or "--", rows)
    with pytest.raises(InputError, match="add night_as_zero = true"):
        from_lines(lines, OUTPUT, kwp=4)
    scenario = from_lines(lines, OUTPUT, kwp=4, night_as_zero=True, time__slot_minutes=60)
    assert scenario.kw_per_kwp == pytest.approx([sun.kw(step) / 4 for step in DAY])
    assert "nights that have no values as 0" in scenario.notes[0]
    with pytest.raises(InputError, match="2025-06-21 12:00 to 2025-06-21 12:15 missing"):
        from_lines([line for line in lines if "21 12:00" not in line], OUTPUT, kwp=4, night_as_zero=True)
