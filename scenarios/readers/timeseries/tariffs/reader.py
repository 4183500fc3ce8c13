"""Tell a tariff from a dated series, and choose the reading of it that prices each minute once."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np
import pyarrow as pa

from scenarios.errors import InputError, warn
from scenarios.horizon import Horizon
from scenarios.readers.tables import Table
from scenarios.readers.tables.header import distinct
from scenarios.readers.tables.reshape import select
from scenarios.readers.tables.table import words
from scenarios.readers.timeseries import vocabulary
from scenarios.readers.timeseries.layout.selection import column_named
from scenarios.readers.timeseries.layout.wide import melted
from scenarios.readers.timeseries.tariffs import phrases
from scenarios.readers.timeseries.tariffs.columns import (
    Qualifier,
    check_readable,
    find_qualifiers,
    header_conditions,
    is_numeric,
    without_unit,
)
from scenarios.readers.timeseries.tariffs.conditions import DAY_MIN, FIRST_DATED, NUMERIC_DATE, Clause, Condition, Span
from scenarios.readers.timeseries.tariffs.schedule import Schedule, with_ends, with_last_hour_included
from scenarios.readers.timeseries.times.date_order import date_in_title
from scenarios.readers.timeseries.times.reader import TimeReader
from scenarios.readers.timeseries.times.row_times import Times
from scenarios.readers.timeseries.times.timeline import Timeline
from scenarios.readers.timeseries.times.zones import DAY_S

MOST_ROWS = 10_000
"""Above a price for each quarter-hour of each weekday of each month."""
_FEWEST_STEPS = 12
"""This many times of day are the even steps of a profile. Fewer are when prices change."""


def read_tariff(reader: TimeReader, horizon: Horizon) -> tuple[Table, Times, Timeline] | None:
    """The table, its times and its timeline, or None if it is a dated series or a plain profile of one day."""
    table, spec = reader.table, reader.spec
    if len(table) > MOST_ROWS or reader.chosen or reader.of_kind("stamp") or _has_calendar_columns(reader):
        return None
    table = _with_headings_as_column(_without_fixed_charges(table))
    by_day = [name for name in table.columns if header_conditions(name) and _holds_prices(table, name)]
    if len(by_day) > 1 and not spec.column:
        table = melted(table, by_day, {"applies": list(map(without_unit, by_day)), "unit": by_day})
    chosen = {column_named(table, typed, "where") for typed in spec.where or {}}
    qualifiers = find_qualifiers(table, [name for name in table.columns if name not in chosen], spec.date_order)
    if not _is_tariff(qualifiers, reader):
        return None
    qualifiers = check_readable(table, qualifiers)
    if any(cell.names_holidays for each in qualifiers for cell in each.cells.values()):
        warn(
            f"{table.path}: names public holidays, but their dates are not known, so each is priced as its day of the "
            "week. To price a holiday, choose its rows with where."
        )
    readings = _readings(qualifiers, len(table), spec.label)
    names = [name for each in qualifiers for name in each.names]
    times = reader.midnights(np.zeros(len(table)), *(column for column in reader.columns if column.name in names))
    try:
        schedule = next(readings)
        if not schedule.is_seamless(first_day := horizon.start_s // DAY_S):
            schedule = next((each for each in readings if each.is_seamless(first_day)), schedule)
        timeline = schedule.timeline(horizon, times.zone.clock)
    except InputError as error:
        raise InputError(f"{table.path}: {error}") from None
    return table, replace(times, columns=tuple(names), repeats="tariff", label="start"), timeline


def _has_calendar_columns(reader: TimeReader) -> bool:
    """Whether it has a date in each row, a year, or a day of the month."""
    counts = [words(column.name) for column in reader.of_kind("count") if all(c.isdigit() for c in column.sample)]
    has_month = any(vocabulary.MONTH.search(name) for name in map(words, reader.table.columns))
    dates = [c for c in reader.of_kind("date") if len(set(c.sample)) > 30]
    return bool(dates) or any(
        vocabulary.YEAR.search(name) or (has_month and vocabulary.DAY.fullmatch(name)) for name in counts
    )


def _holds_prices(table: Table, name: str) -> bool:
    return is_numeric(table.sample[name]) and not set(table.sample[name]) <= {"", "0", "1"}


def _without_fixed_charges(table: Table) -> Table:
    """A standing charge is paid whatever the plan, and is no price per kWh."""
    fixed = np.zeros(len(table), bool)
    for name, sample in table.sample.items():
        if any(map(phrases.FIXED_CHARGE.match, sample)):
            fixed |= [bool(phrases.FIXED_CHARGE.match(cell)) for cell in table.cells(name).to_pylist()]
    return select(table, np.flatnonzero(~fixed)) if 0 < fixed.sum() < len(table) else table


def _with_headings_as_column(table: Table) -> Table:
    """A row with only words in its first cell heads the rows below it, or at the end of the table is a note."""
    if len(table.columns) < 2 or all(table.cells(table.columns[-1]).to_pylist()):
        return table
    first, *others = (table.cells(name).to_pylist() for name in table.columns)
    is_alone = np.array([text[:1].isalpha() and not any(rest) for text, *rest in zip(first, *others, strict=True)])
    for row in np.flatnonzero(is_alone[:-1]):
        # Saturday above Sunday is a row that lacks its price.
        is_alone[row] = not _kinds_in(first[row]) & _kinds_in(first[row + 1])
    if is_alone.all() or not is_alone.any():
        return table
    rows = np.flatnonzero(~is_alone)
    headings = np.array(_filled_down([text * bool(alone) for text, alone in zip(first, is_alone, strict=True)]))[rows]
    body = replace(select(table, rows), footer=(*((text,) for text in first[rows[-1] + 1 :]), *table.footer))
    if not any(headings):
        return body
    added = pa.array(headings.tolist(), pa.string())
    columns = distinct(["heading", *body.columns])
    return body.rebuilt(columns, body.lines, lambda index: body.cut(index - 1) if index else added)


def _kinds_in(text: str) -> set[str]:
    return cell.kinds if (cell := header_conditions(text)) else set()


def _spans(qualifiers: Sequence[Qualifier], kind: str) -> set[Span]:
    conditions = (c for each in qualifiers for cell in each.cells.values() for clause in cell.clauses for c in clause)
    return {span for condition in conditions if condition.kind == kind for span in condition.spans}


def _is_tariff(qualifiers: Sequence[Qualifier], reader: TimeReader) -> bool:
    """Whether its rows recur, and say more of when than one time of day each."""
    used = {name for each in qualifiers for name in each.names}
    if any(column.name not in used for column in reader.of_kind("date")) or any(map(_dates_each_row, qualifiers)):
        return False
    weekdays = _spans(qualifiers, "weekdays")
    if len(weekdays) > 1 or any(first != end for first, end in weekdays) or _spans(qualifiers, "dates"):
        return True
    if not qualifiers or date_in_title(reader.table, reader.spec.date_order, reader.local) is not None:
        return False
    if any(each.kinds != {"hours"} for each in qualifiers):
        return True
    has_ranges = any(end is not None for _, end in _spans(qualifiers, "hours"))
    return has_ranges or (len(reader.table) < _FEWEST_STEPS and _is_named_as_start(qualifiers))


def _dates_each_row(qualifier: Qualifier) -> bool:
    """Whether it gives the rows of a series their days, and is not the seasons or the validity of a tariff."""
    said, spans = words(qualifier.names[0]), _spans([qualifier], "dates")
    is_validity = bool(phrases.OF_VALIDITY.search(said))
    if not spans:
        # Its dates may have the day or the month first. Only a tariff has ranges of them with no year.
        undecided = [cell.unread for cell in qualifier.cells.values() if any(map(NUMERIC_DATE.fullmatch, cell.unread))]
        return not is_validity and any(len(unread) == 1 or len(unread[0]) > 6 for unread in undecided)
    if any(end is not None for _, end in spans):
        return bool(np.median([abs(end - first) for first, end in spans if end is not None]) < 2)
    starts = sorted(first for first, _ in spans)
    start_seasons = vocabulary.START.search(said) and starts[0] < FIRST_DATED
    return not (is_validity or start_seasons) or bool((np.diff(starts) < 7).any())


def _is_named_as_start(qualifiers: Sequence[Qualifier]) -> bool:
    return any("hours" in each.kinds and vocabulary.START.search(words(each.names[0])) for each in qualifiers)


def _readings(qualifiers: Sequence[Qualifier], rows: int, label: str | None) -> Iterator[Schedule]:
    """The ways to read a tariff, the most usual first.

    An empty cell may repeat the one above or set no limit, a night may run into the next day, and 7-22 may take in
    the hour from 22:00.
    """
    lone = {first for first, end in _spans(qualifiers, "hours") if end is None}
    is_named_as_end = any("hours" in q.kinds and vocabulary.END.search(words(q.names[0])) for q in qualifiers)
    hour_ending = label == "end" or (not label and (is_named_as_end or (DAY_MIN in lone and 0 not in lone)))
    until_next = _is_named_as_start(qualifiers) and len(lone) < _FEWEST_STEPS
    has_blanks = any("" in each.cells and "hours" not in each.kinds for each in qualifiers)
    unset = {row for row in range(rows) if not any(each.texts[row] for each in qualifiers)}
    for fill_down in (True, False)[: 1 + has_blanks]:
        columns = [_filled_down(q.texts) if fill_down and "hours" not in q.kinds else q.texts for q in qualifiers]
        clauses: list[tuple[int, Clause]] = [
            (row, sum(parts, ()))
            for row in range(rows)
            for parts in product(
                *(each.cells[texts[row]].clauses for each, texts in zip(qualifiers, columns, strict=True))
            )
        ]
        # A row that sets no condition at all is for whatever the others leave.
        clauses = [(row, (Condition("hours", ()),) if row in unset else clause) for row, clause in clauses]
        clauses = with_ends(clauses, until_next=until_next, hour_ending=hour_ending)
        yield Schedule(clauses)
        yield Schedule(clauses, runs_overnight=True)
        if not lone and not any(
            ":" in text or "m" in text.lower() for q in qualifiers if q.kinds == {"hours"} for text in q.cells
        ):
            yield Schedule(with_last_hour_included(clauses))


def _filled_down(texts: list[str]) -> list[str]:
    above = ""
    return [above := text or above for text in texts]
