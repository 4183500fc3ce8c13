"""Typical years and daily profiles, repeated over the days of a horizon."""

from dataclasses import replace

import numpy as np

from energy.solar import Floats
from scenarios.errors import InputError
from scenarios.horizon import Horizon
from scenarios.readers.tables import Table
from scenarios.readers.timeseries.layout.metadata import Metadata
from scenarios.readers.timeseries.times.row_times import Times
from scenarios.readers.timeseries.times.stamps import calendar
from scenarios.readers.timeseries.times.zones import DAY_S

_LEAP_DAY, _FEBRUARY_28, _MARCH_1 = 229, 228, 301
_NOMINAL_YEAR = 1990
"""The year that pvlib, PVsyst and SAM put on a typical one."""
NEARBY_DAYS = 15
"""How far beyond the horizon the plausibility checks look."""


def _month_and_day(days: Floats) -> Floats:
    _, month, day = calendar(days)
    return month * 100 + day


def is_typical_year(table: Table, times: Times, metadata: Metadata, stated: bool | None, is_solar: bool) -> bool:
    """Whether the rows hold for any year: because the scenario says so, or else because a file of sunlight shows it.

    It does so by its header, by taking its months from assorted years, or by dating a whole year 1990.
    """
    if not (is_solar if stated is None else stated):
        return False
    year, month, _ = calendar(np.unique(times.day))
    months, days = np.unique(year * 12 + month - 1, return_counts=True)
    # The stamp that closes a month may lie in the next.
    months = months[days > 1] if (days > 1).any() else months
    once_each = len(np.unique(months % 12)) == len(months)
    if stated and len(np.unique(_month_and_day(dates := np.unique(times.day)))) < len(dates) - 1 and not once_each:
        raise InputError(
            f"{table.path}: has more than one year, so it is no typical_year. Keep one, or remove the key."
        )
    shown = len(months) == 12 and (months[-1] - months[0] > 11 or months[0] == _NOMINAL_YEAR * 12)
    return bool(stated) or (once_each and (metadata.typical or shown))


def has_leap_day(times: Times) -> bool:
    """Whether the file has a whole 29 February."""
    dates = _month_and_day(times.day)
    return bool(2 * (dates == _LEAP_DAY).sum() > (dates == _FEBRUARY_28).sum())


def includes_leap_day(horizon: Horizon) -> bool:
    """Whether the horizon touches a 29 February."""
    first, last = (horizon.time(slot).toordinal() - 719_163 for slot in (0, horizon.slots - 1))
    return bool((_month_and_day(np.arange(first, last + 1.0)) == _LEAP_DAY).any())


def repeated(times: Times, horizon: Horizon) -> Times:
    """The rows for each day in and around the horizon. 28 February stands in for a 29th that the file lacks."""
    if not times.repeats:
        return times
    margin = NEARBY_DAYS if times.repeats == "year" else 2
    days = np.arange(horizon.start_s // DAY_S - margin, horizon.edges_s[-1] // DAY_S + margin + 1, dtype=float)
    have, want = np.zeros(len(times.day)), np.zeros(len(days))
    if times.repeats == "year":
        have, want = _month_and_day(times.day), _month_and_day(days)
        if not has_leap_day(times):
            have[have == _LEAP_DAY], want[want == _LEAP_DAY] = _MARCH_1, _FEBRUARY_28
    order = np.argsort(have, kind="stable")
    first = np.searchsorted(have[order], want)
    counts = np.searchsorted(have[order], want, side="right") - first
    picks = order[np.arange(counts.sum()) + np.repeat(first - (np.cumsum(counts) - counts), counts)]
    return replace(times.take(picks), day=np.repeat(days, counts))


def span_of(times: Times) -> str:
    """What a repeating file covers, in words."""
    if times.repeats == "day":
        return "one day, repeated"
    dates = _month_and_day(times.day)
    first, last = (f"{int(date) // 100:02}-{int(date) % 100:02}" for date in (dates.min(), dates.max()))
    return f"{first} to {last} of a typical year"
