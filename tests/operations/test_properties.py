"""What holds on any scenario with any of the keys, on the planned day and as flown."""

import random
import tomllib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from hovercell import Problem, Step, validate
from scenarios.load import load
from sim.metrics import measure
from sim.simulation import Simulation
from sim.tables import EVENTS, TABLES, build_table
from tests.disturbances.days import assert_same_tables, fly
from tests.operations.books import DISTURBANCES, assert_books_balance, disturbed, random_plan
from tests.strategies import scenario_tables

pytestmark = pytest.mark.filterwarnings("ignore::hovercell.HovercellWarning")

SIZE = {"most_slots": 20, "most_uavs": 4, "most_areas": 3}
SCENARIOS = (scenario_tables(**SIZE, restoration=True) | scenario_tables(**SIZE, operations=True)).map(load)
SEEDS = st.integers(0, 2**32)
N = 20


def assert_same_day(one, other):
    assert (measure(one), one.violations) == (measure(other), other.violations)
    for name in (*TABLES, EVENTS):
        assert build_table(one, name).equals(build_table(other, name))


@settings(max_examples=N)
@given(SCENARIOS, DISTURBANCES, SEEDS)
def test_the_books_balance_as_planned_and_as_flown(scenario, disturbances, seed):
    plan = random_plan(scenario, seed)
    planned = validate(scenario, plan)
    assert_books_balance(planned)
    assert_books_balance(fly(disturbed(scenario, disturbances), plan, seed))
    calm = fly(load(scenario, {"disturbances": {}}), plan)
    assert_same_tables(calm, planned)
    assert calm.events.empty and calm.objective == planned.objective


@settings(max_examples=N)
@given(SCENARIOS, st.none() | DISTURBANCES, SEEDS, st.data())
def test_a_run_stopped_at_any_slot_and_continued_equals_the_unbroken_run(scenario, disturbances, seed, data):
    plan, day = random_plan(scenario, seed), None if disturbances is None else seed
    scenario = disturbed(scenario, disturbances) if disturbances else scenario
    unbroken, broken = Simulation(scenario, plan, seed=day).finish(), Simulation(scenario, plan, seed=day)
    for slot in sorted(data.draw(st.lists(st.integers(0, scenario.horizon.slots), min_size=1, max_size=4))):
        broken.run_to(slot)
        assert all(event.slot <= slot for event in broken.events)
        if slot:
            levels_wh = [log.battery_wh[slot - 1] for log in unbroken.uavs.values()]
            assert [uav.battery_wh for uav in broken.state.uavs] == levels_wh
        if day is None:
            broken.follow(plan)
    assert_same_day(broken.finish(), unbroken)


@settings(max_examples=N)
@given(SCENARIOS, SEEDS, st.data())
def test_a_new_plan_takes_over_on_a_calm_day_as_flown(scenario, seed, data):
    plan = random_plan(scenario, seed)
    unbroken, broken = Simulation(scenario, plan).finish(), Simulation(scenario, plan, seed=0)
    broken.run_to(data.draw(st.integers(0, scenario.horizon.slots)))
    broken.follow(plan)
    assert_same_day(broken.finish(), unbroken)


@settings(max_examples=N)
@given(SCENARIOS, SEEDS)
def test_a_day_taken_a_step_at_a_time_is_the_same_and_its_slots_add_up_to_its_objective(scenario, seed):
    plan = random_plan(scenario, seed)
    whole = Simulation(scenario, plan).finish()
    stepped, earned = Simulation(scenario, plan), 0.0
    while not stepped.finished:
        slot = stepped.slot
        stepped.step({uav: log.steps[slot] for uav, log in whole.uavs.items()})
        earned += stepped.logs.money(slice(slot, slot + 1)).total
    assert_same_day(stepped.logs, whole)
    assert earned - stepped.logs.refill_cost == approx(whole.objective)


@settings(max_examples=N)
@given(SCENARIOS, DISTURBANCES, SEEDS)
def test_as_flown_any_steps_at_all_leave_batteries_pads_and_power_within_their_limits(scenario, disturbances, seed):
    draws, graph = random.Random(seed), Problem(scenario).graph
    day = Simulation(disturbed(scenario, disturbances), seed=seed)
    while not day.finished:
        steps = {}
        for uav in day.state.uavs:
            origin, to, action = draws.choice(list(graph.edges(uav.place or scenario.bases[0], keys=True)))
            steps[uav.id] = Step(day.slot, action, origin, to, 5000.0 * (action == "REC"))
        day.step(steps)
    assert {found.rule for found in day.logs.violations} <= {"coverage", "airborne", "short-cover"}


@settings(max_examples=N // 2)
@given(scenario=SCENARIOS, disturbances=DISTURBANCES, seed=SEEDS)
def test_a_run_folder_stands_alone_and_validates_as_planned(tmp_path_factory, scenario, disturbances, seed):
    result = fly(disturbed(scenario, disturbances), random_plan(scenario, seed), seed)
    result.save(folder := tmp_path_factory.mktemp("run"))
    again = validate(folder, folder)
    assert again.feasible and again.objective == approx(result.summary["planned_objective"], abs=1e-9)
    assert again.sorties.equals(result.sorties)
    assert tomllib.loads(again.scenario.to_toml()) == tomllib.loads(result.scenario.to_toml())
