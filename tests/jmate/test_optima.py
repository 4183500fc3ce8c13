"""J-MATE's plans and bounds, against known optima and against the paper's formulation."""

import csv
import time
import warnings
from itertools import islice

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from hovercell import Problem, load_scenario, run, validate
from planners.jmate.bound.a_priori import a_priori_bound
from planners.jmate.bound.duals import duals_of
from planners.jmate.bound.lagrangian import LagrangianBound, falling_weights
from planners.jmate.bound.pilots import PilotBound
from planners.jmate.exact.charging import recharge
from planners.jmate.exact.milp import IntegerModel
from planners.jmate.exact.paper import solve_paper
from planners.jmate.local.cooling import Cooling
from planners.jmate.model.moves import breakpoints_around, breakpoints_of
from planners.jmate.model.schedule import objective
from planners.jmate.model.translate import instance_of, plan_of
from planners.jmate.search.annealing import Temper, anneal, reanneal, roll
from planners.jmate.search.price_directed import PriceDirected
from tests.core.test_properties import check_by_other_means
from tests.strategies import scenario_tables
from tests.support import CASES, MIDDAY

pytestmark = pytest.mark.filterwarnings("ignore::hovercell.HovercellWarning")

OPTIMA = {
    f"{folder}/{row['scenario']}": float(row["optimum"])
    for folder in ("small", "operations")
    for row in csv.DictReader((CASES / folder / "optima.csv").read_text().splitlines())
}


def assert_proves(name, **options):
    result = run(CASES / name, "jmate", gap=0, time_limit_s=300, options=options)
    assert (result.status, result.summary["gap"]) == ("optimal", 0)
    assert result.objective == approx(OPTIMA[name], abs=1e-5)


@pytest.mark.parametrize("name", OPTIMA)
def test_a_small_case_is_proved(name):
    assert_proves(name, threads=1)


@pytest.mark.parametrize("name", ["small/sell-above-buy.toml", "operations/site-battery.toml"])
def test_cbc_and_two_workers_prove_the_same(name):
    assert_proves(name, solver="cbc", threads=2)


@pytest.mark.parametrize("name", ["open", "slow-charger", "sell-above-buy"])
def test_the_papers_formulation_finds_the_optimum(name):
    assert_proves(f"small/{name}.toml", formulation="paper", threads=1)


def test_the_papers_formulation_runs_on_cbc():
    assert_proves("small/one-uav-two-towns.toml", formulation="paper", solver="cbc")


@pytest.mark.parametrize("solver", ["highs", "cbc"])
@pytest.mark.parametrize(
    ("name", "seconds"), [("small/plain.toml", 0.6), ("small/one-pad.toml", 0.0), ("operations/gale.toml", 0.35)]
)
def test_a_solver_that_is_cut_short_proves_nothing_false(name, seconds, solver):
    problem = Problem(load_scenario(CASES / name))
    solves = islice(solve_paper(problem, solver, 0, 1, 0.01, time.time() + seconds), 2)
    assert min(bound for _, _, bound in solves) >= OPTIMA[name] - 1e-6
    instance = instance_of(problem)
    model = IntegerModel(instance, np.ones((len(instance.flights.area), instance.slots), bool), per_uav=False)
    for within, nodes, limit_s in (0.05, 10**6, 60), (0, 1, seconds / 10):
        assert model.solve(solver, within, nodes, limit_s).bound >= OPTIMA[name] - 1e-6


def optimum_of(problem):
    ((plan, _, bound),) = solve_paper(problem, "highs", 0, 1, 0.0, time.time() + 600)
    score = problem.score(plan)
    assert score.feasible and score.objective == approx(bound, abs=1e-5)
    return score.objective


def scored(problem, instance, schedule):
    score = problem.score(plan_of(problem, instance, schedule))
    assert score.violations == ()
    assert score.objective == approx(objective(instance, schedule), abs=1e-6)
    return score.objective


def searched(problem, instance, relaxation):
    """The best of what each way of searching finds, all of which must be feasible."""
    search, duals, progress = (
        PriceDirected(instance, np.random.default_rng(0)),
        duals_of(relaxation.master),
        [0, 0.5, 1],
    )
    search.start(duals)
    schedules = [roll(search, 1, 4, Temper())]
    search.start(duals)
    schedules.append(anneal(search, progress, Temper()))
    search.start(duals, paths := search.paths.copy())
    windows = [reanneal(search, paths, width, progress, Temper()) for width in (2, 6)]
    cooling, duals = Cooling(instance, search.random), duals._replace(scale=search.scale)
    cooled = [cooling.cool(schedules[1], duals, heat, 5000) for heat in (0.05, 5.0) if instance.uavs]
    schedules += [search.dispatch_for(each, duals) for each in cooled if each]
    objectives = []
    for schedule in schedules + [each for each in windows if each and objective(instance, each) > -np.inf]:
        before, after = (scored(problem, instance, each) for each in (schedule, recharge(instance, schedule)))
        assert after >= before - 1e-6
        objectives.append(after)
    return max(objectives)


