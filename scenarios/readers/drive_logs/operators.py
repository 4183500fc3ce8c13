"""Tell the operators in a log apart."""

import re

import numpy as np
import pandas as pd

from scenarios.errors import InputError, show, warn
from scenarios.readers.drive_logs.columns import LogColumns
from scenarios.readers.places.cells import is_blank, tidy
from scenarios.readers.tables import Table


def read_operators(table: Table, columns: LogColumns) -> dict[str, pd.Categorical]:
    """Each row's `operator_name` and `operator_code`, empty where the log does not say."""

    def read(column: str | None) -> pd.Categorical:
        if column is None:
            return pd.Categorical.from_codes(np.zeros(len(table), np.int8), pd.Index([""], dtype=str))
        codes, texts = pd.factorize(table.text(column))
        kept, labels = pd.factorize(pd.Index([_label(text) for text in texts.tolist()], dtype=str))
        return pd.Categorical.from_codes(kept[codes], labels)

    return {"operator_name": read(columns.operator_name), "operator_code": read(columns.operator_code)}


def _label(text: str) -> str:
    """A phone between two cells may log its operator as zeros."""
    return "" if is_blank(text) or not tidy(text).strip("0") else tidy(text)


def label_operators(rows: pd.DataFrame) -> pd.Series:
    """One label for each network, however its name is spelt: rows that share a code or a name share the label."""
    pairs = rows.groupby(["operator_name", "operator_code"], observed=True)
    sizes = pairs.size()
    by_code: dict[str, str] = {}
    by_name: dict[str, str] = {}
    labels = {}
    # Named pairs go first, so that a bare code finds its name.
    for name, code in sorted(sizes.index, key=lambda pair: (not pair[0], -sizes[pair])):
        label = labels[name, code] = by_code.get(code) or by_name.get(_plain(name)) or name or code
        if code:
            by_code.setdefault(code, label)
        if name:
            by_name.setdefault(_plain(name), label)
    return pd.Series(pd.Categorical([labels[pair] for pair in sizes.index])[pairs.ngroup().to_numpy()], rows.index)


def of_operator(rows: pd.DataFrame, wanted: str, source: str) -> np.ndarray:
    """Which rows belong to the operator with this name or code."""
    named = np.zeros(len(rows), dtype=bool)
    for column in (rows.operator_name, rows.operator_code):
        named |= column.isin([text for text in column.cat.categories if text and _plain(text) == _plain(wanted)])
    if not named.any():
        known = _tally(rows.operator)
        way_out = f"Choose from {known}." if known else "No row names its operator, so leave --operator out."
        raise InputError(f"{source}: no row is from the operator {show(wanted)}. {way_out}")
    return rows.operator.isin(rows.operator[named].unique()).to_numpy()


def warn_of_several(operators: pd.Series, source: str) -> None:
    """Warn if the rows come from more than one operator."""
    if operators[operators != ""].nunique() > 1:
        warn(
            f"{source}: holds several operators: {_tally(operators)}. Their masts are kept apart, but planned as "
            "one network. Choose one with --operator."
        )


def _tally(operators: pd.Series) -> str:
    counts = operators[operators != ""].value_counts()
    return ", ".join(f"{show(name)} ({rows:,} rows)" for name, rows in counts[counts > 0].head(8).items())


def _plain(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())
