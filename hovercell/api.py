"""The functions behind the commands."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from hovercell.results import Comparison, PathLike, Result
from hovercell.runs.breakdown import breakdown_specs, scenario_for
from hovercell.runs.day_settings import DaySettings
from hovercell.runs.execute import Planned, Replanning, add_bought_saving, execute, execute_as_planned, make_plan
from hovercell.runs.hindsight import Hindsight
from hovercell.runs.planner_specs import PlannerLike, PlannerSpec, checked_limits, default_planners, resolve_planners
from hovercell.storage import run_folder
from hovercell.storage.atomic import file_name
from hovercell.storage.locking import locked
from scenarios.arguments import type_checked, user_path
from scenarios.errors import InputError, warn
from scenarios.load import Overrides, Source, load
from scenarios.reach import warn_of_flights
from scenarios.scenario import Scenario
from sim.job_files import read_jobs
from sim.plan import Plan, tidy
from sim.plan_files import PLAN_COLUMNS, DataFrame, open_table, read_dispatch, read_grants, read_missions
from sim.problem import Limits
from sim.sortie_reader import SORTIE_COLUMNS, holds_sorties, read_sorties

Progress = Callable[[str, float | None, float | None], None]
"""Takes a planner's name, its best objective and its bound: with None as it starts, then as they improve."""

_REFERENCE = "mc-nes"


@type_checked
def load_scenario(source: Source, overrides: Overrides | None = None) -> Scenario:
    """Read and check a scenario: a TOML file, a run folder, a bundled name, a dict or another Scenario.

    `overrides` sets dotted keys, as in `{"fleet.size": 30}`.
    """
    scenario = load(source, overrides)
    if scenario is not source:
        warn_of_flights(scenario)
    return scenario


@type_checked
def run(
    scenario: Source,
    planner: PlannerLike,
    *,
    options: Mapping[str, Any] | None = None,
    time_limit_s: float = 60.0,
    gap: float = 0.01,
    seed: int = 0,
    out: PathLike | None = None,
    progress: Progress | None = None,
    replan: str | float | None = None,
    replan_time_limit_s: float = 2.0,
    hindsight: bool = False,
) -> Result:
    """Let a planner plan a scenario, simulate its plan, and return the `Result`.

    `planner` is a name, "file.py:Class", a class or an object, and `options` are its options. It has `time_limit_s`
    of wall time, and may stop once it has proved a relative `gap`. `seed` seeds the disturbances, never the planner.
    With `out`, a run folder is written there, unless the planner failed. `progress` is called with the planner's
    name, its best objective and its bound.

    With `replan="events"` the planner is asked again, for `replan_time_limit_s`, after each failure, abort and
    unforeseen outage's start or end; with a number of minutes, also that often. `hindsight` adds `hindsight_bound`
    to the summary, which takes up to `time_limit_s` more.
    """
    limits, settings = (
        checked_limits(time_limit_s, gap, seed),
        DaySettings.checked(replan, replan_time_limit_s, hindsight),
    )
    (planner_spec,) = resolve_planners([planner], options)
    loaded = load_scenario(scenario)
    folder = None if out is None else user_path(out)
    if folder:
        run_folder.check_run_folder(folder, loaded)
    runner = _Runner(loaded, limits, seed, progress, settings)
    folders = {planner_spec.name: folder} if folder else {}
    with locked(*folders.values()):
        result = runner.run(planner_spec, folder, {})
        runner.add_hindsight([result], folders)
    return result


@type_checked
def compare(
    scenario: Source,
    planners: Iterable[PlannerLike] | None = None,
    *,
    options: Mapping[str, Any] | None = None,
    time_limit_s: float = 60.0,
    gap: float = 0.01,
    seed: int = 0,
    out: PathLike | None = None,
    progress: Progress | None = None,
    replan: str | float | None = None,
    replan_time_limit_s: float = 2.0,
    hindsight: bool = False,
    breakdown: bool = False,
) -> Comparison:
    """`run` under each planner; by default, all that suit the scenario. With `out`, each gets a folder in it.

    With `breakdown`, J-MATE also plans the scenario with no fleet, as `jmate-without-uavs`.
    An option names its planner, as in `{"jmate.solver": "cbc"}`. If a planner answers Ctrl-C with its best plan so far,
    those after it are left out.
    """
    limits, settings = (
        checked_limits(time_limit_s, gap, seed),
        DaySettings.checked(replan, replan_time_limit_s, hindsight),
    )
    loaded = load_scenario(scenario)
    planner_specs = resolve_planners(planners or default_planners(loaded.uses_restoration_keys), options)
    planner_specs += breakdown_specs(planner_specs) if breakdown else []
    folders = {} if out is None else {each.name: user_path(out) / file_name(each.name) for each in planner_specs}
    for folder in folders.values():
        run_folder.check_comparison_folder(folder.parent)
        run_folder.check_run_folder(folder, loaded)
    results: dict[str, Result] = {}
    runner = _Runner(loaded, limits, seed, progress, settings)

    def finished() -> list[Result]:
        return [results[each.name] for each in planner_specs if each.name in results]

    def write_index() -> None:
        if out is not None:
            run_folder.write_comparison(user_path(out), {file_name(each.planner): each.summary for each in finished()})

    with locked(*([] if out is None else [user_path(out)]), *folders.values()):
        # The others' saving on energy bought is relative to MC-NES, so it goes first.
        for planner_spec in sorted(planner_specs, key=lambda each: each.name != _REFERENCE):
            result = runner.run(planner_spec, folders.get(planner_spec.name), results)
            results[planner_spec.name] = result
            write_index()
            if result.summary["interrupted"]:
                break
        if runner.add_hindsight(finished(), folders):
            write_index()
    return Comparison(finished())


