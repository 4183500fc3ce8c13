"""A user's file or pandas table, with the time of each row worked out."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from energy.solar import Floats
from scenarios.errors import InputError, show
from scenarios.horizon import Horizon
from scenarios.readers.cache import read_cached
from scenarios.readers.context import Context
from scenarios.readers.tables import Table, read_sheets
from scenarios.readers.tables.frame import from_pandas
from scenarios.readers.tables.reshape import stack
from scenarios.readers.timeseries.files import JoinedTable, find_file, in_short, named_sheets
from scenarios.readers.timeseries.layout.conventions import apply_conventions
from scenarios.readers.timeseries.layout.metadata import Metadata, read_metadata
from scenarios.readers.timeseries.layout.selection import column_named, listed, rows_where
from scenarios.readers.timeseries.layout.wide import rows_named, to_long_form
from scenarios.readers.timeseries.tariffs.reader import read_tariff
from scenarios.readers.timeseries.times import recurring
from scenarios.readers.timeseries.times.reader import TimeReader
from scenarios.readers.timeseries.times.row_times import Times
from scenarios.readers.timeseries.times.timeline import Timeline, build_timeline, infer_zone, usual_step_s
from scenarios.readers.timeseries.times.zones import DAY_S, Zone, format_time, standard_time
from scenarios.schema.series import DataFile

MISSING_CODES = (-999, -999.9, *(sign * n for sign in (1, -1) for n in (9999, 9999.9, 99999, 99999.9, 999999, 9999999)))
_NUMBER = re.compile(
    r"[-+−(']? ?(?:[A-Z]{0,2}[^\w\s]|[A-Z]{3} |kr\.? ?)? ?-?[.,]?\d[\d.,' ’\xa0\u202f]*(?:[eE][-+]?\d+)?(?:\D.{0,11})?"
)
_LABELS = {"start": "stamps start each step", "end": "stamps end each step", "instant": "stamps are instants"}


@dataclass(frozen=True)
class Source:
    """A table with its metadata, and the stretch of time that each row stands for."""

    table: Table
    metadata: Metadata
    times: Times
    timeline: Timeline
    unreadable: NDArray[np.intp]
    """The rows that have no time."""
    span: str
    """The time that the file covers, in words."""
    spec: DataFile

    @property
    def name(self) -> str:
        """The file as the scenario names it."""
        return in_short(self.spec.files) or str(self.table.path)

    @property
    def step_s(self) -> Floats:
        """How long each row of the table lasts, or NaN for one that is not on the timeline."""
        step_s = np.full(len(self.table), np.nan)
        step_s[self.timeline.rows] = self.timeline.end_s - self.timeline.start_s
        return step_s

    @property
    def numeric_columns(self) -> list[str]:
        """Those that are not the time, and that hold numbers where they hold anything with a digit."""
        found = []
        for name, sample in self.table.sample.items():
            cells = [cell for cell in sample if any(map(str.isdigit, cell))]
            numbers = sum(bool(_NUMBER.fullmatch(cell[:40])) and not re.search(r"\d[-/:]\d", cell) for cell in cells)
            if name not in self.times.columns and numbers > len(cells) / 2:
                found.append(name)
        return found

    def numbers(self, column: str) -> Floats:
        """A column's numbers, with 45% as 0.45. Under night_as_zero, a code such as -9999 is as good as no value."""
        numbers = self.table.numbers(column)
        numbers[np.asarray(pc.ends_with(self.table.cells(column), "%"), dtype=bool)] /= 100
        if not self.spec.night_as_zero:
            return numbers
        coded = (numbers < 0) & np.isin(numbers, (*MISSING_CODES, -99, -99.9))
        return np.where(coded, np.nan, numbers)

    def way_to_add(self, keys: str) -> str:
        """The advice to state `keys`, which are given in TOML, in the form that this source takes them."""
        if self.spec.files:
            return f"add {keys}"
        pairs = re.sub(r"(\w+) = ", r'"\1": ', keys).replace("true", "True")
        return f'give it as {{"file": data, {pairs}}}'

    @property
    def assumes_zone(self) -> bool:
        """Whether nothing gives the stamps' zone, so that the scenario's was taken."""
        return self.times.zone.assumed and bool(np.isnan(self.times.offset_s).any())

    @property
    def zone(self) -> str:
        """The zone that the stamps were read in, in words."""
        return "each stamp's own offset" if np.isfinite(self.times.offset_s).all() else str(self.times.zone)

    @property
    def label(self) -> str:
        """What a stamp was taken to mean, in words."""
        if np.isfinite(self.times.length_s).all():
            return "each row has its start and end"
        shift_min = self.metadata.shift_s / 60
        shifted = f", sampled {abs(shift_min):.0f} min {'later' if shift_min > 0 else 'earlier'}" if shift_min else ""
        return _LABELS[self.times.label or "start"] + shifted


