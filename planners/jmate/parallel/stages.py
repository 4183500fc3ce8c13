"""What a worker does, and in which order. A lone worker counts work, never time, so it always goes the same way."""

import time
from collections.abc import Callable, Iterator
from itertools import count
from queue import Empty, SimpleQueue

import numpy as np

from planners.jmate.bound.lagrangian import Bounder
from planners.jmate.exact.charging import recharge
from planners.jmate.exact.milp import IntegerModel, Outcome
from planners.jmate.model.instance import Instance
from planners.jmate.model.moves import knots_of
from planners.jmate.model.relaxation import relax
from planners.jmate.model.schedule import Schedule, earnings
from planners.jmate.parallel.messages import Found, Job, Prices, Proved
from planners.jmate.search.diving import dive, leaning_to
from planners.jmate.search.price_directed import Negotiation
from planners.jmate.warm import warm_negotiation
from radio.network import Bools

_PIECES = 1, 1, 4, 8, 8, 16
"""Of the battery's worth, in the bound's first stages."""
_STEPS = 300, 900, 1200, 1800, 3000
_DIVING_STAGE = 2
_MOST_COLUMNS = 500_000
_CLOSED_WITHIN = 2e-7


class Search:
    def __init__(self, job: Job, post: Callable[[object], None], inbox: SimpleQueue[object]) -> None:
        self.job, self.instance, self.post, self.inbox = job, job.instance, post, inbox
        self.best, self.bound = job.floor, np.inf
        self.schedule: Schedule | None = None
        self.prices: Prices | None = None
        self.prices_are_new = False
        self.sweeps = 0

    def run(self) -> None:
        """Until the process is ended."""
        plans = self._plan()
        if self.job.role == "searcher":
            warm_negotiation()
            while True:
                next(plans)
        for stage, bounder in enumerate(self._prove()):
            if stage == _DIVING_STAGE:
                diver = bounder.copy()
            if stage < _DIVING_STAGE:
                self._quote(bounder.prices())
            elif stage % 2 == 0:
                self._quote(dive(diver, bounder.prices(), 20 + 5 * stage))
            if self.job.role == "alone" or stage >= len(_PIECES):
                next(plans)
            if stage >= _DIVING_STAGE:
                self._branch(bounder)

    def _quote(self, prices: Prices) -> None:
        self.prices, self.prices_are_new = prices, True
        if self.job.role == "prover":
            self.post(prices)

    def _listen(self) -> None:
        """Take in what other workers have found. A searcher waits for its first prices."""
        while True:
            try:
                message = self.inbox.get(block=self.prices is None)
            except Empty:
                return
            if isinstance(message, Prices):
                self._quote(message)
            elif isinstance(message, Found) and message.claimed > self.best:
                self.schedule, self.best = message

    def _offer(self, schedule: Schedule | None) -> None:
        if schedule is not None and (earned := earnings(self.instance, schedule)) > self.best + 1e-9:
            self.schedule, self.best = schedule, earned
            self.post(Found(schedule, earned))

    def _lower(self, bound: float) -> None:
        if bound < self.bound:
            self.bound = bound
            self.post(Proved(bound))

    def _plan(self) -> Iterator[None]:
        """Ever slower anneals, from new prices or near the best plan. In a crew, the last one fills the time."""
        random = np.random.default_rng(self.job.seed)
        negotiation = Negotiation(self.instance, random)
        sweep_s = finish_s = 0.0
        for stage in count():
            self._listen()
            assert self.prices
            prices, is_new, self.prices_are_new = self.prices, self.prices_are_new, False
            if self.schedule is not None and stage > 2 and not is_new and random.random() < 0.75:
                prices = leaning_to(self.schedule, prices, random.choice([0.1, 0.2, 0.4]))
                negotiation.adopt(self.schedule)
            sweeps, start = min(6 * 2 ** min(stage, 20), 30 + 8 * stage + stage**2 // 4), time.time()
            left_s = self.job.deadline - start - 1.5 * finish_s - 0.1
            fills = self.job.role != "alone" and stage > 0 and left_s < 2 * sweeps * sweep_s
            progress = _by_clock(left_s) if fills else np.linspace(0, 1, sweeps)
            done = negotiation.anneal(prices, progress, random.choice([0.15, 0.3, 0.5]) if stage > 3 else 0.4)
            self.sweeps += done
            annealed = time.time()
            schedule = negotiation.settle()
            self._offer(schedule)
            self._offer(recharge(self.instance, schedule, self.job.solver))
            sweep_s, finish_s = (annealed - start) / done, time.time() - annealed
            yield

    def _prove(self) -> Iterator[Bounder]:
        """Stages of ever more knots, and then more steps for as long as they pay."""
        instance, steps, unsettled = self.instance, 40.0, np.inf
        bounder = Bounder(instance, knots_of(instance, _PIECES[0]))
        for stage in count():
            knots = knots_of(instance, _PIECES[min(stage, len(_PIECES) - 1)])
            if len(knots) > len(bounder.knots) and _columns(instance, len(knots)) <= _MOST_COLUMNS:
                bounder = bounder.refined(knots)
            if stage < len(_PIECES) or unsettled > 0.01 * (self.bound - self.best):
                before, end = bounder.bound, bounder.steps + _STEPS[min(stage, len(_STEPS) - 1)]
                while bounder.steps < end:
                    bounder.improve(int(steps))
                    steps = min(steps * 1.1, 200)
                    self._lower(bounder.bound)
                unsettled = max(before - bounder.bound, abs(bounder.bound - bounder.estimate) / 3)
            yield bounder

    def _branch(self, bounder: Bounder) -> None:
        """Where few flights could still be in a better plan, search among them with whole numbers.

        A solve cannot be paused, so the size that it may have grows with the work that the anneals have had.
        """
        self._listen()
        instance, alone = self.instance, self.job.role == "alone"
        within = max(0.9 * self.job.gap * abs(self.best), _CLOSED_WITHIN)
        enough = self.best + within
        most_integers = 300 + (8 if alone else 20) * np.sqrt(self.sweeps)
        others = instance.slots * (instance.sites + instance.areas) / 4
        if others > most_integers:
            return
        allowed = bounder.flights_that_may_earn(enough)

        def solve(flights: Bools, pools: int) -> Outcome | None:
            if (flights.sum() + others) * pools > most_integers:
                return None
            model = IntegerModel(instance, relax(instance, knots_of(instance, 2)), flights, pools, self.job.solver)
            seconds = np.inf if alone else max(self.job.deadline - time.time() - 0.5, 0.1)
            outcome = model.solve(within, min(200 + self.sweeps, 2**30), seconds)
            if flights is allowed:
                self._lower(max(outcome.bound, enough))
            if outcome.schedule is not None:
                self._offer(recharge(instance, outcome.schedule, self.job.solver))
            return outcome

        pooled = solve(allowed, 1)
        if pooled and instance.uavs > 1:
            if pooled.flown is not None:
                solve(pooled.flown, instance.uavs)
            if pooled.finished and self.bound > self.best + 1.1 * within:
                solve(allowed, instance.uavs)


def _columns(instance: Instance, knots: int) -> float:
    """Roughly what a step of the bound costs: the charges between knots, and a share of pricing the flights."""
    charges = knots * (3 + knots * instance.slot_charge_wh / instance.usable_wh) / 2
    return instance.slots * (instance.sites * charges + knots * len(instance.flights.area) / 200)


def _by_clock(seconds: float) -> Iterator[float]:
    start = time.time()
    while (passed_s := time.time() - start) < seconds:
        yield passed_s / seconds
    yield 1.0
