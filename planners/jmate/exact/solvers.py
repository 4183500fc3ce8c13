"""The door to the solvers."""

import mip

from planners.jmate.parallel.messages import Solver


def new_model(solver: Solver) -> mip.Model:
    """A silent model that maximises, on one thread."""
    model = mip.Model(sense=mip.MAXIMIZE, solver_name={"highs": mip.HIGHS, "cbc": mip.CBC}[solver])
    model.verbose = 0
    model.threads = 1
    return model


def proven_bound(model: mip.Model, status: mip.OptimizationStatus) -> float:
    """A solve's upper bound, or infinity. The model must have an integer variable, or HiGHS says 0."""
    statuses = mip.OptimizationStatus
    if status not in (statuses.OPTIMAL, statuses.FEASIBLE, statuses.TRUNCATED, statuses.NO_SOLUTION_FOUND):
        return mip.INF
    bound = model.solver.get_objective_bound()
    return mip.INF if bound is None or abs(bound) > 1e19 else float(bound)
