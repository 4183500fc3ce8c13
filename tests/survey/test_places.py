"""The user's own sites and areas."""

import json
from pathlib import Path

import pytest
from pyproj import Transformer

from scenarios.errors import InputError
from tests.survey.towns import AREAS, MASTS, degrees, drive, surveyed, write, write_places

HEADER = ("id", "latitude", "longitude")
ROWS = [(name, *degrees(*xy)) for name, xy in MASTS.items()]


def geojson(geometries, **members):
    features = [{"type": "Feature", "properties": p, "geometry": g} for p, g in geometries]
    Path("places.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features, **members}))
    return Path("places.geojson")


def point(*coordinates):
    return {"type": "Point", "coordinates": coordinates}


def test_listed_sites_keep_their_positions_and_figures(log):
    rows = [(*ROWS[0], 15, 4.5, 6, 2), (*ROWS[1], "", "", "", "")]
    town, _ = surveyed(log, sites=write("sites.csv", rows, (*HEADER, "Bandwidth (MHz)", "panels", "territory", "pads")))
    assert [(s.id, s.latitude, s.longitude) for s in town.sites] == ROWS
    assert [(s.estimated, s.bandwidth_mhz, s.pv_kwp, s.territory_km2, s.pads) for s in town.sites] == [
        (False, 15, 4.5, 6, 2),
        (False, 20, 10, None, None),
    ]


def test_figures_may_carry_their_units_and_a_position_may_be_one_cell(log):
    rows = [("101", "51.9, -8.47", "15000 kHz", "4500 Wp", "6 km²")]
    site = surveyed(log, sites=write("s.csv", rows, ("id", "coordinates", "bandwidth", "panels", "territory")))[
        0
    ].sites[0]
    assert (site.latitude, site.longitude) == (51.9, -8.47)
    assert (site.bandwidth_mhz, site.pv_kwp, site.territory_km2) == (15, 4.5, 6)


def test_a_name_is_the_same_however_its_accents_and_spaces_are_stored(log):
    areas = write_places("areas.csv", {"Cafe\u0301\u00a0Quay\nWest": (0, 0)})
    assert surveyed(log, areas=areas)[0].areas[0].id == "Caf\u00e9 Quay West"


def test_geojson_sites_are_the_same_as_those_of_a_table(log, sites):
    listed = geojson(({"id": int(name)}, point(east, north)) for name, north, east in ROWS)
    assert surveyed(log, sites=listed)[0].sites == surveyed(log, sites=sites)[0].sites


def test_geojson_on_a_national_grid_is_converted(log):
    to_irish = Transformer.from_crs(4326, 2157, always_xy=True).transform
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::2157"}}
    listed = geojson((({"id": name}, point(*to_irish(east, north))) for name, north, east in ROWS), crs=crs)
    site = surveyed(log, sites=listed)[0].sites[0]
    assert (site.latitude, site.longitude) == pytest.approx(ROWS[0][1:], abs=1e-6)


def test_a_polygon_is_an_area_at_its_centre(log):
    ring = [degrees(x, y)[::-1] for x, y in ((-90, -90), (0, -90), (90, -90), (90, 90), (-90, 90), (-90, -90))]
    listed = geojson([({"name": "Market", "weight": 2}, {"type": "Polygon", "coordinates": [ring]})])
    (area,) = surveyed(log, areas=listed)[0].areas
    assert (area.id, area.weight) == ("Market", 2)
    assert (area.latitude, area.longitude) == pytest.approx(degrees(0, 0), abs=1e-6)


def test_degrees_minutes_and_seconds_are_read(log):
    (area,) = surveyed(log, areas=write("areas.csv", [("Market", "51°54'00\"N", "8°28'12\"W")], HEADER))[0].areas
    assert (area.latitude, area.longitude) == (51.9, -8.47)


def test_decimal_ids_match_a_log_in_hexadecimal(sites):
    rows = [[*cells[1:3], f"{int(cells[3]):X}", cells[4]] for cells in drive()]
    town, _ = surveyed(write("drive.csv", rows, ("lon", "lat", "NODEHEX", "CQI")), sites=sites)
    assert [(site.id, site.samples) for site in town.sites] == [("101", 15), ("202", 15)]


@pytest.mark.parametrize("mark", [",", ".", "\u00a0"])
def test_ids_match_a_log_whose_thousands_are_grouped(mark):
    log = write("drive.csv", [[*cells[:3], f"113{mark}{cells[3]}", cells[4]] for cells in drive()])
    town, _ = surveyed(log, sites=write_places("sites.csv", {f"113{name}": xy for name, xy in MASTS.items()}))
    assert [(site.id, site.samples) for site in town.sites] == [("113101", 15), ("113202", 15)]


def test_an_unlisted_mast_is_estimated_and_an_unheard_one_is_a_place_to_charge(log):
    town, warned = surveyed(log, sites=write_places("sites.csv", {"101": (0, 0), "7": (0, 900), "8": (0, 40_000)}))
    assert [(s.id, s.estimated, s.samples) for s in town.sites] == [("101", 0, 15), ("7", 0, 0), ("202", 1, 15)]
    assert "does not list 1 mast" in warned
    assert "left out 1 site" in warned


@pytest.mark.parametrize("centre", [(51.9, -8.47), (-38.1, 176.2), (45.0, 44.5)])
@pytest.mark.parametrize("kind", ["sites", "areas"])
def test_one_swapped_row_is_noticed_wherever_the_town_is(centre, kind):
    first, *rest = [(name, *degrees(*xy, centre)) for name, xy in (MASTS if kind == "sites" else AREAS).items()]
    listed = write("places.csv", [(first[0], first[2], first[1]), *rest], HEADER)
    with pytest.raises(InputError, match=r"places\.csv, line 2: .*look swapped"):
        surveyed(write("drive.csv", drive(centre)), **{kind: listed})


def test_geojson_with_the_latitude_first_is_noticed(log):
    with pytest.raises(InputError, match=r"feature 1: .*look swapped"):
        surveyed(log, sites=geojson(({"id": name}, point(north, east)) for name, north, east in ROWS))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("id,lat,lon\n101,51.9,8.47", "line 2: .*west is negative"),
        ("id,lat,lon\nx,-8.47,51.9", "look swapped"),
        ("id,lat,lon\nx,51.9,-8.47", "none of its ids"),
        ("id,lat,lon\n101,,-8.47", "line 2: .*is no position"),
        ("id,lat,lon\n101,51.9,-8.47\n101,51.91,-8.47", "line 3: .*listed before"),
        ("id,lat,lon\n101,51,9,-8,47", "more cells than the header"),
        ("id,lat,lon\n5.34E+04,51.9,-8.47", "spreadsheet"),
        ("id,lat,lon,bandwidth\n101,51.9,-8.47,wide", '"bandwidth" is "wide"'),
        ("id,lat,lon,territory\n101,51.9,-8.47,0", '"territory" is "0"'),
        ("id,lat,lon,panels\n101,51.9,-8.47,5 m2", '"panels" is "5 m2". .*kWp'),
        ("id,lat,lon,pads\n101,51.9,-8.47,2\n101,51.9,-8.47,3", "line 3: .*with another pads"),
        ("lat,lon\n51.9,-8.47", "gives no ids"),
        ("id,lat\n101,51.9", "no column for the longitude"),
        ("id,lat,lon\n", "lists no places"),
        ('{"features": [{"geometry": null}]}', "feature 1: has no geometry"),
        ('{"features": [{"geometry": {"type": "Point", "coordinates": [1]}}]}', "has the coordinates"),
        ('{"features": [', "not valid JSON"),
        pytest.param('{"features": ' + "[" * 100_000, "nested too deeply", id="deep"),
    ],
)
def test_a_faulty_sites_file_is_refused_with_its_cause(log, text, cause):
    Path("sites.txt").write_text(text)
    with pytest.raises(InputError, match=cause):
        surveyed(log, sites=Path("sites.txt"))


def test_areas_that_are_unmeasured_unreachable_or_overlapping_draw_warnings(log):
    town, warned = surveyed(log, areas=write_places("areas.csv", {"a": (0, 0), "b": (200, 0), "farm": (0, 4000)}))
    assert len(town.areas) == 3
    for expected in ('circles of "a", "b" overlap', 'no sample in "farm"', '1600 m of "farm"'):
        assert expected in warned


def test_areas_that_the_drive_never_entered_are_refused(log):
    with pytest.raises(InputError, match="no area has a sample"):
        surveyed(log, areas=write_places("areas.csv", {"farm": (0, 4000)}))


def test_an_area_with_the_id_of_a_mast_is_renamed(log):
    assert surveyed(log, areas=write_places("areas.csv", {"101": (0, 0)}))[0].areas[0].id == "area 101"
