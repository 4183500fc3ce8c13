"""Workers that are kept between plans, and their compiled loops."""

import os
import subprocess
import sys

import numba
import numpy as np
import pytest

from hovercell import Limits, Problem, load_scenario, run
from planners.jmate.bound.lagrangian import LagrangianBound
from planners.jmate.model.moves import breakpoints_of
from planners.jmate.model.schedule import empty_schedule
from planners.jmate.model.translate import instance_of
from planners.jmate.parallel.warm_start import WarmStarts
from planners.jmate.params import BLOCK
from planners.jmate.planner import JMate
from planners.jmate.search import max_plus
from tests.jmate.parts import converged
from tests.jmate.test_anytime import workers
from tests.support import MIDDAY


@pytest.fixture(scope="module")
def midday():
    return run(load_scenario("rotorua-frozen", MIDDAY), "jmate", time_limit_s=300, options={"threads": 2})


def test_the_rest_of_a_day_is_planned_by_the_same_workers(midday):
    rest = Problem(midday.scenario_at("11:00"))
    JMate(threads=2).plan(rest, Limits(gap=0.05, time_limit_s=300))
    before = {worker.pid for worker in workers()}
    plan = JMate(threads=2).plan(rest, Limits(time_limit_s=300))
    assert plan.bound <= 1.01 * rest.score(plan).objective
    assert workers() and {worker.pid for worker in workers()} <= before


def test_one_thread_is_not_swayed_by_earlier_plans(midday):
    rest, limits = Problem(midday.scenario_at("11:00")), Limits(time_limit_s=300)
    first = JMate(threads=1).plan(rest, limits)
    JMate(threads=2, seed=5).plan(rest, limits)
    assert JMate(threads=1).plan(rest, limits) == first


def test_a_warm_start_is_near_the_answer_and_never_from_a_later_slot(midday):
    day, rest = (instance_of(Problem(each)) for each in (midday.scenario, midday.scenario_at("11:00")))
    solved, warm = converged(day, 4, rounds=20), LagrangianBound(rest, breakpoints_of(rest, 4))
    warm.master.start_from(solved.master, 6)
    warm.improve(30, 0.01)
    assert warm.prove() < 1.03 * converged(rest, 4).bound
    kept = WarmStarts()
    for instance in day, rest:
        kept.last_job = instance, None
        kept.keep(empty_schedule(instance))
    assert [(each.instance, each.shift(rest)) for each in kept.fitting(rest)] == [(rest, 0), (day, 6)]
    assert [each.instance for each in kept.fitting(day)] == [day]
    assert not kept.fitting(instance_of(Problem(load_scenario("rotorua-frozen", MIDDAY | {"prices.buy": 0.5}))))


def test_the_vectorised_loop_equals_its_plain_twin():
    random, kernel = np.random.default_rng(0), max_plus.fastest()
    assert kernel is not max_plus.max_plus
    values, offsets = random.normal(size=9 * BLOCK).astype(np.float32), random.integers(6 * BLOCK, size=40)
    expected, arguments = values.copy(), (3, 2 * BLOCK, offsets, random.normal(size=40).astype(np.float32), 37)
    numba.njit(max_plus.max_plus)(expected, *arguments)
    numba.njit(kernel)(values, *arguments)
    assert (values == expected).all()


def test_without_the_vectorised_loop_the_plain_one_serves(monkeypatch):
    monkeypatch.setitem(sys.modules, "planners.jmate.search.simd", None)
    assert max_plus.fastest() is max_plus.max_plus


LOOP = """
import os, sys, tempfile
from planners.jmate.jit import compiled

def refuse(dir=None, make=tempfile.TemporaryFile):
    if dir.startswith(tuple(sys.argv[1:])):
        raise PermissionError(dir)
    return make(dir=dir)

tempfile.TemporaryFile = refuse

@compiled
def double(x): return 2 * x

print(double(21), sum(double.stats.cache_hits.values()))
"""
"""Prints its result and its cache hits. Root may write anywhere, so it is told which folders are read-only."""


@pytest.mark.parametrize("read_only", ["install", ""], ids=["the install", "the home folder too"])
def test_a_warmed_install_that_is_read_only_uses_its_cache(tmp_path, read_only):
    (tmp_path / "install").mkdir()
    (loop := tmp_path / "install" / "loop.py").write_text(LOOP)
    env = os.environ | {"XDG_CACHE_HOME": str(tmp_path / "home"), "NUMBA_CACHE_DIR": ""}
    for folders, hits in ([], "0"), ([tmp_path / read_only], "1"):
        done = subprocess.run([sys.executable, loop, *folders], env=env, capture_output=True, text=True, check=True)
        assert done.stdout.split() == ["42", hits]


def test_a_damaged_or_unwritable_cache_only_costs_a_compilation(tmp_path):
    (tmp_path / "loop.py").write_text(LOOP)
    cache = tmp_path / "cache"

    def result_and_hits():
        command, env = [sys.executable, tmp_path / "loop.py"], os.environ | {"NUMBA_CACHE_DIR": str(cache)}
        return subprocess.run(command, env=env, capture_output=True, text=True, check=True).stdout.split()

    assert result_and_hits() == ["42", "0"]
    for file in cache.rglob("*.nb?"):
        file.write_bytes(file.read_bytes()[:50])
    assert [result_and_hits(), result_and_hits()] == [["42", "0"], ["42", "1"]]
    # Even root cannot write a file where a folder is.
    for file in list(cache.rglob("*.nb?")):
        file.unlink()
        file.mkdir()
    assert result_and_hits() == ["42", "0"]
