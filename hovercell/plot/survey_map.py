"""The map of a survey: samples by CQI or estimated coverage, with the masts, areas and links."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps, patheffects
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Patch
from scipy.spatial import KDTree

from hovercell.plot.environment import default_settings
from hovercell.plot.style import BLUE, GREEN, GREY, VERMILION, YELLOW
from radio.cqi import HIGHEST_CQI, LOWEST_CQI
from radio.path_loss import FITTED_TO_M
from scenarios.geo import positions_m
from scenarios.survey.drive import Drive
from scenarios.survey.estimates import ERROR_DB, service_map
from scenarios.survey.summary import busiest_site, estimated_areas
from scenarios.survey.town import Town
from scenarios.wording import counted

MOST_DOTS = 25_000
MOST_LABELS = 150
COVERAGE_PIXELS = 180
"""Along the longer side."""
_GRADES = {
    -1: ("white", "no terrain"),
    0: ("#BDBDBD", f"none, even at {ERROR_DB:g} dB better"),
    1: ("#F6D3AE", f"service only at {ERROR_DB:g} dB better"),
    2: ("#F7F4CF", f"service, but not at {ERROR_DB:g} dB worse"),
    3: ("#CFE8F6", f"service even at {ERROR_DB:g} dB worse"),
}
"""The colour and words for each value of `service_map`."""
_AREAS = {
    "measured": (VERMILION, "o", "area"),
    "estimated": (BLUE, "o", "area with estimated service"),
    "no service": ("#A50026", "X", "area with no service"),
}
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
    """Draw the town's masts, areas and links, over its samples if it was driven, and else over its coverage."""
    drive = town.drive
    sites_km, areas_km = (positions_m(places, town.origin) / 1000 for places in (town.sites, town.areas))
    everything_km = np.vstack([sites_km, areas_km, *([drive.xy_m / 1000] if drive else [])])
    width_km, height_km = np.ptp(everything_km, axis=0) + 1
    figure = Figure(figsize=(11, np.clip(9 * height_km / width_km, 4, 9.5) + 1.5), dpi=130, layout="constrained")
    # Without a canvas of its own, each label that is measured takes a new image buffer.
    FigureCanvasAgg(figure)
    axes = figure.add_subplot()
    handles = _draw_places(axes, town, sites_km, areas_km)
    if drive:
        background, caption = _draw_samples(axes, drive)
    else:
        background, caption, key = _draw_coverage(axes, town, everything_km)
        handles += key
    figure.legend(handles=handles, loc="outside lower center", ncols=min(len(handles), 4), frameon=False)
    axes.set_title(f"{_short(name, 40)}: {caption}", parse_math=False, loc="left")
    axes.set_xlabel(f"km east of longitude {town.origin[1]:g}")
    axes.set_ylabel(f"km north of latitude {town.origin[0]:g}")
    # Labels need the final layout, which the background would only slow.
    background.set_visible(False)
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    background.set_visible(True)
    _label_places(axes, town, sites_km, areas_km)
    return figure


def _draw_samples(axes: Axes, drive: Drive) -> tuple[Artist, str]:
    """Returns the dots, and the title's words."""
    samples_km = drive.xy_m / 1000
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
    ticks = range(LOWEST_CQI, HIGHEST_CQI + 1, 2)
    axes.figure.colorbar(dots, label="CQI (low is poor)", ticks=ticks, aspect=35, pad=0.02)
    axes.set_aspect("equal", adjustable="datalim")
    axes.grid(color="0.92")
    axes.set_axisbelow(True)
    return dots, counted(len(samples_km), "sample") + (f", {MOST_DOTS:,} shown" if len(samples_km) > MOST_DOTS else "")