def pilot_bound(relaxation):
    if not (pilots := PilotBound(relaxation.master)).states:
        return np.inf
    pilots.relaxation.improve(100, 0.3)
    return min(roster.bound for roster in pilots.rosters(3))


@pytest.mark.parametrize("operations", [False, True])
@settings(max_examples=35)
@given(data=st.data())
def test_plan_optimum_and_every_bound_are_in_order(operations, data):
    tables = data.draw(scenario_tables(most_slots=7, most_sites=2, most_areas=3, most_uavs=2, operations=operations))
    problem = Problem(load_scenario(tables))
    instance, optimum = instance_of(problem), optimum_of(problem)
    assert optimum <= a_priori_bound(instance) + 1e-5
    relaxation = LagrangianBound(instance, breakpoints_of(instance, 1))
    for pieces in 1, 4, 8:
        around = breakpoints_around(instance, instance.flights.energy_wh.max(initial=0) * (pieces > 4))
        relaxation.refine(np.union1d(breakpoints_of(instance, pieces), around[: 4 * (pieces > 4)]))
        for steps, weight in (1, 1), (50, 1), (100, 0.3), (100, 0.05):
            relaxation.improve(steps, weight)
            assert optimum <= relaxation.prove() + 1e-5
    assert searched(problem, instance, relaxation) <= optimum + 1e-5 <= pilot_bound(relaxation) + 2e-5
    allowed = relaxation.flights_that_may_earn(optimum - 1e-5)
    pooled, exact = (IntegerModel(instance, allowed, each).solve("highs", 1e-7, 10**6, 600) for each in (False, True))
    assert optimum <= pooled.bound + 1e-5
    assert exact.bound == approx(optimum, abs=1e-5)
    assert scored(problem, instance, recharge(instance, exact.schedule)) == approx(optimum, abs=1e-5)


@pytest.mark.parametrize("operations", [False, True])
@settings(max_examples=35)
@given(data=st.data())
def test_on_larger_scenarios_plans_can_be_flown_and_stay_under_the_bound(operations, data):
    problem = Problem(load_scenario(data.draw(scenario_tables(most_sites=9, most_areas=6, operations=operations))))
    instance = instance_of(problem)
    relaxation = LagrangianBound(instance, breakpoints_of(instance, 4))
    relaxation.master.start_cold()
    for weight in falling_weights(6, 1):
        relaxation.improve(50, weight)
    bound = min(relaxation.prove(), a_priori_bound(instance), pilot_bound(relaxation))
    assert searched(problem, instance, relaxation) <= bound + 1e-5


@pytest.mark.parametrize("operations", [False, True])
@settings(max_examples=10)
@given(data=st.data())
def test_the_whole_planner_is_feasible_and_never_below_bbsr(operations, data):
    scenario = load_scenario(data.draw(scenario_tables(operations=operations)))
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = run(scenario, "jmate", gap=0.05, time_limit_s=1.5)
    assert result.feasible and not [each for each in caught if "J-MATE failed" in str(each.message)]
    if not operations:
        check_by_other_means(result)
    assert run(scenario, "bbsr").objective - 1e-9 <= result.objective <= result.summary["bound"]


@pytest.mark.parametrize(
    ("overrides", "price", "gap", "best_known", "bound_known"),
    [
        (MIDDAY, 0.00001, 0, 7.478922, 7.478923),
        (MIDDAY, 0.0001, 0, 7.518348, 7.518349),
        (MIDDAY, 0.001, 0.0075, 8.9972, 9.0155),
        (MIDDAY, 0.01, 0.0075, 56.6613, 56.7908),
        ({}, 0.0012, 0.02, 30.4992, 31.1539),
    ],
)
def test_rotorua_agrees_with_what_is_known(overrides, price, gap, best_known, bound_known, tmp_path):
    scenario = load_scenario("rotorua-frozen", overrides | {"prices.throughput": price})
    result = run(scenario, "jmate", gap=gap, time_limit_s=300, out=tmp_path)
    assert result.status == "optimal"
    assert result.objective <= bound_known and result.summary["bound"] >= best_known
    assert validate(scenario, tmp_path).objective == approx(result.objective, abs=1e-9)
