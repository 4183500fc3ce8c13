"""A searcher's portfolio: ever slower anneals from the latest duals, in turn with windows of the best plan."""

import time
from typing import Any

import numpy as np

from planners.jmate.bound.duals import Duals
from planners.jmate.exact.charging import recharge
from planners.jmate.model.schedule import Schedule, objective
from planners.jmate.parallel.shared import Shared
from planners.jmate.params import SEARCH
from planners.jmate.search.annealing import Temper, anneal, reanneal, roll
from planners.jmate.search.price_directed import PriceDirected
from planners.jmate.search.shortest_path import Paths


class Searcher:
    """Each call of `search` makes one attempt."""

    def __init__(self, shared: Shared) -> None:
        self._shared, self._random = shared, np.random.default_rng(shared.job.seed)
        self._search = PriceDirected(shared.instance, self._random, shared.listen)
        self._duals: Duals | None = None
        self._starts = self._window_slots = 0
        self._sweep_s, self._windows_pay, self._recharge_gain = 0.0, False, np.inf
        self._temper, self._temper_earned = Temper(), -np.inf

    @property
    def sweeps(self) -> int:
        """The work done so far, in sweeps of the whole horizon."""
        return self._search.swept_slots // self._shared.instance.slots

    def search(self) -> None:
        """Work on windows of the best plan while that pays or is due its share. Otherwise start afresh."""
        shared, first = self._shared, SEARCH.first_sweeps
        shared.listen(needs_duals=True)
        later = max(self._starts + 1 - len(first), 0)
        sweeps = int(first[self._starts - later] * min(SEARCH.sweeps_growth ** min(later, 50), 1 + later))
        if self._sweep_s:
            sweeps = int(min(sweeps, 0.85 * self._seconds_left() / self._sweep_s - SEARCH.settling_sweeps))
        is_near = self._gap < SEARCH.near_gap * abs(shared.best)
        is_due = self._window_slots < SEARCH.window_share * self._search.swept_slots and shared.duals is self._duals
        if shared.paths and (self._windows_pay or sweeps < first[0] or (is_due and (later or not is_near))):
            self._improve(shared.paths)
        else:
            self._start_afresh(max(sweeps, first[0]), later)

    @property
    def _gap(self) -> float:
        return self._shared.bound - self._shared.best

    def _seconds_left(self) -> float:
        return np.inf if self._shared.job.role == "alone" else self._shared.job.deadline - time.time()

    def _pick(self, *choices: Any) -> Any:
        return choices[self._random.integers(len(choices))]

    def _start_afresh(self, sweeps: int, later: int) -> None:
        """One anneal. After the first few, one setting is changed at random from those that have done best."""
        search, duals, began, before = self._search, self._shared.duals, time.time(), self.sweeps
        assert duals
        self._duals, self._starts = duals, self._starts + 1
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
        if schedule and (earned := objective(search.instance, schedule)) > self._temper_earned:
            self._temper, self._temper_earned = temper, earned
        self._finish(schedule, search.paths.copy())
        self._sweep_s = (time.time() - began) / max(self.sweeps - before, 1)

    def _improve(self, paths: Paths) -> None:
        """Anneal a batch of windows, and keep each that makes the paths no worse."""
        search, instance, duals = self._search, self._shared.instance, self._shared.duals
        assert duals
        search.start(duals, paths, self._pick(0.0, 0.0, 0.5))
        best = first = search.schedule()
        before = earned = objective(instance, best)
        began = search.swept_slots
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
        self._window_slots += search.swept_slots - began
        self._windows_pay = earned - before > SEARCH.window_gain * self._gap
        if best is not first:
            self._finish(best, paths)

    def _finish(self, schedule: Schedule | None, paths: Paths) -> None:
        """Offer a schedule, with its charging set exactly if that may make it the best and matter for the gap."""
        if schedule is None:
            return
        shared, earned = self._shared, objective(self._shared.instance, schedule)
        matters = self._recharge_gain >= SEARCH.recharge_gain * min(self._gap, abs(earned))
        if (
            matters
            and earned + 2 * self._recharge_gain > shared.best
            and (exact := recharge(shared.instance, schedule))
        ):
            gain = objective(shared.instance, exact) - earned
            self._recharge_gain = gain if self._recharge_gain == np.inf else max(self._recharge_gain, gain)
            shared.offer(exact, paths)
        shared.offer(schedule, paths)
