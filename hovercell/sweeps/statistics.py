"""Statistics of one plan's objective over many seeds."""

from collections.abc import Sequence
from typing import Any

import numpy as np

FIGURES = (
    "objective_mean",
    "objective_ci_low",
    "objective_ci_high",
    "objective_p05",
    "abort_probability",
    "planned_objective",
    "net_mean",
)
NEEDS = ("objective", "aborted_sorties", "planned_objective", "net")
SERVICE_FIGURES = ("unserved_person_hours_mean", "unserved_person_hours_p95")
"""None unless service has a price."""


def over_seeds(runs: Sequence[Sequence[float | None]]) -> dict[str, Any]:
    """The FIGURES, from each run's NEEDS. One run has no confidence interval, and none has no figures.

    The 95% interval of the mean of n runs is Student's: mean ± t(0.975, n − 1) · s / √n.
    """
    from scipy.special import stdtrit

    figures = {"runs": len(runs), **dict.fromkeys(FIGURES)}
    if not runs:
        return figures
    objective, aborted, planned, net = np.array(runs, dtype=float).T
    mean = objective.mean()
    figures |= {
        "objective_mean": mean,
        "objective_p05": np.quantile(objective, 0.05),
        "abort_probability": (aborted > 0).mean(),
        "planned_objective": objective[0] if np.isnan(planned[0]) else planned[0],
        "net_mean": None if np.isnan(net[0]) else net.mean(),
    }
    if len(runs) > 1:
        half = stdtrit(len(runs) - 1, 0.975) * objective.std(ddof=1) / np.sqrt(len(runs))
        figures |= {"objective_ci_low": mean - half, "objective_ci_high": mean + half}
    return figures


def service_over_seeds(person_hours: Sequence[float]) -> dict[str, Any]:
    """The SERVICE_FIGURES: the mean, and the 95th percentile, of each run's person-hours without service."""
    if not person_hours:
        return dict.fromkeys(SERVICE_FIGURES)
    return dict(zip(SERVICE_FIGURES, (np.mean(person_hours), np.quantile(person_hours, 0.95)), strict=True))
