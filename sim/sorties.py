"""Build a plan from sorties."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from energy.battery import charge_slots
from scenarios.arguments import type_checked
from sim.plan import Grant, Plan, Step
from sim.problem import Problem

Charges = dict[int, float]
"""Wh by slot."""


class Sortie(NamedTuple):
    """Fly out in `takeoff_slot`, cover for `cover_slots`, and fly back in the slot after.

    Slots outside the horizon are not flown. So under the open boundary a `takeoff_slot` of -1 starts over the
    area, and a sortie that covers the last slot ends there.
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
        return self.takeoff_slot + self.cover_slots + 1

    @property
    def destination(self) -> str:
        return self.site if self.landing_site is None else self.landing_site


def sortie_wh(problem: Problem, sortie: Sortie) -> float:
    """What a sortie takes from the battery within the horizon."""
    area = sortie.area
    covered = min(sortie.landing_slot, problem.slots) - max(sortie.takeoff_slot + 1, 0)
    out_wh = problem.energy_wh("MOV", sortie.site, area) if sortie.takeoff_slot >= 0 else 0.0
    back_wh = problem.energy_wh("MOV", area, sortie.destination) if sortie.landing_slot < problem.slots else 0.0
    return out_wh + covered * problem.energy_wh("COV", area, area) + back_wh


class PadCalendar:
    """How many of each site's pads are booked in each slot."""

    def __init__(self, problem: Problem) -> None:
        self._slot_charge_wh = problem.slot_charge_wh
        self._pads = dict(zip(problem.sites, problem.pads, strict=True))
        self._booked: defaultdict[str, Counter[int]] = defaultdict(Counter)

    def find(self, site: str, missing_wh: float, first_slot: int, end_slot: int) -> tuple[Charges, bool]:
        """The earliest charging that free pads allow before `end_slot`, and whether it fills the battery."""
        pads, booked = self._pads[site], self._booked[site]
        needed = charge_slots(missing_wh, self._slot_charge_wh)
        charges: Charges = {}
        for slot in range(first_slot, first_slot if pads == 0 else end_slot):
            if len(charges) == needed:
                break
            if pads is None or booked.get(slot, 0) < pads:
                charges[slot] = min(self._slot_charge_wh, missing_wh)
                missing_wh -= charges[slot]
        return charges, len(charges) == needed

    def book(self, site: str, charges: Charges) -> None:
        if self._pads[site] is not None:
            self._booked[site].update(charges.keys())

    def release(self, site: str, charges: Charges) -> None:
        if self._pads[site] is not None:
            self._booked[site].subtract(charges.keys())


def build_missions(
    problem: Problem, sorties: Iterable[Sortie], charges: Mapping[str, Charges]
) -> dict[str, Sequence[Step]]:
    """Every UAV's steps. Between its sorties a UAV charges where `charges` says so, and otherwise stays."""
    flown: dict[str, list[Sortie]] = {uav: [] for uav in problem.uavs}
    for sortie in sorted(sorties, key=lambda sortie: sortie.takeoff_slot):
        flown.setdefault(sortie.uav, []).append(sortie)
    parked = _parked(problem.sites[0], range(problem.slots), {})
    return {uav: _mission(problem, own, charges.get(uav, {})) if own else parked for uav, own in flown.items()}


def _parked(site: str, slots: range, charges: Charges) -> tuple[Step, ...]:
    return tuple(
        Step(slot, "REC", site, site, charges[slot]) if slot in charges else Step(slot, "STAY", site, site)
        for slot in slots
    )


def _mission(problem: Problem, sorties: list[Sortie], charges: Charges) -> list[Step]:
    steps: list[Step] = []
    site, free_slot = sorties[0].site, 0
    for sortie in sorties:
        area, takeoff, landing = sortie.area, sortie.takeoff_slot, sortie.landing_slot
        steps += _parked(site, range(free_slot, min(takeoff, problem.slots)), charges)
        site, free_slot = sortie.destination, landing + 1
        if 0 <= takeoff < problem.slots:
            steps.append(Step(takeoff, "MOV", sortie.site, area))
        steps += [Step(slot, "COV", area, area) for slot in range(max(0, takeoff + 1), min(landing, problem.slots))]
        if 0 <= landing < problem.slots:
            steps.append(Step(landing, "MOV", area, site))
    steps += _parked(site, range(free_slot, problem.slots), charges)
    return steps


@type_checked
def plan_from_sorties(
    problem: Problem, sorties: Iterable[Sortie], *, sells: bool = True, grants: Sequence[Grant] | None = None
) -> Plan:
    """A plan in which each UAV recharges straight after landing, to full or until it must leave again.

    Where pads are short, the UAV that lands first has them first. Nothing is checked: `problem.score` does that.
    """
    ordered = sorted(sorties, key=lambda sortie: sortie.landing_slot)
    leaves: dict[str, int] = {}
    next_takeoffs = []
    for sortie in reversed(ordered):
        next_takeoffs.append(min(leaves.get(sortie.uav, problem.slots), problem.slots))
        leaves[sortie.uav] = sortie.takeoff_slot
    calendar = PadCalendar(problem)
    missing_wh: defaultdict[str, float] = defaultdict(float)
    charges: defaultdict[str, Charges] = defaultdict(dict)
    for sortie, next_takeoff in zip(ordered, reversed(next_takeoffs), strict=True):
        missing_wh[sortie.uav] += sortie_wh(problem, sortie)
        found, _ = calendar.find(sortie.destination, missing_wh[sortie.uav], sortie.landing_slot + 1, next_takeoff)
        calendar.book(sortie.destination, found)
        charges[sortie.uav] |= found
        missing_wh[sortie.uav] -= sum(found.values())
    return Plan(build_missions(problem, ordered, charges), sells=sells, grants=grants)
