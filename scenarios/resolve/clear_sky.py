"""A horizon's weather where no file gives it: clear sky, dimmed as the scenario says."""

import math
from datetime import date, datetime, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np

from energy.solar import Floats, Sky, Sun, clear_sky, dimmed, locate_sun
from scenarios.errors import InputError, show
from scenarios.horizon import Horizon
from scenarios.readers.context import sample_edges_s
from scenarios.schema.series import Solar
from scenarios.schema.spec import Location

_SAMPLES_A_DAY = 144


def clear_weather(solar: Solar, key: str, horizon: Horizon, location: Location) -> tuple[Sun, Sky]:
    """The sun and the sky, dimmed as `solar` says, at the middle of each step of `sample_edges_s`."""
    sun, sky = _undimmed(horizon, location)
    if solar.clearness is None and solar.irradiation_kwh_m2 is None:
        return sun, sky
    days, midnights_s = _local_days(horizon)
    if solar.irradiation_kwh_m2 is None:
        share = np.broadcast_to(np.array(solar.clearness), 12)[[day.month - 1 for day in days]]
    else:
        most_kwh_m2 = _clear_kwh_m2(horizon, location)
        darkest = int(most_kwh_m2.argmin())
        if solar.irradiation_kwh_m2 > most_kwh_m2[darkest]:
            raise InputError(
                f"{key}.irradiation_kwh_m2 is {show(solar.irradiation_kwh_m2)}, but a clear sky gives only "
                f"{math.floor(most_kwh_m2[darkest] * 100) / 100:.2f} kWh/m² there on {days[darkest]}. "
                "Lower it, or use clearness."
            )
        share = solar.irradiation_kwh_m2 / np.maximum(most_kwh_m2, 1e-12)
    return sun, dimmed(sun, sky, share[np.searchsorted(midnights_s, sun.time_s, side="right") - 1])


@lru_cache(maxsize=2)
def _undimmed(horizon: Horizon, location: Location) -> tuple[Sun, Sky]:
    edges_s = sample_edges_s(horizon)
    sun = locate_sun((edges_s[:-1] + edges_s[1:]) / 2, location.latitude, location.longitude)
    return sun, clear_sky(sun)


def _local_days(horizon: Horizon) -> tuple[list[date], Floats]:
    """The days that the horizon touches, and the midnights that bound them."""
    zone = ZoneInfo(horizon.timezone)
    first, last = horizon.time(0).date(), datetime.fromtimestamp(int(horizon.edges_s[-1]) - 1, zone).date()
    days = [first + timedelta(days=n) for n in range((last - first).days + 2)]
    return days[:-1], np.array([datetime(day.year, day.month, day.day, tzinfo=zone).timestamp() for day in days])


@lru_cache(maxsize=2)
def _clear_kwh_m2(horizon: Horizon, location: Location) -> Floats:
    """Over the whole of each local day, however little of it the horizon takes in."""
    midnights_s = _local_days(horizon)[1]
    length_s = np.diff(midnights_s)
    time_s = midnights_s[:-1, None] + length_s[:, None] * (np.arange(_SAMPLES_A_DAY) + 0.5) / _SAMPLES_A_DAY
    ghi_w_m2 = clear_sky(locate_sun(time_s.ravel(), location.latitude, location.longitude)).ghi_w_m2
    return ghi_w_m2.reshape(time_s.shape).mean(axis=1) * length_s / 3.6e6
