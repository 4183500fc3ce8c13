"""Between latitude and longitude, and metres east and north of a scenario's location."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

_EARTH_RADIUS_M = 6371e3
DECIMALS = 7
"""Of a degree: about a centimetre. Positions that agree this far are one position."""


@lru_cache(maxsize=8)
def _projection(origin: tuple[float, float]) -> Any:
    from pyproj import Proj

    return Proj(proj="aeqd", lat_0=origin[0], lon_0=origin[1], ellps="WGS84")


def _project(origin: tuple[float, float], east: ArrayLike, north: ArrayLike, *, inverse: bool) -> tuple[Floats, Floats]:
    shape = np.shape(east)
    # pyproj takes an array of one value for a scalar, of which older releases of NumPy warn.
    if np.size(east) == 1:
        east, north = np.asarray(east).item(), np.asarray(north).item()
    x, y = _projection(origin)(east, north, inverse=inverse)
    return np.reshape(np.asarray(x), shape), np.reshape(np.asarray(y), shape)


def to_metres(origin: tuple[float, float], latitude: ArrayLike, longitude: ArrayLike) -> tuple[Floats, Floats]:
    """East and north of `origin` (latitude, longitude), on an azimuthal equidistant map."""
    return _project(origin, longitude, latitude, inverse=False)


def to_degrees(origin: tuple[float, float], x_m: ArrayLike, y_m: ArrayLike) -> tuple[Floats, Floats]:
    """Latitude and longitude: the inverse of `to_metres`."""
    longitude, latitude = _project(origin, x_m, y_m, inverse=True)
    return latitude, longitude


class Located(Protocol):
    """Anything with a position in degrees."""

    @property
    def latitude(self) -> float:
        """Degrees north."""

    @property
    def longitude(self) -> float:
        """Degrees east."""


def positions_m(places: Sequence[Located], origin: tuple[float, float]) -> Floats:
    """[place, east or north]: metres from `origin`."""
    return np.column_stack(to_metres(origin, [p.latitude for p in places], [p.longitude for p in places]))


def in_space_m(latitude: Floats | float, longitude: Floats | float) -> Floats:
    """[place, axis]: points on a sphere, which unlike a flat map needs no centre to be chosen first."""
    north, east = np.radians(latitude), np.radians(longitude)
    return _EARTH_RADIUS_M * np.column_stack(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    )


def arc_m(chord_m: Floats) -> Floats:
    """The distance over the ground between two points of `in_space_m` that are `chord_m` apart."""
    return 2 * _EARTH_RADIUS_M * np.arcsin(np.minimum(chord_m / (2 * _EARTH_RADIUS_M), 1))


def centre(latitude: Floats, longitude: Floats) -> tuple[float, float]:
    """The median position, to about 10 m. It holds across the antimeridian, and outliers do not move it."""
    turn = np.radians(longitude)
    meridian = np.degrees(np.arctan2(np.sin(turn).mean(), np.cos(turn).mean()))
    east = np.median(_wrap(longitude - meridian))
    return round(float(np.median(latitude)), 4), round(float(_wrap(meridian + east)), 4)


def _wrap(longitude: Floats) -> Floats:
    return (longitude + 180) % 360 - 180
