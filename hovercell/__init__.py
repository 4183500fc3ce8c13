"""Simulate and plan a day of drone-borne cells. The names in `__all__` are the public API.

Inside, and free to change except for `plot` and `gym`:

    api       load_scenario, run, compare and validate
    results   Result, Comparison and load_result
    runs      one run: choose the planner, let it plan, simulate its plan
    savings   what a plan saves against doing nothing, and what its UAVs add
    sweeps    a grid of runs, on this machine's cores or a Dask cluster
    storage   run folders, GeoJSON and atomic writing
    plot      matplotlib figures
    gym       the Gymnasium environment
    reports   the HTML report
    paper     the paper's experiments
    cli       the command line
"""

import importlib
from typing import TYPE_CHECKING, Any

from hovercell._shadowing import refuse_if_hidden

refuse_if_hidden()

if TYPE_CHECKING:
    from hovercell import plot
    from hovercell.api import compare, load_scenario, run, validate
    from hovercell.reports import report
    from hovercell.results import Comparison, Result, load_result
    from hovercell.sweeps.api import sweep
    from scenarios.errors import HovercellWarning, InputError
    from scenarios.random_town import random_town
    from scenarios.scenario import Scenario
    from sim.plan import Dispatch, Grant, Job, Plan, Step
    from sim.problem import Limits, Planner, Problem
    from sim.score import Score
    from sim.sorties import Sortie, plan_from_sorties
    from sim.violations import Violation

__version__ = "0.1.0"

__all__ = [
    "Comparison",
    "Dispatch",
    "Grant",
    "HovercellWarning",
    "InputError",
    "Job",
    "Limits",
    "Plan",
    "Planner",
    "Problem",
    "Result",
    "Scenario",
    "Score",
    "Sortie",
    "Step",
    "Violation",
    "compare",
    "load_result",
    "load_scenario",
    "plan_from_sorties",
    "plot",
    "random_town",
    "report",
    "run",
    "sweep",
    "validate",
]

# Names load on first use, so that the command line starts, and heeds Ctrl-C, before the heavy imports.
_HOMES = {
    "hovercell.api": ("compare", "load_scenario", "run", "validate"),
    "hovercell.results": ("Comparison", "Result", "load_result"),
    "hovercell.sweeps.api": ("sweep",),
    "hovercell.reports": ("report",),
    "scenarios.errors": ("HovercellWarning", "InputError"),
    "scenarios.random_town": ("random_town",),
    "scenarios.scenario": ("Scenario",),
    "sim.plan": ("Dispatch", "Grant", "Job", "Plan", "Step"),
    "sim.problem": ("Limits", "Planner", "Problem"),
    "sim.score": ("Score",),
    "sim.sorties": ("Sortie", "plan_from_sorties"),
    "sim.violations": ("Violation",),
}


def __getattr__(name: str) -> Any:
    if name == "plot":
        return importlib.import_module("hovercell.plot")
    for home, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(home), name)
    raise AttributeError(f"module 'hovercell' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
