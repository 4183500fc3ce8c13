"""Messages for a horizon that a file does not cover exactly once: gaps, duplicates and times that never were."""

import re
from datetime import date, tzinfo
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from scenarios.errors import InputError, show, warn
from scenarios.horizon import Horizon
from scenarios.readers.tables.table import words
from scenarios.readers.timeseries import vocabulary
from scenarios.readers.timeseries.files import JoinedTable
from scenarios.readers.timeseries.layout.selection import listed
from scenarios.readers.timeseries.source import Source
from scenarios.readers.timeseries.tariffs.phrases import BAND, DAY_NAMES
from scenarios.readers.timeseries.times.timeline import Timeline
from scenarios.readers.timeseries.times.zones import DAY_S, format_time, from_wall, offsets_at, standard_time


def check_skipped_hour(
    source: Source, impossible: NDArray[np.bool_], inside: NDArray[np.bool_], horizon: Horizon
) -> None:
    """Refuse a value in the hour that the clocks skip, which shows that the file keeps some other clock."""
    if not impossible.any():
        return
    clock, timeline = source.times.zone.clock, source.timeline
    # Publishers that insist on 24 hours a day put 0 or a copy there, so only the day itself is refused.
    row = timeline.rows[(impossible & inside if (impossible & inside).any() else impossible).argmax()]
    standard = standard_time(clock, horizon.time(0).year)
    typed = _typed_time(source, row)
    message = f"{source.table.place(row)}: has a value for {typed}, a time that the clocks skip in {clock}."
    first_s, second_s = from_wall(timeline.start_s + offsets_at(timeline.start_s, clock), clock)
    # A file with the hour that autumn repeats does follow the clocks, and a fixed offset would shift its summer.
    follows_clocks = ((first_s < second_s) & (timeline.start_s == second_s)).any()
    fixed = f'If the file keeps one offset all year, add timezone = "{standard}" or whichever it is.'
    if (impossible & inside).any():
        raise InputError(
            f"{message} Delete the row." if follows_clocks else f"{message} {fixed} Otherwise delete the row."
        )
    edges_s = horizon.edges_s.astype(float)
    in_summer_time = (offsets_at(edges_s, clock) != offsets_at(edges_s, standard)).any()
    if source.times.zone.assumed and in_summer_time and not follows_clocks:
        warn(f'{message} {fixed} It was read on the local clock: timezone = "{clock}" confirms that.')


def _typed_time(source: Source, row: int) -> str:
    return show(" ".join(source.table.cells(name)[int(row)].as_py() for name in source.times.columns[:5]))


def _with_weekday(time_s: float, clock: tzinfo) -> str:
    when = format_time(time_s, clock)
    return f"{DAY_NAMES[0][date.fromisoformat(when[:10]).weekday()].title()} {when}"


def _has_date_in_another_year(timeline: Timeline, time_s: float) -> bool:
    if not len(timeline.rows):
        return False
    span_s = np.ptp(timeline.start_s)
    return bool(min((time_s - timeline.start_s[0]) % (365.25 * DAY_S), 360 * DAY_S) < span_s < 367 * DAY_S)


def gap_error(source: Source, from_s: float, to_s: float, horizon: Horizon) -> InputError:
    """The error for a stretch of the horizon that no row covers, with its likely cause."""
    table, timeline, local = source.table, source.timeline, ZoneInfo(horizon.timezone)
    missing = f"{format_time(from_s, local)} to {format_time(to_s, local)}"
    if source.times.repeats == "tariff":
        missing = f"{_with_weekday(from_s, local)} to {_with_weekday(min(to_s, horizon.edges_s[-1]), local)}"
        return InputError(
            f'{table.path}: no row covers {missing}. Add one for those days and hours, or one for "all other times".'
        )
    before, after = np.flatnonzero(timeline.end_s <= from_s), np.flatnonzero(timeline.start_s >= to_s)
    rows = [int(timeline.rows[side[n]]) for side, n in ((before, -1), (after, 0)) if len(side)]
    beside = source.unreadable[np.isin(source.unreadable, [row + step for row in rows for step in (-1, 1)])]
    if len(rows) == 2:
        beside = beside[(beside > min(rows)) & (beside < max(rows))]
    elif not (timeline.end_s > horizon.start_s).any() or not (timeline.start_s < horizon.edges_s[-1]).any():
        beside = beside[:0]
    if len(beside):
        return InputError(
            f"{table.place(beside[0])}: {_typed_time(source, beside[0])} is no time, which leaves a gap from "
            f"{missing}. Write it as the other rows do."
        )
    if len(rows) < 2:
        near = len(timeline.rows) and to_s - from_s < horizon.slots * horizon.slot_s
        hint = f" It was read in {source.zone}: if that is wrong, set timezone or label." if near else ""
        if not near and not source.times.repeats and _has_date_in_another_year(timeline, from_s):
            hint = f" To let its year stand for any other, {source.way_to_add('typical_year = true')}."
        return InputError(
            f"{table.path}: does not cover {missing} ({local}). It covers {source.span}. "
            f"Move time.start into that, or use a file that has the day.{hint}"
        )
    first, second = from_wall(
        np.array([from_s]) + offsets_at(np.array([from_s]), source.times.zone.clock), source.times.zone.clock
    )
    if first[0] < second[0] and to_s - from_s <= 3600:
        return InputError(
            f"{table.place(rows[0])}: the clocks go back after this row, but the repeated hour is missing: there is a "
            f"gap from {missing}. Add its rows, choose another day, or set timezone if the file keeps one offset."
        )
    way_out = "Add the rows, or choose another day."
    if source.times.repeats == "day":
        way_out = 'Add the rows, or if each holds until the next, name the column of times "From".'
    return InputError(
        f"{table.place(rows[0])}: after this row there is a gap, with {missing} missing ({local}). "
        f"The file covers {source.span}. {way_out}"
    )


