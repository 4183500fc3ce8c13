"""Arguments that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from scenarios.scenario import Scenario

ScenarioArgument = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A TOML file, or a bundled name such as rotorua.")
]
Sets = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a scenario key, as in fleet.size=30. Repeatable."),
]
Options = Annotated[
    list[str] | None,
    typer.Option("--option", metavar="K=V", help="A planner's option, as in jmate.solver=cbc. Repeatable."),
]
Planners = Annotated[
    list[str] | None,
    typer.Option("--planner", metavar="NAME", help="A name or file.py:Class. Repeatable. Default: all that suit."),
]
TimeLimit = Annotated[float, typer.Option("--time-limit", metavar="S", help="Seconds for all of a planner's work.")]
Gap = Annotated[float, typer.Option("--gap", metavar="G", help="Stop once proved this near the best; 0.01 is 1%.")]
Seed = Annotated[int, typer.Option("--seed", metavar="N", help="Seeds the simulated world, never a planner.")]
Replan = Annotated[
    str | None,
    typer.Option(
        "--replan",
        metavar="events|MINUTES",
        help="Plan again after each failure, abort and unforeseen outage; with MINUTES, also that often.",
    ),
]
ReplanTimeLimit = Annotated[float, typer.Option("--replan-time-limit", metavar="S", help="Seconds for each replan.")]
Hindsight = Annotated[
    bool, typer.Option("--hindsight", help="Also prove a bound on what any policy could earn on this seed's day.")
]
GeoJson = Annotated[
    Path | None, typer.Option("--geojson", metavar="FILE", help="Also write sites, areas and flight paths for a GIS.")
]
Out = Annotated[Path | None, typer.Option("--out", metavar="DIR", help="Default: a folder under results/.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document, and nothing else.")]


def overrides(sets: list[str] | None) -> list[tuple[str, object]]:
    """The key and parsed value of each `--set`."""
    from scenarios.errors import InputError
    from scenarios.overrides import parse_value, split_assignment

    pairs = []
    for key, value in (split_assignment(text, "--set") for text in sets or ()):
        try:
            pairs.append((key, parse_value(value)))
        except InputError as error:
            raise InputError(f"--set {key}: {error}") from None
    return pairs


def scenario_from(source: str, sets: list[str] | None) -> "Scenario":
    """Load a command's SCENARIO with its `--set` overrides."""
    from hovercell.api import load_scenario

    return load_scenario(source, overrides(sets))


def options_from(texts: list[str] | None) -> dict[str, str]:
    """Each `--option`, by key. Values stay text: each planner's declared types say how to read them."""
    from scenarios.overrides import split_assignment

    return dict(split_assignment(text, "--option") for text in texts or ())
