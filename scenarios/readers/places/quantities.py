"""Read a list's optional figures, such as a height, under any usual name and in any stated unit."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa

from scenarios.errors import InputError, show, warn
from scenarios.geo import Floats
from scenarios.readers.places.cells import is_blank
from scenarios.readers.places.read import refuse
from scenarios.readers.tables import Table
from scenarios.readers.tables.reshape import select
from scenarios.readers.tables.table import squeezed, words

Conversion = float | Callable[[Floats], Floats]
"""To the quantity's own unit: a factor, or a function."""

_BEFORE = r"(?:tx|transmit(?:ter|ting)?|dl|downlink|cent(?:er|re)|carrier|channel|max(?:imum)?|total?|sector\d?|cell)*"
_AFTER = r"(?:agl|aboveground(?:level)?|tx|dl|downlink|max|total|(?:from)?(?:true)?north|true|census|est|\d)*"
_OTHER_FIGURE = re.compile(
    r"\b(rx|receive\w*|up ?link|ul|units?|uom|type|code|class|id|source|date|year|density|per|change|growth|rank"
    r"|backup|consumption|load|supply|battery|generator|grid|mains|error|accuracy|status)\b"
)
_ABOVE_SEA = re.compile(r"\b(a ?m? ?s ?l|m ?a? ?s ?l|sea|nn|nhn|aod|haat|slm|npm|msnm)\b")
_SCALE = re.compile(
    r"(?i)(?:(?<![a-z])x ?)?(?<!\d)(?:(?:1?0?(?:[,.'’\s]?000)+|100(?='?s))(?:['’]?s\b)?|(?:10\^|1e)(?P<power>\d))(?!\d)"
)
_SCALES = {2: " hundreds ", 3: " thousands ", 4: " ten thousands ", 6: " millions "}
_NUMBER_AND_UNIT = re.compile(r"(.*?\d\.?) ?([^\d.,\s]\D*2?)?")


@dataclass(frozen=True)
class Quantity:
    """A figure that a list may give."""

    key: str
    """The column name that messages suggest, which ends in the unit that values are converted to."""
    names: tuple[str, ...]
    """Patterns for its column's name, in lower case and without spaces. Earlier ones win."""
    limits: tuple[float, float]
    units: Mapping[str, Conversion] = field(default_factory=dict)
    """The first is its own."""
    bare_units: tuple[str, ...] = ()
    """Where no unit is stated, the first of these that puts the median within the limits is taken."""
    stem: str | None = None
    """A pattern that shows the quantity within a longer name."""
    hint: str | None = None
    """Likewise, but too weak to read a column by. The user is told that it is not read."""
    respell: Callable[[str], str] | None = None
    """Turns a cell's usual words into a number, or into nothing."""
    is_count: bool = False
    zero_is_missing: bool = False
    likely: tuple[float, float] | None = None
    """Where units overlap, numbers with none must all lie within this, and even then the user is told."""
    usual: tuple[float, float] | None = None
    """If the median of numbers with no unit lies outside this, the user is told that another unit is likely."""

    @cached_property
    def conversions(self) -> dict[str, Conversion]:
        """`units`, in lower case and without spaces."""
        return {squeezed(unit): conversion for unit, conversion in self.units.items()}

    def columns(self, table: Table) -> list[list[str]]:
        """The columns that have one of its names, grouped by name."""
        unit = "|".join(self.conversions)
        patterns = (re.compile(f"{_BEFORE}(?:{name}){_AFTER}(?:(?:in|en)?(?:{unit}))?{_AFTER}") for name in self.names)
        plain = {column: squeezed(self._spelled(column)) for column in table.columns if "%" not in column}
        groups = ([column for column, name in plain.items() if pattern.fullmatch(name)] for pattern in patterns)
        return [group for group in groups if group]

    def unit_in(self, name: str) -> str:
        """The unit that a column's name or caption states, or "" if none."""
        unit = "|".join(sorted(self.conversions, key=len, reverse=True))
        whole = f"{_BEFORE}(?:{'|'.join(self.names)}|){_AFTER}(?:(?:in|en)?({unit}))?{_AFTER}"
        if found := re.fullmatch(whole, squeezed(self._spelled(name))):
            return found[1] or ""
        return next((word for word in words(self._spelled(name)).split() if word in self.conversions), "")

    def _spelled(self, name: str) -> str:
        """The name, in which the scale of a count is a word: `('000)`, `x 1,000` and `10^3` are `thousands`."""

        def scale(found: re.Match[str]) -> str:
            return _SCALES.get(int(found["power"] or found[0].count("0")), " scaled ")

        return _SCALE.sub(scale, name[:100].replace("³", "^3").replace("⁶", "^6")) if self.is_count else name[:100]

    def convert(self, numbers: Floats, unit: str) -> Floats:
        """Numbers in `unit`, in the quantity's own."""
        conversion = self.conversions.get(squeezed(unit), np.nan) if unit else 1.0
        with np.errstate(all="ignore"):
            return conversion(numbers) if callable(conversion) else numbers * conversion


