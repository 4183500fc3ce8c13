"""What a slot takes of a series, and the warnings where a unit, a clock, a height or a row's meaning is assumed."""

import numpy as np
import pandas as pd
import pytest

import hovercell
from scenarios.errors import HovercellWarning, InputError
from tests.data_files.exports import hourly, scenario_on

pytestmark = pytest.mark.filterwarnings("error::scenarios.errors.HovercellWarning")

WIND, MPH = "wind.speed_m_s", 0.44704
HOURS = {"time__slot_minutes": 60, "uav__cruise_m_s": 15}
BREAK = [4] * 49 + [0] * 2 + [4] * 45
"""For each quarter of an hour: nothing from 12:15 to 12:45."""


@pytest.fixture
def wind(from_lines):
    """The wind in four hours of a February day in Chicago."""

    def read(lines, start="10:00", key=WIND, **keys):
        keys |= {"time__slots": 4, "uav__max_wind_m_s": 12, **HOURS}
        return from_lines(lines, key, f"2021-02-03T{start}", "America/Chicago", **keys).series["wind", "speed_m_s"]

    return read


@pytest.mark.parametrize("key", ["fleet.max_airborne", "sites.mast.import_kw", "sites.mast.export_kw"])
def test_a_limit_is_the_least_within_the_slot_in_every_form(key, tmp_path):
    (path := tmp_path / "rota.csv").write_text("From,To,Limit\n00:00,12:15,4\n12:15,12:45,0\n12:45,24:00,4\n")
    series = pd.Series(BREAK, pd.date_range("2025-06-21", periods=96, freq="15min"))
    for stated in ({"daily": BREAK}, {"file": path}, series):
        scenario = scenario_on("2025-06-21", "Europe/Rome", key, stated, time__slot_minutes=30, uav__cruise_m_s=15)
        assert scenario.series[tuple(key.split("."))].tolist() == [4] * 24 + [0, 0] + [4] * 22


def test_wind_is_the_most_within_the_slot_and_a_load_the_mean():
    gust = [15 if value == 0 else 3 for value in BREAK]
    light = pd.DataFrame({"ghi": 400, "wind_speed": gust}, pd.date_range("2025-06-21", periods=96, freq="15min"))
    for key, stated in ((WIND, {"daily": gust}), (WIND, light["wind_speed"]), ("solar.weather", light)):
        more = {"sites__mast__load_kw": {"daily": gust}, "uav__max_wind_m_s": 12, **HOURS}
        scenario = scenario_on("2025-06-21", "Europe/Rome", key, stated, **more)
        assert scenario.series["wind", "speed_m_s"][11:14].tolist() == [3, 15, 3]
        assert scenario.series["sites", "mast", "load_kw"][11:14].tolist() == [3, 9, 3]


def test_a_wind_with_no_unit_is_a_warning_until_it_has_one(wind):
    lines = ["DATE,HourlyWindSpeed", *(f"2021-02-03T{hour:02}:52,{14 if hour < 12 else 5}" for hour in range(8, 15))]
    with pytest.warns(HovercellWarning, match='no unit for "HourlyWindSpeed".* add unit = .*"mph"'):
        wind(lines)
    assert wind(lines, unit="mph")[0] == pytest.approx(6.26, abs=0.005)
    shouted = ["DATE,HOURLYWINDSPEED,TEMP", *(f"{line},48" for line in lines[1:])]
    assert wind(shouted, unit="mph")[0] == pytest.approx(6.26, abs=0.005)


def test_a_wind_with_no_zone_is_a_warning_where_utc_would_move_a_gale(wind):
    lines = ["valid,sknt", *(f"2021-02-03 {hour:02}:00,{40 if hour == 17 else 6}" for hour in range(8, 21))]
    with pytest.warns(HovercellWarning, match=r'In UTC, the wind at 11:00 is 20.6 m/s .* timezone = "UTC"'):
        wind(lines)
    assert wind(lines, timezone="UTC").argmax() == 1
    assert wind(lines, timezone="America/Chicago").max() < 4
    assert wind([line.replace(",40", ",7") for line in lines]).max() < 4


