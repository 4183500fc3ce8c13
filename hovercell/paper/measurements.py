"""Run the paper's experiments."""

import runpy
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pandas as pd

from hovercell.api import load_scenario
from hovercell.paper import table5
from hovercell.paper.design import HIGH_PRICE, MIDDLE_PRICE, PRICE, SCENARIO, Design, Study
from hovercell.results import Result
from hovercell.runs import FEASIBLE
from hovercell.sweeps.api import stored_result, sweep
from hovercell.sweeps.coordinator import Progress


@dataclass(frozen=True)
class Measurements:
    """The results of all experiments. The tables have a row for each run."""

    midday: pd.DataFrame
    day: pd.DataFrame
    options: pd.DataFrame
    fleet: pd.DataFrame
    chargers: pd.DataFrame
    effort: pd.DataFrame
    flights: dict[tuple[str, float], Result]
    """By planner and price, the runs that are mapped."""


def measure(out: Path, design: Design, jobs: int | None, progress: Progress) -> Measurements:
    """Run every experiment of a design. Each sweep has a folder in `out`, from which it resumes."""
    # On a new installation, compiling would take the whole of J-MATE's first few time limits.
    runpy.run_module("planners.jmate.warm", run_name="__main__")
    studies = {study.name: study for study in design.studies()}
    tables = {}
    for number, study in enumerate(studies.values(), 1):
        title = f"{study.name} (part {number} of {len(studies) + 1})"
        tables[study.name] = _swept(out / study.name, study, jobs, partial(_planning, progress, title))
    flights = {
        (planner, price): stored_result(
            out / name, load_scenario(SCENARIO, {PRICE: price}), planner, studies[name].time_limit_s
        )
        for planner, name in (("bbsr", "day"), ("jmate", "day-jmate"))
        for price in (MIDDLE_PRICE, HIGH_PRICE)
    }
    day = pd.concat([tables.pop("day"), tables.pop("day-jmate").query("planner == 'jmate'")], ignore_index=True)
    title = f"table 5 (part {len(studies) + 1} of {len(studies) + 1})"
    costs = table5.measure(design.table_5_s, partial(progress, title))
    return Measurements(**tables, day=day, effort=_require_feasible("table 5", costs), flights=flights)


def _swept(folder: Path, study: Study, jobs: int | None, progress: Progress) -> pd.DataFrame:
    scenario, limit_s = load_scenario(SCENARIO, study.overrides), study.time_limit_s
    table = sweep(scenario, study.vary, study.planners, time_limit_s=limit_s, out=folder, jobs=jobs, progress=progress)
    return _require_feasible(str(folder), table)


def _planning(progress: Progress, title: str, stage: str, done: int, total: int) -> None:
    if stage == "planning":
        progress(title, done, total)


class PlannerFault(Exception):
    """A plan is missing or infeasible, so no claim can be judged."""


def _require_feasible(where: str, table: pd.DataFrame) -> pd.DataFrame:
    for row in table[~table["status"].isin(FEASIBLE)].to_dict("records"):
        reason = row["error"] if row["status"] == "failed" else row["first_violation"]
        raise PlannerFault(f"{where}: {row['planner']} gave no plan that can be flown: {reason}")
    return table
