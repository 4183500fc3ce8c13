"""Whether J-MATE's gap lies in its plan or its bound, on parts of Rotorua that HiGHS can take with whole flights.

The solver's model pools the fleet, so its optimum is at or above the true one. `exact_gaps.py 600` gives each solve
ten minutes, in place of two.
"""

import subprocess
import sys
import tomllib
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import hovercell
from planners.jmate.bound.lagrangian import LagrangianBound, falling_weights
from planners.jmate.exact.milp import solve_pooled
from planners.jmate.exact.solvers import Effort
from planners.jmate.model.moves import breakpoints_of
from planners.jmate.model.translate import instance_of

REAL = {"time.slot_minutes": 5, "uav.propulsion_efficiency": 0.45, "uav.charge_w": 12000}
CASES = [
    # Sites, areas, UAVs, slots, and what else differs from the frozen day's first slots.
    (1, 4, 5, 48, REAL),
    (1, 4, 5, 48, {"sites.*.pads": 1}),
    (1, 3, 4, 36, REAL | {"time.start": "2018-12-21T11:00"}),
    (2, 4, 5, 36, REAL),
    (5, 20, 12, 36, {"prices.throughput": 0.01}),
]


def part_of_rotorua(sites: int, areas: int) -> dict[str, Any]:
    """Its first sites, and the first areas that have a link to one of them."""
    (path,) = (Path(__file__).parent.parent / "scenarios").rglob("rotorua-frozen.toml")
    tables = tomllib.loads(path.read_text())
    tables["sites"], tables["prices"]["throughput"] = tables["sites"][:sites], 0.004
    kept = {site["id"] for site in tables["sites"]}
    linked = [area | {"links": [link for link in area["links"] if link["site"] in kept]} for area in tables["areas"]]
    return tables | {"areas": [area for area in linked if area["links"]][:areas]}


def compare(case: tuple[int, int, int, int, dict[str, Any]]) -> str:
    """J-MATE's plan and bound, and the solver's bound on the flights that could be in a better plan."""
    sites, areas, uavs, slots, more = case
    scenario = hovercell.load_scenario(part_of_rotorua(sites, areas), {"fleet.size": uavs, "time.slots": slots} | more)
    plan = hovercell.run(scenario, "jmate", gap=0.0001, time_limit_s=5, options={"threads": 1}).objective
    instance = instance_of(hovercell.Problem(scenario))
    relaxation = LagrangianBound(instance, breakpoints_of(instance, 32))
    relaxation.master.start_cold()
    for weight in falling_weights(100, 1):
        relaxation.improve(100, weight)
    bound = relaxation.prove()
    effort = Effort(1e-4, seconds=float(sys.argv[1]) if sys.argv[1:] else 120)
    solved = solve_pooled(instance, relaxation.flights_that_may_earn(plan - 1e-6), 2, "highs", effort)
    gaps = f"{bound / plan - 1:.3%} by the relaxation, {min(solved.bound, bound) / plan - 1:.3%} with whole flights"
    return f"{case}: plan {plan:.4f}, gap {gaps} ({'solved' if solved.finished else 'cut off'})"


if __name__ == "__main__":
    subprocess.run([sys.executable, "-m", "planners.jmate.warm"], check=True)
    with ProcessPoolExecutor(2) as pool:
        for line in pool.map(compare, CASES):
            print(line, flush=True)
