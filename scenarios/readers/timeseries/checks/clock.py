"""Warnings for a file that can be read as the scenario says, but probably should not be."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from energy.solar import Floats
from scenarios.errors import warn
from scenarios.geo import to_metres
from scenarios.readers.context import Context
from scenarios.readers.tables.table import squeezed
from scenarios.readers.timeseries.source import Source
from scenarios.readers.timeseries.times import recurring
from scenarios.readers.timeseries.times.row_times import Times
from scenarios.readers.timeseries.times.zones import DAY_S, offsets_at

FAR_KM = 100


@dataclass(frozen=True)
class _Market:
    """One that keeps a single offset all year and stamps the end of each step, and whose files say neither."""

    name: str
    columns: set[str]
    offset_h: int


_MARKETS = (_Market("AEMO", {"settlementdate", "rrp"}, 10), _Market("IESO", {"hour", "hoep"}, -5))


def check_clock(source: Source, context: Context, *, is_solar: bool) -> None:
    """Warn of a zone or a label that is probably wrong, of a borrowed 29 February, and of sunlight from elsewhere."""
    path, times = source.table.path, source.times
    edges_s = context.horizon.edges_s[[0, -1]].astype(float)
    own = times.overridden
    if own and (offsets_at(edges_s, own.clock) != offsets_at(edges_s, times.zone.clock)).any():
        warn(f"{path}: its own zone is {own}, but it was read in {times.zone}. Remove timezone to trust it.")
    names = set(map(squeezed, source.table.columns))
    if market := next((market for market in _MARKETS if market.columns <= names), None):
        _warn_of_market_time(path, market, times, edges_s)
    elif len(source.timeline.rows):
        # Sunlight and wind have checks of their own.
        if not is_solar:
            _check_default_zone(source)
        if not times.label:
            _check_default_label(source, is_solar)
    if times.repeats == "year" and recurring.includes_leap_day(context.horizon) and not recurring.has_leap_day(times):
        warn(f"{path}: is a typical year with no 29 February, so 28 February is used again for it.")
    place = source.metadata.place
    if is_solar and place and abs(place[0]) <= 90 and abs(place[1]) <= 360:
        here = (context.location.latitude, context.location.longitude)
        if (distance_km := float(np.hypot(*to_metres(here, *place))) / 1000) > FAR_KM:
            warn(
                f"{path}: is for latitude {place[0]:g}, longitude {place[1]:g}, which is {distance_km:,.0f} km from "
                f"the scenario's location ({here[0]:g}, {here[1]:g}). Check both."
            )


def _check_default_zone(source: Source) -> None:
    """A download is for whole local days, so one whose stamps give that only as UTC is likely to be in UTC."""
    if not source.assumes_zone or source.times.repeats:
        return
    bounds_s = np.array([source.timeline.start_s[0], source.timeline.end_s.max()])
    clock = source.times.zone.clock
    wall_s = bounds_s + offsets_at(bounds_s, clock)
    if (wall_s % DAY_S).all() and not ((wall_s + offsets_at(wall_s, clock)) % DAY_S).any():
        way_out = source.way_to_add('timezone = "UTC"')
        warn(
            f"{source.table.path}: names no time zone, and runs from one local midnight to another only if it is in "
            f'UTC. It was read on the local clock, which timezone = "{clock}" confirms. Otherwise {way_out}.'
        )


def _check_default_label(source: Source, is_solar: bool) -> None:
    """Stamps are starts unless something says otherwise, but some patterns of them suggest that they are not."""
    times, step_s = source.times, source.timeline.end_s[0] - source.timeline.start_s[0]
    wall_s = times.wall_s
    if 0 < times.second[wall_s.argmin()] == step_s and wall_s.max() % DAY_S == 0:
        sign, likely = "runs from one step after midnight up to midnight, as if stamps were the ends of steps", "end"
    elif is_solar and source.table.indexed_by_time and step_s >= 1800 and (times.second % step_s > 0).all():
        sign, likely = "has stamps within each step, as if its rows were samples", "instant"
    elif is_solar and source.table.indexed_by_time and step_s >= 1800 and times.repeats == "year":
        sign, likely = "is a typical year, whose stamps may be starts, ends or instants", "instant"
    else:
        return
    way_out = source.way_to_add(f'label = "{likely}"')
    warn(f'{source.table.path}: {sign}. They were read as starts, which label = "start" confirms. Otherwise {way_out}.')


def _warn_of_market_time(path: Path, market: _Market, times: Times, edges_s: Floats) -> None:
    zone, keys = f"UTC{market.offset_h:+}", []
    if times.zone.assumed and (offsets_at(edges_s, times.zone.clock) != market.offset_h * 3600).any():
        keys.append(f'timezone = "{zone}"')
    if not times.label:
        keys.append('label = "end"')
    if keys:
        warn(
            f"{path}: looks like {market.name}'s, whose stamps end each step in {zone} all year, but was not read so. "
            f"Add {' and '.join(keys)}."
        )
