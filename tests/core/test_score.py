"""A trial plan's score, and its tables."""

import copy
import pickle

import pandas as pd
import pytest

import hovercell
from hovercell import Problem, Sortie, plan_from_sorties
from tests.support import ROOT


@pytest.fixture(scope="module")
def trial():
    scenario = hovercell.load_scenario(ROOT / "tests/cases/small/plain.toml")
    problem = Problem(scenario)
    area = problem.areas[0]
    plan = plan_from_sorties(problem, [Sortie("u1", problem.sites_in_range(area)[0], area, 1, 2)])
    return scenario, plan, problem.score(plan)


@pytest.mark.parametrize("name", ["uavs", "sites", "areas", "cells"])
def test_a_score_has_the_tables_of_the_validated_plan(trial, name):
    scenario, plan, score = trial
    pd.testing.assert_frame_equal(getattr(score, name), getattr(hovercell.validate(scenario, plan), name))


def test_a_score_is_still_a_tuple_of_three_that_can_be_copied_and_pickled(trial):
    *_, score = trial
    feasible, objective, violations = score
    assert (feasible, objective, violations) == (True, score.objective, ()) == score
    assert repr(score).startswith("Score(feasible=True")
    for twin in (copy.deepcopy(score), pickle.loads(pickle.dumps(score))):
        assert twin == score
        assert twin.areas.query("covered").slot.tolist() == [2, 3]
