"""A column of wind speed, in m/s at the height that the scenario takes it for."""

import re

from energy.solar import Floats
from scenarios.errors import InputError, show, warn
from scenarios.readers.timeseries.quantities.descriptions import descriptions
from scenarios.readers.timeseries.source import Source
from scenarios.readers.timeseries.window import Window
from scenarios.schema.operations import WIND_SHEAR, Wind

WIND_UNITS = {"m_per_s": "m/s", "km_per_h": "km/h", "knots": "knots", "mph": "mph"}
"""For each value of `unit`, its symbol."""
STANDARD_HEIGHT_M = Wind().height_m
MOST_M_S = 90
ASSUMED_UNIT = "m/s (assumed)"

_SYMBOLS = {
    "0.1 m/s": (r"(?<![\d.,])0[.,]1 ?m/s|tenths of (?:a )?m", 0.1),
    "km/h": (r"\bkm ?(?:/|per|p)? ?(?:h|hr|hour|u|t)\b|\bkph\b|kilomet\w+(?: per |/)hour", 1 / 3.6),
    "mph": (r"\bmph\b|\bmp/h|\bmi(?:les)?(?: per |/)h", 0.44704),
    "knots": (r"\b(?:kn|kts?|knots?|knoten|knopen|n(?:oe|œ)uds|nudos|nodi|sknt)\b", 1852 / 3600),
    "ft/s": (r"\b(?:ft|feet) ?(?:/|per) ?s|\bfps\b", 0.3048),
    "cm/s": (r"\bcm ?/ ?s", 0.01),
    "m/s": (r"\bm ?(?:/|per|p)? ?s(?:ec)?\b|\bmet(?:er|re)s?(?: per |/)s", 1.0),
}
_NOT_A_SPEED = re.compile(r"beaufort|\bbft\b|\bforce\b|windst(?:ä|ae?)rke|\bdir|richtung|°|\bdeg|%|\b[km]?wh?\b")
_OF_THE_GROUND = re.compile(r"elev|altitude|sea level|\ba?m?sl\b|station height")
_HEIGHT = re.compile(r"(?<![\d.,])(\d{1,3}(?:\.\d)?) ?(m|met(?:er|re)s?|ft|feet)\b(?! ?(?:/|per\b|s\b))")


def read_wind(window: Window, column: str, stated: str | None, numbers: Floats) -> tuple[Floats, str]:
    """A whole column's numbers in m/s, and their unit in words. Where nothing gives a unit, it is m/s."""
    path = window.source.table.path
    *near, metadata = descriptions(window, column)
    metadata = [line for line in metadata if re.search(r"(?i)wind|vent|speed|unit|values", line)]
    groups = ({symbol for text in group if (symbol := _unit_in(text))} for group in (*near, metadata))
    found = next(filter(None, groups), set())
    if len(found) > 1 and not stated:
        raise InputError(f"{path}: has both {' and '.join(sorted(found))} for {show(column)}. Name one in its header.")
    own = found.pop() if len(found) == 1 else None
    if stated and own and own != WIND_UNITS[stated]:
        warn(f'{path}: gives {show(column)} in {own}, but it was read as unit = "{stated}" says.')
    if symbol := WIND_UNITS.get(stated or "", own):
        return numbers * _SYMBOLS[symbol][1], symbol
    if _NOT_A_SPEED.search(_plain(column)):
        raise InputError(
            f"{path}: {show(column)} is not a speed in m/s, km/h, knots or mph. Choose another column, or convert it."
        )
    return numbers, ASSUMED_UNIT


def own_height_m(source: Source, column: str) -> float | None:
    """The height of a wind, if its header, its format or a line above the table gives one."""
    lines = [_plain(line) for line in source.metadata.lines]
    about_it = [line for line in lines if re.search(r"\bwind\b|anemomet", line) and not _OF_THE_GROUND.search(line)]
    for texts in ([_plain(source.metadata.about(source.table, column))], about_it):
        found = filter(None, map(_HEIGHT.search, texts))
        if len(heights_m := {float(each[1]) * (0.3048 if each[2].startswith("f") else 1) for each in found}) == 1:
            return heights_m.pop()
    return source.metadata.wind_height_m


def at_stated_height(window: Window, column: str, speed_m_s: Floats, height_m: float) -> tuple[Floats, str]:
    """The speeds for `wind.height_m`, and any conversion in words.

    While that key has its default, a wind whose file gives another height h is converted by the power law:

        speed × (10 ÷ h)^(1/7)
    """
    source = window.source
    own_m = own_height_m(source, column)
    if not own_m or abs(own_m / height_m - 1) < 0.02:
        return speed_m_s, ""
    if height_m != STANDARD_HEIGHT_M:
        warn(
            f"{source.table.path}: gives {show(column)} at {own_m:g} m, but it was taken to be at {height_m:g} m, as "
            "wind.height_m says. Remove that key to trust the file."
        )
        return speed_m_s, ""
    return speed_m_s * (height_m / own_m) ** WIND_SHEAR, f" at {own_m:g} m, converted to {height_m:g} m"


def _plain(text: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower().replace("_", " ").replace("·", " ")


def _unit_in(text: str) -> str | None:
    return next((symbol for symbol, (pattern, _) in _SYMBOLS.items() if re.search(pattern, _plain(text))), None)
