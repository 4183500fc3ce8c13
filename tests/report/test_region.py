"""Places that are served in part, and why: in the figures, the terminal, GeoJSON and the page. `region` is by hand."""

import json

import pandas as pd
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from pytest import approx

import hovercell
from hovercell import plot
from hovercell.cli.summaries import print_results
from tests.report.cast import OverThePort, TwoSorties, region, storm
from tests.report.chromium import LAPTOP_PX, PHONE_PX, assert_legible, figure_texts, number

BY_CAUSE = {"full cell": 4300, "power": 600, "backhaul": 300, "damage": 100, "out of reach": 80}
"""Under OverThePort. The half of the port that its UAV cannot carry finds that cell full."""
BY_PLACE = {"city": 4000, "port": 900, "glen": 300, "cape": 100, "isle": 80}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("region")
    hovercell.compare(region(), ["nc", OverThePort], out=folder)
    return hovercell.report(folder).parent


@pytest.fixture(scope="module")
def run(folder):
    return hovercell.load_result(folder / "OverThePort")


@pytest.fixture
def ax():
    return Figure().subplots()


def drawn_words(ax, row):
    meaning = {to_hex(patch.get_facecolor()): patch.get_label() for patch in ax.get_legend().get_patches()}
    return [meaning[to_hex(colour)] for colour in ax.images[0].to_rgba(ax.images[0].get_array())[row]]


def test_the_summary_has_the_share_and_the_notes(run):
    keys = list(run.summary)
    assert keys[keys.index("gap") + 1] == "saving_share"
    assert (run.summary["saving_share"], run.summary["nc_planned_objective"]) == approx((0.75, -5680))
    assert run.summary["notes"] == region()["notes"]


def test_the_terminal_gives_the_share_the_causes_the_places_and_the_notes(run, capsys):
    print_results([run])
    lines = {" ".join(line.split()) for line in capsys.readouterr().out.splitlines()}
    assert lines >= {
        "Against doing nothing (5,680) 5% fewer",
        "Of the greatest saving, at least 75%",
        *(f"{cause} {hours:,}" for cause, hours in BY_CAUSE.items()),
        "city 4,000 4,000 1 h 0 min always at least half served",
        "port 600 900 1 h 30 min 1 h Sat 13:00 to the end",
        "- Loads are <b>guessed</b>.",
    }


def test_each_causes_band_has_the_area_of_its_person_hours(run, ax):
    def person_hours(band):
        days, people = band.get_paths()[0].vertices.T
        return abs(24 * (people[1:] + people[:-1]) / 2 @ (days[1:] - days[:-1]))

    assert {band.get_label(): person_hours(band) for band in plot.causes(run, ax=ax).collections} == approx(BY_CAUSE)


def test_the_figures_of_service_and_masts_show_each_state(run, ax):
    plot.service(run, ax=ax)
    assert drawn_words(ax, 1) == ["served"] * 12 + ["some without"] * 6 + ["no service"] * 6
    assert ax.child_axes[0].patches[0].get_data().values.sum() / 6 == approx(5380)
    masts = plot.masts(run, ax=Figure().subplots())
    assert [drawn_words(masts, row)[slot] for row, slot in enumerate((0, 12, 6, 18))] == [
        *("on grid or sun", "off: no power, or saving it", "no backhaul", "damaged or down")
    ]
    assert [bar.get_width() for bar in plot.person_hours(run, ax=Figure().subplots()).patches] == approx([5380, 5680])
    dots = {each.get_label(): each for each in plot.flight_map(run, 13, ax=Figure().subplots()).collections}
    assert dots["served in part"].get_sizes() / dots["no service"].get_sizes() == approx([0.25, 0.5])


def test_geojson_has_each_places_person_hours_and_counts_a_long_flight_once(run, tmp_path):
    def properties(result, kind):
        result.to_geojson(tmp_path / "map.json")
        features = json.loads((tmp_path / "map.json").read_text(encoding="utf-8"))["features"]
        return [each["properties"] for each in features if each["properties"]["kind"] == kind]

    assert {area["id"]: area["unserved_person_hours"] for area in properties(run, "area")} == approx(BY_PLACE)
    assert properties(run, "area")[0]["served_fraction"] == 0.75
    assert [path["flights"] for path in properties(hovercell.run(storm(), TwoSorties), "flight")] == [1] * 4


def test_the_page_opens_with_the_notes_and_the_share_and_credits_no_resource(visit, folder):
    page = visit(folder)
    assert page.locator("#notes li").all_inner_texts() == region()["notes"]
    assert page.locator("#notes").bounding_box()["y"] < page.locator("h1").bounding_box()["y"]
    assert page.inner_text("h1") == (
        "OverThePort leaves 5,380 person-hours without service: 5% fewer than doing nothing (5,680). "
        "It is proven to make at least 75% of the greatest possible saving."
    )
    assert page.locator("#uavs-add").count() == 0
    assert_legible(page)
    assert page.inner_text(".lead").startswith("At the worst, Sat 13:00, 1,720 of 5,020 people have no service.")


