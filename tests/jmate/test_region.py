"""J-MATE where masts take over, fill up and hang on each other, and where fuel and restarts count."""

import csv

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from hovercell import HovercellWarning, Limits, Problem, load_scenario, run
from planners.jmate.bound.lagrangian import falling_weights
from planners.jmate.bound.service_cuts import with_service_cuts
from planners.jmate.model.allocation import Allocator
from planners.jmate.model.size import nearest_sites
from planners.jmate.model.translate import instance_of
from planners.jmate.params import BOUND
from planners.triage import Triage
from tests.jmate.parts import best_searched, converged, exactly, lowest_bound, scored
from tests.strategies import scenario_tables
from tests.support import CASES

pytestmark = pytest.mark.filterwarnings("ignore::hovercell.HovercellWarning")

FOLDER = CASES / "restoration"
OPTIMA = {row["scenario"]: float(row["optimum"]) for row in csv.DictReader((FOLDER / "optima.csv").open())}


def masts(*sites, areas, slots=12, **prices):
    """Masts with no grid, each of which draws 100 Wh a slot, and no UAVs."""
    return load_scenario(
        {
            "time": {"start": "2025-07-15T00:00", "timezone": "UTC", "slots": slots},
            "location": {"latitude": 0, "longitude": 0},
            "fleet": {"size": 0, "boundary": "open"},
            "solar": {"kw_per_kwp": 0},
            "radio": {"overhead": 1, "mbps_per_person": 0.01},
            "prices": {"buy": 0, "throughput": 0, "unserved": 6} | prices,
            "sites": [
                {"x_m": 0, "y_m": 0, "load_kw": 0.6, "import_kw": 0, "bandwidth_mhz": 6} | site for site in sites
            ],
            "areas": [{"x_m": 100, "y_m": 0} | area for area in areas],
        }
    )


def battery(slots):
    return {"battery": {"kwh": 0.1 * slots, "efficiency": 1}}


@pytest.mark.parametrize("name", ["backhaul.toml", "fuel.toml", "bases.toml"])
def test_a_small_case_is_proved(name):
    result = run(FOLDER / name, "jmate", gap=0, time_limit_s=300, options={"threads": 1})
    assert (result.status, result.objective) == ("optimal", approx(OPTIMA[name], abs=1e-5))


@pytest.mark.parametrize("name", ["takeover.toml", "capacity.toml"])
def test_no_bound_is_under_a_known_optimum(name):
    assert lowest_bound(instance_of(Problem(FOLDER / name)))[0] >= OPTIMA[name]


@settings(max_examples=40)
@given(tables=scenario_tables(6, most_sites=3, most_areas=3, most_uavs=2, operations=True, restoration=True))
def test_the_exact_programme_earns_what_the_simulator_says_and_lies_between_plans_and_bounds(tables):
    problem = Problem(tables)
    instance, (bound, relaxation) = instance_of(problem), lowest_bound(instance_of(problem))
    outcome = exactly(instance)
    optimum = scored(problem, instance, outcome.schedule)
    assert optimum == approx(outcome.bound, abs=1e-4) and optimum <= bound + 1e-5
    assert best_searched(problem, instance, relaxation) <= optimum + 1e-4
    assert problem.score(Triage().plan(problem, Limits())).objective <= optimum + 1e-4


@settings(max_examples=25)
@given(
    tables=scenario_tables(most_sites=6, most_areas=6, operations=True, restoration=True),
    most=st.sampled_from([9, 1e5]),
)
def test_on_larger_regions_plans_can_be_flown_and_stay_under_the_bound(tables, most):
    problem = Problem(tables)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(BOUND, "most_service_pairs", int(most))
        bound, relaxation = lowest_bound(instance := instance_of(problem))
    assert best_searched(problem, instance, relaxation) <= bound + 1e-5
    assert problem.score(Triage().plan(problem, Limits())).objective <= bound + 1e-5


def test_the_compiled_simplex_serves_as_many_as_the_simulator():
    problem = Problem(load_scenario("island", {"time.slots": 40, "wind.speed_m_s": 3, "radio.mbps_per_person": 0.002}))
    instance, random = instance_of(problem), np.random.default_rng(0)
    cells = random.random((40, instance.sites + instance.areas)) < np.linspace(0.05, 0.7, 40)[:, None]
    cells[:, instance.sites :] &= np.isin(range(instance.areas), instance.flights.area)
    shares = [*map(instance.assignment.served_share, range(40), *np.split(cells, [instance.sites], axis=1))]
    assert (allocator := Allocator(instance)).served_value(cells) == approx((shares * problem.unserved_cost).sum())
    assert allocator.is_exact and ((np.array(shares) % 1) > 0).any()


