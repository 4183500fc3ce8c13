"""A searcher's portfolio: ever slower anneals from the latest duals, each followed by simulated annealing."""

import time
from typing import Any

import numpy as np

from planners.jmate.exact.charging import recharge
from planners.jmate.local.cooling import Cooling
from planners.jmate.model.resume import resumed
from planners.jmate.model.schedule import Schedule, objective
from planners.jmate.parallel.messages import Routed
from planners.jmate.parallel.shared import Shared
from planners.jmate.parallel.warm_start import WarmStart
from planners.jmate.params import LOCAL, SEARCH
from planners.jmate.search.annealing import Temper, anneal, reanneal, roll
from planners.jmate.search.price_directed import PriceDirected

_COOLING_SHARE, _SENDING_S = 0.98, 0.15
"""A run ends early enough for its plan to be dispatched and sent."""


class Searcher:
    """Each call of `search` makes one attempt. Its work is counted in sweeps of the whole horizon."""

    def __init__(self, shared: Shared) -> None:
        self._shared, self._random = shared, np.random.default_rng(shared.job.seed)
        self._search = PriceDirected(shared.instance, self._random, shared.listen)
        self._cooling = Cooling(shared.instance, self._random, shared.listen)
        self._sweep_proposals = LOCAL.sweep_proposals * shared.instance.uavs * shared.instance.slots
        # The prover joins when the first, rough anneals have long been made.
        self._starts, self._cooled_sweeps = (len(SEARCH.first_sweeps) - 1) * (shared.job.role == "prover"), 0
        self._sweep_s, self._recharge_gain, self._work = 0.0, np.inf, LOCAL.first_work
        self._temper, self._temper_earned = Temper(), -np.inf

    @property
    def sweeps(self) -> int:
        """The work done so far."""
        return self._search.swept_slots // self._shared.instance.slots + self._cooled_sweeps

    def carry_on(self, earlier: list[WarmStart]) -> None:
        """Offer what is left of earlier plans, and improve the best a little at a time."""
        shared, search = self._shared, self._search
        for old in earlier:
            if schedule := resumed(old.instance, old.schedule, shared.instance):
                shared.offer(search.dispatch_for(schedule, shared.await_duals()) if search.has_dispatch else schedule)
        for work in LOCAL.warm_work:
            if shared.schedule:
                self._cool(shared.schedule, work, 0.4)

    def search(self) -> None:
        """Start afresh, and then work on the best plan, unless the first prices have been overtaken."""
        shared, first = self._shared, SEARCH.first_sweeps
        later, duals = max(self._starts + 1 - len(first), 0), shared.await_duals()
        sweeps = first[self._starts - later] * min(SEARCH.sweeps_growth ** min(later, 50), 1 + later)
        cooling_s = self._sweep_proposals * self._cooling.proposal_s
        fresh_s = (sweeps + SEARCH.settling_sweeps) * self._sweep_s + sweeps * LOCAL.fresh_work * cooling_s
        if self._seconds_left() > 1.5 * fresh_s:
            self._start_afresh(int(sweeps), later)
            if shared.duals is not duals and not later:
                return
        if not self._search.has_dispatch:
            self._cool_best(fresh_s)
        elif duals.is_guided:
            # Only anneals move the batteries and dark cells together with the flights.
            misses = 0
            while shared.routed.paths and misses < SEARCH.window_misses:
                misses += not self._improve()
            if shared.schedule:
                self._cool(shared.schedule, sweeps, self._pick(0.3, 0.6))

    def _cool_best(self, fresh_s: float) -> None:
        """Ever longer runs. One long run gains more than several short ones, so the last takes all the time left."""
        if not (schedule := self._shared.schedule):
            return
        most = LOCAL.most_proposals * (1 + (schedule.flight >= 0).sum()) / max(self._sweep_proposals, 1)
        work = usual = min(self._work, most)
        sweep_s, seconds = self._sweep_proposals * self._cooling.proposal_s, max(self._seconds_left(), 0)
        if sweep_s and seconds < (1 + LOCAL.work_growth) * work * sweep_s + fresh_s:
            work = 1.5 * seconds / sweep_s
        self._cool(schedule, work, self._pick(0.7, 1, 1.2) * min(work / usual, 1) ** 0.5)
        self._work = usual * (LOCAL.lone_growth if self._shared.job.role == "alone" else LOCAL.work_growth)

    @property
    def _gap(self) -> float:
        return self._shared.bound - self._shared.best

    def _seconds_left(self) -> float:
        return np.inf if self._shared.job.role == "alone" else self._shared.job.deadline - time.time()

    def _pick(self, *choices: Any) -> Any:
        return choices[self._random.integers(len(choices))]

    def _start_afresh(self, sweeps: int, later: int) -> None:
        """One anneal. After the first few, one setting is changed at random from those that have done best."""
        search, duals, began, before = self._search, self._shared.await_duals(), time.time(), self.sweeps
        # Anneals stay short until there is a guide, so that the first guide is taken up soon.
        self._starts += duals.is_guided or self._starts < len(SEARCH.first_sweeps) - 1
        search.start(duals)
        temper = self._temper._replace(growth=2.5 if sweeps < 20 else 1.5)
        if later:
            setting, choices = SEARCH.tempers[(later + self._shared.job.seed[1]) % len(SEARCH.tempers)]
            temper = temper._replace(**{setting: self._pick(*(c for c in choices if c != getattr(temper, setting)))})
        if temper.rolls:
            width = max(SEARCH.roll_width, search.longest_slots)
            schedule = roll(search, sweeps / width / SEARCH.roll_ahead, width, temper._replace(guide=temper.guide / 2))
        else:
            schedule = anneal(search, np.linspace(0, 1, sweeps), temper)
        self._sweep_s = (time.time() - began) / max(self.sweeps - before, 1)
        if schedule is None:
            return
        if (earned := objective(search.instance, schedule)) > self._temper_earned:
            self._temper, self._temper_earned = temper, earned
        if search.has_dispatch:
            self._shared.offer_paths(Routed(search.paths.copy(), earned))
        self._shared.offer(schedule)
        self._cool(schedule, sweeps * LOCAL.fresh_work, 0.6)

    def _cool(self, schedule: Schedule, sweeps: float, warmth: float) -> None:
        """Simulated annealing, for so much work or the time that is left. The wider the gap, the hotter it starts."""
        shared, search, duals = self._shared, self._search, self._shared.await_duals()
        duals = duals._replace(scale=search.scale_of(duals))
        gap = max(self._gap, 0) / max((schedule.flight >= 0).sum(), 1) / duals.scale
        heat, proposals = warmth * np.clip(gap, *LOCAL.heat_range), sweeps * self._sweep_proposals
        deadline = time.time() + _COOLING_SHARE * self._seconds_left() - _SENDING_S
        cooled = self._cooling.cool(schedule, duals, heat, proposals, deadline) if shared.instance.uavs else None
        self._cooled_sweeps += int(sweeps)
        # With no dispatch to set, exact charging gains less than a short run does in the same time.
        finish = self._finish if search.has_dispatch or sweeps >= LOCAL.first_work else shared.offer
        finish(search.dispatch_for(cooled, duals) if cooled else schedule)

    def _improve(self) -> bool:
        """Anneal a batch of windows, and keep each that makes the paths no worse. Returns whether that paid."""
        search, instance, duals = self._search, self._shared.instance, self._shared.await_duals()
        paths, before = self._shared.routed
        search.start(duals, paths, self._pick(0.0, 0.0, 0.5))
        best, earned, began = None, before, search.swept_slots
        while search.swept_slots < began + SEARCH.window_sweeps * instance.slots:
            width, heat = self._pick(2, 3, 5, 8) * search.longest_slots, self._pick(0.0, 0.3, 0.6)
            temper = Temper(self._pick(0.5, 1, 2), guide=self._pick(0.3, 1, 1), growth=2.0)
            schedule = reanneal(search, paths, width, np.linspace(heat, 1, int(14 * (1 - heat))), temper)
            if schedule and (value := objective(instance, schedule)) > earned - 1e-9:
                best, earned, paths = schedule, value, search.paths.copy()
            if self._seconds_left() < SEARCH.settling_sweeps * self._sweep_s:
                break
        # Pinned ends can leave trips that no longer serve any purpose.
        search.restart(paths, whole := search.window(0, instance.slots, is_pinned=True))
        if (schedule := search.best_replies(whole)) and (value := objective(instance, schedule)) > earned + 1e-9:
            best, earned, paths = schedule, value, search.paths.copy()
        self._shared.offer_paths(Routed(paths, earned))
        if best and earned > before:
            self._shared.offer(best)
            self._cool(best, SEARCH.window_sweeps * LOCAL.fresh_work / 2, 0.3)
        self._shared.listen()
        return earned - before > SEARCH.window_gain * self._gap > 0

    def _finish(self, schedule: Schedule) -> None:
        """Offer a schedule, and again with its charging set exactly if that may make it the best, and matters."""
        shared, earned = self._shared, objective(self._shared.instance, schedule)
        matters = self._recharge_gain >= SEARCH.recharge_gain * min(self._gap, abs(earned))
        may_lead = earned + 2 * self._recharge_gain > shared.best
        shared.offer(schedule)
        if matters and may_lead and (exact := recharge(shared.instance, schedule)):
            gain = objective(shared.instance, exact) - earned
            self._recharge_gain = gain if self._recharge_gain == np.inf else max(self._recharge_gain, gain)
            shared.offer(exact)
