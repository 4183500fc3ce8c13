"""The moves of the pooled fleet: flights, stays and charges, at the battery levels where their reduced cost can peak.

The relaxation values a parked UAV by a function of its battery that is linear between a few breakpoints. A move's
reduced cost is then piecewise linear in the levels before and after it, and peaks where one is on a breakpoint or at a
limit. So these moves stand for all others: any real move is a convex combination of them.
"""

from typing import NamedTuple

import numpy as np

from planners.jmate.model.instance import ALOFT, ANYWHERE, NONE, Instance
from radio.network import Bools, Floats, Ints

_SAME = 1e-9


class Moves(NamedTuple):
    """Levels are shares of the usable battery. A move from ALOFT enters the horizon, and one to ALOFT leaves it."""

    flight: Ints
    group: Ints
    """The start group of a move that enters the horizon; else NONE."""
    origin: Ints
    destination: Ints
    slots: Ints
    first_start: Ints
    last_start: Ints
    level_before: Floats
    level_after: Floats

    @property
    def charge(self) -> Floats:
        """What each adds to the battery."""
        return np.maximum(self.level_after - self.level_before, 0.0)


def breakpoints_of(instance: Instance, pieces: int) -> Floats:
    """About so many pieces, a power of 2. Breakpoints that lie whole charges below full give a much lower bound."""
    charge = instance.slot_charge_wh / instance.usable_wh
    step = charge * 2.0 ** np.round(np.log2(1 / (pieces * charge))) if pieces > 1 else 1.0
    return np.unique([instance.lowest_wh / instance.usable_wh, 0.0, *np.arange(1, 1e-3, -step)])


def breakpoints_around(instance: Instance, energy_wh: float) -> Floats:
    """Those just at and just under a flight's energy, and whole charges away from them.

    A UAV's value jumps where it can first make a flight. Without a breakpoint on each side, two UAVs that cannot and
    can would count as two that can.
    """
    charge, level = instance.slot_charge_wh / instance.usable_wh, energy_wh / instance.usable_wh
    charges = np.arange(-1 // charge, 1 // charge + 1)[:, None] * charge
    levels = (level - np.array([1e-6, 2.5e-3]) + charges).ravel()
    return levels[(levels > 1e-3) & (levels < 1 - 1e-3)]


def charge_sizes(instance: Instance, count: int) -> Floats:
    """So many equal steps up to the most that a slot's charge adds."""
    return np.arange(1, count + 1) / count * instance.slot_charge_wh / instance.usable_wh


def moves_of(instance: Instance, breakpoints: Floats, sizes: int = 1) -> Moves:
    """Those on the ground first, then the flights. Charges also come in so many `charge_sizes`."""
    parts = zip(
        _on_the_ground(instance, breakpoints, charge_sizes(instance, sizes)), _flown(instance, breakpoints), strict=True
    )
    return Moves._make(np.concatenate(part) for part in parts)


def _on_the_ground(instance: Instance, levels: Floats, sizes: Floats) -> Moves:
    end, most = instance.slots, instance.slot_charge_wh / instance.usable_wh
    pairs = [(low, high) for low in levels for high in levels if low < high <= low + most + _SAME]
    for size in sizes[sizes > 0]:
        pairs += [(low, low + size) for low in levels[_between(levels + size, levels) & (levels + size < 1)]]
        pairs += [(high - size, high) for high in levels[_between(levels - size, levels) & (levels - size > levels[0])]]
    starts = list(enumerate(zip(instance.starts.site, instance.starts.level_wh / instance.usable_wh, strict=True)))
    last_levels = [1.0] if instance.ends_full else levels
    rows = []
    for site in range(instance.bases):
        rows += [(NONE, g, ALOFT, site, 0, 0, 0, level, level) for g, (at, level) in starts if at in (site, ANYWHERE)]
        rows += [(NONE, NONE, site, ALOFT, 0, end, end, level, level) for level in last_levels]
        rows += [(NONE, NONE, site, site, 1, 0, end - 1, level, level) for level in levels]
        rows += [(NONE, NONE, site, site, 1, 0, end - 1, *pair) for pair in pairs if instance.pads[site]]
    return Moves(*map(np.array, zip(*rows, strict=True)))


def _flown(instance: Instance, levels: Floats) -> Moves:
    flights = instance.flights
    used = flights.energy_wh[:, None] / instance.usable_wh
    before = np.hstack([np.broadcast_to(levels, (len(used), len(levels))), levels + used])
    possible = (before >= used - _SAME) & (before <= 1)
    possible[:, len(levels) :] &= _between(levels + used, levels)
    enters = flights.origin == ALOFT
    before[enters] = instance.starts.level_wh[flights.group[enters], None] / instance.usable_wh
    possible[enters] = np.arange(2 * len(levels)) == 0
    flight, variant = np.nonzero(possible)
    level = before[flight, variant]
    same = flights.group, flights.origin, flights.destination, flights.slots, flights.first_start, flights.last_start
    return Moves._make([flight, *(column[flight] for column in same), level, level - used[flight, 0]])


def _between(level: Floats, breakpoints: Floats) -> Bools:
    """Whether a level is on no breakpoint."""
    return np.abs(np.asarray(level)[..., None] - breakpoints).min(axis=-1) > _SAME


def matching(keys: Floats, others: Floats) -> Ints:
    """For each row of `keys`, the number of an equal row of `others`, or NONE. It goes by a hash, and may err."""
    weights = np.random.default_rng(0).integers(2**62, size=keys.shape[1])
    hashes, other_hashes = ((rows * 1e6).round().astype(np.int64) @ weights for rows in (keys, others))
    order = np.append(np.argsort(other_hashes), NONE)
    found = order[np.searchsorted(other_hashes[order[:-1]], hashes)]
    return np.where(np.append(other_hashes, 0)[found] == hashes, found, NONE)


def flight_keys(instance: Instance) -> Floats:
    """[flight + 1, field]: what identifies a flight in any instance of one town. The last row stands for NONE."""
    flights = instance.flights
    fields = flights.group, flights.origin, flights.area, flights.cover_slots, flights.destination, flights.slots
    return np.vstack([np.column_stack(fields), np.full(len(fields), -1.0)])
