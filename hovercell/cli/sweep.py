"""`hovercell sweep`."""

import heapq
import json as jsonlib
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime, timedelta
from itertools import islice
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.progress import BarColumn, Progress, TextColumn

from hovercell.cli import flags, printable
from hovercell.cli.display import progress_console, stdout_to_stderr, tell
from hovercell.cli.tables import print_records
from hovercell.runs import FEASIBLE
from hovercell.runs.time_limit import cut_short_advice, ran_out_of_time

Jobs = Annotated[int | None, typer.Option("--jobs", metavar="N", help="Runs at once. Default: one for each core.")]

_MOST_ROWS_SHOWN = 30
_MOST_FAULTS_SHOWN = 5
_QUIET_S = 5
_SHOWN = {
    "unserved_person_hours": "{:,.1f}",
    "nc_unserved_person_hours": "{:,.1f}",
    "unserved_person_hours_mean": "{:,.1f}",
    "unserved_person_hours_p95": "{:,.1f}",
    "status": "{}",
    "objective": "{:,.4f}",
    "hindsight_bound": "{:,.4f}",
    "replans": "{}",
    "net": "{:,.4f}",
    "gap": "{:.2%}",
    "saving_share": "{:.1%}",
    "covered_fraction": "{:.1%}",
    "runs": "{}",
    "objective_mean": "{:,.4f}",
    "objective_ci_low": "{:,.4f}",
    "objective_ci_high": "{:,.4f}",
    "objective_p05": "{:,.4f}",
    "abort_probability": "{:.1%}",
    "net_mean": "{:,.4f}",
}


