"""Who has service, and why the others have none."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from hovercell import Problem, run, validate
from radio.assignment import Entries, assign
from radio.service import disc_share
from scenarios.load import load
from tests.disturbances.days import plan_of
from tests.restoration.oracle import CAUSES, most_served, share_within
from tests.restoration.region import FROM_THE_START, in_slot, region
from tests.strategies import scenario_tables

pytestmark = pytest.mark.filterwarnings("ignore::hovercell.HovercellWarning")

NO_GRID = {"sites.west.outages": FROM_THE_START, "sites.east.outages": FROM_THE_START}


def cover(overrides, area="town"):
    """The day on which one UAV covers an area in slots 1 and 2."""
    scenario = region(overrides)
    result = validate(scenario, plan_of(scenario, ("u1", "depot", area, 0, 2)))
    assert result.violations == []
    return result


@pytest.mark.parametrize(
    ("overrides", "served", "by_cause"),
    [
        ({}, [300, 600, 0], [0, 0, 0, 0, 50]),
        # The village takes 0.3 MHz of west's, and the 0.7 that is left serves 350 of the town.
        ({"sites.east.outages": FROM_THE_START}, [300, 350, 0], [0, 0, 0, 250, 50]),
        ({"sites.east.outages": FROM_THE_START, "areas.town.weight": 3}, [0, 500, 0], [0, 0, 0, 400, 50]),
        # People of no weight get what is left.
        ({"sites.east.outages": FROM_THE_START, "areas.*.weight": 0}, [300, 350, 0], [0, 0, 0, 250, 50]),
        ({"sites.east.outages": FROM_THE_START, "radio.mbps_per_person": 0}, [300, 600, 0], [0, 0, 0, 0, 50]),
        ({"areas.town.people": 1500, "areas.town.weight": 0}, [300, 1350, 0], [0, 0, 0, 150, 50]),
        (NO_GRID, [0, 0, 0], [900, 0, 0, 0, 50]),
        ({"sites.west.outages": FROM_THE_START, "sites.east.backhaul": "west"}, [0, 0, 0], [300, 600, 0, 0, 50]),
        (
            {"sites.west.cell_outages": FROM_THE_START, "sites.east.backhaul_outages": FROM_THE_START},
            [0, 0, 0],
            [0, 600, 300, 0, 50],
        ),
    ],
)
def test_live_masts_take_over_until_they_are_full(overrides, served, by_cause):
    areas = run(region(overrides), "nc").areas
    assert in_slot(areas, "people_served", 5) == approx(served)
    assert areas[areas.slot == 5][CAUSES].sum().tolist() == approx(by_cause)


def test_the_longest_outage_counts_slots_with_under_half_served():
    def longest(people):
        overrides = {"sites.east.outages": [{"start": "10:00", "minutes": 30}], "areas.farm.people": 0}
        return run(region(overrides | {"areas.town.people": people}), "nc").summary["longest_outage_minutes"]

    assert (longest(700), longest(701)) == (0, 30)


def test_a_carried_cell_serves_the_share_of_each_disc_within_its_radius():
    assert in_slot(cover(NO_GRID).areas, "people_served", 1) == [0, 600, 0]
    assert in_slot(cover(NO_GRID | {"uav.cell_radius_m": 125}).areas, "people_served", 1) == approx([0, 150, 0])
    assert in_slot(cover(NO_GRID | {"uav.cell_radius_m": 1250}).areas, "people_served", 1) == approx([0, 600, 50])
    assert in_slot(cover(NO_GRID | {"radio.min_mbps": 1.1}).areas, "people_served", 1) == [0, 0, 0]


@pytest.mark.parametrize(
    ("distance_m", "radius_m"), [(0, 100), (0, 900), (500, 400), (300, 900), (1200, 3000), (2000, 1)]
)
def test_a_discs_share_agrees_with_integration(distance_m, radius_m):
    share = disc_share(np.array([distance_m]), np.array([800.0]), radius_m)[0]
    assert share == approx(share_within(distance_m, 800, radius_m), abs=1e-5)


@pytest.mark.parametrize(("backhaul_m", "works"), [(5000, False), (5500, True)])
def test_a_uavs_cell_needs_a_connected_mast_in_range_and_a_depot_is_none(backhaul_m, works):
    areas = cover({"sites.east.outages": FROM_THE_START, "uav.backhaul_m": backhaul_m}).areas
    assert in_slot(areas, "covered", 1) == [False, True, False]
    assert in_slot(areas, "people_served", 1)[1] == approx(600 if works else 350)
    assert in_slot(areas, "rate_mbps", 1)[1] == works


def test_a_mast_that_is_not_connected_draws_its_load_and_carries_nothing():
    link = [{"site": "east", "bandwidth_mhz": 1, "spectral_efficiency": 2}]
    cut = [{"start": "10:10", "end": "10:20"}]
    result = run(
        region({"areas.town.links": link, "sites.east.backhaul": "west", "sites.west.backhaul_outages": cut}), "nc"
    )
    east, town = result.sites[result.sites.site == "east"], result.areas[result.areas.area == "town"]
    assert east.connected.tolist()[:3] == [True, False, True] and town.rate_mbps.tolist()[:3] == [1, 0, 1]
    assert east.load_kwh.tolist() == approx([0.2] * 12) and result.summary["restarts"] == 0


def test_a_long_chain_of_masts_is_cut_below_the_break():
    sites = [{"id": f"m{n}", "x_m": n, "y_m": 0} | ({"backhaul": f"m{n + 1}"} if n < 36 else {}) for n in range(37)]
    sites[30]["cell_outages"] = FROM_THE_START
    result = run(region({"sites": sites, "uav.bases": None, "areas.*.reach": {}}), "nc")
    assert in_slot(result.sites, "connected", 0) == [False] * 31 + [True] * 6


@settings(max_examples=25)
@given(scenario_tables(most_slots=2, most_sites=4, most_uavs=0, restoration=True), st.integers(0, 2**32))
def test_one_more_cell_never_serves_fewer_people(tables, seed):
    problem, draws = Problem(load(tables)), np.random.default_rng(seed)
    service, sites = problem.service, len(problem.sites)
    at_work, before = np.zeros(len(service.bandwidth_mhz), dtype=bool), 0.0
    for cell in draws.permutation(len(at_work)):
        at_work[cell] = True
        served = service.served_share(0, at_work[:sites], at_work[sites:]) @ (problem.people * service.weight[0])
        assert served >= before - 1e-6
        before = served


@pytest.mark.parametrize("seed", range(20))
def test_the_assignment_is_feasible_and_optimal_at_any_scale(seed):
    draws = np.random.default_rng(seed)
    area, cell = np.nonzero(draws.random((12, 6)) < 0.35)
    people, weight = 10 ** draws.uniform(0, 5, 12), draws.choice([0, 1, 1, 3, 1000], 12) * 10.0 ** draws.integers(-6, 6)
    efficiency, share = draws.choice([0.15, 1, 1, 5], len(cell)), draws.choice([1, 1, 0.3], len(cell))
    bandwidth_mhz, mhz = draws.choice([0.1, 5, 20], 6), people[area] * 0.001 / efficiency
    entries = Entries(cell, area, share, mhz, (people * weight)[area], people[area]).take(np.lexsort((mhz, area)))
    x = assign(entries, bandwidth_mhz, {})
    assert (np.bincount(entries.cell, entries.mhz * x, 6) <= bandwidth_mhz * (1 + 1e-8)).all()
    assert (np.bincount(entries.area, x) <= 1 + 1e-8).all() and ((x >= 0) & (x <= entries.share + 1e-12)).all()
    offered = list(zip(cell, bandwidth_mhz[cell], area, share, efficiency, strict=True))
    assert entries.worth @ x / weight.max() == approx(most_served(offered, people, weight / weight.max(), 0.001, 1))


def test_of_equal_ways_the_network_takes_the_one_with_least_spectrum():
    """Cell 0 is full either way. Cell 1 can take the first area for 2 MHz, or the second for 3."""
    ones = np.ones(4)
    entries = Entries(np.array([0, 1, 0, 1]), np.array([0, 0, 1, 1]), ones, np.array([1.0, 2, 1, 3]), ones, ones)
    assert assign(entries, np.array([1.0, 10.0]), {}) == approx([0, 1, 1, 0])
