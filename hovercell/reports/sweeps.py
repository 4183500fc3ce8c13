"""The content of a sweep's report."""

from functools import partial
from typing import Any

import pandas as pd

from hovercell import plot
from hovercell.plot.labels import column_label
from hovercell.reports.drawing import HALF_IN, MOST_ROWS, WIDE_IN, SvgRenderer
from hovercell.reports.metrics import count, number
from hovercell.reports.points import DATE, Points, points_of
from hovercell.reports.purchases import single_changes
from hovercell.reports.reading import Sweep, sweep_notes
from hovercell.reports.sweep_answer import WORDS, caveats, people_answer, sweep_answer
from hovercell.runs import FEASIBLE
from hovercell.runs.baseline import NC_KEY

_PERSON_HOURS = "unserved_person_hours"
_SERVICE_FORMS = dict.fromkeys((_PERSON_HOURS, "unserved_person_hours_p95", NC_KEY, "longest_outage_minutes"), ",.0f")
_FORMS = {
    **dict.fromkeys(("net", "net_mean", "objective", "objective_mean"), ",.2f"),
    **dict.fromkeys(("objective_ci_low", "objective_ci_high", "objective_p05"), ",.2f"),
    "abort_probability": ".1%",
    "planned_objective": ",.2f",
    "bound": ",.2f",
    "gap": ".2%",
    "covered_fraction": ".1%",
}


def sweep_page(sweep: Sweep) -> dict[str, Any]:
    """The variables of the template sweep.html."""
    points, disturbed = points_of(sweep), sweep.index.disturbed
    dates = points.table[DATE].nunique() if DATE in points.keys else 1
    choices = points.over_dates() if dates > 1 else points
    faulty = points.table[~points.table["status"].isin(FEASIBLE)]
    headline, details = sweep_answer(choices, dates, disturbed)
    if not faulty.empty:
        details.append(f"{count(len(faulty), 'plan')} of {len(points.table):,} failed or broke a rule.")
    people = people_answer(choices, dates)
    return {
        "operations": points.people_first,
        "name": sweep.index.scenario,
        "notes": sweep_notes(sweep),
        "grid": {key: points.table[key].nunique() for key in points.keys},
        "planners": sweep.index.planners,
        "runs": len(sweep.results),
        "days": None if sweep.statistics is None else sweep.index.runs,
        "dates": dates,
        "disturbed": disturbed,
        "answer": [*people, " ".join([headline, *details])] if people else [headline, " ".join(details)],
        "changes": single_changes(choices) if people else None,
        "caveats": caveats(points, choices),
        "warnings": sweep.index.warnings[:MOST_ROWS],
        "ranked_by": WORDS[points.metric],
        "sections": [] if points.ranked.empty else _Sections(points, choices).all(),
        "leaders": _listing(choices, choices.ranked.drop_duplicates("planner"), disturbed),
        "listing": _listing(points, points.ranked.head(MOST_ROWS), disturbed),
        "ranked_count": len(points.ranked),
        "faults": [
            (row["planner"], points.describe(row), row["error"] if pd.notna(row["error"]) else row["first_violation"])
            for row in faulty.head(MOST_ROWS).to_dict("records")
        ],
        "fault_count": len(faulty),
        "versions": sweep.index.versions,
    }


class _Sections:
    """Heat maps of the two keys with most values, and each key's curves; all of them through the best point."""

    def __init__(self, points: Points, choices: Points) -> None:
        self.points, self.renderer = points, SvgRenderer()
        self.choices = points if choices.ranked.empty else choices
        self.best = self.choices.ranked.iloc[0].copy()
        # The winner says nothing of another planner's option, so that planner's best stands in.
        for key, planner in points.owners.items():
            own = self.choices.ranked[self.choices.ranked["planner"] == planner]
            self.best[key] = own.iloc[0][key] if len(own) else self.best[key]
        sizes = {key: points.table[key].nunique() for key in points.keys}
        self.keys = sorted((key for key in sizes if sizes[key] > 1), key=lambda key: (key == DATE, -sizes[key]))

    def all(self) -> list[dict[str, Any]]:
        # Dates run from left to right.
        pair = sorted(self.keys[:2], key=lambda key: key != DATE)
        return [*([self.heat_maps(*pair)] if len(pair) > 1 else []), *map(self.curves, self.keys or ["planner"])]

    def slice(self, *free: str) -> tuple[pd.DataFrame, dict[str, Any]]:
        """The rows in which only some keys vary, and the words that go with them."""
        source = self.points if DATE in free else self.choices
        held = [key for key in self.keys if key in source.keys and key not in free]
        table = source.matching(self.best, held)
        flown = table.loc[table["status"].isin(FEASIBLE), "planner"]
        return table[table["planner"].isin(flown)], {
            "title": f"By {' and '.join(free)}",
            "held": ", ".join(f"{key} = {source.text(self.best, key)}" for key in held),
            "averaged": source is not self.points,
        }

    def heat_maps(self, x: str, y: str) -> dict[str, Any]:
        table, words = self.slice(x, y)
        draw = partial(plot.sweep_heat_map, table, x, y, currency=self.points.currency)
        metrics = [*[_PERSON_HOURS] * self.points.people_first, self.points.metric]
        maps = [
            (
                planner,
                column_label(metric, self.points.currency) if len(metrics) > 1 else "",
                self.renderer.picture(partial(draw, planner=planner, metric=metric), 3.8, HALF_IN),
            )
            for planner in self.points.ranked["planner"].unique()
            if planner in table["planner"].to_numpy()
            for metric in metrics
        ]
        return words | {"maps": maps, "has_gaps": not table["status"].isin(FEASIBLE).all()}

    def curves(self, key: str) -> dict[str, Any]:
        table, words = self.slice(key)
        draw = partial(plot.sweep_curves, table, key, currency=self.points.currency)
        extras = ["objective_mean", "abort_probability"]
        if "objective_mean" not in table:
            extras = ["objective", "covered_fraction"]
        metrics = list(dict.fromkeys([self.points.metric, *extras]))
        if self.points.people_first:
            metrics = [_PERSON_HOURS, self.points.metric]
            metrics += ["unserved_person_hours_p95", "abort_probability"] * ("unserved_person_hours_p95" in table)
        widths = [WIDE_IN if index == 0 and len(metrics) % 2 else HALF_IN for index in range(len(metrics))]
        return words | {
            "curves": [
                (width == WIDE_IN, self.renderer.picture(partial(draw, metric=metric), 3.6, width))
                for metric, width in zip(metrics, widths, strict=True)
            ]
        }


def _listing(points: Points, rows: pd.DataFrame, disturbed: bool) -> dict[str, Any]:
    forms = _FORMS
    if points.people_first:
        money = {name: form for name, form in _FORMS.items() if name not in ("covered_fraction", "bound")}
        forms = _SERVICE_FORMS | {"fixed_cost": ",.2f"} | money
    shown = [name for name in forms if name in rows and rows[name].notna().any()]
    labels = {name: column_label(name, points.currency) for name in shown if disturbed or name != "planned_objective"}
    if disturbed:
        for name in labels.keys() & {"bound", "gap"}:
            labels[name] = labels[name].replace(name.title(), f"{name.title()} on the planned day", 1)
    return {
        "keys_varied": points.keys,
        "labels": labels,
        "rows": [
            (
                row["planner"],
                [points.text(row, key) if points.applies_to(row, key) else "–" for key in points.keys],
                {name: number(row[name], forms[name]) for name in labels},
            )
            for row in rows.to_dict("records")
        ],
    }
