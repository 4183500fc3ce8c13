"""Solve a part of a schedule again, exactly and under every rule, with the rest fixed.

With no window, the flights and the dark cells are fixed, and one linear programme sets all charging and dispatch. In a
window, some sites also choose when their cells are on, and some UAVs choose among candidate flights.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planners.jmate.exact.programs import solve
from planners.jmate.exact.solvers import Effort
from planners.jmate.model.instance import NONE, Instance
from planners.jmate.model.missions import Missions, TakeOffs
from planners.jmate.model.objective import quantities_of
from planners.jmate.model.program import Program
from planners.jmate.model.rules import ground_rules
from planners.jmate.model.schedule import Schedule, coverage, pad_draw_wh
from planners.jmate.model.sites import spare_wh
from planners.jmate.model.user_rows import term_numbers
from planners.jmate.params import Solver
from radio.network import Bools, Floats, Ints

_UNIT_WH = 50.0
"""An energy that counts as 1, and is small enough that a solver's tolerance is well within the simulator's."""
_MOST_OVERLOOKED = 0.9
"""The share of the simulator's tolerance that a solution may take, which leaves room for its rounding."""
_Decision = tuple[Ints, Floats | Bools | float, Bools | bool]
"""A block of columns, their values in the schedule, and where they may change."""


class Window(NamedTuple):
    """What may change."""

    slots: Bools
    sites: Bools
    """Their batteries and generators are free in all slots, and their cells within these."""
    uavs: Bools
    """Likewise their charging is free, and their flights that lie within the slots are optional."""
    candidates: TakeOffs = TakeOffs._make(np.zeros((3, 0), np.int64))
    """Their other flights, which lie within the slots too."""


def no_slots(instance: Instance, sites: int) -> Window:
    """The window that leaves only a linear programme: every UAV's charging, and the first so many sites' dispatch."""
    return Window(np.zeros(instance.slots, bool), np.arange(instance.sites) < sites, np.ones(instance.uavs, bool))


def solve_again(
    instance: Instance,
    schedule: Schedule,
    solver: Solver,
    effort: Effort,
    window: Window | None = None,
    penalty: Floats | None = None,
) -> Schedule | None:
    """The best schedule that the solver finds, or None. A user's rows may be passed, at a `penalty` for each unit.

    Outside the window, UAVs on a pad keep it, and a meter or battery that could gain by running both ways keeps its
    direction. So the schedule itself is always a solution.
    """
    window = window or no_slots(instance, instance.sites)
    uav, slot = np.nonzero(schedule.flight != NONE)
    listed = TakeOffs._make(map(np.append, (uav, schedule.flight[uav, slot], slot), window.candidates))
    program = ground_rules(_within(instance, schedule, window.slots), _UNIT_WH, whole=True)
    missions = Missions(program, instance, listed, np.maximum(schedule.site[:, 0], 0))
    if penalty is not None and "user" in program.rows:
        _add_excess(program, penalty)
    program.upper[(overlooked := program.columns["overlooked"])[overlooked != NONE]] = _MOST_OVERLOOKED
    # The last place is for the columns that a block lacks.
    start, is_fixed, is_wanted = np.zeros(program.width + 1), *np.zeros((2, program.width + 1), bool)
    for block, value, is_free in (
        *_in_the_air(missions, schedule, window),
        *_on_the_ground(missions, schedule, window),
    ):
        start[block], is_wanted[block], is_fixed[block] = value, is_free, np.logical_not(is_free)
    start[program.columns["covered"]] = coverage(instance, schedule)
    if "own" in program.columns:
        start[program.columns["served"]] = quantities_of(instance, schedule)["served"]
    x, _ = solve(program, solver, effort, start[:NONE], is_fixed[:NONE], is_wanted[:NONE])
    return None if x is None else missions.schedule(x)


