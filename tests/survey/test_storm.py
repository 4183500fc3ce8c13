"""What a survey writes for a storm: reach, power, backhaul, depots and notes."""

import tomllib
from pathlib import Path

import numpy as np
import pytest

import hovercell
from benchmarks.islands import island
from radio.path_loss import mean_loss_db
from scenarios.errors import InputError
from scenarios.load import BUNDLED
from scenarios.survey.summary import summary_lines
from scenarios.survey.write import scenario_toml
from tests.support import PUBLISHED, needs_published_files
from tests.survey.test_lists import AT, lists
from tests.survey.towns import MASTS, command, from_lists, surveyed, write_list

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.errors.HovercellWarning")

VILLAGE = {"P": (500, 0, {"people": 900})}


def written(town):
    """The scenario's tables, which must load, and its sites by id."""
    tables = tomllib.loads(scenario_toml(town, "town"))
    hovercell.load_scenario(tables)
    return tables, {site["id"]: site for site in tables["sites"]}


def test_each_mast_in_reach_has_the_stronger_dark_and_the_weaker_at_a_quarter():
    town, _ = from_lists({"far": (7000, 0), "near": (-2000, 0), "middle": (0, 4000)}, {"P": (0, 0, {"radius_m": 10})})
    mw = 10 ** ((61 - mean_loss_db("rural", np.array([2000.0, 4000, 7000]), 35.0, 800.0)) / 10)
    sinr = mw / (10**-9.19897 + 0.25 * 0.5 * np.array([mw[1] + mw[2], mw[2], 0]))
    expected = dict(zip(("near", "middle", "far"), np.minimum(0.9375 * np.log2(1 + sinr), 5.5547), strict=True))
    assert written(town)[0]["areas"][0]["reach"] == pytest.approx(expected, abs=0.01)


def test_reach_has_the_twelve_strongest_that_are_of_any_use():
    masts = {f"m{i}": (400 * i, 0, {"frequency": 700 + 30 * i}) for i in range(14)}
    assert list(from_lists(masts, VILLAGE)[0].reach[0]) == [f"m{i}" for i in (1, 2, 0, *range(3, 12))]
    assert list(from_lists({"A": (0, 0), "B": (40_000, 0)}, VILLAGE)[0].reach[0]) == ["A"]


def test_a_live_mast_takes_over_until_it_is_full():
    town, _ = from_lists({"A": (0, 0), "B": (9000, 0)}, {"P": (300, 0, {"people": 40_000})})
    tables, sites = written(town)
    sites["A"]["cell_outages"] = [{"start": "00:00"}]
    left = hovercell.run(hovercell.load_scenario(tables), "nc").summary["unserved_person_hours"] / 24
    assert 0 < left == pytest.approx(40_000 - 20 * 0.64 * tables["areas"][0]["reach"]["B"] / 0.001)


def test_with_no_depot_there_is_a_placeholder_among_the_most_people_and_masts_have_no_pads():
    places = {"farm": (30_000, 0, {"people": 700}), "depot": (0, 0, {"people": 600}), "Q": (900, 0, {"people": 500})}
    town, _ = from_lists({"A": (500, 500)}, places)
    tables, sites = written(town)
    assert (tables["uav"]["bases"], sites["A"]["pads"]) == (["drone depot"], 0)
    assert sites["drone depot"]["latitude"] == town.areas[1].latitude
    assert any('PLACEHOLDER at "depot"' in note for note in tables["notes"])
    assert [tables["uav"][key] for key in ("takeoff_s", "min_cover_minutes", "cell_radius_m")] == [50, 15, 3000]
    assert (tables["radio"]["mbps_per_person"], tables["prices"]["restart"]) == (0.001, 200)


