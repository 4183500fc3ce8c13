"""Make docs/api.md from the docstrings: python -m tests.api_reference"""

import ast
import inspect
import re
from functools import cached_property
from itertools import pairwise

import hovercell
import hovercell.gym
from tests.support import ROOT

PAGE = ROOT / "docs" / "api.md"
OPENING = """# API reference

<!-- Made from the docstrings. Edit those, and run: python -m tests.api_reference -->

These names are the whole public API. Other submodules, and the packages beside `hovercell`, may change. A `scenario` argument takes anything that `load_scenario` does. [Commands](commands.md#python) has a first example.
"""  # noqa: E501
RUNNING = ["load_scenario", "random_town", "run", "compare", "validate", "sweep", "load_result", "report"]
RETURNED = ["Scenario", "Result", "Comparison", "Violation", "InputError", "HovercellWarning"]
PLANNING = [
    "Planner",
    "Problem",
    "Limits",
    "Score",
    "Plan",
    "Step",
    "Grant",
    "Dispatch",
    "Job",
    "Sortie",
    "plan_from_sorties",
]
SECTIONS = [
    ("Running", "", hovercell, RUNNING),
    (
        "Results and errors",
        "[Outputs](outputs.md) has the summary's keys and the tables' columns.",
        hovercell,
        RETURNED,
    ),
    ("Writing a planner", "[Planners](planners.md#writing-a-planner) has a worked example.", hovercell, PLANNING),
    ("hovercell.plot", inspect.getdoc(hovercell.plot), hovercell.plot, hovercell.plot.__all__),
    ("hovercell.gym", "It needs the extra `gym`: see [Gymnasium](gym.md).", hovercell.gym, hovercell.gym.__all__),
]
NOT_CALLED_BY_USERS = {*RETURNED, "Planner", "Score"}
# The other members of these classes are internal.
ONLY = {"Scenario": ["name", "sites", "areas", "uavs", "fleet_size", "spec", "to_toml"], "InputError": []}


def call(name, function):
    """The call as a user would write it, with defaults and without annotations."""
    parameters = [
        each.replace(annotation=each.empty, default=... if inspect.isfunction(each.default) else each.default)
        for each in inspect.signature(function).parameters.values()
        if each.name != "self"
    ]
    return name + str(inspect.Signature(parameters)).replace("Ellipsis", "...")


def unwrapped(docstring):
    return re.sub(r"(?<=\S)\n(?=\S)", " ", inspect.cleandoc(docstring))


def members(kind):
    """The name, the usage and the docstring of each field, property and method."""
    body = ast.parse(inspect.getsource(kind)).body[0].body
    for node, following in pairwise([*body, None]):
        if isinstance(node, ast.AnnAssign):
            yield node.target.id, node.target.id, following.value.value if isinstance(following, ast.Expr) else ""
        elif isinstance(node, ast.FunctionDef):
            member = inspect.getattr_static(kind, node.name)
            is_value = isinstance(member, property | cached_property | classmethod)
            yield node.name, node.name if is_value else call(node.name, member), ast.get_docstring(node) or ""


def entry(name, thing):
    yield f"### `{name}`"
    if name not in NOT_CALLED_BY_USERS:
        yield f"`{call(name, thing)}`"
    yield unwrapped(thing.__doc__)
    if inspect.isclass(thing):
        public = [each for each in members(thing) if each[0][0] != "_" and each[0] in ONLY.get(name, [each[0]])]
        rows = [f"| `{usage}` | {' '.join(text.split())} |" for _, usage, text in public if text]
        if rows:
            yield "\n".join(["| Member | Meaning |", "|---|---|", *rows])
        arguments = () if name in NOT_CALLED_BY_USERS else inspect.signature(thing).parameters
        if plain := [f"`{usage}`" for member, usage, text in public if not text and member not in arguments]:
            yield f"It {'also ' if rows else ''}has {', '.join(plain)}."


def text():
    blocks = [OPENING.strip()]
    for title, note, module, names in SECTIONS:
        blocks += [f"## {title}", note, *(block for name in names for block in entry(name, getattr(module, name)))]
    return "\n\n".join(filter(None, blocks)) + "\n"


if __name__ == "__main__":
    PAGE.write_text(text(), encoding="utf-8", newline="\n")
