"""`hovercell survey`."""

import os
import re
import shlex
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hovercell.cli import flags, printable
from hovercell.cli.display import tell
from scenarios.errors import InputError, show
from scenarios.survey.settings import DEFAULT_AREAS, DEFAULT_MIN_SAMPLES, DEFAULT_RANGE_M, Settings

if TYPE_CHECKING:
    from scenarios.readers.places.selection import Condition

_LOGS = "Drive logs"
_STORM = "--set time.slots=864 --set outages.file=ALARMS.csv --set wind.speed_m_s.file=WIND.csv"


def _estimating(metavar: str, words: str) -> Any:
    return typer.Option(metavar=metavar, help=words, rich_help_panel="Estimated links")


def _column(holds: str) -> Any:
    return typer.Option(metavar="NAME", help=f"The column of the {holds}.", rich_help_panel=_LOGS)


def command(
    timezone: Annotated[str, typer.Option(metavar="ZONE", help="The town's, such as Europe/Dublin.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The scenario to write. A map goes beside it.")],
    logs: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[LOG...]", help="Drive logs, with a position, a mast and a CQI. None: estimate links."),
    ] = None,
    sites: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The masts, as CSV, Excel or GeoJSON. Default: located from the logs."),
    ] = None,
    areas: Annotated[
        str | None,
        typer.Option(
            metavar="FILE|COUNT",
            help=f"The places, likewise, or how many of the logs' worst to choose. Default: up to {DEFAULT_AREAS}.",
        ),
    ] = None,
    operator: Annotated[str | None, typer.Option(metavar="NAME", help="Use only this operator's rows.")] = None,
    where: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COLUMN=VALUE", help="Use only such rows of the lists, or with != the others. Repeatable."
        ),
    ] = None,
    day: Annotated[
        str | None, typer.Option("--date", metavar="YYYY-MM-DD", help="The day to plan. Default: the logs', or today.")
    ] = None,
    range_m: Annotated[
        float | None,
        typer.Option(
            metavar="M", help=f"The longest flight. Default: {DEFAULT_RANGE_M:g} with logs, else the battery's limit."
        ),
    ] = None,
    environment: Annotated[str, _estimating("rural|urban", "The model for flat ground.")] = "rural",
    offset_db: Annotated[float, _estimating("DB", "Added to every signal: -10 is 10 dB weaker, as indoors.")] = 0.0,
    terrain: Annotated[Path | None, _estimating("FILE", "A GeoTIFF of ground heights, for diffraction.")] = None,
    min_samples: Annotated[
        int,
        typer.Option(
            metavar="N", min=1, max=1000, help="Distinct positions that an area needs.", rich_help_panel=_LOGS
        ),
    ] = DEFAULT_MIN_SAMPLES,
    cqi_table: Annotated[
        str,
        typer.Option(metavar="64qam|256qam", help="The table that the network's CQI is from.", rich_help_panel=_LOGS),
    ] = "64qam",
    latitude_column: Annotated[str | None, _column("latitude")] = None,
    longitude_column: Annotated[str | None, _column("longitude")] = None,
    mast_column: Annotated[str | None, _column("mast (eNodeB)")] = None,
    cqi_column: Annotated[str | None, _column("CQI")] = None,
    time_column: Annotated[str | None, _column("date")] = None,
    force: Annotated[bool, typer.Option("--force", help="Overwrite FILE if it exists.")] = False,
    json: flags.Json = False,
) -> None:
    """Make a scenario of your own town from lists of its masts and places, or from drive-test logs."""
    from hovercell.plot.survey_map import save_map
    from hovercell.storage.atomic import whole_file
    from hovercell.storage.run_folder import to_json
    from scenarios.survey.run import survey
    from scenarios.survey.summary import example_override, summary, summary_lines
    from scenarios.survey.write import scenario_toml

    logs = logs or []
    if not -50 <= offset_db <= 50:
        raise InputError(f"--offset-db is {show(offset_db)}. Give decibels from -50 to 50.")
    if range_m is not None and not 1 <= range_m <= 100_000:
        raise InputError(f"--range-m is {show(range_m)}. Give metres from 1 to 100000.")
    named = {
        "latitude": latitude_column,
        "longitude": longitude_column,
        "mast": mast_column,
        "cqi": cqi_column,
        "time": time_column,
    }
    settings = Settings(
        timezone=_zone(timezone),
        sites=sites,
        areas=_file_or_count(areas),
        columns={role: column for role, column in named.items() if column is not None},
        operator=operator,
        where=[_condition(typed) for typed in where or ()],
        day=_day(day),
        min_samples=min_samples,
        cqi_table=_choice("--cqi-table", cqi_table, ("64qam", "256qam")),
        range_m=range_m,
        environment=_choice("--environment", environment, ("rural", "urban")),
        offset_db=offset_db,
        terrain=terrain,
    )
    inputs = [path for path in (*logs, sites, settings.areas, terrain) if isinstance(path, Path)]
    picture = _check_outputs(out, inputs, force)
    town = survey(logs, settings)
    name = printable(out.stem).strip() or "town"
    with whole_file(out) as scenario_draft, whole_file(picture) as map_draft:
        scenario_draft.write_text(scenario_toml(town, name), encoding="utf-8")
        save_map(town, name, map_draft)
    for line in summary_lines(town):
        (tell if json else print)(printable(line))
    if json:
        print(to_json({"scenario": str(out), "map": str(picture), **summary(town)}), end="")
    next_command = ["hovercell", "compare", str(out)]
    if town.links and not logs:
        next_command += ["--set", example_override(town)]
    to_see = "" if logs or not town.links else ", to darken the busiest mast"
    if not logs:
        tell(f"For three days of a real storm, add to any command: {_STORM}")
    tell(f"Wrote {out} and {picture}. Its prices are placeholders. Next{to_see}: {shlex.join(next_command)}")


