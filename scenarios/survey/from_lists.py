"""Survey a town with no drive test, from a list of masts and a list of places."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
from scipy.spatial import KDTree

from radio.network import Bools, Ints
from scenarios.errors import InputError, show, warn
from scenarios.geo import positions_m
from scenarios.readers.places.equipment import backhaul_rows, depot_rows
from scenarios.readers.places.operators import operator_names
from scenarios.readers.places.read import PlaceList
from scenarios.readers.places.selection import where_flag
from scenarios.readers.tables import Table
from scenarios.schema.spec import AREA_RADIUS_M, MOST_SITES
from scenarios.survey.areas import Area, listed_areas
from scenarios.survey.equipment import backhaul_sites, equipped, read_equipment, with_backhaul, with_upstream
from scenarios.survey.estimates import estimate_links
from scenarios.survey.lists import read_lists, warn_of_doubts
from scenarios.survey.position_checks import check_lists
from scenarios.survey.sectors import Sectors, read_sectors
from scenarios.survey.settings import FLIGHT_M, Settings
from scenarios.survey.sites import SAME_MAST_M, Site, group_by_position, listed_sites, numbered_apart
from scenarios.survey.town import Town, apart_from, keep_sites
from scenarios.wording import listed

VILLAGE_PEOPLE = 3000
"""More than this hardly live within the default radius."""
TWINS_M = 300.0


def survey_lists(masts_path: Path, places_path: Path, settings: Settings) -> Town:
    """Estimate every area's links and reach, and give each site its power, its backhaul and its pads."""
    day = settings.day or datetime.now(ZoneInfo(settings.timezone)).date()
    masts, places = read_lists(settings, with_logs=False)
    assert masts and places
    origin, in_reach = check_lists(masts, places, settings.timezone, day)
    areas = listed_areas(places)
    parent_rows = backhaul_rows(masts)
    rows = np.flatnonzero(with_upstream(in_reach, parent_rows))
    masts, parent_rows = masts.select(rows), np.where(parent_rows < 0, -1, np.searchsorted(rows, parent_rows))[rows]
    warn_of_doubts(masts, places, day)
    sites, site_of_row, sectors = _sites(masts, origin, areas, settings.timezone)
    ids = [site.id for site in sites]
    equipment, parents = read_equipment(masts, site_of_row, ids), backhaul_sites(masts, site_of_row, parent_rows, ids)
    links, estimate = estimate_links(origin, sites, sectors, areas, [], settings)

    linked = np.isin(np.arange(len(sites)), [link.site for link in links])
    reaching = np.isin(ids, [site for reach in estimate.reach.values() for site in reach])
    to_area_m, nearest_area = KDTree(positions_m(areas, origin)).query(positions_m(sites, origin))
    needed = with_upstream(linked | [site.is_base for site in sites], parents)
    # A mast near a place is kept even if it serves none, since an alarm export may name it.
    kept = with_upstream(needed | reaching | (to_area_m <= max(settings.range_m or 0, FLIGHT_M)), parents)
    if not kept.any():
        site = int(to_area_m.argmin())
        raise InputError(
            f"{masts_path}: no mast is near enough to any place in {places_path} to serve it, or to fly from. The "
            f"nearest, {show(sites[site].id)}, is {to_area_m[site] / 1000:,.0f} km from "
            f"{show(areas[nearest_area[site]].id)}. Check the positions, or add a depot with a bandwidth of 0."
        )
    kept = _within_limit(kept, needed, np.lexsort((to_area_m, ~reaching)), parents, masts_path)
    left_out = [site for site, keep in zip(sites, kept, strict=True) if not keep]
    sites, links = keep_sites(with_backhaul(sites, parents), links, kept)
    sites = [equipped(site, equipment) for site in sites]
    depot = None if any(site.is_base for site in sites) else _placeholder_depot(origin, areas, ids)
    town = Town(settings, origin, day, sites, areas, links, None, estimate, left_out, equipment, depot)
    _warn_of_twins(town, masts.table)
    _warn_of_places(town, places_path)
    return replace(town, names_operator=bool(operator_names(masts.table)))


