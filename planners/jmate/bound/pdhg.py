"""Compiled loops that improve the relaxation's prices, and turn any prices into a bound."""

from numpy import uint64 as at

from planners.jmate.jit import compiled
from radio.network import Floats, Ints


@compiled
def iterate(
    steps: int,
    start: Ints,
    row: Ints,
    value: Floats,
    worth: Floats,
    most: Floats,
    choice_start: Ints,
    rhs: Floats,
    x_step: Floats,
    y_step: Floats,
    x: Floats,
    y: Floats,
    work: Floats,
    row_work: Floats,
) -> None:
    """Reflected primal-dual hybrid gradient steps, anchored at the first point (Halpern). Overwrites x and y."""
    x_first, x_next, y_first, used = work[0], work[1], row_work[0], row_work[1]
    for step in range(steps):
        for j in range(len(x)):
            gain = worth[j]
            for k in range(at(start[j]), at(start[j + 1])):
                gain -= value[k] * y[at(row[k])]
            x_next[j] = x[j] + x_step[j] * gain
        for choice in range(len(choice_start) - 1):
            # The nearest point at which no follower exceeds its leader.
            leader, end = at(choice_start[choice]), at(choice_start[choice + 1])
            level = max(x_next[leader], 0.0)
            while True:
                weight = 1 / x_step[leader]
                total = x_next[leader] * weight
                for k in range(leader + at(1), end):
                    if x_next[k] > level:
                        total += x_next[k] / x_step[k]
                        weight += 1 / x_step[k]
                if total <= (level + 1e-12) * weight:
                    break
                level = total / weight
            x_next[leader] = level
            for k in range(leader + at(1), end):
                x_next[k] = min(x_next[k], level)
        last = step == steps - 1
        pull = 1 / (step + 2)
        for j in range(len(x)):
            moved = min(max(x_next[j], 0.0), most[j])
            reflected = 2 * moved - x[j]
            if reflected != 0:
                for k in range(at(start[j]), at(start[j + 1])):
                    used[at(row[k])] += value[k] * reflected
            x[j] = moved if last else reflected + pull * (x_first[j] - reflected)
        for i in range(len(y)):
            change = y_step[i] * (used[i] - rhs[i])
            y[i] = y[i] + change if last else (y[i] + 2 * change) * (1 - pull) + pull * y_first[i]
            used[i] = 0


@compiled
def price(
    start: Ints,
    row: Ints,
    value: Floats,
    first_start: Ints,
    last_start: Ints,
    group: Ints,
    y: Floats,
    gain: Floats,
    best_gain: Floats,
    best_move: Ints,
) -> None:
    """For each [group, start slot], the move that gains most at the prices y. `gain` is room for a slot each."""
    for move in range(len(group)):
        first, end = at(first_start[move]), at(last_start[move] + 1)
        for slot in range(first, end):
            gain[slot] = 0
        for k in range(start[move], start[move + 1]):
            offset, amount = at(row[k]), value[k]
            for slot in range(first, end):
                gain[slot] -= amount * y[offset + slot]
        own = at(group[move])
        for slot in range(first, end):
            if gain[slot] > best_gain[own, slot]:
                best_gain[own, slot] = gain[slot]
                best_move[own, slot] = move


@compiled
def pack(gain: Floats, slot_gain: Floats, best: Floats) -> None:
    """best[area, slot]: the most from sorties that do not overlap, from that slot on.

    gain[area, length - 1, slot] is a sortie's by its first covered slot; each covered slot adds its `slot_gain`.
    """
    areas, longest, slots = gain.shape
    for area in range(areas):
        for slot in range(slots - 1, -1, -1):
            most, covered = best[area, slot + 1], 0.0
            for extra in range(min(longest, slots - slot)):
                covered += slot_gain[area, slot + extra]
                most = max(most, gain[area, extra, slot] + covered + best[area, slot + extra + 1])
            best[area, slot] = most
