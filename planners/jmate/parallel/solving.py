"""When to hand a solver a part of a schedule: its charging and dispatch, or a window."""

from typing import TYPE_CHECKING

import numpy as np

from planners.jmate.model.objective import objective, user_excess
from planners.jmate.model.schedule import Schedule
from planners.jmate.model.user_rows import is_met
from planners.jmate.parallel.shared import Shared
from planners.jmate.params import SEARCH, WINDOWS
from radio.network import Floats

if TYPE_CHECKING:
    from planners.jmate.exact.windows import Window


class WindowSolver:
    """Its imports are late, since python-mip and SciPy take a while and a short search needs neither."""

    def __init__(self, shared: Shared, random: np.random.Generator) -> None:
        self._shared, self._random = shared, random
        self.solved = 0
        """The number of windows so far."""
        self._recharge_gain = np.inf
        self._penalty_factor, self._patience = WINDOWS.penalty, WINDOWS.misses

    def offer_recharged(self, schedule: Schedule) -> None:
        """Offer a schedule, and again with its charging set exactly if that may make it the best, and matters."""
        shared, earned = self._shared, objective(self._shared.instance, schedule)
        matters = self._recharge_gain >= SEARCH.recharge_gain * min(shared.gap, abs(earned))
        may_lead = earned + 2 * self._recharge_gain > shared.best
        shared.offer(schedule)
        if matters and may_lead and (exact := self._recharged(schedule)):
            gain = objective(shared.instance, exact) - earned
            self._recharge_gain = gain if self._recharge_gain == np.inf else max(self._recharge_gain, gain)
            shared.offer(exact)

    def _recharged(self, schedule: Schedule) -> Schedule | None:
        """The search has dispatched the sites that have no pads as well as a solver would."""
        from planners.jmate.exact.windows import no_slots

        return self._solve(schedule, no_slots(self._shared.instance, self._shared.instance.bases))

    def mend(self, schedule: Schedule) -> None:
        """Solve windows until the schedule meets the user's rows, unless it falls behind the best or is stuck."""
        shared, misses = self._shared, 0
        schedule = self._solve(schedule) or schedule
        shared.offer(schedule)
        while misses < WINDOWS.misses and shared.await_duals().is_guided:
            passed = np.maximum(user_excess(shared.instance, schedule), 0)
            if is_met(passed).all() or objective(shared.instance, schedule) < shared.best:
                return
            schedule = self._window(schedule)
            misses += (
                np.maximum(user_excess(shared.instance, schedule), 0).sum() > (1 - WINDOWS.mended_share) * passed.sum()
            )
        if misses and not shared.schedule:
            self._penalty_factor = min(WINDOWS.penalty * self._penalty_factor, WINDOWS.penalty**6)

    def improve(self) -> None:
        """Solve windows for as long as they pay. Each batch that does not makes the next one shorter."""
        shared, misses, solved = self._shared, 0, self.solved
        schedule = shared.schedule
        while schedule and misses < self._patience:
            before, schedule = self._merit(schedule), self._window(schedule)
            misses += not self._merit(schedule) - before > WINDOWS.gain * (shared.bound - before)
            if shared.schedule and shared.best > self._merit(schedule):
                schedule = shared.schedule
        self._patience = WINDOWS.misses if self.solved - solved > misses else max(self._patience // 2, 1)

    def _window(self, schedule: Schedule) -> Schedule:
        """The better of a schedule and of its solution in a random window, which is offered."""
        from planners.jmate.exact.neighbourhoods import draw_window

        shared = self._shared
        self.solved += 1
        found = self._solve(schedule, draw_window(shared.instance, schedule, shared.await_duals(), self._random))
        shared.offer(found)
        return found if found and self._merit(found) >= self._merit(schedule) else schedule

    def _merit(self, schedule: Schedule) -> float:
        passed = user_excess(self._shared.instance, schedule)
        return objective(self._shared.instance, schedule) - float(self._penalty() @ (passed * ~is_met(passed)))

    def _penalty(self) -> Floats:
        duals, instance = self._shared.await_duals(), self._shared.instance
        # An energy's row is in kWh, of which a covered slot may take only a small part.
        return self._penalty_factor * (duals.user + duals.scale * max(1000 / instance.usable_wh, 1) + 1e-6)

    def _solve(self, schedule: Schedule, window: "Window | None" = None) -> Schedule | None:
        from planners.jmate.exact.solvers import Effort
        from planners.jmate.exact.windows import solve_again

        shared, duals = self._shared, self._shared.await_duals()
        within = WINDOWS.within * duals.scale * (window.slots.sum() if window else 0) + 1e-9
        seconds = max(shared.seconds_left(), 0.1)
        if window and window.slots.any() and seconds < np.inf:
            seconds = min(seconds, WINDOWS.most_s)
        effort = Effort(within, seconds=seconds, nodes=WINDOWS.nodes)
        return solve_again(shared.instance, schedule, shared.job.solver, effort, window, self._penalty())
