"""What holds with any crews: for the planners, on a disturbed day, and when the rest of a day is planned again."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from hovercell import Job, Plan, Problem, load_result, load_scenario, run, validate
from hovercell.gym import HovercellEnv
from planners.crew_dispatch import CrewDispatcher
from planners.ground import Ground
from scenarios.schema.crews import JOBS
from sim.simulation import simulate
from sim.tables import executed_dispatch
from tests.crews.cases import case, given_plan
from tests.strategies import scenario_tables

pytestmark = pytest.mark.filterwarnings("ignore::hovercell.HovercellWarning")

TABLES = scenario_tables(crews=True, most_slots=16, most_uavs=2, most_areas=3)
SEEDS = st.integers(0, 2**32)


def random_jobs(scenario, seed):
    """Jobs drawn blindly, each kept if the plan then breaks no rule, if need be with a drive home after it."""
    draws, crews, kept = random.Random(seed), scenario.crews, []
    for slot in range(scenario.horizon.slots):
        for crew in scenario.spec.crews * 4:
            unit, name = draws.choice(crews.equipment), draws.choice(JOBS)
            places = scenario.areas if unit.kind == "cell" and "up" in name else scenario.sites
            job = Job(crew.id, slot, name, draws.choice(places), unit.id)
            home = Job(crew.id, slot + draws.randint(1, 5), "drive", crew.depot)
            trials = ([*kept, job], [*kept, job, home])
            kept = next((each for each in trials if not simulate(scenario, Plan({}, jobs=each)).violations), kept)
    return Plan({}, jobs=kept)


def assert_the_rest_earns_what_it_did(scenario, plan, first):
    whole = simulate(scenario, plan)

    def earlier(rows):
        return [row._replace(slot=row.slot - first) for row in rows if row.slot >= first]

    rest = validate(scenario, plan).scenario_at(scenario.horizon.time(first))
    missions = {uav: earlier(log.steps) for uav, log in whole.uavs.items()}
    result = validate(rest, Plan(missions, dispatch=earlier(executed_dispatch(whole)), jobs=earlier(plan.jobs or ())))
    assert result.violations == []
    assert result.objective == approx(whole.objective - whole.money(slice(first)).total, abs=1e-5)
    return rest


def assert_planners_are_feasible(scenario):
    results = {name: run(scenario, name) for name in ("nc", "mc-nes", "bbsr", "triage")}
    assert [(name, each.summary["error"], each.violations) for name, each in results.items() if not each.feasible] == []
    assert results["triage"].objective >= results["nc"].objective - 1e-9
    assert not any(results[name].plan.jobs for name in ("nc", "mc-nes", "bbsr"))
    return results["triage"].plan


@pytest.mark.parametrize("name", ["portable", "satellite", "tether", "move"])
def test_the_rest_of_a_reference_plan_earns_what_it_did_from_any_slot(name):
    result = given_plan(name)
    for first in range(14):
        assert_the_rest_earns_what_it_did(result.scenario, result.plan, first)


@settings(max_examples=15)
@given(TABLES, SEEDS)
def test_any_state_carries_over_and_leaves_every_planner_feasible(tables, seed):
    scenario = load_scenario(tables)
    rest = assert_the_rest_earns_what_it_did(scenario, random_jobs(scenario, seed), seed % scenario.horizon.slots)
    assert_planners_are_feasible(rest)


@settings(max_examples=25)
@given(TABLES, SEEDS)
def test_the_dispatchers_own_jobs_break_no_rule(tables, seed):

    scenario = load_scenario(tables)
    plan = assert_planners_are_feasible(scenario)
    for each in (scenario, assert_the_rest_earns_what_it_did(scenario, plan, seed % scenario.horizon.slots)):
        problem = Problem(each)
        jobs = CrewDispatcher(Ground(problem, problem.crews)).jobs(float("inf"))
        score = problem.score(Plan({}, jobs=jobs))
        assert score.violations == ()


@settings(max_examples=10)
@given(TABLES, SEEDS)
def test_a_day_that_is_planned_again_in_closed_loop_breaks_no_rule(tables, seed):
    cut = [{"site": "s0", "start": tables["time"]["start"], "minutes": 40}]
    result = run(tables | {"disturbances": {"outages": cut, "backhaul_outages": cut}}, "triage", seed=seed, replan=30)
    assert result.feasible and not result.events.message.str.contains("planner failed").any()


def test_the_closed_loop_sends_a_crew_to_an_unforeseen_outage_and_its_folder_can_be_planned_again(tmp_path):
    scenario = case("move", {"sites.*.outages": [], "disturbances.outages": [{"site": "m3", "start": "10:20"}]})
    blind, watched = run(scenario, "triage"), run(scenario, "triage", replan="events", out=tmp_path / "day")
    assert not watched.plan.jobs and watched.objective > blind.objective
    for result in (watched, load_result(tmp_path / "day")):
        assert [unit.place for unit in result.scenario_at("11:30").spec.equipment[0].deployed] == ["m3"]


def test_a_lost_crew_leaves_its_units_standing():
    rest = given_plan("move").scenario_at("10:30", without=["van"])
    assert not rest.spec.crews and run(rest, "triage").sites.generated_kwh.sum() > 0


def test_a_crew_with_no_jobs_goes_home_only_if_its_shift_ends():
    afield = {"crews.van.start": {"place": "m2"}}
    assert run(case("satellite", afield), "nc").crews.activity[:2].tolist() == ["drive", "wait"]
    assert run(case("portable", afield), "nc").summary["crew_cost"] == 0


def test_the_gymnasium_environment_leaves_crews_idle():
    env = HovercellEnv(case("tether"))
    env.reset(seed=0)
    env.action_space.seed(0)
    for _ in range(14):
        env.step(env.action_space.sample())
    result = env.result()
    assert result.feasible and set(result.crews.activity) == {"wait"}