def test_service_cuts_see_that_a_chain_of_masts_is_on_all_at_once():
    """Each mast has room for 600 of the 1,000. One is always on, and the two of a chain then add only 400."""
    sites = {"id": "grid", "import_kw": 5}, {"id": "up"} | battery(3), {"id": "down", "backhaul": "up"} | battery(3)
    scenario = masts(*sites, areas=[{"id": "town", "people": 1000, "reach": {"grid": 1, "up": 1, "down": 1}}])
    relaxation = converged(instance_of(Problem(scenario)), 1)
    assert relaxation.bound == approx(-1200, abs=20)
    relaxation.refine(relaxation.master.breakpoints, with_service_cuts(relaxation.master))
    for weight in falling_weights(30, 1):
        relaxation.improve(50, weight)
    assert -3600 <= relaxation.prove() < -3550


def test_masts_that_serve_one_town_take_turns_and_serve_it_sooner_rather_than_later():
    town = {"id": "town", "people": 500, "reach": {"a": 1, "b": 1}}
    result = run(masts({"id": "a"} | battery(4), {"id": "b"} | battery(3), areas=[town], restart=5), "jmate")
    assert result.areas.served.tolist() == [True] * 7 + [False] * 5
    assert (result.objective, result.summary["restarts"]) == (approx(-2505), 1)


def test_a_tank_is_kept_for_the_hours_that_count_most():
    generator = {"id": "m", "generator": {"kw": 2, "cost_per_kwh": 0.5, "tank_kwh": 0.4}}
    area = {"id": "town", "people": 100, "reach": {"m": 1}, "weight": [1] * 6 + [5] * 4 + [1] * 2}
    assert run(masts(generator, areas=[area]), "jmate").sites.cell_on.tolist() == [False] * 6 + [True] * 4 + [False] * 2


def test_on_the_island_it_beats_triage_and_flies_no_sortie_that_gains_nothing():
    scenario = load_scenario("island", {"time.slots": 180, "wind.speed_m_s": 3})
    result = run(scenario, "jmate", gap=0.1, time_limit_s=300)
    assert run(scenario, "triage").objective < result.objective < result.summary["bound"]
    service, problem, sorties = scenario.service, Problem(scenario), result.sorties
    masts_on, covered = (
        table.to_numpy().reshape(-1, 180).T for table in (result.sites.connected, result.areas.covered)
    )
    for sortie in sorties[sorties.from_site == sorties.to_site].itertuples():
        slots = [slot for slot, time in enumerate(problem.times) if sortie.on_station <= time < sortie.off_station]
        without = covered & (np.array(problem.areas) != sortie.area)
        added = [
            service.served_share(t, masts_on[t], covered[t]) - service.served_share(t, masts_on[t], without[t])
            for t in slots
        ]
        assert (added * problem.unserved_cost[slots]).sum() > problem.sortie_cost
    assert len(sorties) > 10


def test_the_papers_formulation_refuses_what_it_has_no_rows_for():
    result = run(FOLDER / "fuel.toml", "jmate", options={"formulation": "paper"})
    assert result.status == "failed" and "tanks or prices.restart" in result.summary["error"]


def test_with_crews_it_proves_no_bound_and_says_so():
    with pytest.warns(HovercellWarning, match="does not plan crews' jobs"):
        result = run(FOLDER / "portable.toml", "jmate")
    assert result.summary["bound"] is None and result.objective >= run(FOLDER / "portable.toml", "triage").objective


def test_bases_that_no_battery_reaches_do_not_count_towards_its_size():
    tables = load_scenario("island").inline_document()
    far = [{"id": f"far-{n}", "x_m": 1e5 + 1e3 * n, "y_m": 2e5} for n in range(30)]
    tables["sites"] += far
    tables["uav"]["bases"] = [*tables["uav"]["bases"], *(site["id"] for site in far)]
    assert nearest_sites(Problem(tables)) is None