def format_step(step_s: float) -> str:
    """A length of time in its largest whole unit, such as `30 min`."""
    size, unit = next(
        pair for pair in ((DAY_S, "d"), (3600, "h"), (60, "min"), (1, "s")) if not round(step_s) % pair[0]
    )
    return f"{round(step_s) // size} {unit}"


def open_source(stated: DataFile, context: Context, *, is_solar: bool) -> Source:
    """Read files or a pandas table, and time the rows. `is_solar` is for weather, wind and the panels' output."""
    if not stated.files:
        table = from_pandas(stated.file)
        if table.indexed_by_time and not stated.time_column:
            stated = stated.model_copy(update={"time_column": table.columns[0]})
        return _read(table, stated, context, is_solar)
    parts = [_open_file(file, stated, context, is_solar) for file in dict.fromkeys(stated.files)]
    return parts[0] if len(parts) == 1 else _join(parts, stated, context.horizon)


def _open_file(file: str, stated: DataFile, context: Context, is_solar: bool) -> Source:
    path = find_file(file, context.folder)
    if path not in context.opened:
        context.opened[path] = read_cached(read_sheets, path)
    sheets = _sheets(context.opened[path], stated)
    key = (path, id(sheets[0]), is_solar, repr([getattr(stated, n) for n in DataFile.model_fields if n != "column"]))
    source = context.opened.get(key) or _read_sheets(sheets, stated, context, is_solar)
    # In a wide table or a tariff, `column` has a say in which rows there are.
    if not source.table.was_wide and source.times.repeats != "tariff":
        context.opened[key] = source
    return source


def _join(parts: list[Source], spec: DataFile, horizon: Horizon) -> Source:
    """Several files as one, such as one for each month. Each has its own layout, but they must mean the same."""
    zone = min((part.times.zone for part in parts), key=lambda each: each.other is not None)
    labelled = max(parts, key=lambda part: bool(part.times.label))
    for part in parts:
        times, table = part.times, part.table
        if times.repeats in ("day", "tariff"):
            raise InputError(f"{table.path}: its rows have no dates, so it cannot be one of a list. Give it alone.")
        differences = {
            "zone": zone.clock not in (times.zone.clock, times.zone.other) and np.isnan(times.offset_s).any(),
            "stamps' meaning": times.label not in ("", labelled.times.label),
            "kind of year": times.repeats != labelled.times.repeats,
            "array's size": part.metadata.kwp != labelled.metadata.kwp,
            "units": any(
                part.metadata.about(table, name) != labelled.metadata.about(labelled.table, name)
                for name in set(part.numeric_columns) & set(labelled.table.columns)
            ),
        }
        if what := next((name for name, differs in differences.items() if differs), None):
            raise InputError(f"{table.path}: differs from the other files in its {what}. Export them all alike.")
    firsts = np.cumsum([0, *(len(part.table) for part in parts)])
    shifted = [replace(part.times, rows=part.times.rows + first) for part, first in zip(parts, firsts, strict=False)]
    arrays = {
        name: np.concatenate([getattr(times, name) for times in shifted])
        for name, value in vars(shifted[0]).items()
        if isinstance(value, np.ndarray)
    }
    columns = tuple(dict.fromkeys(name for times in shifted for name in times.columns))
    times = replace(labelled.times, zone=zone, columns=columns, **arrays)  # type: ignore[arg-type]
    metadata = replace(labelled.metadata, lines=list(dict.fromkeys(s for part in parts for s in part.metadata.lines)))
    unreadable = np.concatenate([part.unreadable + first for part, first in zip(parts, firsts, strict=False)])
    return _timed(JoinedTable.of([part.table for part in parts]), metadata, times, unreadable, spec, horizon)


def _sheets(sheets: list[Table], spec: DataFile) -> list[Table]:
    """The sheets that may hold the series."""
    if spec.sheet is None and len(sheets) > 1 and spec.column:
        return [table for table in sheets if _has(table, spec.column)] or sheets
    return named_sheets(sheets, spec.sheet)


def _has(table: Table, column: str) -> bool:
    try:
        return bool(column_named(table, column, "column"))
    except InputError:
        return False


def _read_sheets(sheets: list[Table], spec: DataFile, context: Context, is_solar: bool) -> Source:
    """Sheets with the same columns, such as one a month, are one table. Sheets without times are notes."""
    alike: dict[tuple[str, ...], list[Table]] = {}
    for table in sorted(sheets, key=len, reverse=True):
        alike.setdefault(table.columns, []).append(table)
    sources, faults = [], []
    for group in alike.values():
        try:
            sources.append(_read(stack(sorted(group, key=sheets.index)), spec, context, is_solar))
        except InputError as error:
            if len(group[0]) > 20 * max((len(source.table) for source in sources), default=0):
                faults.append(error)
    sources = [source for source in sources if len(source.table) > 2 or source is sources[0]]
    if not sources or (faults and len(sources[0].table) <= 2):
        raise faults[0] if faults else InputError(f"{sheets[0].path}: has a header but no rows. Export it again.")
    if len(sources) > 1:
        names = [source.table.sheet or "" for source in sources]
        raise InputError(
            f"{sheets[0].path}: sheets {listed(names)} all hold series. Choose one, as in sheet = {show(names[0])}."
        )
    return sources[0]


