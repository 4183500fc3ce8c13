"""What a worker does, and in which order. A lone worker counts work, never time, so it always goes the same way."""

from functools import cache, partial
from itertools import count

from planners.jmate.parallel.branching import Brancher
from planners.jmate.parallel.link import Link
from planners.jmate.parallel.messages import Job
from planners.jmate.parallel.proving import Prover
from planners.jmate.parallel.searching import Searcher
from planners.jmate.parallel.shared import Shared
from planners.jmate.parallel.warm_start import WarmStarts
from planners.jmate.params import BOUND

warm_starts = WarmStarts()


def work(job: Job, link: Link) -> None:
    """Until the planner says stop. The prover joins the searchers once its bound has been through its stages."""
    shared = Shared(job, link)
    searcher = cache(partial(Searcher, shared))
    # A lone worker starts cold, so that its plan does not depend on what it did before.
    earlier = [] if job.role == "alone" else warm_starts.fitting(job.instance)
    prover = None
    try:
        if job.role == "searcher":
            searcher().carry_on(earlier)
            while True:
                searcher().search()
        prover, brancher = Prover(shared, earlier[0] if earlier else None), Brancher(shared)
        for stage in count():
            prover.advance(stage)
            if job.role == "alone" or stage >= len(BOUND.stages):
                searcher().search()
            if stage > 1 or not job.instance.uavs:
                brancher.branch(prover.relaxation, searcher().sweeps)
    finally:
        warm_starts.last_job = None if job.role == "alone" else (job.instance, prover.coarse.master if prover else None)