@pytest.mark.parametrize("depot", [{"bandwidth": 0}, {"Site type": "Depot"}, {"depot": "yes"}])
def test_the_bases_are_the_depots_and_the_masts_with_pads(depot):
    masts = {"A": (0, 0), "yard": (30, 0, depot), "B": (3000, 0, {"pads": 2}), "far": (30_000, 0, depot)}
    masts["relay"] = (0, 3000, {**depot, "pads": 0})
    tables, sites = written(from_lists(masts, VILLAGE)[0])
    assert tables["uav"]["bases"] == ["yard", "B", "far"]
    assert {"load_kw", "battery", "pads"}.isdisjoint(sites["yard"])
    assert sites["yard"]["bandwidth_mhz"] == 0


def mast(header, cells):
    town, warned = lists(f"id,lat,lon,{header}\nA,{AT},{cells}")
    site = written(town)[1]["A"]
    generator = site.get("generator", {})
    return (site["load_kw"], site.get("battery", {}).get("kwh"), generator.get("kw"), generator.get("tank_kwh")), warned


@pytest.mark.parametrize(
    ("header", "cells", "figures"),
    [
        ("load_kw,battery_kwh,generator_kw,tank_kwh", "2,12,6,90", (2, 12, 6, 90)),
        ("Site load (W),Battery (Ah),Genset (kVA),Fuel tank (L)", "2000,250,10,100", (2, 12, 8, 250)),
        ("Power consumption (kW),Battery backup (hours),Generator,Fuel (h)", "2,4,Yes,36", (2, 8.677, 5, 72)),
        ("load,battery,generator,tank", "4 kW,90 min,diesel,10 gal", (4, 6.508, 8, 94.625)),
        ("battery,generator,fuel", "none,no,", (1.3, None, None, None)),
        ("battery,has_generator,fuel", "yes,1,diesel", (1.3, 8, 5, 31.2)),
        ("Generator runtime (h)", "10", (1.3, 8, 5, 13)),
        ("Load (%),Battery (%),Gen", "80,55,4G", (1.3, 8, None, None)),
    ],
)
def test_a_masts_power_is_read_as_people_list_it(header, cells, figures):
    assert mast(header, cells) == (pytest.approx(figures), "")


@pytest.mark.parametrize(
    ("header", "cell", "figures", "warning"),
    [
        ("battery", "6", (1.3, 6, None, None), '"battery (h)"'),
        ("tank", "100", (1.3, 8, 5, 250), "is read in litres"),
        ("load", "1800", (1.8, 8, None, None), "is read in W"),
        ("Battery strings", "2", (1.3, 8, None, None), "is not read"),
    ],
)
def test_a_figure_of_power_that_is_in_doubt_draws_a_warning(header, cell, figures, warning):
    found, warned = mast(header, cell)
    assert found == pytest.approx(figures)
    assert warning in warned


@pytest.mark.parametrize("header", ["load_kw", "battery_kwh", "generator_kw", "tank_kwh"])
@pytest.mark.parametrize("cell", ["lots", "-5"])
def test_a_figure_of_power_that_is_none_is_refused(header, cell):
    with pytest.raises(InputError, match=f'line 2: "{header}" is "{cell}"'):
        mast(header, cell)


def test_a_battery_in_hours_lasts_that_long():
    tables, sites = written(from_lists({"A": (0, 0, {"load_kw": 4, "battery_h": 3})}, VILLAGE)[0])
    sites["A"]["outages"] = [{"start": "00:00"}]
    dark_h = hovercell.run(hovercell.load_scenario(tables), "nc").summary["unserved_person_hours"] / 900
    assert dark_h == pytest.approx(21)


def test_the_notes_say_what_was_assumed_and_carry_the_warnings():
    town, _ = from_lists({"A": (0, 0, {"battery": 6, "generator": "y"}), "B": (3000, 0, {"load_kw": 2})}, VILLAGE)
    notes = " ".join(written(town)[0]["notes"])
    for words in ("a load of 1.3 kW (1 of 2 masts)", "fuel for 24 hours", "ESTIMATES", '"battery" states no unit'):
        assert words in notes


