"""`hovercell run`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hovercell.cli import flags
from hovercell.cli.display import planner_progress, tell, tell_faults

if TYPE_CHECKING:
    from scenarios.scenario import Scenario


def command(
    scenario: flags.ScenarioArgument,
    planners: Annotated[list[str], typer.Option("--planner", metavar="NAME", help="A name, or file.py:Class.")],
    out: flags.Out = None,
    sets: flags.Sets = None,
    options: flags.Options = None,
    time_limit: flags.TimeLimit = 60.0,
    gap: flags.Gap = 0.01,
    seed: flags.Seed = 0,
    replan: flags.Replan = None,
    replan_time_limit: flags.ReplanTimeLimit = 2.0,
    hindsight: flags.Hindsight = False,
    geojson: flags.GeoJson = None,
    json: flags.Json = False,
) -> None:
    """Plan and simulate under one planner, and write a run folder."""
    from hovercell.storage.atomic import file_name
    from planners.discovery import find
    from scenarios.errors import InputError

    planner, *others = planners
    if others:
        raise InputError(f"run takes one --planner, but has {len(planners)}. To run several, use hovercell compare.")
    loaded = flags.scenario_from(scenario, sets)
    run_and_print(
        loaded,
        planner,
        out or Path("results", f"{file_name(loaded.name)}-{file_name(find(planner).name)}"),
        geojson,
        json,
        options=flags.options_from(options),
        time_limit_s=time_limit,
        gap=gap,
        seed=seed,
        replan=replan,
        replan_time_limit_s=replan_time_limit,
        hindsight=hindsight,
    )


def run_and_print(
    scenario: "Scenario", planner: str, folder: Path, geojson: Path | None, json: bool, **keywords: Any
) -> None:
    """Call `hovercell.run` with these keywords, print its result, and exit."""
    from hovercell.api import run
    from hovercell.cli.summaries import print_results
    from hovercell.storage.run_folder import to_json

    if geojson:
        _check_geojson(geojson)
    with planner_progress() as progress:
        result = run(scenario, planner, out=folder, progress=progress, **keywords)
    if geojson and result.status != "failed":
        result.to_geojson(geojson)
    if json:
        print(to_json(result.summary), end="")
    else:
        print_results([result])
    tell_faults(result.summary)
    if result.summary["interrupted"]:
        tell(f"Stopped early: this is {result.planner}'s best plan so far.")
    if result.status != "failed":
        tell(f"Run folder: {folder}")
    raise typer.Exit(0 if result.feasible else 1)


def _check_geojson(path: Path) -> None:
    """`--geojson town.toml` must not cost the user a scenario, nor a bad path the time of planning."""
    from hovercell.storage.atomic import check_writable
    from scenarios.errors import InputError

    check_writable(path.parent)
    if path.is_file():
        with path.open("rb") as file:
            start = file.read(2048)
        if not start or b'"FeatureCollection"' in start:
            return
    if path.exists():
        raise InputError(f"{path}: exists, and is no GeoJSON file. Give --geojson another name.")
