"""`hovercell replan`, `Result.scenario_at` and named failures."""

import json
import re
import tomllib
from datetime import time

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from hovercell import HovercellWarning, InputError, Plan, Problem, load_result, load_scenario, run, validate
from sim.random_streams import RandomStreams
from sim.simulation import Simulation
from sim.tables import executed_dispatch
from tests.core.towns import mission, plan
from tests.core.towns import town as small_town
from tests.disturbances.days import fly, outage, story, town
from tests.operations.books import random_plan
from tests.replanning.policies import CALM_DAYS, DAYS, SEEDS
from tests.support import CASES, MINIMAL

pytestmark = pytest.mark.filterwarnings("ignore::hovercell.HovercellWarning")

N = 8


@settings(max_examples=N)
@given(DAYS | CALM_DAYS, SEEDS)
def test_any_slot_of_any_run_gives_a_valid_scenario_with_every_battery_carried_over(scenario, seed):
    stated = random_plan(scenario, seed)
    result, day = fly(scenario, stated, seed), Simulation(scenario, stated, seed=seed)
    for slot in range(scenario.horizon.slots):
        day.run_to(slot)
        rest = result.scenario_at(scenario.horizon.time(slot))
        start = Problem(load_scenario(tomllib.loads(rest.to_toml()))).start
        working = [uav for uav in day.state.uavs if uav.id not in day.state.failed]
        assert {uav.id: uav.battery_wh for uav in start.uavs} == approx({uav.id: uav.battery_wh for uav in working})
        assert start.site_battery_kwh == approx(day.state.site_battery_kwh, abs=1e-6)
        assert start.site_fuel_kwh == approx(day.state.site_fuel_kwh, abs=1e-6) and start.dark == day.state.dark
        for uav, real in zip(start.uavs, working, strict=True):
            assert uav.id in day.stranded or (uav.place, *uav[3:]) == (day.places[uav.id], *real[3:])
        assert rest.horizon.edges_s.tolist() == scenario.horizon.edges_s[slot:].tolist()
        assert rest.series.keys() == scenario.series.keys()
        assert all(rest.series[key] == approx(values[slot:]) for key, values in scenario.series.items())
        assert rest.solar_kwh == approx(scenario.solar_kwh[slot:])
    assert run(rest, "nc").feasible


@settings(max_examples=3 * N)
@given(CALM_DAYS.filter(lambda scenario: scenario.spec.fleet.boundary != "open"), SEEDS, st.data())
def test_the_rest_of_a_plan_earns_from_the_state_what_it_earned_in_the_whole_day(scenario, seed, data):
    stated, first = random_plan(scenario, seed), data.draw(st.integers(0, scenario.horizon.slots - 1))
    whole = Simulation(scenario, stated).finish()

    def earlier(rows):
        return [row._replace(slot=row.slot - first) for row in rows if row.slot >= first]

    missions = {uav: earlier(log.steps) for uav, log in whole.uavs.items()}
    rest = validate(scenario, stated).scenario_at(scenario.horizon.time(first))
    result = validate(rest, Plan(missions, sells=stated.sells, dispatch=earlier(executed_dispatch(whole))))
    assert result.violations == []
    assert result.objective == approx(whole.objective - whole.money(slice(first)).total, abs=1e-5)


def test_replan_takes_a_folders_state_planner_options_and_seed(cli):
    cli("run", MINIMAL, "--planner", "bbsr", "--option", "grant_rule=lowest-bandwidth", "--seed", 7, "--out", "day")
    done = cli("replan", "day", "--at", "2pm", "--without", "U1", "--set", "solar.clearness=0.3", "--json")
    summary, rest = json.loads(done.out), load_result("results/minimal-bbsr-from-20250621-1400").scenario
    assert (done.code, summary["seed"], summary["options"]["grant_rule"]) == (0, 7, "lowest-bandwidth")
    assert (rest.uavs, rest.horizon.slots, rest.horizon.time(0).hour) == (("u2",), 60, 14)
    assert rest.solar_kwh == approx(load_scenario(MINIMAL, {"solar.clearness": 0.3}).solar_kwh[84:])
    assert cli("replan", "results/minimal-bbsr-from-20250621-1400", "--at", "23:50", "--planner", "nc").code == 0


