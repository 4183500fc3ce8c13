"""Mistakes in a scenario, a plan or a dispatch are named, and what is no mistake changes nothing."""

import json
import re
import shutil
import tomllib
import warnings

import pytest
from pytest import approx

from hovercell import HovercellWarning, InputError, load_scenario, run, validate
from scenarios.schema.spec import Spec
from tests.core.towns import town
from tests.support import CASES, MINIMAL

GENERATOR = CASES / "operations" / "generator"


def aloft(**more):
    return {"fleet.start": [{"id": "kea", "place": "dunes"} | more]}


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"sites.ridge.battery.start_kwh": 9}, "sites.ridge.battery has start_kwh = 9, above its size, kwh = 8. Lower"),
        ({"sites.ridge.outages.0.start": "2025-08-01"}, 'outages[0].start is "2025-08-01T00:00", outside the horizon'),
        ({"sites.ridge.generator": {"kw": 3}}, "cost_per_kwh"),
        (aloft(battery_wh=160), "kea cannot get home: it needs 218.947 Wh to land at coast with its reserve of 150 Wh"),
        (aloft(origin="fire-station", slots_left=2) | {"time.slots": 2, "wind.speed_m_s": 1}, "it needs 3 slots"),
        (aloft(origin="fire-station", slots_left=3), "the whole flight from fire-station to dunes takes 2"),
        (aloft(origin="fire-station"), "needs both origin and slots_left"),
        (aloft(place="dune"), "Did you mean dunes?"),
        (aloft() | {"fleet.boundary": "closed"}, 'Use "refill" or "open"'),
        (aloft() | {"fleet.size": 3}, "fleet.size is 3, but fleet.start names 1"),
        ({"wind": None}, "uav.max_wind_m_s is 12, but the scenario has no wind"),
        ({"prices.refill": -1}, "prices.refill is -1"),
        ({"prices.buy.scale": 2}, "prices.buy has scale, which only a series from a file takes"),
    ],
)
def test_bad_input_gives_the_place_the_value_and_the_way_out(overrides, words):
    with pytest.raises(InputError, match=re.escape(words)):
        load_scenario("valley", overrides)


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"uav.range_m": 60_000, "areas.far.x_m": 50_000}, r"50000 m from mast to far .* \(300 km/h\).*cruise_m_s"),
        ({"time.slot_minutes": 60}, r"no UAV can reach near.* a whole slot of 60 minutes\. Set uav.cruise_m_s"),
        ({"uav.cruise_m_s": 54}, "If it is in km/h"),
        ({"sites.hill.load_kw": 1, "sites.hill.import_kw": 0}, "hill may go dark, but prices.unserved is 0"),
        ({"fleet.boundary": "refill", "prices.refill": 0.01}, "under a sell price of 0.05"),
    ],
)
def test_what_is_seldom_meant_draws_a_warning(overrides, words):
    with pytest.warns(HovercellWarning, match=words):
        town(overrides)


def test_a_real_speed_is_the_way_out_of_both_warnings_about_flights():
    with warnings.catch_warnings(action="error"):
        town({"time.slot_minutes": 60, "uav.cruise_m_s": 15})


def test_an_empty_plan_is_said_to_be_a_parked_fleet(cli, tmp_path):
    (tmp_path / "plan.csv").write_text("uav,slot,action,origin,destination,charge_wh\n")
    done = cli("validate", MINIMAL, "plan.csv", "--set", "solar.kw_per_kwp=0")
    assert done.code == 0 and "the plan is empty: it has no rows. The whole fleet is taken as parked" in done.err


