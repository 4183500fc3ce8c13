"""A rota in which any full UAV relieves any area within its reach."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from energy.battery import TOLERANCE_WH, charge_slots
from planners.rota import Trip, homes, longest_trip, with_recharge
from sim.problem import Problem
from sim.sorties import PadCalendar, Sortie, sortie_wh


class Turn(NamedTuple):
    """An area's place in a chain."""

    first_cover_slots: int
    follows: str
    """The area whose UAVs are full again just as this one needs a relief."""


def staggered(problem: Problem) -> dict[str, Turn]:
    """String areas into chains in which each shares a site with the next, and takes over its UAVs.

    A UAV that covers for 6 slots is away for 9, say. So cutting the next area's first sortie to 3 slots makes its
    reliefs fall due as those UAVs are ready, and then 3 UAVs serve the 2 areas. A chain ends when it is back in step.
    """
    sites = {area: homes(problem, area) for area in problem.areas}
    # Areas with the fewest sites go first, or they would be left with no neighbour.
    order = sorted((area for area in sites if sites[area]), key=lambda area: len(sites[area]))
    rank = {area: place for place, area in enumerate(order)}
    left: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for area in order:
        for site in sites[area]:
            left[site][area] = None
    turns: dict[str, Turn] = {}
    for area in order:
        lag, chain = 0, {}
        while area not in turns and area not in chain:
            longest = problem.longest_cover(sites[area][0], area)
            chain[area] = lag % longest or longest
            for site in sites[area]:
                del left[site][area]
            used_wh = sortie_wh(problem, Sortie("", sites[area][0], area, 0, longest))
            if lag := (lag + 2 + charge_slots(used_wh, problem.slot_charge_wh)) % longest:
                neighbours = (next(iter(left[site])) for site in sites[area] if left[site])
                area = min(neighbours, key=rank.__getitem__, default=area)
        names = list(chain)
        turns |= {name: Turn(chain[name], names[place - 1]) for place, name in enumerate(names)}
    return turns


class SharedFleet:
    """Where a UAV landed is settled only when it is next wanted, which lets it change site at no cost in time."""

    def __init__(self, problem: Problem, turns: Mapping[str, Turn]) -> None:
        self.problem = problem
        self.turns = turns
        self.calendar = PadCalendar(problem)
        self.homes = {area: homes(problem, area) for area in problem.areas}
        self.unused = list(reversed(problem.uavs))
        self.trips: list[Trip] = []
        self.waiting: defaultdict[str, dict[int, int]] = defaultdict(dict)
        """By site: the UAVs' latest trips that could end there, each with the soonest that it could be full."""

    def rota(self) -> list[Trip]:
        areas = sorted((area for area in self.homes if self.homes[area]), key=lambda area: len(self.homes[area]))
        first_slot = 0 if self.problem.closed else -1
        due = dict.fromkeys(areas, first_slot)
        for slot in range(first_slot, self.problem.slots - 1):
            for area, turn in self.turns.items():
                if due[area] <= slot and (trip := self._reuse(area, slot, turn.follows)):
                    due[area] = self._fly(trip)
            for area in areas:
                if due[area] <= slot and (trip := self._reuse(area, slot) or self._launch(area, slot)):
                    due[area] = self._fly(trip)
        return self.trips

    def _fly(self, trip: Trip) -> int:
        """Book a trip. Returns the slot in which its relief should take off."""
        problem, sortie = self.problem, trip.sortie
        self.calendar.book(sortie.site, trip.charges)
        for site in self.homes[sortie.area]:
            used_wh = sortie_wh(problem, sortie._replace(landing_site=site))
            if used_wh <= problem.battery_wh - problem.reserve_wh + TOLERANCE_WH / 2:
                full_slot = sortie.landing_slot + 1 + charge_slots(used_wh, problem.slot_charge_wh)
                self.waiting[site][len(self.trips)] = full_slot
        self.trips.append(trip)
        return sortie.landing_slot - 1

    def _launch(self, area: str, slot: int) -> Trip | None:
        most = self.turns[area].first_cover_slots if slot <= 0 and area in self.turns else None
        for site in self.homes[area] if self.unused else ():
            if trip := longest_trip(self.problem, self.calendar, self.unused[-1], site, area, slot, most):
                self.unused.pop()
                return trip
        return None

    def _reuse(self, area: str, slot: int, last_area: str | None = None) -> Trip | None:
        problem, calendar = self.problem, self.calendar
        for site in self.homes[area]:
            for index, full_slot in self.waiting[site].items():
                last = self.trips[index]
                if full_slot > slot or last_area not in (None, last.sortie.area):
                    continue
                diverted = last.sortie._replace(landing_site=site)
                calendar.release(last.sortie.destination, last.charges)
                landed = with_recharge(problem, calendar, diverted, problem.slots)
                ready = landed.ready_slot <= slot
                if ready and (trip := longest_trip(problem, calendar, diverted.uav, site, area, slot)):
                    calendar.book(site, landed.charges)
                    self.trips[index] = landed
                    for other in self.homes[diverted.area]:
                        self.waiting[other].pop(index, None)
                    return trip
                calendar.book(last.sortie.destination, last.charges)
                if ready:
                    break  # It is the new sortie that does not fit, and so it would be for any UAV here.
                self.waiting[site][index] = landed.ready_slot
        return None
