"""The sentences with which the report of a run or a comparison opens."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from hovercell.plot.ranking import planned_objective, tightest_bound
from hovercell.plot.style import planner_title
from hovercell.reports.metrics import count, money, number, significant
from hovercell.runs import FEASIBLE
from hovercell.runs.time_limit import cut_short_advice
from sim.metrics import EQUAL_WITHIN, relative_gap

Summary = Mapping[str, Any]


def answer(summaries: Sequence[Summary], disturbed: bool) -> tuple[str, str]:
    """The headline, and the sentences below it on the bound, fixed costs and faults."""
    ranked = sorted((each for each in summaries if each["status"] in FEASIBLE), key=lambda each: -each["objective"])
    if not ranked:
        faults = " ".join(_fault(each) for each in summaries)
        return "No plan here can be flown." if len(summaries) > 1 else "This plan cannot be flown.", faults
    best, currency = ranked[0], ranked[0]["currency"]
    tied = [each for each in ranked if best["objective"] - each["objective"] <= EQUAL_WITHIN]
    verb = "earns" if len(tied) == 1 else "earn"
    earned = money(best["objective"], currency) + (" as flown" if disturbed else "")
    if len(tied) < len(ranked):
        lead = lead_text(best["objective"], ranked[len(tied)]["objective"], currency)
        headline = f"{_names(tied)} {verb} most: {earned}, which is {lead} more than {_names([ranked[len(tied)]])}."
    else:
        headline = f"{_names(tied)} {verb} {'the same: ' if len(tied) > 1 else ''}{earned}."
    details = [gap_statement(best, summaries, currency, disturbed)]
    if best.get("net") is not None:
        # Pads are paid for as they are used, so the order may change.
        best_net = max(ranked, key=lambda each: each["net"])
        details.append(f"After fixed costs, {_names([best_net])} nets {money(best_net['net'], currency)}.")
    return headline, " ".join(details + [_fault(each) for each in summaries if each["status"] not in FEASIBLE])


def lead_text(best: float, other: float, currency: str | None) -> str:
    """How far one objective is ahead of another, in money and, where that means something, in percent."""
    lead = best - other
    return money(lead, currency) + (f" ({_percent(lead / other)})" if 0 < lead < 10 * other else "")


def gap_statement(best: Summary, rivals: Sequence[Summary], currency: str | None, disturbed: bool) -> str:
    """Say how near a plan is to the tightest bound proved on its scenario, or that the proof was cut short."""
    planned, proof = planned_objective(best), tightest_bound(rivals)
    opening = f"As planned, its objective is {money(planned, currency)}. " if disturbed else ""
    advice = next(filter(None, (cut_short_advice(_names([each]), each) for each in ([proof] if proof else rivals))), "")
    if proof is None:
        return opening + (advice or "No planner here proved a bound, so a better plan may exist.")
    gap = relative_gap(planned, proof["bound"])
    distance = money(proof["bound"] - planned, currency) if gap is None else _percent(gap, 2)
    bound = f"{_names([proof])}'s bound{' on the planned day' if disturbed else ''}"
    limit = f"no plan can earn more than {money(proof['bound'], currency)}{' on that day' if disturbed else ''}"
    # A bound that was cut short is loose, so its distance says little about the plan.
    if advice and (gap is None or gap > (proof.get("gap_limit") or 0)):
        return f"{opening}{advice} So far it has proved only that {limit}."
    subject = "That" if disturbed else "Its objective"
    return f"{opening}{subject} {'meets' if gap == 0 else f'is within {distance} of'} {bound}: {limit}."


def _percent(share: float, decimals: int = 1) -> str:
    return (significant(100 * share) if 0 < share < 0.01 else number(100 * share, f",.{decimals}f")) + "%"


def listed(planners: Iterable[str]) -> str:
    """Planners' names as a phrase, such as "NC, BBSR and J-MATE"."""
    *others, last = map(planner_title, planners)
    return f"{', '.join(others)} and {last}" if others else last


def _names(summaries: Sequence[Summary]) -> str:
    return listed(each["planner"] for each in summaries)


def _fault(summary: Summary) -> str:
    if summary["status"] == "failed":
        return f"{_names([summary])} failed."
    return f"The plan of {_names([summary])} has {count(len(summary['violations']), 'violation')}."
