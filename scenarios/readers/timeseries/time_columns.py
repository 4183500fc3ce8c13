"""Find the columns that give a table's time, and read them."""

import re
from dataclasses import dataclass, replace
from datetime import tzinfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from energy.solar import Floats
from scenarios.errors import InputError, show
from scenarios.readers.tables import Table
from scenarios.readers.tables.table import words
from scenarios.readers.timeseries import vocabulary as says
from scenarios.readers.timeseries.counters import read_counts, with_hours, with_periods
from scenarios.readers.timeseries.dates import date_in_title, read_days
from scenarios.readers.timeseries.names import column_named, listed
from scenarios.readers.timeseries.remarks import Remarks
from scenarios.readers.timeseries.side_columns import with_midnight_ends, with_side_columns
from scenarios.readers.timeseries.stamps import Points, days_since_1970, parse_stamps
from scenarios.readers.timeseries.times import Repeats, Times
from scenarios.readers.timeseries.zones import DAY_S, Zone, clock_named, zone_in
from scenarios.schema.series import DataFile

_HOURS_A_YEAR = 8760


@dataclass(frozen=True)
class _Column:
    name: str
    kind: str
    """`stamp`, `date`, `clock` or `count`."""
    zone: Zone | None
    has_offsets: bool
    label: str | None
    sample: list[str]


def read_times(table: Table, remarks: Remarks, spec: DataFile, local: tzinfo) -> Times:
    return _Reader(table, remarks, spec, local).read()


