"""`--breakdown`: plan again without a resource, to learn what it adds."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from hovercell.runs.planner_specs import PlannerSpec, resolve_planners
from scenarios.errors import HovercellWarning
from scenarios.load import load
from scenarios.scenario import Scenario

WITHOUT_UAVS = "jmate-without-uavs"


def _no_uavs(scenario: Scenario) -> dict[str, Any]:
    drills = {"disturbances.failures": None} if scenario.disturbances else {}
    return {"fleet.size": 0, "fleet.start": None, **drills}


OVERRIDES: dict[str, Callable[[Scenario], dict[str, Any]]] = {WITHOUT_UAVS: _no_uavs}
"""By the name of each run of a breakdown, what takes its resource out of a scenario."""


def breakdown_specs(planner_specs: Sequence[PlannerSpec]) -> list[PlannerSpec]:
    """J-MATE under each of those names, with the options that it has among `planner_specs`."""
    jmate = next((each for each in planner_specs if each.name == "jmate"), None) or resolve_planners(["jmate"], None)[0]
    return [replace(jmate, name=name) for name in OVERRIDES]


def scenario_for(planner: str, scenario: Scenario) -> Scenario:
    """The scenario that a run of a comparison plans: its own, unless the run is one of a breakdown."""
    if planner not in OVERRIDES:
        return scenario
    # Its warnings were given when it was first loaded.
    with warnings.catch_warnings(action="ignore", category=HovercellWarning):
        return load(scenario, OVERRIDES[planner](scenario))
