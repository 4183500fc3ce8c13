"""Lists of masts and places, as registers and people keep them."""

import json
from math import isnan
from pathlib import Path

import pandas as pd
import pytest

from scenarios.errors import InputError
from tests.survey.towns import CENTRE, degrees, from_lists, surveyed, write

AT = "51.9,-8.47"


def lists(masts=f"id,lat,lon\nA,{AT}", places="name,lat,lon\nMarket,51.91,-8.47", **settings):
    Path("masts.csv").write_text(masts, encoding="utf-8")
    Path("places.csv").write_text(places, encoding="utf-8")
    return surveyed(sites=Path("masts.csv"), areas=Path("places.csv"), **settings)


def sectors(header, cells):
    town, warned = lists(f"id,lat,lon,{header}\nA,{AT},{cells}")
    return town.estimate.sectors.listed, warned


@pytest.mark.parametrize(
    ("header", "cells", "key", "value"),
    [
        *((name, "100", "height_m", 30.48) for name in ("Height (ft)", "height_feet", "Antenna Height AGL [ft]")),
        *(("height", cell, "height_m", 30.48) for cell in ("100 ft", "100'", "100 feet AGL", '"30,48 m"')),
        ("height,height_unit", "100,ft", "height_m", 30.48),
        ("height,unit", "100,feet", "height_m", 30.48),
        ("power,unit,height,unit", "1,kW,100,ft", "height_m", 30.48),
        ("height,power,unit", "40,1,kW", "height_m", 40),
        *(("frequency", f'"{cell}"', "frequency_mhz", 1842.5) for cell in ("1 842,5", "1\u202f842,500", "1.842,5")),
        ("Height (m)", "100 ft", "height_m", 30.48),
        ("STUCT_HT,TX_ANT_HT,RX_ANT_HT", "60,42,40", "height_m", 42),
        ("structure_height,antenna_height", "60,", "height_m", 60),
        ("Antennaht", "21", "height_m", 21),
        ("Höhe (m)", "21", "height_m", 21),
        *((name, "1000", "eirp_dbm", 60) for name in ("EIRP (W)", "power_w", "Power in watts")),
        *((name, "30", "eirp_dbm", 60) for name in ("Powerdbw", "EIRP [dBW]")),
        *(("power", cell, "eirp_dbm", 60) for cell in ("1 kW", "60dBm", '"1,000 W"', "30 dBW EIRP")),
        *((name, "1000", "eirp_dbm", 62.15) for name in ("ERP (W)", "Power (W ERP)", "e.r.p. W")),
        ("power", "1000 W ERP", "eirp_dbm", 62.15),
        ("power_dbw,power_type,gain", "30,ERP,17", "eirp_dbm", 62.15),
        ("EIRP,EIRP_UNIT", "1,kW", "eirp_dbm", 60),
        ("tx_power_dbm,tx_ant_gain,tx_line_loss", "46,17,2", "eirp_dbm", 61),
        ("transmitterpower_dbm,gain", "46,17", "eirp_dbm", 63),
        ("Power (W),Gain (dBd)", "10,15", "eirp_dbm", 57.15),
        ("eirp_dbm,power_dbm,gain_dbi", "58,46,17", "eirp_dbm", 58),
        *(("frequency", c, "frequency_mhz", 1800) for c in ("1800", "1.8 GHz", "L1800", "LTE 1800", "1790-1810 MHz")),
        ("Freq (GHz)", "1.8", "frequency_mhz", 1800),
        ("rx_frequency,tx_frequency", "1747,1842", "frequency_mhz", 1842),
        *(("band", cell, "frequency_mhz", 806) for cell in ("20", "B20", "Band 20", "806")),
        ("band", "n78", "frequency_mhz", 3550),
        ("Bandwidth (kHz)", "10000", "bandwidth_mhz", 10),
        *(("Azimuth (°)", cell, "azimuth_deg", 135) for cell in ("135", "135°", "SE", "south-east")),
        *((name, "33", "beamwidth_deg", 33) for name in ("Beam width (°)", "HPBW", "AnguloMeiaPotenciaAntena")),
        ("h_beamwidth,v_beamwidth", "33,7", "vertical_beamwidth_deg", 7),
        ("f (MHz)", "1800", "frequency_mhz", 1800),
        ("tilt", "4", "tilt_deg", 4),
        ("M-Tilt,E-Tilt", "-1,5", "tilt_deg", 4),
        ("tx_ant_elevation_angle", "-4", "tilt_deg", 4),
        ("Site elevation (ft AMSL)", "1000", "ground_m", 304.8),
    ],
)
def test_a_figure_is_read_under_its_usual_names_and_units_with_no_warning(header, cells, key, value):
    rows, warned = sectors(header, cells)
    assert (rows[key].tolist(), warned) == ([pytest.approx(value)], "")


