"""A sweep's runs, reduced to a row for each planner at each point of the grid."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from hovercell.plot.labels import digits_apart, value_text
from hovercell.plot.sweeps import best_metric
from hovercell.reports.reading import Sweep
from hovercell.runs import FEASIBLE, time_limit
from hovercell.runs.baseline import NC_KEY
from planners.discovery import fold
from scenarios.schema.spec import Spec

DATE = "time.start"
"""Nobody chooses the date, so a choice is judged by its mean over the dates."""

_ADDITIVE = ["net", "objective", "planned_objective", "bound", "covered_fraction"]
_ADDITIVE += ["net_mean", "objective_mean", "abort_probability"]
_SERVICE = ["unserved_person_hours", NC_KEY, "longest_outage_minutes"]
_ADDITIVE += [*_SERVICE, "fixed_cost"]


@dataclass(frozen=True)
class Points:
    """A table with a row for each planner at each point, and the keys that were varied."""

    table: pd.DataFrame
    keys: list[str]
    owners: dict[str, str]
    """The planner of each key that is an option."""
    currency: str | None

    @property
    def metric(self) -> str:
        """The column to rank by."""
        return best_metric(self.table)

    @property
    def scenario_keys(self) -> list[str]:
        """The keys that change the scenario, and not a planner."""
        return [key for key in self.keys if key not in self.owners]

    @property
    def people_first(self) -> bool:
        """Whether service has a price at any point, so that the answer leads with people."""
        return NC_KEY in self.table and bool(self.table[NC_KEY].notna().any())

    @cached_property
    def ranked(self) -> pd.DataFrame:
        """The feasible rows, the best first. A planner's result counts once, whatever another's options."""
        table = self.table[self.table["status"].isin(FEASIBLE) & self.table[self.metric].notna()]
        own = table[[*self.keys, "planner"]].astype(object)
        for key, planner in self.owners.items():
            own.loc[own["planner"] != planner, key] = None
        return table[~own.duplicated()].sort_values(self.metric, ascending=False, kind="stable")

    @cached_property
    def _digits(self) -> dict[str, int]:
        return {key: digits_apart(self.table[key], 4) for key in self.keys}

    def text(self, row: Any, key: str) -> str:
        """A row's value of one key, with enough digits to tell it from the others."""
        return value_text(row[key], self._digits[key])

    def applies_to(self, row: Any, key: str) -> bool:
        """Whether a key affects a row: it does, unless it is another planner's option."""
        return self.owners.get(key, row["planner"]) == row["planner"]

    def describe(self, row: Any, unlike: Any = None) -> str:
        """A row's point, as `key = value, ...`; with `unlike`, only where it differs from that row's."""
        keys = (key for key in self.keys if unlike is None or self.text(row, key) != self.text(unlike, key))
        return ", ".join(f"{key} = {self.text(row, key)}" for key in keys if self.applies_to(row, key))

    def matching(self, row: Any, held: list[str]) -> pd.DataFrame:
        """The rows that agree with one on some keys."""
        table = self.table
        for key in held:
            table = table[table[key].isna() if pd.isna(row[key]) else table[key] == row[key]]
        return table

    def over_dates(self) -> "Points":
        """The means over the dates. What cannot be flown on one of them has none."""
        keys = [key for key in self.keys if key != DATE]
        by = [self.table[key] for key in (*keys, "planner")]
        figures = self.table[self.table.columns.intersection(_ADDITIVE)]
        table = figures.groupby(by, sort=False, dropna=False).mean(skipna=False)
        flown = self.table["status"].isin(FEASIBLE).groupby(by, sort=False, dropna=False).all()
        table["status"] = flown.map({True: "feasible", False: "infeasible"})
        table = table.join(self.table.filter(["options"]).groupby(by, sort=False, dropna=False).first())
        # Only the dates that missed the gap can have run out of time.
        unproved = self.table[self.table.columns.intersection(time_limit.COLUMNS)].astype(float)
        table = table.join(unproved.where(self.table["status"] == "feasible").groupby(by, dropna=False).max())
        return replace(self, table=table.reset_index(), keys=keys)


def points_of(sweep: Sweep) -> Points:
    """Reduce a sweep to one row for each point and planner, with its statistics, and its means, over seeds."""
    keys = sweep.index.varied
    by = [*keys, "planner"]
    # A point's runs share their plan and its bound; a faulty one speaks for them all.
    table = sweep.results.sort_values("status", key=lambda status: status.isin(FEASIBLE), kind="stable")
    table = table.drop_duplicates(by).sort_index()
    if sweep.statistics is not None:
        averaged = sweep.results.columns.intersection([*_SERVICE, "fixed_cost", "fuel_cost", "flight_cost", "load_kwh"])
        means = sweep.results.groupby(by, dropna=False)[list(averaged)].mean().reset_index()
        table = table[[*by, "status", "bound", "gap", "error", "first_violation", "options", *time_limit.COLUMNS]]
        table = table.merge(sweep.statistics, on=by, how="left").merge(means, on=by, how="left")
    # A net ranks only if every scenario has costs.
    nets = table.loc[table["status"].isin(FEASIBLE), table.columns.intersection(["net", "net_mean"])]
    table = table.drop(columns=[name for name in nets.columns if nets.empty or nets[name].isna().any()])
    return Points(table, keys, _owners(keys, sweep.index.planners), sweep.index.currency)


def _owners(keys: list[str], planners: list[str]) -> dict[str, str]:
    named = {fold(planner): planner for planner in planners}
    options = [key for key in keys if key.partition(".")[0].strip(" \"'") not in (*Spec.model_fields, "scenario")]
    # An option need not name its planner where only one runs.
    return {key: named.get(fold(key.rpartition(".")[0].rpartition(":")[2]), planners[0]) for key in options}
