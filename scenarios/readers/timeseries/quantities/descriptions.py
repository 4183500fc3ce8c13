"""Where a file may say what a column is measured in."""

import re

from scenarios.readers.tables.table import words
from scenarios.readers.timeseries.quantities.units import price_unit_in
from scenarios.readers.timeseries.window import Window


def descriptions(window: Window, column: str) -> list[list[str]]:
    """Texts that may give a column's unit or currency, in groups from the nearest to the furthest."""
    table, metadata = window.source.table, window.source.metadata
    beside = [
        cell
        for name, sample in table.sample.items()
        if re.search(r"\bunit|\buom\b|currenc|einheit|wahrung|devise|moneda|valuta|measure", words(name))
        or (table.was_wide and any(map(price_unit_in, set(sample))))
        if name != column
        for cell in table.cells(name).take(window.rows).unique().to_pylist()[:20]
    ]
    within = {re.sub(r"[-+\d.,]", "", cell) for cell in table.cells(column).take(window.rows[:500]).to_pylist()}
    return [[metadata.about(table, column)], sorted(within), beside, metadata.lines]
