"""The course of a sweep: check every point, plan what is missing, simulate further seeds, write the tables."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from hovercell.runs.day_settings import DaySettings
from hovercell.sweeps import fingerprints, folder, option_files, sources, tasks
from hovercell.sweeps.calls import Reply
from hovercell.sweeps.grid import Grid, label
from hovercell.sweeps.job_queue import Job, JobQueue
from hovercell.sweeps.pools import ClusterPool, LocalPool, Pool, replies
from hovercell.sweeps.store import Store, open_store
from scenarios.errors import InputError, show, warn
from scenarios.load import Source
from sim.problem import Limits

Progress = Callable[[str, int, int], None]
"""Takes the stage (`checking`, `planning` or `simulating`), how much of it is done, and how much there is to do."""

_MOST_BAD_POINTS = 5
_MOST_WARNINGS = 20
_MOST_SEEDS_A_TASK = 20


@dataclass
class Coordinator:
    """Runs one sweep: hands tasks to a pool of workers, and stores what they return."""

    scenarios: Mapping[str, Source]
    """By the grid's names for them."""
    overrides: list[tuple[str, Any]]
    grid: Grid
    limits: Limits
    seeds: range
    progress: Progress
    settings: DaySettings
    _queue: JobQueue = field(default_factory=JobQueue)
    _engine: str = field(default_factory=fingerprints.of_engine)
    _planners: list[str] = field(default_factory=list)
    """Each planner's digest."""
    _files: dict[tuple[str, str], str] = field(default_factory=dict)
    """By planner's digest and path, the digests of the files that options name."""
    _warned: set[str] = field(default_factory=set)

    def run(self, out: Path, statistics: bool, jobs: int | None, scheduler: str | None) -> dict[str, Any]:
        """Fill the folder, and return what its sweep.json says."""
        with closing(self._queue), ExitStack() as pools:
            self._planners = [fingerprints.of_planner(planner_spec) for planner_spec in self.grid.planner_specs]
            folder.check_folder(out)
            pool: Pool = pools.enter_context(closing(LocalPool(jobs if scheduler is None else None)))
            self._check(pool)
            folder.check_keys(self.grid, self._queue)
            if scheduler is not None:
                pools.close()
                pool = pools.enter_context(closing(ClusterPool(scheduler, jobs)))
            with open_store(out) as store:
                self._keep_other_versions(out, store)
                self._list_jobs(store)
                self._plan(pool, store, remote=scheduler is not None)
                self._simulate(pool, store, remote=scheduler is not None)
                pools.close()
                return folder.write(out, self.grid, self._queue, store, self.seeds, statistics)

    def _check(self, pool: Pool) -> None:
        grid, done = self.grid, 0
        total = math.prod(len(axis.values) for axis in grid.axes if not axis.option)
        points = (point for point in range(grid.points) if grid.scenario_point(point) == point)
        calls = (
            (p, partial(tasks.check, self.scenarios[grid.scenario_name(p)], self.overrides + grid.overrides(p)))
            for p in points
        )
        bad: dict[int, str] = {}
        self.progress("checking", 0, total)
        for point, reply in replies(pool, calls):
            if isinstance(reply.value, tasks.CheckedScenario):
                self._queue.add_scenario(point, reply.value)
                self._queue.disturbed |= self.settings.triggers is not None
            else:
                bad[point] = reply.fault or str(reply.value)
            self._pass_on_warnings(reply)
            self.progress("checking", done := done + 1, total)
            if len(bad) == _MOST_BAD_POINTS:
                break
        if bad:
            raise InputError(self._bad_points_message(bad, unchecked=total - done))
        if repeated := self._queue.repeated_scenarios():
            cause = "Is one given twice, or does" if len(self.scenarios) > 1 else "Does"
            warn(f"Of {total} scenarios, {repeated} repeat another. {cause} one varied key override or clear another?")
        for message in self._queue.dates.warnings()[:_MOST_WARNINGS]:
            warn(message)
        if len(self._queue.currencies - {None}) > 1:
            warn("The scenarios are in different currencies, so compare objectives only within each.")
        if len(self.seeds) > 1 and not self._queue.seeded:
            warn("The scenario has no [disturbances], so every seed gives the same day.")

    def _bad_points_message(self, bad: dict[int, str], unchecked: int) -> str:
        where: dict[str, list[str]] = {}
        for point in sorted(bad):
            values = zip(self.grid.axes, self.grid.positions(point), strict=True)
            named = [f"{axis.key}={label(axis.values[i], i)[:60]}" for axis, i in values if not axis.option]
            where.setdefault(bad[point], []).append(", ".join(named))
        lines = [f"At {'; '.join(points)}:\n{fault}" if points[0] else fault for fault, points in where.items()]
        rest = f", and {unchecked:,} more points were not checked" if unchecked else ""
        return "\n".join([*lines, f"Nothing was run{rest}."])

    def _keep_other_versions(self, out: Path, store: Store) -> None:
        """Other code may have given other results, so they are neither reused nor overwritten."""
        installation = fingerprints.of_installation(self._engine)
        if store.is_from_other(installation):
            copy = folder.keep_copy(out)
            warn(
                f"{out} was last used by another version of hovercell, Python or a library. Its runs may differ from "
                "this version's, so they are made again. They stay in its store"
                + (f", and its tables are kept in {copy}." if copy else ", for that version to resume from.")
            )
        store.record(installation)

    def _list_jobs(self, store: Store) -> None:
        self._files = store.outputs()
        for point in range(self.grid.points):
            scenario = self._queue.digest(self.grid.scenario_point(point))
            for planner, code in enumerate(self._planners):
                planner_spec = self.grid.planner_spec(point, planner)
                files = [self._content(code, path) for path in option_files.named(planner_spec.options)]
                key = fingerprints.of_job(self._engine, scenario, planner_spec, code, files, self.limits, self.settings)
                self._queue.add_job(Job(key, point, planner))

    def _content(self, planner: str, path: str) -> str:
        if (planner, path) not in self._files:
            self._files[planner, path] = option_files.content(path)
        return self._files[planner, path]

    def _plan(self, pool: Pool, store: Store, remote: bool) -> None:
        """Each missing plan, with its first seed."""
        held = Counter(store.has_plan(job.key) for job in self._queue.distinct_jobs())
        limits = replace(self.limits, threads=pool.threads(held[False]))
        sibling_modules = self._sibling_modules(remote)
        missing = (
            (
                job,
                replace(self._task(job, [self.seeds[0]]), limits=limits, sibling_modules=sibling_modules[job.planner]),
            )
            for job in self._queue.distinct_jobs()
            if not store.has_plan(job.key)
        )
        self._run_tasks("planning", held[True], held.total(), missing, pool, store)

    def _simulate(self, pool: Pool, store: Store, remote: bool) -> None:
        """The other seeds, from the stored plans."""
        total = sum(len(store.missing(job.key, self.seeds)) for job in self._queue.distinct_jobs())
        # A day that is planned again, or bounded, is as long a task as a plan.
        plans_again = self.settings != DaySettings()
        size = 1 if plans_again else max(1, min(_MOST_SEEDS_A_TASK, total // (2 * pool.capacity())))
        limits = replace(self.limits, threads=pool.threads(total))
        modules = self._sibling_modules(remote and plans_again)

        def missing() -> Iterator[tuple[Job, tasks.Task]]:
            for job in self._queue.distinct_jobs():
                if seeds := store.missing(job.key, self.seeds):
                    task = replace(self._task(job, []), plan=store.plan(job.key))
                    task = replace(task, limits=limits, sibling_modules=modules[job.planner])
                    yield from ((job, replace(task, seeds=seeds[i : i + size])) for i in range(0, len(seeds), size))

        if total:
            self._run_tasks("simulating", 0, total, missing(), pool, store)

    def _sibling_modules(self, needed: bool) -> list[dict[str, bytes] | None]:
        return [sources.sibling_modules(each.found) if needed else None for each in self.grid.planner_specs]

    def _task(self, job: Job, seeds: list[int]) -> tasks.Task:
        scenario = self._queue.scenario(self.grid.scenario_point(job.point))
        planner_spec = self.grid.planner_spec(job.point, job.planner)
        return tasks.Task(self._engine, scenario, planner_spec, self.limits, seeds, settings=self.settings)

    def _run_tasks(
        self, stage: str, done: int, total: int, work: Iterable[tuple[Job, tasks.Task]], pool: Pool, store: Store
    ) -> None:
        self.progress(stage, done, total)
        for (job, task), reply in replies(pool, (((job, task), task) for job, task in work)):
            outcome = task.failed(reply.fault) if reply.fault else reply.value
            outputs = [(self._planners[job.planner], path) for path in outcome.written]
            store.add(job.key, outcome, {output: self._content(*output) for output in outputs})
            self._pass_on_warnings(reply)
            self.progress(stage, done := done + len(task.seeds), total)

    def _pass_on_warnings(self, reply: Reply) -> None:
        for message in reply.warned:
            if message not in self._warned and len(self._warned) <= _MOST_WARNINGS:
                self._warned.add(message)
                more = len(self._warned) > _MOST_WARNINGS
                warn(f"There are more warnings, such as {show(message)}. They are not shown." if more else message)
