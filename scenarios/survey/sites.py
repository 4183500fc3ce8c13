"""The scenario's sites: the user's real masts, and estimates for the rest."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from radio.network import Ints
from scenarios.errors import InputError, show, warn
from scenarios.geo import Floats, positions_m, to_degrees, to_metres
from scenarios.readers.drive_logs.mast_ids import logged_position, match
from scenarios.readers.places import vocabulary
from scenarios.readers.places.quantities import read_quantity
from scenarios.readers.places.read import PlaceList, PlaceRecord, refuse
from scenarios.schema import spec as schema
from scenarios.survey.drive import Drive
from scenarios.survey.position_checks import FAR_M, position_problems
from scenarios.survey.settings import CELL_MHZ, PIXEL_KM2
from scenarios.wording import counted, listed

SAME_MAST_M = 100.0
"""Rows this near are one mast. A register's positions are often to the second of arc, which is 30 m."""

_FIGURES = (vocabulary.BANDWIDTH, vocabulary.PANELS, vocabulary.TERRITORY, vocabulary.PADS)


@dataclass(frozen=True)
class Site:
    """A mast, listed by the user or located from the logs."""

    id: str
    latitude: float
    longitude: float
    estimated: bool
    mast: int | None = None
    """Its index among the drive's masts, if the logs have a CQI from it."""
    samples: int = 0
    pixels: int = 0
    bandwidth_mhz: float = CELL_MHZ
    pv_kwp: float = schema.Site.model_fields["pv_kwp"].default
    pads: float | None = None
    territory_km2: float | None = None
    """As the user states it."""
    other_ids: tuple[str, ...] = ()
    """Those of its later rows in the list."""
    is_depot: bool = False
    placeholder_at: str | None = None
    """The area at which a made-up depot stands."""
    load_kw: float | None = None
    """None where the scenario leaves its power out."""
    battery_kwh: float = 0.0
    generator_kw: float = 0.0
    tank_kwh: float = 0.0
    backhaul: str | None = None

    @property
    def is_base(self) -> bool:
        """Whether UAVs can charge here."""
        return self.pads != 0

    @property
    def served_km2(self) -> float:
        """The territory, as stated or else as logged."""
        return self.territory_km2 or self.pixels * PIXEL_KM2


def estimate_sites(drive: Drive) -> list[Site]:
    """Each mast at the centre of its samples, weighted by the signal's amplitude, or by CQI where there is no RSRP.

    A mast whose position the log states goes there instead.
    """
    samples, mast = drive.samples, drive.samples.mast
    amplitude = 10 ** (samples.rsrp_dbm / 20)
    weight = amplitude.fillna(amplitude.groupby(mast).transform("median")).fillna(samples.cqi)
    x_m, y_m = (np.bincount(mast, weight * samples[axis]) / np.bincount(mast, weight) for axis in ("x_m", "y_m"))
    # Five decimals are a metre, which is already more than an estimate knows.
    latitude, longitude = (degrees.round(5).tolist() for degrees in to_degrees(drive.origin, x_m, y_m))
    counts = np.bincount(mast).tolist()
    sites = [
        Site(label, latitude[i], longitude[i], estimated=True, mast=i, samples=counts[i], pixels=int(pixels))
        for i, (label, pixels) in enumerate(zip(drive.masts.label, drive.masts.pixels, strict=True))
    ]
    for i, position in enumerate(map(logged_position, drive.masts.key)):
        if position and math.dist(to_metres(drive.origin, *position), (x_m[i], y_m[i])) <= FAR_M:
            sites[i] = replace(sites[i], latitude=position[0], longitude=position[1], estimated=False)
    return sites


def group_by_position(xy_m: Floats) -> Ints:
    """Number the masts of a list. Each row that is not yet taken starts one, and takes the rows near it."""
    tree, site_of_row = KDTree(xy_m), np.full(len(xy_m), -1)
    sites = 0
    for row, position_m in enumerate(xy_m):
        if site_of_row[row] < 0:
            near = np.array(tree.query_ball_point(position_m, SAME_MAST_M))
            site_of_row[near[site_of_row[near] < 0]] = sites
            sites += 1
    return site_of_row


def group_by_id(masts: PlaceList, origin: tuple[float, float]) -> Ints:
    """Number the masts of a list whose ids are to be matched with a log's."""
    places = masts.records
    if not any(place.id for place in places):
        raise InputError(
            f"{masts.table.path}: gives no ids. Add a column or property `id`, with each mast's id as the logs have it."
        )
    refuse([f"{place.where}: has no id. Give the mast's id as the logs have it." for place in places if not place.id])
    site_of_row = pd.factorize(np.array([place.id for place in places], dtype=object))[0]
    xy_m = positions_m(places, origin)
    apart_m = np.hypot(*(xy_m - xy_m[np.unique(site_of_row, return_index=True)[1][site_of_row]]).T)
    elsewhere = (places[row] for row in np.flatnonzero(apart_m > SAME_MAST_M))
    refuse([f"{p.where}: {show(p.id)} is listed before, at another position. Keep one of them." for p in elsewhere])
    return np.asarray(site_of_row)


