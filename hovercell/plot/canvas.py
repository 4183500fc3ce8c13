"""Set up axes, time scales and legends alike in all figures."""

import math
from collections.abc import Sequence
from typing import Any

import matplotlib.dates as mdates
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.image import AxesImage
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import ArrayLike, NDArray

from hovercell.left_out import spells
from hovercell.plot.grids import step_edges
from hovercell.plot.style import GREY, INK, short
from scenarios.horizon import Horizon
from scenarios.scenario import Scenario

LABEL_IN = 0.16
"""The height that a line of small text needs."""
GROUPED_FROM = 10_000
"""Numbers of this size are easier to read with commas between their thousands."""


def axes(ax: Axes | None, height_in: float = 4.0) -> Axes:
    """The caller's axes, or those of a new pyplot figure."""
    if ax is None:
        import matplotlib.pyplot as plt

        _, ax = plt.subplots(figsize=(8, height_in), layout="constrained")
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def size_in(ax: Axes) -> tuple[float, float]:
    """The width and height of some axes, in inches."""
    return ax.bbox.width / ax.figure.dpi, ax.bbox.height / ax.figure.dpi


def rows_height_in(rows: int) -> float:
    """A figure's height: room for every row's label while that stays reasonable."""
    return min(1.3 + 0.21 * max(rows, 3), 10.0)


def slot_times(horizon: Horizon, slots: NDArray) -> NDArray[np.float64]:
    """When some slots start, as matplotlib's dates."""
    return mdates.date2num(horizon.edges_s[slots].astype("datetime64[s]"))


def step_times(horizon: Horizon) -> NDArray[np.float64]:
    """The edges of a figure's steps."""
    return slot_times(horizon, step_edges(horizon.slots))


def time_axis(ax: Axes, horizon: Horizon) -> None:
    """Make the x axis span the horizon, labelled in local time."""
    start, end = horizon.time(0), horizon.time(horizon.slots)
    most = max(6, int(size_in(ax)[0] * 1.3))
    # Days are counted from the start, since round days of the month would put the 31st right beside the 1st.
    by_day = 2 < horizon.days < 62
    locator = mdates.AutoDateLocator(tz=start.tzinfo, minticks=2, maxticks=most, interval_multiples=not by_day)
    locator.intervald[mdates.DAILY] = [1, 2, 3, 7, 14, 31]
    locator.intervald[mdates.SECONDLY] = [1, 5, 10, 15, 30, 60]
    hours = next((step for step in (3, 6, 12) if 1 < horizon.days < (most - 0.5) * step / 24), None)
    by_hour = mdates.HourLocator(range(0, 24, hours), tz=start.tzinfo) if hours else None
    ax.xaxis_date(start.tzinfo)
    # Fixed ticks, since matplotlib would otherwise work them out afresh many times for one drawing.
    first, last = mdates.date2num([start, end])
    ticks = [tick for tick in (by_hour or locator).tick_values(start, end) if first - 1e-8 <= tick <= last + 1e-8]
    moments = mdates.num2date(ticks, start.tzinfo)
    if horizon.days <= 1:
        labels = [f"{moment:%H:%M:%S}".removesuffix(":00") for moment in moments]
    elif horizon.days < 7:
        labels = [f"{m:%H:%M}" if m.hour or m.minute else f"{m:%a} {m.day}" for m in moments]
    elif horizon.days <= 400:
        labels = [f"{m:%H:%M}" if m.hour or m.minute else f"{m.day} {m:%b}" for m in moments]
    else:
        labels = [f"{moment:%Y-%m}" for moment in moments]
    ax.set_xticks(ticks, labels)
    ax.set_xlim(first, last)
    ax.set_xlabel(f"Local time ({horizon.timezone})")


def draw_rows(ax: Axes, horizon: Horizon, values: NDArray, **colouring: Any) -> AxesImage:
    """Colour a row for each thing, and in it a cell for each step."""
    times, rows = step_times(horizon), len(values)
    # An image's columns are all as wide as the first, so a short last step overhangs the axes.
    end = times[0] + (times[1] - times[0]) * values.shape[1]
    if rows * LABEL_IN / 3 < size_in(ax)[1]:
        ax.hlines(np.arange(0.5, rows - 1), times[0], end, color="white", linewidth=1)
    extent = (times[0], end, rows - 0.5, -0.5)
    return ax.imshow(values, aspect="auto", interpolation="none", origin="upper", extent=extent, **colouring)


