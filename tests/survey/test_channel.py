"""`[radio.channel]` makes a UAV's rate follow its altitude and the area's radius."""

import json
from pathlib import Path

import pytest

import hovercell
from scenarios.errors import InputError

MBPS = 0.64 * 5
TOWN = """
time = { start = "2025-06-21T10:00", timezone = "Europe/Dublin", slots = 6 }
location = { latitude = 51.9, longitude = -8.47 }
prices = { buy = 0.1, throughput = 1 }
solar = { kw_per_kwp = 0 }
radio.channel = { environment = "urban" }
sites = [{ id = "depot", x_m = 0, y_m = 0 }]
areas = [
  { id = "wide", x_m = 900, y_m = 0, radius_m = 1000 },
  { id = "usual", x_m = 0, y_m = 900 },
  { id = "own", x_m = -900, y_m = 0, radius_m = 1000, uav_spectral_efficiency = 0 },
]
"""


@pytest.fixture(autouse=True)
def town(in_empty_folder):
    Path("town.toml").write_text(TOWN, encoding="utf-8")


def efficiency(overrides=None, source="town.toml"):
    scenario = hovercell.load_scenario(source, overrides)
    return dict(zip(scenario.areas, hovercell.Problem(scenario).network.cover_rate_mbps / MBPS, strict=True))


def test_an_area_has_the_channels_efficiency_unless_it_states_its_own():
    found = efficiency({"uav.altitude_m": 120})
    assert (found["wide"], found["own"]) == pytest.approx((2.738, 0), abs=0.01)
    found = efficiency({"uav.altitude_m": 50, "radio.channel.interference_dbm": -75})
    assert found["usual"] == pytest.approx(1.846, abs=0.01)


def test_twice_the_frequency_costs_what_6_db_of_power_does():
    weaker = efficiency({"radio.channel.power_dbm": 23 - 6.0206})
    assert efficiency({"radio.channel.frequency_mhz": 4000}) == pytest.approx(weaker, abs=1e-4)
    assert weaker["wide"] < efficiency()["wide"] - 0.5


def test_overriding_the_radios_own_efficiency_removes_the_channel():
    assert efficiency({"radio.uav_spectral_efficiency": 2}) == pytest.approx({"wide": 2, "usual": 2, "own": 0})


def test_a_run_folder_keeps_the_channel_so_that_another_altitude_changes_its_rates():
    result = hovercell.run(hovercell.load_scenario("town.toml"), "mc-nes", out="run")
    assert result.areas.query("area == 'wide'").rate_mbps.max() / MBPS == pytest.approx(3.149, abs=0.01)
    assert efficiency(source="run") == efficiency()
    assert efficiency({"uav.altitude_m": 50}, "run")["wide"] == pytest.approx(2.553, abs=0.01)
    result.to_geojson("plan.geojson")
    features = json.loads(Path("plan.geojson").read_text(encoding="utf-8"))["features"]
    assert [each["properties"]["radius_m"] for each in features[1:4]] == [1000, 250, 1000]


@pytest.mark.parametrize("key", ["uav.altitude_m", "radio.uav_bandwidth_mhz"])
def test_no_altitude_or_no_bandwidth_still_gives_a_rate(key):
    assert 0 <= efficiency({key: 0})["wide"] < 2.6


def test_an_environment_may_be_spelt_with_a_space_or_capitals():
    assert efficiency({"radio.channel.environment": "Dense Urban"}) == efficiency(
        {"radio.channel.environment": "dense-urban"}
    )


@pytest.mark.parametrize(
    ("key", "value", "way_out"),
    [
        ("radio.channel.environment", "rural", 'Use "suburban"'),
        ("radio.channel.environment", "forest", '"dense-urban" or "high-rise"'),
        ("radio.channel.environment", None, "environment is missing"),
        ("radio.channel.frequency_mhz", 2.6, "for 2 GHz, write 2000"),
        ("radio.channel.power_dbm", 200, "for 200 mW, write 23"),
        ("radio.channel.interference_dbm", 75, "such as -75"),
        ("areas.wide.radius_m", 0, "above 0"),
    ],
)
def test_a_bad_channel_is_refused_with_the_way_out(key, value, way_out):
    with pytest.raises(InputError, match=way_out):
        efficiency({key: value})