def hanging(**parents):
    places = {"A": (0, 0), "B": (3000, 0), "Far hub": (70_000, 0), "Core": (140_000, 0), "unused": (0, 90_000)}
    masts = {name: (*xy, {"Backhaul": parents.get(name.split()[-1], "")}) for name, xy in places.items()}
    town, warned = from_lists(masts, VILLAGE)
    return {name: site.get("backhaul") for name, site in written(town)[1].items() if name != "depot"}, warned


def test_backhaul_keeps_every_mast_upstream_however_far():
    found = hanging(A="B", B="far_hub", hub="Core", Core="Core", unused="Fibre")
    assert found == ({"A": "B", "B": "Far hub", "Far hub": "Core", "Core": None}, "")


@pytest.mark.parametrize(("typed", "way_out"), [("Cor", "Did you mean Core?"), ("microwave", "Give the id")])
def test_backhaul_that_names_no_mast_draws_a_warning(typed, way_out):
    found, warned = hanging(A=typed)
    assert found == {"A": None, "B": None}
    assert way_out in warned


def test_a_hub_is_hardest_to_replace_and_nothing_is_assumed_of_a_depots_antenna():
    masts = {"A": (0, 0, {"height": 30, "hub": "B"}), "B": (3000, 0, {"height": 30}), "D": (0, 900, {"type": "depot"})}
    text = " ".join(summary_lines(from_lists(masts, VILLAGE)[0]))
    assert 'hardest to replace is "B": no other would reach 900 people' in text
    assert "35 m high" not in text


def test_a_loop_of_backhaul_is_refused():
    with pytest.raises(InputError, match=r'line 3: the backhaul of "B", "Core" makes a loop'):
        hanging(A="B", B="Core", Core="B")


def test_beside_logs_a_list_gives_power_and_backhaul_too(log):
    masts = {"101": (*MASTS["101"], {"battery_kwh": 5}), "202": (*MASTS["202"], {"parent": "101"})}
    _, sites = written(surveyed(log, sites=write_list("sites.csv", masts))[0])
    assert (sites["101"]["battery"]["kwh"], sites["202"]["backhaul"]) == (5, "101")


def test_a_lone_pair_of_masts_may_be_one_listed_twice():
    assert "--where 'name!=again'" in from_lists({"A": (0, 0), "again": (200, 0), "B": (5000, 0)}, VILLAGE)[1]
    assert from_lists({"A": (0, 0), "B": (200, 0), "C": (200, 400)}, VILLAGE)[1] == ""


def test_the_bundled_island_is_seed_0_and_other_seeds_differ():
    bundled, made = tomllib.loads((BUNDLED / "island.toml").read_text(encoding="utf-8")), island(0)
    assert [a.pop("reach") for a in bundled["areas"]] == [
        pytest.approx(a.pop("reach"), abs=0.011) for a in made["areas"]
    ]
    assert bundled == made
    assert hovercell.load_scenario(island(1, hours=24)).sites != hovercell.load_scenario("island").sites


@needs_published_files
def test_a_real_storms_files_need_no_script():
    storm = PUBLISHED / "storm"
    flags = ("--sites", storm / "pei_masts.geojson", "--areas", storm / "pei_places.csv", "--operator", "Bell")
    command(*flags, "--offset-db", -10, "--timezone", "America/Halifax", "--date", "2022-09-24")
    areas = {area["id"]: area for area in tomllib.loads(Path("town.toml").read_text(encoding="utf-8"))["areas"]}
    assert list(areas["Belfast"]["reach"].values()) == pytest.approx([0.402, 0.292, 0.226], abs=0.005)
    wind = [storm / f"stanhope_2022_{month:02}.csv" for month in (9, 10)]
    overrides = {"time.slots": 864, "outages.file": storm / "fiona-outages.csv", "wind.speed_m_s.file": wind}
    scenario = hovercell.load_scenario("town.toml", overrides)
    assert scenario.wind_aloft_m_s.max() > 24.7
    assert 6e6 < hovercell.run(scenario, "nc").summary["unserved_person_hours"] < 9e6
