"""The linear programme behind the bound: maximise worth·x, where A·x = rhs and 0 <= x <= most.

UAVs are counted, not named. Rows come in runs over time, so one template, shifted by its start slot, gives a move's
column in every slot, and no move's columns need be held until they are wanted.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array

from planners.jmate.model.instance import ALOFT, Instance
from planners.jmate.model.moves import Moves, moves_of
from planners.jmate.model.schedule import NONE
from radio.network import Floats, Ints

_CENSUS = 0.3


class Rows:
    """Each row's number, by place and slot."""

    def __init__(self, instance: Instance, knots: int) -> None:
        self.count = 1
        self.fleet = 0
        self.parked = self._take(instance.sites, knots, instance.slots + 1)
        """UAVs that arrive at a knot leave from it."""
        self.cover = self._take(instance.areas, instance.slots)
        """The flights over an area are its coverage."""
        self.meter = self._take(instance.sites, instance.slots)
        """Charging is the panels' energy plus that bought, in usable batteries."""
        self.pads = self._take(instance.sites, instance.slots)
        self.link = self._take(len(instance.links.area), instance.slots)
        """What a cell takes to be covered is covered."""
        self.cell = self._take(instance.sites, instance.slots)
        """A cell grants to one area at most."""
        self.census = self._take(instance.slots)
        """Every UAV is somewhere. This follows from the rest, but lets a UAV's time find its price far sooner."""

    def _take(self, *shape: int) -> Ints:
        rows = self.count + np.arange(np.prod(shape)).reshape(shape)
        self.count += rows.size
        return rows


class Relaxation(NamedTuple):
    rows: Rows
    moves: Moves
    rhs: Floats
    constant: float
    matrix: csr_array
    """A row for each fixed column, followed by one for each move's template."""
    worth: Floats
    """Of the fixed columns; a move has none of its own. The first of them are the [area, slot] coverage."""
    most: Floats
    choice_start: Ints
    """The last fixed columns are the cells' choices: each a leader, then followers that may not exceed it."""
    choice_cell: Ints
    """The `cell` row of each choice."""


class _Columns:
    def __init__(self) -> None:
        self.count = 0
        self.worth: list[Floats] = []
        self.most: list[Floats] = []
        self.entries: list[list[np.ndarray]] = []

    def add(self, worth: np.ndarray, most: np.ndarray | float) -> Ints:
        self.worth.append(worth.ravel())
        self.most.append(np.broadcast_to(most, worth.shape).ravel())
        self.count += worth.size
        return np.arange(self.count - worth.size, self.count).reshape(worth.shape)

    def enter(self, column: np.ndarray, row: np.ndarray | int, value: np.ndarray | float) -> None:
        self.entries.append([part.ravel() for part in np.broadcast_arrays(column, row, value)])


def relax(instance: Instance, knots: Floats) -> Relaxation:
    rows, columns, moves = Rows(instance, len(knots)), _Columns(), moves_of(instance, knots)
    rhs = np.zeros(rows.count)
    rhs[rows.fleet] = instance.uavs
    cover = columns.add(instance.cover_worth.T, 1.0)
    columns.enter(cover, rows.cover, -1.0)
    columns.enter(cover[instance.links.area], rows.link, -1.0)
    rhs[rows.census] = instance.uavs * _CENSUS
    columns.enter(cover, rows.census, _CENSUS)
    _add_meters(instance, rows, columns)
    scarce = instance.pads < instance.uavs
    rhs[rows.pads[scarce]] = pads = instance.pads[scarce, None]
    columns.enter(columns.add(np.zeros(rows.pads[scarce].shape), pads), rows.pads[scarce], 1.0)
    leaders, cells = _add_choices(instance, rows, columns)
    rhs[cells] = 1.0
    fixed = columns.count
    _enter_moves(instance, rows, columns, moves, knots)
    column, row, value = map(np.concatenate, zip(*columns.entries, strict=True))
    matrix = coo_array((value, (column, row)), shape=(fixed + len(moves.flight), rows.count)).tocsr()
    matrix.eliminate_zeros()
    constant = instance.baseline_worth + float(instance.meter_earnings(np.zeros(instance.solar_wh.shape)).sum())
    worth, most = np.concatenate(columns.worth), np.concatenate(columns.most)
    return Relaxation(rows, moves, rhs, constant, matrix, worth, most, np.append(leaders, fixed), cells)


