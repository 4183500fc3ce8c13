"""Times of day that are counted: hours from 0 or from 1, trading periods, and intervals within an hour."""

from dataclasses import replace
from datetime import tzinfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from energy.solar import Floats
from scenarios.errors import InputError, show
from scenarios.readers.tables import Table
from scenarios.readers.tables.table import words
from scenarios.readers.timeseries.times.row_times import Times
from scenarios.readers.timeseries.times.zones import DAY_S, from_wall

COUNT = r"(?i)^(?:[a-z]{1,8}[ _]?)?(?P<number>\d{1,4}(?:[.,]\d+)?)(?:h| ?(?P<fold>[abx*]))?$"
_PERIODS_A_DAY = np.array([24, 48, 96, 144, 288])


def read_counts(cells: pa.Array) -> tuple[Floats, NDArray[np.bool_]]:
    """Numbers such as 7, HE07 and 02X, and which of them are marked as the hour that comes again."""
    encoded = cells.dictionary_encode()
    number, fold = pc.extract_regex(encoded.dictionary, COUNT).flatten()
    values = pc.replace_substring(number, ",", ".").cast(pa.float64()).to_numpy(zero_copy_only=False)
    marked = np.asarray(pc.match_substring_regex(fold, "(?i)[bx*]").fill_null(False), dtype=bool)
    rows = encoded.indices.to_numpy()
    return values[rows], marked[rows]


def with_hours(
    times: Times, table: Table, column: str, part: Floats | None, minute: Floats | None, label: str | None
) -> Times:
    """Add a column of hours to the days. `part` counts intervals within the hour, from 1."""
    hour, fold = read_counts(table.cells(column))
    hour[np.isnan(times.day)] = np.nan
    times, known = replace(times, fold=times.fold | fold), hour[np.isfinite(hour)]
    usual_top = np.quantile(known, 0.99, method="higher") if len(known) else 0
    if usual_top > 300 and (known % 100 < 60).all():
        return replace(times, second=hour // 100 * 3600 + hour % 100 * 60)
    if usual_top > 25:
        return with_periods(times, table, column)
    hour[hour > 25] = np.nan
    if (known % 1).any():
        # A spreadsheet keeps a time as a fraction of a day.
        return replace(times, second=np.round(hour * (1440 if usual_top <= 1 else 60)) * 60)
    from_one = label != "start" and not (hour == 0).any()
    if from_one and not label and usual_top < 24 and minute is None:
        short = _day_lengths_s(times.day, times.zone.clock)[1] < DAY_S
        if not (short[hour == 23].any() or part is not None):
            raise InputError(
                f"{table.path}: {show(column)} has neither 0 nor 24, so hour {known.min(initial=23):.0f} may start or "
                'end at that time. Add label = "start" or label = "end".'
            )
    elif from_one and not label and usual_top < 24:
        from_one = False
    offset_s = _elapsed_offsets_s(times, (hour - from_one) * 3600, 3600, by_clock_too=True)
    times = replace(times, offset_s=np.where(np.isnan(times.offset_s), offset_s, times.offset_s))
    if part is not None:
        length_s = 3600 / next(count for count in (2, 4, 6, 12, 60) if count >= min(np.nanmax(part), 60))
        second = (hour - from_one) * 3600 + (part - 1) * length_s
        return replace(times, second=second, length_s=np.full(len(hour), length_s), label="start")
    if not from_one:
        return replace(times, second=hour * 3600 + (0 if minute is None else minute * 60))
    # Hours 1 to 24 are named by their ends, and a minute beside one lies within it.
    within_s = 3600 if minute is None else np.where(minute == 0, 3600, minute * 60)
    middles = minute is not None and np.nanmin(minute) == np.nanmax(minute) == 30
    label = "instant" if middles or times.label == "instant" else "end"
    return replace(times, second=(hour - 1) * 3600 + within_s, label=label)


def with_periods(times: Times, table: Table, column: str) -> Times:
    """Add a column of trading periods, which count from local midnight through any change of clocks."""
    period, fold = read_counts(table.cells(column))
    period[np.isnan(times.day) | (period > 300)] = np.nan
    period += np.nanmin(period, initial=1) == 0
    days, day_of = np.unique(np.nan_to_num(times.day), return_inverse=True)
    top = np.zeros(len(days))
    np.fmax.at(top, day_of, period)
    count = _PERIODS_A_DAY[np.searchsorted(_PERIODS_A_DAY * 25 / 24, top)]
    whole = top >= count * 23 / 24
    if not whole.all() and top.max() < 23:
        raise InputError(
            f"{table.path}: {show(column)} only reaches {top.max():.0f}, which does not show how long a period is. "
            "Export a whole day, or add a column of times."
        )
    # Markets move to shorter periods and never back, so a day with fewer has lost some.
    count = np.maximum.accumulate(np.where(whole, count, count[whole.argmax() if whole.any() else top.argmax()]))
    if whole.sum() == 1 and words(column) in ("trading period", "settlement period"):
        count = np.maximum(count, 48)
    length_s = DAY_S / count[day_of]
    times = replace(times, fold=times.fold | fold)
    second = (period - 1) * length_s
    offset_s = _elapsed_offsets_s(times, second, length_s, by_clock_too=False)
    day_s = _day_lengths_s(times.day, times.zone.clock)[1]
    second[second >= np.maximum(day_s, DAY_S)] = np.nan
    return replace(times, second=second, offset_s=offset_s, end_offset_s=offset_s, length_s=length_s, label="start")


def _day_lengths_s(day: Floats, clock: tzinfo) -> tuple[Floats, Floats]:
    """When each day starts, and how long it is."""
    midnight_s = from_wall(day * DAY_S, clock)[0]
    return midnight_s, from_wall((day + 1) * DAY_S, clock)[0] - midnight_s


def _elapsed_offsets_s(times: Times, start_s: Floats, length_s: Floats | float, by_clock_too: bool) -> Floats:
    """Midnight's offset, on days when the clocks change and the count runs on regardless, to 23 hours or to 25.

    Other files count by the clock, and skip or repeat a number. Their rows get NaN, and the zone decides.
    """
    midnight_s, day_s = _day_lengths_s(times.day, times.zone.clock)
    offset_s, end_s = np.full(len(start_s), np.nan), start_s + length_s
    changing = np.flatnonzero(np.isfinite(end_s) & (day_s != DAY_S))
    for day in np.unique(times.day[changing]):
        rows = changing[times.day[changing] == day]
        if day_s[rows[0]] < DAY_S:
            first, second = from_wall(day * DAY_S + start_s[rows], times.zone.clock)
            runs_on = end_s[rows].max() <= day_s[rows[0]] and (not by_clock_too or (first > second).any())
        else:
            counts = np.unique(start_s[rows], return_counts=True)[1]
            repeats = times.fold[rows].any() or counts.max() > counts.min()
            runs_on = end_s[rows].max() > DAY_S or not (by_clock_too or repeats)
        if runs_on:
            offset_s[rows] = day * DAY_S - midnight_s[rows]
    return offset_s
