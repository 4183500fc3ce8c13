"""J-MATE's tuning constants. They change how fast it gets to a plan and a bound, and never whether those hold.

Money is in units of the *scale*: the mean price of a slot that the relaxation covers.
"""

from dataclasses import dataclass
from typing import Literal

Solver = Literal["highs", "cbc"]

BLOCK = 64
"""The battery levels that the shortest path works on at once."""


@dataclass
class BoundParams:
    """Column generation, and the first-order method that solves its master problem."""

    stages: tuple[tuple[int, int], ...] = (1, 6), (4, 12), (8, 12), (8, 24), (16, 40), (16, 60)
    """For each stage: about how many pieces lie between the battery's breakpoints, and its rounds."""
    round_steps: int = 50
    """The PDHG steps between restarts, at which columns are priced."""
    most_columns: int = 500_000
    """Breakpoints are added only while a step stays about this small."""
    new_columns: float = 1.5
    """The most columns that a round brings in, for each area and slot."""
    idle_columns: float = 1.0
    """The most unused columns that are kept, for each area and slot."""
    choice_slack: float = 0.02
    """A cell's unused choice is kept while its reduced cost is no further below 0."""
    first_primal_weight: float = 0.3
    """The ratio of dual to primal step sizes, which each round then adjusts."""
    primal_weight_range: tuple[float, float] = 0.02, 3.0
    primal_weight_bias: float = 0.5
    """The weight moves towards this share of the ratio of the distances that duals and primals went."""
    primal_weight_smoothing: float = 0.3
    dual_scaling: float = 2.0
    """How much longer the dual steps are of a site or area whose duals are large, for each unit of their size."""
    least_scale: float = 0.1
    """A row or column is scaled as if it were at least this large."""
    storage_slots: float = 15.0
    """About how many slots the dual of a site's battery spreads over in a step."""


@dataclass
class SearchParams:
    """The price-directed heuristic."""

    levels_per_charge: float = 4
    value_pieces: int = 32
    listed_flights: float = 8
    drawn_flights: float = 1.0
    guide_merit: float = 10
    merit_noise: float = 1.0
    guide_bonus: float = 0.15
    dive_bonus: tuple[float, float] = (0.003, 0.1)
    dive_steps: int = 50
    conflict_penalty: tuple[float, float] = (0.02, 0.5)
    stiffness: tuple[float, float] = (0.3, 3.0)
    roll_penalty: tuple[float, float] = (0.1, 1.0)
    roll_lead: float = 1.0
    roll_ahead: float = 1.5
    roll_behind: int = 2
    energy_rate: float = 0.3
    storage_rate: float = 0.2
    shortage_step: float = 1.0
    settling_sweeps: int = 10
    settling_rate: float = 0.3
    most_sites: int = 7


@dataclass
class ExactParams:
    """The solves with whole numbers."""

    closed_within: float = 2e-7
    """The absolute gap that counts as none."""


BOUND, SEARCH, EXACT = BoundParams(), SearchParams(), ExactParams()
