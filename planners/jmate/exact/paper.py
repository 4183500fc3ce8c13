"""Solve the paper's own formulation."""

import time
from collections.abc import Iterator

import mip
import numpy as np

from planners.jmate.exact.per_uav.formulation import Formulation
from planners.jmate.exact.solvers import Effort, Objective, new_model
from planners.jmate.params import EXACT, Solver
from sim.plan import Plan
from sim.problem import Problem


def solve_paper(
    problem: Problem, solver: Solver, seed: int, threads: int, gap: float, deadline: float
) -> Iterator[tuple[Plan | None, float, float]]:
    """After each solve: its plan if it has one, what that claims to earn, and a bound. `deadline` is by `time.time`.

    A solve that is cut off takes its plan with it, so the first ends short of the deadline. CBC proves nothing under a
    time limit. So it first solves the linear relaxation, and if it finishes in time, it starts again with no limit.
    """

    def formulate() -> tuple[Formulation, Objective]:
        model = new_model(solver)
        model.threads, model.seed = threads, seed
        formulation = Formulation(problem, model)
        return formulation, objective_of(model, formulation.earned)

    if solver == "cbc":
        yield None, -mip.INF, formulate()[1].solve_relaxation()
    for has_limit in (True, False) if solver == "cbc" else (True,):
        formulation, objective = formulate()
        seconds = max(0.9 * (deadline - time.time()) - 0.2, 0.05) if has_limit else mip.INF
        solved = objective.solve(Effort(EXACT.closed_within, 0.9 * gap / (1 + gap), seconds))
        yield formulation.plan() if solved.objective > -mip.INF else None, solved.objective, solved.bound
        if not solved.finished:
            return


def objective_of(model: mip.Model, earned: mip.LinExpr) -> Objective:
    """Make this the model's objective."""
    # As a variable, the constant counts alike in both solvers' gaps. As an integer, it makes every model a MIP.
    one = model.add_var("constant", lb=1, ub=1, var_type=mip.INTEGER)
    coefficients = np.zeros(model.num_cols)
    coefficients[[variable.idx for variable in (*earned.expr, one)]] = *earned.expr.values(), earned.const
    ranges = np.array([variable.ub - variable.lb for variable in model.vars[:-1]] + [1.0])
    return Objective(model, coefficients, ranges, 0.0, EXACT.closed_within)