def _draw_coverage(axes: Axes, town: Town, places_km: np.ndarray) -> tuple[Artist, str, list[Artist]]:
    """Returns the image, the title's words and the legend's entries."""
    assert town.estimate
    low_km, high_km = places_km.min(axis=0), places_km.max(axis=0)
    margin_km = max(1.0, (high_km - low_km).max() / 12, max(area.radius_m for area in town.areas) / 900)
    half_km = (high_km - low_km) / 2 + margin_km
    # Fill the page's own shape, so that a town along one road is not a thin strip.
    page = np.array(axes.figure.bbox.size) / axes.figure.dpi - (0.8, 1.9)
    half_km = page * (half_km / page).max()
    low_km, high_km = (low_km + high_km) / 2 - half_km, (low_km + high_km) / 2 + half_km
    pixels = np.ceil(COVERAGE_PIXELS * half_km / half_km.max())
    east_km, north_km = (a + (b - a) * (np.arange(n) + 0.5) / n for a, b, n in np.array([low_km, high_km, pixels]).T)
    grades = service_map(town.estimate.coverage, 1000 * east_km, 1000 * north_km)
    image = axes.imshow(
        grades,
        ListedColormap([colour for colour, _ in _GRADES.values()]),
        vmin=min(_GRADES) - 0.5,
        vmax=max(_GRADES) + 0.5,
        origin="lower",
        extent=(low_km[0], high_km[0], low_km[1], high_km[1]),
        interpolation="nearest",
    )
    key: list[Artist] = [
        Patch(facecolor=colour, edgecolor=GREY, linewidth=0.5, label=words)
        for grade, (colour, words) in reversed(_GRADES.items())
        if grade >= 0 or (grades < 0).any()
    ]
    if town.left_out:
        left_out_km = positions_m(town.left_out, town.origin).T / 1000
        key += axes.plot(*left_out_km, "^", ms=5, color=GREY, label="mast left out", scalex=False, scaley=False)
    to_mast_m = KDTree(town.estimate.coverage.sites_m).query(1000 * np.dstack(np.meshgrid(east_km, north_km)))[0]
    if not town.settings.terrain and to_mast_m.min() < FITTED_TO_M < to_mast_m.max():
        axes.contour(east_km, north_km, to_mast_m, [FITTED_TO_M], colors=GREY, linewidths=0.6, linestyles="dashed")
        words = f"{FITTED_TO_M / 1000:g} km out: extrapolated beyond"
        key.append(Line2D([], [], color=GREY, linewidth=0.6, linestyle="dashed", label=words))
    axes.set(xlim=(low_km[0], high_km[0]), ylim=(low_km[1], high_km[1]))
    unserved = [area for area, served in zip(town.areas, town.estimate.served[:, 1], strict=True) if not served]
    caption = f"no service in {len(unserved):,} of {counted(len(town.areas), 'place')}"
    if unserved and any(area.people is not None for area in town.areas):
        caption += f", with {sum(area.headcount for area in unserved):,.0f} people"
    offset_db = town.settings.offset_db
    what = f"coverage at {offset_db:+g} dB" if offset_db else "outdoor coverage"
    return image, f"estimated {what}; {caption if unserved else 'every place has service'}", key


def _area_kinds(town: Town) -> list[str]:
    """Each area's entry in the legend."""
    estimated, linked = estimated_areas(town), {link.area for link in town.links}
    return [
        "no service" if i not in linked else "measured" if i not in estimated else "estimated"
        for i in range(len(town.areas))
    ]


