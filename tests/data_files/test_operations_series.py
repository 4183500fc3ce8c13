"""Loads, grid limits, wind, pilots and the cost of lost service, from files in the units that people have."""

from importlib.resources import files

import numpy as np
import pandas as pd
import pvlib
import pytest

import hovercell
from scenarios.errors import HovercellWarning, InputError
from tests.data_files import sun
from tests.data_files.exports import scenario_on, steps
from tests.support import MINIMAL

pytestmark = pytest.mark.filterwarnings("error::scenarios.errors.HovercellWarning")

LOAD, WIND = "sites.mast.load_kw", "wind.speed_m_s"
LIMIT = {"uav__max_wind_m_s": 40}


def table(header, cells, minutes=30, days=1):
    """`cells` is the text of each row after its time, or a function of the row's number."""
    *titles, header = header.split(" / ")
    rows = enumerate(steps(sun.ZONE, sun.DAY, days, minutes))
    lines = (f"{step.start:%Y-%m-%d %H:%M},{cells(n) if callable(cells) else cells}" for n, step in rows)
    return [*titles, f"time,{header}", *lines]


@pytest.fixture
def series(from_lines):
    def read(key, lines, **keys):
        return from_lines(lines, key, **(LIMIT if key == WIND else {}), **keys).series[tuple(key.split("."))]

    return read


@pytest.mark.parametrize(
    ("header", "cells", "keys"),
    [
        ("load", "1.2", {}),
        ("Load (W)", "1200", {}),
        ("load_w", "1200", {}),
        ("Demand [MW]", "0.0012", {}),
        ("Consumption (kWh)", "0.6", {}),
        ("energy_Wh", "600", {}),
        ("kWh per half hour", "0.6", {}),
        ("Forbruk (kWh/h)", "1.2", {}),
        ("load", "1200 W", {}),
        ("value,unit", "0.6,kWh", {}),
        ("All values in kWh / value", "0.6", {}),
        ("Mast 7 (48 V with 10 kWh battery) / load", "1.2", {}),
        ("Voltage (V),Current (A),Power (W)", "48,25,1200", {}),
        ("import_kw,load_kw,export_kw", "7,1.2,3", {}),
        ("load", "1200", {"unit": "W"}),
        ("load", "0.6", {"unit": "kwh"}),
        ("Current (A)", "25", {"unit": "kw", "scale": 0.048}),
    ],
)
def test_a_load_of_1200_watts(series, header, cells, keys):
    assert series(LOAD, table(header, cells), **keys) == pytest.approx(1.2)


def test_each_series_finds_its_own_column(series):
    lines = table("Import (W),Export (kW),max_airborne,unserved,wind_speed", "7000,3,2,0.5,4")
    right = {"sites.mast.import_kw": 7, "sites.mast.export_kw": 3, "fleet.max_airborne": 2, "prices.unserved": 0.5}
    assert {key: series(key, lines).mean() for key in (*right, WIND)} == right | {WIND: 4}


def test_shifts_and_profiles_repeat_like_tariffs(series):
    pilots = ["Days,From,To,Pilots", "Mon-Fri,06:00,22:00,3", "Weekends,08:00,20:00,1", "All other times,,,0"]
    assert series("fleet.max_airborne", pilots)[::6].tolist() == [0] * 8 + [1] * 12 + [0] * 4
    profile = ["Hour,Weekday (kWh),Weekend (kWh)", *(f"{hour},9,{hour}.5" for hour in range(24))]
    assert series(LOAD, profile)[::6] == pytest.approx(np.arange(24) + 0.5)


@pytest.mark.parametrize(
    ("header", "cells", "keys"),
    [
        ("wind", "10", {}),
        ("wind_speed_10m (km/h)", "36", {}),
        ("wind_kph", "36", {}),
        ("Wind speed (kt),Wind direction (deg),Wind gust (kt)", "19.4384,270,30", {}),
        ("WindSpeedMPH", "22.3694", {}),
        ("wind", "36 km/h", {}),
        ("Wind speeds are in knots / wind", "19.4384", {}),
        ("tmpf,drct,sknt", "70,270,19.4384", {}),
        ("temp,wdir,wspd,wpgt", "20,270,36,50", {}),
        ("wind_speed_100m (m/s)", "13.895", {}),
        ("WS2M", "7.946", {}),
        ("wind", "36", {"unit": "km_per_h"}),
        ("Wind at 80 m", "10", {"wind__height_m": 80}),
    ],
)
def test_a_wind_of_10_metres_a_second(series, header, cells, keys):
    assert series(WIND, table(header, cells), **keys) == pytest.approx(10, abs=1e-3)


