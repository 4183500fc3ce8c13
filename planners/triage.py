"""Triage: the rule of thumb of an operator's dispatcher, and the quick planner for storms."""

import heapq
import math
import time
from collections.abc import Iterator
from functools import cache
from itertools import count

import numpy as np

from energy.battery import charge_slots, cover_slots
from planners.appraisal import LEAST_GAIN, Appraisal
from planners.fleet import Fleet
from planners.prospects import Prospects
from planners.rota import Trip
from planners.sortie_rates import Choice, Outlook, Routes, best_sortie, routes_from
from sim.plan import Plan
from sim.problem import Limits, Problem

_MOST_TAKEOFFS = 12
"""How many times of take-off are tried."""


class Triage:
    """Masts follow the backup rule, and each free UAV takes the sortie that gains most for its time."""

    def plan(self, problem: Problem, limits: Limits) -> Plan:
        """Each sortie is kept only if it raises the objective, so the plan is never worse than NC's.

        Past the time limit no more sorties are added.
        """
        day, deadline = Appraisal(problem), time.monotonic() + limits.time_limit_s
        fleet = Fleet(problem, day)
        if problem.uavs:
            dispatcher = _Dispatcher(fleet, day)
            dispatcher.carry_on()
            for slot in range(problem.slots):
                if time.monotonic() > deadline:
                    break
                dispatcher.dispatch(slot)
        while len(needed := list(_still_needed(fleet, day))) < len(fleet.trips):
            day.clear()
            fleet = Fleet(problem, day)
            for trip in needed:
                fleet.fly(trip.sortie)
        fleet.recharge()
        return Plan(fleet.missions())


def _still_needed(fleet: Fleet, day: Appraisal) -> Iterator[Trip]:
    """The trips, less the first of any over one slot that later ones have left with nothing to gain."""
    dropped: set[int] = set()
    for trip in fleet.trips:
        # One that takes its UAV to another site is the way to all its later sorties.
        stays = trip.sortie.destination == trip.sortie.site or fleet.latest[trip.sortie.uav] is trip
        area = fleet.area_index[trip.sortie.area]
        if stays and dropped.isdisjoint(trip.covers) and day.loss_without(area, trip) <= LEAST_GAIN:
            dropped.update(trip.covers)
        else:
            yield trip


