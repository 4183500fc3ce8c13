"""Triage's rule for crews: each, as it comes free, takes the errand that saves most for its time."""

import heapq
import math
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np

from planners.ground import Effect, Ground, Layout
from radio.network import Floats, Ints
from sim.plan import Job
from sim.state import CrewState

_FORESIGHT_MINUTES = 360
"""In ranking errands, a saving that is this far off counts for 1 ÷ e of one now."""
_WAIT_MINUTES = 30
"""How long a crew with nothing to do waits before it looks again."""
_FEWEST_LOOKS = 48
"""On a short horizon it looks sooner, so as to do so this often."""
_DELAYS = (0, 1, 2, 3, 4, 6)
"""In such waits: how long an errand may be put off, as for a road to open."""
_MOST_COMPARED, _MOST_TRIED = 3, 8
"""Of the errands with the best estimates: how many that pay are compared exactly, and how many are tried for that."""
_LEAST_GAIN = 1e-6


class Leg(NamedTuple):
    """A job with no time yet. An errand is a few of them."""

    job: str
    place: int
    equipment: int = -1


@dataclass
class _Crew:
    index: int
    place: int
    carrying: list[int]
    free_slot: int = 0
    jobs: list[Job] = field(default_factory=list)


class _Errand(NamedTuple):
    rate: float
    start_slot: int
    legs: Sequence[Leg]
    layout: Layout


