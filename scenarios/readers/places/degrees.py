"""Read latitudes and longitudes, as numbers or as people copy them from a map."""

import re

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from scenarios.geo import DECIMALS, Floats
from scenarios.readers.tables import Table

_NUMBER = r"(\d{1,3}(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEW]?) ?([-+−]?){_NUMBER}(?: ?[°º:] ?| |(?![\d.,]))"
    rf"(?:{_NUMBER}(?: ?['′’:] ?| |(?![\d.,])))?(?:{_NUMBER} ?(?:[\"″”]|'')? ?)?([NSEW]?)"
)
_OTHER_FORMS = {
    r"(?<=\d)-(?=\d)": " ",  # 46-42-18N
    r"^(\d{1,3})([NSEW])(\d\d)['′]?(\d\d(?:[.,]\d+)?)['\"″]*$": r"\1 \3 \4\2",  # 46N4218
    r"^(\d{2,3})(\d\d)(\d\d(?:[.,]\d+)?) ?([NSEW])$": r"\1 \2 \3\4",  # 464218N
    r"^([NSEW]) ?(\d{2,3})(\d\d)(\d\d(?:[.,]\d+)?)$": r"\2 \3 \4\1",  # N464218
    "[˚]": "°",
    "[′’]{2}": '"',
}
NORTH_SOUTH, EAST_WEST = ("N", "S"), ("E", "W")


def read_degrees(table: Table, column: str, sides: tuple[str, str]) -> Floats:
    """A column in decimal degrees, NaN where a cell holds no angle."""
    degrees = np.array(table.numbers(column))
    # To the reader of numbers, the W of `8.47 W` is a unit.
    if (unread := np.isnan(degrees) | np.asarray(pc.match_substring(table.cells(column), "w", ignore_case=True))).any():
        codes, texts = pd.factorize(table.text(column)[unread])
        degrees[unread] = np.array([parse_angle(text, sides) for text in texts.tolist()])[codes]
    return np.where(np.abs(degrees) <= 360, degrees, np.nan).round(DECIMALS)


def parse_angle(text: str, sides: tuple[str, str]) -> float:
    """Degrees from `8.47 W` or `51°53'55"N`. `sides` has the letters of the positive and negative hemispheres."""
    plain = " ".join(re.sub(r"(?<=\d)d ?(\d+)m ?(?:([\d.,]+)s)?", r" \1 \2 ", text[:60]).upper().split())
    for form, usual in _OTHER_FORMS.items():
        plain = re.sub(form, usual, plain)
    if len(text) > 60 or not (found := _ANGLE.fullmatch(plain.strip())):
        return np.nan
    before, sign, *parts, after = found.groups()
    degrees, minutes, seconds = (float(part.replace(",", ".")) if part else 0.0 for part in parts)
    side, minus = before + after, sign in ("-", "−")
    if side not in ("", *sides) or (minus and side == sides[0]) or max(minutes, seconds) >= 60:
        return np.nan
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if minus or side == sides[1] else 1)


def on_earth(latitude: Floats, longitude: Floats) -> np.ndarray:
    """Where there is a position. Receivers without a fix report 0, 0."""
    return (np.abs(latitude) <= 90) & (np.abs(longitude) <= 180) & ((latitude != 0) | (longitude != 0))
