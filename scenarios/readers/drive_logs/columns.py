"""Find the columns of a drive-test log by their usual names."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto

from scenarios.errors import InputError, show, suggest, warn
from scenarios.readers.places.cells import is_blank
from scenarios.readers.places.columns import LATITUDE, LONGITUDE, MAST, STATION, columns_named, find_column
from scenarios.readers.tables import Table
from scenarios.readers.tables.table import squeezed, words
from scenarios.wording import listed

MAST_LATITUDE = ("cell lat", "cell latitude", "site lat", "site latitude", "tower lat", "tower latitude")
MAST_LONGITUDE = ("cell lon", "cell longitude", "site lon", "site longitude", "tower lon", "tower longitude")
WHOLE_CELL = ("eci", "raw cell id", "cell identity", "long cid", "lcid", "xci", "ecgi", "enb lcid", "enb cid")
"""These hold the mast's number and the sector's. The names after them in `CELL` may hold the sector's alone."""
NR_CELL = ("nci", "ncgi", "nr cgi", "nr ci", "nr cid", "nr cell id", "nr cell identity", "5g nci", "5g cell id")
CELL = (*WHOLE_CELL, "cell id", "ci", "cid", "cell", *NR_CELL)
CQI = (
    *("cqi", "wideband cqi", "wb cqi", "cqi wb", "cqi wideband", "channel quality indicator", "channel quality"),
    *("wb cqi 0", "wideband cqi 0", "cqi code word 0"),
    *("cqi 0", "cqi cw0", "wideband cqi cw0", "wb cqi cw0", "cqi index", "4g cqi", "nr cqi", "5g cqi", "csi cqi"),
)
RSRP = ("rsrp", "rsrp rscp", "ss rsrp", "level")
TIME = (
    *("timestamp", "date time", "date", "time", "device time", "sys time", "measured at", "recorded at"),
    *("utc", "ts", "unix time", "epoch", "datum", "fecha"),
)
OPERATOR_NAME = ("operator name", "carrier", "provider", "network operator", "operator")
OPERATOR_CODE = ("plmn", "mcc mnc", "operator", "mnc")
TECHNOLOGY = (
    *("network tech", "network mode", "network type", "net type", "technology", "tech"),
    *("rat", "radio", "radio type", "system", "network"),
)

SECTORS = 256
"""An LTE cell identity has 28 bits: 20 for the eNodeB, then 8 for the sector."""

LOG_HEADER = (*LATITUDE, *LONGITUDE, *MAST, *CELL, *CQI, *TIME)

_OTHER_CELL_OR_FIGURE = re.compile(
    r"\b(neighbou?r\w*|nbr?|[ns] ?cell\d*|scc\d*|second\w*|target|prev\w*|ul|uplink|sub ?band|sb|hs[du]?pa|umts|3g"
    r"|min|max|std\w*|err\w*|acc\w*|dist\w*|diff|delta|count|table|mode|period|type|time|term|cw ?1|word 1)\b"
)
_OF_A_MAST = re.compile(r"\b(cell|site|tower|mast|[eg]nb|[eg]?node ?b?|bs|bts|station|antenna|tx)\b")
_OF_A_POSITION = re.compile(rf"\b({'|'.join(LATITUDE + LONGITUDE)})\b")


class MastColumnKind(Enum):
    """What the column that identifies the mast holds."""

    ID = auto()
    LATITUDE = auto()
    WHOLE_CELL = auto()
    CELL = auto()


@dataclass(frozen=True)
class LogColumns:
    """The name of the column that holds each quantity, or None where the log has none."""

    latitude: str
    longitude: str
    mast: str
    mast_kind: MastColumnKind
    mast_longitude: str | None
    cqi: str | None
    rsrp: str | None
    times: list[str]
    operator_name: str | None
    operator_code: str | None
    technology: str | None


def _only_column_with(columns: Iterable[str], names: Sequence[str], unlike: re.Pattern[str] | None) -> str | None:
    """The one column that has one of these names among other words, as in `LTE KPI PCell WB CQI`."""
    wanted = re.compile(rf"\b({'|'.join(' ?'.join(words(name).split()) for name in names)})\b")
    found = [
        column
        for column in columns
        if wanted.search(text := words(column))
        and not _OTHER_CELL_OR_FIGURE.search(text)
        and not (unlike and unlike.search(text))
    ]
    return found[0] if len(found) == 1 else None


