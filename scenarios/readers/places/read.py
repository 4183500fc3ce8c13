"""Read the user's sites or areas, from a table or from GeoJSON."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from scenarios.errors import InputError, show, warn
from scenarios.geo import DECIMALS
from scenarios.readers.places.cells import is_blank, is_scientific_notation, tidy
from scenarios.readers.places.columns import LATITUDE, LONGITUDE, find_column
from scenarios.readers.places.coordinates import with_pair_split
from scenarios.readers.places.degrees import EAST_WEST, NORTH_SOUTH, read_degrees
from scenarios.readers.places.geojson import read_features
from scenarios.readers.tables import read_table
from scenarios.readers.text import read_text
from scenarios.schema.fields import LARGEST
from scenarios.wording import listed

MOST_BYTES = 64 * 2**20
MOST_PLACES = 200_000

Names = Mapping[str, Sequence[str]]
"""For each optional figure, the names under which a file may give it."""


@dataclass(frozen=True)
class PlaceRecord:
    """A place as a file lists it."""

    where: str = field(compare=False)
    id: str
    latitude: float
    longitude: float
    figures: dict[str, float]


@dataclass(frozen=True)
class _Entry:
    where: str
    id: str
    latitude: float
    longitude: float
    typed_position: str
    figures: dict[str, tuple[str, float]]
    """As typed, and as a number."""


def read_places(path: Path, id_names: Sequence[str], figures: Names) -> list[PlaceRecord]:
    """Every place in the file, once. Its `id` is empty where the file gives none."""
    is_json = False
    if path.suffix.casefold() not in (".xlsx", ".xls", ".xlsb", ".ods", ".parquet"):
        text = read_text(path, MOST_BYTES)
        is_json = path.suffix.casefold().endswith("json") or bool(re.match(r'\s*(\[\s*)?\{\s*"', text))
    entries = _from_geojson(text, path, id_names, figures) if is_json else _from_table(path, id_names, figures)
    places: list[PlaceRecord] = []
    by_id: dict[str, PlaceRecord] = {}
    problems: list[str] = []
    for count, entry in enumerate(entries, 1):
        if count > MOST_PLACES:
            raise InputError(f"{path}: lists more than the limit of {MOST_PLACES:,} places. Keep those of the town.")
        if faults := list(_faults(entry)):
            problems += [f"{entry.where}: {fault}" for fault in faults]
            continue
        stated = {name: number for name, (typed, number) in entry.figures.items() if not is_blank(typed)}
        position = round(entry.latitude, DECIMALS), round(entry.longitude, DECIMALS)
        place = PlaceRecord(entry.where, tidy(entry.id), *position, stated)
        first = by_id.setdefault(place.id, place) if place.id else place
        if first is place:
            places.append(place)
        elif first != place:  # A register has a row for each sector of a mast, and those may agree.
            problems.append(f"{place.where}: {show(place.id)} is listed before, with other values. Keep one of them.")
    refuse(problems)
    if not places:
        raise InputError(f"{path}: lists no places. Give a row for each, with its id, latitude and longitude.")
    return places


def refuse(problems: Sequence[str], most: int = 10) -> None:
    """Raise the problems, if there are any. Each starts with its own place."""
    if problems:
        more = [f"And {len(problems) - most:,} more problems."] if len(problems) > most else []
        raise InputError("\n".join([*problems[:most], *more]))


def _faults(entry: _Entry) -> Iterator[str]:
    if not (abs(entry.latitude) <= 90 and abs(entry.longitude) <= 180):
        way_out = "Give decimal degrees, such as 51.8985 and -8.4756."
        if abs(entry.longitude) <= 90 and abs(entry.latitude) <= 180:
            way_out = "Latitude and longitude look swapped. Swap them back."
        yield f"{entry.typed_position} is no position. {way_out}"
    if is_scientific_notation(entry.id):
        yield f"{show(entry.id)} looks like an id that a spreadsheet turned into a number. Type it again as text."
    for name, (typed, number) in entry.figures.items():
        lowest = 0.001 if name == "territory_km2" else 0
        if not (is_blank(typed) or lowest <= number <= LARGEST):
            yield f"{name} is {show(typed)}. Give a number from {lowest} to {LARGEST:,.0f}, or leave it empty."
        elif (unit := _unit_of(typed)) and not is_blank(typed) and unit not in _UNITS.get(name.partition("_")[2], ()):
            yield f"{name} is {show(typed)}, which is in another unit. Convert it, and give the number alone."
        elif name == "pads" and number % 1 > 0:
            yield f"pads is {show(typed)}. Give a whole number."


def _from_table(path: Path, id_names: Sequence[str], figures: Names) -> Iterator[_Entry]:
    table = with_pair_split(read_table(path, expect=(*id_names, *LATITUDE, *LONGITUDE)))
    latitude = find_column(table.columns, (*LATITUDE, "site latitude", "site lat", "y"))
    longitude = find_column(table.columns, (*LONGITUDE, "site longitude", "site lon", "site long", "x"))
    if not (latitude and longitude):
        raise InputError(
            f"{path}: has no column for the {'longitude' if latitude else 'latitude'}. Its columns are "
            f"{listed(table.columns, 15)}. Start the file with the header id,latitude,longitude."
        )
    if len(overfull := np.flatnonzero(table.overfull())):
        raise InputError(
            f"{table.place(int(overfull[0]))}: has more cells than the header. "
            "Write decimals with a point, and put a name that has a comma in quotes."
        )
    name = find_column(table.columns, id_names)
    ids = table.text(name).tolist() if name else [""] * len(table)
    columns = _figure_columns(table.columns, figures, path)
    cells = {figure: (table.text(c).tolist(), table.numbers(c).tolist()) for figure, c in columns.items()}
    typed = zip(table.text(latitude).tolist(), table.text(longitude).tolist(), strict=True)
    north, east = read_degrees(table, latitude, NORTH_SOUTH), read_degrees(table, longitude, EAST_WEST)
    for row, (typed_north, typed_east) in enumerate(typed):
        yield _Entry(
            table.place(row),
            ids[row],
            float(north[row]),
            float(east[row]),
            f"latitude {show(typed_north)}, longitude {show(typed_east)}",
            {figure: (texts[row], _number(texts[row], numbers[row])) for figure, (texts, numbers) in cells.items()},
        )


def _from_geojson(text: str, path: Path, id_names: Sequence[str], figures: Names) -> Iterator[_Entry]:
    features = list(read_features(text, path))
    keys = list(dict.fromkeys(key for _, properties, _, _ in features for key in properties))
    id_keys = list(dict.fromkeys(filter(None, (find_column(keys, [name]) for name in (*id_names, "feature id")))))
    columns = _figure_columns(keys, figures, path)
    for where, properties, latitude, longitude in features:
        typed = {key: "" if value is None else str(value).strip() for key, value in properties.items()}
        yield _Entry(
            where,
            next(filter(None, map(typed.get, id_keys)), ""),
            latitude,
            longitude,
            f"latitude {show(latitude)}, longitude {show(longitude)} (GeoJSON has the longitude first)",
            {figure: (typed[key], _number(typed[key])) for figure, key in columns.items() if key in typed},
        )


def _figure_columns(columns: Sequence[str], figures: Names, path: Path) -> dict[str, str]:
    """The column of each figure. One that only looks like it, misspelt or in another unit, draws a warning."""
    found = {}
    for figure, names in figures.items():
        unit = figure.partition("_")[2]
        column = find_column(columns, names)
        stated_unit = re.search(r"[(\[]([^()\[\]]*)[)\]]", column or "")
        if stated_unit and unit and stated_unit[1].casefold().strip() not in _UNITS[unit]:
            raise InputError(f"{path}: {show(column)} is not in {unit}. Convert it, and name the column {figure}.")
        if column:
            found[figure] = column
        elif alike := [c for c in columns if c.casefold().startswith(tuple(name[:5] for name in names))]:
            warn(f"{path}: {show(alike[0])} is not read. If it holds {figure}, give it that name.")
    return found


_UNITS = {"mhz": ("mhz",), "kwp": ("kwp", "kw"), "km2": ("km2", "km²", "km^2", "sq km")}


def _unit_of(text: str) -> str:
    found = re.fullmatch(r"[\d.,]+ ?([^\W\d]{2}.*|[^\W\d])", text)
    return found[1].casefold() if found else ""


def _number(text: str, read: float = math.nan) -> float:
    """What the table reader has `read`, or else the number before the unit."""
    if not math.isnan(read):
        return read
    try:
        return float(text.casefold().removesuffix(_unit_of(text)))
    except ValueError:
        return math.nan
