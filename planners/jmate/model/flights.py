"""List every flight that a battery allows."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from energy.battery import TOLERANCE_WH
from planners.jmate.model.instance import ALOFT, NONE, Flights
from sim.problem import Problem
from sim.state import UavState


class _Leg(NamedTuple):
    """A flight's way out or its way back."""

    site: int
    slots: int
    energy_wh: float


class _Route(NamedTuple):
    """A way out and a way back, which a flight joins by any number of covered slots."""

    origin: int
    group: int
    area: int
    lead_slots: int
    destination: int
    back_slots: int
    is_way_home: bool
    legs_wh: float
    cover_wh: float
    level_wh: float


def list_flights(problem: Problem, groups: Sequence[UavState], nearest: int | None) -> Flights:
    """The flights from and to each area's `nearest` sites, or all in range. `groups` has a UAV of each start group."""
    table = np.array([*_routes(problem, groups, nearest)], float).reshape(-1, len(_Route._fields))
    origin, group, area, lead, destination, back, is_way_home = table[:, :7].astype(np.int64).T
    legs_wh, cover_wh, level_wh = table[:, 7:].T
    longest = np.floor((level_wh + TOLERANCE_WH * 0.999 - legs_wh) / cover_wh)
    lengths = np.clip(longest, -1, np.maximum(problem.slots - lead - back, -1)).astype(np.int64) + 1
    lengths[area == NONE] = 1
    route = np.repeat(np.arange(len(table)), lengths)
    cover_slots = np.arange(len(route)) - np.repeat(lengths.cumsum() - lengths, lengths)
    slots = (lead + back)[route] + cover_slots
    enters, used_wh = origin[route] == ALOFT, legs_wh[route] + cover_slots * cover_wh[route]
    exempt_slots = enters * np.where(is_way_home[route] & (cover_slots == 0), slots, lead[route])
    flights = Flights(
        origin=origin[route],
        group=group[route],
        area=np.maximum(area[route], 0),
        lead_slots=lead[route],
        cover_slots=cover_slots,
        destination=destination[route],
        slots=slots,
        exempt_slots=exempt_slots,
        counted_slots=slots - exempt_slots,
        first_start=np.where(destination[route] == ALOFT, problem.slots - slots, 0),
        last_start=np.where(enters, 0, problem.slots - slots),
        energy_wh=np.minimum(used_wh, np.maximum(level_wh[route], 0.0)),
        cost=problem.sortie_cost * ~enters + problem.wear_per_kwh / 1000 * used_wh,
    )
    grounded = np.append(0, (problem.max_airborne == 0).cumsum())
    may_fly = ~enters | (grounded[slots] == grounded[flights.exempt_slots])
    # One that starts aloft, or is still there as the horizon ends, may cover for less than the shortest cover.
    may_fly &= enters | (flights.destination == ALOFT) | (cover_slots >= problem.min_cover_slots)
    return Flights._make(column[may_fly & (flights.first_start <= flights.last_start)] for column in flights)


def _routes(problem: Problem, groups: Sequence[UavState], nearest: int | None) -> Iterator[_Route]:
    index, usable_wh = {site: s for s, site in enumerate(problem.bases)}, problem.battery_wh - problem.reserve_wh

    def leg(site: str, origin: str, destination: str) -> _Leg:
        return _Leg(
            index[site], problem.flight_slots(origin, destination), problem.energy_wh("MOV", origin, destination)
        )

    def rest_of_flight(uav: UavState) -> _Leg:
        if not (uav.origin and uav.place):
            return _Leg(ALOFT, 0, 0.0)
        share = uav.slots_left / problem.flight_slots(uav.origin, uav.place)
        return _Leg(ALOFT, uav.slots_left, share * problem.energy_wh("MOV", uav.origin, uav.place))

    for number, uav in enumerate(groups):
        if uav.place in index and uav.slots_left:
            _, slots, rest_wh = rest_of_flight(uav)
            level_wh = uav.battery_wh - problem.reserve_wh
            yield _Route(ALOFT, number, NONE, slots, index[uav.place], 0, True, rest_wh, 1.0, level_wh)
    for a, area in enumerate(problem.areas if groups else ()):
        sites, cover_wh = problem.sites_in_range(area)[:nearest], problem.energy_wh("COV", area, area)
        sites = [site for site in sites if problem.energy_wh("MOV", area, site) <= usable_wh + TOLERANCE_WH]
        stays_aloft = [] if problem.closed else [_Leg(ALOFT, 0, 0.0)]
        backs = [leg(site, area, site) for site in sites] + stays_aloft
        for out, back in product([leg(site, site, area) for site in sites], backs):
            legs_wh = out.energy_wh + back.energy_wh
            yield _Route(out.site, NONE, a, out.slots, back.site, back.slots, False, legs_wh, cover_wh, usable_wh)
        for number, uav in enumerate(groups):
            if uav.place == area or (uav.place is None and not problem.closed):
                home = [step.destination for step in problem.way_home(uav.id)[-1:] if step.destination in index]
                out, level_wh = rest_of_flight(uav), uav.battery_wh - problem.reserve_wh
                for back in backs + [leg(site, area, site) for site in home if site not in sites]:
                    is_home, legs_wh = back.site in map(index.get, home), out.energy_wh + back.energy_wh
                    yield _Route(ALOFT, number, a, out.slots, *back[:2], is_home, legs_wh, cover_wh, level_wh)
