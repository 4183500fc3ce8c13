"""The day on which a log was driven, on the town's clock."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from scenarios.errors import InputError, show
from scenarios.readers.tables import Table

MOST_STAMPS = 2000
"""Spread evenly over a log, these many show its days as well as all would."""

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_YEAR_FIRST = re.compile(r"(?<!\d)(20\d\d)(?:[-/._ 年]+(\d\d?)[-/._ 月]+(\d\d?)(?!\d)|(\d\d)(\d\d)(?:\d{6})?(?!\d))")
_YEAR_LAST = re.compile(r"(?<![\d:])(\d\d?)([-/.]) ?(\d\d?)\2 ?(?:20)?(\d\d)(?![\d:])")


def logged_days(table: Table, columns: Sequence[str], rows: np.ndarray, timezone: str) -> Counter[date]:
    """About how many of `rows` fall on each day, by the first column that has dates, or else by the file's name."""
    spread = rows[:: -(-len(rows) // MOST_STAMPS)]
    stamps = ([stamp[:80] for stamp in table.text(column).iloc[spread]] for column in columns)
    readings = (_days(each, ZoneInfo(timezone), table.path) for each in stamps)
    read = next(filter(any, readings), [_year_first(table.path.name)])
    days = Counter(day for day in read if day)
    return Counter({day: count * len(rows) // days.total() + 1 for day, count in days.items()})


def _days(stamps: Sequence[str], zone: ZoneInfo, path: Path) -> list[date | None]:
    days = [_instant(stamp, zone) or _year_first(stamp) or _named_month(stamp) for stamp in stamps]
    if any(days):
        return days
    found = [match for stamp in stamps if (match := _YEAR_LAST.search(stamp))]
    day_first = [_date(2000 + int(m[4]), m[3], m[1]) for m in found]
    month_first = [_date(2000 + int(m[4]), m[1], m[3]) for m in found]
    misses = day_first.count(None), month_first.count(None)
    if misses[0] != misses[1] or day_first == month_first:
        return day_first if misses[0] <= misses[1] else month_first
    if found[0][2] == ".":  # No country writes the month first with points.
        return day_first
    if (named := _year_first(path.name)) and (named in day_first) != (named in month_first):
        return day_first if named in day_first else month_first
    stamp, one, other = next(each for each in zip(found, day_first, month_first, strict=True) if each[1] != each[2])
    raise InputError(f"{path}: the date {show(stamp[0])} may be {one} or {other}. Say which with --date.")


def _instant(stamp: str, zone: ZoneInfo) -> date | None:
    """A stamp that is not on the local clock: Unix time, a spreadsheet's serial day, or a time with an offset."""
    if unix := re.fullmatch(r"(1\d{9})(?:\d{3}){0,3}(?:[.,]\d+)?", stamp):
        return datetime.fromtimestamp(int(unix[1]), zone).date()
    if serial := re.fullmatch(r"(4\d{4})[.,]\d{4,}", stamp):
        return date(1899, 12, 30) + timedelta(days=int(serial[1]))
    with suppress(ValueError):
        moment = datetime.fromisoformat(re.sub(r" ?(UTC|GMT)$", "Z", stamp.upper()))
        if moment.tzinfo and 2000 <= moment.year < 2100:
            return moment.astimezone(zone).date()
    return None


def _year_first(text: str) -> date | None:
    found = _YEAR_FIRST.search(text)
    # In "3 May 2024 10.11.12", what follows the year is the time.
    if not found or _named_month(text[: found.end(1)]) or _YEAR_LAST.search(text[: found.end(1)]):
        return None
    return _date(int(found[1]), found[2] or found[4], found[3] or found[5])


def _named_month(stamp: str) -> date | None:
    month = re.search(rf"(?<![a-z])({'|'.join(_MONTHS)})", stamp.casefold())
    numbers = re.findall(r"\d+", re.sub(r"\d+:[\d:.]+|[-+]\d{4}$(?<!-20\d\d)", " ", stamp))
    if not month or len(numbers) < 2:
        return None
    day, year = numbers[1::-1] if len(numbers[0]) == 4 else numbers[:2]
    return _date(int(year) + 2000 * (len(year) == 2), _MONTHS.index(month[1]) + 1, day)


def _date(year: int, month: int | str, day: int | str) -> date | None:
    with suppress(ValueError, OverflowError):
        return date(year, int(month), int(day)) if 2000 <= year < 2100 else None
    return None