def test_validate_takes_a_dispatch_for_all_slots_or_none(cli, tmp_path):
    command = "validate", f"{GENERATOR}.toml", f"{GENERATOR}-plan.csv", "--json", "--dispatch"
    assert json.loads(cli(*command, f"{GENERATOR}-dispatch.csv").out)["objective"] == approx(-3.833389, abs=1e-6)
    lines = GENERATOR.with_name("generator-dispatch.csv").read_text().splitlines()
    (tmp_path / "half.csv").write_text("\n".join(lines[: len(lines) // 2]))
    done = cli(*command, "half.csv")
    assert done.code == 2 and "but not for this one. State all, or none for the backup rule." in done.err


def test_a_dispatch_as_a_german_spreadsheet_saves_it_gives_the_same_day(tmp_path):
    clean = GENERATOR.with_name("generator-dispatch.csv").read_text()
    saved = re.sub("(?i)true", "WAHR", re.sub("(?i)false", "FALSCH", clean.replace(",", ";").replace(".", ",")))
    (tmp_path / "saved.csv").write_text("Einsatzplan\n\n" + saved, encoding="utf-16", newline="\r\n")
    result = validate(f"{GENERATOR}.toml", f"{GENERATOR}-plan.csv", dispatch=tmp_path / "saved.csv")
    assert result.feasible and result.objective == approx(-3.833389, abs=1e-6)


def test_the_outage_template_runs_unwarned_and_drones_help(cli):
    assert cli("new", "storm.toml", "--template", "outage").code == 0
    done = cli("compare", "storm.toml", "--planner", "nc", "--planner", "mc-nes", "--json")
    parked, flying = (summary["unserved_person_hours"] for summary in json.loads(done.out))
    assert done.code == 0 and "warning" not in done.err and flying < parked
    assert "Did you mean outage?" in cli("new", "other.toml", "--template", "outages").err


def test_an_override_of_the_date_works_a_run_folders_sun_out_again(tmp_path):
    run(MINIMAL, "nc", out=tmp_path)
    december = load_scenario(tmp_path, {"time.start": "2025-12-21T00:00"})
    assert december.solar_kwh.sum() == approx(29.570, abs=0.001)


def test_an_override_that_a_run_folder_cannot_follow_is_refused(tmp_path):
    shutil.copytree(CASES / "run-format-1", tmp_path / "old")
    with pytest.raises(InputError, match=r"holds prices\.buy, solar as bare values, which this override outdates"):
        load_scenario(tmp_path / "old", {"time.start": "2025-12-21T00:00"})


def _defaults(section, prefix=""):
    """Each key that a scenario leaves out and that has a plain default, with that default."""
    for name, value in section:
        if hasattr(value, "model_fields_set"):
            yield from _defaults(value, f"{prefix}{name}.")
        elif name in ("sites", "areas"):
            yield from _defaults(value[0], f"{name}.{value[0].id}.")
        elif name not in section.model_fields_set and value is not None:
            yield prefix + name, value


@pytest.mark.filterwarnings("ignore::hovercell.HovercellWarning")
def test_writing_out_any_default_changes_nothing():
    tables = tomllib.loads(MINIMAL.read_text()) | {"name": "winter", "costs": {}, "disturbances": {}}
    tables["time"] |= {"start": "2025-12-21T00:00", "slot_minutes": 20}
    tables["sites"][0] |= {"battery": {"kwh": 2}, "load_kw": 0.5, "export_kw": 3}
    tables |= {"wind": {"speed_m_s": {"daily": [2, 9]}}, "uav": {"max_wind_m_s": 12}}
    defaults = dict(_defaults(Spec.model_validate(tables)))
    assert {"uav.climb_m_s", "wind.height_m", "sites.mast.battery.efficiency", "prices.wear"} <= defaults.keys()
    defaults |= {"time.slots": 72, "fleet.size": 2, "uav.propulsion_efficiency": 1, "prices.refill": 0.15}
    defaults |= {"solar.weather": "clear-sky", "solar.clearness": 1, "solar.tilt_deg": 20, "solar.azimuth_deg": 180}
    defaults |= {"solar.losses": 0.1408, "sites.mast.battery.start_kwh": 2, "areas.*.uav_spectral_efficiency": 3.9}

    def summary(overrides):
        return run(load_scenario(tables, overrides), "mc-nes").summary | {"plan_seconds": 0}

    plain = summary({})
    assert plain["sorties"] and plain["solar_kwh"] == approx(29.57, abs=0.05)
    assert [key for key, value in defaults.items() if summary({key: value}) != plain] == []
