"""Survey 200 masts and 500 places in 10 s, or 60 s over terrain, in 1 GB. Ten times the places cost at most 12 times.

The county is 60 km square. Each mast has three sectors on each of two bands. Its hills are made up, at SRTM's
resolution of one second of arc, in a raster of one degree.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import rasterio
from rasterio.transform import from_bounds
from scipy.ndimage import gaussian_filter, zoom

from scenarios.geo import to_degrees

CENTRE, HALF_M = (51.9, -8.47), 30e3
MASTS, PLACES = 200, 500
TARGET_S = {"flat ground": 10.0, "terrain": 60.0}
TARGET_GB, TARGET_RATIO = 1.0, 12.0


def scattered(count: int, random: np.random.Generator) -> pd.DataFrame:
    latitude, longitude = to_degrees(CENTRE, *random.uniform(-HALF_M, HALF_M, (2, count)))
    return pd.DataFrame({"latitude": latitude, "longitude": longitude})


def write_inputs(folder: Path) -> None:
    random = np.random.default_rng(0)
    masts = scattered(MASTS, random).assign(id=[f"m{i}" for i in range(MASTS)], height_m=random.integers(20, 60, MASTS))
    sectors = pd.DataFrame([(a, f) for a in (0, 120, 240) for f in (806, 1842)], columns=["azimuth", "frequency_mhz"])
    masts.merge(sectors, how="cross").assign(tilt=3).to_csv(folder / "masts.csv", index=False)
    for count in (PLACES, 10 * PLACES):
        places = scattered(count, random).assign(name=[f"p{i}" for i in range(count)])
        places.assign(population=random.integers(20, 2000, count)).to_csv(folder / f"{count}.csv", index=False)
    hills = gaussian_filter(random.normal(size=(400, 400)), 4)
    heights = zoom((300 + 90 * hills / hills.std()).astype("float32"), 9, order=1).astype("int16")
    bounds = from_bounds(CENTRE[1] - 0.5, CENTRE[0] - 0.5, CENTRE[1] + 0.5, CENTRE[0] + 0.5, *heights.shape)
    with rasterio.open(folder / "hills.tif", "w", "GTiff", *heights.shape, 1, "EPSG:4326", bounds, "int16") as raster:
        raster.write(heights, 1)


def measure(folder: Path, places: int, terrain: bool) -> tuple[float, float, float]:
    """The whole command's wall time, CPU time and peak GB."""
    flags = ["--sites", folder / "masts.csv", "--areas", folder / f"{places}.csv", "--timezone", "Europe/Dublin"]
    flags += ["--out", folder / "town.toml", "--force", "--json", *["--terrain", folder / "hills.tif"] * terrain]
    with (folder / "out.json").open("w") as out, (folder / "err.txt").open("w") as err:
        start = time.perf_counter()
        child = subprocess.Popen([sys.executable, "-m", "hovercell", "survey", *flags], stdout=out, stderr=err)
        _, status, usage = os.wait4(child.pid, 0)
        wall_s = time.perf_counter() - start
    if status:
        sys.exit((folder / "err.txt").read_text())
    found = json.loads((folder / "out.json").read_text())
    if (found["sites"], found["estimated_areas"]) != (MASTS, places):
        sys.exit(f"Expected {MASTS} sites and {places} areas, not {found['sites']} and {found['estimated_areas']}.")
    return wall_s, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9


def verdict(met: bool) -> str:
    return "met" if met else "missed"


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        write_inputs(Path(name))
        for ground, target_s in TARGET_S.items():
            wall_s, cpu_s, gb = measure(Path(name), PLACES, ground == "terrain")
            took = f"{wall_s:.1f} s ({cpu_s:.1f} s of CPU)"
            print(f"{ground}, time, target {target_s:g} s: {took}, {verdict(wall_s <= target_s)}")
            print(
                f"{ground}, peak memory, target {TARGET_GB:g} GB: {gb:.2f} GB, {verdict(gb <= TARGET_GB)}", flush=True
            )
            _, more_s, more_gb = measure(Path(name), 10 * PLACES, ground == "terrain")
            ratios = more_s / cpu_s, more_gb / gb
            print(
                f"{ground}, ten times the places, target {TARGET_RATIO:g} times: {ratios[0]:.1f} times the CPU and "
                f"{ratios[1]:.1f} times the memory, {verdict(max(ratios) <= TARGET_RATIO)}",
                flush=True,
            )


if __name__ == "__main__":
    main()
