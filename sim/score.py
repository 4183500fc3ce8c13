"""What the simulator makes of a trial plan."""

from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from sim.logs import Logs
from sim.violations import Violation

if TYPE_CHECKING:
    import pandas as pd


class _Verdict(NamedTuple):
    feasible: bool
    objective: float
    violations: tuple[Violation, ...]


class Score(_Verdict):
    """The simulator's verdict on a trial plan: the named tuple `(feasible, objective, violations)`.

    It also has a `Result`'s tables `uavs`, `sites`, `areas` and `cells`, each built when it is first read.
    """

    _logs: Logs

    @cached_property
    def uavs(self) -> "pd.DataFrame":
        """Each UAV's action and battery, in each slot."""
        return self._table("uavs")

    @cached_property
    def sites(self) -> "pd.DataFrame":
        """Each site's energy balance, battery and cell, in each slot."""
        return self._table("sites")

    @cached_property
    def areas(self) -> "pd.DataFrame":
        """Each area's coverage, rate and service, in each slot."""
        return self._table("areas")

    @cached_property
    def cells(self) -> "pd.DataFrame":
        """The bandwidth that each cell got back and granted, in each slot."""
        return self._table("cells")

    def _table(self, name: str) -> "pd.DataFrame":
        # A planner's worker that reads no table is spared the import of Arrow.
        from sim.tables import build_table

        return build_table(self._logs, name).to_pandas()


def score_of(logs: Logs) -> Score:
    """The score of a finished day."""
    score = Score(not logs.violations, logs.objective, logs.violations)
    score._logs = logs
    return score
