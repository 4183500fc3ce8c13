"""One command at a time writes to a folder."""

import pytest

import hovercell
from tests.support import CASES
from tests.support import hovercell as command

PLAIN = CASES / "small" / "plain.toml"


class Meanwhile:
    """A planner that does something else as it plans."""

    def __init__(self, do):
        self.do = do

    def plan(self, problem, limits):
        self.outcome = self.do()
        return hovercell.Plan({})


def test_a_second_compare_into_the_same_folder_is_refused_and_the_first_ends_whole(tmp_path):
    first = Meanwhile(lambda: command("compare", PLAIN, "--planner", "bbsr", "--out", "out", cwd=tmp_path))
    hovercell.compare(PLAIN, ["nc", first], out=tmp_path / "out")
    assert first.outcome.returncode == 2
    assert "out: another hovercell command is writing there" in first.outcome.stderr
    assert list(hovercell.load_result(tmp_path / "out")) == ["nc", "Meanwhile"]
    assert sorted(path.name for path in (*tmp_path.glob("*"), *tmp_path.glob("*/*"))) == [
        *("Meanwhile", "comparison.json", "nc", "out")
    ]
    assert hovercell.compare(PLAIN, ["nc"], out=tmp_path / "out")["nc"].feasible


@pytest.mark.parametrize(
    "second",
    [
        lambda out: hovercell.run(PLAIN, "nc", out=out),
        lambda out: hovercell.run(PLAIN, "nc", out=out / "nc"),
        lambda out: hovercell.run(PLAIN, "nc", out=out / ".." / "out"),
        lambda out: hovercell.sweep(PLAIN, planners=["nc"], out=out, jobs=1),
    ],
)
def test_so_is_any_other_command(second, tmp_path):
    first = Meanwhile(lambda: second(tmp_path / "out"))
    results = hovercell.compare(PLAIN, ["nc", first], out=tmp_path / "out")
    assert "another hovercell command is writing there" in results["Meanwhile"].summary["error"]


def test_a_run_holds_its_own_folder_and_no_other_and_a_failed_one_leaves_nothing(tmp_path):
    out = tmp_path / "results" / "one"
    assert hovercell.run(PLAIN, Meanwhile(lambda: hovercell.run(PLAIN, "nc", out=out)), out=out).status == "failed"
    assert list(tmp_path.iterdir()) == []
    assert hovercell.run(PLAIN, Meanwhile(lambda: hovercell.run(PLAIN, "nc", out=f"{out}-2")), out=out).feasible
