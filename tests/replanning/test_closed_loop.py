"""`--replan`: the planner is asked again during the day."""

import json
import pickle
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from hovercell import InputError, Plan, load_result, load_scenario, report, run, sweep, validate
from sim.metrics import measure
from sim.simulation import Simulation
from tests.core.towns import plan
from tests.core.towns import town as small_town
from tests.disturbances.days import actions, outage, story, town
from tests.operations.books import assert_books_balance, random_plan
from tests.replanning.policies import DAYS, SEEDS, Recorder, Wanderer, replans

pytestmark = pytest.mark.filterwarnings("ignore::hovercell.HovercellWarning")

N = 10
DRILL = {"failures": [{"uav": "u1", "at": "10:30"}]}
STORM = {
    "failures": [{"uav": "u1", "at": "2025-07-15T09:00"}, {"uav": "u3", "at": "2025-07-15T14:00"}],
    "outages": [outage("top-farm", "2025-07-15T17:00", 120)],
}


def spare_fleet(**disturbances):
    """More UAVs than its three areas need."""
    return town({"fleet.size": 8}, **disturbances)


def test_a_spare_stands_in_for_a_failed_uav_and_the_run_folder_tells_of_it(tmp_path):
    scenario, planner = spare_fleet(**DRILL), Recorder()
    fixed, result = run(scenario, Recorder()), run(scenario, planner, replan="events", out=tmp_path)
    assert result.feasible and result.objective > fixed.objective
    assert (result.summary["replans"], result.summary["replans_kept"], fixed.summary["replans"]) == (1, 1, 0)
    # Nothing more went wrong, so each plan earned just what was expected of it.
    outcome = f"The new plan takes over: {result.objective:.4f} for the day, against {fixed.objective:.4f}."
    assert replans(load_result(tmp_path)) == [(3, f"Planned again (u1 failed). {outcome}")]
    assert set(actions(result)[4:]) == {"."}
    assert "u1" not in planner.problems[1].uavs and planner.problems[1].slots == 21
    assert [limits.time_limit_s for limits in planner.limits] == [60, 2]
    assert validate(tmp_path, tmp_path).objective == approx(result.summary["planned_objective"])


def fails(plan):
    raise RuntimeError("out of ideas")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (fails, "the planner failed: RuntimeError: out of ideas"),
        (lambda plan: None, "the planner failed: TypeError"),
        (lambda plan: replace(plan, missions={"x": plan.missions["u2"]}), "cannot be flown: x: is not in fleet.start"),
        (lambda plan: Plan({}), "the new one is no better"),
    ],
)
def test_the_old_plan_stands_if_the_new_one_fails_or_is_no_better(change, words):
    scenario = spare_fleet(**DRILL, flight_energy_factor={"mean": 1, "sd": 0.1})
    fixed, result = run(scenario, Recorder()), run(scenario, Recorder(change), replan="events")
    assert replans(result) and all("The old plan stands" in text and words in text for _, text in replans(result))
    assert (result.status, result.objective, result.summary["replans_kept"]) == ("feasible", fixed.objective, 0)
    pd.testing.assert_frame_equal(result.uavs, fixed.uavs)


def test_a_planner_that_answers_ctrl_c_is_not_asked_again():
    result = run(spare_fleet(), Recorder(lambda plan: replace(plan, interrupted=True)), replan=10)
    assert result.feasible and result.summary["interrupted"] and result.summary["replans"] == 1


@pytest.mark.parametrize(("replan", "slots"), [("events", [6, 9]), (60, [6, 9, 12, 18]), ("75 min", [6, 8, 9, 15, 23])])
def test_it_plans_again_as_an_outage_starts_and_ends_and_every_so_many_minutes(replan, slots):
    planner = Recorder()
    result = run(town({"fleet.size": 0}, outages=[outage("s1", "11:00", 30)]), planner, replan=replan)
    assert [slot for slot, _ in replans(result)] == slots
    # While the outage lasts, its end is unknown.
    during, after = planner.problems[1], planner.problems[slots.index(9) + 1]
    assert not during.power.import_kwh[:, 0].any() and np.isinf(after.power.import_kwh).all()


