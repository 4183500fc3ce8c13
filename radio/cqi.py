"""From channel quality reports to a link's spectral efficiency and baseline bandwidth."""

import numpy as np
from numpy.typing import ArrayLike

from radio.network import Floats, Ints

LOWEST_CQI, HIGHEST_CQI = 1, 15

# fmt: off
CQI_TABLES = {
    "64qam": (
        0.1523, 0.2344, 0.3770, 0.6016, 0.8770, 1.1758, 1.4766, 1.9141,
        2.4063, 2.7305, 3.3223, 3.9023, 4.5234, 5.1152, 5.5547,
    ),
    "256qam": (
        0.1523, 0.3770, 0.8770, 1.4766, 1.9141, 2.4063, 2.7305, 3.3223,
        3.9023, 4.5234, 5.1152, 5.5547, 6.2266, 6.9141, 7.4063,
    ),
}
"""Bit/s/Hz for CQI 1 to 15, from 3GPP TS 36.213 Tables 7.2.3-1 and 7.2.3-2, which 5G's TS 38.214 repeats."""
# fmt: on


def spectral_efficiency(cqi: ArrayLike, table: str = "64qam") -> Floats:
    """Bit/s/Hz at a mean CQI, linear between the table's rows, and NaN outside 1 to 15."""
    steps = np.arange(LOWEST_CQI, HIGHEST_CQI + 1)
    return np.asarray(np.interp(np.asarray(cqi, dtype=float), steps, CQI_TABLES[table], left=np.nan, right=np.nan))


def baseline_mhz(area: Ints, site: Ints, area_km2: float | Floats, cell_mhz: Floats, territory_km2: Floats) -> Floats:
    """Each link's bandwidth by Eq. 15: cell bandwidth × area size ÷ (masts serving the area × territory).

    `area` and `site` have an index for each link, `area_km2` one value or one for each link, and `cell_mhz` and
    `territory_km2` a value for each site. Where a cell's links would take more than it has, they are scaled down.
    """
    share = area_km2 / (np.bincount(area)[area] * territory_km2[site])
    return cell_mhz[site] * share / np.maximum(1.0, np.bincount(site, share)[site])
