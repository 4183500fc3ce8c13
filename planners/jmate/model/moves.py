"""The moves of the relaxed fleet: flights, stays and charges, at the battery levels where their worth can peak.

The relaxation values a parked UAV by a function of its battery that is linear between a few knots. A move's gain
is then piecewise linear in the levels before and after it, and peaks where one is on a knot or at a limit. So these
moves stand for all others: any real move is a mixture of them.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from planners.jmate.model.instance import ALOFT, Instance
from planners.jmate.model.schedule import NONE
from radio.network import Floats, Ints

_SAME = 1e-9


class Moves(NamedTuple):
    """Levels are shares of the usable battery. ALOFT as an origin or a destination enters or leaves the horizon."""

    flight: Ints
    origin: Ints
    destination: Ints
    slots: Ints
    first_start: Ints
    last_start: Ints
    level_before: Floats
    level_after: Floats


def knots_of(instance: Instance, pieces: int) -> Floats:
    """About so many pieces, a power of 2. Knots that lie whole charges below full give a much lower bound."""
    if pieces == 1:
        return np.array([0.0, 1.0])
    charge = instance.slot_charge_wh / instance.usable_wh
    step = charge * 2.0 ** np.round(np.log2(1 / (pieces * charge)))
    return np.append(0.0, np.arange(1, 1e-3, -step)[::-1])


def moves_of(instance: Instance, knots: Floats) -> Moves:
    """Those on the ground first, then the flights."""
    parts = zip(_on_the_ground(instance, knots), _flown(instance, knots), strict=True)
    return Moves._make(np.concatenate(part) for part in parts)


def matching(moves: Moves, finer: Moves) -> Ints:
    """For each move, the number of the same one among those for more knots, or NONE."""

    def keys(of: Moves) -> Iterator[tuple[float, ...]]:
        columns = of.flight, of.origin, of.destination, of.level_before.round(7), of.level_after.round(7)
        return zip(*(column.tolist() for column in columns), strict=True)

    numbers = {key: number for number, key in enumerate(keys(finer))}
    return np.array([numbers.get(key, NONE) for key in keys(moves)])


def _on_the_ground(instance: Instance, knots: Floats) -> Moves:
    end, most = instance.slots, instance.slot_charge_wh / instance.usable_wh
    charges = [(low, high) for low in knots for high in knots if low < high <= low + most + _SAME]
    charges += [(low, low + most) for low in knots if low + most < 1 and _between(low + most, knots)]
    charges += [(high - most, high) for high in knots if high > most and _between(high - most, knots)]
    rows = []
    for site in range(instance.sites):
        rows.append((NONE, ALOFT, site, 0, 0, 0, 1.0, 1.0))
        rows += [(NONE, site, ALOFT, 0, end, end, level, level) for level in ([1.0] if instance.closed else knots)]
        rows += [(NONE, site, site, 1, 0, end - 1, level, level) for level in knots]
        rows += [(NONE, site, site, 1, 0, end - 1, *levels) for levels in charges if instance.pads[site]]
    return Moves(*map(np.array, zip(*rows, strict=True)))


def _flown(instance: Instance, knots: Floats) -> Moves:
    flights = instance.flights
    used = flights.energy_wh[:, None] / instance.usable_wh
    before = np.hstack([np.broadcast_to(knots, (len(used), len(knots))), knots + used])
    possible = (before >= used - _SAME) & (before <= 1)
    possible[:, len(knots) :] &= _between(knots + used, knots)
    possible[flights.origin == ALOFT] = np.arange(2 * len(knots)) == len(knots) - 1
    flight, variant = np.nonzero(possible)
    level = before[flight, variant]
    same = flights.origin, flights.destination, flights.slots, flights.first_start, flights.last_start
    return Moves._make([flight, *(column[flight] for column in same), level, level - used[flight, 0]])


def _between(level: Floats, knots: Floats) -> np.ndarray:
    """Whether a level is on no knot."""
    return np.abs(np.asarray(level)[..., None] - knots).min(axis=-1) > _SAME
