"""How large a problem J-MATE takes on. The limits keep a worker within a few GB."""

import numpy as np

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
        choices = int(((np.minimum(links, uavs) + 1) * links).sum()) // 2
        variables = slots * (choices + 25 * len(problem.sites) + 8 * len(problem.areas) + uavs)
        sizes = [("variables", variables, MOST_VARIABLES), ("flights", _flights(problem, 1), MOST_FLIGHTS)]
    for what, size, most in sizes:
        if size > most:
            return f"this scenario has about {size:,} {what}, past its limit of {most:,}. Lower time.slots."
    return None


def nearest_sites(problem: Problem) -> int | None:
    """How many of each area's sites its flights may use, or None for all."""
    sites = len(problem.sites)
    if _flights(problem, sites) <= MOST_FLIGHTS:
        return None
    # Without a proof to serve, flights between far sites only slow the search.
    return next((nearest for nearest in range(6, 1, -1) if _flights(problem, nearest) <= MOST_FLIGHTS), 1)


def _flights(problem: Problem, nearest: int) -> int:
    usable_wh, total = problem.battery_wh - problem.reserve_wh, 0
    for area in problem.areas:
        lengths = 1 + int(min(usable_wh / problem.energy_wh("COV", area, area), problem.slots))
        total += min(len(problem.graph[area]) - 1, nearest) ** 2 * lengths
    return total * problem.slots