def _in_the_air(missions: Missions, schedule: Schedule, window: Window) -> Iterator[_Decision]:
    instance, flights, (uav, flight, slot) = missions.instance, missions.instance.flights, missions.listed
    lies_within = window.slots[slot] & window.slots[slot + flights.slots[flight] - 1]
    yield missions.flies, schedule.flight[uav, slot] == flight, window.uavs[uav] & lies_within
    first_base = np.maximum(schedule.site[:, 0], np.append(flights.origin, NONE)[schedule.flight[:, 0]])
    yield missions.starts_at, first_base[:, None] == np.arange(instance.bases), window.uavs[:, None] & window.slots[0]
    uav, slot, base = missions.charged
    is_there = schedule.site[uav, slot] == base
    charge_wh = schedule.charge_wh[uav, slot] * is_there
    yield missions.charges, charge_wh / _UNIT_WH, window.uavs[uav]
    holds = _pad_holders(instance, schedule)[uav, slot] & ~window.slots[slot] & is_there
    yield missions.on_pad, holds | (charge_wh > 0), window.uavs[uav] & window.slots[slot]


def _on_the_ground(missions: Missions, schedule: Schedule, window: Window) -> Iterator[_Decision]:
    instance, columns, may_switch = missions.instance, missions.program.columns, window.slots[:, None] & window.sites
    spare = spare_wh(instance.power, pad_draw_wh(instance, schedule), *schedule[3:6])
    yield columns["dark"], schedule.dark, may_switch
    yield columns["buying"], spare < 0, may_switch
    yield columns["storing"], schedule.battery_wh > 0, may_switch
    yield columns["stored"], np.maximum(schedule.battery_wh, 0) / _UNIT_WH, window.sites
    yield columns["discharged"], np.maximum(-schedule.battery_wh, 0) / _UNIT_WH, window.sites
    yield columns["generated"], schedule.generator_wh / _UNIT_WH, window.sites
    if "own" in columns:
        yield columns["own"], schedule.own - instance.user_rows.lower, True
    # What the simulator overlooks is for a cell that cannot do without it, and a search would take it by chance.
    if window.slots.any() or "own" in columns:
        yield columns["overlooked"], 0.0, False


def _within(instance: Instance, schedule: Schedule, slots: Bools) -> Instance:
    """Outside these slots the radio cannot change. So it earns nothing there, and is a constant in a user's rows."""
    rows, radio, service, kept = instance.user_rows, instance.radio, instance.service, slots[:, None]
    if len(rows.rhs):
        outside = term_numbers(instance.slots, instance.sites, instance.areas)["served"][~slots]
        value = np.full(rows.term.max(initial=outside.max(initial=0)) + 1, np.nan)
        value[outside] = quantities_of(instance, schedule)["served"][~slots]
        stays = np.isnan(value[rows.term])
        rhs = rows.rhs - np.bincount(rows.row, rows.value * np.nan_to_num(value[rows.term]), len(rows.rhs))
        rows = rows._replace(row=rows.row[stays], term=rows.term[stays], value=rows.value[stays], rhs=rhs)
    radio = radio._replace(cover_value=radio.cover_value * kept, value_per_mhz=radio.value_per_mhz * kept)
    return replace(
        instance, radio=radio, service=service._replace(unserved_cost=service.unserved_cost * kept), user_rows=rows
    )


def _add_excess(program: Program, penalty: Floats) -> None:
    """Let each of a user's rows be passed, at a price."""
    rows, (column, row, value) = program.rows["user"], program.entries()
    most = np.bincount(row, np.maximum(value, 0) * program.upper[column], len(program.rhs)) - program.rhs
    program.enter(program.add_columns("excess", -penalty, np.maximum(most[rows], 0)), rows, -1.0)


def _pad_holders(instance: Instance, schedule: Schedule) -> Bools:
    """[UAV, slot]: who charges now, and as many others as there are pads left, taking turns."""
    is_low = (instance.starts.level_wh < instance.usable_wh)[instance.starts.group, None]
    uav, slot = np.nonzero((schedule.site != NONE) & (is_low | np.maximum.accumulate(schedule.flight != NONE, axis=1)))
    site = schedule.site[uav, slot]
    queue = slot * instance.sites + site
    order = np.lexsort(((uav + slot) % max(instance.uavs, 1), schedule.charge_wh[uav, slot] == 0, queue))
    place = np.arange(len(order)) - np.searchsorted(queue[order], queue[order])
    holds = np.zeros(schedule.site.shape, bool)
    holds[uav[order], slot[order]] = place < instance.pads[site[order]]
    return holds
