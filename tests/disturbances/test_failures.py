"""Failures, outages and the sun, and the draws behind them."""

import statistics
from collections import Counter

import numpy as np
import pytest
from pytest import approx

import hovercell
from hovercell import Plan
from scenarios.load import load
from sim.random_streams import RandomStreams
from tests.disturbances.days import actions, column, fly, fly_days, fly_sorties, outage, plan_of, story, town

GUSTY = {"mean": 1.1, "sd": 0.05}


@pytest.fixture
def fail_in(monkeypatch):
    return lambda slot: monkeypatch.setattr(RandomStreams, "failures", lambda self, uavs: iter([(slot, "u1")]))


def streams(scenario, seed):
    return RandomStreams(scenario, seed)


def test_a_failed_uav_lands_at_the_nearest_site_and_stays_out(fail_in):
    fail_in(3)
    result = fly_sorties(town(uav_failures_per_day=1), ("u1", "s1", "mid", 0, 6), ("u1", "s1", "mid", 12, 3))
    assert actions(result) == "mCCm" + "." * 20
    assert result.uavs.destination[3] == "s2"
    assert story(result) == [
        (3, "failure", "u1", "mid"),
        (3, "aborted", "u1", "mid"),
        (12, "cancelled", "u1", "mid"),
        (23, "refill", "u1", "s2"),
    ]
    assert result.summary["lost_area_slots"] == 7


def test_a_failed_uav_passes_over_a_nearer_site_that_it_cannot_reach(fail_in):
    fail_in(7)
    result = fly_sorties(town(uav_failures_per_day=1, flight_energy_factor=1.148), ("u1", "s1", "mid", 0, 6))
    assert result.uavs.destination[7] == "s3"


def test_a_uav_that_fails_on_the_ground_never_leaves(fail_in):
    fail_in(0)
    result = fly_sorties(town(uav_failures_per_day=1), ("u1", "s1", "mid", 0, 6))
    assert actions(result) == "." * 24
    assert (result.summary["aborted_sorties"], result.summary["cancelled_sorties"]) == (0, 1)


@pytest.mark.parametrize(("overrides", "expected"), [({"time.slots": 144}, 2), ({"time.slot_minutes": 30}, 1)])
def test_failures_are_a_poisson_count_over_the_fleet_and_strike_any_uav_once(overrides, expected):
    scenario, fleet = town(overrides, uav_failures_per_day=2), [f"u{n}" for n in range(20)]
    days = [[uav for _, uav in streams(scenario, seed).failures(fleet)] for seed in range(2000)]
    counts, victims = [len(day) for day in days], Counter(uav for day in days for uav in day)
    assert statistics.mean(counts) == approx(expected, rel=0.05)
    assert statistics.variance(counts) == approx(expected, rel=0.12)
    assert all(len(set(day)) == len(day) for day in days)
    assert min(victims[uav] for uav in fleet) > 0.7 * victims.total() / 20


@pytest.mark.parametrize("size", [0, 3])
def test_an_absurd_failure_rate_grounds_the_fleet_at_once(size):
    result = fly(town({"fleet.size": size}, uav_failures_per_day=1e9), Plan({}))
    assert [event[:2] for event in story(result)] == [(0, "failure")] * size


def test_in_an_outage_a_site_neither_buys_nor_sells_but_its_panels_still_charge():
    result = fly_sorties(town(outages=[outage("s1", "10:20", 30)]), ("u1", "s1", "mid", 0, 1))
    s1 = result.sites[result.sites.site == "s1"][:7]
    assert s1.charged_kwh.tolist() == approx([0, 0, 0, 0.1, 0.1, 0.0618, 0], abs=1e-4)
    assert s1.sold_kwh.tolist() == approx([0.1, 0.1, 0, 0, 0, 0.0382, 0.1], abs=1e-4)
    assert s1.curtailed_kwh.tolist() == approx([0, 0, 0.1, 0, 0, 0, 0])
    assert not s1.bought_kwh.any()
    assert column(result.sites, "sold_kwh", site="s2") == approx([0.1] * 24)
    assert story(result) == [(2, "outage", None, "s1"), (5, "restored", None, "s1")]


def test_in_an_outage_the_sun_goes_first_to_the_uav_that_leaves_first():
    scenario = town({"fleet.size": 2}, outages=[outage("s1", "10:00", 240)])
    result = fly_sorties(scenario, ("u1", "s1", "mid", 0, 1), ("u2", "s1", "west", 0, 1), ("u2", "s1", "west", 12, 1))
    assert actions(result, "u2").startswith("mCmrrr.")
    assert actions(result, "u1").startswith("mCm..rrrr.")


