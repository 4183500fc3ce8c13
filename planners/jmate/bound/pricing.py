"""Compiled loops that price every move at given duals: the subproblem of column generation."""

from typing import NamedTuple

from numpy import uint64 as at

from planners.jmate.jit import compiled, subroutine
from planners.jmate.model.program import SparseColumns
from radio.network import Bools, Floats, Ints


class Templates(NamedTuple):
    """Each move's column for a start in slot 0, and when it may start."""

    matrix: SparseColumns
    objective: Floats
    first_start: Ints
    last_start: Ints
    airborne_slots: Ints
    """How many flyable slots in a row it needs."""
    flyable_slots: Ints
    """[slot]: how many there are."""
    thresholds: Floats
    """For the last rows, which are cuts: only what an entry has above this counts."""
    first_flow_row: int
    repeats: Bools
    """Whether a move is the last one's flight at another battery level, and so has its entries before that row."""


@compiled
def price(moves: Templates, group: Ints, lead: Ints, y: Floats, work: Floats, best: Floats, best_move: Ints) -> None:
    """For each [group, start slot + lead], the highest reduced cost of a move, and which move has it."""
    matrix, first_cut, shared, own = moves.matrix, len(y) - len(moves.thresholds), work[0], work[1]
    for move in range(len(group)):
        first, end = at(moves.first_start[move]), at(moves.last_start[move] + 1)
        if not moves.repeats[move]:
            needs = moves.airborne_slots[move]
            for slot in range(first, end):
                shared[slot] = 0.0 if moves.flyable_slots[slot] >= needs else -1e300
            _subtract(matrix, move, 0, moves.first_flow_row, y, shared, first, end)
        objective = moves.objective[move]
        for slot in range(first, end):
            own[slot] = shared[slot] + objective
        _subtract(matrix, move, moves.first_flow_row, first_cut, y, own, first, end)
        for k in range(matrix.start[move], matrix.start[move + 1]):
            if matrix.row[k] >= first_cut:
                row, cut, amount = at(matrix.row[k]), at(matrix.row[k] - first_cut), matrix.value[k]
                for slot in range(first, end):
                    own[slot] -= max(amount - moves.thresholds[cut + slot], 0.0) * y[row + slot]
        most, which = best[group[move], lead[move] :], best_move[group[move], lead[move] :]
        for slot in range(first, end):
            which[slot] = move if own[slot] > most[slot] else which[slot]
            most[slot] = max(own[slot], most[slot])


@subroutine
def _subtract(
    matrix: SparseColumns, move: int, low: int, high: int, y: Floats, total: Floats, first: at, end: at
) -> None:
    """For each start slot from `first` up to `end`, subtract the price of a move's entries in these rows."""
    for k in range(matrix.start[move], matrix.start[move + 1]):
        if low <= matrix.row[k] < high:
            row, amount = at(matrix.row[k]), matrix.value[k]
            for slot in range(first, end):
                total[slot] -= amount * y[row + slot]


@compiled
def repair(moves: Templates, parked: Ints, y: Floats) -> None:
    """Raise the duals of these moves' first nodes, from the last slot back, until none has a positive reduced cost."""
    matrix, first_cut = moves.matrix, len(y) - len(moves.thresholds)
    for slot in range(len(moves.flyable_slots) - 1, -1, -1):
        for move in parked:
            if not moves.first_start[move] <= slot <= moves.last_start[move]:
                continue
            reduced_cost, first, end = moves.objective[move], at(matrix.start[move]), at(matrix.start[move + 1])
            for k in range(first, end):
                row, amount = matrix.row[k] + slot, matrix.value[k]
                if row >= first_cut:
                    amount = max(amount - moves.thresholds[at(row - first_cut)], 0.0)
                reduced_cost -= amount * y[at(row)]
            if reduced_cost > 0:
                for k in range(first, end):
                    if moves.first_flow_row <= matrix.row[k] < first_cut and matrix.value[k] > 0:
                        y[at(matrix.row[k] + slot)] += reduced_cost


@compiled
def pack(sortie: Floats, covered: Floats, best: Floats) -> None:
    """Weighted interval scheduling: best[area, slot] is the most from sorties that do not overlap, from that slot on.

    sortie[area, length − 1, first covered slot] is a sortie's value, to which each slot adds covered[slot, area].
    """
    areas, longest, _ = sortie.shape
    slots = len(covered)
    for area in range(areas):
        for slot in range(slots - 1, -1, -1):
            most, of_slots = best[area, slot + 1], 0.0
            for extra in range(min(longest, slots - slot)):
                of_slots += covered[slot + extra, area]
                most = max(most, sortie[area, extra, slot] + of_slots + best[area, slot + extra + 1])
            best[area, slot] = most
