"""Compiled loops of the primal-dual hybrid gradient method (PDHG), for a linear programme in sparse columns."""

from typing import NamedTuple

import numpy as np
from numpy import uint64 as at
from numpy.typing import NDArray

from planners.jmate.jit import compiled, subroutine
from planners.jmate.model.program import SparseColumns
from radio.network import Floats, Ints


class WorkingSet(NamedTuple):
    """The columns now in the restricted programme. Single precision serves, as no bound is worked out from these."""

    start: NDArray[np.uint32]
    row: NDArray[np.uint32]
    value: NDArray[np.float32]
    objective: Floats
    upper: Floats
    step: Floats
    inverse_step: Floats
    choice_start: Ints
    """The first columns are the cells' choices: each a leader, then followers that may not exceed it."""


class Rows(NamedTuple):
    """Each row's right-hand side and its dual's lower bound, and the duals' step sizes as a matrix (L·D·Lᵀ)⁻¹.

    That is diagonal but for the rows from `chain_start` on that have a `coupling`, which is minus L's subdiagonal.
    """

    rhs: Floats
    least: Floats
    step: Floats
    """1 ÷ D."""
    chain_start: int
    coupling: Floats


class Coarse(NamedTuple):
    """A second, coarse step for the flow's duals, in which the rows of each aggregate move together."""

    first_row: int
    aggregate: NDArray[np.uint32]
    """For each row from the first on."""
    step: Floats
    """[aggregate, aggregate]"""
    work: Floats
    """[2, aggregate]"""


@compiled
def factor(rows: Rows) -> None:
    """Replace a tridiagonal matrix (diagonal in `step`, minus the subdiagonal in `coupling`) with its factors."""
    for k in range(1, len(rows.coupling)):
        i, beside = rows.chain_start + k, rows.coupling[k]
        rows.coupling[k] = beside / rows.step[i - 1]
        rows.step[i] -= beside * rows.coupling[k]
    for i in range(len(rows.step)):
        rows.step[i] = 1 / rows.step[i]


@compiled
def gather(
    matrix: SparseColumns,
    thresholds: Floats,
    column: Ints,
    shift: Ints,
    into: WorkingSet,
    row_scale: Floats,
    row_norm: Floats,
) -> None:
    """Copy these columns, each shifted down by so many rows, and add up the weighted 1-norms of rows and columns.

    `into.step` holds the columns' scales, and `into.inverse_step` gets their norms. The last rows are cuts, in which
    a positive entry counts only above the row's threshold.
    """
    first_cut = len(row_norm) - len(thresholds)
    for j in range(len(column)):
        entry, norm = at(into.start[j]), 0.0
        for k in range(at(matrix.start[column[j]]), at(matrix.start[column[j] + 1])):
            row, value = matrix.row[k] + shift[j], matrix.value[k]
            if row >= first_cut and value > 0:
                value = max(value - thresholds[row - first_cut], 0.0)
            into.row[entry], into.value[entry] = row, value
            norm += abs(value) * row_scale[at(row)]
            row_norm[at(row)] += abs(value) * into.step[j]
            entry += at(1)
        into.inverse_step[j] = norm


@compiled
def iterate(
    steps: int, lp: WorkingSet, rows: Rows, coarse: Coarse, xs: Floats, ys: Floats, moving: NDArray[np.uint32]
) -> None:
    """Reflected Halpern PDHG (Lu and Yang 2024): z ← (k + 1)/(k + 2)·(2·T(z) − z) + z₀/(k + 2), for PDHG's step T.

    The rows of `xs` are x, its first value and room to work; those of `ys` are y, its first value and zeros. `moving`
    is room for a number for each column.
    """
    x, x_first, x_next, y, y_first, used = xs[0], xs[1], xs[2], ys[0], ys[1], ys[2]
    start, row, value, objective, upper, x_step = lp.start, lp.row, lp.value, lp.objective, lp.upper, lp.step
    # The loops over columns have no branch that depends on the data, which makes them twice as fast.
    for step in range(steps):
        for j in range(at(len(x))):
            reduced_cost = objective[j]
            for k in range(at(start[j]), at(start[j + at(1)])):
                reduced_cost -= value[k] * y[row[k]]
            x_next[j] = x[j] + x_step[j] * reduced_cost
        _project_choices(lp.choice_start, lp.inverse_step, x_next)
        # The last step is a plain one, whose result keeps within the bounds.
        reflection, pull = (1.0, 1 / (step + 2)) if step < steps - 1 else (0.0, 0.0)
        for j in range(at(len(x))):
            moved = min(max(x_next[j], 0.0), upper[j])
            x_next[j] = 2 * moved - x[j]
            x[j] = (moved + reflection * (moved - x[j])) * (1 - pull) + pull * x_first[j]
        count = at(0)
        for j in range(at(len(x))):
            moving[count] = j
            count += at(x_next[j] != 0)
        for j in moving[:count]:
            for k in range(at(start[j]), at(start[j + at(1)])):
                used[row[k]] += value[k] * x_next[j]
        _solve_chains(rows, used)
        _solve_coarse(rows, coarse, used)
        for i in range(at(len(y))):
            moved = max(y[i] + rows.step[i] * (used[i] - rows.rhs[i]), rows.least[i])
            y[i] = (moved + reflection * (moved - y[i])) * (1 - pull) + pull * y_first[i]
            used[i] = 0


@subroutine
def _solve_chains(rows: Rows, used: Floats) -> None:
    """Change the chained rows' use so that a diagonal step on it is the tridiagonal step on the true use."""
    first, carried = rows.chain_start, 0.0
    for k in range(len(rows.coupling)):
        carried = used[at(first + k)] - rows.rhs[at(first + k)] + rows.coupling[k] * carried
        used[at(first + k)] = carried
    carried = 0.0
    for k in range(len(rows.coupling) - 1, -1, -1):
        i = at(first + k)
        move = used[i] * rows.step[i] + carried
        used[i], carried = rows.rhs[i] + move / rows.step[i], rows.coupling[k] * move


@subroutine
def _solve_coarse(rows: Rows, coarse: Coarse, used: Floats) -> None:
    """Change the flow rows' use so that a diagonal step on it also makes the coarse step."""
    first, residual, move = at(coarse.first_row), coarse.work[0], coarse.work[1]
    for a in range(at(len(move))):
        residual[a] = move[a] = 0.0
    for k in range(at(len(coarse.aggregate))):
        residual[coarse.aggregate[k]] += used[first + k] - rows.rhs[first + k]
    for a in range(at(len(move))):
        amount = residual[a]
        for b in range(at(len(move))):
            move[b] += coarse.step[a, b] * amount
    for k in range(at(len(coarse.aggregate))):
        used[first + k] += move[coarse.aggregate[k]] / rows.step[first + k]


@subroutine
def _project_choices(choice_start: Ints, weight: Floats, x: Floats) -> None:
    """Move to the nearest point, in this weighted norm, at which no follower exceeds its leader."""
    for choice in range(len(choice_start) - 1):
        leader, end = at(choice_start[choice]), at(choice_start[choice + 1])
        level = max(x[leader], 0.0)
        while True:
            weights, total = weight[leader], x[leader] * weight[leader]
            for k in range(leader + at(1), end):
                above = weight[k] * (x[k] > level)
                weights, total = weights + above, total + above * x[k]
            if total <= (level + 1e-12) * weights:
                break
            level = total / weights
        x[leader] = level
        for k in range(leader + at(1), end):
            x[k] = min(x[k], level)
