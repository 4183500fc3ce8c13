"""Read ground heights from a GeoTIFF, in whatever projection it has."""

import re
import warnings
from dataclasses import dataclass
from math import ceil, sqrt
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError
from scipy.ndimage import map_coordinates

from scenarios.errors import InputError, show, warn
from scenarios.geo import Floats

MOST_CELLS = 25_000_000
"""A finer raster is thinned out to this many cells over the town, which take 100 MB."""
GROUND_M = (-500.0, 9000.0)
"""A value outside this marks a hole, such as a -9999 that the file does not declare."""

_METRES_PER_UNIT = {r"m|met(er|re)s?": 1.0, r".*(ft|foot|feet).*": 0.3048, "dm": 0.1, r"cm|centimet\w+": 0.01}


@dataclass(frozen=True)
class Terrain:
    """The part of a raster that a town needs. Places on it are (row, column) in cells, with cell centres whole."""

    path: Path
    heights_m: np.ndarray
    """NaN in holes."""
    to_raster: Transformer
    to_cell: Floats
    """The 3 × 3 affine matrix from the raster's coordinates to column and row."""
    meridian: float | None
    """The middle longitude, of a raster in degrees, which may run past 180."""

    def cells(self, latitude: Floats, longitude: Floats) -> Floats:
        """[place, row or column]."""
        x, y = map(np.array, self.to_raster.transform(list(longitude), list(latitude)))
        if self.meridian is not None:
            x = (x - self.meridian + 180) % 360 - 180 + self.meridian
        with np.errstate(invalid="ignore"):  # A projection gives infinity for what it cannot show.
            column, row, _ = self.to_cell @ [x, y, np.ones_like(x)]
        return np.nan_to_num(np.column_stack([row, column]) - 0.5, nan=-1e9, posinf=-1e9, neginf=-1e9)

    def covers(self, cells: Floats) -> np.ndarray:
        """Which places lie on the raster. The last axis of `cells` is row and column."""
        rows, columns = self.heights_m.shape
        row, column = cells[..., 0], cells[..., 1]
        return (row >= -0.5) & (row <= rows - 0.5) & (column >= -0.5) & (column <= columns - 0.5)

    def ground_m(self, cells: Floats) -> Floats:
        """Heights by bilinear interpolation, or the cell's own beside a hole. NaN in a hole or off the raster."""
        flat = cells.reshape(-1, 2)
        ground_m = map_coordinates(self.heights_m, flat.T, np.float64, order=1, mode="nearest")
        if (beside := np.isnan(ground_m)).any():
            ground_m[beside] = map_coordinates(self.heights_m, flat[beside].T, order=0, mode="nearest")
        return np.where(self.covers(cells), ground_m.reshape(cells.shape[:-1]), np.nan)


def read_terrain(path: Path, latitude: Floats, longitude: Floats) -> Terrain:
    """The first band of a GeoTIFF, over the rectangle that holds these positions."""
    try:
        import rasterio
        from rasterio.errors import NotGeoreferencedWarning, RasterioError
    except ImportError:
        raise InputError("--terrain needs rasterio. Install it with: pip install 'hovercell[terrain]'") from None
    # GDAL would take some names for addresses, and other formats may point to further files.
    if not path.is_file():
        raise InputError(f"{path}: {'is a folder' if path.is_dir() else 'no such file'}. Give --terrain a GeoTIFF.")
    try:
        with warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning):
            opened = rasterio.open(path.resolve(), driver="GTiff")
        with rasterio.Env(GDAL_CACHEMAX=64), opened as raster:
            return _read_window(path, raster, latitude, longitude)
    except RasterioError:
        raise InputError(
            f"{path}: cannot be read as a GeoTIFF. Download it again, or convert it with gdal_translate or a GIS."
        ) from None


def _read_window(path: Path, raster: Any, latitude: Floats, longitude: Floats) -> Terrain:
    from rasterio.windows import Window

    if (raster.count >= 3 and raster.dtypes[0] == "uint8") or "complex" in raster.dtypes[0]:
        raise InputError(f"{path}: is a picture, and holds no heights. Give an elevation model, such as SRTM's.")
    try:
        if not raster.crs or raster.transform.is_identity or raster.transform.is_degenerate:
            raise ProjError("no projection")
        crs = CRS.from_wkt(raster.crs.to_wkt())
        to_raster = Transformer.from_crs("OGC:CRS84", crs.to_2d(), always_xy=True)
    except ProjError:
        raise InputError(f"{path}: does not say where it lies. Export it with its projection (CRS).") from None
    meridian = (raster.bounds.left + raster.bounds.right) / 2 if crs.is_geographic else None
    to_cell = np.linalg.inv(np.reshape(raster.transform, (3, 3)))
    cells = Terrain(path, np.empty((0, 0)), to_raster, to_cell, meridian).cells(latitude, longitude)
    top, left = np.clip(np.floor(cells.min(axis=0)) - 1, 0, np.array(raster.shape) - 1).astype(int).tolist()
    bottom, right = np.clip(np.ceil(cells.max(axis=0)) + 2, (top + 1, left + 1), raster.shape).astype(int).tolist()
    window = Window(left, top, right - left, bottom - top)
    step = ceil(sqrt(window.width * window.height / MOST_CELLS))
    shape = ceil(window.height / step), ceil(window.width / step)
    heights_m = raster.read(1, window=window, out_shape=shape, out_dtype="float32")
    heights_m[raster.read_masks(1, window=window, out_shape=shape) == 0] = np.nan
    with np.errstate(over="ignore"):
        heights_m *= raster.scales[0]
        heights_m += raster.offsets[0]
        heights_m *= _metres_per_unit(path, raster.units[0], crs)
    heights_m[~((heights_m >= GROUND_M[0]) & (heights_m <= GROUND_M[1]))] = np.nan
    to_window = np.array([[1, 0, -left], [0, 1, -top], [0, 0, 1]]) @ to_cell
    thinning = np.diag([shape[1] / window.width, shape[0] / window.height, 1])
    return Terrain(path, heights_m, to_raster, thinning @ to_window, meridian)


def _metres_per_unit(path: Path, unit: str | None, crs: CRS) -> float:
    """The heights' unit is the band's, or else that of the projection's vertical axis, or else the metre."""
    if unit:
        for pattern, metres in _METRES_PER_UNIT.items():
            if re.fullmatch(pattern, unit.strip().casefold()):
                return metres
        raise InputError(f"{path}: its values are in {show(unit)}. Give an elevation model in metres or feet.")
    if vertical := [axis for axis in crs.axis_info if axis.direction == "up"]:
        return float(vertical[0].unit_conversion_factor)
    if "foot" in crs.axis_info[0].unit_name:
        warn(
            f"{path}: is mapped in feet, but states no unit for its heights, which are read as metres. "
            "If they are feet, say so: gdal_edit -units ft"
        )
    return 1.0