@pytest.mark.parametrize(
    ("header", "cells", "key", "value", "warning"),
    [
        ("frequency", "1.8", "frequency_mhz", 1800, "read in GHz"),
        ("frequency", "806000000", "frequency_mhz", 806, "read in Hz"),
        ("bandwidth", "10000", "bandwidth_mhz", 10, "read in kHz"),
        ("eirp", "58", "eirp_dbm", 58, "read in dBm"),
        ("power_w", "10", "eirp_dbm", 40, "add a column gain_dbi"),
        ("Licensed height of aerial (ft)", "100", "height_m", 30.48, "is taken for height_m"),
        ("Height (storeys)", "9", "height_m", None, "is not read"),
        ("Height AMSL", "412", "height_m", None, "is not read"),
        ("height", "115", "height_m", 115, 'as in "height (ft)"'),
        ("height", "300", "height_m", 300, "If they are in feet"),
        ("azimuth,tilt", "90,-4", "tilt_deg", -4, "point above the horizon"),
    ],
)
def test_a_figure_that_is_in_doubt_draws_a_warning(header, cells, key, value, warning):
    rows, warned = sectors(header, cells)
    assert isnan(rows[key][0]) if value is None else rows[key][0] == pytest.approx(value)
    assert warning in warned


@pytest.mark.parametrize(
    ("header", "cells", "cause"),
    [
        ("power", "1250", r'states no unit.*"power \(W\)"'),
        ("height", "tall", 'line 2: "height" is "tall"'),
        ("height", "3 storeys", "or one with its unit"),
        ("Frequency (MHz)", "1.8", '"1.8".*GHz'),
        ("frequency", "28 GHz", "line 2: .*28000 MHz, is outside the 500 to 6000 MHz"),
        ("frequency", "98.5", "98.5 MHz, is outside"),
        ("azimuth", "400", '"azimuth" is "400"'),
        ("height,height", "30,40", "two columns named"),
        ("bandwidth", "0", "bandwidth of 0"),
    ],
)
def test_a_figure_that_cannot_be_used_is_refused_with_its_cause(header, cells, cause):
    with pytest.raises(InputError, match=cause):
        sectors(header, cells)


@pytest.mark.parametrize(
    ("header", "cells"),
    [("azimuth", "0/120/240"), ("azimuths", '"0,120,240"'), ("Azimuth 1,Azimuth 2,Azimuth 3,Azimuth 4", "0,120,240,")],
)
def test_one_row_may_list_several_sectors_and_bands(header, cells):
    rows, _ = sectors(f"{header},bands", f"{cells},800; 1800")
    assert sorted(zip(rows.azimuth_deg, rows.frequency_mhz, strict=True)) == [
        (azimuth, mhz) for azimuth in (0, 120, 240) for mhz in (800, 1800)
    ]


def test_an_omnidirectional_antenna_has_no_azimuth():
    assert sectors("azimuth", "Omni")[0].azimuth_deg.isna().all()
    assert sectors("azimuth,beamwidth", "0,360")[0].azimuth_deg.isna().all()


def test_a_receivers_row_gives_no_service():
    town, warned = lists(f"id,lat,lon,freq,DEVICE_TYPE\nA,{AT},723,R\nA,{AT},778,T")
    assert town.estimate.sectors.listed.frequency_mhz.tolist() == [778]
    assert "rows (1) are receivers" in warned


def test_one_workbook_may_hold_both_lists_and_no_sheet_is_guessed():
    def both(mast_sheet, place_sheet):
        with pd.ExcelWriter("town.xlsx") as book:
            pd.DataFrame({"name": ["Read me"]}).to_excel(book, sheet_name="About the sites", index=False)
            place = {"id": 7, "name": "Market", "lat": 51.91, "lon": -8.47}
            pd.DataFrame([place]).to_excel(book, sheet_name=place_sheet, index=False)
            pd.DataFrame([{"site": "A", "lat": 51.9, "lon": -8.47}]).to_excel(book, sheet_name=mast_sheet, index=False)
        town, _ = surveyed(sites=Path("town.xlsx"), areas=Path("town.xlsx"))
        return town.sites[0].id, town.areas[0].id

    assert both("Mast list", "Villages") == ("A", "Market")
    with pytest.raises(InputError, match=r'"Sheet2", "Sheet1" all list positions.*"Masts"'):
        both("Sheet1", "Sheet2")


