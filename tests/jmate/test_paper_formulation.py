"""The paper's formulation with real flights, sites and starts."""

import csv

import pytest
from hypothesis import given, settings
from pytest import approx

from hovercell import Limits, Problem, load_scenario
from planners.bbsr import Bbsr
from planners.jmate.exact.paper import objective_of
from planners.jmate.exact.per_uav.formulation import Formulation
from planners.jmate.exact.solvers import Effort, new_model
from planners.mc_nes import MaxCoverage
from tests.core.towns import town
from tests.strategies import scenario_tables
from tests.support import CASES

pytestmark = pytest.mark.filterwarnings("ignore::hovercell.HovercellWarning")

with (CASES / "operations" / "optima.csv").open() as file:
    OPTIMA = {row["scenario"]: float(row["optimum"]) for row in csv.DictReader(file)}


def solved(problem, solver="highs"):
    """The optimal plan and its score, which must be what the model says."""
    model = new_model(solver)
    formulation = Formulation(problem, model)
    assert (outcome := objective_of(model, formulation.earned).solve(Effort(1e-7))).finished
    score = problem.score(plan := formulation.plan())
    assert score.violations == ()
    assert score.objective == approx(outcome.objective, abs=1e-5)
    return plan, score.objective


def test_it_reaches_a_known_optimum_under_a_grid_limit():
    _, objective = solved(Problem(load_scenario(CASES / "operations" / "grid-limit.toml")))
    assert objective == approx(OPTIMA["grid-limit.toml"], abs=1e-6)


@pytest.mark.parametrize("solver", ["highs", "cbc"])
def test_it_flies_a_flight_of_two_slots(solver):
    keys = {"uav.cruise_m_s": 0.5, "uav.range_m": 600, "fleet.size": 1, "time.slots": 8, "prices.throughput": 0.1}
    plan, _ = solved(Problem(town(keys)), solver)
    assert "".join(step.action[0] for step in plan.missions["u1"]) == "MMCCCMMR"


@settings(max_examples=30)
@given(scenario_tables(most_slots=7, most_sites=2, most_areas=2, most_uavs=2, operations=True))
def test_under_every_key_its_plan_earns_what_it_says_and_no_rota_earns_more(tables):
    problem = Problem(load_scenario(tables))
    _, optimum = solved(problem)
    for planner in Bbsr(), MaxCoverage():
        assert problem.score(planner.plan(problem, Limits())).objective <= optimum + 1e-6
