"""A linear or mixed-integer programme, built from named blocks of rows and columns."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from planners.jmate.model.instance import NONE
from radio.network import Bools, Floats, Ints

Index = tuple[tuple[str, Ints | None], ...]
"""What a block runs over: each axis's kind, or for a list, each kind and its value for every member."""


class SparseColumns(NamedTuple):
    """A matrix in compressed sparse column form."""

    start: Ints
    row: Ints
    value: Floats


class Entries(NamedTuple):
    """A matrix's coefficients. Two at one place add up."""

    column: Ints
    row: Ints
    value: Floats


class Choices(NamedTuple):
    """Lists of columns, each a *leader* and then *followers* that may not exceed it."""

    start: Ints
    """[choice + 1]: where each starts in the next."""
    column: Ints
    one_of: Ints
    """[choice]: the row by which it and its alternatives add up to 1, or NONE."""


class Program:
    """Maximise constant + objective·x, where A·x = rhs (or <= rhs) and 0 <= x <= upper.

    A block is an array of row or column numbers, with NONE where it has no member. Where it runs over time, the slot
    is its first axis, and a row's successor in time has the next number. No block of rows is named as one of columns.
    """

    def __init__(self, unit_wh: float, whole: bool = False) -> None:
        self.unit_wh = unit_wh
        """The energy that counts as 1."""
        self.whole = whole
        """Whether it has its integers, and the rows that only they need. If not, it is a relaxation."""
        self.constant = 0.0
        self.rows: dict[str, Ints] = {}
        self.columns: dict[str, Ints] = {}
        self.indices: dict[str, Index] = {}
        self.rhs: Floats = np.empty(0)
        self.at_most: Bools = np.empty(0, bool)
        """Which rows are inequalities."""
        self.objective: Floats = np.empty(0)
        self.upper: Floats = np.empty(0)
        self.integer: Bools = np.empty(0, bool)
        self.choices = Choices(np.zeros(1, np.int64), np.empty(0, np.int64), np.empty(0, np.int64))
        self.periods: tuple[Ints, Any] | None = None
        """Each slot's period in the service rows, and the `Cells` that those were made from."""
        self._entries = [Entries(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))]
        self._index: Index = ()

    @property
    def width(self) -> int:
        """The number of columns."""
        return len(self.objective)

    def copy(self) -> "Program":
        """A programme to which blocks can be added without changing this one."""
        twin = Program(self.unit_wh)
        vars(twin).update({key: value.copy() if hasattr(value, "copy") else value for key, value in vars(self).items()})
        return twin

    def index_by(self, *axes: str, **listed: Ints) -> None:
        """Say what the next blocks run over, which gives their members names in a file."""
        self._index = (*((kind, None) for kind in axes), *listed.items())

    def add_rows(self, name: str, rhs: ArrayLike, where: ArrayLike = True, at_most: ArrayLike = False) -> Ints:
        """Add a row for each right-hand side `where` chooses."""
        rhs, where, at_most = np.broadcast_arrays(rhs, where, at_most)
        self.rows[name], self.indices[name] = _numbered(len(self.rhs), where.T).T, self._index
        self.rhs = np.concatenate([self.rhs, rhs.T[where.T]])
        self.at_most = np.concatenate([self.at_most, at_most.T[where.T]])
        return self.rows[name]

    def add_columns(
        self, name: str, objective: ArrayLike, upper: ArrayLike, where: ArrayLike = True, integer: ArrayLike = False
    ) -> Ints:
        """Add a column for each objective coefficient `where` chooses."""
        objective, upper, where, integer = np.broadcast_arrays(objective, upper, where, integer)
        self.columns[name], self.indices[name] = _numbered(self.width, where), self._index
        self.objective = np.concatenate([self.objective, objective[where]])
        self.upper = np.concatenate([self.upper, upper[where]])
        self.integer = np.concatenate([self.integer, integer[where] & self.whole])
        return self.columns[name]

    def add_choices(self, name: str, objective: Floats, where: ArrayLike, one_of: ArrayLike = NONE) -> Ints:
        """Add columns from 0 to 1 whose last axis is a leader and its followers.

        The bound keeps followers under their leader by projection. A whole programme has rows for it.
        """
        block = self.add_columns(name, objective, 1.0, where)
        there, (start, column, rows) = block != NONE, self.choices
        self.enter(block[..., 0], one_of, 1.0)
        ends = start[-1] + there.sum(axis=-1)[there[..., 0]].cumsum()
        alternatives = np.broadcast_to(one_of, there.shape[:-1])[there[..., 0]]
        self.choices = Choices(np.append(start, ends), np.append(column, block[there]), np.append(rows, alternatives))
        if self.whole:
            follows = self.add_rows(f"follows {name}", 0.0, there[..., 1:], at_most=True)
            self.enter(block[..., 1:], follows, 1.0)
            self.enter(block[..., :1], follows, -1.0)
        return block

    def enter(self, column: ArrayLike, row: ArrayLike, value: ArrayLike) -> None:
        """Add coefficients to A, broadcast together. Those of a missing row or column are passed over."""
        column, row, value = np.broadcast_arrays(column, row, value)
        there = (column != NONE) & (row != NONE) & (value != 0)
        self._entries.append(Entries(column[there], row[there], value[there].astype(float)))

    def earn(self, column: ArrayLike, amount: ArrayLike) -> None:
        """Add to the objective coefficients of columns that are already there."""
        column, amount = np.broadcast_arrays(column, amount)
        self.objective = self.objective + np.bincount(column[column != NONE], amount[column != NONE], self.width)

    def entries(self) -> Entries:
        """A."""
        return Entries._make(map(np.concatenate, zip(*self._entries, strict=True)))

    def matrix(self) -> SparseColumns:
        """A, column by column."""
        column, row, value = self.entries()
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


def rounding_allowance(*terms: Floats | float) -> float:
    """More than floating point can lose in a sum of these terms. A bound adds it, as large terms may cancel."""
    return 1e-14 * sum(float(np.abs(term).sum()) for term in terms)


def bounding_sum(*terms: Floats | float) -> float:
    """The sum of these terms, and its rounding allowance."""
    return sum(float(np.sum(term)) for term in terms) + rounding_allowance(*terms)


def spans(first: Ints, lengths: Ints) -> tuple[Ints, Ints]:
    """Each member of these ranges of whole numbers: the range's number, and the member."""
    nth = np.repeat(np.arange(len(first)), lengths)
    return nth, np.arange(len(nth)) + (first - lengths.cumsum() + lengths)[nth]


def _numbered(first: int, where: Bools) -> Ints:
    return np.where(where, first - 1 + where.cumsum().reshape(where.shape), NONE)
