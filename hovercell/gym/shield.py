"""Turn any choices into steps that keep every rule: shielding, after Alshiekh et al. 2018, arXiv:1708.08611.

Each UAV holds a fallback, with which it can finish the day whatever the others do: any cover that it owes, a flight
to a site, the pilots for both and, under the closed boundary, the charging after it. A choice is taken only if a
fallback is free after it, and that is booked in place of the old one. Any other choice is answered with the next step
of the fallback.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache

from energy.battery import TOLERANCE_WH
from hovercell.gym.recharges import SLACK_WH, Recharges
from hovercell.gym.routes import Flight, Routes
from sim.calendars import AirborneCalendar
from sim.plan import Step
from sim.state import State, UavState

Fallback = tuple[str | None, int, float]
"""A site, the slot of landing there and the Wh then missing; no site to cover until an open horizon ends."""

REST = 0
"""The choice that is always safe. Choice 1 + n is the nth place: the sites, and then the areas."""


# Shared between episodes, which saves making them and then collecting them as garbage.
_step = lru_cache(2**15)(Step)


@lru_cache(2**10)
def _row(width: int, choices: tuple[int, ...] = ()) -> bytes:
    """One UAV's mask, which allows REST and these choices."""
    row = bytearray(width)
    for choice in (REST, *choices):
        row[choice] = True
    return bytes(row)


