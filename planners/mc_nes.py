"""MC-NES: maximum coverage, no energy sold."""

from collections.abc import Iterator

from planners.shared_fleet import SharedFleet, staggered
from planners.rota import Trip, homes, missions_of, pair_rota
from sim.plan import Plan
from sim.problem import Limits, Problem
from sim.sorties import PadCalendar


class MaxCoverage:
    """Covers as much as it can whatever the cost, and sells nothing."""

    def plan(self, problem: Problem, limits: Limits) -> Plan:
        reachable = sum(bool(homes(problem, area)) for area in problem.areas)
        # A closed day loses its first slot to the flight out, and its last two to the flight back and a recharge.
        most = reachable * (problem.slots - 3 * problem.closed)
        best: list[Trip] = []
        for trips in _rotas(problem):
            best = max(best, trips, key=_covered)
            if _covered(best) >= most:
                break
        return Plan(missions_of(problem, best), sells=False)


def _covered(trips: list[Trip]) -> int:
    return sum(trip.sortie.cover_slots for trip in trips)


def _rotas(problem: Problem) -> Iterator[list[Trip]]:
    """Pairs never lack a relief where the fleet is large enough; a shared pool does more with fewer."""
    yield _pairs(problem)
    yield SharedFleet(problem, staggered(problem)).rota()
    yield SharedFleet(problem, {}).rota()


def _pairs(problem: Problem) -> list[Trip]:
    calendar, trips, used = PadCalendar(problem), [], 0
    for area in problem.areas:
        if used + 2 <= len(problem.uavs) and (
            rota := pair_rota(problem, calendar, area, problem.uavs[used : used + 2])
        ):
            trips += rota
            used += 2
    return trips