def test_what_was_assumed_of_a_wind_or_a_load_joins_the_notes(from_lines):
    assert from_lines(hourly("time,wind", row="{day} {hour:02}:00,2"), WIND, uav__max_wind_m_s=12).assumptions == (
        "wind.speed_m_s: the values in data.csv were taken to be in m/s, at 10 m and on the clock of Europe/Rome.",
    )
    assert "in kW" in from_lines(hourly("time,load"), "sites.mast.load_kw").assumptions[0]
    assert not from_lines(hourly("time (UTC+2),load (kW)"), "sites.mast.load_kw").assumptions


def test_prices_that_fill_local_days_only_in_utc_are_a_warning(from_lines):
    lines = hourly(days=["2025-06-20", "2025-06-21", "2025-06-22"])
    with pytest.warns(HovercellWarning, match='only if it is in UTC.* add timezone = "UTC"'):
        from_lines([lines[0], *lines[23:-2]])


def test_consumption_with_no_unit_may_be_energy(from_lines):
    lines = ["time,consumption", *(f"2025-06-21 {step // 2:02}:{step % 2 * 30:02},0.6" for step in range(48))]
    with pytest.warns(HovercellWarning, match="suggests the energy in each step. Add unit"):
        from_lines(lines, "sites.mast.load_kw")


def test_a_days_summary_among_the_readings_is_passed_over(wind):
    rows = ["02T23:52,10,", "02T23:59,,9", "03T00:52,10,", "03T01:20,35,", *(f"03T0{h}:52,10," for h in range(1, 5))]
    lines = ["DATE,HourlyWindSpeed,DailyAverageWindSpeed", *(f"2021-02-{row}" for row in rows)]
    assert wind(lines, "00:00", unit="mph") == pytest.approx(np.array([10, 35, 10, 10]) * MPH)
    with pytest.raises(InputError, match=r"line 7: .* is empty"):
        wind([line.replace("02:52,10", "02:52,") for line in lines], "00:00", unit="mph")


@pytest.mark.parametrize(
    "above",
    [
        ["Source,Location ID,Latitude,Longitude,Time Zone,Wind Speed Units", "NSRDB,1,42,12,-6,m/s"],
        ["Anemometer height: 2 m", "Wind speeds are in m/s", "Time zone: UTC-6"],
    ],
)
def test_a_wind_at_2_m_is_converted(wind, above):
    lines = [*above, "Year,Month,Day,Hour,Minute,Wind Speed", *(f"2021,2,3,{hour},30,4" for hour in range(24))]
    place = {"location__latitude": 42, "location__longitude": 12}
    assert wind(lines, **place) == pytest.approx(4 * 5 ** (1 / 7))
    assert wind(lines, wind__height_m=2, **place) == pytest.approx(4)


def test_a_solar_stations_anemometer_may_be_low(wind):
    lines = ["time,GHI,wind (m/s)", *(f"2021-02-03T{hour:02}:00-06:00,50,{hour / 2}" for hour in range(24))]
    with pytest.warns(HovercellWarning, match="gives no height .* wind.height_m"):
        wind(lines)
    assert wind(lines, wind__height_m=10)[0] == 5


def test_the_weathers_wind_is_doubted_only_where_it_could_ground_a_uav(from_lines):
    lines = ["time,GHI,wind (m/s)", *(f"2025-06-21T{hour:02}:00+02:00,400,8" for hour in range(24))]
    from_lines(lines, "solar.weather")
    from_lines(lines, "solar.weather", uav__max_wind_m_s=20)
    with pytest.warns(HovercellWarning, match="gives no height"):
        from_lines(lines, "solar.weather", uav__max_wind_m_s=14)


OTHER_DAY = "2025-06-22" + ",0.5" * 24


def market_day(row, first=4, days=(21,)):
    hours = [(day, (first + n) % 24, n + 24 * (day - 21)) for day in days for n in range(24)]
    return [row.format(day=day, hour=hour, end=(hour + 1) % 24, price=price) for day, hour, price in hours]


