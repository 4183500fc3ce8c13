"""Find the columns of a tariff that say when each row holds, and read them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from scenarios.errors import InputError, show
from scenarios.readers.tables import Table
from scenarios.readers.tables.table import words
from scenarios.readers.timeseries import vocabulary
from scenarios.readers.timeseries.quantities.units import currencies_in, output_unit_in, price_unit_in
from scenarios.readers.timeseries.tariffs import phrases
from scenarios.readers.timeseries.tariffs.conditions import NUMERIC_DATE, Cell, Dialect, parse_cell, plain

_NUMBER = re.compile(r"\W{0,2}\d+(?:[.,]\d+)? ?(?:[^\w\s]|[cp]|ct|\S*/.*)?")
_YES, _NO = {"x", "y", "yes", "true", "1", "ja", "oui", "si", "✓"}, {"", "-", "n", "no", "false", "0", "nein", "non"}
_ISO_WEEKDAYS = {"1-5": "Mon-Fri", "1-6": "Mon-Sat", "1-7": "Mon-Sun", "6-7": "Sat-Sun", "6": "Sat", "7": "Sun"}
_EXAMPLES = {
    "weekdays": "days like Mon-Fri, Sat, Sun or weekends",
    "dates": "months like Jun-Sep, or dates like 1 Jun - 30 Sep",
    "hours": "hours like 07:00-23:00, 7am-11pm or all day",
}


@dataclass(frozen=True)
class Qualifier:
    """A column, or a pair of columns for starts and ends, that limits when rows hold."""

    names: tuple[str, ...]
    texts: list[str]
    """For each row."""
    cells: dict[str, Cell]
    """For each text."""
    kind: str | None
    """What its name says that it is about."""

    @property
    def kinds(self) -> set[str]:
        """The kinds of condition that it sets."""
        return {kind for cell in self.cells.values() if not cell.unread for kind in cell.kinds}

    @property
    def is_read(self) -> bool:
        """Whether it is about time, by its name or by most of its cells."""
        filled = [cell for text, cell in self.cells.items() if text]
        clear = [cell for cell in filled if not cell.unread]
        if self.kind in ("weekdays", "months", "seasons"):
            return bool(filled)
        says_when = any(cell.kinds or cell.names_season or cell.names_holidays for cell in clear)
        is_note = self.kind is None and phrases.OF_LABELS.search(words(self.names[0]))
        return says_when and len(clear) >= len(filled) * (1 if is_note else 0.5)


def without_unit(name: str) -> str:
    """A column's name, less any unit of price or power."""
    return re.sub(
        r"(?i)[(\[][^)\]]*(?:wh|kw|[$€£])[^)\]]*[)\]]|\S*/ ?[km]wh\b|\b(?:preis|prix|precio)\b", "", name
    ).strip()


def header_conditions(name: str) -> Cell | None:
    """The days or months in the name of a column, such as `Weekend (p/kWh)`, if that is all that it says."""
    text = without_unit(name)
    cell = _parse_column([text], None, None)[text]
    return cell if cell.kinds and not cell.unread and "hours" not in cell.kinds else None


def is_numeric(cells: Sequence[str]) -> bool:
    """Whether most of the cells that have anything are numbers."""
    filled = [cell for cell in cells if cell]
    return sum(bool(_NUMBER.fullmatch(cell[:40])) for cell in filled) > len(filled) / 2


def find_qualifiers(table: Table, names: Sequence[str], date_order: str | None) -> list[Qualifier]:
    """Those of the named columns that say when, with starts joined to their ends."""
    found, flags, under_days = [], {}, {}
    for name in names:
        cells, kind = table.cells(name).to_pylist(), _kind_named(name)
        if header_conditions(name) and {cell.casefold() for cell in cells} <= _YES | _NO:
            flags[name] = cells
        elif header_conditions(name) and _qualifier((name,), cells, None, None).kinds == {"hours"}:
            under_days[name] = cells
        elif not is_numeric(cells) or (kind and not _are_amounts(name, cells, kind)):
            found.append(_qualifier((name,), _spelt_out(cells, kind), kind, date_order))
    found = _paired([each for each in found if each.is_read or _has_undecided_dates(each)], date_order)
    if flags:
        otherwise = "other days" if len(flags) == 1 else "holidays"
        texts = [
            ", ".join(n for n in flags if flags[n][row].casefold() in _YES) or otherwise for row in range(len(table))
        ]
        found.append(_qualifier(tuple(flags), texts, "weekdays", None))
    if under_days:
        texts = [
            " ".join(
                f"{name} {cells[row]}"
                for name, cells in under_days.items()
                if cells[row].casefold() not in _NO | {"n/a", "none", "–"}
            )
            for row in range(len(table))
        ]
        found.append(_qualifier(tuple(under_days), texts, None, date_order))
    return found


