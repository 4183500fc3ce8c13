"""The process of a UAV on a day as flown: it follows its plan as far as is safe.

It only chooses its steps. They are carried out and checked as on the planned day. It covers only in slots that the
plan gave it, so it never meets another UAV over an area.
"""

from bisect import bisect_right
from collections.abc import Sequence
from copy import copy

import simpy

from energy.battery import TOLERANCE_WH
from sim.itinerary import Itinerary, Trip
from sim.plan import Step, fast_step
from sim.processes.clock import Phase, Process
from sim.processes.flight_budget import FlightBudget
from sim.processes.pads import PadQueue
from sim.processes.uav import Uav
from sim.processes.world import World
from sim.random_streams import RandomStreams
from sim.state import UavState

_ROUNDING_WH = 1e-9


class CautiousUav(Uav):
    """Cancels, aborts or diverts a sortie before its battery would fall under the reserve."""

    def __init__(self, world: World, start: UavState, streams: RandomStreams, pads: PadQueue) -> None:
        super().__init__(world, start)
        self.streams = streams
        self.pads = pads
        self.itinerary: Itinerary | None = None
        self.here = start.place or world.scenario.bases[0]
        self.trip: Trip | None = None
        """The sortie under way, until it turns home."""
        self.budget = FlightBudget(world, world.scenario.areas[0], 1.0)
        """That of the latest sortie."""
        self.off_plan = False
        """Whether it has missed a sortie or a landing site since it last took off."""
        self.denied: str | None = None
        """Why it last got less charge than it asked for."""
        self.handicap: str | None = None
        """Why the latest sortie began worse than planned; empty if it lacked charge that nobody had denied it."""
        if self.way_home:
            self.start_on_way_home()

    def fork(self, world: World, streams: RandomStreams, pads: PadQueue) -> "CautiousUav":
        """A copy in a fork of its world."""
        twin = copy(self)
        twin.world, twin.streams, twin.pads = world, streams, pads
        twin.battery, twin.log = copy(self.battery), world.logs.uavs[self.name]
        twin.budget = copy(self.budget)
        twin.budget.world = world
        twin.itinerary = self.itinerary and self.itinerary.copy()
        return twin

    def resume(self, itinerary: Itinerary | None, slot: int) -> None:
        """Go back to an earlier mission. One that is out lands first, if it can where that mission next takes off."""
        if self.failed or not itinerary:
            return
        self.itinerary, self.handicap, self.off_plan, self.cover_owed = itinerary.copy(), None, True, 0
        if trip := self.trip:
            arcs, slot = self.world.arcs, slot + self.slots_left
            later = [each.origin for takeoff, each in sorted(itinerary.trips.items()) if takeoff > slot]
            site = later[0] if later else itinerary.steps[-1].destination
            slots = arcs.flight_slots.get((trip.area, site or ""))
            if not slots or slot + slots > len(self.world.slots):
                site = arcs.cheapest_site[trip.area]
            self.trip = trip._replace(destination=site, departure_slot=slot, onward_wh=0.0)

    def assign(self, mission: Sequence[Step | None] | None, slot: int) -> None:
        """Take a feasible mission from this slot on. One that has failed only gives up its later sorties."""
        if self.failed and self.itinerary:
            self.itinerary.trips.clear()
            return
        steps = [step for step in mission[slot:] if step] if mission else []
        self.adopt(Itinerary(steps, self.state(), self.world.arcs) if steps else None)

    def adopt(self, itinerary: Itinerary | None) -> None:
        """Take an itinerary that starts from its present state. One that starts aloft owes no cover."""
        self.cover_owed = 0
        self.itinerary, self.ordered, self.handicap, self.off_plan = itinerary, None, None, False
        self.trip = itinerary.trips.get(-1) if itinerary else None
        if self.place is None:
            self.start_at(itinerary.steps[0].origin if itinerary else self.world.scenario.bases[0])

    def can_get_home(self) -> bool:
        """Whether its way home keeps the reserve and ends in time, at its sortie's factor and at the planned one."""
        arcs, slot = self.world.arcs, len(self.log.steps)
        legs = arcs.way_home(self.here, self.origin, self.slots_left)
        if not legs:
            return self.here in self.world.site_index
        planned_wh = sum(arcs.slot_wh["MOV", origin, to] for origin, to in legs)
        needed_wh = planned_wh * max(1.0, self.budget.factor / arcs.flight_factor)
        return slot + len(legs) <= len(self.world.slots) and self.budget.above_reserve(
            self.battery.level_wh - needed_wh
        )

    def order(self, step: Step) -> None:
        """Take one step, for the coming slot, in place of the mission."""
        self.itinerary, self.ordered = None, step
        if self.place is None:
            self.trip = Trip(step.origin, None, -1, 0, None, 1) if step.origin in self.world.area_index else None
            self.start_at(step.origin)

    def fly(self) -> Process:
        """Take one step a slot: the planned one if it can, and a safe one if not."""
        phase, act = self.world.clock.phase, Phase.ACT
        for slot in self.world.slots_to_run:
            try:
                yield phase(act)
            except simpy.Interrupt:
                self.failed = True
                self.note(slot, "failure", self.here, "fails, and is out of service from now on.")
                yield phase(act)
            if itinerary := self.itinerary:
                planned, leaving = itinerary.steps[slot - itinerary.first_slot], itinerary.trips.get(slot)
            else:
                planned = self.unplanned_step(slot)
                leaving = self.improvise(planned)
            if self.slots_left:
                if leaving:
                    self.cancel(leaving, "it is still in the air")
                self.perform(self.homeward_step(slot))
            elif self.trip:
                self.carry_on(self.trip, slot, planned)
            elif leaving:
                self.take_off(leaving, slot)
            elif wanted_wh := self.wanted_wh(planned):
                yield from self.recharge(planned, wanted_wh)
            elif planned.origin == self.here == planned.destination and not (planned.charge_wh or self.failed):
                self.perform(planned)
            else:
                self.stay(slot)

    def improvise(self, step: Step) -> Trip | None:
        """Read a single step as part of a trip. Returns the trip if the step begins one."""
        slot, action, _, to, _ = step
        if self.slots_left:
            return None
        if self.here in self.world.area_index:
            home = action == "MOV"
            self.trip = Trip(self.here, None, -1, slot, to if home else None, slot + (not home))
        elif action == "MOV":
            arrival_slot = slot + self.world.arcs.flight_slots.get((self.here, to), 1)
            return Trip(to, self.here, slot, arrival_slot, None, arrival_slot + 1)
        return None

    def start_at(self, place: str) -> None:
        """Start where the plan says. A sortie that could not be ended safely never began."""
        self.here = place
        if trip := self.trip:
            self.draw_weather(trip.area, -1)
            if not self.worth_flying(trip, 0, self.battery.level_wh):
                nearest = self.world.arcs.nearest_sites[trip.area]
                self.here, self.trip = trip.destination or next(iter(nearest), self.world.scenario.bases[0]), None
                self.cancel(trip, self.too_little())

    def start_on_way_home(self) -> None:
        """One that starts aloft cannot call its sortie off, so the reserve is there to be used."""
        first, battery = self.way_home[0], self.battery
        self.draw_weather(first.origin if first.origin in self.world.area_index else first.destination, -1)
        needed_wh = sum(self.cost_wh(*step[1:4]) or 0.0 for step in self.way_home)
        if self.budget.above_reserve(battery.level_wh - needed_wh):
            return
        text = f"needs {needed_wh:.0f} Wh to get home, {self.causes()}, and has {battery.level_wh:.0f} Wh"
        battery.reserve_wh = 0.0
        if needed_wh > battery.level_wh:
            self.budget = FlightBudget(self.world, self.budget.area, self.budget.factor * battery.level_wh / needed_wh)
        result = "is taken to land empty" if needed_wh > battery.level_wh else "lands under its reserve"
        self.note(0, "reserve", self.here, f"{text}: it {result}.")

    def draw_weather(self, area: str, takeoff_slot: int) -> None:
        """Learn the flight energy factor of a sortie."""
        factor = self.streams.flight_factor(area, takeoff_slot)
        # Steps that are given one at a time say nothing of where it is to land, and are trusted while they can be.
        trusted = self.itinerary is None and factor <= self.world.arcs.flight_factor
        self.budget = FlightBudget(self.world, area, factor, lands_anywhere=trusted)

    def take_off(self, trip: Trip, slot: int) -> None:
        """Leave for an area, unless there is a reason to stay."""
        arrival_slot = slot + self.world.arcs.flight_slots.get((self.here, trip.area), trip.arrival_slot - slot)
        if self.itinerary and (wait := self.slots_to_wait(trip, slot, arrival_slot)):
            self.itinerary.trips[slot + wait] = trip
            self.stay(slot)
            return
        self.draw_weather(trip.area, trip.takeoff_slot)
        self.handicap = self.find_handicap(trip)
        if reason := self.reason_to_stay(trip, slot, arrival_slot):
            self.cancel(trip, reason)
            self.stay(slot)
            return
        if self.off_plan:
            self.note(slot, "rejoined", self.here, f"rejoins its mission, leaving {self.here} for {trip.area}.")
        self.trip, self.off_plan, self.battery.reserve_wh = trip, False, self.budget.reserve_wh
        self.world.pilots.hold(self.name)
        self.move(slot, trip.area)

    def slots_to_wait(self, trip: Trip, slot: int, arrival_slot: int) -> int:
        """From a nearer site than planned it leaves later, since the area is not yet its own. It waits for a pilot."""
        if arrival_slot < trip.arrival_slot:
            return trip.arrival_slot - arrival_slot
        return int(arrival_slot + 1 < trip.departure_slot and not self.world.pilots.free(slot))

    def find_handicap(self, trip: Trip) -> str | None:
        """Why it is worse placed for a take-off than the plan expects, if it is."""
        if not self.itinerary:
            denied, self.denied = self.denied, None
            return denied
        if self.itinerary.expected_wh(trip.takeoff_slot) - self.battery.level_wh > TOLERANCE_WH:
            return self.denied or ""
        self.denied = None
        return None if self.here == trip.origin else f"since it started from {self.here} and not {trip.origin}"

    def reason_to_stay(self, trip: Trip, slot: int, arrival_slot: int) -> str | None:
        """Why a sortie is not flown, if it is not."""
        if self.failed:
            return "it is out of service"
        if (self.here, trip.area) not in self.world.arcs.flight_slots:
            return f"that is out of range of {self.here}"
        if self.here == trip.destination != trip.origin and trip.departure_slot == trip.arrival_slot:
            return f"it was only on its way to {self.here}, and is there already"
        least_slots = self.world.scenario.min_cover_slots if trip.destination else 0
        if arrival_slot > min(trip.departure_slot - least_slots, len(self.world.slots)):
            return f"from {self.here} it would arrive too late"
        if not self.world.pilots.free(slot):
            return "fleet.max_airborne, or the wind, allows no more in the air"
        arrival_wh = self.battery.level_wh - self.budget.flight_wh(self.here, trip.area)
        return None if self.worth_flying(trip, arrival_slot, arrival_wh) else self.too_little()

    def worth_flying(self, trip: Trip, slot: int, arrival_wh: float) -> bool:
        """Whether, arriving for this slot with this much, it can cover it, or else get to where the plan needs it."""
        budget = self.budget
        if slot == len(self.world.slots):
            return budget.above_reserve(arrival_wh)
        if slot < trip.departure_slot and budget.can_cover(trip, slot, arrival_wh):
            return True
        ferries = trip.arrival_slot == trip.departure_slot or (
            trip.origin is not None and trip.destination != self.here
        )
        return ferries and trip.destination is not None and budget.can_reach(trip.destination, arrival_wh)

    def carry_on(self, trip: Trip, slot: int, planned: Step) -> None:
        """Cover for another slot, or turn home."""
        area, level_wh, budget = trip.area, self.battery.level_wh, self.budget
        early = slot < trip.departure_slot
        site = None
        if not early or self.failed or not budget.can_cover(trip, slot, level_wh):
            site = budget.landing_site(trip, slot, level_wh, self.failed)
        if site is None:
            self.world.pilots.hold(self.name)
            cover = (slot, "COV", area, area, 0.0)
            self.perform(planned if planned == cover else fast_step(cover))
            return
        if early or site != trip.destination:
            self.force_home(trip, slot, site)
        self.trip, self.off_plan = None, site != trip.destination
        self.move(slot, site)
        self.world.pilots.release(self.name, slot + 1 + self.slots_left)

    def force_home(self, trip: Trip, slot: int, site: str) -> None:
        """Record a sortie that ends early or at another site, and take that flight as its way home."""
        area, lost = trip.area, trip.departure_slot - slot
        cause = "it has failed" if self.failed else f"it has {self.battery.level_wh:.0f} Wh left, {self.causes()}"
        if lost > 0:
            self.note(slot, "aborted", area, f"leaves {area} for {site} {lost} slot{'s' * (lost > 1)} early: {cause}.")
        else:
            self.note(slot, "diverted", site, f"lands at {site}, not at {trip.destination}: {cause}.")
        slots = range(slot, slot + self.world.arcs.flight_slots[area, site])
        self.way_home, self.cover_owed = tuple(Step(each, "MOV", area, site) for each in slots), 0

    def wanted_wh(self, planned: Step) -> float:
        """What brings it to the level that the plan expects after this slot, if it was to be on the ground."""
        battery = self.battery
        if self.failed or planned.action not in ("STAY", "REC"):
            return 0.0
        if self.itinerary:
            behind_wh = self.itinerary.expected_wh(planned.slot) - battery.level_wh
            if abs(behind_wh) <= _ROUNDING_WH:
                return planned.charge_wh
        else:
            behind_wh = min(0.0, battery.capacity_wh - battery.level_wh - planned.charge_wh)
        wanted_wh = min(planned.charge_wh + behind_wh, self.slot_charge_wh)
        return wanted_wh if wanted_wh > TOLERANCE_WH else 0.0

    def recharge(self, planned: Step, wanted_wh: float) -> Process:
        """Charge, first asking the site where pads or power may be short."""
        slot, site = planned.slot, self.world.site_index[self.here]
        booked = self.itinerary is not None and planned.action == "REC" and planned.origin == self.here
        if self.pads.must_ask(slot, site, booked):
            takeoff_slots = self.itinerary.takeoff_slots if self.itinerary else [len(self.world.slots)]
            takeoff_slot = takeoff_slots[bisect_right(takeoff_slots, slot)]
            wanted_wh, denied = yield self.pads.ask(site, self.name, wanted_wh, booked, takeoff_slot)
            self.denied = denied or self.denied
        self.perform(fast_step((slot, "REC" if wanted_wh else "STAY", self.here, self.here, wanted_wh)))

    def stay(self, slot: int) -> None:
        """Spend a slot parked."""
        self.perform(fast_step((slot, "STAY", self.here, self.here, 0.0)))

    def move(self, slot: int, to: str) -> None:
        """Begin a flight."""
        self.perform(fast_step((slot, "MOV", self.here, to, 0.0)))
        self.here = to

    def cost_wh(self, action: str, origin: str, destination: str) -> float | None:
        """What a step takes at the latest sortie's factor."""
        arc = self.world.arcs.nominal.get((action, origin, destination))
        return None if arc is None else (arc[0] * self.budget.factor + arc[1]) / arc[2]

    def cancel(self, trip: Trip, reason: str) -> None:
        """Record a sortie that is not flown."""
        self.off_plan = True
        self.note(max(0, trip.takeoff_slot), "cancelled", trip.area, f"does not leave for {trip.area}: {reason}.")

    def too_little(self) -> str:
        """The reason for a sortie that the battery does not allow."""
        return f"{self.battery.level_wh:.0f} Wh is too little, {self.causes()}"

    def causes(self) -> str:
        """Why the battery does not last as the plan expects."""
        causes = [self.handicap] if self.handicap else []
        if self.budget.factor > self.world.arcs.flight_factor:
            causes.append(f"with flight at {self.budget.factor:.3g} times its nominal energy")
        elif self.handicap == "":
            causes.append("having had no time to make up for an earlier flight")
        return ", and ".join(causes) or "given its reserve and the flight home"
