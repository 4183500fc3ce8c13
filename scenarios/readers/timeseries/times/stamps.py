"""Dates, times of day and ranges of them, however they are spelt.

Cells that differ only in their digits have one shape. Each shape is parsed once, and tells where its cells' digits are.
"""

import re
from dataclasses import dataclass
from datetime import tzinfo
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from energy.solar import Floats
from scenarios.readers.timeseries.times.zones import DAY_S, abbreviation_offset_s
from scenarios.readers.timeseries.vocabulary import month_named

ANY_YEAR = 2000
"""Stands in where dates have no year. It has a 29 February."""
_MOST_SHAPES = 20_000
_EXCEL_EPOCH_DAYS = 25_569

_NAME = r"(?P<name>[^\W\d]{3,12})\.?"
_DAY, _YEAR = r"(?P<day>00?)(?:st|nd|rd|th|er)?", r"(?P<year>0000|00(?![:0]))"
_DATES = (
    r"(?P<year>0000) ?[-/.年년 ] ?(?P<month>00?) ?[-/.月월 ] ?(?P<day>00?)(?!0)[日일.]?",
    r"(?P<year>0000)(?P<month>00)(?P<day>00)",
    rf"(?P<day>00?)(?P<mark>[-/. ]) ?(?P<month>00?)(?P=mark) ?{_YEAR}\.?",
    rf"{_DAY}[-/. ]*(?:de )?{_NAME}(?:[-/, ]*(?:de )?{_YEAR})?",
    rf"{_NAME}[-/ ]*{_DAY}(?!0)(?:[-/, ]+{_YEAR})?",
    rf"(?P<year>0000)[-/ ]{_NAME}[-/ ]{_DAY}",
    r"(?P<day>00?)(?P<mark>[/.])(?P<month>00?)\.?(?= +00?:)",
    r"(?P<year>0000)[-/](?P<month>00)$",
)
_WEEKDAY = r"(?:[^\W\d]{2,10}\.?,? )??"
_TIME = (
    r"(?P<hour>00?)(?P<early>[ab](?=:))?(?:(?:[:.h時时]|(?<=00))(?P<minute>00)分?"
    r"(?:[:.]?(?P<second>00)(?:[.,](?P<tenth>0)0*)?秒?)?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|uhr|hrs?|h|時)?(?P<fold>[abx*](?![a-z]))?"
)
_ZONE = r" ?\(?(?P<zone>[a-z]{1,5})?(?: ?(?P<sign>[-+])(?P<hours>00?)(?::?(?P<minutes>00))?)?\)?(?: ?\[[\w/+-]+\])?"
_POINTS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        *(rf"{_WEEKDAY}{date}(?:(?:[-T_:, ]*| at | klo | kl\.? ){_TIME}{_ZONE})?" for date in _DATES),
        rf"{_WEEKDAY}{_NAME} +{_DAY} {_TIME}{_ZONE} (?P<year>0000)",
        *(rf"{_TIME},? {date}" for date in _DATES[:5]),
        rf"{_TIME}{_ZONE}",
    )
]
_BETWEEN = re.compile(r" ?[-–—~〜/] ?| (?:to|bis|à|a|till?|tot) ", re.IGNORECASE)
_DIGITS = ("year", "month", "day", "hour", "minute", "second", "tenth", "hours", "minutes")


@dataclass
class Stamps:
    """The parts of each cell's date and time, with NaN for what it does not give."""

    year: Floats
    month: Floats
    day: Floats
    second: Floats
    """Since midnight. 24:00 is a whole day."""
    offset_s: Floats
    timed: NDArray[np.bool_]
    """Has a time of day, though it may be no possible one."""
    fold: NDArray[np.bool_]
    """Marked as the second pass through the hour that the clocks repeat."""
    ambiguous: NDArray[np.bool_]
    """Day and month were read in that order, but may be the other way round."""
    dotted: bool = False
    unknown_zone: str | None = None

    @classmethod
    def blank(cls, count: int) -> "Stamps":
        """Stamps that give nothing yet."""
        year, month, day, second, offset_s = np.full((5, count), np.nan)
        timed, fold, ambiguous = np.zeros((3, count), bool)
        return cls(year, month, day, second, offset_s, timed, fold, ambiguous)

    def days(self, order: str) -> Floats:
        """Each date in days since 1970, with the day and month in the given order."""
        swap = self.ambiguous & (order == "mdy")
        return days_since_1970(self.year, np.where(swap, self.day, self.month), np.where(swap, self.month, self.day))


