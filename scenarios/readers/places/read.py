"""Read the ids and positions in a list of masts or places, from a table or from GeoJSON."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from scenarios.errors import InputError, show
from scenarios.geo import DECIMALS
from scenarios.readers.places.cells import is_scientific_notation, tidy
from scenarios.readers.places.columns import LATITUDE, LONGITUDE, find_column
from scenarios.readers.places.coordinates import Positions, has_positions, read_positions
from scenarios.readers.places.geojson import read_geojson
from scenarios.readers.places.selection import Condition, chosen_rows
from scenarios.readers.tables import Table, read_sheets, read_table
from scenarios.readers.tables.reshape import select
from scenarios.readers.tables.table import words
from scenarios.readers.text import read_text
from scenarios.wording import listed

MOST_BYTES = 64 * 2**20
MOST_PLACES = 200_000

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".xlsb")
_NOT_TEXT = (*_WORKBOOKS, ".ods", ".parquet", ".zip", ".gz")
_HEADERLESS = {
    (7, r"[A-Z][A-Z\d]{1,4}|"): (
        "geonameid,name,ascii name,alternate names,latitude,longitude,feature class,feature code,country code,cc2,"
        "admin1,admin2,admin3,admin4,population,spot level,dem,timezone,modified"
    ),
    (0, "GSM|UMTS|CDMA|LTE|NR|NBIOT"): (
        "radio,mcc,net,tac,cell,pci,lon,lat,range,samples,changeable,created,updated,average signal"
    ),
}
"""The columns of GeoNames's and OpenCelliD's downloads, which have no header, by what one of them must hold."""


@dataclass(frozen=True)
class PlaceRecord:
    """One row of a list."""

    where: str
    """Its file and line, for messages."""
    id: str
    """Empty where the file gives none."""
    latitude: float
    longitude: float


@dataclass(frozen=True)
class PlaceList:
    """A record for each row, and the table, from which their other figures can be read."""

    records: list[PlaceRecord]
    table: Table
    conditions: frozenset[Condition] = frozenset()
    """Those by which its rows were chosen."""

    def select(self, rows: np.ndarray) -> "PlaceList":
        """The rows with these indices, which may repeat."""
        return PlaceList([self.records[row] for row in rows], select(self.table, rows), self.conditions)


def read_places(
    path: Path, id_names: Sequence[str], sheet_names: Sequence[str], where: Sequence[Condition] = ()
) -> PlaceList:
    """The `chosen_rows` of the file. A row's id is in the first of the columns `id_names` that it fills.

    Of several sheets with positions, the one with a word of `sheet_names` in its name is read.
    """
    table, positions = _read_file(path, id_names, sheet_names)
    rows, conditions = chosen_rows(table, where)
    table = select(table, rows) if len(rows) < len(table) else table
    if len(table) > MOST_PLACES:
        raise InputError(f"{path}: lists more than the limit of {MOST_PLACES:,} places. Keep those of the town.")
    if not len(table):
        raise InputError(f"{path}: lists no places. Give a row for each, with its id, latitude and longitude.")
    ids = [""] * len(table)
    for name in (*id_names, "feature id"):
        if not all(ids) and (column := find_column(table.columns, [name])) and column not in positions.columns:
            ids = [
                found or tidy(text) for found, text in zip(ids, table.text(table.find(column) or column), strict=True)
            ]
    degrees = np.column_stack([positions.latitude, positions.longitude])[rows].round(DECIMALS).tolist()
    records = [PlaceRecord(table.place(row), ids[row], *position) for row, position in enumerate(degrees)]
    refuse(
        [f"{r.where}: {fault}" for row, r in zip(rows, records, strict=True) for fault in _faults(r, row, positions)]
    )
    return PlaceList(records, table, frozenset(conditions))


def refuse(problems: Sequence[str], most: int = 10) -> None:
    """Raise the problems, if there are any. Each starts with its own place."""
    if problems := list(dict.fromkeys(problems)):
        more = [f"And {len(problems) - most:,} more problems."] if len(problems) > most else []
        raise InputError("\n".join([*problems[:most], *more]))


def _read_file(path: Path, id_names: Sequence[str], sheet_names: Sequence[str]) -> tuple[Table, Positions]:
    if path.suffix.casefold() not in _NOT_TEXT:
        text = read_text(path, MOST_BYTES)
        if path.suffix.casefold().endswith("json") or re.match(r'\s*(\[\s*)?\{\s*"', text):
            return read_geojson(text, path)
        if re.match(r"\s*<[?a-zA-Z!]", text):
            raise InputError(f"{path}: is KML or other XML, which is not read. Export it as CSV or GeoJSON.")
    expect = (*id_names, *LATITUDE, *LONGITUDE)
    sheets = read_sheets(path, expect=expect) if path.suffix.casefold() in _WORKBOOKS else []
    sheets = [sheet for sheet in sheets if len(sheet) and has_positions(sheet)]
    table = _named_sheet(sheets, sheet_names) if sheets else read_table(path, expect=expect)
    table = table if table.has_header else _with_known_header(table)
    return table, read_positions(table)


def _with_known_header(table: Table) -> Table:
    for (index, pattern), header in _HEADERLESS.items():
        names = tuple(header.split(","))
        if len(table.columns) == len(names) and table.text(table.columns[index]).str.fullmatch(pattern).all():
            return replace(table, columns=names)
    raise InputError(
        f"{table.path}: has no header. Add a first line that names its {len(table.columns)} columns in their order, "
        "among them latitude and longitude."
    )


def _named_sheet(sheets: list[Table], names: Sequence[str]) -> Table:
    named = [s for s in sheets if any(word.rstrip("s") + "s" in names for word in words(s.sheet or "").split())]
    if len(chosen := named or sheets) > 1:
        raise InputError(
            f"{chosen[0].path}: the sheets {listed(str(sheet.sheet) for sheet in chosen)} all list positions. "
            f"Call only the one that you mean {show(names[0].title())}, or save it on its own."
        )
    return chosen[0]


def _faults(record: PlaceRecord, row: int, positions: Positions) -> Iterator[str]:
    if not (abs(record.latitude) <= 90 and abs(record.longitude) <= 180):
        typed = positions.typed(row)
        way_out = "Give decimal degrees, such as 51.8985 and -8.4756."
        if (abs(record.longitude) <= 90 and abs(record.latitude) <= 180) or re.search(r'[EW]".*[NS]"', typed):
            way_out = "Latitude and longitude look swapped. Swap them back."
        elif re.search(r"(?<![\d.,])\d{5}", typed):
            way_out = (
                "If these are degrees, minutes and seconds, add the hemispheres, as in 464218N and 0641313W. "
                "If they are metres on a grid, export the list in WGS 84, or as GeoJSON that names its crs."
            )
        yield f"{typed} is no position. {way_out}"
    elif record.latitude == record.longitude == 0:
        yield "lies at latitude 0, longitude 0, which marks a missing position. Give its position, or take it out."
    if is_scientific_notation(record.id):
        yield f"{show(record.id)} looks like an id that a spreadsheet turned into a number. Type it again as text."
