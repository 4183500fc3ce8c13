"""How large a problem J-MATE takes on. The limits keep a worker within a few GB."""

import numpy as np

from energy.battery import TOLERANCE_WH
from sim.problem import Problem

MOST_FLIGHTS = 40_000_000
"""Counting each take-off slot."""
MOST_VARIABLES = 4_000_000
MOST_PAPER_BINARIES = 2_000_000


def too_large(problem: Problem, formulation: str) -> str | None:
    """The reason and the way out, if it is."""
    slots, uavs = problem.slots, len(problem.uavs)
    if formulation == "paper":
        sizes = [("binary variables", slots * uavs * problem.graph.number_of_edges(), MOST_PAPER_BINARIES)]
    else:
        links = np.array([len(cell) for cell in problem.network.cell_links])
        choices = int(((np.minimum(links, uavs) + 1) * links).sum()) // 2 * bool(problem.worth_per_mbps.any())
        variables = slots * (choices + 18 * len(problem.bases) + 7 * len(problem.sites) + 3 * len(problem.areas) + uavs)
        sizes = [("variables", variables, MOST_VARIABLES), ("flights", most_flights(problem, 1), MOST_FLIGHTS)]
    for what, size, most in sizes:
        if size > most:
            return f"this scenario has about {size:,} {what}, past its limit of {most:,}. Lower time.slots."
    return None


def keys_beyond_the_paper(problem: Problem) -> str:
    """Those of the scenario's keys that the paper's formulation has no rows for, as a phrase."""
    is_used = {
        "shared service (reach, mbps_per_person, cell_radius_m)": not problem._scenario.serves_by_links,
        "backhaul": problem.backhaul.can_fail,
        "tanks": np.isfinite(problem.power.fuel_start_kwh).any(),
        "prices.restart": problem.restart_cost > 0,
        "uav.min_cover_minutes": problem.min_cover_slots > 0,
    }
    return " or ".join(key for key, used in is_used.items() if used)


def nearest_sites(problem: Problem) -> int | None:
    """How many of each area's sites its flights may use, or None for all."""
    if most_flights(problem) <= MOST_FLIGHTS:
        return None
    # Without a proof to serve, flights between far sites only slow the search.
    return next((nearest for nearest in range(6, 1, -1) if most_flights(problem, nearest) <= MOST_FLIGHTS), 1)


def most_flights(problem: Problem, nearest: int | None = None) -> int:
    """No fewer than there are from and to each area's `nearest` sites, counting each take-off slot."""
    usable_wh, total = problem.battery_wh - problem.reserve_wh, 0
    for area in problem.areas:
        lengths = 1 + int(min(usable_wh / problem.energy_wh("COV", area, area), problem.slots))
        in_reach = sum(
            problem.energy_wh("MOV", area, site) <= usable_wh + TOLERANCE_WH
            for site in problem.graph[area]
            if site != area
        )
        total += min(in_reach, nearest or in_reach) ** 2 * lengths
    return total * problem.slots
