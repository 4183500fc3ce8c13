"""The linear relaxation: a flow of UAVs through sites, slots and battery levels, joined to the sites and the radio.

UAVs are counted, not named. A row's successor in time has the next number, so one template, shifted by a start slot,
gives a move's column in every slot, and no move's columns need be held until they are wanted.
"""

from typing import NamedTuple

import numpy as np

from planners.jmate.model.instance import ALOFT, NONE, Instance
from planners.jmate.model.moves import Moves, moves_of
from planners.jmate.model.program import Program
from planners.jmate.model.radio import add_radio
from planners.jmate.model.sites import add_sites
from radio.network import Floats, Ints

FLEET_COUNT_WEIGHT = 0.3
"""Scales the `fleet count` rows, and so how fast their duals move."""


class Relaxation(NamedTuple):
    """All of the programme that does not depend on the battery's breakpoints: every column but the moves."""

    program: Program
    choices: list[Ints]
    """The cells' choices, as `add_radio` returns them."""


def relax(instance: Instance, whole: bool = False) -> Relaxation:
    """The sites, the radio and the rows that UAVs share. If `whole`, sites and coverage have their binaries.

    cover:        Σ flights over an area = covered
    pads:         Σ charging moves at a site <= pads
    airborne:     Σ covered + Σ flights on their way out or back <= max_airborne
    fleet count:  every UAV is somewhere. The flow implies this, but with it a UAV's time finds its dual far sooner.
    """
    program, slots, uavs = Program(), instance.slots, instance.uavs
    add_sites(program, instance, whole)
    choices = add_radio(program, instance, whole)
    covered, is_limited = program.columns["covered"], (instance.max_airborne % max(uavs, 1)).any()
    program.enter(covered, program.add_rows("cover", np.zeros(covered.shape)), -1.0)
    program.add_rows("pads", np.tile(instance.pads, (slots, 1)), instance.pads % max(uavs, 1) > 0, at_most=True)
    program.enter(covered, program.add_rows("airborne", instance.max_airborne, is_limited, at_most=True)[:, None], 1.0)
    fleet_count = program.add_rows("fleet count", np.full(slots, uavs * FLEET_COUNT_WEIGHT), not whole)
    program.enter(covered, fleet_count[:, None], FLEET_COUNT_WEIGHT)
    return Relaxation(program, choices)


def add_flow(
    program: Program,
    instance: Instance,
    breakpoints: Floats,
    starting: Ints,
    chosen: tuple[Ints, Ints] | None = None,
    suffix: str = "",
    sizes: int = 1,
) -> Moves:
    """Add a flow of UAVs, so many `starting` in each start group, and return its moves.

    start:   Σ moves that enter the horizon = the UAVs of that group
    parked:  at each site, slot and breakpoint, what arrives leaves. A level between two counts in part at each.

    The `moves` columns are the `chosen` moves and start slots; by default, the template of each move.
    """
    all_moves = moves_of(instance, breakpoints, sizes)
    move, slot = chosen or (np.arange(len(all_moves.flight)), 0 * all_moves.flight)
    moves, flights = Moves._make(field[move] for field in all_moves), instance.flights
    start = program.add_rows("start" + suffix, starting)
    parked = program.add_rows("parked" + suffix, np.zeros((instance.slots + 1, instance.sites, len(breakpoints))))
    lack_wh = (moves.destination == ALOFT) * (1 - moves.level_after) * instance.usable_wh
    cost = np.append(flights.cost, 0.0)[moves.flight] + instance.refill_per_wh * lack_wh
    column = program.add_columns("moves" + suffix, -cost, starting.sum())

    enters = moves.origin == ALOFT
    program.enter(column[enters], start[moves.group[enters]], 1.0)
    ends = (moves.origin, moves.level_before, slot, 1), (moves.destination, moves.level_after, slot + moves.slots, -1)
    for site, level, when, sign in ends:
        at = site != ALOFT
        position = np.interp(level[at], breakpoints, np.arange(len(breakpoints))).round(12)
        below = np.minimum(position.astype(np.int64), len(breakpoints) - 2)
        program.enter(column[at], parked[when[at], site[at], below], sign * (below + 1 - position))
        program.enter(column[at], parked[when[at], site[at], below + 1], sign * (position - below))

    rows, charges = program.rows, moves.charge > 0
    pad = slot[charges], moves.origin[charges]
    program.enter(column[charges], rows["power"][pad], moves.charge[charges] / instance.charge_efficiency)
    program.enter(column[charges], rows["pads"][pad], 1.0)
    on_ground = (moves.flight == NONE) & (moves.slots > 0)
    program.enter(column[on_ground], rows["fleet count"][slot[on_ground]], FLEET_COUNT_WEIGHT)
    flies = moves.flight != NONE
    _enter_flights(program, instance, column[flies], moves.flight[flies], slot[flies])
    return moves


def _enter_flights(program: Program, instance: Instance, column: Ints, flight: Ints, start: Ints) -> None:
    flights, rows = instance.flights, program.rows
    for nth in range(flights.slots[flight].max(initial=0)):
        lasts = flights.slots[flight] > nth
        column, flight, start = column[lasts], flight[lasts], start[lasts]
        covers = (flights.lead_slots[flight] <= nth) & (nth < (flights.lead_slots + flights.cover_slots)[flight])
        program.enter(column[covers], rows["cover"][start[covers] + nth, flights.area[flight[covers]]], 1.0)
        program.enter(column[~covers], rows["fleet count"][start[~covers] + nth], FLEET_COUNT_WEIGHT)
        since = nth - flights.exempt_slots[flight]
        counts = ~covers & (since >= 0) & (since < flights.counted_slots[flight])
        program.enter(column[counts], rows["airborne"][start[counts] + nth], 1.0)