def test_a_folder_of_the_first_release_can_be_planned_again(cli):
    earlier = load_result(CASES / "run-format-1")
    done = cli("replan", CASES / "run-format-1", "--at", earlier.scenario.horizon.clock(3), "--out", "rest")
    start = {uav.id: uav.battery_wh for uav in load_result("rest").scenario.spec.fleet.start}
    assert done.code == 0 and start == approx(dict(earlier.uavs[earlier.uavs.slot == 2][["uav", "battery_wh"]].values))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["day/nc", "--at", "15:00"], "outside the horizon, which runs from 2025-06-21 10:00 to 2025-06-21 14:00"),
        (["day/nc", "--at", "14:00"], "outside the horizon"),
        (["day/nc", "--at", "11:03"], 'in the middle of a slot. Give the start of one: "11:00" or "11:10".'),
        (["day/nc", "--at", "41"], '--at is "41", which is no time. Write a time of day'),
        (["day/nc", "--at", "11:00", "--without", "u9"], '"u9", which is no UAV of this run. The fleet is u1 to u3.'),
        (["day/nc", "--at", "11:00", "--out", "day/nc"], "is the run itself, which would be lost"),
        (["day", "--at", "11:00"], "holds a comparison. Give one planner's folder in it"),
        (["town.toml", "--at", "11:00"], "Give a folder that hovercell wrote"),
    ],
)
def test_replan_names_bad_input_and_writes_nothing(cli, tmp_path, arguments, words):
    (tmp_path / "town.toml").write_text(town({"fleet.size": 3}).to_toml())
    cli("compare", "town.toml", "--planner", "nc", "--out", "day")
    done = cli("replan", *arguments)
    assert done.code == 2 and words in done.err and not (tmp_path / "results").exists()


def test_an_infeasible_run_has_no_state():
    with pytest.raises(InputError, match="cannot be flown, so it leads to no state"):
        validate(small_town(), plan("mast>far")).scenario_at("07:00")


def test_what_has_happened_is_known_and_what_is_to_come_stays_a_disturbance():
    failures = [{"uav": "u1", "at": "10:30"}, {"uav": "u2", "at": "13:00"}, {"uav": "u3", "at": "13:00"}]
    outages = [outage("s1", "10:00", 30), outage("s2", "11:30", 60), outage("s3", "13:00", 10)]
    result = run(town({"fleet.size": 4}, failures=failures, outages=outages), "nc")
    with pytest.warns(HovercellWarning, match="s2 is off the grid at 12:00, and is taken to stay so"):
        rest = result.scenario_at(time(12), without=["u3"])
    assert (rest.uavs, rest.outages) == (("u2", "u4"), (("s2", 0, 12),))
    assert (rest.disturbances.failures, rest.disturbances.cuts) == (((6, "u2"),), (("s2", 0, 3), ("s3", 6, 7)))


def test_a_uav_that_was_to_end_aloft_and_has_no_way_home_starts_on_the_ground():
    result = validate(small_town({"fleet.boundary": "open", "time.slots": 8}), Plan({"u1": mission("@near " * 8, 8)}))
    assert result.scenario_at("07:00").spec.fleet.start[0].place == "near"
    scenario = load_scenario(result.scenario, {"uav.cruise_m_s": 0.8})
    with pytest.warns(HovercellWarning, match="u1 has no way home from 07:10 on, so it starts on the ground at mast"):
        assert validate(scenario, result.plan).scenario_at("07:10").spec.fleet.start[0].place == "mast"


def test_a_named_failure_strikes_once_in_the_slot_of_its_time():
    scenario = town({"fleet.size": 3}, failures=[{"uav": "U3", "at": "11:05"}, {"uav": "u3", "at": "12:00"}])
    assert story(run(scenario, "nc")) == [(6, "failure", "u3", "s1")]
    assert load_scenario(tomllib.loads(scenario.to_toml())).disturbances.failures == ((6, "u3"), (12, "u3"))
    assert list(RandomStreams(scenario, 0).failures(["kea", "u1", "tui"])) == [(6, "tui")]


def test_a_named_failure_changes_no_earlier_random_one():
    def failures(seed, *named):
        scenario = town({"fleet.size": 5}, uav_failures_per_day=20, failures=list(named))
        return list(RandomStreams(scenario, seed).failures(scenario.uavs))

    for seed in range(10):
        alone, drilled = failures(seed), failures(seed, {"uav": "u2", "at": "12:00"})
        assert [each for each in alone if each[0] < 12] == [each for each in drilled if each[0] < 12]
        assert len(dict.fromkeys(uav for _, uav in drilled)) == len(drilled) and "u2" in [uav for _, uav in drilled]


@pytest.mark.parametrize(
    ("failure", "words"),
    [
        ({"uav": "u9", "at": "11:00"}, 'disturbances.failures names "u9", which is no UAV. The fleet is u1 to u3.'),
        ({"uav": "u1", "at": "15:00"}, 'disturbances.failures.u1.at is "15:00", outside the horizon'),
        ({"uav": "u1", "at": "noon"}, "which is no time"),
    ],
)
def test_a_wrong_named_failure_is_refused(failure, words):
    with pytest.raises(InputError, match=re.escape(words)):
        town({"fleet.size": 3}, failures=[failure])