def check_readable(table: Table, qualifiers: Sequence[Qualifier]) -> list[Qualifier]:
    """Refuse a cell that cannot be read. A season's name is only a label where another column gives its months."""
    has_dates = any("dates" in each.kinds for each in qualifiers if each.kind != "seasons")
    qualifiers = [each for each in qualifiers if not (has_dates and each.kind == "seasons")]
    for qualifier in qualifiers:
        name = qualifier.names[0]
        for row, text in enumerate(qualifier.texts):
            cell = qualifier.cells[text]
            typed = f"{table.place(row)}: {show(text)} in {show(name)}"
            choose = f"where = {{ {show(name)} = {show(text)} }}"
            if any(map(NUMERIC_DATE.fullmatch, cell.unread)):
                raise InputError(f'{typed} may have the day or the month first. Add date_order = "dmy" or "mdy".')
            is_season = cell.names_season or (qualifier.kind == "seasons" and text)
            is_numbered = qualifier.kind == "seasons" and text.isdigit()
            if is_numbered or (is_season and not has_dates and "dates" not in cell.kinds):
                raise InputError(
                    f"{typed} is a season, and tariffs differ on when it is. Add a column of months, such as Jun-Sep, "
                    f"or use one season's rows with {choose}."
                )
            if cell.unread or (
                text and qualifier.kind in ("weekdays", "months") and not (cell.kinds or cell.names_season)
            ):
                kind = {"months": "dates", "seasons": "dates"}.get(qualifier.kind or "", qualifier.kind)
                kinds = [kind] if kind else sorted(qualifier.kinds) or list(_EXAMPLES)
                way_out = (
                    f", or use only such rows with {choose}" if len(qualifier.names) == 1 and kinds != ["hours"] else ""
                )
                raise InputError(
                    f"{typed} cannot be read. Write {' and '.join(_EXAMPLES[each] for each in kinds)}{way_out}."
                )
    return list(qualifiers)


def _kind_named(name: str) -> str | None:
    """What a column's name says that it is about. A price or an amount is about none, whatever else it says."""
    said = words(re.sub(r"[(\[].*", "", name))
    is_amount = price_unit_in(name) or currencies_in(name) or output_unit_in(name) or "ahead" in said
    if is_amount or re.search(r"\b(?:price|rate|cost|preis)\b", said) or len(said.split()) > 4:
        return None
    if re.search(r"\b(?:time|hour)s? of\b|tageszeit", said):
        return "hours"
    for kind, pattern in (
        ("months", phrases.OF_MONTHS),
        ("weekdays", phrases.OF_DAYS),
        ("seasons", phrases.OF_SEASONS),
    ):
        if pattern.search(said):
            return kind
    if re.search(r"date|datum", said) or phrases.OF_VALIDITY.search(said):
        return "dates"
    hours = (vocabulary.HOUR, vocabulary.START, vocabulary.END, re.compile(r"time|zeit|horario"))
    return "hours" if any(pattern.search(said) for pattern in hours) else None


def _are_amounts(name: str, cells: list[str], kind: str) -> bool:
    """Numbers under a name such as `Weekday` or `Day`, which are its prices and not its days."""
    if kind != "weekdays":
        return False
    fractions = any(re.search(r"[.,]\d*[1-9]", cell) for cell in cells)
    return fractions or bool(header_conditions(name) and any(len(cell) > 1 for cell in cells))


