"""Find planners by name, through entry points or as `file.py:Class`."""

import hashlib
import re
import sys
import types
from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any

from scenarios.arguments import user_path
from scenarios.errors import InputError, show, suggest
from sim.problem import Planner

GROUP = "hovercell.planners"
_BUILT_IN = ("nc", "mc-nes", "bbsr", "triage", "jmate")

Factory = Callable[..., Planner]


def fold(name: str) -> str:
    """A name without case, hyphens or underscores, which is how names are matched."""
    return re.sub(r"[-_\s]", "", name).casefold()


def _factory(planner: Planner | Factory) -> Factory:
    """A planner that is already made stands for itself, and takes no options."""
    return (lambda: planner) if isinstance(planner, Planner) and not isinstance(planner, type) else planner


@dataclass(frozen=True)
class Installed:
    """A planner that a package declares as an entry point."""

    name: str
    entry_point: EntryPoint

    def load(self) -> Factory:
        """Import the planner's class."""
        return _factory(self.entry_point.load())


@dataclass(frozen=True)
class InFile:
    """A planner given as `file.py:Class`. It holds the code, so that it can go to a machine that lacks the file."""

    name: str
    path: Path
    code: bytes

    def load(self) -> Factory:
        """Run the file, once, and return the planner's class."""
        names = self.names()
        if self.name not in names:
            planners = [name for name, value in names.items() if isinstance(value, type) and hasattr(value, "plan")]
            raise InputError(f"{self.path.name} has no class {show(self.name)}. {suggest(self.name, planners)}")
        return _factory(names[self.name])

    def names(self) -> dict[str, Any]:
        """Run the file, once, and return what it defines."""
        # A name of its own, so that a file called planners.py hides nothing.
        key = "hovercell_plugin_" + hashlib.sha256(bytes(self.path) + self.code).hexdigest()[:16]
        if key not in sys.modules:
            module = sys.modules[key] = types.ModuleType(key)
            module.__file__ = str(self.path)
            if str(self.path.parent) not in sys.path:
                sys.path.append(str(self.path.parent))
            try:
                exec(compile(self.code, self.path, "exec"), vars(module))
            except BaseException:
                del sys.modules[key]
                raise
        return vars(sys.modules[key])


@dataclass(frozen=True)
class InMemory:
    """A planner given as a class or an object."""

    name: str
    planner: Planner | Factory

    def load(self) -> Factory:
        """The class, or a function that returns the object."""
        return _factory(self.planner)


PlannerSource = Installed | InFile | InMemory


def installed() -> list[Installed]:
    """The built-in planners, then the others by name. No plug-in takes a built-in name."""
    found: dict[str, Installed] = {}
    for point in sorted(entry_points(group=GROUP), key=lambda point: not point.module.startswith("planners.")):
        found.setdefault(fold(point.name), Installed(point.name, point))
    rank = {name: place for place, name in enumerate(_BUILT_IN)}
    return sorted(found.values(), key=lambda each: (rank.get(each.name, len(rank)), each.name))


def in_file(text: str, form: str) -> InFile | None:
    """What text such as `file.py:name` names, or None for other text. `form` says how to give it."""
    file, colon, name = text.rpartition(":")
    if not colon or not file.lower().endswith(".py"):
        return None
    try:
        return InFile(name, user_path(file).absolute(), user_path(file).read_bytes())
    except OSError as error:
        raise InputError(f"{file}: {error.strerror}. Give {form}.") from None


def find(planner: str | Planner | Factory) -> PlannerSource:
    """Find a planner by name, as `file.py:Class`, or as a class or an object."""
    if not isinstance(planner, str):
        if not callable(planner) and not isinstance(planner, Planner):
            raise InputError(f"{show(planner)} is no planner. Give a name, or an object with a plan method.")
        return InMemory(getattr(planner, "__name__", type(planner).__name__), planner)
    if found := in_file(planner, "the planner as path/to/file.py:Class"):
        return found
    choices = installed()
    for each in choices:
        if fold(each.name) == fold(planner):
            return each
    hint = "Repeat --planner for each." if "," in planner else suggest(planner, [each.name for each in choices])
    raise InputError(f"There is no planner {show(planner)}. {hint} One of your own is given as file.py:Class.")
