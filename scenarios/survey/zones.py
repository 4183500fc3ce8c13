"""Notice a drive that does not lie in the time zone given for it."""

import re
from datetime import date, datetime, time
from importlib.resources import files
from zoneinfo import ZoneInfo

from pyproj import Geod

from scenarios.errors import warn

_SWAPPED_FROM_M = 1000e3


def warn_of_distant_zone(timezone: str, day: date, latitude: float, longitude: float) -> None:
    """Warn if the position does not suit the time zone, as when its coordinates are swapped."""
    where = f"latitude {latitude:g}, longitude {longitude:g}"
    offset = datetime.combine(day, time(12), ZoneInfo(timezone)).utcoffset()
    apart_h = abs(((offset.total_seconds() if offset else 0) / 3600 - longitude / 15 + 12) % 24 - 12)
    if _nearer_if_swapped(timezone, latitude, longitude):
        warn(
            f"The logs' latitude and longitude look swapped: {where} is far from {timezone}, and the reverse is near. "
            "Name them with --latitude-column and --longitude-column."
        )
    # Western China and western Alaska, the furthest that clocks differ from the sun, are a little over 3 hours out.
    elif apart_h > 3.5:
        warn(
            f"Clocks in {timezone} are {apart_h:.0f} hours from the sun at {where}. "
            "Check --timezone, and that the logs' latitude and longitude are not swapped."
        )


def _nearer_if_swapped(timezone: str, latitude: float, longitude: float) -> bool:
    """Whether the drive would then be much nearer to the city that the zone is named after."""
    zones = (files("tzdata") / "zoneinfo" / "zone.tab").read_text(encoding="utf-8")
    city = re.search(rf"\t([-+]\d\d)(\d\d)\d*([-+]\d{{3}})(\d\d)\d*\t{re.escape(timezone)}\s", zones)
    if not city or abs(longitude) > 90:
        return False
    north, east = (int(city[i]) + int(city[i][0] + city[i + 1]) / 60 for i in (1, 3))
    earth = Geod(ellps="WGS84")
    given_m, swapped_m = earth.inv(east, north, longitude, latitude)[2], earth.inv(east, north, latitude, longitude)[2]
    return bool(given_m > max(_SWAPPED_FROM_M, 4 * swapped_m))