def _spelt_out(cells: list[str], kind: str | None) -> list[str]:
    """Cells in which numbers stand for days, or for a spreadsheet's fractions of a day, in the usual words."""
    filled = {cell.replace(" ", "") for cell in cells if cell}
    # Sunday is 0, 1, 6 or 7 in various programs, but only ISO 8601's numbers give ranges such as these.
    if kind == "weekdays" and filled <= set(_ISO_WEEKDAYS) and any("-" in cell for cell in filled):
        return [_ISO_WEEKDAYS.get(cell.replace(" ", ""), "") for cell in cells]
    if (
        kind == "hours"
        and all(re.fullmatch(r"0(?:[.,]\d+)?|1", c) for c in filled)
        and max(map(len, filled), default=0) > 3
    ):
        return [cell and "{}:{:02}".format(*divmod(round(float(cell.replace(",", ".")) * 1440), 60)) for cell in cells]
    return [re.sub(r"^(\d\d?)[.,]0$", r"\1", cell) if cell != "-" else "" for cell in cells]


def _qualifier(names: tuple[str, ...], texts: list[str], kind: str | None, date_order: str | None) -> Qualifier:
    return Qualifier(names, texts, _parse_column(list(dict.fromkeys(texts)), kind, date_order), kind)


def _parse_column(texts: list[str], kind: str | None, date_order: str | None) -> dict[str, Cell]:
    """In the language that leaves least unread. English comes first."""
    kind = "months" if kind == "seasons" else kind
    dates = [
        found for text in texts for found in NUMERIC_DATE.finditer(re.sub(r"\d{4}-[-\d]+|\d+:[\d:]+", "", plain(text)))
    ]
    day_first, month_first = (any(int(found[part]) > 12 for found in dates) for part in "ab")
    if not date_order and day_first != month_first:
        date_order = "dmy" if day_first else "mdy"
    elif not date_order and dates and all(found["mark"] == "." or found["a"] == found["b"] for found in dates):
        date_order = "dmy"
    ranges = [found for text in texts if (found := re.match(r"([^\W\d]+)\.? ?- ?([^\W\d]+)", plain(text)))]
    best: dict[str, Cell] = {}
    for names in phrases.DAY_NAMES:
        has_days = any(None not in [phrases.weekday_named(word, names) for word in found.groups()] for found in ranges)
        dialect = Dialect(kind or ("weekdays" if has_days else None), names, date_order)
        cells = {text: parse_cell(text, dialect) for text in texts}
        if not best or _unread(cells) < _unread(best):
            best = cells
        if not any(word.isalpha() for cell in best.values() for word in cell.unread) or len(texts) > 200:
            break
    return best


def _unread(cells: dict[str, Cell]) -> int:
    return sum(len(cell.unread) for cell in cells.values())


def _has_undecided_dates(qualifier: Qualifier) -> bool:
    return bool(qualifier.kind) and any(
        NUMERIC_DATE.fullmatch(word) for cell in qualifier.cells.values() for word in cell.unread
    )


def _paired(qualifiers: list[Qualifier], date_order: str | None) -> list[Qualifier]:
    """With each column of starts and the next of the same kind, which has their ends, as one column of ranges."""
    paired: list[Qualifier] = []
    for each in qualifiers:
        for index, earlier in reversed(list(enumerate(paired))):
            if pair := _as_start_and_end(earlier, each):
                start, end = pair
                open_end = (
                    " - 2200-12-31"
                    if any(re.search(r"\d{4}\b", text) for text in start.texts) and "hours" not in start.kinds
                    else ""
                )
                texts = [
                    f"{a} - {b}" if a and b else a + open_end * bool(a) + b
                    for a, b in zip(start.texts, end.texts, strict=True)
                ]
                paired[index] = _qualifier(start.names + end.names, texts, start.kind or end.kind, date_order)
                break
        else:
            paired.append(each)
    return paired


def _as_start_and_end(one: Qualifier, other: Qualifier) -> tuple[Qualifier, Qualifier] | None:
    if len(one.names) > 1 or not (one.kinds & other.kinds or one.kind == other.kind is not None):
        return None
    is_end = [bool(vocabulary.END.search(words(each.names[0]))) for each in (one, other)]
    if is_end[0] != is_end[1] and (one.kinds & other.kinds or not one.kinds or not other.kinds):
        return (other, one) if is_end[0] else (one, other)
    lone = [
        any(
            end is None for cell in each.cells.values() for clause in cell.clauses for c in clause for _, end in c.spans
        )
        for each in (one, other)
    ]
    return (one, other) if all(lone) and one.kinds & other.kinds else None
