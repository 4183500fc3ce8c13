"""What J-MATE would answer if it had to stop now."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from planners.jmate.model.user_rows import is_met
from planners.jmate.parallel.messages import Found
from radio.network import Floats
from scenarios.errors import InputError
from sim.metrics import relative_gap
from sim.plan import Plan
from sim.problem import Limits, Problem

if TYPE_CHECKING:
    from planners.jmate.extension import Extension

_MOST_NAMED = 8


class Incumbent:
    """The best plan that the simulator has accepted, and the lowest bound. Workers' claims wait in `pending`."""

    def __init__(self, problem: Problem, limits: Limits, plan: Plan, extension: "Extension | None") -> None:
        self.problem, self.limits, self.plan, self.extension = problem, limits, plan, extension
        self._least_excess: Floats | None = None
        """By how much the nearest plan passes each of the user's rows."""
        self.objective, self.judging_s = -math.inf, 0.0
        self.judging_due = 0.0
        """By `time.monotonic`. Claims wait until then, so that judging them takes little from the workers."""
        self.bound: float | None = None
        self.found: Found | None = None
        """The best plan as a worker sent it."""
        self.pending: list[Found] = []
        self.translate: Callable[..., Plan] = lambda plan: plan

    def judge(self, plan: Plan, found: Found | None = None) -> None:
        """Simulate a plan, and keep it if it is feasible, the best so far, and its tables meet the user's rows."""
        start = time.monotonic()
        score = self.problem.score(plan)
        self.judging_s = time.monotonic() - start
        if not score.feasible or score.objective <= self.objective:
            return
        if self.extension:
            self.note_unmet(excess := self.extension.excess(self.problem, score, found.plan.own if found else None))
            if not is_met(excess, share=1).all():
                return
        self.plan, self.objective, self.found = plan, score.objective, found
        self.limits.progress(self.objective, self.bound)

    def note_unmet(self, excess: Floats) -> None:
        """Keep by how much a plan passes the user's rows, if it is the nearest so far."""
        if self._least_excess is None or np.maximum(excess, 0).sum() < self._least_excess.sum():
            self._least_excess = np.maximum(excess, 0)

    def consider(self, found: Found) -> None:
        """Queue a worker's plan to be judged."""
        self.pending = sorted([*self.pending, found], key=lambda each: each.claimed)

    def judge_pending(self) -> None:
        """Best first, so that plans which were overtaken while they waited cost nothing."""
        while self.pending and (found := self.pending.pop()).claimed > self.objective + 1e-9:
            self.judge(self.translate(found.plan), found)
        self.pending, self.judging_due = [], time.monotonic() + 20 * self.judging_s

    def prove(self, bound: float) -> None:
        """Keep a bound if it is the lowest so far."""
        if bound < (math.inf if self.bound is None else self.bound):
            self.bound = bound
            if self.objective > -math.inf:
                self.limits.progress(self.objective, bound)

    def is_within_gap(self) -> bool:
        """Whether the search may stop."""
        if self.pending and self._is_near(self.pending[-1].claimed):
            self.judge_pending()
        return self._is_near(self.objective) or self.bound == self.objective == -math.inf

    def _is_near(self, objective: float) -> bool:
        gap = relative_gap(objective, self.bound) if objective > -math.inf else None
        return gap is not None and gap <= self.limits.gap

    def answer(self) -> Plan:
        """The plan, with the bound. Raises InputError if none meets the user's rows."""
        if self.extension and self._least_excess is not None and self.objective == -math.inf:
            unmet = [*dict.fromkeys(np.array(self.extension.names)[~is_met(self._least_excess, share=1)])]
            rows = ", ".join(unmet[:_MOST_NAMED]) + (
                f" and {len(unmet) - _MOST_NAMED:,} more" * (len(unmet) > _MOST_NAMED)
            )
            verdict = "It did not prove that there is none. Raise --time-limit, or loosen them."
            if self.bound == -math.inf:
                verdict = "It proved that there is none, so loosen them."
            raise InputError(
                f"J-MATE found no plan that meets the rows of extend: the nearest breaks {rows}. {verdict}"
            )
        return replace(self.plan, bound=self.bound)
