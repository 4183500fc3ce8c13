"""Decide which figures have something to say about a run, for the terminal and the report alike."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from hovercell.runs import FEASIBLE
from hovercell.runs.baseline import NC_KEY
from scenarios.scenario import Scenario

Summary = Mapping[str, Any]

OPERATIONS_KEYS = frozenset(
    (
        *("unserved_person_hours", "longest_outage_minutes", "served_fraction", "dark_hours", "sorties"),
        *("unserved_cost", "fuel_cost", "flight_cost", "refill_cost", "load_kwh", "generated_kwh", "peak_import_kw"),
        *("restarts", "restart_cost", "crew_cost"),
    )
)
"""The summary's keys that the paper's model has no use for."""


def has_operations(scenario: Scenario) -> bool:
    """Whether a scenario goes beyond the paper's model, in its flights, its sites or its service."""
    spec, power = scenario.spec, scenario.power
    flights = spec.uav.cruise_m_s, spec.uav.charge_efficiency != 1, spec.fleet.boundary == "refill", spec.fleet.start
    limits = (np.isfinite(limit).any() for limit in (scenario.max_airborne, power.import_kwh, power.export_kwh))
    service = scenario.unserved_cost.any(), (scenario.people != 1).any(), spec.radio.min_mbps
    sites = power.dispatchable.any(), power.cell_down.any()
    return any(
        (*flights, *limits, *service, *sites, spec.prices.sortie, spec.prices.wear, scenario.uses_restoration_keys)
    )


def leads_with_people(summaries: Iterable[Summary]) -> bool:
    """Whether service has a price, so that the answer is about people first."""
    return any(summary.get(NC_KEY) is not None for summary in summaries)


def nc_person_hours(summaries: Iterable[Summary]) -> float:
    """NC's figure for some runs that lead with people. A feasible run's comes first, since only it was flown."""
    known = (summary for summary in summaries if summary.get(NC_KEY) is not None)
    return max(known, key=lambda summary: summary["status"] in FEASIBLE)[NC_KEY]


def is_cost(summary: Summary) -> bool:
    """Whether an objective is better told as a cost: it is negative, and pays for more than the UAVs' electricity."""
    spends = any(summary.get(key) for key in ("fuel_cost", "flight_cost", "load_kwh"))
    return summary["objective"] < 0 and (spends or leads_with_people([summary]))


def says_something(key: str, summaries: Sequence[Summary], operations: bool) -> bool:
    """Whether a key deserves a row: it has a value, and if it is one of OPERATIONS_KEYS, an unusual one."""
    values = [summary[key] for summary in summaries if summary.get(key) is not None]
    if key in ("replans", "replans_kept"):
        return bool(values) and any(summary.get("replan") for summary in summaries)
    if key == "saving_share":
        return bool(values) and leads_with_people(summaries)
    if key not in OPERATIONS_KEYS:
        return bool(values)
    return operations and any(value != (1 if key == "served_fraction" else 0) for value in values)
