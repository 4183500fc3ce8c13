"""Find the columns that give a table's time, and read them."""

import re
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from energy.solar import Floats
from scenarios.errors import InputError, show
from scenarios.readers.tables.table import words
from scenarios.readers.timeseries import vocabulary
from scenarios.readers.timeseries.layout.selection import listed
from scenarios.readers.timeseries.times.columns import TimeColumn, TimeColumns
from scenarios.readers.timeseries.times.counters import with_hours, with_periods
from scenarios.readers.timeseries.times.date_order import date_in_title, read_days
from scenarios.readers.timeseries.times.row_times import Repeats, Times
from scenarios.readers.timeseries.times.side_columns import with_market_days, with_midnight_ends, with_side_columns
from scenarios.readers.timeseries.times.stamps import Stamps, days_since_1970, parse_stamps
from scenarios.readers.timeseries.times.zones import DAY_S, Zone, clock_named

_HOURS_A_YEAR = 8760


class TimeReader(TimeColumns):
    """Combines the time columns of a table into one time for each row."""

    def read(self) -> Times:
        """The time of each row, from stamps or else from its parts."""
        stamps, dates = self.of_kind("stamp"), self.of_kind("date")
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
            clocks = self.of_kind("clock") + [c for c in self.of_kind("count") if self.is_named_as_time(c.name)]
            variety += [len(set(zip(d.sample, c.sample, strict=True))) for d in dates[:1] for c in clocks]
            stamps = [column for column in stamps if 2 * len(set(column.sample)) >= max(variety)]
        times = self._from_stamps(stamps) if stamps else self._from_parts(dates)
        if not np.isfinite(times.wall_s).any():
            cells = " ".join(self.table.cells(name)[0].as_py() for name in self.used)
            raise InputError(f"{self.table.place(0)}: {show(cells)} is no time. Write it like 2025-06-21 14:30.")
        times = with_market_days(replace(times, columns=tuple(self.used)), self.table)
        return with_side_columns(with_midnight_ends(times), self.table, self.local)

    def _parse(self, column: TimeColumn, fill_down: bool = False) -> tuple[Stamps, Stamps | None]:
        self.used.append(column.name)
        cells = self.table.cells(column.name)
        if fill_down:
            # Merged cells, and tables typed by hand, give a date only on its first row.
            cells = pc.fill_null_forward(pc.if_else(pc.equal(cells, ""), None, cells)).fill_null("")
        points, end = parse_stamps(cells, self.local, counts=self.is_named_as_time(column.name))
        if points.unknown_zone and not self.spec.timezone:
            raise InputError(
                f"{self.table.path}: times in {show(column.name)} end in {show(points.unknown_zone)}, which is no "
                'known zone. Add timezone, as in timezone = "Europe/Rome" or "UTC+1".'
            )
        return points, end

    def midnights(self, day: Floats, *columns: TimeColumn) -> Times:
        """The start of each row's day, in the zone and with the label that the scenario or the file gives."""
        zone = next((c.zone for c in columns if c.zone), None) or self.metadata.zone
        overridden = None
        # Beside a column in UTC and one on the local clock, the key can only be about the second.
        about_another = any(c.zone for c in columns) and any(
            not c.zone for c in self.of_kind("stamp") if c.label != "end"
        )
        if self.spec.timezone and not about_another:
            overridden, zone = zone, Zone(clock_named(self.spec.timezone), "from timezone")
        label = self.spec.label or self.metadata.label or next((c.label for c in columns if c.label), "")
        nothing = np.full(len(day), np.nan)
        return Times(
            day=day,
            second=np.zeros(len(day)),
            offset_s=nothing,
            fold=np.zeros(len(day), bool),
            length_s=nothing,
            end_offset_s=nothing,
            rows=np.arange(len(day)),
            zone=zone or Zone(self.local, "the scenario's", assumed=True),
            overridden=overridden,
            label=label,
        )

    def _from_stamps(self, stamps: list[TimeColumn], fill_down: bool = False) -> Times:
        main, *others = stamps
        points, end = self._parse(main, fill_down)
        same_zone = [c for c in others if (c.zone, c.has_offsets) == (main.zone, main.has_offsets) or not c.zone]
        ends = [c for c in same_zone if c.label == "end" != main.label and (c.zone == main.zone or len(others) == 1)]
        if ends and not end:
            end = self._parse(ends[0])[0]
        elif not (self.chosen or main.zone or main.has_offsets or main.label or end or fill_down):
            end = self._unnamed_end(main, [c for c in same_zone if c.sample != main.sample])
        day, end_day = read_days(self.table, main.name, points, end, self.spec.date_order, self.metadata)
        # Spreadsheets and pandas drop the time from a stamp at midnight, but a time that cannot be read is not that.
        times = replace(
            self.midnights(day, main),
            second=np.where(points.timed, points.second, 0),
            offset_s=points.offset_s,
            fold=points.fold,
            repeats="year" if np.isnan(points.year).all() else None,
        )
        if end is None:
            return times
        if main.kind == "date" and not (end.second > 0).any():
            # A range of whole days includes its last, unless another row starts on it.
            end_day = end_day + (not np.isin(end_day[end_day != day], day).any())
        return _with_end(times, end, end_day)

    def _unnamed_end(self, main: TimeColumn, others: list[TimeColumn]) -> Stamps | None:
        """A second column of stamps is the end if each row ends as the next starts. Otherwise it may be the time."""
        if not others:
            return None
        starts, ends = (self.table.cells(column.name) for column in (main, others[0]))
        if (pc.mean(pc.equal(starts[1:], ends[:-1])).as_py() or 0) > 0.9:
            return self._parse(others[0])[0]
        raise InputError(
            f"{self.table.path}: {listed([c.name for c in (main, *others)])} all hold times, which differ. "
            f"Choose one, as in time_column = {show(main.name)}."
        )

    def _from_parts(self, dates: list[TimeColumn]) -> Times:
        clocks = self.of_kind("clock")
        if dates:
            named = any(
                vocabulary.HOUR.search(words(c.name)) or vocabulary.PERIOD.search(words(c.name))
                for c in self.of_kind("count")
            )
            daily = self._from_stamps(dates[:1] if clocks or named else dates, fill_down=bool(clocks) or named)
            day, repeats, dated = daily.day, daily.repeats, dates[:1]
        else:
            daily, dated = None, []
            day, repeats = self._days_from_counts()
        if clocks:
            times = self._with_clocks(self.midnights(day, clocks[0], *dated), clocks)
        elif (
            counter := self.take_count(vocabulary.HOUR)
            or self.take_count(vocabulary.PERIOD)
            or self.take_unnamed_counter(day, repeats)
        ):
            if repeats == "day" and len(day) == _HOURS_A_YEAR == len(np.unique(self.numbers(counter))):
                return self._hours_of_a_year(counter)
            times = self._with_counter(self.midnights(day, counter, *dated), counter)
        elif repeats == "day":
            raise InputError(
                f"{self.table.path}: has no column of times among {listed(self.table.columns)}. It needs stamps such "
                "as 2025-06-21 14:30, or a date beside an hour or a trading period."
            )
        else:
            times = replace(daily or self.midnights(day), whole_days=True)
        return replace(times, repeats=repeats)

    def _days_from_counts(self) -> tuple[Floats, Repeats]:
        year, month = self.take_count(vocabulary.YEAR), self.take_count(vocabulary.MONTH)
        day = (
            self.take_count(vocabulary.DAY_OF_YEAR if year and not month else vocabulary.DAY) if year or month else None
        )
        if not (self.table.has_header or month) and (unnamed := self.take_unnamed_date()):
            year, month, day = unnamed
        numbers = [self.numbers(column) for column in (year, month, day)]
        if month and not year and np.mean((joined := self.table.numbers(month.name)) > 190_000) > 0.5:
            year, numbers[:2] = month, np.divmod(joined, 100)
        if month and (day or year):
            return days_since_1970(numbers[0], numbers[1], numbers[2] if day else np.ones(len(self.table))), (
                None if year else "year"
            )
        if year and day:
            return days_since_1970(numbers[0], *np.ones((2, len(self.table)))) + numbers[2] - 1, None
        if partial := year or month or self.take_count(vocabulary.DAY):
            raise InputError(f"{self.table.path}: {show(partial.name)} is only part of a date. Add a column of dates.")
        for name, sample in self.table.sample.items():
            unread = name not in [column.name for column in self.columns] and re.search(r"\d", sample[0])
            if unread and vocabulary.DATE.search(words(name)) and not vocabulary.PUBLICATION_TIME.search(words(name)):
                raise InputError(f"{self.table.place(0)}: {show(sample[0])} is no date. Write it like 2025-06-21.")
        titled = date_in_title(self.table, self.spec.date_order, self.local) if self.columns else None
        return np.full(len(self.table), titled or 0.0), "day" if titled is None else None

    def _with_counter(self, times: Times, counter: TimeColumn) -> Times:
        said = words(counter.name)
        if vocabulary.PERIOD.search(said) and not vocabulary.HOUR.search(said):
            return with_periods(times, self.table, counter.name)
        minute, part = self.take_count(vocabulary.MINUTE), self.take_part_of(times.day * 100 + self.numbers(counter))
        parts = self.numbers(part)
        if part and 12 < np.nanmax(parts) <= 300:
            return with_periods(times, self.table, part.name)
        within = parts if part and 1 < np.nanmax(parts) <= 12 else None
        minutes = self.numbers(minute) if minute else None
        label = self.spec.label or counter.label or (self.metadata.label if self.metadata.label == "end" else None)
        return with_hours(times, self.table, counter.name, within, minutes, label)

    def _hours_of_a_year(self, counter: TimeColumn) -> Times:
        hours = self.numbers(counter)
        day, hour = np.divmod(hours - np.nanmin(hours), 24)
        # 1970 has no 29 February, like a year of 8,760 hours.
        return replace(self.midnights(day, counter), second=hour * 3600, label="start", repeats="year")

    def _with_clocks(self, times: Times, clocks: list[TimeColumn]) -> Times:
        points, end = self._parse(clocks[0])
        if ends := [c for c in clocks[1:] if c.label == "end" != clocks[0].label and not end]:
            end = self._parse(ends[0])[0]
        times = replace(times, second=points.second, offset_s=points.offset_s, fold=points.fold)
        if end:
            return _with_end(times, end, np.full(len(times.day), np.nan))
        if not (points.second % 3600 > 0).any() and (part := self.take_part_of(times.wall_s)):
            parts = self.numbers(part)
            if 1 < np.nanmax(parts) <= 12:
                from_one = times.label == "end" or not (points.second == 0).any()
                second = points.second - 3600 * from_one + (parts - 1) * 3600 / np.nanmax(parts)
                return replace(times, second=second, label="start")
        return times


def _with_end(times: Times, end: Stamps, end_day: Floats) -> Times:
    second = np.where(end.timed, end.second, 0 * end_day)
    # A time alone that is not later than the start is on the next day, except just as the clocks go back.
    overnight = (second == 0) | (second < times.second - 3600)
    end_s = np.where(np.isnan(end_day), times.day + overnight, end_day) * DAY_S + second
    return replace(times, length_s=end_s - times.wall_s, end_offset_s=end.offset_s, label="start")
