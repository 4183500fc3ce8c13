"""Find the Python files that a planner's behaviour depends on."""

import ast
import sys
from collections.abc import Iterable
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from planners.discovery import InFile, PlannerSource

ENGINE = (
    "energy",
    "radio",
    "scenarios",
    "sim",
    "planners",
    "hovercell.runs",
    "hovercell.results",
    "hovercell.sweeps.tasks",
)

_NEVER_FOLLOWED = {"__main__", "hovercell", *ENGINE, *sys.stdlib_module_names}


def sibling_modules(found: PlannerSource) -> dict[str, bytes]:
    """The modules beside a planner's file that it imports, directly or not, by their relative paths."""
    if not isinstance(found, InFile):
        return {}
    folder, unread = found.path.parent, [found.code]
    files: dict[str, bytes] = {}
    while unread:
        for name in imported(unread.pop()):
            for path in (folder / f"{name}.py", *(folder / name).rglob("*.py")):
                relative = path.relative_to(folder).as_posix()
                if relative not in files and path.is_file():
                    files[relative] = path.read_bytes()
                    unread.append(files[relative])
    return files


def of_file(found: InFile) -> list[Any]:
    """A file's code, with that of the user's modules which it imports, beside it or elsewhere."""
    files = sibling_modules(found)
    elsewhere = {name for text in (found.code, *files.values()) for name in imported(text)}
    # Whether a module beside it can be imported here depends on whether the file has been run yet.
    elsewhere -= {Path(relative).parts[0].removesuffix(".py") for relative in files}
    return [found.code, sorted(files.items()), sorted(user_modules(elsewhere).items())]


def user_modules(modules: Iterable[str]) -> dict[str, list[bytes]]:
    """The user's own code among these modules, with all of it that they import. Installed libraries are left out."""
    unread = {name.partition(".")[0] for name in modules} - _NEVER_FOLLOWED
    code: dict[str, list[bytes]] = {}
    while unread:
        name = unread.pop()
        installed = any({"site-packages", "dist-packages"} & set(place.parts) for place in _locations(name))
        code[name] = [] if installed else of_module(name)
        unread |= {other for text in code[name] for other in imported(text)} - code.keys()
    return code


def imported(code: bytes) -> set[str]:
    """The top-level modules that some code imports, other than Python's and hovercell's."""
    names: set[str] = set()
    with suppress(SyntaxError, ValueError, RecursionError):
        for node in ast.walk(ast.parse(code)):
            if isinstance(node, ast.Import):
                names.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                names.add(node.module)
    return {name.partition(".")[0] for name in names} - _NEVER_FOLLOWED


def of_module(name: str) -> list[bytes]:
    """The Python files of a module or package, with one kind of line ending."""
    paths = [path for place in _locations(name) for path in (place, *sorted(place.rglob("*.py")))]
    return [path.read_bytes().replace(b"\r\n", b"\n") for path in paths if path.is_file()]


def _locations(name: str) -> list[Path]:
    """A package's folders, or a module's file."""
    with suppress(ImportError, ValueError):
        if spec := find_spec(name):
            return [Path(place) for place in spec.submodule_search_locations or [spec.origin or ""] if place]
    return []