@pytest.mark.parametrize(
    ("outages", "slots"),
    [
        ([("10:15", 10)], [1, 2]),
        ([("10:10", 0.5)], [1]),
        ([("13:40", 600)], [22, 23]),
        ([("10:30", 20), ("10:00", 40), ("10:10", 10)], [0, 1, 2, 3, 4]),
        ([("10:00", 10), ("10:10", 10), ("10:30", 10)], [0, 1, 3]),
    ],
)
def test_an_outage_takes_every_slot_that_it_touches(outages, slots):
    result = fly(town(outages=[outage("s2", *each) for each in outages]), Plan({}))
    assert np.flatnonzero(column(result.sites, "curtailed_kwh", site="s2")).tolist() == slots


@pytest.mark.parametrize(
    ("factor", "expected"),
    [
        (0.6, [0.6] * 24),
        (0, [0] * 24),
        ([0.5, 1.5] * 12, [0.5, 1.5] * 12),
        ({"daily": [1, 0.2]}, [1] * 12 + [0.2] * 12),
    ],
)
def test_the_solar_factor_scales_what_the_panels_make(factor, expected):
    result = fly(town(solar_factor=factor), Plan({}))
    assert column(result.sites, "solar_kwh", site="s3") == approx([0.1 * each for each in expected])


def test_the_sun_is_drawn_once_for_each_local_day_and_holds_at_every_site():
    result = fly(town({"time.slot_minutes": 120}, solar_factor={"mean": 0.7, "sd": 0.2}), Plan({}))
    by_day = result.sites.groupby(result.sites.time.dt.date).solar_kwh
    assert by_day.nunique().tolist() == [1, 1, 1]
    assert by_day.first().nunique() == 3
    assert story(result) == [(slot, "sun", None, None) for slot in (0, 7, 19)]


def test_flight_factors_have_the_stated_mean_and_spread():
    day = streams(town(flight_energy_factor=GUSTY), 0)
    draws = [day.flight_factor(area, slot) for area in ("mid", "west") for slot in range(2000)]
    assert len(set(draws)) == len(draws)
    assert (statistics.mean(draws), statistics.stdev(draws)) == approx((1.1, 0.05), abs=0.002)


def test_draws_stay_positive_however_wide_the_spread():
    wide = {"mean": 0.1, "sd": 4}
    days = [streams(town(flight_energy_factor=wide, solar_factor=wide), 0)]
    days += [streams(town(solar_factor=wide), seed) for seed in range(30)]
    assert min(days[0].flight_factor("mid", slot) for slot in range(2000)) > 0
    assert min(day.solar_factors.min() for day in days) > 0


def test_a_sortie_draws_by_its_area_and_take_off_slot_whoever_flies_it_and_whatever_else_flies():
    scenario = town({"fleet.size": 2}, flight_energy_factor=GUSTY)

    def hover_wh(*sorties):
        uavs = fly_sorties(scenario, *sorties).uavs
        return uavs[(uavs.action == "COV") & (uavs.origin == "mid") & (uavs.slot > 8)].used_wh.unique().tolist()

    (alone,) = hover_wh(("u1", "s1", "mid", 10, 3))
    assert hover_wh(("u2", "s3", "mid", 10, 2), ("u1", "s1", "west", 10, 2), ("u2", "s3", "mid", 0, 2)) == [alone]
    assert hover_wh(("u1", "s1", "mid", 11, 3)) != [alone]


def test_every_planner_meets_the_same_failures_and_sun():
    scenario = town({"fleet.size": 6}, uav_failures_per_day=20, solar_factor={"mean": 0.7, "sd": 0.2})
    results = hovercell.compare(scenario, ["nc", "mc-nes", "bbsr"], seed=1).values()
    failures = {tuple(event[:3] for event in story(result) if event[1] == "failure") for result in results}
    assert len(failures) == 1
    assert len(failures.pop()) > 1
    assert len({result.summary["solar_kwh"] for result in results}) == 1


def test_each_seed_is_another_day_and_the_same_one_whether_flown_alone_or_among_others():
    scenario = town(flight_energy_factor=GUSTY, uav_failures_per_day=5)
    plan = plan_of(scenario, ("u1", "s1", "mid", 0, 6))
    together = list(fly_days(scenario, plan, 6))
    assert len({result.objective for result in together}) == 6
    assert [result.summary for result in together] == [fly(scenario, plan, seed).summary for seed in range(6)]


def test_a_planner_is_given_no_trace_of_the_disturbances():
    seen = []

    class Curious:
        def plan(self, problem, limits):
            seen.append(problem)
            return hovercell.plan_from_sorties(problem, [hovercell.Sortie("u1", "s1", "mid", 0, 6)])

    stormy = load(town(), {"disturbances": {"flight_energy_factor": 1.37, "solar_factor": 0.37}})
    result = hovercell.run(stormy, Curious())
    (problem,) = seen
    assert problem.solar_kwh == approx(0.1)
    assert problem.energy_wh("COV", "mid", "mid") == approx(110.0707, abs=1e-4)
    assert problem.score(result.plan).objective == result.summary["planned_objective"] != result.objective
    hidden = problem._scenario
    assert hidden.disturbances is hidden.spec.disturbances is None
    assert "disturbances" not in hidden.document