def _choice(flag: str, typed: str, choices: tuple[str, ...]) -> str:
    if (choice := re.sub(r"[-_ ]", "", typed.casefold())) not in choices:
        raise InputError(f"{flag} is {show(typed)}. Give {' or '.join(choices)}.")
    return choice


def _condition(typed: str) -> "Condition":
    from scenarios.readers.places.selection import Condition

    if not (parts := re.fullmatch(r"([^=]*[^=!\s])\s*(!?)==?(.*)", typed, re.DOTALL)):
        raise InputError(
            f"--where is {show(typed)}. Give a column and a value, as in status=active or status!=planned."
        )
    return Condition(parts[1].strip(), parts[3].strip(), equal=not parts[2])


def _zone(typed: str) -> str:
    from pydantic import TypeAdapter, ValidationError

    from scenarios.schema.fields import ZoneName

    try:
        return TypeAdapter(ZoneName).validate_python(typed)
    except ValidationError as error:
        raise InputError(f"--timezone is {show(typed)}, {error.errors()[0]['ctx']['error']}") from None


def _day(typed: str | None) -> date | None:
    from pydantic import TypeAdapter, ValidationError

    from scenarios.schema.spec import Moment

    try:
        return None if typed is None else TypeAdapter(Moment).validate_python(typed).date()
    except ValidationError:
        raise InputError(f"--date is {show(typed)}. Give a day from 1900 to 2200, as in 2025-06-21.") from None


def _file_or_count(typed: str | None) -> Path | int | None:
    from scenarios.schema.spec import MOST_AREAS

    if typed is None:
        return None
    if not re.fullmatch(r"[-+\d.,\s]*", typed):
        from scenarios.arguments import user_path

        return user_path(typed)
    if not (re.fullmatch(r"\+?\d{1,9}", typed.strip()) and 1 <= int(typed) <= MOST_AREAS):
        raise InputError(f"--areas is {show(typed)}. Give a whole number from 1 to {MOST_AREAS:,}, or a file.")
    return int(typed)


def _check_outputs(out: Path, inputs: list[Path], force: bool) -> Path:
    """Refuse, before any work, to lose a file. Returns where the map goes."""
    from hovercell.plot.survey_map import is_survey_map
    from hovercell.storage.atomic import check_writable

    if os.path.isdir(out) or not out.name:
        raise InputError(f"{out}: is a folder. Give --out a file's name, such as town.toml.")
    check_writable(out.parent)
    picture = out.with_name(f"{out.stem}-map.png")
    for path in filter(os.path.exists, (out, picture)):
        if any(os.path.exists(source) and path.samefile(source) for source in inputs):
            raise InputError(f"{path}: is one of the inputs. Choose another --out.")
        if not (force or (path == picture and is_survey_map(path))):
            raise InputError(f"{path}: already exists. Choose another --out, or add --force to overwrite it.")
    return picture
