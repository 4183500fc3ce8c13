"""The sentences with which the report of a sweep opens."""

from typing import Any

import pandas as pd

from hovercell.plot.style import planner_title
from hovercell.reports.answer import gap_statement, lead_text, listed
from hovercell.reports.metrics import count, money, number
from hovercell.reports.points import Points
from hovercell.runs.time_limit import ran_out_of_time
from sim.metrics import EQUAL_WITHIN

WORDS = {"net": "net", "net_mean": "mean net", "objective": "objective", "objective_mean": "mean objective"}

_COSTLY = ("fleet.size", ".pv_kwp", ".pads")


def sweep_answer(choices: Points, dates: int, disturbed: bool) -> tuple[str, list[str]]:
    """The headline, and the sentences below it. With several dates, `choices` holds the means over them."""
    ranked, metric, currency = choices.ranked, choices.metric, choices.currency
    if ranked.empty:
        return f"No plan in this sweep can be flown{' on every date' if dates > 1 else ''}.", []
    best = ranked.iloc[0]
    level = ranked[ranked[metric] >= best[metric] - EQUAL_WITHIN]
    there = level.index.intersection(choices.matching(best, _scenario_keys(choices)).index, sort=False)
    winners = list(level.loc[there, "planner"].unique())
    alone = len(winners) == ranked["planner"].nunique() and len(there) == len(ranked)
    verb = ("earns" if len(winners) == 1 else "earn") + ("" if alone else " most")
    noun = WORDS[metric] if dates == 1 else WORDS[metric].removeprefix("mean ")
    headline = (
        f"{listed(winners)} {verb}{_at(choices, best)}{'' if alone else ':'} "
        f"{'an' if noun == 'objective' else 'a'} {noun} of {money(best[metric], currency)}"
        f"{f', averaged over {dates:,} dates' if dates > 1 else ''}."
    )
    details = []
    if not (others := ranked[~ranked["planner"].isin(level["planner"])]).empty:
        second = others.iloc[0]
        lead = lead_text(best[metric], second[metric], currency)
        details.append(
            f"That is {lead} more than {planner_title(second['planner'])}{' at its best' * bool(choices.keys)}."
        )
    if ties := len(level) - len(winners):
        details.append(f"It is matched by {count(ties, 'other result')}.")
    # An option changes the planner and not the scenario, so a bound holds across options.
    rivals = choices.matching(best, _scenario_keys(choices)).to_dict("records")
    return headline, [*details, gap_statement(_summary(best), list(map(_summary, rivals)), currency, disturbed)]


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
    if late := sum(ran_out_of_time(_summary(row)) for row in points.ranked.to_dict("records")):
        said.append(f"Time ran out for {count(late, 'plan')}, so a longer --time-limit may change the order.")
    if "net" not in points.metric and any(key.endswith(_COSTLY) for key in points.keys):
        said.append("The scenario has no [costs], so more UAVs, panels and pads come free.")
    return [caveat for caveat in said if caveat]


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


def _scenario_keys(points: Points) -> list[str]:
    return [key for key in points.keys if key not in points.owners]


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
