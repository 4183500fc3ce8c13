"""Table 5: the time, memory and gap of J-MATE and BBSR at midday."""

import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from itertools import product

import pandas as pd
import psutil

from hovercell.paper.design import MIDDAY, PRICE, SCENARIO, TABLE_5_PRICES
from hovercell.runs.planner_specs import resolve_planners
from hovercell.sweeps import fingerprints, tasks
from hovercell.sweeps.pools import LocalPool, replies
from planners.workers import cores
from sim.problem import Limits

GAP = 0.02
"""The gap at which the authors stopped their solver."""

# From the paper's Table 5, by price: J-MATE's seconds, MB and gap. For BBSR it gives under 1 s and 0.44 MB.
_PUBLISHED = {
    1e-5: (6.19, None, 0.0046),
    1e-4: (774.71, 288.26, 0.0191),
    1e-3: (62278.57, 67765.89, 0.0515),
    1e-2: (60192.36, 8431.71, 0.0191),
}
_SAMPLE_S = 0.05


def measure(time_limit_s: float, progress: Callable[[int, int], None]) -> pd.DataFrame:
    """Measure each run's time and memory, in a new process with every core, so that none inherits another's."""
    runs = list(product(resolve_planners(["jmate", "bbsr"], None), TABLE_5_PRICES))
    engine, limits = fingerprints.of_engine(), Limits(time_limit_s=time_limit_s, gap=GAP, threads=cores())
    rows: list[tasks.Row] = []
    progress(0, len(runs))
    for planner_spec, price in runs:
        checked = tasks.check(SCENARIO, [*MIDDAY.items(), (PRICE, price)])
        assert isinstance(checked, tasks.CheckedScenario)
        task = tasks.Task(engine, checked.scenario, planner_spec, limits, [0])
        with closing(LocalPool(1)) as pool, _sampled_memory() as samples_mb:
            ((_, reply),) = replies(pool, [(None, task)])
        outcome = task.failed(reply.fault) if reply.fault else reply.value
        rows.append({PRICE: price, **outcome.rows[0], "memory_mb": max(samples_mb)})
        progress(len(rows), len(runs))
    return pd.DataFrame(rows)


def beside_paper(effort: pd.DataFrame) -> pd.DataFrame:
    """Our figures beside the paper's."""
    published = pd.DataFrame(
        [("jmate", price, *figures) for price, figures in _PUBLISHED.items()],
        columns=["planner", PRICE, "paper_seconds", "paper_memory_mb", "paper_gap"],
    )
    ours = effort[["planner", PRICE, "objective", "plan_seconds", "memory_mb", "gap"]]
    return ours.merge(published, how="left")


@contextmanager
def _sampled_memory() -> Iterator[list[float]]:
    """The resident MB of the processes that start in the block, a solver's own included."""
    me, done, samples_mb = psutil.Process(), threading.Event(), []
    earlier = set(me.children(recursive=True))

    def sample() -> None:
        total = 0
        for process in set(me.children(recursive=True)) - earlier:
            with suppress(psutil.Error):
                total += process.memory_info().rss
        samples_mb.append(total / 1e6)

    def watch() -> None:
        while not done.wait(_SAMPLE_S):
            sample()

    (watcher := threading.Thread(target=watch, daemon=True)).start()
    try:
        yield samples_mb
    finally:
        done.set()
        watcher.join()
        sample()
