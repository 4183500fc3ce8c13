"""Lay a table out for the terminal, so that no number is ever split or cut."""

import re
import shutil
import sys
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from rich.cells import cell_len

from hovercell.cli import printable

Rows = Sequence[Sequence[str]]
"""The headings, and then each row's cells."""

_GAP = "   "
_SPACE = re.compile(r"(?<= )(?=\S)")
# A cell may also break before a word inside a dotted key, a list or a path.
_BREAK = re.compile(_SPACE.pattern + r"|(?<=[._,/])(?=[^\W\d_]{3})")


def print_columns(*tables: Rows) -> None:
    """Print tables whose first column names their rows. Columns that do not fit go into further blocks below."""
    for rows in tables:
        print("\n".join(["", *column_lines(_plain(rows), _width())]))
    print()


def print_records(rows: Rows) -> None:
    """Print a table with a row for each record. If it is too wide, constant columns move out, and then it turns."""
    print("\n".join(["", *record_lines(_plain(rows), _width()), ""]))


def print_wrapped(text: str) -> None:
    """Print users' text, broken between words to fit."""
    for paragraph in printable(text).split("\n"):
        print("\n".join(_wrap(paragraph, _width(), _SPACE)))


def column_lines(rows: Rows, width: int) -> Iterator[str]:
    """The lines of `print_columns`."""
    first, count = 1, len(rows[0])
    while first < count:
        end = first + 1
        while end < count and _widths([[row[0], *row[first : end + 1]] for row in rows], width):
            end += 1
        block = [[row[0], *row[first:end]] for row in rows]
        if first > 1:
            yield ""
        if widths := _widths(block, width):
            yield from _lines(block, widths, labelled=True)
        else:
            yield from (line for label, cell in block for line in _wrap(f"{label}: {cell}", width))
        first = end


def record_lines(rows: Rows, width: int) -> Iterator[str]:
    """The lines of `print_records`."""
    columns = list(zip(*rows, strict=True))
    constant = [column for column in columns if len(set(column[1:])) == 1]
    if not _widths(rows, width) and 0 < len(constant) < len(columns):
        shared = ", ".join(f"{name}={value}" for name, value, *_ in constant)
        yield from _wrap(f"In every row: {shared}", width, _SPACE)
        yield ""
        columns = [column for column in columns if column not in constant]
        rows = list(zip(*columns, strict=True))
    if widths := _widths(rows, width):
        yield from _lines(rows, widths, labelled=False)
    else:
        yield from column_lines(columns, width)


def _width() -> int:
    """The terminal's, less the last column, in which some terminals wrap. A pipe or a file has no limit."""
    return shutil.get_terminal_size().columns - 1 if sys.stdout.isatty() else sys.maxsize


def _plain(rows: Rows) -> Rows:
    """Cells as they will appear, since an escape is wider than its character."""
    encoding = sys.stdout.encoding or "utf-8"
    lines = ([printable(cell).replace("\n", " ") for cell in row] for row in rows)
    return [[cell.encode(encoding, "backslashreplace").decode(encoding) for cell in row] for row in lines]


def _widths(rows: Rows, width: int) -> list[int] | None:
    """Column widths that fit once words are wrapped, or None if there are none."""
    columns = list(zip(*rows, strict=True))
    widths = [max(map(cell_len, column)) for column in columns]
    least = [max(cell_len(line) for cell in column for line in _wrap(cell, 0)) for column in columns]
    # Wrapping a heading costs one line, and wrapping a cell may cost one in each row.
    whole_cells = [max([low, *map(cell_len, column[1:])]) for low, column in zip(least, columns, strict=True)]
    excess = sum(widths) + len(_GAP) * (len(widths) - 1) + 1 - width
    for floors in (whole_cells, least):
        while excess > 0 and any(slack := [now - floor for now, floor in zip(widths, floors, strict=True)]):
            widths[slack.index(max(slack))] -= 1
            excess -= 1
    return None if excess > 0 else widths


def _wrap(text: str, width: int, breaks: re.Pattern[str] = _BREAK) -> list[str]:
    lines = [""]
    for word in breaks.split(text):
        if lines[-1].strip() and cell_len(lines[-1] + word.rstrip()) > width:
            lines.append("")
        lines[-1] += word
    return [line.strip() for line in lines]


def _lines(rows: Rows, widths: list[int], labelled: bool) -> Iterator[str]:
    for number, row in enumerate(rows):
        for parts in zip_longest(*map(_wrap, row, widths), fillvalue=""):
            cells = [" " * (width - cell_len(part)) + part for part, width in zip(parts, widths, strict=True)]
            if labelled:
                cells[0] = parts[0] + " " * (widths[0] - cell_len(parts[0]))
            yield f" {_GAP.join(cells)}".rstrip()
        if number == 0:
            rule = "─" if (sys.stdout.encoding or "").lower().startswith("utf") else "-"
            yield " " + rule * (sum(widths) + len(_GAP) * (len(widths) - 1))
