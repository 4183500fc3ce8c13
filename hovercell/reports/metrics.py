"""The rows of the table of figures, the paper's Table 6 among them, and how numbers are written."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from hovercell import relevance
from sim.metrics import EQUAL_WITHIN, SETBACKS

MONEY = "¤"


class Metric(NamedTuple):
    """A summary's key, with its label, unit and number format."""

    key: str
    label: str
    unit: str = ""
    form: str = ",.2f"


class Row(NamedTuple):
    """One metric's row of a table, with its formatted cells."""

    key: str
    label: str
    unit: str
    cells: list[str]


GROUPS = {
    "Service": (
        Metric("unserved_person_hours", "Without service", "person-hours", ",.1f"),
        Metric("nc_unserved_person_hours", "Without service, doing nothing", "person-hours", ",.1f"),
        Metric("longest_outage_minutes", "Longest outage", "min", ",.0f"),
        Metric("served_fraction", "Person-hours served", form=".1%"),
        Metric("dark_hours", "Cells dark", "site-hours", ",.1f"),
        Metric("restarts", "Restarts of cells", form=",.0f"),
    ),
    "Earnings": (
        Metric("objective", "Objective", MONEY),
        Metric("planned_objective", "Objective as planned", MONEY),
        Metric("bound", "Proven bound", MONEY),
        Metric("gap", "Gap", form=".2%"),
        Metric("saving_share", "Share of the greatest saving", "proven", ".1%"),
        Metric("hindsight_bound", "Hindsight bound", MONEY),
        Metric("throughput_revenue", "Throughput revenue", MONEY),
        Metric("unserved_cost", "Cost of lost service", MONEY),
        Metric("fuel_cost", "Fuel cost", MONEY),
        Metric("flight_cost", "Flight cost", MONEY),
        Metric("restart_cost", "Restart cost", MONEY),
        Metric("crew_cost", "Crew cost", MONEY),
        Metric("refill_cost", "Refilling batteries at the end", MONEY),
        Metric("fixed_cost", "Fixed cost", MONEY),
        Metric("net", "Net", MONEY),
    ),
    "Table 6 of Chiaraviglio et al.": (
        Metric("total_rate_mbps", "Total data rate", "Mbps", ",.1f"),
        Metric("energy_balance", "Energy balance", MONEY),
        Metric("fairness", "Rate fairness", "Jain's index", ".3f"),
        Metric("sold_fraction", "Gain on energy sold", "of solar", ".1%"),
        Metric("bought_saving", "Saving on energy bought", "against MC-NES", ".1%"),
        Metric("rate_fraction", "Rate fraction", "of full coverage", ".1%"),
        Metric("released_mhz", "Released bandwidth", "MHz", ",.1f"),
        Metric("assigned_mhz", "Assigned bandwidth", "MHz", ",.1f"),
    ),
    "Energy": (
        Metric("solar_kwh", "Solar", "kWh", ",.1f"),
        Metric("bought_kwh", "Bought", "kWh", ",.1f"),
        Metric("generated_kwh", "Generated", "kWh", ",.1f"),
        Metric("load_kwh", "Cells' load", "kWh", ",.1f"),
        Metric("charged_kwh", "Charged", "kWh", ",.1f"),
        Metric("sold_kwh", "Sold", "kWh", ",.1f"),
        Metric("curtailed_kwh", "Curtailed", "kWh", ",.1f"),
        Metric("peak_import_kw", "Peak import", "kW", ",.1f"),
        Metric("battery_drawdown_kwh", "Battery drawdown", "kWh", ",.1f"),
    ),
    "Flying": (
        Metric("sorties", "Sorties", form=",.0f"),
        Metric("covered_fraction", "Area-slots covered", form=".1%"),
        Metric("min_battery_wh", "Lowest battery", "Wh", ",.0f"),
        Metric("aborted_sorties", "Aborted sorties", form=",.0f"),
        Metric("cancelled_sorties", "Cancelled sorties", form=",.0f"),
        Metric("lost_area_slots", "Area-slots lost", form=",.0f"),
        Metric("changed_dispatch_slots", "Site-slots dispatched otherwise", form=",.0f"),
        Metric("replans", "Replans", form=",.0f"),
        Metric("replans_kept", "Replans kept", form=",.0f"),
        Metric("plan_seconds", "Planning time", "s"),
    ),
}
BY_KEY = {metric.key: metric for group in GROUPS.values() for metric in group}
NUMERIC_KEYS = tuple(BY_KEY)

_DISTURBED_ONLY = ("planned_objective", *SETBACKS)
_DISTURBED_LABELS = {
    "objective": "Objective as flown",
    "bound": "Bound on the planned day",
    "gap": "Gap on the planned day",
}


def number(value: float | None, form: str = ",.2f") -> str:
    """Format a number with a real minus sign, none before a zero, and a dash for no value."""
    return "–" if pd.isna(value) else format(value, "z" + form).replace("-", "−")


def significant(value: float) -> str:
    """Two digits of a small number, with no exponent."""
    return number(value, f".{1 - math.floor(math.log10(abs(value)))}f")


def money(value: float, currency: str | None) -> str:
    """Format money to the cent, or to two significant digits where that would show too little."""
    return f"{significant(value) if EQUAL_WITHIN < abs(value) < 0.1 else number(value)} {currency or ''}".strip()


def count(amount: int, noun: str) -> str:
    """A number with its noun: "1 plan", "2 plans"."""
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def rows(metrics: Iterable[Metric], summaries: Sequence[Mapping[str, Any]]) -> list[Row]:
    """A row for each metric, with a cell for each summary."""
    currency = summaries[0]["currency"] or ""
    return [
        Row(key, label, currency if unit == MONEY else unit, [number(each.get(key), form) for each in summaries])
        for key, label, unit, form in metrics
    ]


def is_shown(key: str, summaries: Sequence[Mapping[str, Any]], disturbed: bool, operations: bool) -> bool:
    """Whether a metric has something to say about these runs."""
    if key == "refill_cost" and disturbed:
        return True
    if key == "unserved_person_hours" and relevance.leads_with_people(summaries):
        return True
    if key == "changed_dispatch_slots" and not any(each.get("has_dispatch") for each in summaries):
        return False
    return (disturbed or key not in _DISTURBED_ONLY) and relevance.says_something(key, summaries, operations)


def table(summaries: Sequence[Mapping[str, Any]], disturbed: bool, operations: bool) -> dict[str, list[Row]]:
    """Rows by heading. Table 6 is always whole; elsewhere, a row with nothing to say is left out."""
    labels, found = _DISTURBED_LABELS if disturbed else {}, {}
    for heading, group in GROUPS.items():
        shown = [each for each in group if "Table 6" in heading or is_shown(each.key, summaries, disturbed, operations)]
        if operations and heading == "Earnings":
            # So that all the terms of the objective stand together.
            heading = "Money"
            shown.insert([each.key for each in shown].index("throughput_revenue") + 1, BY_KEY["energy_balance"])
        if shown:
            found[heading] = rows((each._replace(label=labels.get(each.key, each.label)) for each in shown), summaries)
    return found
