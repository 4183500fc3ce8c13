"""The scenario's areas: the user's own places, or those where service is worst."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from math import dist

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from scenarios.errors import InputError, show, warn
from scenarios.geo import DECIMALS, Floats, positions_m, to_degrees
from scenarios.readers.places import vocabulary
from scenarios.readers.places.quantities import read_quantity
from scenarios.readers.places.read import PlaceList, refuse
from scenarios.schema.spec import AREA_RADIUS_M, MOST_AREAS
from scenarios.survey.drive import Drive
from scenarios.survey.position_checks import position_problems
from scenarios.survey.settings import DEFAULT_AREAS, DEFAULT_RANGE_M, Settings
from scenarios.survey.sites import numbered_apart
from scenarios.wording import counted, listed

_NOBODY = "a population of 0 for {}, so their service counts for nothing. A gazetteer may mean that it does not know"
_CANDIDATE_SPACING_M = 50.0
_RASTER_M = 10.0
_MARGIN_M = 0.1
"""Keeps the rules true once a centre is rounded to be written."""


@dataclass(frozen=True)
class Area:
    """A disc in which people need service."""

    id: str
    latitude: float
    longitude: float
    weight: float | None = None
    people: float | None = None
    radius_m: float = AREA_RADIUS_M
    ground_m: float | None = None

    @property
    def headcount(self) -> float:
        """Its people, or a scenario's default of 1."""
        return 1.0 if self.people is None else self.people


def listed_areas(places: PlaceList) -> list[Area]:
    """An area for each place. A row that is repeated counts once, and namesakes are numbered."""
    path = places.table.path
    figures = (vocabulary.WEIGHT, vocabulary.PEOPLE, vocabulary.RADIUS, vocabulary.GROUND)
    rows = np.column_stack([read_quantity(places.table, quantity).values for quantity in figures]).tolist()
    distinct: dict[object, Area] = {}
    problems = []
    for number, (place, row) in enumerate(zip(places.records, rows, strict=True), 1):
        stated = zip(("weight", "people", "radius_m", "ground_m"), row, strict=True)
        area = Area(place.id or f"a{number}", place.latitude, place.longitude, **{k: v for k, v in stated if v == v})
        if distinct.setdefault((area.id, area.latitude, area.longitude), area) != area:
            problems.append(f"{place.where}: {show(place.id)} is listed before, with other values. Keep one of them.")
    refuse(problems)
    areas = list(distinct.values())
    if len(areas) > MOST_AREAS:
        raise InputError(f"{path}: lists {len(areas):,} areas, past the limit of {MOST_AREAS:,}. Split the town.")
    names = numbered_apart([area.id for area in areas])
    if renamed := [name for name, area in zip(names, areas, strict=True) if name != area.id]:
        warn(f"{path}: some places share a name, so the later ones become {listed(renamed)}.")
    if any(area.people is not None for area in areas):
        for people, fault in ((None, "no population for {}, so each counts as 1 person"), (0, _NOBODY)):
            if uncounted := [name for name, area in zip(names, areas, strict=True) if area.people == people]:
                warn(f"{path}: gives {fault.format(listed(uncounted))}.")
    return [replace(area, id=name) for name, area in zip(names, areas, strict=True)]


def read_areas(places: PlaceList, drive: Drive) -> list[Area]:
    """The areas in the user's list of places, which must lie about the drive."""
    nearest_m = _nearest_samples_m(positions_m(places.records, drive.origin), drive)
    refuse(position_problems(places.records, drive.origin, nearest_m))
    areas = listed_areas(places)
    xy_m, radius_m = positions_m(areas, drive.origin), np.array([area.radius_m for area in areas])
    apart_m, neighbour = KDTree(xy_m).query(xy_m, k=[2])
    overlap = apart_m[:, 0] < radius_m + radius_m.take(neighbour[:, 0], mode="clip") - 1
    if crowded := [area.id for area, overlaps in zip(areas, overlap, strict=True) if overlaps]:
        warn(
            f"{places.table.path}: the circles of {listed(crowded)} overlap another area's, so they share samples. "
            "The model has no interference between UAVs."
        )
    return areas


def _nearest_samples_m(xy_m: Floats, drive: Drive) -> Floats:
    track_m = np.unique(drive.xy_m.round(-3), axis=0)
    return track_m[KDTree(track_m).query(xy_m)[1]]