@pytest.mark.parametrize(
    "lines",
    [
        ["Market day 2025-06-21", "", "Time,EUR/kWh", *market_day("{hour:02}:00,{price}")],
        ["Market day 2025-06-21", "", "Time,EUR/kWh", *market_day("{hour:02}:00,{price}")[::-1]],
        ["Time,EUR/kWh", *market_day("{hour:02}:00,{price}")],
        ["Day,Time,EUR/kWh", *market_day("2025-06-{day},{hour:02}:00,{price}", days=(20, 21, 22))],
        ["Day,Hour,EUR/kWh", *market_day("2025-06-{day},{hour},{price}", days=(21, 22))],
        ["Day,From,To,EUR/kWh", *market_day("2025-06-{day},{hour:02}:00,{end:02}:00,{price}")],
        [",".join(["Day", *market_day("{hour:02}:00")]), ",".join(["2025-06-21", *market_day("{price}.0")]), OTHER_DAY],
    ],
)
def test_a_market_day_runs_on_past_midnight(from_lines, lines):
    assert from_lines(lines, day="2025-06-21T04:00", unit="per_kwh", **HOURS).buy_per_kwh.tolist() == [*range(24)]


def test_a_market_day_has_no_price_before_it_starts(from_lines):
    with pytest.raises(InputError, match="does not cover 2025-06-21 00:00 to 2025-06-21 04:00"):
        from_lines(["Market day 2025-06-21", "", "Time,EUR/kWh", *market_day("{hour:02}:00,{price}")])


def test_a_market_day_from_2300_starts_the_evening_before(from_lines):
    lines = ["Day,Time,EUR/kWh", *market_day("2025-06-{day},{hour:02}:00,{price}", 23, (21, 22))]
    with pytest.warns(HovercellWarning, match="on the eve of its date"):
        assert from_lines(lines, **HOURS).buy_per_kwh.tolist() == [*range(1, 25)]


@pytest.mark.parametrize(("name", "usual", "odd"), [("Status", "Final", "Estimated"), ("Remark", "", "Meter fault")])
def test_a_status_is_a_warning_until_rows_are_chosen(from_lines, name, usual, odd):
    lines = hourly(f"time,price (EUR/kWh),{name}", row="{day} {hour:02}:00,{hour}," + usual)
    from_lines(lines)
    lines[6] = f"2025-06-21 05:00,5,{odd}"
    with pytest.warns(HovercellWarning, match=f'line 7: "{name}" is "{odd}" for 2025-06-21 05:00.* where = '):
        from_lines(lines)
    assert from_lines(lines, where={name: [usual, odd]}).buy_per_kwh[30] == 5


def test_another_columns_flag_is_no_warning(wind):
    rows = (f"2021-02-03T{hour:02}:00Z,3,{'E' * (hour % 2)},4," for hour in range(24))
    assert wind(["time,Temp,Temp Flag,Wind Spd (m/s),Wind Spd Flag", *rows]) == pytest.approx(4)


@pytest.mark.parametrize("change", [{"solar.kw_per_kwp": 0.2}, {"solar": {"kw_per_kwp": 0.2}}])
def test_setting_the_panels_output_clears_each_sites_tilt(change, tmp_path):
    hovercell.run("greensboro", "nc", out=tmp_path / "run")
    for source in ("greensboro", tmp_path / "run"):
        assert hovercell.load_scenario(source, change).site_kw_per_kwp == pytest.approx(0.2)


def test_setting_real_weather_clears_a_sites_clearness_and_keeps_its_tilt():
    dimmed = hovercell.load_scenario("greensboro", {"solar.weather": "clear-sky", "sites.west.solar.clearness": 0.5})
    again = hovercell.load_scenario(dimmed, {"solar.weather.file": "pvlib:723170TYA.CSV"})
    assert again.site_kw_per_kwp == pytest.approx(hovercell.load_scenario("greensboro").site_kw_per_kwp)
