"""What the sun's own course shows of a file of weather, or of the panels' output."""

import numpy as np
from numpy.typing import NDArray

from energy.solar import Floats, locate_sun
from scenarios.errors import InputError, show, warn
from scenarios.readers.timeseries.source import format_step
from scenarios.readers.timeseries.window import Window
from scenarios.schema.spec import Location

HIGH_ZENITH_DEG = 80
"""A sun above this wakes any inverter, and gives any sensor more than its own drift."""
_DARK_ZENITH_DEG = 92.5
_LONGEST_STEP_S = 6 * 3600
_MOST_SUNS_IN_THE_DARK = 0.01
_MOST_ROWS_CHECKED = 10_000


def check_step(window: Window) -> None:
    step_s = window.length_s[~window.zeroed].max(initial=0)
    if step_s > max(_LONGEST_STEP_S, window.horizon.slot_s):
        raise InputError(
            f"{window.source.table.path}: has a step of {format_step(step_s)}, which cannot tell day from night. "
            "Export hourly values, or give a day's total as solar.irradiation_kwh_m2."
        )


def sun_is_high(time_s: Floats, location: Location) -> NDArray[np.bool_]:
    if not len(time_s):
        return np.zeros(0, bool)
    return locate_sun(time_s, location.latitude, location.longitude).zenith_deg < HIGH_ZENITH_DEG


def is_night(from_s: Floats, to_s: Floats, location: Location) -> NDArray[np.bool_]:
    """Whether the sun stays low through each stretch. Its first and last moments may see it a little higher."""
    shares = (np.arange(12) + 0.5) / 12
    time_s = from_s[:, None] + (to_s - from_s)[:, None] * shares
    return ~np.any(sun_is_high(time_s.ravel(), location).reshape(time_s.shape), axis=1)


def check_not_a_total(window: Window, column: str, energy: Floats, location: Location) -> None:
    """A meter's reading never falls, though it may start again each day, and it keeps its value after sunset."""
    energy, time_s = energy[:_MOST_ROWS_CHECKED], window.middle_s[:_MOST_ROWS_CHECKED]
    change = np.diff(energy)
    if (change > 0).sum() < 4 or (energy[1:][change < 0] > 0).any():
        return
    if not sun_is_high(time_s[energy == energy.max()], location).all():
        raise InputError(
            f"{window.source.table.path}: {show(column)} never falls as the sun sets, so it is a running total. "
            "Set column to the power, or to the energy of each step."
        )


def check_daylight(window: Window, suns: Floats, location: Location) -> None:
    """Light at night is the sign of a wrong zone or a wrong place. `suns` is 1 in full sunshine."""
    lit = np.flatnonzero(suns > _MOST_SUNS_IN_THE_DARK)[:_MOST_ROWS_CHECKED]
    if not len(lit) or len(lit) == len(suns):
        return
    edges_s = np.concatenate([window.middle_s[lit] + side * window.length_s[lit] / 2 for side in (-1, 0, 1)])
    zenith_deg = locate_sun(edges_s, location.latitude, location.longitude).zenith_deg
    if (dark := lit[zenith_deg.reshape(3, -1).min(axis=0) > _DARK_ZENITH_DEG]).size:
        source = window.source
        warn(
            f"{source.table.place(window.rows[dark[0]])}: has sunshine at {window.when(dark[0])}, when it is night at "
            f"the scenario's location. It was read in {source.zone}. Check timezone, label and location."
        )
