"""The hindsight bound: J-MATE's bound on the relaxation of a day as flown."""

from dataclasses import replace
from typing import Any, NamedTuple

from hovercell.runs import FEASIBLE
from hovercell.runs.execute import execute_as_planned, make_plan
from hovercell.runs.planner_specs import resolve_planners
from scenarios.errors import warn
from scenarios.scenario import Scenario
from sim.hindsight import UnprovableError, relaxation
from sim.metrics import EQUAL_WITHIN
from sim.problem import Limits


class Hindsight(NamedTuple):
    """A proven limit on what any policy could earn on one seed's day, or why there is none."""

    bound: float | None
    error: str | None = None
    interrupted: bool = False

    @classmethod
    def prove(cls, scenario: Scenario, seed: int, limits: Limits) -> "Hindsight":
        """A bound that is cut short by the time limit is looser, and still holds."""
        try:
            relaxed = relaxation(scenario, seed)
        except UnprovableError as error:
            return cls(None, str(error))
        (jmate,) = resolve_planners(["jmate"], None)
        # A lone worker keeps nothing for later plans, which must not learn what this one knows.
        summary = execute_as_planned(relaxed, make_plan(relaxed, jmate, replace(limits, threads=1))).summary
        error_text = None
        if summary["bound"] is None:
            cause = summary["error"] or "it proved none in the time. Raise --time-limit"
            error_text = f"J-MATE gave no bound: {cause.removesuffix('.')}"
        return cls(summary["bound"], error_text, summary["interrupted"])

    def add_to(self, summary: dict[str, Any]) -> None:
        """Fill in a run's `hindsight_bound`, or its `hindsight_error`."""
        bound, error, objective = self.bound, self.error, summary["objective"]
        if bound is not None and summary["status"] in FEASIBLE:
            if bound < objective - EQUAL_WITHIN * max(1.0, abs(objective)):
                bound, error = None, f"{summary['planner']} earns {objective:.6f}, above J-MATE's claim of {bound:.6f}"
            else:
                bound = max(bound, objective)
        if error:
            warn(f"There is no hindsight bound: {error}.")
        summary |= {"hindsight_bound": bound, "hindsight_error": error}