def _draw_places(axes: Axes, town: Town, sites_km: np.ndarray, areas_km: np.ndarray) -> list[Artist]:
    """Returns the legend's entries."""
    kinds = np.array(_area_kinds(town))
    circles = [Circle(centre, area.radius_m / 1000) for centre, area in zip(areas_km, town.areas, strict=True)]
    colours = [_AREAS[kind][0] for kind in kinds]
    axes.add_collection(PatchCollection(circles, facecolor="none", edgecolor=colours, linewidth=1.5, zorder=3))
    links = [(sites_km[link.site], areas_km[link.area]) for link in town.links]
    axes.add_collection(LineCollection(links, color=GREY, linewidth=0.7, zorder=0.9))
    size = 7 if len(town.sites) + len(town.areas) < 200 else 4
    handles: list[Artist] = []
    for kind, (colour, marker, label) in _AREAS.items():
        if kind == "measured" and kind in kinds:
            handles.append(Line2D([], [], marker=marker, ms=11, mfc="none", color=colour, ls="", label=label))
        elif kind in kinds:  # Over a county, a circle that is true to scale is too small to see.
            look: dict[str, Any] = {"color": colour, "mec": "white", "mew": 0.6, "ms": size + 3, "zorder": 3.5}
            handles += axes.plot(*areas_km[kinds == kind].T, marker, label=label, **look)
    handles.append(Line2D([], [], color=GREY, linewidth=0.7, label="link"))
    estimated = np.array([site.estimated for site in town.sites])
    depots = np.array([site.is_depot for site in town.sites])
    if not town.drive:
        bases_km, label = positions_m(town.bases, town.origin) / 1000, "placeholder " * bool(town.placeholder) + "depot"
        handles += axes.plot(*bases_km.T, "s", ms=size + 5, color="black", mfc=GREEN, label=label, zorder=3.8)
    for which, fill, label in (
        (~estimated & ~depots, "black", "mast"),
        (estimated, "white", "mast (estimated position)"),
    ):
        if which.any():
            handles += axes.plot(*sites_km[which].T, "^", ms=size, color="black", mfc=fill, label=label, zorder=4)
    if town.links and not town.drive:
        look = {"color": "black", "mfc": YELLOW, "ms": size + 2, "zorder": 4.5}
        handles += axes.plot(*sites_km[busiest_site(town)], "^", label="busiest mast", **look)
    return handles


def _label_places(axes: Axes, town: Town, sites_km: np.ndarray, areas_km: np.ndarray) -> None:
    """Areas with no service first, then other areas by size, then masts. A name with no free side is left out."""
    point = axes.figure.dpi / 72
    to_pixels = axes.transData.transform
    per_m = np.ptp(to_pixels([(0, 0), (0.001, 0)])[:, 0])
    kinds, linked = _area_kinds(town), {link.site for link in town.links}
    radii = [max(area.radius_m * per_m, 4 * point * (kinds[i] != "measured")) for i, area in enumerate(town.areas)]
    labels = [
        (area.id + (f" ({area.people:,.0f})" if area.people else ""), areas_km[i], radii[i], _AREAS[kinds[i]][0], 9.0)
        for i, area in sorted(enumerate(town.areas), key=lambda a: (kinds[a[0]] != "no service", -a[1].headcount))
    ]
    busiest = busiest_site(town)
    by_need = sorted(range(len(town.sites)), key=lambda i: (i != busiest, i not in linked))
    masts = [(town.sites[i].id, sites_km[i], 4 * point, "black", 7.5) for i in by_need]
    labels = labels[: MOST_LABELS // 2] + masts[:1] + labels[MOST_LABELS // 2 :] + masts[1:]
    taken = [(*(xy - 3 * point), *(xy + 3 * point)) for xy in to_pixels(sites_km)]
    # An area's name inside another's circle would be taken for that one's.
    cores = [max(radius / 3, min(radius, 3 * point)) for radius in radii]
    taken += [(*(xy - core), *(xy + core)) for xy, core in zip(to_pixels(areas_km), cores, strict=True)]
    outline = [patheffects.withStroke(linewidth=2, foreground="white")]
    for name, xy, reach, colour, size in labels[:MOST_LABELS]:
        text = axes.text(xy[0], xy[1], _short(name, 36), color=colour, size=size, parse_math=False)
        text.set(ha="center", va="center", path_effects=outline, zorder=5)
        half = np.array(text.get_window_extent().size) / 2 + point
        middles = to_pixels(xy) + np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (-1, 1), (1, 1), (-1, -1), (1, -1)]) * (
            half + reach + point
        )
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