def _read(table: Table, spec: DataFile, context: Context, is_solar: bool) -> Source:
    horizon, local = context.horizon, ZoneInfo(context.horizon.timezone)
    if not len(table):
        raise InputError(f"{table.path}: has a header but no rows. Export it again.")
    metadata = read_metadata(table, local)
    table = apply_conventions(table, metadata, local)
    table = to_long_form(rows_where(table, spec.where or {}))
    if table.was_wide and spec.column:
        table = rows_named(table, spec.column)
    if not len(table):
        raise InputError(f"{table.path}: has times but no values. Export it again.")
    reader = TimeReader(table, metadata, spec, local)
    if not is_solar and (tariff := read_tariff(reader, horizon)):
        return Source(tariff[0], metadata, tariff[1], tariff[2], np.zeros(0, np.intp), "a tariff, repeated", spec)
    times = reader.read()
    readable = np.isfinite(times.wall_s)
    times = times.take(np.flatnonzero(readable))
    if not times.repeats and recurring.is_typical_year(table, times, metadata, spec.typical_year, is_solar):
        times = replace(times, repeats="year")
    if is_solar and times.repeats == "year":
        times = _in_standard_time(times, horizon.time(0).year)
    return _timed(table, metadata, times, np.flatnonzero(~readable), spec, horizon)


def _timed(
    table: Table, metadata: Metadata, times: Times, unreadable: NDArray[np.intp], spec: DataFile, horizon: Horizon
) -> Source:
    times, local = infer_zone(times), ZoneInfo(horizon.timezone)
    timeline = build_timeline(recurring.repeated(times, horizon), metadata.shift_s)
    if np.isnan(timeline.end_s - timeline.start_s).any():
        raise InputError(f"{table.path}: has only one time, so its step is unknown. Add rows, or a column of ends.")
    if metadata.lacks_last_step and not spec.label and (last_s := times.second[times.wall_s.argmax()]) >= DAY_S - 3600:
        timeline.end_s[timeline.end_s == timeline.end_s.max(initial=0)] += DAY_S - last_s
    if times.repeats:
        span = recurring.span_of(times)
    else:
        span = f"{format_time(timeline.start_s[0], local)} to {format_time(timeline.end_s.max(), local)}"
    return Source(table, metadata, times, timeline, unreadable, span, spec)


def retimed(source: Source, times: Times, horizon: Horizon) -> Source:
    """The same table with other times for its rows, or for some of them."""
    timeline = build_timeline(recurring.repeated(times, horizon), source.metadata.shift_s)
    return replace(source, times=times, timeline=timeline)


def relabelled(source: Source, label: str, shift_s: float, horizon: Horizon) -> Source:
    """The same rows with another meaning for their stamps. `shift_s` moves instants from theirs."""
    source = replace(source, metadata=replace(source.metadata, shift_s=shift_s))
    return retimed(source, replace(source.times, label=label), horizon)


def without_extra_rows(source: Source, columns: Iterable[Floats], horizon: Horizon) -> Source:
    """Leave out the rows that have nothing in `columns` and fall between the file's steps, such as a day's summary."""
    times = source.times
    is_blank = np.logical_and.reduce([np.isnan(numbers[times.rows]) for numbers in columns])
    wall_s, full_s = np.unique(times.wall_s), np.unique(times.wall_s[~is_blank])
    if not is_blank.any() or len(full_s) < 2 or times.repeats == "tariff":
        return source
    step_s = max(usual_step_s(np.diff(wall_s)), np.median(np.diff(wall_s)))
    bounds_s = np.concatenate([[-np.inf], full_s, [np.inf]])
    before_s, after_s = bounds_s[np.searchsorted(full_s, times.wall_s, side="right") + np.array([[0], [1]])]
    is_within = np.where(np.isfinite(after_s), after_s - before_s <= step_s, times.wall_s - before_s < step_s)
    is_extra = is_blank & (is_within | (times.wall_s == before_s))
    return retimed(source, times.take(np.flatnonzero(~is_extra)), horizon) if is_extra.any() else source


def _in_standard_time(times: Times, year: int) -> Times:
    """A year that is no year in particular has no dates on which to change the clocks."""
    zone = times.zone
    if zone.clock.utcoffset(None) is not None:
        return times
    return replace(times, zone=Zone(standard_time(zone.clock, year), f"standard time in {zone.clock}, all year"))
