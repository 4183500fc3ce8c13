"""The rows that a horizon needs: one for every moment of it, or else a message that says what is wrong."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from energy.solar import Floats
from scenarios.errors import InputError, show
from scenarios.horizon import Horizon
from scenarios.readers.timeseries.layout.selection import listed
from scenarios.readers.timeseries.source import Source, format_step, without_extra_rows
from scenarios.readers.timeseries.times.timeline import Timeline
from scenarios.readers.timeseries.times.zones import format_time
from scenarios.readers.timeseries.window_errors import check_skipped_hour, duplicate_error, gap_error

NIGHT_HINT = " If it just logs nothing at night, add night_as_zero = true."


@dataclass(frozen=True)
class Window:
    """The rows of a source that cover a horizon, in order of time."""

    source: Source
    horizon: Horizon
    rows: NDArray[np.intp]
    breakpoints_s: Floats
    """Row n holds from breakpoint n to the next."""
    length_s: Floats
    """Each row's whole step, of which the horizon may take only part."""
    middle_s: Floats
    zeroed: NDArray[np.bool_]
    """Stretches of night with no value in the first column. Where the file has no row, `rows` has a neighbour."""

    @property
    def timing(self) -> str:
        """How the time was read, for the note."""
        source = self.source
        steps, counts = np.unique(np.round(self.length_s[~self.zeroed]), return_counts=True)
        common = " and ".join(format_step(step) for step in steps[counts >= counts.max(initial=0) / 5][:3])
        step = "" if source.times.repeats == "tariff" else f"step {common}, {source.label}; "
        return f"time from {listed(source.times.columns)}; zone {source.zone}; {step}span {source.span}"

    def when(self, index: int) -> str:
        """The local time at which one of `rows` starts, for a message."""
        return format_time(self.breakpoints_s[index], ZoneInfo(self.horizon.timezone))

    def average(self, values: Floats, edges_s: Floats) -> Floats:
        """The mean between each edge and the next, of values that go with `rows`, weighted by overlap."""
        pieces, lengths_s, firsts = self._cut(values, edges_s)
        return np.add.reduceat(pieces * lengths_s, firsts) / np.diff(edges_s)

    def most(self, values: Floats, edges_s: Floats) -> Floats:
        """The greatest of the values that hold at any time between each edge and the next."""
        pieces, _, firsts = self._cut(values, edges_s)
        return np.maximum.reduceat(pieces, firsts)

    def _cut(self, values: Floats, edges_s: Floats) -> tuple[Floats, Floats, NDArray[np.intp]]:
        """The rows cut at the edges: each piece's value and length, and the first piece after each edge."""
        cuts_s = np.union1d(self.breakpoints_s, edges_s)
        cuts_s = cuts_s[(cuts_s >= edges_s[0]) & (cuts_s <= edges_s[-1])]
        pieces = values[np.searchsorted(self.breakpoints_s, cuts_s[:-1], side="right") - 1]
        return pieces, np.diff(cuts_s), np.searchsorted(cuts_s, edges_s[:-1])

    def refuse(self, bad: NDArray[np.bool_], column: str, what: str, way_out: str) -> None:
        """Stop at the first of `rows` that is bad, if any is."""
        if bad.any():
            first, table = int(bad.argmax()), self.source.table
            cell = table.cells(column)[int(self.rows[first])].as_py()
            when, others = self.when(first), int(bad.sum()) - 1
            more = {0: "", 1: " So is 1 more row."}.get(others, f" So are {others:,} more rows.")
            found = f"{show(cell)}, {what}" if cell else "empty"
            raise InputError(f"{table.place(self.rows[first])}: {show(column)} for {when} is {found}.{more} {way_out}")


@dataclass(frozen=True)
class Nights:
    """How to treat a night with no values, as inverters and weather stations often leave it."""

    within: Callable[[Floats, Floats], NDArray[np.bool_]]
    """Whether each stretch from one time to another lies within a night."""
    as_zero: bool


