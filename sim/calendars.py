"""Calendars of what UAVs share: pads, the sites' power, and room in the air. Planners book sorties against them."""

import math
from collections import Counter, defaultdict

from energy.battery import TOLERANCE_WH
from energy.pad_budget import PadBudget
from sim.problem import Problem

Charges = dict[int, float]
"""Wh into a UAV's battery, by slot."""

_NEGLIGIBLE_WH = TOLERANCE_WH / 100


class ChargingCalendar:
    """The pads and the power that are booked at each site, for sites that follow the backup rule.

    Whatever has been booked stays feasible when other bookings are added or given back.
    """

    def __init__(self, problem: Problem) -> None:
        self._slot_charge_wh, self._wh_per_kwh = problem.slot_charge_wh, 1000 * problem.charge_efficiency
        self._pads = dict(zip(problem.sites, problem.pads, strict=True))
        self._booked: defaultdict[str, Counter[int]] = defaultdict(Counter)
        limited = problem.power.import_kwh.min(axis=0) < math.inf
        # A generator that crews brought or are filling changes a site's day in ways that its budget does not foresee.
        if crews := problem.crews:
            generators = {crews.equipment[index].id for index in crews.of_kind("generator")}
            tended = {place for equipment, place in problem.start.units if equipment in generators}
            tended |= {
                crew.place
                for crew in problem.start.crews
                if crew.job == "refuel" or (crew.equipment in generators and crew.job == "set-up")
            }
            self._pads |= {
                site: 0 for site, short in zip(problem.sites, limited, strict=True) if short and site in tended
            }
        self._budgets = {
            site: PadBudget(problem.power, index)
            for index, site in enumerate(problem.sites)
            if limited[index] and self._pads[site] != 0
        }

    def limits_power(self, site: str) -> bool:
        """Whether a site's pads may be short of power."""
        return site in self._budgets

    def can_charge(self, site: str) -> bool:
        """Whether a site has a pad, and at some time power for it."""
        return self._pads[site] != 0 and (site not in self._budgets or self._budgets[site].ever_spare)

    def find(self, site: str, missing_wh: float, slots: range, any_power: bool = False) -> tuple[Charges, bool]:
        """The earliest charging that is free in these slots, and whether it makes up `missing_wh`. Books nothing.

        With `any_power`, it looks at the pads alone.
        """
        pads, booked, most_wh = self._pads[site], self._booked[site], self._slot_charge_wh
        budget = None if any_power else self._budgets.get(site)
        charges: Charges = {}
        if pads == 0 or not slots or (budget and not budget.ever_spare):
            return charges, missing_wh <= _NEGLIGIBLE_WH
        level_kwh = budget.level_kwh(slots.start) if budget else 0.0
        for slot in slots:
            if missing_wh <= _NEGLIGIBLE_WH:
                break
            if budget:
                most_wh = min(self._slot_charge_wh, budget.spare_kwh(slot, level_kwh) * self._wh_per_kwh)
            if (pads is None or booked.get(slot, 0) < pads) and most_wh > _NEGLIGIBLE_WH:
                charges[slot] = charge_wh = min(most_wh, missing_wh)
                missing_wh -= charge_wh
            if budget:
                level_kwh = budget.next_level_kwh(slot, level_kwh, charges.get(slot, 0.0) / self._wh_per_kwh)
        return charges, missing_wh <= _NEGLIGIBLE_WH

    def book(self, site: str, charges: Charges, count: int = 1) -> None:
        """Take the pad and the power for these charges. A `count` of -1 gives them back."""
        if self._pads[site] is not None:
            booked = self._booked[site]
            for slot in charges:
                booked[slot] = booked.get(slot, 0) + count
        if budget := self._budgets.get(site):
            for slot, charge_wh in charges.items():
                budget.draw(slot, count * charge_wh / self._wh_per_kwh)


class AirborneCalendar:
    """How many more UAVs may be in the air in each slot."""

    def __init__(self, problem: Problem) -> None:
        # `problem.max_airborne` is capped at the fleet's size, and a rota may try a larger fleet.
        limit = problem._scenario.max_airborne
        self.limited = bool(limit.min() < math.inf)
        self._room: list[float] = limit.tolist() if self.limited else []

    def free_until(self, slots: range) -> int:
        """The first of these slots that has no room, or else their end."""
        room = self._room
        for slot in range(max(slots.start, 0), min(slots.stop, len(room))):
            if room[slot] < 1:
                return slot
        return slots.stop

    def is_free(self, slots: range) -> bool:
        """Whether there is room in all of these slots that lie in the horizon."""
        return not self.limited or self.free_until(slots) == slots.stop

    def book(self, slots: range, count: int = 1) -> None:
        """Take a place in these slots. A `count` of -1 gives it back."""
        for slot in range(slots.start, min(slots.stop, len(self._room))):
            self._room[slot] -= count
