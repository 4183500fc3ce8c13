"""What one worker knows of the best plan, the bound and the prices, and how it tells the others."""

import time

import numpy as np

from planners.jmate.bound.duals import Duals
from planners.jmate.model.objective import objective, user_excess
from planners.jmate.model.schedule import Schedule
from planners.jmate.model.user_rows import is_met
from planners.jmate.parallel.link import Link
from planners.jmate.parallel.messages import BestPaths, Found, Job, Priced, Proved, Unmet


class Shared:
    """One worker's view of a job."""

    def __init__(self, job: Job, link: Link) -> None:
        self.job, self.instance, self._link = job, job.instance, link
        self.best, self.bound = -np.inf, np.inf
        self.schedule: Schedule | None = None
        self._least_excess = np.inf
        """While no schedule meets a user's rows, the least by which one has passed them."""
        self.paths: BestPaths | None = None
        self.duals: Duals | None = None

    @property
    def gap(self) -> float:
        """In money."""
        return self.bound - self.best

    def seconds_left(self) -> float:
        """A lone worker knows no deadline."""
        return np.inf if self.job.role == "alone" else self.job.deadline - time.time()

    def listen(self, needs_duals: bool = False) -> None:
        """Take in what other workers have found. Raises StoppedError once the job is over."""
        while (message := self._link.receive(wait=needs_duals and self.duals is None)) is not None:
            if isinstance(message, Priced):
                self.duals = message.duals
            elif isinstance(message, Proved):
                self.bound = min(self.bound, message.bound)
            elif isinstance(message, BestPaths) and (not self.paths or message.earned > self.paths.earned):
                self.paths = message
            elif isinstance(message, Found) and message.claimed > self.best:
                self.schedule, self.best = message.plan, message.claimed

    def await_duals(self) -> Duals:
        """The latest, waiting for the first if there are none yet."""
        self.listen(needs_duals=True)
        assert self.duals
        return self.duals

    def offer(self, schedule: Schedule | None) -> None:
        """Send a schedule on, if it is the best so far that meets the user's rows."""
        if schedule is None or (earned := objective(self.instance, schedule)) <= self.best + 1e-9:
            return
        if is_met(excess := np.maximum(user_excess(self.instance, schedule), 0)).all():
            self.schedule, self.best = schedule, earned
            self._link.send(Found(schedule, earned))
        elif not self.schedule and excess.sum() < self._least_excess:
            self._least_excess = excess.sum()
            self._link.send(Unmet(excess))

    def offer_paths(self, paths: BestPaths) -> None:
        """Send paths on, if none have earned more."""
        if not self.paths or paths.earned >= self.paths.earned:
            self.paths = paths
            self._link.send(paths)

    def prove(self, bound: float) -> None:
        """Send a bound on, if it is the lowest so far."""
        if bound < self.bound:
            self.bound = bound
            self._link.send(Proved(bound))

    def publish(self, duals: Duals) -> None:
        """Have every search go by these duals from now on."""
        self.duals = duals
        if self.job.role == "prover":
            self._link.send(Priced(duals))