@dataclass(frozen=True)
class Reading:
    """A quantity in each row of a table."""

    values: Floats
    """NaN where the row gives none."""
    units: np.ndarray
    """As each row states it, or "" where it does not."""
    columns: list[str]
    """Those that gave a value."""


def read_quantity(table: Table, quantity: Quantity) -> Reading:
    """Each row's value, from the first of the quantity's columns in which the row has one."""
    reading = Reading(np.full(len(table), np.nan), np.full(len(table), "", dtype=object), [])
    for group in quantity.columns(table) or _column_by_stem(table, quantity):
        table.find(group[0])  # Refuses two columns of one name that differ.
        # Of several censuses, the latest.
        for column in sorted(group, key=lambda name: re.findall(r"(?:19|20)\d\d", name), reverse=True):
            if len(rows := np.flatnonzero(np.isnan(reading.values))):
                reading.values[rows], reading.units[rows] = _read_column(select(table, rows), column, quantity)
                reading.columns.extend([column] * bool(np.isfinite(reading.values[rows]).any()))
            elif column != reading.columns[0] and reading.columns[0] in group:
                warn(f"{table.path}: {show(reading.columns[0])} is read, and not {show(column)}. Keep the right one.")
    return reading


def side_column(table: Table, column: str, quantity: Quantity, ending: str) -> list[str] | None:
    """The cells of a column such as `power_unit`, which describes `column`."""
    name = f"(?:{'|'.join((re.escape(squeezed(column)), *quantity.names))})"
    for other in table.columns:
        if re.fullmatch(f"{_BEFORE}{name}(?:{ending})|(?:{ending})(?:of)?{name}", squeezed(other[:100])):
            return list(table.text(other))
    return None


def _unnamed_unit_column(table: Table, column: str, quantity: Quantity) -> list[str] | None:
    """The cells of a column called only `unit`, if they are units of the quantity and `column` states none."""
    if quantity.unit_in(column):
        return None
    after = table.columns.index(column)
    for other in (*table.columns[after:], *table.columns[:after]):
        if re.fullmatch(r"(units?|uom)\d?", squeezed(other[:100])):
            units = {_unit(text) for text in table.text(other).unique() if not is_blank(text)}
            if units and units <= quantity.conversions.keys():
                return list(table.text(other))
    return None


def _column_by_stem(table: Table, quantity: Quantity) -> list[list[str]]:
    """The only column of numbers that has the quantity's stem among other words. Either way the user is told."""
    alike = [
        column
        for column in table.columns
        if quantity.stem
        and re.search(quantity.stem, name := words(column))
        and not _OTHER_FIGURE.search(name)
        and any(cell[:1].isdigit() for cell in table.text(column))
    ]
    if not alike:
        for column in (name for name in table.columns if quantity.hint and re.search(quantity.hint, words(name))):
            if "%" not in column and any(cell[:1].isdigit() for cell in table.sample[column]):
                warn(f"{table.path}: {show(column)} is not read. If it holds {quantity.key}, give it that name.")
        return []
    column = alike[0]
    unclear = "/" in column or (re.search(r"[(\[]", column) and not quantity.unit_in(column))
    if len(alike) > 1 or unclear or _ABOVE_SEA.search(words(column)):
        warn(f"{table.path}: {show(column)} is not read. If it holds {quantity.key}, give it that name.")
        return []
    warn(f"{table.path}: {show(column)} is taken for {quantity.key}. If it is not that, remove the column.")
    return [[column]]


