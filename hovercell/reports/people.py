"""What the report of a run says about people: who is left out, and which sorties serve them."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hovercell import plot
from hovercell.left_out import (
    CAUSE_WORDS,
    LeftOut,
    amount_text,
    duration_text,
    hours_text,
    left_out,
    spell_minutes,
    spell_text,
    time_form,
)
from hovercell.plot import grids
from hovercell.plot.canvas import rows_height_in
from hovercell.plot.ranking import is_flown
from hovercell.plot.style import CAUSE_COLOURS
from hovercell.reports.drawing import HALF_IN, MOST_ROWS, SvgRenderer, groups
from hovercell.reports.metrics import count, number
from hovercell.results import Result
from hovercell.runs.baseline import nc_days
from scenarios.horizon import Horizon
from sim.metrics import measure

MOST_DRAWN = 30
"""The areas in the figure of service, so that each keeps its name."""
_MOST_NAMED, _MOST_OUTAGES = 3, 3
_MEANINGS = {
    "power": "their best mast has no power, or is saving it, and no other cell reaches them",
    "backhaul": "their best mast is cut off from the network, and no other cell reaches them",
    "damage": "their best mast is damaged or down, and no other cell reaches them",
    "full_cell": "a working cell reaches them, but has no room",
    "out_of_reach": "no mast reaches them, even on a good day",
}


def doing_nothing(result: Result) -> Result:
    """NC's result, on the same day as a run."""
    day = next(nc_days(result.scenario, [result.summary["seed"]] if is_flown(result) else None))
    return Result(result.scenario, {"planner": "nc", **measure(day)}, source=day)


def who_is_left_out(result: Result) -> str:
    """Sentences on the worst moment, the places that lose most person-hours, and the longest outage."""
    scenario, horizon, shares = result.scenario, result.scenario.horizon, grids.share_without(result)
    if not (areas := left_out(scenario, shares)):
        return ""
    without = (scenario.people @ shares).round(6)
    named = [f"{_place(each)} for {hours_text(each)}{' on average' * each.partly}" for each in areas[:_MOST_NAMED]]
    said = (
        f"At the worst, {horizon.time(int(without.argmax())):{time_form(horizon)}}, {amount_text(without.max())} of "
        f"{amount_text(scenario.people.sum())} people have no service. Service is lost in {count(len(areas), 'place')}"
        f"{'. Hardest hit: ' if len(areas) > _MOST_NAMED else ': '}{'; '.join(named)}."
    )
    worst = max(areas, key=lambda each: spell_minutes(horizon, each.longest))
    if not worst.outages:
        return said
    longest = duration_text(spell_minutes(horizon, worst.longest))
    return f"{said} The longest outage is {longest}, at {_place(worst)}, {spell_text(horizon, worst.longest)}."


def causes_section(renderer: SvgRenderer, result: Result, nc: Result) -> dict[str, Any]:
    """The variables of the template causes.html. `nc` is from `doing_nothing`."""
    own, nothing = (
        {cause: people.sum() * nc.scenario.horizon.slot_hours for cause, people in grids.people_by_cause(each).items()}
        for each in (result, nc)
    )
    horizon, people = result.scenario.horizon, result.scenario.people
    excess = people @ (grids.share_without(result) - grids.share_without(nc))
    worse = np.flatnonzero(excess > 1e-6 * people.sum())
    return {
        "worse": len(worse)
        and {
            "time": duration_text(len(worse) * horizon.slot_s / 60),
            "first": f"{horizon.time(int(worse[0])):{time_form(horizon)}}",
            "people": excess.max(),
        },
        "picture": renderer.picture(partial(plot.causes, result, None if result.planner == "nc" else nc), 3.6),
        "rows": [
            {
                "cause": cause,
                "words": CAUSE_WORDS[cause],
                "colour": CAUSE_COLOURS[cause],
                "meaning": _MEANINGS[cause],
                "person_hours": own[cause],
                "share": own[cause] / (sum(own.values()) or 1),
                "nc_person_hours": nothing[cause],
            }
            for cause in sorted(own, key=lambda cause: -own[cause])
            if cause and (own[cause] or nothing[cause])
        ],
    }


