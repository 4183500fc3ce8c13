"""Tables made from other tables."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from scenarios.readers.tables.grid import check_size
from scenarios.readers.tables.table import Table


def select(table: Table, rows: NDArray[np.intp]) -> Table:
    """Some of the rows."""
    part = table.rebuilt(table.columns, table.lines[rows], lambda index: table.cut(index).take(rows))
    part.read_rows = (lambda picks: table.read_rows(rows[picks])) if table.read_rows else None  # type: ignore[misc]
    part.sheets = None if table.sheets is None else table.sheets[rows]
    return part


def stack(tables: Sequence[Table]) -> Table:
    """Sheets with the same columns, one below the other."""
    first = tables[0]
    if len(tables) == 1:
        return first
    lines = np.concatenate([table.lines for table in tables])
    check_size(first.path, len(lines), 0)
    whole = first.rebuilt(first.columns, lines, lambda index: pa.concat_arrays([table.cut(index) for table in tables]))
    whole.sheets = np.repeat(np.array([table.sheet for table in tables], dtype=object), [len(t) for t in tables])
    return whole
