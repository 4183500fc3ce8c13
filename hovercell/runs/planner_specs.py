"""The planners of a run, each with its checked options."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from hovercell.storage.atomic import file_name
from planners import discovery, options
from planners.discovery import Factory, PlannerSource, fold
from scenarios.errors import InputError, show, suggest
from sim.problem import Limits, Planner

PlannerLike = str | Planner | Factory


@dataclass(frozen=True)
class PlannerSpec:
    """A planner to run: its name in results, its source and its options."""

    name: str
    found: PlannerSource
    given: dict[str, Any]
    """The options that the user gave, in their declared types."""
    options: dict[str, Any]
    """Those, and the defaults of the others."""

    def build(self) -> Planner:
        """Load the planner, and construct it with its options."""
        return self.found.load()(**self.given)


def default_planners(restoration: bool) -> list[str]:
    """All that are installed; but Triage only for a scenario that uses a key for restoring a region."""
    return [each.name for each in discovery.installed() if restoration or each.name != "triage"]


def resolve_planners(planners: Iterable[PlannerLike], given: Mapping[str, Any] | None) -> list[PlannerSpec]:
    """Find the planners, and hand each its options."""
    if isinstance(planners, str):
        planners = [planners]
    found: list[PlannerSource] = []
    for each in map(discovery.find, planners):
        if each not in found:
            found.append(each)
    names = _distinct_names(found)
    own: list[dict[str, Any]] = [{} for _ in found]
    for key, value in (given or {}).items():
        owner, _, option = key.rpartition(".")
        owners = [i for i, name in enumerate(names) if fold(name) == fold(owner.rpartition(":")[2]) or not owner]
        if not owners:
            raise InputError(f"option {key} is for {show(owner)}, which is not being run. {suggest(owner, names)}")
        if len(owners) > 1:
            raise InputError(f"option {key} must name its planner where several run, as in PLANNER.{option}.")
        own[owners[0]][option] = value
    return [_planner_spec(*each) for each in zip(names, found, own, strict=True)]


def _distinct_names(found: list[PlannerSource]) -> list[str]:
    names: list[str] = []
    for each in found:
        name, copies = each.name, 1
        while fold(file_name(name)) in {fold(file_name(other)) for other in names}:
            copies += 1
            name = f"{each.name[:40]}-{copies}"
        names.append(name)
    return names


def _planner_spec(name: str, found: PlannerSource, given: dict[str, Any]) -> PlannerSpec:
    try:
        declared = options.declared(found.load())
    except InputError:
        raise
    except (Exception, SystemExit):
        # It will fail again when it is built, and so be reported in a row of its own.
        return PlannerSpec(name, found, given, given)
    checked = options.check(name, declared, given)
    return PlannerSpec(name, found, checked, {key: option.default for key, option in declared.items()} | checked)


def checked_limits(time_limit_s: float, gap: float, seed: int) -> Limits:
    """Check the time limit, the gap and the seed, and return the `Limits`."""
    if not isinstance(time_limit_s, Real) or not 0 <= time_limit_s < math.inf:
        raise InputError(f"the time limit is {show(time_limit_s)}. Give a number of seconds, 0 or more.")
    if not isinstance(gap, Real) or not 0 <= gap <= 1:
        raise InputError(f"the gap is {show(gap)}. Give a fraction from 0 to 1: 0.01 is 1%.")
    if not isinstance(seed, Integral) or not 0 <= seed < 2**63:
        raise InputError(f"the seed is {show(seed)}. Give a whole number from 0 to 2^63 - 1.")
    return Limits(time_limit_s=float(time_limit_s), gap=float(gap))