def _sites(
    masts: PlaceList, origin: tuple[float, float], areas: Sequence[Area], timezone: str
) -> tuple[list[Site], Ints, Sectors]:
    """The masts and depots, each row's index among them, and their sectors."""
    depots, xy_m = depot_rows(masts.table), positions_m(masts.records, origin)
    # A depot at the foot of a mast has a supply of its own, unless it has the mast's id.
    mast_ids = {record.id for record, is_depot in zip(masts.records, depots, strict=True) if not is_depot}
    site_of_row = group_by_position(np.c_[xy_m, [2 * SAME_MAST_M * (r.id not in mast_ids) for r in masts.records]])
    sectors = read_sectors(masts, site_of_row, timezone)
    sites = listed_sites(masts, site_of_row, pv_kwp=0.0)
    names = numbered_apart([site.id or f"m{number}" for number, site in enumerate(sites, 1)])
    if renamed := [name for name, site in zip(names, sites, strict=True) if site.id not in ("", name)]:
        warn(
            f"{masts.table.path}: some rows share an id but lie over {SAME_MAST_M:g} m apart, so the later ones are "
            f"other masts: {listed(renamed)}. If they are sectors of one mast, give them one position."
        )
    names = apart_from((area.id for area in areas), names, "mast")
    cell_mhz, mast_rows = sectors.complete().groupby("site").bandwidth_mhz.max(), np.bincount(site_of_row, ~depots)
    for i, site in enumerate(sites):
        pads = 0 if site.pads is None and mast_rows[i] else site.pads
        sites[i] = replace(
            site, id=names[i], bandwidth_mhz=float(cell_mhz.get(i, 0)), pads=pads, is_depot=not mast_rows[i]
        )
    return sites, site_of_row, sectors


def _within_limit(kept: Bools, needed: Bools, by_use: Ints, parents: Ints, path: Path) -> Bools:
    """As many of `kept` as a scenario holds beside a depot: those `needed`, then others in the order `by_use`."""
    if needed.sum() >= MOST_SITES:
        raise InputError(
            f"{path}: {needed.sum():,} masts serve the places, which fills a scenario's limit of {MOST_SITES:,} "
            "sites. Split the town."
        )
    if kept.sum() < MOST_SITES:
        return kept
    warn(f"A scenario holds {MOST_SITES:,} sites, so of the masts with no link only the most useful are kept.")
    for site in by_use[kept[by_use] & ~needed[by_use]]:
        more = with_upstream(needed | (np.arange(len(kept)) == site), parents)
        if more.sum() >= MOST_SITES:
            break
        needed = more
    return needed


def _placeholder_depot(origin: tuple[float, float], areas: Sequence[Area], taken: Sequence[str]) -> Site:
    """At the place with the most people about it, each of whom counts for less with the length of the flight."""
    xy_m, people = positions_m(areas, origin), np.array([area.headcount for area in areas])
    largest = np.argsort(-people, kind="stable")[:200]
    worth = [people @ np.maximum(1 - np.hypot(*(xy_m - xy_m[each]).T) / FLIGHT_M, 0) for each in largest]
    at = areas[largest[np.argmax(worth)]]
    (name,) = apart_from([*taken, *(area.id for area in areas)], ["depot"], "drone")
    return Site(name, at.latitude, at.longitude, False, bandwidth_mhz=0, pv_kwp=0, is_depot=True, placeholder_at=at.id)


def _warn_of_twins(town: Town, table: Table) -> None:
    """A register may list a mast again at a rougher position. Real masts so close have others close by too."""
    masts = [site for site in town.sites if site.bandwidth_mhz]
    xy_m = positions_m(masts, town.origin).reshape(-1, 2)
    apart_m, nearest = KDTree(xy_m).query(xy_m, k=[2, 3])
    twins = (apart_m[:, 0] < TWINS_M) & (apart_m[:, 1] > 5 * apart_m[:, 0]) & (nearest[:, 0] < np.arange(len(masts)))
    for twin in np.flatnonzero(twins)[:5]:
        name, other = masts[twin].id, masts[nearest[twin, 0]].id
        column = next((column for column in table.columns if name in table.cells(column).to_pylist()), None)
        warn(
            f"{table.path}: {show(name)} and {show(other)}, {apart_m[twin, 0]:.0f} m apart, are taken as two masts, so "
            "an outage of one leaves the other on the air. If they are one, give them one position"
            + (f", or add {where_flag(column, '!=', name)}." if column else ".")
        )


def _warn_of_places(town: Town, path: Path) -> None:
    areas, flight_m = town.areas, town.settings.range_m or FLIGHT_M
    bases_m = positions_m(town.bases, town.origin)
    to_base_m = KDTree(bases_m).query(positions_m(areas, town.origin))[0]
    by_people = sorted(range(len(areas)), key=lambda i: -areas[i].headcount)
    if far := [areas[i].id for i in by_people if to_base_m[i] > flight_m]:
        warn(
            f"{path}: no depot is within {flight_m / 1000:g} km of {listed(far, 3)}, so a UAV could hardly get there "
            "and back. Add one nearby: a row with a bandwidth of 0 in the list of masts."
        )
    if towns := [area.id for area in areas if area.radius_m == AREA_RADIUS_M and area.headcount > VILLAGE_PEOPLE]:
        warn(
            f"{path}: all the people of {listed(towns)} are taken to be within {AREA_RADIUS_M:g} m of its "
            "centre. Add a column radius_m, or list such a town's districts."
        )
