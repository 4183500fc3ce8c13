"""Tables and progress on the terminal."""

import os
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stdout
from typing import TYPE_CHECKING, Any

from rich.console import Console
from rich.progress import Progress as Bars
from rich.progress import SpinnerColumn, TextColumn, TimeElapsedColumn

from hovercell.cli import printable
from hovercell.cli.tables import print_columns
from hovercell.runs.time_limit import cut_short_advice, ran_out_of_time

if TYPE_CHECKING:
    from hovercell.api import Progress

MOST_VIOLATIONS_SHOWN = 10

_ROWS = (
    ("status", "Status{day}", "{}"),
    ("objective", "Objective{money}", "{:z,.4f}"),
    ("planned_objective", "Planned objective{money}", "{:z,.4f}"),
    ("bound", "Proven bound{day}{money}", "{:z,.4f}"),
    ("gap", "Gap{day}", "{:.2%}"),
    ("aborted_sorties", "Aborted sorties", "{:,}"),
    ("cancelled_sorties", "Cancelled sorties", "{:,}"),
    ("lost_area_slots", "Area-slots lost", "{:,}"),
    ("fixed_cost", "Fixed cost{money}", "{:z,.4f}"),
    ("net", "Net{money}", "{:z,.4f}"),
    ("throughput_revenue", "Throughput revenue{money}", "{:z,.4f}"),
    ("energy_balance", "Energy balance{money}", "{:z,.4f}"),
    ("refill_cost", "Refill cost{money}", "{:z,.4f}"),
    ("covered_fraction", "Area-slots covered", "{:.1%}"),
    ("total_rate_mbps", "Total rate (Mbps)", "{:z,.0f}"),
    ("fairness", "Fairness", "{:.3f}"),
    ("solar_kwh", "Solar (kWh)", "{:z,.1f}"),
    ("charged_kwh", "Charged (kWh)", "{:z,.1f}"),
    ("bought_kwh", "Bought (kWh)", "{:z,.1f}"),
    ("sold_kwh", "Sold (kWh)", "{:z,.1f}"),
    ("curtailed_kwh", "Curtailed (kWh)", "{:z,.1f}"),
    ("battery_drawdown_kwh", "Battery drawdown (kWh)", "{:z,.1f}"),
    ("min_battery_wh", "Lowest battery (Wh)", "{:z,.0f}"),
    ("plan_seconds", "Planning time (s)", "{:.2f}"),
)
_DEVIATIONS = ("aborted_sorties", "cancelled_sorties", "lost_area_slots", "refill_cost")


def progress_console() -> Console:
    """A console on standard error that shows users' text as typed."""
    return Console(stderr=True, markup=False, highlight=False, emoji=False)


def tell(message: str) -> None:
    """Print a line on standard error."""
    print(printable(message), file=sys.stderr, flush=True)


def print_summaries(title: str, summaries: Sequence[Mapping[str, Any]]) -> None:
    """Print the main figures of some runs, with a column for each planner."""
    currency = summaries[0]["currency"]
    rows = [[title, *(summary["planner"] for summary in summaries)]]
    differ = any(map(_differs_from_plan, summaries))
    words = {"money": f" ({currency})" if currency else "", "day": ", planned day" if differ else ""}
    for key, label, form in _ROWS:
        values = [summary.get(key) for summary in summaries]
        if any(value is not None for value in values) and (differ or key not in ("planned_objective", *_DEVIATIONS)):
            cells = ["-" if value is None else form.format(value) for value in values]
            rows.append([label.format(**words), *cells])
    print_columns(rows)


def _differs_from_plan(summary: Mapping[str, Any]) -> bool:
    objective = summary.get("objective")
    return summary.get("planned_objective", objective) != objective or any(summary.get(key) for key in _DEVIATIONS)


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
