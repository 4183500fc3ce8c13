"""A user's own rows."""

import json

import mip
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from hovercell import InputError, Problem, load_scenario, run
from planners.jmate.extension import extension_of
from planners.jmate.model.objective import objective, user_excess
from planners.jmate.model.translate import plan_of
from planners.jmate.model.user_rows import QUANTITIES
from tests.jmate.parts import by_the_paper, exactly, extended, lowest_bound, scored, searched
from tests.strategies import scenario_tables
from tests.support import CASES, MIDDAY, hovercell

pytestmark = pytest.mark.filterwarnings("ignore::hovercell.HovercellWarning")

PLAIN = CASES / "small" / "plain.toml"


def fair(model):
    for area in model.areas:
        model.mip += mip.xsum(model.covered[t, area] for t in range(model.slots)) >= 12, f"fair_{area}"


def planned(scenario, extend, **limits):
    return run(scenario, "jmate", options={"extend": extend}, **{"time_limit_s": 300} | limits)


def midday(price):
    return load_scenario("rotorua-frozen", MIDDAY | {"prices.throughput": price})


def test_every_area_gets_its_share_and_the_bound_is_on_such_plans():
    result = planned(midday(0.001), fair, gap=0.005)
    assert result.status == "optimal" and result.areas.groupby("area").covered.sum().min() >= 12
    assert result.summary["bound"] < 8.9972 and result.summary["options"]["extend"].endswith("fair")


def test_a_limit_on_what_is_bought_holds_in_the_tables():
    def thrifty(model):
        model.mip += mip.xsum(model.bought_kwh.values()) <= 3

    scenario = load_scenario("rotorua-frozen", {"time.slots": 24, "prices.throughput": 0.01})
    result = planned(scenario, thrifty, gap=0.02)
    assert result.status == "optimal" and 2 < result.sites.bought_kwh.sum() <= 3 + 1e-6


def test_rows_for_each_slot_and_a_users_own_variable():
    def apart(model):
        peak = model.mip.add_var("peak")
        model.mip += 2 * peak <= 24
        for t in range(model.slots):
            model.mip += model.covered[t, "a1"] + model.covered[t, "a2"] <= 1
            model.mip += model.airborne[t] <= peak

    result = planned(midday(0.01), apart, gap=0.1)
    assert result.areas[result.areas.area.isin(["a1", "a2"])].groupby("slot").covered.sum().max() <= 1
    assert result.uavs.action.isin(["MOV", "COV"]).groupby(result.uavs.slot).sum().max() == 12


@pytest.mark.parametrize(
    ("case", "key", "value", "row"),
    [
        ("small/plain.toml", "fleet.max_airborne", 1, lambda model, t: [model.airborne[t] <= 1]),
        (
            "small/price-spike.toml",
            "sites.*.import_kw",
            0.6,
            lambda model, t: [model.bought_kwh[t, s] <= 0.1 for s in model.sites],
        ),
    ],
)
def test_rows_that_say_what_a_key_does_give_that_keys_optimum(case, key, value, row):
    def extend(model):
        for each in (each for t in range(model.slots) for each in row(model, t)):
            model.mip += each

    optimum = by_the_paper(Problem(load_scenario(CASES / case, {key: value})))
    result = planned(CASES / case, extend, gap=0)
    assert (result.status, result.objective) == ("optimal", approx(optimum, abs=1e-5))
    assert optimum < run(CASES / case, "jmate").objective - 1e-3


