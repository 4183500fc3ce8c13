"""Join logs into one set of samples on a flat map."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pandas.api.types import union_categoricals

from scenarios.errors import InputError, warn
from scenarios.geo import centre, to_metres
from scenarios.readers.drive_logs.operators import label_operators, of_operator, warn_of_several
from scenarios.readers.drive_logs.read import Log, RowStatus, read_log
from scenarios.survey.outliers import find_gps_outliers
from scenarios.survey.settings import PIXEL_M, Settings
from scenarios.wording import counted

MOST_ROWS = 10_000_000
MOST_MASTS = 100_000
_PLACED = (RowStatus.USED, RowStatus.OLDER_NETWORK, RowStatus.NO_CQI, RowStatus.CQI_OUT_OF_RANGE)
"""Rows with a position and a mast, which mark territory even without a CQI."""


@dataclass(frozen=True)
class Drive:
    """The samples of all logs together."""

    logs: tuple[Path, ...]
    origin: tuple[float, float]
    """Latitude and longitude of the scenario's `location`."""
    samples: pd.DataFrame
    """A row for each mast and position: `mast`, `x_m`, `y_m`, the mean `cqi` and `rsrp_dbm`, and its log `rows`."""
    masts: pd.DataFrame
    """`key`, `name`, `label` (the name, made unique) and `pixels`, for each mast that `samples` points to."""
    statuses: Counter[RowStatus]
    mean_cqi: float
    """Over the rows used, before those at one position are merged."""
    days: Counter[date]

    @property
    def xy_m(self) -> np.ndarray:
        """[sample, east or north]: metres from `origin`."""
        return self.samples[["x_m", "y_m"]].to_numpy()


def read_drive(paths: Sequence[Path], settings: Settings) -> Drive:
    """Read the logs, drop unusable rows and GPS outliers, and merge the rows of one mast at one position."""
    logs = _read_logs(paths, settings)
    source = str(logs[0].path) + (f" and {counted(len(logs) - 1, 'more log')}" if len(logs) > 1 else "")
    rows, names = _join(logs)
    rows["operator"] = label_operators(rows)
    if settings.operator is not None:
        rows.loc[~of_operator(rows, settings.operator, source), "status"] = RowStatus.OTHER_OPERATOR
        if not (rows.status == RowStatus.USED).any():
            raise InputError(f"{source}: no row of that --operator has a position, a mast and a CQI. Choose another.")
    warn_of_several(rows.operator[rows.status == RowStatus.USED], source)

    placed = rows[rows.status.isin(_PLACED) & (rows.mast >= 0)]
    placed["mast"], masts = _identify_masts(placed, names)
    outlier = find_gps_outliers(placed, source)
    rows.loc[placed.index[outlier], "status"] = RowStatus.GPS_OUTLIER
    placed = placed[~outlier]
    used = placed[placed.status == RowStatus.USED]
    if used.empty:
        raise InputError(f"{source}: every row with a CQI lies far from the rest of the drive. Check the positions.")
    if outlier.mean() > 0.05:
        warn(
            f"{source}: {outlier.mean():.0%} of the positions lie far from the other samples of their mast, and are "
            "dropped. Check the GPS, and that the mast's column (--mast-column) has an id of its own for each mast."
        )

    placed["cqi"] = placed.cqi.where(placed.status == RowStatus.USED)
    positions = placed.groupby(["mast", "latitude", "longitude"], as_index=False).agg(
        cqi=("cqi", "mean"), rsrp_dbm=("rsrp_dbm", "mean"), rows=("cqi", "count")
    )
    latitude, longitude, measured = positions.pop("latitude"), positions.pop("longitude"), positions.rows > 0
    origin = centre(latitude[measured].to_numpy(), longitude[measured].to_numpy())
    positions["x_m"], positions["y_m"] = to_metres(origin, latitude, longitude)
    masts["pixels"] = _count_pixels(positions)
    samples = positions[measured].reset_index(drop=True)
    samples["mast"], logged = pd.factorize(samples.mast, sort=True)
    return Drive(
        logs=tuple(log.path for log in logs),
        origin=origin,
        samples=samples,
        masts=masts.loc[logged].reset_index(drop=True),
        statuses=Counter({RowStatus(status): int(count) for status, count in rows.status.value_counts().items()}),
        mean_cqi=float(used.cqi.mean()),
        days=sum((log.days for log in logs), Counter()),
    )


def _read_logs(paths: Sequence[Path], settings: Settings) -> list[Log]:
    logs: dict[Path, Log] = {}
    rows = 0
    for path in paths:
        if path.resolve() in logs:
            warn(f"{path}: is given twice, and read once.")
            continue
        log = logs[path.resolve()] = read_log(path, settings.columns, None if settings.day else settings.timezone)
        if (rows := rows + len(log.rows)) > MOST_ROWS:
            raise InputError(f"{path}: takes the logs past the limit of {MOST_ROWS:,} rows. Give fewer.")
    faults = [f"{log.path}: {log.fault}" for log in logs.values() if log.fault]
    if len(faults) == len(logs):
        raise InputError("\n".join(faults))
    for fault in faults:
        warn(fault)
    # Arrow would otherwise keep the room that the files took.
    pa.default_memory_pool().release_unused()
    return list(logs.values())


def _join(logs: Sequence[Log]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """All rows, with `mast` pointing into a table that has one `name` for each `key`."""
    operators = ["operator_name", "operator_code"]
    rows = pd.concat([log.rows.drop(columns=operators) for log in logs], ignore_index=True)
    for column in operators:
        rows[column] = union_categoricals([log.rows[column] for log in logs])
    known: dict[str, tuple[int, str]] = {}
    parts = []
    for log in logs:
        indices = [known.setdefault(key, (len(known), name))[0] for key, name in log.masts]
        if len(known) > MOST_MASTS:
            raise InputError(
                f"{log.path}: takes the masts past the limit of {MOST_MASTS:,}. "
                "Check which column holds them (--mast-column)."
            )
        parts.append(np.array([*indices, -1])[log.rows.mast])
    rows["mast"] = np.concatenate(parts)
    return rows, pd.DataFrame({"key": list(known), "name": [name for _, name in known.values()]})


def _identify_masts(rows: pd.DataFrame, names: pd.DataFrame) -> tuple[np.ndarray, pd.DataFrame]:
    """Number the masts. An id is unique only within its operator's network."""
    # A row that names no operator goes with another row of its mast that does.
    operator = rows.operator.where(rows.operator != "")
    operator = operator.fillna(operator.groupby(rows.mast).transform("first"))
    groups = rows.groupby([rows.mast, operator], observed=True, dropna=False)
    found = groups.size().index.to_frame(index=False)
    masts = names.loc[found.mast].reset_index(drop=True)
    shared = found.mast.duplicated(keep=False)
    masts["label"] = masts.name.mask(shared, found.operator.astype(str) + " " + masts.name)
    return groups.ngroup().to_numpy(), masts


def _count_pixels(positions: pd.DataFrame) -> pd.Series:
    """By mast, the pixels in which it was logged."""
    pixels = pd.DataFrame({"mast": positions.mast, "column": positions.x_m // PIXEL_M, "row": positions.y_m // PIXEL_M})
    return pixels.drop_duplicates().mast.value_counts()
