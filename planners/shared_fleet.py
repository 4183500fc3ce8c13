"""The rota in which any full UAV relieves any area within its reach: list scheduling, slot by slot."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

from energy.battery import TOLERANCE_WH, charge_slots
from planners.rota import Rota, Trip
from sim.sorties import Sortie


class Stagger(NamedTuple):
    """How an area's sorties are timed against its neighbour's."""

    first_cover_slots: int
    follows: str
    """The area whose UAVs are full again just as this one needs a relief."""


def staggers(rota: Rota, areas: Sequence[str]) -> dict[str, Stagger]:
    """String areas into chains in which each shares a site with the next, and takes over its UAVs.

    A UAV that covers for 6 slots is away for 9, say. So cutting the next area's first sortie to 3 slots makes its
    reliefs fall due as those UAVs are ready, and then 3 UAVs serve the 2 areas. A chain ends when it is back in step.
    """
    problem, sites = rota.problem, rota.homes
    rank = {area: place for place, area in enumerate(areas)}
    left: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for area in areas:
        for site in sites[area]:
            left[site][area] = None
    found: dict[str, Stagger] = {}
    for area in areas:
        lag, chain = 0, {}
        while area not in found and area not in chain:
            home = sites[area][0]
            longest = problem.longest_cover(home, area)
            chain[area] = max(lag % longest or longest, rota.least_cover)
            for site in sites[area]:
                del left[site][area]
            _, _, used_wh = rota.model.timetable(Sortie("", home, area, 0, longest))
            away = 2 * problem.flight_slots(home, area) + charge_slots(used_wh, problem.slot_charge_wh)
            if lag := (lag + away) % longest:
                neighbours = (next(iter(left[site])) for site in sites[area] if left[site])
                area = min(neighbours, key=rank.__getitem__, default=area)
        names = list(chain)
        found |= {name: Stagger(chain[name], names[place - 1]) for place, name in enumerate(names)}
    return found


def shared_fleet(rota: Rota, areas: Sequence[str], uavs: Sequence[str], staggered: bool) -> list[Trip]:
    """Book a relief for each area as it falls due: a UAV that has flown and is full again, or else a fresh one."""
    # Of areas as near, those with the fewest sites go first, or their neighbours would take every UAV in reach.
    homes = rota.homes
    areas = sorted(areas, key=lambda area: (rota.problem.flight_slots(homes[area][0], area), len(homes[area])))
    return _Scheduler(rota, uavs, staggers(rota, areas) if staggered else {}).run(areas)


class _Scheduler:
    """Where a UAV landed is settled only when it is next wanted, which lets it change site at no cost in time."""

    def __init__(self, rota: Rota, uavs: Sequence[str], staggers: Mapping[str, Stagger]) -> None:
        self.rota, self.problem, self.staggers = rota, rota.problem, staggers
        self.sites_in_range = cache(rota.problem.sites_in_range)
        self.trips: list[Trip] = []
        self.due: dict[str, int] = {}
        """By area: the slot in which its relief should take off."""
        self.covered_until: defaultdict[str, int] = defaultdict(int)
        self.waiting: defaultdict[str, dict[int, int]] = defaultdict(dict)
        """By site: the UAVs' latest trips that could end there, each with the soonest that it could be full."""
        self.exhausted: set[tuple[str, int, bool]] = set()
        """(site, slots of flight, for a fresh UAV): where no power is left to refill a UAV by the horizon's end.

        Fresh UAVs keep their own list, so that those which never fly have no effect on the others.
        """
        for trip in rota.carry_on(uavs):
            self._record(trip)
        flying = {trip.sortie.uav for trip in self.trips}
        self.fresh = [uav for uav in reversed(uavs) if uav not in rota.arrivals]
        self.fresh_at: defaultdict[str, dict[str, int]] = defaultdict(dict)
        """By site: the UAVs with a given start that have yet to fly, each with the soonest that it could leave."""
        for uav in uavs:
            if uav in rota.arrivals and uav not in flying:
                self.fresh_at[rota.arrivals[uav].site][uav] = rota.top_up(uav)[1]

    def run(self, areas: Sequence[str]) -> list[Trip]:
        rota = self.rota
        due = self.due = dict.fromkeys(areas, rota.first_takeoff) | self.due
        for slot in range(rota.first_takeoff, self.problem.slots - 1):
            if not rota.air.is_free(range(slot, slot + 2)):
                continue
            for area, stagger in self.staggers.items():
                if due[area] <= slot and (trip := self._reuse(area, slot, stagger.follows)):
                    self._fly(trip)
            for area in areas:
                if due[area] <= slot and (trip := self._reuse(area, slot) or self._launch(area, slot)):
                    self._fly(trip)
        return self.trips

    def _fly(self, trip: Trip) -> None:
        self.rota.book(trip)
        self._record(trip)

    def _record(self, trip: Trip) -> None:
        problem, sortie, area = self.problem, trip.sortie, trip.sortie.area
        for site in self.rota.homes[area]:
            _, landed, used_wh = self.rota.model.timetable(Sortie(*sortie[:-1], site))
            if used_wh <= trip.battery_wh - problem.reserve_wh + TOLERANCE_WH / 2:
                missing_wh = problem.battery_wh - trip.battery_wh + used_wh
                self.waiting[site][len(self.trips)] = landed + charge_slots(missing_wh, problem.slot_charge_wh)
        self.trips.append(trip)
        self.covered_until[area] = until = max(self.covered_until[area], trip.covers.stop)
        self.due[area] = max(until - problem.flight_slots(sortie.destination, area), 0)

    def _open_homes(self, area: str, slot: int, fresh: bool) -> Sequence[str]:
        """The area's homes from which a sortie might leave in this slot."""
        rota, homes = self.rota, self.rota.homes[area]
        if not (self.exhausted or rota.air.limited):
            return homes
        flight = self.problem.flight_slots(homes[0], area)
        if slot >= 0 and not rota.air.is_free(range(slot, slot + 2 * flight + rota.least_cover)):
            return ()
        return [site for site in homes if (site, flight, fresh) not in self.exhausted]

    def _longest_trip(self, wish: Sortie, fresh: bool) -> Trip | None:
        """On a full battery. A site that lacks the power now will lack it later too, and is slow to ask again."""
        rota, site = self.rota, wish.site
        trip = rota.longest_trip(wish, self.problem.battery_wh)
        if trip is None and rota.boundary == "closed" and rota.calendar.limits_power(site):
            self.exhausted.add((site, self.problem.flight_slots(site, wish.area), fresh))
        return trip

    def _launch(self, area: str, slot: int) -> Trip | None:
        """The first trip of a UAV that has not flown."""
        problem, rota = self.problem, self.rota
        most = self.staggers[area].first_cover_slots if slot <= 0 and area in self.staggers else problem.slots
        for site in self._open_homes(area, slot, fresh=True) if self.fresh else ():
            if trip := self._longest_trip(Sortie(self.fresh[-1], site, area, slot, most), fresh=True):
                self.fresh.pop()
                return trip
        for site in self.sites_in_range(area) if self.fresh_at else ():
            if site not in self.fresh_at or slot + problem.flight_slots(site, area) < self.covered_until[area]:
                continue
            for uav, ready in (here := self.fresh_at[site]).items():
                if ready <= slot and (trip := rota.first_trip(uav, area, slot)):
                    del here[uav]
                    if not here:
                        del self.fresh_at[site]
                    return trip
        return None

    def _reuse(self, area: str, slot: int, last_area: str | None = None) -> Trip | None:
        """The next trip of a UAV that has flown, over `last_area` if that is given."""
        problem, rota, calendar = self.problem, self.rota, self.rota.calendar
        for site in self._open_homes(area, slot, fresh=False):
            for index, full_slot in self.waiting[site].items():
                if full_slot > slot:
                    continue
                last = self.trips[index]
                if last_area not in (None, last.sortie.area):
                    continue
                calendar.book(last.sortie.destination, last.charges, -1)
                landed = rota.with_recharge(Sortie(*last.sortie[:-1], site), last.battery_wh, last.top_up)
                if ready := landed.ready_slot <= slot:
                    calendar.book(site, landed.charges)
                    wish = Sortie(last.sortie.uav, site, area, slot, problem.slots)
                    if trip := self._longest_trip(wish, fresh=False):
                        self.trips[index] = landed
                        for other in rota.homes[last.sortie.area]:
                            self.waiting[other].pop(index, None)
                        return trip
                    calendar.book(site, landed.charges, -1)
                calendar.book(last.sortie.destination, last.charges)
                if ready:
                    break  # It is the new sortie that does not fit, and so it would be for any UAV here.
                self.waiting[site][index] = landed.ready_slot
        return None
