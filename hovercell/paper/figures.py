"""The paper's figures, as its text describes them, and two of our own."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from hovercell.paper.design import CHARGER, FLEET, HIGH_PRICE, MIDDLE_PRICE, PADS, PLANNERS, PRICE
from hovercell.paper.measurements import Measurements
from hovercell.plot import canvas, flight_map
from hovercell.plot.environment import default_settings
from hovercell.plot.style import (
    ACTION_COLOURS,
    INK,
    PALE,
    PURPLE,
    VERMILION,
    YELLOW,
    planner_colour,
    planner_marker,
    planner_title,
)

_PRICE_LABEL = "Throughput price (NZD per Mbps and 10 min)"
_OBJECTIVE_LABEL = "Objective (NZD)"
_RADAR = {
    "sold_fraction": "Solar energy sold",
    "rate_fraction": "Rate\nfraction",
    "fairness": "Fairness",
    "bought_saving": "Saving on\nenergy\nbought",
}


def _inputs(figure: Figure, measured: Measurements) -> None:
    scenario = measured.flights["bbsr", HIGH_PRICE].scenario
    hours = np.linspace(0, 24, scenario.horizon.slots + 1)
    sun, prices = (canvas.axes(ax) for ax in figure.subplots(2, sharex=True))
    sun.stairs(scenario.solar_kwh[:, 0], hours, fill=True, facecolor=YELLOW, alpha=0.7, edgecolor=INK, linewidth=0.6)
    sun.set(ylabel="Solar energy at each site\n(kWh per 10 min)")
    prices.stairs(scenario.buy_per_kwh, hours, baseline=None, color=VERMILION, linewidth=1.8, label="buy")
    prices.stairs(scenario.sell_per_kwh, hours, baseline=None, color=PURPLE, linewidth=1.8, ls="--", label="sell")
    prices.set(xlabel="Local time (h)", ylabel="Price (NZD per kWh)", xlim=(0, 24), xticks=range(0, 25, 2), ylim=0)
    sun.axvspan(10, 14, color=PALE, zorder=0)
    prices.axvspan(10, 14, color=PALE, zorder=0, label="midday (24 slots)")
    _legend(figure, prices)


def _objective(figure: Figure, measured: Measurements) -> None:
    tables = {"Midday, 24 slots": measured.midday, "The full day, 144 slots": measured.day}
    for (whole, near), (title, table) in zip(figure.subplots(2, 2).T, tables.items(), strict=True):
        _curves(whole, table, PRICE, "objective")
        _against_price(whole, title, _OBJECTIVE_LABEL)
        shared = table[PRICE][table[PRICE].between(0.0005, 0.002) & (table["planner"] == "jmate")]
        part = table[table[PRICE].between(shared.min(), shared.max())]
        nc = part[PRICE].map(part[part["planner"] == "nc"].set_index(PRICE)["objective"])
        _curves(near, part.assign(objective=part["objective"] - nc, bound=part["bound"] - nc), PRICE, "objective")
        near.set(title="Where flying starts to pay", xlabel=_PRICE_LABEL, ylabel="Objective less NC's (NZD)")
        near.set_ylim(bottom=-0.15 * near.get_ylim()[1])
        near.locator_params("x", nbins=6)
    _legend(figure, whole, measured.midday, measured.day)


def _comparison(figure: Figure, measured: Measurements) -> None:
    panels = {
        "total_rate_mbps": ("(a) Total data rate", "Mbps, summed over areas and slots"),
        "energy_balance": ("(b) Energy balance", "Sales less purchases (NZD)"),
        "fairness": ("(c) Fairness", "Jain's index of the areas' mean rates"),
    }
    for place, (metric, words) in enumerate(panels.items(), 1):
        ax = figure.add_subplot(2, 2, place)
        _curves(ax, measured.day, PRICE, metric)
        _against_price(ax, *words)
    _legend(figure, ax, measured.day)
    radar: Any = figure.add_subplot(2, 2, 4, projection="polar", theta_offset=np.pi / 2)
    angles = np.linspace(0, 2 * np.pi, len(_RADAR) + 1)
    rows = measured.day[measured.day[PRICE] == MIDDLE_PRICE].set_index("planner")
    for planner in PLANNERS:
        values = rows.loc[planner, [*_RADAR, next(iter(_RADAR))]].to_numpy(float)
        radar.plot(angles, values, **_look(planner), clip_on=False)
        radar.fill(angles, values, color=planner_colour(planner), alpha=0.08)
    radar.set_xticks(angles[:-1], _RADAR.values())
    for label, side in zip(radar.get_xticklabels(), ("center", "right", "center", "left"), strict=True):
        label.set_horizontalalignment(side)
    radar.set(ylim=(0, 1), yticks=[0.25, 0.5, 0.75, 1], rlabel_position=45)
    radar.tick_params(axis="y", labelsize="small")
    radar.set_title(f"(d) At a price of {MIDDLE_PRICE:g}; 1 is best")


def _activity(figure: Figure, measured: Measurements) -> None:
    for planner, (areas, actions, bandwidth) in zip(
        ("bbsr", "jmate"), figure.subplots(2, 3, sharey="col"), strict=True
    ):
        runs, name = measured.day[measured.day["planner"] == planner], planner_title(planner)
        prices, look = runs[PRICE], _look(planner)
        hollow = look | {"linestyle": "--", "markerfacecolor": "white"}
        ever = runs["areas_covered"] / len(measured.flights[planner, HIGH_PRICE].scenario.areas)
        areas.plot(prices, ever, **hollow | {"label": "areas, at some time"})
        areas.plot(prices, runs["covered_fraction"], **look | {"label": "area-slots"})
        _against_price(areas, f"(a) {name}: coverage", "Share covered by UAVs")
        order = list(reversed(ACTION_COLOURS))
        shares = [runs[f"{action.lower()}_fraction"] for action in order]
        actions.stackplot(prices, shares, labels=order, colors=[ACTION_COLOURS[action] for action in order])
        actions.margins(0)
        _against_price(actions, f"(b) {name}: actions", "Share of all actions")
        bandwidth.plot(prices, runs["released_mhz"], **hollow | {"label": "released"})
        bandwidth.plot(prices, runs["assigned_mhz"], **look | {"label": "reassigned"})
        _against_price(bandwidth, f"(c) {name}: bandwidth", "MHz, summed over slots")
        for ax in (areas, actions):
            ax.yaxis.set_major_formatter(PercentFormatter(1))
        for ax in (areas, actions, bandwidth):
            ax.legend(loc="upper left", reverse=ax is actions)
    figure.supxlabel(_time_limit_note(measured.day), fontsize="medium")


def _paths(figure: Figure, measured: Measurements) -> None:
    for ax, ((planner, price), result) in zip(figure.subplots(2, 2).flat, measured.flights.items(), strict=True):
        flight_map(result, ax=ax).get_legend().remove()  # type: ignore[union-attr]
        covered = f"{result.summary['areas_covered']} of {len(result.scenario.areas)} areas"
        ax.set_title(f"{planner_title(planner)} at a price of {price:g}: {covered}")
        _lift_hidden_names(ax)
    _legend(figure, ax, measured.day[measured.day[PRICE].isin([MIDDLE_PRICE, HIGH_PRICE])])


def _lift_hidden_names(ax: Axes) -> None:
    """A name goes above its place where another place lies just below."""
    names: list[Any] = list(ax.texts)
    xy_km = np.array([name.xy for name in names])
    for name in names:
        east_km, north_km = (xy_km - name.xy).T
        if ((abs(east_km) < 0.15) & (north_km < 0) & (north_km > -0.25)).any():
            name.set(position=(0, 8), va="bottom")


def _fleet(figure: Figure, measured: Measurements) -> None:
    groups = measured.fleet.groupby(PRICE)
    for ax, (price, table) in zip(figure.subplots(1, len(groups)), groups, strict=True):
        _curves(ax, table, FLEET, "objective")
        ax.set(title=f"At a price of {price:g}", xlabel="Fleet size (UAVs)", ylabel=_OBJECTIVE_LABEL)
        ax.set_xticks(table[FLEET].unique())
    _legend(figure, ax, measured.fleet)


def _chargers(figure: Figure, measured: Measurements) -> None:
    groups = measured.chargers.groupby(PADS)
    panels = figure.subplots(1, len(groups), sharey=True, squeeze=False)[0]
    for ax, (pads, table) in zip(panels, groups, strict=True):
        _curves(ax, table, CHARGER, "objective")
        ax.set(title=f"Pads at each site: {pads}", xlabel="Charger power (kW)", xscale="log")
        powers_w = table[CHARGER].unique()
        ax.set_xticks(powers_w, [f"{power_w / 1000:g}" for power_w in powers_w])
        ax.minorticks_off()
    panels[0].set(ylabel=_OBJECTIVE_LABEL, ylim=0)
    _legend(figure, ax, measured.chargers)


def _look(planner: str) -> dict[str, Any]:
    # Earlier planners are drawn larger, so that curves that coincide all show.
    size, width = {"nc": (6, 3.6), "mc-nes": (6, 1.6), "bbsr": (5.5, 2.4), "jmate": (3, 1.1)}[planner]
    return {"color": planner_colour(planner), "marker": planner_marker(planner), "markersize": size, "linewidth": width}


def _curves(ax: Axes, table: pd.DataFrame, key: str, metric: str) -> None:
    canvas.axes(ax).grid(color=PALE)
    for planner in PLANNERS:
        runs = table[table["planner"] == planner]
        ax.plot(runs[key], runs[metric], **_look(planner), label=planner_title(planner))
        if metric == "objective" and runs["bound"].notna().any():
            label = f"{planner_title(planner)}'s proven bound"
            ax.plot(runs[key], runs["bound"], ":", color=planner_colour(planner), marker="_", label=label)


def _against_price(ax: Axes, title: str, label: str) -> None:
    canvas.axes(ax).set(title=title, xlabel=_PRICE_LABEL, ylabel=label, xscale="log")


def _legend(figure: Figure, ax: Axes, *tables: pd.DataFrame) -> None:
    handles, labels = ax.get_legend_handles_labels()
    title = _time_limit_note(*tables) if tables else None
    figure.legend(handles, labels, loc="outside lower center", ncols=len(labels), frameon=False, title=title)


def _time_limit_note(*tables: pd.DataFrame) -> str:
    """So that nobody takes a plan that time cut short for the optimum."""
    runs = pd.concat(tables).query("planner == 'jmate'")
    limits = " or ".join(f"{limit_s:g}" for limit_s in runs["time_limit_s"].unique())
    proved = f"Its largest gap to the proven bound is {runs['gap'].max():.1%}." if runs["gap"].notna().all() else ""
    return f"J-MATE had up to {limits} s for each plan. {proved}".strip()


FIGURES: dict[str, tuple[str, tuple[float, float], Callable[[Figure, Measurements], None]]] = {
    "fig7.png": ("Fig. 7. Solar energy and electricity prices", (8, 5.5), _inputs),
    "fig8.png": ("Fig. 8. The objective against the throughput price", (11, 8.5), _objective),
    "fig9.png": ("Fig. 9. Rate, energy and fairness over the full day", (11, 8.5), _comparison),
    "fig10.png": ("Fig. 10. Coverage, actions and bandwidth over the full day", (14, 8), _activity),
    "fig11.png": ("Fig. 11. The paths flown over the full day", (12, 11), _paths),
    "fleet.png": ("The day's objective against fleet size (in place of Appendix J)", (11, 4.8), _fleet),
    "chargers.png": (
        f"The day's objective against chargers and pads, at a price of {HIGH_PRICE:g} (in place of Appendix L)",
        (12, 4.8),
        _chargers,
    ),
}
"""By file name: the title, the size in inches, and what draws it."""


def save(path: Path, measured: Measurements) -> None:
    """The figure of that file name, with the same look whatever the user's matplotlibrc says."""
    title, size_in, draw = FIGURES[path.name]
    with default_settings():
        figure = Figure(size_in, dpi=130, layout="constrained")
        figure.suptitle(title, fontweight="bold")
        draw(figure, measured)
        figure.savefig(path)
