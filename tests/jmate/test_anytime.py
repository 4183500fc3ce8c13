"""Stopping at any time: at the limit, at the gap, on Ctrl-C and on a crash."""

import json
import signal
import subprocess
from contextlib import suppress

import psutil
import pytest
from pytest import approx

from hovercell import HovercellWarning, InputError, Limits, Problem, load_scenario, run, validate
from planners.jmate.bound.a_priori import a_priori_bound
from planners.jmate.model import size
from planners.jmate.model.translate import instance_of
from planners.jmate.planner import JMate
from tests.support import CASES, COMMAND, MIDDAY, MINIMAL

NC_DAY, BBSR_DAY = 20.005067, 20.567026


def workers(of=None):
    found = []
    for child in psutil.Process(of).children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            found += [child] * ("planners.jmate.parallel.worker:main" in child.cmdline())
    return found


@pytest.fixture(scope="module")
def day():
    return Problem(load_scenario("rotorua-frozen"))


@pytest.mark.parametrize("formulation", ["sorties", "paper"])
def test_with_no_time_it_is_still_as_good_as_bbsr(formulation):
    result = run("rotorua-frozen", "jmate", time_limit_s=0.001, options={"formulation": formulation})
    assert result.status == "feasible" and result.objective >= BBSR_DAY


def test_progress_only_improves_and_ends_at_the_answer(day):
    seen = []
    plan = JMate().plan(day, Limits(gap=0.03, time_limit_s=300, progress=lambda *state: seen.append(state)))
    objectives, bounds = [state[0] for state in seen], [state[1] for state in seen if state[1] is not None]
    assert objectives == sorted(objectives) and bounds == sorted(bounds, reverse=True)
    assert objectives[0] == approx(NC_DAY)
    assert seen[-1] == (day.score(plan).objective, plan.bound)
    assert plan.bound <= 1.03 * objectives[-1]


def test_one_thread_gives_one_plan_whatever_the_time_limit_and_a_seed_changes_it():
    problem = Problem(load_scenario("rotorua-frozen", MIDDAY))
    first, second, other = (
        JMate(threads=1, seed=seed).plan(problem, Limits(gap=0.007, time_limit_s=seconds))
        for seed, seconds in [(0, 200), (0, 900), (1, 200)]
    )
    assert first == second
    assert first.missions != other.missions


@pytest.mark.parametrize("threads", [1, 2])
def test_a_crash_leaves_the_best_plan_and_a_warning(day, threads):
    def kill_once_it_has_a_plan(objective, bound):
        for worker in workers() if objective > 27 else ():
            with suppress(psutil.NoSuchProcess):
                worker.kill()

    limits = Limits(gap=0, time_limit_s=300, threads=threads, progress=kill_once_it_has_a_plan)
    with pytest.warns(HovercellWarning, match="signal 9.* The best plan so far stands"):
        plan = JMate().plan(day, limits)
    assert 27 < day.score(plan).objective < plan.bound


def under_way(folder):
    """A run that has shown a plan of its own, and its workers."""
    command = [*COMMAND, "run", "rotorua-frozen", "--planner", "jmate", "--gap", "0", "--time-limit", "300"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    process = subprocess.Popen([*command, "--json", "--out", folder], text=True, **pipes)
    lines = (line.partition("best ")[2].partition(",")[0] for line in process.stderr)
    shown = next(float(line) for line in lines if line and float(line) > 27)
    return process, shown, workers(process.pid)


def test_ctrl_c_keeps_the_best_plan_so_far(tmp_path):
    process, shown, team = under_way(tmp_path)
    process.send_signal(signal.SIGINT)
    summary = json.loads(process.communicate(timeout=120)[0])
    assert summary["interrupted"] and summary["objective"] >= shown - 1e-4
    assert validate("rotorua-frozen", tmp_path).objective == approx(summary["objective"])
    assert team and not any(worker.is_running() for worker in team)


def test_no_worker_outlives_a_kill(tmp_path):
    process, _, team = under_way(tmp_path)
    process.kill()
    process.communicate()
    _, left = psutil.wait_procs(team, timeout=5)
    assert team and all(worker.status() == psutil.STATUS_ZOMBIE for worker in left)


def test_a_users_file_named_like_a_library_is_not_imported_by_workers(tmp_path, monkeypatch):
    (tmp_path / "numba.py").write_text("raise SystemExit")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    assert run(CASES / "small" / "plain.toml", "jmate", time_limit_s=300).status == "optimal"


def test_past_its_size_it_says_so_and_falls_back():
    scenario = load_scenario("rotorua-frozen", {"time.slots": 1500, "prices.throughput": 0.01})
    with pytest.warns(HovercellWarning, match="past its limit of 2,000,000. Lower time.slots"):
        result = run(scenario, "jmate", time_limit_s=5, options={"formulation": "paper"})
    assert result.summary["bound"] is None and result.objective >= run(scenario, "bbsr").objective


def test_past_its_size_it_loses_to_no_other_planner_even_with_no_time(monkeypatch):
    monkeypatch.setattr(size, "MOST_VARIABLES", 10)
    scenario = load_scenario("rotorua-frozen", MIDDAY | {"prices.throughput": 0.05, "fleet.size": 27})
    with pytest.warns(HovercellWarning, match="the best of the other planners' plans"):
        result = run(scenario, "jmate", time_limit_s=0)
    others = [run(scenario, name, time_limit_s=0).objective for name in ("mc-nes", "bbsr", "triage")]
    assert result.objective >= max(others) > others[1]


@pytest.mark.parametrize(("option", "value"), [("solver", "cplex"), ("threads", 0), ("seed", -1), ("formulation", "x")])
def test_a_wrong_option_is_refused(option, value):
    with pytest.raises(InputError, match=f"jmate.{option}"):
        run(MINIMAL, "jmate", options={option: value})


def test_with_too_many_flights_it_plans_from_near_sites_and_keeps_only_the_a_priori_bound(monkeypatch):
    problem = Problem(load_scenario("rotorua-frozen", MIDDAY))
    monkeypatch.setattr(size, "MOST_FLIGHTS", 5000)
    with pytest.warns(HovercellWarning, match="only each area's 1 nearest sites"):
        plan = JMate().plan(problem, Limits(gap=0.2, time_limit_s=300))
    assert problem.score(plan).objective > 9
    assert plan.bound == a_priori_bound(instance_of(problem))
