"""The propagation models against measured path losses. Error is predicted less measured, in dB.

    python benchmarks/survey_errors.py FOLDER

The measurements belong to those who made them (docs/propagation.md), and are not part of the project. FOLDER holds:

    bekaa_868.csv       latitude, longitude, ground_m, loss_db
    recife_1800.csv     mast, latitude, longitude, loss_db
    recife_masts.csv    id, latitude, longitude, height_m, frequency_mhz, azimuth_deg, tilt_deg
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from scenarios.geo import Floats, to_metres
from scenarios.survey.coverage import Coverage
from scenarios.survey.sectors import DEFAULTS

BEKAA_MAST = {"latitude": 33.656667, "longitude": 35.7475, "height_m": 12, "ground_m": 945, "frequency_mhz": 868}


def errors_db(mast: dict, rows: pd.DataFrame, environment: str, span_m: tuple[float, float]) -> Floats:
    """The error of the survey's own model at each row that lies within `span_m` of the mast."""
    origin = mast["latitude"], mast["longitude"]
    figures = {**DEFAULTS, "azimuth_deg": np.nan, **mast, "site": 0, "eirp_dbm": 0, "bandwidth_mhz": 1}
    coverage = Coverage(origin, np.zeros((1, 2)), pd.DataFrame([figures]), environment)
    points_m = np.column_stack(to_metres(origin, rows.latitude, rows.longitude))
    distance_m = np.hypot(*points_m.T)
    errors = []
    for ground_m, group in rows[(distance_m >= span_m[0]) & (distance_m <= span_m[1])].groupby(
        "ground_m", dropna=False
    ):
        signal_mw = coverage.receive(np.zeros(2), points_m[group.index], ground_m).signal_mw[0]
        errors.append(-10 * np.log10(signal_mw) - group.loss_db)
    return np.concatenate(errors)


def measured_errors(folder: Path) -> dict[str, tuple[int, float, float]]:
    """For each data set: the rows, the mean error and the RMSE."""
    recife = pd.read_csv(folder / "recife_1800.csv").assign(ground_m=np.nan)
    sets = {
        "Bekaa": errors_db(BEKAA_MAST, pd.read_csv(folder / "bekaa_868.csv"), "rural", (0, 5000)),
        "Recife": np.concatenate(
            [
                errors_db(mast, recife[recife.mast == mast["id"]].reset_index(), "urban", (10, np.inf))
                for mast in pd.read_csv(folder / "recife_masts.csv").to_dict("records")
            ]
        ),
    }
    return {name: (len(each), each.mean(), np.sqrt(np.mean(each**2))) for name, each in sets.items()}


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    for name, (count, mean_db, rmse_db) in measured_errors(Path(sys.argv[1])).items():
        print(f"{name}: {count:,} rows, mean error {mean_db:+.2f} dB, RMSE {rmse_db:.2f} dB")
