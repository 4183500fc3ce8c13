"""What a plan saves against doing nothing, and what its UAVs add to that, for the terminal and the report alike."""

import math
from collections.abc import Iterable, Sequence

from hovercell.left_out import amount_text
from hovercell.relevance import Summary, leads_with_people
from hovercell.runs import FEASIBLE
from hovercell.runs.baseline import NC_KEY, NC_OBJECTIVE, saving_share
from hovercell.runs.breakdown import OVERRIDES, WITHOUT_UAVS
from hovercell.runs.option_text import extension
from sim.metrics import EQUAL_WITHIN


def planned_objective(summary: Summary) -> float:
    """A run's objective on the planned day."""
    planned = summary.get("planned_objective")
    return summary["objective"] if planned is None else planned


def tightest_bound(summaries: Iterable[Summary]) -> Summary | None:
    """The summary that proves the lowest bound. One that another's plan exceeds proves nothing.

    Nor does one on plans that lack a resource, or one under a user's own rows that the best plan was made without.
    """
    feasible = [summary for summary in summaries if summary["status"] in FEASIBLE]
    if not feasible:
        return None
    best = max(feasible, key=planned_objective)
    floor = planned_objective(best) - EQUAL_WITHIN * max(1.0, abs(planned_objective(best)))
    proofs = [each for each in feasible if each["bound"] is not None and each["bound"] >= floor]
    proofs = [each for each in proofs if each["planner"] not in OVERRIDES or len(feasible) == 1]
    proofs = [each for each in proofs if extension(each) in (None, extension(best))]
    return min(proofs, key=lambda summary: summary["bound"], default=None)


def proven_share(summary: Summary, rivals: Iterable[Summary]) -> float | None:
    """A run's `saving_share`, under the tightest bound that any of its rivals proved."""
    proof = tightest_bound(rivals)
    if proof is None or proof.get(NC_OBJECTIVE) is None:
        return None
    return saving_share(planned_objective(summary), proof["bound"], proof[NC_OBJECTIVE])


def share_text(share: float) -> str:
    """In percent and rounded down, since it is a guarantee."""
    return f"{math.floor(1000 * share + 1e-6) / 10:g}%"


def what_uavs_add(summaries: Sequence[Summary]) -> str:
    """Sentences that set the best plan with UAVs against the plan without them. Empty unless there are both."""
    feasible = [each for each in summaries if each["status"] in FEASIBLE]
    without = next((each for each in feasible if each["planner"] == WITHOUT_UAVS), None)
    others = [each for each in feasible if each["planner"] not in OVERRIDES]
    if without is None or not others:
        return ""
    best = max(others, key=lambda each: each["objective"])
    people = _people_added(best, without) if leads_with_people([best]) else ""
    return f"{people} {_money_added(best, without, tightest_bound(others))}".strip()


def _people_added(best: Summary, without: Summary) -> str:
    nc, left, left_without = best[NC_KEY], best["unserved_person_hours"], without["unserved_person_hours"]
    opening = f"Planned without the UAVs, {amount_text(left_without)} person-hours go without service."
    if (added := left_without - left) <= EQUAL_WITHIN:
        return f"{opening} The best plan found with them leaves no fewer."
    if left_without >= nc - EQUAL_WITHIN:
        return f"{opening} That is no better than doing nothing. The plan with them leaves {amount_text(added)} fewer."
    return (
        f"{opening} So of the {amount_text(nc - left)} saved with them, {amount_text(nc - left_without)} need no UAV, "
        f"and between these two plans the UAVs add {amount_text(added)} ({added / (nc - left):.0%})."
    )


def _money_added(best: Summary, without: Summary, proof: Summary | None) -> str:
    """The true figure is the difference of two optima, each of which lies between a plan and its bound."""
    currency = f" {best['currency'] or ''}".rstrip()
    added = planned_objective(best) - planned_objective(without)
    day = " on the planned day" * any(planned_objective(each) != each["objective"] for each in (best, without))
    found = (
        f"In money, the plan with UAVs is {amount_text(abs(added))}{currency} {'better' if added > 0 else 'worse'}"
        if abs(added) > EQUAL_WITHIN
        else "In money, the plans with and without UAVs are equal"
    ) + f"{day}, before the price of the fleet."
    if added < -EQUAL_WITHIN:
        return f"{found} A plan may leave its UAVs parked, so that one is not the best, and their worth is still open."
    if without["bound"] is None:
        return f"{found} No bound was proved without UAVs, so a better plan there could close that difference."
    least = planned_objective(best) - without["bound"]
    most = max(0.0, proof["bound"] - planned_objective(without)) if proof else None
    if most is not None and most - max(least, 0.0) <= EQUAL_WITHIN * max(1.0, most):
        return f"{found} The bounds prove that the UAVs are worth {amount_text(most)}{currency}."
    limit = "" if most is None else f"at most {amount_text(most)}{currency}"
    unproven = "Either plan may fall short of the best"
    if least > EQUAL_WITHIN:
        floor = f"at least {amount_text(least)}{f' and {limit}' if limit else currency}"
        return f"{found} {unproven}: the bounds prove that the UAVs are worth {floor}."
    return f"{found} {unproven}, and the bounds leave open that the UAVs add nothing{limit and f'; they add {limit}'}."
