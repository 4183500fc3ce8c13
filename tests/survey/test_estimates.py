"""Links that are estimated from lists, and the scenario that holds them."""

import json
import shlex
from pathlib import Path

import numpy as np
import pytest

import hovercell
from benchmarks.survey_errors import measured_errors
from hovercell.plot.survey_map import draw_map
from scenarios.errors import InputError
from scenarios.survey import coverage
from scenarios.survey.summary import summary, summary_lines
from scenarios.survey.write import scenario_toml
from tests.support import PUBLISHED, needs_published_files
from tests.survey.towns import AREAS, MASTS, command, efficiencies, from_lists, surveyed, write_list

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.errors.HovercellWarning")

TWO_MASTS = {"A": (0, 0), "B": (4000, 0)}
THREE_PLACES = {"near": (1000, 0, {"people": 600}), "between": (2000, 500, {"people": 400}), "far": (0, 4500)}


def test_two_default_masts_give_the_reference_links():
    expected = {("near", "A"): 5.555, ("between", "A"): 1.539, ("between", "B"): 1.539}
    expected |= {("far", "A"): 2.196, ("far", "B"): 0.570}
    assert efficiencies(from_lists(TWO_MASTS, THREE_PLACES)[0]) == pytest.approx(expected, abs=0.02)


def test_a_cell_shares_its_bandwidth_by_people_over_links():
    town, _ = from_lists(TWO_MASTS, THREE_PLACES)
    of_a = [link.bandwidth_mhz for link in town.links if link.site == 0]
    assert of_a == pytest.approx(np.array([600, 200, 0.5]) * 20 / 800.5)


def test_a_mast_on_another_channel_does_not_interfere_and_only_the_best_three_link():
    masts = {f"m{i}": (300 * i, 0, {"frequency": 700 + 30 * i}) for i in range(5)}
    found = efficiencies(from_lists(masts, {"P": (1200, 300)})[0])
    assert list(found.items()) == [(("P", name), 5.5547) for name in ("m4", "m3", "m2")]


def test_a_masts_signal_is_that_of_its_best_sector():
    def east_of(*azimuths, **settings):
        masts = {f"A#{azimuth}": (0, 0, {"azimuth": azimuth}) for azimuth in azimuths}
        return efficiencies(from_lists(masts, {"P": (2500, 0)}, **settings)[0])["P", "A"]

    assert east_of(90, 210, 330, offset_db=-15) == east_of(90, offset_db=-15) < 3
    assert east_of(90, offset_db=-15) == pytest.approx(east_of("", offset_db=-15), abs=0.03)
    assert east_of(270) == pytest.approx(east_of("", offset_db=-25))


def test_listed_ground_heights_add_to_the_masts():
    on_hill = from_lists({"A": (0, 0, {"elevation": 140})}, {"P": (9000, 0, {"elevation": 100})})[0]
    assert efficiencies(on_hill) == efficiencies(from_lists({"A": (0, 0, {"height": 75})}, {"P": (9000, 0)})[0])


def test_taking_weak_masts_at_the_centre_alone_hardly_changes_a_link(monkeypatch):
    random = np.random.default_rng(1)
    masts = {f"m{i}": (*random.uniform(0, 9000, 2), {"azimuth": "0/120/240", "tilt": 4}) for i in range(70)}
    places = {f"p{i}": tuple(random.uniform(0, 9000, 2)) for i in range(15)}
    quick = efficiencies(from_lists(masts, places)[0])
    monkeypatch.setattr(coverage, "CANDIDATES", 70)
    assert quick == pytest.approx(efficiencies(from_lists(masts, places)[0]), abs=0.02)


SPREAD = {f"{km} km": (1000 * km, 0, {"people": people}) for km, people in ((2, 1), (12, 20), (20, 300), (45, 4000))}


def test_the_people_served_at_10_db_better_and_worse_are_those_of_that_offset():
    found = summary(from_lists({"A": (0, 0)}, SPREAD)[0])
    served = [found[f"people_served{key}"] for key in ("_10_db_better", "", "_10_db_worse")]
    assert (served, found["unserved_areas"]) == ([321, 21, 1], ["45 km", "20 km"])
    assert [summary(from_lists({"A": (0, 0)}, SPREAD, offset_db=db)[0])["people_served"] for db in (10, -10)] == [
        321,
        1,
    ]


def test_the_map_shows_the_coverage_and_who_has_none():
    axes = draw_map(from_lists({"A": (0, 0)}, SPREAD)[0], "town").axes[0]
    assert "no service in 2 of 4 places, with 4,300 people" in axes.get_title("left")
    (image,), (crosses,) = axes.images, [line for line in axes.lines if line.get_label() == "area with no service"]
    left, right, _, _ = image.get_extent()
    grades = image.get_array()
    places_km = np.array([2, 12, 20, 45]) + crosses.get_xdata()[0] - 20
    assert grades[len(grades) // 2, ((places_km - left) / (right - left) * grades.shape[1]).astype(int)].tolist() == [
        3,
        2,
        1,
        0,
    ]