def test_causes_and_places_are_listed_with_the_worst_first(visit, folder):
    page = visit(folder)

    def rows(table, *columns):
        cells = [row.split("\t") for row in page.locator(f"{table}:visible tbody tr").all_inner_texts()]
        return [(row[0].strip(), *(number(row[column]) for column in columns)) for row in cells]

    assert rows(".causes table", 1) == list(BY_CAUSE.items())
    assert rows(".causes table", 3)[1] == ("power", 1200)
    assert rows(".left-out", 2) == list(BY_PLACE.items())
    assert {*BY_CAUSE, "doing nothing"} <= set(figure_texts(page, ".causes"))


@pytest.mark.parametrize("stride", [1, 2])
def test_the_map_shows_any_hour_as_the_table_has_it(visit, run, stride, tmp_path, monkeypatch):
    monkeypatch.setattr("hovercell.reports.replay.MOST_FRAMES", 24 // stride)
    run.save(tmp_path)
    page = visit(hovercell.report(tmp_path).parent)
    assert page.inner_text("#clock") == "13:00"
    for slot, cut_off in [(6, 1), (14, 0), (22, 0)]:
        page.fill("#slot", str(slot // stride))
        areas = run.areas.query(f"slot == {slot}").set_index("area")
        without = areas["people"] - areas["people_served"]
        shares = page.locator("#map .area").evaluate_all(
            "discs => discs.map(d => [...d.querySelectorAll('path')].reduce((sum, p) => sum + +p.dataset.share, 0))"
        )
        assert shares == approx((without / areas["people"]).tolist())
        assert page.inner_text("#state").startswith(f"Slot {slot} · {without.sum():,.0f} people without service")
        assert page.locator("#worst b").all_inner_texts() == without[without > 0].nlargest(8).index.tolist()
        assert page.locator("#map .site.cut-off").count() == cut_off


def test_a_plan_that_is_at_times_worse_than_doing_nothing_says_so(visit, tmp_path):
    class Rations:
        def plan(self, problem, limits):
            on = [not 12 <= slot < 18 for slot in range(problem.slots)]
            rows = [hovercell.Dispatch(t, "port-mast", -(t >= 18) / 6, 0, on[t]) for t in range(problem.slots)]
            return hovercell.Plan({}, dispatch=rows)

    scenario = hovercell.load_scenario(region(), {"sites.port-mast.battery": {"kwh": 1, "efficiency": 1}})
    assert hovercell.run(scenario, Rations, out=tmp_path).feasible
    said = visit(hovercell.report(tmp_path).parent).inner_text(".worse")
    assert said.startswith("For 1 h in all, first at Sat 12:00") and "up to 600 more" in said


def test_a_folder_from_before_causes_were_logged_still_reports(visit, tmp_path):
    summary = hovercell.run(storm(), TwoSorties, out=tmp_path).summary
    for key in ("saving_share", "nc_planned_objective", "notes", "restarts", "restart_cost"):
        del summary[key]
    (tmp_path / "summary.json").write_text(json.dumps(summary))
    for name, later in {"areas": "^(people_served|unserved_)", "sites": "^(connected|fuel_kwh)"}.items():
        table = pd.read_parquet(tmp_path / f"{name}.parquet")
        table.drop(columns=table.filter(regex=later).columns).to_parquet(tmp_path / f"{name}.parquet")
    page = visit(hovercell.report(tmp_path).parent)
    assert page.inner_text("h1").startswith("TwoSorties leaves 925 person-hours")
    assert "no service" in figure_texts(page, ".causes") and page.locator(".causes table").count() == 0
    assert "350 people without service" in page.inner_text("#state")


def test_a_sweep_carries_the_notes(visit, tmp_path):
    table = hovercell.sweep(region(), {"fleet.size": [0, 1]}, ["nc"], out=tmp_path, jobs=1)
    assert list(map(json.loads, table["notes"])) == [region()["notes"]] * 2
    assert visit(hovercell.report(tmp_path).parent).locator("#notes li").all_inner_texts() == region()["notes"]


@pytest.mark.filterwarnings("ignore:.*no UAV can reach")
def test_the_island_opens_whole_and_is_legible(visit, tmp_path, monkeypatch):
    monkeypatch.setattr("hovercell.reports.days.MOST_SITES", 1)
    hovercell.run("island", "nc", out=tmp_path)
    hovercell.report(tmp_path)
    for width_px in (PHONE_PX, LAPTOP_PX):
        page = visit(tmp_path, width_px)
        assert_legible(page)
        assert page.locator("#hint").is_hidden()
        assert 3 <= page.locator("#map .label:visible").count() < 84