@pytest.mark.parametrize("restoration", [False, True])
@settings(max_examples=25)
@given(data=st.data())
def test_a_plan_that_meets_random_rows_is_within_every_bound(restoration, data):
    """The rows are drawn around a plan, so that there is one, and often cut the best plan off."""
    problem = Problem(data.draw(scenario_tables(6, 2, 3, 2, operations=True, restoration=restoration)))
    free = extended(problem, lambda model: None)
    given_plan = data.draw(st.sampled_from(searched(free, lowest_bound(free)[1])))
    score, random = (
        problem.score(plan_of(problem, free, given_plan)),
        np.random.default_rng(data.draw(st.integers(0, 99))),
    )
    senses = data.draw(
        st.lists(st.tuples(st.sampled_from([*QUANTITIES]), st.sampled_from([1, -1])), min_size=1, max_size=3)
    )

    def extend(model):
        for name, sign in senses:
            if kind := QUANTITIES[name]:
                values = getattr(score, f"{kind}s").set_index(["slot", kind])[name]
            else:
                values = score.uavs.action.isin(["MOV", "COV"]).groupby(score.uavs.slot).sum()
            terms = [(sign * int(random.choice([1, 0, 2, -1])), key) for key in values.index]
            limit = sum(a * float(values[key]) for a, key in terms)
            model.mip += mip.xsum(a * getattr(model, name)[key] for a, key in terms) <= limit + 1e-4

    state = random.bit_generator.state
    extension, random.bit_generator.state = extension_of(problem, extend, "highs"), state
    instance = extended(problem, extend)
    (bound, relaxation), outcome = lowest_bound(instance), exactly(instance)
    assert score.objective <= min(bound, outcome.bound) + 1e-5
    for schedule in searched(instance, relaxation) + [outcome.schedule] * (
        objective(instance, outcome.schedule) > -np.inf
    ):
        earned, excess = scored(problem, instance, schedule), user_excess(instance, schedule)
        assert excess == approx(
            extension.excess(problem, problem.score(plan_of(problem, instance, schedule)), None), abs=1e-6
        )
        assert (excess > 1e-6).any() or earned <= min(bound, outcome.bound) + 1e-4
    if instance.service.is_by_links:
        assert (user_excess(instance, outcome.schedule) <= 1e-5).all() and outcome.bound <= bound + 1e-4


def test_rows_that_no_plan_meets_are_named_with_the_proof():
    def always(model):
        model.mip += mip.xsum(model.covered[t, "a3"] for t in range(model.slots)) >= model.slots - 1, "always_a3"
        model.mip += model.airborne[3] <= 40, "harmless"

    result = planned(midday(0.001), always)
    assert result.status == "failed" and result.summary["error"].endswith(
        "breaks always_a3. It proved that there is none, so loosen them."
    )


def test_with_no_time_it_says_that_it_has_no_proof():
    def thirteen(model):
        model.mip += mip.xsum(model.covered[t, "a3"] for t in range(model.slots)) == 13, "thirteen"

    error = planned(midday(0.001), thirteen, time_limit_s=0).summary["error"]
    assert "breaks thirteen. It did not prove that there is none" in error


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("model.covered[0, 'b1']", 'there is no area "b1"'),
        ("model.cell_on[99, 's1']", "outside the horizon. Give a slot from 0 to 10"),
        ("model.covered['a1', 0]", "Write model.covered[slot, area]"),
        ("model.mip += model.airborne[0] + 1", "changes the objective"),
        ("model.mip += float('nan') * model.airborne[0] <= 1, 'odd'", "the row odd holds a number that is not finite"),
        ("model.mip += model.airborne[0] <= model.mip.add_var('peak')", "nothing limits the variable peak"),
        ("1 / 0", "ZeroDivisionError: division by zero (rule.py, line 2)"),
    ],
)
def test_a_mistake_in_the_function_is_named(line, message, tmp_path):
    (tmp_path / "rule.py").write_text(f"def rule(model):\n    {line}\n")
    assert message in planned(PLAIN, f"{tmp_path / 'rule.py'}:rule").summary["error"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rule.py:ruel", 'has no function "ruel". Did you mean'),
        ("none.py:rule", "No such file"),
        ("rule", "file.py:name"),
    ],
)
def test_a_function_that_is_not_there_is_bad_input(text, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rule.py").write_text("def rule(model): pass")
    with pytest.raises(InputError, match=message):
        planned(PLAIN, text)


def test_the_command_line_takes_a_file(tmp_path):
    (tmp_path / "rest.py").write_text(
        "def rest(model):\n    for t in range(model.slots):\n        model.airborne[t].ub = 0\n"
    )
    done = hovercell("run", PLAIN, "--planner", "jmate", "--option", "extend=rest.py:rest", "--json", cwd=tmp_path)
    summary = json.loads(done.stdout)
    assert (summary["sorties"], summary["status"], summary["options"]["extend"]) == (0, "optimal", "rest.py:rest")
