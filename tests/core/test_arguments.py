"""Arguments of the wrong type, and paths that start with ~."""

import inspect
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hovercell
from hovercell import InputError, Sortie, plot
from tests.core.towns import PLAIN

RECORDS = {"Plan", "Result", "Scenario", "State", "Violation"}
NO_ARGUMENTS = {"HovercellWarning", "InputError", "Planner", "plot"}


@pytest.fixture(scope="module")
def result():
    return hovercell.run(PLAIN, "bbsr")


def test_every_argument_of_every_public_function_is_checked_and_named(result):
    problem = hovercell.Problem(result.scenario)
    functions = [getattr(hovercell, name) for name in sorted({*hovercell.__all__} - RECORDS - NO_ARGUMENTS)]
    functions = [each for each in functions if not hasattr(each, "_fields")]
    functions += [getattr(plot, name) for name in plot.__all__]
    functions += [result.save, result.to_geojson, problem.score, problem.sites_in_range, problem.longest_cover]
    for function in functions:
        for name in inspect.signature(function).parameters:
            with pytest.raises(TypeError, match=rf": {name} is an object\. Give \w") as raised:
                function(**{name: object()})
            assert isinstance(raised.value, InputError)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hovercell.run(PLAIN, "nc", out=5), "run: out is 5, an int. Give text or a path."),
        (lambda: hovercell.run(None, "nc"), "run: scenario is None. Give text, a path, a dict or a Scenario."),
        (lambda: hovercell.run(PLAIN, "nc", options={1: 2}), "run: a key of options is 1, an int. Give text."),
        (lambda: hovercell.run(PLAIN, ["nc"]), "run: planner is ['nc'], a list."),
        (lambda: hovercell.compare(PLAIN, iter(["nc", 2])), "compare: planners[1] is 2, an int."),
        (lambda: hovercell.load_scenario(PLAIN, "fleet.size=3"), 'overrides is "fleet.size=3", a str. Give a dict'),
        (lambda: hovercell.load_scenario(PLAIN, ("fleet.size", 3)), "Give a (key, value) pair."),
        (lambda: hovercell.validate(PLAIN, "plan.csv", sells="no"), 'sells is "no", a str. Give True or False.'),
        (lambda: hovercell.validate(PLAIN, pd.Series()), "plan is a Series. Give a Plan, a DataFrame, text or a path."),
        (lambda: hovercell.report("a\0b"), "holds a null character"),
    ],
)
def test_the_message_gives_the_place_the_value_and_the_way_out(call, message):
    with pytest.raises(InputError) as raised:
        call()
    assert message in str(raised.value)


def test_a_sorties_slots_are_whole_numbers(result):
    problem = hovercell.Problem(result.scenario)
    sortie = Sortie(problem.uavs[0], problem.sites[0], problem.areas[0], np.int64(1), 1)
    assert problem.score(hovercell.plan_from_sorties(problem, iter([sortie]))).feasible
    with pytest.raises(InputError, match=r"sorties\[1\]\.cover_slots is 2\.5, a float\. Give a whole number"):
        hovercell.plan_from_sorties(problem, [sortie, sortie._replace(cover_slots=2.5)])


def test_what_plainly_means_the_same_is_taken(result):
    scenario = hovercell.load_scenario(PLAIN, zip(["name"], ["same"], strict=True))
    loose = {"options": [], "progress": False, "seed": np.int32(0), "gap": np.float32(0.5), "time_limit_s": 9}
    assert hovercell.compare(scenario, "bbsr", **loose)["bbsr"].objective == result.objective


@pytest.fixture
def home(tmp_path, monkeypatch):
    (home := tmp_path / "home").mkdir()
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.chdir(tmp_path)
    shutil.copy(PLAIN, home / "town.toml")
    return home


class Logging:
    def __init__(self, log: Path):
        log.touch()

    def plan(self, problem, limits):
        return hovercell.Plan({})


def test_the_api_expands_every_path(home):
    result = hovercell.run("~/town.toml", Logging, options={"log": "~/log"}, out="~/run")
    result.save(Path("~/saved"))
    result.to_geojson("~/map.geojson")
    hovercell.compare("~/run", ["nc"], out="~/compared")
    assert hovercell.load_result("~/saved").objective == result.objective
    assert hovercell.validate("~/run", "~/compared/nc/plan.csv", grants="~/run/grants.csv").feasible
    hovercell.sweep("~/town.toml", None, ["nc"], out="~/swept", jobs=1)
    assert hovercell.report("~/swept") == home / "swept" / "report.html"
    assert {path.stem for path in home.iterdir()} == {"town", "log", "run", "saved", "map", "compared", "swept"}
    assert list(home.parent.iterdir()) == [home]


def test_the_command_line_expands_every_path_but_one_that_starts_with_a_dot(cli, home):
    assert cli("new", "~/new.toml").code == 0
    assert cli("run", "~/town.toml", "--planner", "nc", "--out=~/run", "--geojson", "~/map.geojson").code == 0
    assert cli("validate", "~/run", "~/run", "--grants", "~/run/grants.csv").code == 0
    assert str(home / "log.csv") in cli("survey", "~/log.csv", "--timezone", "UTC", "--out", "~/drive.toml").err
    assert {path.stem for path in home.iterdir()} == {"town", "new", "run", "map"}
    assert list(home.parent.iterdir()) == [home]
    assert cli("run", "~/town.toml", "--planner", "nc", "--out", "./~/kept").code == 0
    assert (home.parent / "~" / "kept" / "summary.json").is_file()
