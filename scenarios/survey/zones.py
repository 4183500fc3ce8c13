"""Notice a town that does not lie in the time zone given for it."""

import math
import re
from datetime import date, datetime, time
from importlib.resources import files
from zoneinfo import ZoneInfo

from pyproj import Geod

from scenarios.errors import warn

_SWAPPED_FROM_M = 1000e3


def warn_of_distant_zone(timezone: str, day: date, latitude: float, longitude: float) -> None:
    """Warn if the zone's clocks are far from the sun's time at this position."""
    where = f"latitude {latitude:g}, longitude {longitude:g}"
    offset = datetime.combine(day, time(12), ZoneInfo(timezone)).utcoffset()
    apart_h = abs(((offset.total_seconds() if offset else 0) / 3600 - longitude / 15 + 12) % 24 - 12)
    # Western China and western Alaska, the furthest that clocks differ from the sun, are a little over 3 hours out.
    if apart_h > 3.5:
        warn(
            f"Clocks in {timezone} are {apart_h:.0f} hours from the sun at {where}. "
            "Check --timezone, and that west and south are negative."
        )


def uses_feet(timezone: str) -> bool:
    """Whether the zone is in the United States or their territories, where heights are often in feet."""
    listed = re.search(rf"^(US|PR|VI|GU|AS|MP)\t\S+\t{re.escape(timezone)}\s", _zone_table(), re.MULTILINE)
    return bool(listed) or timezone.startswith("US/")


def _zone_table() -> str:
    return (files("tzdata") / "zoneinfo" / "zone.tab").read_text(encoding="utf-8")


def looks_swapped(timezone: str, latitude: float, longitude: float) -> bool:
    """Whether the position is far from the zone's city, and would be much nearer with its coordinates swapped."""
    given_m, swapped_m = from_city_m(timezone, latitude, longitude), from_city_m(timezone, longitude, latitude)
    return given_m > max(_SWAPPED_FROM_M, 4 * swapped_m)


def from_city_m(timezone: str, latitude: float, longitude: float) -> float:
    """The distance from the city that the zone is named after. Infinite if there is none, or this is no position."""
    city = re.search(rf"\t([-+]\d\d)(\d\d)\d*([-+]\d{{3}})(\d\d)\d*\t{re.escape(timezone)}\s", _zone_table())
    if not city or abs(latitude) > 90:
        return math.inf
    north, east = (int(city[i]) + int(city[i][0] + city[i + 1]) / 60 for i in (1, 3))
    return float(Geod(ellps="WGS84").inv(east, north, longitude, latitude)[2])
