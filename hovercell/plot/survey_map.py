"""The map of a survey: samples by CQI, masts, areas and links."""

from pathlib import Path

import numpy as np
from matplotlib import colormaps, patheffects
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle

from hovercell.plot.environment import default_settings
from hovercell.plot.style import GREY, VERMILION
from radio.cqi import HIGHEST_CQI, LOWEST_CQI
from scenarios.geo import positions_m
from scenarios.survey.settings import AREA_RADIUS_M
from scenarios.survey.town import Town
from scenarios.wording import counted

MOST_DOTS = 25_000
MOST_LABELS = 150
_SIGNATURE = "hovercell survey"


def save_map(town: Town, name: str, path: Path) -> None:
    """Write the town's map as a PNG file."""
    with default_settings():
        draw_map(town, name).savefig(path, format="png", metadata={"Software": _SIGNATURE})


def is_survey_map(path: Path) -> bool:
    """Whether `save_map` wrote this file, which may then be replaced."""
    try:
        with path.open("rb") as file:
            return b"Software\0" + _SIGNATURE.encode() in file.read(200)
    except OSError:
        return False


def draw_map(town: Town, name: str) -> Figure:
    """Draw the town's samples, masts, areas and links."""
    drive = town.drive
    samples_km = drive.xy_m / 1000
    sites_km, areas_km = (positions_m(places, drive.origin) / 1000 for places in (town.sites, town.areas))
    width_km, height_km = np.ptp(np.vstack([samples_km, sites_km, areas_km]), axis=0) + 1
    figure = Figure(figsize=(11, np.clip(9 * height_km / width_km, 4, 9.5) + 1.5), dpi=130, layout="constrained")
    # Without a canvas of its own, each label that is measured takes a new image buffer.
    FigureCanvasAgg(figure)
    axes = figure.add_subplot()

    shown = np.random.default_rng(0).permutation(len(samples_km))[:MOST_DOTS]
    dots = axes.scatter(
        samples_km[shown, 0],
        samples_km[shown, 1],
        c=drive.samples.cqi.to_numpy()[shown],
        s=np.clip(20_000 / len(shown), 3, 22),
        cmap=colormaps["viridis"],
        norm=BoundaryNorm(np.arange(LOWEST_CQI - 0.5, HIGHEST_CQI + 1), 256),
        linewidths=0,
    )
    figure.colorbar(dots, label="CQI (low is poor)", ticks=range(LOWEST_CQI, HIGHEST_CQI + 1, 2), aspect=35, pad=0.02)
    handles = _draw_places(axes, town, sites_km, areas_km)
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles), frameon=False)

    part = f", {MOST_DOTS:,} shown" if len(samples_km) > MOST_DOTS else ""
    axes.set_title(f"{_short(name, 60)}: {counted(len(samples_km), 'sample')}{part}", parse_math=False, loc="left")
    axes.set_xlabel(f"km east of longitude {drive.origin[1]:g}")
    axes.set_ylabel(f"km north of latitude {drive.origin[0]:g}")
    axes.set_aspect("equal", adjustable="datalim")
    axes.grid(color="0.92")
    axes.set_axisbelow(True)
    # Labels need the final layout, which the dots would only slow.
    dots.set_visible(False)
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    dots.set_visible(True)
    _label_places(axes, town, sites_km, areas_km)
    return figure


def _draw_places(axes: Axes, town: Town, sites_km: np.ndarray, areas_km: np.ndarray) -> list[Line2D]:
    """Returns the legend's entries."""
    circles = [Circle(centre, AREA_RADIUS_M / 1000) for centre in areas_km]
    axes.add_collection(PatchCollection(circles, facecolor="none", edgecolor=VERMILION, linewidth=1.5, zorder=3))
    by_mast = dict(zip((site.mast for site in town.sites), sites_km, strict=True))
    links = [(by_mast[link.mast], areas_km[link.area]) for link in town.links]
    axes.add_collection(LineCollection(links, color=GREY, linewidth=0.7, zorder=0.9))
    handles = [
        Line2D([], [], marker="o", ms=11, mfc="none", color=VERMILION, ls="", label=f"area ({AREA_RADIUS_M:g} m)"),
        Line2D([], [], color=GREY, linewidth=0.7, label="link"),
    ]
    estimated = np.array([site.estimated for site in town.sites])
    for which, fill, label in ((~estimated, "black", "mast"), (estimated, "white", "mast (estimated position)")):
        if which.any():
            size = 7 if len(town.sites) < 200 else 4
            handles += axes.plot(*sites_km[which].T, "^", ms=size, color="black", mfc=fill, label=label, zorder=4)
    return handles


def _label_places(axes: Axes, town: Town, sites_km: np.ndarray, areas_km: np.ndarray) -> None:
    """Areas first, then masts with links, then the rest. A name that has no free side is left out."""
    point = axes.figure.dpi / 72
    to_pixels = axes.transData.transform
    radius = np.ptp(to_pixels([(0, 0), (AREA_RADIUS_M / 1000, 0)])[:, 0])
    linked = {link.mast for link in town.links}
    labels = [(area.id, xy, radius, VERMILION, 9.0) for area, xy in zip(town.areas, areas_km, strict=True)]
    by_need = sorted(zip(town.sites, sites_km, strict=True), key=lambda pair: pair[0].mast not in linked)
    labels += [(site.id, xy, 3 * point, "black", 7.5) for site, xy in by_need]
    taken = [(*(xy - 3 * point), *(xy + 3 * point)) for xy in to_pixels(sites_km)]
    # An area's name inside another's circle would be taken for that one's.
    taken += [(*(xy - radius / 3), *(xy + radius / 3)) for xy in to_pixels(areas_km)]
    outline = [patheffects.withStroke(linewidth=2, foreground="white")]
    for name, xy, reach, colour, size in labels[:MOST_LABELS]:
        text = axes.text(xy[0], xy[1], _short(name, 30), color=colour, size=size, parse_math=False)
        text.set(ha="center", va="center", path_effects=outline, zorder=5)
        half = np.array(text.get_window_extent().size) / 2 + point
        middles = to_pixels(xy) + np.array([(0, 1), (0, -1), (1, 0), (-1, 0)]) * (half + reach + point)
        boxes = np.array(taken)
        for middle in middles:
            low, high = middle - half, middle + half
            overlaps = ((low < boxes[:, 2:]) & (high > boxes[:, :2])).all(axis=1).any()
            if not overlaps and axes.bbox.contains(*low) and axes.bbox.contains(*high):
                text.set_position(tuple(axes.transData.inverted().transform(middle)))
                taken.append((*low, *high))
                break
        else:
            text.remove()


def _short(name: str, most: int) -> str:
    line = " ".join(name.split())
    return line if len(line) <= most else line[: most - 1] + "…"
