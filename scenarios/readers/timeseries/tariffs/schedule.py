"""Lay a tariff's rows onto the days of a horizon."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import tzinfo
from functools import cache, reduce

import numpy as np
from numpy.typing import NDArray

from scenarios.errors import InputError
from scenarios.horizon import Horizon
from scenarios.readers.timeseries.tariffs.conditions import DAY_MIN, FIRST_DATED, Clause, Condition
from scenarios.readers.timeseries.times.stamps import calendar
from scenarios.readers.timeseries.times.timeline import Timeline
from scenarios.readers.timeseries.times.zones import DAY_S, spans_of_one_offset

_MOST_PIECES = 30_000_000

Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Schedule:
    """One reading of a tariff: clauses with all their ends known, each with the row that it prices."""

    clauses: Sequence[tuple[int, Clause]]
    runs_overnight: bool = False
    """Whether Friday's 23:00-07:00 ends on Saturday. If not, it is Friday's own early morning and late evening."""

    def pieces(self, days: NDArray[np.float64]) -> tuple[Indices, Indices, Indices]:
        """Cut consecutive days wherever any row starts or ends.

        Gives the minutes that bound the parts of a day, each part that a row covers (numbered on through the days),
        and that row.
        """
        conditions = {condition for _, clause in self.clauses for condition in clause}
        minutes = [m for each in conditions if each.kind == "hours" for span in each.spans for m in span]
        edges = np.unique([0, DAY_MIN, *minutes])
        count, on_days = len(edges) - 1, cache(lambda condition: days_meeting(condition, conditions, days))
        stated: list[tuple[int, Indices]] = []
        fallback: list[tuple[int, Indices]] = []
        size = 0
        for row, clause in self.clauses:
            hours = [each for each in clause if each.kind == "hours"]
            masks = [on_days(each) for each in clause if each.kind != "hours"]
            day = np.flatnonzero(reduce(np.logical_and, masks, np.ones(len(days), bool)))
            within = [self._parts(each, edges) for each in hours if each.spans]
            part = (day[:, None] * count + (reduce(np.intersect1d, within) if within else np.arange(count))).ravel()
            (stated if len(within) == len(hours) else fallback).append((row, part))
            if (size := size + len(part)) > _MOST_PIECES:
                raise InputError(
                    "its rows overlap too often to be a tariff. Keep one set of them, or add a column of dates."
                )
        covered = np.concatenate([np.zeros(0, np.intp), *(part for _, part in stated)])
        stated += [(row, np.setdiff1d(part, covered)) for row, part in fallback]
        rows = np.concatenate([np.full(len(part), row) for row, part in stated])
        return edges, np.concatenate([part for _, part in stated]), rows

    def _parts(self, condition: Condition, edges: Indices) -> Indices:
        count, parts = len(edges) - 1, []
        for span in condition.spans:
            first, last = np.searchsorted(edges, np.array(span))
            parts.append(np.arange(first % count, last + count * (last <= first % count)))
        return np.unique(np.concatenate(parts) if self.runs_overnight else np.concatenate(parts) % count)

    def is_seamless(self, first_day: float) -> bool:
        """Whether, for a year, each day that has any price has just one at every minute."""
        edges, parts, _ = self.pieces(first_day + np.arange(368.0))
        counts = np.bincount(parts, minlength=369 * (len(edges) - 1)).reshape(369, -1)[1:368]
        return bool((counts[counts.any(axis=1)] == 1).all())

    def timeline(self, horizon: Horizon, clock: tzinfo) -> Timeline:
        """By the clock on the wall, so that a price holds in both passes through a repeated hour."""
        days = np.arange(horizon.start_s // DAY_S - 2.0, horizon.edges_s[-1] // DAY_S + 2)
        edges, parts, rows = self.pieces(days)
        day, part = np.divmod(parts, len(edges) - 1)
        wall_s = (days[0] + day) * DAY_S + edges[np.array([part, part + 1])] * 60
        stretches = []
        for from_s, to_s, offset_s in spans_of_one_offset(clock, days[0] * DAY_S, (days[-1] + 1) * DAY_S):
            start_s, end_s = np.clip(wall_s - offset_s, from_s, to_s)
            stretches.append(np.array([start_s, end_s, rows])[:, end_s > start_s])
        start_s, end_s, rows_used = np.concatenate(stretches, axis=1)
        never = np.zeros(len(start_s), bool)
        return Timeline(start_s, end_s, rows_used.astype(np.intp), never, never).take(np.lexsort((end_s, start_s)))


def days_meeting(condition: Condition, others: set[Condition], days: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Which of the days, counted from 1970, meet a condition on weekdays or dates."""
    year, month, day = calendar(days)
    spans = condition.spans or [span for each in others if each.kind == condition.kind for span in each.spans]
    met = np.zeros(len(days), bool)
    for first, end in spans:
        last = first if end is None else end
        if first >= FIRST_DATED and not condition.spans:
            continue
        value = (
            (days + 3) % 7
            if condition.kind == "weekdays"
            else month * 100 + day + year * FIRST_DATED * (first >= FIRST_DATED)
        )
        # A season that ends on 28 February has the 29th too.
        last += last == 228
        met |= (value >= first) & (value <= last) if first <= last else (value >= first) | (value <= last)
    return met if condition.spans else ~met