def test_the_summary_tells_the_busiest_mast_from_a_mast_that_nothing_can_replace():
    masts = {**TWO_MASTS, "C": (45_000, 0)}
    town, _ = from_lists(masts, {"town": (300, 0, {"people": 900}), "farm": (45_300, 0, {"people": 7})})
    text = " ".join(summary_lines(town))
    assert '"A", with 900 people. Its outage leaves 0 with no other mast in reach' in text
    assert 'hardest to replace is "C": no other would reach 7 people' in text


def test_a_place_wider_than_its_cells_is_named():
    masts = {f"m{x}{y}": (500 * x, 500 * y) for x in range(8) for y in range(8)}
    _, warned = from_lists(masts, {"city": (1750, 1750, {"radius": 2000})}, environment="urban")
    assert 'so many cells share "city"' in warned


def test_with_a_log_measured_links_win_and_missed_areas_are_estimated(log):
    sites = write_list("sites.csv", {name: (*xy, {"territory": 5, "height": 20}) for name, xy in MASTS.items()})
    driven = surveyed(log, sites=sites, areas=write_list("areas.csv", AREAS))[0]
    town = surveyed(log, sites=sites, areas=write_list("areas.csv", {**AREAS, "farm": (-900, 2000)}))[0]
    assert (driven.estimate, town.links[:4]) == (None, driven.links)
    alone = surveyed(sites=sites, areas=Path("areas.csv"))[0]
    assert efficiencies(town)["farm", "101"] == pytest.approx(efficiencies(alone)["farm", "101"], abs=0.01)
    assert [link["estimated"] for link in summary(town)["links"]] == [False] * 4 + [True]
    assert "},  # ESTIMATE, 1.3 km" in scenario_toml(town, "town")


def test_an_estimated_link_gets_bandwidth_from_a_cell_that_measured_links_fill(log):
    sites = write_list("sites.csv", {name: (*xy, {"territory": 0.01}) for name, xy in MASTS.items()})
    town = surveyed(log, sites=sites, areas=write_list("areas.csv", {**AREAS, "farm": (-900, 2000)}))[0]
    assert [link.bandwidth_mhz for link in town.links if link.site == 0] == pytest.approx([12, 6, 2])


def unserved(scenario, planner):
    result = hovercell.run(scenario, planner)
    assert result.feasible
    return result.summary["unserved_person_hours"]


def darkened(done):
    """The scenario under the override that the command suggests."""
    *_, path, _, override = shlex.split(done.stderr.rpartition("mast: ")[2])
    key = override.partition("=[")[0]
    return hovercell.load_scenario(path, {key: [{"start": "06:00", "minutes": 720}]})


def test_the_scenario_runs_as_written_and_each_way_to_darken_a_mast_works():
    masts = write_list("masts.csv", {'St. "A" [1]': (0, 0), "B": (40_000, 0)})
    places = {"near": (1000, 0, {"people": 600}), "far": (40_000, 900, {"people": 400})}
    done = command("--sites", masts, "--areas", write_list("places.csv", places))
    assert unserved(hovercell.load_scenario("town.toml"), "nc") == 0
    assert unserved(darkened(done), "nc") == pytest.approx(600 * 12)
    assert unserved(darkened(done), "bbsr") < 600 * 12 * 0.7
    text = Path("town.toml").read_text(encoding="utf-8")
    Path("town.toml").write_text(text.replace("\n# cell_outages", "\ncell_outages"), encoding="utf-8")
    assert unserved(hovercell.load_scenario("town.toml"), "nc") == pytest.approx(600 * 12)
    Path("town.toml").write_text(text.replace("\n# cell_outages", "\noutages"), encoding="utf-8")
    assert unserved(hovercell.load_scenario("town.toml"), "nc") == pytest.approx(600 * 6.3, rel=0.02)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ((), "needs two files"),
        (("--areas", "3"), "needs two files"),
        (("--areas", "areas.csv", "--environment", "moon"), "rural or urban"),
        (("--areas", "areas.csv", "--offset-db", "nan"), "--offset-db is"),
        (("--areas", "areas.csv", "--mast-column", "id"), "is for drive logs"),
    ],
)
def test_flags_that_do_not_suit_lists_are_refused(sites, areas, flags, cause):
    with pytest.raises(InputError, match=cause):
        command("--sites", sites, *flags)


@needs_published_files
def test_the_lists_of_prince_edward_island_become_a_scenario_with_an_outage():
    flags = ("--sites", PUBLISHED / "radio/pei_west_masts.geojson", "--areas", PUBLISHED / "radio/pei_west_places.csv")
    flags += ("--timezone", "America/Halifax", "--json")
    with pytest.raises(InputError, match=r'"Bell" \(58 rows\), "Rogers" \(8 rows\)'):
        command(*flags)
    done = command(*flags, "--operator", "Bell")
    found = json.loads(done.stdout)
    assert (found["areas"], found["people_served"], found["busiest_site"]) == (4, 17750, "Summerside_CO[507]")
    assert unserved(darkened(done), "nc") == 0, "the town's other masts take over"


@needs_published_files
def test_the_models_errors_against_measurements_are_those_of_the_manual():
    errors = measured_errors(PUBLISHED / "radio")
    assert errors["Bekaa"] == pytest.approx((21, 0.9, 8.7), abs=0.1)
    assert errors["Recife"] == pytest.approx((9306, 9.4, 15.2), abs=0.1)
