"""What jobs do, and the rules that they can break."""

import json

import numpy as np
import pytest
from pytest import approx

from hovercell import Dispatch, Plan, Problem, load_result, run, validate
from radio.backhaul import Backhaul
from tests.crews.cases import SMALL, case, given_plan, jobs
from tests.support import PUBLISHED, needs_published_files

pytestmark = pytest.mark.filterwarnings("ignore::hovercell.HovercellWarning")

AT_M1 = "0 load depot generator; 0 set-up m1 generator"
TWO_VANS = {"crews": [{"id": name, "depot": "depot"} for name in ("van", "ute")]}


@pytest.mark.parametrize(
    ("name", "nc", "optimum", "person_hours"),
    [
        ("portable", -2662.55097, -1181.13650, 1099.333),
        ("satellite", -6511.11007, -952.29894, 907.333),
        ("tether", -2237.80894, -142.72839, 83.333),
        ("move", -5421.05188, -2594.80776, 2563.681),
    ],
)
def test_the_small_cases_have_their_reference_values(name, nc, optimum, person_hours):
    result = given_plan(name)
    assert result.feasible and result.objective == approx(optimum, abs=1e-4)
    assert result.summary["unserved_person_hours"] == approx(person_hours, abs=1e-3)
    assert run(result.scenario, "nc").objective == approx(nc, abs=1e-4)
    triage = run(result.scenario, "triage")
    assert triage.plan.jobs and nc + 0.3 * (optimum - nc) < triage.objective <= optimum + 1e-4


@needs_published_files
def test_hurricane_fiona_with_crews_has_its_reference_values():
    stem = PUBLISHED / "storm" / "fiona-crews"
    result = validate(f"{stem}.toml", f"{stem}-plan.csv", dispatch=f"{stem}-dispatch.csv", jobs=f"{stem}-jobs.csv")
    figures = [result.summary[key] for key in ("objective", "unserved_person_hours", "restarts", "sorties")]
    assert result.feasible and figures == approx([-1_879_116.30, 1_850_062.4, 56, 60], abs=0.05)
    assert run(result.scenario, "triage").objective > -2_300_000


@pytest.mark.parametrize(
    ("text", "overrides", "rule", "words"),
    [
        ("0 drive m3; 1 drive m2", {}, "crew", "has 1 slot to go"),
        ("13 drive m3", {}, "crew", "1 past the horizon"),
        ("14 drive m3", {}, "crew", "outside the horizon"),
        ("bus 0 drive m3", {}, "crew", "is no crew"),
        ("0 fly m3", {}, "crew", "none of drive"),
        ("0 drive m1; 3 drive depot", {"crews.van.on_duty": [1, 1, 0] + [1] * 11}, "crew", "at m1 while off duty"),
        ("0 refuel m2; 2 drive depot", {"crews.van.on_duty": [1, 0.5] + [1] * 12}, "crew", "off duty in slot 1"),
        (
            "0 refuel m2",
            {"sites.m2.road_outages": [{"start": "10:15", "minutes": 1}]},
            "road",
            "m2 is closed in slot 1",
        ),
        ("0 drive a1", {"outages": [{"site": "depot", "cause": "road", "start": "10:00"}]}, "road", "depot is closed"),
        ("0 drive a1", {"areas.a1.road_outages": [{"start": "10:00"}]}, "road", "a1 is closed"),
        ("0 drive nowhere", {}, "road", "no site or area"),
        ("0 load depot dish", {}, "equipment", "no equipment"),
        ("0 load depot generator", {"equipment.generator.stock.depot": 0}, "equipment", "0 in stock"),
        ("0 load m1 generator", {}, "equipment", "no crew's depot"),
        (
            "0 load depot generator; 0 load depot generator",
            {"equipment.generator.stock.depot": 2},
            "equipment",
            "2 units",
        ),
        ("0 set-up m1 generator", {}, "equipment", "carries 0"),
        ("0 pack-up m1 generator", {}, "equipment", "none is set up"),
        ("0 refuel m1", {}, "equipment", "no generator"),
        ("0 load depot generator; 0 set-up m2 generator", {}, "equipment", "a generator already"),
        ("0 load depot generator; 0 set-up a1 generator", {}, "equipment", "only at a site"),
    ],
)
def test_each_fault_is_one_violation_with_its_amounts(text, overrides, rule, words):
    (found,) = validate(case("portable", overrides), jobs(text)).violations
    assert found.rule == rule and words in found.message


