"""`hovercell replan`."""

from pathlib import Path
from typing import Annotated

import typer

from hovercell.cli import flags, run


def command(
    folder: Annotated[Path, typer.Argument(metavar="RUN", help="A run folder.")],
    at: Annotated[str, typer.Option("--at", metavar="TIME", help="The start of a slot: 14:00, or 2025-07-16T14:00.")],
    without: Annotated[
        list[str] | None, typer.Option("--without", metavar="ID", help="Leave out a UAV or a crew. Repeatable.")
    ] = None,
    planners: Annotated[
        list[str] | None,
        typer.Option(
            "--planner", metavar="NAME", help="A name, or file.py:Class. Default: the run's, with its options."
        ),
    ] = None,
    out: flags.Out = None,
    sets: flags.Sets = None,
    options: flags.Options = None,
    time_limit: flags.TimeLimit = 60.0,
    gap: flags.Gap = 0.01,
    seed: Annotated[
        int | None, typer.Option("--seed", metavar="N", help="Seeds the simulated world. Default: the run's.")
    ] = None,
    replan: flags.Replan = None,
    replan_time_limit: flags.ReplanTimeLimit = 2.0,
    hindsight: flags.Hindsight = False,
    geojson: flags.GeoJson = None,
    json: flags.Json = False,
) -> None:
    """Plan the rest of a run's day again, from its state at some time, and write a new run folder."""
    from hovercell.api import load_scenario
    from hovercell.results import Comparison, load_result
    from hovercell.storage.atomic import file_name
    from planners.discovery import find, installed
    from scenarios.errors import InputError

    if len(planners or ()) > 1:
        raise InputError(f"replan takes one --planner, but has {len(planners or ())}. Run it once for each.")
    if isinstance(earlier := load_result(folder), Comparison):
        example = folder / file_name(next(iter(earlier)))
        raise InputError(f"{folder}: holds a comparison. Give one planner's folder in it, as in {example}.")
    given: dict[str, object] = {}
    if not planners:
        if earlier.planner not in [each.name for each in installed()]:
            raise InputError(f"{folder}: was planned by {earlier.planner}, which is not installed. Give --planner.")
        given = {key: value for key, value in earlier.summary["options"].items() if value is not None}
    planner = planners[0] if planners else earlier.planner
    rest = load_scenario(earlier.scenario_at(at, without=without or ()), flags.overrides(sets))
    start = f"{rest.horizon.time(0):%Y%m%d-%H%M}"
    out = out or Path("results", f"{file_name(rest.name)}-{file_name(find(planner).name)}-from-{start}")
    if out.resolve() == folder.resolve():
        raise InputError(f"{out}: is the run itself, which would be lost. Choose another --out.")
    run.run_and_print(
        rest,
        planner,
        out,
        geojson,
        json,
        options=given | flags.options_from(options),
        time_limit_s=time_limit,
        gap=gap,
        seed=earlier.summary["seed"] if seed is None else seed,
        replan=replan,
        replan_time_limit_s=replan_time_limit,
        hindsight=hindsight,
    )