@dataclass
class _Runner:
    """What the runs of one scenario share."""

    scenario: Scenario
    limits: Limits
    seed: int
    progress: Progress | None
    settings: DaySettings

    def run(self, planner_spec: PlannerSpec, folder: Path | None, earlier: Mapping[str, Result]) -> Result:
        name, scenario = planner_spec.name, scenario_for(planner_spec.name, self.scenario)
        replanning = Replanning.of(self.settings, planner_spec, self.limits, lambda at: self._begin(f"{name} at {at}"))
        planned = make_plan(scenario, planner_spec, self._begin(name))
        result = execute(scenario, planned, self.seed, replanning)
        if reference := (result if name == _REFERENCE else earlier.get(_REFERENCE)):
            add_bought_saving(result.summary, reference.summary)
        if folder and result.status != "failed":
            result.save(folder)
        return result

    def add_hindsight(self, results: Sequence[Result], folders: Mapping[str, Path]) -> bool:
        """Returns whether it did. It comes after all planning, so that J-MATE can start no plan from what it saw."""
        flown = [result for result in results if result.status != "failed" and result.scenario is self.scenario]
        if not (self.settings.hindsight and flown) or any(result.summary["interrupted"] for result in results):
            return False
        hindsight = Hindsight.prove(self.scenario, self.seed, self._begin("hindsight"))
        for result in flown:
            hindsight.add_to(result.summary)
            if result.planner in folders:
                result.save(folders[result.planner])
        return True

    def _begin(self, name: str) -> Limits:
        """Report that some planning starts, and return limits through which it reports its progress."""
        if not self.progress:
            return self.limits
        self.progress(name, None, None)
        return replace(self.limits, progress=partial(self.progress, name))


@type_checked
def validate(
    scenario: Source,
    plan: Plan | DataFrame | PathLike,
    *,
    grants: DataFrame | PathLike | None = None,
    sells: bool | None = None,
    dispatch: DataFrame | PathLike | None = None,
    jobs: DataFrame | PathLike | None = None,
) -> Result:
    """Execute a plan on the planned day, and list every violation.

    `plan` is a Plan, a run folder, or a file or DataFrame of steps (as `result.uavs`) or of sorties (as
    `result.sorties`). `grants`, `dispatch` and `jobs` (files or DataFrames) and `sells` replace what the plan says.
    """
    loaded = load_scenario(scenario)
    if isinstance(plan, Plan):
        try:
            stated = tidy(plan)
        except (TypeError, ValueError) as error:
            raise InputError(f"This is no plan: {error}.") from None
    elif not isinstance(plan, DataFrame) and user_path(plan).is_dir():
        stated = run_folder.read_plan(user_path(plan), loaded)
    else:
        table = open_table(_source(plan), (*PLAN_COLUMNS, *SORTIE_COLUMNS))
        stated = read_sorties(table, loaded) if holds_sorties(table) else Plan(read_missions(table, loaded))
        if not stated.missions and (loaded.fleet_size or jobs is None):
            aloft = ", once any UAV that starts aloft has flown home" if loaded.spec.fleet.start else ""
            warn(f"{table.path}: the plan is empty: it has no rows. The whole fleet is taken as parked{aloft}.")
    if grants is not None:
        stated = replace(stated, grants=read_grants(_source(grants), loaded))
        if not stated.grants:
            warn(
                f"{_name(grants)}: is empty, so nothing is granted. Without a grants file, the optimal grants are made."
            )
    if dispatch is not None:
        stated = replace(stated, dispatch=read_dispatch(_source(dispatch), loaded))
        if not stated.dispatch:
            warn(f"{_name(dispatch)}: is empty, so every site follows the backup rule.")
    if jobs is not None:
        stated = replace(stated, jobs=read_jobs(_source(jobs), loaded))
        if not stated.jobs:
            warn(f"{_name(jobs)}: is empty, so no crew has a job.")
    if sells is not None:
        stated = replace(stated, sells=sells)
    return execute_as_planned(loaded, Planned("plan", {}, Limits(), replace(stated, bound=None)))


def _source(table: DataFrame | PathLike) -> DataFrame | Path:
    return table if isinstance(table, DataFrame) else user_path(table)


def _name(table: DataFrame | PathLike) -> str:
    return "the pandas DataFrame" if isinstance(table, DataFrame) else str(table)
