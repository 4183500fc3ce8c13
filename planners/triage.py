"""Triage: the rule of thumb of an operator's dispatcher, and the quick planner for storms."""

import heapq
import math
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import count, takewhile

import numpy as np

from energy.battery import charge_slots, cover_slots
from planners.appraisal import LEAST_GAIN, Appraisal
from planners.crew_dispatch import CrewDispatcher
from planners.fleet import Fleet, RoamingFleet
from planners.ground import Ground
from planners.prospects import Prospects
from planners.rota import Trip
from planners.sortie_rates import Choice, Outlook, Routes, best_sortie, routes_from
from planners.stations import apportioned, first_sites, restationed
from sim.plan import Plan
from sim.problem import Limits, Problem
from sim.sorties import plan_from_sorties

_SHARES_MOVED = (1 / 4, 1 / 8)
"""Of the fleet, in each further try."""
_CREWS_SHARE = 0.7
"""Of the time limit, where there are UAVs too."""
_MOST_TAKEOFFS = 24
"""How many times of take-off are tried."""


class Triage:
    """Masts follow the backup rule, and each free crew or UAV takes the job or sortie that gains most for its time."""

    def plan(self, problem: Problem, limits: Limits) -> Plan:
        """Each job and sortie is kept only if it raises the objective, so the plan is never worse than NC's."""
        if problem.crews is None:
            return self.book(Appraisal(problem), limits).plan()
        start, ground = time.monotonic(), Ground(problem, problem.crews)
        jobs = CrewDispatcher(ground).jobs(start + limits.time_limit_s * (_CREWS_SHARE if problem.uavs else 1)) or None

        def flights(seen: Problem) -> Plan:
            left = replace(limits, time_limit_s=start + limits.time_limit_s - time.monotonic())
            return self.book(Appraisal(seen), left).plan()

        def worth(plan: Plan) -> float:
            score = problem.score(plan)
            return score.objective if score.feasible else -math.inf

        # Jobs and sorties were valued apart, and at some slots only, so the simulator has the last word.
        plans = [plan_from_sorties(problem, [])]
        plans += [replace(plans[0], jobs=jobs)] if jobs else []
        plans += [replace(flights(ground.as_seen_from_the_air()), jobs=jobs)] if problem.uavs else []
        return max(plans, key=worth)

    def book(self, day: Appraisal, limits: Limits) -> Fleet:
        """Add the sorties to a day that has none. Past the time limit no more are added.

        Where the plan chooses the UAVs' starts and needs them all, it tries several ways to station them.
        """
        problem, deadline = day.problem, time.monotonic() + limits.time_limit_s
        best = _dispatched(Fleet(day, {}), deadline)
        if problem.closed and len(problem.bases) > 1 and best.trips and not (best.rota.arrivals or best.unplaced):
            best = _best_stationed(best, deadline)
        trips = best.trips
        while True:
            day.clear()
            fleet = Fleet(day, {})
            for trip in trips:
                fleet.fly(trip.sortie)
            if len(trips := list(_still_needed(fleet, day))) == len(fleet.trips):
                break
        fleet.recharge()
        return fleet


def _dispatched(fleet: Fleet, deadline: float) -> Fleet:
    """The fleet with its sorties, booked on a day that is cleared for them."""
    fleet.day.clear()
    if (problem := fleet.day.problem).uavs:
        dispatcher = _Dispatcher(fleet)
        dispatcher.carry_on()
        for slot in takewhile(lambda _: time.monotonic() < deadline, range(problem.slots)):
            dispatcher.dispatch(slot)
    return fleet


def _best_stationed(best: Fleet, deadline: float) -> Fleet:
    """The first sorties are a poor guide to where UAVs are wanted over the whole horizon, so others are tried."""
    roaming, tried = _dispatched(RoamingFleet(best.day), deadline), [Counter(first_sites(best).values())]
    for share in (0, *_SHARES_MOVED):
        stations = restationed(best, share) if share else apportioned(roaming)
        if Counter(stations.values()) not in tried and time.monotonic() < deadline:
            tried.append(Counter(stations.values()))
            other = _dispatched(Fleet(best.day, stations), deadline)
            best = max(best, other, key=lambda fleet: sum(fleet.gains))
    return best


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

    def __init__(self, fleet: Fleet) -> None:
        self.fleet, self.rota, self.prospects = fleet, fleet.rota, Prospects(fleet.day)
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
        self.waits = np.unique(np.linspace(0, 2 * self.patience, _MOST_TAKEOFFS).round().astype(np.int64))
        self.idle_until: dict[str, int] = {}
        """By site: when to try again, after a sortie that turned out not to pay."""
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
        """Book sorties that take off in this slot or soon after, the best of any site first."""
        if not self.rota.air.is_free(range(slot, slot + 1)):
            return
        self._landings.clear()
        queue: list[tuple[float, int, Choice]] = []
        order, awaited = count(), set()

        def offer(site: str) -> None:
            if choice := self._best_from(site, slot):
                heapq.heappush(queue, (-choice.rate, next(order), choice))

        for site in self.routes:
            if self.idle_until.get(site, 0) <= slot:
                offer(site)
        while queue and self.rota.air.is_free(range(slot, slot + 1)):
            choice = heapq.heappop(queue)[-1]
            uav, site, _, takeoff, *_ = choice.sortie
            # A UAV that a better sortie awaits is not booked ahead for a worse one.
            if takeoff >= slot + self.patience or (uav in awaited and takeoff > slot):
                awaited.add(uav)
                continue
            if self._still_holds(choice, slot) and self.prospects.confirm(choice.area, choice.covers):
                if not (trip := self.fleet.fly(choice.sortie)):
                    self.idle_until[site] = slot + 1 + self.patience // 2
                    continue
                self.prospects.outdate(choice.area, trip)
            offer(site)

    def _still_holds(self, choice: Choice, slot: int) -> bool:
        """Whether the sorties booked since a choice was made have left it its UAV, its pilot and its gains."""
        sortie, covers = choice.sortie, choice.covers
        landed_slot = self.rota.model.timetable(sortie)[1]
        gains = self.prospects.of(np.array([choice.area]), covers.start, len(covers))
        return (
            self.fleet.readiest(sortie.site, slot) == sortie.uav
            and self.rota.air.is_free(range(sortie.takeoff_slot, landed_slot))
            and bool((gains[:, 0] == choice.gains).all())
        )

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
        recharge_wh, cost_per_wh = np.array([self._landings[each] for each in routes.landing]).T
        outlook = Outlook(slot, gains, covered, recharge_wh, cost_per_wh, self.fleet.count_at(site) > 1)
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
