"""The stretch of real time that each row stands for."""

from dataclasses import dataclass, replace
from datetime import tzinfo

import numpy as np
from numpy.typing import NDArray

from energy.solar import Floats
from scenarios.readers.timeseries.times.row_times import Times
from scenarios.readers.timeseries.times.stamps import calendar, days_since_1970
from scenarios.readers.timeseries.times.zones import DAY_S, from_wall, offsets_at

_FEWEST_ROWS_OF_A_STEP = 8
"""Fewer long steps in a row are holes in a finer series."""
_JITTER = 1.25
_HALF_YEAR_DAYS = 365.2425 / 2


@dataclass(frozen=True)
class Timeline:
    """The start and end of each row, in order of time, in seconds since 1970 in UTC."""

    start_s: Floats
    end_s: Floats
    rows: NDArray[np.intp]
    skipped: NDArray[np.bool_]
    """At a time that the clock never showed."""
    unordered: NDArray[np.bool_]
    """In the hour that the clock showed twice, with nothing to say in which pass."""

    def take(self, picks: NDArray[np.intp] | NDArray[np.bool_]) -> "Timeline":
        """Some of the stretches."""
        return Timeline(*(array[picks] for array in vars(self).values()))


def infer_zone(times: Times) -> Times:
    """Decide whether a name such as CET or EST takes in summer time, by whether the file's clock changes."""
    zone = times.zone
    if zone.other is None or times.repeats:
        return times
    steady, changing = (zone.clock, zone.other) if zone.clock.utcoffset(None) is not None else (zone.other, zone.clock)
    wall_s, counts = np.unique(times.wall_s, return_counts=True)
    if len(wall_s) < 2:
        return times
    first, second = from_wall(wall_s, changing)
    step_s = usual_step_s(np.diff(wall_s))
    doubles = (counts[first < second] > np.median(counts)).any()
    leaps = ((np.diff(wall_s) == step_s + 3600) & (np.diff(first) == step_s)).any()
    if doubles or leaps:
        return replace(times, zone=replace(zone, clock=changing, other=None))
    if (first > second).any() and (first < second).any():
        return replace(times, zone=replace(zone, clock=steady, other=None))
    return times


def build_timeline(times: Times, shift_s: float = 0.0) -> Timeline:
    """Turn stamps into stretches of time. `shift_s` moves instants, and a lone row's end may be NaN."""
    if times.repeats:
        times = _with_both_passes(times)
    times = _with_calendar_lengths(times)
    timeline = _instants(times, times.wall_s)
    if times.label == "instant":
        timeline = _around(replace(timeline, start_s=timeline.start_s + shift_s))
    elif times.label == "end":
        timeline = _before(times, timeline)
    else:
        timeline = _after(times, timeline)
    if times.repeats:
        timeline = timeline.take(~timeline.skipped)
    return timeline.take(np.lexsort((timeline.end_s, timeline.start_s)))


def usual_step_s(steps: Floats) -> float:
    """The commonest of some steps."""
    values, counts = np.unique(steps, return_counts=True)
    return float(values[counts.argmax()])


def _with_both_passes(times: Times) -> Times:
    """What recurs by the clock holds in both passes through a repeated hour."""
    wall_s = times.wall_s - (times.label == "end")
    first, second = from_wall(wall_s, times.zone.clock)
    picks = np.repeat(np.arange(len(first)), 1 + ((first < second) & np.isnan(times.offset_s)))
    return replace(times.take(picks), fold=np.diff(picks, prepend=-1) == 0)


def _with_calendar_lengths(times: Times) -> Times:
    """Days and months are not all as long as each other."""
    if not times.whole_days or np.isfinite(times.length_s).any():
        return times
    days = np.unique(times.day)
    year, month, day = calendar(times.day)
    if len(days) > 1 and (day == 1).all():
        length = days_since_1970(year + (month == 12), month % 12 + 1, day) - times.day
    else:
        length = np.full(len(day), 7.0 if len(days) > 2 and not (np.diff(days) % 7).any() else 1.0)
    return replace(times, length_s=length * DAY_S, label="start")


def _instants(times: Times, wall_s: Floats) -> Timeline:
    """Each row's instant, as a start. Of two rows in the repeated hour, the file's order says which is the first."""
    first, second = from_wall(wall_s, times.zone.clock)
    free = np.isnan(times.offset_s)
    twice = np.flatnonzero(free & (first < second))
    late, unordered = times.fold.copy(), np.zeros(len(wall_s), bool)
    if len(twice) and not late[twice].any():
        moves = np.diff(wall_s)
        rising = (moves > 0).sum() / max((moves != 0).sum(), 1)
        twice = twice[np.argsort(wall_s[twice], kind="stable")]
        begin, end = (np.searchsorted(wall_s[twice], wall_s[twice], side=side) for side in ("left", "right"))  # type: ignore[call-overload]
        position = np.arange(len(twice))
        late[twice] = (position - begin if rising >= 0.5 else end - 1 - position) % 2 == 1
        unordered[twice] = (0.2 < rising < 0.8) & (end - begin > 1)
    start_s = np.where(free, np.where(late & (first < second), second, first), wall_s - times.offset_s)
    # A day whose midnight the clocks skip starts when they jump.
    skipped = free & (first > second) & ~(times.length_s > 3600)
    return Timeline(start_s, start_s, times.rows, skipped, unordered)


