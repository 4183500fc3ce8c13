"""What is public is promised for ever, so any change to it has to be made here too."""

import inspect
import re

import pytest
import typer

import hovercell
from hovercell.cli.app import app
from tests.support import ROOT

PLANNING = "options time_limit_s gap seed"
PARAMETERS = {
    "load_scenario": "source overrides",
    "run": f"scenario planner {PLANNING} out progress",
    "compare": f"scenario planners {PLANNING} out progress",
    "validate": "scenario plan grants sells",
    "sweep": f"scenario vary planners {PLANNING} runs out jobs scheduler progress",
    "report": "folder",
    "load_result": "folder",
    "plan_from_sorties": "problem sorties sells grants",
    "Problem": "scenario",
    "Limits": "time_limit_s gap threads progress",
    "Score": "feasible objective violations",
    "Plan": "missions sells grants bound interrupted dispatch",
    "Dispatch": "slot site battery_kwh generator_kwh cell_on",
    "Step": "slot action origin destination charge_wh",
    "Grant": "slot site area granted_mhz",
    "Sortie": "uav site area takeoff_slot cover_slots landing_site",
    "Violation": "rule uav place slot message",
}
OTHER_NAMES = ["Comparison", "HovercellWarning", "InputError", "Planner", "Result", "Scenario", "plot"]

RUN_FLAGS = "--planner --out --set --option --time-limit --gap --seed --json"
FLAGS = {
    "run": f"{RUN_FLAGS} --geojson",
    "compare": RUN_FLAGS,
    "validate": "--grants --no-sell --set --json",
    "inputs": "--set --plot",
    "new": "--force",
    "planners": "--json",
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


def test_the_commands_and_their_flags_are_these():
    commands = typer.main.get_command(app).commands
    assert list(commands) == [*FLAGS, "sweep", "report", "paper", "survey"]
    for name, flags in FLAGS.items():
        declared = {flag for parameter in commands[name].params for flag in parameter.opts if flag.startswith("-")}
        assert declared == set(flags.split())


def test_the_manual_has_every_public_name_and_flag():
    assert {*hovercell.__all__, *" ".join(FLAGS.values()).split()} - code_words(page("commands")) == set()


def test_the_manual_has_every_key_and_column_of_a_result_and_its_scenario():
    result = hovercell.run(hovercell.load_scenario("rotorua-frozen", {"time.slots": 2, "costs": {}}), "nc")
    columns = {name for table in ("uavs", "sites", "areas", "cells", "events") for name in getattr(result, table)}
    assert {*result.summary, *columns} - code_words(page("outputs")) == set()
    spec = result.scenario.spec
    sections = (spec, spec.time, spec.fleet, spec.uav, spec.radio, spec.prices, spec.costs, spec.solar)
    keys = {key for section in (*sections, spec.sites[0], spec.areas[0]) for key in type(section).model_fields}
    assert keys - code_words(page("scenarios")) - {"sites", "areas"} == set()
