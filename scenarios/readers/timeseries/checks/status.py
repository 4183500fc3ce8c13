"""Warn of a column that was not read, but may change what a row means."""

import re

from scenarios.errors import show, warn
from scenarios.readers.tables.table import words
from scenarios.readers.timeseries.layout.selection import column_named
from scenarios.readers.timeseries.window import Window

_STATUS = re.compile(r"\b(?:status|statut|state|estado|stato|zustand|etat|qual\w+|calidad|qc|flags?|valid(?:ity)?)\b")
_DOUBT = re.compile(
    r"\b(?:invalid\w*|not valid|cancel\w*|withdrawn|rejected|deleted|superseded|void|errors?|fault\w*|fail\w*|bad"
    r"|suspect|missing|no data|off ?line|frozen|iced|maintenance|ungultig|fehler\w*|annule\w*|anulad[oa])\b"
)


def check_status(window: Window, columns: list[str]) -> None:
    """Warn where a status differs among the horizon's rows of `columns`, or where any text casts doubt on one."""
    source, table = window.source, window.source.table
    if source.times.repeats in ("day", "tariff"):
        return
    chosen = [column_named(table, typed, "where") for typed in source.spec.where or {} if not table.was_wide]
    numeric, ours = source.numeric_columns, [words(column) for column in columns]
    for name in table.columns:
        said = words(name)
        # `Temp flag` is about the temperature, and a numbered flag is for its publisher's own use.
        subject = " ".join(_STATUS.sub("", said).split())
        is_status = bool(_STATUS.search(said)) and (
            subject in ("", "data", "row", "code", "reading") or any(subject in each for each in ours)
        )
        if name in (*columns, *chosen, *source.times.columns) or not (is_status or name not in numeric):
            continue
        if _STATUS.search(said) and not is_status:
            continue
        cells = table.cells(name).take(window.rows)
        values = [count["values"] for count in sorted(cells.value_counts().to_pylist(), key=lambda c: c["counts"])]
        odd = [value for value in values[:1000] if _DOUBT.search(words(value[:200]))]
        if odd := odd or (values if is_status and len(values) > 1 else []):
            index = cells.index(odd[0]).as_py()
            warn(
                f"{table.place(window.rows[index])}: {show(name)} is {show(odd[0])} for {window.when(index)}, but the "
                "row was used like any other. Correct it, or say which rows hold, as in "
                f"where = {{ {show(name)} = [{', '.join(map(show, values[::-1][:6]))}] }}."
            )