def _steps_s(time_s: Floats, counted: NDArray[np.bool_]) -> Floats:
    """From each time to the next, or only as far as the step thereabouts where rows are missing.

    A file's step may change, as when a market moves from hours to quarter-hours.
    """
    distinct = np.unique(time_s[counted])
    if len(distinct) < 2:
        return np.full(len(time_s), np.nan)
    gaps = np.diff(distinct)
    usual = usual_step_s(gaps)
    run = np.cumsum(np.diff(gaps, prepend=np.nan) != 0) - 1
    length = np.bincount(run)[run]
    steady = (gaps == usual) & (length > 1) | (length >= np.where(gaps < usual, 3, _FEWEST_ROWS_OF_A_STEP))
    known = np.flatnonzero(steady if steady.any() else gaps == usual)
    position = np.arange(len(distinct))
    before = known[np.maximum(np.searchsorted(known, position, side="right") - 1, 0)]
    after = known[np.minimum(np.searchsorted(known, position), len(known) - 1)]
    step_s, gaps = np.minimum(gaps[before], gaps[after]), np.append(gaps, np.inf)
    lengths = np.where(gaps <= step_s * _JITTER, gaps, step_s)
    return lengths[np.minimum(np.searchsorted(distinct, time_s), len(distinct) - 1)]


def _after(times: Times, timeline: Timeline) -> Timeline:
    end_s = _stated_ends_s(times, timeline.start_s, times.zone.clock)
    if np.isnan(end_s).any():
        end_s = np.where(np.isnan(end_s), timeline.start_s + _steps_s(timeline.start_s, ~timeline.skipped), end_s)
    return replace(timeline, end_s=end_s)


def _stated_ends_s(times: Times, start_s: Floats, clock: tzinfo) -> Floats:
    """NaN where a row states no end, or one that is not after its start."""
    length_s = times.length_s
    if np.isnan(length_s).all():
        return length_s
    # Ends such as 00:59 and 00:59:59 are the last moment within the step.
    length_s = length_s + np.where(length_s % 60 == 59, 1, np.where((length_s % 300 == 240) & (length_s > 240), 60, 0))
    wall_s = times.wall_s + length_s
    # Files differ in which offset they write an end with as the clocks change. The nearest reading is the one meant.
    first, second = from_wall(wall_s, clock)
    own = np.isfinite(times.offset_s)
    readings = np.array([first, second, np.where(own | (length_s <= 3600), start_s + length_s, np.nan)])
    readings[:2, own & (offsets_at(start_s, clock) != times.offset_s)] = np.nan
    nearest = np.fmin.reduce(np.where(readings > start_s, readings, np.nan))
    exact = wall_s - times.end_offset_s
    return np.where(exact > start_s, exact, nearest)


def _before(times: Times, timeline: Timeline) -> Timeline:
    """Steps that end at their stamps.

    An end is either a reading of the clock, or the start's reading plus a step: `hour ending 02` comes twice. One file
    may do one in spring and the other in autumn, so each half of a year takes the reading that fits it better.
    """

    def lengths_s(time_s: Floats, counted: NDArray[np.bool_]) -> Floats:
        return np.where(times.length_s > 0, times.length_s, _steps_s(-time_s, counted))

    def collisions(each: Timeline) -> NDArray[np.bool_]:
        """The rows that start at no time, or at the same time as an earlier one."""
        colliding, real = np.ones(len(each.rows), bool), np.flatnonzero(~each.skipped)
        colliding[real[np.unique(each.start_s[real], return_index=True)[1]]] = False
        return colliding

    by_end = replace(timeline, start_s=timeline.end_s - lengths_s(timeline.end_s, ~timeline.skipped))
    if not (colliding := collisions(by_end)).any():
        return by_end
    length_s = lengths_s(times.wall_s, np.ones(len(timeline.rows), bool))
    by_start = _instants(times, times.wall_s - length_s)
    by_start = replace(by_start, end_s=by_start.start_s + length_s)
    half_year = (times.day // _HALF_YEAR_DAYS - times.day.min() // _HALF_YEAR_DAYS).astype(int)
    ends_fit = (np.bincount(half_year, colliding) < np.bincount(half_year, collisions(by_start)))[half_year]
    return Timeline(**{name: np.where(ends_fit, own, getattr(by_start, name)) for name, own in vars(by_end).items()})


def _around(timeline: Timeline) -> Timeline:
    """A sample stands for the time that is nearer to it than to the next, and for a whole step at the file's ends."""
    time_s = timeline.start_s
    before_s, after_s = _steps_s(-time_s, ~timeline.skipped), _steps_s(time_s, ~timeline.skipped)
    first, last = time_s == time_s.min(initial=np.inf), time_s == time_s.max(initial=-np.inf)
    return replace(timeline, start_s=time_s - before_s / (2 - first), end_s=time_s + after_s / (2 - last))
