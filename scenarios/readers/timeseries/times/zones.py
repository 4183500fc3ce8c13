"""Time zones: the names that files give them, and conversions of whole arrays. Times are seconds since 1970."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np

from energy.solar import Floats
from scenarios.readers.tables.table import words

DAY_S = 86_400
_YEAR_S = 365 * DAY_S

# A zone, the names of its standard time, those of its summer time, and those that mean whichever is in force.
_NAMES = (
    ("Europe/Brussels", "cet mez", "cest mesz", ""),
    ("Europe/Athens", "eet oez", "eest oesz", ""),
    ("Europe/Lisbon", "wet", "west", ""),
    ("Europe/London", "", "bst", ""),
    ("America/New_York", "est", "edt", "ept"),
    ("America/Chicago", "cst", "cdt", "cpt"),
    ("America/Denver", "mst", "mdt", "mpt"),
    ("America/Los_Angeles", "pst", "pdt", "ppt"),
    ("Australia/Sydney", "aest nem", "aedt", ""),
    ("Australia/Adelaide", "acst", "acdt", ""),
    ("Australia/Perth", "awst", "", ""),
    ("Pacific/Auckland", "nzst", "nzdt", "nzt"),
    ("Asia/Tokyo", "jst", "", ""),
    ("Asia/Seoul", "kst", "", ""),
    ("Asia/Singapore", "sgt", "", ""),
    ("Europe/Moscow", "msk", "", ""),
)
# Europe's markets write CET for the clock on the wall, summer and winter.
_ALSO_IN_SUMMER = {"cet", "mez", "eet", "oez", "wet"}
_UNIVERSAL = {"utc", "gmt", "z", "ut", "zulu"}


@dataclass(frozen=True)
class Zone:
    """A file's clock, with the reason for choosing it."""

    clock: tzinfo
    why: str
    """Who says so, for the note on how a file was read."""
    other: tzinfo | None = None
    """What else the name is used for. The file's own changes of clock may show that this is meant."""
    assumed: bool = False

    def __str__(self) -> str:
        return f"{self.clock} ({self.why})"


def fixed(offset_s: float) -> tzinfo:
    """A zone with one offset all year."""
    return timezone(timedelta(seconds=round(offset_s))) if offset_s else UTC


def clock_named(name: str) -> tzinfo:
    """An IANA name, or an offset such as UTC+10."""
    return ZoneInfo(name) if (offset_s := written_offset_s(name)) is None else fixed(offset_s)


def written_offset_s(text: str) -> float | None:
    """The offset from UTC that a text such as `+05:30` gives."""
    found = re.search(r"(?:^|(?<![/a-z])(?:utc|gmt) ?)([-+−]) ?(\d\d?)(?::?([0-5]\d))?(?![\d.])", text, re.IGNORECASE)
    if not found or int(found[2]) > 14:
        return None
    return (1 if found[1] == "+" else -1) * (int(found[2]) * 3600 + int(found[3] or 0) * 60)


def _seasons(clock: tzinfo, year: int = 2025) -> list[datetime]:
    """A moment in standard time, and one in summer time if there is any."""
    return sorted((datetime(year, month, 15, tzinfo=clock) for month in (1, 7)), key=_offset_s)


def _offset_s(moment: datetime) -> float:
    return (moment.utcoffset() or timedelta()).total_seconds()


def standard_time(clock: tzinfo, year: int = 2025) -> tzinfo:
    """A zone's standard time, as one offset for the whole year."""
    return fixed(_offset_s(_seasons(clock, year)[0]))


def abbreviation_offset_s(name: str, local: tzinfo) -> float | None:
    """The offset of a stamp that ends in `name`. The local zone's own use comes first: CST is also China's."""
    name = name.lower()
    if name in _UNIVERSAL:
        return 0.0
    for moment in _seasons(local):
        if (moment.tzname() or "").lower() == name:
            return _offset_s(moment)
    for key, *seasons, _ in _NAMES:
        for names, moment in zip(seasons, _seasons(ZoneInfo(key)), strict=True):
            if name in names.split():
                return _offset_s(moment)
    return None


def _fixed_zone(offset_s: float, local: tzinfo, why: str) -> Zone:
    """People also write GMT+1 for a clock that keeps it only in winter."""
    winter_s, summer_s = map(_offset_s, _seasons(local))
    return Zone(fixed(offset_s), why, local if offset_s == winter_s != summer_s else None)


