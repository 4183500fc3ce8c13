"""The survey recovers a known town."""

from itertools import combinations
from math import dist, floor, pi
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hovercell import load_scenario
from radio.cqi import baseline_mhz, spectral_efficiency
from scenarios.errors import InputError
from scenarios.geo import positions_m, to_metres
from scenarios.survey.write import scenario_toml
from tests.survey.towns import AREAS, CENTRE, MASTS, degrees, drive, figures, row, surveyed, write, write_places

AREA_KM2 = pi / 16


def as_scenario(town):
    Path("town.toml").write_text(scenario_toml(town, "town"), encoding="utf-8")
    return load_scenario("town.toml")


def links_of(town):
    return {(area.id, link.site): link for area in as_scenario(town).spec.areas for link in area.links}


def centres_m(town):
    return positions_m(town.areas, CENTRE).tolist()


def test_efficiency_is_linear_between_the_rows_of_the_3gpp_table():
    assert spectral_efficiency([1, 9.5, 15]) == pytest.approx([0.1523, 2.5684, 5.5547])
    assert np.isnan(spectral_efficiency([0, 16])).all()


def test_baselines_that_exceed_a_cell_are_scaled_to_fit():
    mhz = baseline_mhz(np.array([0, 1, 1]), np.array([0, 0, 1]), 0.2, np.array([20.0, 10.0]), np.array([0.25, 1.0]))
    assert mhz == pytest.approx([40 / 3, 20 / 3, 1.0])


@pytest.mark.parametrize("centre", [CENTRE, (-23.55, -46.7), (-16.8, 179.9995), (78.2, 15.6), (0.001, 0.002)])
def test_each_link_of_a_known_town_is_recovered(centre):
    listed = [(name, *degrees(*MASTS[name], centre), mhz, km2) for name, mhz, km2 in (("101", 20, 4), ("202", 10, 8))]
    town, _ = surveyed(
        write("drive.csv", drive(centre)),
        sites=write("sites.csv", listed, ("id", "latitude", "longitude", "bandwidth_mhz", "territory_km2")),
        areas=write_places("areas.csv", AREAS, centre),
    )
    links = links_of(town)
    assert {pair: link.spectral_efficiency for pair, link in links.items()} == pytest.approx(
        {("west", "101"): 0.6016, ("middle", "101"): 2.5684, ("middle", "202"): 1.4766, ("east", "202"): 4.8193}
    )
    assert [link.bandwidth_mhz for link in links.values()] == pytest.approx(
        [0.981748, 0.490874, 0.122718, 0.245437], abs=2e-6
    )


def test_territory_is_the_pixels_from_the_location_in_which_a_mast_was_logged_even_without_a_cqi(areas):
    rows = drive() + [row(-2250 + 500 * i, 1250 + 500 * j, "101", "-") for i in range(4) for j in range(3)]
    town, warned = surveyed(write("drive.csv", rows), areas=areas)
    location = as_scenario(town).spec.location
    origin = location.latitude, location.longitude
    pixels = {tuple(floor(m / 500) for m in to_metres(origin, r[2], r[1])) for r in rows if r[3] == "101"}
    assert len(pixels) >= 14
    assert links_of(town)["west", "101"].bandwidth_mhz == pytest.approx(20 * AREA_KM2 / (len(pixels) / 4), abs=2e-6)
    assert '"101"' not in warned


def test_a_territory_under_four_pixels_draws_a_warning_unless_it_is_stated():
    log = write("drive.csv", [row(10 * i, 0, "101", 9) for i in range(5)])
    assert "under 4 pixels" in surveyed(log)[1]
    sites = write("sites.csv", [("101", *CENTRE, 6)], ("id", "lat", "lon", "territory_km2"))
    assert surveyed(log, sites=sites)[1] == ""


def test_a_frozen_gps_counts_once_in_a_link(areas):
    link = figures(write("drive.csv", drive() + [row(-1000, 0, "101", 14)] * 500), areas=areas)["links"][0]
    assert (link["samples"], link["rows"], link["mean_cqi"]) == (10, 509, 5.0)


def test_a_frozen_gps_makes_no_area_however_many_masts_it_hears():
    frozen = [row(0, 900, mast, 1) for mast in ("101", "202", "303", "404")] * 200
    town, _ = surveyed(write("drive.csv", drive() + frozen))
    assert len(town.areas) == 3
    assert all(abs(y_m) < 50 for _, y_m in centres_m(town))


def test_areas_are_chosen_from_the_worst_service_upwards(log):
    assert [round(x_m, -3) for x_m, _ in centres_m(surveyed(log, areas=2)[0])] == [-1000, 0]


def test_a_place_that_no_uav_can_reach_is_not_chosen(log):
    sites = write_places("sites.csv", {"101": (1200, 0), "202": (1400, 0)})
    assert [round(x_m, -3) for x_m, _ in centres_m(surveyed(log, sites=sites, areas=1)[0])] == [0]


def test_more_areas_than_the_logs_support_are_refused_with_the_number_that_fits(log):
    with pytest.raises(InputError, match=r"asks for 4 areas, but the logs support only 3\..*ask for 3 or fewer"):
        surveyed(log, areas=4)


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.integers(1, 6))
def test_chosen_areas_are_apart_measured_and_in_reach_and_the_scenario_loads(seed, count):
    random = np.random.default_rng(seed)
    points_m = random.uniform(-1200, 1200, (150, 2))
    rows = [row(x, y, int(x // 900) + 5, random.integers(1, 16)) for x, y in points_m]
    town, _ = surveyed(write("drive.csv", rows), areas=count, range_m=700.0, min_samples=4)
    scenario = as_scenario(town)
    assert len(scenario.areas) == count
    assert all(dist(*pair) >= 500 for pair in combinations(scenario.area_xy_m, 2))
    assert all(min(dist(area, site) for site in scenario.site_xy_m) <= 700 for area in scenario.area_xy_m)
    assert all(sum(dist(area, point) <= 250.1 for point in points_m) >= 4 for area in centres_m(town))


def test_an_estimate_leans_to_the_strongest_signal_and_stays_on_the_road():
    rows = [[*row(x_m, 0, "101", 9), -70 - abs(x_m - 600) / 20] for x_m in range(-1000, 1001, 50)]
    town, _ = surveyed(write("drive.csv", rows, ("time", "lon", "lat", "enb", "cqi", "rsrp")))
    assert town.sites[0].estimated
    x_m, y_m = positions_m(town.sites, CENTRE)[0]
    assert 500 < x_m < 600
    assert abs(y_m) < 1


def test_where_a_mast_stands_changes_no_link(log, sites, areas):
    assert figures(log, areas=areas)["links"] == figures(log, areas=areas, sites=sites)["links"]
