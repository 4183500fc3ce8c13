"""Solve the paper's own formulation."""

import time
from collections.abc import Callable

import mip

from planners.jmate.exact.per_uav.formulation import MONEY_UNIT, Formulation
from planners.jmate.exact.solvers import new_model, proven_bound
from planners.jmate.parallel.messages import Found, PaperJob, Proved


def solve(job: PaperJob, post: Callable[[object], None]) -> None:
    model = new_model(job.solver)
    model.threads, model.seed = job.threads, job.seed
    formulation = Formulation(job.problem, model)
    model.max_mip_gap, model.max_mip_gap_abs = 0.9 * job.gap / (1 + job.gap), 2e-7 / MONEY_UNIT
    # Short of the deadline, since a solver that is cut off takes its plan and bound with it.
    status = model.optimize(max_seconds=max(0.9 * (job.deadline - time.time()) - 0.2, 0.05))
    if model.num_solutions:
        post(Found(formulation.plan(), model.objective_value * MONEY_UNIT))
    if (bound := proven_bound(model, status)) < mip.INF:
        post(Proved(bound * MONEY_UNIT))
