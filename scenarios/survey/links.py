"""What each mast gives each area, from the samples inside it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from radio.cqi import HIGHEST_CQI, LOWEST_CQI, baseline_mhz, spectral_efficiency
from scenarios.geo import Floats
from scenarios.survey.drive import Drive
from scenarios.survey.settings import AREA_KM2, AREA_RADIUS_M
from scenarios.survey.sites import Site


@dataclass(frozen=True)
class Link:
    """The service that one mast gives one area."""

    area: int
    mast: int
    samples: int
    """Distinct positions."""
    rows: int
    mean_cqi: float
    spectral_efficiency: float
    bandwidth_mhz: float


def measure_links(drive: Drive, sites: Sequence[Site], areas_m: Floats, cqi_table: str) -> list[Link]:
    """A link for each mast with a sample in an area, in the order of the areas."""
    tree = KDTree(drive.xy_m, balanced_tree=False)
    mast, cqi, rows = (drive.samples[column].to_numpy() for column in ("mast", "cqi", "rows"))
    measured: list[tuple[int, int, int, int, float]] = []
    for area, centre_m in enumerate(areas_m):
        inside = np.array(tree.query_ball_point(centre_m, AREA_RADIUS_M), dtype=np.int64)
        logged, which, samples = np.unique(mast[inside], return_inverse=True, return_counts=True)
        # Rounding must not carry a mean past the table's ends.
        means = np.clip(np.bincount(which, cqi[inside]) / samples, LOWEST_CQI, HIGHEST_CQI)
        for each in zip(logged.tolist(), samples.tolist(), np.bincount(which, rows[inside]), means, strict=True):
            measured.append((area, each[0], each[1], int(each[2]), float(each[3])))
    if not measured:
        return []
    by_mast = sorted((site for site in sites if site.mast is not None), key=lambda site: site.mast or 0)
    areas, masts, _, _, mean_cqi = map(np.array, zip(*measured, strict=True))
    cell_mhz, territory_km2 = np.array([(site.bandwidth_mhz, site.served_km2) for site in by_mast]).T
    figures = zip(
        spectral_efficiency(mean_cqi, cqi_table),
        baseline_mhz(areas, masts, AREA_KM2, cell_mhz, territory_km2),
        strict=True,
    )
    return [
        Link(*link, float(efficiency), float(mhz)) for link, (efficiency, mhz) in zip(measured, figures, strict=True)
    ]
