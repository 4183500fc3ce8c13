"""The best charging and dispatch for given flights and dark cells, by one linear programme."""

from typing import Any

import highspy
import numpy as np

from planners.jmate.model.instance import NONE, Instance
from planners.jmate.model.program import Program, values_of
from planners.jmate.model.schedule import Schedule, pad_draw_wh
from planners.jmate.model.sites import add_sites, dispatch_of, spare_wh
from radio.network import Bools, Floats, Ints

_DUST_WH = 1e-7


def recharge(instance: Instance, schedule: Schedule) -> Schedule | None:
    """The same flights at the least cost, or None if the solver finds no way.

    Those on a pad keep it, and a meter or battery that could gain by running both ways keeps its direction. So the
    result is never worse.
    """
    program, unit_wh = Program(), instance.usable_wh
    add_sites(program, instance, whole=True)
    charge = _add_charging(program, instance, schedule)
    objective, upper, _ = program.column_data()
    lower = np.zeros(program.width)
    spare = spare_wh(instance.power, pad_draw_wh(instance, schedule), *schedule[3:])
    for name, chosen in ("dark", schedule.dark), ("buying", spare < 0), ("storing", schedule.battery_wh > 0):
        there = program.columns[name] != NONE
        lower[program.columns[name][there]] = upper[program.columns[name][there]] = chosen[there]
    if (x := _solve(program, objective, lower, upper)) is None:
        return None
    charge_wh = values_of(x, charge) * unit_wh
    schedule = schedule._replace(charge_wh=np.where(charge_wh > _DUST_WH, charge_wh.round(9), 0.0))
    return Schedule(*schedule[:3], *dispatch_of(program, instance, x, pad_draw_wh(instance, schedule)))


def _add_charging(program: Program, instance: Instance, schedule: Schedule) -> Ints:
    """Add each UAV's charges, by [UAV, slot]. A *stay* ends with a take-off or the horizon:

    stay:  what the battery lacks after the stay = what it lacked after the last + that flight's energy − Σ charges
    """
    unit_wh, flies = instance.usable_wh, schedule.flight != NONE
    used = np.append(instance.flights.energy_wh, 0.0)[schedule.flight] / unit_wh
    uav, slot = np.nonzero(np.column_stack([flies, np.ones(instance.uavs, bool)]))
    next_flight, is_last = np.pad(used, ((0, 0), (0, 1)))[uav, slot], slot == instance.slots
    is_first, start_lack = np.roll(is_last, 1), 1 - instance.starts.level_wh[instance.starts.group] / unit_wh
    stay = program.add_rows("stay", np.where(is_first, start_lack[uav], np.roll(next_flight, 1)))
    most_lack = np.where(is_last, (not instance.ends_full) * np.maximum(start_lack[uav], 1), 1 - next_flight)
    lack = program.add_columns("lack", -instance.refill_per_wh * unit_wh * is_last, np.maximum(most_lack, 0))
    program.enter(lack, stay, 1.0)
    program.enter(lack[~is_last], stay[~is_first], -1.0)
    charge = program.add_columns("charge", 0.0, instance.slot_charge_wh / unit_wh, _pad_holders(instance, schedule))
    program.enter(charge, stay[np.flatnonzero(is_first)[:, None] + flies.cumsum(axis=1)], 1.0)
    program.enter(
        charge, program.rows["power"][np.arange(instance.slots), schedule.site], 1 / instance.charge_efficiency
    )
    return charge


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


def _solve(program: Program, objective: Floats, lower: Floats, upper: Floats) -> Floats | None:
    """By HiGHS directly, since python-mip would take longer to build the model than HiGHS to solve it."""
    if not program.width:
        return np.empty(0)
    solver, matrix = highspy.Highs(), program.matrix()
    for option, value in ("output_flag", False), ("threads", 1), ("primal_feasibility_tolerance", 1e-9):
        solver.setOptionValue(option, value)
    sizes = program.width, len(program.rhs), len(matrix.row), highspy.MatrixFormat.kColwise.value, -1, 0.0
    # Tolerances are absolute.
    columns = objective * (100 / (np.abs(objective).max() or 1.0)), lower, upper
    rows = np.where(program.at_most, -np.inf, program.rhs), program.rhs
    entries = matrix.start.astype(np.int32), matrix.row.astype(np.int32), matrix.value
    model: tuple[Any, ...] = *sizes, *columns, *rows, *entries, np.zeros(program.width, np.int32)
    solver.passModel(*model)
    solver.run()
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    return np.clip(solver.getSolution().col_value, lower, upper)
