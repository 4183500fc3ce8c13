"""Links over a terrain raster."""

import sys
from pathlib import Path

import numpy as np
import pytest
import rasterio
from pyproj import Transformer
from rasterio.transform import from_bounds

from scenarios.errors import InputError
from scenarios.geo import to_metres
from scenarios.readers import terrain
from tests.survey.towns import CENTRE, degrees, efficiencies, from_lists

# rasterio itself still multiplies transforms with *.
pytestmark = pytest.mark.filterwarnings("ignore:Use `@` matmul:PendingDeprecationWarning")

MAST, PLACES = {"A": (0, 0)}, {"behind": (2000, 0), "open": (-2000, 0)}
CELLS = 200


def ridge(x_m, y_m):
    return 100 + 90 * np.exp(-(((x_m - 1000) / 250) ** 2))


def raster(ground=ridge, crs="EPSG:4326", dtype="float32", shift=0, nodata=None, **band):
    """8 km square about the centre."""
    to_raster = Transformer.from_crs(4326, crs, always_xy=True)
    (south, west), (north, east) = degrees(-4000, -4000), degrees(4000, 4000)
    bounds = to_raster.transform_bounds(west, south, east, north)
    x, y = from_bounds(*bounds, CELLS, CELLS) * np.meshgrid(np.arange(CELLS) + 0.5, np.arange(CELLS) + 0.5)
    heights = ground(*to_metres(CENTRE, *to_raster.transform(x, y, direction="INVERSE")[::-1]))
    transform = from_bounds(*np.add(bounds, (shift, 0, shift, 0)), CELLS, CELLS)
    with rasterio.open("dem.tif", "w", "GTiff", CELLS, CELLS, 1, crs, transform, dtype, nodata) as file:
        file.write(heights.astype(dtype), 1)
        for name, value in band.items():
            setattr(file, name, [value])
    return Path("dem.tif")


def over(path, masts=MAST, places=PLACES):
    town, warned = from_lists(masts, places, terrain=path, offset_db=-10)
    return efficiencies(town), warned


def loss_db(path, start_m=-3000, length_m=5000):
    town, _ = from_lists({"A": (start_m, 0)}, {"P": (start_m + length_m, 0)}, terrain=path)
    signal_mw = town.estimate.coverage.receive(np.zeros(2), np.zeros((1, 2))).signal_mw
    return 61 - 10 * np.log10(signal_mw.item())


@pytest.mark.parametrize("ground_m", [500, 0, -3])
def test_flat_land_at_any_height_loses_what_p1812_gives(ground_m):
    flat = raster(lambda x, y: 0 * x + ground_m)
    assert (loss_db(flat, length_m=2000), loss_db(flat)) == pytest.approx((123.6, 136.1), abs=0.2)


@pytest.mark.parametrize(("sea_m", "shore_m"), [(0, 1), (-40, 1), (np.nan, 0)])
def test_the_sea_has_no_clutter_whether_it_is_zero_a_depth_or_a_hole(sea_m, shore_m):
    def strait(between_m):
        return loss_db(raster(lambda x, y: np.where((x > -2950) & (x < 1950), between_m, 1)))

    assert strait(1) == pytest.approx(136.1, abs=0.2)
    two_ray_db = 40 * np.log10(5000) - 20 * np.log10((35 + shore_m) * (1.5 + shore_m))
    assert strait(sea_m) == pytest.approx(two_ray_db, abs=0.3)


@pytest.mark.parametrize(
    "form",
    [
        {"crs": "EPSG:2157"},
        {"crs": "EPSG:3857"},
        {"crs": "EPSG:3035"},
        {"shift": 360},
        {"ground": lambda x, y: ridge(x, y) / 0.3048, "units": "ft"},
        {"ground": lambda x, y: ridge(x, y) / 0.3048, "crs": "EPSG:32629+6360"},
        {"ground": lambda x, y: ridge(x, y) * 10, "dtype": "int16", "scales": 0.1},
    ],
)
def test_a_ridge_shadows_a_place_alike_in_any_projection_and_unit(form):
    expected, _ = over(raster())
    assert expected["behind", "A"] < expected["open", "A"] - 2
    assert over(raster(**form)) == (pytest.approx(expected, abs=0.05), "")


def test_a_raster_that_is_too_fine_is_thinned_out(monkeypatch):
    expected, _ = over(raster())
    monkeypatch.setattr(terrain, "MOST_CELLS", CELLS**2 // 3)
    assert over(raster())[0] == pytest.approx(expected, abs=0.15)


def holed(at_m, value=-9999):
    return lambda x, y: np.where(np.hypot(x - at_m, y) < 300, value, ridge(x, y))


@pytest.mark.parametrize(("value", "nodata"), [(0, 0), (-9999, None), (np.nan, None)])
def test_a_place_in_a_hole_is_named(value, nodata):
    with pytest.raises(InputError, match=r'dem\.tif: "behind", .* lies in a hole'):
        over(raster(holed(2000, value), nodata=nodata))


def test_a_place_off_the_raster_is_named():
    with pytest.raises(InputError, match=r'dem\.tif: "farm", .* lies off the raster'):
        over(raster(), places={**PLACES, "farm": (0, 4200)})


def test_a_hole_on_a_path_counts_as_water_and_the_place_is_named():
    expected, _ = over(raster())
    found, warned = over(raster(holed(-1000)))
    assert found == pytest.approx(expected, abs=0.001)
    assert 'holes on the paths to "open", which' in warned


def test_a_mast_off_the_raster_is_named_and_has_the_model_for_flat_ground():
    found, warned = over(raster(), masts={"far": (-6000, 0)})
    assert found == over(None, masts={"far": (-6000, 0)})[0]
    assert '1 mast off the raster, whose signals are therefore estimated for flat ground: "far"' in warned


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
def test_a_file_that_is_no_elevation_model_is_refused_with_its_cause():
    with pytest.raises(InputError, match="no such file"):
        over(Path("gone.tif"))
    Path("cut.tif").write_bytes(raster().read_bytes()[:5000])
    for name in ("cut.tif", "masts.csv"):
        with pytest.raises(InputError, match="cannot be read as a GeoTIFF"):
            over(Path(name))
    for bands, cause in ((3, "is a picture"), (1, "does not say where it lies")):
        with rasterio.open("bare.tif", "w", "GTiff", 2, 2, bands, dtype="uint8") as file:
            file.write(np.ones((bands, 2, 2), "uint8"))
        with pytest.raises(InputError, match=cause):
            over(Path("bare.tif"))


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "rasterio", None)
    with pytest.raises(InputError, match=r"pip install 'hovercell\[terrain\]'"):
        over(Path("dem.tif"))
