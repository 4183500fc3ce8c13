"""Figures of a sweep's tables: its results, or its statistics over many days."""

import math
from datetime import UTC
from typing import Any

import matplotlib.dates as mdates
import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import NullFormatter, PercentFormatter

from hovercell.plot import canvas
from hovercell.plot.labels import LOWER_IS_BETTER, SHARES, column_label, digits_apart, value_text
from hovercell.plot.style import GREY, INK, PALE, planner_colour, planner_marker, planner_title, short
from hovercell.runs import FEASIBLE
from scenarios.arguments import type_checked
from scenarios.errors import InputError, show, suggest

_MOST_MARKERS = 40
_SPREAD = ["objective_ci_low", "objective_ci_high", "objective_p05"]


def best_metric(table: pd.DataFrame) -> str:
    """The column to rank by: what is left after fixed costs, where the scenario has them."""
    return next((column for column in ("net_mean", "objective_mean", "net") if column in table), "objective")


@type_checked
def sweep_curves(
    table: pd.DataFrame, key: str, metric: str | None = None, *, currency: str | None = None, ax: Axes | None = None
) -> Axes:
    """`metric` against one varied key, a curve for each planner. The default is the net, or else the objective.

    Rows that share a point are averaged, and a point with a failed or infeasible run is left out.
    `objective_mean` comes with its confidence interval and 5th percentile.
    """
    metric, currency = metric or best_metric(table), currency or _currency(table)
    spread = _SPREAD if metric == "objective_mean" and set(_SPREAD) <= set(table) else []
    _require(table, ["planner", key], [metric, *spread])
    values = _values(table[key])
    ax = canvas.axes(ax)
    x, ordered = _x_axis(ax, key, values)
    planners = list(table["planner"].unique())
    drawn: list[tuple[float, float]] = []
    for index, planner in enumerate(planners):
        means = _means(table[table["planner"] == planner], [key], [metric, *spread]).reindex(values)
        colour, marker = planner_colour(planner), planner_marker(planner)
        # Words have nothing between them to draw a line through, so their markers stand side by side.
        at = x if ordered or key == "planner" else x + 0.6 * ((index + 0.5) / len(planners) - 0.5)
        # Each curve is a little thinner than the last, so that equal ones do not hide each other.
        weight = 1 + 0.8 * (len(planners) - 1 - index) / max(len(planners) - 1, 2)
        look: dict[str, Any] = {"marker": marker, "markersize": 4.5 * weight, "linewidth": 1.3 * weight}
        if len(values) > _MOST_MARKERS and ordered:
            # A value between two gaps has no line to show it.
            known = np.pad(means[metric].notna().to_numpy(), 1)
            look |= {"markevery": known[1:-1] & ~known[:-2] & ~known[2:], "markersize": 3}
        label = short(planner_title(planner))
        ax.plot(at, means[metric], linestyle="-" if ordered else "", color=colour, label=label, **look)
        drawn += [(height, where) for height, where in zip(means[metric], at, strict=True) if np.isfinite(height)]
        if spread:
            low, high, worst = (means[column] for column in spread)
            if ordered:
                ax.fill_between(at, low, high, color=colour, alpha=0.2, linewidth=0)
                ax.plot(at, worst, ":", color=colour)
            else:
                ax.vlines(at, low, high, color=colour, alpha=0.3, linewidth=9)
                ax.plot(at, worst, "_", color=colour, markersize=10)
    handles: list[Any] = [] if key == "planner" else ax.get_legend_handles_labels()[0]
    if metric == best_metric(table) and len(drawn) > 1:
        top, where = max(drawn, key=lambda point: point[0])
        handles += ax.plot(where, top, "o", markersize=12, fillstyle="none", color=INK, label="best", clip_on=False)
    if spread:
        handles.append(Patch(color=GREY, alpha=0.3, linewidth=0, label="interval of the mean"))
        handles.append(Line2D([], [], color=GREY, linestyle=":" if ordered else "-", label="5th percentile"))
    if metric in SHARES:
        ax.set_ylim(-0.04, 1.04)
        ax.yaxis.set_major_formatter(PercentFormatter(1.0))
    else:
        _plain_numbers(ax, max((abs(height) for height, _ in drawn), default=0))
    if "person_hours" in metric:
        ax.set_ylim(0, 1.06 * max((height for height, _ in drawn), default=0) or 1)
    ax.grid(axis="y", color=PALE, linewidth=0.6)
    ax.set_xlabel("Planner" if key == "planner" else short(column_label(key, currency), 54))
    ax.set_ylabel(short(column_label(metric, currency), 40))
    canvas.legend_above(ax, handles)
    return ax


