"""Assign people to cells of limited bandwidth: a transportation problem with gains.

An entry is a cell and an area that it can serve, and x is the share of that area's people whom it serves:

    maximise Σ worth[area] · x,  and then minimise Σ mhz · x
    Σ x ≤ 1 for each area;  Σ mhz · x ≤ bandwidth for each cell;  0 ≤ x ≤ share

People who are worth nothing get what is left over, so that nobody is without service beside a cell with room.
"""

from collections.abc import Iterator, MutableMapping
from typing import NamedTuple

import numpy as np

from radio.network import Floats, Ints

_NEGLIGIBLE = 1e-9


class Entries(NamedTuple):
    """The programme's columns, in order of area and then of rising `mhz`."""

    cell: Ints
    area: Ints
    share: Floats
    mhz: Floats
    """What serving the whole area would take."""
    worth: Floats
    """Of the whole area."""
    people: Floats

    def take(self, chosen: np.ndarray) -> "Entries":
        """Some of them."""
        return Entries(*(column[chosen] for column in self))


def assign(entries: Entries, bandwidth_mhz: Floats, solved: MutableMapping[bytes, Floats]) -> Floats:
    """[entry]: the optimal x. `solved` keeps the answers of parts that needed the solver, for these bandwidths."""
    x = _cheapest_first(entries)
    full = np.bincount(entries.cell, entries.mhz * x, len(bandwidth_mhz)) > bandwidth_mhz * (1 + 1e-12)
    for chosen in _components(entries, full) if full.any() else ():
        part = entries.take(chosen)
        if (part.cell == part.cell[0]).all():
            x[chosen] = _knapsack(part, float(bandwidth_mhz[part.cell[0]]))
            continue
        key = b"".join(column.tobytes() for column in (part.cell, part.area, part.mhz, part.worth))
        if (known := solved.get(key)) is None:
            known = solved[key] = _linear_programme(part, bandwidth_mhz)
        x[chosen] = known
    return x


def _cheapest_first(entries: Entries) -> Floats:
    """Each area takes its cells in order of spectrum. That is optimal wherever it fills none of them."""
    before = np.cumsum(entries.share) - entries.share
    before -= before[np.searchsorted(entries.area, entries.area)]
    return np.clip(1 - before, 0.0, entries.share)


def _components(entries: Entries, full: np.ndarray) -> Iterator[Ints]:
    """The entries of each connected component of cells and areas that has a full cell."""
    # scipy.sparse is slow to import, and most scenarios fill no cell.
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    cells = len(full)
    nodes = cells + int(entries.area[-1]) + 1
    edges = coo_array((np.ones(len(entries.cell)), (entries.cell, cells + entries.area)), shape=(nodes, nodes))
    _, labels = connected_components(edges, directed=False)
    of_entry = labels[entries.cell]
    return (np.flatnonzero(of_entry == label) for label in np.unique(labels[:cells][full]))


def _knapsack(entries: Entries, bandwidth_mhz: float) -> Floats:
    """One cell serves areas in order of worth for each MHz, and then of people for each MHz."""
    mhz = np.maximum(entries.mhz, np.finfo(float).tiny)
    order = np.lexsort((-entries.people / mhz, -entries.worth / mhz))
    wanted_mhz = (entries.mhz * entries.share)[order]
    left_mhz = np.empty(len(order))
    left_mhz[order] = bandwidth_mhz - np.concatenate([[0.0], np.cumsum(wanted_mhz)[:-1]])
    return np.where(entries.mhz > 0, np.clip(left_mhz, 0.0, mhz * entries.share) / mhz, entries.share)


def _linear_programme(entries: Entries, bandwidth_mhz: Floats) -> Floats:
    """Solve for each aim in turn. Between aims, complementary slackness confines x to the optimal face."""
    import highspy

    cells, cell_row = np.unique(entries.cell, return_inverse=True)
    areas, area_row = np.unique(entries.area, return_inverse=True)
    columns, rows = len(entries.cell), len(cells) + len(areas)
    # Every row's limit is 1, and each column is scaled so that its greater coefficient is 1.
    load = entries.mhz / bandwidth_mhz[entries.cell]
    scale = 1 / np.maximum(load, 1.0)
    lower, upper, row_lower = np.zeros(columns), entries.share / scale, np.full(rows, -np.inf)
    programme = highspy.HighsLp()
    programme.num_col_, programme.num_row_, programme.col_cost_ = columns, rows, np.zeros(columns)
    programme.col_lower_, programme.col_upper_ = lower, upper
    programme.row_lower_, programme.row_upper_ = row_lower, np.ones(rows)
    programme.a_matrix_.start_ = np.arange(0, 2 * columns + 1, 2)
    programme.a_matrix_.index_ = np.column_stack([cell_row, len(cells) + area_row]).ravel()
    programme.a_matrix_.value_ = np.column_stack([load * scale, scale]).ravel()

    solver, every_column = highspy.Highs(), np.arange(columns, dtype=np.int32)
    options: dict[str, float | str] = {
        "output_flag": False,
        "threads": 1,
        "presolve": "off",
        "small_matrix_value": 1e-12,
    }
    options |= {"primal_feasibility_tolerance": _NEGLIGIBLE, "dual_feasibility_tolerance": _NEGLIGIBLE / 10}
    for option, value in options.items():
        solver.setOptionValue(option, value)
    solver.passModel(programme)
    worth = entries.worth * scale
    left_over = np.where(worth <= _NEGLIGIBLE * worth.max(), (entries.people + (entries.people == 0)) * scale, 0.0)
    # HiGHS fixes a thread's count of workers at its first solve, and refuses a later one that asks for another.
    highspy.Highs.resetGlobalScheduler(True)
    try:
        for cost in (each for each in (-worth, -left_over, entries.mhz * scale) if each.any()):
            solver.changeColsCost(columns, every_column, cost / abs(cost).max())
            solver.run()
            if (status := solver.getModelStatus()) != highspy.HighsModelStatus.kOptimal:
                raise RuntimeError(f"HiGHS could not assign people to cells: {solver.modelStatusToString(status)}")
            solution = solver.getSolution()
            x = np.clip(solution.col_value, lower, upper)
            fixed = abs(np.array(solution.col_dual)) > _NEGLIGIBLE
            lower, upper = np.where(fixed, x, lower), np.where(fixed, x, upper)
            solver.changeColsBounds(columns, every_column, lower, upper)
            for row in np.flatnonzero(abs(np.array(solution.row_dual)) > _NEGLIGIBLE).tolist():
                solver.changeRowBounds(row, 1.0, 1.0)
    finally:
        highspy.Highs.resetGlobalScheduler(True)
    return x * scale
