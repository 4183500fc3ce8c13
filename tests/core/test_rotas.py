"""NC, MC-NES, BBSR and plans from sorties, with real flights, sites and starts."""

import random
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from hovercell import Limits, Problem, Sortie, load_scenario, plan_from_sorties, run
from planners.bbsr import Bbsr
from planners.mc_nes import MaxCoverage
from tests.core.test_plugins import SUNSHINE
from tests.core.test_properties import BBSR_OPTIONS
from tests.core.towns import town
from tests.strategies import scenario_tables

pytestmark = pytest.mark.filterwarnings("ignore::hovercell.HovercellWarning")


def letters(plan, uav):
    return "".join(step.action[0] for step in plan.missions[uav])


def covered_slots(plan):
    return sum(step.action == "COV" for steps in plan.missions.values() for step in steps)


def max_coverage(source, overrides):
    return covered_slots(MaxCoverage().plan(Problem(load_scenario(source, overrides)), Limits()))


def check_energy(result):
    """Go over each battery and each site's balance again, from the plan and the tables alone."""
    problem, sites = Problem(result.scenario), result.sites
    drawn_kwh = np.zeros((len(problem.sites), problem.slots))
    for uav in problem.start.uavs:
        level_wh = uav.battery_wh
        for slot, action, origin, to, charge_wh in result.plan.missions[uav.id]:
            if action == "REC":
                level_wh += charge_wh
                drawn_kwh[problem.sites.index(origin), slot] += charge_wh / 1000 / problem.charge_efficiency
            elif action != "STAY":
                level_wh -= problem.energy_wh(action, origin, to) / (origin == to or problem.flight_slots(origin, to))
                assert level_wh >= problem.reserve_wh - 1e-3
            assert level_wh <= problem.battery_wh + 1e-3
        assert problem.boundary != "closed" or level_wh >= problem.battery_wh - 1e-3
    assert np.allclose(sites.charged_kwh, drawn_kwh.ravel())
    assert (sites.bought_kwh <= problem.power.import_kwh.T.ravel() + 1e-6).all()
    supply, demand = (
        sum(sites[f"{name}_kwh"] for name in side.split())
        for side in ("solar bought generated discharged", "load charged stored sold curtailed")
    )
    assert np.allclose(supply, demand)


@settings(max_examples=60)
@given(scenario_tables(operations=True), BBSR_OPTIONS)
def test_under_every_key_each_rota_is_feasible_and_its_energy_balances(tables, options):
    scenario = load_scenario(tables)
    nc, mc_nes, bbsr = run(scenario, "nc"), run(scenario, "mc-nes"), run(scenario, "bbsr", options=options)
    for result in (nc, mc_nes, bbsr):
        assert (result.status, result.violations, result.plan.dispatch) == ("feasible", [], None)
        check_energy(result)
    assert nc.summary["charged_kwh"] == nc.summary["sorties"] == mc_nes.summary["sold_kwh"] == 0
    assert bbsr.objective >= nc.objective - 1e-9


@settings(max_examples=40)
@given(st.booleans().flatmap(lambda operations: scenario_tables(operations=operations)))
def test_mc_nes_never_loses_by_one_more_uav_or_a_looser_boundary(tables):
    start, size = tables["fleet"].get("start"), tables["fleet"]["size"]
    boundaries = ["refill", "open"] if start is not None else ["closed", "refill", "open"]
    fleets = [{"fleet.size": n} | ({"fleet.start": start[:n]} if start else {}) for n in range(1, size + 1)]
    covered = np.array([[max_coverage(tables, f | {"fleet.boundary": b}) for b in boundaries] for f in fleets[-3:]])
    assert not size or ((np.diff(covered, axis=0) >= 0).all() and (np.diff(covered, axis=1) >= 0).all())


def test_a_fortieth_uav_covers_no_less_where_pads_are_few_and_slow(frozen):
    few = {"time.slots": 48, "sites.*.pads": 2, "uav.charge_w": 1500}
    assert 552 <= max_coverage(frozen, few | {"fleet.size": 39}) <= max_coverage(frozen, few | {"fleet.size": 40})


@pytest.mark.parametrize("seed", range(3))
def test_one_more_uav_covers_no_less_where_mc_nes_tries_only_some_fleet_sizes(frozen, seed, monkeypatch):
    monkeypatch.setattr("planners.mc_nes._AREA_SLOTS_TO_DOUBLE", 1000)
    pick = random.Random(seed).choice
    keys = {f"sites.s{n}.pads": pick([0, 1, 2, 3]) for n in range(1, 6)}
    keys |= {
        "time.slots": pick([20, 24]),
        "uav.charge_w": pick([1500, 3000]),
        "fleet.boundary": pick(["open", "closed"]),
    }
    first = pick(range(5, 35))
    covered = [max_coverage(frozen, keys | {"fleet.size": size}) for size in range(first, first + 7)]
    assert all(0 < fewer <= more for fewer, more in pairwise(covered))


