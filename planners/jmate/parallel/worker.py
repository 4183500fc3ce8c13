"""A worker's life: it waits for a job, works until it is told to stop, and waits again."""

from contextlib import suppress

from planners.jmate.parallel.link import Link, StoppedError
from planners.jmate.parallel.messages import Answered, Finished, Found, Job, PaperJob, Prepare, Proved, Started
from planners.workers import Channel


def main(channel: Channel) -> None:
    """Serve jobs until the planner's process ends. Imports are late, since each kind of job needs only some."""
    while True:
        number, message = channel.receive()
        link = Link(channel, number)
        if isinstance(message, Prepare):
            from planners.jmate import warm

            if message.role != "searcher":
                warm.compile_bound()
                warm.compile_local()
            if message.role != "prover":
                warm.compile_search()
        elif isinstance(message, PaperJob):
            _solve_paper(message, link)
            link.send(Finished())
        elif isinstance(message, Job):
            from planners.jmate.parallel.stages import work

            link.send(Started())
            with suppress(StoppedError):
                work(message, link)
            link.send(Finished())
        elif isinstance(message, Answered):
            from planners.jmate.parallel.stages import warm_starts

            warm_starts.keep(message.schedule)


def _solve_paper(job: PaperJob, link: Link) -> None:
    from planners.jmate.exact.paper import solve_paper

    for plan, claimed, bound in solve_paper(*job):
        if plan is not None:
            link.send(Found(plan, claimed))
        link.send(Proved(bound))
