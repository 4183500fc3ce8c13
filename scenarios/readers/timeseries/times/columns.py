"""Classify the columns that may give a table's time: stamps, dates, clock times and counts."""

import re
from dataclasses import dataclass
from datetime import tzinfo

import numpy as np
import pyarrow as pa

from energy.solar import Floats
from scenarios.readers.tables import Table
from scenarios.readers.tables.table import words
from scenarios.readers.timeseries import vocabulary
from scenarios.readers.timeseries.layout.metadata import Metadata
from scenarios.readers.timeseries.layout.selection import column_named
from scenarios.readers.timeseries.times.counters import read_counts
from scenarios.readers.timeseries.times.row_times import Repeats
from scenarios.readers.timeseries.times.stamps import parse_stamps
from scenarios.readers.timeseries.times.zones import Zone, zone_in
from scenarios.schema.series import DataFile


@dataclass(frozen=True)
class TimeColumn:
    """A column that may give part of the time, with its kind and a sample of its cells."""

    name: str
    kind: str
    """`stamp`, `date`, `clock` or `count`."""
    zone: Zone | None
    has_offsets: bool
    label: str | None
    sample: list[str]


class TimeColumns:
    """The columns of a table that may give its time, and which of them have been used."""

    def __init__(self, table: Table, metadata: Metadata, spec: DataFile, local: tzinfo) -> None:
        self.table, self.metadata, self.spec, self.local = table, metadata, spec, local
        self.chosen = column_named(table, spec.time_column, "time_column") if spec.time_column else None
        found = (self._classify(name, cells) for name, cells in table.sample.items())
        self.columns = [column for column in found if column]
        self.used: list[str] = []

    def _classify(self, name: str, sample: list[str]) -> TimeColumn | None:
        filled, said = [cell for cell in sample if cell], words(name)
        if not filled or (vocabulary.PUBLICATION_TIME.search(said) and name != self.chosen):
            return None
        cells, named_as_time = pa.array(filled, pa.string()), self.is_named_as_time(name)
        points, end = parse_stamps(cells, self.local, counts=named_as_time)
        dated = np.isfinite(points.days("dmy")) | np.isfinite(points.days("mdy"))
        with_colon = np.mean([":" in cell for cell in filled]) > 0.5
        has_offsets = bool(np.isfinite(points.offset_s).mean() > 0.5)
        if dated.mean() > 0.5:
            kind = "stamp" if (points.second > 0).any() else "date"
        elif np.isfinite(points.second).mean() > 0.5 and (
            with_colon or end or (named_as_time and (has_offsets or _is_dotted(filled)))
        ):
            kind = "clock"
        elif np.isfinite(read_counts(cells)[0]).mean() > 0.5 or _is_month(said, filled):
            kind = "count"
        else:
            return None
        starts, ends = vocabulary.START.search(said), vocabulary.END.search(said)
        label = None if bool(starts) == bool(ends) else "start" if starts else "end"
        zone = (
            zone_in(self.metadata.about(self.table, name), self.local, "from the header")
            if kind != "count" or named_as_time
            else None
        )
        return TimeColumn(name, kind, zone, has_offsets, label, sample)

    def is_named_as_time(self, name: str) -> bool:
        """Whether a column's name is a usual one for a time."""
        first_unnamed = name == self.table.columns[0] == "column 1"
        return (
            name == self.chosen
            or first_unnamed
            or any(p.search(words(name)) for p in (vocabulary.TIME, vocabulary.HOUR))
        )

    def of_kind(self, kind: str) -> list[TimeColumn]:
        """Columns of a kind, the likeliest first: one that was asked for, those that state a zone, then starts."""
        columns = [column for column in self.columns if column.kind == kind]
        return sorted(columns, key=lambda c: (c.name != self.chosen, not (c.has_offsets or c.zone), c.label == "end"))

    def take_count(self, pattern: re.Pattern[str]) -> TimeColumn | None:
        """The unused column of counts whose name is of that kind, and says little else."""
        for column in self.of_kind("count"):
            said = words(re.sub(r"[(\[].*", "", column.name))
            foreign = vocabulary.PRICE.search(said) or re.search(r"watt|wh\b|\bper\b|sun|ahead|irrad|temp\b", said)
            # `Hour 1 forecast` and `Reserve 30 min` are figures, and so is the `Min` beside a `Max`.
            if re.search(r"\b\d+ [a-z]", said) or (said == "min" and self.table.find("max")):
                continue
            if column.name not in self.used and pattern.search(said) and len(said.split()) <= 3 and not foreign:
                self.used.append(column.name)
                return column
        return None

    def numbers(self, column: TimeColumn | None) -> Floats:
        """A column of counts as numbers."""
        if column is None:
            return np.full(len(self.table), np.nan)
        cells = self.table.cells(column.name)
        numbers = read_counts(cells)[0]
        if np.isnan(numbers).all():
            encoded = cells.dictionary_encode()
            months = [vocabulary.month_named(name) for name in encoded.dictionary.to_pylist()]
            return np.array(months, dtype=float)[encoded.indices.to_numpy()]
        return numbers

    def take_unnamed_date(self) -> list[TimeColumn] | None:
        """A year, a month and a day side by side, in a table with no header."""
        three = self.of_kind("count")[:3]
        ranges = zip(three, ((1900, 2200), (1, 12), (1, 31)), strict=False)
        if len(three) < 3 or not all(low <= np.nanmedian(self.numbers(c)) <= high for c, (low, high) in ranges):
            return None
        self.used += [column.name for column in three]
        return three

    def take_unnamed_counter(self, day: Floats, repeats: Repeats) -> TimeColumn | None:
        """Whatever its name, a column that counts up from 0 or 1 within each day."""
        if repeats == "day" or len(np.unique(day)) == len(day):
            return None
        for column in self.of_kind("count"):
            counts = self.numbers(column) if column.name not in self.used else np.zeros(0)
            seen = np.unique(counts[np.isfinite(counts)])
            if 22 < len(seen) <= 300 and seen[0] <= 1 and (np.diff(seen) == 1).mean() > 0.9:
                self.used.append(column.name)
                return column
        return None

    def take_part_of(self, hours: Floats) -> TimeColumn | None:
        """A column of periods that divides the hours. One that does not is something else, such as a tariff's band."""
        part = self.take_count(vocabulary.PERIOD)
        known = np.isfinite(both := hours * 1000 + self.numbers(part))
        if part and len(np.unique(both[known])) < 1.5 * len(np.unique(hours[known])):
            self.used.remove(part.name)
            return None
        return part


def _is_month(said: str, cells: list[str]) -> bool:
    """Months by name, or with their year, as in 202506."""
    return bool(
        vocabulary.MONTH.fullmatch(said) or (vocabulary.MONTH.search(said) and re.fullmatch(r"\d{6}", cells[0]))
    )


def _is_dotted(cells: list[str]) -> bool:
    """Times such as 14.30 and 14h30, as opposed to counts and decimal hours."""
    spelt = [
        re.fullmatch(r"\d\d?(?:[.h][0-5][05](?:\.00)?| ?[ap]\.?m\.?| ?uhr)|\d{4} ?hrs?", cell, re.IGNORECASE)
        for cell in cells
    ]
    return all(spelt) and {cell[-2:] for cell in cells} != {"00", "50"}
