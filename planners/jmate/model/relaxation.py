"""The linear relaxation: a flow of UAVs through bases, slots and battery levels, joined to the rules on the ground.

UAVs are counted, not named. A row's successor in time has the next number, so one template, shifted by a start slot,
gives a move's column in every slot, and no move's columns need be held until they are wanted.
"""

import numpy as np

from planners.jmate.model.capacities import enter_flights, enter_pads
from planners.jmate.model.instance import ALOFT, NONE, Instance
from planners.jmate.model.moves import Moves, moves_of
from planners.jmate.model.program import Program, spans
from planners.jmate.model.rules import ground_rules
from planners.jmate.params import BOUND
from radio.network import Floats, Ints

FLEET_COUNT_WEIGHT = 0.3
"""Scales the `fleet count` rows, and so how fast their duals move."""


def relax(instance: Instance, whole: bool = False) -> Program:
    """All that does not depend on the battery's breakpoints: every column but the moves. Energy is in usable batteries.

    fleet count:  every UAV is somewhere. The flow implies this, but with it a UAV's time finds its dual far sooner.
    """
    pairs = instance.slots * len(instance.service.cell)
    period_slots = 1 if whole or instance.service.is_by_links else -(-pairs // BOUND.most_service_pairs)
    program = ground_rules(instance, instance.usable_wh, whole, max(period_slots, 1))
    fleet_count = program.add_rows(
        "fleet count", np.full(instance.slots, instance.uavs * FLEET_COUNT_WEIGHT), not whole
    )
    program.enter(program.columns["covered"], fleet_count[:, None], FLEET_COUNT_WEIGHT)
    return program


def add_flow(
    program: Program, instance: Instance, breakpoints: Floats, chosen: tuple[Ints, Ints] | None = None, sizes: int = 1
) -> Moves:
    """Add the flow of UAVs, and return its moves.

    start:   Σ moves that enter the horizon = the UAVs of that group
    parked:  at each base, slot and breakpoint, what arrives leaves. A level between two counts in part at each.

    The `moves` columns are the `chosen` moves and start slots; by default, the template of each move.
    """
    all_moves = moves_of(instance, breakpoints, sizes)
    move, slot = chosen or (np.arange(len(all_moves.flight)), 0 * all_moves.flight)
    moves, flights = Moves._make(field[move] for field in all_moves), instance.flights
    start = program.add_rows("start", np.bincount(instance.starts.group))
    parked = program.add_rows("parked", np.zeros((instance.slots + 1, instance.bases, len(breakpoints))))
    lack_wh = (moves.destination == ALOFT) * (1 - moves.level_after) * instance.usable_wh
    cost = np.append(flights.cost, 0.0)[moves.flight] + instance.refill_per_wh * lack_wh
    column = program.add_columns("moves", -cost, instance.uavs)

    enters = moves.origin == ALOFT
    program.enter(column[enters], start[moves.group[enters]], 1.0)
    ends = (moves.origin, moves.level_before, slot, 1), (moves.destination, moves.level_after, slot + moves.slots, -1)
    for site, level, when, sign in ends:
        at = site != ALOFT
        position = np.interp(level[at], breakpoints, np.arange(len(breakpoints))).round(12)
        below = np.minimum(position.astype(np.int64), len(breakpoints) - 2)
        program.enter(column[at], parked[when[at], site[at], below], sign * (below + 1 - position))
        program.enter(column[at], parked[when[at], site[at], below + 1], sign * (position - below))

    charges, flies = moves.charge > 0, moves.flight != NONE
    base, when = moves.origin[charges], slot[charges]
    program.enter(
        column[charges], program.rows["power"][when, base], moves.charge[charges] / instance.charge_efficiency
    )
    enter_pads(program, instance, column[charges], base, when)
    enter_flights(program, instance, column[flies], moves.flight[flies], slot[flies])
    lead, cover = (np.append(each, 0)[moves.flight] for each in (flights.lead_slots, flights.cover_slots))
    for first, slots in (slot, lead), (slot + lead + cover, moves.slots - lead - cover):
        nth, when = spans(first, slots)
        program.enter(column[nth], program.rows["fleet count"][when], FLEET_COUNT_WEIGHT)
    return moves
