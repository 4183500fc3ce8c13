"""The door to the MILP solvers, which lets through only the bounds that they have proved."""

from typing import NamedTuple

import mip
import numpy as np

from planners.jmate.model.program import rounding_allowance
from planners.jmate.params import Solver
from radio.network import Floats

SOLVER_NAMES = {"highs": mip.HIGHS, "cbc": mip.CBC}
_DUAL_TOLERANCE = {mip.HIGHS.upper(): 1e-7, mip.CBC: 1e-6}
_PRUNING_TOLERANCE = 1e-5
_LARGEST_COEFFICIENT = 1e2, 1e8
"""The range to which the objective's largest coefficient is scaled."""


class Effort(NamedTuple):
    """A solve ends once its best solution is `within` so much, or a `share`, of the optimum, or at a limit."""

    within: float
    share: float = 0.0
    seconds: float = mip.INF
    nodes: int = mip.INT_MAX


class Solved(NamedTuple):
    """How a solve ended."""

    bound: float
    """On the objective: infinity if nothing is proved, and minus infinity if there is proved to be no solution."""
    finished: bool
    """Whether the solver says that it reached its gap, or that there is no solution."""
    objective: float = -mip.INF
    """That of its best solution."""


def new_model(solver: Solver) -> mip.Model:
    """A silent model that maximises, on one thread."""
    model = mip.Model(sense=mip.MAXIMIZE, solver_name=SOLVER_NAMES[solver])
    model.verbose = 0
    model.threads = 1
    return model


class Objective:
    """A model's objective, scaled for its solver.

    A solver takes a reduced cost under an absolute tolerance for 0, so it may miss that much over each column's range.
    The scale makes the sum small beside the gap that is wanted, as far as the largest coefficient allows, and every
    bound adds it. So a bound holds at any scale of prices.
    """

    def __init__(self, model: mip.Model, coefficients: Floats, ranges: Floats, constant: float, within: float) -> None:
        """`coefficients` and `ranges` are for each of the model's variables."""
        self.model, self._constant = model, constant
        missed = _DUAL_TOLERANCE[model.solver_name.upper()] * float(ranges.sum()) + _PRUNING_TOLERANCE
        coarsest, finest = ((np.abs(coefficients).max(initial=0.0) or 1.0) / each for each in _LARGEST_COEFFICIENT)
        self._unit = float(np.clip(within / 10 / missed, finest, coarsest))
        self._allowance = missed * self._unit + rounding_allowance(constant, coefficients * ranges) / 10
        there = np.flatnonzero(coefficients)
        terms = [model.vars[column] for column in there.tolist()], (coefficients[there] / self._unit).tolist()
        model.objective = mip.maximize(mip.LinExpr(*terms))

    def solve(self, effort: Effort) -> Solved:
        """CBC, when a limit cuts any of its steps short, may give its best solution as its bound and call it optimal.

        So its bound counts only if it finishes, and had no time limit.
        """
        model, (within, share, seconds, nodes) = self.model, effort
        model.max_mip_gap, model.max_mip_gap_abs = share, within / self._unit
        status, statuses = model.optimize(max_seconds=seconds, max_nodes=nodes), mip.OptimizationStatus
        is_infeasible = status in (statuses.INFEASIBLE, statuses.INT_INFEASIBLE)
        finished, has_solution = (
            is_infeasible or status == statuses.OPTIMAL,
            status in (statuses.OPTIMAL, statuses.FEASIBLE),
        )
        best = model.objective_value * self._unit if has_solution and model.objective_value is not None else -mip.INF
        # Branches that could not beat the best solution by the gap were dropped, and a solver may forget their bounds.
        bound = best + max(within, share * abs(best) / (1 - share)) * bool(model.num_int) if best > -mip.INF else best
        if model.solver_name.upper() == mip.CBC:
            is_proved = finished and seconds == mip.INF
        elif (
            not (is_proved := finished) and status in (statuses.FEASIBLE, statuses.NO_SOLUTION_FOUND) and model.num_int
        ):
            # HiGHS says 0 where it has no bound.
            is_proved = 0 < abs(open_bound := model.solver.get_objective_bound()) < 1e19
            bound = max(bound, open_bound * self._unit)
        return Solved(
            self._constant + bound + self._allowance if is_proved else mip.INF, finished, self._constant + best
        )

    def solve_relaxation(self) -> float:
        """The optimum of the linear relaxation, or infinity if the solver does not reach it."""
        if self.model.optimize(relax=True) != mip.OptimizationStatus.OPTIMAL:
            return mip.INF
        return self._constant + float(self.model.objective_value) * self._unit + self._allowance