def _read_column(table: Table, column: str, quantity: Quantity) -> tuple[Floats, np.ndarray]:
    """The values and their stated units. A cell's own unit wins over a column of units, and that over the header's."""
    typed = table.text(column).tolist()
    codes, spellings = pd.factorize(pd.Series(typed, dtype=object))
    digits, units = np.array([_split(text, quantity) for text in spellings], dtype=object).reshape(-1, 2)[codes].T
    if beside := side_column(table, column, quantity, "units?|uom") or _unnamed_unit_column(table, column, quantity):
        units = np.where(units == "", np.array([_unit(text) for text in beside], dtype=object), units)
    caption = table.captions.get(column, "")
    units[units == ""] = quantity.unit_in(column) or quantity.unit_in(caption) or _scale_in_notes(table, quantity)
    if quantity.is_count and not any(units):
        digits = _without_thousands(digits)
    numbers = table.rebuilt((column,), table.lines, lambda _: pa.array(digits, pa.string())).numbers(column)
    given = (digits != "") & ~((numbers == 0) & quantity.zero_is_missing)
    bare_unit = _bare_unit(table, column, quantity, numbers[given & (units == "")])
    values = np.full(len(table), np.nan)
    for unit in set(units[given]):
        rows = given & (units == unit)
        values[rows] = quantity.convert(numbers[rows], unit or bare_unit)
    low, high = quantity.limits
    own = f" {next(iter(quantity.units))}" if quantity.units else ""
    way_out = f"Give a number from {low:,g} to {high:,.0f}{own}"
    way_out += f", or one with its unit ({', '.join(list(quantity.units)[:4])})" * (len(quantity.units) > 1)
    refuse(
        [
            f"{table.place(row)}: {show(column)} is {show(typed[row])}. {way_out}, or leave it empty."
            for row in np.flatnonzero(given & ~((values >= low) & (values <= high))).tolist()
        ]
    )
    return values, units


def _scale_in_notes(table: Table, quantity: Quantity) -> str:
    """The scale of a count, where a title or a footnote says `in thousands`."""
    for row in (*table.preamble, *table.footer) if quantity.is_count else ():
        for phrase in re.findall(r"(?i)(?:\b[ie]n |\(|\bunits?: ?)[^()]{1,20}", " ".join(row)[:500]):
            if quantity.conversions.get(unit := quantity.unit_in(phrase), 1) != 1:
                warn(f"{table.path}: {quantity.key} is read in {unit}, by {show(' '.join(row))}. If not, remove that.")
                return unit
    return ""


def _split(text: str, quantity: Quantity) -> tuple[str, str]:
    """A cell's number and its unit. Text that is no number comes back whole."""
    text = " ".join(text[:100].split())
    text = quantity.respell(text) if quantity.respell else text
    if is_blank(text) and not (text.startswith("-1") and quantity.limits[0] < 0):
        return "", ""
    found = _NUMBER_AND_UNIT.fullmatch(text)
    return (found[1], _unit(found[2] or "")) if found else (text, "")


def _unit(text: str) -> str:
    if text in ("'", "′", "’"):
        return "ft"
    return "percent" if "%" in text else re.sub("(agl|aboveground(level)?)$", "", squeezed(text))


def _without_thousands(digits: np.ndarray) -> np.ndarray:
    """In a column of counts, 1,301 and 1.301 are both 1301, unless another cell shows that it has fractions."""
    grouped = np.array([bool(re.fullmatch(r"[1-9]\d{0,2}([.,' ]\d{3})+", text)) for text in digits], dtype=bool)
    if any(re.search(r"[.,]\d*[1-9]", text) for text in digits[~grouped]):
        return digits
    return np.array([re.sub(r"\D", "", d) if g else d for d, g in zip(digits, grouped, strict=True)], dtype=object)


def _bare_unit(table: Table, column: str, quantity: Quantity, numbers: Floats) -> str:
    """The unit of the numbers for which none is stated."""
    numbers = numbers[np.isfinite(numbers)]
    if quantity.likely and len(numbers):
        own, *others = list(quantity.units)[:3]
        lacking = f"{table.path}: {show(column)} states no unit"
        if len(unlikely := numbers[(numbers < quantity.likely[0]) | (numbers > quantity.likely[1])]):
            raise InputError(
                f"{lacking}, and {show(unlikely[0])} is unlikely in {own}. "
                f"Put the unit in the header, as in {' or '.join(show(f'{column} ({unit})') for unit in others)}."
            )
        warn(f"{lacking}, and is read in {own}. If it is in {' or '.join(others)}, put that in the header.")
    if not len(numbers):
        return ""
    median = np.quantile(numbers, [0.5], method="higher")
    low, high = quantity.limits
    fits = [unit for unit in quantity.bare_units if low <= quantity.convert(median, unit)[0] <= high]
    if fits and fits[0] != quantity.bare_units[0]:
        warn(
            f"{table.path}: {show(column)} states no unit, and is read in {fits[0]}, to suit values such as "
            f"{show(float(median[0]))}. If that is wrong, put the unit in the header."
        )
    elif len(quantity.units) > 1 and (
        (quantity.usual and not quantity.usual[0] <= median[0] <= quantity.usual[1])
        or (quantity.is_count and median[0] < 100 and (numbers % 1).any())
    ):
        own = (*quantity.bare_units, *quantity.units)[0]
        other = next(unit for unit in quantity.units if unit != own)
        warn(
            f"{table.path}: {show(column)} states no unit, and is read in {own}, though values such as "
            f"{show(float(median[0]))} may be in {other}. Say which, as in {show(f'{column} ({other})')}."
        )
    return (*fits, *quantity.bare_units, "")[0]
