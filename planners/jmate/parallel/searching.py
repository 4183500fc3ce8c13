"""A searcher's steps: ramps of the penalties, simulated annealing, and windows solved exactly."""

import time
from collections.abc import Sequence
from typing import Any

import numpy as np

from planners.jmate.local.cooling import Cooling
from planners.jmate.model.instance import Instance
from planners.jmate.model.resume import resumed
from planners.jmate.model.schedule import Schedule
from planners.jmate.model.user_rows import is_named
from planners.jmate.parallel.messages import BestPaths
from planners.jmate.parallel.shared import Shared
from planners.jmate.parallel.solving import WindowSolver
from planners.jmate.parallel.warm_start import WarmStart
from planners.jmate.params import LOCAL, SEARCH, WINDOWS
from planners.jmate.search.price_directed import PriceDirected
from planners.jmate.search.pruning import pruned
from planners.jmate.search.ramps import PenaltySchedule, ramp, ramp_window, roll


class Searcher:
    """Its work is counted in sweeps of the whole horizon."""

    def __init__(self, shared: Shared) -> None:
        instance, self._shared, self._random = shared.instance, shared, np.random.default_rng(shared.job.seed)
        self._search = PriceDirected(instance, self._random, shared.listen)
        self._cooling = Cooling(instance, self._random, shared.listen)
        self._solver = WindowSolver(shared, self._random)
        self.mend, self.solve_windows = self._solver.mend, self._solver.improve
        self.has_dispatch, self.has_user_rows = self._search.has_dispatch, len(instance.user_rows.rhs) > 0
        self.may_anneal = _annealing_sees_the_rows(instance)
        self.has_shared_service = not instance.service.is_by_links
        self.ramps_windows = self.has_dispatch and not self.has_shared_service
        """Whether windows of the best paths are worth ramping again."""
        self._sweep_proposals = LOCAL.sweep_proposals * instance.uavs * instance.slots
        # The prover joins when the first, rough ramps have long been made.
        self._ramps, self._annealed_sweeps = (len(SEARCH.first_sweeps) - 1) * (shared.job.role == "prover"), 0
        self._row_firmness = 1.0
        self._sweep_s, self._annealing_work = 0.0, LOCAL.first_work
        self._best_settings, self._best_settings_earned = PenaltySchedule(), -np.inf

    @property
    def sweeps(self) -> int:
        """The work done so far."""
        ramped = self._search.swept_slots // self._shared.instance.slots
        return ramped + self._annealed_sweeps + WINDOWS.sweeps * self._solver.solved

    @property
    def is_rough(self) -> bool:
        """Whether the next ramp is one of the first few, which are short."""
        return self._ramps < len(SEARCH.first_sweeps)

    @property
    def next_ramp_sweeps(self) -> float:
        """After the first few, each ramp is slower than the last."""
        later = max(self._ramps + 1 - len(SEARCH.first_sweeps), 0)
        return SEARCH.first_sweeps[self._ramps - later] * min(SEARCH.sweeps_growth ** min(later, 50), 1 + later)

    def pick(self, choices: Sequence[Any]) -> Any:
        """One at random."""
        return choices[int(self._random.integers(len(choices)))]

    def has_time_to_start_afresh(self) -> bool:
        """Whether a ramp and its polish would end well before the deadline."""
        return self._shared.seconds_left() > SEARCH.spare_time * self._fresh_s()

    def _fresh_s(self) -> float:
        sweeps, annealing_s = self.next_ramp_sweeps, self._sweep_proposals * self._cooling.proposal_s
        return (sweeps + SEARCH.settling_sweeps) * self._sweep_s + sweeps * LOCAL.fresh_work * annealing_s

    def resume(self, old: WarmStart) -> None:
        """Offer what is left of an earlier plan."""
        shared, search = self._shared, self._search
        if schedule := resumed(old.instance, old.schedule, shared.instance):
            shared.offer(search.dispatch_for(schedule, shared.await_duals()) if self.has_dispatch else schedule)

    def ramp(self) -> Schedule | None:
        """A fresh plan. After the first few, one setting is changed at random from those that have done best."""
        shared, search, began, before = self._shared, self._search, time.time(), self.sweeps
        duals, sweeps = shared.await_duals(), int(self.next_ramp_sweeps)
        settings = self._best_settings._replace(growth=SEARCH.settling_growth[sweeps >= SEARCH.long_ramp])
        search.start(duals)
        search.pricing.set_firmness(self._row_firmness)
        if not self.is_rough:
            turn = self._ramps + 1 - len(SEARCH.first_sweeps) + shared.job.seed[1]
            name, choices = SEARCH.variations[turn % len(SEARCH.variations)]
            settings = settings._replace(**{name: self.pick([c for c in choices if c != getattr(settings, name)])})
        # Ramps stay short until there is a guide, so that the first guide is taken up soon.
        self._ramps += duals.is_guided or self._ramps < len(SEARCH.first_sweeps) - 1
        # A rolling horizon takes many short sweeps, and priced rules cost as much in a short one.
        if settings.rolls and not (self.has_shared_service or self.has_user_rows):
            width = max(SEARCH.roll_width, search.longest_slots)
            schedule = roll(
                search, sweeps / width / SEARCH.roll_ahead, width, settings._replace(guide=settings.guide / 2)
            )
        else:
            schedule = ramp(search, np.linspace(0, 1, sweeps), settings)
        self._sweep_s = (time.time() - began) / max(self.sweeps - before, 1)
        if schedule is not None:
            if (earned := search.pricing.merit(schedule)) > self._best_settings_earned:
                self._best_settings, self._best_settings_earned = settings, earned
            if self.ramps_windows:
                # The price of passing a user's rows has moved on with the duals.
                shared.paths = shared.paths and shared.paths._replace(
                    earned=search.pricing.merit(shared.paths.schedule)
                )
                shared.offer_paths(BestPaths(search.paths.copy(), schedule, earned))
            shared.offer(self._pruned(schedule))
            if not shared.schedule and not self.may_anneal:
                self._row_firmness = min(self._row_firmness * SEARCH.row_hardening, SEARCH.most_row_firmness)
        return schedule

    def ramp_windows(self) -> tuple[Schedule | None, bool]:
        """Ramp a batch of windows of the best paths, and keep each that makes them no worse.

        Returns a better schedule if there is one, and whether the batch closed enough of the gap to be worth another.
        """
        shared, search, instance = self._shared, self._search, self._shared.instance
        duals, found = shared.await_duals(), shared.paths
        assert found
        search.start(duals, found.paths, self.pick(SEARCH.window_shares), found.schedule.dark)
        shared.paths = found = found._replace(earned=search.pricing.merit(found.schedule))
        best, before, began = None, found.earned, search.swept_slots
        while search.swept_slots < began + SEARCH.window_sweeps * instance.slots:
            width, first = self.pick(SEARCH.window_flights) * search.longest_slots, self.pick(SEARCH.window_progress)
            firmness, guide = self.pick(SEARCH.window_firmness), self.pick(SEARCH.window_guide)
            settings = PenaltySchedule(firmness, guide=guide, growth=SEARCH.window_growth)
            progress = np.linspace(first, 1, int(SEARCH.window_ramp * (1 - first)))
            schedule = ramp_window(search, found.paths, found.schedule.dark, width, progress, settings)
            if schedule and (earned := search.pricing.merit(schedule)) > found.earned - 1e-9:
                best, found = schedule, BestPaths(search.paths.copy(), schedule, earned)
            if shared.seconds_left() < SEARCH.settling_sweeps * self._sweep_s:
                break
        # Pinned ends can leave trips that no longer serve any purpose.
        search.restart(found.paths, whole := search.window(0, instance.slots, is_pinned=True), found.schedule.dark)
        if (schedule := search.best_replies(whole)) and (
            earned := search.pricing.merit(schedule)
        ) > found.earned + 1e-9:
            best, found = schedule, BestPaths(search.paths.copy(), schedule, earned)
        shared.offer_paths(found)
        if better := best if found.earned > before else None:
            shared.offer(self._pruned(better))
        shared.listen()
        return better, found.earned - before > SEARCH.window_gain * (shared.bound - max(shared.best, found.earned)) > 0

    def anneal_best(self) -> None:
        """Ever longer runs. One long run gains more than several short ones, so the last takes all the time left."""
        if not (schedule := self._shared.schedule):
            return
        most = LOCAL.most_proposals * (1 + (schedule.flight >= 0).sum()) / max(self._sweep_proposals, 1)
        work = usual = min(self._annealing_work, most)
        sweep_s, seconds = self._sweep_proposals * self._cooling.proposal_s, max(self._shared.seconds_left(), 0)
        if sweep_s and seconds < (1 + LOCAL.work_growth) * work * sweep_s + self._fresh_s():
            work = LOCAL.last_run_stretch * seconds / sweep_s
        self.anneal(schedule, work, self.pick(LOCAL.warmth_of_best) * min(work / usual, 1) ** 0.5)
        self._annealing_work = usual * (LOCAL.lone_growth if self._shared.job.role == "alone" else LOCAL.work_growth)

    def anneal(self, schedule: Schedule, sweeps: float, warmth: float) -> Schedule:
        """Simulated annealing, for so much work or the time that is left. The wider the gap, the hotter it starts."""
        shared, search, duals = self._shared, self._search, self._shared.await_duals()
        duals = duals._replace(scale=search.scale_of(duals))
        gap = max(shared.gap, 0) / max(int((schedule.flight >= 0).sum()), 1) / duals.scale
        heat, proposals = warmth * np.clip(gap, *LOCAL.heat_range), sweeps * self._sweep_proposals
        deadline = time.time() + LOCAL.time_share * shared.seconds_left() - LOCAL.sending_s
        cooled = self._cooling.cool(schedule, duals, heat, proposals, deadline) if shared.instance.uavs else None
        self._annealed_sweeps += int(sweeps)
        schedule = self._pruned(
            search.dispatch_for(cooled._replace(dark=schedule.dark, own=schedule.own), duals) if cooled else schedule
        )
        # With no dispatch to set, exact charging gains less than a short run does in the same time.
        if self.has_dispatch or sweeps >= LOCAL.first_work:
            self._solver.offer_recharged(schedule)
        else:
            shared.offer(schedule)
        return schedule

    def _pruned(self, schedule: Schedule) -> Schedule:
        """Where cells share the service, the searches see a sortie's worth only as it was, and may keep an idle one."""
        if not self.has_shared_service or self.has_user_rows:
            return schedule
        fewer = pruned(self._shared.instance, schedule)
        return schedule if fewer is schedule else self._search.dispatch_for(fewer, self._shared.await_duals())


def _annealing_sees_the_rows(instance: Instance) -> bool:
    """It prices only covering, and so cannot keep to a user's rows on energy or on UAVs in the air."""
    return not any(is_named(instance, name).any() for name in ("bought_kwh", "generated_kwh", "airborne"))