def test_units_are_unloaded_before_any_is_loaded():
    plan = jobs("ute 0 load depot generator; van 3 load depot generator; ute 3 unload depot generator")
    assert validate(case("portable", TWO_VANS), plan).feasible


def test_a_portable_generator_is_full_after_the_work_and_makes_no_more_than_the_cell_draws():
    scenario = case("portable", {"sites.m1.battery.kwh": 0, "sites.m1.pv_kwp": 0})
    result = validate(scenario, plan := jobs(f"{AT_M1}; 7 refuel m1"))
    m1, load_kwh = result.sites[result.sites.site == "m1"], 1.34 / 6
    assert "".join("-#"[on] for on in m1.cell_on) == "--####--####-#"
    assert m1.fuel_kwh.iloc[[1, 2, 8]].tolist() == approx([np.nan, 1.02 - load_kwh, 1.02 - load_kwh], nan_ok=True)
    assert [list(units) for units in m1.equipment[:3]] == [[], [], ["generator"]]
    assert result.summary["crew_cost"] == approx(3 * 30 / 6)
    assert result.crews.activity[:3].tolist() == ["drive", "set-up", "wait"]
    rows = [Dispatch(slot, "m1", 0.0, 0.3 * (slot == 2), slot in (2, 13)) for slot in range(14)]
    assert (
        "feeds only a running cell" in validate(scenario, Plan({}, jobs=plan.jobs, dispatch=rows)).violations[0].message
    )


def test_a_satellite_kit_connects_its_mast_and_those_that_hang_on_it():
    random = np.random.default_rng(0)
    hangs_on = np.array([-1, *(random.integers(max(-1, n - 3), n) for n in range(1, 30))])
    on, cut, kit = random.random((3, 200, 30)) < np.array([0.9, 0.15, 0.2])[:, None, None]
    expected = np.zeros_like(on)
    for site, up in enumerate(hangs_on):
        expected[:, site] = on[:, site] & (kit[:, site] | ~cut[:, site] & (expected[:, up] | (up < 0)))
    assert (Backhaul(hangs_on, cut).connected(on, cut, kit) == expected).all()


def test_wind_stops_a_tethered_cell_which_is_still_paid_for():
    plan = jobs("0 load depot tether; 0 set-up a5 tether")
    calm, windy = (validate(case("tether", {"wind.speed_m_s": m_s}), plan).summary for m_s in (9.2, 9.4))
    nc = run(case("tether"), "nc").summary["unserved_person_hours"]
    assert calm["unserved_person_hours"] < windy["unserved_person_hours"] == approx(nc)
    assert calm["crew_cost"] == windy["crew_cost"] == approx(3 * 30 / 6 + 11 * 20 / 6)


def test_a_crew_keeps_to_its_jobs_on_a_disturbed_day_which_has_no_hindsight_bound():
    class Given:
        def plan(self, problem, limits):
            return jobs(AT_M1)

    scenario = case("portable", {"disturbances.cell_outages": [{"site": "m1", "start": "10:00"}]})
    result = run(scenario, Given(), hindsight=True)
    assert result.feasible and result.crews.equals(validate(scenario, jobs(AT_M1)).crews)
    assert result.summary["hindsight_bound"] is None and "crews" in result.summary["hindsight_error"]


def test_crews_and_units_have_fixed_costs():
    prices = {"costs.per_crew_day": 240, "costs.per_unit_day.generator": 48, "equipment.generator.stock.m1": 2}
    assert run(case("portable", prices), "nc").summary["fixed_cost"] == approx((240 + 3 * 48) * 14 / 144)


def test_planners_see_crews_only_where_there_are_some():
    crews = Problem(case("satellite")).crews
    assert crews.drive_slots[0, :4].tolist() == [0, 1, 1, 2] and crews.on_duty[:, 0].sum() == 12
    assert crews.road_closed[:, 3].sum() == 3 and Problem(case("satellite", {"crews": []})).crews is None


def test_a_run_folder_holds_the_jobs_and_validates_again(cli):
    (result := given_plan("portable")).save("day")
    stored = load_result("day")
    assert stored.plan.jobs == result.plan.jobs and stored.crews.equals(result.crews)
    assert json.loads(cli("validate", "day", "day", "--json").out)["objective"] == approx(result.objective)
    assert cli("validate", "day", "day", "--jobs", SMALL / "move-jobs.csv").code == 1
    assert run(case("fuel"), "nc").crews.empty