def log_columns(table: Table, named: Mapping[str, str]) -> LogColumns:
    """Which column holds what. `named` has the user's own choices, by role."""

    def filled(names: Sequence[str]) -> str | None:
        """Apps keep the columns that a phone leaves empty, and another may then have the values."""
        for column in columns_named(table.columns, names):
            if not all(is_blank(cell.as_py()) for cell in table.cells(column).unique()):
                # The table's own search refuses two columns of one name that differ.
                return table.find(column) or column
        return None

    def choose(role: str, names: Sequence[str]) -> str | None:
        if role not in named:
            return filled(names) or find_column(table.columns, names)
        if column := named[role] if named[role] in table.columns else table.find(named[role]):
            return column
        raise InputError(
            f"{table.path}: has no column {show(named[role])}, which --{role}-column names. "
            + suggest(named[role], table.columns)
        )

    def guess(role: str, names: Sequence[str], unlike: re.Pattern[str] | None = None) -> str | None:
        if column := _only_column_with(table.columns, names, unlike):
            warn(f"{table.path}: {show(column)} is taken for the {_spoken(role)}. If it is not, use --{role}-column.")
        return column

    def mast_column() -> tuple[str | None, MastColumnKind]:
        if "mast" in named:
            return choose("mast", MAST), MastColumnKind.ID
        if (column := filled(MAST)) and not _names_the_device(table, column, filled(CELL)):
            return column, MastColumnKind.ID
        if column := filled(WHOLE_CELL):
            return column, MastColumnKind.WHOLE_CELL
        if filled(MAST_LONGITUDE) and (column := filled(MAST_LATITUDE)):
            return column, MastColumnKind.LATITUDE
        if not filled(MAST) and (column := find_column(table.columns, MAST) or guess("mast", STATION, _OF_A_POSITION)):
            return column, MastColumnKind.ID
        return choose("mast", CELL) or _only_column_with(table.columns, (*WHOLE_CELL, "nci"), None), MastColumnKind.CELL

    latitude = choose("latitude", (*LATITUDE, "y")) or guess("latitude", LATITUDE, _OF_A_MAST)
    longitude = choose("longitude", (*LONGITUDE, "x")) or guess("longitude", LONGITUDE, _OF_A_MAST)
    mast, mast_kind = mast_column()
    cqi = choose("cqi", CQI) or guess("cqi", ["cqi"])
    if not (latitude and longitude and mast):
        found = {"latitude": latitude, "longitude": longitude, "mast": mast, "cqi": cqi}
        raise missing_columns(table, [role for role, column in found.items() if not column])
    if latitude == longitude:
        raise InputError(f"{table.path}: {show(latitude)} cannot be both latitude and longitude. Name two columns.")
    return LogColumns(
        latitude=latitude,
        longitude=longitude,
        mast=mast,
        mast_kind=mast_kind,
        mast_longitude=filled(MAST_LONGITUDE) if mast_kind is MastColumnKind.LATITUDE else None,
        cqi=cqi,
        rsrp=filled(RSRP) or _only_column_with(table.columns, ["rsrp"], None),
        times=[*filter(None, [choose("time", TIME)] if "time" in named else columns_named(table.columns, TIME))],
        operator_name=filled(OPERATOR_NAME),
        operator_code=filled(OPERATOR_CODE),
        technology=filled(TECHNOLOGY),
    )


def _names_the_device(table: Table, column: str, cell: str | None) -> bool:
    """Whether a `node` stays the same while whole cell identities show the masts changing."""
    if cell is None or squeezed(column) not in ("node", "nodeid") or len(table.cells(column).unique()) > 1:
        return False
    cells = (text for text in table.cells(cell).unique().to_pylist() if re.fullmatch("[0-9]{5,9}", text))
    return len({int(text) // SECTORS for text in cells}) > 1


def _spoken(role: str) -> str:
    return "CQI" if role == "cqi" else role


def missing_columns(table: Table, roles: Sequence[str]) -> InputError:
    """The error for a log that has no column for these roles."""
    what = " or ".join(map(_spoken, roles))
    cause = ", so it has no positions" if {"latitude", "longitude"} & set(roles) else ""
    flags = " and ".join(f"--{role}-column" for role in roles)
    return InputError(
        f"{table.path}: has no column for the {what}{cause}. Its columns are {listed(table.columns, 15)}. "
        f"Name the right one with {flags}."
    )
