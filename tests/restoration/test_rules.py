"""Tanks, restarts, bases, covers and speeds, on planned and disturbed days."""

import csv

import pytest
from pytest import approx

from hovercell import Dispatch, Plan, Problem, load_result, load_scenario, run, validate
from tests.disturbances.days import actions, fly, plan_of, story
from tests.restoration.region import FROM_THE_START, in_slot, region
from tests.support import CASES, PUBLISHED, needs_published_files

pytestmark = pytest.mark.filterwarnings("ignore::hovercell.HovercellWarning")

SMALL, FAULTS = CASES / "restoration", CASES / "faults"
TANK = {"sites.east.outages": FROM_THE_START, "sites.east.generator": {"kw": 2, "cost_per_kwh": 1, "tank_kwh": 0.7}}


def rules(result):
    return [(found.rule, found.slot) for found in result.violations]


@pytest.mark.parametrize(
    "row", list(csv.DictReader((SMALL / "optima.csv").read_text().splitlines())), ids=lambda row: row["scenario"]
)
def test_the_small_cases_have_their_reference_values(row):
    path = SMALL / row["scenario"]
    given = validate(path, SMALL / f"{path.stem}-plan.csv", dispatch=SMALL / f"{path.stem}-dispatch.csv")
    assert given.feasible and given.objective == approx(float(row["optimum"]), abs=1e-4)
    assert given.summary["unserved_person_hours"] == approx(float(row["unserved_person_hours"]), abs=1e-3)
    assert run(path, "nc").objective == approx(float(row["nc"]), abs=1e-4)


@needs_published_files
def test_hurricane_fiona_has_its_reference_values():
    def figures(result):
        return [result.summary[key] for key in ("objective", "unserved_person_hours", "restarts", "sorties")]

    storm = PUBLISHED / "storm"
    given = validate(storm / "fiona.toml", storm / "fiona-plan.csv", dispatch=storm / "fiona-dispatch.csv")
    assert given.feasible and figures(given) == approx([-5_049_512.80, 5_034_739.1, 42, 204], abs=0.05)
    assert figures(run(given.scenario, "nc")) == approx([-6_632_502.92, 6_630_271.9, 6, 0], abs=0.05)


def test_the_backup_rule_stops_where_the_tank_does():
    sites = run(region(TANK), "nc").sites
    east = sites[sites.site == "east"]
    assert east.cell_on.tolist() == [True] * 3 + [False] * 9
    assert east.fuel_kwh.tolist() == approx([0.5, 0.3] + [0.1] * 10)
    assert sites[sites.site == "west"].fuel_kwh.isna().all()


def test_making_more_than_is_left_breaks_power():
    rows = [Dispatch(slot, "east", 0, 0.2 * (slot < 4), slot < 4) for slot in range(12)]
    result = validate(region(TANK), Plan({}, dispatch=rows))
    assert rules(result) == [("power", 3)]
    assert "generates 200 Wh, but has fuel for 100 Wh" in result.violations[0].message


def test_pads_are_promised_no_more_fuel_than_there_is():
    depot = {"sites.depot.import_kw": 0, "sites.depot.generator": {"kw": 0.6, "cost_per_kwh": 1, "tank_kwh": 0.55}}
    scenario = region(depot)
    result = validate(scenario, plan_of(scenario, ("u1", "depot", "town", 0, 2)))
    assert result.feasible and 0 < result.summary["generated_kwh"] <= 0.55


@pytest.mark.parametrize(("dark", "restarts"), [(False, 2), (True, 3)])
def test_a_restart_is_paid_for_after_each_spell_off_or_down(dark, restarts):
    spans = {
        f"sites.east.{key}": [{"start": at, "minutes": 10}]
        for key, at in (("outages", "10:20"), ("cell_outages", "11:00"))
    }
    free, paid = (
        run(region(spans | {"prices.restart": price, "sites.east.starts_dark": dark}), "nc") for price in (0, 40)
    )
    assert (paid.summary["restarts"], paid.summary["restart_cost"]) == (restarts, 40 * restarts)
    assert paid.objective == approx(free.objective - 40 * restarts)


@pytest.mark.parametrize(("lack_wh", "on"), [(0.0008, True), (0.0015, False)])
def test_the_backup_rule_and_a_stated_dispatch_agree_on_when_a_cell_can_be_on(lack_wh, on):
    """The stated one shares the lack between generator and grid, so that each is within its own tolerance."""
    scenario = load_scenario(FAULTS / "tolerance.toml", {"sites.m.generator.kw": 1 - 6 * lack_wh / 1000})
    rows = [Dispatch(slot, "m", 0, 1 / 6 - lack_wh / 2000, True) for slot in range(6)]
    assert run(scenario, "nc").sites.cell_on.all() == validate(scenario, Plan({}, dispatch=rows)).feasible == on


def test_only_a_base_has_arcs_and_a_uav_with_no_rows_parks_at_one():
    anywhere, scenario = region({"uav.bases": None, "sites.east.pads": 1}), region({"sites.east.pads": 1})
    problem = Problem(scenario)
    assert (problem.bases, problem.sites_in_range("town"), problem.pads) == (("depot",), ["depot"], (0, None, 0))
    assert set(run(scenario, "nc").uavs.origin) == {"depot"}
    result = validate(scenario, plan_of(anywhere, ("u1", "depot", "town", 0, 2, "east")))
    assert {rule for rule, _ in rules(result)} == {"link"} and "east is not in uav.bases" in result.violations[
        0
    ].message


