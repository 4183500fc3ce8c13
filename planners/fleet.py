"""Where each UAV is next free, as sorties that pay are booked one at a time."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from energy.battery import TOLERANCE_WH
from planners.appraisal import Appraisal
from planners.rota import Rota, Trip
from radio.network import Floats, Ints
from sim.calendars import Charges
from sim.plan import Plan
from sim.sorties import Arrival, Sortie

_LOOK_BACK_HOURS = 48
"""How long before a take-off a UAV may charge for it."""


class Fleet:
    """A UAV charges for a sortie before it, so that the sortie pays for that. Under `closed` it charges after it."""

    def __init__(self, day: Appraisal, stations: Mapping[str, str]) -> None:
        """`stations` has a site for any of the UAVs whose start is the plan's to choose."""
        problem = day.problem
        self.rota, self.day = Rota(problem, problem.boundary, {}), day
        self.area_index = {area: index for index, area in enumerate(problem.areas)}
        self.site_index = {site: index for index, site in enumerate(problem.sites)}
        self.trips: list[Trip] = []
        self.latest: dict[str, Trip] = {}
        self.gains: list[float] = []
        """What each of the trips added to the objective."""
        self._free = self.rota.arrivals | {uav: Arrival(site, 0, problem.battery_wh) for uav, site in stations.items()}
        self.unplaced = [uav for uav in problem.uavs if uav not in self._free]
        """Those that start full, wherever their first sortie does."""
        self._at: defaultdict[str, dict[str, None]] = defaultdict(dict)
        for uav, arrival in self._free.items():
            self._at[arrival.site][uav] = None
        self._charges_after = problem.boundary == "closed"
        self._charges: defaultdict[str, Charges] = defaultdict(dict)

    def readiest(self, site: str, slot: int) -> str | None:
        """Of the UAVs at a site or bound for it, the one that could be full soonest. Else one that has no place yet."""
        problem = self.rota.problem

        def full_slot(uav: str) -> float:
            _, free_slot, battery_wh = self._free[uav]
            return free_slot + (problem.battery_wh - battery_wh) / problem.slot_charge_wh

        uav = min(self._at[site], key=full_slot, default=None)
        if self.unplaced and (
            uav is None or self.battery_wh(uav, np.array([slot]))[0] < problem.battery_wh - TOLERANCE_WH
        ):
            return self.unplaced[0]
        return uav

    def count_at(self, site: str) -> int:
        """The UAVs that are at a site, bound for it, or free to start there."""
        return len(self._at[site]) + len(self.unplaced)

    def free_slot(self, uav: str) -> int:
        """The first slot in which a UAV could take off."""
        return self._free[uav].slot if uav in self._free else 0

    def battery_wh(self, uav: str, takeoffs: Ints) -> Floats:
        """What a UAV could have in its battery by each of some rising slots. Before it is free it has nothing."""
        if uav not in self._free:
            return np.where(takeoffs >= self.free_slot(uav), self.rota.problem.battery_wh, 0.0)
        _, free_slot, battery_wh = self._free[uav]
        charges = self._top_up(uav, int(takeoffs[-1]), self.rota.problem.battery_wh, int(takeoffs[0]))
        charged_wh = np.cumsum([0.0, *charges.values()])[np.searchsorted(list(charges), takeoffs)]
        return (battery_wh + charged_wh) * (takeoffs >= free_slot)

    def fly(self, sortie: Sortie) -> Trip | None:
        """Book a sortie, or as much of it as is possible, if it pays."""
        uav, rota = sortie.uav, self.rota
        site, free_slot, _ = self._free.get(uav, (sortie.site, 0, 0.0))
        if sortie.takeoff_slot >= 0 and (site != sortie.site or free_slot > sortie.takeoff_slot):
            return None
        before = self.day.gain
        for trip, battery_wh in self._ways_to_fly(sortie):
            if self.day.keep_if_it_pays(self.area_index[sortie.area], [trip]):
                rota.book(trip)
                self.trips.append(trip)
                self.latest[uav] = trip
                self.gains.append(self.day.gain - before)
                self._charges[uav] |= trip.top_up | trip.charges
                self._land(trip, battery_wh + sum(trip.charges.values()))
                return trip
        return None

    def _land(self, trip: Trip, battery_wh: float) -> None:
        uav, site = trip.sortie.uav, trip.sortie.destination
        if uav in self._free:
            del self._at[self._free[uav].site][uav]
        else:
            self.unplaced.remove(uav)
        self._free[uav] = Arrival(site, trip.ready_slot if trip.charges else trip.landed_slot, battery_wh)
        self._at[site][uav] = None

    def _ways_to_fly(self, sortie: Sortie) -> Iterator[tuple[Trip, float]]:
        """The trip and the Wh left after it: on all the charge that time allows, on just enough, and on none."""
        uav, rota, full_wh = sortie.uav, self.rota, self.rota.problem.battery_wh
        start = rota.model.starts.get(uav) if sortie.takeoff_slot < 0 else self._free.get(uav)
        held_wh, tried = start.battery_wh if start else full_wh, []
        for wanted_wh in (full_wh, min(full_wh, rota.problem.reserve_wh + rota.model.timetable(sortie)[2]), 0.0):
            top_up = self._top_up(uav, sortie.takeoff_slot, wanted_wh) if start and sortie.takeoff_slot >= 0 else {}
            if top_up in tried:
                continue
            tried.append(top_up)
            battery_wh = held_wh + sum(top_up.values())
            if trip := rota.longest_trip(sortie, battery_wh, recharges=self._charges_after):
                yield trip._replace(top_up=top_up), battery_wh - rota.model.timetable(trip.sortie)[2]

    def _top_up(self, uav: str, end_slot: int, wanted_wh: float, soonest: int | None = None) -> Charges:
        """The earliest charging that is free before a slot, up to a level."""
        site, free_slot, battery_wh = self._free[uav]
        look_back = round(_LOOK_BACK_HOURS * 60 / self.rota.problem.slot_minutes)
        first = max(free_slot, (end_slot if soonest is None else soonest) - look_back)
        return self.rota.calendar.find(site, wanted_wh - battery_wh, range(first, end_slot))[0]

    def recharge(self) -> None:
        """Charge each UAV after its last sortie, where that costs less than the refill."""
        problem, calendar = self.rota.problem, self.rota.calendar
        for uav, (site, free_slot, battery_wh) in self._free.items() if problem.boundary == "refill" else ():
            charges, _ = calendar.find(site, problem.battery_wh - battery_wh, range(free_slot, problem.slots))
            if charges and self.day.keep_charges_if_they_pay(site, charges):
                calendar.book(site, charges)
                self._charges[uav] |= charges

    def plan(self) -> Plan:
        """Every UAV's steps, with the backup rule at each site and the best grants."""
        return Plan(self.rota.model.missions([trip.sortie for trip in self.trips], self._charges))


class RoamingFleet(Fleet):
    """A relaxation, in which a UAV that is full again may take off from any site. It shows where UAVs are wanted."""

    def __init__(self, day: Appraisal) -> None:
        super().__init__(day, {})
        self._charges_after = True

    def free_slot(self, uav: str) -> int:
        """The first slot in which a UAV is full again."""
        return self.latest[uav].ready_slot if uav in self.latest else 0

    def _land(self, trip: Trip, battery_wh: float) -> None:
        self.unplaced.sort(key=self.free_slot)
