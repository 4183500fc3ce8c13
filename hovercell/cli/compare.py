"""`hovercell compare`."""

from pathlib import Path
from typing import Annotated

import typer

from hovercell.cli import flags
from hovercell.cli.display import planner_progress, tell, tell_faults


def command(
    scenario: flags.ScenarioArgument,
    planners: flags.Planners = None,
    out: flags.Out = None,
    sets: flags.Sets = None,
    options: flags.Options = None,
    time_limit: flags.TimeLimit = 60.0,
    gap: flags.Gap = 0.01,
    seed: flags.Seed = 0,
    replan: flags.Replan = None,
    replan_time_limit: flags.ReplanTimeLimit = 2.0,
    hindsight: flags.Hindsight = False,
    breakdown: Annotated[
        bool, typer.Option("--breakdown", help="Also plan without the UAVs, to show what they add.")
    ] = False,
    json: flags.Json = False,
) -> None:
    """Plan and simulate under each planner, side by side, with a run folder for each."""
    from hovercell.api import compare
    from hovercell.cli.summaries import print_results
    from hovercell.storage.atomic import file_name
    from hovercell.storage.run_folder import to_json

    loaded = flags.scenario_from(scenario, sets)
    folder = out or Path("results", file_name(loaded.name))
    with planner_progress() as progress:
        results = compare(
            loaded,
            planners,
            options=flags.options_from(options),
            time_limit_s=time_limit,
            gap=gap,
            seed=seed,
            replan=replan,
            replan_time_limit_s=replan_time_limit,
            hindsight=hindsight,
            breakdown=breakdown,
            out=folder,
            progress=progress,
        )
    summaries = [result.summary for result in results.values()]
    if json:
        print(to_json(summaries), end="")
    else:
        print_results(list(results.values()))
    for summary in summaries:
        tell_faults(summary)
        if summary["interrupted"]:
            tell(f"Stopped early: this is {summary['planner']}'s best plan so far, and no more planners were run.")
    if any(result.status != "failed" for result in results.values()):
        tell(f"Run folders: {folder}")
    raise typer.Exit(0 if all(result.feasible for result in results.values()) else 1)
