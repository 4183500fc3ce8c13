"""The command line on good input."""

import csv
import json
from pathlib import Path

import pytest
from pytest import approx

from tests.core.towns import MIDDAY_PLAN, PLAIN, QUICK_PLANNERS

QUICK = [word for name in QUICK_PLANNERS for word in ("--planner", name)]
MIDDAY = ["--set", "time.start=2018-12-21T10:00", "--set", "time.slots=24", "--set", "prices.throughput=0.001"]


def test_run_prints_as_json_what_it_stores(cli):
    done = cli("run", PLAIN, "--planner", "BBSR", "--option", "grant_rule=highest-efficiency", "--seed", 7, "--json")
    summary = json.loads(done.out)
    assert (done.code, done.out) == (0, Path("results/plain-bbsr/summary.json").read_text())
    assert (summary["options"]["grant_rule"], summary["seed"]) == ("highest-efficiency", 7)


def test_compare_prints_a_column_for_each_planner_and_its_progress_apart(cli):
    done = cli("compare", PLAIN, *QUICK)
    rows = [line.split() for line in done.out.splitlines()]
    assert ["plain", *QUICK_PLANNERS] in rows
    assert next(row for row in rows if row[:1] == ["Objective"])[:3] == ["Objective", "(NZD)", "0.5524"]
    assert "bbsr: planning" in done.err and "planning" not in done.out


def test_each_planners_folder_validates_at_its_own_objective(cli):
    summaries = json.loads(cli("compare", PLAIN, "--time-limit", 2, "--out", "all", "--json").out)
    assert [summary["planner"] for summary in summaries][:4] == [*QUICK_PLANNERS, "jmate"]
    for summary in summaries:
        verdict = json.loads(cli("validate", PLAIN, f"all/{summary['planner']}", "--json").out)
        assert (verdict["feasible"], verdict["violations"]) == (True, [])
        assert verdict["objective"] == approx(summary["objective"], abs=1e-9)
    assert "Give one planner's folder in it" in cli("validate", PLAIN, "all").err


def test_validate_prints_the_objective_and_no_sell_curtails(cli):
    assert cli("validate", "rotorua-frozen", MIDDAY_PLAN, *MIDDAY).out == "Feasible. Objective 8.995027 NZD\n"
    verdict = json.loads(cli("validate", "rotorua-frozen", MIDDAY_PLAN, *MIDDAY, "--no-sell", "--json").out)
    assert verdict["sold_kwh"] == 0 < verdict["curtailed_kwh"]


def test_validate_lists_every_violation_and_exits_1(cli):
    arguments = ("validate", "rotorua-frozen", MIDDAY_PLAN, *MIDDAY, "--set", "time.slots=25")
    text, document = cli(*arguments), cli(*arguments, "--json")
    violations = json.loads(document.out)["violations"]
    assert (text.code, document.code, len(violations)) == (1, 1, 40)
    assert set(violations[0]) == {"rule", "uav", "place", "slot", "message"}
    assert text.out.splitlines()[:-1] == [f"[schedule] {found['message']}" for found in violations]


def test_inputs_prints_a_row_for_each_slot(cli):
    rows = list(csv.reader(cli("inputs", PLAIN).out.splitlines()))
    assert len(rows) == 12
    assert rows[0] == ["slot", "time", "buy", "sell", "kw_per_kwp"]
    assert rows[2] == ["1", "2018-12-21T10:10:00+13:00", "0.183", "0.07", "0.001"]


def test_new_writes_a_scenario_that_runs_and_overwrites_nothing(cli):
    assert cli("new", "my town.toml").code == 0
    assert cli("compare", "my town.toml", *QUICK).code == 0
    Path("my town.toml").write_text("mine")
    assert cli("new", "my town.toml").code == 2
    assert Path("my town.toml").read_text() == "mine"


def test_planners_lists_the_five_with_their_options(cli):
    assert [entry["name"] for entry in json.loads(cli("planners", "--json").out)][:5] == [
        *QUICK_PLANNERS,
        "triage",
        "jmate",
    ]
    assert "cell_order: falling | rising (default falling)" in cli("planners").out


@pytest.mark.parametrize(("name", "folder"), [("../../up", "up-nc"), ("[/red]\x1b[2J", "red-2J-nc")])
def test_a_scenarios_name_stays_text_on_the_terminal_and_in_a_path(cli, name, folder):
    done = cli("run", PLAIN, "--planner", "nc", "--set", f"name={json.dumps(name)}")
    assert name[:6] in done.out and "\x1b" not in done.out
    assert [path.name for path in Path("results").iterdir()] == [folder]


def test_run_says_when_time_ran_out(cli):
    assert "Time ran out" not in cli("run", "rotorua-frozen", "--planner", "nc", "--time-limit", 0).err
    done = cli("run", "rotorua-frozen", "--planner", "jmate", "--time-limit", 0, "--set", "time.slots=80")
    assert "Time ran out: jmate used its 0 s" in done.err and "longer --time-limit" in done.err
