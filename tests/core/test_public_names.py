"""What is public is promised for ever, so any change to it has to be made here too."""

import inspect
import re
from inspect import Parameter
from operator import attrgetter

import pytest
import typer

import hovercell
from hovercell.cli.app import app
from tests.support import ROOT

PLANNING = "options time_limit_s gap seed"
AS_FLOWN = "replan replan_time_limit_s hindsight"
PARAMETERS = {
    "load_scenario": "source overrides",
    "run": f"scenario planner {PLANNING} out progress {AS_FLOWN}",
    "compare": f"scenario planners {PLANNING} out progress {AS_FLOWN} breakdown",
    "validate": "scenario plan grants sells dispatch jobs",
    "sweep": f"scenario vary planners {PLANNING} runs out jobs scheduler progress {AS_FLOWN}",
    "report": "folder",
    "random_town": "seed storm sites areas uavs slots",
    "load_result": "folder",
    "plan_from_sorties": "problem sorties sells grants",
    "Problem": "scenario",
    "Limits": "time_limit_s gap threads progress",
    "Score": "feasible objective violations",
    "Plan": "missions sells grants bound interrupted dispatch jobs",
    "Job": "crew slot job place equipment",
    "Dispatch": "slot site battery_kwh generator_kwh cell_on",
    "Step": "slot action origin destination charge_wh",
    "Grant": "slot site area granted_mhz",
    "Sortie": "uav site area takeoff_slot cover_slots landing_site",
    "Violation": "rule uav place slot message",
}
OTHER_NAMES = ["Comparison", "HovercellWarning", "InputError", "Planner", "Result", "Scenario", "plot"]

RUN_FLAGS = "--planner --out --set --option --time-limit --gap --seed --json --replan --replan-time-limit --hindsight"
FLAGS = {
    "run": f"{RUN_FLAGS} --geojson",
    "compare": f"{RUN_FLAGS} --breakdown",
    "replan": f"{RUN_FLAGS} --geojson --at --without",
    "validate": "--grants --dispatch --jobs --no-sell --solution --set --json",
    "model": "--out --option --set",
    "inputs": "--set --plot",
    "new": "--force --template",
    "planners": "--json",
    "sweep": f"{RUN_FLAGS} --vary --runs --jobs --scheduler",
    "report": "",
    "paper": "--out --quick --jobs --json",
    "survey": "--timezone --out --sites --areas --operator --date --min-samples --range-m --force --json "
    "--latitude-column --longitude-column --mast-column --cqi-column --time-column --cqi-table "
    "--environment --offset-db --terrain --where",
}
ARGUMENTS = dict.fromkeys(("run", "compare", "model", "inputs"), "SCENARIO") | {
    "sweep": "SCENARIO...",
    "validate": "SCENARIO PLAN",
    "replan": "RUN",
    "new": "FILE",
    "report": "DIR",
    "survey": "[LOG...]",
}

