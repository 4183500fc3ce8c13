"""What a worker does, and in which order. A lone worker counts work, never time, so it always goes the same way."""

import time
from collections.abc import Iterator
from itertools import count
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from planners.jmate import warm
from planners.jmate.bound.duals import Duals, duals_of
from planners.jmate.bound.lagrangian import LagrangianBound
from planners.jmate.bound.master import Master
from planners.jmate.exact.charging import recharge
from planners.jmate.model.instance import Instance
from planners.jmate.model.moves import breakpoints_of
from planners.jmate.model.schedule import Schedule, objective
from planners.jmate.parallel.messages import Found, Job, Priced, Proved, Started
from planners.jmate.params import BOUND, EXACT
from planners.jmate.search.diving import dive
from planners.jmate.search.price_directed import PriceDirected
from radio.network import Bools

if TYPE_CHECKING:
    from planners.jmate.exact.milp import Outcome
    from planners.jmate.parallel.worker import Link


class WarmStart(NamedTuple):
    """What a worker keeps of one plan for the next."""

    master: Master
    schedule: Schedule | None


class Stages:
    """One worker's part in one plan."""

    def __init__(self, job: Job, link: "Link", kept: WarmStart | None) -> None:
        self.job, self.instance, self.link, self.kept = job, job.instance, link, kept
        self.best, self.bound = job.floor, np.inf
        self.schedule: Schedule | None = None
        self.duals: Duals | None = None
        self.relaxation: LagrangianBound | None = None
        self.sweeps = 0

    def warm_start(self) -> WarmStart | None:
        """What may speed up the next plan."""
        return WarmStart(self.relaxation.master, self.schedule) if self.relaxation else None

    def run(self) -> None:
        """Until the planner says stop."""
        role, plans = self.job.role, self._search()
        if role != "searcher":
            warm.compile_bound()
        if role != "prover":
            warm.compile_search()
        self.link.send(Started())
        while role == "searcher":
            next(plans)
        for stage, relaxation in enumerate(self._prove()):
            duals = duals_of(relaxation.master)
            if stage > 1 and stage % 2 == 0 and self.instance.uavs:
                duals = dive(relaxation, duals, 20 + 5 * stage)
            self.duals = duals
            if role == "prover":
                self.link.send(Priced(duals))
            if role == "alone" or stage >= len(BOUND.stages):
                next(plans)
            if stage > 1 or not self.instance.uavs:
                self._branch(relaxation)

    def _listen(self, wait: bool = False) -> None:
        """Take in what other workers have found, and leave if the job is over."""
        while (message := self.link.receive(wait and self.duals is None)) is not None:
            if isinstance(message, Priced):
                self.duals = message.duals
            elif isinstance(message, Found) and message.claimed > self.best:
                self.schedule, self.best = message

    def _offer(self, schedule: Schedule | None) -> None:
        if schedule is not None and (earned := objective(self.instance, schedule)) > self.best + 1e-9:
            self.schedule, self.best = schedule, earned
            self.link.send(Found(schedule, earned))

    def _lower(self, bound: float) -> None:
        if bound < self.bound:
            self.bound = bound
            self.link.send(Proved(bound))

    def _search(self) -> Iterator[None]:
        search = PriceDirected(self.instance, np.random.default_rng(self.job.seed), self._listen)
        for stage in count():
            self._listen(wait=True)
            assert self.duals
            search.start(self.duals)
            if stage % 2:
                search.roll(1 + stage / 2, 10)
            else:
                search.anneal(np.linspace(0, 1, min(6 * 2 ** min(stage, 20), 30 + 8 * stage + stage**2 // 4)))
            self.sweeps += 20
            schedule = search.settle()
            self._offer(schedule)
            self._offer(recharge(self.instance, schedule))
            yield

    def _prove(self) -> Iterator[LagrangianBound]:
        """Stages of ever more breakpoints, and then more steps for as long as they pay."""
        instance, unsettled = self.instance, np.inf
        self.relaxation = relaxation = LagrangianBound(instance, breakpoints_of(instance, 1))
        for stage in count():
            pieces, rounds = BOUND.stages[min(stage, len(BOUND.stages) - 1)]
            breakpoints = breakpoints_of(instance, pieces)
            if (
                len(breakpoints) > len(relaxation.master.breakpoints)
                and _columns(instance, len(breakpoints)) <= BOUND.most_columns
            ):
                relaxation.refine(breakpoints)
            if stage < len(BOUND.stages) or unsettled > 0.01 * (self.bound - self.best):
                before = relaxation.bound
                for _ in range(rounds):
                    self._listen()
                    relaxation.improve(BOUND.round_steps)
                    self._lower(relaxation.bound)
                unsettled = max(before - relaxation.bound, abs(relaxation.bound - relaxation.primal_objective) / 3)
            yield relaxation

    def _branch(self, relaxation: LagrangianBound) -> None:
        """Where few flights could still be in a better plan, search among them with whole numbers.

        A solve cannot be paused, so the size that it may have grows with the work that the search has had.
        """
        self._listen()
        instance, alone = self.instance, self.job.role == "alone"
        within = max(0.9 * self.job.gap * abs(self.best), EXACT.closed_within)
        enough = self.best + within
        most_integers = 300 + (8 if alone else 20) * np.sqrt(self.sweeps) if instance.uavs else np.inf
        others = instance.slots * (instance.sites + instance.areas) / 4
        if others > most_integers or self.bound <= enough:
            return
        from planners.jmate.exact.milp import IntegerModel

        allowed = relaxation.flights_that_may_earn(enough)

        def solve(flights: Bools, per_uav: bool) -> "Outcome | None":
            if (flights.sum() + others) * (instance.uavs if per_uav else 1) > most_integers:
                return None
            self._listen()
            seconds = np.inf if alone else max(self.job.deadline - time.time() - 0.5, 0.1)
            outcome = IntegerModel(instance, flights, per_uav).solve(
                self.job.solver, within, min(200 + self.sweeps, 2**30), seconds
            )
            if outcome.schedule is not None:
                self._offer(outcome.schedule)
                self._offer(recharge(instance, outcome.schedule))
            if flights is allowed:
                self._lower(max(outcome.bound, enough))
            return outcome

        pooled = solve(allowed, per_uav=False)
        if pooled and instance.uavs > 1:
            if pooled.flown is not None:
                solve(pooled.flown, per_uav=True)
            if pooled.finished and self.bound > self.best + 1.1 * within:
                solve(allowed, per_uav=True)


def _columns(instance: Instance, breakpoints: int) -> float:
    """Roughly what a step of the bound costs: the charges between breakpoints, and a share of pricing the flights."""
    charges = breakpoints * (3 + breakpoints * instance.slot_charge_wh / instance.usable_wh) / 2
    return instance.slots * (instance.sites * charges + breakpoints * len(instance.flights.area) / 200)
