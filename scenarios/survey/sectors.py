"""The sectors of a town's masts: as listed, with defaults for what the list leaves out."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from radio.antenna import HORIZONTAL_BEAMWIDTH_DEG, VERTICAL_BEAMWIDTH_DEG
from radio.network import Ints
from radio.path_loss import MAST_HEIGHTS_M
from scenarios.errors import InputError, show, warn
from scenarios.readers.places.masts import read_transmitters
from scenarios.readers.places.read import PlaceList
from scenarios.survey.settings import CELL_MHZ
from scenarios.survey.zones import uses_feet
from scenarios.wording import counted, listed

DEFAULTS = {"height_m": 35.0, "eirp_dbm": 61.0, "frequency_mhz": 800.0, "bandwidth_mhz": CELL_MHZ, "tilt_deg": 0.0}
DEFAULTS |= {"beamwidth_deg": HORIZONTAL_BEAMWIDTH_DEG, "vertical_beamwidth_deg": VERTICAL_BEAMWIDTH_DEG}
FREQUENCIES_MHZ = (500.0, 6000.0)
"""TR 38.901 starts at the first, and P.1812 ends at the second."""

_ASSUMED = {
    "height_m": "antennas {:g} m high",
    "eirp_dbm": "{:g} dBm EIRP",
    "frequency_mhz": "one channel at {:g} MHz",
    "bandwidth_mhz": "{:g} MHz of bandwidth",
    "azimuth_deg": "no sectors",
}
_COLUMNS = [*DEFAULTS, "azimuth_deg", "ground_m"]


@dataclass(frozen=True)
class Sectors:
    """A row a sector, with its `site`, and NaN for each figure that is not listed."""

    listed: pd.DataFrame
    columns: dict[str, list[str]]
    """The list's own columns from which each figure came."""

    def complete(self, offset_db: float = 0.0) -> pd.DataFrame:
        """Those that transmit, with the defaults filled in and `offset_db` added to their power."""
        sectors = self.listed.fillna(DEFAULTS)
        return sectors.assign(eirp_dbm=sectors.eirp_dbm + offset_db)[sectors.bandwidth_mhz > 0]

    def with_unlisted(self, sites: list[int]) -> "Sectors":
        """These, and one default sector for each of `sites`."""
        unlisted = pd.DataFrame({"site": np.array(sites, dtype=np.int64), **dict.fromkeys(_COLUMNS, np.nan)})
        return Sectors(pd.concat([self.listed, unlisted], ignore_index=True), self.columns)

    def provenance(self) -> Iterator[str]:
        """Sentences that say what was read, and what was assumed."""
        if read := [f"{key} from {listed(columns)}" for key, columns in self.columns.items() if columns]:
            yield f"Read {'; '.join(read)}."
        assumed, rows = [], self.listed[self.listed.bandwidth_mhz != 0]
        for key, words in _ASSUMED.items():
            if lacking := int(rows[key].isna().sum()):
                some = f" ({lacking:,} of {len(rows):,} rows)" if lacking < len(rows) else ""
                assumed.append(words.format(DEFAULTS.get(key)) + some)
        if assumed:
            yield f"ASSUMED, for want of the masts' own figures: {', '.join(assumed)}."


NO_SECTORS = Sectors(pd.DataFrame(columns=_COLUMNS, dtype=float).assign(site=np.empty(0, np.int64)), {})


def read_sectors(masts: PlaceList, site_of_row: Ints, timezone: str) -> Sectors:
    """The list's transmitters, but for those on frequencies that the models do not cover."""
    transmitters = read_transmitters(masts)
    rows, (low, high) = transmitters.rows, FREQUENCIES_MHZ
    outside = (rows.frequency_mhz < low) | (rows.frequency_mhz > high)
    if outside.any():
        first = rows[outside].iloc[0]
        record = masts.records[int(first.row)]
        fault = (
            f"{record.where}: the frequency of {show(record.id) if record.id else 'this mast'}, "
            f"{show(first.frequency_mhz)} MHz, is outside the {low:g} to {high:g} MHz that the models cover"
        )
        if outside.all():
            raise InputError(f"{fault}, as is every other near the places. Check the unit, or list the mobile masts.")
        warn(f"{fault}. Such rows ({outside.sum():,}) give no service. Check the unit, if they are mobile cells.")
    rows = rows[~outside]
    for column in transmitters.bare_heights if uses_feet(timezone) else ():
        warn(
            f"{masts.table.path}: {show(column)} states no unit, and is read in m, though feet are usual in "
            f"{timezone}. Say which, as in {show(f'{column} (ft)')}."
        )
    if len(tall := rows[rows.height_m > MAST_HEIGHTS_M[1]]):
        warn(
            f"{masts.records[int(tall.row.iloc[0])].where}: a height of {show(tall.height_m.iloc[0])} m is over "
            f"the {MAST_HEIGHTS_M[1]:g} m that the model for flat ground covers ({counted(len(tall), 'row')}). "
            "Heights count from the ground, not the sea. If they are in feet, put (ft) in the header."
        )
    return Sectors(rows.assign(site=site_of_row[rows.row]).drop(columns="row"), transmitters.columns)
