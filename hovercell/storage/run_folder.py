"""The files of a run folder and of a comparison's folder, format 1."""

import json
import shutil
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hovercell.storage.atomic import check_writable, whole_file, whole_folder
from scenarios.errors import InputError, show
from scenarios.scenario import Scenario
from sim.job_files import read_jobs, write_jobs
from sim.logs import Logs
from sim.plan import Job, Plan
from sim.plan_files import read_dispatch, read_grants, read_missions, write_dispatch, write_grants, write_missions
from sim.sortie_table import write_sorties
from sim.tables import CREWS, EVENTS, TABLES, build_table, executed_dispatch, executed_grants

if TYPE_CHECKING:
    import pyarrow as pa

FORMAT = 1
SUMMARY = "summary.json"
COMPARISON = "comparison.json"
PLAN = "plan.csv"
SORTIES = "sorties.csv"
DISPATCH = "dispatch.csv"
PLANNED_DISPATCH = "planned_dispatch.csv"
GRANTS = "grants.csv"
PLANNED_GRANTS = "planned_grants.csv"
JOBS = "jobs.csv"
FLOWN_JOBS = "flown_jobs.csv"
CREW_TABLE = f"{CREWS}.parquet"
REPORT = "report.html"
REPORT_MARK = '<meta name="generator" content="hovercell">'
"""In the first 2 kB of a report, this shows that it is ours, and so may be removed when it is out of date."""

_ALWAYS = (SUMMARY, "scenario.toml", PLAN, GRANTS, *(f"{name}.parquet" for name in (*TABLES, EVENTS)))

Writer = Callable[[Path], object]
"""Writes one file of a run folder."""


def files_of(summary: Mapping[str, Any]) -> list[str]:
    """What a run with this summary writes. One from release 0.1.0 has no sorties or dispatch."""
    redispatched, has_crews = summary.get("changed_dispatch_slots"), summary.get("crew_jobs") is not None
    optional = {
        SORTIES: "sorties" in summary,
        PLANNED_GRANTS: redispatched or any(map(summary.get, ("lost_area_slots", "gained_area_slots", "replans_kept"))),
        DISPATCH: summary.get("has_dispatch"),
        PLANNED_DISPATCH: redispatched,
        JOBS: summary.get("crew_jobs"),
        FLOWN_JOBS: has_crews and summary.get("replans_kept"),
        CREW_TABLE: has_crews,
    }
    return [*_ALWAYS, *(name for name, written in optional.items() if written)]


def to_json(document: Any) -> str:
    """Strict JSON, indented, with a final newline."""
    return json.dumps(document, indent=2, allow_nan=False, default=str) + "\n"


def read_json(path: Path) -> dict[str, Any]:
    """A summary, or a comparison's index."""
    try:
        document = json.loads(path.read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"{path.parent}: has no {path.name}. Give a folder that hovercell wrote.") from None
    except (OSError, ValueError, RecursionError) as error:
        raise InputError(f"{path}: cannot be read: {error}. Run again to replace it.") from None
    if not isinstance(document, dict) or not {"format", "versions"} <= document.keys():
        raise InputError(f"{path}: is not hovercell's. Give a folder that hovercell wrote.")
    if document["format"] != FORMAT:
        raise InputError(f"{path}: has format {show(document['format'])}, not {FORMAT}. Upgrade hovercell.")
    return document


def _is_our_json(path: Path) -> bool:
    try:
        return bool(read_json(path))
    except InputError:
        return False


def is_our_report(path: Path) -> bool:
    """Whether a file is a report that hovercell wrote."""
    if path.name != REPORT or not path.is_file():
        return False
    with path.open("rb") as file:
        return REPORT_MARK.encode() in file.read(2048)


def _earlier_files(folder: Path) -> list[str]:
    return files_of(read_json(folder / SUMMARY)) if _is_our_json(folder / SUMMARY) else []


def check_run_folder(folder: Path, scenario: Scenario) -> None:
    """Refuse a folder in which a run of this scenario might replace somebody else's file."""
    check_writable(folder)
    ours, dispatch = _earlier_files(folder), (DISPATCH, PLANNED_DISPATCH) if scenario.power.dispatchable.any() else ()
    crews = (JOBS, FLOWN_JOBS, CREW_TABLE) if scenario.spec.crews else ()
    for name in (*_ALWAYS, SORTIES, PLANNED_GRANTS, *dispatch, *crews):
        if (folder / name).exists() and not (name in ours and (folder / name).is_file()):
            raise InputError(f"{folder / name}: is not from a hovercell run. Move it, or choose another --out.")


