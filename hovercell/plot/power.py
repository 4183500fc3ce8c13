"""Where a site's power comes from and where it goes."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch, Polygon
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import NDArray

from hovercell.plot import canvas, grids
from hovercell.plot.style import GREEN, GREY, INK, ORANGE, PURPLE, VERMILION, YELLOW, short
from hovercell.results import Result
from scenarios.arguments import type_checked
from scenarios.scenario import Scenario

SUPPLIES = {"solar_kwh": ("solar", YELLOW), "bought_kwh": ("bought", PURPLE)}
USES = {"charged_kwh": ("charging", ORANGE), "sold_kwh": ("sold", GREEN), "curtailed_kwh": ("curtailed", "#B6BCC6")}

_POWER_TO, _PRICES_FROM = 0.70, 0.76
"""Shares of the axes' height."""


@type_checked
def site_energy(result: Result, site: str | None = None, *, ax: Axes | None = None, legend: bool = True) -> Axes:
    """Solar and bought power above the line; charging, sold and curtailed power below it; prices on top.

    Without `site`, the sum over all sites. Outages are shaded.
    """
    scenario, horizon = result.scenario, result.scenario.horizon
    rows = slice(None) if site is None else grids.rows_of([site], list(scenario.sites), "site")
    ax = canvas.axes(ax)
    times, peak_kw, key = canvas.step_times(horizon), 0.0, []
    for sign, flows in ((1, SUPPLIES), (-1, USES)):
        base_kw = np.zeros(len(times) - 1)
        for column, (label, colour) in flows.items():
            kw = grids.step_means(grids.grid(result, "sites", column)[rows].sum(axis=0)) / horizon.slot_hours
            key.append(Patch(color=colour, linewidth=0, label=label))
            if kw.any():
                outline = np.vstack([_corners(times, base_kw + sign * kw), _corners(times, base_kw)[::-1]])
                # The limits are set below, and `fill` would take long to work out its own.
                ax.add_artist(Polygon(outline, color=colour, linewidth=0, label=label))
            base_kw = base_kw + sign * kw
        peak_kw = max(peak_kw, np.abs(base_kw).max())
    reach_kw = 1.05 * peak_kw or 1.0
    key += _shade_outages(ax, result, site, reach_kw)
    ax.axhline(0, color=GREY, linewidth=0.6)
    ax.set_yticks([kw for kw in MaxNLocator(5).tick_values(-reach_kw, reach_kw) if abs(kw) <= reach_kw])
    ax.yaxis.set_major_formatter(FuncFormatter(lambda kw, _: f"{abs(kw):g}"))
    ax.set_ylim(-reach_kw, reach_kw * (2 / _POWER_TO - 1))
    ax.spines["left"].set_bounds(-reach_kw, reach_kw)
    ax.set_ylabel("out ← kW → in", y=_POWER_TO / 2)
    canvas.time_axis(ax, horizon)
    strip = _price_strip(ax, scenario, times)
    if legend:
        canvas.legend_above(ax, [*key, *strip.lines])
    return ax


def _corners(times: NDArray, values: NDArray) -> NDArray:
    """[corner, 2] of a staircase. Steps of one height are joined, which keeps a page of many sites small."""
    starts = np.flatnonzero(np.diff(values.round(9), prepend=np.nan))
    edges = np.append(times[starts], times[-1])
    return np.column_stack([edges.repeat(2)[1:-1], values[starts].repeat(2)])


def _shade_outages(ax: Axes, result: Result, site: str | None, reach_kw: float) -> list[Patch]:
    scenario = result.scenario
    # A plan that breaks a rule is never flown, so its tables know of no outage.
    cuts = scenario.disturbances.cuts if scenario.disturbances and len(result.events) else ()
    dark = np.zeros(scenario.horizon.slots, bool)
    for cut in cuts:
        dark[cut.first_slot : cut.end_slot] |= site in (None, cut.site)
    if not dark.any():
        return []
    spans = canvas.slot_times(scenario.horizon, np.flatnonzero(np.diff(dark, prepend=False, append=False)))
    bars = [(start, end - start) for start, end in spans.reshape(-1, 2)]
    ax.broken_barh(bars, (-reach_kw, 2 * reach_kw), color=VERMILION, alpha=0.15, linewidth=0, zorder=0)
    return [Patch(color=VERMILION, alpha=0.15, linewidth=0, label="outage")]


def _price_strip(ax: Axes, scenario: Scenario, times: NDArray) -> Axes:
    strip = ax.inset_axes((0, _PRICES_FROM, 1, 1 - _PRICES_FROM), xlim=ax.get_xlim())
    strip.xaxis.set_visible(False)
    for label, prices, dashes in (("buy", scenario.buy_per_kwh, "-"), ("sell", scenario.sell_per_kwh, "--")):
        corners = _corners(times, grids.step_means(prices))
        strip.plot(*corners.T, dashes, color=INK, linewidth=1, label=f"{label} price")
    strip.spines[["top", "right", "bottom"]].set_visible(False)
    strip.margins(y=0.12)
    strip.locator_params(axis="y", nbins=3)
    strip.yaxis.set_major_formatter("{x:.4g}")
    strip.set_ylabel(f"{short(scenario.spec.prices.currency or 'Price', 10)}/kWh")
    return strip
