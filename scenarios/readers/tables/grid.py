"""Rows of cells, kept as lines of text and cut into columns only on request."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from scenarios.errors import InputError

MOST_ROWS = 5_000_000
MOST_COLUMNS = 2_000
ESCAPED_SEPARATOR = "\x1f"
"""Stands in for a separator that is part of a cell."""


def check_size(path: Path, rows: int, columns: int) -> None:
    """Refuse a table with too many rows or columns."""
    if rows > MOST_ROWS:
        raise InputError(f"{path}: has more than the limit of {MOST_ROWS:,} rows. Keep only those that you need.")
    if columns > MOST_COLUMNS:
        raise InputError(f"{path}: has more than the limit of {MOST_COLUMNS:,} columns. Keep those that you need.")


def joined(cells: Iterable[str], separator: str) -> str:
    """Cells as one record, joined by the grid's separator."""
    return separator.join([cell.replace(separator, ESCAPED_SEPARATOR) for cell in cells])


@dataclass(frozen=True)
class Grid:
    """A file's records, before any header is known, each with its line number."""

    records: pa.ChunkedArray
    lines: NDArray[np.int64]
    """The line of the file on which each record starts."""
    separator: str
    kept: NDArray[np.bool_] | None = None
    """Which records count, where not all do. A mask spares a copy of a large file."""

    def keep(self, mask: NDArray[np.bool_]) -> "Grid":
        """The grid of just those records."""
        return replace(self, kept=mask)

    def matching(self, pattern: str) -> NDArray[np.bool_]:
        """Which records match a regular expression."""
        return np.asarray(pc.match_substring_regex(self.records, pattern), dtype=bool)

    def rows(self, indices: Sequence[int] | NDArray[np.int64]) -> list[list[str]]:
        """Records as stripped cells, without the empty ones at their ends."""
        rows = []
        for index in indices:
            record = self.records[int(index)].as_py()
            cells = [
                cell.replace(ESCAPED_SEPARATOR, self.separator).strip()
                for cell in record.split(self.separator, MOST_COLUMNS)
            ]
            while cells and not cells[-1]:
                cells.pop()
            rows.append(cells)
        return rows

    def column(self, index: int, *, and_beyond: bool = False) -> pa.Array:
        """The stripped cells at one position of the records that count, empty where a record is too short."""
        pieces = []
        for chunk in self.records.chunks:
            cells = pc.split_pattern(chunk, self.separator, max_splits=index + (not and_beyond))
            offsets = cells.offsets.to_numpy()
            wanted = offsets[:-1] + index
            pieces.append(cells.values.take(pa.array(wanted, mask=wanted >= offsets[1:])).fill_null(""))
        column = pa.chunked_array(pieces, pa.string())
        column = column if self.kept is None else column.filter(pa.array(self.kept))
        return pc.utf8_trim_whitespace(pc.replace_substring(column.combine_chunks(), ESCAPED_SEPARATOR, self.separator))
