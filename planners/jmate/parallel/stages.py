"""What a worker does, and in which order. A lone worker counts work, never time, so it always goes the same way."""

from itertools import count

from planners.jmate.parallel.branching import Brancher
from planners.jmate.parallel.link import Link
from planners.jmate.parallel.messages import Job
from planners.jmate.parallel.proving import Prover
from planners.jmate.parallel.searching import Searcher
from planners.jmate.parallel.shared import Shared
from planners.jmate.parallel.warm_start import WarmStart, WarmStarts
from planners.jmate.params import BOUND

_warm_starts = WarmStarts()


def work(job: Job, link: Link) -> None:
    """Until the planner says stop. The prover joins the searchers once its bound has been through its stages."""
    shared = Shared(job, link)
    searcher, brancher = Searcher(shared), Brancher(shared)
    while job.role == "searcher":
        searcher.search()
    # A lone worker starts cold, so that its plan does not depend on what it did before.
    prover = Prover(shared, _warm_starts.nearest(job.instance) if job.role == "prover" else None)
    try:
        for stage in count():
            prover.advance(stage)
            if job.role == "alone" or stage >= len(BOUND.stages):
                searcher.search()
            if stage > 1 or not job.instance.uavs:
                brancher.branch(prover.relaxation, searcher.sweeps)
    finally:
        if job.role == "prover" and shared.schedule:
            _warm_starts.add(WarmStart(prover.coarse.master, shared.schedule))