def choose_areas(count: int | None, drive: Drive, sites_m: Floats, settings: Settings) -> list[Area]:
    """Areas that are measured, in range and apart, each centred on a sample, from the lowest mean CQI upwards."""
    wanted = count or DEFAULT_AREAS
    measured_m = _measured_centres(drive, settings.min_samples)
    centres_m = measured_m[KDTree(sites_m).query(measured_m)[0] <= (settings.range_m or DEFAULT_RANGE_M) - _MARGIN_M]
    cqi = _mean_cqi_around(centres_m, drive)
    chosen = _spread(centres_m, np.argsort(cqi, kind="stable"), wanted)
    if count and len(chosen) < count:
        # Taking the worst first leaves gaps too small to use. A sweep across the map packs more in.
        sweeps = (_spread(centres_m, np.argsort(centres_m @ way), None) for way in ((1, 0), (0, 1), (-1, 0), (0, -1)))
        fullest = max([chosen, *sweeps], key=len)
        chosen = sorted(fullest, key=lambda i: cqi[i])[:count]
    if len(chosen) < (count or 1):
        raise _too_few(count, len(chosen), len(centres_m) < len(measured_m), settings)
    latitude, longitude = (d.round(DECIMALS).tolist() for d in to_degrees(drive.origin, *centres_m[chosen].T))
    return [Area(f"a{i + 1}", latitude[i], longitude[i]) for i in range(len(chosen))]


def _too_few(count: int | None, found: int, some_out_of_range: bool, settings: Settings) -> InputError:
    ways_out = [f"ask for {found} or fewer"] * (found > 0) + ["lower --min-samples"] * (settings.min_samples > 1)
    ways_out += ["raise --range-m"] * some_out_of_range + ["drive more streets"]
    asked = f"--areas asks for {counted(count, 'area')}, but the" if count else "The"
    return InputError(
        f"{asked} logs support {f'only {found}' if found else 'no area'}. Each needs samples at "
        f"{counted(settings.min_samples, 'distinct position')} within {AREA_RADIUS_M:g} m, a site within "
        f"{settings.range_m or DEFAULT_RANGE_M:g} m, and no overlap with another. You can {', or '.join(ways_out)}."
    )


def _measured_centres(drive: Drive, min_samples: int) -> Floats:
    """Sampled positions, thinned out, that have enough others around them."""
    positions = drive.samples[["x_m", "y_m"]].drop_duplicates().sort_values(["x_m", "y_m"])
    centres_m = positions[~(positions // _CANDIDATE_SPACING_M).duplicated()].to_numpy()
    if min_samples > len(positions):
        return centres_m[:0]
    tree = KDTree(positions, balanced_tree=False)
    reach_m = tree.query(centres_m, k=[min_samples], distance_upper_bound=AREA_RADIUS_M - _MARGIN_M)[0]
    return centres_m[np.isfinite(reach_m[:, 0])]


def _mean_cqi_around(centres_m: Floats, drive: Drive) -> Floats:
    """The mean CQI in each circle, to the nearest raster cell.

    A circle is a stack of strips, and each strip is a difference of running sums, so dense logs cost no more.
    """
    stride = 2**20

    def cells(xy_m: Floats) -> np.ndarray:
        return np.round(xy_m / _RASTER_M).astype(np.int64) @ np.array([stride, 1])

    raster = pd.Series(drive.samples.cqi.to_numpy()).groupby(cells(drive.xy_m)).agg(["sum", "size"])
    running = np.vstack([np.zeros(2), raster.to_numpy().cumsum(axis=0)])
    # Searching is much faster for keys that come in order.
    keys, (middles, which) = raster.index.to_numpy(), np.unique(cells(centres_m), return_inverse=True)
    radius = round(AREA_RADIUS_M / _RASTER_M)
    totals = np.zeros((len(middles), 2))
    for across in range(-radius, radius + 1):
        strip, half = middles + across * stride, int(np.sqrt(radius**2 - across**2))
        totals += running[keys.searchsorted(strip + half, "right")] - running[keys.searchsorted(strip - half)]
    return (totals[:, 0] / totals[:, 1]).round(6)[which]


def _spread(centres_m: Floats, order: Sequence[int] | np.ndarray, most: int | None) -> list[int]:
    """Go through the centres in order, and take each that overlaps none taken before."""
    apart_m = 2 * AREA_RADIUS_M + _MARGIN_M
    taken: list[int] = []
    nearby: dict[tuple[float, float], list[list[float]]] = defaultdict(list)
    for index, centre in zip(order, centres_m[order].tolist(), strict=True):
        column, row = centre[0] // apart_m, centre[1] // apart_m
        if all(dist(centre, other) >= apart_m for other in nearby[column, row]):
            taken.append(int(index))
            if len(taken) == most:
                break
            for block in product((column - 1, column, column + 1), (row - 1, row, row + 1)):
                nearby[block].append(centre)
    return taken
