"""The values of `--vary KEY=...`: lists, and ranges of numbers or days."""

import re
from datetime import datetime, timedelta
from fractions import Fraction
from typing import Any

from scenarios.errors import InputError, show

MOST_POINTS = 100_000

_NUMBER = r"[-+]?(?:\d{1,30}(?:\.\d{1,30})?|\.\d{1,30})(?:e[-+]?\d{1,2})?"
_NUMBERS = re.compile(rf"({_NUMBER})\s*\.\.\s*({_NUMBER})\s*:\s*(\d{{1,30}})\s*(:\s*log)?", re.IGNORECASE)
_DAY = r"(\d{4})-(\d\d?)-(\d\d?)(?:[T ](\d\d?):(\d\d)(?::00)?)?"
_DAYS = re.compile(rf"{_DAY}\s*\.\.\s*{_DAY}")
_MEANT_AS_RANGE = re.compile(r"[-+.]?\d[\d\s.:/eET+-]*?\.\.")
_TOKEN = re.compile(r"""(?<!\w)"(?:[^"\\]|\\.)*"|(?<!\w)'[^']*'|[\[\]{},]""")


def expand(text: str) -> list[Any]:
    """The items of a list, still as text, with each range among them replaced by its numbers or days."""
    values: list[Any] = []
    for item in _items(text):
        if not item:
            raise InputError(f"{show(text)} has an empty value. Give values as in 10,20,30 or 10..40:7.")
        if numbers := _NUMBERS.fullmatch(item):
            values += _numbers(item, numbers[1], numbers[2], int(numbers[3]), bool(numbers[4]))
        elif days := _DAYS.fullmatch(item):
            values += _days(item, [int(part or 0) for part in days.groups()])
        elif _MEANT_AS_RANGE.match(item):
            raise InputError(
                f"{show(item)} is no range. Write 10..40:7 for 7 values, 1e-5..1e-2:13:log, "
                "or 2025-01-01..2025-12-31 for each day."
            )
        else:
            values.append(item)
        check_count(len(values))
    return values


def check_count(points: int) -> None:
    """Refuse more points than a sweep takes."""
    if points > MOST_POINTS:
        raise InputError(f"{points:,} points are past a sweep's limit of {MOST_POINTS:,}. Vary over fewer values.")


def _items(text: str) -> list[str]:
    """Split at the commas that are outside brackets and quotes."""
    items, start, depth = [], 0, 0
    for token in _TOKEN.finditer(text):
        depth += (token[0] in "[{") - (token[0] in "]}")
        if token[0] == "," and depth <= 0:
            items.append(text[start : token.start()])
            start = token.end()
    return [item.strip() for item in (*items, text[start:])]


def _numbers(item: str, first_text: str, last_text: str, count: int, log: bool) -> list[int | float]:
    # Fractions, so that 0.1..0.5:5 holds the very 0.3 that a user would type.
    first, last = Fraction(first_text), Fraction(last_text)
    check_count(count)
    if count < (1 if first == last else 2):
        raise InputError(f"{show(item)} cannot hold both its ends. After the colon, give how many values: 2 or more.")
    if log and min(first, last) <= 0:
        raise InputError(f"{show(item)} is a log range, so both its ends must be above 0.")
    shares = [Fraction(i, count - 1) for i in range(1, count - 1)]
    if log:
        inner = [Fraction(f"{first * float(last / first) ** float(share):.12g}") for share in shares]
    else:
        inner = [first + (last - first) * share for share in shares]
    whole = all(text.lstrip("+-").isdigit() for text in (first_text, last_text))
    return [int(v) if whole and v.denominator == 1 else float(v) for v in [first, *inner, last][:count]]


def _days(item: str, parts: list[int]) -> list[Any]:
    try:
        first, last = (datetime(y, m, d, hour, minute) for y, m, d, hour, minute in (parts[:5], parts[5:]))
    except ValueError as error:
        raise InputError(f"{show(item)}: {error}. Write each day as year-month-day.") from None
    if last < first:
        raise InputError(f"{show(item)} ends before it starts. Put the earlier day first.")
    if first.time() != last.time():
        raise InputError(f"{show(item)} steps by whole days, so give both its ends the same time of day.")
    check_count(count := (last - first).days + 1)
    days = [first + timedelta(days=i) for i in range(count)]
    return days if ":" in item else [day.date() for day in days]
