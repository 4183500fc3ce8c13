"""Build a plan from sorties."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, partial
from typing import NamedTuple

from energy.battery import TOLERANCE_WH
from scenarios.arguments import type_checked
from sim.calendars import Charges, ChargingCalendar
from sim.plan import Grant, Plan, Step
from sim.problem import Problem
from sim.state import UavState


class Sortie(NamedTuple):
    """Take off in `takeoff_slot`, fly to the area, cover it for `cover_slots`, and fly back at once.

    A `takeoff_slot` of -1 means that the UAV starts over the area, or on its way there, and covers as soon as it
    can. Slots outside the horizon are not flown, so a sortie that covers the last slot ends over the area.
    """

    uav: str
    site: str
    area: str
    takeoff_slot: int
    cover_slots: int
    landing_site: str | None = None
    """None returns to `site`."""

    @property
    def landing_slot(self) -> int:
        """The slot of the flight back, where flights last one slot. `Problem.flight_slots` says if they do."""
        return self.takeoff_slot + self.cover_slots + 1

    @property
    def destination(self) -> str:
        """The site at which the sortie ends."""
        return self.site if self.landing_site is None else self.landing_site


class Arrival(NamedTuple):
    """A UAV on the ground: where, from which slot, and with what in its battery."""

    site: str
    slot: int
    battery_wh: float


class SortieModel:
    """The slots, energy and steps of sorties, given the problem's flight times and its start."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._energy_wh = cache(problem.energy_wh)
        self._flight = cache(lambda *ends: (problem.flight_slots(*ends), problem.energy_wh("MOV", *ends)))
        self.starts: dict[str, UavState] = {uav.id: uav for uav in problem.start.uavs if uav.place is not None}
        """The UAVs whose place at the start is given. The others start where their first sortie does."""

    def flight_out(self, uav: str, site: str, area: str, takeoff_slot: int) -> tuple[int, float]:
        """The slot in which a sortie starts to cover, and the Wh that it takes within the horizon to get there."""
        if takeoff_slot >= 0:
            slots, used_wh = self._flight(site, area)
            return takeoff_slot + slots, used_wh
        start = self.starts.get(uav)
        if start is None or not start.slots_left:
            return takeoff_slot + 1, 0.0
        return start.slots_left, self._flown_wh(self.problem.way_home(uav)[: start.slots_left])

    def timetable(self, sortie: Sortie) -> tuple[range, int, float]:
        """The slots that a sortie covers, the first slot after it has landed, and its Wh within the horizon."""
        uav, site, area, takeoff_slot, cover_slots, _ = sortie
        first, used_wh = self.flight_out(uav, site, area, takeoff_slot)
        end, slots = first + cover_slots, self.problem.slots
        covers = range(first if first > 0 else 0, end if end < slots else slots)
        used_wh += len(covers) * self._energy_wh("COV", area, area)
        if end >= slots:
            return covers, end + 1, used_wh
        back_slots, back_wh = self._flight(area, sortie.destination)
        return covers, end + back_slots, used_wh + back_wh

    def arrival(self, uav: str) -> Arrival:
        """Where a UAV with a given start is first on the ground, if it flies just its way home."""
        start = self.starts[uav]
        steps = self.problem.way_home(uav)
        site = steps[-1].destination if steps else str(start.place)
        return Arrival(site, len(steps), start.battery_wh - self._flown_wh(steps))

    def missions(self, sorties: Iterable[Sortie], charges: Mapping[str, Charges]) -> dict[str, Sequence[Step]]:
        """Every UAV's steps. On the ground a UAV charges where `charges` says so, and otherwise stays."""
        problem = self.problem
        flown: dict[str, list[Sortie]] = {uav: [] for uav in problem.uavs}
        for sortie in sorted(sorties, key=lambda sortie: sortie.takeoff_slot):
            flown.setdefault(sortie.uav, []).append(sortie)
        parked = tuple(_on_ground(problem.bases[0], range(problem.slots), {}))
        return {
            uav: self._mission(uav, own, charges.get(uav, {})) if own or uav in self.starts else parked
            for uav, own in flown.items()
        }

    def _mission(self, uav: str, sorties: list[Sortie], charges: Charges) -> list[Step]:
        problem, slots = self.problem, self.problem.slots
        steps: list[Step] = []
        if start := self.starts.get(uav):
            carries_on = sorties and sorties[0].takeoff_slot < 0
            steps += problem.way_home(uav)[: start.slots_left if carries_on else None]
        site = self.arrival(uav).site if start else sorties[0].site
        free_slot = len(steps)
        for sortie in sorties:
            area, takeoff = sortie.area, sortie.takeoff_slot
            steps += _on_ground(site, range(free_slot, min(takeoff, slots)), charges)
            covers, free_slot, _ = self.timetable(sortie)
            site = sortie.destination
            if takeoff >= 0:
                steps += _steps(range(takeoff, min(covers.start, slots)), "MOV", sortie.site, area)
            steps += _steps(covers, "COV", area, area)
            steps += _steps(range(max(covers.stop, 0), min(free_slot, slots)), "MOV", area, site)
        steps += _on_ground(site, range(free_slot, slots), charges)
        return steps

    def _flown_wh(self, flights: Iterable[Step]) -> float:
        problem = self.problem
        return sum(problem.energy_wh("MOV", a, b) / problem.flight_slots(a, b) for _, _, a, b, _ in flights)


