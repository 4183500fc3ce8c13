"""Rows and columns of a list that do not mean what they seem to."""

import zipfile
from pathlib import Path

import pytest

from scenarios.errors import InputError
from scenarios.readers.places.selection import Condition
from scenarios.survey.summary import summary, summary_lines
from tests.survey.test_lists import AT, lists
from tests.survey.towns import command, efficiencies, from_lists, surveyed

FEATURES = [("Alder", "P", "PPL", 300), ("Birch", "P", "PPLA2", 200), ("Old Alder", "P", "PPLX", 90)]
FEATURES += [("Parish", "A", "ADM1", 500), ("Isle", "T", "ISL", 500), ("Reef", "H", "RF", 0)]
GEONAMES = "\n".join(
    f"{i}\t{name}\t{name}\t\t51.9{i}\t-8.47\t{kind}\t{code}\tXX\t\t01\t\t\t\t{people}\t\t12\tEtc/UTC\t2020-01-01"
    for i, (name, kind, code, people) in enumerate(FEATURES)
)


def ids(places):
    return [place.id for place in places]


def test_a_gazetteer_gives_only_its_settlements_zipped_or_not():
    town, warned = lists(places=GEONAMES)
    assert (ids(town.areas), summary(town)["people"]) == (["Alder", "Birch"], 500)
    assert '"PPLX" (1 row)' in warned
    with zipfile.ZipFile("XX.zip", "w") as archive:
        archive.writestr("readme.txt", "About this file")
        archive.writestr("XX.txt", GEONAMES)
    assert surveyed(sites=Path("masts.csv"), areas=Path("XX.zip"))[0].areas == town.areas
    assert ids(lists(places=GEONAMES, where=[Condition("feature class", "a")])[0].areas) == ["Parish"]


def test_a_gazetteer_with_a_header_is_read_alike():
    places = "name,lat,lon,feature_class\nMill,51.91,-8.47,Populated Place\nCounty,,,Civil"
    assert ids(lists(places=places)[0].areas) == ["Mill"]


@pytest.mark.parametrize(
    ("places", "people", "warning"),
    [
        ("Population in thousands\nname,lat,lon,pop\nA,51.91,-8.47,16", 16_000, "read in thousands"),
        ("name,lat,lon,pop\nA,51.91,-8.47,16.5", 16.5, '"pop (thousands)"'),
        ("name,lat,lon,pop,radius\nA,51.91,-8.47,16,12", 16, '"radius (km)"'),
        ("name,lat,lon,pop,type\nA,51.91,-8.47,6,town\nB,51.92,-8.47,9,County", 15, "--where 'type!=County'"),
    ],
)
def test_a_place_that_is_in_doubt_draws_a_warning(places, people, warning):
    town, warned = lists(places=places)
    assert summary(town)["people"] == people
    assert warning in warned


def two_masts(column, first, second, **settings):
    return lists(f"id,lat,lon,{column}\nA,{AT},{first}\nB,51.92,-8.47,{second}", **settings)


@pytest.mark.parametrize(
    ("column", "first", "second"),
    [("Phase", "Live", "Planned"), ("Statut", "E", "P"), ("on_air", "1", "0"), ("radio", "LTE", "GSM")],
)
def test_a_column_that_may_change_a_rows_meaning_draws_a_warning_until_where_settles_it(column, first, second):
    town, warned = two_masts(column, first, second)
    assert ids(town.sites) == ["A", "B"]
    assert f'by "{column}"' in warned
    assert "--where" in warned
    for condition in (Condition(column.upper(), first.lower()), Condition(column, second, equal=False)):
        town, warned = two_masts(column, first, second, where=[condition])
        assert (ids(town.sites), warned) == (["A"], "")
    assert two_masts(column, first, first)[1] == ""


@pytest.mark.parametrize(
    ("typed", "cause"),
    [("status", "Give a column and a value"), ("statis=on", "Did you mean status"), ("status=up", '"on" .1 row')],
)
def test_a_where_that_fits_nothing_is_refused(typed, cause):
    two_masts("status", "on", "off")
    with pytest.raises(InputError, match=cause):
        command("--sites", "masts.csv", "--areas", "places.csv", "--where", typed)


@pytest.mark.parametrize("cell", ["2199", "2199-03-01", "2099"])
@pytest.mark.parametrize("column", ["Fin", "Fest", "F1"])
def test_a_word_that_starts_with_f_is_no_frequency(column, cell):
    town, warned = two_masts(column, cell, cell)
    assert (town.estimate.sectors.listed.frequency_mhz.isna().all(), warned) == (True, "")


def test_an_end_that_has_passed_draws_a_warning():
    assert 'some have ended, as on "01/03/2004"' in two_masts("Date de fin", "01/03/2004", "")[1]


@pytest.mark.parametrize(
    ("column", "first", "second", "wanted"),
    [
        ("NomeEntidade", "TELEFONICA BRASIL S.A.", "TIM S A", "Telefonica"),
        ("Nazwa Operatora", "Red", "Blue", "red"),
        ("col7", "Red Ltd", "Blue GmbH", "red"),
        *(("mcc,net", "998,1", "999,1", wanted) for wanted in ("998", "998-1", "99801", "998 01")),
        ("MCC,MNC", "998,01", "998,02", "1"),
    ],
)
def test_rival_operators_are_not_one_network(column, first, second, wanted):
    with pytest.raises(InputError, match=r"several operators.*--operator"):
        two_masts(column, first, second)
    assert ids(two_masts(column, first, second, operator=wanted)[0].sites) == ["A"]


@pytest.mark.parametrize("column", ["Backhaul provider", "Operator site ref", "Service"])
def test_other_companies_and_services_are_no_operators(column):
    assert ids(two_masts(column, "Cellular", "Mobile Ltd")[0].sites) == ["A", "B"]


def test_a_network_code_of_two_countries_is_refused():
    with pytest.raises(InputError, match='"998-1", "999-1"'):
        two_masts("mcc,net", "998,1", "999,1", operator="1")


def test_the_summary_says_when_no_column_names_the_operator():
    said = ["no operator's column" in " ".join(summary_lines(two_masts(c, "X", "X")[0])) for c in ("who", "operator")]
    assert said == [True, False]


def test_an_opencellid_download_needs_no_header_and_any_other_list_is_told_to_add_one():
    cells = "\n".join(f"LTE,999,1,5,10{i},0,-8.47,51.9{i},1000,5,1,1500000000,1600000000,0" for i in (0, 2))
    assert [site.latitude for site in lists(cells)[0].sites] == [51.9, 51.92]
    with pytest.raises(InputError, match=r"has no header.*its 4 columns"):
        lists(f"A,7,{AT}\nB,8,51.92,-8.47")


@pytest.mark.parametrize(("width", "links"), [(10, []), (180, [3.59])])
def test_a_stated_beamwidth_shapes_the_sector(width, links):
    town, _ = from_lists({"A": (0, 0, {"azimuth": 60, "beamwidth": width})}, {"P": (0, 4000, {"radius_m": 10})})
    assert list(efficiencies(town).values()) == pytest.approx(links, abs=0.01)


def test_a_height_with_no_unit_draws_a_warning_where_feet_are_usual():
    masts, places = "id,lat,lon,height\nA,40,-90,60", "name,lat,lon\nP,40.01,-90"
    assert "feet are usual" in lists(masts, places, timezone="America/Chicago")[1]
    assert lists(masts, places, timezone="America/Winnipeg")[1] == ""