class CrewDispatcher:
    """List scheduling, in order of time. No errand is taken that would keep a crew from its depot off duty."""

    def __init__(self, ground: Ground) -> None:
        self.ground, self.crews, self.problem = ground, ground.crews, ground.problem
        crews, problem = self.crews, self.problem
        self._departures = cache(crews.departures)
        self._stock = Counter(
            {(crews.equipment_index[e], crews.place_index[at]): n for e, at, n in problem.start.stock}
        )
        self._settled: Counter[int] = Counter()
        """By place: the slot in which the last job booked there ends. None is booked before it."""
        self._wait = max(1, min(round(_WAIT_MINUTES / problem.slot_minutes), problem.slots // _FEWEST_LOOKS))
        self._foresight = max(1.0, min(_FORESIGHT_MINUTES / problem.slot_minutes, problem.slots / 2))
        self._load_kwh = problem.power.load_kwh[ground.samples] * ground.widths[:, None]

    def jobs(self, deadline: float) -> list[Job]:
        """Book errands until the horizon ends. Past the deadline, crews only go home."""
        everyone = [self._finish(index, start) for index, start in enumerate(self.problem.start.crews)]
        # One that cannot be home in time gets no job, and so finds its own way.
        queue = [(crew.free_slot, crew.index) for crew in everyone if self._can_wait(crew, crew.place, crew.free_slot)]
        heapq.heapify(queue)
        while queue and queue[0][0] < self.problem.slots:
            crew = everyone[heapq.heappop(queue)[1]]
            if errand := self._best(crew) if time.monotonic() < deadline else None:
                self.ground.keep(errand.layout)
                crew.free_slot = errand.start_slot
                self._book(crew, errand.legs)
            else:
                self._idle(crew)
            heapq.heappush(queue, (crew.free_slot, crew.index))
        return sorted((job for crew in everyone for job in crew.jobs), key=lambda job: job.slot)

    def _finish(self, index: int, start: CrewState) -> _Crew:
        """A crew as it is once any job under way is done."""
        crews = self.crews
        crew = _Crew(index, crews.place_index[start.place], [crews.equipment_index[e] for e in start.carrying])
        if start.job:
            leg = Leg(start.job, crew.place, crews.equipment_index.get(start.equipment or "", -1))
            crew.free_slot = start.drive_slots + max(0, self._work_slots(crew, leg) - start.worked_slots)
            done = leg.job == "pack-up" and start.worked_slots
            if not done and (leg.job != "load" or self._stock[leg.equipment, leg.place]):
                self.ground.keep(self.ground.trial(self._effects(leg, start.drive_slots, crew.free_slot))[0])
                self._carry(crew, leg)
        return crew

    def _work_slots(self, crew: _Crew, leg: Leg) -> int:
        return self.crews.work_slots(crew.index, leg.job, leg.equipment)

    @staticmethod
    def _effects(leg: Leg, arrival: int, end: int) -> list[Effect]:
        slot = {"pack-up": arrival, "set-up": end, "refuel": end}.get(leg.job)
        return [] if slot is None else [Effect(*leg, slot)]

    def _carry(self, crew: _Crew, leg: Leg) -> None:
        if leg.job in ("load", "pack-up"):
            crew.carrying.append(leg.equipment)
        elif leg.job in ("unload", "set-up"):
            crew.carrying.remove(leg.equipment)
        self._stock[leg.equipment, leg.place] += (leg.job == "unload") - (leg.job == "load")
        if leg.job not in ("drive", "load"):
            self._settled[leg.place] = max(self._settled[leg.place], crew.free_slot)

    def _book(self, crew: _Crew, legs: Sequence[Leg]) -> None:
        crews = self.crews
        for leg in legs:
            unit = crews.equipment[leg.equipment].id if leg.equipment >= 0 else None
            crew.jobs.append(Job(crews.ids[crew.index], crew.free_slot, leg.job, crews.places[leg.place], unit))
            crew.free_slot += int(crews.slots_from(crew.place)[leg.place]) + self._work_slots(crew, leg)
            crew.place = leg.place
            self._carry(crew, leg)

    def _shift_end(self, crew: _Crew) -> int:
        off = np.flatnonzero(~self.crews.on_duty[crew.free_slot :, crew.index])
        return crew.free_slot + int(off[0]) if len(off) else self.problem.slots

    def _can_wait(self, crew: _Crew, place: int, slot: int) -> bool:
        """Whether a crew that is there in this slot can still be home as its shift ends, if it has to be."""
        depot, shift_end = int(self.crews.depot[crew.index]), self._shift_end(crew)
        if place == depot or shift_end >= self.problem.slots:
            return True
        last = shift_end - int(self.crews.slots_from(place)[depot])
        return slot <= last and bool(self._departures(place, depot)[slot : last + 1].any())

    def _idle(self, crew: _Crew) -> None:
        """Wait where it is for as long as it may, and then go home, and leave its load for the others."""
        depot, now = int(self.crews.depot[crew.index]), crew.free_slot
        on_duty = self.crews.on_duty[now, crew.index]
        for slot in range(now + (self._wait if on_duty else 1), now, -1):
            if self._can_wait(crew, crew.place, slot):
                crew.free_slot = slot
                return
        self._book(crew, [Leg("unload", depot, e) for e in crew.carrying] or [Leg("drive", depot)])

    def _best(self, crew: _Crew) -> _Errand | None:
        ground, now = self.ground, crew.free_slot
        if not self.crews.on_duty[now, crew.index]:
            return None
        weights = np.exp(np.minimum(now - ground.samples, 0) / self._foresight) * (ground.samples >= now)
        paying, tried = [], set[Leg]()
        for _, legs in sorted(self._estimates(crew, weights), key=lambda each: -each[0]) if weights.any() else ():
            starts = () if legs[-1] in tried else (now + delay * self._wait for delay in _DELAYS)
            if not (timetable := next(filter(None, (self._timetable(crew, legs, start) for start in starts)), None)):
                continue
            tried.add(legs[-1])
            effects, start, end, cost = timetable
            layout, saved, gain = ground.trial(effects)
            if saved.sum() + gain - cost > _LEAST_GAIN:
                paying.append(_Errand((saved @ weights + gain - cost) / max(end - now, 1), start, legs, layout))
            if len(paying) == _MOST_COMPARED or len(tried) == _MOST_TRIED:
                break
        return max(paying, key=lambda errand: errand.rate, default=None)

    def _timetable(self, crew: _Crew, legs: Sequence[Leg], start: int) -> tuple[list[Effect], int, int, float] | None:
        """An errand's effects, start, end and cost, with any longer way home. None if it cannot start then."""
        crews, place, slot, effects = self.crews, crew.place, start, []
        shift_end, depot = self._shift_end(crew), int(crews.depot[crew.index])
        for leg in legs:
            arrival = slot + int(crews.slots_from(place)[leg.place])
            end = arrival + self._work_slots(crew, leg)
            if end > min(shift_end, self.problem.slots - 1) or arrival < self._settled[leg.place]:
                return None
            if not self._departures(place, leg.place)[slot] or crews.road_closed[arrival:end, leg.place].any():
                return None
            effects += self._effects(leg, arrival, end)
            place, slot = leg.place, end
        if not self._can_wait(crew, place, slot):
            return None
        further = (crews.slots_from(place)[depot] - crews.slots_from(crew.place)[depot]) * (
            shift_end < self.problem.slots
        )
        return (
            effects,
            start,
            slot,
            float(crews.cost_per_slot[crew.index] * (slot - start + max(further, 0))),
        )

    def _estimates(self, crew: _Crew, weights: Floats) -> Iterator[tuple[float, list[Leg]]]:
        """Each errand that seems to pay, with about what it saves in each slot that it takes."""
        crews, ground, now, sites = self.crews, self.ground, crew.free_slot, self.crews.sites
        wage = float(crews.cost_per_slot[crew.index])

        def rates(values: Floats, ready: Ints, fuel_kwh: Floats | float | None, costs: Floats | float) -> Floats:
            counts = ground.samples[:, None] >= ready
            if fuel_kwh is not None:
                burnt_kwh = self._load_kwh * (counts[:, :sites] & ~ground.now.cell_on)
                counts[:, :sites] &= burnt_kwh.cumsum(axis=0) - burnt_kwh < fuel_kwh
            saved = values * counts
            pays = saved.sum(axis=0) > costs + wage * (ready - now)
            return np.where(pays, weights @ saved / np.maximum(ready - now, 1), 0.0)

        ready = now + crews.slots_from(crew.place)[:sites] + crews.refuel_slots[crew.index]
        tanks_kwh = np.array([ground.tank_kwh(site, self.problem.slots) for site in range(sites)])
        room_kwh = np.zeros(sites)
        for site in np.flatnonzero(tanks_kwh > 0).tolist():
            # A tank is topped up once it is half empty, or is about to be.
            if (soon_kwh := ground.fuel_kwh(site, ready[site] + self._wait)) < math.inf and soon_kwh <= tanks_kwh[
                site
            ] / 2:
                room_kwh[site] = tanks_kwh[site] - ground.fuel_kwh(site, max(ready[site] - 1, 0))
        for site in np.flatnonzero(found := rates(ground.values.of_power, ready, room_kwh, 0.0)).tolist():
            yield found[site], [Leg("refuel", site)]

        for e, unit in enumerate(crews.equipment):
            free = ~ground.now.units[-1, e]
            free[:sites] &= np.isnan(tanks_kwh) | (unit.kind != "generator")
            for legs, loss in self._ways_to_get(crew, e, weights):
                place, slots = crew.place, 0
                for leg in legs:
                    slots += int(crews.slots_from(place)[leg.place]) + self._work_slots(crew, leg)
                    place = leg.place
                saving = unit.cost_per_slot * float(weights @ ground.widths) - loss
                if legs and legs[-1].job == "pack-up" and saving > 0:
                    yield saving / max(slots, 1), legs
                ready = now + slots + crews.slots_from(place) + unit.setup_slots
                rent = unit.cost_per_slot * np.maximum(self.problem.slots - ready, 0)
                tank_kwh = unit.tank_kwh if unit.kind == "generator" else None
                found = free * rates(ground.values.by_equipment[e], ready, tank_kwh, rent) - loss / np.maximum(
                    ready - now, 1
                )
                wanted = np.flatnonzero(found > 0).tolist()
                if legs and legs[-1].job == "load":
                    room = int(crews.carries[crew.index]) - len(crew.carrying) + (len(legs) - 1)
                    legs = [*legs, *legs[-1:] * (min(room, self._stock[e, place], len(wanted)) - 1)]
                yield from ((found[to], [*legs, Leg("set-up", to, e)]) for to in wanted)

    def _ways_to_get(self, crew: _Crew, e: int, weights: Floats) -> Iterator[tuple[list[Leg], float]]:
        """The legs after which a crew carries a unit, and about what is lost where it stood."""
        crews, ground = self.crews, self.ground
        if e in crew.carrying:
            yield [], 0.0
        if not crews.carries[crew.index]:
            return
        full, kind = len(crew.carrying) >= int(crews.carries[crew.index]), crews.equipment[e].kind
        stores = np.flatnonzero(crews.is_store)
        for store in stores.tolist() if e not in crew.carrying else ():
            if self._stock[e, store] > 0:
                yield [*(Leg("unload", store, x) for x in crew.carrying[:full]), Leg("load", store, e)], 0.0
        for place in np.flatnonzero(ground.now.units[-1, e]).tolist():
            since = ground.samples - crew.free_slot - crews.slots_from(crew.place)[place]
            soon = (since >= 0) & (since < self._foresight)
            # A generator that has been left to run dry may do more good elsewhere.
            in_use = kind == "satellite" or (kind == "generator" and ground.now.cell_on[soon, place].any())
            if in_use and ground.values.needed[kind][soon, place].any():
                continue
            via = int(stores[(crews.slots_from(crew.place) + crews.slots_from(place))[stores].argmin()])
            legs = [*(Leg("unload", via, x) for x in crew.carrying[:full]), Leg("pack-up", place, e)]
            yield legs, ground.loss_without_cell(e, place, weights) if kind == "cell" else 0.0
