"""Choose the rows of a list that count, and warn of any column which says that some should not."""

import re
import shlex
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios.errors import InputError, show, suggest, warn
from scenarios.readers.places.cells import is_blank, tidy
from scenarios.readers.places.columns import columns_named, find_column
from scenarios.readers.tables import Table
from scenarios.readers.tables.table import squeezed, words
from scenarios.wording import counted

_FEATURE_CLASS = ("feature class", "fclass", "feature cl", "generic category")
_FEATURE_CODE = ("feature code", "fcode", "feature co")
_NOT_A_SETTLEMENT = r"(?i)(?!PPL|STLMT).+|PPL(X|H|Q|W|CH)"
"""GeoNames's codes for other features, for a part of a town, and for a town that is gone."""

_STATUS = re.compile(
    r"\b(status|statut|stato|etat|situac\w+|zustand|active|actif|ativo|activo|aktiv|enabled|operational|on ?air"
    r"|in (service|use|betrieb)|en service|lifecycle)\b"
)
_END_DATE = re.compile(r"\b(end|ends|expir\w+|until|valid to|fin|ende|bis|validade|decommission\w*|closed|removed)\b")


class Condition(NamedTuple):
    """One `--where COLUMN=VALUE`, or `COLUMN!=VALUE`."""

    column: str
    value: str
    equal: bool = True

    def fits(self, table: Table) -> NDArray[np.bool_]:
        """The rows that have the value, in any case. None has, where the table lacks the column."""
        if not (column := table.find(self.column)):
            return np.zeros(len(table), dtype=bool)
        cells, wanted = table.text(column), tidy(self.value).casefold()
        return cells.isin([text for text in cells.unique() if tidy(text).casefold() == wanted]).to_numpy()


def choices(tally: Counter[str]) -> str:
    """The commonest values of a column, each with its rows."""
    common = ", ".join(f"{show(name)} ({counted(rows, 'row')})" for name, rows in tally.most_common(12))
    return common + ", …" * (len(tally) > 12)


def chosen_rows(table: Table, where: Sequence[Condition]) -> tuple[NDArray[np.intp], set[Condition]]:
    """The rows that count, and the conditions that apply, which are those whose value some row has.

    Values of one column are alternatives. Unless its classes are chosen so, a gazetteer keeps only its settlements.
    """
    kept, allowed = np.ones(len(table), dtype=bool), dict[str, NDArray[np.bool_]]()
    applied = {condition: fits for condition in where if (fits := condition.fits(table)).any()}
    for condition, fits in applied.items():
        if condition.equal:
            allowed[squeezed(condition.column)] = allowed.get(squeezed(condition.column), False) | fits
        else:
            kept &= ~fits
    kept = np.logical_and.reduce([kept, *allowed.values()])
    if applied and not kept.any():
        raise InputError(f"{table.path}: no row meets every --where. Leave one out.")
    settled = {table.find(condition.column) for condition in applied}
    classes = list(columns_named(table.columns, (*_FEATURE_CLASS, *_FEATURE_CODE)))
    if settled.isdisjoint(classes):
        for column in classes:
            kept = _settlements(table, column, kept)
    return np.flatnonzero(kept), set(applied)


def _settlements(table: Table, column: str, kept: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """A gazetteer also lists reefs, and the parishes and the country that count the same people again."""
    cells = table.text(column)
    if find_column([column], _FEATURE_CODE):
        other = cells.map({text: bool(re.fullmatch(_NOT_A_SETTLEMENT, text)) for text in cells.unique()})
    else:
        other = ~cells.str.fullmatch("p|populated place|city|town|village|hamlet|national_capital|", case=False)
    left_out = kept & other.to_numpy(dtype=bool)
    if not (kept & ~left_out).any():
        return kept
    if left_out.any():
        tally = Counter(cells[left_out])
        warn(
            f"{table.path}: only settlements are kept, so that nobody counts twice. Left out, by {show(column)}: "
            f"{choices(tally)}. To choose others, add {where_flag(column, '=', tally.most_common(1)[0][0])}."
        )
    return kept & ~left_out


def check_applied(where: Sequence[Condition], applied: set[Condition], tables: Sequence[Table]) -> None:
    """Refuse a condition that no list has the column or the value for."""
    for condition in (each for each in where if each not in applied):
        for table in tables:
            if column := table.find(condition.column):
                raise InputError(
                    f"{table.path}: no row has {show(condition.value)} under {show(column)}, as --where asks. "
                    f"Choose from {choices(Counter(table.text(column)))}."
                )
        hint = suggest(condition.column, [column for table in tables for column in table.columns])
        raise InputError(f"--where names the column {show(condition.column)}, which no list has. {hint}")


def warn_of_doubtful_rows(table: Table, meanings: Mapping[str, str], settled: Sequence[str], year: int) -> None:
    """Warn of each column, but for those `settled`, by which some rows may be other than they are taken for.

    `meanings` has, for each thing that a row may be, a pattern for the cells that say so.
    """
    for column in (name for name in table.columns if squeezed(name) not in map(squeezed, settled)):
        if doubt := next(_doubts(table, column, meanings, year), None):
            warn(f"{table.path}: all rows are used, but by {show(column)} {doubt}")


def _doubts(table: Table, column: str, meanings: Mapping[str, str], year: int) -> Iterator[str]:
    name = words(column[:100])
    # Arrow counts a national list's values at once, where Python would take seconds.
    counts = table.cells(column).value_counts()
    if _END_DATE.search(name):
        ends = {text: re.search(r"(?<!\w)(?:19[89]|20\d)\d(?=\d{4}$|\b)", text) for text in counts.field(0).to_pylist()}
        if past := [text for text, found in ends.items() if found and int(found[0]) < year]:
            yield f"some have ended, as on {show(past[0])}. Take out those that are gone."
    if len(counts) > 50:
        return
    tally = Counter(dict(zip(*(part.to_pylist() for part in counts.flatten()), strict=True)))
    kinds = Counter({text: rows for text, rows in tally.items() if not is_blank(text)})
    for meaning, pattern in meanings.items():
        doubtful = [text for text in kinds if re.fullmatch(pattern, words(text[:100]))]
        if doubtful and len(tally) > 1:
            yield (
                f"those with {show(doubtful[0])} may {meaning}. It has {choices(kinds)}. "
                f"To leave such rows out, add {where_flag(column, '!=', doubtful[0])}."
            )
    if _STATUS.search(name) and len({words(text) for text in kinds}) > 1:
        yield f"they differ: {choices(kinds)}. To choose, add {where_flag(column, '=', kinds.most_common(1)[0][0])}."


def where_flag(column: str, sign: str, value: str) -> str:
    """The flag as it is typed in a shell."""
    return f"--where {shlex.quote(tidy(f'{column[:60]}{sign}{value[:60]}'))}"
