"""`hovercell model`."""

from pathlib import Path
from typing import Annotated

import typer

from hovercell.cli import flags
from hovercell.cli.display import tell


def command(
    scenario: flags.ScenarioArgument,
    out: Annotated[Path, typer.Option("--out", metavar="FILE", help="Where to write it: model.mps or model.lp.")],
    options: Annotated[
        list[str] | None, typer.Option("--option", metavar="extend=FILE.py:NAME", help="Add your own rows.")
    ] = None,
    sets: flags.Sets = None,
) -> None:
    """Write J-MATE's exact programme for another solver, if it has at most 1,000,000 flight binaries."""
    import shutil
    import tempfile

    from hovercell.runs.planner_specs import resolve_planners
    from hovercell.storage.atomic import whole_file
    from planners.jmate.export import FORMATS, write_model
    from scenarios.errors import InputError
    from sim.problem import Problem

    if (suffix := out.suffix.lower()) not in FORMATS:
        raise InputError(f"{out}: its ending names no format. End it in {' or '.join(FORMATS)}.")
    (jmate,) = resolve_planners(["jmate"], flags.options_from(options))
    if others := sorted(jmate.given.keys() - {"extend"}):
        raise InputError(f"option {others[0]} says how to solve, and changes nothing in the programme. Leave it out.")
    problem = Problem(flags.scenario_from(scenario, sets))
    # The writer goes by the file's ending, which a draft does not have.
    with whole_file(out) as draft, tempfile.TemporaryDirectory() as folder:
        rows, columns = write_model(problem, written := Path(folder, f"model{suffix}"), jmate.given.get("extend"))
        shutil.move(written, draft)
    tell(f"Wrote {out}: {rows:,} rows and {columns:,} columns, to be maximised. Score it with validate --solution.")
