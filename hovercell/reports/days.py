"""The content of the report of a run or a comparison."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from hovercell import plot
from hovercell.api import validate
from hovercell.plot import grids
from hovercell.plot.canvas import rows_height_in
from hovercell.plot.ranking import departs_from_plan, is_flown, planned_objective
from hovercell.reports import metrics
from hovercell.reports.answer import answer
from hovercell.reports.drawing import HALF_IN, NARROW_IN, WIDE_IN, SvgRenderer
from hovercell.reports.replay import MOST_UAVS, clock, replay_data
from hovercell.results import Comparison, Result
from scenarios.errors import InputError
from sim.metrics import SETBACKS

MOST_SITES = 60
MOST_ROWS = 500
"""In a list of violations, events or areas, and in a timeline."""

_MOST_NAMED_ROWS, _GROUP = 60, 40
"""A timeline with more rows than can be named is drawn again, in groups."""
_SITE_MARGINS = {"left": 0.16, "right": 0.95, "bottom": 0.16, "top": 0.97}
_EARNINGS = ("objective", "throughput_revenue", "energy_balance", "refill_cost")
_COMPARED_WITH_PLAN = (*_EARNINGS, "covered_fraction", "solar_kwh", "charged_kwh", "min_battery_wh", *SETBACKS)


def days_page(results: Sequence[Result]) -> dict[str, Any]:
    """The variables of the template days.html."""
    renderer, scenario = SvgRenderer(), results[0].scenario
    summaries = [result.summary for result in results]
    disturbed = any(map(is_flown, results))
    # The best plan comes first, and so is the one that the page opens on.
    simulated = sorted(
        (result for result in results if result.status != "failed"),
        key=lambda result: (not result.feasible, -result.summary["objective"]),
    )
    if not simulated:
        raise InputError(f"{results[0].planner} failed, so there is nothing to report. Run it again.")
    ranking = partial(plot.earnings, Comparison(results))
    return {
        "name": scenario.name,
        "scenario": scenario,
        "answer": answer(summaries, disturbed),
        "summaries": summaries,
        "earnings": renderer.picture(ranking, 1.0 + 0.36 * len(results)) if len(results) > 1 else None,
        "metrics": metrics.table(summaries, disturbed),
        "replay": replay_data(simulated),
        "days": [_day(renderer, result) for result in simulated],
        "merged_slots": grids.merged_slots(scenario.horizon.slots),
        "most_rows": MOST_ROWS,
        "most_uavs": MOST_UAVS,
        "versions": summaries[0]["versions"],
    }


def _day(renderer: SvgRenderer, result: Result) -> dict[str, Any]:
    scenario, fleet = result.scenario, grids.names(result, "uavs")
    busy = (grids.codes(result, "action", grids.ACTIONS) != grids.ACTIONS.index("STAY")).any(axis=1)
    troubled = set(grids.events(result)["uav"])
    active = [uav for uav, works in zip(fleet, busy, strict=True) if works or uav in troubled]
    drawn = active[:MOST_ROWS]
    rate_mbps, covered = (grids.grid(result, "areas", column).mean(axis=1) for column in ("rate_mbps", "covered"))
    return {
        "summary": result.summary,
        "map": renderer.svg(partial(plot.flight_map, result), HALF_IN, 4.5),
        "fleet": len(fleet),
        "active": len(active),
        "timeline": renderer.picture(partial(plot.timeline, result, drawn), rows_height_in(len(drawn)))
        if drawn
        else None,
        "groups": [
            (group, renderer.svg(partial(plot.timeline, result, group), HALF_IN, rows_height_in(len(group))))
            for group in (drawn[first : first + _GROUP] for first in range(0, len(drawn), _GROUP))
            if len(drawn) > _MOST_NAMED_ROWS
        ],
        "energy": renderer.picture(partial(plot.site_energy, result), 3.8, WIDE_IN),
        "sites": {
            site: renderer.svg(partial(plot.site_energy, result, site, legend=False), NARROW_IN, 3.0, _SITE_MARGINS)
            for site in _sites_to_draw(result)
        },
        "throughput": renderer.picture(partial(plot.throughput, result), rows_height_in(len(scenario.areas))),
        "areas": list(zip(scenario.areas, rate_mbps, covered, strict=True))[:MOST_ROWS],
        "flown": _against_plan(renderer, result) if departs_from_plan(result) else None,
        "as_planned": is_flown(result) and not departs_from_plan(result),
    }


def _sites_to_draw(result: Result) -> list[str]:
    """Those that charge most, in the scenario's order. A lone site is the same as the sum over all."""
    sites = result.scenario.sites
    busiest = np.argsort(-grids.grid(result, "sites", "charged_kwh").sum(axis=1), kind="stable")[:MOST_SITES]
    return [sites[index] for index in sorted(busiest)] if len(sites) > 1 else []


def _against_plan(renderer: SvgRenderer, result: Result) -> dict[str, Any]:
    planned, events = validate(result.scenario, result.plan), grids.events(result)
    as_planned = planned.summary | {"objective": planned_objective(result.summary)}
    horizon = result.scenario.horizon
    return {
        "rows": metrics.rows([metrics.BY_KEY[key] for key in _COMPARED_WITH_PLAN], [as_planned, result.summary]),
        "picture": renderer.picture(partial(plot.planned_and_flown, result, planned), 4.0, HALF_IN + 1),
        "events": [(clock(horizon, int(row.slot)), row.event, row.message) for row in events[:MOST_ROWS].itertuples()],
        "kinds": events["event"].value_counts().to_dict(),
        "event_count": len(events),
    }
