"""Figures of what happens in the course of the day."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from hovercell.api import validate
from hovercell.plot import canvas, grids
from hovercell.plot.style import ACTION_COLOURS, ACTION_WORDS, INK, VERMILION, planner_colour
from hovercell.results import Result
from scenarios.arguments import type_checked
from sim.replanning import TAKES_OVER

_SETBACKS = {"aborted": ("v", INK, 4), "cancelled": ("o", "white", 4), "failure": ("X", VERMILION, 8)}


@type_checked
def timeline(result: Result, uavs: Iterable[str] | None = None, *, ax: Axes | None = None) -> Axes:
    """Each UAV's actions, a row for each, with its setbacks marked. `uavs` picks some.

    Hatching shows when wind or a curfew grounds the fleet. Where slots are merged, the commonest action shows.
    """
    known = grids.names(result, "uavs")
    shown = known if uavs is None else [uavs] if isinstance(uavs, str) else list(uavs)
    actions = grids.codes(result, "action", grids.ACTIONS)[grids.rows_of(shown, known, "UAV")]
    ax = canvas.axes(ax, canvas.rows_height_in(len(shown)))
    key = {ACTION_WORDS[action]: colour for action, colour in ACTION_COLOURS.items()}
    if (actions < 0).any():
        key["no valid step"] = VERMILION
    if shown:
        shares = [grids.step_means(actions == code) for code in (*range(len(grids.ACTIONS)), -1)]
        colours = ListedColormap(list(key.values()))
        canvas.draw_rows(
            ax, result.scenario.horizon, np.argmax(shares, axis=0), cmap=colours, vmin=-0.5, vmax=len(key) - 0.5
        )
    else:
        canvas.explain_empty(ax, "There are no UAVs.")
    _mark_setbacks(ax, result, shown)
    canvas.label_rows(ax, shown)
    canvas.time_axis(ax, result.scenario.horizon)
    marks = [*canvas.hatch_grounded(ax, result.scenario), *ax.lines]
    canvas.legend_above(ax, [*(Patch(color=colour, label=word) for word, colour in key.items()), *marks])
    ax.set_ylabel("UAV")
    return ax


@type_checked
def throughput(result: Result, *, ax: Axes | None = None) -> Axes:
    """Each area's data rate through the day, a row for each."""
    scenario, rate_mbps = result.scenario, grids.step_means(grids.grid(result, "areas", "rate_mbps"))
    ax = canvas.axes(ax, canvas.rows_height_in(len(scenario.areas)))
    # A covered area's rate tops the scale, so that planners can be compared by eye.
    top_mbps = max(scenario.network.cover_rate_mbps.max(), rate_mbps.max()) or 1.0
    image = canvas.draw_rows(ax, scenario.horizon, rate_mbps, cmap="GnBu", vmin=0, vmax=top_mbps)
    bar = ax.figure.colorbar(image, ax=ax, label="Data rate (Mbps)", pad=0.02, aspect=12 * canvas.size_in(ax)[1])
    bar.ax.spines[:].set_visible(False)
    canvas.label_rows(ax, scenario.areas)
    canvas.time_axis(ax, scenario.horizon)
    ax.set_ylabel("Area")
    return ax


@type_checked
def planned_and_flown(result: Result, planned: Result | None = None, *, ax: Axes | None = None) -> Axes:
    """How many areas the plan meant to cover, and how many were covered, with a mark at each replan.

    `planned` is the planned day, `validate(result.scenario, result.plan)`, if that is already at hand.
    """
    planned = planned or validate(result.scenario, result.plan)
    meant, flown = (grids.step_means(grids.grid(day, "areas", "covered").sum(axis=0)) for day in (planned, result))
    ax = canvas.axes(ax, 3.2)
    times = canvas.step_times(result.scenario.horizon)
    ax.stairs(meant, times, baseline=None, color=INK, linewidth=1.2, label="planned", zorder=3)
    ax.stairs(flown, times, fill=True, color=planner_colour(result.planner), alpha=0.35, linewidth=0, label="flown")
    if (flown < meant).any():
        lost: dict[str, Any] = {"baseline": np.minimum(flown, meant), "color": VERMILION, "linewidth": 0}
        ax.stairs(meant, times, fill=True, label="lost", **lost)
    _mark_replans(ax, result)
    ax.set_ylim(0, max(1.0, meant.max(), flown.max()) * 1.05)
    ax.locator_params(axis="y", integer=True)
    ax.set_ylabel("Areas covered")
    canvas.time_axis(ax, result.scenario.horizon)
    canvas.legend_above(ax)
    return ax


def _mark_replans(ax: Axes, result: Result) -> None:
    events = grids.events(result)
    replans = events[events["event"] == "replan"]
    kept = replans["message"].str.contains(TAKES_OVER, regex=False)
    for own, colour, label in (replans[kept], INK, "new plan"), (replans[~kept], "white", "old plan stands"):
        if len(own):
            times = canvas.slot_times(result.scenario.horizon, own["slot"].to_numpy(dtype=int))
            look: dict[str, Any] = {"markersize": 6, "markeredgecolor": INK, "markeredgewidth": 0.7, "zorder": 4}
            ax.plot(
                times, [0.03] * len(own), "^", color=colour, label=label, transform=ax.get_xaxis_transform(), **look
            )


def _mark_setbacks(ax: Axes, result: Result, shown: list[str]) -> None:
    events, row = grids.events(result), {uav: index for index, uav in enumerate(shown)}
    for kind, (marker, colour, size) in _SETBACKS.items():
        own = events[(events["event"] == kind) & events["uav"].isin(shown)]
        if len(own):
            slots = own["slot"].to_numpy(dtype=int)
            middles = canvas.slot_times(result.scenario.horizon, np.stack([slots, slots + 1])).mean(axis=0)
            look: dict[str, Any] = {"markersize": size, "markeredgecolor": INK, "markeredgewidth": 0.5}
            ax.plot(middles, own["uav"].map(row), marker, color=colour, label=kind, **look)
