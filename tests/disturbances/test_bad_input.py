"""Disturbances as people type them, rightly and wrongly."""

from datetime import datetime, time

import pytest

from hovercell import HovercellWarning, InputError, load_scenario
from scenarios.disturbances import Cut
from tests.disturbances.days import outage, town
from tests.support import MINIMAL, hovercell

NIGHT = {"time.start": "2025-10-26T00:00", "time.slots": 36}
"""Rome's clocks go back at 03:00."""


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("uav_failures_per_day", -1, "uav_failures_per_day is -1, but must be at least 0"),
        ("uav_failures_per_day", float("inf"), "uav_failures_per_day is inf"),
        ("flight_energy_factor", 0, "flight_energy_factor is 0, but must be above 0"),
        ("flight_energy_factor", float("nan"), "flight_energy_factor is nan, but must be a finite number"),
        ("flight_energy_factor", "125%", 'is "125%", but must be a number or { mean, sd }'),
        ("flight_energy_factor", True, "is true, but must be a number or { mean, sd }"),
        ("flight_energy_factor", {"mean": 1, "sd": -0.1}, "flight_energy_factor.sd is -0.1, but must be at least 0"),
        ("flight_energy_factor", {"mean": 1, "std": 0.1}, "std is not a known key. Did you mean sd?"),
        ("solar_factor", -0.5, "solar_factor is -0.5"),
        ("solar_factor", {"sd": 0.1}, "solar_factor.mean is missing"),
        ("solar_factor", [1, 2], "solar_factor has 2 values, but the horizon has 24 slots"),
        ("planning_margin", 0.2, "Did you mean uav.planning_margin?"),
        ("outages", [outage("S1", "11:00", 10)], 'names "S1", which is no site. Did you mean s1?'),
        ("outages", [outage("mid", "11:00", 10)], 'names "mid", which is no site'),
        ("outages", [outage("s1", "11:00", -5)], "outages.s1.minutes is -5, but must be above 0"),
        ("outages", [outage("s1", "25:00", 10)], 'outages.s1.start is "25:00", which is no time'),
        ("outages", [outage("s1", 11, 10)], "outages.s1.start is 11, which is no time"),
        ("outages", [outage("s1", "21/06/2025 11:00", 10)], "which is no time"),
        ("outages", [outage("s1", "14:00", 10)], "outside the horizon, which runs from 2025-06-21 10:00 to"),
        ("outages", [outage("s1", "09:50", 10)], 'start is "09:50", outside the horizon'),
        ("outages", [outage("s1", "2025-06-22T11:00", 10)], 'start is "2025-06-22T11:00", outside the horizon'),
        ("outages", [outage("s1", "11:00", 10)] * 10_001, "outages has 10001 entries. Give at most 10000"),
    ],
)
def test_a_bad_disturbance_is_named_with_its_value(key, value, message):
    with pytest.raises(InputError) as error:
        town(**{key: value})
    assert message in str(error.value)


@pytest.mark.parametrize(("margin", "message"), [(-0.1, "at least 0"), (20, "for 20% more flight energy, write 0.2")])
def test_a_bad_margin_is_named_with_its_value(margin, message):
    with pytest.raises(InputError, match=f"uav.planning_margin is {margin}, .*{message}"):
        town({"uav.planning_margin": margin})


def test_the_command_line_lists_every_fault_at_once_and_writes_nothing(tmp_path):
    outages = '[{ site = "nowhere", start = "1999-01-01T18:00", minutes = 120 }]'
    stated = f"disturbances={{ uav_failures_per_day = -2, outages = {outages} }}"
    done = hovercell("run", MINIMAL, "--planner", "nc", "--set", stated, cwd=tmp_path)
    assert (done.returncode, done.stdout, list(tmp_path.iterdir())) == (2, "", [])
    assert all(text in done.stderr for text in ("is -2", "which is no site", "outside the horizon"))


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("disturbances.solar_factor", 60, "has 60, which is read as a multiple.* For 60%, write 0.6"),
        ("disturbances.flight_energy_factor", {"mean": 1.1, "sd": 10}, "has 10, which is read as a multiple"),
        ("uav.planning_margin", 1.25, "planners assume 2.25 times"),
    ],
)
def test_a_figure_that_looks_like_a_slip_draws_a_warning(key, value, message):
    with pytest.warns(HovercellWarning, match=message):
        town({key: value})


def test_a_margin_that_grounds_the_fleet_is_named_as_the_cause():
    with pytest.warns(HovercellWarning, match="no UAV can reach .* with a planning_margin of 0.5"):
        load_scenario(MINIMAL, {"uav.battery_wh": 400, "uav.planning_margin": 0.5})


@pytest.mark.parametrize(
    "start",
    [
        *("13:00", " 13:00:00", "1pm", "1:00 P.M.", time(13)),
        *("2025-06-21T13:00", "2025/6/21 13:00", "2025-06-21T11:00Z", datetime(2025, 6, 21, 13)),
    ],
)
def test_a_start_reads_the_same_however_it_is_spelt(start):
    assert town(outages=[outage("s1", start, 20)]).disturbances.cuts == (Cut("s1", 18, 20),)


def test_a_time_of_day_may_lie_past_midnight():
    scenario = town({"time.start": "2025-06-21T22:00"}, outages=[outage("s1", "01:00", 10)])
    assert scenario.disturbances.cuts == (Cut("s1", 18, 19),)


def test_a_time_of_day_that_comes_on_several_days_means_the_first_and_says_so():
    with pytest.warns(HovercellWarning, match='once, on the first day .* "2025-06-22T09:00"'):
        scenario = town({"time.slots": 432}, outages=[outage("s1", "09:00", 10)])
    assert scenario.disturbances.cuts == (Cut("s1", 138, 139),)


def test_an_outage_keeps_to_the_local_clock_when_the_clocks_change():
    assert town(NIGHT, outages=[outage("s1", "04:00", 10)]).disturbances.cuts == (Cut("s1", 30, 31),)
    with pytest.raises(InputError, match="comes twice in Europe/Rome"):
        town(NIGHT, outages=[outage("s1", "02:30", 10)])
