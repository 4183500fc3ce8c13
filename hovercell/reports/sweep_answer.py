"""The sentences with which the report of a sweep opens."""

from typing import Any

import pandas as pd

from hovercell.left_out import amount_text, duration_text
from hovercell.plot.style import planner_title
from hovercell.relevance import is_cost
from hovercell.reports.answer import gap_statement, lead_text, listed, service_text
from hovercell.reports.metrics import count, money, number
from hovercell.reports.points import Points
from hovercell.reports.purchases import best_at_each_point
from hovercell.runs.baseline import NC_KEY
from hovercell.runs.time_limit import ran_out_of_time
from sim.metrics import EQUAL_WITHIN

WORDS = {"net": "net", "net_mean": "mean net", "objective": "objective", "objective_mean": "mean objective"}

_LONGEST_IN_HEADLINE = 45
_COSTLY = ("fleet.size", ".pv_kwp", ".pads")
_SITE_EQUIPMENT = (".battery", ".battery.kwh", ".generator", ".generator.kw")


def sweep_answer(choices: Points, dates: int, disturbed: bool) -> tuple[str, list[str]]:
    """The headline, and the sentences below it. With several dates, `choices` holds the means over them."""
    ranked, metric, currency = choices.ranked, choices.metric, choices.currency
    if ranked.empty:
        return f"No plan in this sweep can be flown{' on every date' if dates > 1 else ''}.", []
    best = ranked.iloc[0]
    level = ranked[ranked[metric] >= best[metric] - EQUAL_WITHIN]
    there = level.index.intersection(choices.matching(best, choices.scenario_keys).index, sort=False)
    winners = list(level.loc[there, "planner"].unique())
    alone = len(winners) == ranked["planner"].nunique() and len(there) == len(ranked)
    costs = _is_cost(best, metric)
    verb = ("cost" if costs else "earn") + "s" * (len(winners) == 1)
    verb += "" if alone else " least" if costs else " most"
    noun = WORDS[metric] if dates == 1 else WORDS[metric].removeprefix("mean ")
    amount = f"{'an' if noun == 'objective' else 'a'} {noun} of {money(best[metric], currency)}"
    if costs:
        amount = (
            f"{'a mean of ' * ('mean' in noun)}{money(-best[metric], currency)}{' with equipment' * ('net' in noun)}"
        )
    # An answer that leads with people has named the point already.
    where = " there" if _at(choices, best) and pd.notna(best.get(NC_KEY)) else _at(choices, best)
    headline = (
        f"{listed(winners)} {verb}{where}{'' if alone else ':'} {amount}"
        f"{f', averaged over {dates:,} dates' if dates > 1 else ''}."
    )
    details = []
    if not (others := ranked[~ranked["planner"].isin(level["planner"])]).empty:
        second = others.iloc[0]
        lead = lead_text(best[metric], second[metric], currency, costs)
        details.append(f"That is {lead} than {planner_title(second['planner'])}{' at its best' * bool(choices.keys)}.")
    if ties := len(level) - len(winners):
        details.append(f"It is matched by {count(ties, 'other result')}.")
    # An option changes the planner and not the scenario, so a bound holds across options.
    rivals = choices.matching(best, choices.scenario_keys).to_dict("records")
    return headline, [*details, gap_statement(_summary(best), list(map(_summary, rivals)), currency, disturbed)]


def people_answer(choices: Points, dates: int) -> list[str]:
    """The headline on the best result's service, and the sentences below it. Empty if service has no price there."""
    ranked = choices.ranked
    if ranked.empty or not choices.people_first or pd.isna((best := ranked.iloc[0])[NC_KEY]):
        return []
    mean = " on average" * (dates > 1 or "objective_mean" in ranked)
    hours = best["unserved_person_hours"]
    choice, said = choices.describe(best), []
    where = f"At the best choice, {choice}, " if choice else ""
    if len(choice) > _LONGEST_IN_HEADLINE:
        where, said = "At the best choice, ", [f"That choice is {choice}."]
    said.append(f"The longest outage is {duration_text(best['longest_outage_minutes'])}{mean}.")
    if pd.notna(bad_day := best.get("unserved_person_hours_p95")):
        said.append(f"One day in twenty leaves {amount_text(bad_day)} person-hours or more.")
    fewest = ranked.loc[ranked["unserved_person_hours"].idxmin()]
    if fewest["unserved_person_hours"] < hours - EQUAL_WITHIN:
        other = choices.describe(fewest, unlike=best)
        said.append(
            f"{f'With {other}, ' if other else ''}{listed([fewest['planner']])} leaves only "
            f"{amount_text(fewest['unserved_person_hours'])} person-hours{mean}, "
            "but does worse once weights and costs are counted."
        )
    outcome = service_text(best["planner"], hours, best[NC_KEY], mean)
    return [f"{where}{listed([best['planner']])} {outcome}.", " ".join(said)]


