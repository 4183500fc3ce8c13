"""The fields of a run's summary, in order, with their types. Any may be None."""

from typing import Any

from sim.metrics import COST_METRICS, METRICS

FIELDS: dict[str, Any] = {
    "format": int,
    "scenario": str,
    "planner": str,
    "status": str,
    "objective": float,
    "bound": float,
    "gap": float,
    "saving_share": float,
    "hindsight_bound": float,
    "plan_seconds": float,
    **METRICS,
    **COST_METRICS,
    "bought_saving": float,
    "nc_unserved_person_hours": float,
    "nc_planned_objective": float,
    "sells": bool,
    "has_dispatch": bool,
    "crew_jobs": int,
    "currency": str,
    "interrupted": bool,
    "error": str,
    "hindsight_error": str,
    "violations": list,
    "notes": list[str],
    "options": dict,
    "time_limit_s": float,
    "gap_limit": float,
    "replan": str,
    "replan_time_limit_s": float,
    "seed": int,
    "versions": dict,
}


def blank_summary(with_costs: bool) -> dict[str, Any]:
    """Every field as None. `fixed_cost` and `net` exist only where the scenario has `[costs]`."""
    return dict.fromkeys(name for name in FIELDS if with_costs or name not in COST_METRICS)