def days_since_1970(year: Floats, month: Floats, day: Floats) -> Floats:
    """Each date as a count of days, or NaN where there is no such date."""
    year = np.where(np.isnan(year), ANY_YEAR, np.where(year < 100, year + np.where(year < 70, 2000, 1900), year))
    valid = (year >= 1900) & (year <= 2200) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(np.int64).astype("datetime64[M]")
    bounds = (months, months + np.timedelta64(1, "M"))
    first, following = (each.astype("datetime64[D]").astype(np.int64) for each in bounds)
    return np.where(valid & (day <= following - first), first + day - 1, np.nan)


def calendar(days: Floats) -> tuple[Floats, Floats, Floats]:
    """The year, month and day of each count of days since 1970."""
    dates = np.nan_to_num(days).astype(np.int64).astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    count = months.astype(np.int64) + days * 0
    return count // 12 + 1970, count % 12 + 1, (dates - months).astype(np.int64) + 1 + days * 0


def parse_stamps(cells: pa.Array, local: tzinfo, *, counts: bool = False) -> tuple[Stamps, Stamps | None]:
    """Each cell's moment, and its end where cells are ranges. With `counts`, a number may be Unix or Excel time."""
    if counts and (counted := _counted(cells)):
        return counted, None
    if not pc.all(pc.string_is_ascii(cells)).as_py():
        cells = pc.replace_substring(pc.utf8_normalize(cells, "NFKC"), "−", "-")
    start, end = _parse(cells, local, dash_is_range=False)
    # In `2025-01-01 04:00-05:00`, only the other rows tell an offset from the end of a range.
    if len(np.unique(start.offset_s[start.offset_s < 0])) > 3:
        return _parse(cells, local, dash_is_range=True)
    return start, end


def _counted(cells: pa.Array) -> Stamps | None:
    numeric = pc.match_substring_regex(cells, r"^\d{5,19}(?:[.,]\d+)?(?:[eE]\+?\d\d?)?$")
    if (pc.sum(numeric).as_py() or 0) <= len(cells) / 2:
        return None
    numbers = pc.replace_substring(pc.if_else(numeric, cells, None), ",", ".").cast(pa.float64())
    values = numbers.to_numpy(zero_copy_only=False)
    usual, points = np.nanmedian(values), Stamps.blank(len(cells))
    if 20_000 < usual < 80_000:
        seconds = (np.minimum(values, 1e6) - _EXCEL_EPOCH_DAYS) * DAY_S
        # Five decimals of a day, as a spreadsheet may save them, are off by up to half a second.
        seconds = np.where(abs(seconds - np.round(seconds / 60) * 60) < 5, np.round(seconds / 60) * 60, seconds)
    # From 1.9e9 on, ten digits are likelier to be a date and an hour.
    elif per_second := [scale for scale in (1, 1e3, 1e6, 1e9) if 3e8 < usual / scale < 1.9e9]:
        seconds = np.minimum(values / per_second[0], 1e11)
        points.offset_s[:] = 0
    else:
        return None
    days, points.second = np.divmod(np.round(seconds), DAY_S)
    points.year, points.month, points.day = calendar(days)
    points.timed[:] = True
    return points


