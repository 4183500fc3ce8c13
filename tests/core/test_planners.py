"""NC, MC-NES and BBSR."""

import csv
from itertools import product
from typing import get_args

import pytest
from pytest import approx

from hovercell import Limits, Problem, load_scenario, run
from planners.bbsr import Bbsr
from radio.grants import GrantRule
from tests.core.towns import link, town
from tests.support import CASES, MIDDAY, MINIMAL

OPTIMA = list(csv.DictReader((CASES / "small" / "optima.csv").read_text().splitlines()))


def letters(result, uav):
    """A mission as the first letter of each action."""
    return "".join(step.action[0] for step in result.plan.missions[uav])


def covered_areas(result):
    return set(result.areas.query("covered").area)


@pytest.mark.parametrize(
    ("horizon", "price", "nc", "bbsr", "areas"),
    [
        (MIDDAY, 0.00001, 7.478922, 7.478922, 0),
        (MIDDAY, 0.0001, 7.518348, 7.518348, 0),
        (MIDDAY, 0.001, 7.912609, 8.216762, 5),
        (MIDDAY, 0.0012, 8.000222, 8.580984, 6),
        (MIDDAY, 0.01, 11.855214, 53.590304, 20),
        ({}, 0.001, 19.479387, 19.515336, 1),
        ({}, 0.0012, 20.005067, 20.567026, 5),
        ({}, 0.01, 43.135015, 321.499400, 20),
    ],
)
def test_nc_and_bbsr_earn_the_reference_values_in_rotorua(frozen, horizon, price, nc, bbsr, areas):
    scenario = load_scenario(frozen, horizon | {"prices.throughput": price})
    result = run(scenario, "bbsr")
    assert run(scenario, "nc").objective == approx(nc, abs=1e-5)
    assert (result.status, result.summary["areas_covered"]) == ("feasible", areas)
    assert result.objective == approx(bbsr, abs=1e-5)


@pytest.mark.parametrize("case", OPTIMA, ids=lambda case: case["scenario"])
def test_bbsr_lies_between_nc_and_the_proven_optimum(case):
    scenario = load_scenario(CASES / "small" / case["scenario"])
    assert run(scenario, "nc").objective == approx(float(case["nc"]), abs=1e-6)
    assert float(case["nc"]) - 1e-6 <= run(scenario, "bbsr").objective <= float(case["optimum"]) + 1e-6


def test_nc_parks_every_uav_and_sells_everything():
    summary = run(town(), "nc").summary
    assert (summary["stay_fraction"], summary["sold_fraction"], summary["bought_kwh"]) == (1, 1, 0)


def test_mc_nes_covers_all_but_the_first_and_the_last_two_slots_and_sells_nothing(frozen):
    result = run(frozen, "mc-nes")
    assert result.feasible
    assert result.areas.covered.sum() == 2820
    assert set(result.areas.query("not covered").slot) == {0, 142, 143}
    assert (result.summary["sold_kwh"], result.summary["sells"]) == (0, False)


@pytest.mark.parametrize(
    ("overrides", "least"),
    [({"fleet.boundary": "open"}, 2880), ({"fleet.size": 30}, 0.95 * 2820), ({"fleet.size": 1}, 96)],
)
def test_mc_nes_covers_an_open_day_whole_and_makes_the_most_of_a_small_fleet(frozen, overrides, least):
    result = run(load_scenario(frozen, overrides), "mc-nes")
    assert result.feasible
    assert result.areas.covered.sum() >= least


def test_mc_nes_is_blind_to_prices_and_sun():
    other = town({"prices.buy": 50, "prices.throughput": 0, "solar.kw_per_kwp": 0})
    assert run(other, "mc-nes").plan == run(town(), "mc-nes").plan


def test_a_bbsr_pair_takes_turns_and_the_last_sortie_is_cut_to_end_full():
    result = run(town({"time.slots": 18}), "bbsr")
    assert letters(result, "u1") == "MCCCCCCMRSSSMCCCMR"
    assert letters(result, "u2") == "SSSSSSMCCCCCCMRSSS"


def test_under_the_open_boundary_bbsr_starts_and_ends_over_the_area():
    result = run(town({"fleet.boundary": "open"}), "bbsr")
    assert (letters(result, "u1"), letters(result, "u2")) == ("CCCCCCCMRSSS", "SSSSSSMCCCCC")


def test_a_slow_charger_leaves_gaps_in_bbsrs_rota():
    result = run(town({"time.slots": 36, "uav.charge_w": 600}), "bbsr")
    assert result.feasible
    assert result.areas.query("covered").slot.tolist()[:13] == [*range(1, 13), 18]


def test_an_earlier_pair_keeps_its_pads():
    few = {"sites.*.pads": 1, "uav.charge_w": 1500, "time.slots": 36, "prices.throughput": 1}
    alone, both = (run(town(few | {"fleet.size": size}), "bbsr") for size in (2, 4))
    assert both.feasible and both.summary["areas_covered"] == 2
    assert [both.plan.missions[uav] for uav in ("u1", "u2")] == list(alone.plan.missions.values())


@pytest.mark.parametrize(("order", "first"), [("bandwidth", "far"), ("efficiency", "near"), ("rate", "east")])
def test_bbsrs_only_pair_goes_to_the_lowest_link(order, first):
    links = {"near": link("mast", 3, 0.5), "east": link("mast", 1, 1), "far": link("mast", 0.5, 3)}
    scenario = town({"fleet.size": 3} | {f"areas.{area}.links": [each] for area, each in links.items()})
    assert covered_areas(run(scenario, "bbsr", options={"link_order": order})) == {first}


def test_bbsr_skips_an_unreachable_area():
    with pytest.warns(UserWarning, match="no UAV can reach near"):
        assert covered_areas(run(town({"areas.near.y_m": 9000}), "bbsr")) == {"east"}


def test_all_30_variants_of_bbsr_are_feasible_and_beat_nc(frozen):
    problem = Problem(load_scenario(frozen, MIDDAY))
    variants = list(product(("bandwidth", "efficiency", "rate"), ("falling", "rising"), get_args(GrantRule)))
    scores = [problem.score(Bbsr(*variant).plan(problem, Limits())) for variant in variants]
    assert len(scores) == 30
    assert all(score.feasible and score.objective > 8.000222 for score in scores)
    assert len({round(score.objective, 9) for score in scores}) >= 15


def test_bbsr_plans_a_year_of_slots():
    scenario = load_scenario(MINIMAL, {"time.slots": 52_560, "solar.kw_per_kwp": 0.2, "prices.throughput": 0.01})
    result = run(scenario, "bbsr")
    assert result.feasible
    assert result.summary["covered_fraction"] == approx(52_557 / 52_560)


def test_bbsr_covers_a_village_with_no_links():
    assert run(CASES / "no-links.toml", "bbsr").objective == approx(0.9291, abs=1e-4)


@pytest.mark.parametrize("order", ["bandwidth", "efficiency", "rate"])
def test_an_area_with_no_links_comes_first_in_every_order(order):
    scenario = town({"areas.near.links": [link("mast", 0, 0.1)], "areas.far.links": []})
    assert covered_areas(run(scenario, "bbsr", options={"link_order": order})) == {"far"}