def test_mc_nes_strands_no_uav_at_a_site_without_pads(frozen):
    padless = {"fleet.size": 3} | {f"sites.s{n}.pads": 0 for n in (1, 2, 3)}
    assert max_coverage(frozen, padless | {"fleet.boundary": "open"}) >= max_coverage(frozen, padless) > 250


def test_out_of_time_mc_nes_still_gives_a_whole_rota(frozen):
    problem = Problem(load_scenario(frozen, {"fleet.size": 30}))
    assert covered_slots(MaxCoverage().plan(problem, Limits(time_limit_s=1e-9))) == 2820


ALOFT = {
    "fleet.boundary": "refill",
    "fleet.start": [{"id": "up", "place": "near", "battery_wh": 400}, {"id": "flat", "place": "mast", "battery_wh": 0}],
}


def test_nc_sends_a_uav_home_and_charges_nothing():
    plan = run(town(ALOFT), "nc").plan
    assert (letters(plan, "up"), letters(plan, "flat")) == ("MSSSSSSSSSSS", "SSSSSSSSSSSS")


@pytest.mark.parametrize("planner", ["bbsr", "mc-nes"])
def test_a_uav_aloft_goes_on_covering_while_a_flat_one_charges_to_relieve_it(planner):
    result = run(town(ALOFT), planner)
    assert result.feasible
    assert letters(result.plan, "up").startswith("CCMR") and letters(result.plan, "flat").startswith("RMC")


@pytest.mark.parametrize("planner", ["bbsr", "mc-nes"])
def test_a_rota_lands_before_a_curfew_and_flies_again_after_it(planner):
    result = run(town({"time.slots": 14, "fleet.max_airborne": [2] * 5 + [0] * 3 + [2] * 6}), planner)
    assert result.feasible
    assert set(result.areas.query("covered").slot) == {1, 2, 3, 9, 10, 11}


def test_in_the_valley_both_rotas_keep_more_people_connected_than_nc():
    problem = Problem(load_scenario("valley"))
    for planner in Bbsr(), MaxCoverage():
        score = problem.score(planner.plan(problem, Limits()))
        assert score.feasible and score.objective > 0.8 * -95859.0037


def test_a_sortie_has_a_step_for_each_slot_of_its_flights():
    problem = Problem(town({"uav.cruise_m_s": 0.5}))
    plan = plan_from_sorties(problem, [Sortie("u1", "mast", "near", 1, 2)])
    assert problem.score(plan).feasible
    assert letters(plan, "u1") == "SMMCCMMRSSSS"


def test_sorties_go_on_from_the_start():
    problem = Problem(town(ALOFT))
    plan = plan_from_sorties(problem, [Sortie("up", "mast", "near", -1, 2), Sortie("flat", "mast", "near", 1, 3)])
    assert problem.score(plan).feasible
    assert (letters(plan, "up"), letters(plan, "flat")) == ("CCMRSSSSSSSS", "RMCCCMRSSSSS")


def test_recharging_is_spread_to_fit_the_sun_and_the_grid_connection():
    problem = Problem(town({"sites.mast.import_kw": 0.6}))
    plan = plan_from_sorties(problem, [Sortie("u1", "mast", "near", 0, 6)])
    assert problem.score(plan).feasible
    assert [step.charge_wh for step in plan.missions["u1"][8:]] == approx([300, 300, 212.1672, 0], abs=1e-3)


def test_a_sortie_that_its_site_cannot_power_is_named_under_the_rule_power():
    problem = Problem(town({"sites.hill.import_kw": 0.1}))
    score = problem.score(plan_from_sorties(problem, [Sortie("u1", "hill", "far", 0, 4)]))
    assert {(violation.rule, violation.place) for violation in score.violations} == {("power", "hill")}


@settings(max_examples=40)
@given(scenario_tables(operations=True), st.randoms(use_true_random=False))
def test_a_sortie_that_fits_the_battery_and_the_horizon_is_flyable_wherever_it_need_not_end_full(tables, rng):
    """Whatever the pads and the sites' power, which recharging must then keep to."""
    tables["fleet"] |= {"boundary": "refill", "max_airborne": 99}
    tables["uav"].pop("max_wind_m_s", None)
    problem = Problem(load_scenario(tables))
    sorties, areas = [], list(problem.areas)
    for uav, area in zip(problem.start.uavs, areas, strict=False):
        sites = [site for site in problem.sites_in_range(area) if uav.place in (None, site) and not uav.slots_left]
        if sites and uav.battery_wh == problem.battery_wh:
            site, takeoff = rng.choice(sites), rng.randrange(4)
            room = problem.slots - takeoff - 2 * problem.flight_slots(site, area)
            if (length := min(room, problem.longest_cover(site, area))) > 0:
                sorties.append(Sortie(uav.id, site, area, takeoff, length))
    plan = plan_from_sorties(problem, sorties)
    assert problem.score(plan).violations == ()
    assert covered_slots(plan) == sum(sortie.cover_slots for sortie in sorties)


@settings(max_examples=20)
@given(scenario_tables(operations=True))
def test_the_example_planner_is_feasible_under_every_key(tables):
    assert run(tables, SUNSHINE).status == "feasible"
