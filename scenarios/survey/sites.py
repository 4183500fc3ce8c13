"""The scenario's sites: the user's real masts, and estimates for the rest."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from scenarios.errors import InputError, warn
from scenarios.geo import positions_m, to_degrees, to_metres
from scenarios.readers.drive_logs.mast_ids import logged_position, match
from scenarios.readers.places.columns import MAST
from scenarios.readers.places.read import PlaceRecord, read_places, refuse
from scenarios.schema import spec as schema
from scenarios.survey.drive import Drive
from scenarios.survey.position_checks import FAR_M, position_problems
from scenarios.survey.settings import PIXEL_KM2
from scenarios.wording import counted, listed

# Beside an `id`, a column called `site` or `mast` is likelier to hold a name for people.
ID_NAMES = ("node", "enb", "enodeb", *(name for name in MAST if name.endswith(("id", "hex"))), "id", *MAST, "name")
FIGURES = {
    "bandwidth_mhz": ("bandwidth mhz", "bandwidth", "bw mhz", "bw"),
    "pv_kwp": ("pv kwp", "panels kwp", "panel kwp", "solar kwp", "kwp", "panels", "pv"),
    "territory_km2": ("territory km2", "territory"),
    "pads": ("pads",),
}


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
    bandwidth_mhz: float = schema.Site.model_fields["bandwidth_mhz"].default
    pv_kwp: float = schema.Site.model_fields["pv_kwp"].default
    pads: float | None = None
    territory_km2: float | None = None
    """As the user states it."""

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


def read_sites(path: Path, drive: Drive) -> list[Site]:
    """The file's sites, then estimates for the logs' masts that it does not list."""
    places = read_places(path, ID_NAMES, FIGURES)
    if not any(place.id for place in places):
        raise InputError(
            f"{path}: gives no ids. Add a column or property `id`, with each mast's id as the logs have it."
        )
    refuse([f"{place.where}: has no id. Give the mast's id as the logs have it." for place in places if not place.id])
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
    return [_real(place, logged.get(i)) for i, place in enumerate(places)] + unlisted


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


def _real(place: PlaceRecord, estimate: Site | None) -> Site:
    site = Site(place.id, place.latitude, place.longitude, estimated=False)
    if estimate:
        site = replace(site, mast=estimate.mast, samples=estimate.samples, pixels=estimate.pixels)
    return replace(site, **place.figures)  # type: ignore[arg-type]
