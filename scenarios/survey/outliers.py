"""Find the GPS outliers of a drive: the positions at which the phone cannot have been."""

import numpy as np
import pandas as pd

from scenarios.errors import InputError
from scenarios.geo import Floats, centre, in_space_m

MOST_FROM_CENTRE_M = 500e3
"""The flat map's distances are right to 0.1% this far out."""
MOST_FROM_MAST_M = 35e3


def find_gps_outliers(rows: pd.DataFrame, source: str) -> np.ndarray:
    """Which rows lie too far from the town or their mast. `rows` are in logged order, with a position and a `mast`."""
    # A frozen GPS repeats one fix, which gets one vote.
    fresh = (rows[["latitude", "longitude", "mast"]].diff() != 0).any(axis=1).to_numpy()
    latitude, longitude, mast = (rows[column].to_numpy()[fresh] for column in ("latitude", "longitude", "mast"))
    points_m = in_space_m(latitude, longitude)
    elsewhere = np.linalg.norm(points_m - in_space_m(*centre(latitude, longitude)), axis=1) > MOST_FROM_CENTRE_M
    outlier = elsewhere | _far_from_mast(points_m, mast)
    own_masts = elsewhere & ~np.isin(mast, mast[~elsewhere])
    if own_masts.mean() > 0.1 or outlier.all():
        far = int(np.argmax(own_masts | outlier.all()))
        raise InputError(
            f"{source}: the positions lie too far apart for one town, such as latitude {latitude[far]:g}, longitude "
            f"{longitude[far]:g}. The limit is {MOST_FROM_CENTRE_M / 1000:g} km from their middle, and "
            f"{MOST_FROM_MAST_M / 1000:g} km from the middle of a mast's samples. Survey one town at a time."
        )
    return outlier[np.cumsum(fresh) - 1]


def _far_from_mast(points_m: Floats, mast: np.ndarray) -> np.ndarray:
    middle_m = pd.DataFrame(points_m).groupby(mast).transform("median").to_numpy()
    # Of two samples far apart, there is no telling which is wrong.
    return (np.linalg.norm(points_m - middle_m, axis=1) > MOST_FROM_MAST_M) & (np.bincount(mast)[mast] > 2)
