"""Find the column that holds a series, where the scenario does not name it."""

import re
from collections.abc import Callable

import numpy as np

from scenarios.errors import InputError, show
from scenarios.readers.context import Kind
from scenarios.readers.tables.table import squeezed, words
from scenarios.readers.timeseries import vocabulary
from scenarios.readers.timeseries.layout.selection import column_named, listed
from scenarios.readers.timeseries.layout.weather_columns import columns_named
from scenarios.readers.timeseries.layout.wide import VALUE
from scenarios.readers.timeseries.quantities.units import currencies_in, foreign_unit_in, output_unit_in, price_unit_in
from scenarios.readers.timeseries.source import Source

_SUN = re.compile(r"elevation|zenith|azimuth", re.IGNORECASE)
_LIGHT = re.compile(r"/ ?m\^?[2²]|irradia|radiation|\bghi\b", re.IGNORECASE)


def value_column(source: Source, typed: str | None, key: str, kind: Kind, currency: list[str]) -> str:
    """The column that `typed` names, or else the only one that fits the series under `key`."""
    table = source.table
    if table.was_wide:
        return VALUE
    if typed is not None:
        return column_named(table, typed, "column")
    numeric = source.numeric_columns
    columns = [name for name in numeric if not _is_identifier(source, name)] or numeric

    def narrowed(fits: Callable[[str], object]) -> list[str]:
        return [name for name in columns if fits(source.metadata.about(table, name))]

    if kind == "price":
        columns = narrowed(lambda text: not _is_volume(text))
        priced = narrowed(
            lambda text: price_unit_in(text) or vocabulary.PRICE.search(words(text)) or currencies_in(text)
        )
        # Whole numbers under a name that says nothing are too likely to be codes to win by default.
        rest = narrowed(lambda text: not output_unit_in(text))
        fractions = any(not cell.isdigit() for name in rest for cell in table.sample[name] if cell)
        columns = priced or (rest if fractions else columns)
        ours = narrowed(lambda text: not currencies_in(text) or set(currencies_in(text)) & set(currency))
        columns = ours if ours and currency else columns
    elif kind == "solar":
        is_weather = narrowed(_LIGHT.search)
        columns = narrowed(lambda text: not (_LIGHT.search(text) or _SUN.search(text) or price_unit_in(text)))
        named = narrowed(lambda text: output_unit_in(text) or vocabulary.OUTPUT.search(words(text)))
        columns = named if named or is_weather else columns
        columns = (
            narrowed(lambda text: output_unit_in(text) and vocabulary.PV_GENERATION.search(words(text))) or columns
        )
        columns = narrowed(lambda text: not re.search(r"\bdc\b", words(text))) or columns
    else:
        # A table may hold several series, each under its key's own name.
        own_name = squeezed(re.sub(r".*\.|_(?:kw|m_s)$", "", key))
        named = [name for name in columns if squeezed(re.sub(r"(?i)[(\[].*|[ _][km]?wh?$", "", name)) == own_name]
        columns = [name for name in columns if name == key] or named or columns
        if kind == "power":
            columns = narrowed(lambda text: not foreign_unit_in(text)) or columns
        elif kind == "wind":
            columns = columns_named("wind", columns) or columns
    if not columns:
        what = {"price": "prices", "solar": "panels' output"}.get(kind, "numbers")
        weather = " If it is weather, give it as solar.weather." if kind == "solar" else ""
        raise InputError(
            f"{table.path}: has no column of {what}.{weather} Set column to one of {listed(table.columns)}."
        )
    if any(not table.cells(name).equals(table.cells(columns[0])) for name in columns[1:]):
        raise InputError(
            f"{table.path}: several columns may be the one: {listed(columns)}. "
            f"Choose one by its name or the start of it, as in column = {show(columns[0], 120)}."
        )
    return columns[0]


def _is_volume(header: str) -> bool:
    """An amount of power or energy that was bid or traded, though its name may say buy or sell."""
    said = re.sub(r"\b(?:buy|sell|spot)\b", "", words(header))
    if price_unit_in(header) or currencies_in(header) or vocabulary.PRICE.search(said):
        return False
    return bool(vocabulary.VOLUME.search(said) or (output_unit_in(header) and said != words(header)))


def _is_identifier(source: Source, name: str) -> bool:
    """A code or a count of rows."""
    said = words(name)
    if not all(cell.isdigit() or not cell for cell in source.table.sample[name]) or vocabulary.PRICE.search(said):
        return False
    calendar = (
        vocabulary.YEAR,
        vocabulary.MONTH,
        vocabulary.DAY,
        vocabulary.HOUR,
        vocabulary.MINUTE,
        vocabulary.PERIOD,
    )
    if vocabulary.IDENTIFIER.search(said) or (len(said.split()) <= 2 and any(each.search(said) for each in calendar)):
        return True
    return name == "column 1" and bool((np.diff(source.table.numbers(name)) > 0).all())
