"""The content of the report of a run or a comparison."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from markupsafe import Markup

from hovercell import plot
from hovercell.api import validate
from hovercell.left_out import amount_text, duration_text
from hovercell.plot import grids
from hovercell.plot.canvas import rows_height_in
from hovercell.plot.outages import mast_states
from hovercell.plot.power import off_grid
from hovercell.plot.ranking import best_first, departs_from_plan, is_flown
from hovercell.plot.town import depots, serving
from hovercell.relevance import has_operations, leads_with_people
from hovercell.reports import metrics, people
from hovercell.reports.answer import answer, people_answer
from hovercell.reports.crews import crews_section
from hovercell.reports.drawing import HALF_IN, MOST_ROWS, NARROW_IN, WIDE_IN, SvgRenderer, groups
from hovercell.reports.replay import MOST_UAVS, clock, replay_data
from hovercell.results import Comparison, Result
from hovercell.savings import planned_objective, what_uavs_add
from scenarios.errors import InputError
from sim.events import REPLAN_EVENTS
from sim.metrics import SETBACKS

MOST_SITES = 36
MOST_MASTS = 48

_SITE_MARGINS = {"left": 0.16, "right": 0.95, "bottom": 0.16, "top": 0.97}
_SERVICE = ("unserved_person_hours", "longest_outage_minutes", "dark_hours")
_MONEY = (
    "objective",
    "throughput_revenue",
    "energy_balance",
    "unserved_cost",
    "fuel_cost",
    "flight_cost",
    "restart_cost",
    "crew_cost",
    "refill_cost",
)
_COMPARED_WITH_PLAN = (*_SERVICE, *_MONEY, "covered_fraction", "solar_kwh", "charged_kwh", "min_battery_wh", *SETBACKS)


def days_page(results: Sequence[Result]) -> dict[str, Any]:
    """The variables of the template days.html."""
    renderer, scenario = SvgRenderer(), results[0].scenario
    summaries = [result.summary for result in results]
    disturbed = any(map(is_flown, results))
    # The best plan comes first, and so is the one that the page opens on.
    simulated = [result for result in best_first(Comparison(results)) if result.status != "failed"]
    if not simulated:
        raise InputError(f"{results[0].planner} failed, so there is nothing to report. Run it again.")
    ranking = partial(plot.earnings, Comparison(results))
    best, operations = simulated[0], has_operations(scenario)
    people_first, opening = leads_with_people(summaries), answer(summaries, disturbed)
    paragraphs, person_hours = list(opening), None
    if people_first and best.feasible:
        headline, rival = people_answer(summaries, disturbed)
        paragraphs = [headline, f"{people.who_is_left_out(best)} {rival}".strip(), " ".join(opening)]
        bars = len({"nc", *(result.planner for result in results)})
        if bars > 1:
            person_hours = renderer.picture(partial(plot.person_hours, Comparison(results)), 0.7 + 0.34 * bars)
    shows_service = people_first or metrics.is_shown("unserved_person_hours", summaries, disturbed, operations)
    nc = people.doing_nothing(best) if shows_service else None
    # The figures of single sites take most of a region's page, so the plans share a number of them.
    most_sites = max(1, MOST_SITES // len(simulated))
    return {
        "name": scenario.name,
        "scenario": scenario,
        "answer": paragraphs,
        "notes": list(dict.fromkeys(note for summary in summaries for note in summary.get("notes") or ())),
        "uavs_add": what_uavs_add(summaries),
        "operations": operations,
        "people_first": people_first,
        "person_hours": person_hours,
        "summaries": summaries,
        "earnings": renderer.picture(ranking, 1.0 + 0.36 * len(results)) if len(results) > 1 else None,
        "metrics": metrics.table(summaries, disturbed, operations),
        "replay": replay_data(simulated) | {"people_first": people_first},
        "days": [_day(renderer, each, index, nc, most_sites) for index, each in enumerate(simulated)],
        "merged_slots": grids.merged_slots(scenario.horizon.slots),
        "most_rows": MOST_ROWS,
        "most_uavs": MOST_UAVS,
        "versions": summaries[0]["versions"],
    }


def _day(renderer: SvgRenderer, result: Result, index: int, nc: Result | None, most_sites: int) -> dict[str, Any]:
    """One plan's part of the page. `nc` is None where the page says nothing of service."""
    scenario, fleet = result.scenario, grids.names(result, "uavs")
    busy = (grids.codes(result, "action", grids.ACTIONS) != grids.ACTIONS.index("STAY")).any(axis=1)
    troubled = set(grids.events(result)["uav"])
    active = [uav for uav, works in zip(fleet, busy, strict=True) if works or uav in troubled]
    drawn = active[:MOST_ROWS]
    rate_mbps, covered = (grids.grid(result, "areas", column).mean(axis=1) for column in ("rate_mbps", "covered"))
    return {
        "index": index,
        "summary": result.summary,
        "causes": nc and people.causes_section(renderer, result, nc),
        "service": nc and people.service_section(renderer, result, nc, in_full=index == 0),
        "masts": nc and _masts(renderer, result),
        "crews": crews_section(renderer, result),
        "sorties": people.sortie_list(result) if result.feasible and drawn and has_operations(scenario) else None,
        "map": renderer.svg(partial(plot.flight_map, result), HALF_IN, 4.5),
        "fleet": len(fleet),
        "active": len(active),
        "timeline": renderer.picture(partial(plot.timeline, result, drawn), rows_height_in(len(drawn)))
        if drawn
        else None,
        "groups": [
            (group, renderer.svg(partial(plot.timeline, result, group), HALF_IN, rows_height_in(len(group))))
            for group in groups(drawn)
        ],
        "energy": renderer.picture(partial(plot.site_energy, result), 3.8, WIDE_IN),
        "sites": _sites(renderer, result, most_sites),
        "throughput": renderer.picture(partial(plot.throughput, result), rows_height_in(len(scenario.areas)))
        if scenario.worth_per_mbps.any() or not scenario.unserved_cost.any()
        else None,
        "areas": list(zip(scenario.areas, rate_mbps, covered, strict=True))[:MOST_ROWS],
        "flown": _against_plan(renderer, result) if departs_from_plan(result) else None,
        "as_planned": is_flown(result) and not departs_from_plan(result),
    }


