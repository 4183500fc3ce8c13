"""Estimate the links of areas that no drive measured, and how far the result would move if the model is out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from radio.link_budget import INTERFERER_LOAD, disc_points
from radio.network import Bools, Ints
from scenarios.errors import InputError, show, warn
from scenarios.geo import Floats, positions_m, to_degrees
from scenarios.readers.places.read import refuse
from scenarios.readers.terrain import Terrain, read_terrain
from scenarios.survey.areas import Area
from scenarios.survey.coverage import Coverage, Reception
from scenarios.survey.links import Link
from scenarios.survey.sectors import Sectors
from scenarios.survey.settings import Settings
from scenarios.survey.sites import Site
from scenarios.wording import counted, listed

MOST_LINKS = 3
MOST_IN_REACH = 12
TAKEOVER_INTERFERENCE = 0.25
LEAST_EFFICIENCY = 0.15
"""A link needs this mean over the area, which is about CQI 1."""
ERROR_DB = 10.0
"""About how far the models are from measurements."""
OFFSETS_DB = (ERROR_DB, 0.0, -ERROR_DB)
DISC = disc_points(128)
LEAST_ESTIMATED_SHARE = 0.1
"""Of a cell's bandwidth, which measured links must leave if it also has estimated ones."""
_TERRAIN_MARGIN_M = 5000.0
_TILE_PIXELS = 12


@dataclass(frozen=True)
class Estimate:
    """What the propagation model found, beside the links."""

    coverage: Coverage
    sectors: Sectors
    served: Bools
    """[area, offset]: whether it has a link at each of `OFFSETS_DB`. A measured area has."""
    reach: dict[int, dict[str, float]]
    """By area, its `masts_in_reach`, under their ids."""


def estimate_links(
    origin: tuple[float, float],
    sites: Sequence[Site],
    sectors: Sectors,
    areas: Sequence[Area],
    measured: Sequence[Link],
    settings: Settings,
) -> tuple[list[Link], Estimate]:
    """All links in the order of their areas: those `measured`, and estimates for every area that has none."""
    missed = sorted(set(range(len(areas))) - {link.area for link in measured})
    sites_m, areas_m = positions_m(sites, origin), positions_m(areas, origin)
    terrain = _terrain(origin, sites, [areas[i] for i in missed], settings)
    transmitting = sectors.complete(settings.offset_db)
    if transmitting.empty:
        raise InputError(f"{settings.sites}: every mast near the places has a bandwidth of 0. Correct that column.")
    coverage = Coverage(origin, sites_m, transmitting, settings.environment, terrain)
    served = np.ones((len(areas), len(OFFSETS_DB)), dtype=bool)
    links, reach, over_holes, too_wide = [], {}, [], []
    for index in missed:
        area = areas[index]
        reception = coverage.receive(areas_m[index], area.radius_m * DISC, area.ground_m)
        if reception is None:
            served[index] = False
            continue
        by_offset = [_best_links(reception, offset_db) for offset_db in OFFSETS_DB]
        served[index], best = list(map(bool, by_offset)), by_offset[OFFSETS_DB.index(0)]
        links += [Link(index, site, efficiency, 0.0) for site, efficiency in best.items()]
        reach[index] = {sites[site].id: efficiency for site, efficiency in masts_in_reach(reception).items()}
        if reception.over_hole[np.isin(reception.site, list(best)) | (not best)].any():
            over_holes.append(area.id)
        if not best and reception.efficiency()[1].max(axis=0).mean() > 4 * LEAST_EFFICIENCY:
            too_wide.append(area.id)
    if over_holes:
        warn(
            f"{settings.terrain}: has holes on the paths to {listed(over_holes)}, which count as water. "
            "Fill any on land, as with gdal_fillnodata."
        )
    if too_wide:
        warn(
            f"{settings.areas}: so many cells share {listed(too_wide)} that no one of them makes a link, though "
            "there is service. Lower the radius, or split the place."
        )
    return _share_bandwidth([*measured, *links], sites, areas), Estimate(coverage, sectors, served, reach)


def masts_in_reach(reception: Reception) -> dict[int, float]:
    """The mean efficiency that each of the strongest masts would give an area, were it the strongest left on the air.

    Masts are ranked by their mean signal in dB. Some of the weaker ones are dark too in a storm, so only a share of
    their interference counts.
    """
    sites, first, site_of_carrier = np.unique(reception.site, return_index=True, return_inverse=True)
    mean_db = np.log10(np.maximum.reduceat(reception.signal_mw, first) + 1e-30).mean(axis=1)
    strongest = np.argsort(-mean_db.round(9), kind="stable")
    rank_of_carrier = np.argsort(strongest)[site_of_carrier]
    reach = {}
    for rank, index in enumerate(strongest[:MOST_IN_REACH]):
        efficiency = reception.efficiency(live=rank_of_carrier >= rank, load=TAKEOVER_INTERFERENCE * INTERFERER_LOAD)[1]
        if (mean := float(efficiency[index].mean())) >= LEAST_EFFICIENCY:
            reach[int(sites[index])] = mean
    return reach


