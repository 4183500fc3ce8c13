"""Digests of all that a result depends on, so that a changed input is never answered from old results."""

import hashlib
import io
import json
import re
from dataclasses import asdict
from types import ModuleType
from typing import Any

import cloudpickle

import hovercell
from hovercell.runs.day_settings import DaySettings
from hovercell.runs.execute import versions
from hovercell.runs.planner_specs import PlannerSpec
from hovercell.sweeps import sources
from planners.discovery import InFile, Installed
from scenarios.errors import InputError
from scenarios.scenario import Scenario
from sim.problem import Limits


def of_engine() -> str:
    """hovercell's version, with a digest of the code that plans and simulates, which changes in a checkout."""
    return f"{hovercell.__version__} ({_digest([sources.of_module(name) for name in sources.ENGINE])[:12]})"


def of_installation(engine: str) -> str:
    """The engine, with the versions of Python and of the libraries that results depend on."""
    return _digest(engine, versions())


def of_scenario(scenario: Scenario) -> str:
    """The digest of a scenario's values as read, and not of its files' names or dates."""
    return _digest(json.dumps(scenario.inline_document(), sort_keys=True, default=str))


def of_planner(planner_spec: PlannerSpec) -> str:
    """The digest of a planner's code, and of the user's modules that it imports."""
    found = planner_spec.found
    if isinstance(found, Installed):
        point = found.entry_point
        package = point.module.partition(".")[0]
        code = (sources.of_module(package), sources.user_modules([package]))
        return _digest(point.value, point.dist and point.dist.version, code)
    if isinstance(found, InFile):
        return _digest(found.name, sources.of_file(found))
    package = found.planner.__module__.partition(".")[0]
    try:
        # What is defined in a script is in the pickle, so the rest of the script may change.
        return _digest(found.planner, [] if package == "__main__" else sources.of_module(package))
    except Exception as error:
        raise InputError(
            f"{planner_spec.name} cannot be sent to another process: {error}. Give its class, or file.py:Class."
        ) from None


def of_job(
    engine: str,
    scenario: str,
    planner_spec: PlannerSpec,
    planner: str,
    files: list[str],
    limits: Limits,
    settings: DaySettings | None = None,
) -> str:
    """A plan's key, from the digests of its parts. Neither the seed nor the number of cores is one of them."""
    try:
        options = _digest(planner_spec.options)
    except Exception as error:
        raise InputError(
            f"An option of {planner_spec.name} cannot be sent to another process: {error}. "
            "Give a function that uses no open file or lock, or give it as file.py:function."
        ) from None
    who = (planner_spec.name, planner, options, [content for content in files if content])
    return _digest(
        engine, versions(), scenario, who, limits.time_limit_s, limits.gap, asdict(settings or DaySettings())
    )


def _digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=_object_digest).encode()).hexdigest()


def _object_digest(value: Any) -> str:
    if isinstance(value, bytes):
        return hashlib.sha256(value).hexdigest()
    pickler = _StablePickler(pickled := io.BytesIO())
    pickler.dump(value)
    return _digest(pickled.getvalue(), sources.user_modules(pickler.modules))


class _StablePickler(cloudpickle.Pickler):
    """Pickles an object alike in every process, and notes the modules that the pickle only refers to."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.modules: set[str] = set()

    def reducer_override(self, obj: Any) -> Any:
        name = obj.__name__ if isinstance(obj, ModuleType) else getattr(obj, "__module__", None)
        if isinstance(name, str):
            self.modules.add(name)
        reduced = super().reducer_override(obj)
        if not isinstance(obj, type) or reduced is NotImplemented:
            return reduced
        # cloudpickle gives a class from a script or a notebook a random id, which would defeat resuming.
        build, arguments, *rest = reduced
        return build, tuple(a for a in arguments if not (isinstance(a, str) and re.fullmatch("[0-9a-f]{32}", a))), *rest
