"""Bounds allow for the solvers' tolerances at any scale of prices, and for the simulator's."""

import time

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from hovercell import Dispatch, Limits, Plan, Problem, load_scenario, run, validate
from planners.bbsr import Bbsr
from planners.jmate.exact.milp import solve_exactly, solve_pooled
from planners.jmate.exact.paper import solve_paper
from planners.jmate.exact.solvers import Effort
from planners.jmate.model.translate import instance_of, plan_of
from tests.jmate.parts import lowest_bound, recharged, searched
from tests.strategies import scenario_tables
from tests.support import CASES

pytestmark = pytest.mark.filterwarnings("ignore::hovercell.HovercellWarning")

FAULTS = CASES / "faults"


@pytest.mark.parametrize("formulation", ["sorties", "paper"])
def test_a_very_high_price_of_service_hides_no_cost_of_energy(formulation):
    result = run(
        FAULTS / "people-first.toml", "jmate", time_limit_s=300, options={"threads": 1, "formulation": formulation}
    )
    assert result.objective == approx(-0.5960, rel=0.01) and result.summary["bound"] >= -0.59604


@settings(max_examples=40)
@given(
    tables=scenario_tables(most_slots=6, most_sites=2, most_areas=2, most_uavs=2, operations=True),
    powers=st.fixed_dictionaries(
        {"unserved": st.sampled_from([6, 9, 3, 0, -6])},
        optional=dict.fromkeys(["throughput", "sortie", "buy"], st.sampled_from([-6, 9, 4])),
    ),
    solver=st.sampled_from(["highs", "highs", "cbc"]),
)
def test_no_plan_passes_any_bound_at_prices_from_a_millionth_to_a_billion(tables, powers, solver):
    tables["prices"] |= {key: 10.0**power for key, power in powers.items()}
    problem = Problem(tables)
    instance, effort = instance_of(problem), Effort(2e-7, nodes=2000)
    bound, relaxation = lowest_bound(instance)
    exact = solve_exactly(instance, instance.may_take_off(), solver, effort)
    pooled = solve_pooled(instance, instance.may_take_off(), 2, solver, effort)
    *_, (plan, _, by_paper) = solve_paper(problem, "highs", 0, 1, 0.0, time.time() + 20)
    schedules = [each for each in (*searched(instance, relaxation), exact.schedule) if each]
    schedules += [recharged(instance, each) for each in schedules[-2:]]
    plans = [plan, Bbsr().plan(problem, Limits()), *(plan_of(problem, instance, each) for each in schedules if each)]
    best = max(score.objective for score in map(problem.score, filter(None, plans)) if score.feasible)
    # A plan may also gain what the energy that the simulator overlooks would have cost.
    overlooked = 1e-5 * np.abs([*problem.buy_per_kwh, problem.refill_per_kwh, 0.1]).max()
    assert best <= min(bound, exact.bound, pooled.bound, by_paper) + overlooked + 1e-13 * abs(best)


@pytest.mark.parametrize(
    ("overrides", "supply"),
    [
        ({}, (0, 1 / 6)),
        ({"sites.m.generator.kw": 0, "sites.m.battery": {"kwh": 5, "kw": 0.999995}}, (-0.999995 / 6, 0)),
        ({"sites.m.generator.kw": 0, "sites.m.battery": {"kwh": 0.999995, "efficiency": 1}}, (-0.999995 / 6, 0)),
        ({"sites.m.generator": {"kw": 2, "cost_per_kwh": 0.3, "tank_kwh": 0.999995}}, (0, 0.999995 / 6)),
        ({"sites.m.generator.kw": 0, "sites.m.import_kw": 0.999995}, (0, 0)),
    ],
    ids=["generator", "battery's rate", "battery's size", "tank", "grid"],
)
def test_a_cell_that_lacks_less_than_the_simulator_overlooks_is_on_in_the_bound(overrides, supply):
    scenario = load_scenario(FAULTS / "tolerance.toml", overrides)
    given_plan = validate(scenario, Plan({}, dispatch=[Dispatch(slot, "m", *supply, True) for slot in range(6)]))
    result = run(scenario, "jmate", time_limit_s=300)
    assert given_plan.feasible and result.summary["bound"] >= given_plan.objective - 1e-5
    assert result.objective == approx(given_plan.objective, abs=1e-4)


def test_a_cell_that_lacks_more_is_off_in_the_bound():
    result = run(load_scenario(FAULTS / "tolerance.toml", {"sites.m.generator.kw": 0.99998}), "jmate", time_limit_s=300)
    assert (result.status, result.objective) == ("optimal", approx(-600))


def test_a_charger_that_just_falls_short_is_within_the_bound():
    """The one slot that is left to charge in gives 0.0005 Wh less than the sortie took."""
    scenario = load_scenario(CASES / "minimal.toml", {"time.slots": 5, "fleet.size": 1, "prices.throughput": 0.1})
    flights = instance_of(Problem(scenario)).flights
    energy_wh = flights.energy_wh[flights.cover_slots == 2].min()
    scenario = load_scenario(scenario, {"uav.charge_w": 6 * (float(energy_wh) - 0.0005)})
    assert run(scenario, "jmate", gap=0, time_limit_s=300).areas.covered.sum() == 2


def test_what_the_simulator_overlooks_does_not_make_highs_find_no_solution():
    site = {"id": "s", "x_m": 0, "y_m": 50, "pv_kwp": 0, "pads": 1, "import_kw": 0.19}
    tables = {
        "time": {"start": "2025-03-30T22:00", "timezone": "UTC", "slots": 1, "slot_minutes": 7.5},
        "location": {"latitude": 42, "longitude": 13},
        "fleet": {"size": 2, "boundary": "open"},
        "uav": {"battery_wh": 650, "reserve_wh": 0, "charge_w": 600, "altitude_m": 0, "cruise_m_s": 1.5},
        "prices": {"buy": 0.051, "sell": 0.192, "throughput": 0, "wear": 0.05},
        "sites": [site | {"battery": {"kwh": 3, "efficiency": 1, "start_kwh": 0}}],
        "areas": [{"id": "a", "x_m": -33, "y_m": -700}],
    }
    instance = instance_of(Problem(tables))
    assert solve_exactly(instance, instance.may_take_off(), "highs", Effort(1e-7)).bound == approx(0, abs=1e-6)
