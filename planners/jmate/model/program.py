"""A linear programme, built from named blocks of rows and columns."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from planners.jmate.model.instance import NONE
from radio.network import Bools, Floats, Ints


class SparseColumns(NamedTuple):
    """A matrix in compressed sparse column form."""

    start: Ints
    row: Ints
    value: Floats


class Program:
    """Maximise constant + objective·x, where A·x = rhs (or <= rhs) and 0 <= x <= upper.

    A block is an array of row or column numbers, with NONE where it has no member. Where it runs over time, the slot
    is its first axis, and a row's successor in time has the next number.
    """

    def __init__(self) -> None:
        self.constant = 0.0
        self.rows: dict[str, Ints] = {}
        self.columns: dict[str, Ints] = {}
        self.rhs: Floats = np.empty(0)
        self.at_most: Bools = np.empty(0, bool)
        """Which rows are inequalities."""
        self.width = 0
        self._columns: list[tuple[Floats, Floats, Bools]] = [(np.empty(0), np.empty(0), np.empty(0, bool))]
        self._entries: list[tuple[Ints, Ints, Floats]] = [(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))]

    def copy(self) -> "Program":
        """A programme to which blocks can be added without changing this one."""
        twin = Program()
        vars(twin).update({key: value.copy() if hasattr(value, "copy") else value for key, value in vars(self).items()})
        return twin

    def add_rows(self, name: str, rhs: ArrayLike, where: ArrayLike = True, at_most: bool = False) -> Ints:
        """Add a row for each right-hand side `where` chooses."""
        rhs, where = np.broadcast_arrays(rhs, where)
        self.rows[name] = block = _numbered(len(self.rhs), where.T).T
        self.rhs = np.concatenate([self.rhs, rhs.T[where.T]])
        self.at_most = np.concatenate([self.at_most, np.full(where.sum(), at_most)])
        return block

    def add_columns(
        self, name: str, objective: ArrayLike, upper: ArrayLike, where: ArrayLike = True, integer: bool = False
    ) -> Ints:
        """Add a column for each objective coefficient `where` chooses."""
        objective, upper, where = np.broadcast_arrays(objective, upper, where)
        self.columns[name] = block = _numbered(self.width, where)
        self._columns.append(
            (objective[where].astype(float), upper[where].astype(float), np.full(where.sum(), integer))
        )
        self.width += int(where.sum())
        return block

    def enter(self, column: ArrayLike, row: ArrayLike, value: ArrayLike) -> None:
        """Add coefficients to A, broadcast together. Those of a missing row or column are passed over."""
        column, row, value = np.broadcast_arrays(column, row, value)
        there = (column != NONE) & (row != NONE) & (value != 0)
        self._entries.append((column[there], row[there], value[there].astype(float)))

    def column_data(self) -> tuple[Floats, Floats, Bools]:
        """Each column's objective coefficient, its upper bound, and whether it is an integer."""
        objective, upper, integer = map(np.concatenate, zip(*self._columns, strict=True))
        return objective, upper, integer

    def matrix(self) -> SparseColumns:
        """A. Two entries at one place are both listed."""
        column, row, value = map(np.concatenate, zip(*self._entries, strict=True))
        order = np.argsort(column, kind="stable")
        return SparseColumns(np.append(0, np.bincount(column, minlength=self.width).cumsum()), row[order], value[order])


def values_of(vector: Floats, block: Ints) -> Floats:
    """A block's entries in a primal or dual solution, with 0 where it has no member."""
    return np.append(vector, 0.0)[block]


def reduced_costs(objective: Floats, matrix: SparseColumns, y: Floats) -> Floats:
    """objective − Aᵀ·y, for as many of the first columns as have an objective coefficient."""
    start = matrix.start[: len(objective) + 1]
    column = np.repeat(np.arange(len(objective)), np.diff(start))
    return objective - np.bincount(column, matrix.value[: start[-1]] * y[matrix.row[: start[-1]]], len(objective))


def _numbered(first: int, where: Bools) -> Ints:
    return np.where(where, first - 1 + where.cumsum().reshape(where.shape), NONE)
