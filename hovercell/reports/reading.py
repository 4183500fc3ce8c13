"""Open a folder, and refuse one that is damaged before anything is drawn from it."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

import pandas as pd
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from hovercell.relevance import leads_with_people
from hovercell.reports.metrics import NUMERIC_KEYS
from hovercell.results import Result, load_result
from hovercell.runs import time_limit
from hovercell.runs.baseline import NC_KEY, NC_OBJECTIVE
from hovercell.runs.breakdown import scenario_for
from hovercell.storage import run_folder
from hovercell.sweeps.statistics import SERVICE_FIGURES
from scenarios.errors import InputError, show

SWEEP = "sweep.json"
STATISTICS = ("objective_mean", "objective_ci_low", "objective_ci_high", "objective_p05", "abort_probability")

_AGAIN = "Run again to replace it."


class _Fields(BaseModel):
    """The part of a file that the report relies on."""

    model_config = ConfigDict(strict=True, allow_inf_nan=False)


class _Violation(_Fields):
    rule: str
    message: str


class _Summary(_Fields):
    planner: str
    status: Literal["optimal", "feasible", "infeasible", "failed"]
    objective: float | None
    bound: float | None
    currency: str | None
    error: str | None
    violations: list[_Violation]
    notes: list[str] = []
    options: dict[str, Any]
    seed: int
    versions: dict[str, str]


class SweepIndex(_Fields):
    """The content of sweep.json."""

    scenario: str
    currency: str | None
    varied: list[str]
    planners: Annotated[list[str], Field(min_length=1)]
    runs: int
    disturbed: bool
    warnings: list[str] = []
    versions: dict[str, str]


@dataclass(frozen=True)
class Sweep:
    """A sweep's folder, read and checked."""

    index: SweepIndex
    results: pd.DataFrame
    statistics: pd.DataFrame | None


def read_results(folder: Path) -> list[Result]:
    """Read and check a run, or the runs of a comparison."""
    try:
        loaded = load_result(folder)
    except (KeyError, TypeError, AttributeError):
        raise InputError(f"{folder}: its list of runs is damaged. {_AGAIN}") from None
    results = [loaded] if isinstance(loaded, Result) else list(loaded.values())
    first = results[0].scenario
    people_first = leads_with_people(result.summary for result in results)
    needs = ("objective", "unserved_person_hours", NC_KEY) if people_first else ("objective",)
    for result in results:
        place = folder / run_folder.SUMMARY if isinstance(loaded, Result) else f"{folder}, {result.planner}'s summary"
        summary = result.summary
        _checked(_Summary, summary, place)
        for key in (*NUMERIC_KEYS, NC_OBJECTIVE, *time_limit.COLUMNS):
            needed = result.status != "failed" and key in needs
            value = summary.get(key)
            if (needed or value is not None) and not (isinstance(value, int | float) and abs(value) < 1e300):
                raise InputError(f"{place}: {key} is {show(value)}, which is no number. {_AGAIN}")
        if result.scenario.inline_document() != scenario_for(result.planner, first).inline_document():
            raise InputError(
                f"{folder}: {result.planner} was run on another scenario than {results[0].planner}. "
                "Run the comparison again, or report on one planner's folder."
            )
    return results


def sweep_notes(sweep: Sweep) -> list[str]:
    """The notes of a sweep's scenarios, each once. An older sweep has none."""
    texts = sweep.results["notes"].dropna().unique() if "notes" in sweep.results else []
    try:
        return list(dict.fromkeys(str(note) for text in texts for note in json.loads(text)))
    except (TypeError, ValueError):
        raise InputError(f"results.parquet: column notes holds something other than lists. {_AGAIN}") from None


def read_sweep(folder: Path) -> Sweep:
    """Read and check a sweep's folder."""
    index: SweepIndex = _checked(SweepIndex, run_folder.read_json(folder / SWEEP), folder / SWEEP)
    if not (folder / "results.parquet").exists():
        raise InputError(f"{folder}: has no results.parquet yet. Run the sweep again to finish it.")
    keys = [*index.varied, "planner"]
    words = [*keys, "status", "error", "first_violation", "options"]
    results = _table(folder, "results", words, ["objective", "bound", "gap", "covered_fraction", *time_limit.COLUMNS])
    if NC_KEY in results:
        _require(results, folder / "results.parquet", ["unserved_person_hours", "longest_outage_minutes"])
    if results.empty:
        raise InputError(f"{folder / 'results.parquet'}: has no rows. Run the sweep again to finish it.")
    if not (folder / "statistics.parquet").exists():
        return Sweep(index, results, None)
    return Sweep(index, results, _table(folder, "statistics", keys, [*STATISTICS, "runs", "planned_objective"]))


def _checked(model: type[_Fields], document: dict[str, Any], place: object) -> Any:
    try:
        return model.model_validate(document)
    except ValidationError as error:
        fault = error.errors()[0]
        found = "is missing" if fault["type"] == "missing" else f"cannot be {show(fault['input'])}"
        raise InputError(f"{place}: {fault['loc'][0]} {found}. {_AGAIN}") from None


def _require(table: pd.DataFrame, path: Path, columns: Iterable[str]) -> None:
    for column in columns:
        if column not in table:
            raise InputError(f"{path}: has no column {column}. {_AGAIN}")


def _table(folder: Path, name: str, keys: Iterable[str], numbers: Iterable[str]) -> pd.DataFrame:
    table, path = run_folder.read_stored_table(folder, name).to_pandas(), folder / f"{name}.parquet"
    _require(table, path, [*keys, *numbers])
    for column in table.columns.intersection([*numbers, *NUMERIC_KEYS, "net_mean", *SERVICE_FIGURES]):
        try:
            table[column] = table[column].astype(float)
        except (TypeError, ValueError):
            raise InputError(f"{path}: column {column} holds something other than numbers. {_AGAIN}") from None
    return table
