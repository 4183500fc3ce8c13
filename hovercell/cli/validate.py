"""`hovercell validate`."""

from pathlib import Path
from typing import Annotated

import typer

from hovercell.cli import flags, printable


def command(
    scenario: flags.ScenarioArgument,
    plan: Annotated[
        Path | None, typer.Argument(metavar="PLAN", help="A plan.csv, a sorties.csv or a run folder.")
    ] = None,
    solution: Annotated[
        Path | None, typer.Option(metavar="FILE", help="In place of PLAN: a solver's answer to hovercell model.")
    ] = None,
    grants: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Bandwidth grants. Default: the folder's, or the optimal ones.")
    ] = None,
    dispatch: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Site batteries, generators and cells. Default: the folder's, or the backup rule."
        ),
    ] = None,
    jobs: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The crews' jobs. Default: the folder's, or none.")
    ] = None,
    no_sell: Annotated[bool, typer.Option("--no-sell", help="Curtail surplus energy instead of selling it.")] = False,
    sets: flags.Sets = None,
    json: flags.Json = False,
) -> None:
    """Execute a plan, and list every rule that it breaks."""
    from hovercell.api import validate
    from hovercell.storage.run_folder import COMPARISON, SUMMARY, to_json
    from scenarios.errors import InputError
    from sim.metrics import METRICS

    if (plan is None) == (solution is None):
        raise InputError("Give one plan to validate: either PLAN or --solution FILE.")
    if plan and (plan / COMPARISON).is_file() and not (plan / SUMMARY).is_file():
        raise InputError(f"{plan}: holds a comparison. Give one planner's folder in it, as in {plan / 'NAME'}.")
    loaded = flags.scenario_from(scenario, sets)
    if solution:
        from planners.jmate.export import read_solution
        from sim.problem import Problem

        stated = read_solution(Problem(loaded), solution)
    result = validate(
        loaded, plan or stated, grants=grants, dispatch=dispatch, jobs=jobs, sells=False if no_sell else None
    )
    if json:
        keys = ("objective", "violations", *METRICS, "notes")
        print(to_json({"feasible": result.feasible} | {key: result.summary[key] for key in keys}), end="")
    elif result.feasible:
        print(f"Feasible. Objective {result.objective:.6f} {printable(result.summary['currency'] or '')}".rstrip())
    else:
        violations = result.violations
        for violation in violations:
            print(printable(f"[{violation.rule}] {violation.message}"))
        print(f"Infeasible: {len(violations)} violation{'s' * (len(violations) > 1)}.")
    raise typer.Exit(0 if result.feasible else 1)
