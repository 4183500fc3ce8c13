"""Typical years and daily profiles, repeated over the days of a horizon."""

from dataclasses import replace

import numpy as np

from energy.solar import Floats
from scenarios.horizon import Horizon
from scenarios.readers.timeseries.times.row_times import Times
from scenarios.readers.timeseries.times.stamps import calendar
from scenarios.readers.timeseries.times.zones import DAY_S

_LEAP_DAY, _FEBRUARY_28, _MARCH_1 = 229, 228, 301


def _month_and_day(days: Floats) -> Floats:
    _, month, day = calendar(days)
    return month * 100 + day


def is_typical_year(times: Times, said: bool) -> bool:
    """Whether each month comes once, and either the file says that it is typical or they are from assorted years."""
    year, month, _ = calendar(np.unique(times.day))
    months, days = np.unique(year * 12 + month - 1, return_counts=True)
    # The stamp that closes a month may lie in the next.
    months = months[days > 1] if (days > 1).any() else months
    if len(np.unique(months % 12)) < len(months):
        return False
    return said or (len(months) == 12 and months[-1] - months[0] > 11)


def has_leap_day(times: Times) -> bool:
    dates = _month_and_day(times.day)
    return bool(2 * (dates == _LEAP_DAY).sum() > (dates == _FEBRUARY_28).sum())


def includes_leap_day(horizon: Horizon) -> bool:
    first, last = (horizon.time(slot).toordinal() - 719_163 for slot in (0, horizon.slots - 1))
    return bool((_month_and_day(np.arange(first, last + 1.0)) == _LEAP_DAY).any())


def repeated(times: Times, horizon: Horizon) -> Times:
    """The rows for each day in and around the horizon. 28 February stands in for a 29th that the file lacks."""
    days = np.arange(horizon.start_s // DAY_S - 2.0, horizon.edges_s[-1] // DAY_S + 3)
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
    if times.repeats == "day":
        return "one day, repeated"
    dates = _month_and_day(times.day)
    first, last = (f"{int(date) // 100:02}-{int(date) % 100:02}" for date in (dates.min(), dates.max()))
    return f"{first} to {last} of a typical year"
