"""The programme with whole flights: a tighter bound for the pooled fleet, and the exact problem UAV by UAV."""

from typing import NamedTuple

import numpy as np

from planners.jmate.exact.programs import solve
from planners.jmate.exact.solvers import Effort
from planners.jmate.model.instance import NONE, Instance
from planners.jmate.model.missions import exact_missions
from planners.jmate.model.moves import breakpoints_of, moves_of
from planners.jmate.model.relaxation import add_flow, relax
from planners.jmate.model.schedule import Schedule
from planners.jmate.params import Solver
from radio.network import Bools


class Outcome(NamedTuple):
    """What a solve found."""

    bound: float
    """On the plans that fly only the given flights."""
    finished: bool
    flown: Bools | None = None
    """[flight, start slot], in the pooled fleet's best solution."""
    schedule: Schedule | None = None
    """The exact problem's best solution."""


def solve_exactly(
    instance: Instance, allowed: Bools, solver: Solver, effort: Effort, unit_wh: float = 1000.0
) -> Outcome:
    """Over the plans that make only the `allowed` [flight, start slot], and ways home."""
    missions = exact_missions(instance, unit_wh, allowed)
    x, solved = solve(missions.program, solver, effort)
    return Outcome(solved.bound, solved.finished, schedule=None if x is None else missions.schedule(x))


def solve_pooled(instance: Instance, allowed: Bools, pieces: int, solver: Solver, effort: Effort) -> Outcome:
    """The relaxation with whole flights. Between breakpoints its UAVs may still share energy, so it only bounds."""
    program, breakpoints, slots = (
        relax(instance, whole=True),
        breakpoints_of(instance, pieces),
        np.arange(instance.slots + 1),
    )
    moves, allowed = moves_of(instance, breakpoints), allowed | (instance.flights.counted_slots == 0)[:, None]
    possible = (moves.first_start[:, None] <= slots) & (slots <= moves.last_start[:, None])
    flies, fits = moves.flight != NONE, instance.may_take_off() & allowed
    possible[flies, :-1] &= fits[moves.flight[flies]]
    move, slot = np.nonzero(possible)
    flight = add_flow(program, instance, breakpoints, (move, slot)).flight
    keys, group = np.unique((flight * instance.slots + slot)[flight != NONE], return_inverse=True)
    counts = program.add_columns("flights", np.zeros(len(keys)), instance.uavs, integer=True)
    rows = program.add_rows("whole flights", np.zeros(len(keys)))
    program.enter(program.columns["moves"][flight != NONE], rows[group], 1.0)
    program.enter(counts, rows, -1.0)
    x, solved = solve(program, solver, effort)
    if x is None:
        return Outcome(solved.bound, solved.finished)
    flown = np.zeros(allowed.shape, bool)
    flown.flat[keys[x[counts] > 0.5]] = True
    return Outcome(solved.bound, solved.finished, flown)
