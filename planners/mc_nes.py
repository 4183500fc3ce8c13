"""MC-NES: maximum coverage, no energy sold.

No rota is sure to gain from a larger fleet or a looser boundary, as with Graham's anomalies in list scheduling. So
MC-NES takes the best of a set of rotas, and that set only grows with the fleet and with the boundary's freedom.
"""

import math
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import product

import numpy as np

from energy.battery import charge_slots, cover_slots
from planners.pairs import fixed_pairs
from planners.rota import Homes, Rota, Trip, home_sites, missions_of
from planners.shared_fleet import shared_fleet
from sim.plan import Plan
from sim.problem import Limits, Problem

_BOUNDARIES = ("open", "refill", "closed")
"""A plan that meets one of these meets those before it."""

_BUILDERS: tuple[Callable[[Rota, Sequence[str], Sequence[str]], list[Trip]], ...] = (
    fixed_pairs,
    partial(shared_fleet, staggered=True),
    partial(shared_fleet, staggered=False),
)
"""Pairs never lack a relief where the fleet is large enough. A shared fleet does more with fewer."""

_AREA_SLOTS_TO_DOUBLE = 60_000
"""The size of problem from which one fleet size that is tried may be twice the last. Smaller ones try more sizes."""
_POWER_LIMITS_WORK = 5
"""How many times as large a problem counts where power is limited, since its rotas are that much slower to build."""
_ROUND_STEPS = [digit * 10**power for power in range(6) for digit in (1, 2, 5)]


class MaxCoverage:
    """Covers as much as it can whatever the cost, and sells nothing."""

    def plan(self, problem: Problem, limits: Limits) -> Plan:
        """The rota that covers most, of those for each boundary, fleet size and builder. Ties go to the first.

        Past the time limit it stops, once each builder has had a turn.
        """
        deadline = time.monotonic() + limits.time_limit_s
        best: list[Trip] = []
        covered = built = 0
        for boundary, homes in _settings(problem):
            # Where UAVs or pilots are few, the shortest flights leave them the most time to cover.
            flights = {area: problem.flight_slots(homes[area][0], area) for area in problem.areas if homes[area]}
            areas = sorted(flights, key=flights.__getitem__)
            upper_bound = _CoverageBound(problem, boundary, homes)
            needed = dict.fromkeys(_BUILDERS, math.inf)
            for size, build in product(_fleet_sizes(problem), _BUILDERS):
                out_of_time = built >= len(_BUILDERS) and time.monotonic() > deadline
                if out_of_time or size >= needed[build] or upper_bound(min(size, len(problem.uavs))) <= covered:
                    continue
                spares = [f"spare {number}" for number in range(len(problem.uavs), size)]
                trips = build(rota := Rota(problem, boundary, homes), areas, [*problem.uavs[:size], *spares])
                built += 1
                if not rota.model.starts:
                    # Among UAVs that are alike, those left idle made no difference to the rota.
                    needed[build] = len({trip.sortie.uav for trip in trips})
                if spares:
                    trips = _busiest(trips, problem.uavs)
                if (count := sum(len(trip.covers) for trip in trips)) > covered:
                    best, covered = trips, count
        return Plan(missions_of(problem, best), sells=False)


def _settings(problem: Problem) -> Iterator[tuple[str, Homes]]:
    """The problem's boundary and each stricter one that it allows, with the sites that serve each area.

    Where some area is in reach only of sites that cannot recharge a UAV, it is tried both with them and without.
    """
    safe, all_homes = home_sites(problem)
    strands = any(all_homes[area] and not safe[area] for area in problem.areas)
    given_start = any(uav.place is not None for uav in problem.start.uavs)
    for boundary in _BOUNDARIES[_BOUNDARIES.index(problem.boundary) : -1 if given_start else None]:
        if boundary != "closed" and strands:
            yield boundary, all_homes
        yield boundary, safe


def _fleet_sizes(problem: Problem) -> list[int]:
    """The fleet sizes to try, largest first, from a series that does not depend on the fleet.

    The series has the default fleet and round numbers, which thin out geometrically, the faster the larger the
    problem. Where UAVs are alike, its first size past the fleet is tried too, and the busiest UAVs are kept. With a
    given start they are not, and the whole fleet is tried instead.
    """
    work = problem.slots * len(problem.areas) * (_POWER_LIMITS_WORK if problem.power.import_kwh.min() < math.inf else 1)
    fleet, growth = len(problem.uavs), min(1.0, work / _AREA_SLOTS_TO_DOUBLE)
    series, size = {2 * len(problem.areas)}, 0
    while size < fleet:
        step = max(step for step in _ROUND_STEPS if step <= max(1.0, size * growth))
        size += step - size % step
        series.add(size)
    alike = all(uav.place is None for uav in problem.start.uavs)
    largest = min((size for size in series if size >= fleet), default=0) if alike else fleet
    return [largest, *sorted((size for size in series if size < largest), reverse=True)]


def _busiest(trips: list[Trip], uavs: Sequence[str]) -> list[Trip]:
    """The trips of the UAVs that cover most, handed to `uavs`."""
    covered: Counter[str] = Counter()
    for trip in trips:
        covered[trip.sortie.uav] += len(trip.covers)
    kept = {uav for uav, _ in covered.most_common(len(uavs))}
    names = dict(zip((uav for uav in covered if uav in kept), uavs, strict=False))
    return [
        trip if name == trip.sortie.uav else trip._replace(sortie=trip.sortie._replace(uav=name))
        for trip in trips
        if (name := names.get(trip.sortie.uav)) is not None
    ]


class _CoverageBound:
    """The most area-slots that a rota with so many UAVs can cover. A rota that cannot win is then never built.

    Each area is bare while the first UAV flies out and the last flies back. And a UAV spends at most the share

        max over c of  c / (c + flights + recharge(c))

    of its time covering, where c is a sortie's cover slots. Only its first and last sorties can beat that, and
    only where the boundary is not closed.
    """

    def __init__(self, problem: Problem, boundary: str, homes: Homes) -> None:
        self.of_areas, self.of_one_uav = 0, 0.0
        areas = [area for area in homes if homes[area]]
        if not areas:
            return
        flies_out = boundary != "open" and all(uav.place is None for uav in problem.start.uavs)
        flights = [problem.flight_slots(homes[area][0], area) for area in areas]
        bare = [slots * (flies_out + (boundary != "open")) + (boundary == "closed") for slots in flights]
        self.of_areas = sum(max(problem.slots - slots, 0) for slots in bare)
        self.of_areas = int(min(self.of_areas, np.minimum(problem.max_airborne, len(areas)).sum()))
        outs_wh, backs_wh = (
            [problem.energy_wh("MOV", *(site, area)[::way]) for area in areas for site in homes[area]]
            for way in (1, -1)
        )
        flights_wh, cover_wh = min(outs_wh) + min(backs_wh), problem.energy_wh("COV", areas[0], areas[0])
        usable_wh = problem.battery_wh - problem.reserve_wh
        share = max(
            c / (c + 2 * min(flights) + charge_slots(flights_wh + c * cover_wh, problem.slot_charge_wh))
            for c in range(1, max(1, min(cover_slots(usable_wh, flights_wh, cover_wh), problem.slots)) + 1)
        )
        free_sorties = 0 if boundary == "closed" else 1 if flies_out else 2
        self.of_one_uav = share * problem.slots + (1 - share) * free_sorties * cover_slots(usable_wh, 0.0, cover_wh)

    def __call__(self, uavs: int) -> int:
        return min(self.of_areas, uavs * int(self.of_one_uav + 1e-6))