def zone_in(text: str, local: tzinfo, why: str) -> Zone | None:
    """The zone that a column's name or the header metadata names."""
    if found := re.search(r"\b(?:Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific|Etc|US)/[\w/+-]+", text):
        try:
            return Zone(ZoneInfo(found[0]), why)
        except (KeyError, ValueError, OSError):
            return None
    if (offset_s := written_offset_s(text)) is not None:
        return _fixed_zone(offset_s, local, why)
    said = set(words(text).split())
    own = [(moment.tzname() or "").lower() for moment in _seasons(local)]
    for key, winter, summer, prevailing in _NAMES:
        if named := said & {*winter.split(), *summer.split(), *prevailing.split()} - {"west"}:
            clock = local if named & set(own) else ZoneInfo(key)
            if not named <= set(winter.split()):
                return Zone(clock, why)
            return (
                Zone(clock, why, standard_time(clock))
                if named & _ALSO_IN_SUMMER
                else Zone(standard_time(clock), why, clock)
            )
    if said & {"utc", "gmt", "ut"}:
        return _fixed_zone(0, local, why) if "gmt" in said else Zone(UTC, why)
    return Zone(standard_time(local), why) if re.search(r"\blst\b|standard time", words(text)) else None


@lru_cache(maxsize=32)
def _changes(clock: tzinfo, first_year: int, last_year: int) -> tuple[Floats, Floats]:
    """When the clock changes, and its offsets before, between and after. Years count from 1970."""

    def at(time_s: int) -> float:
        return _offset_s((datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=time_s)).astimezone(clock))

    times, offsets = [], [at(first_year * _YEAR_S)]
    for late in range(first_year * _YEAR_S, last_year * _YEAR_S, 5 * DAY_S):
        if at(late) != offsets[-1]:
            early = late - 5 * DAY_S
            while late - early > 1:
                middle = (early + late) // 2
                early, late = (middle, late) if at(middle) == offsets[-1] else (early, middle)
            times.append(late)
            offsets.append(at(late))
    return np.array(times, dtype=float), np.array(offsets)


def offsets_at(time_s: Floats, clock: tzinfo) -> Floats:
    """A clock's offset from UTC at each instant, in seconds."""
    known = time_s[np.isfinite(time_s)]
    years = (int(known.min() // _YEAR_S) - 1, int(known.max() // _YEAR_S) + 2) if len(known) else (0, 0)
    times, offsets = _changes(clock, *years)
    return offsets[np.searchsorted(times, time_s, side="right")]


def spans_of_one_offset(clock: tzinfo, from_s: float, to_s: float) -> list[tuple[float, float, float]]:
    """A stretch of time, cut at each change of clocks: the start, end and offset of each part."""
    changes_s = _changes(clock, int(from_s // _YEAR_S) - 1, int(to_s // _YEAR_S) + 2)[0]
    edges_s = np.array([from_s, *changes_s[(changes_s > from_s) & (changes_s < to_s)], to_s])
    return list(zip(edges_s[:-1], edges_s[1:], offsets_at(edges_s[:-1], clock), strict=True))


def from_wall(wall_s: Floats, clock: tzinfo) -> tuple[Floats, Floats]:
    """The two instants that a reading of the clock may mean, by the offsets before and after a change.

    They are equal at most times. The first is earlier where the clock repeats, and later where it skips.
    """
    before, after = offsets_at(wall_s - DAY_S, clock), offsets_at(wall_s + DAY_S, clock)
    first, second = wall_s - before, wall_s - after
    first_holds, second_holds = offsets_at(first, clock) == before, offsets_at(second, clock) == after
    return np.where(second_holds & ~first_holds, second, first), np.where(first_holds & ~second_holds, first, second)


def format_time(time_s: float, clock: tzinfo) -> str:
    """A time as messages give it: with its offset only where the clock shows it twice."""
    moment = (datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=float(time_s))).astimezone(clock)
    twice = moment.replace(fold=0).utcoffset() != moment.replace(fold=1).utcoffset()
    return (moment if twice else moment.replace(tzinfo=None)).isoformat(" ", "seconds" if moment.second else "minutes")
