"""Figures that were worked out apart from hovercell."""

import csv

import pytest
from pytest import approx

from hovercell import Problem, load_result, load_scenario, run, validate
from tests.operations.books import assert_books_balance
from tests.support import CASES

SMALL = CASES / "operations"
OPTIMA = list(csv.DictReader((SMALL / "optima.csv").read_text().splitlines()))


@pytest.mark.parametrize("case", OPTIMA, ids=lambda case: case["scenario"])
def test_the_given_plan_reaches_the_optimum_and_nc_is_as_listed(case):
    scenario, stem = load_scenario(SMALL / case["scenario"]), SMALL / case["scenario"].removesuffix(".toml")
    given = validate(scenario, f"{stem}-plan.csv", dispatch=f"{stem}-dispatch.csv")
    assert given.feasible and given.objective == approx(float(case["optimum"]), abs=1e-6)
    assert run(scenario, "nc").objective == approx(float(case["nc"]), abs=1e-6)


@pytest.mark.parametrize(
    ("load_kw", "battery", "import_kw", "export_kw", "objective"),
    [
        (1.3, {"kwh": 10, "kw": 5, "efficiency": 0.85}, 7, 3, -0.143297),
        (2.1, {"kwh": 6, "kw": 2, "efficiency": 0.78}, 2.5, 1, -13.006605),
    ],
)
def test_the_backup_rule_on_rotorua(load_kw, battery, import_kw, export_kw, objective):
    keys = {"load_kw": load_kw, "battery": battery, "import_kw": import_kw, "export_kw": export_kw}
    changes = {f"sites.*.{key}": value for key, value in keys.items()}
    changes |= {"fleet.size": 0, "fleet.boundary": "open", "prices.throughput": 0}
    assert run(load_scenario("rotorua-frozen", changes), "nc").objective == approx(objective, abs=1e-6)


def test_the_valleys_flights_and_wind():
    problem = Problem(load_scenario("valley"))
    assert problem.flight_slots("fire-station", "dunes") == 2
    assert problem.energy_wh("MOV", "fire-station", "dunes") == approx(133.3755, abs=1e-4)
    assert problem.energy_wh("MOV", "dunes", "fire-station") == approx(125.5275, abs=1e-4)
    assert (problem.max_airborne == 0).sum() == 60


def test_the_valley_without_drones():
    summary = run("valley", "nc").summary
    figures = [summary[key] for key in ("objective", "unserved_person_hours", "dark_hours", "generated_kwh")]
    assert figures == approx([-95859.0037, 70755.8333, 62.9167, 172.4384], abs=1e-4)


def test_the_valleys_given_plan_and_its_run_folder(tmp_path):
    result = validate("valley", CASES / "valley-plan.csv", dispatch=CASES / "valley-dispatch.csv")
    figures = [result.summary[key] for key in ("objective", "sorties", "unserved_person_hours")]
    assert figures == approx([-38362.6584, 230, 34817.5], abs=1e-4)
    assert_books_balance(result)
    result.save(tmp_path / "day")
    assert validate(tmp_path / "day", tmp_path / "day").objective == approx(result.objective, abs=1e-9)
    assert len(load_result(tmp_path / "day").sorties) == 230
    assert (tmp_path / "day" / "sorties.csv").read_text().splitlines()[:2] == [
        "uav,from_site,area,to_site,takeoff,on_station,off_station,landing,"
        "cover_minutes,takeoff_battery_wh,landing_battery_wh",
        "u3,fire-station,harbour,fire-station,2025-07-15 03:00+12:00,2025-07-15 03:05+12:00,2025-07-15 03:30+12:00,"
        "2025-07-15 03:35+12:00,25,1000,169.2",
    ]
