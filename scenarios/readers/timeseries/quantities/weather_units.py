"""Convert irradiance to W/m², and temperature to °C."""

import re
from typing import get_args

import numpy as np

from energy.solar import Floats
from scenarios.schema.series import IrradianceUnit

IRRADIANCE_UNITS: tuple[str, ...] = get_args(IrradianceUnit)

_WATTS = {"w": 1, "kw": 1e3}
_JOULES = {"j": 1, "kj": 1e3, "mj": 1e6, "wh": 3600, "kwh": 3.6e6}
_IN_WORDS = {"kilo": "k", "mega": "m", "watts?": "w", "joules?": "j", "[- ]?hours?": "h", r"square met(?:re|er)": "m2"}
# The ² of m² seldom survives a change of encoding.
_IRRADIANCE = re.compile(r"\b([km]?j|k?w(?:[- ]?hr?)?) ?(?:/|per )? ?(c?m(?:(?:\^|\*\*)?-?2|[^\x00-\x7f]+|\?)|hr)(/h)?")
_TENTHS = re.compile(r"(?<![\d.,])0[.,]1 ?(?:°|deg|grad)")


def irradiance_unit_in(header: str) -> str | None:
    """The unit that a header names, in the form of `kj_per_m2`, with `_per_h` after it for an hourly rate."""
    text = header.lower().replace("_", " ").replace("㎡", "m2")
    for spelt, symbol in _IN_WORDS.items():
        text = re.sub(spelt, symbol, text)
    if not (found := _IRRADIANCE.search(text)):
        return None
    amount = re.sub("[- r]", "", found[1])
    hourly = amount in _JOULES and (found[2] == "hr" or found[3])
    return f"{amount}_per_{'cm2' if found[2].startswith('c') else 'm2'}{'_per_h' if hourly else ''}"


def w_per_m2(unit: str, step_s: Floats | float) -> Floats | float:
    """The mean irradiance that one of `unit` stands for, in steps of that length."""
    amount, area, *hourly = unit.split("_per_")
    power_w = _WATTS[amount] if amount in _WATTS else _JOULES[amount] / (3600 if hourly else step_s)
    return power_w * (1e4 if area == "cm2" else 1)


def irradiance_symbol(unit: str) -> str:
    """The symbol of a unit of sunlight, such as kJ/m² for `kj_per_m2`."""
    return unit.replace("mj", "Mj").replace("_per_", "/").translate(str.maketrans("jw2", "JW²"))


def air_c(header: str, values: Floats) -> tuple[Floats, str]:
    """Temperatures in °C, and the unit that they were in."""
    text = header.lower().replace("_", " ")
    if _TENTHS.search(text):
        return values / 10, "0.1 °C"
    if re.search(r"[°º(\[] ?f\b|deg\w* ?f\b|fahrenheit| f$", text):
        return (values - 32) / 1.8, "°F"
    if re.search(r"[(\[]k[)\]]|kelvin| k$", text) or 180 < np.median(values[np.isfinite(values)]) < 340:
        return values - 273.15, "K"
    return values, "°C"
