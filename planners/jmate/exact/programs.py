"""Solve a `Program` through python-mip, with some of its columns fixed."""

import mip
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from planners.jmate.exact.solvers import Effort, Objective, Solved, new_model
from planners.jmate.model.program import Program
from planners.jmate.params import Solver
from radio.network import Bools, Floats

_FEASIBLE = 1e-7
_PRESOLVE_ROUNDS = 3


def matrix_of(program: Program) -> sparse.csr_array:
    """A, row by row."""
    column, row, value = program.entries()
    matrix = sparse.csr_array((value, (row, column)), (len(program.rhs), program.width))
    matrix.eliminate_zeros()
    return matrix


def solve(
    program: Program,
    solver: Solver,
    effort: Effort,
    start: Floats | None = None,
    is_fixed: Bools | None = None,
    is_wanted: Bools | None = None,
) -> tuple[Floats | None, Solved]:
    """The best solution that is found, if any, and how the solve ended.

    The solver begins from the integers of `start`, and the columns that are fixed keep their value there. Given the
    columns that are wanted, it solves only the parts that those are joined to; the rest then keeps its `start`, and
    the figures that are returned mean nothing.
    """
    lower, upper, matrix = np.zeros(program.width), program.upper.copy(), matrix_of(program)
    if start is not None and is_fixed is not None:
        lower[is_fixed] = upper[is_fixed] = start[is_fixed]
    is_live = _presolve(program, matrix, lower, upper) if is_fixed is not None else np.ones(len(program.rhs), bool)
    if is_live is None:
        return None, Solved(mip.INF, False)
    is_free = upper > lower
    x, rhs = np.where(is_free, 0.0 if start is None else start, lower), program.rhs - matrix @ (lower * ~is_free)
    if is_wanted is not None:
        joins = matrix[is_live] @ sparse.diags_array(is_free * 1.0)
        label = connected_components(sparse.block_array([[None, joins.T], [joins, None]]), directed=False)[1]
        is_joined = np.isin(label, label[: program.width][is_wanted & is_free])
        is_free, is_live[is_live] = is_free & is_joined[: program.width], is_joined[program.width :]
    constant = program.constant + float(program.objective @ (x * ~is_free))
    if not is_free.any():
        is_met = (np.where(program.at_most, -rhs, abs(rhs))[is_live] <= _FEASIBLE).all()
        return (x, Solved(constant, True, constant)) if is_met else (None, Solved(-mip.INF, True))

    model, kinds = new_model(solver), np.where(program.integer, mip.INTEGER, mip.CONTINUOUS)
    columns = zip(*(each[is_free].tolist() for each in (lower, upper, kinds)), strict=True)
    variables = [model.add_var(lb=least, ub=most, var_type=kind) for least, most, kind in columns]
    rows, senses = matrix[is_live][:, is_free], np.where(program.at_most, mip.LESS_OR_EQUAL, mip.EQUAL)[is_live]
    ends, terms, values = rows.indptr.tolist(), [variables[j] for j in rows.indices.tolist()], rows.data.tolist()
    for first, end, limit, sense in zip(ends, ends[1:], rhs[is_live].tolist(), senses.tolist(), strict=False):
        if end > first:
            model.add_constr(mip.LinExpr(terms[first:end], values[first:end], -limit, sense))
        elif limit < -_FEASIBLE or (sense == mip.EQUAL and limit > _FEASIBLE):
            return None, Solved(-mip.INF, True)
    objective = Objective(model, program.objective[is_free], (upper - lower)[is_free], constant, effort.within)
    if start is not None and model.num_int:
        model.start = [
            (variables[j], float(start[is_free][j])) for j in np.flatnonzero((start * program.integer)[is_free])
        ]
    solved = objective.solve(effort)
    if solved.objective == -mip.INF:
        return None, solved
    x[is_free] = np.clip([variable.x for variable in variables], lower[is_free], upper[is_free])
    return x, solved


def _presolve(program: Program, matrix: sparse.csr_array, lower: Floats, upper: Floats) -> Bools | None:
    """Turn each row with one free column into that column's bounds, since python-mip takes long over every row.

    Returns the rows that can still bind, or None if the fixed columns break one.
    """
    pattern, is_live = (matrix != 0).astype(float), np.ones(len(program.rhs), bool)
    for _ in range(_PRESOLVE_ROUNDS):
        is_free = upper > lower
        rhs, free = program.rhs - matrix @ (lower * ~is_free), pattern @ is_free
        single = np.flatnonzero(is_live & (free == 1))
        column, value = (
            (pattern @ (is_free * np.arange(program.width)))[single].astype(np.int64),
            (matrix @ is_free)[single],
        )
        limit, is_equality = rhs[single] / value, ~program.at_most[single]
        np.minimum.at(upper, column, np.where((value > 0) | is_equality, limit, np.inf))
        np.maximum.at(lower, column, np.where((value < 0) | is_equality, limit, -np.inf))
        lower[program.integer], upper[program.integer] = (
            np.ceil(lower[program.integer] - _FEASIBLE),
            np.floor(upper[program.integer] + _FEASIBLE),
        )
        if (lower > upper + 100 * _FEASIBLE).any():
            return None
        upper[:] = np.where(upper < lower + 1e-12, lower, upper)
        is_live &= free > 1
    most = matrix.maximum(0) @ upper + matrix.minimum(0) @ lower
    return is_live & (pattern @ (upper > lower) > 0) & ~(program.at_most & (most <= program.rhs))
