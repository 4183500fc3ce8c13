"""Where a site's power comes from and where it goes, and what its battery holds."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch, Polygon
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import NDArray

from hovercell.plot import canvas, grids
from hovercell.plot.style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, SKY, VERMILION, WINE, YELLOW, short
from hovercell.results import Result
from scenarios.arguments import type_checked
from scenarios.scenario import Scenario

SUPPLIES = {
    "solar_kwh": ("solar", YELLOW),
    "bought_kwh": ("bought", PURPLE),
    "discharged_kwh": ("battery", SKY),
    "generated_kwh": ("generator", WINE),
}
USES = {
    "load_kwh": ("cell's load", BLUE),
    "charged_kwh": ("charging", ORANGE),
    "stored_kwh": ("battery", SKY),
    "sold_kwh": ("sold", GREEN),
    "curtailed_kwh": ("curtailed", "#B6BCC6"),
}
_ONLY_IF_USED = ("battery", "generator", "cell's load")

_STRIP, _SPACE = 0.24, 0.06
"""Shares of the axes' height: that of a strip above the power, and that of the space below it."""


@type_checked
def site_energy(result: Result, site: str | None = None, *, ax: Axes | None = None, legend: bool = True) -> Axes:
    """Every term of a site's balance: power that comes in above the line, and power that goes out below it.

    Without `site`, the sum over all sites. Grid outages are shaded, and a bar at the foot shows when a cell is dark.
    A strip on top has the prices, or for a site with a battery its level.
    """
    scenario, horizon, rows = result.scenario, result.scenario.horizon, _rows(result.scenario, site)
    ax = canvas.axes(ax)
    times, peak_kw = canvas.step_times(horizon), 0.0
    key: dict[str, Artist] = {}
    for sign, flows in ((1, SUPPLIES), (-1, USES)):
        base_kw = np.zeros(len(times) - 1)
        for column, (label, colour) in flows.items():
            kw = grids.step_means(grids.grid(result, "sites", column)[rows].sum(axis=0)) / horizon.slot_hours
            if kw.any() or label not in _ONLY_IF_USED:
                key[label] = Patch(color=colour, linewidth=0, label=label)
            if kw.any():
                outline = canvas.band(times, base_kw, base_kw + sign * kw)
                # The limits are set below, and `fill` would take long to work out its own.
                ax.add_artist(Polygon(outline, color=colour, linewidth=0, label=label))
            base_kw = base_kw + sign * kw
        peak_kw = max(peak_kw, np.abs(base_kw).max())
    dark = ~grids.grid(result, "sites", "cell_on")[rows].astype(bool).all(axis=0)
    outage = off_grid(result)[rows].any(axis=0)
    reach_kw = (1.25 if dark.any() or outage.all() else 1.05) * peak_kw or 1.0
    shade: dict[str, Any] = {"color": VERMILION, "alpha": 0.15, "zorder": 0, "label": "outage"}
    power_share = 1 - _STRIP - _SPACE
    marks = canvas.mark_slots(ax, horizon, outage, (0, power_share), **shade)
    marks += canvas.mark_slots(ax, horizon, dark, (0, 0.05 * power_share), color=INK, label="cell dark")
    ax.axhline(0, color=GREY, linewidth=0.6)
    ax.set_yticks([kw for kw in MaxNLocator(5).tick_values(-reach_kw, reach_kw) if abs(kw) <= reach_kw])
    ax.yaxis.set_major_formatter(FuncFormatter(lambda kw, _: f"{abs(kw):g}"))
    ax.set_ylim(-reach_kw, reach_kw * (2 / power_share - 1))
    ax.spines["left"].set_bounds(-reach_kw, reach_kw)
    ax.set_ylabel("out ← kW → in", y=power_share / 2)
    canvas.time_axis(ax, horizon)
    strip = canvas.strip(ax, 1 - _STRIP, _STRIP)
    if site is not None and scenario.power.battery_kwh[rows].any():
        _draw_level(strip, result, rows)
        strip.set_ylabel("Battery\n(kWh)")
    else:
        _draw_prices(strip, scenario, times)
        marks += strip.lines
    if legend:
        canvas.legend_above(ax, [*key.values(), *marks])
    return ax


@type_checked
def site_battery(result: Result, site: str | None = None, *, ax: Axes | None = None) -> Axes:
    """What a site's battery holds over time, against its size. Without `site`, the sum over all sites."""
    rows = _rows(result.scenario, site)
    ax = canvas.axes(ax, 3.0)
    _draw_level(ax, result, rows)
    canvas.time_axis(ax, result.scenario.horizon)
    ax.set_ylabel("Battery level (kWh)")
    if not result.scenario.power.battery_kwh[rows].any():
        canvas.explain_empty(ax, "There is no battery.")
    return ax


def off_grid(result: Result) -> NDArray[np.bool_]:
    """[site, slot]: the grid outages, foreseen or not."""
    return result.scenario.during(result.scenario.outages).T | grids.unforeseen(result, "cuts")


def _rows(scenario: Scenario, site: str | None) -> slice | list[int]:
    return slice(None) if site is None else grids.rows_of([site], list(scenario.sites), "site")


def _draw_level(ax: Axes, result: Result, rows: slice | list[int]) -> None:
    power, horizon = result.scenario.power, result.scenario.horizon
    at_ends = grids.grid(result, "sites", "battery_level_kwh")[rows].sum(axis=0)
    level_kwh = np.append(power.battery_start_kwh[rows].sum(), at_ends)[grids.step_edges(horizon.slots)]
    times, size_kwh = canvas.step_times(horizon), power.battery_kwh[rows].sum() or 1.0
    ax.fill_between(times, level_kwh, color=SKY, alpha=0.35, linewidth=0)
    ax.plot(times, level_kwh, color=BLUE, linewidth=1)
    ax.set_ylim(0, 1.06 * size_kwh)
    ax.set_yticks(np.linspace(0, size_kwh, 5 if canvas.size_in(ax)[1] > 1.5 else 2))
    ax.yaxis.set_major_formatter("{x:.4g}")


def _draw_prices(ax: Axes, scenario: Scenario, times: NDArray) -> None:
    for label, prices, dashes in (("buy", scenario.buy_per_kwh, "-"), ("sell", scenario.sell_per_kwh, "--")):
        ax.plot(
            *canvas.corners(times, grids.step_means(prices)).T, dashes, color=INK, linewidth=1, label=f"{label} price"
        )
    ax.spines["bottom"].set_visible(False)
    ax.margins(y=0.12)
    if not (scenario.buy_per_kwh.any() or scenario.sell_per_kwh.any()):
        ax.set_ylim(-0.12, 1)
    ax.locator_params(axis="y", nbins=3)
    ax.yaxis.set_major_formatter("{x:.4g}")
    ax.set_ylabel(f"{short(scenario.spec.prices.currency or 'Price', 10)}/kWh")
