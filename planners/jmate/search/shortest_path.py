"""One UAV's best mission at quoted prices: a shortest path over slots, sites and battery levels.

Dynamic programming gives each node the most that can be earned from it on:

    value[t, s, b] = max( value[t + 1, s, b + g] − the price of charging g levels,
                          value[t + slots, destination, b − levels] + a flight's gain )

A flight's energy is rounded up to whole levels, so every path can be flown.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64 as at

from planners.jmate.jit import subroutine
from planners.jmate.model.instance import ALOFT, ANYWHERE, NONE, Instance
from planners.jmate.params import BLOCK, SEARCH
from planners.jmate.search.max_plus import Singles, max_plus
from radio.network import Bools, Floats, Ints

NEVER = np.float32(-1e30)
IN_FLIGHT = -2
"""In place of a flight's number, in each of its slots but the first."""

# The columns of `Graph.flights`.
AREA, LEAD, COVER, DESTINATION, SLOTS, EXEMPT, LEVELS = range(7)


class Graph(NamedTuple):
    """The nodes and their values. Its sites are the bases, and one more for being aloft as the horizon ends."""

    flights: Ints
    """[flight, column]. For one that enters the horizon, LEVELS is how far below full it lands."""
    cost: Floats
    entering_start: Ints
    """[start group + 1]: where each group's flights start in `entering`."""
    entering: Ints
    group: Ints
    """[UAV]"""
    start_site: Ints
    """[start group], as is the next."""
    start_level: Ints
    level_wh: float
    reserve: int
    """The level at which the battery holds just its reserve."""
    full: int
    values: Singles
    """By [slot, site, level], with as many NEVER before each site's levels as it has levels."""
    landing: int
    """Where the values for landing start. They differ only if a UAV can be under its reserve, which none may land."""
    counting: Ints
    """0, 1, 2 and so on."""
    offsets: Ints
    """Room to work, as is the next."""
    gains: Singles


class Candidates(NamedTuple):
    """The flights that may be taken, and what each earns besides its coverage."""

    start: Ints
    """[slot × sites + site]: where those from that node start."""
    flight: Ints
    gain: Floats


class Quotes(NamedTuple):
    """The prices that one UAV faces."""

    flying: Floats
    """[area and then the pilots, slot + 1]: running totals over the slots."""
    charge: Singles
    """[slot, site, levels gained]: negative where it costs."""


class Paths(NamedTuple):
    """The fleet's missions, by [UAV, slot]."""

    flight: Ints
    """The flight that starts, IN_FLIGHT, or NONE on the ground."""
    site: Ints
    """Where the UAV is as the slot starts, or in flight, where it will land."""
    level: Ints
    """As the slot starts."""
    gained: Ints

    def copy(self) -> "Paths":
        """A twin that shares no array."""
        return Paths._make(array.copy() for array in self)


def graph_of(instance: Instance) -> Graph:
    """The graph, with the values at the horizon's end."""
    flights, starts, sites = instance.flights, instance.starts, instance.bases
    lanes, steps = _levels(instance)
    level_wh, full = instance.usable_wh / steps, lanes - 1
    enters = flights.origin == ALOFT
    lack_wh = flights.energy_wh + enters * (instance.usable_wh - starts.level_wh[flights.group])
    levels = np.minimum(np.ceil(lack_wh / level_wh - 1e-9), steps).astype(np.int64)
    destination = np.where(flights.destination == ALOFT, sites, flights.destination)
    columns = flights.area, flights.lead_slots, flights.cover_slots, destination, flights.slots, flights.exempt_slots
    entering = np.flatnonzero(enters)[np.argsort(flights.group[enters], kind="stable")]

    copies, shape = 1 + (instance.lowest_wh < 0), (instance.slots + 1, sites + 1, 2, lanes)
    values = _aligned(copies * int(np.prod(shape)) + lanes)
    nodes = values[:-lanes].reshape(copies, *shape)
    lacking = np.arange(full, -1, -1)
    at_end = np.where(instance.ends_full & (lacking > 0), NEVER, -instance.refill_per_wh * level_wh * lacking)
    nodes[:, -1, :, 1] = at_end
    nodes[-1, -1, :, 1, : full - steps] = NEVER
    most = int(np.bincount(flights.origin[~enters]).max(initial=1))
    return Graph(
        flights=np.column_stack([*columns, levels]),
        cost=flights.cost,
        entering_start=np.searchsorted(flights.group[entering], np.arange(len(starts.site) + 1)),
        entering=entering,
        group=starts.group,
        start_site=starts.site,
        start_level=full - np.ceil((instance.usable_wh - starts.level_wh) / level_wh - 1e-9).astype(np.int64),
        level_wh=level_wh,
        reserve=full - steps,
        full=full,
        values=values,
        landing=(copies - 1) * int(np.prod(shape)),
        counting=np.arange(lanes),
        offsets=np.zeros(most, np.int64),
        gains=np.zeros(most, np.float32),
    )


