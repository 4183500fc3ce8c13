"""Dates and times of day, as people type them in a scenario."""

import re
from datetime import date, datetime, time
from typing import Annotated, Any

from pydantic import BeforeValidator

_CLOCK = re.compile(r"(\d\d?)(?::(\d\d)(?::(\d\d))?)?\s*(?:([ap])\.?m\.?)?", re.IGNORECASE | re.ASCII)


def _parse(value: Any) -> datetime | None:
    if isinstance(value, str):
        # Year first is the one order that cannot be misread, however it is punctuated or padded.
        text = re.sub(
            r"^(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[T ]+(\d\d?)(?=:))?",
            lambda m: f"{m[1]}-{m[2]:0>2}-{m[3]:0>2}" + (f"T{m[4]:0>2}" if m[4] else ""),
            value.strip().upper(),
        )
        try:
            return datetime.fromisoformat(text)
        except ValueError:
            return None
    if isinstance(value, datetime):
        return value
    return datetime(value.year, value.month, value.day) if isinstance(value, date) else None


def _moment(value: Any) -> datetime:
    moment = _parse(value)
    if moment is None:
        raise ValueError('which is no date and time. Write the year first, as in "2025-06-21T00:00".')
    if not 1900 <= moment.year <= 2200:
        raise ValueError("but the year must be from 1900 to 2200.")
    return datetime.combine(moment.date(), moment.timetz()).replace(microsecond=0)


def _time_of_day(value: Any) -> time | None:
    if isinstance(value, time):
        return None if value.tzinfo else value.replace(microsecond=0)
    typed = _CLOCK.fullmatch(value.strip()) if isinstance(value, str) else None
    if not typed or not (typed[2] or typed[4]):
        return None
    hour, minute, second = (int(part or 0) for part in typed.groups()[:3])
    if typed[4]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + 12 * (typed[4].lower() == "p")
    return time(hour, minute, second) if hour < 24 and minute < 60 and second < 60 else None


def moment_or_time(value: Any) -> datetime | time:
    """A date and time, or a time of day. A ValueError says what is wrong, as the end of a sentence."""
    if (on_clock := _time_of_day(value)) is not None:
        return on_clock
    if _parse(value) is None:
        raise ValueError(
            'which is no time. Write a time of day from "00:00" to "23:59", or a date too, as in "2025-06-21T18:00".'
        )
    return _moment(value)


Moment = Annotated[datetime, BeforeValidator(_moment)]
MomentOrTime = Annotated[datetime | time, BeforeValidator(moment_or_time)]
