"""Irradiance, temperature and wind from a weather file or a pandas DataFrame."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from energy.solar import DEFAULT_AIR_C, DEFAULT_WIND_M_S, Floats, Sky, Sun, beam_and_diffuse, locate_sun
from scenarios.errors import InputError, show
from scenarios.readers.context import Context
from scenarios.readers.tables.table import squeezed, words
from scenarios.readers.timeseries.daylight import HIGH_ZENITH_DEG, check_daylight, check_step
from scenarios.readers.timeseries.names import column_named, listed
from scenarios.readers.timeseries.source import Source, open_source
from scenarios.readers.timeseries.value_columns import numeric_columns
from scenarios.readers.timeseries.window import Window, window_on
from scenarios.resolve.clear_sky import sample_edges_s
from scenarios.schema.series import DataFile


@dataclass(frozen=True)
class _Quantity:
    names: str
    """A pattern for the start of a column's name, as `words` gives it."""
    least: float
    most: float


_QUANTITIES = {
    "GHI": _Quantity(
        r"ghi\b|g h$|gh$|glo?b? ?hor|global(?: horiz\w*| solar)?(?: (?:ir)?radia\w+|$)|globalstrahlung|"
        r"short ?wave (?:ir)?radia|allsky sfc sw dwn|swgdn|ssrd|solar ?(?:ir)?radia|irradia\w+$|radiation surface|"
        r"rayonnement global|(?:ir)?radia\w+ global",
        -50,
        2000,
    ),
    "DNI": _Quantity(r"dni\b|bni\b|gb n$|dn$|(?:direct|beam) normal|beam irradiance|allsky sfc sw dni", -50, 1500),
    "DHI": _Quantity(r"dhi\b|gd h$|di?f$|diff? ?hor|diffus|allsky sfc sw diff", -50, 1500),
    "BHI": _Quantity(r"bhi\b|ebh$|(?:direct|beam) horiz|direct radiation", -50, 1500),
    "air": _Quantity(
        r"(?:air|ambient|outdoor|dry ?bulb) ?temp|temp(?:erat\w+)?(?: air| 2 ?m| [cfk]| deg ?[cf])?$|t2m$|"
        r"t ?(?:amb|air|dry)\b|dry ?bulb|lufttemp|air tc?\b",
        -90,
        65,
    ),
    "wind": _Quantity(r"wind ?(?:speed|vel|geschw)|wind(?: m s| ms)?$|wspd|ws(?: ?\d+ ?m)?$|ws ms\b", 0, 90),
}
_ON_A_FLAT_PLANE = {"gi": "GHI", "gbi": "BHI", "gdi": "DHI"}
_NOT_IT = re.compile(
    r"clear|extra|infrared|source|uncert|flag|illum|tilt|plane|"
    r"\b(?:poa|toa|cs)\b|\b(?:max|min|std|gusts?|qc)\b|\b(?:[5-9]\d|\d{3}) ?m\b"
)
_WAY_OUT = "Put in the true value, name the unit in the header, or choose another day."
_JOULES = {"j": 1, "kj": 1e3, "mj": 1e6, "wh": 3600, "whr": 3600, "kwh": 3.6e6, "kwhr": 3.6e6}
_WIND_UNITS = {
    r"km ?/? ?h|kph": ("km/h", 1 / 3.6),
    r"mph|mp/h": ("mph", 0.44704),
    r"\bk(?:n|ts?|nots?)\b": ("knots", 0.514444),
}


def read_weather(stated: Any, key: str, context: Context) -> tuple[Sun, Sky]:
    """At the same times as `clear_weather`."""
    spec = stated if isinstance(stated, DataFile) else None
    memo = ("weather", repr(spec) if spec else id(stated))
    if memo not in context.opened:
        context.opened[memo] = _read(stated, spec, key, context)
    return context.opened[memo]


def _read(stated: Any, spec: DataFile | None, key: str, context: Context) -> tuple[Sun, Sky]:
    source = open_source(stated, context, sunny=True)
    columns = _columns(source, spec.column if spec else None)
    numbers = {column: source.table.numbers(column) for column in columns.values()}
    window = window_on(source, numbers, context.horizon)
    check_step(window)
    rows, said = {}, []
    for name, column in columns.items():
        values, unit = _in_si(name, source.remarks.about(source.table, column), numbers[column][window.rows], window)
        quantity = _QUANTITIES[name]
        window.refuse(
            (values < quantity.least) | (values > quantity.most),
            column,
            f"which as {unit} is impossible, or a code for a missing value",
            _WAY_OUT,
        )
        rows[name] = values if name == "air" else np.maximum(values, 0)
        said.append(f"{name} {show(column)} in {unit}")
    said += ["GHI split by Erbs"] * ("DNI" not in rows and "DHI" not in rows)
    said += [f"air taken as {DEFAULT_AIR_C:g} °C"] * ("air" not in rows)
    said += [f"wind taken as {DEFAULT_WIND_M_S:g} m/s"] * ("wind" not in rows)

    # A row's light is split with the sun where it stood for that row, and only then spread over the slots.
    location = context.location
    sun = locate_sun(window.middle_s, location.latitude, location.longitude)
    for name in (each for each in ("GHI", "BHI", "DHI") if each in rows):
        negative = (numbers[columns[name]][window.rows] < 0) & (sun.zenith_deg < HIGH_ZENITH_DEG)
        window.refuse(negative, columns[name], "less than no light with the sun up", _WAY_OUT)
    if "BHI" in rows:
        rows["GHI"] = rows["DHI"] + rows.pop("BHI")
    if "GHI" not in rows:
        rows["GHI"] = rows["DHI"] + rows["DNI"] * np.maximum(np.cos(np.radians(sun.zenith_deg)), 0)
    _check_brightness(window, rows["GHI"], sun, next(iter(columns.values())))
    check_daylight(window, rows["GHI"] / 1000, location)
    with np.errstate(divide="ignore", invalid="ignore"):
        rows["DNI"], rows["DHI"] = beam_and_diffuse(sun, Sky(rows["GHI"], rows.get("DNI"), rows.get("DHI")))
    edges_s = sample_edges_s(context.horizon)
    means = {name: window.average(values, edges_s) for name, values in rows.items()}
    file = spec.file if spec else source.table.path
    context.notes.append(f"{key}: {file}: columns {', '.join(said)}; {source.timing(window.length_s)}.")
    sky = Sky(
        means["GHI"], means["DNI"], means["DHI"], means.get("air", DEFAULT_AIR_C), means.get("wind", DEFAULT_WIND_M_S)
    )
    return locate_sun((edges_s[:-1] + edges_s[1:]) / 2, location.latitude, location.longitude), sky


