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
        self._starts, self._start_s, self._window_slots = 0, 0.0, 0
        self._windows_pay = False

    @property
    def sweeps(self) -> int:
        """The work done so far, in sweeps of the whole horizon."""
        return self._search.swept_slots // self._shared.instance.slots

    def search(self) -> None:
        """Start afresh if the duals are new or it is that method's turn, and there is time. Else work on the best."""
        shared, began = self._shared, time.time()
        shared.listen(needs_duals=True)
        is_late = shared.job.role != "alone" and began + 1.5 * self._start_s > shared.job.deadline
        is_due = self._window_slots > SEARCH.window_share * self._search.swept_slots and not self._windows_pay
        is_near = shared.bound - shared.best < SEARCH.near_gap * abs(shared.best)
        is_due |= shared.duals is not self._duals or (is_near and self._starts < len(SEARCH.first_sweeps))
        if shared.paths is None or (is_due and not is_late):
            self._start_afresh()
            self._start_s = time.time() - began
        else:
            self._improve(shared.paths)

    def _pick(self, *choices: Any) -> Any:
        return choices[self._random.integers(len(choices))]

    def _start_afresh(self) -> None:
        search, duals, number = self._search, self._shared.duals, self._starts
        assert duals
        self._duals, self._starts = duals, number + 1
        search.start(duals)
        later = max(number + 1 - len(SEARCH.first_sweeps), 0)
        sweeps = int(SEARCH.first_sweeps[number - later] * min(SEARCH.sweeps_growth ** min(later, 50), 1 + later))
        temper = Temper(growth=2.5 if sweeps < 15 else 1.5)
        if later:
            temper = Temper(self._pick(0.5, 1, 1, 2), self._pick(0.2, 0.4, 0.4), self._pick(1, 1, 2))
        if later % 3 == 1:
            schedule = roll(search, sweeps / 15, max(10, search.longest_slots), Temper(guide=temper.guide / 2))
        else:
            schedule = anneal(search, np.linspace(0, 1, sweeps), temper)
        self._finish(schedule, search.paths.copy())

    def _improve(self, paths: Paths) -> None:
        """Anneal windows of the best paths for about as long as a short start afresh takes."""
        search, instance, duals = self._search, self._shared.instance, self._shared.duals
        assert duals
        search.start(duals, paths)
        best = first = search.schedule()
        before = earned = objective(instance, best)
        began = search.swept_slots
        while search.swept_slots < began + SEARCH.window_sweeps * instance.slots:
            width, heat = self._pick(2, 3, 5, 8) * search.longest_slots, self._pick(0.0, 0.3, 0.6)
            temper = Temper(self._pick(0.5, 1, 2), guide=self._pick(0.3, 1, 1), growth=2.0)
            schedule = reanneal(search, paths, width, np.linspace(heat, 1, int(14 * (1 - heat))), temper)
            if schedule and (value := objective(instance, schedule)) > earned - 1e-9:
                best, earned, paths = schedule, value, search.paths.copy()
            if time.time() + 0.5 > self._shared.job.deadline and self._shared.job.role != "alone":
                break
        self._window_slots += search.swept_slots - began
        self._windows_pay = earned - before > SEARCH.window_gain * (self._shared.bound - earned)
        if best is not first:
            self._finish(best, paths)

    def _finish(self, schedule: Schedule | None, paths: Paths) -> None:
        """Set the charging exactly, and offer the result."""
        if schedule is not None:
            self._shared.offer(recharge(self._shared.instance, schedule), paths)
            self._shared.offer(schedule, paths)
