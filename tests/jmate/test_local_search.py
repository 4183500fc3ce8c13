"""Simulated annealing, and carrying a plan on from a later state."""

import warnings

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx

from hovercell import Problem, load_scenario, run
from planners.jmate.bound.duals import duals_of
from planners.jmate.bound.lagrangian import LagrangianBound, falling_weights
from planners.jmate.local import metropolis
from planners.jmate.local.accounts import accounts_of, estimate_areas, meter_prices
from planners.jmate.local.convert import chains_of, schedule_of
from planners.jmate.local.cooling import Cooling
from planners.jmate.local.flight_index import flight_index_of
from planners.jmate.local.softening import Meters
from planners.jmate.local.stays import scratch_of
from planners.jmate.model.moves import breakpoints_of
from planners.jmate.model.objective import objective
from planners.jmate.model.resume import resumed
from planners.jmate.model.schedule import coverage
from planners.jmate.model.translate import instance_of, plan_of
from planners.jmate.search.price_directed import PriceDirected
from planners.jmate.search.ramps import PenaltySchedule, ramp
from tests.jmate.parts import scored
from tests.strategies import scenario_tables
from tests.support import MIDDAY

pytestmark = pytest.mark.filterwarnings("ignore::hovercell.HovercellWarning")


class Searched:
    """A scenario with rough prices and a rough plan. It is also a planner, which returns that plan."""

    def __init__(self, scenario, rounds=3):
        self.problem = Problem(scenario)
        self.instance = instance = instance_of(self.problem)
        self.relaxation = LagrangianBound(instance, breakpoints_of(instance, 4))
        self.relaxation.master.start_cold()
        for weight in falling_weights(rounds, 1):
            self.relaxation.improve(40, weight)
        self.search = PriceDirected(instance, np.random.default_rng(0))
        self.search.start(duals := duals_of(self.relaxation.master))
        self.duals, self.schedule = duals._replace(scale=self.search.scale), ramp(self.search, [0.5], PenaltySchedule())

    def plan(self, problem, limits):
        return plan_of(self.problem, self.instance, self.schedule)


@settings(max_examples=40)
@given(tables=scenario_tables(most_sites=4, most_areas=5))
def test_with_no_heat_and_true_prices_no_edit_loses(tables):
    found = Searched(load_scenario(tables))
    instance, earned = found.instance, objective(found.instance, found.schedule)
    assume(instance.uavs and (instance.power.buy_per_wh >= 0).all())
    chains, accounts = chains_of(instance, found.schedule, 1), accounts_of(instance, found.schedule)
    assert schedule_of(instance, chains).charge_wh == approx(found.schedule.charge_wh, abs=1e-6)
    Meters(accounts.sites, meter_prices(instance), found.duals.energy_per_wh.T).update(1)
    accounts.sites["penalty"] = 1e6
    estimate_areas(accounts)
    for _ in range(10):
        metropolis.run(chains, flight_index_of(instance), accounts, scratch_of(instance), 100, 0.0, 1e9)
        before, earned = earned, scored(found.problem, instance, schedule_of(instance, chains))
        assert earned >= before - 1e-6


@pytest.mark.parametrize(
    "overrides",
    [
        {"sites.*.pads": 1, "fleet.boundary": "open"},
        {"time.slot_minutes": 5, "time.slots": 60, "uav.propulsion_efficiency": 0.45, "uav.charge_w": 12000},
        {"time.slot_minutes": 5, "time.slots": 60, "uav.cruise_m_s": 4, "fleet.max_airborne": 12},
    ],
)
def test_cooling_closes_a_quarter_of_a_rough_plans_gap(overrides):
    scarce = MIDDAY | {"fleet.size": 22, "prices.throughput": 0.004}
    found = Searched(load_scenario("rotorua-frozen", scarce | overrides), rounds=20)
    cooled = Cooling(found.instance, np.random.default_rng(0)).cool(found.schedule, found.duals, 0.08, 200_000)
    before, after = (
        found.relaxation.prove() - scored(found.problem, found.instance, each) for each in (found.schedule, cooled)
    )
    assert 0 <= after < before * 3 / 4


@pytest.mark.parametrize("operations", [False, True])
@settings(max_examples=25)
@given(data=st.data())
def test_the_rest_of_a_plan_is_carried_on_whole_and_can_be_cooled(operations, data):
    scenario = load_scenario(data.draw(scenario_tables(most_sites=4, most_areas=5, operations=operations)))
    found = Searched(scenario)
    assume(found.instance.uavs and found.instance.slots > 1)
    slot = data.draw(st.integers(1, found.instance.slots - 1))
    with warnings.catch_warnings(record=True, action="always") as caught:
        rest = Searched(run(scenario, found).scenario_at(scenario.horizon.time(slot)))
    # A UAV that cannot get home is put on the ground, and so cannot carry on.
    assume(not any("no way home" in str(each.message) for each in caught))
    schedule = resumed(found.instance, found.schedule, rest.instance)
    assert (coverage(rest.instance, schedule) == coverage(found.instance, found.schedule)[slot:]).all()
    schedule = rest.search.dispatch_for(schedule, rest.duals)
    scored(rest.problem, rest.instance, schedule)
    if cooled := Cooling(rest.instance, rest.search.random).cool(schedule, rest.duals, 1, 3000):
        scored(rest.problem, rest.instance, rest.search.dispatch_for(cooled, rest.duals))


def test_without_some_uavs_the_others_carry_on():
    scenario = load_scenario("rotorua-frozen", MIDDAY | {"fleet.size": 20, "prices.throughput": 0.004})
    day = run(scenario, found := Searched(scenario, rounds=10))
    problem = Problem(day.scenario_at("11:00", without=scenario.uavs[3:5]))
    schedule = resumed(found.instance, found.schedule, instance := instance_of(problem))
    scored(problem, instance, schedule)
    assert (schedule.flight[:, 1:] >= 0).sum() == (np.delete(found.schedule.flight, [3, 4], axis=0)[:, 7:] >= 0).sum()


def test_a_plan_that_needs_more_pilots_than_are_left_is_not_carried_on():
    found = Searched(load_scenario("rotorua-frozen", MIDDAY), rounds=10)
    fewer = instance_of(Problem(load_scenario("rotorua-frozen", MIDDAY | {"fleet.max_airborne": 2})))
    assert resumed(found.instance, found.schedule, found.instance) is not None
    assert resumed(found.instance, found.schedule, fewer) is None
