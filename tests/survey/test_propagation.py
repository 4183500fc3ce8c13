"""The propagation models give their published figures."""

import numpy as np
import pytest

from radio.air_to_ground import air_to_ground, uav_efficiency
from radio.antenna import sector_loss_db
from radio.diffraction import bullington_edge, bullington_loss_db, path_geometry, terrain_loss_db
from radio.link_budget import efficiency_from_sinr, noise_mw
from radio.path_loss import mean_loss_db, rural_macro, urban_macro

DISTANCES_M = np.array([10.0, 100, 1000, 5000])


def test_the_rural_model_gives_the_test_vectors_of_ns3():
    loss = rural_macro(DISTANCES_M, 35.0, 5000.0)
    assert loss.los_db[:3] == pytest.approx([77.3784, 87.2965, 108.5577], abs=1e-4)
    assert loss.nlos_db == pytest.approx([77.3784, 95.7718, 133.5223, 160.5169], abs=1e-4)


def test_the_urban_model_gives_the_test_vectors_of_ns3():
    loss = urban_macro(DISTANCES_M, 25.0, 5000.0)
    assert loss.los_db == pytest.approx([72.9380, 86.2362, 109.7252, 137.6794], abs=1e-4)
    assert loss.nlos_db == pytest.approx([82.5131, 106.1356, 144.7641, 172.0753], abs=1e-4)


def test_the_mean_loss_weighs_the_two_by_the_chance_of_a_line_of_sight():
    assert mean_loss_db("rural", DISTANCES_M[2], 35.0, 5000.0) == pytest.approx(124.2460, abs=1e-3)
    assert mean_loss_db("urban", DISTANCES_M[1], 25.0, 5000.0) == pytest.approx(99.2172, abs=1e-3)


def test_distances_and_heights_are_kept_within_the_models_range():
    beyond = mean_loss_db("rural", np.array([0.0, 900, 900]), np.array([35.0, -40, 400]), 800.0)
    assert beyond == pytest.approx(mean_loss_db("rural", np.array([10.0, 900, 900]), np.array([35.0, 10, 150]), 800.0))


@pytest.mark.parametrize(
    ("bearing", "depression", "azimuth", "loss_db"),
    [(350, 4, 350, 0), (22.5, 4, 350, 3), (350, 9, 350, 3), (350, 80, 350, 20), (170, 80, 350, 25), (9, 80, np.nan, 0)],
)
def test_a_sector_loses_3_db_at_the_edge_of_its_beam_and_25_behind(bearing, depression, azimuth, loss_db):
    assert sector_loss_db(bearing, depression, azimuth, 4) == pytest.approx(loss_db)


@pytest.mark.parametrize(
    ("hill_m", "clutter_m", "mast_m", "phone_m", "loss_db"),
    [(60, 0, 35, 1.5, 35.4430), (0, 10, 35, 1.5, 26.8602), (0, 0, 90, 90, 0)],
)
def test_diffraction_over_a_hill_over_clutter_and_over_nothing(hill_m, clutter_m, mast_m, phone_m, loss_db):
    along_m, length_m = np.array([[*range(100, 2000, 100), np.nan]]), np.array([2000.0])
    ground_m = hill_m * (along_m == 1000)
    edge = bullington_edge(length_m, along_m, ground_m + clutter_m, np.array([mast_m]), np.array([phone_m]))
    assert bullington_loss_db(edge, length_m, 800.0) == pytest.approx([loss_db], abs=1e-4)


@pytest.mark.parametrize(("km", "loss_db"), [(2, 123.6), (5, 136.1), (10, 146.6), (20, 159.0), (28, 166.8)])
@pytest.mark.parametrize("slope", [0, 0.004])
def test_even_ground_loses_what_all_of_p1812_gives(km, loss_db, slope):
    along_m, length_m = np.arange(100.0, 1000 * km, 100)[None], np.array([1000.0 * km])
    ends_m = np.array([200.0]), 200 + slope * length_m
    path = path_geometry(length_m, along_m, 200 + slope * along_m, 10, ends_m, (35, 1.5))
    assert terrain_loss_db(path, length_m, length_m, 800.0) == pytest.approx([loss_db], abs=0.4)


def test_a_ray_that_grazes_a_hill_loses_6_db_at_the_edge():
    for hill_m in (19.94, 19.95):  # With the Earth's bulge, just under the ray and just over it.
        ends_m, length_m = np.array([20.0]), np.array([2000.0])
        edge = bullington_edge(length_m, np.array([[1000.0]]), np.array([[hill_m]]), ends_m, ends_m)
        assert bullington_loss_db(edge, length_m, 800.0) == pytest.approx([6.03 + 0.634 * 10.04], abs=0.02)


def test_efficiency_has_a_floor_and_a_ceiling():
    assert efficiency_from_sinr(np.array([0.099, 1, 1e4])) == pytest.approx([0, 0.9375, 5.5547])
    assert 10 * np.log10(noise_mw(20)) == pytest.approx(-91.9897, abs=1e-4)


@pytest.mark.parametrize(
    ("environment", "elevation_deg"),
    [("suburban", 20.34), ("urban", 42.44), ("dense-urban", 54.62), ("high-rise", 75.52)],
)
def test_a_uav_reaches_widest_at_the_published_elevation(environment, elevation_deg):
    angle = np.radians(np.arange(1, 89, 0.002))
    los_db, nlos_db, chance = air_to_ground(environment, 1000.0, 1000 * np.tan(angle), 2000)
    least = np.argmin(chance * los_db + (1 - chance) * nlos_db)
    assert np.degrees(angle[least]) == pytest.approx(elevation_deg, abs=0.006)


@pytest.mark.parametrize(
    ("environment", "radius_m", "interference_dbm", "expected"),
    [
        ("suburban", 1000, None, (2.709, 4.160, 5.259)),
        ("suburban", 250, -75, (4.311, 4.186, 3.543)),
        ("urban", 1000, None, (2.553, 2.738, 3.149)),
        ("urban", 250, -75, (1.846, 3.343, 3.207)),
    ],
)
def test_a_uavs_efficiency_at_50_120_and_200_m(environment, radius_m, interference_dbm, expected):
    radio = {"frequency_mhz": 2000, "power_dbm": 23, "bandwidth_mhz": 5, "interference_dbm": interference_dbm}
    found = [uav_efficiency(environment, np.array([radius_m]), altitude, **radio)[0] for altitude in (50, 120, 200)]
    assert found == pytest.approx(expected, abs=0.01)
