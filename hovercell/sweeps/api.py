"""The function behind `hovercell sweep`."""

import os
import warnings
from collections.abc import Iterable, Mapping
from contextlib import nullcontext, suppress
from numbers import Integral
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from hovercell.results import PathLike, Result
from hovercell.runs.day_settings import DaySettings
from hovercell.runs.execute import execute
from hovercell.runs.planner_specs import PlannerLike, checked_limits, default_planners, resolve_planners
from hovercell.storage.run_folder import read_stored_table
from hovercell.sweeps import fingerprints
from hovercell.sweeps.coordinator import Coordinator, Progress
from hovercell.sweeps.grid import Grid
from hovercell.sweeps.scenario_names import by_name
from hovercell.sweeps.store import open_store
from hovercell.sweeps.tasks import unpack_plan
from scenarios.arguments import type_checked, user_path
from scenarios.errors import InputError, show
from scenarios.load import Source, load, read_document
from scenarios.scenario import Scenario
from sim.problem import Limits

if TYPE_CHECKING:
    import pandas as pd

MOST_RUNS = 1_000_000
MOST_JOBS = 1024

Vary = Mapping[str, Iterable[Any] | str]


@type_checked
def sweep(
    scenario: Source | Iterable[Source],
    vary: Vary | None = None,
    planners: Iterable[PlannerLike] | None = None,
    *,
    options: Mapping[str, Any] | None = None,
    time_limit_s: float = 60.0,
    gap: float = 0.01,
    seed: int = 0,
    runs: int | None = None,
    out: PathLike | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    replan: str | float | None = None,
    replan_time_limit_s: float = 2.0,
    hindsight: bool = False,
) -> "pd.DataFrame":
    """Run each planner at every combination of the values in `vary`, and return a row for each run.

    `scenario` is one, or a list of them. `vary` gives scenario keys and planners' options their values: a list, or
    text as for `--vary`. With `runs`, each plan is simulated under that many seeds, counting from `seed`. With `out`,
    the tables are written there, and runs that it holds already are not repeated. The other keywords are `run`'s.
    """
    with TemporaryDirectory(prefix="hovercell-") if out is None else nullcontext(user_path(out)) as folder:
        fill_folder(
            Path(folder),
            scenario,
            [],
            {} if vary is None else vary,
            planners,
            options,
            time_limit_s=time_limit_s,
            gap=gap,
            seed=seed,
            settings=DaySettings.checked(replan, replan_time_limit_s, hindsight),
            runs=runs,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
        return read_stored_table(Path(folder), "results").to_pandas()


def fill_folder(
    out: Path,
    scenario: Source | Iterable[Source],
    overrides: list[tuple[str, Any]],
    vary: Vary,
    planners: Iterable[PlannerLike] | None,
    options: Mapping[str, Any] | None,
    *,
    time_limit_s: float,
    gap: float,
    seed: int,
    settings: DaySettings,
    runs: int | None,
    jobs: int | None,
    scheduler: str | None,
    progress: Progress | None,
) -> dict[str, Any]:
    """`sweep` without its table in memory. The scenario need be whole only once a point's values are in it."""
    if isinstance(scenario, str | os.PathLike | Mapping | Scenario):
        read_document(scenario)
        scenarios, names = {"": scenario}, []
    else:
        scenarios = by_name(scenario)
        names = list(scenarios)
    chosen = planners or default_planners(any(_restores(each, overrides) for each in scenarios.values()))
    grid = Grid(vary, chosen, options, names)
    limits = checked_limits(time_limit_s, gap, seed)
    count, jobs = _checked_count("--runs", runs, MOST_RUNS) or 1, _checked_count("--jobs", jobs, MOST_JOBS)
    seeds = range(int(seed), int(seed) + count)
    checked_limits(time_limit_s, gap, seeds[-1])
    if (rows := grid.points * len(grid.planner_specs) * count) > MOST_RUNS:
        raise InputError(f"{rows:,} runs are past a sweep's limit of {MOST_RUNS:,}. Split it into several.")
    coordinator = Coordinator(scenarios, overrides, grid, limits, seeds, progress or (lambda *_: None), settings)
    return coordinator.run(out, runs is not None, jobs, scheduler)


def _restores(source: Source, overrides: list[tuple[str, Any]]) -> bool:
    """Whether a scenario uses a key for restoring a region. Its faults are reported when its points are checked."""
    with warnings.catch_warnings(action="ignore"), suppress(InputError):
        return load(source, overrides).uses_restoration_keys
    return False


def stored_result(out: Path, scenario: Scenario, planner: str, time_limit_s: float) -> Result:
    """The whole result of a run that a sweep into `out` has made, with the default options and gap."""
    (planner_spec,) = resolve_planners([planner], None)
    limits = Limits(time_limit_s=float(time_limit_s))
    engine, code = fingerprints.of_engine(), fingerprints.of_planner(planner_spec)
    key = fingerprints.of_job(engine, fingerprints.of_scenario(scenario), planner_spec, code, [], limits)
    with open_store(out) as store:
        return execute(scenario, unpack_plan(store.plan(key), planner_spec, limits), 0)


def _checked_count(flag: str, count: int | None, most: int) -> int | None:
    if count is not None and (not isinstance(count, Integral) or not 1 <= count <= most):
        raise InputError(f"{flag} is {show(count)}. Give a whole number from 1 to {most:,}.")
    return None if count is None else int(count)