def duplicate_error(
    source: Source, timeline: Timeline, first: int, second: int, column: str, horizon: Horizon
) -> InputError:
    """The error for two rows that cover one time with different values, with the column that tells them apart."""
    table, when = source.table, format_time(timeline.start_s[second], ZoneInfo(horizon.timezone))
    rows = timeline.rows[(timeline.start_s <= timeline.start_s[second]) & (timeline.end_s > timeline.start_s[second])]
    one, other = int(timeline.rows[first]), int(timeline.rows[second])
    if isinstance(table, JoinedTable) and table.locate(one)[0] is not table.locate(other)[0]:
        return InputError(
            f"{table.place(other)}: has {when}, and so has {table.place(one)}, with another value for {show(column)}. "
            "List one of the files, or delete the wrong row."
        )
    if (sheets := [table.sheet_of(one), table.sheet_of(other)])[0] != sheets[1]:
        return InputError(
            f"{table.path}: sheets {listed([str(sheet) for sheet in sheets])} both have {when}, with different values. "
            f"Choose one, as in sheet = {show(sheets[0])}."
        )
    candidates: list[tuple[int, bool, int, str]] = []
    for name, sample in table.sample.items():
        measured = any(re.fullmatch(r"[-+]?\d*[.,]\d+", cell) for cell in sample)
        gives_time = name in source.times.columns and not sample[0].startswith("PT")
        is_band = source.times.repeats == "tariff" and any(re.search(rf"(?i)\b(?:{BAND})\b", cell) for cell in sample)
        if name != column and not is_band and not gives_time and not measured:
            cells = table.cells(name)
            here, everywhere = (pc.count_distinct(each).as_py() for each in (cells.take(rows), cells))
            if here > 1 and everywhere <= max(2 * here, len(table) / 20):
                candidates.append((-here, cells[one].as_py().isdigit(), len(candidates), name))
    if candidates:
        name = min(candidates)[-1]
        choices = pc.unique(table.cells(name).take(np.sort(rows))).to_pylist()
        if len(choices) > 20 and vocabulary.HOUR.search(words(name)):
            return InputError(
                f"{table.place(rows.min())}: {show(choices[0])} in {show(name)} is no time of day. Write it like 14:30."
            )
        key = name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else show(name, 200)
        return InputError(
            f"{table.path}: {len(rows):,} rows share the time {when}, and differ in {show(name)}. Choose one, as in "
            f"where = {{ {key} = {show(choices[0])} }}. Its values are {listed(choices)}."
        )
    cells = table.cells(column)
    if source.times.repeats == "tariff":
        when = _with_weekday(timeline.start_s[second], ZoneInfo(horizon.timezone))
        return InputError(
            f"{table.place(other)}: overlaps {table.row_word} {table.lines[one]} on {when}, with "
            f"{show(cells[other].as_py())} against {show(cells[one].as_py())}. Narrow one of them, or give the more "
            'general one the hours "all other times".'
        )
    return InputError(
        f"{table.place(other)}: {when} comes twice, with {show(cells[other].as_py())} here and "
        f"{show(cells[one].as_py())} in {table.row_word} {table.lines[one]} ({show(column)}). Delete the wrong row."
    )
