"""Rotas: sorties with their recharges, booked against pads, power and pilots."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, partial
from typing import NamedTuple

from energy.battery import cover_slots
from sim.calendars import AirborneCalendar, Charges, ChargingCalendar
from sim.plan import Step
from sim.problem import Problem
from sim.sorties import Sortie, SortieModel

Homes = Mapping[str, Sequence[str]]
"""The sites from which each area is served, the preferred one first."""


class Trip(NamedTuple):
    """A sortie with its recharge."""

    sortie: Sortie
    covers: range
    landed_slot: int
    """The first slot on the ground."""
    battery_wh: float
    """At take-off."""
    charges: Charges
    ready_slot: int
    """The first slot in which the UAV is full again; past the horizon if it never is."""
    top_up: Charges
    """Charging before take-off, for the first sortie of a UAV that does not start full."""


def home_sites(problem: Problem) -> tuple[Homes, Homes]:
    """The sites from which each area is served: those with the fewest slots of flight, cheapest round trip first.

    Returns those that can recharge a UAV; and the same, followed by those that would strand it after one sortie.
    """
    calendar, safe, all_homes = ChargingCalendar(problem), {}, {}
    for area in problem.areas:
        sites = []
        for site in problem.sites_in_range(area):
            if problem.longest_cover(site, area) > 0:
                sites.append(site)
        sites.sort(key=lambda site: not calendar.can_charge(site))
        all_homes[area] = [s for s in sites if problem.flight_slots(s, area) == problem.flight_slots(sites[0], area)]
        safe[area] = [site for site in all_homes[area] if calendar.can_charge(site)]
    return safe, all_homes


class _Endurance(NamedTuple):
    """The slots that a battery covers without the flight back and with it, and the slots of that flight."""

    one_way: int
    round_trip: int
    flight_back: int


def _endurance(problem: Problem, battery_wh: float, out_wh: float, area: str, home: str) -> _Endurance:
    usable_wh, cover_wh = battery_wh - problem.reserve_wh, problem.energy_wh("COV", area, area)
    both_wh = out_wh + problem.energy_wh("MOV", area, home)
    one_way, round_trip = (cover_slots(usable_wh, flights_wh, cover_wh) for flights_wh in (out_wh, both_wh))
    return _Endurance(one_way, round_trip, problem.flight_slots(area, home))


class Rota:
    """Finds trips that fit the pads, the sites' power and the limit on UAVs aloft, and books them.

    Any subset of the UAVs of a rota can fly their trips without the others. `boundary` may be stricter than the
    problem's.
    """

    def __init__(self, problem: Problem, boundary: str, homes: Homes) -> None:
        self.problem, self.boundary, self.homes = problem, boundary, homes
        self.model = SortieModel(problem)
        self.calendar = ChargingCalendar(problem)
        self.air = AirborneCalendar(problem)
        self.first_takeoff = -1 if boundary == "open" and not self.model.starts else 0
        self.least_cover = max(1, problem.min_cover_slots)
        """The fewest slots that a sortie may cover after a take-off."""
        self._endurance = cache(partial(_endurance, problem))
        self.arrivals = {uav: self.model.arrival(uav) for uav in self.model.starts}

    def book(self, trip: Trip, count: int = 1) -> None:
        """Take a trip's pads, power and place in the air. A `count` of -1 gives them back."""
        sortie = trip.sortie
        self.calendar.book(sortie.destination, trip.charges, count)
        if trip.top_up:
            self.calendar.book(sortie.site, trip.top_up, count)
        if self.air.limited:
            # The rest of a flight that was under way at the start is on the way home, and so does not count.
            first = sortie.takeoff_slot if sortie.takeoff_slot >= 0 else trip.covers.start
            self.air.book(range(first, trip.landed_slot), count)

    def with_recharge(self, sortie: Sortie, battery_wh: float, top_up: Charges) -> Trip:
        """The sortie and its earliest recharge, not yet booked."""
        problem = self.problem
        covers, landed, used_wh = self.model.timetable(sortie)
        missing_wh = problem.battery_wh - battery_wh + used_wh
        charges, full = self.calendar.find(sortie.destination, missing_wh, range(landed, problem.slots))
        ready = (next(reversed(charges)) + 1 if charges else landed) if full else problem.slots + 1
        return Trip(sortie, covers, landed, battery_wh, charges, ready, top_up)

    def longest_trip(
        self, wish: Sortie, battery_wh: float, least_slots: int = 1, *, recharges: bool = True
    ) -> Trip | None:
        """The wish, cut to the cover that the battery, the boundary and the air allow. It is not yet booked."""
        uav, site, area, takeoff, most_slots, landing_site = wish
        home, slots = wish.destination, self.problem.slots
        least_slots = max(least_slots, self.least_cover) if takeoff >= 0 else least_slots
        first, out_wh = self.model.flight_out(uav, site, area, takeoff)
        one_way, longest, back = self._endurance(battery_wh, out_wh, area, home)
        room = one_way + back
        if self.air.limited:
            room = self.air.free_until(range(takeoff if takeoff >= 0 else first, first + room)) - first
        if self.boundary == "open" and slots - first <= min(one_way, most_slots, room):
            longest = slots - first
        else:
            longest = min(longest, most_slots, room - back, slots - first - back - (self.boundary == "closed"))
        if not recharges and least_slots <= longest:
            covers, landed, _ = self.model.timetable(sortie := wish._replace(cover_slots=longest))
            return Trip(sortie, covers, landed, battery_wh, {}, slots + 1, {})
        # A shorter sortie lands sooner and needs less, so the longest whose recharge fits is found by bisection.
        best, length = None, longest
        while least_slots <= longest:
            trip = self.with_recharge(Sortie(uav, site, area, takeoff, length, landing_site), battery_wh, {})
            if trip.ready_slot > slots and self.boundary == "closed":
                longest = length - 1
            elif length == longest:
                return trip
            else:
                best, least_slots = trip, length + 1
            length = (least_slots + longest) // 2 if best else least_slots
        return best

    def carry_on(self, uavs: Iterable[str]) -> list[Trip]:
        """Book trips on which those of these UAVs that start over an area, or bound for one, go on to cover it.

        Each covers until the next one bound for its area gets there. The trips are in order of arrival.
        """
        starts, trips = self.model.starts, []
        relieved: dict[str | None, int] = {}
        aloft = [starts[uav] for uav in uavs if uav in starts and starts[uav].place in self.homes]
        for start in sorted(aloft, key=lambda start: (-start.slots_left, -start.battery_wh)):
            if trip := self._carry_on(start.id, relieved.get(start.place, self.problem.slots) - start.slots_left):
                self.book(trip)
                trips.append(trip)
                if trip.covers:
                    relieved[start.place] = start.slots_left
        return trips[::-1]

    def _carry_on(self, uav: str, most_slots: int) -> Trip | None:
        """One such trip, to the first of the area's homes that the battery allows."""
        start = self.model.starts[uav]
        area = str(start.place)
        # Even with nothing to cover, that beats a way home to a site that cannot recharge it.
        least_slots = int(self.calendar.can_charge(self.arrivals[uav].site))
        for home in self.homes.get(area, ()):
            if trip := self.longest_trip(Sortie(uav, home, area, -1, most_slots), start.battery_wh, least_slots):
                return trip
        return None

    def top_up(self, uav: str) -> tuple[Charges, int, float]:
        """How a UAV with a given start fills up once on the ground, the slot when it is done, and its Wh then.

        Where its site cannot fill it, it charges nothing and leaves with what it has.
        """
        site, slot, battery_wh = self.arrivals[uav]
        full_wh = self.problem.battery_wh
        charges, full = self.calendar.find(site, full_wh - battery_wh, range(slot, self.problem.slots))
        return (charges, max(charges) + 1, full_wh) if full and charges else ({}, slot, battery_wh)

    def first_trip(self, uav: str, area: str, takeoff: int) -> Trip | None:
        """The longest trip of a UAV with a given start, from the site where it waits to the area's first home."""
        site = self.arrivals[uav].site
        top_up, ready, battery_wh = self.top_up(uav)
        if ready > takeoff:
            return None
        self.calendar.book(site, top_up)
        trip = self.longest_trip(Sortie(uav, site, area, takeoff, self.problem.slots, self.homes[area][0]), battery_wh)
        self.calendar.book(site, top_up, -1)
        return trip and trip._replace(top_up=top_up)

    def can_serve(self, uav: str, area: str) -> bool:
        """Whether a UAV with a given start can fly from where it waits, cover the area, and land at its first home."""
        problem, (site, _, battery_wh) = self.problem, self.arrivals[uav]
        if not self.homes[area] or not problem.graph.has_edge(site, area):
            return False
        battery_wh = problem.battery_wh if self.calendar.can_charge(site) else battery_wh
        endurance = self._endurance(battery_wh, problem.energy_wh("MOV", site, area), area, self.homes[area][0])
        return endurance.round_trip >= self.least_cover


def missions_of(problem: Problem, trips: Iterable[Trip]) -> dict[str, Sequence[Step]]:
    """Every UAV's steps, given the trips of those that fly."""
    sorties = []
    charges: defaultdict[str, Charges] = defaultdict(dict)
    for trip in trips:
        sorties.append(trip.sortie)
        charges[trip.sortie.uav] |= trip.top_up | trip.charges
    return SortieModel(problem).missions(sorties, charges)
