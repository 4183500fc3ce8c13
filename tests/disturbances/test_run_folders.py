"""A disturbed run on disk and on the terminal."""

import json

import pandas as pd
import pytest
from pytest import approx

import hovercell
from hovercell.cli.summaries import print_results
from scenarios.load import load
from tests import support
from tests.disturbances.days import assert_same_tables, outage, town

STORM = {
    "flight_energy_factor": {"mean": 1.25, "sd": 0.1},
    "solar_factor": {"mean": 0.6, "sd": 0.1},
    "uav_failures_per_day": 10,
    "outages": [outage("s1", "11:00", 60), outage("s2", "2025-06-21T10:30Z", 15)],
}
FLEET = {"fleet.size": 4}
pytestmark = pytest.mark.filterwarnings("ignore:.*no UAV can reach far")


@pytest.mark.parametrize("planner", ["bbsr", "mc-nes"])
def test_a_folder_holds_the_day_as_flown_and_validates_as_the_day_as_planned(planner, tmp_path):
    scenario = town(FLEET | {"uav.planning_margin": 0.05}, **STORM)
    result = hovercell.run(scenario, planner, seed=4, out=tmp_path)
    assert result.summary["lost_area_slots"]
    loaded = hovercell.load_result(tmp_path)
    assert loaded.summary == result.summary
    assert_same_tables(loaded, result)
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / "events.parquet"), result.events)
    assert pd.read_csv(tmp_path / "grants.csv").granted_mhz.sum() == approx(result.summary["assigned_mhz"])

    planned = hovercell.validate(tmp_path, tmp_path)
    assert planned.feasible
    assert planned.objective == approx(result.summary["planned_objective"], abs=1e-9)
    assert planned.objective != approx(result.objective)


@pytest.mark.parametrize("sun", [STORM["solar_factor"], 0.6, [0.5, 1] * 12, {"daily": [1, 0.3]}])
def test_a_folders_scenario_and_seed_give_the_same_day_again(sun, tmp_path):
    result = hovercell.run(town(FLEET, **STORM | {"solar_factor": sun}), "bbsr", seed=4, out=tmp_path)
    again = hovercell.run(tmp_path / "scenario.toml", "bbsr", seed=result.summary["seed"])
    assert_same_tables(again, result)
    pd.testing.assert_frame_equal(again.events, result.events)


def test_a_loaded_run_saves_to_the_same_files(tmp_path):
    hovercell.run(town(FLEET, **STORM), "bbsr", out=tmp_path / "one")
    hovercell.load_result(tmp_path / "one").save(tmp_path / "two")
    one, two = ({path.name: path.read_bytes() for path in (tmp_path / name).iterdir()} for name in ("one", "two"))
    assert "planned_grants.csv" in one
    assert one == two


def test_a_calm_run_leaves_nothing_of_the_stormy_one_that_it_replaces(tmp_path):
    hovercell.run(town(FLEET, **STORM), "bbsr", out=tmp_path)
    assert (tmp_path / "planned_grants.csv").exists()
    calm = hovercell.run(town(FLEET), "bbsr", out=tmp_path)
    assert not (tmp_path / "planned_grants.csv").exists()
    assert pd.read_parquet(tmp_path / "events.parquet").empty
    assert hovercell.validate(town(FLEET), tmp_path).objective == approx(calm.objective)


def test_a_users_own_planned_grants_are_never_replaced(tmp_path):
    hovercell.run(town(FLEET), "bbsr", out=tmp_path)
    (tmp_path / "planned_grants.csv").write_text("mine")
    with pytest.raises(hovercell.InputError, match=r"planned_grants\.csv: is not from a hovercell run"):
        hovercell.run(town(FLEET, **STORM), "bbsr", out=tmp_path)
    assert (tmp_path / "planned_grants.csv").read_text() == "mine"


def test_the_command_line_flies_the_day_of_its_seed_and_validates_the_planned_one(tmp_path):
    scenario = town(FLEET, **STORM)
    (tmp_path / "town.toml").write_text(scenario.to_toml(), encoding="utf-8")
    ran = support.hovercell("run", "town.toml", "--planner=bbsr", "--seed=4", "--out=run", "--json", cwd=tmp_path)
    checked = support.hovercell("validate", "town.toml", "run", "--json", cwd=tmp_path)
    summary = json.loads(ran.stdout)
    assert (ran.returncode, checked.returncode) == (0, 0)
    assert summary["objective"] == hovercell.run(scenario, "bbsr", seed=4).objective
    assert summary["objective"] != hovercell.run(scenario, "bbsr", seed=5).objective
    assert json.loads(checked.stdout)["objective"] == approx(summary["planned_objective"])


def test_the_terminal_says_which_figures_refer_to_the_planned_day(capsys):
    proof = {"bound": 9.0, "gap": 0.005}
    labels = ("Planned objective", "Proven bound, planned day", "Gap, planned day", "Aborted sorties")
    stormy = town(FLEET, **STORM)
    flown, calm = (hovercell.run(each, "bbsr") for each in (stormy, load(stormy, {"disturbances": None})))
    flown.summary |= proof
    calm.summary |= proof
    print_results([flown])
    shown = capsys.readouterr().out
    assert all(label in shown for label in labels)
    print_results([calm])
    assert "lanned" not in capsys.readouterr().out
