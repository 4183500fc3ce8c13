"""What the cells at work serve, where they can be full: the `service` rows of one slot, solved by a compiled simplex.

The search asks this millions of times, so it is remembered for each set of cells.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planners.jmate.jit import compiled, subroutine
from planners.jmate.model.instance import NONE, Instance, components
from radio.network import Bools, Floats, Ints

_REMEMBERED = 2**20
_MOST_ROWS, _MOST_COLUMNS = 128, 320
"""Past this size of tableau, the full cells are filled one by one, which may serve a little less."""
_TINY = 1e-11


class _Network(NamedTuple):
    """The arrays of `Service`, the cache, and room to work."""

    cost: Floats
    demand: Floats
    cell_start: Ints
    area: Ints
    share: Floats
    load: Floats
    slot_key: NDArray[np.uint64]
    """The same for slots with the same costs and demand."""
    cell_key: NDArray[np.uint64]
    keys: NDArray[np.uint64]
    values: Floats
    left: Floats
    """[area]: the share that is not yet served."""
    row: Ints
    """[area]: its row in the tableau."""
    cells: Ints
    """[2, cell]: those at work, and those of them that may be full."""
    tableau: Floats
    upper: Floats
    """[2, column or row]: the upper bound of each variable outside the basis, and in it."""
    is_exact: Bools
    """One value: whether every programme so far was solved to its optimum."""


class Allocator:
    """The worth of the people whom cells serve. `cells` are by [slot, cell], as in `Service`."""

    def __init__(self, instance: Instance, cost: Floats | None = None, demand: Floats | None = None) -> None:
        """Another table of costs, with its demand, may stand in for the instance's slots."""
        service, random, count = instance.service, np.random.default_rng(0), instance.sites + instance.areas
        if cost is not None and demand is not None:
            service = service._replace(unserved_cost=cost, demand=demand)
        kind = np.unique(np.column_stack([service.unserved_cost, service.demand]), axis=0, return_inverse=True)[
            1
        ].ravel()
        slot_key, cell_key = (random.integers(1, 2**63, size=size, dtype=np.uint64) for size in (len(kind), count))
        table = service.unserved_cost, service.demand, service.cell_start, service.area, service.share, service.load
        cache = slot_key[kind], cell_key, np.zeros(_REMEMBERED, np.uint64), np.zeros(_REMEMBERED)
        room = np.zeros(instance.areas), np.zeros(instance.areas, np.int64), np.zeros((2, count), np.int64)
        simplex = np.zeros((_MOST_ROWS + 1, _MOST_COLUMNS + 1)), np.zeros((2, _MOST_COLUMNS)), np.ones(1, bool)
        self._network, self._sites = _Network(*table, *cache, *room, *simplex), instance.sites
        self._component, self._area_component = np.split(
            components(count + instance.areas, service.cell, count + service.area), [count]
        )
        may_work = np.append(np.ones(instance.sites, bool), np.isin(range(instance.areas), instance.flights.area))
        self._members = {
            label: np.flatnonzero(may_work & (self._component == label)) for label in set(self._component.tolist())
        }

    def served_value(self, cells: Bools) -> float:
        """The worth in all slots."""
        return float(self._by_slot(cells, np.arange(cells.shape[1]), np.arange(len(cells))).sum())

    def gain(self, cells: Bools, fewer: Bools, first: int) -> Floats:
        """[slot]: by how much more these cells serve than those `fewer`, from slot `first` on."""
        differs = cells[first:] != fewer[first:]
        near, slots = np.flatnonzero(differs.any(axis=0)), first + np.flatnonzero(differs.any(axis=1))
        return self._by_slot(cells, near, slots) - self._by_slot(fewer, near, slots)

    def cover_gains(self, cells: Bools, may_work: Bools, first: int, end: int) -> Floats:
        """[slot, area]: what a UAV adds in these slots, where it `may_work`. One that is there is taken out first."""
        is_asked = np.pad(may_work, ((0, 0), (self._sites, 0)))
        return self._toggled(cells, is_asked, first, end)[:, self._sites :]

    def marginals(self, cells: Bools, is_asked: Bools) -> tuple[Floats, Floats]:
        """What the cells serve in each slot, and by [slot, cell] what each that is asked about would add."""
        value = self._by_slot(cells, np.flatnonzero(cells.any(axis=0)), np.arange(len(cells)))
        return value, self._toggled(cells, is_asked, 0, len(cells))

    def components(self) -> Iterator[tuple[Bools, Bools]]:
        """The cells and the areas of each part of the network, where it has cells that could share people."""
        for label, members in self._members.items():
            if len(members) > 1:
                yield np.isin(range(len(self._component)), members), self._area_component == label

    @property
    def is_exact(self) -> bool:
        """Whether every answer so far was."""
        return bool(self._network.is_exact[0])

    def _toggled(self, cells: Bools, is_asked: Bools, first: int, end: int) -> Floats:
        gains, asked = np.zeros(cells.shape), np.flatnonzero(is_asked.any(axis=0))
        for label in set(self._component[asked].tolist()):
            own = asked[self._component[asked] == label]
            _toggle(self._network, cells, self._members[label], own, is_asked, gains, first, end)
        return gains

    def _by_slot(self, cells: Bools, near: Ints, slots: Ints) -> Floats:
        """In these slots, what the cells serve that share people with those `near`, directly or not."""
        values = np.zeros(len(cells))
        for label in set(self._component[near].tolist()):
            _add_values(self._network, cells, self._members[label], values, slots)
        return values


