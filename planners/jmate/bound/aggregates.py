"""A two-level preconditioner for the flow of UAVs, by aggregation.

With diagonal steps alone, a small error in each of many slots adds up to a UAV that comes from nowhere, and the duals
take thousands of steps to notice. So the flow's rows are also summed over each site and block of slots, and that small
network's duals take an exact step.
"""

import numpy as np

from planners.jmate.bound.pdhg import Coarse
from planners.jmate.model.instance import ALOFT
from planners.jmate.model.moves import Moves
from planners.jmate.model.program import Program
from planners.jmate.params import BOUND
from radio.network import Floats, Ints


class Aggregates:
    """The `parked` rows of each site and block of slots, and then all `start` rows that lead to one site."""

    def __init__(self, program: Program, moves: Moves) -> None:
        start, parked = program.rows["start"], program.rows["parked"]
        slots, sites, _ = parked.shape
        blocks = min(max(BOUND.aggregates // sites, 1), slots)
        self._moves, self._first_row = moves, int(parked.min()) - len(start)
        self._of_node = (np.arange(slots) * blocks // slots)[:, None] * sites + np.arange(sites)
        home = np.zeros(len(start), np.int64)
        home[moves.group[moves.origin == ALOFT]] = moves.destination[moves.origin == ALOFT]
        self._of_group = blocks * sites + np.unique(home, return_inverse=True)[1]
        self._of_row = np.empty(len(start) + parked.size, np.uint32)
        self._of_row[start - self._first_row] = self._of_group
        self._of_row[parked - self._first_row] = self._of_node[..., None]

    def step(self, move: Ints, slot: Ints, x_step: Floats) -> Coarse:
        """The inverse of the network's Laplacian, in which each of these columns is an arc weighted by its step."""
        moves, count = self._moves, int(self._of_row.max()) + 1
        origin, destination = moves.origin[move], moves.destination[move]
        tail = np.where(origin == ALOFT, np.append(self._of_group, 0)[moves.group[move]], self._of_node[slot, origin])
        head = np.where(destination == ALOFT, count, self._of_node[slot + moves.slots[move], destination])
        arcs = np.bincount(tail * (count + 1) + head, x_step, (count + 1) ** 2).reshape(count + 1, count + 1)
        # UAVs that start aloft have no arc until their flights are priced in, and must take no step before.
        degree = (arcs + arcs.T).sum(axis=1)
        diagonal = degree + x_step.mean() * np.where(degree > 0, 1e-9, 1e9)
        laplacian = (np.diag(diagonal) - arcs - arcs.T)[:count, :count]
        return Coarse(
            self._first_row, self._of_row, BOUND.coarse_share * np.linalg.inv(laplacian), np.empty((2, count))
        )
