"""Find the positions in a table: in two columns, in one (`51.9, -8.47`), or split into degrees, minutes and seconds."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from scenarios.errors import InputError, show
from scenarios.geo import Floats
from scenarios.readers.places.cells import is_blank
from scenarios.readers.places.columns import LATITUDE, LONGITUDE, columns_named, find_column
from scenarios.readers.places.degrees import EAST_WEST, NORTH_SOUTH, parse_angle, read_degrees
from scenarios.readers.tables import Table
from scenarios.readers.tables.table import squeezed, words
from scenarios.wording import listed

_LONGITUDE_FIRST = ("lon lat", "lng lat", "long lat", "longitude latitude")
PAIR = (
    *("lat lon", "lat lng", "lat long", "latitude longitude", *_LONGITUDE_FIRST),
    *("wkt", "geometry", "geom", "coordinates", "coords", "position", "location", "gps"),
)
_OWNER = "site|mast|tower|station|cell|tx|intpt|prim|primary"
_SIDES = ("n", "s", "e", "w", "north", "south", "east", "west")
_HEADER_ADVICE = "Call the columns of positions latitude and longitude, in a header on the first line."
_ANGLE = r"[-+]?\d{1,3}\.\d+"
_WITH_HEMISPHERES = r"^(?P<latitude>\d[^A-Z]*[NS])[,; ]*(?P<longitude>\d[^A-Z]*[EW])$"
_POINT = rf"(?i)^(?:SRID=4326;)?POINT ?Z? ?\( ?(?P<longitude>{_ANGLE}) (?P<latitude>{_ANGLE})(?: [^ ]+)? ?\)$"


class Positions(NamedTuple):
    """Each row's position in degrees, NaN where it cannot be read."""

    latitude: Floats
    longitude: Floats
    columns: tuple[str, ...]
    """Those that hold positions and so name nothing."""
    typed: Callable[[int], str]
    """A row's position as the file has it, for messages."""


def read_positions(table: Table) -> Positions:
    """The positions in a list of masts or places."""
    if len(overfull := np.flatnonzero(table.overfull())):
        raise InputError(
            f"{table.place(int(overfull[0]))}: has more cells than the header. "
            "Write decimals with a point, and put a name that has a comma in quotes."
        )
    split = with_pair_split(table)
    latitude, north = _read_axis(split, LATITUDE, "y", NORTH_SOUTH)
    longitude, east = _read_axis(split, LONGITUDE, "x", EAST_WEST)
    pairs = () if split is table else tuple(columns_named(table.columns, PAIR))
    return Positions(
        latitude, longitude, pairs, lambda row: f"latitude {show(north[row])}, longitude {show(east[row])}"
    )


def has_positions(table: Table) -> bool:
    """Whether a table has columns of positions."""
    try:
        _read_axis(with_pair_split(table), LATITUDE, "y", NORTH_SOUTH)
    except InputError:
        return False
    return True


def _has_degrees(table: Table, column: str, sides: tuple[str, str]) -> bool:
    return bool(np.isfinite(read_degrees(table, column, sides)).any())


def _read_axis(table: Table, names: Sequence[str], axis: str, sides: tuple[str, str]) -> tuple[Floats, list[str]]:
    """Latitudes or longitudes, and their text."""
    name = "|".join(map(squeezed, names))

    def part(ending: str) -> str | None:
        pattern = re.compile(f"(?:{_OWNER})?(?:{name})(?:{ending})")
        return next((column for column in table.columns if pattern.fullmatch(squeezed(column[:100]))), None)

    degrees, minutes = part("d|deg|degrees?") or part(""), part("m|min|minutes?")
    hemisphere = part(f"dir|direction|hem|hemi|hemisphere|ref|{''.join(sides).casefold()}")
    if hemisphere and not set(table.text(hemisphere).str[:1].str.upper()) <= {"", *sides}:
        hemisphere = None
    if degrees and (minutes or hemisphere):
        parts = (table.text(column) for column in (degrees, minutes, part("s|sec|seconds?")) if column)
        letters = table.text(hemisphere).str[:1] if hemisphere else [""] * len(table)
        texts = [
            " ".join(c for c in cells if c == "-1" or not is_blank(c)) for cells in zip(*parts, letters, strict=True)
        ]
        return np.array([parse_angle(text, sides) for text in texts]), texts
    among_words = [c for c in table.columns if set(words(c).split()) & set(map(squeezed, names))]
    column = find_column(table.columns, names) or part("") or part("dms")
    column = column or (among_words[0] if len(among_words) == 1 else None)
    # A GIS exports the geometry as X and Y, beside any attributes in a register's own notation.
    of_geometry = find_column(table.columns, [axis, f"point {axis}", f"{axis} coord", f"coord {axis}"])
    if not column or (
        of_geometry and not _has_degrees(table, column, sides) and _has_degrees(table, of_geometry, sides)
    ):
        column = of_geometry
    if not column:
        on_grid = find_column(table.columns, ("easting", "northing", "ngr", "grid ref", "utm x"))
        raise InputError(
            f"{table.path}: has no column for the {names[0]}. Its columns are {listed(table.columns, 15)}. "
            + ("Convert the grid's positions to degrees (WGS 84) in a GIS." if on_grid else _HEADER_ADVICE)
        )
    angles, texts = read_degrees(table, table.find(column) or column, sides), table.text(column).tolist()
    # A header such as `Longitude (°W)` gives the side of numbers that have none.
    stated = {word[0].upper() for word in words(column).split() if word in _SIDES} & set(sides)
    if stated == {sides[1]} and not (angles < 0).any():
        angles = np.where([sides[0] in text.upper() for text in texts], angles, -angles)
    return angles, texts


def with_pair_split(table: Table) -> Table:
    """The table, with a `latitude` and a `longitude` added where it has them only in one column."""
    if find_column(table.columns, (*LATITUDE, *LONGITUDE)):
        return table
    for column in columns_named(table.columns, PAIR):
        order = ("longitude", "latitude") if find_column([column], _LONGITUDE_FIRST) else ("latitude", "longitude")
        decimal = rf"^[(\[]?(?P<{order[0]}>{_ANGLE})[,; ] *(?P<{order[1]}>{_ANGLE})[)\]]?$"
        for pattern in (_POINT, decimal, _WITH_HEMISPHERES):
            parts = pc.extract_regex(table.cells(column), pattern)
            if parts.null_count < len(parts):
                return _with_columns(table, parts)
    return table


def _with_columns(table: Table, parts: pa.StructArray) -> Table:
    added = [part.fill_null("") for part in parts.flatten()]
    return table.rebuilt(
        (*(field.name for field in parts.type), *table.columns),
        table.lines,
        lambda index: added[index] if index < len(added) else table.cut(index - len(added)),
    )