def corners(times: NDArray, values: NDArray) -> NDArray:
    """[corner, 2] of a staircase. Steps of one height are joined, which keeps a page of many figures small."""
    starts = np.flatnonzero(np.diff(values.round(9), prepend=np.nan))
    edges = np.append(times[starts], times[-1])
    return np.column_stack([edges.repeat(2)[1:-1], values[starts].repeat(2)])


def band(times: NDArray, low: NDArray, high: NDArray) -> NDArray:
    """The outline of what lies between two staircases."""
    return np.vstack([corners(times, high), corners(times, low)[::-1]])


def strip(ax: Axes, bottom: float, height: float) -> Axes:
    """Small axes over the same times, across part of the height of others."""
    inset = ax.inset_axes((0, bottom, 1, height), xlim=ax.get_xlim())
    inset.xaxis.set_visible(False)
    inset.spines[["top", "right"]].set_visible(False)
    return inset


def mark_slots(ax: Axes, horizon: Horizon, flags: ArrayLike, band: tuple[float, float], **look: Any) -> list[Artist]:
    """Mark the flagged slots over a band of the axes' height. Returns the legend's entry, if any is flagged."""
    if not (found := spells(np.asarray(flags))):
        return []
    bars = [(start, end - start) for start, end in slot_times(horizon, np.array(found))]
    ax.broken_barh(bars, band, transform=ax.get_xaxis_transform(), linewidth=0, **look)
    return [Patch(linewidth=0, **look)]


def hatch_grounded(ax: Axes, scenario: Scenario, top: float = 1.0, bottom: float = 0.0) -> list[Artist]:
    """Hatch the slots in which nothing may fly, over a band of the axes' height, and return the legend's entries."""
    curfew = (scenario.max_airborne == 0) & ~scenario.grounded
    look: dict[str, Any] = {"facecolor": "none", "edgecolor": INK, "zorder": 2}
    causes = (("grounded by wind", scenario.grounded, "////"), ("curfew", curfew, "..."))
    return [
        entry
        for label, flags, hatch in causes
        for entry in mark_slots(ax, scenario.horizon, flags, (bottom, top - bottom), label=label, hatch=hatch, **look)
    ]


def thousands(axis: Axis, bins: int | None = None) -> None:
    """Write an axis's numbers in full, with commas between the thousands."""
    if bins:
        axis.set_major_locator(MaxNLocator(bins, steps=[1, 2, 2.5, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{round(value, 9):z,.10g}".replace("-", "−")))


def label_bars(ax: Axes, labels: Sequence[str]) -> None:
    """Name bars 0, 1, ... from the top."""
    ax.set_yticks(range(len(labels)), labels)
    ax.set_ylim(len(labels) - 0.5, -0.5)
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)


def label_rows(ax: Axes, names: Sequence[str], suffixes: Sequence[str] | None = None) -> None:
    """Name rows 0, 1, ... from the top: all of them, or as many as fit. A long name is cut, but never its suffix."""
    labels = [short(name, 18) + suffix for name, suffix in zip(names, suffixes or [""] * len(names), strict=True)]
    every = max(1, math.ceil(len(labels) * LABEL_IN / size_in(ax)[1] - 0.25))
    ax.set_yticks(range(0, len(labels), every), labels[::every], fontsize="small")
    ax.set_ylim(max(len(labels), 1) - 0.5, -0.5)
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)


def legend_above(ax: Axes, handles: Sequence[Artist] | None = None, height: float = 1.0) -> None:
    """Put a legend above the axes, in as many columns as fit."""
    shown: Any = ax.get_legend_handles_labels()[0] if handles is None else handles
    if not shown:
        return
    widths_in = [0.37 + 0.066 * len(str(handle.get_label())) for handle in shown]
    room_in = size_in(ax)[0]
    ax.legend(
        handles=shown,
        loc="lower left",
        bbox_to_anchor=(0, height),
        ncols=len(shown) if sum(widths_in) < room_in else max(1, int(room_in / max(widths_in))),
        frameon=False,
        fontsize="small",
        handlelength=1.3,
        handletextpad=0.5,
        columnspacing=1.1,
        borderaxespad=0.2,
        borderpad=0.2,
    )


def explain_empty(ax: Axes, text: str) -> None:
    """Explain why the axes are empty."""
    ax.text(0.5, 0.5, text, transform=ax.transAxes, ha="center", va="center", color=GREY)
