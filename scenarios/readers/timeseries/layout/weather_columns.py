"""Find the columns of irradiance, temperature and wind in a weather table."""

import re
from dataclasses import dataclass

import numpy as np

from scenarios.errors import InputError, show
from scenarios.readers.tables.table import squeezed, words
from scenarios.readers.timeseries.layout.selection import column_named, listed
from scenarios.readers.timeseries.quantities.wind import MOST_M_S
from scenarios.readers.timeseries.source import Source


@dataclass(frozen=True)
class _Quantity:
    names: str
    """A pattern for the start of a column's name, as `words` gives it."""
    least: float
    most: float


QUANTITIES = {
    "GHI": _Quantity(
        r"ghi\b|g h$|gh$|glo?b? ?hor|global(?: horiz\w*| solar)?(?: (?:ir)?radia\w+|$)|globalstrahlung|"
        r"short ?wave (?:ir)?radia|allsky sfc sw dwn|swgdn|ssrd|solar ?(?:ir)?radia|irradia\w+$|radiation surface|"
        r"rayonnement global|(?:ir)?radia\w+ (?:solar )?global|globale? ?stra[lh]|global str[ao]l|全天日射量",
        -50,
        2000,
    ),
    "DNI": _Quantity(r"dni\b|bni\b|gb n$|dn$|(?:direct|beam) normal|beam irradiance|allsky sfc sw dni", -50, 1500),
    "DHI": _Quantity(r"dhi\b|gd h$|di?f$|diff? ?hor|diffus|allsky sfc sw diff", -50, 1500),
    "BHI": _Quantity(r"bhi\b|ebh$|(?:direct|beam) horiz|direct radiation", -50, 1500),
    "air": _Quantity(
        r"(?:air|ambient|outdoor|dry ?bulb) ?temp|temp(?:erat\w+)?(?: air(?: \d)?| 2 ?m| [cfk]| deg ?[cf])?$|t2m$|"
        r"t ?(?:amb|air|dry)\b|dry ?bulb|lufttemp|air tc?\b|"
        r"temperatur[ae] (?:do ar|del aire|dell aria|de l air)\b|気温",
        -90,
        65,
    ),
    "wind": _Quantity(
        r"(?:(?:hourly|mean|avg|average|\d+ ?m) ?)?wind ?(?:speed|spd|vel|geschw|snelh)|"
        r"wind(?: \d+ ?m)?(?: m s| ms| km ?h| kph| mph| kts?| kn| knots)?$|wspd|ws(?: ?\d+ ?m)?$|ws ms\b|sknt$|"
        r"vento velocidade|veloci\w+ (?:do|del) v|vitesse du vent|vindhast|風速",
        0,
        MOST_M_S,
    ),
}


_PVGIS_PLANE_COLUMNS = {"gi": "GHI", "gbi": "BHI", "gdi": "DHI"}


_OTHER_QUANTITY = re.compile(
    r"clear|extra|infrared|source|uncert|\bunct?\b|flag|illum|tilt|plane|"
    r"\b(?:poa|toa|cs)\b|\b(?:max|min|std|gusts?|qc)\b"
)
_ALOFT = re.compile(r"(?<!\d)(?:[5-9]\d|\d{3}) ?m\b")


def weather_columns(source: Source, typed: str | None) -> dict[str, str]:
    """The column for each quantity that the file has. Its exact name comes before any other."""
    table, numeric = source.table, source.numeric_columns
    found = {"GHI": column_named(table, typed, "column")} if typed else {}
    for name in QUANTITIES:
        fits = [column for column in columns_named(name, numeric) if column not in found.values()]
        fits = [column for column in fits if not _ALOFT.search(words(column))] or (fits if name == "wind" else [])
        fits = [column for column in fits if _bare(column) == name.lower()] or fits
        instants = source.times.label == "instant"
        fits = [column for column in fits if ("instant" in column) == instants] or fits
        if name == "GHI" and not typed and any(not table.cells(c).equals(table.cells(fits[0])) for c in fits[1:]):
            raise InputError(
                f"{table.path}: {listed(fits)} may each be GHI. Choose one, as in column = {show(fits[0])}."
            )
        if fits and name not in found and (name == "GHI" or not _wholly_missing(source, fits[0])):
            found[name] = fits[0]
    tilted = [column for column in numeric if squeezed(column) in _PVGIS_PLANE_COLUMNS]
    if "GHI" not in found and tilted and source.metadata.number("slope") == 0:
        found |= {_PVGIS_PLANE_COLUMNS[squeezed(column)]: column for column in tilted}
    if "GHI" in found or {"DNI", "DHI"} <= set(found):
        return {name: column for name, column in found.items() if name != "BHI"}
    if {"BHI", "DHI"} <= set(found):
        return found
    if tilted := tilted or [column for column in numeric if words(column).startswith(("poa", "gti"))]:
        raise InputError(
            f"{table.path}: {show(tilted[0])} is the light on a tilted plane, not GHI. Download it with a slope of 0, "
            "or with PV power and give it as solar.kw_per_kwp. If the plane is flat, set column to its total."
        )
    raise InputError(
        f"{table.path}: has no column of GHI (global horizontal irradiance). Set column to one of "
        f"{listed(numeric or table.columns)}. If it is the panels' output, give it as solar.kw_per_kwp."
    )


def columns_named(quantity: str, columns: list[str]) -> list[str]:
    """Those that hold a key of QUANTITIES itself, and not its extremes, its flags or its clear-sky value."""
    return [name for name in columns if is_named(quantity, name) and not _OTHER_QUANTITY.search(words(name))]


def is_named(quantity: str, column: str) -> bool:
    """Whether a column's name is a usual one for a key of QUANTITIES."""
    return bool(re.match(QUANTITIES[quantity].names, _bare(column)))


def _bare(column: str) -> str:
    """A name without its unit. PVGIS's `G(h)` keeps its letter."""
    return words(re.sub(r"(?:\s[(\[]|[(\[](?![a-z]\))).*|[ _]k?[wW]h?[ _/]?m\^?[2²]$", "", column))


def _wholly_missing(source: Source, column: str) -> bool:
    """A column with nothing but codes, as an EPW file has for what was not measured."""
    numbers = source.table.numbers(column)
    return bool((np.isnan(numbers) | np.isin(abs(numbers), (99.9, 999, 9900, 9999))).all())
