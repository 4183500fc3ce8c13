"""Survey a town with no drive test, from a list of masts and a list of places."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
from scipy.spatial import KDTree

from scenarios.errors import InputError, show, warn
from scenarios.geo import positions_m
from scenarios.readers.places.operators import operator_names
from scenarios.schema.spec import AREA_RADIUS_M, MOST_SITES
from scenarios.survey.areas import listed_areas
from scenarios.survey.estimates import estimate_links
from scenarios.survey.lists import read_lists, warn_of_doubts
from scenarios.survey.position_checks import check_lists
from scenarios.survey.sectors import read_sectors
from scenarios.survey.settings import FLIGHT_M, Settings
from scenarios.survey.sites import SAME_MAST_M, group_by_position, listed_sites, numbered_apart
from scenarios.survey.town import Town, apart_from, keep_sites
from scenarios.wording import listed

VILLAGE_PEOPLE = 3000
"""More than this hardly live within the default radius."""


def survey_lists(masts_path: Path, places_path: Path, settings: Settings) -> Town:
    """Estimate every link. Masts are kept if they do or could serve an area, or a UAV could fly to one from them."""
    day = settings.day or datetime.now(ZoneInfo(settings.timezone)).date()
    masts, places = read_lists(settings, with_logs=False)
    assert masts and places
    origin, in_reach = check_lists(masts, places, settings.timezone, day)
    areas = listed_areas(places)
    masts = masts.select(np.flatnonzero(in_reach))
    warn_of_doubts(masts, places, day)
    site_of_row = group_by_position(positions_m(masts.records, origin))
    sectors = read_sectors(masts, site_of_row, settings.timezone)
    sites = listed_sites(masts, site_of_row, pv_kwp=0.0)
    names = numbered_apart([site.id or f"m{number}" for number, site in enumerate(sites, 1)])
    if renamed := [name for name, site in zip(names, sites, strict=True) if site.id not in ("", name)]:
        warn(
            f"{masts_path}: some rows share an id but lie over {SAME_MAST_M:g} m apart, so the later ones are other "
            f"masts: {listed(renamed)}. If they are sectors of one mast, give them one position."
        )
    names = apart_from((area.id for area in areas), names, "mast")
    # A mast with no sector, such as a tower for microwave links, is still somewhere to charge.
    cell_mhz = sectors.complete().groupby("site").bandwidth_mhz.max()
    sites = [replace(site, id=names[i], bandwidth_mhz=float(cell_mhz.get(i, 0))) for i, site in enumerate(sites)]
    links, estimate = estimate_links(origin, sites, sectors, areas, [], settings)

    sites_m, areas_m = positions_m(sites, origin), positions_m(areas, origin)
    to_area_m, nearest_area = KDTree(areas_m).query(sites_m)
    flight_m = settings.range_m or FLIGHT_M
    linked = np.isin(np.arange(len(sites)), [link.site for link in links])
    fallbacks = set(estimate.fallbacks.values())
    kept = linked | (to_area_m <= max(flight_m, FLIGHT_M)) | [site.id in fallbacks for site in sites]
    if not kept.any():
        site = int(to_area_m.argmin())
        raise InputError(
            f"{masts_path}: no mast is near enough to any place in {places_path} to serve it, or to fly from. The "
            f"nearest, {show(sites[site].id)}, is {to_area_m[site] / 1000:,.0f} km from "
            f"{show(areas[nearest_area[site]].id)}. Check the positions, or add a depot with a bandwidth of 0."
        )
    if linked.sum() > MOST_SITES:
        raise InputError(
            f"{masts_path}: {linked.sum():,} masts serve the places, past a scenario's limit of {MOST_SITES:,}. "
            "Split the town."
        )
    if kept.sum() > MOST_SITES:
        kept[np.argsort(np.where(linked, -1, to_area_m), kind="stable")[MOST_SITES:]] = False
        warn(f"A scenario holds {MOST_SITES:,} sites, so of the masts that serve no place only the nearest are kept.")
    if far := [area.id for area, m in zip(areas, KDTree(sites_m[kept]).query(areas_m)[0], strict=True) if m > flight_m]:
        warn(
            f"{places_path}: no mast is within {flight_m / 1000:g} km of {listed(far)}, so a UAV could hardly get "
            "there and back. Add a depot nearby: a row with a bandwidth of 0 in the list of masts."
        )
    if towns := [area.id for area in areas if area.radius_m == AREA_RADIUS_M and area.headcount > VILLAGE_PEOPLE]:
        warn(
            f"{places_path}: all the people of {listed(towns)} are taken to be within {AREA_RADIUS_M:g} m of its "
            "centre, where one UAV serves them. Add a column radius_m, or list such a town's districts."
        )
    left_out = [site for site, keep in zip(sites, kept, strict=True) if not keep]
    sites, links = keep_sites(sites, links, kept)
    named = bool(operator_names(masts.table))
    return Town(settings, origin, day, sites, areas, links, estimate=estimate, left_out=left_out, names_operator=named)
