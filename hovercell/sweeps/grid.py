"""The points of a sweep: every combination of the varied values."""

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from itertools import islice
from typing import Any

from hovercell.runs.option_text import function_name
from hovercell.runs.planner_specs import PlannerLike, PlannerSpec, resolve_planners
from hovercell.sweeps.values import MOST_POINTS, check_count, expand
from planners import discovery, options
from planners.discovery import fold
from scenarios.errors import InputError, show, suggest, warn
from scenarios.overrides import parse_value, plain
from scenarios.schema.spec import Spec

SCENARIO = "scenario"
"""The key of the axis along which a sweep takes several scenarios."""


@dataclass(frozen=True)
class Axis:
    """One varied key and its values."""

    key: str
    """As typed."""
    values: list[Any]
    option: tuple[int, str] | None = None
    """Which planner's option it is, and the option's declared name; None for a key of the scenario."""


def label(value: Any, position: int) -> str:
    """A value as text, never the same for two that differ. One that has no spelling goes by its position."""
    if isinstance(value, str | date):
        return str(value)
    try:
        return json.dumps(value, default=date.isoformat, ensure_ascii=False)
    except (TypeError, ValueError):
        name = function_name(value) if callable(value) else ""
        # Two functions may share a name, but not a file too.
        return name if ".py:" in name else f"value {position + 1}" + f" ({name})" * bool(name)


class Grid:
    """The axes and planners of a sweep. Points are numbered with the last axis changing fastest."""

    def __init__(
        self,
        vary: Mapping[str, Iterable[Any] | str],
        planners: Iterable[PlannerLike],
        given: Mapping[str, Any] | None,
        scenarios: Iterable[str] = (),
    ) -> None:
        if not isinstance(vary, Mapping) or not all(isinstance(key, str) for key in vary):
            raise InputError(f'vary is {show(vary)}. Give each key its values, as in {{"fleet.size": [10, 20]}}.')
        if SCENARIO in vary:
            raise InputError("--vary scenario: list the scenarios themselves, as in `hovercell sweep a.toml b.toml`.")
        listed = {key: _listed(key, values) for key, values in vary.items()}
        firsts = {key: values[0] for key, values in listed.items() if not _is_in_scenario(key)}
        chosen: list[PlannerLike] = [planners] if isinstance(planners, str) else list(planners)
        _refuse_misspelt(firsts, chosen)
        self.planner_specs = resolve_planners(chosen, {**(given or {}), **firsts})
        self.axes = [
            self._option_axis(key, values) if key in firsts else _scenario_axis(key, values, isinstance(vary[key], str))
            for key, values in listed.items()
        ]
        if len({axis.option or axis.key for axis in self.axes}) < len(self.axes):
            raise InputError(f"{' and '.join(firsts)} name one option twice. Give all its values in one --vary.")
        if names := list(scenarios):
            self.axes.insert(0, Axis(SCENARIO, names))
        self.points = math.prod(len(axis.values) for axis in self.axes)
        check_count(self.points)

    def positions(self, point: int) -> list[int]:
        """Which of each axis's values a point has."""
        positions = []
        for axis in reversed(self.axes):
            point, position = divmod(point, len(axis.values))
            positions.append(position)
        return positions[::-1]

    def scenario_point(self, point: int) -> int:
        """The first point that differs from this one in options alone."""
        first = 0
        for axis, position in zip(self.axes, self.positions(point), strict=True):
            first = first * len(axis.values) + (0 if axis.option else position)
        return first

    def scenario_name(self, point: int) -> str:
        """Which of several scenarios a point has; empty in a sweep of one."""
        return next((name for axis, name in self._values(point) if axis.key == SCENARIO), "")

    def overrides(self, point: int) -> list[tuple[str, Any]]:
        """The scenario's varied keys, with their values at a point."""
        return [(axis.key, value) for axis, value in self._values(point) if not axis.option and axis.key != SCENARIO]

    def planner_spec(self, point: int, planner: int) -> PlannerSpec:
        """One planner, with its options at a point."""
        own = {a.option[1]: value for a, value in self._values(point) if a.option and a.option[0] == planner}
        planner_spec = self.planner_specs[planner]
        return replace(planner_spec, given=planner_spec.given | own, options=planner_spec.options | own)

    def _values(self, point: int) -> list[tuple[Axis, Any]]:
        return [(axis, axis.values[i]) for axis, i in zip(self.axes, self.positions(point), strict=True)]

    def _option_axis(self, key: str, values: list[Any]) -> Axis:
        owner, _, typed = key.rpartition(".")
        names = [fold(planner_spec.name) for planner_spec in self.planner_specs]
        planner = names.index(fold(owner.rpartition(":")[2])) if owner else 0
        planner_spec = self.planner_specs[planner]
        name = typed if typed in planner_spec.given else typed.replace("-", "_").lower()
        try:
            declared = {name: options.declared(planner_spec.found.load())[name]}
        except (Exception, SystemExit):
            # A planner that cannot be loaded fails in rows of its own.
            return Axis(key, _distinct(key, values), (planner, name))
        checked = [options.check(planner_spec.name, declared, {name: value})[name] for value in values]
        return Axis(key, _distinct(key, checked), (planner, name))


def _is_in_scenario(key: str) -> bool:
    return key.partition(".")[0].strip(" \"'") in Spec.model_fields


def _refuse_misspelt(keys: Iterable[str], planners: list[PlannerLike]) -> None:
    names = [each.name for each in (*discovery.installed(), *map(discovery.find, planners))]
    for key in keys:
        owner = key.rpartition(".")[0].rpartition(":")[2]
        if owner and not any(fold(owner).startswith(fold(name)) for name in names):
            hint = suggest(owner.partition(".")[0], [*Spec.model_fields, *names])
            raise InputError(f"--vary {key} is neither a key of the scenario nor a planner's option. {hint}")


def _listed(key: str, values: Iterable[Any] | str) -> list[Any]:
    try:
        if isinstance(values, Mapping) or not isinstance(values, Iterable):
            raise InputError(f"{show(values)} is one value. Give a list of them.")
        listed = expand(values) if isinstance(values, str) else [plain(v) for v in islice(values, MOST_POINTS + 1)]
        check_count(len(listed))
        if not listed:
            raise InputError("has no values. Give at least one.")
    except InputError as error:
        raise InputError(f"--vary {key}: {error}") from None
    return listed


def _scenario_axis(key: str, values: list[Any], typed: bool) -> Axis:
    return Axis(key, _distinct(key, [parse_value(v) if typed and isinstance(v, str) else v for v in values]))


def _distinct(key: str, values: list[Any]) -> list[Any]:
    kept: dict[Any, Any] = {}
    for position, value in enumerate(values):
        kept.setdefault(value if type(value) in (int, float) else label(value, position), value)
    if len(kept) < len(values):
        warn(f"--vary {key} gives a value more than once. Each is run once.")
    return list(kept.values())