def _add_meters(instance: Instance, rows: Rows, columns: _Columns) -> None:
    """Sun and grid at their prices; where selling pays more than buying, both at the chord's price, which is lower."""
    most_wh = np.broadcast_to(instance.most_load_wh, instance.solar_wh.shape)
    sun_wh = np.minimum(instance.solar_wh, most_wh)
    sell, buy = instance.sell_per_wh[:, None], instance.buy_per_wh[:, None]
    chord = buy + (sell - buy) * sun_wh / np.maximum(most_wh, 1e-12)
    for price, wh in (sell, sun_wh), (buy, most_wh - sun_wh):
        cost = np.where(sell > buy, chord, price) * instance.usable_wh
        there = wh > 0
        columns.enter(columns.add(-cost[there], wh[there] / instance.usable_wh), rows.meter.T[there], -1.0)


def _add_choices(instance: Instance, rows: Rows, columns: _Columns) -> tuple[Ints, Ints]:
    """A cell grants to its best uncovered link. Choice j has the j better links covered, and the worse ones free."""
    links = instance.links
    leaders, cells = [np.empty(0, np.int64)], [np.empty(0, np.int64)]
    slots = np.arange(instance.slots)[:, None]
    for site, (start, end) in enumerate(zip(links.cell_start, links.cell_start[1:], strict=False)):
        ranked = start + np.argsort(-links.worth_per_mhz[:, start:end], axis=1, kind="stable")
        link_rows, mhz = rows.link[ranked, slots], links.bandwidth_mhz[ranked]
        per_mhz = np.hstack([links.worth_per_mhz[slots, ranked], np.zeros((instance.slots, 1))])
        for j in range(min(end - start, instance.uavs) + 1):
            shares_mhz = np.hstack([mhz[:, :j].sum(axis=1, keepdims=True), mhz[:, j + 1 :]])
            choice = columns.add(shares_mhz * per_mhz[:, j, None], 1.0)
            columns.enter(choice[:, 0], rows.cell[site], 1.0)
            columns.enter(choice[:, :1], link_rows[:, :j], 1.0)
            columns.enter(choice[:, 1:], link_rows[:, j + 1 :], 1.0)
            leaders.append(choice[:, 0])
            cells.append(rows.cell[site])
    return np.concatenate(leaders), np.concatenate(cells)


def _enter_moves(instance: Instance, rows: Rows, columns: _Columns, moves: Moves, knots: Floats) -> None:
    """Each move's column for a start in slot 0."""
    column = columns.count + np.arange(len(moves.flight))
    columns.enter(column[moves.origin == ALOFT], rows.fleet, 1.0)
    ends = (
        (moves.origin, moves.level_before, 0 * moves.slots, 1),
        (moves.destination, moves.level_after, moves.slots, -1),
    )
    for site, level, slot, sign in ends:
        at = site != ALOFT
        position = np.interp(level[at], knots, np.arange(len(knots))).round(12)
        below = np.minimum(position.astype(np.int64), len(knots) - 2)
        columns.enter(column[at], rows.parked[site[at], below, slot[at]], sign * (below + 1 - position))
        columns.enter(column[at], rows.parked[site[at], below + 1, slot[at]], sign * (position - below))
    gain = moves.level_after - moves.level_before
    columns.enter(column[gain > 0], rows.meter[moves.origin[gain > 0], 0], gain[gain > 0])
    queues = (gain > 0) & (instance.pads[moves.origin] < instance.uavs)
    columns.enter(column[queues], rows.pads[moves.origin[queues], 0], 1.0)
    flights, flown = instance.flights, moves.flight != NONE
    leaves, lands = (moves.origin != ALOFT) & (moves.slots > 0), flown & (moves.destination != ALOFT)
    columns.enter(column[leaves], rows.census[0], _CENSUS)
    columns.enter(column[lands], rows.census[moves.slots[lands] - 1], _CENSUS)
    column, flight = column[flown], moves.flight[flown]
    area, lead, length = flights.area[flight], flights.lead_slots[flight], flights.cover_slots[flight]
    for nth in range(length.max(initial=0)):
        on = length > nth
        columns.enter(column[on], rows.cover[area[on], lead[on] + nth], 1.0)
