"""Check a scenario's raw tables against the schema, and put every fault in users' words."""

import typing
from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import BaseModel, ValidationError

from scenarios.errors import show, suggest
from scenarios.schema.series import SeriesFile
from scenarios.schema.spec import FORMAT, Spec

_TYPES = {
    "float_type": "a number",
    "int_type": "a whole number",
    "string_type": "text in quotes",
    "bool_type": "true or false",
    "tuple_type": "a list",
    "dict_type": "a table",
    "model_type": "a table",
    "finite_number": "a finite number",
}
_LIMITS = {
    "greater_than": ("gt", "above"),
    "greater_than_equal": ("ge", "at least"),
    "less_than": ("lt", "below"),
    "less_than_equal": ("le", "at most"),
}


def describe(error: ValidationError, document: dict[str, Any]) -> list[str]:
    """Reword pydantic's errors for users, a line for each fault."""
    faults = error.errors(include_url=False)
    # pydantic also calls a list too short when it is only that its entries failed.
    failed = {fault["loc"][:n] for fault in faults for n in range(len(fault["loc"]))}
    return [
        _line(fault, _dotted(fault["loc"], document))
        for fault in faults
        if not (fault["type"] == "too_short" and fault["loc"] in failed)
    ]


def _line(fault: Mapping[str, Any], key: str) -> str:
    kind, value, context = fault["type"], fault["input"], fault.get("ctx", {})
    if misplaced := _file_keys_without_a_file(fault):
        series = key.rpartition(".")[0]
        return (
            f"{series} has {' and '.join(misplaced)}, which only a series from a file takes, but names no file. "
            f"Give {series} its values as you want them, or add {series}.file."
        )
    if kind == "missing":
        tables = _tables_at(fault["loc"])
        fields = tables[0].model_fields if len(tables) == 1 else {}
        needed = " and ".join(name for name, field in fields.items() if field.is_required())
        return f"{key} is missing. Add it{f', with {needed}' if needed else ''}."
    if kind == "extra_forbidden":
        return f"{key} is not a known key. {_way_to(fault['loc'])}"
    if key == "format":
        return f"format is {show(value)}, but this hovercell reads format {FORMAT}. Upgrade it, or correct format."
    if kind in ("too_short", "too_long"):
        limit = f"at least {context['min_length']}" if kind == "too_short" else f"at most {context['max_length']}"
        return f"{key} has {len(value)} entries. Give {limit}."
    if kind == "value_error":
        return f"{key} {context['error']}" if isinstance(value, dict) else f"{key} is {show(value)}, {context['error']}"
    if kind in _LIMITS:
        name, words = _LIMITS[kind]
        wanted = "above 0" if context[name] == 1e-6 and value <= 0 else f"{words} {show(context[name])}"
        if words in ("below", "at most") and context[name] == 1:
            wanted += " (a fraction, not a percentage)"
    elif kind == "literal_error":
        wanted = context["expected"].replace("'", '"')
    else:
        wanted = _TYPES.get(kind, fault["msg"])
        if isinstance(value, str) and kind in ("float_type", "int_type"):
            wanted += ", with no quotes, unit or comma"
    return f"{key} is {show(value)}, but must be {wanted}."


def _file_keys_without_a_file(fault: Mapping[str, Any]) -> list[str]:
    """Keys such as `scale`, where they were put on a number, a list or a daily series."""
    last_two, keys = fault["loc"][-2:], SeriesFile.model_fields
    if fault["type"] == "missing" and last_two == ("<file>", "file"):
        return [key for key in fault["input"] if key in keys]
    on_daily = fault["type"] == "extra_forbidden" and last_two[0] == "<daily>"
    return [last_two[1]] if on_daily and last_two[1] in keys.keys() - {"file"} else []


def _dotted(location: tuple[int | str, ...], document: Any) -> str:
    """A fault's place as `--set` would name it, with ids in place of list positions."""
    key, node = "", document
    for part in location:
        if isinstance(part, int):
            node = node[part] if isinstance(node, list) and part < len(node) else None
            name = node.get("id", node.get("site")) if isinstance(node, dict) else None
            key += f".{name}" if isinstance(name, str | int) and str(name).strip() else f"[{part}]"
        elif isinstance(node, dict) and (part in node or part == location[-1]) and not part.startswith("<"):
            node = node.get(part)
            key += f".{part}"
    return key.lstrip(".")


def _models(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in typing.get_args(annotation):
        yield from _models(argument)


def _tables_at(location: tuple[int | str, ...]) -> list[type[BaseModel]]:
    """The kinds of table that may stand at a place. Positions in lists and tags of alternatives are passed over."""
    models: list[type[BaseModel]] = [Spec]
    for part in location:
        if fields := [model.model_fields[str(part)] for model in models if part in model.model_fields]:
            models = [inner for field in fields for inner in _models(field.annotation)]
    return models


def _way_to(location: tuple[int | str, ...]) -> str:
    """The key that an unknown one was probably meant as, in its own table or another."""
    models = _tables_at(location[:-1])
    typed = str(location[-1])
    for section, field in Spec.model_fields.items():
        if section != "sources" and any(
            typed in model.model_fields and model not in models for model in _models(field.annotation)
        ):
            return (
                f"Did you mean {section}{'.*' if section in ('sites', 'areas', 'crews', 'equipment') else ''}.{typed}?"
            )
    known = [name for model in models for name in model.model_fields]
    if typed in known:
        return "It belongs to another form of this table, so remove it or the keys beside it."
    return suggest(typed, known)
