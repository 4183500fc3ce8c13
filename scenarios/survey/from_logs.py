"""Survey a town from drive logs: samples, then sites, areas and links."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
from scipy.spatial import KDTree

from radio.network import Bools
from scenarios.errors import InputError, warn
from scenarios.geo import Floats, positions_m
from scenarios.readers.places.equipment import backhaul_rows
from scenarios.schema.spec import MOST_SITES
from scenarios.survey.areas import choose_areas, read_areas
from scenarios.survey.coverage import REACH_M
from scenarios.survey.drive import Drive, read_drive
from scenarios.survey.equipment import backhaul_sites, equipped, read_equipment, with_backhaul, with_upstream
from scenarios.survey.estimates import estimate_links
from scenarios.survey.links import Link, measure_links
from scenarios.survey.lists import read_lists, warn_of_doubts
from scenarios.survey.sectors import NO_SECTORS, read_sectors
from scenarios.survey.settings import DEFAULT_RANGE_M, FEW_PIXELS, PIXEL_M, Settings
from scenarios.survey.sites import Site, estimate_sites, group_by_id, match_sites
from scenarios.survey.town import Town, apart_from, keep_sites
from scenarios.survey.zones import looks_swapped, warn_of_distant_zone
from scenarios.wording import counted, listed

UNLOGGED_WITHIN_M = 5000.0
"""A listed mast that the logs never logged is kept, as a place to charge, if it is this near to an area."""


def survey_logs(logs: Sequence[Path], settings: Settings) -> Town:
    """Measure each link from the logs, and estimate those of the listed areas that the drive missed."""
    drive, range_m = read_drive(logs, settings), settings.range_m or DEFAULT_RANGE_M
    masts, places = read_lists(settings, with_logs=True)
    if masts:
        site_of_row = group_by_id(masts, drive.origin)
    sites = match_sites(masts, site_of_row, drive) if masts else estimate_sites(drive)
    sites_m = positions_m(sites, drive.origin)
    if places:
        areas = read_areas(places, drive)
    else:
        assert not isinstance(settings.areas, Path)
        areas = choose_areas(settings.areas, drive, sites_m, settings)
    areas_m = positions_m(areas, drive.origin)
    to_area_m = KDTree(areas_m).query(sites_m)[0]
    links, estimate = measure_links(drive, sites, areas, settings.cqi_table), None
    if not (links or masts):
        raise InputError(
            f"{settings.areas}: no area has a sample in its circle. Move them onto the streets that were driven, "
            "or give --areas a count, or list the masts with --sites so that links can be estimated."
        )
    if len({link.area for link in links}) < len(areas):
        sectors, listed_count = NO_SECTORS, 0
        if masts and len(near := np.flatnonzero(to_area_m[site_of_row] <= REACH_M)):
            sectors = read_sectors(masts.select(near), site_of_row[near], settings.timezone)
            listed_count = int(site_of_row.max()) + 1
        sectors = sectors.with_unlisted(list(range(listed_count, len(sites))))
        links, estimate = estimate_links(drive.origin, sites, sectors, areas, links, settings)
    elif settings.terrain or settings.offset_db:
        warn("The logs measure every area, so nothing is estimated, and --terrain and --offset-db change nothing.")
    kept, equipment = _sites_that_matter(sites, to_area_m, links, range_m, settings.sites), None
    if masts:
        ids = [site.id for site in sites]
        equipment = read_equipment(masts, site_of_row, ids[: int(site_of_row.max()) + 1])
        parents = backhaul_sites(masts, site_of_row, backhaul_rows(masts), ids)
        sites, kept = with_backhaul(sites, parents), with_upstream(kept, parents)
    sites, links = keep_sites(sites, links, kept)
    # Unless the list speaks of power, the sites are the paper's, which draw none.
    if equipment := equipment if equipment and equipment.columns else None:
        sites = [equipped(site, equipment) for site in sites]
    site_ids = apart_from((), (site.id for site in sites), "mast")
    area_ids = apart_from(site_ids, (area.id for area in areas), "area")
    sites = [replace(site, id=name) for site, name in zip(sites, site_ids, strict=True)]
    areas = [replace(area, id=name) for area, name in zip(areas, area_ids, strict=True)]
    day = settings.day or _busiest_day(drive.days, settings.timezone)
    warn_of_doubts(masts, places, day)
    town = Town(settings, drive.origin, day, sites, areas, links, drive, estimate, equipment=equipment)
    if isinstance(settings.areas, Path):
        _warn_of_weak_areas(town, drive, KDTree(sites_m).query(areas_m)[0], range_m)
    _warn_of_small_territories(town)
    if looks_swapped(settings.timezone, *drive.origin):
        warn(
            f"The logs' latitude and longitude look swapped: latitude {drive.origin[0]:g}, longitude "
            f"{drive.origin[1]:g} is far from {settings.timezone}, and the reverse is near. "
            "Name them with --latitude-column and --longitude-column."
        )
    else:
        warn_of_distant_zone(settings.timezone, day, *drive.origin)
    return town


def _busiest_day(days: Counter[date], timezone: str) -> date:
    if days:
        return max(sorted(days), key=lambda day: days[day])
    today = datetime.now(ZoneInfo(timezone)).date()
    warn(f"The logs give no date that can be read, so the scenario is for today, {today}. Use --date or --time-column.")
    return today


def _sites_that_matter(
    sites: list[Site], to_area_m: Floats, links: list[Link], range_m: float, path: Path | None
) -> Bools:
    within_m = max(UNLOGGED_WITHIN_M, range_m)
    linked = np.isin(np.arange(len(sites)), [link.site for link in links])
    kept = np.array([site.mast is not None for site in sites]) | linked | (to_area_m <= within_m)
    if far := [site.id for site, keep in zip(sites, kept, strict=True) if not keep]:
        warn(
            f"{path}: left out {counted(len(far), 'site')} with no sample, and over {within_m / 1000:g} km "
            f"from every area: {listed(far)}. If one should be nearer, its latitude and longitude may be swapped."
        )
    if kept.sum() > MOST_SITES:
        kept = linked | (to_area_m <= range_m)
        if kept.sum() > MOST_SITES:
            raise InputError(
                f"The areas involve {kept.sum():,} masts, past a scenario's limit of {MOST_SITES:,}. "
                "Ask for fewer --areas, and check which column holds the mast (--mast-column)."
            )
        warn(f"A scenario holds {MOST_SITES:,} sites, so only the {kept.sum():,} that serve or reach an area are kept.")
    return np.asarray(kept)


def _warn_of_weak_areas(town: Town, drive: Drive, to_site_m: Floats, range_m: float) -> None:
    """The faults that a chosen area cannot have, but one of the user's own can."""
    settings = town.settings
    positions = drive.samples[["x_m", "y_m"]].drop_duplicates().to_numpy()
    radius_m = [area.radius_m for area in town.areas]
    samples = KDTree(positions).query_ball_point(positions_m(town.areas, town.origin), radius_m, return_length=True)
    faults = {
        "no sample in {}, so the links there are estimates. Drive there to measure them.": samples == 0,
        f"samples at fewer than {settings.min_samples} positions in {{}}, so the links there rest on little. "
        "Drive there again.": (samples > 0) & (samples < settings.min_samples),
        f"no site within {range_m:g} m of {{}}, so no UAV can get there. Raise --range-m, or add a site.": (
            to_site_m > range_m
        ),
    }
    for fault, where in faults.items():
        if where.any():
            warn(f"{settings.areas}: " + fault.format(listed(town.areas[i].id for i in np.flatnonzero(where))))


def _warn_of_small_territories(town: Town) -> None:
    linked = [town.sites[i] for i in sorted({link.site for link in town.links if link.measurement})]
    small = [site.id for site in linked if site.territory_km2 is None and site.pixels < FEW_PIXELS]
    if small:
        warn(
            f"The logs saw a territory of under {FEW_PIXELS} pixels of {PIXEL_M:g} m for {len(small)} of the "
            f"{counted(len(linked), 'mast')} with links: {listed(small)}. That overstates their baseline bandwidths, "
            "perhaps tenfold, and so understates what a UAV adds. Drive more streets, or give territory_km2 in --sites."
        )
