"""What each mast gives each area, from the samples inside it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from radio.cqi import HIGHEST_CQI, LOWEST_CQI, baseline_mhz, spectral_efficiency
from scenarios.geo import positions_m
from scenarios.survey.areas import Area
from scenarios.survey.drive import Drive
from scenarios.survey.sites import Site


class Measurement(NamedTuple):
    """What the logs hold of one mast in one area."""

    samples: int
    """Distinct positions."""
    rows: int
    mean_cqi: float


@dataclass(frozen=True)
class Link:
    """The service that one site gives one area. Both are indices."""

    area: int
    site: int
    spectral_efficiency: float
    bandwidth_mhz: float
    measurement: Measurement | None = None
    """None for an estimate."""


def measure_links(drive: Drive, sites: Sequence[Site], areas: Sequence[Area], cqi_table: str) -> list[Link]:
    """A link for each mast with a sample in an area, in the order of the areas."""
    tree = KDTree(drive.xy_m, balanced_tree=False)
    mast, cqi, rows = (drive.samples[column].to_numpy() for column in ("mast", "cqi", "rows"))
    site_of_mast = {site.mast: index for index, site in enumerate(sites)}
    measured: dict[tuple[int, int], Measurement] = {}
    for index, centre_m in enumerate(positions_m(areas, drive.origin)):
        inside = np.array(tree.query_ball_point(centre_m, areas[index].radius_m), dtype=np.int64)
        logged, which, samples = np.unique(mast[inside], return_inverse=True, return_counts=True)
        # Rounding must not carry a mean past the table's ends.
        means = np.clip(np.bincount(which, cqi[inside]) / samples, LOWEST_CQI, HIGHEST_CQI)
        for each in zip(logged.tolist(), samples.tolist(), np.bincount(which, rows[inside]), means, strict=True):
            measured[index, site_of_mast[each[0]]] = Measurement(each[1], int(each[2]), float(each[3]))
    if not measured:
        return []
    area, site = np.array(list(measured)).T
    area_km2 = np.pi * (np.array([each.radius_m for each in areas])[area] / 1000) ** 2
    cell_mhz, territory_km2 = np.array([(each.bandwidth_mhz, each.served_km2) for each in sites]).T
    efficiency = spectral_efficiency([each.mean_cqi for each in measured.values()], cqi_table).tolist()
    mhz = baseline_mhz(area, site, area_km2, cell_mhz, territory_km2).tolist()
    return [Link(*ends, efficiency[i], mhz[i], measurement) for i, (ends, measurement) in enumerate(measured.items())]
