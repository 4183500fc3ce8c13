"""Lets a process that loads many scenarios from the same files parse each file once."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar

Parsed = TypeVar("Parsed")

_MOST_CACHED = 8

_enabled = ContextVar("keeping", default=False)


@contextmanager
def file_cache() -> Iterator[None]:
    """Parse each file only once within this block. Later edits are missed, so it is for short-lived processes."""
    token = _enabled.set(True)
    try:
        yield
    finally:
        _enabled.reset(token)


def read_cached(read: Callable[[Path], Parsed], path: Path) -> Parsed:
    """Read a file, or within `file_cache` reuse an earlier reading of it."""
    return _cached(read, path) if _enabled.get() else read(path)


@lru_cache(_MOST_CACHED)
def _cached(read: Callable[[Path], Any], path: Path) -> Any:
    return read(path)
