"""The door to the MILP solvers, which lets through only the bounds that they have proved."""

from typing import NamedTuple

import mip

from planners.jmate.params import Solver


class Solved(NamedTuple):
    """How a solve ended."""

    bound: float
    """On the model's objective, or infinity."""
    finished: bool
    """Whether the solver says that it reached its gap."""


def new_model(solver: Solver) -> mip.Model:
    """A silent model that maximises, on one thread."""
    model = mip.Model(sense=mip.MAXIMIZE, solver_name={"highs": mip.HIGHS, "cbc": mip.CBC}[solver])
    model.verbose = 0
    model.threads = 1
    return model


def solve(
    model: mip.Model, within: float, share: float = 0.0, seconds: float = mip.INF, nodes: int = mip.INT_MAX
) -> Solved:
    """Until the best solution is `within` so much, or a `share`, of the optimum, or a limit is reached.

    CBC, when a limit cuts any of its steps short, may give its best solution as its bound and call it optimal. So
    its bound counts only if it finishes, and had no time limit.
    """
    model.max_mip_gap, model.max_mip_gap_abs = share, within
    status = model.optimize(max_seconds=seconds, max_nodes=nodes)
    finished, is_cbc = status == mip.OptimizationStatus.OPTIMAL, model.solver_name.upper() == mip.CBC
    best = model.objective_value if model.num_solutions else -mip.INF
    if is_cbc and (seconds < mip.INF or not finished):
        return Solved(mip.INF, finished)
    if finished:
        # Branches that could not beat the best solution by the gap were dropped, and a solver may forget their bounds.
        return Solved(best + max(within, share * abs(best) / (1 - share)) * bool(model.num_int), True)
    bound = model.solver.get_objective_bound() if model.num_int else None
    was_stopped = status in (mip.OptimizationStatus.FEASIBLE, mip.OptimizationStatus.NO_SOLUTION_FOUND)
    # HiGHS says 0 where it has no bound.
    if not was_stopped or not bound or abs(bound) > 1e19:
        return Solved(mip.INF, False)
    return Solved(
        max(bound, best + max(within, share * abs(best) / (1 - share)) if model.num_solutions else bound), False
    )


def solve_relaxation(model: mip.Model) -> float:
    """The optimum of a model's linear relaxation, or infinity if the solver does not reach it."""
    finished = model.optimize(relax=True) == mip.OptimizationStatus.OPTIMAL
    return float(model.objective_value) if finished else mip.INF
