"""J-MATE's plans and bounds, against known optima and against the paper's formulation."""

import csv
import time

import numpy as np
import pytest
from hypothesis import given, settings
from pytest import approx

from hovercell import Problem, load_scenario, run, validate
from planners.jmate.bound.a_priori import rough_bound
from planners.jmate.bound.lagrangian import Bounder
from planners.jmate.exact import paper
from planners.jmate.exact.charging import recharge
from planners.jmate.exact.milp import IntegerModel
from planners.jmate.model.moves import knots_of
from planners.jmate.model.relaxation import relax
from planners.jmate.model.schedule import earnings
from planners.jmate.model.translate import instance_of, plan_of
from planners.jmate.parallel.messages import PaperJob
from planners.jmate.search.price_directed import Negotiation
from tests.core.test_properties import check_by_other_means
from tests.strategies import scenario_tables
from tests.support import CASES, MIDDAY

pytestmark = pytest.mark.filterwarnings("ignore:.*no UAV can reach")

with (CASES / "small" / "optima.csv").open() as file:
    OPTIMA = {row["scenario"]: float(row["optimum"]) for row in csv.DictReader(file)}


def assert_proves(name, **options):
    result = run(CASES / "small" / name, "jmate", gap=0, time_limit_s=300, options=options)
    assert (result.status, result.summary["gap"]) == ("optimal", 0)
    assert result.objective == approx(OPTIMA[name], abs=1e-5)


@pytest.mark.parametrize("name", OPTIMA)
def test_a_small_case_is_proved(name):
    assert_proves(name, threads=1)


@pytest.mark.parametrize("name", ["sell-above-buy.toml", "price-spike.toml"])
def test_cbc_and_a_crew_prove_the_same(name):
    assert_proves(name, solver="cbc", threads=2)


@pytest.mark.parametrize("name", OPTIMA)
def test_the_papers_formulation_finds_the_optimum(name):
    assert_proves(name, formulation="paper", threads=1)


def test_the_papers_formulation_runs_on_cbc():
    assert_proves("one-uav-two-towns.toml", formulation="paper", solver="cbc")


def optimum_of(problem):
    messages = []
    paper.solve(PaperJob(problem, "highs", 0, 1, 0.0, time.time() + 600), messages.append)
    found, proved = messages
    score = problem.score(found.plan)
    assert score.feasible and score.objective == approx(proved.bound, abs=2e-6)
    return score.objective


def scored(problem, instance, schedule):
    score = problem.score(plan_of(problem, instance, schedule))
    assert score.violations == ()
    assert score.objective == approx(earnings(instance, schedule), abs=1e-7)
    return score.objective


def searched(problem, instance, prices):
    negotiation = Negotiation(instance, np.random.default_rng(0))
    negotiation.anneal(prices, np.linspace(0, 1, 6))
    schedule = negotiation.settle()
    before, after = (scored(problem, instance, each) for each in (schedule, recharge(instance, schedule, "highs")))
    assert after >= before - 1e-7
    return after


@settings(max_examples=60)
@given(scenario_tables(most_slots=7, most_sites=2, most_areas=3, most_uavs=2))
def test_plan_optimum_and_every_bound_are_in_order(tables):
    problem = Problem(load_scenario(tables))
    instance, optimum = instance_of(problem), optimum_of(problem)
    assert optimum <= rough_bound(instance) + 2e-6
    if not instance.uavs or not len(instance.flights.area):
        assert optimum == approx(rough_bound(instance), abs=2e-6)
        return
    bounder = Bounder(instance, knots_of(instance, 1))
    for pieces in 1, 4, 8:
        bounder = bounder.refined(knots_of(instance, pieces))
        for steps in 1, 50, 200, 200:
            bounder.improve(steps)
        assert optimum <= bounder.bound + 2e-6
    assert searched(problem, instance, bounder.prices()) <= optimum + 2e-6
    lp, allowed = relax(instance, knots_of(instance, 2)), bounder.flights_that_may_earn(optimum - 2e-6)
    pooled, exact = (
        IntegerModel(instance, lp, allowed, n, "highs").solve(1e-7, 10**6, 600) for n in (1, instance.uavs)
    )
    assert optimum <= pooled.bound + 2e-6
    assert exact.bound == approx(optimum, abs=2e-6)
    assert scored(problem, instance, exact.schedule) == approx(optimum, abs=2e-6)


@settings(max_examples=80)
@given(scenario_tables(most_sites=9, most_areas=6))
def test_on_larger_scenarios_plans_can_be_flown_and_stay_under_the_bound(tables):
    problem = Problem(load_scenario(tables))
    instance = instance_of(problem)
    if instance.uavs and len(instance.flights.area):
        bounder = Bounder(instance, knots_of(instance, 4))
        for _ in range(6):
            bounder.improve(100)
        assert searched(problem, instance, bounder.prices()) <= min(bounder.bound, rough_bound(instance)) + 2e-6


@settings(max_examples=10)
@given(scenario_tables())
def test_the_whole_planner_is_feasible_and_never_below_bbsr(tables):
    scenario = load_scenario(tables)
    result = run(scenario, "jmate", gap=0.05, time_limit_s=3)
    assert result.feasible
    check_by_other_means(result)
    assert run(scenario, "bbsr").objective - 1e-9 <= result.objective <= result.summary["bound"]


@pytest.mark.parametrize(
    ("overrides", "price", "gap", "best_known", "bound_known"),
    [
        (MIDDAY, 0.00001, 0, 7.478922, 7.478923),
        (MIDDAY, 0.0001, 0, 7.518348, 7.518349),
        (MIDDAY, 0.001, 0.0075, 8.9950, 9.0155),
        (MIDDAY, 0.01, 0.0075, 56.6519, 56.7908),
        ({}, 0.0012, 0.02, 30.0498, 31.1539),
    ],
)
def test_rotorua_agrees_with_what_is_known(overrides, price, gap, best_known, bound_known, tmp_path):
    scenario = load_scenario("rotorua-frozen", overrides | {"prices.throughput": price})
    result = run(scenario, "jmate", gap=gap, time_limit_s=300, out=tmp_path)
    assert result.status == "optimal"
    assert result.objective <= bound_known and result.summary["bound"] >= best_known
    assert validate(scenario, tmp_path).objective == approx(result.objective, abs=1e-9)
