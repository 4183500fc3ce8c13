"""The rows that a horizon needs: one for every moment of it, or else a message that says what is wrong."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from energy.solar import Floats
from scenarios.errors import InputError, show, warn
from scenarios.horizon import Horizon
from scenarios.readers.timeseries.names import listed
from scenarios.readers.timeseries.source import Source
from scenarios.readers.timeseries.timeline import Timeline
from scenarios.readers.timeseries.zones import from_wall, offsets_at, spell, standard_time

_ASLEEP = " If the inverter just logs nothing at night, add night_as_zero = true."


@dataclass(frozen=True)
class Window:
    source: Source
    horizon: Horizon
    rows: NDArray[np.intp]
    knots_s: Floats
    """Row n holds from knot n to the next."""
    length_s: Floats
    """Each row's whole step, of which the horizon may take only part."""
    middle_s: Floats
    idle: NDArray[np.bool_]
    """Stretches of night for which the file has no value. Their `rows` are those of neighbours."""

    def when(self, index: int) -> str:
        return spell(self.knots_s[index], ZoneInfo(self.horizon.timezone))

    def average(self, values: Floats, edges_s: Floats) -> Floats:
        """The mean between each edge and the next, of values that go with `rows`, weighted by overlap."""
        cuts_s = np.union1d(self.knots_s, edges_s)
        cuts_s = cuts_s[(cuts_s >= edges_s[0]) & (cuts_s <= edges_s[-1])]
        pieces = values[np.searchsorted(self.knots_s, cuts_s[:-1], side="right") - 1] * np.diff(cuts_s)
        return np.add.reduceat(pieces, np.searchsorted(cuts_s, edges_s[:-1])) / np.diff(edges_s)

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
    """Inverters log nothing while they sleep."""

    within: Callable[[Floats, Floats], NDArray[np.bool_]]
    """Whether each stretch from one time to another lies within a night."""
    as_zero: bool


def window_on(source: Source, columns: Mapping[str, Floats], horizon: Horizon, nights: Nights | None = None) -> Window:
    """`columns` has the numbers of every row of the table, for each column that will be used."""
    values = np.column_stack(list(columns.values()))
    begin_s, end_s = horizon.edges_s[[0, -1]]
    whole = source.line
    inside = (whole.end_s > begin_s) & (whole.start_s < end_s)
    _check_clock(source, whole.skipped & np.isfinite(values[whole.rows, 0]), inside, horizon)
    line = whole.take(inside & ~whole.skipped)
    if not len(line.rows):
        raise _gap(source, begin_s, end_s, horizon)
    reach_s = np.maximum.accumulate(line.end_s)
    holder = np.maximum.accumulate(np.where(line.end_s == reach_s, np.arange(len(reach_s)), 0))
    here, earlier = values[line.rows[1:]], values[line.rows[holder[:-1]]]
    differs = (here != earlier) & ~(np.isnan(here) & np.isnan(earlier))
    clashes = np.flatnonzero((line.start_s[1:] < reach_s[:-1]) & differs.any(axis=1))
    if len(clashes):
        column = list(columns)[differs[clashes[0]].argmax()]
        raise _clash(source, line, holder[clashes[0]], clashes[0] + 1, column, horizon)
    from_s, to_s = np.append(begin_s, reach_s), np.append(line.start_s, end_s)
    holes = to_s > from_s
    line = line.take(line.end_s > from_s[:-1])
    line, idle = _bridged(source, line, from_s[holes], to_s[holes], horizon, nights)
    knots_s, middle_s = np.append(begin_s, line.end_s), (line.start_s + line.end_s) / 2
    window = Window(source, horizon, line.rows, knots_s, line.end_s - line.start_s, middle_s, idle)
    first = next(iter(columns))
    window.refuse(
        line.unordered & (np.ptp(values[line.rows[line.unordered], 0]) > 0 if line.unordered.any() else False),
        first,
        "in the hour that the clocks repeat, and rows out of order do not show in which pass",
        "Export the file in order of time, or with offsets.",
    )
    window.refuse(
        source.table.overfull()[line.rows],
        first,
        "in a row with more cells than the header",
        "If a decimal comma split the number, save the file with semicolons or with decimal points.",
    )
    for column, numbers in columns.items():
        blank, way_out = np.isnan(numbers[line.rows]) & ~idle, "Fill in the value, or choose another day."
        if nights and blank.any():
            dark = blank.copy()
            dark[blank] = nights.within(line.start_s[blank], line.end_s[blank])
            if nights.as_zero:
                window, blank = replace(window, idle=idle | dark), blank & ~dark
            elif dark[blank.argmax()]:
                way_out += _ASLEEP
        window.refuse(blank, column, "which is no number", way_out)
    return window


def _bridged(
    source: Source, line: Timeline, from_s: Floats, to_s: Floats, horizon: Horizon, nights: Nights | None
) -> tuple[Timeline, NDArray[np.bool_]]:
    """The line with a stand-in for each gap, and which those are. Only a night may be bridged, and only if asked."""
    dark = nights.within(from_s, to_s) if nights else np.zeros(len(from_s), bool)
    if (refused := np.flatnonzero(~(dark & bool(nights and nights.as_zero)))).size:
        error = _gap(source, from_s[refused[0]], to_s[refused[0]], horizon)
        raise InputError(f"{error}{_ASLEEP if dark[refused[0]] else ''}")
    places = np.searchsorted(line.start_s, to_s)
    picks = np.insert(np.arange(len(line.rows)), places, np.maximum(places - 1, 0))
    idle = np.insert(np.zeros(len(line.rows), bool), places, True)
    line = line.take(picks)
    line.start_s[idle], line.end_s[idle] = from_s, to_s
    return line, idle


