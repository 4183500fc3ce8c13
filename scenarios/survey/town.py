"""A survey, step by step: samples, then sites, areas and links."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
from scipy.spatial import KDTree

from scenarios.errors import InputError, warn
from scenarios.geo import Floats, positions_m
from scenarios.schema.spec import MOST_SITES
from scenarios.survey.areas import Area, choose_areas, read_areas
from scenarios.survey.drive import Drive, read_drive
from scenarios.survey.links import Link, measure_links
from scenarios.survey.settings import AREA_RADIUS_M, FEW_PIXELS, PIXEL_M, Settings
from scenarios.survey.sites import Site, estimate_sites, read_sites
from scenarios.survey.zones import warn_of_distant_zone
from scenarios.wording import counted, listed

UNLOGGED_WITHIN_M = 5000.0
"""A listed mast that the logs never logged is kept, as a place to charge, if it is this near to an area."""


@dataclass(frozen=True)
class Town:
    """The result of a survey."""

    settings: Settings
    drive: Drive
    day: date
    sites: list[Site]
    areas: list[Area]
    links: list[Link]

    @property
    def site_of_mast(self) -> dict[int, Site]:
        """The site of each logged mast, by its index in the drive."""
        return {site.mast: site for site in self.sites if site.mast is not None}


def survey(logs: Sequence[Path], settings: Settings) -> Town:
    """Work out a town's sites, areas and links."""
    drive = read_drive(logs, settings)
    sites = read_sites(settings.sites, drive) if settings.sites else estimate_sites(drive)
    sites_m = positions_m(sites, drive.origin)
    if isinstance(settings.areas, Path):
        areas = read_areas(settings.areas, drive)
    else:
        areas = choose_areas(settings.areas, drive, sites_m, settings)
    areas_m = positions_m(areas, drive.origin)
    links = measure_links(drive, sites, areas_m, settings.cqi_table)
    if not links:
        raise InputError(
            f"{settings.areas}: no area has a sample within {AREA_RADIUS_M:g} m. "
            "Move them onto the streets that were driven, or give --areas a count."
        )
    sites = _sites_that_matter(sites, KDTree(areas_m).query(sites_m)[0], links, settings)
    town = Town(
        settings, drive, settings.day or _busiest_day(drive.days, settings.timezone), *_distinct(sites, areas), links
    )
    if isinstance(settings.areas, Path):
        _warn_of_weak_areas(town, KDTree(sites_m).query(areas_m)[0])
    _warn_of_small_territories(town)
    warn_of_distant_zone(settings.timezone, town.day, *drive.origin)
    return town


def _busiest_day(days: Counter[date], timezone: str) -> date:
    if days:
        return max(sorted(days), key=lambda day: days[day])
    today = datetime.now(ZoneInfo(timezone)).date()
    warn(f"The logs give no date that can be read, so the scenario is for today, {today}. Use --date or --time-column.")
    return today


def _sites_that_matter(sites: list[Site], to_area_m: Floats, links: list[Link], settings: Settings) -> list[Site]:
    within_m = max(UNLOGGED_WITHIN_M, settings.range_m)
    kept = np.array([site.mast is not None for site in sites]) | (to_area_m <= within_m)
    if far := [site.id for site, keep in zip(sites, kept, strict=True) if not keep]:
        warn(
            f"{settings.sites}: left out {counted(len(far), 'site')} with no sample, and over {within_m / 1000:g} km "
            f"from every area: {listed(far)}. If one should be nearer, its latitude and longitude may be swapped."
        )
    if kept.sum() > MOST_SITES:
        linked = {link.mast for link in links}
        kept = np.array([site.mast in linked for site in sites]) | (to_area_m <= settings.range_m)
        if kept.sum() > MOST_SITES:
            raise InputError(
                f"The areas involve {kept.sum():,} masts, past a scenario's limit of {MOST_SITES:,}. "
                "Ask for fewer --areas, and check which column holds the mast (--mast-column)."
            )
        warn(f"A scenario holds {MOST_SITES:,} sites, so only the {kept.sum():,} that serve or reach an area are kept.")
    return [site for site, keep in zip(sites, kept, strict=True) if keep]


def _distinct(sites: list[Site], areas: list[Area]) -> tuple[list[Site], list[Area]]:
    """A scenario has one set of ids for both, while masts and places may each be numbered from 1."""
    taken: set[str] = set()

    def claim(name: str, kind: str) -> str:
        while name in taken:
            name = f"{kind} {name}"
        taken.add(name)
        return name

    return [replace(s, id=claim(s.id, "mast")) for s in sites], [replace(a, id=claim(a.id, "area")) for a in areas]


def _warn_of_weak_areas(town: Town, to_site_m: Floats) -> None:
    """The faults that a chosen area cannot have, but one of the user's own can."""
    settings = town.settings
    positions = town.drive.samples[["x_m", "y_m"]].drop_duplicates().to_numpy()
    samples = KDTree(positions).query_ball_point(
        positions_m(town.areas, town.drive.origin), AREA_RADIUS_M, return_length=True
    )
    faults = {
        f"no sample within {AREA_RADIUS_M:g} m of {{}}. Such an area has no link, so it counts as having no service "
        "without a UAV. Drive there, or take it out.": samples == 0,
        f"samples at fewer than {settings.min_samples} positions in {{}}, so the links there rest on little. "
        "Drive there again.": (samples > 0) & (samples < settings.min_samples),
        f"no site within {settings.range_m:g} m of {{}}, so no UAV can get there. Raise --range-m, or add a site.": (
            to_site_m > settings.range_m
        ),
    }
    for fault, where in faults.items():
        if where.any():
            warn(f"{settings.areas}: " + fault.format(listed(town.areas[i].id for i in np.flatnonzero(where))))


def _warn_of_small_territories(town: Town) -> None:
    linked = {link.mast for link in town.links}
    small = [s.id for s in town.sites if s.mast in linked and s.territory_km2 is None and s.pixels < FEW_PIXELS]
    if small:
        warn(
            f"The logs saw a territory of under {FEW_PIXELS} pixels of {PIXEL_M:g} m for {len(small)} of the "
            f"{counted(len(linked), 'mast')} with links: {listed(small)}. That overstates their baseline bandwidths, "
            "perhaps tenfold, and so understates what a UAV adds. Drive more streets, or give territory_km2 in --sites."
        )