def check_comparison_folder(folder: Path) -> None:
    """Refuse a folder in which a comparison would replace somebody else's index."""
    check_writable(folder)
    if (folder / COMPARISON).exists() and not _is_our_json(folder / COMPARISON):
        raise InputError(f"{folder / COMPARISON}: is not hovercell's. Move it, or choose another --out.")


def write_run(folder: Path, scenario: Scenario, summary: Mapping[str, Any], source: Logs | Path, plan: Plan) -> None:
    """Write a run folder, whole or not at all, from a simulation's logs or from another run folder."""
    writers = _from_logs(source, plan) if isinstance(source, Logs) else _from_folder(source, summary)
    writers[SUMMARY] = lambda path: path.write_text(to_json(summary), encoding="utf-8")
    writers["scenario.toml"] = lambda path: path.write_text(scenario.to_toml(), encoding="utf-8")
    check_run_folder(folder, scenario)
    ours = {*_earlier_files(folder), *files_of(summary)}
    with whole_folder(folder, lambda path: path.name in ours or is_our_report(path)) as draft:
        for name in files_of(summary):
            writers[name](draft / name)


def _from_logs(logs: Logs, plan: Plan) -> dict[str, Writer]:
    planned = logs.planned or logs
    return {
        PLAN: partial(write_missions, plan),
        SORTIES: partial(write_sorties, logs if logs.plans_taken else planned),
        GRANTS: lambda path: write_grants(executed_grants(logs), path),
        PLANNED_GRANTS: lambda path: write_grants(executed_grants(planned), path),
        DISPATCH: lambda path: write_dispatch(executed_dispatch(logs), path),
        PLANNED_DISPATCH: lambda path: write_dispatch(executed_dispatch(planned), path),
        JOBS: partial(write_jobs, plan.jobs or ()),
        FLOWN_JOBS: partial(write_jobs, logs.jobs),
        **{f"{name}.parquet": partial(_write_table, logs, name) for name in (*TABLES, EVENTS, CREWS)},
    }


def _write_table(logs: Logs, name: str, path: Path) -> None:
    import pyarrow.parquet as pq

    with path.open("wb") as file:
        pq.write_table(build_table(logs, name), file)


def _from_folder(folder: Path, summary: Mapping[str, Any]) -> dict[str, Writer]:
    for name in (*TABLES, EVENTS):
        read_stored_table(folder, name)
    if missing := [name for name in files_of(summary) if not (folder / name).is_file()]:
        raise InputError(f"{folder}: has no {missing[0]}. Run again to replace it.")
    return {name: partial(shutil.copyfile, folder / name) for name in files_of(summary)}


def write_comparison(folder: Path, summaries: Mapping[str, Mapping[str, Any]]) -> None:
    """The index of a comparison: each summary, under the name of its folder. A failed planner has no folder."""
    document = {"format": FORMAT, "versions": next(iter(summaries.values()))["versions"], "runs": summaries}
    with whole_file(folder / COMPARISON) as draft:
        draft.write_text(to_json(document), encoding="utf-8")
    if is_our_report(folder / REPORT):
        (folder / REPORT).unlink()


def read_plan(folder: Path, scenario: Scenario) -> Plan:
    """The plan as planned."""
    summary = read_json(folder / SUMMARY)
    files = files_of(summary)
    missions = read_missions(folder / PLAN, scenario)
    grants = read_grants(folder / (PLANNED_GRANTS if PLANNED_GRANTS in files else GRANTS), scenario)
    dispatch = None
    if DISPATCH in files:
        dispatch = read_dispatch(folder / (PLANNED_DISPATCH if PLANNED_DISPATCH in files else DISPATCH), scenario)
    jobs = read_jobs(folder / JOBS, scenario) if JOBS in files else None
    return Plan(missions, sells=summary.get("sells") is not False, grants=grants, dispatch=dispatch, jobs=jobs)


def read_flown_jobs(folder: Path, scenario: Scenario) -> list[Job]:
    """The jobs of the day as flown, which are the plan's unless a new plan took over."""
    files = files_of(read_json(folder / SUMMARY))
    return next((read_jobs(folder / name, scenario) for name in (FLOWN_JOBS, JOBS) if name in files), [])


def read_stored_table(folder: Path, name: str) -> "pa.Table":
    """One of a run folder's tables, as it was stored."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    path = folder / f"{name}.parquet"
    try:
        with path.open("rb") as file:
            return pq.read_table(file)
    except (OSError, pa.ArrowException) as error:
        raise InputError(f"{path}: cannot be read: {error}. Run again to replace it.") from None
