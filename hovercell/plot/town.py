"""The map of sites, areas and flight paths."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from numpy.typing import NDArray

from hovercell.left_out import spells
from hovercell.plot import canvas, grids
from hovercell.plot.style import BLUE, GREY, INK, ORANGE, SERVICE_COLOURS, SKY, VERMILION, short
from hovercell.relevance import has_operations
from hovercell.results import Result
from scenarios.arguments import type_checked
from scenarios.errors import InputError, show
from scenarios.graph import Arcs
from scenarios.scenario import Scenario

MOST_NAMED_PLACES = 60


@type_checked
def flight_map(result: Result, slot: int | None = None, *, ax: Axes | None = None) -> Axes:
    """Sites, areas and the paths flown, with the areas that are covered at some time, or in `slot`.

    Depots, dark cells and areas without service are marked in the same way. With `slot`, each UAV in the air is
    marked too, with what its battery holds.
    """
    scenario, slots = result.scenario, result.scenario.horizon.slots
    if slot is not None and slot not in range(slots):
        raise InputError(f"There is no slot {show(slot)}. Choose from 0 to {slots - 1}.")
    places, xy_km = scenario.sites + scenario.areas, np.vstack([scenario.site_xy_m, scenario.area_xy_m]) / 1000
    site_km, area_km = scenario.site_xy_m / 1000, scenario.area_xy_m / 1000
    when = slice(None) if slot is None else [slot]
    covered = grids.grid(result, "areas", "covered")[:, when].any(axis=1)
    share = grids.share_without(result)[:, when].max(axis=1) * has_operations(scenario)
    unserved, partly, depot = share >= 1, (share > 0) & (share < 1), depots(scenario)
    dark = ~grids.grid(result, "sites", "connected")[:, when].all(axis=1)
    named = len(places) <= MOST_NAMED_PLACES
    size, at_times = 150 if named else 12, " at times" * (slot is None)
    out = "dark or cut off" if scenario.uses_restoration_keys else "dark"
    ax = canvas.axes(ax, 5.5)
    ax.add_collection(LineCollection(list(xy_km[paths_flown(result)]), color=SKY, linewidth=1, label="path", zorder=1))
    _dots(ax, site_km[~depot], s=size / 3, marker="s", color=INK, label="site", zorder=3)
    if depot.any():
        _dots(ax, site_km[depot], s=size / 3, marker="D", color=ORANGE, edgecolor=INK, label="depot", zorder=3)
    if dark.any():
        _dots(ax, site_km[dark], s=size / 6, marker="x", color=ORANGE, label=f"cell {out}{at_times}", zorder=3)
    _dots(ax, area_km[~covered], s=size, color="white", edgecolor=GREY, linewidth=0.7, label="area")
    _dots(ax, area_km[covered], s=size, color=BLUE, alpha=0.6, linewidth=0, label="covered")
    if unserved.any():
        ring: dict[str, Any] = {"edgecolor": VERMILION, "linewidth": 2.5 if named else 1}
        fill = "none" if slot is None else VERMILION
        _dots(ax, area_km[unserved], s=size, facecolor=fill, label=f"no service{at_times}", **ring)
    if partly.any():
        # The dot's area is the share of the people who have none.
        look = {"color": SERVICE_COLOURS["most without"], "linewidth": 0, "label": f"served in part{at_times}"}
        _dots(ax, area_km[partly], s=size * share[partly], **look)
    if named:
        _name_places(ax, places, xy_km)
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


def depots(scenario: Scenario) -> NDArray[np.bool_]:
    """[site]: whether it is a base with pads that serves no area. The paper's model makes no such distinction."""
    based = np.isin(scenario.sites, scenario.bases) & np.array([site.pads != 0 for site in scenario.spec.sites])
    return based & ~serving(scenario) & has_operations(scenario)


def serving(scenario: Scenario) -> NDArray[np.bool_]:
    """[site]: whether some area has it in its links or its reach."""
    reached = {site for area in scenario.spec.areas for site in area.reach or ()}
    linked = np.isin(np.arange(len(scenario.sites)), scenario.network.site)
    return linked | np.array([site in reached for site in scenario.sites])


def flight_progress(result: Result, within_slot: float) -> NDArray[np.float64]:
    """[UAV, slot]: the share of its flight that a UAV has behind it, at some share of the way through each slot."""
    pairs, scenario = ends(result), result.scenario
    progress = np.full(pairs.shape[:2], within_slot)
    if scenario.spec.uav.cruise_m_s is None:
        return progress
    places, flight_slots = scenario.sites + scenario.areas, Arcs(scenario).flight_slots
    for row, steps in zip(progress, pairs, strict=True):
        flying = (steps[:, 0] != steps[:, 1]) & (steps >= 0).all(axis=1)
        for first, last in spells(flying & np.append((steps[1:] == steps[:-1]).all(axis=1), False)):
            row[first : last + 1] = (np.arange(last + 1 - first) + within_slot) / (last + 1 - first)
        if flying[0]:
            # It may have begun before the horizon.
            seen = int(np.append((steps == steps[0]).all(axis=1), False).argmin())
            whole = max(seen, flight_slots.get((places[steps[0, 0]], places[steps[0, 1]]), 0))
            row[:seen] = (np.arange(whole - seen, whole) + within_slot) / whole
    return progress


def _dots(ax: Axes, xy_km: NDArray, **look: Any) -> None:
    ax.scatter(xy_km[:, 0], xy_km[:, 1], **look)


def _name_places(ax: Axes, places: tuple[str, ...], xy_km: NDArray) -> None:
    """A name goes below its place, or above it where another place lies close below."""
    near_km = 0.04 * np.ptp(xy_km, axis=0).max()
    for place, (x, y) in zip(places, xy_km, strict=True):
        east, north = (xy_km - (x, y)).T
        up, align = (7, "bottom") if ((abs(east) < near_km) & (north < 0) & (-north < near_km)).any() else (-8, "top")
        ax.annotate(short(place), (x, y), (0, up), textcoords="offset points", ha="center", va=align, size="small")
    # Equal scales take no notice of margins, so the lowest name is given room as data.
    ax.update_datalim([xy_km.min(axis=0) - (0, 0.6 * near_km)])


def _mark_uavs(ax: Axes, result: Result, slot: int, xy_km: NDArray, named: bool) -> None:
    pairs = ends(result)[:, slot]
    aloft = (pairs >= 0).all(axis=1) & (pairs >= len(result.scenario.sites)).any(axis=1)
    origins, destinations = xy_km[pairs[aloft].T]
    positions = origins + (destinations - origins) * flight_progress(result, 0.5)[aloft, slot, None]
    _dots(ax, positions, s=30 if named else 5, marker="^", color=INK, label="UAV", zorder=4)
    if named:
        for wh, (x, y) in zip(grids.grid(result, "uavs", "battery_wh")[aloft, slot], positions, strict=True):
            ax.annotate(f"{wh:.0f} Wh", (x, y), (0, 8), textcoords="offset points", ha="center", size="x-small")
