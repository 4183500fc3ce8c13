"""Where service has a price, the terminal, the figures and the report lead with people. `storm` is worked by hand."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

import hovercell
from hovercell import plot
from hovercell.cli.summaries import print_results
from hovercell.left_out import change_text, duration_text
from hovercell.plot.town import flight_progress
from hovercell.reports.answer import answer, people_answer
from hovercell.reports.points import Points
from hovercell.reports.purchases import single_changes
from hovercell.reports.sweep_answer import caveats
from tests.report.cast import ODD_AREAS, ODD_SITES, TwoSorties, storm, town
from tests.report.chromium import LAPTOP_PX, PHONE_PX, assert_legible, figure_texts, says
from tests.support import CASES

NC, PLANNED = 1080, 925
CUTS = {"flight_energy_factor": {"mean": 1, "sd": 0.1}, "outages": [{"site": "mast", "start": "15:00", "minutes": 30}]}


@pytest.fixture(scope="module")
def run():
    return hovercell.run(storm(), TwoSorties)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("storm")
    hovercell.compare(storm(ODD_SITES, ODD_AREAS), ["nc", TwoSorties], out=folder)
    return hovercell.report(folder).parent


@pytest.fixture
def ax():
    return Figure().subplots()


def test_a_lone_run_knows_what_nc_leaves_on_the_same_day(run):
    assert (run.summary["unserved_person_hours"], run.summary["nc_unserved_person_hours"]) == (PLANNED, NC)
    scenario = storm(disturbances=CUTS)
    flown, nc = (hovercell.run(scenario, planner, seed=3).summary for planner in (TwoSorties, "nc"))
    assert flown["nc_unserved_person_hours"] == nc["unserved_person_hours"] == pytest.approx(NC + 340 / 2)
    assert hovercell.run(town(), "bbsr").summary["nc_unserved_person_hours"] is None


def test_the_terminal_opens_with_people_and_money_follows(run, capsys):
    print_results([run])
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines() if line[:2] not in ("", " ─")]
    assert lines[1:4] == [
        "Person-hours without service 925",
        "Against doing nothing (1,080) 14% fewer",
        "Longest outage 5 h 15 min",
    ]
    assert lines[7:9] == ["power 870", "out of reach 55"]
    assert lines[10:13] == [
        "village 300 750 2 h 30 min 2 h 30 min Sat 12:30 to 15:00",
        "farm 40 120 3 h 3 h Sat 12:00 to 15:00",
        "hut 10 55 5 h 30 min 5 h 15 min Sat 10:45 to the end",
    ]
    assert {"Cost of lost service (EUR) 925.0000", "Flight cost (EUR) 2.0000", "Sorties 2"} <= set(lines[10:])
    assert not any(word in line for line in lines for word in ("Fuel", "Generated", "lanned"))


def test_the_papers_model_shows_none_of_it_even_with_an_area_that_has_no_link(tmp_path, capsys):
    scenario = town()
    del scenario["areas"][1]["links"]
    result = hovercell.run(scenario, "bbsr", out=tmp_path)
    print_results([result])
    page = hovercell.report(tmp_path).read_text(encoding="utf-8")
    shown = capsys.readouterr().out + page[page.index("<body") : page.index("<script")]
    assert result.summary["unserved_person_hours"] > 0
    assert not any(words in shown for words in ("erson-hours", "Sorties", "Peak import", "no service"))


def test_unpriced_service_is_shown_but_does_not_lead(capsys):
    with pytest.warns(hovercell.HovercellWarning):
        print_results([hovercell.run(hovercell.load_scenario(storm(), {"prices.unserved": 0}), "nc")])
    shown = capsys.readouterr().out
    assert shown.index("Objective") < shown.index("Person-hours without service")


@pytest.mark.parametrize(
    ("own", "nc", "text"), [(60, 100, "40% fewer"), (150, 100, "50% more"), (1, 1000, "99.9% fewer"), (5, 0, None)]
)
def test_a_change_is_never_rounded_to_everybody(own, nc, text):
    assert change_text(own, nc) == text


def test_durations_are_in_hours_and_minutes():
    assert list(map(duration_text, (0, 0.5, 60, 59.9999, 2885))) == ["0 min", "0.5 min", "1 h", "1 h", "48 h 5 min"]


def summary(planner, objective, person_hours, **more):
    own = {"planner": planner, "objective": objective, "unserved_person_hours": person_hours, "currency": "EUR"}
    return {"status": "feasible", "bound": None, "nc_unserved_person_hours": 100, **own, **more}


@pytest.mark.parametrize(
    ("hours", "said"),
    [
        (0, "BBSR leaves nobody without service, where doing nothing leaves 100 person-hours."),
        (100, "BBSR leaves 100 person-hours without service, the same as doing nothing."),
        (120, "BBSR leaves 120 person-hours without service: 20% more than doing nothing (100)."),
    ],
)
def test_the_headline_sets_a_plan_against_nc(hours, said):
    assert people_answer([summary("bbsr", -5, hours)], False) == (said, "")


def test_a_negative_objective_is_told_as_a_cost_and_a_rival_that_serves_more_is_named():
    best = summary("jmate", -80, 60, bound=-76, unserved_cost=60, fuel_cost=15)
    rival = summary("bbsr", -100, 50)
    assert answer([rival, best], False) == (
        "J-MATE costs least: 80.00 EUR, which is 20.00 EUR (20.0%) less than BBSR.",
        "The cost is for lost service (60.00), fuel (15.00) and grid energy (5.00). "
        "It is within 5.00% of J-MATE's bound: no plan can cost less than 76.00 EUR.",
    )
    assert people_answer([rival, best], False)[1].startswith("BBSR leaves only 50 person-hours")


def test_a_bound_on_cost_says_that_it_leaves_equipment_out():
    best = summary("jmate", -80, 60, bound=-76, fixed_cost=20, net=-100)
    assert answer([best], False)[1].endswith(
        "no plan can cost less than 76.00 EUR, equipment apart. With its equipment, J-MATE costs 100.00 EUR."
    )


def test_service_gives_each_slot_the_colour_in_its_legend(run, ax):
    legend = plot.service(run, ax=ax).get_legend()
    meaning = {to_hex(patch.get_facecolor()): patch.get_label() for patch in legend.get_patches()}
    drawn = [meaning[to_hex(colour)] for colour in ax.images[0].to_rgba(ax.images[0].get_array())[0]]
    assert drawn == ["mast"] * 24 + ["UAV"] * 6 + ["no service"] * 30 + ["mast"] * 12
    assert ax.child_axes[0].patches[0].get_data().values.sum() / 12 == PLANNED
    (wind,) = (shape for shape in ax.collections if shape.get_label() == "grounded by wind")
    hours = 24 * (wind.get_paths()[0].vertices[:, 0] - ax.get_xlim()[0])
    assert (hours.min(), hours.max()) == pytest.approx((3, 4))


def test_a_sites_figure_has_its_battery_and_its_load(run, ax):
    shapes = {patch.get_label(): patch.get_xy().T for patch in plot.site_energy(run, "mast", ax=ax).patches}
    kwh = {label: abs(np.trapezoid(kw, 24 * days)) for label, (days, kw) in shapes.items() if label != "battery"}
    assert kwh == pytest.approx({"bought": 3, "cell's load": 3}, rel=1e-4)
    assert {"battery", "outage", "cell dark"} <= {text.get_text() for text in ax.get_legend().get_texts()}
    (level,) = plot.site_battery(run, "mast", ax=Figure().subplots()).lines
    assert level.get_ydata()[[0, 12, 24, 72]] == pytest.approx([2, 1, 0, 2])


def test_a_flight_that_began_before_the_horizon_is_drawn_where_it_has_got_to():
    aloft = {"id": "u1", "origin": "hut", "place": "depot", "slots_left": 2}
    result = hovercell.run(storm(fleet={"boundary": "refill", "start": [aloft]}), "nc")
    assert flight_progress(result, 0.5)[0, :2] == pytest.approx([1.5 / 3, 2.5 / 3])


def test_a_run_of_the_first_release_can_be_drawn_as_service(ax):
    old = hovercell.load_result(CASES / "run-format-1")
    assert (plot.service(old, ax=ax).images[0].get_array() == 1).sum() == old.areas["covered"].sum() > 0


def test_the_page_opens_with_who_is_left_out(visit, folder):
    page, (village, farm, hut) = visit(folder), ODD_AREAS
    assert page.inner_text("h1") == (
        "TwoSorties leaves 925 person-hours without service: 14% fewer than doing nothing (1,080)."
    )
    assert page.inner_text(".lead").startswith("At the worst, Sat 12:30, 350 of 350 people have no service.")
    assert page.inner_text(".lead").endswith(f"outage is 5 h 15 min, at {hut} (10 people), Sat 10:45 to the end.")
    assert page.inner_text(".second").startswith("TwoSorties costs least: 92")
    rows = page.locator(".left-out:visible tbody tr").all_inner_texts()
    assert [cell.strip() for cell in rows[0].split("\t")] == [
        *(village, "300", "750", "2 h 30 min", "3 h", "power", "2 h 30 min", "Sat 12:30 to 15:00")
    ]
    assert {f"{farm} (40)", "grounded by wind"} <= set(figure_texts(page, ".service"))
    assert "350 of the person-hours without service fall while nothing may fly" in page.inner_text(".service:visible")
    sortie = page.locator("article:visible .sorties tbody tr").first.locator("td").all_text_contents()
    assert sortie[:7] == [ODD_SITES[1], hut, ODD_SITES[1], "Sat 10:02", "Sat 10:15", "Sat 10:45", "Sat 10:58"]
    page.get_by_role("button", name="NC").click()
    assert page.locator(".left-out:visible tbody td").nth(1).inner_text() == "900"


def test_the_replay_shows_dark_cells_lost_service_and_long_flights(visit, folder):
    page = visit(folder)

    def names(selector):
        return page.locator(f"#map {selector}").evaluate_all("marks => marks.map(mark => mark.dataset.name)")

    def east(selector):
        return page.locator(f"#map {selector}").last.evaluate("mark => mark.transform.baseVal[0].matrix.e")

    for slot, dark, unserved in [(5, [], []), (25, ODD_SITES[:1], ODD_AREAS[1:]), (40, ODD_SITES[:1], ODD_AREAS)]:
        page.fill("#slot", str(slot))
        assert (names(".site.dark"), names(".area.unserved"), names(".depot")) == (dark, unserved, ODD_SITES[1:])
    assert "350 people without service · 1 cell dark · grounded by wind" in page.inner_text("#state")
    for slot in range(3):
        page.fill("#slot", str(slot))
        along = (east(".uav") - east(".depot")) / (east(".area") - east(".depot"))
        assert slot / 3 < along < (slot + 1) / 3


@pytest.mark.parametrize("width_px", [PHONE_PX, LAPTOP_PX])
def test_the_page_is_legible(visit, folder, width_px):
    page = visit(folder, width_px)
    assert_legible(page)
    assert page.locator("#hint").is_hidden(), "a wide, flat valley must open whole"


def test_an_event_of_an_unknown_kind_is_listed(tmp_path):
    hovercell.run(town(disturbances={"flight_energy_factor": 1.4}), "bbsr", out=tmp_path)
    events = pd.read_parquet(tmp_path / "events.parquet")
    events.loc[0, ["event", "uav", "message"]] = "eclipse", None, "the sun <b>goes</b> out"
    events.to_parquet(tmp_path / "events.parquet")
    page = hovercell.report(tmp_path).read_text(encoding="utf-8")
    assert "<b>eclipse</b> <span>the sun &lt;b&gt;goes&lt;/b&gt; out</span>" in page


def test_a_sweep_over_seeds_leads_with_people(visit, tmp_path):
    scenario = storm(disturbances=CUTS, costs={"per_battery_kwh_day": 40})
    hovercell.sweep(scenario, {"sites.mast.battery.kwh": [2, 3]}, ["nc"], runs=2, out=tmp_path, jobs=1)
    page, statistics = visit(hovercell.report(tmp_path).parent), pd.read_parquet(tmp_path / "statistics.parquet")
    assert statistics["unserved_person_hours_mean"].tolist() == pytest.approx([1250, 910])
    assert page.inner_text("h1") == (
        "At the best choice, sites.mast.battery.kwh = 3, NC leaves 910 person-hours without service on average, "
        "by doing nothing."
    )
    saved, cost, gain = page.locator("#changes tbody td").all_inner_texts()
    assert (saved, cost) == ("340", "10.00") and says(gain, statistics["net_mean"].diff().iloc[1])
    assert "Person-hours without service" in figure_texts(page, ".curves")
    assert_legible(page)


@pytest.mark.parametrize(
    ("bound", "span", "said"),
    [(-85, "5.00 to 15.00", "room for 1 other choice"), (-89, "5.00 to 11.00", "prove that no other")],
)
def test_bounds_say_which_differences_in_a_sweep_are_real(bound, span, said):
    columns = ["uavs", "kwh", "objective", "bound", "unserved_person_hours"]
    rows = [(1, 1, -100, -95, 100), (2, 1, -90, bound, 80), (1, 2, -88, -88, 85)]
    table = pd.DataFrame(rows, columns=columns).assign(planner="jmate", status="optimal", nc_unserved_person_hours=200)
    points = Points(table.assign(planned_objective=table["objective"]), ["uavs", "kwh"], {}, "EUR")
    assert single_changes(points)["rows"] == [
        ("kwh = 2", "15.00", "12.00", "7.00 to 12.00"),
        ("uavs = 2", "20.00", "10.00", span),
    ]
    assert said in caveats(points, points)[-1]
