"""Find the table in a grid: its header, and the titles, notes and totals around it."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from pathlib import Path

import numpy as np
import pyarrow.compute as pc

from scenarios.errors import InputError
from scenarios.readers.tables.grid import Grid, check_size
from scenarios.readers.tables.numbers import decimal_mark
from scenarios.readers.tables.table import Table, squeezed, words

MOST_ROWS_ABOVE = 400

Row = list[str]

_DATA_CELL = re.compile(r"(?:[A-Z]{0,2}\$)?\W{0,3}\d|[^\W\d]{2,10}\.?,? (?:[^\W\d]{3,10}\.? +)?\d\d?(?!\d).*\d\d")
_AMOUNT = re.compile(r"\W{0,2}\d+(?:[.,]\d+)? ?\D{0,8}")
_UNIT = re.compile(
    r"[\[(].*[\])]|[-%°€$£]|°?[cfk]|(?:in )?(?:[kmg]?wh?p?|k?m|m/s|km/h|mhz|dbm?|deg\w*|h|s|min|hpa|mbar|pa|units?)"
    r"|.{0,24}(?:/|per )\s?(?:[kmg]w ?hr?|kwp|m\^?[2²])\W*|.*(?:yy|hh:mm).*|utc|gmt|local|eur|usd|gbp|text|number"
    r"|string|date|he|ts|rn|avg|smp|deg [cf]|meters/second",
    re.IGNORECASE,
)
_TOTAL = re.compile(
    r"(?:grand |sub ?)?(?:total(?:s|e|es|t|en)?|totaa?l|sum(?:me|ma|a)?|somm[ae]|gesamt\w*|razem|celkem|yhteensa"
    r"|итого|всего|合計|合计|总计)(?: |$)"
)
_STATISTIC = re.compile(r"(?:average|avg|mean|median|min|max|minimum|maximum|count|mittelwert|durchschnitt|moyenne)\b")


def find_table(path: Path, grid: Grid, expect: Collection[str]) -> Table:
    """The table in a grid, with what lies above and below it. `expect` holds names that mark its header."""
    mark = f"\\x{{{ord(grid.separator):x}}}"
    # Rules drawn with dashes are as empty as blank lines.
    filled = np.flatnonzero(~grid.matching(rf"^[\s\pZ{mark}=_*+|:-]*$|^(?i:sep=).?{mark}*$"))
    if not len(filled):
        raise InputError(f"{path}: is empty. It needs a header and rows.")
    top = grid.rows(filled[:MOST_ROWS_ABOVE])
    check_size(path, 0, max(map(len, top)))
    header, start = _named_header(top, expect) or _counting_header(top) or _header_by_shape(top)
    names, captions = _names(top, header, start)
    below = grid.rows(filled[max(start, len(filled) - 60) :])
    end = len(filled) - _footer_length(below, filled[len(filled) - len(below) :], top[start : start + 5], len(names))

    kept = np.zeros(len(grid.lines), dtype=bool)
    kept[filled[start:end]] = True
    kept &= ~grid.matching(rf"^\s*#(?:\s[^{mark}]*{mark}*|)$")
    for row in range(start if header is None else header, start):
        first_cells = grid.separator.join(grid.records[int(filled[row])].as_py().split(grid.separator)[:8])
        repeats = pc.starts_with(grid.records, first_cells.rstrip(grid.separator + " "))
        kept &= ~np.asarray(repeats, dtype=bool) if top[row][0] else True
    body = grid.keep(kept)
    return Table(
        path,
        names,
        grid.lines[kept],
        lambda index: body.column(index, and_beyond=index == len(names)),
        preamble=tuple(map(tuple, top[: start if header is None else header])),
        footer=tuple(map(tuple, grid.rows(filled[end:]))),
        captions=captions,
        has_header=header is not None,
        read_rows=lambda rows: grid.rows(np.flatnonzero(kept)[rows]),
        separator=grid.separator,
        decimal_mark=decimal_mark(cell for row in top[start:end] for cell in row[:60]),
    )


def distinct(names: Sequence[str]) -> tuple[str, ...]:
    """Column names made unique, with a name such as `column 3` for each that has none."""
    seen: dict[str, None] = {}
    for index, typed in enumerate(names):
        name = base = " ".join(typed.split()) or f"column {index + 1}"
        count = 1
        while name in seen:
            count += 1
            name = f"{base} ({count})"
        seen[name] = None
    return tuple(seen)


def _width(row: Row) -> int:
    return sum(map(bool, row))


def _ends_in_amount(row: Row, width: int) -> bool:
    return len(row) == width and ":" not in row[0][-1:] and bool(_AMOUNT.fullmatch(row[-1]))


def _is_units(row: Row) -> bool:
    cells = [cell for cell in row if cell]
    units = sum(bool(_UNIT.fullmatch(cell[:60])) for cell in cells)
    return units >= 0.6 * len(cells) and not any(_DATA_CELL.match(cell) for cell in cells[:2])


def _named_header(top: list[Row], expect: Collection[str]) -> tuple[int | None, int] | None:
    """The first row with the most of the expected names, and the row where the data start."""
    wanted = set(map(squeezed, expect))
    counts = [len(wanted.intersection(squeezed(cell) for cell in row if cell[:1].isalpha())) for row in top if wanted]
    if max(counts, default=0) < min(2, len(wanted)) or not wanted:
        return None
    header = counts.index(max(counts))
    return header, header + 1 + (header + 1 < len(top) and _is_units(top[header + 1]))


def _counting_header(top: list[Row]) -> tuple[int | None, int] | None:
    """A row that counts the hours of a day is a header, though it looks like data."""
    for index, row in enumerate(top[:20]):
        counts = [int(cell) for cell in row if cell.isdecimal() and len(cell) < 4]
        if len(counts) >= 23 and counts[0] <= 1 and set(np.diff(counts)) == {1}:
            return index, index + 1
    return None


def _header_by_shape(top: list[Row]) -> tuple[int | None, int]:
    """The header, if there is one, and the row where the data start: where the commonest pattern of numbers does."""
    shapes = [tuple(n for n, cell in enumerate(row) if _DATA_CELL.match(cell)) for row in top]
    weights = Counter[tuple[int, ...]]()
    for row, shape in zip(top, shapes, strict=True):
        weights[shape] += bool(shape) * _width(row) * (1 + (len(shape) > 1))
    shape = max(reversed(weights), key=lambda each: weights[each])
    if not shape:
        widest = max(range(len(top)), key=lambda row: _width(top[row]))
        return widest, widest + 1

    def is_data(row: int) -> bool:
        named = {top[row][n] for n in shape if n < len(top[row]) and top[row][n][:2].isalpha() and n not in shapes[row]}
        if len(named) > len(shapes[row]):
            return False
        # A time with no value is data if it follows a full row or another like it, as through a night with no light.
        follows_data = len(shapes[row - 1]) > 1 or (row > 0 and shapes[row - 1] == shapes[row])
        return shape[0] in shapes[row] and (_width(top[row]) > 1 or follows_data or width == 1)

    runs = [row for row in range(len(top)) if shapes[row] == shape]
    width = _width(top[runs[len(runs) // 2]])
    start = next((row for row in runs if row + 1 == len(top) or is_data(row + 1)), runs[0])
    while start and is_data(start - 1):
        start -= 1
    # In a table typed by hand, the first rows may have words where the others have times, but still have their price.
    top_priced = start
    while top_priced and _ends_in_amount(top[top_priced - 1], len(top[start])):
        top_priced -= 1
    if top_priced and len(top[top_priced - 1]) == len(top[start]) > 1 and not shapes[top_priced - 1]:
        start = top_priced
    for header in range(start - 1, max(start - 6, -1), -1):
        row = top[header]
        wide = len(row) >= 0.7 * len(top[start]) and _width(row) >= (width - 1) / 2
        above = top[header - 1] if header else []
        if (
            wide
            and (header == start - 1 or 2 * len(shapes[header]) < _width(row))
            and (_width(row) > 1 or not row[0] or width == 1)
            and not (_is_units(row) and _width(above) >= max(2, width - 1))
        ):
            # A log that was restarted has its header again further down.
            header = top.index(row)
            # What lies between the header and the first full row is data, unless it gives units.
            return header, header + 1 + (header + 1 < start and _is_units(top[header + 1]))
    return None, start


def _names(top: list[Row], header: int | None, start: int) -> tuple[tuple[str, ...], dict[str, str]]:
    widths = Counter(len(row) for row in top[start:])
    usual = widths.most_common(1)[0][0] if widths else 0
    if header is None:
        return distinct([""] * max(widths)), {}
    row = list(top[header])
    extra = top[header + 1] if start > header + 1 else []
    above = top[header - 1] if header else []
    # A header of two rows leaves a cell empty or repeats a name in its lower one.
    if len(above) > 1 and (len(set(row) - {""}) < max(len(row), min(usual, len(above)))):
        row += [""] * (min(usual, len(above)) - len(row))
        repeated, group = Counter(row), ""
        for index, name in enumerate(row):
            own = above[index] if index < len(above) else ""
            group = own or group
            if not name or repeated[name] > 1:
                row[index] = f"{group if name else own} {name}"
    row[0] = row[0].lstrip("# ") or row[0]
    names = distinct(row)
    return names, {name: caption for name, caption in zip(names, extra, strict=False) if caption}


def _footer_length(rows: list[Row], records: Sequence[int] | np.ndarray, first: list[Row], width: int) -> int:
    """How many of the last rows are totals or footnotes."""
    numbered = any(_DATA_CELL.match(row[0]) for row in first if row)
    length = 0
    for index in range(len(rows) - 1, -1, -1):
        cells = [cell for cell in rows[index] if cell] or [""]
        label = words(cells[0][:60])
        total = _TOTAL.match(label) or (numbered and _STATISTIC.match(label))
        # A place may be called "Total Garage", and its row is then as full as the others.
        if total and not numbered and " " in label and len(cells) >= width:
            total = None
        apart = index > 0 and records[index] - records[index - 1] > 1
        prose = numbered or apart or ":" in cells[0] or label.count(" ") > 2 or cells[0].startswith("#")
        is_note = (
            prose
            and not _DATA_CELL.match(cells[0])
            and len(cells) <= min(2, width - 1)
            and bool(rows[index][:1] != [""])
        )
        if not (total or (is_note and not _ends_in_amount(rows[index], width))):
            break
        length += 1
    return length
