"""A planner's options: the typed keyword arguments of its class."""

import inspect
import typing
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

from pydantic import ConfigDict, PydanticUserError, TypeAdapter, ValidationError

from planners.discovery import Factory, InFile, in_file
from scenarios.arguments import user_path
from scenarios.errors import InputError, show, suggest
from scenarios.overrides import parse_value

REQUIRED = inspect.Parameter.empty
_FUNCTION = "file.py:function"
_PLAIN_TYPES = {kind.__name__: kind for kind in (bool, int, float, str)}


class Option(NamedTuple):
    """An option's type, and its default or REQUIRED."""

    annotation: Any
    default: Any

    @property
    def kind(self) -> str:
        """Its choices, or the name of its type."""
        return " | ".join(_names(self.annotation))


@dataclass(frozen=True)
class FunctionInFile:
    """A function given as `file.py:name`. It holds the code, so that it can go to a machine that lacks the file."""

    text: str
    source: InFile

    def __call__(self, *arguments: Any) -> Any:
        return self.source.names()[self.source.name](*arguments)

    def __str__(self) -> str:
        return self.text


def _function(key: str, text: str) -> FunctionInFile:
    form = "the function as path/to/file.py:name"
    if not (source := in_file(text.strip(), form)):
        raise InputError(f"option {key} is {show(text)}. Give {form}.")
    try:
        names = source.names()
    except (Exception, SystemExit) as error:
        raise InputError(
            f"option {key}: {source.path.name} fails with {type(error).__name__}: {error}. Mend it."
        ) from None
    if not callable(names.get(source.name)):
        functions = [name for name, value in names.items() if inspect.isfunction(value)]
        raise InputError(f"{source.path.name} has no function {show(source.name)}. {suggest(source.name, functions)}")
    return FunctionInFile(text.strip(), source)


def _names(annotation: Any) -> Iterator[str]:
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is Literal:
        yield from map(str, arguments)
    elif Callable in (origin, annotation):
        yield _FUNCTION
    elif origin is typing.Annotated:
        yield from _names(arguments[0])
    elif type(None) in arguments:
        yield from (name for argument in arguments if argument is not type(None) for name in _names(argument))
    else:
        yield getattr(annotation, "__name__", str(annotation))


def declared(factory: Factory) -> dict[str, Option]:
    """A planner's options by name, from the signature of its class."""
    try:
        signature = inspect.signature(factory, eval_str=True)
    except NameError:  # An annotation names something that is imported only for type checkers.
        signature = inspect.signature(factory)
    options = {}
    for name, parameter in signature.parameters.items():
        if parameter.kind in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY):
            annotation, default = parameter.annotation, parameter.default
            if isinstance(annotation, str):
                annotation = _PLAIN_TYPES.get(annotation, parameter.empty)
            if annotation is parameter.empty:
                annotation = type(default) if isinstance(default, int | float | str) else Any
            options[name] = Option(annotation, default)
    return options


def check(planner: str, options: Mapping[str, Option], given: Mapping[str, Any]) -> dict[str, Any]:
    """The given options in their declared types. Text is read as on the command line."""
    values = {}
    for typed, value in given.items():
        name = typed if typed in options else typed.replace("-", "_").lower()
        if name not in options:
            hint = suggest(typed, options) if options else "It takes none."
            raise InputError(f"{planner} has no option {show(typed)}. {hint}")
        values[name] = _converted(f"{planner}.{name}", options[name], value)
    for name, option in options.items():
        if option.default is REQUIRED and name not in values:
            raise InputError(f"{planner} needs the option {name}. Add --option {planner}.{name}=VALUE.")
    return values


def _converted(key: str, option: Option, value: Any) -> Any:
    if option.kind == _FUNCTION and isinstance(value, str):
        return _function(key, value)
    try:
        adapter = TypeAdapter(option.annotation, config=ConfigDict(arbitrary_types_allowed=True, allow_inf_nan=False))
    except PydanticUserError:  # A model or dataclass brings its own configuration.
        adapter = TypeAdapter(option.annotation)
    readings = [value]
    if isinstance(value, str):
        with suppress(InputError):
            parsed = parse_value(value)
            readings.insert(0 if isinstance(parsed, str) or option.annotation is Any else 1, parsed)
        readings.append(value.strip().lower().replace("_", "-"))
    for reading in readings:
        try:
            return _with_user_paths(adapter.validate_python(reading))
        except ValidationError as error:
            wanted = error.errors()[0]["msg"].replace("Input should", "It should").split(", unable")[0]
    raise InputError(f"option {key} is {show(value)}. {wanted}.")


def _with_user_paths(value: Any) -> Any:
    if type(value) in (list, tuple) and any(isinstance(item, Path) for item in value):
        return type(value)(map(_with_user_paths, value))
    return user_path(value) if isinstance(value, Path) else value