def _best_links(reception: Reception, offset_db: float) -> dict[int, float]:
    """The mean efficiency of each site that makes a link, best first. Of equals, the stronger signal goes first."""
    sites, efficiency = reception.efficiency(offset_db)
    mean = efficiency.mean(axis=1).round(9)
    strength_mw = np.bincount(np.searchsorted(sites, reception.site), reception.signal_mw.mean(axis=1))
    best = np.lexsort((-strength_mw, -mean))[:MOST_LINKS]
    return {int(sites[i]): float(mean[i]) for i in best if mean[i] >= LEAST_EFFICIENCY}


def people_per_link(links: Sequence[Link], areas: Sequence[Area], least: float = 0.0) -> Floats:
    """Each area's people, or `least` if that is more, divided evenly among its links."""
    area = np.array([link.area for link in links], dtype=np.int64)
    return np.maximum([each.headcount for each in areas], least)[area] / np.bincount(area)[area]


def _share_bandwidth(links: list[Link], sites: Sequence[Site], areas: Sequence[Area]) -> list[Link]:
    """A cell shares its bandwidth by `people_per_link`. Measured links keep theirs, and estimates fit in the rest."""
    if not links:
        return []
    site = np.array([link.site for link in links])
    is_measured = np.array([link.measurement is not None for link in links])
    cell_mhz = np.array([each.bandwidth_mhz for each in sites])[site]

    def of_cell(values: Floats) -> Floats:
        return np.bincount(site, values)[site]

    # A place listed with no people would otherwise get no bandwidth, and so no service.
    people = people_per_link(links, areas, least=1)
    mhz = np.where(is_measured, [link.bandwidth_mhz for link in links], cell_mhz * people / of_cell(people))
    measured_mhz, wanted_mhz = of_cell(mhz * is_measured), of_cell(mhz * ~is_measured)
    given_mhz = np.minimum(wanted_mhz, np.maximum(cell_mhz - measured_mhz, LEAST_ESTIMATED_SHARE * cell_mhz))
    room_mhz, asked_mhz = np.where(is_measured, (cell_mhz - given_mhz, measured_mhz), (given_mhz, wanted_mhz))
    mhz *= np.divide(room_mhz, asked_mhz, out=np.ones(len(links)), where=asked_mhz > room_mhz)
    shared = [replace(link, bandwidth_mhz=each) for link, each in zip(links, mhz.tolist(), strict=True)]
    return sorted(shared, key=lambda link: link.area)


def _terrain(
    origin: tuple[float, float], sites: Sequence[Site], areas: Sequence[Area], settings: Settings
) -> Terrain | None:
    """The terrain, which must have every area. A mast that it lacks is named, and has the model for flat ground."""
    if not settings.terrain:
        return None
    places: list[Site | Area] = [*areas, *sites]
    xy_m, margin_m = positions_m(places, origin), max(_TERRAIN_MARGIN_M, *(area.radius_m for area in areas))
    lattice_m = np.meshgrid(*np.linspace(xy_m.min(axis=0) - margin_m, xy_m.max(axis=0) + margin_m, 9).T)
    terrain = read_terrain(settings.terrain, *to_degrees(origin, *(axis.ravel() for axis in lattice_m)))
    cells = terrain.cells(*np.array([(place.latitude, place.longitude) for place in places]).T)
    lacking, on_raster = np.isnan(terrain.ground_m(cells)), terrain.covers(cells)
    refuse(
        [
            f"{terrain.path}: {show(area.id)}, at latitude {show(area.latitude)}, longitude {show(area.longitude)}, "
            + ("lies in a hole. Fill it, as with gdal_fillnodata" if on else "lies off the raster. Give a wider one")
            + ", or take the place out."
            for area, is_lacking, on in zip(areas, lacking, on_raster, strict=False)
            if is_lacking
        ]
    )
    for where, which in (("off the raster", ~on_raster), ("in a hole", lacking & on_raster)):
        if names := [site.id for site, is_so in zip(sites, which[len(areas) :], strict=True) if is_so]:
            warn(
                f"{terrain.path}: has no ground for {counted(len(names), 'mast')} {where}, whose signals are "
                f"therefore estimated for flat ground: {listed(names)}."
            )
    return terrain


def service_map(coverage: Coverage, east_m: Floats, north_m: Floats) -> Ints:
    """[north, east]: at how many of `OFFSETS_DB` some mast serves each point, or -1 where the terrain has no ground."""
    counts = np.zeros((len(north_m), len(east_m)), dtype=np.int64)
    grid_m = np.dstack(np.meshgrid(east_m, north_m))
    for row, column in product(range(0, len(north_m), _TILE_PIXELS), range(0, len(east_m), _TILE_PIXELS)):
        tile = np.s_[row : row + _TILE_PIXELS, column : column + _TILE_PIXELS]
        points_m = grid_m[tile].reshape(-1, 2)
        if reception := coverage.receive(points_m.mean(axis=0), points_m - points_m.mean(axis=0)):
            served = [reception.efficiency(db)[1].max(axis=0) >= LEAST_EFFICIENCY for db in OFFSETS_DB]
            counts[tile] = np.sum(served, axis=0).reshape(counts[tile].shape)
    if coverage.terrain:
        counts[np.isnan(coverage.ground_m(grid_m.reshape(-1, 2))).reshape(counts.shape)] = -1
    return counts
