"""Warn where the wind's unit, clock or height was assumed, and a likely other one would ground other slots."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import UTC
from zoneinfo import ZoneInfo

import numpy as np

from energy.solar import Floats
from scenarios.errors import InputError, show, warn
from scenarios.readers.context import Context
from scenarios.readers.timeseries.layout.weather_columns import columns_named
from scenarios.readers.timeseries.quantities.wind import ASSUMED_UNIT, STANDARD_HEIGHT_M, own_height_m
from scenarios.readers.timeseries.source import retimed
from scenarios.readers.timeseries.times.zones import Zone, standard_time
from scenarios.readers.timeseries.window import Window, window_on
from scenarios.schema.operations import WIND_SHEAR
from scenarios.schema.series import SeriesFile

_TRIPOD_M = 2


def check_wind(window: Window, column: str, speeds_m_s: Floats, unit: str, context: Context) -> None:
    """`speeds_m_s` is the whole column at `wind.height_m`, and `unit` is what `read_wind` took it to be in."""
    horizon, limit_m_s = context.horizon, context.wind_limit_m_s
    if limit_m_s is None:
        return
    ours = window.most(speeds_m_s[window.rows], horizon.edges_s.astype(float))
    warned = set()
    for assumption, other, theirs, key in _alternatives(window, column, speeds_m_s, ours, unit, context):
        differs = (ours > limit_m_s) != (theirs > limit_m_s)
        if differs.any() and assumption not in warned:
            warned.add(assumption)
            slot = int(np.argmax(differs * abs(ours - theirs)))
            warn(
                f"{window.source.table.path}: {assumption}. {other}, the wind at {horizon.clock(slot)} is "
                f"{theirs[slot]:.1f} m/s and not {ours[slot]:.1f}, which changes when UAVs fly. To settle it, {key}."
            )


def _alternatives(
    window: Window, column: str, speeds_m_s: Floats, ours: Floats, unit: str, context: Context
) -> Iterator[tuple[str, str, Floats, str]]:
    """What was assumed, what else is likely, each slot's wind in that case, and the key that settles it."""
    source, horizon = window.source, context.horizon
    # A table from pandas is in the scenario's own terms.
    if not source.spec.files:
        return
    if unit == ASSUMED_UNIT:
        key = 'add unit = "m_per_s", "km_per_h", "knots" or "mph"'
        key = key if isinstance(source.spec, SeriesFile) else f"give the file as wind.speed_m_s too, and {key}"
        median = np.nanmedian(speeds_m_s)
        yield f"gives no unit for {show(column)}, and as m/s its median is {median:.0f}", "In km/h", ours / 3.6, key
    # Weather services measure at 10 m, but a solar station's anemometer stands beside its pyranometer.
    is_solar_station = columns_named("GHI", list(source.table.columns)) and not source.metadata.typical
    if is_solar_station and not own_height_m(source, column) and not context.states_wind_height:
        yield (
            f"gives no height for {show(column)}, so it was taken to be {STANDARD_HEIGHT_M:g} m",
            f"If it is {_TRIPOD_M} m",
            ours * (STANDARD_HEIGHT_M / _TRIPOD_M) ** WIND_SHEAR,
            "set wind.height_m, or name the height in the column's header",
        )
    if not source.assumes_zone or source.times.repeats == "day":
        return
    for clock in dict.fromkeys((UTC, standard_time(ZoneInfo(horizon.timezone), horizon.time(0).year))):
        # A clock on which the file would not cover the horizon is not a likely one.
        with suppress(InputError):
            moved = retimed(source, replace(source.times, zone=Zone(clock, "")), horizon)
            other = window_on(moved, {column: speeds_m_s}, horizon)
            theirs = other.most(speeds_m_s[other.rows], horizon.edges_s.astype(float))
            key = f'add timezone = "{clock}" or "{horizon.timezone}"'
            yield f"names no time zone, so it was read in {horizon.timezone}", f"In {clock}", theirs, key
