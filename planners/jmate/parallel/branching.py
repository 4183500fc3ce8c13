"""When to hand a solver the programme with whole numbers."""

import time
from typing import TYPE_CHECKING

import numpy as np

from planners.jmate.bound.lagrangian import LagrangianBound
from planners.jmate.exact.charging import recharge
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
        self._models = [(False, pieces) for pieces in EXACT.pieces[: None if instance.uavs > 1 else 1]] + [(True, 2)]
        self._others = instance.slots * (instance.sites + instance.areas) / 4
        self._failed_nodes = 0

    @property
    def _within(self) -> float:
        return max(0.9 * self._shared.job.gap * abs(self._shared.best), EXACT.closed_within)

    def branch(self, relaxation: LagrangianBound, sweeps: int) -> None:
        """Solve the next models, until the gap is closed or one is too large or does not finish."""
        shared = self._shared
        shared.listen()
        while (
            shared.schedule
            and self._models
            and self._nodes(0, sweeps)
            and shared.bound > shared.best + 1.1 * self._within
        ):
            enough, (per_uav, pieces) = shared.best + self._within, self._models[0]
            allowed = relaxation.flights_that_may_earn(enough)
            nodes = self._nodes(allowed.sum(), sweeps, per_uav)
            if nodes <= 4 * self._failed_nodes:
                return
            outcome = self._solve(allowed, per_uav, pieces, nodes)
            shared.prove(max(outcome.bound, enough))
            if (
                outcome.flown is not None
                and outcome.schedule is None
                and (few := self._nodes(outcome.flown.sum(), sweeps, True))
            ):
                self._solve(outcome.flown, True, 2, few)
            self._failed_nodes = 0 if outcome.finished else nodes
            if not outcome.finished:
                return
            del self._models[0]

    def _nodes(self, flights: int, sweeps: int, per_uav: bool = False) -> int:
        """How many nodes a model with so many flights may take: more if it is small, and none if it is too large."""
        uavs = self._shared.instance.uavs
        if not uavs:
            return 2**30
        room = (
            (EXACT.first_integers + EXACT.integers_growth * np.sqrt(sweeps))
            / (flights + self._others)
            / (uavs if per_uav else 1)
        )
        return int(min((EXACT.first_nodes + EXACT.nodes_per_sweep * sweeps) * room**4, 2**30)) * (room >= 1)

    def _solve(self, flights: Bools, per_uav: bool, pieces: int, nodes: int) -> "Outcome":
        # Late, since python-mip takes a while to import.
        from planners.jmate.exact.milp import IntegerModel

        shared, job = self._shared, self._shared.job
        shared.listen()
        seconds = np.inf if job.role == "alone" else max(job.deadline - time.time() - 0.5, 0.1)
        outcome = IntegerModel(shared.instance, flights, per_uav, pieces).solve(
            job.solver, self._within, int(nodes), seconds
        )
        if outcome.schedule is not None:
            shared.offer(recharge(shared.instance, outcome.schedule))
            shared.offer(outcome.schedule)
        return outcome