class _Dispatcher:
    """List scheduling: slot by slot, it books the best sortie of any site while a pilot is free."""

    def __init__(self, fleet: Fleet, day: Appraisal) -> None:
        self.fleet, self.rota, self.prospects = fleet, fleet.rota, Prospects(day)
        self.problem = problem = fleet.rota.problem
        self.sites_in_range = cache(problem.sites_in_range)
        self.routes: dict[str, Routes] = {}
        for site in problem.bases:
            areas = {area: self.sites_in_range(area) for area in problem.graph[site] if area != site}
            if routes := routes_from(self.rota, "", site, 0, areas):
                self.routes[site] = routes
        usable_wh, area = problem.battery_wh - problem.reserve_wh, problem.areas[0]
        endurance = cover_slots(usable_wh, 0.0, problem.energy_wh("COV", area, area))
        self.patience = max(1, min(endurance, problem.slots))
        """How many slots ahead a take-off may be booked. Twice as many are looked at, in case waiting is better."""
        flights = [int((routes.out_slots + routes.back_slots).max()) for routes in self.routes.values()]
        self.window = 2 * self.patience + endurance + max(flights, default=0) + 1
        self.waits = np.unique(np.geomspace(1, 2 * self.patience + 1, _MOST_TAKEOFFS).round().astype(np.int64) - 1)
        self.refused_until: dict[str, int] = {}
        self._landings: dict[str, tuple[float, float]] = {}

    def carry_on(self) -> None:
        """Let the UAVs that start aloft, or may, cover for as long as that pays."""
        fleet, rota, problem = self.fleet, self.rota, self.problem
        for start in sorted(rota.model.starts.values(), key=lambda start: (start.slots_left, -start.battery_wh)):
            if start.place in fleet.area_index:
                self._start_over(start.id, start.place, start.battery_wh)
        if rota.first_takeoff < 0:
            gains = self.prospects.of(np.arange(len(problem.areas)), 0, self.patience).sum(axis=0)
            for area in np.argsort(-gains, kind="stable").tolist():
                if fleet.unplaced:
                    self._start_over(fleet.unplaced[0], problem.areas[area], problem.battery_wh)

    def _start_over(self, uav: str, area: str, battery_wh: float) -> None:
        sites = self.sites_in_range(area)
        if sites and (routes := routes_from(self.rota, uav, sites[0], -1, {area: sites})):
            choice = self._best(uav, sites[0], routes, np.array([-1]), np.array([battery_wh]), 0)
            if choice and (trip := self.fleet.fly(choice.sortie)):
                self.prospects.outdate(choice.area, trip)

    def dispatch(self, slot: int) -> None:
        """Book sorties that take off in this slot or soon after. A site's choice is made again if others went first."""
        if not self.rota.air.is_free(range(slot, slot + 1)):
            return
        self._landings.clear()
        order, booked = count(), 0
        queue: list[tuple[float, int, str, int, Choice | None]] = [
            (-math.inf, next(order), site, -1, None) for site in self.routes if self.refused_until.get(site, 0) <= slot
        ]
        while queue and self.rota.air.is_free(range(slot, slot + 1)):
            _, _, site, chosen_after, choice = heapq.heappop(queue)
            if choice and chosen_after == booked:
                if choice.sortie.takeoff_slot >= slot + self.patience:
                    continue
                if self.prospects.confirm(choice.area, choice.covers):
                    if not (trip := self.fleet.fly(choice.sortie)):
                        self.refused_until[site] = slot + 1 + self.patience // 2
                        continue
                    self.prospects.outdate(choice.area, trip)
                    booked += 1
            if choice := self._best_from(site, slot):
                heapq.heappush(queue, (-choice.rate, next(order), site, booked, choice))

    def _best_from(self, site: str, slot: int) -> Choice | None:
        """The best sortie of the UAV that is readiest at a site."""
        uav = self.fleet.readiest(site, slot)
        if uav is None or (free_slot := self.fleet.free_slot(uav)) >= slot + self.patience:
            return None
        takeoffs = max(slot, free_slot) + self.waits
        takeoffs = takeoffs[takeoffs <= min(slot + 2 * self.patience, self.problem.slots - 1)]
        if not len(takeoffs):
            return None
        return self._best(uav, site, self.routes[site], takeoffs, self.fleet.battery_wh(uav, takeoffs), slot)

    def _best(
        self, uav: str, site: str, routes: Routes, takeoffs: np.ndarray, battery_wh: np.ndarray, slot: int
    ) -> Choice | None:
        gains = self.prospects.of(routes.area, slot, self.window)
        if gains.max() <= 0:
            return None
        for landing in set(routes.landing).difference(self._landings):
            self._landings[landing] = self._recharge_wh(landing, slot), self._cost_per_wh(landing, slot)
        covered = self.prospects.day.covered[slot : slot + self.window, routes.area]
        outlook = Outlook(slot, gains, covered, *np.array([self._landings[each] for each in routes.landing]).T)
        return best_sortie(self.rota, uav, site, routes, takeoffs, battery_wh, outlook)

    def _recharge_wh(self, site: str, slot: int) -> float:
        """What a site's pads and power would put back in a slot, after a sortie that leaves now."""
        problem = self.problem
        usable_wh = problem.battery_wh - problem.reserve_wh
        most_slots = 4 * charge_slots(usable_wh, problem.slot_charge_wh) + self.patience
        first = max(0, min(slot + self.patience, problem.slots - most_slots))
        charges, full = self.rota.calendar.find(site, usable_wh, range(first, min(first + most_slots, problem.slots)))
        return max(sum(charges.values()) / (max(charges) + 1 - first if full and charges else most_slots), 1e-9)

    def _cost_per_wh(self, site: str, slot: int) -> float:
        """Wear, and the least that putting the energy back may cost. The appraisal has the last word."""
        problem, index = self.problem, self.fleet.site_index[site]
        soon = slice(min(slot + 1, problem.slots - 1), slot + self.window)
        sunny = problem.solar_kwh[soon, index] > problem.power.load_kwh[soon, index]
        price = np.where(
            sunny, np.minimum(problem.sell_per_kwh[soon], problem.buy_per_kwh[soon]), problem.buy_per_kwh[soon]
        )
        per_kwh = min(max(float(price.min()), 0.0), problem.refill_per_kwh) if problem.closed else 0.0
        return (problem.wear_per_kwh + per_kwh / problem.charge_efficiency) / 1000