# Making steps is most of a rota's time, and this skips the named tuple's constructor, which is written in Python.
_step = partial(tuple.__new__, Step)


def _steps(slots: range, action: str, origin: str, destination: str) -> list[Step]:
    return [_step((slot, action, origin, destination, 0.0)) for slot in slots]


def _on_ground(site: str, slots: range, charges: Charges) -> list[Step]:
    return [
        _step((slot, "REC", site, site, charges[slot]) if slot in charges else (slot, "STAY", site, site, 0.0))
        for slot in slots
    ]


class _Turnaround(NamedTuple):
    """A UAV's time on the ground after a sortie, or before its first."""

    uav: str
    site: str
    slots: range
    used_wh: float
    """By what it has just flown."""
    may_lack_wh: float
    """How far from full it may be when the time is up."""


def _turnarounds(model: SortieModel, uav: str, sorties: list[Sortie]) -> list[_Turnaround]:
    """One UAV's turnarounds, given its sorties in order of take-off."""
    problem = model.problem
    timetables = [model.timetable(sortie) for sortie in sorties]
    usable_wh = problem.battery_wh - problem.reserve_wh
    ends = [
        (min(sortie.takeoff_slot, problem.slots), usable_wh - used_wh)
        for sortie, (_, _, used_wh) in zip(sorties, timetables, strict=True)
    ]
    ends.append((problem.slots, 0.0 if problem.boundary == "closed" else problem.battery_wh))
    begins = [
        (sortie.destination, slot, used_wh) for sortie, (_, slot, used_wh) in zip(sorties, timetables, strict=True)
    ]
    if uav not in model.starts:
        del ends[0]
    elif sorties[0].takeoff_slot < 0:
        begins.insert(0, (sorties[0].site, 0, problem.battery_wh - model.starts[uav].battery_wh))
    else:
        site, slot, battery_wh = model.arrival(uav)
        begins.insert(0, (site, slot, problem.battery_wh - battery_wh))
    return [
        _Turnaround(uav, site, range(first, end), used_wh, may_lack_wh)
        for (site, first, used_wh), (end, may_lack_wh) in zip(begins, ends, strict=True)
    ]


@type_checked
def plan_from_sorties(
    problem: Problem, sorties: Iterable[Sortie], *, sells: bool = True, grants: Sequence[Grant] | None = None
) -> Plan:
    """A plan in which each UAV recharges straight after landing, to full or until it must leave again.

    A UAV that starts aloft first flies its way home, unless its first sortie has a `takeoff_slot` of -1. One that
    starts part-charged recharges before its first sortie, and one with no sortie charges nothing. Where pads or a
    site's power are short, the UAV that lands first has them first.

    Nothing is refused: `problem.score` names whatever cannot be flown. A UAV that cannot do without more power than
    its site has is given it all the same, so that the score names that site under the rule `power`.
    """
    model, sorties = SortieModel(problem), list(sorties)
    flown: defaultdict[str, list[Sortie]] = defaultdict(list)
    for sortie in sorted(sorties, key=lambda sortie: sortie.takeoff_slot):
        flown[sortie.uav].append(sortie)
    listed = {(sortie.uav, model.timetable(sortie)[1]): place for place, sortie in enumerate(sorties)}
    turnarounds = [each for uav, own in flown.items() for each in _turnarounds(model, uav, own)]
    turnarounds.sort(key=lambda each: (each.slots.start, listed.get((each.uav, each.slots.start), -1)))
    calendar = ChargingCalendar(problem)
    missing_wh: defaultdict[str, float] = defaultdict(float)
    charges: defaultdict[str, Charges] = defaultdict(dict)
    for uav, site, slots, used_wh, may_lack_wh in turnarounds:
        missing_wh[uav] += used_wh
        found, _ = calendar.find(site, missing_wh[uav], slots)
        if missing_wh[uav] - sum(found.values()) > max(may_lack_wh, 0.0) + TOLERANCE_WH and may_lack_wh > -TOLERANCE_WH:
            found, _ = calendar.find(site, missing_wh[uav], slots, any_power=True)
        calendar.book(site, found)
        charges[uav] |= found
        missing_wh[uav] -= sum(found.values())
    return Plan(model.missions(sorties, charges), sells=sells, grants=grants)
