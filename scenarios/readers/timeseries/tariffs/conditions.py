"""Parse a cell such as `Mon-Fri 7am-11pm` or `1 Jun to 30 Sep` into conditions on the calendar and the clock."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

from scenarios.readers.timeseries.tariffs import phrases
from scenarios.readers.timeseries.vocabulary import month_named

DAY_MIN = 1440
FIRST_DATED = 10_000
"""Dates are numbers such as 621 for 21 June of any year, or from here on, such as 20250621."""
WHOLE = {"weekdays": (0, 6), "dates": (101, 1231), "hours": (0, DAY_MIN)}

Span = tuple[int, int | None]
"""From and to. A time or a date that is given alone has no end yet."""


@dataclass(frozen=True)
class Condition:
    """When a row holds, by one measure: `weekdays` (Monday is 0), `dates`, or `hours` (in minutes from midnight)."""

    kind: str
    spans: tuple[Span, ...]
    """A span may wrap round. With none, it is whatever the other rows leave."""


Clause = tuple[Condition, ...]
"""Conditions that all have to hold."""


@dataclass
class Cell:
    """What one cell says."""

    clauses: list[Clause] = field(default_factory=lambda: [()])
    """Alternatives."""
    unread: list[str] = field(default_factory=list)
    names_season: bool = False
    names_holidays: bool = False

    @property
    def kinds(self) -> set[str]:
        """The kinds of condition that it sets."""
        return {condition.kind for clause in self.clauses for condition in clause}


@dataclass(frozen=True)
class Dialect:
    """What a column's name and its other cells show of how to read one cell."""

    kind: str | None
    """What a bare number or a bare `all` is about: a kind of condition, or `months`."""
    day_names: list[str]
    date_order: str | None


NEVER = Condition("weekdays", ((7, 7),))
"""Public holidays, of which no calendar is kept."""

_PORTUGUESE = next(names for names in phrases.DAY_NAMES if "segunda" in names)
_WORD, _END = r"[^\W\d_]+", r"(?![^\W\d_])"
_DAY, _YEAR = r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?", r"(?:,?[ -](?P<year>(?:19|20)\d\d)(?!\d))?"
_NOT_A_TIME = r"(?!\d|[:.]\d|h\b| ?[ap]\.?m\b)"
_NAMED_DATES = [
    re.compile(rf"{_DAY}\.?[ -]?(?:of |de )?(?P<name>{_WORD})\.?{_YEAR}"),
    re.compile(rf"(?P<name>{_WORD})\.? ?{_DAY}{_NOT_A_TIME}{_YEAR}"),
    re.compile(rf"(?P<name>{_WORD})\.?{_YEAR}"),
]
_ISO_DATE = re.compile(r"(?P<year>\d{4})[-/.](?P<month>\d\d?)(?:[-/.](?P<day>\d\d?))?(?:[ t]00:00(?::00)?z?)?")
NUMERIC_DATE = re.compile(r"(?P<a>\d\d?)(?P<mark>[-/.])(?P<b>\d\d?)(?:(?P=mark)(?P<year>\d{4}|\d\d(?![/.\d])))?\.?")
_TIME = re.compile(
    r"(?P<hour>\d\d?)(?:(?P<mark>[:.h]?)(?P<minute>[0-5]\d)(?::\d\d(?:\.0+)?)?)?(?!\d)"
    rf"(?: ?(?:(?P<half>[ap])(?:\.? ?m\.?|(?<! [ap]))|(?P<unit>uhr|uur|hrs?|h)){_END})?"
)
_PHRASES: list[tuple[re.Pattern[str], Any]] = [
    (re.compile(rf"(?:{pattern}){_END}"), meaning)
    for pattern, meaning in (
        (phrases.HOLIDAYS, "holidays"),
        *((pattern, ("other", kind)) for kind, pattern in phrases.OTHER.items()),
        *((pattern, ("every", kind)) for kind, pattern in phrases.EVERY.items()),
        (phrases.WEEKEND, ("weekdays", (5, 6))),
        (phrases.WORKDAYS, ("weekdays", (0, 4))),
        (phrases.SEASON, "season"),
        ("(?:12 ?)?(?:noon|midday)", ("hours", (720, None))),
        ("(?:12 ?)?midnight", ("hours", (0, None))),
        *((f"q{n + 1}", ("dates", (300 * n + 101, 300 * n + 331))) for n in range(4)),
        (phrases.BAND, "filler"),
    )
]
_THROUGH, _FILLER = re.compile(phrases.THROUGH), re.compile(rf"(?:{phrases.FILLER}){_END}|[\s,;:/&+()\[\].*|_]")


