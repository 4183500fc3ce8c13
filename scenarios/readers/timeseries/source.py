"""A user's file or pandas table, with the time of each row worked out."""

import os
import re
from dataclasses import dataclass, replace
from importlib.util import find_spec
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from energy.solar import Floats
from scenarios.arguments import user_path
from scenarios.errors import InputError, show
from scenarios.horizon import Horizon
from scenarios.readers.cache import read_cached
from scenarios.readers.context import Context
from scenarios.readers.tables import Table, read_sheets
from scenarios.readers.tables.frame import from_pandas
from scenarios.readers.tables.reshape import stack
from scenarios.readers.timeseries.layout.conventions import apply_conventions
from scenarios.readers.timeseries.layout.metadata import Metadata, read_metadata
from scenarios.readers.timeseries.layout.selection import column_named, listed, rows_where
from scenarios.readers.timeseries.layout.wide import rows_named, to_long_form
from scenarios.readers.timeseries.tariffs.reader import read_tariff
from scenarios.readers.timeseries.times import recurring
from scenarios.readers.timeseries.times.reader import TimeReader
from scenarios.readers.timeseries.times.row_times import Times
from scenarios.readers.timeseries.times.timeline import Timeline, build_timeline, infer_zone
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
        return self.spec.file if isinstance(self.spec.file, str) else str(self.table.path)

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
        if isinstance(self.spec.file, str):
            return f"add {keys}"
        pairs = re.sub(r"(\w+) = ", r'"\1": ', keys).replace("true", "True")
        return f'give it as {{"file": data, {pairs}}}'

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
    """Read a file or a pandas table, and time its rows. `is_solar` is for weather, wind and the panels' output."""
    if not isinstance(stated.file, str):
        table = from_pandas(stated.file)
        if table.indexed_by_time and not stated.time_column:
            stated = stated.model_copy(update={"time_column": table.columns[0]})
        return _read(table, stated, context, is_solar)
    path = _path(stated.file, context.folder)
    if path not in context.opened:
        context.opened[path] = read_cached(read_sheets, path)
    sheets = _sheets(context.opened[path], stated)
    key = (path, id(sheets[0]), is_solar, repr([getattr(stated, n) for n in DataFile.model_fields if n != "column"]))
    source = context.opened.get(key) or _read_sheets(sheets, stated, context, is_solar)
    # In a wide table or a tariff, `column` has a say in which rows there are.
    if not source.table.was_wide and source.times.repeats != "tariff":
        context.opened[key] = source
    return source


def _path(file: str, folder: Path) -> Path:
    if re.match(r"\s*(?:[a-zA-Z][\w+.-]+://|\\\\)", file) or (os.name == "nt" and file.startswith("//")):
        raise InputError(
            f"{show(file, 200)} is on a network, and nothing is ever fetched. Download it, and give its path."
        )
    if file.startswith("pvlib:") and (pvlib := find_spec("pvlib")):
        return Path(pvlib.origin or "").parent / "data" / Path(file.removeprefix("pvlib:")).name
    path = folder / user_path(file)
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


def _sheets(sheets: list[Table], spec: DataFile) -> list[Table]:
    """The sheets that may hold the series."""
    if spec.sheet is not None:
        named = [table for table in sheets if (table.sheet or spec.sheet).casefold() == spec.sheet.casefold()]
        if not named:
            names = [table.sheet or "" for table in sheets]
            raise InputError(f"{sheets[0].path}: has no sheet {show(spec.sheet)}. Choose from {listed(names)}.")
        return named
    if len(sheets) > 1 and spec.column:
        return [table for table in sheets if _has(table, spec.column)] or sheets
    return sheets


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
    times = infer_zone(times)
    timeline = build_timeline(recurring.repeated(times, horizon), metadata.shift_s)
    if np.isnan(timeline.end_s - timeline.start_s).any():
        raise InputError(f"{table.path}: has only one time, so its step is unknown. Add rows, or a column of ends.")
    if metadata.lacks_last_step and not spec.label and times.second[-1] >= DAY_S - 3600:
        timeline.end_s[timeline.end_s == timeline.end_s.max(initial=0)] += DAY_S - times.second[-1]
    if times.repeats:
        span = recurring.span_of(times)
    else:
        span = f"{format_time(timeline.start_s[0], local)} to {format_time(timeline.end_s.max(), local)}"
    return Source(table, metadata, times, timeline, np.flatnonzero(~readable), span, spec)


def relabelled(source: Source, label: str, shift_s: float, horizon: Horizon) -> Source:
    """The same rows with another meaning for their stamps. `shift_s` moves instants from theirs."""
    times = replace(source.times, label=label)
    timeline = build_timeline(recurring.repeated(times, horizon), shift_s)
    return replace(source, times=times, timeline=timeline, metadata=replace(source.metadata, shift_s=shift_s))


def _in_standard_time(times: Times, year: int) -> Times:
    """A year that is no year in particular has no dates on which to change the clocks."""
    zone = times.zone
    if zone.clock.utcoffset(None) is not None:
        return times
    return replace(times, zone=Zone(standard_time(zone.clock, year), f"standard time in {zone.clock}, all year"))