class Shield:
    """The fleet's fallbacks through one day. UAVs are known by their positions in the fleet.

    `flight_factor` gives what a UAV learns as it takes off for an area in a slot: the factor on its flight energy.
    """

    def __init__(self, routes: Routes, flight_factor: Callable[[str, int], float]) -> None:
        self._routes, self._flight_factor = routes, flight_factor
        problem = self._problem = routes.problem
        self._least_wh = problem.reserve_wh - TOLERANCE_WH / 2
        self._pilots = AirborneCalendar(problem)
        self._bookings = self._recharges = Recharges(problem) if problem.boundary == "closed" else None
        ample_until = self._bookings.ample_until if self._bookings else problem.slots
        self._unhindered_until = 0 if self._pilots.limited or not problem.closed else ample_until - routes.longest_visit
        self._only_energy_counts = False
        """Whether no choice in this slot can lack pilots, time, pads or power for its fallback, which saves asking."""
        self._state = problem.start
        self._supply_wh: dict[str, float] = {}
        self._free_pads: dict[str, float] = {}
        self._due_wh: dict[int, float] = {}
        self._covered: set[str] = set()
        self._held: dict[str, tuple[int, int]] = {}
        """For an area that a UAV is to cover until the end: the UAV, and from which slot."""
        self._owed: dict[int, tuple[str, range]] = {}
        """By UAV: the area that it took off for, and the slots of its shortest cover there."""
        self._homes: list[str | None] = []
        self._piloted_until = [0] * len(problem.uavs)
        self.factors = [routes.planned_factor] * len(problem.uavs)
        """That of each UAV's latest sortie."""
        for uav, start in enumerate(problem.start.uavs):
            # The way home from a stated start needs no pilot.
            way_home = problem.way_home(start.id)
            self._homes.append(way_home[-1].destination if way_home else None)
            if way_home:
                self.factors[uav] = flight_factor(way_home[-1].origin, -1)

    def begin(self, state: State, supply_wh: Mapping[str, float]) -> None:
        """Start a slot, in which each site's pads can put so much into batteries."""
        problem, self._state = self._problem, state
        self._supply_wh, self._free_pads = dict(supply_wh), dict(self._routes.pads)
        self._covered, self._due_wh = set(), {}
        self._owed = {uav: owed for uav, owed in self._owed.items() if owed[1].stop > state.slot}
        self._only_energy_counts = state.slot < self._unhindered_until
        self._recharges = recharges = None if self._only_energy_counts else self._bookings
        if not recharges:
            return
        recharges.begin(state.slot, dict(zip(problem.sites, state.site_battery_kwh, strict=True)))
        for uav, (name, site, level_wh, _, slots_left) in enumerate(state.uavs):
            parked, missing_wh = site in self._free_pads and not slots_left, problem.battery_wh - level_wh
            if name in state.failed:
                recharges.release(uav)
            elif site and parked and missing_wh > 0 and (due_wh := recharges.due_wh(uav, site, state.slot, missing_wh)):
                self._set_aside(uav, site, due_wh)

    def masks(self) -> bytearray:
        """For each UAV in turn, a flag for each choice: whether it would be taken if the others rested."""
        state, routes, number, easy = self._state, self._routes, self._routes.choice_of, self._only_energy_counts
        flags, width = bytearray(), len(routes.places)
        if state.uavs[0].place is None:
            served = (self._first_sortie(0, area, routes.planned_factor_at) is not None for area in routes.flights_back)
            first = bytes([True, *(site in self._problem.bases for site in routes.flights_out), *served])
            return bytearray().join(_row(width) if uav.id in state.failed else first for uav in state.uavs)
        for uav, (name, place, level_wh, _, slots_left) in enumerate(state.uavs):
            if slots_left or name in state.failed or not place:
                flags += _row(width)
                continue
            if uav in self._owed:
                flags += _row(width, (number[place],))
                continue
            parked = place in routes.flights_out
            factor = routes.planned_factor if parked else self.factors[uav]
            needs_wh, choices = routes.by_need[place]
            choices = choices[: bisect_right(needs_wh, (level_wh - self._least_wh) / factor)]
            if not easy or (parked and self._problem.min_cover_slots):
                after = self._after_take_off if parked else self._after_turning
                choices = tuple(each for each in choices if after(uav, place, routes.places[each], level_wh, factor))
            flags += _row(width, choices)
            if parked:
                flags[number[place] - width] = uav in self._due_wh or self._extra_wh(uav, place, level_wh) > 0
                continue
            flags[number[place] - width] = self._after_cover(uav, place, level_wh, factor) is not None
            if home := self._homes[uav]:
                flags[number[home] - width] = True
        return flags

    def steps(self, choices: Sequence[int]) -> tuple[dict[int, Step], set[int]]:
        """The slot's step for each UAV that is not in mid-flight, and the UAVs whose choices were overruled.

        Where choices compete, those aloft go first, then take-offs, then charging; and in each, the fullest battery.
        """
        uavs, failed = self._state.uavs, self._state.failed
        places, areas = self._routes.places, self._routes.flights_back
        steps: dict[int, Step] = {}
        queue, resting, overruled = [], [], set()
        for uav, (name, place, level_wh, _, slots_left) in enumerate(uavs):
            if (wanted := places[choices[uav]]) and not slots_left and name not in failed:
                queue.append((0 if place in areas else 1 + (wanted == place), -level_wh, uav, wanted))
                continue
            if wanted:
                overruled.add(uav)
            if not slots_left:
                resting.append(uav)
        for _, _, uav, wanted in sorted(queue):
            if step := self._try(uav, uavs[uav], wanted):
                steps[uav] = step
            else:
                overruled.add(uav)
                resting.append(uav)
        for uav in resting:
            steps[uav] = self._rest(uav, uavs[uav])
        return steps, overruled

    def release(self, uav: int) -> None:
        """Give back what a UAV had booked, once a disturbance has kept it on the ground or sent it home."""
        self._owed.pop(uav, None)
        self._book(uav, "", 0, (None, self._state.slot, 0.0))

    def _try(self, uav: int, now: UavState, wanted: str) -> Step | None:
        """The step that a choice asks for, with its fallback booked; None if it has none."""
        slot, routes, place, level_wh = self._state.slot, self._routes, now.place, now.battery_wh
        if place is None:
            if wanted in routes.flights_out:
                return _step(slot, "STAY", wanted, wanted) if wanted in self._problem.bases else None
            if (place := self._first_sortie(uav, wanted, self._flight_factor)) is None:
                return None
            self.factors[uav] = self._flight_factor(wanted, -1)
        if place in routes.flights_out:
            if wanted == place:
                return self._charge(uav, place, level_wh)
            return self._take_off(uav, place, wanted, level_wh)
        if uav in self._owed:
            return _step(slot, "COV", place, place) if wanted == place else None
        if wanted == place:
            if not (fallback := self._after_cover(uav, place, level_wh, self.factors[uav])):
                return None
            self._book(uav, place, slot + 1, fallback)
            self._covered.add(place)
            return _step(slot, "COV", place, place)
        if wanted != self._homes[uav]:
            if not (fallback := self._after_turning(uav, place, wanted, level_wh, self.factors[uav])):
                return None
            self._book(uav, place, slot, fallback)
        return _step(slot, "MOV", place, wanted)

    def _rest(self, uav: int, now: UavState) -> Step:
        """The next step of a UAV's fallback."""
        slot, place = self._state.slot, now.place or self._routes.bases[uav % len(self._routes.bases)]
        if uav in self._due_wh:
            return Step(slot, "REC", place, place, self._due_wh[uav])
        if place in self._routes.flights_out:
            return _step(slot, "STAY", place, place)
        home = None if uav in self._owed else self._homes[uav]
        return _step(slot, "MOV", place, home) if home else _step(slot, "COV", place, place)

    def _take_off(self, uav: int, site: str, area: str, level_wh: float) -> Step | None:
        slot, routes = self._state.slot, self._routes
        if area not in routes.flights_out[site]:
            return None
        factor, planned = self._flight_factor(area, slot), routes.planned_factor
        # The masks know only the forecast, and what they forbid is never flown.
        if factor < planned and not self._after_take_off(uav, site, area, level_wh, planned):
            return None
        if not (fallback := self._after_take_off(uav, site, area, level_wh, factor)):
            return None
        if uav in self._due_wh:
            self._supply_wh[site] += self._due_wh.pop(uav)
            self._free_pads[site] += 1
        if owed := self._shortest_cover(site, area):
            self._owed[uav] = (area, owed)
        self._book(uav, area, owed.stop, fallback)
        self.factors[uav] = factor
        return _step(slot, "MOV", site, area)

    def _charge(self, uav: int, site: str, level_wh: float) -> Step | None:
        slot = self._state.slot
        if extra_wh := self._extra_wh(uav, site, level_wh):
            self._set_aside(uav, site, extra_wh)
            if self._recharges:
                self._recharges.bring_forward(uav, site, slot, extra_wh)
        return Step(slot, "REC", site, site, self._due_wh[uav]) if uav in self._due_wh else None

    def _set_aside(self, uav: int, site: str, charge_wh: float) -> None:
        self._free_pads[site] -= uav not in self._due_wh
        self._supply_wh[site] -= charge_wh
        self._due_wh[uav] = self._due_wh.get(uav, 0.0) + charge_wh

    def _extra_wh(self, uav: int, site: str, level_wh: float) -> float:
        """The most that a parked UAV can charge in this slot, beyond what it must."""
        problem, due_wh = self._problem, self._due_wh.get(uav, 0.0)
        if level_wh >= problem.battery_wh or (self._free_pads[site] < 1 and not due_wh):
            return 0.0
        extra_wh = min(problem.slot_charge_wh - due_wh, problem.battery_wh - level_wh - due_wh, self._supply_wh[site])
        if self._recharges:
            extra_wh = min(extra_wh, self._recharges.spare_wh(site, self._state.slot))
        return extra_wh if extra_wh > (0.0 if due_wh else 2 * SLACK_WH) else 0.0

    def _first_sortie(self, uav: int, area: str, factor: Callable[[str, int], float]) -> str | None:
        """Where a UAV with no place yet starts, to serve an area: over it if it may, or else at the best site."""
        full_wh = self._problem.battery_wh
        if not self._problem.closed and self._after_cover(uav, area, full_wh, factor(area, -1)):
            return area
        sites = self._routes.flights_back[area]
        return next((site for site in sites if self._after_take_off(uav, site, area, full_wh, factor(area, 0))), None)

    def _after_take_off(self, uav: int, site: str, area: str, level_wh: float, factor: float) -> Fallback | None:
        flight_wh, owed = self._routes.flights_out[site][area][1], self._shortest_cover(site, area)
        if owed and self._is_promised(uav, area, owed):
            return None
        level_wh -= flight_wh * factor + len(owed) * self._routes.cover_wh(factor)
        return self._fallback(uav, area, owed.stop, level_wh, factor)

    def _shortest_cover(self, site: str, area: str) -> range:
        """The slots that a UAV must cover if it takes off now. They may be none."""
        arrival_slot = self._state.slot + self._routes.flights_out[site][area][0]
        return range(arrival_slot, arrival_slot + self._problem.min_cover_slots)

    def _is_promised(self, uav: int, area: str, slots: range) -> bool:
        """Whether another UAV's fallback covers an area in any of these slots."""
        if (held := self._held.get(area)) and held[0] != uav and held[1] < slots.stop:
            return True
        return any(
            other != uav and place == area and owed.start < slots.stop and slots.start < owed.stop
            for other, (place, owed) in self._owed.items()
        )

    def _after_turning(self, uav: int, area: str, site: str, level_wh: float, factor: float) -> Fallback | None:
        flight = self._routes.flights_back[area].get(site)
        return flight and self._landing(uav, [(site, flight)], self._state.slot, level_wh, factor)

    def _after_cover(self, uav: int, area: str, level_wh: float, factor: float) -> Fallback | None:
        slot = self._state.slot
        if area in self._covered or (
            (self._held or self._owed) and self._is_promised(uav, area, range(slot, slot + 1))
        ):
            return None
        return self._fallback(uav, area, slot + 1, level_wh - self._routes.cover_wh(factor), factor)

    def _fallback(self, uav: int, area: str, slot: int, level_wh: float, factor: float) -> Fallback | None:
        """A way to end a sortie that is over an area as this slot begins, with this level."""
        problem = self._problem
        landing = self._landing(uav, self._routes.flights_back[area].items(), slot, level_wh, factor)
        if landing or problem.closed or slot > problem.slots:
            return landing
        lasts = level_wh - (problem.slots - slot) * self._routes.cover_wh(factor) >= self._least_wh
        free = slot == problem.slots or not self._is_promised(uav, area, range(slot, problem.slots))
        return (None, problem.slots, 0.0) if lasts and free and self._has_pilot(uav, problem.slots) else None

    def _landing(
        self, uav: int, flights: Iterable[tuple[str, Flight]], slot: int, level_wh: float, factor: float
    ) -> Fallback | None:
        """The first of some flights from an area that a UAV could begin in this slot, with this level."""
        problem, recharges = self._problem, self._recharges
        for site, (slots, flight_wh) in flights:
            left_wh, landing_slot = level_wh - flight_wh * factor, slot + slots
            if left_wh < self._least_wh:
                continue
            missing_wh = problem.battery_wh - left_wh
            if self._only_energy_counts or (
                landing_slot <= problem.slots
                and self._has_pilot(uav, landing_slot)
                and (not recharges or recharges.can_fill(uav, site, landing_slot, missing_wh))
            ):
                return site, landing_slot, missing_wh
        return None

    def _has_pilot(self, uav: int, end_slot: int) -> bool:
        pilots = self._pilots
        return not pilots.limited or pilots.is_free(range(max(self._state.slot, self._piloted_until[uav]), end_slot))

    def _book(self, uav: int, area: str, slot: int, fallback: Fallback) -> None:
        """Replace a UAV's fallback with one that begins over an area in this slot."""
        site, landing_slot, missing_wh = fallback
        self._homes[uav] = site
        if self._only_energy_counts:
            return
        if self._pilots.limited:
            booked_until = max(self._state.slot, self._piloted_until[uav])
            self._pilots.book(range(booked_until, landing_slot))
            self._pilots.book(range(landing_slot, booked_until), -1)
        self._piloted_until[uav] = landing_slot
        if self._held:
            self._held = {held: holder for held, holder in self._held.items() if holder[0] != uav}
        if area and site is None and slot < landing_slot:
            self._held[area] = (uav, slot)
        if self._recharges:
            self._recharges.book(uav, site or "", landing_slot, missing_wh)