def _levels(instance: Instance) -> tuple[int, int]:
    """How many levels there are, in whole blocks, and how many steps lie between the reserve and full.

    The steps are as fine as fit, or coarser where a slot's charge is then nearer a whole number of them.
    """
    share, span = instance.slot_charge_wh / instance.usable_wh, 1 - instance.lowest_wh / instance.usable_wh
    least, wanted = (np.ceil(span * levels / max(share, 1e-9) / BLOCK) for levels in SEARCH.levels_per_charge)
    lanes = BLOCK * int(max(min(least, 32), min(wanted, 3), np.ceil(8 * span / BLOCK)))
    most = int((lanes - 1) / span)
    steps = np.arange(most, most * 2 // 3, -1)
    lost = 1 - np.floor(steps * share + 1e-9) / np.maximum(steps * share, 1e-9) + 0.5 / steps
    return lanes, int(steps[lost.argmin()])


def _aligned(length: int) -> Singles:
    """An array of NEVER whose blocks start on cache lines."""
    room = np.full(length + BLOCK, NEVER, np.float32)
    start = -room.ctypes.data % 64 // room.itemsize
    return room[start : start + length]


@subroutine
def _node(graph: Graph, sites: int, slot: int, site: int) -> int:
    return (2 * (slot * (sites + 1) + site) + 1) * (graph.full + 1)


@subroutine
def next_landed(paths: Paths, uav: int, slot: int) -> int:
    """The first slot from this one on that the UAV does not start in flight."""
    while slot < paths.flight.shape[1] and paths.flight[uav, slot] == IN_FLIGHT:
        slot += 1
    return slot


@subroutine
def pin(graph: Graph, quotes: Quotes, paths: Paths, uav: int, slot: int) -> None:
    """Unless the horizon ends there, let only paths that meet the UAV's present one in `slot` have a value."""
    slots, sites, _ = quotes.charge.shape
    for site in range(sites * (slot < slots)):
        here = _node(graph, sites, slot, site)
        for level in range(graph.full + 1):
            graph.values[here + level] = (
                0 if site == paths.site[uav, slot] and level >= paths.level[uav, slot] else NEVER
            )
            graph.values[graph.landing + here + level] = graph.values[here + level] if level >= graph.reserve else NEVER


@subroutine
def _gain(graph: Graph, quotes: Quotes, flight: int, slot: int) -> float:
    """What a flight's coverage earns, less the price of its time in the air."""
    table, row = graph.flights, at(flight)
    area, first = at(table[row, AREA]), at(slot + table[row, LEAD])
    totals, pilots = quotes.flying, at(len(quotes.flying) - 1)
    covering = totals[area, first + at(table[row, COVER])] - totals[area, first]
    return covering + totals[pilots, at(slot + table[row, SLOTS])] - totals[pilots, at(slot + table[row, EXEMPT])]


@subroutine
def _list_flights(
    graph: Graph, candidates: Candidates, quotes: Quotes, allowed: Bools, slot: int, site: int, latest: int
) -> int:
    """Put in the graph's `offsets` and `gains` each candidate from a node, and return their number."""
    sites = quotes.charge.shape[1]
    first, end = candidates.start[slot * sites + site], candidates.start[slot * sites + site + 1]
    for k in range(at(end - first)):
        flight = candidates.flight[at(first) + k]
        row = graph.flights[at(flight)]
        destination = row[DESTINATION]
        there = _node(graph, sites, slot + row[SLOTS], destination)
        graph.offsets[k] = graph.landing + there - row[LEVELS]
        gain = candidates.gain[at(first) + k] + _gain(graph, quotes, flight, slot)
        graph.gains[k] = gain if allowed[at(destination)] and slot + row[SLOTS] <= latest else NEVER
    return end - first


@subroutine
def evaluate(
    graph: Graph, candidates: Candidates, quotes: Quotes, allowed: Bools, first: int, end: int, latest: int
) -> None:
    """Work out the values of the `allowed` sites from slot `first` up to `end`. Later values stand as they are.

    No flight may land after the `latest` slot.
    """
    values, lanes = graph.values, graph.full + 1
    _, sites, charges = quotes.charge.shape
    for slot in range(end - 1, first - 1, -1):
        for site in range(sites):
            if not allowed[site]:
                continue
            here, later = _node(graph, sites, slot, site), _node(graph, sites, slot + 1, site)
            count = _list_flights(graph, candidates, quotes, allowed, slot, site, latest)
            for lane in range(at(here), at(here + lanes)):
                values[lane] = NEVER
            for block in range(0, lanes, BLOCK):
                useful = min(charges, lanes - block)
                max_plus(values, here + block, later + block, graph.counting, quotes.charge[slot, site], useful)
                max_plus(values, here + block, block, graph.offsets, graph.gains, count)
            for lane in range(at(here), at(here + lanes * (graph.landing > 0))):
                values[at(graph.landing) + lane] = values[lane]
            for lane in range(at(graph.landing + here), at(graph.landing + here + graph.reserve)):
                values[lane] = NEVER


@subroutine
def trace(
    graph: Graph,
    candidates: Candidates,
    quotes: Quotes,
    allowed: Bools,
    paths: Paths,
    uav: int,
    slot: int,
    end: int,
    latest: int,
) -> None:
    """Follow the values from where the UAV is in `slot` until it has passed `end`, and write its path."""
    values, (_, sites, charges) = graph.values, quotes.charge.shape
    site, level = paths.site[uav, slot], paths.level[uav, slot]
    flight = NONE
    if slot == 0:
        site, flight = _best_start(graph, quotes, allowed, graph.group[uav], latest)
        level = graph.full if flight != NONE else graph.start_level[graph.group[uav]]
    while slot < end:
        gained = 0
        if flight == NONE:
            best, later = 2.0 * NEVER, _node(graph, sites, slot + 1, site) + level
            for more in range(min(charges, graph.full + 1 - level)):
                total = values[later + more] + quotes.charge[slot, site, more]
                if total > best:
                    best, gained = total, more
            for k in range(_list_flights(graph, candidates, quotes, allowed, slot, site, latest)):
                total = values[graph.offsets[k] + level] + graph.gains[k]
                if total > max(best, NEVER / 2):
                    best, gained, flight = total, 0, candidates.flight[candidates.start[slot * sites + site] + k]
        paths.flight[uav, slot], paths.site[uav, slot] = flight, site
        paths.level[uav, slot], paths.gained[uav, slot] = level, gained
        slot, level = slot + 1, level + gained
        if flight != NONE:
            site, level = graph.flights[flight, DESTINATION], level - graph.flights[flight, LEVELS]
            for _ in range(graph.flights[flight, SLOTS] - 1):
                paths.flight[uav, slot], paths.site[uav, slot], paths.gained[uav, slot] = IN_FLIGHT, site, 0
                slot += 1
            flight = NONE
    for later in range(slot, latest):
        paths.flight[uav, later], paths.site[uav, later] = NONE, site
        paths.level[uav, later], paths.gained[uav, later] = level, 0


@subroutine
def _best_start(graph: Graph, quotes: Quotes, allowed: Bools, group: int, latest: int) -> tuple[int, int]:
    """A site to start at and NONE, or a flight with which to enter the horizon and its destination."""
    values, sites = graph.values, quotes.charge.shape[1]
    best, start = 2.0 * NEVER, (0, NONE)
    for site in range(sites):
        may_start = graph.start_site[group] == site or (graph.start_site[group] == ANYWHERE and allowed[site])
        total = values[_node(graph, sites, 0, site) + graph.start_level[group]] + 0.0
        if may_start and total > best:
            best, start = total, (site, NONE)
    for flight in graph.entering[graph.entering_start[group] : graph.entering_start[group + 1]]:
        site = graph.flights[flight, DESTINATION]
        there = graph.landing + _node(graph, sites, graph.flights[flight, SLOTS], site) + graph.full
        total = values[there - graph.flights[flight, LEVELS]] + _gain(graph, quotes, flight, 0) - graph.cost[flight]
        if allowed[site] and graph.flights[flight, SLOTS] <= latest and total > best:
            best, start = total, (site, flight)
    return start
