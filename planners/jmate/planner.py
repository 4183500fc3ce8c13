"""The planner: sets the workers going, has the simulator judge what they find, and stops at the gap or the time."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Any, Literal

from pydantic import Field

from planners.bbsr import Bbsr
from planners.jmate.bound.a_priori import a_priori_bound
from planners.jmate.incumbent import Incumbent
from planners.jmate.model.size import MOST_FLIGHTS, keys_beyond_the_paper, nearest_sites, too_large
from planners.jmate.model.translate import instance_of, plan_of
from planners.jmate.parallel.messages import Found, Job, PaperJob, Proved, Role, Unmet
from planners.jmate.parallel.team import Team
from planners.jmate.params import Solver
from planners.mc_nes import MaxCoverage
from planners.nc import NoCoverage
from planners.triage import Triage
from planners.workers import Exited, cores
from scenarios.errors import InputError, warn
from sim.plan import Plan
from sim.problem import Limits, Problem

_MOST_USEFUL_THREADS = 4
_JUDGING_S_PER_STEP = 1e-5
_STARTING_S = 2.5
"""More than a worker takes to start, once it has been compiled."""


@dataclass(frozen=True)
class JMate:
    """Searches for the best plan, and proves how near the optimum it is."""

    solver: Solver = "highs"
    threads: Annotated[int, Field(ge=1, le=64)] | None = None
    seed: Annotated[int, Field(ge=0, lt=2**31)] = 0
    formulation: Literal["sorties", "paper"] = "sorties"
    extend: Callable[[Any], Any] | None = None

    def plan(self, problem: Problem, limits: Limits) -> Plan:
        """The best plan found within the limits, with a bound. Ctrl-C ends the search early."""
        deadline = time.monotonic() + limits.time_limit_s
        extension = None
        if self.extend:
            if self.formulation == "paper":
                raise InputError("formulation=paper takes no rows from extend. Leave one of the two options out.")
            # Late, since python-mip takes a while to import.
            from planners.jmate.extension import extension_of

            extension = extension_of(problem, self.extend, self.solver)
        if self.formulation == "paper" and (keys := keys_beyond_the_paper(problem)):
            raise InputError(f"formulation=paper does not model {keys}. Use the default formulation.")
        best = Incumbent(problem, limits, NoCoverage().plan(problem, limits), extension)
        try:
            with Team() as team:
                self._search(team, best, deadline)
        except KeyboardInterrupt:
            best.judge_pending()
            return replace(best.answer(), interrupted=True)
        return best.answer()

    def _start(self, team: Team, best: Incumbent, deadline: float) -> bool:
        """Set the workers going, if there is work that they can do. Returns whether their bounds will hold."""
        problem, limits = best.problem, best.limits
        threads = self.threads or min(limits.threads or cores(), _MOST_USEFUL_THREADS)
        ends = time.time() + deadline - time.monotonic()
        if problem.crews is not None:
            warn("J-MATE does not plan crews' jobs. It returns the best of the other planners' plans, with no bound.")
            return False
        if reason := too_large(problem, self.formulation):
            warn(f"J-MATE does not search, and returns the best of the other planners' plans: {reason}")
        if self.formulation == "paper":
            if not reason:
                team.hire_once()
                team.assign([PaperJob(problem, self.solver, self.seed, threads, limits.gap, ends)])
            return True
        searchers: list[Role] = ["searcher"] * (threads - 1)
        roles: list[Role] = [] if reason else ["prover", *searchers] if searchers else ["alone"]
        team.hire(roles)
        nearest = 1 if reason else nearest_sites(problem)
        instance = instance_of(problem, nearest)
        if best.extension:
            instance = replace(instance, user_rows=best.extension.rows)
        ends -= _JUDGING_S_PER_STEP * instance.uavs * instance.slots
        team.assign(
            [Job(instance, role, self.solver, (self.seed, n), limits.gap, ends) for n, role in enumerate(roles)]
        )
        best.translate = partial(plan_of, problem, instance)
        best.prove(a_priori_bound(instance))
        if nearest and not reason:
            warn(
                f"Over {MOST_FLIGHTS:,} flights are possible, so J-MATE uses only each area's {nearest} nearest "
                "sites, and its bound is loose. Lower uav.range_m or time.slots for a tight one."
            )
        return nearest is None

    def _search(self, team: Team, best: Incumbent, deadline: float) -> None:
        limits = best.limits
        bounds_hold = self._start(team, best, deadline)
        best.judge(best.plan)
        for planner in _other_planners(team, best, bounds_hold, deadline):
            # The simulator's own grants are never worse than another planner's.
            best.judge(replace(planner(), sells=True, grants=None))
        while (
            team.working
            and not team.is_stopped
            and not best.is_within_gap()
            and time.monotonic() < (last := deadline - best.judging_s)
        ):
            _take(team.next_message(min(best.judging_due, last) if best.pending else last), team, best, bounds_hold)
        if team.is_compiling and limits.time_limit_s > _STARTING_S and not best.is_within_gap():
            warn(
                "Time ran out while J-MATE was still compiling itself, which takes half a minute once. "
                "Run python -m planners.jmate.warm, or raise --time-limit."
            )
        team.stop()
        best.judge_pending()
        if best.found:
            team.answered(best.found.plan)


def _other_planners(team: Team, best: Incumbent, bounds_hold: bool, deadline: float) -> Iterator[Callable[[], Plan]]:
    """The planners whose plans are worth judging while the workers start, or all if there are no workers."""
    problem, limits = best.problem, best.limits
    yield partial(Bbsr().plan, problem, limits)
    if problem._scenario.uses_restoration_keys or not team.size:
        yield partial(Triage().plan, problem, limits)
    if not team.size:
        yield partial(MaxCoverage().plan, problem, limits)
        return
    # A team that carries an earlier plan on has by now sent a better one than MC-NES would make.
    while team.size > 1 and (message := team.next_message(0.0)) is not None:
        _take(message, team, best, bounds_hold)
    if not best.pending and not best.is_within_gap() and time.monotonic() < deadline - 2 * best.judging_s:
        # With no time, MC-NES builds only its first rotas.
        yield partial(MaxCoverage().plan, problem, replace(limits, time_limit_s=0.0))


def _take(message: object, team: Team, best: Incumbent, bounds_hold: bool) -> None:
    """Act on a worker's message, or on there being none."""
    if isinstance(message, Found):
        best.consider(message)
    elif isinstance(message, Proved) and bounds_hold:
        best.prove(message.bound)
    elif isinstance(message, Unmet):
        best.note_unmet(message.excess)
    elif isinstance(message, Exited):
        warn(f"A solver of J-MATE failed: {message}. The best plan so far stands.")
        team.stop()
    elif message is None:
        best.judge_pending()
