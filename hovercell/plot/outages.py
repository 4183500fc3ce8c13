"""Figures of why service is lost: the people by cause, and the state of each mast."""

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch
from numpy.typing import NDArray

from hovercell.left_out import CAUSE_WORDS
from hovercell.plot import canvas, grids
from hovercell.plot.style import CAUSE_COLOURS, GREEN, INK, PALE, SKY
from hovercell.results import Result
from scenarios.arguments import type_checked
from scenarios.errors import InputError

MAST_STATES = {
    "on grid or sun": PALE,
    "on battery": SKY,
    "on generator": GREEN,
    "off: no power, or saving it": CAUSE_COLOURS["power"],
    "no backhaul": CAUSE_COLOURS["backhaul"],
    "damaged or down": CAUSE_COLOURS["damage"],
}
"""From the best to the worst."""


@type_checked
def causes(result: Result, nc: Result | None = None, *, ax: Axes | None = None) -> Axes:
    """The people without service over time, stacked by cause. With `nc`, that run's total is a line beside them.

    Where slots are merged, a step is their mean.
    """
    horizon, ax = result.scenario.horizon, canvas.axes(ax, 3.6)
    times = canvas.step_times(horizon)
    base = np.zeros(len(times) - 1)
    for cause, people in grids.people_by_cause(result).items():
        if people.any():
            top = base + grids.step_means(people.sum(axis=0))
            band = canvas.band(times, base, top)
            ax.add_collection(PolyCollection([band], color=CAUSE_COLOURS[cause], linewidth=0, label=CAUSE_WORDS[cause]))
            base = top
    if nc is not None:
        line = grids.step_means(nc.scenario.people @ grids.share_without(nc))
        ax.plot(*canvas.corners(times, line).T, color=INK, linewidth=1.3, label="doing nothing")
        base = np.maximum(base, line)
    if not base.any():
        ax.plot(times[[0, -1]], [0, 0], color=INK, linewidth=1.3)
        canvas.explain_empty(ax, "Nobody is without service.")
    ax.set_ylim(0, 1.06 * base.max() or 1)
    ax.grid(axis="y", color=PALE, linewidth=0.6)
    canvas.thousands(ax.yaxis, bins=5)
    canvas.time_axis(ax, horizon)
    ax.set_ylabel("People without service")
    key = list(ax.get_legend_handles_labels()[0])
    canvas.legend_above(ax, [*key, *canvas.hatch_grounded(ax, result.scenario, 1.0, 0.965)])
    return ax


@type_checked
def masts(result: Result, sites: Iterable[str] | None = None, *, ax: Axes | None = None) -> Axes:
    """Each site's cell over time: what it runs on, or why it serves nobody. `sites` picks some, in that order.

    Where slots are merged, the worst state shows.
    """
    scenario, horizon = result.scenario, result.scenario.horizon
    shown = list(scenario.sites) if sites is None else [sites] if isinstance(sites, str) else list(sites)
    if not (rows := grids.rows_of(shown, list(scenario.sites), "site")):
        raise InputError("sites is empty. Name some, or leave it out to draw them all.")
    states = np.maximum.reduceat(mast_states(result)[rows], grids.step_edges(horizon.slots)[:-1], axis=1)
    ax = canvas.axes(ax, canvas.rows_height_in(len(rows)))
    colours = ListedColormap(list(MAST_STATES.values()))
    canvas.draw_rows(ax, horizon, states, cmap=colours, vmin=-0.5, vmax=len(MAST_STATES) - 0.5)
    canvas.label_rows(ax, shown)
    canvas.time_axis(ax, horizon)
    ax.set_ylabel("Site")
    key = [Patch(color=colour, label=word) for word, colour in MAST_STATES.items()]
    canvas.legend_above(ax, [key[state] for state in np.unique(states)])
    return ax


def mast_states(result: Result) -> NDArray[np.intp]:
    """[site, slot]: positions in MAST_STATES. A mast that is off counts as cut off while its own line is cut."""
    scenario, on = result.scenario, grids.grid(result, "sites", "cell_on").astype(bool)
    battery, generator = (grids.grid(result, "sites", key) > 1e-9 for key in ("discharged_kwh", "generated_kwh"))
    down = scenario.power.cell_down.T | grids.unforeseen(result, "cell_cuts")
    cut = scenario.during(scenario.backhaul_outages).T | grids.unforeseen(result, "backhaul_cuts")
    cut = np.where(on, ~grids.grid(result, "sites", "connected").astype(bool), cut)
    return np.select([down & ~on, cut, ~on, generator, battery], [5, 4, 3, 2, 1], 0)