def short_outage():
    """A day, and a planner that has a fair plan for an endless outage and none for the hours after it."""
    scenario = town({"fleet.size": 6, "time.slots": 60, "sites.*.pv_kwp": 0}, outages=[outage("s1", "11:00", 20)])
    planner = Recorder(lambda plan: plan if len(planner.plans) == 2 else Plan({}))
    return scenario, planner


def test_a_good_plan_is_not_given_up_for_a_small_gain_in_an_outage_that_may_end():
    scenario, planner = short_outage()
    result = run(scenario, planner, replan="events")
    assert re.search(r"stands, since the new one gains [\d.]+ if the outage lasts, but loses", replans(result)[0][1])
    assert result.objective == run(scenario, Recorder()).objective


def test_the_plan_from_before_an_outage_is_resumed_if_the_planner_cannot_match_it(monkeypatch):
    monkeypatch.setattr("sim.replanning._LEAST_GAIN_TO_RISK", 0)
    result = run(*short_outage(), replan="events")
    (_, at_start), (_, at_end), *_ = replans(result)
    assert "takes over" in at_start and "from before the outage is best again" in at_end
    assert f"{result.objective:.4f} for the day" in at_end and "rejoined" in set(result.events.event)
    assert_books_balance(result)


def test_it_plans_again_in_the_slot_after_an_abort():
    result = run(town(flight_energy_factor=1.25), Recorder(), replan="events")
    aborts = [slot + 1 for slot, kind, *_ in story(result) if kind == "aborted"]
    assert aborts and [slot for slot, _ in replans(result)] == aborts


@pytest.mark.parametrize(
    "afternoon",
    [
        {"failures": [*DRILL["failures"], {"uav": "u2", "at": "12:10"}]},
        {"outages": [outage("s1", "11:30", 90)]},
        {"outages": [outage("s1", "11:30", 40), outage("s2", "12:10", 60)]},
        {"solar_factor": [1] * 12 + [0.1] * 12},
    ],
)
def test_two_days_that_are_the_same_until_noon_have_the_same_decisions_until_noon(afternoon):
    morning = DRILL | {"outages": [outage("s1", "11:30", 40)], "solar_factor": [1] * 24}
    morning |= {"flight_energy_factor": {"mean": 1.1, "sd": 0.1}, "uav_failures_per_day": 8}
    planners = Recorder(), Recorder()
    one, other = (
        run(spare_fleet(**morning | more), planner, replan=10, seed=1)
        for more, planner in zip(({}, afternoon), planners, strict=True)
    )
    assert one.objective != other.objective and one.summary["replans_kept"]
    # All that the planner could reach, byte for byte; and the scores by which its plans were judged.
    seen = [[pickle.dumps(each._scenario.document) for each in planner.problems[:13]] for planner in planners]
    assert seen[0] == seen[1] and not any(b"disturbances" in each for each in seen[0])
    assert replans(one)[:12] == replans(other)[:12] and replans(one)[11][0] == 12
    pd.testing.assert_frame_equal(one.uavs[one.uavs.slot < 12], other.uavs[other.uavs.slot < 12])


def test_a_new_plan_waits_for_the_pilot_of_a_uav_on_its_way_home():
    scenario = small_town({"fleet.boundary": "refill", "fleet.max_airborne": 1})
    day = Simulation(scenario, plan("mast>near @near @near near>mast", "mast"), seed=0)
    day.run_to(2)
    # From a state, the way home does not count as airborne, so a planner may well ask for this.
    day.follow(plan("mast>near @near near>mast", "mast mast mast>east @east @east east>mast"))
    logs = day.finish()
    assert not logs.violations
    assert [step.action for step in logs.uavs["u2"].steps[2:6]] == ["STAY", "MOV", "COV", "MOV"]