allocator_of = lru_cache(maxsize=1)(Allocator)


@compiled
def _add_values(network: _Network, cells: Bools, members: Ints, values: Floats, slots: Ints) -> None:
    for slot in slots:
        count, key = _list_working(network, cells, members, slot)
        values[slot] += _value(network, slot, count, NONE, key)


@compiled
def _toggle(
    network: _Network, cells: Bools, members: Ints, asked: Ints, is_asked: Bools, gains: Floats, first: int, end: int
) -> None:
    for slot in range(first, end):
        count, key = _list_working(network, cells, members, slot)
        now = _value(network, slot, count, NONE, key)
        for cell in asked:
            if is_asked[slot, cell]:
                gains[slot, cell] = abs(_value(network, slot, count, cell, key ^ network.cell_key[cell]) - now)


@subroutine
def _list_working(network: _Network, cells: Bools, members: Ints, slot: int) -> tuple[int, np.uint64]:
    """List the members that are at work. Returns their number, and their key in the cache."""
    count, key = 0, network.slot_key[slot]
    for cell in members:
        if cells[slot, cell]:
            network.cells[0, count] = cell
            count, key = count + 1, key ^ network.cell_key[cell]
    return count, key


@subroutine
def _value(network: _Network, slot: int, listed: int, toggled: int, key: np.uint64) -> float:
    """What the listed cells serve, with one more or one fewer if that is `toggled`."""
    place = key % np.uint64(len(network.keys))
    if network.keys[place] == key:
        return network.values[place]
    cells, count = network.cells[1], 0
    for nth in range(listed):
        cells[count] = network.cells[0, nth]
        count += cells[count] != toggled
    if count == listed and toggled != NONE:
        cells[count], count = toggled, count + 1
    for cell in cells[:count]:
        for pair in range(network.cell_start[cell], network.cell_start[cell + 1]):
            network.left[network.area[pair]], network.row[network.area[pair]] = 1.0, NONE
    # A cell that has room for all that is left in its reach serves it, which may give others room.
    value, before = 0.0, count + 1
    while count < before:
        before, count = count, 0
        for nth in range(before):
            cell, load = cells[nth], 0.0
            for pair in range(network.cell_start[cell], network.cell_start[cell + 1]):
                load += min(network.share[pair], network.left[network.area[pair]]) * network.load[pair]
            if load * network.demand[slot] <= 1:
                value += _fill(network, slot, cell)
            else:
                cells[count], count = cell, count + 1
    rows, columns = _write_tableau(network, slot, count)
    if rows <= _MOST_ROWS and columns <= _MOST_COLUMNS:
        value += _simplex(network, rows, columns)
    else:
        network.is_exact[0] = False
        for cell in cells[:count]:
            value += _fill(network, slot, cell)
    network.keys[place], network.values[place] = key, value
    return value


