"""What estimated masts are worth: survey made-up towns with and without their true masts.

A town is 6 km square, with a mast in each 1.5 km square. The strongest mast serves, under a path loss of
128.1 + 37.6 log10(km) dB and 6 dB of shadowing that is smooth over about 100 m.
"""

import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter

import hovercell
from scenarios.geo import Floats, positions_m, to_degrees
from scenarios.survey.run import survey
from scenarios.survey.settings import Settings
from scenarios.survey.town import Town
from scenarios.survey.write import scenario_toml

CENTRE, ZONE = (51.9, -8.47), "Europe/Dublin"
TOWNS, AREAS = 5, 6
STEP_M, CELLS = 25.0, 240
DRIVES = {"one road": None, "streets 2 km apart": 80, "streets 500 m apart": 20}
"""The cells between one street and the next."""


def make_town(seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The masts, and what a phone would log in each cell of a raster."""
    random = np.random.default_rng(seed)
    masts_m = (np.indices((4, 4)).reshape(2, -1).T + random.uniform(0.15, 0.85, (16, 2))) * 1500
    column, row = np.indices((CELLS, CELLS)).reshape(2, -1)
    distance_m = np.hypot(column * STEP_M - masts_m[:, :1], row * STEP_M - masts_m[:, 1:])
    shadow = gaussian_filter(random.normal(size=(16, CELLS, CELLS)), (0, 2, 2)).reshape(16, -1)
    rsrp_dbm = 30 - 128.1 - 37.6 * np.log10(np.hypot(distance_m, 30) / 1000) + 6 * shadow / shadow.std()
    mast, best_dbm = rsrp_dbm.argmax(axis=0), rsrp_dbm.max(axis=0)
    others_mw = (10 ** (rsrp_dbm / 10)).sum(axis=0) - 10 ** (best_dbm / 10)
    cqi = np.clip(np.round((best_dbm - 10 * np.log10(others_mw) + 9) / 2), 1, 15)
    masts = located(*masts_m.T).assign(id=range(16), territory_km2=np.bincount(mast) * (STEP_M / 1000) ** 2)
    cells = located(column * STEP_M, row * STEP_M).assign(
        date="2025-06-21", node=mast, cqi=cqi, rsrp=best_dbm.clip(max=-44).round(), column=column, row=row
    )
    return masts, cells


def located(x_m: Floats, y_m: Floats) -> pd.DataFrame:
    return pd.DataFrame(dict(zip(("latitude", "longitude"), to_degrees(CENTRE, x_m, y_m), strict=True)))


def drive(cells: pd.DataFrame, apart: int | None) -> pd.DataFrame:
    if apart is None:
        return cells[cells.column == cells.row]
    return cells[(cells.column % apart == apart // 2) | (cells.row % apart == apart // 2)]


def outcome(town: Town, path: Path) -> tuple[float, float, float]:
    """The total rate without UAVs, what MC-NES adds to it, and the energy that it charges."""
    path.write_text(scenario_toml(town, path.stem), encoding="utf-8")
    scenario = hovercell.load_scenario(path)
    alone, helped = (hovercell.run(scenario, name).summary for name in ("nc", "mc-nes"))
    return alone["total_rate_mbps"], helped["total_rate_mbps"] - alone["total_rate_mbps"], helped["charged_kwh"]


def measure(masts: pd.DataFrame, log: pd.DataFrame, folder: Path) -> dict[str, list[float]]:
    logs, sites, areas = [folder / "drive.csv"], folder / "sites.csv", folder / "areas.csv"
    log.to_csv(logs[0], index=False)
    masts.to_csv(sites, index=False)
    estimated = survey(logs, Settings(ZONE, areas=AREAS))
    pd.DataFrame(estimated.areas)[["id", "latitude", "longitude"]].to_csv(areas, index=False)
    true = survey(logs, Settings(ZONE, sites=sites, areas=areas))
    real = [true.site_of_mast[mast] for mast in estimated.site_of_mast]
    alone, added, charged = np.divide(outcome(estimated, folder / "a.toml"), outcome(true, folder / "b.toml"))
    return {
        "error_m": list(np.hypot(*(positions_m(estimated.sites, CENTRE) - positions_m(real, CENTRE)).T)),
        "found": [len(real) / len(masts)],
        "baseline": [a.bandwidth_mhz / b.bandwidth_mhz for a, b in zip(estimated.links, true.links, strict=True)],
        "alone": [alone],
        "added": [added],
        "charged": [charged],
    }


def main() -> None:
    warnings.simplefilter("ignore", hovercell.HovercellWarning)
    towns = [make_town(seed) for seed in range(TOWNS)]
    print(f"Medians over {TOWNS} towns. A ratio is the estimate's figure over the true masts'.")
    for name, apart in DRIVES.items():
        with tempfile.TemporaryDirectory() as folder:
            runs = [measure(masts, drive(cells, apart), Path(folder)) for masts, cells in towns]
        figures = {key: np.concatenate([run[key] for run in runs]) for key in runs[0]}
        median = {key: np.median(values) for key, values in figures.items()}
        print(
            f"{name}: {median['found']:.0%} of masts found, {median['error_m']:.0f} m off "
            f"(90% within {np.quantile(figures['error_m'], 0.9):.0f} m), baseline bandwidth x{median['baseline']:.2f}, "
            f"rate without UAVs x{median['alone']:.2f}, rate that UAVs add x{median['added']:.2f}, "
            f"energy charged x{median['charged']:.2f}"
        )


if __name__ == "__main__":
    main()
