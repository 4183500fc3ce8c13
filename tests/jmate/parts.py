"""J-MATE's parts, run one by one in the test's own process."""

import time
from dataclasses import replace

import numpy as np
from pytest import approx

from planners.jmate.bound.a_priori import a_priori_bound
from planners.jmate.bound.duals import duals_of
from planners.jmate.bound.lagrangian import LagrangianBound, falling_weights
from planners.jmate.bound.pilots import PilotBound
from planners.jmate.bound.service_cuts import with_service_cuts
from planners.jmate.exact.milp import solve_exactly
from planners.jmate.exact.neighbourhoods import draw_window
from planners.jmate.exact.paper import solve_paper
from planners.jmate.exact.solvers import Effort
from planners.jmate.exact.windows import solve_again
from planners.jmate.extension import extension_of
from planners.jmate.local.cooling import Cooling
from planners.jmate.model.moves import breakpoints_around, breakpoints_of
from planners.jmate.model.objective import objective
from planners.jmate.model.translate import instance_of, plan_of
from planners.jmate.search.price_directed import PriceDirected
from planners.jmate.search.pruning import pruned
from planners.jmate.search.ramps import PenaltySchedule, ramp, ramp_window, roll

EXACTLY = Effort(1e-7)


def extended(problem, extend):
    return replace(instance_of(problem), user_rows=extension_of(problem, extend, "highs").rows)


def by_the_paper(problem):
    """The optimum, by the formulation that shares nothing with the default one."""
    ((plan, _, bound),) = solve_paper(problem, "highs", 0, 1, 0.0, time.time() + 600)
    score = problem.score(plan)
    assert score.feasible and score.objective == approx(bound, abs=1e-5)
    return score.objective


def scored(problem, instance, schedule):
    """What the simulator makes of a schedule, which must be what J-MATE does."""
    score = problem.score(plan_of(problem, instance, schedule))
    assert score.violations == ()
    assert score.objective == approx(objective(instance, schedule), abs=1e-6, rel=1e-11)
    return score.objective


def recharged(instance, schedule):
    return solve_again(instance, schedule, "highs", EXACTLY)


def exactly(instance, allowed=True):
    """The exact programme's outcome, with its schedule's energies set without the solver's rounding."""
    outcome = solve_exactly(instance, allowed, "highs", EXACTLY)
    return outcome._replace(schedule=outcome.schedule and (recharged(instance, outcome.schedule) or outcome.schedule))


def converged(instance, pieces, *more_breakpoints, rounds=30):
    relaxation = LagrangianBound(instance, np.union1d(breakpoints_of(instance, pieces), more_breakpoints))
    relaxation.master.start_cold()
    for weight in falling_weights(rounds, 1):
        relaxation.improve(50, weight)
    relaxation.prove()
    return relaxation


def pilot_bound(relaxation):
    if not (pilots := PilotBound(relaxation.master)).states:
        return np.inf
    pilots.relaxation.improve(100, 0.3)
    return min(roster.bound for roster in pilots.rosters(3))


def lowest_bound(instance):
    """The least of every bound that needs no solver, at rough duals and at good ones; and the last relaxation."""
    relaxation = LagrangianBound(instance, breakpoints_of(instance, 1))
    for pieces in 1, 4, 8:
        around = breakpoints_around(instance, instance.flights.energy_wh.max(initial=0) * (pieces > 4))
        breakpoints = np.union1d(breakpoints_of(instance, pieces), around[: 4 * (pieces > 4)])
        relaxation.refine(breakpoints, with_service_cuts(relaxation.master))
        for steps, weight in (1, 1), (50, 1), (100, 0.3), (100, 0.05):
            relaxation.improve(steps, weight)
            relaxation.prove()
    return min(a_priori_bound(instance), relaxation.bound, pilot_bound(relaxation)), relaxation


def searched(instance, relaxation):
    """What each way of searching finds."""
    search, duals = PriceDirected(instance, np.random.default_rng(0)), duals_of(relaxation.master)
    search.start(duals)
    schedules = [roll(search, 1, 4, PenaltySchedule())]
    search.start(duals)
    schedules.append(ramped := ramp(search, [0, 0.5, 1], PenaltySchedule()))
    search.start(duals, paths := search.paths.copy(), dark=ramped.dark)
    windows = [ramp_window(search, paths, ramped.dark, width, [0, 0.5, 1], PenaltySchedule()) for width in (2, 6)]
    cooling, duals = Cooling(instance, search.random), duals._replace(scale=search.scale)
    cooled = [cooling.cool(ramped, duals, heat, 5000) for heat in (0.05, 5.0) if instance.uavs]
    schedules += [
        search.dispatch_for(pruned(instance, each._replace(dark=ramped.dark)), duals) for each in cooled if each
    ]
    window, penalty = draw_window(instance, ramped, duals, search.random), 100 + 10 * duals.user
    solved = solve_again(instance, ramped, "highs", Effort(1e-6, nodes=5), window, penalty)
    return schedules + [each for each in (*windows, solved) if each and objective(instance, each) > -np.inf]


def best_searched(problem, instance, relaxation):
    """The best that the searches find, all of which must be feasible, and no worse for exact charging."""
    objectives = []
    for schedule in searched(instance, relaxation):
        before, after = (scored(problem, instance, each) for each in (schedule, recharged(instance, schedule)))
        assert after >= before - 1e-6
        objectives.append(after)
    return max(objectives)
