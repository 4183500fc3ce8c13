"""The sentences with which the report of a run or a comparison opens."""

from collections.abc import Iterable, Sequence

from hovercell.left_out import amount_text, change_text
from hovercell.plot.style import planner_title
from hovercell.relevance import Summary, is_cost
from hovercell.reports.metrics import count, money, number, significant
from hovercell.runs import FEASIBLE
from hovercell.runs.baseline import NC_KEY
from hovercell.runs.breakdown import OVERRIDES
from hovercell.runs.option_text import extension
from hovercell.runs.time_limit import cut_short_advice
from hovercell.savings import planned_objective, proven_share, share_text, tightest_bound
from sim.metrics import EQUAL_WITHIN, relative_gap

_COSTS = {
    "unserved_cost": "lost service",
    "flight_cost": "flying",
    "fuel_cost": "fuel",
    "restart_cost": "restarts",
    "crew_cost": "crews",
}


def answer(summaries: Sequence[Summary], disturbed: bool) -> tuple[str, str]:
    """The headline, and the sentences below it on the bound, fixed costs and faults."""
    ranked = sorted((each for each in summaries if each["status"] in FEASIBLE), key=lambda each: -each["objective"])
    if not ranked:
        faults = " ".join(_fault(each) for each in summaries)
        return "No plan here can be flown." if len(summaries) > 1 else "This plan cannot be flown.", faults
    best, currency = ranked[0], ranked[0]["currency"]
    tied = [each for each in ranked if best["objective"] - each["objective"] <= EQUAL_WITHIN]
    costs = is_cost(best)
    verb = ("cost" if costs else "earn") + "s" * (len(tied) == 1)
    amount = money(abs(best["objective"]) if costs else best["objective"], currency) + " as flown" * disturbed
    if len(tied) < len(ranked):
        lead = lead_text(best["objective"], ranked[len(tied)]["objective"], currency, costs)
        most = "least" if costs else "most"
        headline = f"{_names(tied)} {verb} {most}: {amount}, which is {lead} than {_names([ranked[len(tied)]])}."
    else:
        headline = f"{_names(tied)} {verb} {'the same: ' if len(tied) > 1 else ''}{amount}."
    details = [*_cost_terms(best), gap_statement(best, summaries, currency, disturbed), *_as_flown(best)]
    if best.get("net") is not None:
        # Pads are paid for as they are used, so the order may change.
        best_net = max(ranked, key=lambda each: each["net"])
        name, net = _names([best_net]), best_net["net"]
        if costs:
            details.append(f"With its equipment, {name} costs {money(-net, currency)}.")
        else:
            details.append(f"After fixed costs, {name} nets {money(net, currency)}.")
    return headline, " ".join(details + [_fault(each) for each in summaries if each["status"] not in FEASIBLE])


def people_answer(summaries: Sequence[Summary], disturbed: bool) -> tuple[str, str]:
    """The headline on the best plan's service, and a sentence on any rival that leaves fewer without."""
    feasible = [each for each in summaries if each["status"] in FEASIBLE]
    best = max(feasible, key=lambda each: each["objective"])
    fewest = min(feasible, key=lambda each: each["unserved_person_hours"])
    remark = ""
    if fewest["unserved_person_hours"] < best["unserved_person_hours"] - EQUAL_WITHIN:
        remark = (
            f"{_names([fewest])} leaves only {amount_text(fewest['unserved_person_hours'])} person-hours, "
            "but does worse once weights and costs are counted."
        )
    outcome = service_text(best["planner"], best["unserved_person_hours"], best[NC_KEY], " as flown" * disturbed)
    return f"{_names([best])} {outcome}.{share_statement(best, summaries, disturbed)}", remark


def share_statement(best: Summary, rivals: Sequence[Summary], disturbed: bool) -> str:
    """A sentence on `saving_share`, after a space. Empty if no bound proves any share."""
    share, proof = proven_share(best, rivals), tightest_bound(rivals)
    if not proof or share is None or share < 0.001:
        return ""
    subject, rows = "As planned, it" if disturbed else "It", extension(proof)
    under = f" under the rows of {rows}" if rows else ""
    if share >= 1:
        return f" {subject} is proven the best plan{under}."
    return f" {subject} is proven to make at least {share_text(share)} of the greatest possible saving{under}."


def service_text(planner: str, person_hours: float, nc_person_hours: float, how: str = "") -> str:
    """What a plan does for people, as in "leaves 60 person-hours without service: 40% fewer than doing nothing (100)".

    It credits no one resource, since a plan runs the masts as well as the UAVs.
    """
    left = f"leaves {f'{amount_text(person_hours)} person-hours' if person_hours else 'nobody'} without service{how}"
    nc = amount_text(nc_person_hours)
    if planner == "nc":
        return f"{left}, by doing nothing"
    if abs(person_hours - nc_person_hours) <= EQUAL_WITHIN:
        return f"{left}, the same as doing nothing"
    change = change_text(person_hours, nc_person_hours)
    if change and person_hours:
        return f"{left}: {change} than doing nothing ({nc})"
    return f"{left}, where doing nothing leaves {nc} person-hours"