@dataclass(frozen=True)
class _Token:
    kind: str
    """A kind of condition, or `through`, `other`, `holidays`, `no holidays`, `season`, `filler` or `unread`."""
    span: Span = (0, 0)
    text: str = ""
    has_half: bool = False
    """A time with am or pm."""
    is_bare: bool = False
    """A number that is only a time if its column or the other end of its range says so."""


def plain(text: str) -> str:
    """In lower case, without accents, and with one kind of dash."""
    # Portuguese numbers its weekdays from 2ª, which would otherwise become 2 a.m.
    text = re.sub(r"\b([2-6])\.?ª", lambda found: _PORTUGUESE[int(found[1]) - 2], text[:300])
    text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text.casefold()))
    text = re.sub(r"\bbetween (.+?) and ", r"\1 - ", " ".join(re.sub(r"[–—−‒~〜→]|-+>?|\.\.+", "-", text).split()))
    # A spreadsheet keeps 24:00 as a day in 1900.
    return re.sub(r"(?:1899-12-3[01]|1900-01-01)(?: 00:00:00)?", "24:00", text)


def parse_cell(text: str, dialect: Dialect) -> Cell:
    """The conditions in a cell. A kind of condition that comes again starts an alternative."""
    cell, conditions = Cell(), []
    tokens = []
    for token in _ranges(list(_tokens(plain(text), dialect)), dialect):
        cell.names_season |= token.kind == "season"
        cell.names_holidays |= token.kind.endswith("holidays")
        if token.kind == "unread":
            cell.unread.append(token.text)
        elif token.kind == "holidays":
            tokens.append(_Token(NEVER.kind, NEVER.spans[0]))
        elif token.kind in WHOLE:
            tokens.append(token)
    for kind, same in groupby(tokens, lambda token: token.kind):
        conditions.append(Condition(kind, tuple(token.span for token in same if token.text != "other")))
    clause: list[Condition] = []
    cell.clauses = []
    for condition in conditions:
        kinds = [each.kind for each in clause]
        if condition.kind in kinds:
            cell.clauses.append(tuple(clause))
            clause = clause[: kinds.index(condition.kind)]
        clause.append(condition)
    cell.clauses.append(tuple(clause))
    return cell


def _tokens(text: str, dialect: Dialect) -> Iterator[_Token]:
    position = 0
    while position < len(text):
        token, position = (
            _phrase(text, position, dialect) or _date(text, position, dialect) or _rest(text, position, dialect)
        )
        if token.kind != "filler":
            yield token


def _phrase(text: str, position: int, dialect: Dialect) -> tuple[_Token, int] | None:
    own_kind = "dates" if dialect.kind == "months" else dialect.kind or "hours"
    for pattern, meaning in _PHRASES:
        if found := pattern.match(text, position):
            match meaning:
                case "holidays":
                    return _Token("no holidays" if found["excepted"] else "holidays"), found.end()
                case str(kind):
                    return _Token(kind), found.end()
                case ("other", kind):
                    return _Token(kind or own_kind, text="other"), found.end()
                case ("every", kind):
                    return _Token(kind or own_kind, WHOLE[kind or own_kind]), found.end()
                case (str(kind), tuple(span)):
                    return _Token(kind, span), found.end()
    word = re.compile(_WORD).match(text, position)
    if not word or _THROUGH.fullmatch(word[0]) or _FILLER.fullmatch(word[0]):
        return None
    day = phrases.weekday_named(word[0], dialect.day_names)
    # Short names are also those of countries and states.
    if day is not None and (dialect.kind == "weekdays" or (len(word[0]) > 2 and not month_named(word[0]))):
        return _Token("weekdays", (day, day)), word.end()
    return None


