"""What a worker is asked to do. Only `check` reads the user's files."""

import json
import pickle
import tempfile
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import cloudpickle

from hovercell.api import load_scenario
from hovercell.runs.day_settings import DaySettings
from hovercell.runs.execute import Planned, Replanning, execute, execute_seeds, make_plan
from hovercell.runs.hindsight import Hindsight
from hovercell.runs.planner_specs import PlannerSpec
from hovercell.sweeps import fingerprints, option_files
from hovercell.sweeps.carry_over import FreshStart
from planners.discovery import InFile
from scenarios.errors import InputError
from scenarios.load import Source
from scenarios.readers.cache import file_cache
from scenarios.scenario import Scenario
from sim.plan import Plan, tidy
from sim.problem import Limits
from sim.simulation import may_differ

Row = dict[str, Any]
JSON_COLUMNS = ("notes", "options", "versions")
"""The parts of a summary that a row holds as JSON text."""


class CheckedScenario(NamedTuple):
    """A point's scenario, pickled for the workers, with its digest."""

    digest: str
    scenario: bytes
    empty_row: Row
    """The row of a run that has no figures."""
    disturbed: bool
    """Whether the day as flown may differ from the day as planned, as it does with a margin alone."""
    seeded: bool
    """Whether it has disturbances, without which a seed changes nothing."""
    fresh_start: FreshStart | None


class Outcome(NamedTuple):
    """What a task returns: a row of results for each seed."""

    rows: list[Row]
    plan: bytes | None = None
    """A new plan, from which further seeds can be simulated."""
    written: Sequence[str] = ()
    """Files that options name and the planner wrote."""


def check(source: Source, overrides: list[tuple[str, Any]]) -> CheckedScenario | InputError:
    """Load a point's scenario. An error in it is returned, not raised."""
    try:
        with file_cache():
            scenario = load_scenario(source, overrides)
    except InputError as error:
        return error
    empty_row = _row(execute(scenario, Planned("", {}, Limits(), None), 0).summary)
    digest, pickled = fingerprints.of_scenario(scenario), zlib.compress(cloudpickle.dumps(scenario), 1)
    seeded = scenario.disturbances is not None
    return CheckedScenario(digest, pickled, empty_row, may_differ(scenario), seeded, FreshStart.of(scenario))


@dataclass(frozen=True)
class Task:
    """Some seeds of one planner at one point, with all that they need."""

    engine: str
    scenario: bytes
    planner_spec: PlannerSpec
    limits: Limits
    seeds: list[int]
    plan: bytes | None = None
    """None asks for the plan to be made."""
    sibling_modules: Mapping[str, bytes] | None = None
    """Modules that the planner's file imports, for a worker that lacks them."""
    settings: DaySettings = field(default_factory=DaySettings)

    def __call__(self) -> Outcome:
        if self.engine != _own_engine():
            raise InputError(
                f"A worker has hovercell {_own_engine()}, but the sweep began with {self.engine}. "
                "Install the same one everywhere, and run it again."
            )
        scenario = self._scenario()
        with option_files.recording_writes(option_files.named(self.planner_spec.options)) as written:
            if self.plan is None:
                planned = make_plan(scenario, self._planner_here(), self.limits)
            else:
                planned = unpack_plan(self.plan, self.planner_spec, self.limits)
            rows = list(self._fly(scenario, planned))
        return Outcome(rows, _pack_plan(planned) if self.plan is None else None, written)

    def _fly(self, scenario: Scenario, planned: Planned) -> Iterator[Row]:
        replanning = Replanning.of(self.settings, self._planner_here(), self.limits)
        for result in execute_seeds(scenario, planned, self.seeds, replanning):
            summary = result.summary
            if self.settings.hindsight and result.status != "failed" and not summary["interrupted"]:
                (hindsight := Hindsight.prove(scenario, summary["seed"], self.limits)).add_to(summary)
                summary["interrupted"] = hindsight.interrupted
            # A plan that Ctrl-C cut short would be taken for the finished one ever after.
            if summary["interrupted"]:
                raise KeyboardInterrupt
            yield _row(summary)

    def failed(self, error: str) -> Outcome:
        """The outcome of this task if its worker died."""
        planned = Planned(self.planner_spec.name, self.planner_spec.options, self.limits, None, error=error)
        return Outcome(_rows(self._scenario(), planned, self.seeds), None if self.plan else _pack_plan(planned))

    def _scenario(self) -> Scenario:
        return pickle.loads(zlib.decompress(self.scenario))

    def _planner_here(self) -> PlannerSpec:
        planner_spec, found = self.planner_spec, self.planner_spec.found
        if self.sibling_modules and isinstance(found, InFile):
            folder = Path(_temporary_modules(tuple(self.sibling_modules.items())).name)
            planner_spec = replace(planner_spec, found=replace(found, path=folder / found.path.name))
        return planner_spec


_own_engine = cache(fingerprints.of_engine)


@cache
def _temporary_modules(files: tuple[tuple[str, bytes], ...]) -> "tempfile.TemporaryDirectory[str]":
    folder = tempfile.TemporaryDirectory(prefix="hovercell-")
    for name, code in files:
        path = Path(folder.name, name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(code)
    return folder


def _pack_plan(planned: Planned) -> bytes:
    # JSON and not pickle, because it is stored: opening a colleague's folder must not run code.
    document = [planned.seconds, planned.error, planned.plan and vars(planned.plan)]
    return zlib.compress(json.dumps(document, separators=(",", ":"), check_circular=False).encode(), 1)


def unpack_plan(packed: bytes, planner_spec: PlannerSpec, limits: Limits) -> Planned:
    """A stored plan, ready to simulate under further seeds."""
    seconds, error, fields = json.loads(zlib.decompress(packed))
    plan = tidy(Plan(**fields)) if fields else None
    return Planned(planner_spec.name, planner_spec.options, limits, plan, seconds, error)


def _rows(scenario: Scenario, planned: Planned, seeds: Iterable[int]) -> list[Row]:
    return [_row(result.summary) for result in execute_seeds(scenario, planned, seeds)]


def _row(summary: Mapping[str, Any]) -> Row:
    """A summary with nothing nested, and of one size however bad the plan."""
    violations = summary["violations"]
    flat = {**summary, **{key: json.dumps(summary[key]) for key in JSON_COLUMNS}}
    return flat | {"violations": len(violations), "first_violation": violations[0]["message"] if violations else None}