@type_checked
def sweep_heat_map(
    table: pd.DataFrame,
    x: str,
    y: str,
    planner: str,
    metric: str | None = None,
    *,
    currency: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """One planner's `metric` over two varied keys, with a frame round its best: for a cost or an outage, its lowest.

    The colours span all planners in the table. Rows are treated as in `sweep_curves`.
    """
    metric, currency = metric or best_metric(table), currency or _currency(table)
    _require(table, ["planner", x, y], [metric])
    if x == y:
        raise InputError(f"x and y are both {show(x)}. Give two varied keys.")
    own = table[table["planner"] == planner]
    if own.empty:
        raise InputError(f"The table has no planner {show(planner)}. {suggest(planner, table['planner'].unique())}")
    columns, rows = _values(table[x]), _values(table[y])
    cells = _means(own, [y, x], [metric])[metric].reindex(pd.MultiIndex.from_product([rows, columns]))
    heat = cells.to_numpy(dtype=float).reshape(len(rows), len(columns))
    everyone = _means(table, ["planner", y, x], [metric])[metric].dropna()
    low, high = (everyone.min(), everyone.max()) if len(everyone) else (0.0, 1.0)
    # From nobody, so that a difference of a few people does not span every colour.
    low = 0.0 if "person_hours" in metric and high > 0 else low
    sign = -1 if metric in LOWER_IS_BETTER else 1
    ax = canvas.axes(ax)
    colours = colormaps["viridis" if sign > 0 else "viridis_r"].with_extremes(bad=PALE)
    image = ax.imshow(heat, colours, aspect="auto", interpolation="none", origin="lower", vmin=low, vmax=high)
    bar = ax.figure.colorbar(image, ax=ax, label=short(column_label(metric, currency), 40), pad=0.03)
    bar.ax.spines[:].set_visible(False)
    _plain_numbers(bar.ax, max(abs(low), abs(high)))
    width_in, height_in = canvas.size_in(ax)
    if np.isfinite(heat).any():
        row, column = np.unravel_index(np.nanargmax(sign * heat), heat.shape)
        frame = column + np.array([-0.5, 0.5, 0.5, -0.5]), row + np.array([-0.5, -0.5, 0.5, 0.5])
        ax.fill(*frame, fill=False, edgecolor="white", linewidth=3.5, clip_on=False, zorder=3)
        ax.fill(*frame, fill=False, edgecolor=INK, linewidth=1.6, clip_on=False, zorder=3)
        decimals = 2 if max(abs(low), abs(high)) < 100 else 0
        form = f"z{',' if max(abs(low), abs(high)) >= canvas.GROUPED_FROM else ''}.{decimals}f"
        longest = max(len(format(end, form)) for end in (low, high))
        if width_in / len(columns) > 0.06 * longest + 0.04 and height_in / len(rows) > canvas.LABEL_IN:
            size = "small" if width_in / len(columns) > 0.08 * longest + 0.1 else "x-small"
            for i, j in np.argwhere(np.isfinite(heat)):
                ink = INK if sign * (heat[i, j] - (low + high) / 2) > 0.05 * (high - low) else "white"
                text = format(heat[i, j], form).replace("-", "−")
                ax.text(j, i, text, ha="center", va="center", size=size, color=ink)
    _word_ticks(ax, _texts(columns))
    every = math.ceil(len(rows) * canvas.LABEL_IN / height_in)
    ax.set_yticks(range(0, len(rows), every), _texts(rows)[::every])
    ax.spines[:].set_visible(False)
    ax.tick_params(length=0)
    ax.set(xlabel=short(column_label(x, currency), 50), ylabel=short(column_label(y, currency), 50))
    return ax


def _plain_numbers(ax: Axes, largest: float) -> None:
    if largest >= canvas.GROUPED_FROM:
        canvas.thousands(ax.yaxis)
    else:
        ax.ticklabel_format(axis="y", useOffset=False)


def _currency(table: pd.DataFrame) -> str | None:
    return next(iter(table["currency"].dropna()), None) if "currency" in table else None


def _require(table: pd.DataFrame, keys: list[str], metrics: list[str]) -> None:
    for column in (*keys, *metrics):
        if column not in table:
            raise InputError(f"The table has no column {show(column)}. {suggest(column, map(str, table.columns))}")
    for column in metrics:
        if table[column].dtype.kind not in "biuf" and table[column].notna().any():
            raise InputError(f"Column {show(column)} does not hold numbers. Choose one that does, such as objective.")
    if table[keys].isna().all().any():
        raise InputError(f"The table has no rows with {' and '.join(keys)}. Select some.")


def _values(column: pd.Series) -> pd.Index:
    """A key's values: numbers and dates in rising order, words as listed."""
    values = pd.Index(column.dropna().unique())
    return values.sort_values() if values.dtype.kind in "iuf" or _as_dates(values) is not None else values


def _as_dates(values: pd.Index) -> pd.DatetimeIndex | None:
    texts = values.astype(str)
    if not texts.str.match(r"\d{4}-\d\d-\d\d").all():
        return None
    dates = pd.to_datetime(texts.str[:19], format="ISO8601", errors="coerce")
    return None if dates.hasnans else dates


def _texts(values: pd.Index) -> list[str]:
    digits = digits_apart(values)
    return [short(value_text(value, digits), 20) for value in values]


def _means(rows: pd.DataFrame, keys: list[str], metrics: list[str]) -> pd.DataFrame:
    figures = rows[metrics].astype(float)
    if "status" in rows:
        figures[~rows["status"].isin(FEASIBLE)] = np.nan
    return figures.groupby([rows[key] for key in keys], dropna=False).mean(skipna=False)


def _x_axis(ax: Axes, key: str, values: pd.Index) -> tuple[np.ndarray, bool]:
    """Sets the axis up. Returns where the values lie on it, and whether they have an order."""
    if values.dtype.kind in "iuf":
        x = values.to_numpy(dtype=float)
        if len(x) > 2 and x[0] > 0 and x[-1] / x[0] >= 30 and np.median(x) < 0.25 * x[-1]:
            ax.set_xscale("log")
            ax.xaxis.set_major_formatter("{x:g}")
            ax.xaxis.set_minor_formatter(NullFormatter())
        elif len(x) <= 8 and (np.diff(x) * canvas.size_in(ax)[0] > _room_in(values) * np.ptp(x)).all():
            ax.set_xticks(x, _texts(values))
        else:
            ax.locator_params(axis="x", nbins=max(4, int(canvas.size_in(ax)[0])), integer=bool((x % 1 == 0).all()))
            ax.ticklabel_format(axis="x", useOffset=False)
        return x, True
    if (dates := _as_dates(values)) is not None and len(dates) > 3:
        locator = mdates.AutoDateLocator(UTC, minticks=3, maxticks=7)
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(mdates.ConciseDateFormatter(locator, UTC))
        return mdates.date2num(dates), True
    _word_ticks(ax, _texts(values.map(planner_title) if key == "planner" else values))
    ax.set_xlim(-0.5, len(values) - 0.5)
    return np.arange(len(values), dtype=float), False


def _room_in(values: pd.Index) -> float:
    """The width that the longest label needs."""
    return 0.09 * (2 + max(map(len, _texts(values))))


def _word_ticks(ax: Axes, texts: list[str]) -> None:
    width_in = canvas.size_in(ax)[0]
    if 0.08 * (1 + max(map(len, texts))) * len(texts) < width_in:
        ax.set_xticks(range(len(texts)), texts)
    else:
        every = math.ceil(len(texts) * 2 * canvas.LABEL_IN / width_in)
        ax.set_xticks(range(0, len(texts), every), texts[::every], rotation=40, ha="right", rotation_mode="anchor")
