"""The process of a UAV that does as its plan says, and reports whatever breaks a rule."""

from collections.abc import Sequence

from energy.battery import TOLERANCE_WH
from scenarios.graph import Action
from sim.events import Event, Kind
from sim.logs import UavLog
from sim.plan import Step
from sim.processes.battery import Battery
from sim.processes.clock import Phase, Process
from sim.processes.world import World
from sim.state import UavState, way_home
from sim.violations import Rule, amount

_SHAPES: dict[str, str] = {
    Action.STAY: "STAY needs the same site as origin and destination",
    Action.REC: "REC needs the same site as origin and destination",
    Action.COV: "COV needs the same area as origin and destination",
    Action.MOV: "MOV needs a site at one end and an area at the other",
}


class Uav:
    """Takes each step as it is given, and after a faulty one carries on from the most lenient reading of it."""

    def __init__(self, world: World, start: UavState) -> None:
        aircraft = world.scenario.spec.uav
        self.world = world
        self.name = start.id
        self.battery = Battery(aircraft.battery_wh, aircraft.reserve_wh, start.battery_wh)
        self.slot_charge_wh = world.arcs.slot_charge_wh
        self.boundary = world.scenario.spec.fleet.boundary
        self.place = start.place
        """In flight, the destination. None where no step has said yet, or a faulty one has left it in doubt."""
        self.origin, self.slots_left = start.origin, start.slots_left
        """Where its latest flight began, and the slots that it still takes."""
        self.timed = True
        """Whether it is known in which slot that flight began."""
        self.way_home = way_home(start, world.arcs)
        """What is left of it, for as long as the UAV keeps to it and so does not count against `max_airborne`."""
        self.cover_owed = 0
        """The slots for which it has yet to cover the area that it last took off for."""
        self.failed = False
        self.mission: Sequence[Step | None] | None = None
        self.ordered: Step | None = None
        self.log = world.logs.uavs[self.name] = UavLog(start)

    def state(self) -> UavState:
        """As the coming slot begins."""
        origin = self.origin if self.slots_left else None
        return tuple.__new__(UavState, (self.name, self.place, self.battery.level_wh, origin, self.slots_left))

    def assign(self, mission: Sequence[Step | None] | None, slot: int) -> None:
        """Take a mission, with an entry for every slot, from this slot on. With None it goes home and stays."""
        self.mission, self.ordered = mission, None

    def order(self, step: Step) -> None:
        """Take one step, for the coming slot, in place of the mission."""
        self.mission, self.ordered = None, step

    def fly(self) -> Process:
        """Carry out one step a slot."""
        phase, act = self.world.clock.phase, Phase.ACT
        for slot in self.world.slots_to_run:
            yield phase(act)
            step = self.mission[slot] if self.mission else self.unplanned_step(slot)
            if step is None:
                self.miss(slot)
            else:
                self.perform(step)
        self.check_end()

    def unplanned_step(self, slot: int) -> Step:
        """The step of a UAV with no mission: the one that it was given, or else towards home."""
        step, self.ordered = self.ordered, None
        return step or self.homeward_step(slot)

    def homeward_step(self, slot: int) -> Step:
        """The next step of its way home. With none it stays where it is, or at the first site if that is open."""
        place = self.place or self.world.scenario.bases[0]
        if self.slots_left and self.origin:
            return Step(slot, "MOV", self.origin, place)
        if place in self.world.site_index:
            return Step(slot, "STAY", place, place)
        site = self.world.arcs.cheapest_site.get(place)
        return Step(slot, "MOV", place, site) if site else Step(slot, "COV", place, place)

    def perform(self, step: Step) -> None:
        """Carry out a step, and report each rule that it breaks."""
        _, action, origin, destination, _ = step
        used_wh = self.cost_wh(action, origin, destination)
        if self.slots_left:
            self.check_flight(step)
        elif origin != self.place:
            self.check_origin(step)
        if used_wh is None:
            self.refuse(step)
            return
        if action == "MOV":
            self.advance(step)
        self.place = destination
        if self.way_home and self.way_home[0][1:4] == step[1:4]:
            self.way_home = self.way_home[1:]
        elif action in ("COV", "MOV"):
            self.way_home = ()
            self.world.airborne.append(self.name)
        if action == "REC":
            step = self.charge(step)
        elif step.charge_wh:
            if abs(step.charge_wh) > TOLERANCE_WH:
                self.report("charge", f"takes {amount(step.charge_wh)} Wh during {action}. Only REC charges.", step)
                self.battery.excuse(max(0.0, step.charge_wh))
            step = step._replace(charge_wh=0.0)
        if action == "COV":
            self.cover_owed -= self.cover_owed > 0
            self.world.covering[self.world.area_index[origin]].append(self.name)
        if used_wh and (short_wh := self.battery.drain(used_wh)):
            doing = f"covering {origin}" if action == "COV" else f"flying from {origin} to {destination}"
            self.report(
                "battery",
                f"battery falls to {amount(self.battery.level_wh)} Wh {doing}, "
                f"{amount(short_wh)} Wh under its {amount(self.battery.reserve_wh)} Wh reserve.",
                step,
            )
        self.record(step, used_wh)

    def cost_wh(self, action: str, origin: str, destination: str) -> float | None:
        """What a step takes from the battery, or None if the graph has no such arc."""
        return self.world.arcs.slot_wh.get((action, origin, destination))

    def advance(self, step: Step) -> None:
        """Fly one slot of a flight, which this step may begin."""
        slot, _, origin, destination, _ = step
        if not self.slots_left:
            self.timed = slot == 0 or self.place == origin
            self.origin, self.slots_left = origin, self.world.arcs.flight_slots[origin, destination]
            if origin in self.world.site_index:
                self.world.logs.takeoffs[slot] += 1
                self.cover_owed = self.world.scenario.min_cover_slots
            elif self.cover_owed and self.timed:
                self.report_short_cover(step)
        self.slots_left -= 1

    def report_short_cover(self, step: Step) -> None:
        """Report a step that leaves an area too soon."""
        scenario = self.world.scenario
        minutes = (scenario.min_cover_slots - self.cover_owed) * scenario.horizon.slot_s / 60
        least = f"uav.min_cover_minutes is {amount(scenario.spec.uav.min_cover_minutes)}"
        self.report(
            "short-cover", f"leaves {step.origin} after covering it for {amount(minutes)} minutes, but {least}.", step
        )

    def check_flight(self, step: Step) -> None:
        """Report a step that breaks off the flight under way."""
        if step[1:4] != ("MOV", self.origin, self.place):
            if self.timed:
                self.report("continuity", f"breaks off {self.unfinished_flight()}. Give it a MOV for each slot.", step)
            self.place, self.slots_left, self.cover_owed = step.origin, 0, 0

    def unfinished_flight(self) -> str:
        """The flight under way, for a message."""
        whole = self.world.arcs.flight_slots[self.origin or "", self.place or ""]
        return f"its flight from {self.origin} to {self.place} with {self.slots_left} of its {whole} slots to go"

    def charge(self, step: Step) -> Step:
        """Charge on a pad. Returns the step as carried out."""
        battery, charge_wh = self.battery, step.charge_wh
        if not -TOLERANCE_WH <= charge_wh <= self.slot_charge_wh + TOLERANCE_WH:
            self.report(
                "charge",
                f"takes {amount(charge_wh)} Wh at {step.origin}, "
                f"but a pad gives from 0 to {amount(self.slot_charge_wh)} Wh in a slot.",
                step,
                fault=step.origin,
            )
            battery.excuse(self.slot_charge_wh if charge_wh < 0 else 0.0)
        if charge_wh < 0:
            step = step._replace(charge_wh=0.0)
        self.world.charging[self.world.site_index[step.origin]].append((self.name, step.charge_wh))
        if over_wh := battery.charge(step.charge_wh):
            self.report(
                "battery",
                f"charging {amount(charge_wh)} Wh at {step.origin} takes the battery to "
                f"{amount(battery.capacity_wh + over_wh)} Wh, {amount(over_wh)} Wh over its "
                f"{amount(battery.capacity_wh)} Wh.",
                step,
                fault="overfull",
            )
        return step

    def check_origin(self, step: Step) -> None:
        """Report a step that starts where the UAV is not, or may not be."""
        world = self.world
        if self.place is not None:
            if step.origin in world.site_index or step.origin in world.area_index:
                self.report("continuity", f"starts its {step.action} at {step.origin}, but is at {self.place}.", step)
        elif step.slot == 0 and self.boundary != "open" and step.origin in world.area_index:
            text = f"starts over {step.origin}, but the {self.boundary} boundary needs it at a site."
            self.report("boundary", text, step)

    def refuse(self, step: Step) -> None:
        """Report a step for which the graph has no arc."""
        world, scenario = self.world, self.world.scenario
        ends = (step.origin, step.destination)
        unknown = [end for end in ends if end not in world.site_index and end not in world.area_index]
        sites = [world.site_index[end] for end in ends if end in world.site_index]
        areas = [world.area_index[end] for end in ends if end in world.area_index]
        if unknown:
            reason = f"{unknown[0]} is no site or area"
        elif closed := [scenario.sites[site] for site in sites if scenario.sites[site] not in scenario.bases]:
            reason = f"{closed[0]} is not in uav.bases"
        elif step.action == Action.MOV and sites and areas:
            distance_m = float(((scenario.site_xy_m[sites[0]] - scenario.area_xy_m[areas[0]]) ** 2).sum() ** 0.5)
            reason = f"they are {distance_m:.1f} m apart, and its range is {amount(scenario.spec.uav.range_m)} m"
        else:
            reason = _SHAPES.get(step.action, f"the actions are {', '.join(Action)}")
        self.report("link", f"cannot {step.action} from {step.origin} to {step.destination}: {reason}.", step)
        self.lose_track(step._replace(charge_wh=0.0), max(0.0, step.charge_wh))

    def miss(self, slot: int) -> None:
        """Report a slot with no step."""
        self.world.ledger.report("schedule", "has no step. Give it one for every slot.", slot, self.name, self.place, 0)
        self.lose_track(Step(slot, "", self.place or "", self.place or ""), self.slot_charge_wh)

    def lose_track(self, step: Step, meant_wh: float) -> None:
        """After a step that could not be carried out, take neither place nor battery as known."""
        self.place, self.slots_left, self.way_home, self.cover_owed = None, 0, (), 0
        self.battery.excuse(meant_wh)
        self.record(step, 0.0)

    def check_end(self) -> None:
        """Report an end that the boundary does not allow."""
        battery, ledger, slot = self.battery, self.world.ledger, self.world.slots[-1]
        if self.slots_left and self.timed:
            ledger.report("boundary", f"ends in {self.unfinished_flight()}.", slot, self.name, self.place)
        if self.boundary == "open":
            return
        faults = [f"over {self.place}"] if self.place in self.world.area_index and not self.slots_left else []
        if self.boundary == "closed" and (missing_wh := battery.missing_wh()):
            faults.append(
                f"with {amount(battery.level_wh)} Wh, {amount(missing_wh)} Wh short of {amount(battery.capacity_wh)} Wh"
            )
        if faults:
            full = "full " * (self.boundary == "closed")
            text = f"ends {' '.join(faults)}, but the {self.boundary} boundary needs it {full}at a site."
            ledger.report("boundary", text, slot, self.name, self.place)

    def note(self, slot: int, kind: Kind, place: str | None, text: str) -> None:
        """Record an event."""
        self.world.logs.events.append(Event(slot, kind, self.name, place, f"{self.name} {text}"))

    def report(self, rule: Rule, text: str, step: Step, fault: str | None = None) -> None:
        """Record a violation."""
        self.world.ledger.report(rule, text, step.slot, self.name, step.origin, fault)

    def record(self, step: Step, used_wh: float) -> None:
        """Log a slot."""
        log = self.log
        log.steps.append(step)
        log.used_wh.append(used_wh)
        log.battery_wh.append(self.battery.level_wh)
