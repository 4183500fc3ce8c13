"""Read a table of driving times: a row for each pair of places, or a matrix with the origins down its side."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache

import numpy as np

from scenarios.errors import InputError, show, warn
from scenarios.readers.context import Context
from scenarios.readers.tables import Table, read_sheets
from scenarios.readers.tables.table import squeezed, words
from scenarios.readers.timeseries.files import find_file, named_sheets
from scenarios.schema.crews import Minutes, TimesFile
from scenarios.schema.fields import LARGEST
from scenarios.schema.ids import find_id, id_lookup
from scenarios.wording import counted, listed

MOST_PAIRS = 1_000_000

_ORIGIN = re.compile(r"\b(?:from|orig\w*|source|src|start|von|de|desde|depart)\b")
_DESTINATION = re.compile(r"\b(?:to|dest\w*|target|dst|end|nach|ziel|vers|hasta|arrivee)\b")
_TIME = re.compile(r"time|dur[ae]|dauer|zeit|temps|tiempo|\b(?:min\w*|sec\w*|hours?|hrs?)\b")
_NO_DRIVE = re.compile(r"dist|\b(?:km|miles?|met(?:er|re)s?|walk\w*|wait\w*|depart\w*|arriv\w*|start|end|stamp)\b")
_UNITS = {"seconds": r"s|se[ck]\w*", "minutes": r"m|min\w*", "hours": r"h|hrs?|hours?|std|stunden?|heures?|horas?"}
_MINUTES = {"seconds": 1 / 60, "minutes": 1.0, "hours": 60.0}
_SPELT = re.compile(r"(\d+(?:[.,]\d+)?) ?([a-z]+)")
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_LACKING = {"", "na", "nan", "null", "none"}

Namer = Callable[[str], str | None]


def read_drive_times(spec: TimesFile, places: Sequence[str], context: Context) -> Minutes:
    """The minutes between those of `places` that the table has."""
    lookup, alike = id_lookup(places), Counter(map(squeezed, places))
    loosely = {squeezed(place): place for place in places if alike[squeezed(place)] == 1 and squeezed(place)}
    named = cache(lambda typed: find_id(typed, lookup) or loosely.get(squeezed(typed)))
    expect = ("from", "to", "origin", "destination", "minutes", "duration")
    path = find_file(spec.file, context.folder)
    table = max(named_sheets(read_sheets(path, expect=expect), spec.sheet), key=len)
    of_places = sum(2 * sum(map(bool, map(named, cells))) > len(cells) for cells in table.sample.values())
    if of_places < 2 and not any(_DESTINATION.search(words(name)) for name in table.columns[1:]):
        # A matrix's header is told by its places.
        table = max(named_sheets(read_sheets(path, expect=places), spec.sheet), key=len)
    if (overfull := table.overfull()).any():
        raise InputError(
            f"{table.place(int(overfull.argmax()))}: has more cells than the header. Write decimal points."
        )
    minutes: Minutes = defaultdict(dict)
    strangers: dict[str, None] = {}
    for count, (row, ends, value) in enumerate(_pairs(table, spec, named, context)):
        if count >= MOST_PAIRS:
            raise InputError(f"{table.path}: has more than the limit of {MOST_PAIRS:,} pairs. Keep those that matter.")
        origin, destination = map(named, ends)
        if origin is None or destination is None:
            strangers.update((typed, None) for typed in ends if not named(typed))
        elif origin != destination and minutes[origin].setdefault(destination, value) != value:
            raise InputError(
                f"{table.place(row)}: has {value:g} minutes from {origin} to {destination}, but an earlier row has "
                f"{minutes[origin][destination]:g}. Keep one."
            )
    if not minutes:
        has = f"It names {listed(strangers)}, but the" if strangers else "The"
        raise InputError(
            f"{table.path}: has no time between two known places. {has} scenario's are {listed(places)}. "
            "Match their ids."
        )
    if strangers:
        warn(
            f"{table.path}: names {counted(len(strangers), 'place')} that the scenario lacks, whose times were left "
            f"out: {listed(strangers, 20)}."
        )
    pairs, possible = len({frozenset((a, b)) for a, row in minutes.items() for b in row}), math.comb(len(places), 2)
    if pairs < possible:
        context.assumptions.append(
            f"roads.times: has {pairs:,} of the {possible:,} pairs of places. The others take the straight line."
        )
    return dict(minutes)


def _pairs(table: Table, spec: TimesFile, named: Namer, context: Context) -> Iterator[tuple[int, list[str], float]]:
    """Each time in minutes, with its row and its two places as typed."""
    known = {name: sum(bool(named(cell)) for cell in table.sample[name]) for name in table.columns}

    def headed(pattern: re.Pattern[str], taken: str | None = None) -> str | None:
        found = [name for name in table.columns if name != taken and pattern.search(words(name)) and not named(name)]
        return max(found, key=known.__getitem__, default=None)

    origin = headed(_ORIGIN)
    destination = headed(_DESTINATION, origin)
    if not (origin and destination) and not any(map(named, table.columns)):
        origin, destination, *_ = [*filter(known.get, table.columns), None, None]
    if origin and destination:
        column = _time_column(table, (origin, destination))
        unit = spec.unit or _unit_in(column) or "minutes"
        context.notes.append(
            f"roads.times: {table.path}: from {show(origin)} to {show(destination)}, with {show(column)} in {unit}."
        )
        rows = zip(table.text(origin), table.text(destination), _minutes(table, column, unit), strict=True)
        yield from ((row, ends, value) for row, (*ends, value) in enumerate(rows) if value is not None)
        return
    side = max(known, key=lambda name: (not named(name), known[name]))
    unit, origins = spec.unit or _unit_in(side) or "minutes", table.text(side).tolist()
    context.notes.append(f"roads.times: {table.path}: a matrix in {unit}, from each row's place to each column's.")
    for column in filter(side.__ne__, table.columns):
        # The cells under a name that is no place's may hold anything.
        values = _minutes(table, column, unit) if named(column) else [0.0] * min(1, len(table))
        yield from ((row, [origins[row], column], value) for row, value in enumerate(values) if value is not None)


def _time_column(table: Table, ends: tuple[str, str]) -> str:
    free = [name for name in table.columns if name not in ends and not _NO_DRIVE.search(words(name))]
    found = [name for name in free if _TIME.search(words(name))] or free
    with_unit = [name for name in found if _unit_in(name)]
    if len(found) > 1 and len({_unit_in(name) for name in with_unit}) == len(with_unit) > 0:
        return with_unit[0]
    if len(found) != 1:
        raise InputError(
            f"{table.path}: does not show which column has the driving time, of {listed(table.columns, 24)}. "
            "Keep one, and call it minutes."
        )
    return found[0]


def _unit_in(text: str) -> str | None:
    return next((unit for unit, pattern in _UNITS.items() if re.search(rf"\b(?:{pattern})\b", words(text))), None)


def _minutes(table: Table, column: str, unit: str) -> list[float | None]:
    """None where the table gives no time."""
    values: list[float | None] = []
    for row, (text, number) in enumerate(zip(table.text(column), table.numbers(column).tolist(), strict=True)):
        value = (
            _spelt_minutes(text.lower(), unit) if np.isnan(number) or text[-1].isalpha() else number * _MINUTES[unit]
        )
        if value is None and squeezed(text) in _LACKING:
            values.append(None)
        elif value is None or not 0 <= value <= LARGEST:
            raise InputError(
                f"{table.place(row)}: {show(column)} is {show(text)}, but must be a time of 0 or more, such as 25 or "
                "1:05:00. Leave it empty for the straight line."
            )
        else:
            values.append(round(value, 9))
    return values


def _spelt_minutes(text: str, unit: str) -> float | None:
    """As in `1:05:00`, `1 hour 5 mins` or `3900s`. `1:05` is hours and minutes, unless the unit is seconds."""
    if clock := _CLOCK.fullmatch(text):
        minutes = 60 * int(clock[1]) + int(clock[2]) + float(clock[3] or 0) / 60
        return minutes / 60 if clock[3] is None and unit == "seconds" else minutes
    parts = [(float(number.replace(",", ".")), _unit_in(word)) for number, word in _SPELT.findall(text)]
    if not parts or _SPELT.sub("", text).strip() not in ("", "pt") or not all(each for _, each in parts):
        return None
    return sum(number * _MINUTES[str(each)] for number, each in parts)
