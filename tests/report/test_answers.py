"""The opening sentences, and the choices behind them, for figures worked out by hand."""

import pandas as pd
import pytest

from hovercell.reports.answer import answer
from hovercell.reports.points import Points
from hovercell.reports.sweep_answer import caveats, sweep_answer

NO_BOUND = "No planner here proved a bound, so a better plan may exist."


def summary(planner, objective, **more):
    return {"planner": planner, "objective": objective, "status": "feasible", "bound": None, "currency": "EUR"} | more


def points(keys, columns, rows, **owners):
    table = pd.DataFrame(rows, columns=[*keys, "planner", *columns])
    return Points(table.assign(status=table.get("status", "feasible")), keys, owners, "EUR")


@pytest.mark.parametrize(
    ("objectives", "headline"),
    [
        ({"nc": 20, "bbsr": 25}, "BBSR earns most: 25.00 EUR, which is 5.00 EUR (25.0%) more than NC."),
        ({"nc": -1, "bbsr": -3}, "NC earns most: −1.00 EUR, which is 2.00 EUR more than BBSR."),
        ({"nc": 0, "bbsr": 0}, "NC and BBSR earn the same: 0.00 EUR."),
        ({"nc": 2, "bbsr": 2, "x": 1}, "NC and BBSR earn most: 2.00 EUR, which is 1.00 EUR (100.0%) more than x."),
        ({"nc": 10, "jmate": 10.002}, "J-MATE earns most: 10.00 EUR, which is 0.0020 EUR (0.020%) more than NC."),
    ],
)
def test_the_headline_says_who_earns_most_and_by_how_much(objectives, headline):
    assert answer([summary(*pair) for pair in objectives.items()], False) == (headline, NO_BOUND)


@pytest.mark.parametrize(
    ("bound", "said"),
    [
        (101, "Its objective is within 1.00% of J-MATE's bound: no plan can earn more than 101.00 EUR."),
        (100, "Its objective meets J-MATE's bound: no plan can earn more than 100.00 EUR."),
        (99, NO_BOUND),
    ],
)
def test_the_winner_is_held_against_any_bound_that_no_plan_refutes(bound, said):
    assert answer([summary("bbsr", 100), summary("jmate", 90, bound=bound)], False)[1] == said


LIMITS = {"time_limit_s": 3, "gap_limit": 0.01, "plan_seconds": 2.9}
TIME_OUT = (
    "Time ran out: J-MATE used its 3 s before it could prove a gap of 1%, so a better plan may exist. "
    "Run again with a longer --time-limit."
)


@pytest.mark.parametrize(
    ("run", "said"),
    [
        ({"bound": 180}, f"{TIME_OUT} So far it has proved only that no plan can earn more than 180.00 EUR."),
        ({}, TIME_OUT),
        ({"bound": 180, "interrupted": True}, "J-MATE was interrupted before it could prove a gap of 1%"),
        ({"bound": 180, "plan_seconds": 0.1}, "J-MATE stopped before it could prove a gap of 1%"),
        ({"bound": 100.5}, "Its objective is within 0.50% of J-MATE's bound"),
    ],
)
def test_a_run_that_was_cut_short_says_why_unless_a_rival_closes_the_gap(run, said):
    assert answer([summary("bbsr", 100, **LIMITS), summary("jmate", 90, **LIMITS | run)], False)[1].startswith(said)


def test_a_sweep_says_that_time_ran_out_on_any_of_its_dates():
    rows = [("mon", "jmate", 9, 9, "optimal", 3, 0.01, 0.1), ("tue", "jmate", 9, 20, "feasible", *LIMITS.values())]
    daily = points(["time.start"], ["objective", "bound", "status", *LIMITS], rows)
    assert sweep_answer(daily.over_dates(), 2, False)[1][-1].startswith(TIME_OUT)
    assert "Time ran out for 1 plan," in caveats(daily, daily.over_dates())[-1]


def test_the_gap_of_a_disturbed_day_is_that_of_the_planned_day():
    assert answer([summary("jmate", 50, planned_objective=100, bound=101)], True) == (
        "J-MATE earns 50.00 EUR as flown.",
        "As planned, its objective is 100.00 EUR. That is within 1.00% of J-MATE's bound on the planned day: "
        "no plan can earn more than 101.00 EUR on that day.",
    )


def test_a_sweep_is_won_by_the_best_net_and_not_the_best_objective():
    rows = [(10, "bbsr", 30, 20, 31.5), (20, "bbsr", 35, 15, 99.0)]
    assert sweep_answer(points(["fleet.size"], ["objective", "net", "bound"], rows), 1, False) == (
        "BBSR earns most at fleet.size = 10: a net of 20.00 EUR.",
        ["Its objective is within 5.00% of BBSR's bound: no plan can earn more than 31.50 EUR."],
    )


def test_a_choice_that_fails_on_one_date_cannot_win_on_the_others():
    rows = [("mon", 1, "nc", 9, "feasible"), ("tue", 1, "nc", None, "failed")]
    rows += [("mon", 2, "nc", 1, "feasible"), ("tue", 2, "nc", 3, "feasible")]
    means = points(["time.start", "fleet.size"], ["objective", "status"], rows).over_dates()
    assert means.ranked[["fleet.size", "objective"]].to_numpy().tolist() == [[2, 2]]


def test_one_planners_option_is_not_credited_to_another():
    rows = [(order, planner, earned) for order in "ab" for planner, earned in (("nc", 2), ("bbsr", 1))]
    headline, details = sweep_answer(points(["order"], ["objective"], rows, order="bbsr"), 1, False)
    assert headline == "NC earns most: an objective of 2.00 EUR."
    assert details == ["That is 1.00 EUR (100.0%) more than BBSR at its best.", NO_BOUND]


@pytest.mark.parametrize(("second", "warned"), [(9.0, True), (7.0, False)])
def test_a_lead_within_the_intervals_is_called_uncertain(second, warned):
    columns = ["objective_mean", "objective_ci_low", "objective_ci_high", "objective_p05", "abort_probability", "runs"]
    table = points(
        ["x"], columns, [(x, "nc", mean, mean - 1, mean + 1, 0, 0, 5) for x, mean in enumerate([10, second])]
    )
    assert any("more runs may change the order" in caveat for caveat in caveats(table, table)) == warned