def service_section(renderer: SvgRenderer, result: Result, nc: Result, in_full: bool) -> dict[str, Any]:
    """The variables of the template service.html. Only `in_full` are the areas past the worst drawn too."""
    scenario, horizon, shares = result.scenario, result.scenario.horizon, grids.share_without(result)
    areas, row = left_out(scenario, shares), {area: index for index, area in enumerate(scenario.areas)}
    nc_areas = {each.area: each for each in left_out(scenario, grids.share_without(nc))}
    eventful = (shares + grids.grid(result, "areas", "covered")).sum(axis=1) > 0
    order = np.argsort(-scenario.people * shares.sum(axis=1), kind="stable")
    by_loss = [scenario.areas[area] for area in order if eventful[area]]
    drawn, others = by_loss[:MOST_DRAWN], by_loss[MOST_DRAWN:MOST_ROWS] if in_full else []
    by_cause = {cause: people.sum(axis=1) for cause, people in grids.people_by_cause(result).items()}
    unserved = scenario.people @ shares

    def draw(group: list[str]) -> tuple[Any, float]:
        return partial(plot.service, result, group, count=False), rows_height_in(len(group))

    return {
        "picture": renderer.picture(*draw(drawn)) if drawn else None,
        "groups": [(group, renderer.svg(draw(group)[0], HALF_IN, draw(group)[1])) for group in groups(others, 0)],
        "drawn": len(drawn),
        "eventful": len(by_loss),
        "quiet": [area for area, matters in zip(scenario.areas, eventful, strict=True) if not matters],
        "grounded_person_hours": float(unserved[scenario.max_airborne == 0].sum() * horizon.slot_hours),
        "partly": any(each.partly for each in areas),
        "has_causes": "" not in by_cause,
        "left_out_count": len(areas),
        "left_out": [
            {
                "area": each.area,
                "weight": _weight_text(scenario.weight[:, row[each.area]]),
                "people": amount_text(each.people),
                "hours": hours_text(each),
                "nc_hours": hours_text(nc_areas[each.area]) if each.area in nc_areas else duration_text(0),
                "person_hours": amount_text(each.person_hours),
                "cause": CAUSE_WORDS[max(by_cause, key=lambda cause: by_cause[cause][row[each.area]])],
                "longest": duration_text(spell_minutes(horizon, each.longest)),
                "when": _outages_text(horizon, each),
            }
            for each in areas[:MOST_ROWS]
        ],
    }


def sortie_list(result: Result) -> dict[str, Any]:
    """The first rows of sorties.csv, as text."""
    sorties, form = result.sorties, time_form(result.scenario.horizon)

    def cell(value: Any) -> str:
        if pd.isna(value):
            return "–"
        if isinstance(value, float):
            return number(value, ",.0f")
        return value if isinstance(value, str) else format(value, form)

    columns = ["uav", "from_site", "area", "to_site", "takeoff", "on_station", "off_station", "landing"]
    shown = sorties[[*columns, "takeoff_battery_wh", "landing_battery_wh"]].head(MOST_ROWS)
    return {"count": len(sorties), "rows": [list(map(cell, row)) for row in shown.itertuples(index=False)]}


def _place(each: LeftOut) -> str:
    return f"{each.area} ({amount_text(each.people)} {'person' if each.people == 1 else 'people'})"


def _weight_text(weight: NDArray) -> str:
    low, high = weight.min(), weight.max()
    return "" if low == high == 1 else f"weight {low:g}" + f" to {high:g}" * int(high > low)


def _outages_text(horizon: Horizon, each: LeftOut) -> str:
    """All of a few outages, or the longest of many."""
    if len(each.outages) <= _MOST_OUTAGES:
        return "; ".join(spell_text(horizon, outage) for outage in each.outages or [each.longest])
    return f"{spell_text(horizon, each.longest)}, and {len(each.outages) - 1:,} more"
