"""The charging that each UAV needs to end full, booked as late as possible so that the pads are free until then."""

import math
from collections import Counter
from collections.abc import Iterator

from energy.battery import TOLERANCE_WH
from energy.pad_budget import PadBudget
from sim.problem import Problem

SLACK_WH = TOLERANCE_WH / 4
"""What may be left uncharged, well inside the simulator's tolerance."""


class Recharges:
    """Bookings of pads and power under the closed boundary. UAVs are known by their positions in the fleet.

    A site with enough pads and an unlimited grid needs no bookings: there, only time can run out.
    """

    def __init__(self, problem: Problem) -> None:
        self._slots, self._slot_wh = problem.slots, problem.slot_charge_wh
        self._slot, self._full_wh = 0, problem.battery_wh
        self._wh_per_kwh = 1000 * problem.charge_efficiency
        limited = problem.power.import_kwh.min(axis=0) < math.inf
        self._budgets = {site: PadBudget(problem.power, s) for s, site in enumerate(problem.sites) if limited[s]}
        self._pads = {
            site: len(problem.uavs) if pads is None else pads
            for site, pads in zip(problem.sites, problem.pads, strict=True)
            if site in self._budgets or (pads is not None and pads < len(problem.uavs))
        }
        self.ample_until = 0 if self._pads else problem.slots - math.ceil(problem.battery_wh / self._slot_wh)
        """The last slot from which every site is sure to fill an empty battery."""
        self._taken: dict[str, Counter[int]] = {site: Counter() for site in self._pads}
        self._booked: dict[int, tuple[str, dict[int, float]]] = {}
        """By UAV: the site, and Wh by slot, the latest first."""
        self._offers: dict[str, dict[int | None, dict[int, float]]] = {}
        """What `_most_wh` has found at each site, for as long as its bookings stay the same."""

    def begin(self, slot: int, levels_kwh: dict[str, float]) -> None:
        """Start a slot from the true levels of the sites' batteries."""
        self._slot, self._offers = slot, {site: {} for site in self._pads}
        # What has been drawn cannot be given back.
        for _, charges in self._booked.values():
            charges.pop(slot - 1, None)
        for site, budget in self._budgets.items():
            budget.resume(slot, levels_kwh[site])

    def can_fill(self, uav: int, site: str, slot: int, missing_wh: float) -> bool:
        """Whether a UAV could make up this much at a site from a slot on, in place of what it has booked."""
        if missing_wh > (self._slots - slot) * self._slot_wh + SLACK_WH:
            return False
        if site not in self._pads:
            return True
        # Where only pads are short, giving up its own booking could not leave it with less.
        if site not in self._budgets and self._most_wh(None, site, slot) >= missing_wh - SLACK_WH:
            return True
        booked_here = self._booked.get(uav, ("",))[0] == site
        return self._most_wh(uav if booked_here else None, site, slot) >= missing_wh - SLACK_WH

    def book(self, uav: int, site: str, slot: int, missing_wh: float) -> None:
        """Book as much of this as can be had, in place of what the UAV had booked."""
        self.release(uav)
        if site in self._pads:
            self._booked[uav] = (site, self._take_latest(site, slot, missing_wh))
            self._offers[site].clear()

    def release(self, uav: int) -> None:
        """Give a UAV's booking back."""
        if uav in self._booked:
            site, charges = self._booked.pop(uav)
            self._take(site, charges, -1)
            self._offers[site].clear()

    def due_wh(self, uav: int, site: str, slot: int, missing_wh: float) -> float:
        """What a parked UAV has to charge in this slot. One that a disturbance has left short books again."""
        if site not in self._pads:
            return max(0.0, missing_wh - (self._slots - slot - 1) * self._slot_wh - SLACK_WH)
        booked_at, charges = self._booked.get(uav, (site, {}))
        if booked_at != site or sum(charges.values()) < missing_wh - 2 * SLACK_WH:
            self.book(uav, site, slot, missing_wh)
        return self._booked[uav][1].get(slot, 0.0) if uav in self._booked else 0.0

    def spare_wh(self, site: str, slot: int) -> float:
        """What the pads can give in this slot besides what is booked, without starving a later booking."""
        budget = self._budgets.get(site)
        if budget is None or not any(when > slot for when in self._taken[site]):
            return math.inf
        return budget.spare_kwh(slot, budget.level_kwh(slot)) * self._wh_per_kwh

    def bring_forward(self, uav: int, site: str, slot: int, extra_wh: float) -> None:
        """A UAV charges this much more than it had booked for the slot, and so needs that much less later."""
        self._offers.get(site, {}).clear()
        if site in self._budgets:
            self._budgets[site].draw(slot, extra_wh / self._wh_per_kwh)
        if uav not in self._booked:
            return
        charges = self._booked[uav][1]
        self._take(site, charges, -1)
        for when in sorted(when for when in charges if when > slot):
            saved_wh = min(extra_wh, charges[when])
            extra_wh -= saved_wh
            charges[when] -= saved_wh
            if charges[when] <= SLACK_WH / 1000:
                del charges[when]
        self._take(site, charges, 1)

    def _most_wh(self, uav: int | None, site: str, first_slot: int) -> float:
        """What a site could give from a slot on, up to a full battery, if this UAV gave up its booking there."""
        if uav not in (offers := self._offers[site]):
            own = {} if uav is None else self._booked[uav][1]
            self._take(site, own, -1)
            offers[uav] = self._take_latest(site, self._slot, self._full_wh)
            self._take(site, offers[uav], -1)
            self._take(site, own, 1)
        return sum(charge_wh for slot, charge_wh in offers[uav].items() if slot >= first_slot)

    def _take_latest(self, site: str, first_slot: int, missing_wh: float) -> dict[int, float]:
        charges = {}
        for slot, most_wh in self._free(site, first_slot):
            if missing_wh <= SLACK_WH:
                break
            if most_wh > SLACK_WH:
                charges[slot] = charge_wh = min(most_wh, missing_wh)
                self._take(site, {slot: charge_wh}, 1)
                missing_wh -= charge_wh
        return charges

    def _free(self, site: str, first_slot: int) -> Iterator[tuple[int, float]]:
        """The slots with a free pad, the latest first, and the Wh to be had in each."""
        taken, pads, budget = self._taken[site], self._pads[site], self._budgets.get(site)
        for slot in range(self._slots - 1, first_slot - 1, -1) if pads else ():
            if taken.get(slot, 0) < pads:
                spare_wh = budget.spare_kwh(slot, budget.level_kwh(slot)) * self._wh_per_kwh if budget else math.inf
                yield slot, min(self._slot_wh, spare_wh)

    def _take(self, site: str, charges: dict[int, float], count: int) -> None:
        taken, budget = self._taken[site], self._budgets.get(site)
        for slot, charge_wh in charges.items():
            taken[slot] += count
            if not taken[slot]:
                del taken[slot]
            if budget:
                budget.draw(slot, count * charge_wh / self._wh_per_kwh)