def _parse(cells: pa.Array, local: tzinfo, dash_is_range: bool) -> tuple[Stamps, Stamps | None]:
    points = [Stamps.blank(len(cells))]
    if not len(cells):
        return points[0], None
    cells = pa.concat_arrays([cells.cast(pa.large_string())])
    _, bounds, content = cells.buffers()
    starts, data = np.frombuffer(bounds, np.int64), np.frombuffer(content or b"", np.uint8)
    masked = np.where((data >= ord("0")) & (data <= ord("9")), np.uint8(ord("0")), data)
    shapes = pa.Array.from_buffers(cells.type, len(cells), [None, bounds, pa.py_buffer(masked)]).dictionary_encode()
    kinds = shapes.indices.to_numpy()
    order, sizes = np.argsort(kinds, kind="stable"), np.bincount(kinds)
    ends = np.cumsum(sizes)
    for kind in np.argsort(-sizes, kind="stable")[:_MOST_SHAPES]:
        shape, rows = shapes.dictionary[kind].as_py(), order[ends[kind] - sizes[kind] : ends[kind]]
        for index, found in enumerate(_read_shape(shape, dash_is_range) if len(shape) <= 120 else ()):
            if index == len(points):
                points.append(Stamps.blank(len(cells)))
            digits = {}
            for name in _DIGITS:
                if found.groupdict().get(name):
                    first = starts[rows] + len(shape[: found.start(name)].encode())
                    places = enumerate(reversed(range(len(found[name]))))
                    digits[name] = sum((data[first + n] - 48.0) * 10**power for n, power in places)
            _fill(points[index], rows, found.groupdict(), digits, local)
    return points[0], points[1] if len(points) > 1 else None


@lru_cache(maxsize=4096)
def _read_shape(shape: str, dash_is_range: bool) -> tuple[re.Match[str], ...]:
    text = shape.rstrip("'\" ")
    begin = len(text) - len(text.lstrip("'=\" "))
    whole = _point(text, begin, len(text))
    if whole and _has_date(whole) and not (dash_is_range and whole["sign"] == "-"):
        return (whole,)
    for between in _BETWEEN.finditer(text):
        start, end = _point(text, begin, between.start()), _point(text, between.end(), len(text))
        if start and end and bool(start["hour"]) == bool(end["hour"]) and _has_date(start) >= _has_date(end):
            return start, end
    return (whole,) if whole and not text.isdigit() else ()


def _has_date(found: re.Match[str]) -> bool:
    return "month" in found.re.groupindex or "name" in found.re.groupindex


def _point(text: str, begin: int, end: int) -> re.Match[str] | None:
    for pattern in _POINTS:
        found = pattern.fullmatch(text, begin, end)
        if found and ("name" not in pattern.groupindex or month_named(found["name"])):
            return found
    return None


def _fill(points: Stamps, rows: NDArray[np.intp], said: dict[str, str], digits: dict, local: tzinfo) -> None:
    if "month" in digits or said.get("name"):
        points.year[rows] = digits.get("year", np.nan)
        points.month[rows] = digits["month"] if "month" in digits else month_named(said["name"])
        points.day[rows] = digits.get("day", 1)
        points.ambiguous[rows] = "mark" in said
        points.dotted |= said.get("mark") == "."
    if "hour" not in digits:
        return
    hour, minute, second = digits["hour"], digits.get("minute", 0), digits.get("second", 0)
    if said["half"]:
        hour = np.where(hour > 12, hour, hour % 12 + 12 * (said["half"].lower() == "p"))
    total = hour * 3600 + minute * 60 + second + (digits.get("tenth", 0) >= 5)
    points.second[rows] = np.where((total <= DAY_S) & (minute < 60) & (second < 61), total, np.nan)
    points.timed[rows] = True
    points.fold[rows] = (said["fold"] or said["early"] or "a").lower() != "a"
    if said.get("sign"):
        offset_s = digits["hours"] * 3600 + digits.get("minutes", 0) * 60
        points.offset_s[rows] = offset_s if said["sign"] == "+" else -offset_s
    # DST only says that the clock is in summer time, and `24 rows` is no time in a zone called rows.
    elif said.get("zone") and said["zone"].lower() != "dst":
        named_s = abbreviation_offset_s(said["zone"], local)
        points.offset_s[rows] = np.nan if named_s is None else named_s
        points.unknown_zone = said["zone"] if named_s is None and len(digits) > 1 else points.unknown_zone