@subroutine
def _fill(network: _Network, slot: int, cell: int) -> float:
    """Let a cell serve what is left, in the order of its pairs, until it is full. Returns what that is worth."""
    value, room = 0.0, 1.0
    for pair in range(network.cell_start[cell], network.cell_start[cell + 1]):
        area, load = network.area[pair], network.load[pair] * network.demand[slot]
        served = min(network.share[pair], network.left[area])
        if served * load > room:
            served = room / load
        network.left[area] -= served
        value, room = value + served * network.cost[slot, area], max(room - served * load, 0.0)
    return value


@subroutine
def _write_tableau(network: _Network, slot: int, count: int) -> tuple[int, int]:
    """A row for each of the full cells and for each of their areas, after the objective's; and a column for each pair.

    Column 0 is the right-hand side. Returns the numbers of rows and columns, and writes nothing if they do not fit.
    """
    cells, tableau, rows, columns = network.cells[1], network.tableau, count, 0
    for cell in cells[:count]:
        for pair in range(network.cell_start[cell], network.cell_start[cell + 1]):
            area = network.area[pair]
            if network.left[area] > _TINY:
                columns += 1
                if network.row[area] == NONE:
                    rows += 1
                    network.row[area] = rows
    if rows > _MOST_ROWS or columns > _MOST_COLUMNS:
        return rows, columns
    for row in range(rows + 1):
        for column in range(columns + 1):
            tableau[row, column] = 0.0
        network.upper[1, row] = np.inf
    column = 0
    for nth in range(count):
        tableau[nth + 1, 0] = 1.0
        for pair in range(network.cell_start[cells[nth]], network.cell_start[cells[nth] + 1]):
            area = network.area[pair]
            if network.left[area] > _TINY:
                network.upper[0, column], column = network.share[pair], column + 1
                tableau[0, column] = -network.cost[slot, area]
                tableau[nth + 1, column] = network.load[pair] * network.demand[slot]
                tableau[network.row[area], 0], tableau[network.row[area], column] = network.left[area], 1.0
    return rows, columns


@subroutine
def _simplex(network: _Network, rows: int, columns: int) -> float:
    """The primal simplex method on a condensed tableau, in which a variable at its upper bound is complemented."""
    tableau, upper, least = network.tableau, network.upper, 0.0
    for column in range(1, columns + 1):
        least = min(least, _TINY * tableau[0, column])
    for _ in range(10 * columns + 1):
        entering, lowest = 0, least
        for column in range(1, columns + 1):
            if tableau[0, column] < lowest:
                entering, lowest = column, tableau[0, column]
        if not entering:
            return tableau[0, 0]
        leaving, step = 0, upper[0, entering - 1]
        for row in range(1, rows + 1):
            slope = tableau[row, entering]
            if abs(slope) > _TINY:
                room = (tableau[row, 0] if slope > 0 else upper[1, row] - tableau[row, 0]) / abs(slope)
                if room < step:
                    leaving, step = row, room
        if not leaving:
            for row in range(rows + 1):
                tableau[row, 0] -= step * tableau[row, entering]
                tableau[row, entering] *= -1
            continue
        if tableau[leaving, entering] < 0:
            for column in range(columns + 1):
                tableau[leaving, column] *= -1
            tableau[leaving, 0] += upper[1, leaving]
        pivot, tableau[leaving, entering] = tableau[leaving, entering], 1.0
        for column in range(columns + 1):
            tableau[leaving, column] /= pivot
        for row in range(rows + 1):
            factor = tableau[row, entering]
            if row != leaving and factor != 0:
                tableau[row, entering] = 0.0
                for column in range(columns + 1):
                    tableau[row, column] -= factor * tableau[leaving, column]
        upper[0, entering - 1], upper[1, leaving] = upper[1, leaving], upper[0, entering - 1]
    network.is_exact[0] = False
    return tableau[0, 0]
