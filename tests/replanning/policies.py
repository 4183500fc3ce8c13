"""Planners, and random days for them."""

from dataclasses import replace

from hypothesis import strategies as st

from planners.mc_nes import MaxCoverage
from scenarios.load import load
from tests.operations.books import DISTURBANCES, disturbed, random_plan
from tests.strategies import scenario_tables

SEEDS = st.integers(0, 2**32)
SIZE = {"most_slots": 16, "most_uavs": 4, "most_areas": 3}
CALM_DAYS = (scenario_tables(**SIZE, restoration=True) | scenario_tables(**SIZE, operations=True)).map(load)
DAYS = st.builds(disturbed, CALM_DAYS, DISTURBANCES | st.just({"uav_failures_per_day": 10}))


class Wanderer:
    """Any feasible plan at all: it flies at random."""

    def plan(self, problem, limits):
        return random_plan(problem._scenario, problem.slots)


class Recorder:
    """MC-NES, which keeps what it was asked and what it answered. `change` alters every answer but the first."""

    def __init__(self, change=None):
        self.change, self.problems, self.limits, self.plans = change, [], [], []

    def plan(self, problem, limits):
        self.problems.append(problem)
        self.limits.append(limits)
        self.plans.append(replace(MaxCoverage().plan(problem, limits), sells=True))
        return self.change(self.plans[-1]) if self.change and len(self.plans) > 1 else self.plans[-1]


def replans(result):
    """Each replan's slot and message."""
    events = result.events[result.events.event == "replan"]
    return list(zip(events.slot, events.message, strict=True))