def _date(text: str, position: int, dialect: Dialect) -> tuple[_Token, int] | None:
    for pattern in (_ISO_DATE, *_NAMED_DATES, NUMERIC_DATE):
        if not (found := pattern.match(text, position)):
            continue
        parts = found.groupdict()
        if "name" in parts:
            parts["month"] = month_named(found["name"])
        elif "mark" in parts:
            is_date = found["year"] or found["mark"] == "/" or (found["mark"] == "." and found[0].endswith("."))
            if not (is_date or dialect.kind == "dates"):
                continue
            if not dialect.date_order:
                return _Token("unread", text=found[0]), found.end()
            parts["day"], parts["month"] = (found["a"], found["b"])[:: 1 if dialect.date_order == "dmy" else -1]
        year, month, day = (int(parts.get(name) or 0) for name in ("year", "month", "day"))
        if 1 <= month <= 12 and day <= 31:
            first = (year + 2000 * (0 < year < 100)) * FIRST_DATED + month * 100
            return _Token("dates", (first + day, None) if day else (first + 1, first + 31)), found.end()
    return None


def _rest(text: str, position: int, dialect: Dialect) -> tuple[_Token, int]:
    if found := _THROUGH.match(text, position):
        return _Token("through"), found.end()
    if found := _FILLER.match(text, position):
        return _Token("filler"), found.end()
    if found := _TIME.match(text, position):
        hour, minute = int(found["hour"]), int(found["minute"] or 0)
        is_bare = not (found["half"] or found["unit"] or found["mark"] in (":", "h"))
        if found[0].isdigit() and dialect.kind == "months" and 1 <= int(found[0]) <= 12:
            return _Token("dates", (hour * 100 + 1, hour * 100 + 31)), found.end()
        if found["half"] and hour <= 12:
            hour = hour % 12 + 12 * (found["half"] == "p")
        if hour * 60 + minute <= DAY_MIN:
            return _Token("hours", (hour * 60 + minute, None), found[0], bool(found["half"]), is_bare), found.end()
    found = re.compile(r"\w+|.").match(text, position)
    assert found
    return _Token("unread", text=found[0]), found.end()


def _ranges(tokens: list[_Token], dialect: Dialect) -> Iterator[_Token]:
    """The tokens, with each `a through b` made one."""
    has_words = any(token.kind in ("weekdays", "dates") for token in tokens)
    while tokens:
        token, *tokens = tokens
        if len(tokens) > 1 and tokens[0].kind == "through" and tokens[1].kind == token.kind and token.kind in WHOLE:
            last, tokens = tokens[1], tokens[2:]
            start, end = token.span[0], last.span[0] if last.span[1] is None else last.span[1]
            if last.has_half and not token.has_half and 60 <= start < 780:
                # 7-11pm starts in the evening, and 11-2pm in the morning.
                start = (end - 1 - (end - 1 - start) % 720) % DAY_MIN
            if token.kind == "dates" and start < FIRST_DATED < end:
                start += (end // FIRST_DATED - (start > end % FIRST_DATED)) * FIRST_DATED
            token = _Token(
                token.kind, (start, end), token.text, is_bare=token.is_bare and last.is_bare and not has_words
            )
        yield _Token("unread", text=token.text) if token.is_bare and dialect.kind != "hours" else token
