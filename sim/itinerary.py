"""A mission as its sorties, and the battery levels that it counts on."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from copy import copy
from typing import NamedTuple

from scenarios.graph import Arcs
from sim.plan import Step
from sim.state import UavState


class Trip(NamedTuple):
    """One visit to an area. It may have begun before the mission's first slot, or end after its last."""

    area: str
    origin: str | None
    takeoff_slot: int
    """-1, with no origin, for one that starts aloft."""
    arrival_slot: int
    """The first slot after the flight out."""
    destination: str | None
    departure_slot: int
    """The first slot of the flight back. One past the last slot, with no destination, for one that ends aloft."""
    onward_wh: float = 0.0
    """The nominal energy of the flights between its landing and the mission's next charge, if there is one."""


def trips_of(steps: Sequence[Step], start: UavState, arcs: Arcs) -> Iterator[Trip]:
    """The trips of a mission, in order of time. The end of a flight home that `start` is in belongs to none."""
    areas, end_slot = arcs.sites_in_range, steps[-1].slot + 1
    free_slot, place = steps[0].slot + start.slots_left, start.place or steps[0].origin
    trip = Trip(place, None, -1, free_slot, None, end_slot) if place in areas else None
    for slot, action, origin, to, _ in steps:
        if action != "MOV" or slot < free_slot or (origin, to) not in arcs.flight_slots:
            continue
        free_slot = slot + arcs.flight_slots[origin, to]
        if to in areas:
            trip = Trip(to, origin, slot, free_slot, None, end_slot)
        elif trip:
            yield trip._replace(destination=to, departure_slot=slot)
            trip = None
    if trip:
        yield trip


def _with_onward_flights(steps: Sequence[Step], start: UavState, arcs: Arcs) -> list[Trip]:
    trips, charges = list(trips_of(steps, start, arcs)), [step.slot for step in steps if step.charge_wh > 0]
    for n in reversed(range(len(trips) - 1)):
        trip, then = trips[n : n + 2]
        later = bisect_left(charges, trip.departure_slot)
        if later < len(charges) and charges[later] > then.takeoff_slot and then.origin and then.destination:
            flights = ("MOV", then.origin, then.area), ("MOV", then.area, then.destination)
            trips[n] = trip._replace(onward_wh=then.onward_wh + sum(arcs.nominal[arc][0] for arc in flights))
    return trips


class Itinerary:
    """A feasible mission from some slot on, as a UAV on a day as flown needs it."""

    def __init__(self, steps: Sequence[Step], start: UavState, arcs: Arcs) -> None:
        self.first_slot = steps[0].slot
        self.steps = steps
        self.trips = {trip.takeoff_slot: trip for trip in _with_onward_flights(steps, start, arcs)}
        self.takeoff_slots = [*self.trips, steps[-1].slot + 1]
        """In order, and then the horizon's end."""
        level_wh, slot_wh = start.battery_wh, arcs.slot_wh
        levels_wh: list[float] = []
        self._before_wh = levels_wh
        for _, action, origin, to, charge_wh in steps:
            levels_wh.append(level_wh)
            level_wh += charge_wh - slot_wh[action, origin, to]

    def copy(self) -> "Itinerary":
        """One whose take-offs can be put off apart from this one's."""
        twin = copy(self)
        twin.trips = dict(self.trips)
        return twin

    def expected_wh(self, slot: int) -> float:
        """The level that the plan expects as a slot starts."""
        return self._before_wh[slot - self.first_slot]
