"""Parquet with columns of any type, and paths that start at the home folder."""

import datetime
import uuid
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from scenarios.load import load
from tests.data_files import sun
from tests.data_files.exports import hourly, scenario_on
from tests.support import MINIMAL

pytestmark = pytest.mark.filterwarnings("error::scenarios.errors.HovercellWarning")

TIMES = pa.array(pd.date_range(sun.DAY, periods=24, freq="h", tz=sun.ZONE))
PRICES = np.arange(24) * 0.25
IDS = [uuid.UUID(int=2**127 + 255 * n).bytes for n in range(24)]


def prices(folder, columns):
    pq.write_table(pa.table({"time": TIMES, "price (EUR/kWh)": PRICES} | columns), folder / "prices.parquet")
    return scenario_on(sun.DAY, sun.ZONE, "prices.buy", {"file": str(folder / "prices.parquet")}).buy_per_kwh[::6]


@pytest.mark.parametrize(
    "column",
    [
        pa.array(PRICES.astype(np.float16)),
        pa.array(PRICES.astype(np.float32)),
        pa.array([Decimal(str(price)) for price in PRICES], pa.decimal128(12, 8)),
        pa.array(PRICES.astype(str)).dictionary_encode(),
        pa.array([str(price).encode() for price in PRICES], pa.large_binary()),
        pa.array([{"value": price} for price in PRICES]),
    ],
    ids=lambda column: str(column.type),
)
def test_a_price_of_any_type(tmp_path, column):
    assert prices(tmp_path, {"price (EUR/kWh)": column}) == pytest.approx(PRICES)


@pytest.mark.parametrize(
    "column",
    [
        pa.array(IDS),
        pa.array(IDS, pa.binary(16)),
        pa.array(IDS, pa.uuid()),
        pa.array([[1, 2]] * 24),
        pa.array([[("a", 1)]] * 24, pa.map_(pa.string(), pa.int8())),
        pa.nulls(24),
        pa.array([True, None] * 12),
        pa.array([2**64 - 1] * 24, pa.uint64()),
        pa.array([datetime.timedelta(seconds=3)] * 24),
        pa.array([np.inf, np.nan] * 12),
    ],
    ids=lambda column: str(column.type),
)
def test_an_unused_column_of_any_type(tmp_path, column):
    assert prices(tmp_path, {"id": column}) == pytest.approx(PRICES)


def test_every_path_in_a_scenario_may_start_at_home(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    (tmp_path / "a.csv").write_text("\n".join(hourly("time,value,GHI", row="{day} {hour}:00,0.5,300")))
    file = {"file": "~/a.csv", "column": "value"}
    keys = ["sites.mast.load_kw", "sites.mast.import_kw", "wind.speed_m_s", "prices.unserved", "areas.village.weight"]
    overrides = dict.fromkeys(keys, file) | {"prices.buy": file | {"unit": "per_kwh"}, "uav.max_wind_m_s": 12}
    overrides |= {"solar.weather": {"file": "~/a.csv"}, "sites.mast.solar.kw_per_kwp": file | {"unit": "kw", "kwp": 1}}
    scenario = load(MINIMAL, overrides)
    assert [scenario.series[tuple(key.split("."))].mean() for key in (*keys, "prices.buy")] == [0.5] * 6
    assert scenario.site_kw_per_kwp.mean() == 0.5
    assert any(note.startswith("solar.weather: ~/a.csv") for note in scenario.notes)
