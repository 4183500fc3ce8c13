"""What one worker knows of the best plan, the bound and the prices, and how it tells the others."""

import numpy as np

from planners.jmate.bound.duals import Duals
from planners.jmate.model.schedule import Schedule, objective
from planners.jmate.parallel.link import Link
from planners.jmate.parallel.messages import Found, Job, Priced, Proved, Routed


class Shared:
    """One worker's view of a job."""

    def __init__(self, job: Job, link: Link) -> None:
        self.job, self.instance, self._link = job, job.instance, link
        self.best, self.bound = -np.inf, np.inf
        self.schedule: Schedule | None = None
        self.routed = Routed(None, -np.inf)
        self.duals: Duals | None = None

    def listen(self, needs_duals: bool = False) -> None:
        """Take in what other workers have found. Raises StoppedError once the job is over."""
        while (message := self._link.receive(wait=needs_duals and self.duals is None)) is not None:
            if isinstance(message, Priced):
                self.duals = message.duals
            elif isinstance(message, Proved):
                self.bound = min(self.bound, message.bound)
            elif isinstance(message, Routed) and message.earned > self.routed.earned:
                self.routed = message
            elif isinstance(message, Found) and message.claimed > self.best:
                self.schedule, self.best = message.plan, message.claimed

    def await_duals(self) -> Duals:
        """The latest, waiting for the first if there are none yet."""
        self.listen(needs_duals=True)
        assert self.duals
        return self.duals

    def offer(self, schedule: Schedule | None) -> None:
        """Send a schedule on, if it is the best so far."""
        if schedule is not None and (earned := objective(self.instance, schedule)) > self.best + 1e-9:
            self.schedule, self.best = schedule, earned
            self._link.send(Found(schedule, earned))

    def offer_paths(self, routed: Routed) -> None:
        """Send paths on, if none have earned more."""
        if routed.earned >= self.routed.earned:
            self.routed = routed
            self._link.send(routed)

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
