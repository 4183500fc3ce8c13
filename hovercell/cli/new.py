"""`hovercell new`."""

import shlex
from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from hovercell.cli.display import tell


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Where to write it, such as town.toml.")],
    template: Annotated[
        str, typer.Option(metavar="NAME", help="town: an ordinary day. outage: masts without power after a storm.")
    ] = "town",
    force: Annotated[bool, typer.Option("--force", help="Overwrite FILE if it exists.")] = False,
) -> None:
    """Write a commented scenario to start from."""
    from hovercell.storage.atomic import whole_file
    from scenarios.errors import InputError, show, suggest

    templates = {each.name.removesuffix(".toml"): each for each in files("scenarios").joinpath("templates").iterdir()}
    if (name := template.strip().lower()) not in templates:
        raise InputError(
            f"--template is {show(template)}, which is no template. {suggest(template, sorted(templates))}"
        )
    if file.exists() and not force:
        raise InputError(f"{file}: already exists. Choose another name, or add --force to overwrite it.")
    with whole_file(file) as draft:
        draft.write_bytes(templates[name].read_bytes())
    tell(f"Wrote {file}. Edit it, then: hovercell compare {shlex.quote(str(file))}")
