"""A table that was found in a file."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from scenarios.errors import InputError, show, suggest, warn
from scenarios.readers.tables.numbers import parse_numbers
from scenarios.readers.text import warn_of_guess

_SAMPLE_ROWS = 100


def words(name: str) -> str:
    """A name as lower-case words with no accents or punctuation: `Été_startDate` gives `ete start date`."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", name)
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", spaced.casefold()))
    return " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFC", bare)))


def squeezed(name: str) -> str:
    """What is left of a name when case, spacing and punctuation are ignored."""
    return words(name).replace(" ", "")


@dataclass(eq=False, repr=False)
class Table:
    """Named columns of text, which are cut from the file only when asked for. Rows are numbered from 0."""

    path: Path
    columns: tuple[str, ...]
    """Distinct: a name that comes again gains ` (2)`, and a column with none is `column 3`."""
    lines: NDArray[np.int64]
    """Each row's line number in the file."""
    cut: Callable[[int], pa.Array]
    """The cells at a position. One past the last column gives whatever lies beyond it."""
    preamble: tuple[tuple[str, ...], ...] = ()
    """The rows above the header."""
    footer: tuple[tuple[str, ...], ...] = ()
    """The totals and footnotes below the last row."""
    captions: dict[str, str] = field(default_factory=dict)
    """What a second header row adds to a column's name, such as its unit."""
    has_header: bool = True
    sheet: str | None = None
    row_word: str = "line"
    separator: str | None = None
    """None where numbers are stored as numbers."""
    decimal_mark: str | None = None
    guessed_encoding: str | None = None
    read_rows: Callable[[NDArray[np.intp]], list[list[str]]] | None = None
    """Gives a few whole rows, where that is cheaper than cutting every column."""
    sheets: NDArray[np.object_] | None = None
    """Each row's sheet, where they come from several."""
    was_wide: bool = False
    indexed_by_time: bool = False
    _cells: dict[str, pa.Array] = field(default_factory=dict, init=False)

    def __len__(self) -> int:
        return len(self.lines)

    def __repr__(self) -> str:
        return f"<Table {self.path}: {len(self)} rows, {len(self.columns)} columns>"

    def rebuilt(self, columns: tuple[str, ...], lines: NDArray[np.int64], cut: Callable[[int], pa.Array]) -> "Table":
        """Other rows or columns of the same file."""
        return replace(self, columns=columns, lines=lines, cut=cut, read_rows=None, sheets=None)

    @cached_property
    def sample(self) -> dict[str, list[str]]:
        """Each column's cells in the first rows, and in others from all over the table."""
        scattered = np.random.default_rng(0).integers(0, max(len(self), 1), _SAMPLE_ROWS if len(self) else 0)
        rows = np.union1d(np.arange(min(len(self), _SAMPLE_ROWS)), scattered).astype(np.intp)
        if not self.read_rows:
            return {name: self.cut(n).take(rows).to_pylist() for n, name in enumerate(self.columns)}
        whole = self.read_rows(rows)
        return {name: [row[n] if n < len(row) else "" for row in whole] for n, name in enumerate(self.columns)}

    def sheet_of(self, row: int) -> str | None:
        """The sheet that a row came from, if the file has several."""
        return self.sheet if self.sheets is None else self.sheets[row]

    def place(self, row: int) -> str:
        """The file, sheet and line of a row, for a message."""
        sheet = f", sheet {show(self.sheet_of(row))}" if self.sheet else ""
        return f"{self.path}{sheet}, {self.row_word} {self.lines[row]}"

    def find(self, *names: str) -> str | None:
        """The column for the first of `names` that has one, ignoring case, spacing and punctuation."""
        for wanted in map(squeezed, names):
            found = [column for column in self.columns if squeezed(column) == wanted]
            found += [f"{found[0]} (2)"] if found and f"{found[0]} (2)" in self.columns else []
            if any(not self.cells(other).equals(self.cells(found[0])) for other in found[1:]):
                raise InputError(
                    f"{self.path}: has two columns named {show(found[0])} that differ. Remove or rename one."
                )
            if found:
                return found[0]
        return None

    def cells(self, column: str) -> pa.Array:
        """`text` as an Arrow array."""
        if column not in self.columns:
            raise InputError(f"{self.path}: has no column {show(column)}. {suggest(column, self.columns)}")
        if column not in self._cells:
            self._cells[column] = self.cut(self.columns.index(column))
        return self._cells[column]

    def text(self, column: str) -> pd.Series:
        """Stripped cells as they were typed, and "" where empty."""
        cells = self.cells(column)
        if self.guessed_encoding and len(foreign := cells.filter(pc.invert(pc.string_is_ascii(cells)))):
            warn_of_guess(self.path, self.guessed_encoding, foreign[0].as_py())
        return pd.Series(cells, dtype="str", name=column)

    def numbers(self, column: str) -> NDArray[np.float64]:
        """NaN where a cell is empty or is not a number."""
        cells = self.cells(column)

        def choose_mark(row: int, mark: str, hundreds: bool) -> str:
            if self.decimal_mark:
                return self.decimal_mark
            if (mark, self.separator) in ((".", None), (".", ","), (",", ";")):
                return mark
            problem = f"{self.place(row)}: the {show(mark)} in {show(cells[row].as_py())} ({column}) may mark"
            way_out = "Save the column without thousands separators, and with other than three decimals."
            if mark == "," or hundreds:
                raise InputError(f"{problem} decimals or thousands. {way_out}")
            if self.separator == ";":
                warn(f"{problem} thousands, but was read as a decimal point. If that is wrong: {way_out.lower()}")
            return mark

        return parse_numbers(cells, choose_mark)

    def overfull(self) -> NDArray[np.bool_]:
        """The rows with something past the last column, as when a decimal comma splits a number in two."""
        if self.separator is None:
            return np.zeros(len(self), dtype=bool)
        return np.asarray(pc.match_substring_regex(self.cut(len(self.columns)), r"\d"), dtype=bool)