def command(
    scenarios: Annotated[
        list[str], typer.Argument(metavar="SCENARIO...", help="TOML files, or bundled names such as rotorua.")
    ],
    out: Annotated[Path, typer.Option("--out", metavar="DIR", help="Runs that it holds already are not repeated.")],
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=VALUES",
            help="A scenario key or an option, with 1,2,5 or 10..40:7 or 1e-5..1e-2:13:log or "
            "2025-01-01..2025-12-31. Repeatable.",
        ),
    ] = None,
    planners: flags.Planners = None,
    runs: Annotated[
        int | None, typer.Option(metavar="N", help="Simulate each plan under N seeds, and write statistics.")
    ] = None,
    jobs: Jobs = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    sets: flags.Sets = None,
    options: flags.Options = None,
    time_limit: flags.TimeLimit = 60.0,
    gap: flags.Gap = 0.01,
    seed: flags.Seed = 0,
    replan: flags.Replan = None,
    replan_time_limit: flags.ReplanTimeLimit = 2.0,
    hindsight: flags.Hindsight = False,
    json: flags.Json = False,
) -> None:
    """Run each planner at every combination of the varied values, and write a table of the results."""
    from hovercell.runs.day_settings import DaySettings
    from hovercell.sweeps.api import fill_folder
    from hovercell.sweeps.folder import RESULTS, STATISTICS

    with stage_progress() as progress:
        index = fill_folder(
            out,
            scenarios if len(scenarios) > 1 else scenarios[0],
            flags.overrides(sets),
            _varied(vary or []),
            planners,
            flags.options_from(options),
            time_limit_s=time_limit,
            gap=gap,
            seed=seed,
            settings=DaySettings.checked(replan, replan_time_limit, hindsight),
            runs=runs,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
    if json:
        _print_json(out / RESULTS)
    else:
        _print_table(out / (RESULTS if runs is None else STATISTICS), index["varied"])
    statuses = index["statuses"]
    if faulty := statuses.keys() - FEASIBLE:
        _tell_faults(out / RESULTS, index["varied"])
    _tell_time_outs(out / RESULTS)
    tell(f"Runs: {', '.join(f'{count:,} {status}' for status, count in statuses.items())}. Results: {out / RESULTS}")
    raise typer.Exit(1 if faulty else 0)


@contextmanager
def stage_progress() -> Iterator[Callable[[str, int, int], None]]:
    """Show a sweep's progress: a live bar on a terminal, and elsewhere a line every few seconds."""
    live = sys.stderr.isatty()
    bar = Progress(
        BarColumn(),
        TextColumn("{task.description}", markup=False),
        console=progress_console(),
        transient=True,
        disable=not live,
    )
    task = bar.add_task("starting", total=None)
    started = told = time.monotonic()
    current, done_before = "", 0

    def show(stage: str, done: int, total: int) -> None:
        nonlocal started, told, current, done_before
        now, line = time.monotonic(), f"{stage}: {done:,} of {total:,}"
        if stage != current:
            current, started, done_before = stage, now, done
            line += " were done already" if done else ""
        elif done < total:
            remaining_s = (now - started) * (total - done) / (done - done_before)
            line += f", about {timedelta(seconds=round(remaining_s))} remaining"
        bar.update(task, description=line, completed=done, total=total)
        if not live and (done in (done_before, done_before + 1, total) or now - told >= _QUIET_S):
            tell(line)
            told = now

    with stdout_to_stderr():
        if live:
            bar.start()
        try:
            yield show
        except KeyboardInterrupt:
            tell("Finished runs are kept. Run the same command again for the rest.")
            raise
        finally:
            if live:
                bar.stop()


def _varied(texts: list[str]) -> dict[str, str]:
    from scenarios.errors import InputError
    from scenarios.overrides import split_assignment

    vary: dict[str, str] = {}
    for key, values in (split_assignment(text, "--vary") for text in texts):
        if key in vary:
            raise InputError(f"--vary {key} is given twice. Give all its values at once, with commas between them.")
        vary[key] = values
    return vary


def _print_json(path: Path) -> None:
    from hovercell.sweeps.folder import read_rows
    from hovercell.sweeps.tasks import JSON_COLUMNS

    for number, row in enumerate(read_rows(path)):
        row |= {key: jsonlib.loads(row[key]) for key in JSON_COLUMNS}
        print("," if number else "[", jsonlib.dumps(row, default=datetime.isoformat))
    print("]")


def _print_table(path: Path, varied: list[str]) -> None:
    """All of a short table, or the best rows of a long one."""
    from hovercell.sweeps.folder import read_rows

    rows = list(islice(read_rows(path), _MOST_ROWS_SHOWN + 1))
    if len(rows) > _MOST_ROWS_SHOWN:
        merit, net = ("objective_mean", "net_mean") if "objective_mean" in rows[0] else ("objective", "net")
        # Some of the scenarios may have no costs.
        if net in rows[0] and all(row[net] is not None or row[merit] is None for row in read_rows(path)):
            merit = net
        flown = (row for row in read_rows(path) if row[merit] is not None and row.get("status") in (*FEASIBLE, None))
        if not (rows := heapq.nlargest(10, flown, key=lambda row: row[merit])):
            return
        print(f"The best {len(rows)} by {merit}:")
    shown = {key: form for key, form in _SHOWN.items() if any(row.get(key) is not None for row in rows)}
    if "nc_unserved_person_hours" not in shown:
        shown.pop("unserved_person_hours", None)
        shown.pop("saving_share", None)
    if not any(row.get("replan") for row in rows):
        shown.pop("replans", None)
    table = [[*varied, "planner", *map(_heading, shown)]]
    for row in rows:
        figures = ["-" if row[key] is None else form.format(row[key]) for key, form in shown.items()]
        table.append([*(_text(row[key]) for key in (*varied, "planner")), *figures])
    print_records(table)


def _heading(key: str) -> str:
    if key == "nc_unserved_person_hours":
        return "with NC"
    return key.removeprefix("objective_").replace("person_hours", "person-hours").replace("_", " ")


def _tell_faults(path: Path, varied: list[str]) -> None:
    from hovercell.sweeps.folder import read_rows

    told: set[tuple[str, str]] = set()
    for row in read_rows(path):
        fault = (row["planner"], row["error"] or row["first_violation"])
        if fault[1] and fault not in told and len(told) < _MOST_FAULTS_SHOWN:
            told.add(fault)
            tell(f"{row['planner']}{_where(row, varied)} {'failed' if row['error'] else 'is infeasible'}: {fault[1]}")


def _tell_time_outs(path: Path) -> None:
    from hovercell.sweeps.folder import read_rows

    advice = Counter(cut_short_advice(row["planner"], row) for row in read_rows(path) if ran_out_of_time(row))
    for message, runs in advice.items():
        tell(f"{runs:,} run{'s' * (runs > 1)}: {message}")


def _where(row: Mapping[str, Any], varied: list[str]) -> str:
    return " at " + ", ".join(f"{key}={_text(row[key])}" for key in varied) if varied else ""


def _text(value: Any) -> str:
    if isinstance(value, datetime):
        return value.isoformat(" ", "minutes").removesuffix(" 00:00")
    return printable(f"{value:.12g}" if isinstance(value, float) else str(value))