@pytest.mark.parametrize(("slots", "broken"), [(0, [("short-cover", 1)]), (1, [("short-cover", 2)]), (2, [])])
def test_each_arrival_must_cover_for_whole_slots_rounded_up(slots, broken):
    scenario = region({"uav.min_cover_minutes": 11})
    assert rules(validate(scenario, plan_of(scenario, ("u1", "depot", "town", 0, slots)))) == broken


@pytest.mark.parametrize("flight", [{}, {"origin": "depot", "slots_left": 1}])
def test_one_that_starts_aloft_owes_no_cover(flight):
    assert run(
        region({"uav.min_cover_minutes": 30, "fleet.start": [{"id": "a", "place": "town", **flight}]}), "nc"
    ).feasible


def test_take_off_lengthens_the_flight_out_and_a_headwind_slows_both():
    def flights(overrides):
        graph = Problem(region(overrides)).graph
        return graph["depot"]["town"]["MOV"], graph["town"]["depot"]["MOV"]

    (out, back), (slow_out, same_back) = flights({}), flights({"uav.takeoff_s": 400})
    assert (slow_out["duration_s"] - out["duration_s"], slow_out["slots"], same_back) == (approx(400), 2, back)
    assert slow_out["energy_wh"] - out["energy_wh"] == approx(460.42 * 400 / 3600, abs=0.01)
    # The gale grounds the fleet, so the wind to allow for is 10 m/s.
    wind = {"wind": {"speed_m_s": [30, 10] + [2] * 10, "height_m": 120}, "uav.max_wind_m_s": 12}
    assert [arc["duration_s"] for arc in flights(wind | {"uav.max_airspeed_m_s": 20})] == approx([290, 290])
    assert flights(wind | {"uav.max_airspeed_m_s": 26}) == (out, back)


def test_a_uav_that_is_forced_home_lands_at_a_base_and_owes_no_cover():
    scenario = region({"uav.min_cover_minutes": 30, "disturbances.failures": [{"uav": "u1", "at": "10:20"}]})
    result = fly(scenario, plan_of(scenario, ("u1", "depot", "town", 0, 3)))
    assert result.feasible and actions(result) == "mCm........." and result.uavs.destination.iloc[-1] == "depot"


@pytest.mark.parametrize(("key", "on", "cause"), [("cell", False, "damage"), ("backhaul", True, "backhaul")])
def test_cells_and_lines_fail_unforeseen(key, on, cause):
    outage = [{"site": "east", "start": "10:20", "end": "10:40"}]
    scenario = region({f"disturbances.{key}_outages": outage, "areas.town.reach": {"east": 2}, "sites.east.load_kw": 0})
    problem, result = Problem(scenario), run(scenario, "nc", replan="events")
    assert not problem.power.cell_down.any() and not problem.backhaul.cut.any()
    assert result.objective == approx(result.summary["planned_objective"] - 200)
    assert [event[:2] for event in story(result)] == [
        (2, f"{key}_outage"),
        (2, "replan"),
        (4, f"{key}_restored"),
        (4, "replan"),
    ]
    assert in_slot(result.sites, "cell_on", 3)[2] == on and in_slot(result.areas, f"unserved_{cause}", 3) == [0, 600, 0]
    with pytest.warns(match=f"east is without its {key} at 10:30.* set sites.east.{key}_outages"):
        rest = result.scenario_at("10:30")
    assert getattr(rest, f"{key}_outages") == (("east", 0, 9),)


@pytest.mark.parametrize("mast", [{}, {"sites.mast.pads": 2, "sites.mast.import_kw": 0}], ids=["no pad", "no power"])
def test_a_uav_turns_home_while_it_can_reach_a_pad(mast):
    summary = run(load_scenario(FAULTS / "strand.toml", mast), "bbsr").summary
    assert (summary["unserved_person_hours"], summary["cancelled_sorties"]) == (approx(108.33, abs=0.01), 0)


def test_a_uav_that_is_to_wait_where_it_cannot_charge_keeps_enough_to_leave():
    scenario = region({"uav.bases": None, "time.slots": 24, "disturbances.flight_energy_factor": 1.15})
    sorties = (
        ("u1", "depot", "town", 0, 7, "east"),
        ("u1", "east", "town", 10, 0, "depot"),
        ("u1", "depot", "town", 16, 2),
    )
    result = fly(scenario, plan_of(scenario, *sorties))
    assert result.feasible and (result.summary["cancelled_sorties"], result.summary["sorties"]) == (0, 3)


def test_a_diversion_sets_off_a_replan():
    scenario = region({"uav.bases": None, "sites.east.pads": 1, "disturbances.flight_energy_factor": 1.15})

    class Fixed:
        def plan(self, problem, limits):
            return plan_of(scenario, ("u1", "depot", "town", 0, 7)) if problem.slots == 12 else Plan({})

    assert [event[:2] for event in story(run(scenario, Fixed(), replan="events"))] == [(8, "diverted"), (9, "replan")]


def test_after_a_new_plan_took_over_the_sorties_are_those_flown(tmp_path):
    class Rescuer:
        def plan(self, problem, limits):
            return plan_of(problem._scenario, *[("u1", "depot", "town", 0, 2)] * bool(problem.power.cell_down.any()))

    scenario = region({"disturbances.cell_outages": [{"site": "east", "start": "10:20"}]})
    result = run(scenario, Rescuer(), replan="events", out=tmp_path)
    assert result.sorties.on_station.dt.strftime("%H:%M").tolist() == ["10:30"]
    assert load_result(tmp_path).sorties.equals(result.sorties)
    assert len((tmp_path / "sorties.csv").read_text().splitlines()) == 2
