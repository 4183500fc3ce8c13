"""Check what callers pass to the public API: the types of arguments, and paths."""

import inspect
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, wraps
from numbers import Integral, Real
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, TypeVar, Union, get_args, get_origin

import numpy as np

from scenarios.errors import ArgumentError, InputError, show

Function = TypeVar("Function", bound=Callable[..., Any])

# By annotation: the types that may stand for it, and its name in a message.
_KINDS: dict[Any, tuple[Any, str]] = {
    str: (str, "text"),
    int: ((int, Integral), "a whole number"),
    float: ((float, Real), "a number"),
    bool: ((Integral, np.bool_, NoneType), "True or False"),
    tuple: ((tuple, list), "a (key, value) pair"),
    os.PathLike: (os.PathLike, "a path"),
    Mapping: (Mapping, "a dict"),
    Iterable: (Iterable, "a list"),
    Sequence: (Iterable, "a list"),
    Callable: (Callable, "a function"),
}


def user_path(path: str | os.PathLike[str]) -> Path:
    """A path that a user gave, with `~` expanded. Every path, in or out, passes through here."""
    text = os.fsdecode(path)
    if "\0" in text:
        raise InputError(f"The path {show(text)} holds a null character. Remove it, or write \\ as /.")
    try:
        os.fsencode(text)
    except UnicodeEncodeError:
        # The locale cannot spell it, as under LANG=C, but names on disk are still UTF-8.
        text = os.fsdecode(text.encode("utf-8", "replace"))
    expanded = Path(os.path.expanduser(text))
    # Path drops the ./ of ./~, which a second call would then take for the home folder.
    return expanded.absolute() if os.path.expanduser(expanded) != str(expanded) else expanded


def type_checked(function: Function) -> Function:
    """Make a function, or a class's constructor, raise `ArgumentError` for an argument that belies its annotation.

    A mapping's keys and an iterable's items are checked too, but not those of a `Sequence`, which may be long.
    """
    if isinstance(function, type):
        function.__init__ = type_checked(function.__init__)  # type: ignore[misc]
        return function
    title = function.__qualname__.removesuffix(".__init__")
    parameters = inspect.signature(function).parameters

    def checked(name: str, value: Any) -> Any:
        if name not in parameters or parameters[name].annotation is inspect.Parameter.empty:
            return value
        annotation, default = parameters[name].annotation, parameters[name].default
        if isinstance(value, Iterator) and Iterable in _kinds(annotation):
            value = list(value)
        if not (fault := _fault(name, value, annotation)):
            return value
        # progress=False and options=[] plainly ask for none.
        unset = value is None or (isinstance(value, bool | list | tuple) and not value)
        if unset and default is not inspect.Parameter.empty and {Mapping, Callable} & _kinds(annotation).keys():
            return default
        raise ArgumentError(f"{title}: {fault}")

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        positional = [*map(checked, parameters, arguments), *arguments[len(parameters) :]]
        return function(*positional, **{name: checked(name, value) for name, value in keywords.items()})

    return call  # type: ignore[return-value]


@cache
def _kinds(annotation: Any) -> dict[Any, tuple[Any, ...]]:
    """Each alternative of an annotation, as its class and its type arguments."""
    alternatives = get_args(annotation) if get_origin(annotation) in (Union, UnionType) else (annotation,)
    return {get_origin(each) or each: get_args(each) for each in alternatives}


def _fault(name: str, value: Any, annotation: Any) -> str | None:
    """What is wrong with a value, if it fits none of an annotation's alternatives."""
    inner = None
    for kind, arguments in _kinds(annotation).items():
        if kind in (Any, Annotated) or not isinstance(kind, type):
            return None
        if isinstance(value, _KINDS[kind][0] if kind in _KINDS else kind) and _has_shape(value, kind, arguments):
            if not (fault := next(filter(None, _inner_faults(name, value, kind, arguments)), None)):
                return None
            inner = inner or fault
    if inner:
        return inner
    words = [_KINDS[kind][1] if kind in _KINDS else _a(kind) for kind in _kinds(annotation) if kind is not NoneType]
    wanted = " or ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
    simple = isinstance(value, str | bytes | int | float | list | tuple | dict | set)
    found = "None" if value is None else f"{show(value)}, {_a(type(value))}" if simple else _a(type(value))
    return f"{name} is {found}. Give {wanted}."


def _has_shape(value: Any, kind: type, arguments: tuple[Any, ...]) -> bool:
    if kind is tuple and arguments and ... not in arguments:
        return len(value) == len(arguments)
    if kind in (Iterable, Sequence):
        one_name = isinstance(value, str) and str in _kinds(arguments[0])
        return one_name or not (isinstance(value, str | bytes) or getattr(value, "ndim", 1) == 0)
    return True


def _inner_faults(name: str, value: Any, kind: type, arguments: tuple[Any, ...]) -> Iterator[str | None]:
    if kind is Mapping:
        yield from (_fault(f"a key of {name}", key, arguments[0]) for key in value)
    elif kind is Iterable:
        yield from (_fault(f"{name}[{i}]", item, arguments[0]) for i, item in enumerate(value))
    elif kind is tuple:
        yield from (_fault(f"{name}[{i}]", *pair) for i, pair in enumerate(zip(value, arguments, strict=False)))
    elif issubclass(kind, tuple):
        # A named tuple's ids are made text later, so only its numbers matter.
        numbers = ((field, each) for field, each in kind.__annotations__.items() if each in (int, float))
        yield from (_fault(f"{name}.{field}", getattr(value, field), each) for field, each in numbers)


def _a(kind: type) -> str:
    return f"{'an' if kind.__name__[0] in 'aeiouAEIOU' else 'a'} {kind.__name__}"
