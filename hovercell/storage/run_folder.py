"""The files of a run folder and of a comparison's folder, format 1."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hovercell.storage.atomic import check_writable, whole_file, whole_folder
from scenarios.errors import InputError, show
from scenarios.scenario import Scenario
from sim.plan import Grant, Plan
from sim.plan_files import read_grants, read_missions, write_grants, write_missions
from sim.tables import EVENTS, TABLES

if TYPE_CHECKING:
    import pyarrow as pa

FORMAT = 1
SUMMARY = "summary.json"
COMPARISON = "comparison.json"
GRANTS = "grants.csv"
PLANNED_GRANTS = "planned_grants.csv"
REPORT = "report.html"
REPORT_MARK = '<meta name="generator" content="hovercell">'
"""In the first 2 kB of a report, this shows that it is ours, and so may be removed when it is out of date."""

_FILES = (SUMMARY, "scenario.toml", "plan.csv", GRANTS, *(f"{name}.parquet" for name in (*TABLES, EVENTS)))


def _files(summary: Mapping[str, Any]) -> tuple[str, ...]:
    """What a run writes. Its grants are other than planned only if it lost some coverage."""
    return (*_FILES, PLANNED_GRANTS) if summary.get("lost_area_slots") else _FILES


def to_json(document: Any) -> str:
    return json.dumps(document, indent=2, allow_nan=False, default=str) + "\n"


def read_json(path: Path) -> dict[str, Any]:
    """A summary, or a comparison's index."""
    try:
        document = json.loads(path.read_bytes())
    except FileNotFoundError:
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
    if path.name != REPORT or not path.is_file():
        return False
    with path.open("rb") as file:
        return REPORT_MARK.encode() in file.read(2048)


def check_run_folder(folder: Path) -> None:
    """Refuse a folder in which a run would replace somebody else's file."""
    check_writable(folder)
    ours = _files(read_json(folder / SUMMARY)) if _is_our_json(folder / SUMMARY) else ()
    for name in (*_FILES, PLANNED_GRANTS):
        if (folder / name).exists() and not (name in ours and (folder / name).is_file()):
            raise InputError(f"{folder / name}: is not from a hovercell run. Move it, or choose another --out.")


def check_comparison_folder(folder: Path) -> None:
    check_writable(folder)
    if (folder / COMPARISON).exists() and not _is_our_json(folder / COMPARISON):
        raise InputError(f"{folder / COMPARISON}: is not hovercell's. Move it, or choose another --out.")


def write_run(
    folder: Path,
    scenario: Scenario,
    summary: Mapping[str, Any],
    plan: Plan,
    grants: Sequence[Grant],
    tables: Mapping[str, "pa.Table"],
    planned_grants: Sequence[Grant] = (),
) -> None:
    import pyarrow.parquet as pq

    check_run_folder(folder)
    with whole_folder(folder, lambda path: path.name in (*_FILES, PLANNED_GRANTS) or is_our_report(path)) as draft:
        (draft / SUMMARY).write_text(to_json(summary), encoding="utf-8")
        (draft / "scenario.toml").write_text(scenario.to_toml(), encoding="utf-8")
        write_missions(plan, draft / "plan.csv")
        write_grants(grants, draft / GRANTS)
        if PLANNED_GRANTS in _files(summary):
            write_grants(planned_grants, draft / PLANNED_GRANTS)
        for name, table in tables.items():
            with (draft / f"{name}.parquet").open("wb") as file:
                pq.write_table(table, file)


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
    missions = read_missions(folder / "plan.csv", scenario)
    grants = read_grants(folder / (PLANNED_GRANTS if PLANNED_GRANTS in _files(summary) else GRANTS), scenario)
    return Plan(missions, sells=summary.get("sells") is not False, grants=grants)


def read_stored_table(folder: Path, name: str) -> "pa.Table":
    import pyarrow as pa
    import pyarrow.parquet as pq

    path = folder / f"{name}.parquet"
    try:
        with path.open("rb") as file:
            return pq.read_table(file)
    except (OSError, pa.ArrowException) as error:
        raise InputError(f"{path}: cannot be read: {error}. Run again to replace it.") from None
