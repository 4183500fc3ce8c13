"""Figures of the crews' days, and of the generators' tanks."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch
from numpy.typing import NDArray

from hovercell.left_out import spells
from hovercell.plot import canvas, grids
from hovercell.plot.style import BLUE, GREEN, INK, ORANGE, PALE, PURPLE, SKY, VERMILION, short
from hovercell.results import Result
from scenarios.errors import InputError

ACTIVITIES = {
    "off-duty": ("off duty", "white"),
    "wait": ("waiting", PALE),
    "drive": ("driving", SKY),
    "refuel": ("refuelling", ORANGE),
    "pack-up": ("packing up", PURPLE),
    "set-up": ("setting up", BLUE),
}
"""Each one's words and colour. Where slots are merged, the last shows."""
_LETTER_IN = 0.055


def crew_grid(result: Result, column: str) -> NDArray:
    """[crew, slot]: a column of the crews' table."""
    shape, table = (len(result.scenario.spec.crews), result.scenario.horizon.slots), result.crews
    if column not in table or len(table) != shape[0] * shape[1]:
        raise InputError(f"{result.planner}'s crews.parquet: lacks rows or columns. Run again to replace it.")
    return table[column].to_numpy().reshape(shape)


def activities(result: Result) -> NDArray[np.intp]:
    """[crew, slot]: positions in ACTIVITIES."""
    words = crew_grid(result, "activity")
    return pd.Index(list(ACTIVITIES)).get_indexer(words.ravel()).clip(0).reshape(words.shape)


def standing(result: Result) -> dict[tuple[int, str], NDArray[np.bool_]]:
    """By place, counting sites and then areas, and by equipment: the [slot] in which a unit is set up."""
    slots, found = result.scenario.horizon.slots, dict[tuple[int, str], NDArray[np.bool_]]()
    columns = [table["equipment"] for table in (result.sites, result.areas) if "equipment" in table]
    for row, units in enumerate(pd.concat(columns) if columns else ()):
        for unit in units:
            found.setdefault((row // slots, str(unit)), np.zeros(slots, dtype=bool))[row % slots] = True
    return found


def fuel_kwh(result: Result) -> NDArray[np.float64]:
    """[site, slot]: NaN without a tank."""
    shape = len(grids.names(result, "sites")), result.scenario.horizon.slots
    return (
        result.sites["fuel_kwh"].to_numpy(float).reshape(shape)
        if "fuel_kwh" in result.sites
        else np.full(shape, np.nan)
    )


def crew_timeline(result: Result, most: int, *, ax: Axes | None = None) -> Axes:
    """What each of the first crews does over time, with the place of its work where there is room."""
    horizon, states = result.scenario.horizon, activities(result)[:most]
    ax = canvas.axes(ax, canvas.rows_height_in(2 * len(states)))
    merged = np.maximum.reduceat(states, grids.step_edges(horizon.slots)[:-1], axis=1)
    colours = ListedColormap([colour for _, colour in ACTIVITIES.values()])
    canvas.draw_rows(ax, horizon, merged, cmap=colours, vmin=-0.5, vmax=len(ACTIVITIES) - 0.5)
    canvas.label_rows(ax, [crew.id for crew in result.scenario.spec.crews][:most])
    canvas.time_axis(ax, horizon)
    width_in, height_in = canvas.size_in(ax)
    letters = int(height_in / len(states) / _LETTER_IN)
    for row, places in enumerate(crew_grid(result, "place")[:most] if letters >= 5 else ()):
        room_from = 0.0
        for first, end in spells(states[row] > list(ACTIVITIES).index("drive")):
            if (middle := (first + end) / 2) >= room_from:
                at = canvas.slot_times(horizon, np.array([first, end])).mean()
                box = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.6}
                ax.text(
                    at, row, short(places[first], letters), rotation=90, ha="center", va="center", size=6.5, bbox=box
                )
                room_from = middle + horizon.slots * 0.11 / width_in
    key = [Patch(facecolor=colour, edgecolor=INK, linewidth=0.3, label=word) for word, colour in ACTIVITIES.values()]
    canvas.legend_above(ax, [key[state] for state in np.unique(merged)])
    return ax


def tanks(result: Result, sites: list[int], *, ax: Axes | None = None) -> Axes:
    """A row for each of these sites, filled as high as its tank is. The row's label has the most that it holds."""
    horizon, levels_kwh = result.scenario.horizon, fuel_kwh(result)[sites]
    ax, times = canvas.axes(ax, canvas.rows_height_in(len(sites))), canvas.step_times(horizon)
    most_kwh = np.nanmax(levels_kwh + grids.grid(result, "sites", "generated_kwh")[sites], axis=1)
    firsts, load_kwh = grids.step_edges(horizon.slots)[:-1], result.scenario.power.load_kwh.min(axis=0)[sites]
    for row, kwh in enumerate(np.fmin.reduceat(levels_kwh, firsts, axis=1)):
        # The backup rule leaves in the tank what cannot carry the cell for a slot.
        dry, floor = kwh < max(load_kwh[row], 1e-6), np.full(len(kwh), row + 0.42)
        heights = {PALE: ~np.isnan(kwh), GREEN: np.nan_to_num(kwh) / max(most_kwh[row], 1e-9), VERMILION: 0.3 * dry}
        for colour, height in heights.items():
            ax.fill(*canvas.band(times, floor, floor - 0.84 * height).T, color=colour, linewidth=0)
    canvas.label_rows(ax, [result.scenario.sites[site] for site in sites], [f" ({kwh:,.3g} kWh)" for kwh in most_kwh])
    canvas.time_axis(ax, horizon)
    key = {"fuel left": GREEN, "used": PALE, "dry": VERMILION}
    canvas.legend_above(ax, [Patch(color=colour, label=word) for word, colour in key.items()])
    return ax
