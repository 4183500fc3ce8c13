"""Rank the sorties that a UAV could fly next, by what each gains for the time that it takes."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from energy.battery import TOLERANCE_WH
from planners.rota import Rota
from radio.network import Bools, Floats, Ints
from sim.sorties import Sortie

_MOST_LENGTHS = 8
"""How many lengths of cover are tried."""
_OTHER_LANDINGS = 2
"""How many of an area's nearest sites with chargers are tried, besides the one of take-off."""


class Routes(NamedTuple):
    """The ways to fly out from one place, cover an area and land. Each array has an entry a route."""

    area: Ints
    landing: list[str]
    out_slots: Ints
    out_wh: Floats
    back_slots: Ints
    back_wh: Floats


def routes_from(rota: Rota, uav: str, site: str, takeoff: int, landings: Mapping[str, Sequence[str]]) -> Routes | None:
    """The routes from a site to the areas of `landings`, which has each one's sites, nearest first."""
    problem, rows = rota.problem, []
    index = {area: a for a, area in enumerate(problem.areas)}
    usable_wh = problem.battery_wh - problem.reserve_wh + TOLERANCE_WH / 2
    for area, sites in landings.items():
        first, out_wh = rota.model.flight_out(uav, site, area, takeoff)
        for landing in dict.fromkeys([site, *[*filter(rota.calendar.can_charge, sites)][:_OTHER_LANDINGS]]):
            back_wh = problem.energy_wh("MOV", area, landing)
            if out_wh + back_wh * problem.closed + problem.energy_wh("COV", area, area) <= usable_wh:
                out_slots, back_slots = first - max(takeoff, 0), problem.flight_slots(area, landing)
                rows.append((index[area], landing, out_slots, out_wh, back_slots, back_wh))
    if not rows:
        return None
    areas, sites, *legs = zip(*rows, strict=True)
    return Routes(np.array(areas), list(sites), *map(np.array, legs))


class Outlook(NamedTuple):
    """What a ranking needs to know, from one slot on."""

    slot: int
    gains: Floats
    """[slot, route]: what covering its area would earn."""
    covered: Bools
    """[slot, route]: where another UAV does so already."""
    recharge_wh: Floats
    """[route]: what its landing site would put back in a slot."""
    cost_per_wh: Floats
    """[route]"""
    has_relief: bool
    """Whether the site has another UAV."""


class Choice(NamedTuple):
    """A sortie, and what it is expected to gain in each slot of the time that it takes."""

    rate: float
    sortie: Sortie
    area: int
    covers: range
    gains: Floats
    """What it expects of each slot that it covers."""


def best_sortie(
    rota: Rota, uav: str, site: str, routes: Routes, takeoffs: Ints, battery_wh: Floats, outlook: Outlook
) -> Choice | None:
    """The best over all routes, lengths and `takeoffs`, at each of which the UAV would have `battery_wh`.

    A sortie's time runs from `outlook.slot`, so waiting counts. It is that of whichever is scarcer:

        max(until landing ÷ pilots, until full again ÷ UAVs)

    Where the best is worth a wait, one that fits into the wait goes first, if it covers for half of its time.
    """
    problem, now, aloft = rota.problem, outlook.slot, takeoffs[0] < 0
    cover_wh = problem.energy_wh("COV", problem.areas[0], problem.areas[0])
    horizon = problem.slots - now
    # Arrays are [route, take-off, length], and slots count from now.
    leaves = (np.maximum(takeoffs, 0) - now)[:, None]
    out_slots, out_wh, back_slots, back_wh, recharge_wh, cost_per_wh = (
        each[:, None, None] for each in (*routes[2:], outlook.recharge_wh, outlook.cost_per_wh)
    )
    first, last = leaves + out_slots, len(outlook.gains)
    spare_wh = battery_wh[:, None] - problem.reserve_wh + TOLERANCE_WH / 2 - out_wh
    pilots_until = np.array([[rota.air.free_until(range(now + slot, now + last)) - now] for slot in leaves[:, 0]])
    longest = np.minimum((spare_wh - back_wh) // cover_wh, pilots_until - back_slots - first).astype(np.int64)
    steps = min(_MOST_LENGTHS, max(int(longest.max()), 1))
    length = -(-longest * np.arange(1, steps + 1) // steps)
    least = 1 if aloft else rota.least_cover
    length = np.minimum(np.maximum(length, least), longest)
    used_wh, lands = out_wh + length * cover_wh + back_wh, first + length + back_slots
    if not problem.closed:
        # Under the open boundary it may stay out to the end.
        rest = horizon - first
        rest = rest * ((rest * cover_wh <= spare_wh) & (pilots_until >= horizon))
        length, used_wh = np.dstack([length, rest]), np.dstack([used_wh, out_wh + rest * cover_wh])
        lands = np.dstack([lands, first + rest])

    rows = np.arange(len(routes.area))[:, None, None] * (last + 1)
    begins, ends = rows + np.minimum(first, last), rows + np.minimum(np.maximum(first + length, 0), last)

    def summed(by_slot: np.ndarray) -> Floats:
        totals = np.zeros((len(routes.area), last + 1))
        totals[:, 1:] = by_slot.T.cumsum(axis=1)
        return totals.take(ends) - totals.take(begins)

    full = lands + (problem.battery_wh - battery_wh[:, None] + used_wh) / recharge_wh
    possible = (length >= least) & (summed(outlook.covered) == 0)
    if problem.boundary == "closed":
        possible &= lands + np.ceil(used_wh / problem.slot_charge_wh - 1e-9) <= horizon
    gain = summed(outlook.gains) - cost_per_wh * used_wh - problem.sortie_cost * (not aloft)
    pilots = max(1, problem.max_airborne[now : now + last].max())
    time = np.maximum(lands / pilots, np.minimum(full, horizon) / len(problem.uavs))
    # Of sorties that gain as much and end together, the one that is least in the air wins.
    rate = np.where(possible & (gain > 0), gain / np.maximum(time + 1e-9 * (lands - leaves), 1e-9), 0.0)
    best = np.unravel_index(rate.argmax(), rate.shape)
    if not (best_rate := float(rate[best])):
        return None
    in_the_wait = rate * ((lands if outlook.has_relief else full) <= leaves[best[1], 0])
    in_the_wait *= length >= out_slots + back_slots
    route, takeoff, _ = best = np.unravel_index(in_the_wait.argmax(), rate.shape) if in_the_wait.any() else best
    area, start = int(routes.area[route]), int(first[route, takeoff, 0])
    covers, gains = range(start, start + int(length[best])), outlook.gains[:, route]
    # Not every time and length was tried, so there may be slots at either end that gain nothing.
    while len(covers) > least and not aloft and gains[covers[0]] <= 0:
        covers = covers[1:]
    while len(covers) > least and gains[covers[-1]] <= 0 and lands[best] > start + length[best]:
        covers = covers[:-1]
    takeoff_slot = int(takeoffs[takeoff]) + covers.start - start
    sortie = Sortie(uav, site, problem.areas[area], takeoff_slot, len(covers), routes.landing[route])
    return Choice(best_rate, sortie, area, range(now + covers.start, now + covers.stop), gains[covers])