def with_ends(
    clauses: Sequence[tuple[int, Clause]], *, until_next: bool, hour_ending: bool
) -> list[tuple[int, Clause]]:
    """Give an end to each time or date that stands alone, from the next that has the same other conditions.

    Without `until_next`, times are the steps of a profile, and one that is missing leaves a gap.
    """
    starts: dict[object, set[int]] = defaultdict(set)
    dates = {span for _, clause in clauses for each in clause if each.kind == "dates" for span in each.spans}
    firsts = {first for first, end in dates if end is not None}
    # Among ranges, a lone date is one day.
    has_ranges = {first >= FIRST_DATED for first in firsts}

    def group(clause: Clause, condition: Condition) -> object:
        return "dates" if condition.kind == "dates" else tuple(each for each in clause if each.kind != "hours")

    for _, clause in clauses:
        for condition in clause:
            starts[group(clause, condition)].update(first for first, end in condition.spans if end is None)
    ordered = {key: np.array(sorted(each)) for key, each in starts.items()}
    gaps = np.concatenate([[], *(np.diff(each) for key, each in ordered.items() if key != "dates")])
    step = int(gaps.min()) if len(gaps) else 60

    def completed(clause: Clause, condition: Condition) -> Condition:
        spans, known = [], ordered[group(clause, condition)]
        for first, end in condition.spans:
            following = int(known[np.searchsorted(known, first, side="right") % len(known)]) if end is None else 0
            if condition.kind == "dates" and end is None and (first >= FIRST_DATED) in has_ranges:
                end = first
            elif condition.kind == "dates" and end is None:
                end = 22_001_231 if following <= first >= FIRST_DATED else following - 1
            elif condition.kind == "dates" and end != first and end in firsts:
                # In 1 Apr - 1 Oct and 1 Oct - 1 Apr, each season ends as the next starts.
                end = (end or 0) - 1
            elif condition.kind == "hours" and end is None and hour_ending:
                first, end = (first - step) % DAY_MIN, first
            elif condition.kind == "hours" and end is None:
                end = following if until_next else min(first + step, DAY_MIN)
            elif condition.kind == "hours" and end is not None:
                # 06:59 is the last minute within a range, and 07:01 the first.
                first, end = first - (first % 5 == 1), end + (end % 5 == 4)
            spans.append((first, end))
        return Condition(condition.kind, tuple(spans))

    return [(row, tuple(completed(clause, each) for each in clause)) for row, clause in clauses]


def with_last_hour_included(clauses: Sequence[tuple[int, Clause]]) -> list[tuple[int, Clause]]:
    """The reading in which 7-22 runs to the end of hour 22."""

    def longer(condition: Condition) -> Condition:
        spans = tuple((first, end if end is None or end == DAY_MIN else end + 60) for first, end in condition.spans)
        return (
            Condition("hours", spans)
            if condition.kind == "hours" and all((e or 0) <= DAY_MIN for _, e in spans)
            else condition
        )

    return [(row, tuple(map(longer, clause))) for row, clause in clauses]
