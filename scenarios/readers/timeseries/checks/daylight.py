"""Day and night in a file of weather or of the panels' output, and the faults that they show."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from energy.solar import Floats, locate_sun
from scenarios.errors import InputError, show
from scenarios.readers.timeseries.source import format_step
from scenarios.readers.timeseries.window import Nights, Window
from scenarios.schema.spec import Location

HIGH_ZENITH_DEG = 80
"""A sun above this wakes any inverter, and gives any sensor more than its own drift."""
LONGEST_STEP_S = 6 * 3600
_MOST_ROWS_CHECKED = 10_000


def check_step(window: Window) -> None:
    """Refuse steps that are too long to tell day from night."""
    step_s = window.length_s[~window.zeroed].max(initial=0)
    if step_s > max(LONGEST_STEP_S, window.horizon.slot_s):
        raise InputError(
            f"{window.source.table.path}: has a step of {format_step(step_s)}, which cannot tell day from night. "
            "Export hourly values, or give a day's total as solar.irradiation_kwh_m2."
        )


def sun_is_high(time_s: Floats, location: Location) -> NDArray[np.bool_]:
    """Whether the sun is over 10° up at each time."""
    if not len(time_s):
        return np.zeros(0, bool)
    return locate_sun(time_s, location.latitude, location.longitude).zenith_deg < HIGH_ZENITH_DEG


def _is_night(from_s: Floats, to_s: Floats, location: Location) -> NDArray[np.bool_]:
    """Whether the sun stays low through each stretch. Its first and last moments may see it a little higher."""
    shares = (np.arange(12) + 0.5) / 12
    time_s = from_s[:, None] + (to_s - from_s)[:, None] * shares
    return ~np.any(sun_is_high(time_s.ravel(), location).reshape(time_s.shape), axis=1)


def check_not_a_total(window: Window, column: str, energy: Floats, location: Location) -> None:
    """Refuse a meter's running total, which never falls within a day and keeps its value after sunset."""
    energy, time_s = energy[:_MOST_ROWS_CHECKED], window.middle_s[:_MOST_ROWS_CHECKED]
    change = np.diff(energy)
    if (change > 0).sum() < 4 or (energy[1:][change < 0] > 0).any():
        return
    if not sun_is_high(time_s[energy == energy.max()], location).all():
        raise InputError(
            f"{window.source.table.path}: {show(column)} never falls as the sun sets, so it is a running total. "
            "Set column to the power, or to the energy of each step."
        )


def nights_at(location: Location, as_zero: bool | None) -> Nights:
    """How a window treats a night that has no values at this place."""
    return Nights(partial(_is_night, location=location), bool(as_zero))
