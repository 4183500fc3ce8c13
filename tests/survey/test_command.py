"""`hovercell survey`, and the files that it writes."""

import json
import tomllib
from pathlib import Path

import pytest
from matplotlib.image import imread

from hovercell import compare, load_scenario
from hovercell.plot.survey_map import draw_map
from scenarios.errors import InputError
from tests.support import PUBLISHED, hovercell, needs_published_files
from tests.survey.towns import FLAGS, TOTALS, command, drive, surveyed, write, write_places

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.errors.HovercellWarning")


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


def all_planners_run(path):
    midday = {"time.start": f"{load_scenario(path).spec.time.start:%Y-%m-%d}T11:00", "time.slots": 12}
    results = compare(load_scenario(path, midday), time_limit_s=3)
    return [result.feasible for result in results.values()] == [True] * 4


def test_a_log_becomes_a_map_and_a_scenario_that_every_planner_runs(log):
    done = hovercell("survey", log, *FLAGS, "--json")
    found = json.loads(done.stdout)
    assert (found["rows_used"], found["mean_cqi"], found["masts"]) == TOTALS
    assert "Used 30 of 30 rows" in done.stderr
    assert "ESTIMATES for 2 of the sites" in done.stderr
    assert imread("town-map.png").std() > 0
    assert all_planners_run("town.toml")


def test_the_scenario_marks_what_is_estimated_and_notes_each_links_samples(log, areas):
    command(log, "--areas", areas, "--sites", write_places("sites.csv", {"101": (0, 0)}))
    text = Path("town.toml").read_text()
    assert (text.count("# ESTIMATE from 15 samples"), text.count("# PLACEHOLDER")) == (1, 3)
    assert "spectral_efficiency = 2.5684 },  # 6 samples (6 rows), mean CQI 9.50" in text
    written = tomllib.loads(text)
    assert written["time"] == {"start": "2024-05-17T00:00", "timezone": "Europe/Dublin"}
    assert written["solar"] == {"weather": "clear-sky"}


@pytest.mark.parametrize(
    ("flags", "table", "efficiency"), [((), "64", 2.5684), (("--cqi-table", "256-QAM"), "256", 4.21285)]
)
def test_cqi_is_read_from_the_chosen_table_and_the_table_is_said(log, areas, flags, table, efficiency):
    found = json.loads(command(log, "--areas", areas, "--json", *flags).stdout)
    assert (found["cqi_table"], found["links"][1]["mean_cqi"]) == (f"{table}qam", 9.5)
    assert found["links"][1]["spectral_efficiency"] == pytest.approx(efficiency)
    assert f"# CQI is read from the {table}-QAM table." in Path("town.toml").read_text()


def test_every_path_may_start_with_a_tilde(log, sites, areas, monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path))
    command(f"~/{log}", f"--sites=~/{sites}", f"--areas=~/{areas}", "--out=~/home.toml")
    assert {"home.toml", "home-map.png"} <= set(files())


def test_a_scenario_is_overwritten_only_with_force(log):
    Path("town.toml").write_text("mine")
    before = files()
    done = hovercell("survey", log, *FLAGS)
    assert (done.returncode, files()) == (2, before)
    assert done.stderr == "town.toml: already exists. Choose another --out, or add --force to overwrite it.\n"
    command(log, "--force")
    assert load_scenario("town.toml").name == "town"


def test_a_picture_of_the_users_own_is_kept_and_an_old_map_is_replaced(log):
    command(log)
    Path("town.toml").unlink()
    assert command(log).exit_code == 0
    Path("town.toml").unlink()
    Path("town-map.png").write_text("mine")
    with pytest.raises(InputError, match=r"town-map\.png: already exists"):
        command(log)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--areas", "9"), "support only 3"),
        (("--areas", "0"), "whole number from 1"),
        (("--areas", "2.5"), "whole number from 1"),
        (("--areas", "gone.csv"), "no such file"),
        (("--timezone", "Dublin"), "Did you mean Europe/Dublin"),
        (("--cqi-table", "16qam"), "64qam or 256qam"),
        (("--date", "soon"), "--date is"),
        (("--range-m", "nan"), "--range-m is"),
        (("--out", "drive.csv"), "one of the inputs"),
        (("--out", "."), "is a folder"),
    ],
)
def test_a_refused_survey_changes_no_file_even_with_force(log, flags, cause):
    Path("town.toml").write_text("mine")
    before = files()
    with pytest.raises(InputError, match=cause):
        command(log, "--force", *flags)
    assert files() == before


def test_names_stay_text_in_the_scenario_and_on_the_map():
    name = 'St "Mary\'s" $\\frac$ # 東 [x]'
    log = write("a\nformat = 2.csv", [[*cells[:3], name + cells[3], cells[4]] for cells in drive()])
    command(log, "--areas", write_places("areas.csv", {name: (0, 0)}))
    scenario = load_scenario("town.toml")
    assert (scenario.areas, scenario.sites) == ((name,), (name + "101", name + "202"))


def test_the_map_shows_every_sample_mast_and_area(log, areas):
    figure = draw_map(surveyed(log, areas=areas, sites=write_places("sites.csv", {"101": (0, 700)}))[0], "town")
    circles, links, dots = figure.axes[0].collections
    assert (len(dots.get_offsets()), len(circles.get_paths()), len(links.get_paths())) == (30, 3, 4)
    assert {text.get_text() for text in figure.axes[0].texts} == {"west", "middle", "east", "101", "202"}
    assert [line.get_label() for line in figure.axes[0].lines] == ["mast", "mast (estimated position)"]


@needs_published_files
@pytest.mark.parametrize(
    ("name", "zone", "expected", "busiest"),
    [
        ("ucc5g_B_2020.01.16_07.26.43.csv", "Europe/Dublin", (1981, 10.5174, 26), ("432AE", 346, 9.9624)),
        (
            "gnettrack_saopaulo_2023-01-22_933-driving-sp-1.txt",
            "America/Sao_Paulo",
            (2078, 9.7931, 40),
            ("113196", 154, 8.4416),
        ),
    ],
)
def test_real_logs_give_their_known_counts_and_run(name, zone, expected, busiest):
    found = json.loads(command(PUBLISHED / "drive" / name, "--timezone", zone, "--areas", 10, "--json").stdout)
    assert (found["rows_used"], round(found["mean_cqi"], 4), found["masts"]) == expected
    first = found["by_mast"][0]
    assert (first["id"], first["rows_used"], round(first["mean_cqi"], 4)) == busiest
    assert all_planners_run("town.toml")


@needs_published_files
def test_a_real_3g_drive_is_refused_for_that_reason():
    with pytest.raises(InputError, match="401 of its 401 rows were logged on 3G"):
        command(PUBLISHED / "drive" / "ucc5g_B_2019.12.16_11.49.59.csv")
