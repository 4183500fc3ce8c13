"""A planner's options as a summary stores them."""

import json
from collections.abc import Mapping
from functools import partial
from typing import Any

EXTEND = "extend"
"""The option by which a user adds rows to J-MATE's model."""


def storable(value: Any) -> Any:
    """An option's value in JSON's types. A function goes by its name."""
    if isinstance(value, list | tuple):
        return [storable(item) for item in value]
    if callable(value):
        return function_name(value)
    finite = isinstance(value, float) and abs(value) < float("inf")
    return value if finite or isinstance(value, str | int | None) else str(value)


def function_name(function: Any) -> str:
    """Never its address in memory, which would differ from run to run."""
    if isinstance(function, partial):
        return function_name(function.func)
    if " at 0x" not in (text := str(function)) and not isinstance(function, type):
        return text
    return getattr(function, "__name__", type(function).__name__)


def extension(summary: Mapping[str, Any]) -> str | None:
    """The name of the rows that a user added to a run's model. Its bound holds only for plans that meet them."""
    options = summary.get("options") or {}
    name = (json.loads(options) if isinstance(options, str) else options).get(EXTEND)
    return str(name) if name else None
