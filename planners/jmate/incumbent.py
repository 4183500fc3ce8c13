"""What J-MATE would answer if it had to stop now."""

import math
import time
from collections.abc import Callable
from dataclasses import replace

from planners.jmate.parallel.messages import Found
from sim.metrics import relative_gap
from sim.plan import Plan
from sim.problem import Limits, Problem


class Incumbent:
    """The best plan that the simulator has accepted, and the lowest bound. Workers' claims wait in `pending`."""

    def __init__(self, problem: Problem, limits: Limits, plan: Plan) -> None:
        self.problem, self.limits, self.plan = problem, limits, plan
        self.objective, self.judging_s = -math.inf, 0.0
        self.judging_due = 0.0
        """By `time.monotonic`. Claims wait until then, so that judging them takes little from the workers."""
        self.bound: float | None = None
        self.found: Found | None = None
        """The best plan as a worker sent it."""
        self.pending: list[Found] = []
        self.translate: Callable[..., Plan] = lambda plan: plan

    def judge(self, plan: Plan, found: Found | None = None) -> None:
        """Simulate a plan, and keep it if it is feasible and the best so far."""
        start = time.monotonic()
        score = self.problem.score(plan)
        self.judging_s = time.monotonic() - start
        if score.feasible and score.objective > self.objective:
            self.plan, self.objective, self.found = plan, score.objective, found
            self.limits.progress(self.objective, self.bound)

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
        return self._is_near(self.objective)

    def _is_near(self, objective: float) -> bool:
        gap = relative_gap(objective, self.bound)
        return gap is not None and gap <= self.limits.gap

    def answer(self) -> Plan:
        """The plan, with the bound."""
        return replace(self.plan, bound=self.bound)
