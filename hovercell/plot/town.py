"""The map of sites, areas and flight paths."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from numpy.typing import NDArray

from hovercell.plot import canvas, grids
from hovercell.plot.style import BLUE, GREY, INK, SKY, short
from hovercell.results import Result
from scenarios.arguments import type_checked
from scenarios.errors import InputError, show

MOST_NAMED_PLACES = 60


@type_checked
def flight_map(result: Result, slot: int | None = None, *, ax: Axes | None = None) -> Axes:
    """Sites, areas and the paths flown, with the areas that are covered at some time, or in `slot`.

    With `slot`, each UAV in the air is marked too, with what its battery holds.
    """
    scenario, slots = result.scenario, result.scenario.horizon.slots
    if slot is not None and slot not in range(slots):
        raise InputError(f"There is no slot {show(slot)}. Choose from 0 to {slots - 1}.")
    places, xy_km = scenario.sites + scenario.areas, np.vstack([scenario.site_xy_m, scenario.area_xy_m]) / 1000
    site_km, (east, north) = scenario.site_xy_m / 1000, scenario.area_xy_m.T / 1000
    coverage = grids.grid(result, "areas", "covered").astype(bool)
    covered = coverage.any(axis=1) if slot is None else coverage[:, slot]
    named = len(places) <= MOST_NAMED_PLACES
    size = 150 if named else 12
    ax = canvas.axes(ax, 5.5)
    ax.add_collection(LineCollection(list(xy_km[paths_flown(result)]), color=SKY, linewidth=1, label="path", zorder=1))
    ax.scatter(site_km[:, 0], site_km[:, 1], s=size / 3, marker="s", color=INK, label="site", zorder=3)
    ax.scatter(east[~covered], north[~covered], s=size, color="white", edgecolor=GREY, linewidth=0.7, label="area")
    ax.scatter(east[covered], north[covered], s=size, color=BLUE, alpha=0.6, linewidth=0, label="covered")
    if named:
        for place, (x, y) in zip(places, xy_km, strict=True):
            ax.annotate(short(place), (x, y), (0, -8), textcoords="offset points", ha="center", va="top", size="small")
    if slot is not None:
        _mark_uavs(ax, result, slot, xy_km, named)
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.1)
    ax.set(xlabel="East (km)", ylabel="North (km)")
    canvas.legend_above(ax)
    return ax


def ends(result: Result) -> NDArray[np.intp]:
    """[UAV, slot, 2]: where each step starts and ends, counting sites and then areas; -1 for an unknown place."""
    places = result.scenario.sites + result.scenario.areas
    return np.stack([grids.codes(result, column, places) for column in ("origin", "destination")], axis=-1)


def paths_flown(result: Result) -> NDArray[np.intp]:
    """[path, 2]: each pair of places that some UAV flies between."""
    pairs = ends(result).reshape(-1, 2)
    return np.unique(np.sort(pairs[(pairs[:, 0] != pairs[:, 1]) & (pairs >= 0).all(axis=1)]), axis=0)


def _mark_uavs(ax: Axes, result: Result, slot: int, xy_km: NDArray, named: bool) -> None:
    pairs = ends(result)[:, slot]
    aloft = (pairs >= 0).all(axis=1) & (pairs >= len(result.scenario.sites)).any(axis=1)
    positions = xy_km[pairs[aloft]].mean(axis=1)
    ax.scatter(positions[:, 0], positions[:, 1], s=30 if named else 5, marker="^", color=INK, label="UAV", zorder=4)
    if named:
        for wh, (x, y) in zip(grids.grid(result, "uavs", "battery_wh")[aloft, slot], positions, strict=True):
            ax.annotate(f"{wh:.0f} Wh", (x, y), (0, 8), textcoords="offset points", ha="center", size="x-small")
