"""The list of commands. Each is the `command` of a module here, which imports its heavy libraries late."""

import importlib
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, get_args

import typer

import hovercell

COMMANDS = (
    "run",
    "compare",
    "replan",
    "validate",
    "model",
    "inputs",
    "new",
    "planners",
    "sweep",
    "report",
    "paper",
    "survey",
)

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"hovercell {hovercell.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Simulate and plan a day of drone-borne cells. Try: hovercell compare rotorua"""


def _parse_path(text: str) -> Path:
    from scenarios.arguments import user_path

    return user_path(text)


def _expanding_paths(command: Callable[..., None]) -> Callable[..., None]:
    """Give each of a command's paths our parser. A shell leaves `~` alone in quotes, after `=` and on Windows."""
    for annotation in command.__annotations__.values():
        kind, *notes = get_args(annotation) or [annotation]
        if kind in (Path, Path | None, list[Path], list[Path] | None):
            notes[0].parser = _parse_path
    return command


for _name in COMMANDS:
    app.command(_name)(_expanding_paths(importlib.import_module(f"hovercell.cli.{_name}").command))
