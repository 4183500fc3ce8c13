"""The stated types of a sweep's columns, which hold even where every run failed."""

from collections.abc import Iterable
from datetime import date, datetime
from typing import Any

import pyarrow as pa

from hovercell.runs.summary import FIELDS
from hovercell.sweeps.grid import label

# In a sweep's row, a summary's tables and notes are JSON text, and its list of violations is their number.
_ARROW_TYPES: dict[Any, pa.DataType] = {bool: pa.bool_(), int: pa.int64(), list: pa.int64()}
_ARROW_TYPES |= dict.fromkeys((str, dict, list[str]), pa.string())
_TYPES = FIELDS | {"first_violation": str, "runs": int}


def fields(names: Iterable[str]) -> list[pa.Field]:
    """The columns for a summary's keys. Any that is no text, flag or count is a float."""
    return [pa.field(name, _ARROW_TYPES.get(_TYPES.get(name, float), pa.float64())) for name in dict.fromkeys(names)]


def varied(values: list[Any]) -> tuple[pa.DataType, list[Any]]:
    """The type of a varied key's column, and its values in that type. Tables, lists and mixtures become text."""
    given = [value for value in values if value is not None]
    kinds = set(map(type, given))
    if kinds == {bool}:
        return pa.bool_(), values
    if kinds == {int} and max(map(abs, given)) < 2**63:
        return pa.int64(), values
    if kinds <= {int, float} and all(type(value) is float or abs(value) <= 2**53 for value in given):
        return pa.float64(), [None if value is None else float(value) for value in values]
    if all(isinstance(value, date) and getattr(value, "tzinfo", None) is None for value in given):
        return pa.timestamp("us"), [value and datetime.fromisoformat(value.isoformat()) for value in values]
    return pa.string(), [None if value is None else label(value, i) for i, value in enumerate(values)]
