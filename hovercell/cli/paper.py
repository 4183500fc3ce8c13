"""`hovercell paper`."""

from pathlib import Path
from typing import Annotated

import typer

from hovercell.cli import flags
from hovercell.cli.display import tell
from hovercell.cli.sweep import Jobs, stage_progress
from hovercell.cli.tables import print_columns


def command(
    out: Annotated[Path, typer.Option("--out", metavar="DIR", help="Runs that it holds already are not repeated.")],
    quick: Annotated[bool, typer.Option("--quick", help="Fewer points, and less time for J-MATE.")] = False,
    jobs: Jobs = None,
    json: flags.Json = False,
) -> None:
    """Redraw the paper's figures and test its claims. On two cores it takes about 4 minutes, and less with --quick."""
    from hovercell.paper import claims, design, folder, measurements
    from hovercell.storage.locking import locked
    from hovercell.storage.run_folder import to_json

    chosen = design.QUICK if quick else design.FULL
    folder.check_folder(out, chosen)
    with locked(out):
        try:
            with stage_progress() as progress:
                measured = measurements.measure(out, chosen, jobs, progress)
        except measurements.PlannerFault as fault:
            tell(str(fault))
            raise typer.Exit(1) from None
        verdicts = claims.judge(claims.Evidence(measured.midday, measured.day, measured.options))
        document = folder.write(out, chosen, measured, verdicts)
    if json:
        print(to_json(document), end="")
    else:
        print("Table 5. Effort at midday")
        print_columns(folder.table_5_text(measured))
        for each in verdicts:
            print(f"{each.number}. {each.claim}\n   Rule: {each.rule}\n   It {each.word}. {each.figures}\n")
    tell(f"Figures, Table 5 and these verdicts: {out / folder.FINDINGS}")