@pytest.mark.parametrize(
    ("header", "cell", "keys"),
    [("Wind speed (km/h)", 36, {}), ("WS2M", 7.946, {}), ("wind_speed_120m", 14.2616, {"wind__height_m": 120})],
)
def test_the_weathers_wind_has_its_unit_and_height(from_lines, header, cell, keys):
    scenario = from_lines(table(f"GHI,{header}", f"300,{cell}"), "solar.weather", **LIMIT, **keys)
    altitude_m = scenario.spec.uav.altitude_m
    assert scenario.wind_aloft_m_s == pytest.approx(10 * (altitude_m / 10) ** (1 / 7), abs=1e-3)


def test_a_weather_year_may_give_just_its_wind():
    path = str(files("pvlib") / "data" / "723170TYA.CSV")
    alone = hovercell.load_scenario("greensboro", {WIND: {"file": path}, "uav.max_wind_m_s": 12})
    frame = pvlib.iotools.read_tmy3(path, coerce_year=2025)[0]
    hours = frame["wind_speed"]["2025-06-21 00:00":"2025-06-21 23:00"]
    assert alone.series["wind", "speed_m_s"][::6] == pytest.approx(hours.to_numpy())
    assert alone.wind_aloft_m_s == pytest.approx(hovercell.load_scenario("greensboro").wind_aloft_m_s)


def test_a_run_folder_does_not_convert_a_height_twice(tmp_path):
    (tmp_path / "wind.csv").write_text("\n".join(table("wind_speed_100m", "9")))
    scenario = hovercell.load_scenario(MINIMAL, {WIND: {"file": tmp_path / "wind.csv"}, "uav.max_wind_m_s": 12})
    hovercell.run(scenario, "nc", out=tmp_path / "run")
    for overrides in ({}, {"wind.height_m": 100}):
        again = hovercell.load_scenario(tmp_path / "run", overrides)
        assert again.wind_aloft_m_s == pytest.approx(scenario.wind_aloft_m_s)


def test_a_pandas_series_is_in_the_keys_unit_unless_one_is_stated():
    data = pd.Series(6.0, pd.date_range(sun.DAY, periods=48, freq="30min"), name="Wh")
    for stated, kw in ((data, 6), ({"file": data, "unit": "wh"}, 0.012)):
        assert scenario_on(sun.DAY, sun.ZONE, LOAD, stated).series["sites", "mast", "load_kw"] == pytest.approx(kw)


@pytest.mark.parametrize(
    ("key", "lines", "keys", "message"),
    [
        (LOAD, table("Current (A)", "25"), {}, 'is in "A", which is not W'),
        (LOAD, table("load (kVA)", "2"), {}, 'is in "kVA"'),
        (LOAD, table("load", "45%"), {}, 'is in "%"'),
        (LOAD, table("use (kWh/day)", "30"), {}, 'is in "kWh/day"'),
        (LOAD, table("Price (EUR/MWh)", "30"), {}, 'is in "EUR/MWh"'),
        (LOAD, table("load", lambda n: ("900 W", "1.2 kW")[n % 2]), {}, "has both W and kW"),
        (LOAD, table("Meter (kWh)", lambda n: 48213 + 0.6 * n), {}, "running total"),
        (LOAD, table("Energy (kWh)", lambda n: 0.5 * (n % 48), days=3), {}, "running total"),
        (LOAD, table("mast,PV (kW)", "1.2,3"), {}, "several columns"),
        (LOAD, ["Month,Consumption (kWh)", "May,900", "June,870"], {}, "Give the mean power"),
        (LOAD, table("load", "1.2"), {"unit": "knots"}, 'Use "w", "kw"'),
        (WIND, table("Wind (Bft)", "5"), {}, "is not a speed"),
        (WIND, table("wind_direction", "45"), {}, "is not a speed"),
        (WIND, table("wind", "999.9"), {}, "impossible"),
        (WIND, table("WS10M,WS50M", "4,6"), {}, "several columns"),
        ("fleet.max_airborne", table("pilots", "2"), {"unit": "kw"}, "means nothing for this series"),
    ],
)
def test_what_would_be_misread_is_refused(series, key, lines, keys, message):
    with pytest.raises(InputError, match=message):
        series(key, lines, **keys)


@pytest.mark.parametrize(
    ("key", "lines", "keys", "message"),
    [
        (LOAD, table("load", "1200"), {}, "If it is in watts"),
        (LOAD, table("load (kWh)", "1"), {"unit": "kw"}, "in kWh, but it was read as"),
        (WIND, table("wind", lambda n: 4 + n % 30, 60, 9), {}, "its median is 18"),
        (WIND, table("WS10M", "5"), {"wind__height_m": 50}, "at 10 m, but it was taken to be at 50 m"),
        ("prices.unserved", table("VoLL ($/MWh)", "9000"), {}, "per MWh, which prices.unserved is not"),
    ],
)
def test_what_is_probably_wrong_is_warned_of(series, key, lines, keys, message):
    with pytest.warns(HovercellWarning, match=message):
        series(key, lines, **keys)
