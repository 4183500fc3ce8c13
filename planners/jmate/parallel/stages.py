"""What a worker does, and in which order. A lone worker counts work, never time, so it always goes the same way.

`Prover`, `Searcher` and `Brancher` have the steps, and each step offers what it finds to the other workers.
"""

from functools import cache, partial
from itertools import count

from planners.jmate.model.schedule import Schedule
from planners.jmate.parallel.branching import Brancher
from planners.jmate.parallel.link import Link
from planners.jmate.parallel.messages import Job
from planners.jmate.parallel.proving import Prover
from planners.jmate.parallel.searching import Searcher
from planners.jmate.parallel.shared import Shared
from planners.jmate.parallel.warm_start import WarmStart, WarmStarts
from planners.jmate.params import BOUND, LOCAL, SEARCH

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
            _carry_on(shared, searcher(), earlier)
            while True:
                _search(shared, searcher())
        prover, brancher = Prover(shared, earlier[0] if earlier else None), Brancher(shared)
        for stage in count():
            prover.lower_bound(stage)
            if stage <= BOUND.guiding_stage or stage % 2 == 0:
                shared.publish(prover.guiding_duals(stage))
            if len(job.instance.user_rows.rhs) and stage >= BOUND.guiding_stage and not shared.schedule:
                prover.seek_infeasibility()
            if job.role == "alone" or stage >= len(BOUND.stages):
                _search(shared, searcher())
            if stage > 1 or not job.instance.uavs:
                brancher.branch(prover.relaxation, searcher().sweeps)
    finally:
        warm_starts.last_job = None if job.role == "alone" else (job.instance, prover.coarse.master if prover else None)


def _carry_on(shared: Shared, searcher: Searcher, earlier: list[WarmStart]) -> None:
    """Offer what is left of earlier plans, and improve the best a little at a time."""
    for old in earlier:
        searcher.resume(old)
    for sweeps in LOCAL.warm_work:
        if shared.schedule:
            _polish(shared, searcher, shared.schedule, sweeps, LOCAL.warmth_carried_on)


def _search(shared: Shared, searcher: Searcher) -> None:
    """One round: a fresh plan from the latest prices, and then work on the best plan."""
    duals, sweeps, is_rough = shared.await_duals(), searcher.next_ramp_sweeps, searcher.is_rough
    if searcher.has_time_to_start_afresh():
        if schedule := searcher.ramp():
            _polish(shared, searcher, schedule, int(sweeps) * LOCAL.fresh_work, LOCAL.warmth_after_ramp)
        if is_rough and shared.duals is not duals:
            return
    if not searcher.ramps_windows:
        if searcher.may_anneal:
            searcher.anneal_best()
    elif duals.is_guided:
        # Only ramps move the batteries and dark cells together with the flights.
        misses = 0
        while shared.paths and misses < SEARCH.window_misses:
            better, has_paid = searcher.ramp_windows()
            if better:
                work = SEARCH.window_sweeps * LOCAL.fresh_work / 2
                _polish(shared, searcher, better, work, LOCAL.warmth_after_windows)
            misses += not has_paid
        if shared.schedule:
            _polish(shared, searcher, shared.schedule, sweeps, searcher.pick(LOCAL.warmth_with_dispatch))
    # Only a solver sees these rules exactly.
    if (searcher.has_user_rows or searcher.has_shared_service) and duals.is_guided and shared.schedule:
        searcher.solve_windows()


def _polish(shared: Shared, searcher: Searcher, schedule: Schedule, sweeps: float, warmth: float) -> None:
    """Simulated annealing. Where that cannot see a user's rows, or has yet to meet them, a solver mends the plan."""
    if searcher.may_anneal:
        schedule = searcher.anneal(schedule, sweeps, warmth)
    if searcher.has_user_rows and not (searcher.may_anneal and shared.schedule):
        searcher.mend(schedule)