def window_on(source: Source, columns: Mapping[str, Floats], horizon: Horizon, nights: Nights | None = None) -> Window:
    """Find the rows that cover the horizon, refusing gaps, conflicts and blanks in the numbers of `columns`."""
    source = without_extra_rows(source, columns.values(), horizon)
    values = np.column_stack(list(columns.values()))
    begin_s, end_s = horizon.edges_s[[0, -1]]
    whole = source.timeline
    inside = (whole.end_s > begin_s) & (whole.start_s < end_s)
    check_skipped_hour(source, whole.skipped & np.isfinite(values[whole.rows, 0]), inside, horizon)
    timeline = whole.take(inside & ~whole.skipped)
    if not len(timeline.rows):
        raise gap_error(source, begin_s, end_s, horizon)
    reach_s = np.maximum.accumulate(timeline.end_s)
    holder = np.maximum.accumulate(np.where(timeline.end_s == reach_s, np.arange(len(reach_s)), 0))
    here, earlier = values[timeline.rows[1:]], values[timeline.rows[holder[:-1]]]
    differs = (here != earlier) & ~(np.isnan(here) & np.isnan(earlier))
    conflicts = np.flatnonzero((timeline.start_s[1:] < reach_s[:-1]) & differs.any(axis=1))
    if len(conflicts):
        column = list(columns)[differs[conflicts[0]].argmax()]
        raise duplicate_error(source, timeline, holder[conflicts[0]], conflicts[0] + 1, column, horizon)
    from_s, to_s = np.append(begin_s, reach_s), np.append(timeline.start_s, end_s)
    holes = to_s > from_s
    timeline = timeline.take(timeline.end_s > from_s[:-1])
    timeline, zeroed = _fill_night_gaps(source, timeline, from_s[holes], to_s[holes], horizon, nights)
    breakpoints_s, middle_s = np.append(begin_s, timeline.end_s), (timeline.start_s + timeline.end_s) / 2
    window = Window(source, horizon, timeline.rows, breakpoints_s, timeline.end_s - timeline.start_s, middle_s, zeroed)
    first = next(iter(columns))
    window.refuse(
        timeline.unordered
        & (np.ptp(values[timeline.rows[timeline.unordered], 0]) > 0 if timeline.unordered.any() else False),
        first,
        "in the hour that the clocks repeat, and rows out of order do not show in which pass",
        "Export the file in order of time, or with offsets.",
    )
    window.refuse(
        source.table.overfull()[timeline.rows],
        first,
        "in a row with more cells than the header",
        "If a decimal comma split the number, save the file with semicolons or with decimal points.",
    )
    for column, numbers in columns.items():
        blank, way_out = np.isnan(numbers[timeline.rows]) & ~zeroed, "Fill in the value, or choose another day."
        if nights and blank.any():
            dark = blank.copy()
            dark[blank] = nights.within(timeline.start_s[blank], timeline.end_s[blank])
            if nights.as_zero:
                blank &= ~dark
                window = replace(window, zeroed=zeroed | dark) if column == first else window
            elif dark[blank.argmax()]:
                way_out += NIGHT_HINT
        window.refuse(blank, column, "which is no number", way_out)
    return window


def _fill_night_gaps(
    source: Source, timeline: Timeline, from_s: Floats, to_s: Floats, horizon: Horizon, nights: Nights | None
) -> tuple[Timeline, NDArray[np.bool_]]:
    """The line with a stand-in for each gap, and which those are. Only a night may be bridged, and only if asked."""
    dark = nights.within(from_s, to_s) if nights else np.zeros(len(from_s), bool)
    if (refused := np.flatnonzero(~(dark & bool(nights and nights.as_zero)))).size:
        error = gap_error(source, from_s[refused[0]], to_s[refused[0]], horizon)
        raise InputError(f"{error}{NIGHT_HINT if dark[refused[0]] else ''}")
    places = np.searchsorted(timeline.start_s, to_s)
    picks = np.insert(np.arange(len(timeline.rows)), places, np.maximum(places - 1, 0))
    zeroed = np.insert(np.zeros(len(timeline.rows), bool), places, True)
    timeline = timeline.take(picks)
    timeline.start_s[zeroed], timeline.end_s[zeroed] = from_s, to_s
    return timeline, zeroed
