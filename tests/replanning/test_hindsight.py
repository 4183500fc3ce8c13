"""The hindsight bound holds for every policy."""

import random

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from hovercell import Plan, Problem, Step, run
from sim.hindsight import UnprovableError, relaxation
from sim.random_streams import RandomStreams
from sim.simulation import Simulation, simulate
from sim.tables import executed_dispatch
from tests.replanning.policies import DAYS, SEEDS, Wanderer

pytestmark = pytest.mark.filterwarnings("ignore::hovercell.HovercellWarning")

N = 16


def reckless_day(scenario, seed):
    """A policy with no plan, which flies until it is forced home. It comes down in time for the horizon's end."""
    draws, problem, day = random.Random(seed), Problem(scenario), Simulation(scenario, seed=seed)
    while not day.finished:
        steps, taken = {}, set()
        for uav in day.state.uavs if day.slot < problem.slots - 4 else ():
            place = uav.place or problem.sites[0]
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
