"""Figures of who has service."""

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from hovercell.left_out import amount_text, change_text, in_outage
from hovercell.plot import canvas, grids
from hovercell.plot.ranking import best_first
from hovercell.plot.style import GREY, INK, SERVICE_COLOURS, VERMILION, planner_colour, planner_title, short
from hovercell.relevance import leads_with_people, nc_person_hours
from hovercell.results import Comparison, Result
from scenarios.arguments import type_checked
from scenarios.errors import InputError

STRIP_IN = 0.95
"""The height that `service` gives to its count of people."""


@type_checked
def service(result: Result, areas: Iterable[str] | None = None, *, ax: Axes | None = None, count: bool = True) -> Axes:
    """Each area's service over time: from a mast, a UAV, in part or none, under a `count` of their people who lack it.

    `areas` picks some, in that order. Hatching shows when wind or a curfew grounds the fleet. Where slots are merged,
    a step shows the worst of its slots.
    """
    scenario, horizon = result.scenario, result.scenario.horizon
    shown = list(scenario.areas) if areas is None else [areas] if isinstance(areas, str) else list(areas)
    rows = grids.rows_of(shown, list(scenario.areas), "area")
    if not rows:
        raise InputError("areas is empty. Name some, or leave it out to draw them all.")
    shares, covered = grids.share_without(result)[rows], grids.step_means(grids.grid(result, "areas", "covered")[rows])
    worst = np.maximum.reduceat(shares, grids.step_edges(horizon.slots)[:-1], axis=1)
    states = np.select([worst >= 1, in_outage(worst), worst > 0, covered >= 0.5], [2, 3, 4, 1], 0)
    ax = canvas.axes(ax, canvas.rows_height_in(len(rows)) + STRIP_IN * count)
    colours = ListedColormap(list(SERVICE_COLOURS.values()))
    canvas.draw_rows(ax, horizon, states, cmap=colours, vmin=-0.5, vmax=len(SERVICE_COLOURS) - 0.5)
    people = scenario.people[rows]
    counted = (scenario.people != 1).any()
    canvas.label_rows(ax, shown, [f" ({amount_text(each)})" for each in people] if counted else None)
    canvas.time_axis(ax, horizon)
    key = [Patch(color=colour, label=word) for word, colour in SERVICE_COLOURS.items()][: 5 if states.max() > 2 else 3]
    if not scenario.serves_by_links:
        # A UAV may serve its neighbours too, and masts may serve most of those under it.
        key[0].set_label("served")
        key[1].set_label("served, UAV overhead")
    if not count:
        ax.set_ylabel("Area (people)" if counted else "Area")
        canvas.legend_above(ax, [*key, *canvas.hatch_grounded(ax, scenario)])
        return ax

    share = min(0.4, STRIP_IN / canvas.size_in(ax)[1])
    ax.set_ylim(len(rows) - 0.5, len(rows) - 0.5 - len(rows) / (1 - share))
    ax.set_ylabel("Area (people)" if counted else "Area", y=(1 - share) / 2)
    strip = canvas.strip(ax, 1 - 0.88 * share, 0.88 * share)
    without = grids.step_means(people @ shares)
    strip.stairs(without, canvas.step_times(horizon), fill=True, color=VERMILION, linewidth=0)
    strip.set_ylim(0, 1.08 * without.max() or 1)
    strip.yaxis.set_major_locator(MaxNLocator(3, integer=True))
    strip.yaxis.set_major_formatter("{x:,.0f}")
    strip.set_ylabel(f"{'People' if counted else 'Areas'} with\nno service")
    canvas.hatch_grounded(ax, scenario, 1 - share)
    canvas.legend_above(ax, [*key, *canvas.hatch_grounded(strip, scenario)])
    return ax


@type_checked
def person_hours(result: Comparison | Result, *, ax: Axes | None = None) -> Axes:
    """A bar for each feasible plan's person-hours without service, and one for NC's where service has a price."""
    results = best_first(result)
    summaries = [each.summary for each in results]
    bars = [(each.planner, _person_hours(each)) for each in results if each.feasible]
    nc = nc_person_hours(summaries) if leads_with_people(summaries) else dict(bars).get("nc")
    if nc is not None and "nc" not in dict(bars):
        bars.append(("nc", nc))
    bars.sort(key=lambda bar: bar[1])
    texts = [
        amount_text(hours) + (f", {change}" if (change := change_text(hours, nc or 0)) else "") for _, hours in bars
    ]
    faulty = [each for each in results if not each.feasible]
    names = [name for name, _ in bars] + [each.planner for each in faulty]
    ax = canvas.axes(ax, 1.3 + 0.4 * len(names))
    ax.barh(range(len(bars)), [hours for _, hours in bars], 0.62, color=[planner_colour(name) for name, _ in bars])
    for row, text in enumerate(texts + [each.status for each in faulty]):
        colour = INK if row < len(bars) else GREY
        ax.text(1.02, row, text, transform=ax.get_yaxis_transform(), va="center", color=colour)
    titles = ["NC: do nothing" if name == "nc" else short(planner_title(name), 19) for name in names]
    canvas.label_bars(ax, titles)
    ax.set_xlim(0, max((hours for _, hours in bars), default=0) or 1)
    canvas.thousands(ax.xaxis, bins=max(2, int(canvas.size_in(ax)[0] / 1.6)))
    ax.set_xlabel("Without service (person-hours)")
    return ax


def _person_hours(result: Result) -> float:
    """From the table, since the summaries of release 0.1.0 lack it."""
    slots = grids.share_without(result).sum(axis=1)
    return float(slots @ result.scenario.people * result.scenario.horizon.slot_hours)
