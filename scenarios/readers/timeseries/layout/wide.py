"""Tables with a row for each day and a column for each hour, or the other way round."""

import re
from collections.abc import Mapping, Sequence
from datetime import UTC

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from scenarios.errors import InputError, show
from scenarios.readers.tables import Table
from scenarios.readers.tables.grid import check_size
from scenarios.readers.tables.header import distinct
from scenarios.readers.tables.reshape import select
from scenarios.readers.tables.table import squeezed, words
from scenarios.readers.timeseries import vocabulary
from scenarios.readers.timeseries.layout.selection import listed
from scenarios.readers.timeseries.times.stamps import parse_stamps

VALUE = "value"
_FEWEST_HOURS = 23
_CLOCK = re.compile(r"\d\d?:\d\d(?::00)?(?: ?[ap]m)?(?: ?[-–] ?\d\d?:\d\d)?|\d\d? ?[-–] ?\d\d?h?", re.I)
_COUNT = re.compile(
    r"(?P<word>[^\W\d_]*(?: ending)?)[ _]?(?P<count>\d{1,3}[abx*]?)[h시時时]?(?: ?q(?P<part>[1-4]))?", re.I
)


def to_long_form(table: Table) -> Table:
    """A row for each hour, with the numbers in a column named `value`. Any other table comes back as it is."""
    # The hour that the clocks repeat has its name twice.
    typed = {name: re.sub(r" \(2\)$", "", name) for name in table.columns}
    clocks = {name: text for name, text in typed.items() if _CLOCK.fullmatch(text)}
    counts = {
        name: found for name, text in typed.items() if (found := _COUNT.fullmatch(text)) and _is_time(found["word"])
    }
    if len(clocks) >= _FEWEST_HOURS:
        return melted(table, list(clocks), {"time": list(clocks.values())})
    first = table.sample[table.columns[0]]
    if len(counts) >= _FEWEST_HOURS and not any(re.search(r"(?<![\d:])(?!0?0:00)\d\d?:\d\d", cell) for cell in first):
        added = {"hour": [found["count"] for found in counts.values()]}
        if all(found["part"] for found in counts.values()):
            added["quarter"] = [found["part"] for found in counts.values()]
        return melted(table, list(counts), added)
    points = parse_stamps(pa.array(table.columns, pa.string()), UTC)[0]
    dated = np.isfinite(np.fmin(points.days("dmy"), points.days("mdy"))) & np.isfinite(points.year)
    if dated.any() and (not dated[0] or dated.sum() >= _FEWEST_HOURS):
        days = [name for name, is_day in zip(table.columns, dated, strict=True) if is_day]
        return melted(table, days, {"date": days}, by_column=True)
    return table


def melted(table: Table, spread: Sequence[str], added: Mapping[str, list[str]], by_column: bool = False) -> Table:
    """A row for each cell of the `spread` columns. `added` has new columns, with what each of those puts in them."""
    check_size(table.path, len(table) * len(spread), 0)
    kept = [name for name in table.columns if name not in spread]
    positions = [*map(table.columns.index, kept), len(table.columns)]
    cell = np.arange(len(table) * len(spread))
    row, place = np.divmod(cell, len(table))[::-1] if by_column else np.divmod(cell, len(spread))
    values = pa.concat_arrays([table.cells(name) for name in spread]).take(place * len(table) + row)
    made = [*(pa.array(labels).take(place) for labels in added.values()), values]

    def cut(index: int) -> pa.Array:
        if index < len(made):
            return made[index]
        return table.cut(positions[index - len(made)]).take(row)

    long = table.rebuilt(distinct([*added, VALUE, *kept]), table.lines[row], cut)
    long.was_wide = True
    # The cells for the hour that autumn adds are empty on every other day.
    return select(long, np.flatnonzero(np.asarray(pc.match_substring_regex(values, r"[\pL\d]"))))


def rows_named(table: Table, typed: str) -> Table:
    """The rows of a wide table's series, which `column` names."""
    labels = {
        name: pc.unique(table.cells(name)).to_pylist() for name in table.columns[table.columns.index(VALUE) + 1 :]
    }
    named = [(name, label) for name, each in labels.items() for label in each if re.search(r"[^\W\d]{2}", label)]
    fits = [pair for pair in named if squeezed(pair[1]) == squeezed(typed)]
    fits = fits or [pair for pair in named if squeezed(pair[1]).startswith(squeezed(typed))]
    if len(fits) != 1:
        choices = [label for _, label in fits or named]
        way_out = f"Choose from the rows {listed(choices)}." if choices else "Remove it."
        raise InputError(f"{table.path}: its columns are times, and column {show(typed)} names no one row. {way_out}")
    return select(table, np.flatnonzero(np.asarray(pc.equal(table.cells(fits[0][0]), fits[0][1]))))


def _is_time(word: str) -> bool:
    return not word or bool(vocabulary.HOUR.search(words(word)) or vocabulary.PERIOD.search(words(word)))
