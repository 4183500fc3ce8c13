"""The share of the greatest saving, the default planners, and what `--breakdown` says that the UAVs add."""

import pytest
from pytest import approx

import hovercell
from hovercell.reports.answer import answer, people_answer
from hovercell.runs.baseline import saving_share
from hovercell.runs.breakdown import WITHOUT_UAVS, scenario_for
from hovercell.savings import what_uavs_add
from tests.report.cast import TwoSorties, region, storm


def summary(planner, cost, least=None, **more):
    own = {"planner": planner, "objective": -cost, "unserved_person_hours": cost, "bound": least and -least}
    nc = {"nc_unserved_person_hours": 1000, "nc_planned_objective": -1000}
    return {"status": "feasible", "currency": "EUR", **own, **nc, **more}


@pytest.mark.parametrize(
    ("objective", "bound", "share"),
    [(-400, -200, 0.75), (-400, None, None), (-1000, -1000, 1), (-1100, -800, -0.5), (-1100, -1000, None)],
)
def test_the_saving_share(objective, bound, share):
    assert saving_share(objective, bound, -1000) == share


def test_the_headline_takes_a_rivals_bound_and_never_rounds_the_share_up():
    headline, _ = people_answer([summary("triage", 400), summary("jmate", 500, 100)], False)
    assert headline.endswith("It is proven to make at least 66.6% of the greatest possible saving.")


def test_a_bound_on_plans_without_uavs_is_no_bound_on_the_others():
    runs = [summary("jmate", 400, 100), summary(WITHOUT_UAVS, 450, 390)]
    assert "no plan can cost less than 100.00 EUR" in answer(runs, False)[1]
    assert "No planner here proved a bound" in answer([summary("triage", 400), runs[1]], False)[1]


@pytest.mark.parametrize(
    ("with_uavs", "without", "said"),
    [
        (
            (400, 350),
            (600, 580),
            "600 saved with them, 400 need no UAV, and between these two plans the UAVs add 200 (33%).",
        ),
        ((400, 350), (600, 580), "the bounds prove that the UAVs are worth at least 180 and at most 250 EUR."),
        ((400, 350), (600, 380), "the bounds leave open that the UAVs add nothing; they add at most 250 EUR."),
        ((400, 400), (600, 600), "The bounds prove that the UAVs are worth 200 EUR."),
        ((400, None), (600, 580), "the UAVs are worth at least 180 EUR."),
        ((400, 350), (600, None), "No bound was proved without UAVs"),
        ((650, 350), (600, 580), "with them leaves no fewer. In money, the plan with UAVs is 50 EUR worse"),
        ((650, 350), (600, None), "so that one is not the best, and their worth is still open."),
        ((400, 350), (1000, 1000), "no better than doing nothing. The plan with them leaves 600 fewer."),
    ],
)
def test_what_the_uavs_add_is_told_with_what_the_bounds_prove(with_uavs, without, said):
    assert said in what_uavs_add([summary("jmate", *with_uavs), summary(WITHOUT_UAVS, *without)])


def test_the_scenario_without_uavs_loses_their_start_and_their_drills_and_nothing_else():
    fleet = {"boundary": "refill", "start": [{"id": "u1", "place": "hut"}]}
    cuts = {"failures": [{"uav": "u1", "at": "11:00"}], "outages": [{"site": "mast", "start": "15:00", "minutes": 30}]}
    scenario = hovercell.load_scenario(storm(fleet=fleet, disturbances=cuts))
    without = scenario_for(WITHOUT_UAVS, scenario)
    assert (without.fleet_size, without.disturbances.cuts) == (0, scenario.disturbances.cuts)
    assert hovercell.run(without, "nc").summary["unserved_person_hours"] == approx(1080 + 340 / 2)


def test_a_breakdown_is_stored_and_reported(visit, tmp_path):
    results = hovercell.compare(storm(), [TwoSorties], breakdown=True, out=tmp_path, gap=0.001)
    assert list(hovercell.load_result(tmp_path)) == ["TwoSorties", WITHOUT_UAVS]
    without = results[WITHOUT_UAVS]
    assert (without.summary["sorties"], without.summary["unserved_person_hours"]) == (0, 1080)
    assert hovercell.validate(storm(), tmp_path / WITHOUT_UAVS).objective == approx(without.objective)
    page = visit(hovercell.report(tmp_path).parent)
    assert "no better than doing nothing. The plan with them leaves 155 fewer" in page.inner_text("#uavs-add")
    assert "proven" not in page.inner_text("h1")
    page.get_by_role("button", name="J-MATE without UAVs").click()
    assert "0 parked" in page.inner_text("#state")


@pytest.mark.parametrize(("scenario", "expected"), [(storm(), False), (region(), True)])
def test_triage_runs_by_default_only_where_a_region_is_restored(scenario, expected, monkeypatch):
    quick = [each for each in hovercell.runs.planner_specs.discovery.installed() if each.name in ("nc", "triage")]
    monkeypatch.setattr("planners.discovery.installed", lambda: quick)
    assert ("triage" in hovercell.compare(scenario)) == expected
    assert ("triage" in set(hovercell.sweep(scenario, jobs=1)["planner"])) == expected