def _masts(renderer: SvgRenderer, result: Result) -> dict[str, Any] | None:
    """The masts that are ever on backup or out of service, with those that are out longest first."""
    scenario, troubled = result.scenario, mast_states(result).any(axis=1) & serving(result.scenario)
    out_slots = (~grids.grid(result, "sites", "connected").astype(bool)).sum(axis=1)
    names = [scenario.sites[index] for index in np.argsort(-out_slots, kind="stable") if troubled[index]]
    if not (drawn := names[:MOST_MASTS]):
        return None
    picture = renderer.picture(partial(plot.masts, result, drawn), rows_height_in(len(drawn)))
    return {"picture": picture, "drawn": len(drawn), "troubled": len(names)}


def _sites(renderer: SvgRenderer, result: Result, most: int) -> list[tuple[str, str, Markup]]:
    """The name, a remark and the figure of those that generate and charge most, or are dark longest.

    A lone site is the same as the sum over all, unless it has a battery to show.
    """
    scenario, drawn = result.scenario, []
    if len(scenario.sites) == 1 and not scenario.power.battery_kwh.any():
        return []
    dark_slots = (~grids.grid(result, "sites", "cell_on").astype(bool)).sum(axis=1)
    charged_kwh, generated_kwh = (
        grids.grid(result, "sites", key).sum(axis=1) for key in ("charged_kwh", "generated_kwh")
    )
    is_depot, minutes = depots(scenario), scenario.horizon.slot_s / 60
    outage_slots = off_grid(result).sum(axis=1)
    for index in sorted(np.lexsort((-dark_slots, -charged_kwh - generated_kwh))[:most]):
        site = scenario.spec.sites[index]
        only_down = dark_slots[index] == scenario.power.cell_down[:, index].sum()
        remarks = {
            "depot": is_depot[index],
            "tethered": site.tethered,
            f"no grid for {duration_text(outage_slots[index] * minutes)}": outage_slots[index],
            f"{'cell down' if only_down else 'dark'} for {duration_text(dark_slots[index] * minutes)}": dark_slots[
                index
            ],
            f"generates {amount_text(generated_kwh[index])} kWh": generated_kwh[index],
        }
        figure = renderer.svg(partial(plot.site_energy, result, site.id, legend=False), NARROW_IN, 3.0, _SITE_MARGINS)
        drawn.append((site.id, " · ".join(filter(remarks.get, remarks)), figure))
    return drawn


def _against_plan(renderer: SvgRenderer, result: Result) -> dict[str, Any]:
    planned, events = validate(result.scenario, result.plan), grids.events(result)
    as_planned = planned.summary | {"objective": planned_objective(result.summary)}
    horizon, both, operations = result.scenario.horizon, [as_planned, result.summary], has_operations(result.scenario)
    keys = [key for key in _COMPARED_WITH_PLAN if metrics.is_shown(key, both, True, operations)]
    replans = events[events["event"].isin(REPLAN_EVENTS)]
    return {
        "replans": [(clock(horizon, int(row.slot)), row.message) for row in replans[:MOST_ROWS].itertuples()],
        "replan_count": len(replans),
        "rows": metrics.rows([metrics.BY_KEY[key] for key in keys], both),
        "picture": renderer.picture(partial(plot.planned_and_flown, result, planned), 4.0, HALF_IN + 1),
        "events": [(clock(horizon, int(row.slot)), row.event, row.message) for row in events[:MOST_ROWS].itertuples()],
        "kinds": events["event"].value_counts().to_dict(),
        "event_count": len(events),
    }