def _columns(source: Source, typed: str | None) -> dict[str, str]:
    """The column for each quantity that the file has. Its exact name comes before any other."""
    table, numeric = source.table, numeric_columns(source)
    found = {"GHI": column_named(table, typed, "column")} if typed else {}
    for name, quantity in _QUANTITIES.items():
        fits = [
            column
            for column in numeric
            if re.match(quantity.names, _bare(column))
            and not _NOT_IT.search(words(column))
            and column not in found.values()
        ]
        fits = [column for column in fits if _bare(column) == name.lower()] or fits
        instants = source.times.label == "instant"
        fits = [column for column in fits if ("instant" in column) == instants] or fits
        if name == "GHI" and not typed and any(not table.cells(c).equals(table.cells(fits[0])) for c in fits[1:]):
            raise InputError(
                f"{table.path}: {listed(fits)} may each be GHI. Choose one, as in column = {show(fits[0])}."
            )
        if fits and name not in found and (name == "GHI" or not _wholly_missing(source, fits[0])):
            found[name] = fits[0]
    tilted = [column for column in numeric if squeezed(column) in _ON_A_FLAT_PLANE]
    if "GHI" not in found and tilted and source.remarks.number("slope") == 0:
        found |= {_ON_A_FLAT_PLANE[squeezed(column)]: column for column in tilted}
    if "GHI" in found or {"DNI", "DHI"} <= set(found):
        return {name: column for name, column in found.items() if name != "BHI"}
    if {"BHI", "DHI"} <= set(found):
        return found
    if tilted:
        raise InputError(
            f"{table.path}: {show(tilted[0])} is the light on a tilted plane, not GHI. Download it with a slope of 0, "
            "or with PV power and give it as solar.kw_per_kwp."
        )
    raise InputError(
        f"{table.path}: has no column of GHI (global horizontal irradiance). Set column to one of "
        f"{listed(numeric or table.columns)}. If it is the panels' output, give it as solar.kw_per_kwp."
    )


def _bare(column: str) -> str:
    """A name without its unit. PVGIS's `G(h)` keeps its letter."""
    return words(re.sub(r"(?:\s[(\[]|[(\[](?![a-z]\))).*|[ _]k?[wW]h?[ _/]?m\^?[2²]$", "", column))


def _wholly_missing(source: Source, column: str) -> bool:
    """A column with nothing but codes, as an EPW file has for what was not measured."""
    numbers = source.table.numbers(column)
    return bool((np.isnan(numbers) | np.isin(abs(numbers), (99.9, 999, 9900, 9999))).all())


def _in_si(name: str, header: str, values: Floats, window: Window) -> tuple[Floats, str]:
    """In W/m², °C or m/s, which is also what a column with no unit is taken to be in."""
    text = header.lower().replace("_", " ")
    if name == "air":
        if re.search(r"[°º(\[] ?f\b|deg\w* ?f\b|fahrenheit| f$", text):
            return (values - 32) / 1.8, "°F"
        return (
            (values - 273.15, "K")
            if re.search(r"[(\[]k[)\]]|kelvin| k$", text) or 180 < values.min() <= values.max() < 340
            else (values, "°C")
        )
    if name == "wind":
        unit, factor = next((each for pattern, each in _WIND_UNITS.items() if re.search(pattern, text)), ("m/s", 1.0))
        return values * factor, unit
    found = re.search(r"\b([km]?j|k?w(?:[- ]?hr?)?) ?(?:/|per )? ?(c?m(?:\^|\*\*)?-?[2²]|hr)(/h)?", text)
    if not found or found[1] == "w":
        return values, "W/m²"
    if found[1] == "kw":
        return values * 1000, "kW/m²"
    energy, area = re.sub("[- ]", "", found[1]), "cm²" if found[2].startswith("c") else "m²"
    over_s = 3600 if found[2] == "hr" or found[3] else window.length_s
    spelt = energy.replace("j", "J").replace("w", "W").replace("m", "M")
    return values * _JOULES[energy] * (1e4 if area == "cm²" else 1) / over_s, f"{spelt}/{area}"


def _check_brightness(window: Window, ghi_w_m2: Floats, sun: Sun, column: str) -> None:
    """No cloud is so thick that a high sun gives under 2 W/m², but kW/m² looks like that."""
    if 0 < ghi_w_m2.max() < 2 and (sun.zenith_deg < 70).any():
        raise InputError(
            f"{window.source.table.path}: {show(column)} never reaches 2 W/m², even with the sun high. "
            "Name its unit in the header, as in GHI (kW/m2)."
        )
