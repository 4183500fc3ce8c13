"""Lets a process that loads many scenarios from the same files parse each file once."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar

Parsed = TypeVar("Parsed")

_MOST_KEPT = 8

_keeping = ContextVar("keeping", default=False)


@contextmanager
def keeping_files() -> Iterator[None]:
    """Such blocks share what they read and miss later edits, so they are for a process that ends with its job."""
    token = _keeping.set(True)
    try:
        yield
    finally:
        _keeping.reset(token)


def parsed(read: Callable[[Path], Parsed], path: Path) -> Parsed:
    return _kept(read, path) if _keeping.get() else read(path)


@lru_cache(_MOST_KEPT)
def _kept(read: Callable[[Path], Any], path: Path) -> Any:
    return read(path)