def test_a_replan_waits_while_a_uav_has_no_way_home():
    scenario = town({"fleet.boundary": "open", "time.slots": 8})

    class Hoverer:
        def plan(self, problem, limits):
            return Plan({"u1": [(slot, "COV", "far", "far", 0) for slot in range(8)]})

    result = run(scenario, Hoverer(), replan=10)
    assert result.feasible and story(result) == [(1, "postponed", None, None)]


@settings(max_examples=N)
@given(DAYS, SEEDS, st.sampled_from([Wanderer, "mc-nes", "bbsr"]))
def test_with_a_replan_in_every_slot_no_rule_is_broken_and_the_books_balance(scenario, seed, planner):
    result = run(scenario, planner, replan=1, seed=seed)
    assert_books_balance(result)
    assert not [text for _, text in replans(result) if "planner failed" in text]


@settings(max_examples=N)
@given(DAYS, SEEDS, st.data())
def test_a_fork_leaves_the_day_alone_and_foresees_a_calm_one(scenario, seed, data):
    slot = data.draw(st.integers(0, scenario.horizon.slots - 1))
    for each in scenario, scenario.forecast():
        stated = random_plan(each, seed)
        day, unbroken = Simulation(each, stated, seed=seed), measure(Simulation(each, stated, seed=seed).finish())
        day.run_to(slot)
        foreseen = day.fork().finish()
        assert measure(day.finish()) == unbroken and not foreseen.violations
    assert measure(foreseen) == unbroken


def test_in_the_valley_planning_again_leaves_fewer_without_service():
    first_day = {"time.slots": 288, "wind.speed_m_s": 5}
    valley = load_scenario("valley", first_day | {"disturbances": STORM})
    fixed, result = (run(valley, "bbsr", replan=replan).summary for replan in (None, "events"))
    assert not result["violations"] and result["unserved_person_hours"] < fixed["unserved_person_hours"]


def test_the_terminal_and_the_report_show_each_replan(cli, tmp_path):
    (tmp_path / "town.toml").write_text(spare_fleet(**DRILL).to_toml())
    done = cli("run", "town.toml", "--planner", "mc-nes", "--replan", 120, "--out", "day")
    page, listed = report("day").read_text(encoding="utf-8"), replans(load_result("day"))
    assert len(listed) == 2 and all(text in done.out and text in page for _, text in listed)
    assert re.search(r"Replans +2\b", done.out) and "The day was planned again 2 times" in page
    assert "Replans" not in cli("run", "town.toml", "--planner", "mc-nes").out


def test_compare_and_sweep_plan_again_as_run_does(cli, tmp_path):
    (tmp_path / "town.toml").write_text(spare_fleet(uav_failures_per_day=12).to_toml())
    alone = [run("town.toml", "mc-nes", replan="events", seed=seed).summary for seed in (0, 1)]
    assert all(summary["replans_kept"] for summary in alone)
    flags = "--planner", "mc-nes", "--replan", "events", "--replan-time-limit", "5", "--json"
    (compared,) = json.loads(cli("compare", "town.toml", *flags).out)
    assert compared["objective"] == alone[0]["objective"]
    assert (compared["replan"], compared["replan_time_limit_s"]) == ("events", 5)
    rows = json.loads(cli("sweep", "town.toml", *flags, "--runs", 2, "--jobs", 1, "--out", "days").out)
    assert [row["objective"] for row in rows] == [summary["objective"] for summary in alone]
    # The folder's runs are no answer to a sweep that does not plan again.
    assert list(sweep("town.toml", planners=["mc-nes"], out="days", jobs=1).replans) == [0]


@pytest.mark.parametrize("keywords", [{"replan": "often"}, {"replan": 0}, {"replan": -5}, {"replan": True}])
def test_a_wrong_replan_is_refused(keywords):
    with pytest.raises(InputError, match=r'--replan is .*\. Give "events", or a number of minutes above 0'):
        run(town(), "nc", **keywords)
