"""Read one drive-test log, and say of each row whether it can be used."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from enum import IntEnum
from pathlib import Path

import numpy as np
import pandas as pd

from radio.cqi import HIGHEST_CQI, LOWEST_CQI
from scenarios.errors import InputError, show, warn
from scenarios.readers.drive_logs.columns import LOG_HEADER, LogColumns, log_columns, missing_columns
from scenarios.readers.drive_logs.dates import logged_days
from scenarios.readers.drive_logs.mast_ids import read_masts
from scenarios.readers.drive_logs.operators import read_operators
from scenarios.readers.places.coordinates import with_pair_split
from scenarios.readers.places.degrees import EAST_WEST, NORTH_SOUTH, on_earth, read_degrees
from scenarios.readers.tables import Table, read_table
from scenarios.wording import counted, listed

RSRP_RANGE_DBM = (-140, -30)
_HIGHEST_3G_CQI = 30
_OLDER_NETWORK = re.compile(r"[23](\.\d+)?G|GSM|GPRS|EDGE|UMTS|W?CDMA|(DC.?)?HS[DU]?PA|EV.?DO|EHRPD|1XRTT|TD.?SCDMA")


class RowStatus(IntEnum):
    """Whether a row is used, or else the first reason for dropping it."""

    USED = 0
    OTHER_OPERATOR = 1
    NO_POSITION = 2
    NO_MAST = 3
    OLDER_NETWORK = 4
    NO_CQI = 5
    CQI_OUT_OF_RANGE = 6
    GPS_OUTLIER = 7


@dataclass(frozen=True)
class Log:
    """The rows of one log, with its masts and dates."""

    path: Path
    rows: pd.DataFrame
    """`status`, `latitude`, `longitude`, `mast`, `cqi`, `rsrp_dbm`, `operator_name` and `operator_code`."""
    masts: list[tuple[str, str]]
    """The key and the name of each mast that `rows` points to."""
    days: Counter[date]
    fault: str | None
    """Why no row can be used, if so."""


def read_log(path: Path, named: Mapping[str, str], timezone: str | None) -> Log:
    """Read a log. `named` has the user's choice of columns by role. Without a `timezone`, dates are not read."""
    table = with_pair_split(read_table(path, expect=(*named.values(), *LOG_HEADER)))
    columns = log_columns(table, named)
    if not len(table):
        raise InputError(f"{path}: has a header but no rows. Give a log that holds measurements.")
    older = _on_older_network(table, columns.technology)
    if not columns.cqi and not older.all():
        raise missing_columns(table, ["cqi"])
    latitude = read_degrees(table, columns.latitude, NORTH_SOUTH)
    longitude = read_degrees(table, columns.longitude, EAST_WEST)
    mast, masts = (np.full(len(table), -1), []) if older.all() else read_masts(table, columns)
    absent = np.full(len(table), np.nan)
    cqi = table.numbers(columns.cqi) if columns.cqi else absent
    rsrp_dbm = table.numbers(columns.rsrp) if columns.rsrp else absent
    in_range = (cqi >= LOWEST_CQI) & (cqi <= HIGHEST_CQI)
    on_3g_scale = (cqi > HIGHEST_CQI) & (cqi <= _HIGHEST_3G_CQI)
    # The network's name lags at a handover, so a 4G CQI beside it is accepted, unless the log shows it to be 3G's.
    accepted = in_range & bool((in_range & ~older).any() and not (on_3g_scale & older).any())
    faults = {
        RowStatus.NO_POSITION: ~on_earth(latitude, longitude),
        RowStatus.NO_MAST: (mast < 0) & ~older.all(),
        RowStatus.OLDER_NETWORK: older & ~accepted,
        RowStatus.NO_CQI: np.isnan(cqi),
        RowStatus.CQI_OUT_OF_RANGE: ~in_range,
    }
    status = np.select(list(faults.values()), list(faults), RowStatus.USED).astype(np.int8)
    used = np.flatnonzero(status == RowStatus.USED)
    if len(used) and np.mean(on_3g_scale & ~older) > 0.05:
        warn(f"{path}: {show(columns.cqi)} often lies from 16 to 30, as 3G's CQI does. Keep only the 4G and 5G rows.")
    if len(conflicting := used[older[used]]):
        warn(
            f"{table.place(int(conflicting[0]))}: is marked as 3G or 2G, yet has a CQI of 1 to 15. Such rows "
            f"({len(conflicting):,}) are used. Take them out if their CQI is not 4G's."
        )
    rows = pd.DataFrame(
        {
            "status": status,
            "latitude": latitude,
            "longitude": longitude,
            "mast": mast,
            "cqi": cqi,
            "rsrp_dbm": np.where((rsrp_dbm >= RSRP_RANGE_DBM[0]) & (rsrp_dbm <= RSRP_RANGE_DBM[1]), rsrp_dbm, np.nan),
            **read_operators(table, columns),
        }
    )
    if not len(used):
        return Log(path, rows, masts, Counter(), _why_unusable(table, columns, rows, older))
    days = logged_days(table, columns.times, used, timezone) if timezone else Counter()
    return Log(path, rows, masts, days, None)


def _on_older_network(table: Table, column: str | None) -> np.ndarray:
    """Which rows are marked as 2G or 3G."""
    if column is None:
        return np.zeros(len(table), dtype=bool)
    codes, names = pd.factorize(table.text(column))
    return np.array([bool(_OLDER_NETWORK.match(name.upper())) for name in names.tolist()])[codes]


def _why_unusable(table: Table, columns: LogColumns, rows: pd.DataFrame, older: np.ndarray) -> str:
    """The check at which the last rows fell, with the values that it found."""
    last = RowStatus(rows.status.max())
    reached = (rows.status == last).to_numpy()

    def values(column: str | None, where: np.ndarray = reached) -> str:
        return f"{show(column)} holds {listed(table.text(column or '')[where].value_counts().index, 3)}"

    if older.all() or last == RowStatus.OLDER_NETWORK or (last > RowStatus.OLDER_NETWORK and older.mean() > 0.5):
        return (
            f"{older.sum():,} of its {counted(len(rows), 'row')} were logged on 3G or 2G "
            f"({values(columns.technology, older)}), so it has no 4G or 5G CQI. Drive again with the phone on 4G."
        )
    if last == RowStatus.NO_POSITION:
        way_out = "Log with the GPS on, or name columns in degrees with --latitude-column and --longitude-column."
        if on_earth(rows.longitude.to_numpy(), rows.latitude.to_numpy()).any():
            way_out = "They look swapped. Name them with --latitude-column and --longitude-column."
        return f"no row has a position: {values(columns.latitude)}, and {values(columns.longitude)}. {way_out}"
    if last == RowStatus.NO_MAST:
        return f"no row with a position has a mast: {values(columns.mast)}. Name another column with --mast-column."
    return (
        f"no row with a position and a mast has a CQI of 1 to 15: {values(columns.cqi)}. Only 4G and 5G have one, "
        "not 3G, and some phones do not report it. Log with another phone, or name another column with --cqi-column."
    )
