"""J-MATE's plans and bounds, against known optima and against the paper's formulation."""

import csv
import time
import warnings
from itertools import islice

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from hovercell import Problem, load_scenario, run, validate
from planners.jmate.bound.a_priori import a_priori_bound
from planners.jmate.exact.milp import solve_exactly, solve_pooled
from planners.jmate.exact.paper import solve_paper
from planners.jmate.exact.solvers import Effort
from planners.jmate.model.translate import instance_of
from tests.core.test_properties import check_by_other_means
from tests.jmate.parts import (
    EXACTLY,
    best_searched,
    by_the_paper,
    converged,
    exactly,
    lowest_bound,
    pilot_bound,
    scored,
)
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
    for effort in Effort(0.05, seconds=60), Effort(0, seconds=seconds / 10, nodes=1):
        assert solve_pooled(instance, instance.may_take_off(), 2, solver, effort).bound >= OPTIMA[name] - 1e-6
    assert solve_exactly(instance, instance.may_take_off(), solver, effort).bound >= OPTIMA[name] - 1e-6


@pytest.mark.parametrize("operations", [False, True])
@settings(max_examples=35)
@given(data=st.data())
def test_plan_optimum_and_every_bound_are_in_order(operations, data):
    tables = data.draw(scenario_tables(most_slots=7, most_sites=2, most_areas=3, most_uavs=2, operations=operations))
    problem = Problem(load_scenario(tables))
    instance, optimum = instance_of(problem), by_the_paper(problem)
    bound, relaxation = lowest_bound(instance)
    assert best_searched(problem, instance, relaxation) <= optimum + 1e-5 <= bound + 2e-5
    allowed = relaxation.flights_that_may_earn(optimum - 1e-5)
    assert optimum <= solve_pooled(instance, allowed, 2, "highs", EXACTLY).bound + 1e-5
    exact = exactly(instance, allowed)
    assert exact.bound == approx(optimum, abs=1e-5)
    assert scored(problem, instance, exact.schedule) == approx(optimum, abs=1e-5)


@pytest.mark.parametrize("operations", [False, True])
@settings(max_examples=35)
@given(data=st.data())
def test_on_larger_scenarios_plans_can_be_flown_and_stay_under_the_bound(operations, data):
    problem = Problem(load_scenario(data.draw(scenario_tables(most_sites=9, most_areas=6, operations=operations))))
    instance = instance_of(problem)
    relaxation = converged(instance, 4, rounds=6)
    bound = min(relaxation.prove(), a_priori_bound(instance), pilot_bound(relaxation))
    assert best_searched(problem, instance, relaxation) <= bound + 1e-5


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
