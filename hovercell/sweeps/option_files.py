"""Files that a planner's options name. One that it reads is an input; one that it writes, such as a log, is not."""

import hashlib
import os
import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from hovercell.sweeps import sources
from planners.discovery import InFile

_written: dict[str, bool] = {}


def named(options: Mapping[str, Any]) -> list[str]:
    """Those values of a planner's options that could be paths, including those in lists."""
    values = [item for value in options.values() for item in (value if isinstance(value, list | tuple) else [value])]
    return [str(value) for value in values if isinstance(value, str | Path) or _code_file(str(value))]


def _code_file(text: str) -> str | None:
    """The file of a value such as `fair.py:fair`."""
    found = re.fullmatch(r"(.+\.py):[\w.]+", text.strip(), re.IGNORECASE)
    return os.path.expanduser(found[1]) if found else None


def content(path: str) -> str:
    """A file's digest; empty where there is no such file. That of `file.py:name` covers what the file imports."""
    with suppress(OSError, ValueError):
        if file_name := _code_file(path):
            code = sources.of_file(InFile("", Path(file_name).absolute(), Path(file_name).read_bytes()))
            return hashlib.sha256(repr(code).encode()).hexdigest()
        if os.path.isfile(path):
            with open(path, "rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    return ""


@contextmanager
def recording_writes(paths: list[str]) -> Iterator[list[str]]:
    """Yields a list that, once the block ends, holds those of `paths` that this process opened to write."""
    if paths:
        _add_audit_hook()
    _written.update((os.path.abspath(path), False) for path in paths)
    written: list[str] = []
    try:
        yield written
        written += [path for path in paths if _written[os.path.abspath(path)]]
    finally:
        _written.clear()


@cache
def _add_audit_hook() -> None:
    # A file's date could not tell the planner's writing from the user's editing during the run.
    def on_event(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and not isinstance(arguments[0], int) and arguments[2] & (os.O_WRONLY | os.O_RDWR):
            path = os.path.abspath(os.fsdecode(arguments[0]))
            if path in _written:
                _written[path] = True

    sys.addaudithook(on_event)
