"""A sweep over several scenarios."""

import json
import shutil

import pandas as pd
import pytest
from pytest import approx

import hovercell
from hovercell import HovercellWarning, InputError, load_scenario
from hovercell.sweeps.scenario_names import by_name
from tests import support
from tests.support import CASES
from tests.sweeps.bench import PLAIN

SPIKE = CASES / "small" / "price-spike.toml"


def test_files_and_objects_each_get_their_rows_and_a_report(tmp_path):
    costly = load_scenario(PLAIN, {"name": "costly", "costs.per_uav_day": 1, "prices.throughput": 0.02})
    towns = [PLAIN, str(SPIKE), costly]
    table = hovercell.sweep(iter(towns), {"fleet.size": [0, 2]}, ["bbsr"], runs=1, jobs=1, out=tmp_path)
    assert list(table.columns[:3]) == ["scenario", "fleet.size", "planner"]
    assert list(table["scenario"]) == ["plain", "plain", "price-spike", "price-spike", "costly", "costly"]
    alone = [hovercell.run(load_scenario(town, {"fleet.size": n}), "bbsr").objective for town in towns for n in (0, 2)]
    assert list(table["objective"]) == approx(alone)
    assert list(pd.read_parquet(tmp_path / "statistics.parquet")["scenario"]) == list(table["scenario"])
    page = hovercell.report(tmp_path).read_text(encoding="utf-8")
    assert "3 values of scenario" in page and "6 results, by falling mean objective" in page


def test_a_further_scenario_runs_only_what_is_missing(bench):
    bench.sweep([1, 2])
    table = bench.sweep([1, 2], [SPIKE, PLAIN])
    assert bench.sizes() == [1, 2, 1, 2] and len(table) == 4


def test_the_command_tells_files_of_one_name_apart(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(PLAIN, "a.toml")
    (tmp_path / "b.toml").write_text(load_scenario(PLAIN, {"prices.currency": "EUR"}).to_toml(), encoding="utf-8")
    done = support.hovercell("sweep", "a.toml", "--planner", "nc", "b.toml", "rotorua-frozen", "--out", "out", "--json")
    assert [row["scenario"] for row in json.loads(done.stdout)] == ["a.toml", "b.toml", "rotorua-frozen"]
    assert "different currencies" in done.stderr
    assert json.loads((tmp_path / "out" / "sweep.json").read_text())["currency"] is None


def test_clashing_names_are_numbered_and_a_repeat_is_run_once():
    first, second, third = {"name": "x"}, {"name": "x"}, {"name": "x (2)"}
    with pytest.warns(HovercellWarning, match="more than once"):
        named = by_name([first, second, third, first, "valley", "valley"])
    assert list(named) == ["x", "x (3)", "x (2)", "valley"]
    assert named["x (3)"] is second


@pytest.mark.parametrize(
    ("scenarios", "vary", "complaint"),
    [
        ([], None, "is empty"),
        ([PLAIN, "vally"], None, "Did you mean valley"),
        ([PLAIN, 3], None, r"scenario\[1\] is 3"),
        (PLAIN, {"scenario": "a,b"}, "list the scenarios themselves"),
        ([PLAIN, {"name": "bare"}], None, "At scenario=bare"),
    ],
)
def test_a_bad_scenario_is_named_and_nothing_is_run(tmp_path, scenarios, vary, complaint):
    with pytest.raises(InputError, match=complaint):
        hovercell.sweep(scenarios, vary, ["nc"], jobs=1, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()
