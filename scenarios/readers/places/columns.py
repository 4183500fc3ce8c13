"""Find the columns of positions and masts by their usual names."""

import re
from collections.abc import Iterable, Iterator, Sequence

from scenarios.readers.tables.table import squeezed, words


def _with_id(*stems: str) -> tuple[str, ...]:
    return tuple(stem + ending for stem in stems for ending in (" id", "", " name", " hex", " id hex"))


# In each list, the first name that a file has wins.
LATITUDE = ("latitude", "lat", "latitud", "latitudine", "breitengrad", "breite")
LONGITUDE = ("longitude", "lon", "lng", "long", "longitud", "longitudine", "längengrad", "länge")
# Beside an eNodeB, a `node` may be the device that logged it.
STATION = _with_id("enodeb", "enb", "node", "gnodeb", "gnb", "xnb", "nodeb")
MAST = (
    *STATION,
    *_with_id("mast", "site", "tower", "cell tower", "base station", "bs", "bts"),
    *("enb rnc", "rnc enb", "rnc"),
)

_QUALIFIERS = frozenset(
    {"gps", "gnss", "ue", "phone", "device", "location", "position", "wgs84", "deg", "degrees", "dd", "decimal", "dec"}
    | {"lte", "serving", "pcell", "dl", "avg", "average", "mean", "value", "dbm", "local", "utc", "ms"}
)
"""Words that leave a column's meaning as it is: `GPS Latitude`, `lte_cqi`, `Serving eNB`."""


def find_column(columns: Iterable[str], names: Sequence[str]) -> str | None:
    """The column with the first of these names that any column has."""
    return next(columns_named(columns, names), None)


def columns_named(columns: Iterable[str], names: Sequence[str]) -> Iterator[str]:
    """The columns with these names, whatever their case, punctuation, unit in brackets or qualifying words."""
    whole: dict[str, str] = {}
    bare: dict[str, str] = {}
    for column in columns:
        whole.setdefault(squeezed(column), column)
        unbracketed = words(re.sub(r"[(\[][^()\[\]]*[)\]]", " ", column)).split()
        bare.setdefault("".join(word for word in unbracketed if word not in _QUALIFIERS), column)
    return iter(dict.fromkeys(known[key] for key in map(squeezed, names) for known in (whole, bare) if key in known))
