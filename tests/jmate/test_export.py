"""The exact programme in another solver's hands."""

import json

import highspy
import pytest
from pytest import approx

from hovercell import InputError, Problem, validate
from planners.jmate.export import read_solution, write_model
from tests.support import CASES, hovercell

pytestmark = pytest.mark.filterwarnings("ignore::hovercell.HovercellWarning")

PLAIN = CASES / "small" / "plain.toml"


def solved(model, solution):
    """By HiGHS alone, which knows only the file."""
    solver = highspy.Highs()
    for option, value in ("output_flag", False), ("mip_rel_gap", 0.0), ("threads", 1):
        solver.setOptionValue(option, value)
    assert solver.readModel(str(model)) != highspy.HighsStatus.kError
    solver.run()
    solver.writeSolution(str(solution), 0)
    return solver.getInfo().objective_function_value


@pytest.mark.parametrize(
    ("case", "name", "optimum"),
    [
        ("small/one-uav-two-towns.toml", "model.lp", 0.549015),
        ("operations/cruise.toml", "model.mps", 0.305129),
        ("restoration/bases.toml", "model.lp", -1711.84812),
    ],
)
def test_highs_alone_finds_the_known_optimum_and_the_simulator_agrees(case, name, optimum, tmp_path):
    write_model(problem := Problem(CASES / case), tmp_path / name, None)
    assert solved(tmp_path / name, tmp_path / "answer.sol") == approx(optimum, abs=1e-5)
    result = validate(CASES / case, read_solution(problem, tmp_path / "answer.sol"))
    assert result.feasible and result.objective == approx(optimum, abs=1e-5)


def test_the_commands_carry_a_users_rows_and_odd_ids_there_and_back(tmp_path):
    text = PLAIN.read_text().replace('"a1"', '"Ōhau (east)"').replace('"a2"', '"Ohau: east!"')
    (tmp_path / "town.toml").write_text(text, encoding="utf-8")
    (tmp_path / "rule.py").write_text("def rule(m):\n    m.mip += sum(m.airborne.values()) <= 5, 'few flights'\n")
    assert (
        hovercell("model", "town.toml", "--out", "m.MPS", "--option", "extend=rule.py:rule", cwd=tmp_path).returncode
        == 0
    )
    model = (tmp_path / "m.MPS").rename(tmp_path / "m.mps")
    assert all(name in model.read_text() for name in ("user(few_flights)", "covered(t3,Ohau_east_)", "flies(u1,t0,s1,"))
    optimum = solved(model, tmp_path / "m.sol")
    answer = json.loads(hovercell("validate", "town.toml", "--solution", "m.sol", "--json", cwd=tmp_path).stdout)
    assert answer["feasible"] and answer["objective"] == approx(optimum, abs=1e-6) and answer["sorties"] == 1


@pytest.mark.parametrize(
    "line",
    [
        "{} 1",
        "{}      1 \t(obj:-0.5)",
        "  12 {}   1   0",
        '<variable name="{}" index="3" value="1"/>',
        "{},1.0",
        "{} = 0.9999999",
    ],
    ids=["Gurobi", "SCIP", "CBC", "CPLEX", "CSV", "typed"],
)
def test_a_solution_is_read_as_solvers_write_it(line, tmp_path):
    lines = ["objective value: 3.2", *map(line.format, ["starts_at(u1,s1)", "flies(u1,t2,s1,a1,3,s1)"])]
    (tmp_path / "answer").write_text("\r\n".join(lines))
    steps = read_solution(Problem(PLAIN), tmp_path / "answer").missions["u1"]
    assert "".join(step.action[0] for step in steps) == "SSMCCCMSSSS"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Model status\nInfeasible\n", "holds no value for any variable"),
        ("constant 1\nflies(u9,t2,s1,a1,3,s1) 1", "has no flies"),
        ("flies(u1,t2,s1,a1,3,s1) 0.5", "no whole number"),
        ("charges(u1,t2,s1) nan", "no finite number"),
    ],
)
def test_a_solution_that_is_none_is_refused(text, message, tmp_path):
    (tmp_path / "answer").write_text(text)
    with pytest.raises(InputError, match=message):
        read_solution(Problem(PLAIN), tmp_path / "answer")


def test_two_flights_at_once_are_no_feasible_plan(tmp_path):
    (tmp_path / "answer").write_text("starts_at(u1,s1) 1\nflies(u1,t2,s1,a1,1,s1) 1\nflies(u1,t2,s1,a2,1,s1) 1")
    with pytest.raises(InputError, match="u1 makes two flights at once"):
        read_solution(Problem(PLAIN), tmp_path / "answer")


def test_past_its_size_or_in_no_format_nothing_is_written(tmp_path):
    for scenario, name, message in (
        ("rotorua", "day.mps", "past its limit of 1,000,000"),
        (PLAIN, "m.txt", ".mps or .lp"),
    ):
        done = hovercell("model", scenario, "--out", name, cwd=tmp_path)
        assert done.returncode == 2 and message in " ".join(done.stderr.split()) and not [*tmp_path.iterdir()]
