"""Convert irradiance, temperature and wind to W/m², °C and m/s."""

import re

from energy.solar import Floats
from scenarios.readers.timeseries.window import Window

_JOULES = {"j": 1, "kj": 1e3, "mj": 1e6, "wh": 3600, "whr": 3600, "kwh": 3.6e6, "kwhr": 3.6e6}


_WIND_UNITS = {
    r"km ?/? ?h|kph": ("km/h", 1 / 3.6),
    r"mph|mp/h": ("mph", 0.44704),
    r"\bk(?:n|ts?|nots?)\b": ("knots", 0.514444),
}


def to_si(name: str, header: str, values: Floats, window: Window) -> tuple[Floats, str]:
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
