"""Triage, and the other quick planners under the keys for restoring a region."""

from copy import deepcopy

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import hovercell
from hovercell import Limits, Problem, load_scenario
from planners.appraisal import Appraisal
from planners.bbsr import Bbsr
from planners.cover_values import service_values
from planners.mc_nes import MaxCoverage
from planners.nc import NoCoverage
from planners.triage import Triage
from tests.strategies import scenario_tables

pytestmark = pytest.mark.filterwarnings("ignore::hovercell.HovercellWarning")

towns = scenario_tables(restoration=True) | scenario_tables(operations=True) | scenario_tables()

VILLAGES = {
    "time": {"start": "2025-03-20T10:00", "timezone": "UTC", "slots": 24},
    "location": {"latitude": 45, "longitude": 0},
    "fleet": {"size": 1, "boundary": "refill"},
    "uav": {"cruise_m_s": 15, "altitude_m": 100, "bases": ["depot"]},
    "prices": {"buy": 0.1, "throughput": 0, "unserved": 1, "sortie": 2},
    "solar": {"kw_per_kwp": 0},
    "sites": [{"id": "depot", "x_m": 0, "y_m": 0}, {"id": "mast", "x_m": 2000, "y_m": 0}],
    "areas": [
        {"id": "small", "x_m": 500, "y_m": 0, "people": 100, "reach": {}},
        {"id": "large", "x_m": 3000, "y_m": 0, "people": 900, "reach": {"mast": 2}},
    ],
}


def covers(keys):
    """For each slot, the initials of the areas that Triage covers, or a dot."""
    result = hovercell.run(load_scenario(deepcopy(VILLAGES), keys), "triage")
    assert result.feasible
    rows = result.uavs.query("action == 'COV'")
    return " ".join("".join(sorted(a[0] for a in rows[rows["slot"] == slot]["origin"])) or "." for slot in range(24))


@settings(max_examples=60)
@given(towns)
def test_every_quick_plan_is_feasible_and_triage_and_bbsr_are_never_below_nc(tables):
    problem = Problem(load_scenario(tables))
    scores = [problem.score(each().plan(problem, Limits())) for each in (NoCoverage, Triage, Bbsr, MaxCoverage)]
    assert [score.violations for score in scores] == [()] * 4
    assert min(scores[1].objective, scores[2].objective) >= scores[0].objective - 1e-9


@settings(max_examples=40)
@given(towns)
def test_triage_appraises_its_plan_as_the_simulator_scores_it(tables):
    problem = Problem(load_scenario(tables))
    day = Appraisal(problem)
    plan = Triage().book(day, Limits()).plan()
    gain = problem.score(plan).objective - problem.score(NoCoverage().plan(problem, Limits())).objective
    assert day.gain == approx(gain, abs=1e-6)


@settings(max_examples=25)
@given(scenario_tables(restoration=True, most_slots=4), st.integers(0, 99))
def test_the_estimate_of_a_uavs_service_is_exact_without_demand(tables, seed):
    tables["radio"].pop("mbps_per_person", None)
    day = Appraisal(problem := Problem(load_scenario(tables)))
    day.covered[:] = np.random.default_rng(seed).random(day.covered.shape) < 0.3
    slots = np.arange(problem.slots)
    estimates = service_values(problem, day.regions, slots, day.connected, day.covered)
    for area in day.region_of:
        assert estimates[:, area] == approx(day.service_gains(area, slots) * ~day.covered[:, area], abs=1e-8)


def test_it_goes_where_most_people_are_dark_and_arrives_as_they_go_dark():
    flown = covers({"fleet.size": 2, "fleet.max_airborne": 1, "sites.mast.cell_outages": [{"start": "11:00"}]}).split()
    assert flown[1] == "s" and "l" not in flown[:6] and flown[6] == "l" and "s" not in flown[6:]


def test_it_flies_nothing_where_a_mast_takes_over_or_no_one_is_worth_a_sortie():
    assert set(covers({"areas.small.reach": {"mast": 0.2}})) == {".", " "}
    assert set(covers({"prices.sortie": 200})) == {".", " "}


def test_a_second_uav_waits_if_the_first_ones_cell_reaches_both_areas():
    near = {"fleet.size": 2, "areas.large.reach": {}, "areas.large.x_m": 700, "uav.cell_radius_m": 2000}
    assert {len(slot) for slot in covers(near).split()} == {1}


def test_it_relieves_a_full_mast_for_people_beyond_its_own_reach():
    keys = {"areas.small.reach": {"mast": 2}, "areas.large.x_m": 90_000, "areas.large.reach": {"mast": 0.5}}
    assert "s" in covers(keys | {"radio.mbps_per_person": 0.01, "sites.mast.bandwidth_mhz": 2})


def test_it_does_not_darken_a_town_to_charge_for_a_hamlet():
    off_grid = {"load_kw": 1, "import_kw": 0, "battery": {"kwh": 4, "efficiency": 1}}
    keys = {"uav.bases": ["mast"]} | {f"sites.mast.{key}": value for key, value in off_grid.items()}
    result = hovercell.run(load_scenario(deepcopy(VILLAGES), keys), "triage")
    assert result.summary["sorties"] >= 1 and result.summary["dark_hours"] == 0


def test_it_stations_a_uav_for_the_whole_storm_and_not_for_its_first_hour():
    far = {"sites.mast.x_m": 90_000, "areas.large.x_m": 91_000, "uav.bases": ["depot", "mast"]}
    assert set(covers(far | {"sites.mast.cell_outages": [{"start": "13:00"}], "fleet.size": 1})) == {"l", ".", " "}


def test_one_that_starts_aloft_stays_only_while_it_helps():
    start = {"fleet": {"boundary": "refill", "start": [{"id": "u", "place": "large"}]}}
    assert covers(start | {"sites.mast.cell_outages": [{"start": "10:00", "minutes": 30}]}).startswith("l l l . ")


def test_no_sortie_of_a_storm_could_be_left_out_without_loss():
    problem = Problem(load_scenario("island", {"fleet.size": 3}))
    fleet = Triage().book(Appraisal(problem), Limits())
    assert len(fleet.trips) > 3
    assert all(fleet.day.loss_without(fleet.area_index[trip.sortie.area], trip) > 0 for trip in fleet.trips)


@pytest.mark.parametrize(("name", "least_share"), [("valley", 0.55), ("island", 0.14)])
def test_it_beats_the_baselines_in_a_storm(name, least_share):
    problem = Problem(load_scenario(name))
    nc, triage, *others = (
        problem.score(each().plan(problem, Limits())).objective for each in (NoCoverage, Triage, Bbsr, MaxCoverage)
    )
    assert triage > max(others) and 1 - triage / nc > least_share