def _as_flown(best: Summary) -> list[str]:
    """Sentences on the replans and the hindsight bound, where they were asked for."""
    sentences, currency = [], best["currency"]
    if best.get("replans"):
        kept = count(best["replans_kept"], "new plan")
        sentences.append(f"The day was planned again {count(best['replans'], 'time')}, and {kept} took over.")
    if (bound := best.get("hindsight_bound")) is not None:
        floor = is_cost(best) and bound < 0
        limit = f"cost less than {money(-bound, currency)}" if floor else f"earned more than {money(bound, currency)}"
        distance = money(bound - best["objective"], currency)
        sentences.append(
            f"Even with hindsight, no policy could have {limit} on this day, so {_names([best])} is within "
            f"{distance} of the best."
        )
    elif error := best.get("hindsight_error"):
        sentences.append(f"There is no hindsight bound: {error}.")
    return sentences


def _cost_terms(summary: Summary) -> list[str]:
    """A sentence on what a cost is made of."""
    terms = {words: summary[key] for key, words in _COSTS.items() if summary.get(key)}
    if not (is_cost(summary) and terms):
        return []
    if abs(rest := -summary["objective"] - sum(terms.values())) >= 0.005:
        terms["grid energy less the traffic's revenue" if summary.get("throughput_revenue") else "grid energy"] = rest
    if len(terms) == 1:
        return [f"All of it is for {phrase(terms)}."]
    return [f"The cost is for {phrase(f'{words} ({money(amount, None)})' for words, amount in terms.items())}."]


def lead_text(best: float, other: float, currency: str | None, costs: bool = False) -> str:
    """How far one objective is ahead of another, in money and, where that means something, in percent."""
    lead, base = best - other, -other if costs else other
    share = f" ({_percent(lead / base)})" if 0 < lead < 10 * base else ""
    return f"{money(lead, currency)}{share} {'less' if costs else 'more'}"


def gap_statement(best: Summary, rivals: Sequence[Summary], currency: str | None, disturbed: bool) -> str:
    """Say how near a plan is to the tightest bound proved on its scenario, or that the proof was cut short."""
    planned, proof = planned_objective(best), tightest_bound(rivals)
    costs = is_cost({**best, "objective": planned})
    as_planned = f"it costs {money(-planned, currency)}" if costs else f"its objective is {money(planned, currency)}"
    opening = f"As planned, {as_planned}. " if disturbed else ""
    provers = [proof] if proof else [each for each in rivals if each is best or each["planner"] not in OVERRIDES]
    advice = next(filter(None, (cut_short_advice(_names([each]), each) for each in provers)), "")
    if proof is None:
        on_all = " on every plan" * any(each["bound"] is not None for each in rivals if _restricted(each))
        return opening + (advice or f"No planner here proved a bound{on_all}, so a better plan may exist.")
    gap = relative_gap(planned, proof["bound"])
    distance = money(proof["bound"] - planned, currency) if gap is None else _percent(gap, 2)
    bound = f"{_names([proof])}'s bound{' on the planned day' if disturbed else ''}"
    floor = costs and proof["bound"] < 0
    limit = (
        f"cost less than {money(-proof['bound'], currency)}"
        if floor
        else f"earn more than {money(proof['bound'], currency)}"
    )
    plan = f"plan that meets the rows of {rows}" if (rows := extension(proof)) else "plan"
    limit = f"no {plan} can {limit}{' on that day' if disturbed else ''}"
    if costs and best.get("fixed_cost"):
        limit += ", equipment apart"
    # A bound that was cut short is loose, so its distance says little about the plan.
    if advice and (gap is None or gap > (proof.get("gap_limit") or 0)):
        below = f", which is {distance} under this plan" if floor else ""
        return f"{opening}{advice} So far it has proved only that {limit}{below}."
    subject = "That" if disturbed else "It" if costs else "Its objective"
    return f"{opening}{subject} {'meets' if gap == 0 else f'is within {distance} of'} {bound}: {limit}."


def _restricted(summary: Summary) -> bool:
    """Whether a run's bound holds for only some of the plans."""
    return bool(extension(summary)) or summary["planner"] in OVERRIDES


def _percent(share: float, decimals: int = 1) -> str:
    return (significant(100 * share) if 0 < share < 0.01 else number(100 * share, f",.{decimals}f")) + "%"


def listed(planners: Iterable[str]) -> str:
    """Planners' names as a phrase, such as "NC, BBSR and J-MATE"."""
    return phrase(map(planner_title, planners))


def phrase(words: Iterable[str]) -> str:
    """As in "a, b and c"."""
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


def _names(summaries: Sequence[Summary]) -> str:
    return listed(each["planner"] for each in summaries)


def _fault(summary: Summary) -> str:
    if summary["status"] == "failed":
        return f"{_names([summary])} failed."
    return f"The plan of {_names([summary])} has {count(len(summary['violations']), 'violation')}."
