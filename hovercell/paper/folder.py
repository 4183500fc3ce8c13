"""The files that `hovercell paper` writes, format 1."""

from pathlib import Path
from typing import Any

import pandas as pd

from hovercell.paper import figures, table5
from hovercell.paper.claims import Verdict
from hovercell.paper.design import PRICE, SCENARIO, Design
from hovercell.paper.measurements import Measurements
from hovercell.plot.style import planner_title
from hovercell.runs.execute import versions
from hovercell.storage import run_folder
from hovercell.storage.atomic import check_writable, whole_folder
from hovercell.sweeps.folder import check_folder as check_sweep_folder
from scenarios.errors import InputError

CLAIMS = "claims.json"
FINDINGS = "findings.md"
TABLE_5 = "table5.csv"

_FILES = (CLAIMS, FINDINGS, TABLE_5, *figures.FIGURES)
_TABLE_5_ROWS = {
    "plan_seconds": ("time (s)", "{:,.2f}"),
    "paper_seconds": ("time in the paper (s)", "{:,.2f}"),
    "memory_mb": ("memory (MB)", "{:,.0f}"),
    "paper_memory_mb": ("memory in the paper (MB)", "{:,.0f}"),
    "gap": ("gap", "{:.2%}"),
    "paper_gap": ("gap in the paper", "{:.2%}"),
}


def check_folder(out: Path, design: Design) -> None:
    """Refuse, before any time is spent, a folder in which somebody else's file would be replaced."""
    check_writable(out)
    try:
        ours = bool(run_folder.read_json(out / CLAIMS))
    except InputError:
        ours = False
    for name in _FILES:
        if (out / name).exists() and not (ours and (out / name).is_file()):
            raise InputError(f"{out / name}: is not from `hovercell paper`. Move it, or choose another --out.")
    for study in design.studies():
        check_sweep_folder(out / study.name)


def write(out: Path, design: Design, measured: Measurements, verdicts: list[Verdict]) -> dict[str, Any]:
    """Write the figures, Table 5 and the verdicts. Returns the content of claims.json."""
    document = {
        "format": run_folder.FORMAT,
        "versions": versions(),
        "scenario": SCENARIO,
        "design": design.name,
        "claims": [verdict._asdict() for verdict in verdicts],
    }
    with whole_folder(out, lambda path: path.name in _FILES) as draft:
        for name in figures.FIGURES:
            figures.save(draft / name, measured)
        table5.beside_paper(measured.effort).to_csv(draft / TABLE_5, index=False)
        (draft / FINDINGS).write_text(_findings(design, measured, verdicts), encoding="utf-8")
        (draft / CLAIMS).write_text(run_folder.to_json(document), encoding="utf-8")
    return document


def table_5_text(measured: Measurements) -> list[list[str]]:
    """Table 5's cells as the paper lays them out: a heading, and a column for each price."""
    table = table5.beside_paper(measured.effort)
    lines = [["Throughput price", *(f"{price:g}" for price in table[PRICE].unique())]]
    for planner, runs in table.groupby("planner", sort=False):
        for column, (label, form) in _TABLE_5_ROWS.items():
            if runs[column].notna().any():
                cells = ["-" if pd.isna(value) else form.format(value) for value in runs[column]]
                lines.append([f"{planner_title(planner)} {label}", *cells])
    return lines


def _findings(design: Design, measured: Measurements, verdicts: list[Verdict]) -> str:
    claims = [[f"{each.number}. {each.claim}", each.rule, f"**{each.word}**", each.figures] for each in verdicts]
    parts = [
        "# The paper, reproduced",
        f"The {design.name} design on `{SCENARIO}`, by hovercell {versions()['hovercell']}. Positions, sun and buy "
        "prices are not the authors' own, so shapes and orderings compare with theirs, and exact values do not.",
        "## Claims",
        _markdown([["Claim", "Rule", "Verdict", "Figures"], *claims]),
        "## Table 5",
        f"Midday. J-MATE stops at a gap of {table5.GAP:.0%} or after {design.table_5_s:g} s. "
        "Memory is that of whole processes, Python included.",
        _markdown(table_5_text(measured)),
        "## Figures",
        *(f"![{title}]({name})" for name, (title, _, _) in figures.FIGURES.items()),
    ]
    return "\n\n".join(parts) + "\n"


def _markdown(lines: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (lines[0], ["---"] * len(lines[0]), *lines[1:]))
