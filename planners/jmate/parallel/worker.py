"""A worker's life: it waits for a job, works until it is told to stop, and waits again."""

from contextlib import suppress

from planners.jmate.parallel.messages import Finished, Found, Job, PaperJob, Proved, Stop
from planners.workers import Channel


class StoppedError(Exception):
    """The planner has told this worker to leave its job."""


class Link:
    """A worker's channel, for one job."""

    def __init__(self, channel: Channel, number: int) -> None:
        self._channel, self._number = channel, number

    def send(self, message: object) -> None:
        """To the planner, which passes plans and prices on to the other workers."""
        self._channel.send((self._number, message))

    def receive(self, wait: bool = False) -> object:
        """The next message from another worker, or None. Raises StoppedError once the job is over."""
        while received := self._channel.receive(None if wait else 0):
            number, message = received
            if number == self._number and isinstance(message, Stop):
                raise StoppedError
            if number == self._number:
                return message
        return None


def main(channel: Channel) -> None:
    """Serve jobs until the planner's process ends."""
    kept = None
    while True:
        number, job = channel.receive()
        link = Link(channel, number)
        if isinstance(job, PaperJob):
            _solve_paper(job, link)
        elif isinstance(job, Job):
            from planners.jmate.parallel.stages import Stages

            stages = Stages(job, link, kept)
            with suppress(StoppedError):
                stages.run()
            kept = stages.warm_start()
            del stages
        else:
            continue
        link.send(Finished())


def _solve_paper(job: PaperJob, link: Link) -> None:
    from planners.jmate.exact.paper import solve_paper

    for plan, claimed, bound in solve_paper(*job):
        if plan is not None:
            link.send(Found(plan, claimed))
        link.send(Proved(bound))