def _check_clock(source: Source, impossible: NDArray[np.bool_], inside: NDArray[np.bool_], horizon: Horizon) -> None:
    """A value in the hour that the clocks skip shows that the file keeps some other clock."""
    if not impossible.any():
        return
    clock, line = source.times.zone.clock, source.line
    # Publishers that insist on 24 hours a day put 0 or a copy there, so only the day itself is refused.
    row = line.rows[(impossible & inside if (impossible & inside).any() else impossible).argmax()]
    standard = standard_time(clock, horizon.time(0).year)
    message = (
        f"{source.table.place(row)}: has a value for {_typed_time(source, row)}, a time that the clocks skip in "
        f'{clock}. If the file keeps one offset all year, add timezone = "{standard}" or whichever it is.'
    )
    if (impossible & inside).any():
        raise InputError(f"{message} Otherwise delete the row.")
    edges_s = horizon.edges_s.astype(float)
    if source.times.zone.assumed and (offsets_at(edges_s, clock) != offsets_at(edges_s, standard)).any():
        warn(f'{message} It was read on the local clock: timezone = "{clock}" confirms that.')


def _typed_time(source: Source, row: int) -> str:
    return show(" ".join(source.table.cells(name)[int(row)].as_py() for name in source.times.columns[:5]))


def _gap(source: Source, from_s: float, to_s: float, horizon: Horizon) -> InputError:
    table, line, local = source.table, source.line, ZoneInfo(horizon.timezone)
    missing = f"{spell(from_s, local)} to {spell(to_s, local)}"
    before, after = np.flatnonzero(line.end_s <= from_s), np.flatnonzero(line.start_s >= to_s)
    rows = [int(line.rows[side[n]]) for side, n in ((before, -1), (after, 0)) if len(side)]
    beside = source.unreadable[np.isin(source.unreadable, [row + step for row in rows for step in (-1, 1)])]
    if len(rows) == 2:
        beside = beside[(beside > min(rows)) & (beside < max(rows))]
    elif not (line.end_s > horizon.start_s).any() or not (line.start_s < horizon.edges_s[-1]).any():
        beside = beside[:0]
    if len(beside):
        return InputError(
            f"{table.place(beside[0])}: {_typed_time(source, beside[0])} is no time, which leaves a gap from "
            f"{missing}. Write it as the other rows do."
        )
    if len(rows) < 2:
        near = len(line.rows) and to_s - from_s < horizon.slots * horizon.slot_s
        hint = ", or check timezone and label" if near else ""
        return InputError(
            f"{table.path}: does not cover {missing} ({local}). It covers {source.span}. "
            f"Move time.start into that, or use a file that has the day{hint}."
        )
    first, second = from_wall(
        np.array([from_s]) + offsets_at(np.array([from_s]), source.times.zone.clock), source.times.zone.clock
    )
    if first[0] < second[0] and to_s - from_s <= 3600:
        return InputError(
            f"{table.place(rows[0])}: the clocks go back after this row, but the repeated hour is missing: there is a "
            f"gap from {missing}. Add its rows, choose another day, or set timezone if the file keeps one offset."
        )
    return InputError(
        f"{table.place(rows[0])}: after this row there is a gap, with {missing} missing ({local}). "
        f"The file covers {source.span}. Add the rows, or choose another day."
    )


def _clash(source: Source, line: Timeline, first: int, second: int, column: str, horizon: Horizon) -> InputError:
    table, when = source.table, spell(line.start_s[second], ZoneInfo(horizon.timezone))
    rows = line.rows[(line.start_s <= line.start_s[second]) & (line.end_s > line.start_s[second])]
    one, other = int(line.rows[first]), int(line.rows[second])
    if (sheets := [table.sheet_of(one), table.sheet_of(other)])[0] != sheets[1]:
        return InputError(
            f"{table.path}: sheets {listed([str(sheet) for sheet in sheets])} both have {when}, with different values. "
            f"Choose one, as in sheet = {show(sheets[0])}."
        )
    dividers: list[tuple[int, bool, int, str]] = []
    for name, sample in table.sample.items():
        measured = any(re.fullmatch(r"[-+]?\d*[.,]\d+", cell) for cell in sample)
        gives_time = name in source.times.columns and not sample[0].startswith("PT")
        if name != column and not gives_time and not measured:
            cells = table.cells(name)
            here, everywhere = (pc.count_distinct(each).as_py() for each in (cells.take(rows), cells))
            if here > 1 and everywhere <= max(2 * here, len(table) / 20):
                dividers.append((-here, cells[one].as_py().isdigit(), len(dividers), name))
    if dividers:
        name = min(dividers)[-1]
        choices = pc.unique(table.cells(name).take(np.sort(rows))).to_pylist()
        key = name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else show(name, 200)
        return InputError(
            f"{table.path}: {len(rows):,} rows share the time {when}, and differ in {show(name)}. Choose one, as in "
            f"where = {{ {key} = {show(choices[0])} }}. Its values are {listed(choices)}."
        )
    cells = table.cells(column)
    return InputError(
        f"{table.place(other)}: {when} comes twice, with {show(cells[other].as_py())} here and "
        f"{show(cells[one].as_py())} in {table.row_word} {table.lines[one]} ({show(column)}). Delete the wrong row."
    )
