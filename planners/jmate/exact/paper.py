"""Solve the paper's own formulation."""

import time
from collections.abc import Iterator

import mip

from planners.jmate.exact import solvers
from planners.jmate.exact.per_uav.formulation import MONEY_UNIT, Formulation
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

    def formulate() -> tuple[mip.Model, Formulation]:
        model = solvers.new_model(solver)
        model.threads, model.seed = threads, seed
        return model, Formulation(problem, model)

    if solver == "cbc":
        yield None, -mip.INF, solvers.solve_relaxation(formulate()[0]) * MONEY_UNIT
    for has_limit in (True, False) if solver == "cbc" else (True,):
        model, formulation = formulate()
        seconds = max(0.9 * (deadline - time.time()) - 0.2, 0.05) if has_limit else mip.INF
        solved = solvers.solve(model, EXACT.closed_within / MONEY_UNIT, 0.9 * gap / (1 + gap), seconds)
        if model.num_solutions:
            yield formulation.plan(), model.objective_value * MONEY_UNIT, solved.bound * MONEY_UNIT
        else:
            yield None, -mip.INF, solved.bound * MONEY_UNIT
        if not solved.finished:
            return
