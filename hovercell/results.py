"""What `run`, `compare` and `validate` return."""

import datetime as dt
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hovercell.runs.resume import flown_missions, scenario_at
from hovercell.storage import run_folder
from hovercell.storage.atomic import file_name
from scenarios.arguments import type_checked, user_path
from scenarios.errors import InputError
from scenarios.graph import shared_arcs
from scenarios.load import load
from scenarios.scenario import Scenario
from sim.logs import Logs
from sim.plan import Job, Plan
from sim.simulation import simulate
from sim.sortie_table import sortie_table
from sim.tables import CREWS, EVENTS, build_table
from sim.violations import Violation

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa

PathLike = str | os.PathLike[str]


class Result:
    """One plan and what the simulator made of it.

    `summary` is a dict of its figures, and `scenario` is what was run. `uavs`, `sites`, `areas`, `cells`, `crews` and
    `events` are pandas tables of the day as flown. `plan` is as first planned. A planner that failed, or a plan that
    is infeasible, raises nothing: see `status`.
    """

    def __init__(
        self,
        scenario: Scenario,
        summary: dict[str, Any],
        plan: Plan | None = None,
        source: Logs | Path | None = None,
    ) -> None:
        self.scenario = scenario
        self.summary = summary
        self._plan = plan
        self._source = source

    def __repr__(self) -> str:
        return f"<Result of {self.planner} on {self.scenario.name}: {self.status}, objective {self.objective}>"

    def _repr_html_(self) -> str:
        return _side_by_side([self.summary]).T.to_html()

    @property
    def planner(self) -> str:
        """The planner's name."""
        return self.summary["planner"]

    @property
    def status(self) -> str:
        """`optimal`, `feasible`, `infeasible` or `failed`."""
        return self.summary["status"]

    @property
    def feasible(self) -> bool:
        """Whether there is a plan, and it breaks no rule."""
        return self.status in ("optimal", "feasible")

    @property
    def objective(self) -> float | None:
        """What the day earned, as flown; None if the planner failed."""
        return self.summary["objective"]

    @property
    def violations(self) -> list[Violation]:
        """The rules that the plan breaks, in order of time."""
        return [Violation(**violation) for violation in self.summary["violations"]]

    @property
    def plan(self) -> Plan:
        """The plan as planned. From a run folder, it states the grants and the dispatch that it led to."""
        if self._plan is None:
            self._plan = run_folder.read_plan(Path(str(self._data())), self.scenario)
        return self._plan

    @cached_property
    def uavs(self) -> "pd.DataFrame":
        """Each UAV's action and battery, in each slot."""
        return self._table("uavs").to_pandas()

    @cached_property
    def sites(self) -> "pd.DataFrame":
        """Each site's energy balance, battery and cell, in each slot."""
        return self._table("sites").to_pandas()

    @cached_property
    def areas(self) -> "pd.DataFrame":
        """Each area's coverage, rate and service, in each slot."""
        return self._table("areas").to_pandas()

    @cached_property
    def cells(self) -> "pd.DataFrame":
        """The bandwidth that each cell got back and granted, in each slot."""
        return self._table("cells").to_pandas()

    @cached_property
    def crews(self) -> "pd.DataFrame":
        """What each crew does and where, in each slot."""
        if self.summary.get("crew_jobs") is None and self._data():
            return build_table(Logs(self.scenario, shared_arcs(self.scenario)), CREWS).to_pandas()
        return self._table(CREWS).to_pandas()

    @cached_property
    def events(self) -> "pd.DataFrame":
        """What did not go as planned."""
        return self._table(EVENTS).to_pandas()

    @cached_property
    def sorties(self) -> "pd.DataFrame":
        """A row for each sortie, with its places, local times and battery levels. As flown if a new plan took over."""
        source = self._data()
        if self.summary.get("replans_kept"):
            return sortie_table(flown_missions(self)).to_pandas()
        planned = source.planned or source if isinstance(source, Logs) else simulate(self.scenario, self.plan)
        return sortie_table(planned).to_pandas()

    @type_checked
    def scenario_at(self, time: str | dt.datetime | dt.time, *, without: Iterable[str] = ()) -> Scenario:
        """The rest of the day as a scenario of its own, which starts from the state at `time` of the day as flown.

        `time` is the start of a slot, as a time of day or a date and time. UAVs that have failed by then are left out,
        and so are the UAVs and crews in `without`.
        """
        return scenario_at(self, time, [without] if isinstance(without, str) else list(without), self._flown_jobs())

    def _flown_jobs(self) -> Sequence[Job]:
        if not self.scenario.crews:
            return ()
        source = self._data()
        return source.jobs if isinstance(source, Logs) else run_folder.read_flown_jobs(source, self.scenario)

    @type_checked
    def save(self, folder: PathLike) -> None:
        """Write a run folder."""
        run_folder.write_run(user_path(folder), self.scenario, self.summary, self._data(), self.plan)

    @type_checked
    def to_geojson(self, path: PathLike) -> None:
        """Write the sites, the areas and the flight paths, to open in a GIS."""
        from hovercell.storage.geojson import write_geojson

        write_geojson(self.scenario, self.plan, self.areas, user_path(path))

    def _data(self) -> Logs | Path:
        if self._source is None:
            raise InputError(f"{self.planner} failed, and so has no plan or tables: {self.summary['error']}")
        return self._source

    def _table(self, name: str) -> "pa.Table":
        source = self._data()
        return build_table(source, name) if isinstance(source, Logs) else run_folder.read_stored_table(source, name)


@type_checked
class Comparison(Mapping[str, Result]):
    """A mapping from each planner's name to its `Result`, in the order asked for."""

    def __init__(self, results: Sequence[Result]) -> None:
        self._results = {result.planner: result for result in results}

    def __getitem__(self, planner: str) -> Result:
        return self._results[planner]

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def __repr__(self) -> str:
        return self.table[["status", "objective", "bound", "gap"]].to_string()

    def _repr_html_(self) -> str:
        return self.table.T.to_html()

    @property
    def table(self) -> "pd.DataFrame":
        """The summaries, a row for each planner."""
        return _side_by_side([result.summary for result in self.values()])


def _side_by_side(summaries: Sequence[Mapping[str, Any]]) -> "pd.DataFrame":
    import pandas as pd

    rows = [{**summary, "violations": len(summary["violations"])} for summary in summaries]
    return (
        pd.DataFrame(rows)
        .drop(columns=["format", "versions", "options", "notes"], errors="ignore")
        .set_index("planner")
    )


@type_checked
def load_result(folder: PathLike) -> Result | Comparison:
    """Open a folder that `run` or `compare` wrote, and return its `Result` or `Comparison`."""
    path = user_path(folder).absolute()
    index, summary = path / run_folder.COMPARISON, path / run_folder.SUMMARY
    # A folder that was used for both holds, as far as its user is concerned, whichever came last.
    if not index.is_file() or (summary.is_file() and summary.stat().st_mtime > index.stat().st_mtime):
        return _load_run(path)
    runs = run_folder.read_json(index).get("runs", {})
    done = {name: _load_run(path / file_name(name)) for name, run in runs.items() if run["status"] != "failed"}
    if not done:
        raise InputError(f"{folder}: every planner failed, so there is nothing to open. Run the comparison again.")
    scenario = next(iter(done.values())).scenario
    return Comparison([done.get(name) or Result(scenario, run) for name, run in runs.items()])


def _load_run(folder: Path) -> Result:
    summary = run_folder.read_json(folder / run_folder.SUMMARY)
    return Result(load(folder / "scenario.toml"), summary, source=folder)