def test_a_microwave_link_among_the_cells_gives_no_service_and_no_bandwidth():
    town, warned = lists(f"id,lat,lon,freq,bw\nA,{AT},800,10\nA,{AT},18000,56\nB,51.92,-8.47,23000,56")
    assert [(site.id, site.bandwidth_mhz) for site in town.sites] == [("A", 10), ("B", 0)]
    assert 'line 3: the frequency of "A", 18000 MHz' in warned


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Sitelat,Sitelng", AT),
        ("Y,X,latitude,longitude", f"{AT},515400,82812"),
        ("Y,X,latitude,longitude", f"12.5,7.5,{AT}"),
        ("lat,lon", "51.9 N,8.47 W"),
        ("lat,lon", "515400N,0082812W"),
        ("lat,lon", "51-54-00.0N,008-28-12.0W"),
        ("lat,lon", "51N5400,08W2812"),
        ("lat,lon", "51d54m00s N,8d28m12s W"),
        ("lat,lon", "N 51 54.0,W 8 28.2"),
        ("Latitude (°N),Longitude (°W)", "51.9,8.47"),
        ("lat_deg,lat_min,lat_sec,lat_dir,lon_deg,lon_min,lon_sec,lon_dir", "51,54,0,N,8,28,12,W"),
        ("latitude,lat_dir,longitude,lon_dir", "51.9,N,8.47,W"),
        ("location", '"51°54\'00""N 8°28\'12""W"'),
    ],
)
def test_positions_are_read_in_their_usual_forms(header, cells):
    (site,) = lists(f"{header}\n{cells}")[0].sites
    assert (site.id, site.latitude, site.longitude) == ("m1", *CENTRE)


def test_rows_near_each_other_are_one_mast_and_namesakes_far_apart_are_two():
    rows = [("A", 0, 0), ("A2", 60, 0), ("A", 3000, 0), ("Market", 0, 3000)]
    town, warned = lists("name,lat,lon\n" + "\n".join("{},{},{}".format(name, *degrees(x, y)) for name, x, y in rows))
    assert 'other masts: "A (2)".' in warned
    assert [(site.id, site.other_ids) for site in town.sites] == [("A", ("A2",)), ("A (2)", ()), ("mast Market", ())]


OPERATORS = f"id,lat,lon,Licensee\nA,{AT},Red Mobile Inc.\nB,51.92,-8.47,RED MOBILE\nC,51.93,-8.47,Blue"


def test_a_list_of_several_operators_asks_for_one():
    with pytest.raises(InputError, match=r'"Red Mobile Inc\." \(2 rows\), "Blue" \(1 row\).*--operator'):
        lists(OPERATORS)
    with pytest.raises(InputError, match=r'operator "Green"\. Choose from'):
        lists(OPERATORS, operator="Green")
    assert [site.id for site in lists(OPERATORS, operator="red")[0].sites] == ["A", "B"]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        *(("population", cell) for cell in ("14829", '"14,829"', "14.829", "14 829", "14829.0", "14.829k")),
        *((f'"Population {scale}"', "14.829") for scale in ("(thousands)", "('000)", "(000s)", "x1000", "(1,000)")),
        *((name, "14.829") for name in ("pop_2021_000s", "Einwohner in Tsd.", "Population (10³)", "Pop. en milliers")),
        ("Population (mn)", "0.014829"),
        ('"Population (10,000)"', "1.4829"),
        *((name, "14829") for name in ("pop2000", "POP100", "Population in 2000")),
        ("Einwohner", "14829"),
        ('"Population, 2016","Population, 2021"', "14001,14829"),
    ],
)
def test_a_population_is_read_however_it_is_written(header, cell):
    (area,) = lists(places=f"id,name,lat,lon,{header},radius_km\n7,Market,51.91,-8.47,{cell},1.5")[0].areas
    assert (area.id, area.people, area.radius_m) == ("Market", pytest.approx(14829), 1500)


