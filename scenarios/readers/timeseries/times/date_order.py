"""Whether 01/02 is in January or February."""

import re
from dataclasses import replace
from datetime import date, timedelta, tzinfo

import numpy as np
import pyarrow as pa

from energy.solar import Floats
from scenarios.errors import InputError, show, warn
from scenarios.readers.tables import Table
from scenarios.readers.tables.table import words
from scenarios.readers.timeseries import vocabulary
from scenarios.readers.timeseries.layout.metadata import Metadata
from scenarios.readers.timeseries.times.stamps import Stamps, parse_stamps

_SPELT = {"dmy": r"\b(?:dd?|tt|jj|day)[-/. ](?:mm?|month)[-/. ]", "mdy": r"\b(?:mm?|month)[-/. ](?:dd?|day)[-/. ]"}
_NOT_THE_ROWS_DAY = re.compile(f"{vocabulary.PUBLICATION_TIME.pattern}|(?:valid|gultig) (?:from|ab)|effective")
_DATE = re.compile(
    r"(?<![\d.])(?:\d{4}-\d\d-\d\d|\d\d?([/.-])\d\d?\1\d{4}|\d\d? \w{3,10} \d{4}|\w{3,10} \d\d?, \d{4})(?!\d)"
)


def as_date(day: float) -> date:
    """The date of a day that is counted from 1970."""
    return date(1970, 1, 1) + timedelta(days=day)


def read_days(
    table: Table, column: str, start: Stamps, end: Stamps | None, stated: str | None, metadata: Metadata
) -> tuple[Floats, Floats]:
    """The days on which rows start and end, in the order that the scenario states or the file shows."""
    order = "dmy"
    if start.ambiguous.any():
        readings = {each: np.concatenate([p.days(each) for p in (start, end) if p]) for each in _SPELT}
        order = stated or _order_shown(readings, start, metadata.about(table, column), len(table)) or ""
        if not order:
            row = int(
                np.argmax(
                    start.ambiguous & (start.day != start.month) & np.isfinite(start.days("dmy") + start.days("mdy"))
                )
            )
            raise _ambiguous_date_error(
                table.place(row), table.cells(column)[row].as_py(), *(r[row] for r in readings.values())
            )
        other = "mdy" if order == "dmy" else "dmy"
        lost = np.isnan(readings[order]) & np.isfinite(readings[other])
        if stated and lost.sum() > (np.isnan(readings[other]) & np.isfinite(readings[order])).sum():
            row = int(lost.argmax()) % len(table)
            raise InputError(
                f"{table.place(row)}: {show(table.cells(column)[row].as_py())} is no date with "
                f'date_order = "{order}". Make that "{other}", or remove it.'
            )
    if _half_converted(start, order):
        warn(
            f"{table.path}: a spreadsheet has swapped day and month in {show(column)} wherever it could. They were "
            "swapped back, which puts the rows in order. To be sure, use the file as it was downloaded."
        )
        start, end = _swapped(start), end and _swapped(end)
    return start.days(order), end.days(order) if end else np.full(len(table), np.nan)


def _swapped(points: Stamps) -> Stamps:
    """With day and month exchanged in the dates that are not spelt day first or month first."""
    month, day = (np.where(points.ambiguous, a, b) for a, b in ((points.month, points.day), (points.day, points.month)))
    return replace(points, month=month, day=day)


def _half_converted(points: Stamps, order: str) -> bool:
    """A spreadsheet set to the other order makes dates of days 1 to 12, wrongly, and leaves the rest as text."""
    converted = ~points.ambiguous & np.isfinite(points.day)
    if not (converted.any() and points.ambiguous.any()) or points.day[converted].max() > 12:
        return False
    leaps = [np.nansum(abs(np.diff(each.days(order)))) for each in (points, _swapped(points))]
    return bool(leaps[1] < leaps[0])


def _order_shown(readings: dict[str, Floats], points: Stamps, header: str, rows: int) -> str | None:
    if np.array_equal(readings["dmy"], readings["mdy"], equal_nan=True):
        return "dmy"
    days = {order: np.unique(read[np.isfinite(read)]) for order, read in readings.items()}
    possible = {order: len(each) for order, each in days.items()}
    # One mistyped date must not turn the others round, so an order has to win by more than that.
    if abs(possible["dmy"] - possible["mdy"]) > 1 or not min(possible.values()):
        return max(possible, key=lambda order: possible[order])
    for order, pattern in _SPELT.items():
        if re.search(pattern, header, re.IGNORECASE):
            return order
    # Rows within days run on from one day to the next, and do not leap a month each midnight.
    joined = {order: int((np.diff(each) == 1).sum()) for order, each in days.items()}
    if rows >= 2 * possible["dmy"] and joined["dmy"] != joined["mdy"]:
        return max(joined, key=lambda order: joined[order])
    if possible["dmy"] != possible["mdy"]:
        return max(possible, key=lambda order: possible[order])
    return "dmy" if points.dotted else None


def _ambiguous_date_error(place: str, text: str, dmy: float, mdy: float) -> InputError:
    first, second = (f"{day.day} {day:%B}" for day in (as_date(dmy), as_date(mdy)))
    return InputError(
        f"{place}: {show(text)} may be {first} or {second}. "
        'Add date_order = "dmy" for the first, or "mdy" for the second.'
    )


def date_in_title(table: Table, stated: str | None, local: tzinfo) -> float | None:
    """The day of a table whose rows give only times of day, if the lines above it name one."""
    cells = [cell[:2000] for row in table.preamble for cell in row]
    about_the_rows = [
        found[0]
        for before, cell in zip(["", *cells], cells, strict=False)
        for found in _DATE.finditer(cell)
        if not _NOT_THE_ROWS_DAY.search(words((cell[: found.start()] or before * (not _DATE.search(before)))[-30:]))
    ]
    texts = list(dict.fromkeys(about_the_rows))
    points = parse_stamps(pa.array(texts, pa.string()), local)[0]
    dmy, mdy = points.days("dmy"), points.days("mdy")
    dated = np.flatnonzero(np.isfinite(dmy) | np.isfinite(mdy))
    if len(dated) > 1:
        raise InputError(
            f"{table.path}: its rows have no date, and both {show(texts[dated[0]])} and {show(texts[dated[1]])} are "
            "above them. Delete the one that is not the rows' day, or add a column of dates."
        )
    if not len(dated):
        return None
    first, second = dmy[dated[0]], mdy[dated[0]]
    if np.isnan(first + second) or first == second:
        return float(np.fmin(first, second))
    if not stated and not points.dotted:
        raise _ambiguous_date_error(str(table.path), texts[dated[0]], first, second)
    return float(second if stated == "mdy" else first)
