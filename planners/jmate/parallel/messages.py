"""What passes between the planner and its workers. Each message goes with the number of its job."""

from typing import Any, Literal, NamedTuple

from planners.jmate.model.instance import Instance
from planners.jmate.params import Solver

Role = Literal["alone", "prover", "searcher"]


class Prepare(NamedTuple):
    """Get ready for a job, which follows."""

    role: Role


class Job(NamedTuple):
    """Plan this instance until told to stop."""

    instance: Instance
    role: Role
    solver: Solver
    seed: tuple[int, int]
    gap: float
    deadline: float
    """By `time.time`."""


class PaperJob(NamedTuple):
    """Solve the paper's formulation."""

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


class Unmet(NamedTuple):
    """By how much the nearest plan so far passes each of a user's rows, while none meets them all."""

    excess: Any


class BestPaths(NamedTuple):
    """The best Paths that ramps have found, and their Schedule, for the other searchers."""

    paths: Any
    schedule: Any
    earned: float


class Proved(NamedTuple):
    """An upper bound on every plan's objective; minus infinity if no plan meets a user's rows."""

    bound: float


class Priced(NamedTuple):
    """The relaxation's Duals, for the searchers."""

    duals: Any


class Started(NamedTuple):
    """The worker has compiled its loops, and from now on heeds a Stop promptly."""


class Stop(NamedTuple):
    """Leave the job."""


class Answered(NamedTuple):
    """The Schedule that the planner returned, from which a later plan may start."""

    schedule: Any


class Finished(NamedTuple):
    """The worker has left the job, and waits for the next."""