def test_namesakes_are_numbered_and_a_repeated_row_counts_once():
    town, warned = lists(places="name,lat,lon,pop\nMill,51.91,-8.47,5\nMill,51.92,-8.47,0\nMill,51.91,-8.47,5")
    assert [(area.id, area.people) for area in town.areas] == [("Mill", 5), ("Mill (2)", 0)]
    assert 'become "Mill (2)"' in warned
    assert 'a population of 0 for "Mill (2)"' in warned
    assert all(link.bandwidth_mhz > 0 for link in town.links)


def test_a_geonames_download_needs_no_header():
    row = "{}\t{}\tx\tx,y\t{}\t-8.47\tP\tPPL\tIE\t\tM\t04\t\t\t{}\t\t31\tEurope/Dublin\t2020-01-01"
    town, _ = lists(places="\n".join(row.format(*each) for each in ((11, "Mill", 51.91, 70), (12, "Ford", 51.92, 9))))
    assert [(area.id, area.people, area.ground_m) for area in town.areas] == [("Mill", 70, 31), ("Ford", 9, 31)]


def test_geojson_and_a_workbook_give_what_a_table_gives():
    figures = {"name": "A", "height": "100 ft", "azimuth": "0/120", "ERP (W)": 500.5}
    expected = lists(f"lat,lon,{','.join(figures)}\n{AT},{','.join(map(str, figures.values()))}")[0].links
    pd.DataFrame([{"lat": 51.9, "lon": -8.47, **figures}]).to_excel("masts.xlsx", index=False)
    properties = {**figures, "azimuth": [0, 120], "latitude": "515400"}
    feature = {"properties": properties, "geometry": {"type": "Point", "coordinates": CENTRE[::-1]}}
    Path("masts.geojson").write_text(json.dumps({"features": [feature]}))
    for name in ("masts.xlsx", "masts.geojson"):
        assert surveyed(sites=Path(name), areas=Path("places.csv"))[0].links == expected


@pytest.mark.parametrize(
    ("masts", "places", "cause"),
    [
        ("A,-8.47,51.9", "P,51.91,-8.47", r"masts\.csv, line 2: .*look swapped"),
        (f"A,{AT}", "P,-8.47,51.91", r"places\.csv, line 2: .*look swapped"),
        ("A,-8.47,51.9", "P,-8.47,51.91", "look swapped in both"),
        (f"A,{AT}\nB,-8.48,51.92", "P,51.91,-8.47", r"masts\.csv, line 3: .*look swapped"),
        (f"A,{AT}", "P,51.91,-8.47\nQ,-8.48,51.92", r"places\.csv, line 3: .*look swapped"),
        ("A,51.9,8.47", "P,51.91,-8.47", r"masts\.csv, line 2: .*west is negative"),
        ("A,53.3,-6.3", "P,51.91,-8.47", r"no mast is within 50 km of any place\.\n.* is 21\d km from"),
        ("A,52.3,-8.47", "P,51.91,-8.47", r'no mast is near enough .* "A", is 43 km from "P"'),
        (f"A,{AT}", "P,51.91,-8.47\nQ,51.92,-8.47\nR,40.4,-3.7", "line 4: .*one region at a time"),
        ("A,515400,82812", "P,51.91,-8.47", "add the hemispheres"),
        ("A,0,0", "P,51.91,-8.47", "marks a missing position"),
    ],
)
def test_lists_that_do_not_meet_are_refused_with_the_cause(masts, places, cause):
    with pytest.raises(InputError, match=cause):
        lists(f"id,lat,lon\n{masts}", f"name,lat,lon\n{places}")


def test_a_national_list_may_have_masts_that_mirror_the_town():
    rows = [(f"m{east}", 52.0, east / 2, 30 if east == -3 else "junk") for east in range(-3, 4) if east != -2]
    masts = write("masts.csv", rows, ("id", "lat", "lon", "height"))
    town, _ = surveyed(sites=masts, areas=write("places.csv", [("P", 52.0, -1.51)], ("name", "lat", "lon")))
    assert [site.id for site in town.sites] == ["m-3"]


def test_a_place_beyond_every_flight_is_named():
    town, warned = from_lists({"A": (0, 0)}, {"near": (1000, 0), "island": (70_000, 0)})
    assert [link.area for link in town.links] == [0]
    assert 'no depot is within 15 km of "island"' in warned
