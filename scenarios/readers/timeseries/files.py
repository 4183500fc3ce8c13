"""Find the files and sheets that a scenario names, and join the tables of several files."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from energy.solar import Floats
from scenarios.arguments import user_path
from scenarios.errors import InputError, show
from scenarios.readers.tables import Table
from scenarios.readers.tables.grid import check_size
from scenarios.readers.timeseries.layout.selection import listed


def find_file(file: str, folder: Path) -> Path:
    """The path of a file that a scenario in `folder` names."""
    if re.match(r"\s*(?:[a-zA-Z][\w+.-]+://|\\\\)", file) or (os.name == "nt" and file.startswith("//")):
        raise InputError(
            f"{show(file, 200)} is on a network, and nothing is ever fetched. Download it, and give its path."
        )
    if file.startswith("pvlib:") and (pvlib := find_spec("pvlib")):
        return Path(pvlib.origin or "").parent / "data" / Path(file.removeprefix("pvlib:")).name
    path = folder / user_path(file)
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


def named_sheets(sheets: list[Table], name: str | None) -> list[Table]:
    """The sheet of that name, or with no name all of them."""
    named = [table for table in sheets if name is None or (table.sheet or name).casefold() == name.casefold()]
    if not named:
        names = [table.sheet or "" for table in sheets]
        raise InputError(f"{sheets[0].path}: has no sheet {show(name)}. Choose from {listed(names)}.")
    return named


def in_short(files: Sequence[str]) -> str:
    """A list of files as a message names it."""
    return " and ".join(files) if len(files) <= 2 else f"{files[0]} and {len(files) - 1} more files"


@dataclass(eq=False, repr=False)
class JoinedTable(Table):
    """The tables of several files, one below the other. Each keeps its own decimal mark and order of columns."""

    parts: tuple[Table, ...] = ()

    @classmethod
    def of(cls, parts: Sequence[Table]) -> "JoinedTable":
        """Join tables. A column that one of them lacks is empty there."""
        names = tuple({name.casefold(): name for part in reversed(parts) for name in part.columns}.values())
        lines, path = np.concatenate([part.lines for part in parts]), Path(in_short([str(p.path) for p in parts]))
        check_size(path, len(lines), len(names))

        def cut(index: int) -> pa.Array:
            owns = ((part, _own_name(part, names[index])) for part in parts)
            cells = [part.cells(own) if own else pa.repeat("", len(part)) for part, own in owns]
            return pa.concat_arrays([each.cast(pa.string()) for each in cells])

        captions = {name: caption for part in parts for name, caption in part.captions.items()}
        first = parts[0]
        return cls(
            path, names, lines, cut, first.preamble, first.footer, captions, was_wide=first.was_wide, parts=tuple(parts)
        )

    def locate(self, row: int) -> tuple[Table, int]:
        """The table that a row came from, and its row there."""
        ends = np.cumsum([len(part) for part in self.parts])
        index = int(np.searchsorted(ends, row, side="right"))
        return self.parts[index], int(row - ends[index] + len(self.parts[index]))

    def sheet_of(self, row: int) -> str | None:
        """The sheet that a row came from, if its file has several."""
        part, own = self.locate(row)
        return part.sheet_of(own)

    def place(self, row: int) -> str:
        """The file, sheet and line of a row, for a message."""
        part, own = self.locate(row)
        return part.place(own)

    def numbers(self, column: str) -> Floats:
        """NaN where a cell is empty or is not a number."""
        owns = ((part, _own_name(part, column)) for part in self.parts)
        return np.concatenate([part.numbers(own) if own else np.full(len(part), np.nan) for part, own in owns])

    def overfull(self) -> NDArray[np.bool_]:
        """The rows with something past their own file's last column."""
        return np.concatenate([part.overfull() for part in self.parts])


def _own_name(table: Table, column: str) -> str | None:
    return next((name for name in table.columns if name.casefold() == column.casefold()), None)
