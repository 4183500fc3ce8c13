"""Columns and rows as a scenario names them: `column` and `where`."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from scenarios.errors import InputError, show
from scenarios.readers.tables import Table
from scenarios.readers.tables.reshape import select
from scenarios.readers.tables.table import squeezed

_MOST_LISTED = 24


def listed(names: Sequence[str]) -> str:
    """Names in quotes for a message, cut short if there are many."""
    more = f" and {len(names) - _MOST_LISTED:,} more" if len(names) > _MOST_LISTED else ""
    return ", ".join(show(name, 80) for name in names[:_MOST_LISTED]) + more


def column_named(table: Table, typed: str, key: str) -> str:
    """The column with that name, or else the only one whose name starts so."""
    text, bare = " ".join(typed.split()), squeezed(typed)
    if text in table.columns:
        return (table.find(text) or text) if f"{text} (2)" in table.columns else text
    for fits in (
        lambda name: squeezed(name) == bare,
        lambda name: squeezed(re.sub(r"[(\[].*", "", name)) == bare,
        lambda name: name.casefold().startswith(text.casefold()),
        lambda name: squeezed(name).startswith(bare),
    ):
        found = [name for name in table.columns if bare and fits(name)]
        if len(found) > 1:
            raise InputError(f"{table.path}: {key} {show(typed)} fits {listed(found)}. Give more of the name.")
        if found:
            return found[0]
    near = [name for name in table.columns if bare and bare in squeezed(name)]
    raise InputError(
        f"{table.path}: has no column {show(typed)}. For {key}, choose from {listed(near or table.columns)}."
    )


def rows_where(table: Table, where: Mapping[str, Any]) -> Table:
    """The rows whose cells have the values in `where`, or one of them where it has a list."""
    for typed, stated in where.items():
        column = column_named(table, typed, "where")
        cells = table.cells(column)
        values, fitting = pc.unique(cells).to_pylist(), []
        for wanted in stated if isinstance(stated, list | tuple) else [stated]:
            fitting += [value for value in values if value == wanted] or [v for v in values if _alike(v, wanted)]
        if not fitting:
            near = [value for value in values if squeezed(str(stated)) in squeezed(value)] if len(values) < 1e5 else []
            choices = near if near and len(values) > _MOST_LISTED else values
            raise InputError(
                f"{table.path}: no row has {show(stated)} in {show(column)}. For where, choose from {listed(choices)}."
            )
        table = select(table, np.flatnonzero(np.asarray(pc.is_in(cells, pa.array(fitting, cells.type)))))
    return table


def _alike(cell: str, wanted: str | int | float) -> bool:
    try:
        return float(cell.replace(",", ".")) == float(wanted)
    except (ValueError, OverflowError):
        return cell.casefold().split() == str(wanted).casefold().split()