class _Reader:
    def __init__(self, table: Table, remarks: Remarks, spec: DataFile, local: tzinfo) -> None:
        self.table, self.remarks, self.spec, self.local = table, remarks, spec, local
        self.chosen = column_named(table, spec.time_column, "time_column") if spec.time_column else None
        found = (self._classify(name, cells) for name, cells in table.sample.items())
        self.columns = [column for column in found if column]
        self.used: list[str] = []

    def _classify(self, name: str, sample: list[str]) -> _Column | None:
        filled, said = [cell for cell in sample if cell], words(name)
        if not filled or (says.ASIDE.search(said) and name != self.chosen):
            return None
        cells, timely = pa.array(filled, pa.string()), self._is_timely(name)
        points, end = parse_stamps(cells, self.local, counts=timely)
        dated = np.isfinite(points.days("dmy")) | np.isfinite(points.days("mdy"))
        with_colon = np.mean([":" in cell for cell in filled]) > 0.5
        if dated.mean() > 0.5:
            kind = "stamp" if (points.second > 0).any() else "date"
        elif np.isfinite(points.second).mean() > 0.5 and (with_colon or end or (timely and _is_dotted(filled))):
            kind = "clock"
        elif np.isfinite(read_counts(cells)[0]).mean() > 0.5 or _is_month(said, filled):
            kind = "count"
        else:
            return None
        starts, ends = says.START.search(said), says.END.search(said)
        label = None if bool(starts) == bool(ends) else "start" if starts else "end"
        zone = (
            zone_in(self.remarks.about(self.table, name), self.local, "from the header")
            if kind != "count" or timely
            else None
        )
        return _Column(name, kind, zone, bool(np.isfinite(points.offset_s).mean() > 0.5), label, sample)

    def _is_timely(self, name: str) -> bool:
        first_unnamed = name == self.table.columns[0] == "column 1"
        return name == self.chosen or first_unnamed or any(p.search(words(name)) for p in (says.TIME, says.HOUR))

    def _of(self, kind: str) -> list[_Column]:
        """The likeliest first: one that was asked for, then those that leave no doubt of their zone, then starts."""
        columns = [column for column in self.columns if column.kind == kind]
        return sorted(columns, key=lambda c: (c.name != self.chosen, not (c.has_offsets or c.zone), c.label == "end"))

    def _count(self, pattern: re.Pattern[str]) -> _Column | None:
        """The unused column of counts whose name is of that kind, and says little else."""
        for column in self._of("count"):
            said = words(re.sub(r"[(\[].*", "", column.name))
            foreign = says.PRICE.search(said) or re.search(r"watt|wh\b|\bper\b|sun|ahead|irrad|temp\b", said)
            # `Hour 1 forecast` and `Reserve 30 min` are figures, and so is the `Min` beside a `Max`.
            if re.search(r"\b\d+ [a-z]", said) or (said == "min" and self.table.find("max")):
                continue
            if column.name not in self.used and pattern.search(said) and len(said.split()) <= 3 and not foreign:
                self.used.append(column.name)
                return column
        return None

    def read(self) -> Times:
        stamps, dates = self._of("stamp"), self._of("date")
        if self.chosen and self.chosen not in [column.name for column in stamps + dates]:
            first = next(filter(None, self.table.sample[self.chosen]), "")
            raise InputError(
                f"{self.table.path}: time_column {show(self.chosen)} holds {show(first)}, which is no date. "
                "Name a column of dates, or remove time_column."
            )
        if self.chosen:
            stamps = stamps if stamps and stamps[0].name == self.chosen else []
        else:
            # A time that many rows share, such as that of an auction, is not the time that tells them apart.
            variety = [len(set(column.sample)) for column in stamps + dates]
            clocks = self._of("clock") + [c for c in self._of("count") if self._is_timely(c.name)]
            variety += [len(set(zip(d.sample, c.sample, strict=True))) for d in dates[:1] for c in clocks]
            stamps = [column for column in stamps if 2 * len(set(column.sample)) >= max(variety)]
        times = self._from_stamps(stamps) if stamps else self._from_parts(dates)
        if not np.isfinite(times.wall_s).any():
            cells = " ".join(self.table.cells(name)[0].as_py() for name in self.used)
            raise InputError(f"{self.table.place(0)}: {show(cells)} is no time. Write it like 2025-06-21 14:30.")
        return with_side_columns(with_midnight_ends(replace(times, columns=tuple(self.used))), self.table, self.local)

    def _parse(self, column: _Column, fill_down: bool = False) -> tuple[Points, Points | None]:
        self.used.append(column.name)
        cells = self.table.cells(column.name)
        if fill_down:
            # Merged cells, and tables typed by hand, give a date only on its first row.
            cells = pc.fill_null_forward(pc.if_else(pc.equal(cells, ""), None, cells)).fill_null("")
        points, end = parse_stamps(cells, self.local, counts=self._is_timely(column.name))
        if points.strange_zone and not self.spec.timezone:
            raise InputError(
                f"{self.table.path}: times in {show(column.name)} end in {show(points.strange_zone)}, which is no "
                'known zone. Add timezone, as in timezone = "Europe/Rome" or "UTC+1".'
            )
        return points, end

    def _times(self, day: Floats, *columns: _Column) -> Times:
        """Midnights, in the zone and with the label that the scenario, the columns or the remarks give."""
        zone = next((c.zone for c in columns if c.zone), None) or self.remarks.zone
        overruled = None
        # Beside a column in UTC and one on the local clock, the key can only be about the second.
        about_another = any(c.zone for c in columns) and any(not c.zone for c in self._of("stamp") if c.label != "end")
        if self.spec.timezone and not about_another:
            overruled, zone = zone, Zone(clock_named(self.spec.timezone), "from timezone")
        label = self.spec.label or self.remarks.label or next((c.label for c in columns if c.label), "")
        nothing = np.full(len(day), np.nan)
        return Times(
            day=day,
            second=np.zeros(len(day)),
            offset_s=nothing,
            again=np.zeros(len(day), bool),
            length_s=nothing,
            end_offset_s=nothing,
            rows=np.arange(len(day)),
            zone=zone or Zone(self.local, "the scenario's", assumed=True),
            overruled=overruled,
            label=label,
        )

    def _from_stamps(self, stamps: list[_Column], fill_down: bool = False) -> Times:
        main, *others = stamps
        points, end = self._parse(main, fill_down)
        peers = [c for c in others if (c.zone, c.has_offsets) == (main.zone, main.has_offsets) or not c.zone]
        ends = [c for c in peers if c.label == "end" != main.label and (c.zone == main.zone or len(others) == 1)]
        if ends and not end:
            end = self._parse(ends[0])[0]
        elif not (self.chosen or main.zone or main.has_offsets or main.label or end or fill_down):
            end = self._unnamed_end(main, [c for c in peers if c.sample != main.sample])
        day, end_day = read_days(self.table, main.name, points, end, self.spec.date_order, self.remarks)
        # Spreadsheets and pandas drop the time from a stamp at midnight, but a time that cannot be read is not that.
        times = replace(
            self._times(day, main),
            second=np.where(points.timed, points.second, 0),
            offset_s=points.offset_s,
            again=points.again,
            repeats="year" if np.isnan(points.year).all() else None,
        )
        if end is None:
            return times
        if main.kind == "date" and not (end.second > 0).any():
            # A range of whole days includes its last, unless another row starts on it.
            end_day = end_day + (not np.isin(end_day[end_day != day], day).any())
        return _with_end(times, end, end_day)

    def _unnamed_end(self, main: _Column, rivals: list[_Column]) -> Points | None:
        """A second column of stamps is the end if each row ends as the next starts. Otherwise it may be the time."""
        if not rivals:
            return None
        starts, ends = (self.table.cells(column.name) for column in (main, rivals[0]))
        if (pc.mean(pc.equal(starts[1:], ends[:-1])).as_py() or 0) > 0.9:
            return self._parse(rivals[0])[0]
        raise InputError(
            f"{self.table.path}: {listed([c.name for c in (main, *rivals)])} all hold times, which differ. "
            f"Choose one, as in time_column = {show(main.name)}."
        )

    def _from_parts(self, dates: list[_Column]) -> Times:
        clocks = self._of("clock")
        if dates:
            named = any(says.HOUR.search(words(c.name)) or says.PERIOD.search(words(c.name)) for c in self._of("count"))
            daily = self._from_stamps(dates[:1] if clocks or named else dates, fill_down=bool(clocks) or named)
            day, repeats, dated = daily.day, daily.repeats, dates[:1]
        else:
            daily, dated = None, []
            day, repeats = self._days_from_counts()
        if clocks:
            times = self._with_clocks(self._times(day, clocks[0], *dated), clocks)
        elif counter := self._count(says.HOUR) or self._count(says.PERIOD) or self._unnamed_counter(day, repeats):
            if repeats == "day" and len(day) == _HOURS_A_YEAR == len(np.unique(self._numbers(counter))):
                return self._hours_of_a_year(counter)
            times = self._with_counter(self._times(day, counter, *dated), counter)
        elif repeats == "day":
            raise InputError(
                f"{self.table.path}: has no column of times among {listed(self.table.columns)}. It needs stamps such "
                "as 2025-06-21 14:30, or a date beside an hour or a trading period."
            )
        else:
            times = replace(daily or self._times(day), whole_days=True)
        return replace(times, repeats=repeats)

    def _days_from_counts(self) -> tuple[Floats, Repeats]:
        year, month = self._count(says.YEAR), self._count(says.MONTH)
        day = self._count(says.DAY_OF_YEAR if year and not month else says.DAY) if year or month else None
        if not (self.table.has_header or month) and (unnamed := self._unnamed_date()):
            year, month, day = unnamed
        numbers = [self._numbers(column) for column in (year, month, day)]
        if month and not year and np.nanmedian(joined := self.table.numbers(month.name)) > 190_000:
            year, numbers[:2] = month, np.divmod(joined, 100)
        if month and (day or year):
            return days_since_1970(numbers[0], numbers[1], numbers[2] if day else np.ones(len(self.table))), (
                None if year else "year"
            )
        if year and day:
            return days_since_1970(numbers[0], *np.ones((2, len(self.table)))) + numbers[2] - 1, None
        if stray := year or month or self._count(says.DAY):
            raise InputError(f"{self.table.path}: {show(stray.name)} is only part of a date. Add a column of dates.")
        for name, sample in self.table.sample.items():
            unread = name not in [column.name for column in self.columns] and re.search(r"\d", sample[0])
            if unread and says.DATE.search(words(name)) and not says.ASIDE.search(words(name)):
                raise InputError(f"{self.table.place(0)}: {show(sample[0])} is no date. Write it like 2025-06-21.")
        titled = date_in_title(self.table, self.spec.date_order, self.local) if self.columns else None
        return np.full(len(self.table), titled or 0.0), "day" if titled is None else None

    def _numbers(self, column: _Column | None) -> Floats:
        if column is None:
            return np.full(len(self.table), np.nan)
        cells = self.table.cells(column.name)
        numbers = read_counts(cells)[0]
        if np.isnan(numbers).all():
            encoded = cells.dictionary_encode()
            months = [says.month_named(name) for name in encoded.dictionary.to_pylist()]
            return np.array(months, dtype=float)[encoded.indices.to_numpy()]
        return numbers

    def _unnamed_date(self) -> list[_Column] | None:
        """A year, a month and a day side by side, in a table with no header."""
        three = self._of("count")[:3]
        ranges = zip(three, ((1900, 2200), (1, 12), (1, 31)), strict=False)
        if len(three) < 3 or not all(low <= np.nanmedian(self._numbers(c)) <= high for c, (low, high) in ranges):
            return None
        self.used += [column.name for column in three]
        return three

    def _unnamed_counter(self, day: Floats, repeats: Repeats) -> _Column | None:
        """Whatever its name, a column that counts up from 0 or 1 within each day."""
        if repeats == "day" or len(np.unique(day)) == len(day):
            return None
        for column in self._of("count"):
            counts = self._numbers(column) if column.name not in self.used else np.zeros(0)
            seen = np.unique(counts[np.isfinite(counts)])
            if 22 < len(seen) <= 300 and seen[0] <= 1 and (np.diff(seen) == 1).mean() > 0.9:
                self.used.append(column.name)
                return column
        return None

    def _with_counter(self, times: Times, counter: _Column) -> Times:
        said = words(counter.name)
        if says.PERIOD.search(said) and not says.HOUR.search(said):
            return with_periods(times, self.table, counter.name)
        minute, part = self._count(says.MINUTE), self._part_of(times.day * 100 + self._numbers(counter))
        parts = self._numbers(part)
        if part and 12 < np.nanmax(parts) <= 300:
            return with_periods(times, self.table, part.name)
        within = parts if part and 1 < np.nanmax(parts) <= 12 else None
        minutes = self._numbers(minute) if minute else None
        label = self.spec.label or counter.label or (self.remarks.label if self.remarks.label == "end" else None)
        return with_hours(times, self.table, counter.name, within, minutes, label)

    def _part_of(self, hours: Floats) -> _Column | None:
        """A column of periods that divides the hours. One that does not is something else, such as a tariff's band."""
        part = self._count(says.PERIOD)
        known = np.isfinite(both := hours * 1000 + self._numbers(part))
        if part and len(np.unique(both[known])) < 1.5 * len(np.unique(hours[known])):
            self.used.remove(part.name)
            return None
        return part

    def _hours_of_a_year(self, counter: _Column) -> Times:
        hours = self._numbers(counter)
        day, hour = np.divmod(hours - np.nanmin(hours), 24)
        # 1970 has no 29 February, like a year of 8,760 hours.
        return replace(self._times(day, counter), second=hour * 3600, label="start", repeats="year")

    def _with_clocks(self, times: Times, clocks: list[_Column]) -> Times:
        points, end = self._parse(clocks[0])
        if ends := [c for c in clocks[1:] if c.label == "end" != clocks[0].label and not end]:
            end = self._parse(ends[0])[0]
        times = replace(times, second=points.second, offset_s=points.offset_s, again=points.again)
        if end:
            return _with_end(times, end, np.full(len(times.day), np.nan))
        if not (points.second % 3600 > 0).any() and (part := self._part_of(times.wall_s)):
            parts = self._numbers(part)
            if 1 < np.nanmax(parts) <= 12:
                from_one = times.label == "end" or not (points.second == 0).any()
                second = points.second - 3600 * from_one + (parts - 1) * 3600 / np.nanmax(parts)
                return replace(times, second=second, label="start")
        return times


def _is_month(said: str, cells: list[str]) -> bool:
    """Months by name, or with their year, as in 202506."""
    return bool(says.MONTH.fullmatch(said) or (says.MONTH.search(said) and re.fullmatch(r"\d{6}", cells[0])))


def _is_dotted(cells: list[str]) -> bool:
    """Times such as 14.30 and 14h30, as opposed to counts and decimal hours."""
    spelt = [re.fullmatch(r"\d\d?(?:[.h](?:[0-5][05])(?:\.00)?| ?[ap]\.?m\.?)", cell, re.IGNORECASE) for cell in cells]
    return all(spelt) and {cell[-2:] for cell in cells} != {"00", "50"}


def _with_end(times: Times, end: Points, end_day: Floats) -> Times:
    second = np.where(end.timed, end.second, 0 * end_day)
    # A time alone that is not later than the start is on the next day, except just as the clocks go back.
    overnight = (second == 0) | (second < times.second - 3600)
    end_s = np.where(np.isnan(end_day), times.day + overnight, end_day) * DAY_S + second
    return replace(times, length_s=end_s - times.wall_s, end_offset_s=end.offset_s, label="start")
