"""Compiled loops that price every move at given duals: the subproblem of column generation."""

from typing import NamedTuple

from numpy import uint64 as at

from planners.jmate.jit import compiled
from planners.jmate.model.program import SparseColumns
from radio.network import Floats, Ints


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


@compiled
def price(moves: Templates, group: Ints, lead: Ints, y: Floats, work: Floats, best: Floats, best_move: Ints) -> None:
    """For each [group, start slot + lead], the highest reduced cost of a move, and which move has it."""
    matrix, first_cut = moves.matrix, len(y) - len(moves.thresholds)
    for move in range(len(group)):
        first, end = at(moves.first_start[move]), at(moves.last_start[move] + 1)
        objective, needs = moves.objective[move], moves.airborne_slots[move]
        for slot in range(first, end):
            work[slot] = objective if moves.flyable_slots[slot] >= needs else -1e300
        for k in range(matrix.start[move], matrix.start[move + 1]):
            offset, amount = at(matrix.row[k]), matrix.value[k]
            if matrix.row[k] < first_cut:
                for slot in range(first, end):
                    work[slot] -= amount * y[offset + slot]
            else:
                for slot in range(first, end):
                    work[slot] -= max(amount - moves.thresholds[offset - at(first_cut) + slot], 0.0) * y[offset + slot]
        own, own_move, offset = best[group[move]], best_move[group[move]], at(lead[move])
        for slot in range(first, end):
            if work[slot] > own[offset + slot]:
                own[offset + slot] = work[slot]
                own_move[offset + slot] = move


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
