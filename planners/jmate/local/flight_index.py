"""Find a flight by its area, its two ends and its length, and the sites and areas that are in range of each other."""

from typing import Any, NamedTuple

import numpy as np
from numpy import uint64 as at
from numpy.typing import NDArray

from planners.jmate.jit import inlined
from planners.jmate.model.instance import ALOFT, NONE, Instance
from radio.network import Bools, Ints

Records = NDArray[Any]
Record = Any


def records(shape: int | tuple[int, ...], ints: str = "", floats: str = "", bools: str = "") -> Records:
    """Zeros with these fields. One record is one pointer to compiled code, and lies in one or two cache lines."""
    kinds = (floats, np.float64), (ints, np.int32), (bools, np.bool_)
    return np.zeros(shape, np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True))


class FlightIndex(NamedTuple):
    """A flight's ends are *places*: the sites, then aloft as the horizon ends, then aloft in each start group."""

    flights: Records
    sites: int
    longest: int
    """The most slots that a flight covers."""
    number: NDArray[np.int32]
    """[area, place]: its number among the area's places, or NONE."""
    areas: Records
    routes: Records
    """For each area and pair of its places, the flights of each length, which are numbered in a row."""
    in_range: Bools
    """[area, site]"""
    area_sites: Ints
    site_areas: Ints
    """In each row, how many are in range, and then which."""


def places_of(instance: Instance) -> tuple[Ints, Ints]:
    """Each flight's origin and destination as places."""
    flights, sites = instance.flights, instance.bases
    origin = np.where(flights.origin == ALOFT, sites + 1 + flights.group, flights.origin)
    return origin, np.where(flights.destination == ALOFT, sites, flights.destination)


def flight_index_of(instance: Instance) -> FlightIndex:
    """The index of an instance's flights."""
    flights, (origin, destination) = instance.flights, places_of(instance)
    table = records(len(origin), "lead_slots slots exempt_slots first_start last_start", "energy_wh cost")
    for name in table.dtype.fields or ():
        table[name] = getattr(flights, name)
    is_used = np.zeros((instance.areas, instance.bases + 1 + len(instance.starts.site)), bool)
    is_used[flights.area, origin] = is_used[flights.area, destination] = True
    number, areas = np.where(is_used, is_used.cumsum(axis=1) - 1, NONE), records(instance.areas, "places first_route")
    areas["places"] = places = is_used.sum(axis=1)
    areas["first_route"] = (places**2).cumsum() - places**2
    route = areas["first_route"][flights.area] + number[flights.area, destination]
    route += number[flights.area, origin] * places[flights.area]
    flown, first, count = np.unique(route, return_index=True, return_counts=True)
    routes = records((places**2).sum(), "flight shortest lengths")
    routes["flight"][flown], routes["shortest"][flown], routes["lengths"][flown] = (
        first,
        flights.cover_slots[first],
        count,
    )
    in_range = np.zeros((instance.areas, instance.bases), bool)
    in_range[flights.area[flights.origin != ALOFT], flights.origin[flights.origin != ALOFT]] = True
    lists = _listed(in_range), _listed(in_range.T)
    longest = int(flights.cover_slots.max(initial=0))
    return FlightIndex(table, instance.bases, longest, number.astype(np.int32), areas, routes, in_range, *lists)


def _listed(chosen: Bools) -> Ints:
    """For each row, how many columns are chosen, and then those columns."""
    count = chosen.sum(axis=1)
    return np.ascontiguousarray(
        np.column_stack([count, np.argsort(~chosen, axis=1, kind="stable")[:, : count.max() + 1]])
    )


@inlined
def longest_flight(index: FlightIndex, sortie: Record, cover_slots: int) -> tuple[int, int]:
    """The longest flight on a sortie's route that covers at most so many slots, and how many it covers; or NONE."""
    area = index.areas[at(sortie.area)]
    origin, destination = (
        index.number[at(sortie.area), at(sortie.origin)],
        index.number[at(sortie.area), at(sortie.destination)],
    )
    if origin == NONE or destination == NONE:
        return NONE, 0
    route = index.routes[at(area.first_route + origin * area.places + destination)]
    more = min(cover_slots - route.shortest, route.lengths - 1)
    return (route.flight + more if more >= 0 else NONE), route.shortest + more
