"""Recognise a run that was cut short, and say what to do about it."""

from collections.abc import Mapping
from typing import Any

COLUMNS = ("interrupted", "plan_seconds", "time_limit_s", "gap_limit")
"""What is read from a summary, besides `planner`, `status` and `bound`."""

# A planner stops a little before its limit, so that its last plan can be simulated in time.
_LEAST_SHARE_USED = 0.5


def ran_out_of_time(summary: Mapping[str, Any]) -> bool:
    """Whether a planner that proves bounds used its time up before it reached the gap that was asked for."""
    used_s, limit_s = summary.get("plan_seconds"), summary.get("time_limit_s")
    proves = summary.get("bound") is not None or _is_jmate(summary)
    if summary["status"] != "feasible" or not proves or summary.get("interrupted"):
        return False
    return used_s is not None and limit_s is not None and used_s >= _LEAST_SHARE_USED * limit_s


def cut_short_advice(planner: str, summary: Mapping[str, Any]) -> str | None:
    """Why a run did not reach its gap and what to do, if it was cut short. `planner` is its name as shown."""
    gap = summary.get("gap_limit")
    goal = f"a gap of {100 * gap:.6g}%" if gap else "its plan the best"
    unproved = f"before it could prove {goal}, so a better plan may exist."
    if ran_out_of_time(summary):
        limit_s = summary["time_limit_s"]
        return f"Time ran out: {planner} used its {limit_s:g} s {unproved} Run again with a longer --time-limit."
    if summary["status"] != "feasible" or gap is None:
        return None
    if summary.get("interrupted"):
        return f"{planner} was interrupted {unproved} Run it again to the end."
    return f"{planner} stopped {unproved} The run warned of the cause." if _is_jmate(summary) else None


def _is_jmate(summary: Mapping[str, Any]) -> bool:
    return summary["planner"].partition("-without-")[0] == "jmate"
