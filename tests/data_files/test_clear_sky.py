"""Clear sky, dimmed or not, gives the figures of the model."""

import numpy as np
import pytest

from energy.solar import clear_sky, locate_sun
from scenarios.errors import InputError
from scenarios.load import load
from tests.support import MINIMAL


def kwh_per_kwp(source, **solar):
    scenario = load(source, {f"solar.{key}": value for key, value in solar.items()})
    return scenario.kw_per_kwp.sum() * scenario.horizon.slot_hours


def test_rotoruas_clearness_gives_the_reanalysis_irradiation():
    sun = locate_sun(load("rotorua").horizon.edges_s[:-1] + 300.0, -38.143, 176.235)
    assert 0.685 * clear_sky(sun).ghi_w_m2.sum() / 6000 == pytest.approx(6.04, rel=0.01)


def test_rotoruas_yield_is_the_same_by_clearness_and_by_irradiation():
    assert kwh_per_kwp("rotorua") == pytest.approx(4.79, rel=0.01)
    assert kwh_per_kwp("rotorua", irradiation_kwh_m2=6.04) == pytest.approx(4.79, rel=0.01)


def test_irradiation_is_for_the_whole_day_whatever_the_horizon():
    whole = load("rotorua", {"solar.irradiation_kwh_m2": 5})
    part = load(whole, {"time.start": "2018-12-21T10:00", "time.slots": 12})
    assert part.kw_per_kwp == pytest.approx(whole.kw_per_kwp[60:72])


def test_more_than_clear_sky_gives_is_refused_with_the_most():
    with pytest.raises(InputError, match=r"irradiation_kwh_m2 is 12, but a clear sky gives only 8\.8\d .* 2018-12-21"):
        kwh_per_kwp("rotorua", irradiation_kwh_m2=12)


@pytest.mark.parametrize(
    ("place", "kwh"),
    [
        ({}, 2.957),
        ({"location.latitude": 60.17, "location.longitude": 24.94, "time.timezone": "Europe/Helsinki"}, 0.645),
    ],
)
def test_a_clearness_of_1_is_the_clear_sky_with_no_jump_near_it(place, kwh):
    winter = load(MINIMAL, {"time.start": "2025-12-21", **place})
    assert kwh_per_kwp(winter, clearness=1) == kwh_per_kwp(winter) == pytest.approx(kwh, abs=5e-4)
    for clearness in (1, 0.8005):
        assert 0.98 < kwh_per_kwp(winter, clearness=clearness - 0.001) / kwh_per_kwp(winter, clearness=clearness) < 1


def test_panels_face_the_equator():
    winter = load("rotorua", {"time.start": "2018-06-21"})
    assert kwh_per_kwp(winter) == kwh_per_kwp(winter, azimuth_deg=0) > 2 * kwh_per_kwp(winter, azimuth_deg=180)
    assert kwh_per_kwp(MINIMAL) == kwh_per_kwp(MINIMAL, azimuth_deg=180)


def test_twelve_clearnesses_follow_the_local_month():
    days = {"time.start": "2025-06-30", "time.slots": 288, "solar.clearness": [0.8] * 6 + [0] * 6}
    june, july = load(MINIMAL, days).kw_per_kwp.reshape(2, 144)
    assert june.max() > 0.5 and july.max() == 0


def test_losses_are_a_fraction():
    assert kwh_per_kwp(MINIMAL, losses=0.6) / kwh_per_kwp(MINIMAL, losses=0.2) == pytest.approx(0.5, abs=0.01)


def test_a_slot_of_a_day_is_not_all_noon():
    assert kwh_per_kwp(load(MINIMAL, {"time.slot_minutes": 1440})) == pytest.approx(kwh_per_kwp(MINIMAL), rel=0.01)


def test_polar_night_gives_nothing():
    assert np.all(load(MINIMAL, {"location.latitude": -85, "solar.irradiation_kwh_m2": 0}).kw_per_kwp == 0)


def test_a_site_may_turn_its_own_panels():
    scenario = load("rotorua", {"sites.s2.solar": {"azimuth_deg": 90, "tilt_deg": 60}})
    shared, east = scenario.site_kw_per_kwp.T[:2]
    assert np.array_equal(shared, scenario.kw_per_kwp)
    assert east.argmax() < shared.argmax() - 12