# The calls of release 0.1.0. A later one may only add parameters that have defaults, after these or as keywords.
LIMITS = "options=None, time_limit_s=60.0, gap=0.01, seed=0"
SIGNATURES = {
    "load_scenario": "source, overrides=None",
    "run": f"scenario, planner, *, {LIMITS}, out=None, progress=None",
    "compare": f"scenario, planners=None, *, {LIMITS}, out=None, progress=None",
    "validate": "scenario, plan, *, grants=None, sells=None",
    "sweep": f"scenario, vary=None, planners=None, *, {LIMITS}, runs=None, out=None, jobs=None, scheduler=None, "
    "progress=None",
    "report": "folder",
    "load_result": "folder",
    "plan_from_sorties": "problem, sorties, *, sells=True, grants=None",
    "Limits": "*, time_limit_s=60.0, gap=0.01, threads=None",
    "Plan": "missions, sells=True, grants=None, bound=None, interrupted=False",
    "Step": "slot, action, origin, destination, charge_wh=0.0",
    "Sortie": "uav, site, area, takeoff_slot, cover_slots, landing_site=None",
    "Problem": "scenario",
    "Problem.energy_wh": "self, action, origin, destination",
    "Problem.sites_in_range": "self, area",
    "Problem.longest_cover": "self, site, area",
    "Problem.expanded_graph": "self",
    "Problem.score": "self, plan",
    "Result.save": "self, folder",
    "Result.to_geojson": "self, path",
    "Scenario.to_toml": "self",
    "plot.earnings": "result, *, ax=None",
    "plot.flight_map": "result, slot=None, *, ax=None",
    "plot.planned_and_flown": "result, planned=None, *, ax=None",
    "plot.person_hours": "result, *, ax=None",
    "plot.service": "result, areas=None, *, ax=None",
    "plot.site_battery": "result, site=None, *, ax=None",
    "plot.site_energy": "result, site=None, *, ax=None, legend=True",
    "plot.sweep_curves": "table, key, metric=None, *, currency=None, ax=None",
    "plot.sweep_heat_map": "table, x, y, planner, metric=None, *, currency=None, ax=None",
    "plot.throughput": "result, *, ax=None",
    "plot.timeline": "result, uavs=None, *, ax=None",
}


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8")


def code_words(text):
    return {word for span in re.findall(r"`([^`\n]+)`", text) for word in re.findall(r"[\w-]+", span)}


def test_the_public_names_are_exactly_these_and_all_load():
    assert sorted(hovercell.__all__) == sorted([*PARAMETERS, *OTHER_NAMES])
    names = {}
    exec("from hovercell import *", names)
    assert names.keys() - {"__builtins__"} == set(hovercell.__all__) == set(dir(hovercell)) - {"__version__"}
    assert [name for name in hovercell.__all__ if inspect.ismodule(names[name])] == ["plot"]


@pytest.mark.parametrize("name", PARAMETERS)
def test_parameters_keep_their_names_and_order(name):
    assert list(inspect.signature(getattr(hovercell, name)).parameters) == PARAMETERS[name].split()


@pytest.mark.parametrize("name", SIGNATURES)
def test_every_call_that_a_release_took_means_the_same(name):
    released = inspect.signature(eval(f"lambda {SIGNATURES[name]}: None")).parameters
    now = inspect.signature(attrgetter(name)(hovercell)).parameters
    assert [now[key].replace(annotation=Parameter.empty) for key in released] == list(released.values())
    positional = [key for key, each in released.items() if each.kind != Parameter.KEYWORD_ONLY]
    assert list(now)[: len(positional)] == positional
    assert [key for key in now.keys() - released.keys() if now[key].default is Parameter.empty] == []


def test_the_commands_and_their_flags_are_these():
    commands = typer.main.get_command(app).commands
    assert list(commands) == list(FLAGS)
    for name, flags in FLAGS.items():
        declared = {flag for parameter in commands[name].params for flag in parameter.opts if flag.startswith("-")}
        assert declared == set(flags.split())
        arguments = [parameter.metavar for parameter in commands[name].params if not parameter.opts[0].startswith("-")]
        assert arguments == ARGUMENTS.get(name, "").split()


def test_the_manual_has_every_key_and_column_of_a_result_and_its_scenario():
    result = hovercell.run(hovercell.load_scenario("rotorua-frozen", {"time.slots": 2, "costs": {}}), "nc")
    columns = {name for table in ("uavs", "sites", "areas", "cells", "events") for name in getattr(result, table)}
    assert {*result.summary, *columns} - code_words(page("outputs")) == set()
    spec = result.scenario.spec
    sections = (spec, spec.time, spec.fleet, spec.uav, spec.radio, spec.prices, spec.costs, spec.solar)
    keys = {key for section in (*sections, spec.sites[0], spec.areas[0]) for key in type(section).model_fields}
    assert keys - code_words(page("scenarios")) - {"sites", "areas"} == set()
