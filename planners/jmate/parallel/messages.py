"""What passes between the planner and its worker processes."""

from typing import Any, Literal, NamedTuple

from planners.jmate.model.instance import Instance
from radio.network import Floats, Ints

Solver = Literal["highs", "cbc"]
Role = Literal["alone", "prover", "searcher"]


class Job(NamedTuple):
    instance: Instance
    role: Role
    solver: Solver
    seed: tuple[int, int]
    gap: float
    floor: float
    """What the best plan so far earns."""
    deadline: float
    """By `time.time`."""


class PaperJob(NamedTuple):
    problem: Any
    """A Problem, which other workers have no need to import."""
    solver: Solver
    seed: int
    threads: int
    gap: float
    deadline: float


class Found(NamedTuple):
    """A plan, as a Schedule or a Plan, that the simulator has yet to judge."""

    plan: Any
    claimed: float


class Proved(NamedTuple):
    bound: float


class Prices(NamedTuple):
    """What the relaxation would pay for the things that UAVs compete for, by [slot, area] or [slot, site]."""

    cover: Floats
    energy_per_wh: Floats
    pad: Floats
    flight: Ints
    start: Ints
    gain: Floats
    """With `flight` and `start`, the flights that lose least at these prices."""
    share: Floats
    """From 0 to 1: how firmly a dive came to fly each."""


class Stopped(NamedTuple):
    """A worker's last word."""

    fault: str | None
