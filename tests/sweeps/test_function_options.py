"""An option that is a function, or names one in a file."""

import threading
from functools import partial

import pytest

import hovercell
from tests.sweeps.bench import PLAIN


class Extensible:
    """Parks the fleet, sells if its function says so, and claims that no plan under that function does better."""

    def __init__(self, extend=None):
        self.extend = extend

    def plan(self, problem, limits):
        if isinstance(self.extend, str):
            file, _, name = self.extend.rpartition(":")
            with open(file) as code:
                exec(code.read(), names := {})
            self.extend = names[name]
        plan = hovercell.Plan({}, sells=self.extend())
        return hovercell.Plan({}, sells=plan.sells, bound=problem.score(plan).objective)


def sells(answer=True):
    return answer


def keeps():
    return False


@pytest.mark.parametrize("function", [sells, partial(sells, True)])
def test_a_function_is_stored_by_its_name_and_its_bound_is_said_to_rest_on_it(function, tmp_path):
    hovercell.run(PLAIN, Extensible, options={"extend": function}, replan=30, out=tmp_path)
    assert hovercell.load_result(tmp_path).summary["options"] == {"extend": "sells"}
    assert "no plan that meets the rows of sells can earn" in hovercell.report(tmp_path).read_text(encoding="utf-8")


def test_functions_can_be_varied_and_reported(tmp_path):
    table = hovercell.sweep(PLAIN, {"extend": [sells, keeps]}, [Extensible], out=tmp_path, jobs=1)
    assert table[["extend", "sells"]].values.tolist() == [["value 1 (sells)", True], ["value 2 (keeps)", False]]
    assert "no plan that meets the rows of sells can earn" in hovercell.report(tmp_path).read_text(encoding="utf-8")


def test_a_changed_function_or_file_is_run_again(tmp_path):
    def sweep(extend):
        options = {"extend": extend}
        return hovercell.sweep(PLAIN, None, [Extensible], options=options, out=tmp_path / "out", jobs=1).iloc[0]

    for answer in (True, False):
        (tmp_path / "rule.py").write_text(f"def rule(): return {answer}")
        first = sweep(f"{tmp_path / 'rule.py'}:rule")
        assert first["sells"] == sweep(partial(sells, answer))["sells"] == answer
        assert sweep(f"{tmp_path / 'rule.py'}:rule")["plan_seconds"] == first["plan_seconds"]
    with pytest.raises(hovercell.InputError, match="An option of Extensible cannot be sent to another process"):
        sweep(partial(sells, threading.Lock()))
