"""Who has service, as rows. The cells at work serve the most people that they can, and the rest have a price."""

import numpy as np

from planners.jmate.model.backhaul import Cells
from planners.jmate.model.instance import NONE, Instance, Service
from planners.jmate.model.program import Program
from radio.network import Bools, Floats, Ints, sum_links

_WHOLE = 1e-9
"""Shares this near count as equal."""


def in_reach(service: Service, cells: Bools, areas: int) -> Floats:
    """[slot, area]: the shares of it that these cells, by [slot, cell], could serve if none were full, added up."""
    return sum_links(cells[:, service.cell] * service.share, service.area, areas)


def most_cover_service(instance: Instance, unserved: Floats) -> Floats:
    """[slot, area]: the most that a UAV there can add, where these shares of the areas are `unserved`."""
    service = instance.service
    worth = service.unserved_cost[:, service.area] * np.minimum(service.share, unserved[:, service.area])
    return sum_links(worth, service.cell, instance.sites + instance.areas)[:, instance.sites :]


def add_service(program: Program, instance: Instance, cells: Cells, kept: Bools, period_slots: int = 1) -> None:
    """Add each area's unserved share, wherever that is in doubt and has a price, or its column is to be `kept`.

        service:    unserved + Σ share · (the cell's working, or if the cell can be full, its part) >= 1
        at work:    a cell's leader <= its working, and each of its parts follows that leader
        spectrum:   Σ part · share · load <= the leader, for a cell that can be full

    A relaxation may add these up over *periods* of slots that are alike, since any plan's means then meet them.
    """
    service, areas = instance.service, instance.areas
    may_work = cells.base | (cells.column != NONE)
    period = _periods(service, np.hstack([may_work, cells.is_certain]), 1 if kept.any() else period_slots)
    first, slots = np.unique(period, return_index=True)[1], np.bincount(period)[:, None].astype(float)
    program.periods = period, cells
    cost, certain = service.unserved_cost[first], cells.is_certain[first]
    need, part, may_fill = _in_doubt(service, certain, service.demand[first], areas)
    part *= may_work[first][:, service.cell] & ((cost > 0) | kept[first])[:, service.area]
    is_limited = may_fill[:, service.cell] & (part > 0)
    # Where the cells' shares cannot overlap, each earns its own.
    may_overlap = sum_links(part + is_limited, service.area, areas) > need + _WHOLE
    has_row = may_overlap | kept[first]
    program.constant -= float((slots * cost * need * ~has_row).sum())
    earned = sum_links((part * (cost * ~has_row)[:, service.area]), service.cell, len(cells.sign))[period]
    program.constant += float((earned * cells.base).sum())
    program.earn(cells.column, earned * cells.sign)

    program.index_by("slot", "area")
    free_part = (part * ~is_limited)[period]
    served = sum_links(free_part * cells.base[:, service.cell], service.area, areas)
    rows = program.add_rows("service", np.add.reduceat(served, first) - slots * need, has_row, at_most=True)
    program.enter(program.add_columns("unserved", -cost * slots, need, has_row), rows, -slots)
    program.enter(cells.column[:, service.cell], rows[period][:, service.area], -free_part * cells.sign[service.cell])
    if is_limited.any():
        part /= np.maximum(part * service.load * service.demand[first, None], 1)
        _add_spectrum(program, service, cells, period, part * is_limited, rows)


def _add_spectrum(program: Program, service: Service, cells: Cells, period: Ints, part: Floats, served: Ints) -> None:
    """Add the parts of the cells that can be full. `part` is by [period, pair], and `served` is the `service` rows."""
    first, slots = np.unique(period, return_index=True)[1], np.bincount(period)[:, None].astype(float)
    place = 1 + np.arange(len(service.cell)) - service.cell_start[service.cell]
    where = np.zeros((len(first), len(cells.sign), place.max() + 1), bool)
    where[:, service.cell, place] = part > 0
    where[..., 0] = is_limited = where.any(axis=2)
    program.index_by("slot", "cell")
    block = program.add_choices("part", np.zeros(1), where)
    leader, parts = block[..., 0], block[:, service.cell, place]
    program.enter(parts, served[:, service.area], -slots * part)
    at_work = program.add_rows("at work", np.add.reduceat(cells.base * 1.0, first), is_limited, at_most=True)
    program.enter(leader, at_work, slots)
    program.enter(cells.column, at_work[period], -cells.sign)
    spectrum = program.add_rows("spectrum", 0.0, is_limited, at_most=True)
    program.enter(leader, spectrum, -slots)
    program.enter(parts, spectrum[:, service.cell], slots * part * service.load * service.demand[first, None])


def _periods(service: Service, state: Bools, most_slots: int) -> Ints:
    """[slot]: its period. In one, prices, demand and the cells' `state` are the same."""
    series = service.unserved_cost, service.demand[:, None], state
    changes = np.append(True, np.any([(each[1:] != each[:-1]).any(axis=1) for each in series], axis=0))
    slot = np.arange(len(changes))
    return ((slot - np.maximum.accumulate(slot * changes)) % most_slots == 0).cumsum() - 1


def _in_doubt(service: Service, certain: Bools, demand: Floats, areas: int) -> tuple[Floats, Floats, Bools]:
    """Leave out what the `certain` cells serve with room to spare. Each is by period.

    Returns the share of each area that is left, the most of it that each pair can serve, and the cells that can fill.
    """
    need, settled = np.ones((len(certain), areas)), np.zeros_like(certain)
    while True:
        part = np.minimum(service.share, need[:, service.area]) * ~settled[:, service.cell]
        may_fill = sum_links(part * service.load, service.cell, certain.shape[1]) * demand[:, None] > 1
        if not (certain & ~may_fill & ~settled).any():
            return need, part, may_fill
        settled |= certain & ~may_fill
        need = np.maximum(1 - in_reach(service, settled, areas), 0)
