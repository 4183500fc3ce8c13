"""Warn where a table that repeats every day says more about when it holds than was used."""

import re

import numpy as np
from numpy.typing import NDArray

from energy.solar import Floats
from scenarios.errors import show, warn
from scenarios.horizon import Horizon
from scenarios.readers.tables.table import words
from scenarios.readers.timeseries.layout.selection import column_named
from scenarios.readers.timeseries.quantities.units import currencies_in, price_unit_in
from scenarios.readers.timeseries.source import Source
from scenarios.readers.timeseries.tariffs import phrases
from scenarios.readers.timeseries.tariffs.columns import header_conditions, is_numeric
from scenarios.readers.timeseries.tariffs.conditions import Dialect, parse_cell, plain
from scenarios.readers.timeseries.tariffs.schedule import days_meeting
from scenarios.readers.timeseries.times.date_order import as_date

_ENGLISH = Dialect(None, phrases.DAY_NAMES[0], None)
_LIMIT = re.compile(r"\b(?:only|except|first|above|up to)\b", re.IGNORECASE)


def check_qualifiers(source: Source, column: str, horizon: Horizon) -> None:
    """Warn of text columns that were passed over, and of a title, column or `where` that is for other days."""
    if source.times.repeats not in ("day", "tariff"):
        return
    table, used = source.table, source.times.columns
    chosen = {column_named(table, typed, "where"): str(value) for typed, value in (source.spec.where or {}).items()}
    texts = [text for name in used for text in (name, *table.sample[name][:20])]
    sets_days = any(phrases.OF_DAYS.fullmatch(words(t)) or "weekdays" in parse_cell(t, _ENGLISH).kinds for t in texts)
    for name in table.columns:
        if name not in (column, *chosen, *used) and (cell := _unexplained(source, name, sets_days)):
            warn(
                f"{table.path}: {show(name)}, which has {show(cell)}, was not used, so its rows hold whatever it says. "
                f"If it limits them, choose rows with where = {{ {show(name)} = {show(cell)} }}. If not, delete it."
            )
    first, last = (horizon.time(slot).toordinal() - 719_163 for slot in (0, horizon.slots - 1))
    days = np.arange(first, last + 1.0)
    titles = [] if sets_days else [" ".join(row) for row in (*table.preamble, *table.footer)]
    for text in (column, *chosen.values(), *titles):
        if not (met := _days_named(text, days)).all():
            day = as_date(days[met.argmin()])
            warn(
                f"{table.path}: {show(text)} was used for {phrases.DAY_NAMES[0][day.weekday()].title()} {day}, which "
                "it does not include. Give the table a column of days or months, with rows for each."
            )


def _days_named(text: str, days: Floats) -> NDArray[np.bool_]:
    """Which of the days a name or a title takes in: all of them, unless it has weekdays or a range of months."""
    if phrases.NEGATION.search(re.sub(phrases.HOLIDAYS, "", plain(text))):
        return np.ones(len(days), bool)
    cell = header_conditions(text) or parse_cell(text, _ENGLISH)
    met = np.zeros(len(days), bool)
    for clause in cell.clauses:
        # Among other words, a date is when a tariff was issued, and `may` is seldom the month.
        limits = [
            days_meeting(each, set(), days)
            for each in clause
            if each.spans and each.kind != "hours"
            if each.kind == "weekdays"
            or all(end and (not cell.unread or abs(end - first) > 31) for first, end in each.spans)
        ]
        met |= np.all(limits, axis=0)
    return met


def _unexplained(source: Source, name: str, sets_days: bool) -> str | None:
    """A cell that is more than a number, a unit or the name of a band."""
    sample, said = source.table.sample[name], words(name)
    if is_numeric(sample) and phrases.OF_LIMITS.search(said) and not price_unit_in(name):
        return next(filter(None, sample))
    if is_numeric(sample) or phrases.OF_SEASONS.search(said) or (source.table.was_wide and source.spec.column):
        return None
    for text in dict.fromkeys(filter(None, sample)):
        cell = parse_cell(text, _ENGLISH)
        limits = cell.names_season or _LIMIT.search(text) or ("weekdays" in cell.kinds and not sets_days)
        is_unit = price_unit_in(text) or (len(text) <= 3 and currencies_in(text))
        is_label = phrases.OF_LABELS.search(said)
        if (limits or (not is_label and (cell.unread or "dates" in cell.kinds))) and not is_unit:
            return text
    return None
