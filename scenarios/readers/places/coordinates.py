"""A position in one cell, as a map copies it (`51.9, -8.47`) or a GIS exports it (`POINT (-8.47 51.9)`)."""

import pyarrow as pa
import pyarrow.compute as pc

from scenarios.readers.places.columns import LATITUDE, LONGITUDE, columns_named, find_column
from scenarios.readers.tables import Table

_LONGITUDE_FIRST = ("lon lat", "lng lat", "long lat", "longitude latitude")
PAIR = (
    *("lat lon", "lat lng", "lat long", "latitude longitude", *_LONGITUDE_FIRST),
    *("wkt", "geometry", "geom", "coordinates", "coords", "position", "location", "gps"),
)
_ANGLE = r"[-+]?\d{1,3}\.\d+"
_POINT = rf"(?i)^(?:SRID=4326;)?POINT ?Z? ?\( ?(?P<longitude>{_ANGLE}) (?P<latitude>{_ANGLE})(?: [^ ]+)? ?\)$"


def with_pair_split(table: Table) -> Table:
    """The table, with a `latitude` and a `longitude` added where it has them only in one column."""
    if find_column(table.columns, (*LATITUDE, *LONGITUDE)):
        return table
    for column in columns_named(table.columns, PAIR):
        order = ("longitude", "latitude") if find_column([column], _LONGITUDE_FIRST) else ("latitude", "longitude")
        for pattern in (_POINT, rf"^[(\[]?(?P<{order[0]}>{_ANGLE})[,; ] *(?P<{order[1]}>{_ANGLE})[)\]]?$"):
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