def figures_by_site(masts: PlaceList, site_of_row: Ints, rows: pd.DataFrame) -> pd.DataFrame:
    """The greatest of each figure among a site's rows. Rows with one id must agree on all but the bandwidth."""
    places = masts.records
    stated_first = rows.groupby([site_of_row, np.array([place.id for place in places])]).transform("first")
    differs = (rows.notna() & (rows != stated_first)).drop(columns="bandwidth_mhz", errors="ignore")
    refuse(
        [
            f"{places[row].where}: this mast is listed before, with another {differs.columns[column]}. Keep one value."
            for row, column in np.argwhere(differs)
        ]
    )
    return rows.groupby(site_of_row).max()


def listed_sites(masts: PlaceList, site_of_row: Ints, **defaults: float) -> list[Site]:
    """A site for each mast, with the position and first id of its rows, and the widest of their bandwidths."""
    rows = pd.DataFrame({figure.key: read_quantity(masts.table, figure).values for figure in _FIGURES})
    places = masts.records
    broken = rows.index[rows.pads % 1 > 0]
    refuse([f"{places[row].where}: pads is {show(rows.pads[row])}. Give a whole number." for row in broken])
    figures = figures_by_site(masts, site_of_row, rows)
    of_site: list[list[PlaceRecord]] = [[] for _ in range(len(figures))]
    for place, site in zip(places, site_of_row.tolist(), strict=True):
        of_site[site].append(place)
    sites = []
    for own, row in zip(of_site, figures.to_dict("records"), strict=True):
        name, *others = dict.fromkeys(place.id for place in own if place.id) or [""]
        stated: dict[str, Any] = defaults | {key: value for key, value in row.items() if not math.isnan(value)}
        sites.append(Site(name, own[0].latitude, own[0].longitude, False, other_ids=tuple(others), **stated))
    return sites


def numbered_apart(names: Sequence[str]) -> list[str]:
    """The names, of which one that comes again gains ` (2)`."""
    taken, seen, distinct = set(names), Counter[str](), []
    for name in names:
        seen[name] += 1
        while seen[name] > 1 and f"{name} ({seen[name]})" in taken:
            seen[name] += 1
        distinct.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return distinct


def match_sites(masts: PlaceList, site_of_row: Ints, drive: Drive) -> list[Site]:
    """The list's sites, each tied to the logged mast with its id, then estimates for the masts that it lacks."""
    path, sites = masts.table.path, listed_sites(masts, site_of_row)
    places = [masts.records[row] for row in np.unique(site_of_row, return_index=True)[1]]
    estimates = estimate_sites(drive)
    logged = _pair(path, places, estimates, drive)
    refuse(
        position_problems([places[i] for i in logged], drive.origin, positions_m(list(logged.values()), drive.origin))
    )

    paired = {estimate.mast for estimate in logged.values()}
    if unlisted := [estimate for estimate in estimates if estimate.mast not in paired]:
        warn(
            f"{path}: does not list {counted(len(unlisted), 'mast')} of the logs, whose positions are therefore "
            f"estimates: {listed(site.id for site in unlisted)}."
        )
    for i, estimate in logged.items():
        sites[i] = replace(sites[i], mast=estimate.mast, samples=estimate.samples, pixels=estimate.pixels)
    return sites + unlisted


def _pair(path: Path, places: Sequence[PlaceRecord], estimates: Sequence[Site], drive: Drive) -> dict[int, Site]:
    """By index into `places`, the estimate of the mast that has its id."""
    found = np.array(match([place.id for place in places], drive.masts.key.tolist(), drive.masts.name.tolist()))
    places_m = positions_m(places, drive.origin)
    if (found < 0).all():
        if np.hypot(*places_m.T).min() > FAR_M:
            refuse(position_problems(places, drive.origin, np.zeros(2)))
        raise InputError(
            f"{path}: none of its ids ({listed((place.id for place in places), 4)}) is a mast of the logs "
            f"({listed(drive.masts.name, 4)}), in decimal or in hexadecimal. Give each site the id of its eNodeB."
        )
    apart_m = np.hypot(*(places_m[found] - positions_m(estimates, drive.origin)).T)
    # Where two operators use one id, the nearer mast comes last and so takes the place.
    return {int(found[mast]): estimates[mast] for mast in np.argsort(-apart_m) if found[mast] >= 0}
