"""When to hand a solver the programme with whole numbers."""

from typing import TYPE_CHECKING

import numpy as np

from planners.jmate.bound.lagrangian import LagrangianBound
from planners.jmate.parallel.shared import Shared
from planners.jmate.params import EXACT
from radio.network import Bools

if TYPE_CHECKING:
    from planners.jmate.exact.milp import Outcome


class Brancher:
    """Where few flights could still be in a better plan, it searches among them by branch and bound.

    It tries the pooled fleet with ever more breakpoints, and at last each UAV by itself. A solve cannot be paused, so
    the size and the nodes that it may have grow with the sweeps that the search has had.
    """

    def __init__(self, shared: Shared) -> None:
        self._shared, instance = shared, shared.instance
        self._models: list[int | None] = [*EXACT.pieces * (instance.uavs > 1), *[None] * len(EXACT.units_wh)]
        """The pooled fleet's numbers of pieces, and None for the exact problem in each unit."""
        self._others = instance.slots * (instance.sites + instance.areas) / 4
        self._switches = int(instance.power.switchable.sum())
        self._failed_nodes = 0

    @property
    def _within(self) -> float:
        shared = self._shared
        return max(
            EXACT.gap_share * shared.job.gap * abs(shared.best if shared.schedule else shared.bound),
            EXACT.closed_within,
        )

    def branch(self, relaxation: LagrangianBound, sweeps: int) -> None:
        """Solve the next models, until the gap is closed or one is too large or does not finish."""
        shared = self._shared
        shared.listen()
        while (
            (shared.schedule or len(shared.instance.user_rows.rhs))
            and self._models
            and self._nodes(0, sweeps)
            and shared.bound > shared.best + self._within / EXACT.gap_share
        ):
            enough, pieces = shared.best + self._within, self._models[0]
            allowed = relaxation.flights_that_may_earn(enough)
            nodes = self._nodes(int(allowed.sum()), sweeps, pieces is None)
            if nodes <= EXACT.retry_growth * self._failed_nodes:
                return
            outcome = self._solve(allowed, pieces, nodes)
            # Parking meets every rule but a user's, so without those a solver that finds no solution has erred.
            if outcome.bound > -np.inf or len(shared.instance.user_rows.rhs):
                shared.prove(max(outcome.bound, enough))
            if outcome.flown is not None and (few := self._nodes(int(outcome.flown.sum()), sweeps, True)):
                self._solve(outcome.flown, None, few)
            self._failed_nodes = 0 if outcome.finished else nodes
            if not outcome.finished:
                return
            del self._models[0]

    def _nodes(self, flights: int, sweeps: int, per_uav: bool = False) -> int:
        """How many nodes a model with so many flights may take: more if it is small, and none if it is too large."""
        uavs = self._shared.instance.uavs
        if not uavs and self._switches <= EXACT.most_switches:
            return 2**30
        room = (
            (EXACT.first_integers + EXACT.integers_growth * np.sqrt(sweeps))
            / (flights + self._others)
            / (max(uavs, 1) if per_uav else 1)
        )
        return int(min((EXACT.first_nodes + EXACT.nodes_per_sweep * sweeps) * room**4, 2**30)) * (room >= 1)

    def _solve(self, flights: Bools, pieces: int | None, nodes: int) -> "Outcome":
        # Late, since python-mip takes a while to import.
        from planners.jmate.exact.milp import solve_exactly, solve_pooled
        from planners.jmate.exact.solvers import Effort
        from planners.jmate.exact.windows import solve_again

        shared, instance, solver = self._shared, self._shared.instance, self._shared.job.solver
        shared.listen()
        # Under a time limit CBC would prove nothing. The planner stops it from outside.
        seconds = np.inf if solver == "cbc" else max(shared.seconds_left() - EXACT.sending_s, 0.1)
        effort = Effort(self._within, seconds=seconds, nodes=int(nodes))
        if pieces is not None:
            return solve_pooled(instance, flights, pieces, solver, effort)
        outcome = solve_exactly(instance, flights, solver, effort, EXACT.units_wh[-self._models.count(None)])
        if outcome.schedule is not None:
            # A solver's integers are whole only to its tolerance, and so its energies are a little out.
            shared.offer(solve_again(instance, outcome.schedule, solver, Effort(EXACT.closed_within)))
            shared.offer(outcome.schedule)
        return outcome
