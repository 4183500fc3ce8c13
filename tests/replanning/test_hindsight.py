"""The hindsight bound holds for every policy."""

import random
import re

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx

from hovercell import HovercellWarning, Plan, Problem, Step, load_result, report, run
from sim.hindsight import UnprovableError, relaxation
from sim.random_streams import RandomStreams
from sim.simulation import Simulation, simulate
from sim.tables import executed_dispatch
from tests.disturbances.days import outage, town
from tests.replanning.policies import DAYS, SEEDS, Wanderer

pytestmark = pytest.mark.filterwarnings("ignore::hovercell.HovercellWarning")

N = 16


def reckless_day(scenario, seed):
    """A policy with no plan, which flies until it is forced home. It comes down in time for the horizon's end."""
    draws, problem, day = random.Random(seed), Problem(scenario), Simulation(scenario, seed=seed)
    while not day.finished:
        steps, taken = {}, set()
        for uav in day.state.uavs if day.slot < problem.slots - 4 else ():
            place = uav.place or problem.bases[0]
            if place in problem.areas:
                if place not in taken and not uav.slots_left:
                    steps[uav.id] = Step(day.slot, "COV", place, place)
                    taken.add(place)
            else:
                to, action = draws.choice([arc[1:] for arc in problem.graph.edges(place, keys=True)])
                steps[uav.id] = Step(day.slot, action, place, to, 5000.0 * (action == "REC"))
        day.step(steps)
    return day.logs


def with_less_charge(logs, relaxed):
    """The same flights in the relaxed scenario, where they take no more energy, so that some charge may not fit."""
    slot_wh, missions = Problem(relaxed)._arcs.slot_wh, {}
    for uav, log in logs.uavs.items():
        level_wh, missions[uav] = log.start.battery_wh, []
        for step in log.steps:
            room_wh = max(0.0, relaxed.spec.uav.battery_wh - level_wh)
            missions[uav].append(step := step._replace(charge_wh=min(step.charge_wh, room_wh)))
            level_wh += step.charge_wh - slot_wh[step[1:4]]
    return Plan(missions, dispatch=executed_dispatch(logs))


@settings(max_examples=N)
@given(DAYS, SEEDS, st.sampled_from(["reckless", Wanderer, "mc-nes"]))
def test_what_any_policy_flew_is_a_plan_of_the_relaxation_that_earns_no_less(scenario, seed, policy):
    try:
        relaxed = relaxation(scenario, seed)
    except UnprovableError:
        assume(False)
    logs = reckless_day(scenario, seed) if policy == "reckless" else run(scenario, policy, replan=1, seed=seed)._source
    landed = all(log.steps[-1].destination in scenario.sites for log in logs.uavs.values())
    assume(not logs.violations and (policy != "reckless" or landed))
    again = simulate(relaxed, with_less_charge(logs, relaxed))
    faults = [found.message for found in again.violations]
    if relaxed.spec.uav.planning_margin + 1 != RandomStreams(scenario, seed).flight_factor("", 0):
        # With less charging, a site would discharge or generate less, which this test does not work out.
        faults = [text for text in faults if "curtails" not in text]
    assert [text for text in faults if policy != "reckless" or "ends in its flight" not in text] == []
    assert again.objective >= logs.objective - 1e-6


def short_day(overrides=None, **disturbances):
    return town({"fleet.size": 2, "time.slots": 12} | (overrides or {}), **disturbances)


def test_on_a_kinder_day_than_forecast_the_plans_own_bound_is_passed_and_the_hindsight_bound_is_not():
    scenario = short_day({"prices.throughput": 0.002}, solar_factor=4, flight_energy_factor={"mean": 0.8, "sd": 0.05})
    summary = run(scenario, "jmate", time_limit_s=3, gap=0.3, hindsight=True).summary
    assert summary["bound"] < summary["objective"] < summary["hindsight_bound"]


def test_with_no_fleet_the_bound_is_just_what_the_real_sun_and_the_outage_leave():
    scenario = short_day({"fleet.size": 0}, solar_factor=0.5, outages=[outage("s1", "11:00", 60)])
    summary = run(scenario, "nc", hindsight=True, gap=0, time_limit_s=20).summary
    assert summary["hindsight_bound"] == approx(summary["objective"], abs=1e-4)
    assert summary["objective"] < summary["planned_objective"] - 0.1


def test_a_comparison_shares_one_bound_which_the_terminal_and_the_report_show(cli, tmp_path):
    (tmp_path / "town.toml").write_text(short_day(failures=[{"uav": "u1", "at": "10:30"}]).to_toml())
    done = cli(
        "compare", "town.toml", "--planner", "nc", "--planner", "mc-nes", "--hindsight", "--gap", 0.5, "--out", "day"
    )
    (bound,) = {result.summary["hindsight_bound"] for result in load_result("day").values()}
    assert done.code == 0 and done.err.count("hindsight: planning") == 1
    assert re.search(rf"Hindsight bound +{bound:.4f} +{bound:.4f}", done.out)
    assert f"no policy could have earned more than {bound:.2f}" in report("day").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("overrides", "factor", "words"),
    [
        ({"prices.buy": -0.1}, {"mean": 1, "sd": 0.1}, "the buy price is negative in some slot"),
        (
            {"fleet.boundary": "refill", "fleet.start": [{"id": "kea", "place": "mid", "battery_wh": 170}]},
            2,
            "with flight at 2 times its nominal energy, fleet.start.kea cannot get home",
        ),
    ],
)
def test_a_bound_that_cannot_be_proved_is_absent_with_the_reason(overrides, factor, words):
    with pytest.warns(HovercellWarning, match=f"There is no hindsight bound: {words}"):
        summary = run(short_day(overrides, flight_energy_factor=factor), "nc", hindsight=True).summary
    assert summary["hindsight_bound"] is None and summary["hindsight_error"].startswith(words)


def test_the_relaxation_lets_a_uav_be_forced_home_into_a_curfew_and_grounds_one_that_has_failed():
    limits = {"fleet.max_airborne": [2] * 3 + [0] * 3 + [2] * 6}
    relaxed = relaxation(short_day(limits, failures=[{"uav": "u1", "at": "11:20"}]), 0)
    assert list(Problem(relaxed).max_airborne) == [2, 2, 2, 2, 0, 0, 2, 2, 2, 2, 1, 1]
