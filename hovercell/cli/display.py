"""Messages and progress on the terminal."""

import os
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, redirect_stdout
from typing import TYPE_CHECKING, Any

from rich.console import Console
from rich.progress import Progress as Bars
from rich.progress import SpinnerColumn, TextColumn, TimeElapsedColumn

from hovercell.cli import printable
from hovercell.runs.time_limit import cut_short_advice, ran_out_of_time

if TYPE_CHECKING:
    from hovercell.api import Progress

MOST_VIOLATIONS_SHOWN = 10


def progress_console() -> Console:
    """A console on standard error that shows users' text as typed."""
    return Console(stderr=True, markup=False, highlight=False, emoji=False)


def tell(message: str) -> None:
    """Print a line on standard error."""
    print(printable(message), file=sys.stderr, flush=True)


def tell_faults(summary: Mapping[str, Any]) -> None:
    """Print a run's error, its violations, or that its time ran out, on standard error."""
    planner, violations = summary["planner"], summary["violations"]
    if summary["error"]:
        tell(f"{planner} failed: {summary['error']}")
    if ran_out_of_time(summary) and (advice := cut_short_advice(planner, summary)):
        tell(advice)
    if violations:
        tell(f"{planner}'s plan cannot be flown, so its figures are not to be relied on:")
    for violation in violations[:MOST_VIOLATIONS_SHOWN]:
        tell(f"  [{violation['rule']}] {violation['message']}")
    if len(violations) > MOST_VIOLATIONS_SHOWN:
        tell(f"  and {len(violations) - MOST_VIOLATIONS_SHOWN} more, which its summary.json lists.")


@contextmanager
def stdout_to_stderr() -> Iterator[None]:
    """Keep what plug-ins and solvers print out of standard output, which may be JSON."""
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        sys.stdout.flush()
        os.dup2(saved, 1)
        os.close(saved)


def _state(planner: str, objective: float | None, bound: float | None) -> str:
    from sim.metrics import relative_gap

    if objective is None:
        return printable(f"{planner}: planning")
    proof = "" if bound is None else f", bound {bound:.4f}"
    if (gap := relative_gap(objective, bound)) is not None:
        proof += f", gap {gap:.2%}"
    return printable(f"{planner}: best {objective:.4f}{proof}")


@contextmanager
def planner_progress() -> Iterator["Progress"]:
    """Show a planner's best objective and bound: live on a terminal, and elsewhere a line a second at most."""
    with stdout_to_stderr():
        if sys.stderr.isatty():
            columns = (SpinnerColumn(), TextColumn("{task.description}", markup=False), TimeElapsedColumn())
            with Bars(*columns, console=progress_console(), transient=True) as bars:
                task = bars.add_task("starting", total=None)
                yield lambda *state: bars.update(task, description=_state(*state))
            return
        quiet_until = 0.0

        def log(planner: str, objective: float | None, bound: float | None) -> None:
            nonlocal quiet_until
            if objective is None or time.monotonic() >= quiet_until:
                tell(_state(planner, objective, bound))
                quiet_until = 0.0 if objective is None else time.monotonic() + 1

        yield log