def caveats(points: Points, choices: Points) -> list[str]:
    """What else to know before acting on the answer."""
    ranked = choices.ranked
    if ranked.empty:
        return []
    said = []
    if "objective_p05" in ranked:
        said += [_many_days(ranked.iloc[0], choices.currency), _close_rivals(ranked, choices.metric)]
    if choices is not points:
        said.append(_best_date(points))
    verdict = _open_rivals(choices) if choices.people_first else ""
    if not verdict and (late := sum(ran_out_of_time(_summary(row)) for row in points.ranked.to_dict("records"))):
        said.append(f"Time ran out for {count(late, 'plan')}, so a longer --time-limit may change the order.")
    if "net" not in points.metric and any(key.endswith(_COSTLY) for key in points.keys):
        said.append("The scenario has no [costs], so more UAVs, panels and pads come free.")
    if "net" not in points.metric and any(key.endswith(_SITE_EQUIPMENT) for key in points.keys):
        said.append("The scenario has no [costs], so batteries and generators come free.")
    return [caveat for caveat in (*said, verdict) if caveat]


def _open_rivals(choices: Points) -> str:
    """Whether a better plan at another point could change the answer."""
    best = best_at_each_point(choices)
    ceilings = best["ceiling"].iloc[1:]
    if ceilings.empty or ceilings.isna().any():
        return ""
    if rivals := int((ceilings > best[choices.metric].iloc[0] + EQUAL_WITHIN).sum()):
        remedy = "A longer --time-limit or a smaller --gap may settle it."
        return f"The bounds leave room for {count(rivals, 'other choice')} to do better. {remedy}"
    proof = "At these fixed costs, the" if "net" in choices.metric else "The"
    return f"{proof} bounds prove that no other choice in this sweep can do better."


def _is_cost(row: pd.Series, metric: str) -> bool:
    return is_cost(_summary(row) | {"objective": row[metric]})


def _close_rivals(ranked: pd.DataFrame, metric: str) -> str:
    # Fixed costs are the same on every day, so they shift an interval and do not widen it.
    mean, half = ranked[metric], ranked["objective_ci_high"] - ranked["objective_mean"]
    behind = mean.iloc[0] - mean
    close = int(((behind > EQUAL_WITHIN) & (behind < half + half.iloc[0])).sum())
    if not close:
        return ""
    return f"The best result's interval overlaps that of {count(close, 'other')}, so more runs may change the order."


def _best_date(points: Points) -> str:
    best = points.ranked.iloc[0]
    earned = money(best[points.metric], points.currency)
    return f"The best single {WORDS[points.metric]} is {earned}, by {listed([best['planner']])}{_at(points, best)}."


def _at(points: Points, row: pd.Series) -> str:
    return f" at {where}" if (where := points.describe(row)) else ""


def _many_days(row: pd.Series, currency: str | None) -> str:
    low, high = number(row["objective_ci_low"]), money(row["objective_ci_high"], currency)
    interval = f"the mean objective's 95% interval is {low} to {high}, " if pd.notna(row["objective_ci_low"]) else ""
    return (
        f"Over the best result's {count(int(row['runs']), 'simulated day')}, {interval}the 5th percentile is "
        f"{money(row['objective_p05'], currency)}, and the chance of an abort is {row['abort_probability']:.1%}."
    )


def _summary(row: Any) -> dict[str, Any]:
    return {"bound": None} | {key: None if pd.isna(value) else value for key, value in dict(row).items()}
