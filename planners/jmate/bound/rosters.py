"""The states of a few pilots, each flying one sortie at a time, and a dynamic programme for their best roster."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy import uint64 as at
from numpy.typing import NDArray

from planners.jmate.jit import compiled
from planners.jmate.model.instance import NONE
from radio.network import Bools, Floats, Ints


class Duty(NamedTuple):
    """What is left of a flight: so many slots on the way out, over a tracked area, and in all."""

    area: int
    """Its number among the tracked areas, or NONE once it covers none of them any more."""
    lead_slots: int
    cover_slots: int
    slots: int

    def a_slot_later(self) -> "Duty":
        """What is left then."""
        lead, cover = max(self.lead_slots - 1, 0), self.cover_slots - (self.lead_slots == 0)
        return Duty(self.area, lead, cover, self.slots - 1) if cover > 0 else Duty(NONE, 0, 0, self.slots - 1)

    def overlaps(self, other: "Duty") -> bool:
        """Whether both would cover one area at once."""
        end = min(self.lead_slots + self.cover_slots, other.lead_slots + other.cover_slots)
        return self.area == other.area != NONE and max(self.lead_slots, other.lead_slots) < end


class States(NamedTuple):
    """Every set of duties that can be under way at once, smallest first."""

    size_start: Ints
    """[pilots + 2]: where the sets of each size start."""
    covered: NDArray[np.uint8]
    """A bit for each tracked area that is covered."""
    later: NDArray[np.uint32]
    """The state a slot later."""
    launched: NDArray[np.uint32]
    """[state with a free pilot, kind of take-off]: the state with it added, or one past the last if it overlaps."""


def states_of(take_offs: Sequence[Duty], pilots: int, most: int) -> States | None:
    """The states that these take-offs lead to, or None if there are more than `most`."""
    idle, found, new = Duty(NONE, 0, 0, 0), set(take_offs), set(take_offs)
    while new := {duty.a_slot_later() for duty in new} - found - {idle}:
        found |= new
    duties = [idle, *sorted(found)]
    if len(duties) ** pilots >= 2**62 or len(duties) ** 2 > most:
        return None
    number = {duty: n for n, duty in enumerate(duties)}
    fits = ~np.array([[one.overlaps(other) for other in duties] for one in duties])
    by_size = [np.zeros((1, pilots), np.int16)]
    for _ in range(pilots):
        # A set lists its duties in rising order, after a 0 for each free pilot.
        may_add = fits[by_size[-1]].all(axis=1) & (np.arange(len(duties)) >= np.maximum(by_size[-1][:, -1:], 1))
        if sum(map(len, by_size)) + may_add.sum() > most:
            return None
        smaller, added = np.nonzero(may_add)
        by_size.append(np.column_stack([by_size[-1][smaller, 1:], added.astype(np.int16)]))
    sets, size_start = np.concatenate(by_size), np.cumsum([0, *map(len, by_size)])
    digits = len(duties) ** np.arange(pilots - 1, -1, -1)
    keys = sets @ digits

    def state_of(others: NDArray[np.int16]) -> NDArray[np.uint32]:
        wanted = np.sort(others, axis=1) @ digits
        place = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
        return np.where(keys[place] == wanted, place, len(keys)).astype(np.uint32)

    free = sets[: size_start[-2], 1:]
    launched = [state_of(np.column_stack([free, np.full(len(free), number[duty], np.int16)])) for duty in take_offs]
    bit = np.array([1 << duty.area if duty.area != NONE and not duty.lead_slots else 0 for duty in duties], np.uint8)
    later = np.array([0, *(number[duty.a_slot_later()] for duty in duties[1:])], np.int16)
    return States(size_start, np.bitwise_or.reduce(bit[sets], axis=1), state_of(later[sets]), np.column_stack(launched))


@compiled
def best_roster(
    states: States, pilots: Ints, take_off: Floats, service: Floats, values: Floats, choice: NDArray[np.int16]
) -> float:
    """The most that so many pilots in each slot can earn, from take_off[slot, kind] and service[slot, covered bits].

    `values` is two rows of minus infinity, one longer than the states. `choice[slot, state with a free pilot]` gets
    the best take-off, or NONE.
    """
    slots, kinds = take_off.shape
    values[slots % 2, 0] = 0.0
    for slot in range(slots - 1, -1, -1):
        now, then, end = values[slot % 2], values[1 - slot % 2], states.size_start[pilots[slot] + 1]
        for state in range(at(end)):
            now[state] = service[slot, states.covered[state]] + then[states.later[state]]
        for state in range(at(end), at(len(now))):
            now[state] = -np.inf
        for state in range(states.size_start[pilots[slot]] - 1, -1, -1):
            best, chosen = now[state], NONE
            for kind in range(kinds):
                total = take_off[slot, at(kind)] + now[states.launched[at(state), at(kind)]]
                chosen = kind if total > best else chosen
                best = max(best, total)
            now[state], choice[slot, state] = best, chosen
    return values[0, 0]


def follow(states: States, choice: NDArray[np.int16]) -> tuple[Bools, Ints]:
    """The best roster's take-offs by [slot, kind], and its covered bits in each slot."""
    taken, bits, state = np.zeros((len(choice), states.launched.shape[1]), bool), np.zeros(len(choice), np.int64), 0
    for slot, chosen in enumerate(choice):
        while state < len(chosen) and chosen[state] != NONE:
            taken[slot, chosen[state]] = True
            state = states.launched[state, chosen[state]]
        bits[slot], state = states.covered[state], states.later[state]
    return taken, bits
