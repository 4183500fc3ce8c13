"""What a report says of crews, their units and the generators' tanks."""

from functools import partial
from typing import Any

import numpy as np

from hovercell.left_out import spells
from hovercell.plot.canvas import rows_height_in
from hovercell.plot.crews import ACTIVITIES, activities, crew_grid, crew_timeline, fuel_kwh, standing, tanks
from hovercell.reports.drawing import SvgRenderer
from hovercell.results import Result

MOST_CREWS = 40
MOST_TANKS = 40


def crews_section(renderer: SvgRenderer, result: Result) -> dict[str, Any] | None:
    """The variables of crews.html. None for a scenario without crews."""
    if not result.scenario.crews:
        return None
    count, levels_kwh = len(result.scenario.spec.crews), fuel_kwh(result)
    with_tank = np.flatnonzero(~np.isnan(levels_kwh).all(axis=1))
    drawn = sorted(with_tank[np.argsort(np.nanmin(levels_kwh[with_tank], axis=1), kind="stable")][:MOST_TANKS].tolist())
    works, rows = (activities(result) >= list(ACTIVITIES).index("drive")).any(), min(count, MOST_CREWS)
    timeline = partial(crew_timeline, result, MOST_CREWS)
    return {
        "count": count,
        "most": MOST_CREWS,
        "timeline": renderer.picture(timeline, rows_height_in(3 * rows)) if works else None,
        "tanks": renderer.picture(partial(tanks, result, drawn), rows_height_in(len(drawn))) if drawn else None,
        "tanks_drawn": len(drawn),
        "tank_count": len(with_tank),
    }


def crews_on_the_map(result: Result, stride: int) -> dict[str, Any]:
    """For the replay: each unit's spells of frames, and each crew's legs as [first frame, from, to, words]."""
    if not (crews := result.scenario.crews):
        return {}
    kinds, words, legs = {each.id: each.kind for each in crews.equipment}, [word for word, _ in ACTIVITIES.values()], []
    for crew, states, places in zip(
        result.scenario.spec.crews, activities(result), crew_grid(result, "place"), strict=True
    ):
        at, own = crews.place_index[crew.start.place if crew.start else crew.depot], []
        for slot in np.flatnonzero(np.append(True, (states[1:] != states[:-1]) | (places[1:] != places[:-1]))).tolist():
            to = crews.place_index.get(places[slot], at)
            own.append([slot / stride, at if words[states[slot]] == "driving" else to, to, words[states[slot]]])
            at = to
        legs.append([crew.id, own])
    units = [
        [place, name, kinds.get(name), spells(flags[::stride])] for (place, name), flags in standing(result).items()
    ]
    return {"crews": legs, "units": units}
