"""What the report of a run says about people: who is left out, and which sorties serve them."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hovercell import plot
from hovercell.left_out import LeftOut, amount_text, duration_text, left_out, spell_minutes, spell_text, time_form
from hovercell.plot import grids
from hovercell.plot.canvas import rows_height_in
from hovercell.plot.people import STRIP_IN
from hovercell.plot.ranking import is_flown
from hovercell.reports.drawing import HALF_IN, MOST_ROWS, SvgRenderer, groups
from hovercell.reports.metrics import count, number
from hovercell.results import Result
from hovercell.runs.baseline import nc_days
from scenarios.horizon import Horizon

_MOST_NAMED, _MOST_OUTAGES = 3, 3


def nc_hours(result: Result) -> dict[str, float]:
    """Each area's hours without service under NC, on the same day as a run."""
    scenario = result.scenario
    day = next(nc_days(scenario, [result.summary["seed"]] if is_flown(result) else None))
    return dict(zip(scenario.areas, (~day.served()).sum(axis=0) * scenario.horizon.slot_hours, strict=True))


def who_is_left_out(result: Result) -> str:
    """Sentences on the longest outage, and on the places that lose most person-hours."""
    scenario, horizon, areas = result.scenario, result.scenario.horizon, left_out(result.scenario, _served(result))
    if not areas:
        return ""
    worst = max(areas, key=lambda each: spell_minutes(horizon, each.longest))
    longest = duration_text(spell_minutes(horizon, worst.longest))
    named = [f"{_place(each)} for {duration_text(60 * each.hours)}" for each in areas[:_MOST_NAMED]]
    reach = f"{amount_text(sum(each.people for each in areas))} of {amount_text(scenario.people.sum())} people"
    return (
        f"The longest outage is {longest}, at {_place(worst)}, {spell_text(horizon, worst.longest)}. "
        f"In {count(len(areas), 'place')}, {reach} lose service at some time"
        f"{'. Hardest hit: ' if len(areas) > _MOST_NAMED else ': '}{'; '.join(named)}."
    )


def service_section(renderer: SvgRenderer, result: Result, without_uavs: dict[str, float]) -> dict[str, Any]:
    """The variables of the template service.html. `without_uavs` is from `nc_hours`."""
    scenario, horizon, served = result.scenario, result.scenario.horizon, _served(result)
    people, areas = dict(zip(scenario.areas, scenario.people, strict=True)), left_out(scenario, served)
    eventful = (~served | grids.grid(result, "areas", "covered").astype(bool)).any(axis=1)
    # By NC's figures, so that a place keeps its rank from one planner to the next.
    by_need = sorted(np.array(scenario.areas, object)[eventful], key=lambda area: -people[area] * without_uavs[area])
    drawn, weights = by_need[:MOST_ROWS], dict(zip(scenario.areas, scenario.weight.T, strict=True))
    unserved = scenario.people @ ~served

    def draw(group: list[str]) -> tuple[Any, float]:
        return partial(plot.service, result, group), rows_height_in(len(group)) + STRIP_IN

    return {
        "picture": renderer.picture(*draw(drawn)) if drawn else None,
        "groups": [(group, renderer.svg(draw(group)[0], HALF_IN, draw(group)[1])) for group in groups(drawn)],
        "eventful": len(by_need),
        "quiet": [area for area, matters in zip(scenario.areas, eventful, strict=True) if not matters],
        "grounded_person_hours": float(unserved[scenario.max_airborne == 0].sum() * horizon.slot_hours),
        "left_out_count": len(areas),
        "left_out": [
            {
                "area": each.area,
                "weight": _weight_text(weights[each.area]),
                "people": amount_text(each.people),
                "hours": duration_text(60 * each.hours),
                "nc_hours": duration_text(60 * without_uavs[each.area]),
                "person_hours": amount_text(each.person_hours),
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


def _served(result: Result) -> NDArray[np.bool_]:
    return grids.grid(result, "areas", "served").astype(bool)


def _place(each: LeftOut) -> str:
    return f"{each.area} ({amount_text(each.people)} {'person' if each.people == 1 else 'people'})"


def _weight_text(weight: NDArray) -> str:
    low, high = weight.min(), weight.max()
    return "" if low == high == 1 else f"weight {low:g}" + f" to {high:g}" * int(high > low)


def _outages_text(horizon: Horizon, each: LeftOut) -> str:
    """All of a few outages, or the longest of many."""
    if len(each.outages) <= _MOST_OUTAGES:
        return "; ".join(spell_text(horizon, outage) for outage in each.outages)
    return f"{spell_text(horizon, each.longest)}, and {len(each.outages) - 1:,} more"
