"""Warnings for a file that can be read as the scenario says, but probably should not be."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from energy.solar import Floats
from scenarios.errors import warn
from scenarios.geo import to_metres
from scenarios.readers.context import Context
from scenarios.readers.tables import Table
from scenarios.readers.tables.table import squeezed
from scenarios.readers.timeseries.layout.metadata import Metadata
from scenarios.readers.timeseries.times import recurring
from scenarios.readers.timeseries.times.row_times import Times
from scenarios.readers.timeseries.times.timeline import Timeline
from scenarios.readers.timeseries.times.zones import DAY_S, offsets_at

FAR_KM = 100


@dataclass(frozen=True)
class _Market:
    """One that keeps a single offset all year and stamps the end of each step, and whose files say neither."""

    name: str
    columns: set[str]
    offset_h: int


_MARKETS = (_Market("AEMO", {"settlementdate", "rrp"}, 10), _Market("IESO", {"hour", "hoep"}, -5))


def check_clock_and_place(
    table: Table, metadata: Metadata, times: Times, timeline: Timeline, context: Context, is_solar: bool
) -> None:
    path, place = table.path, metadata.place
    edges_s = context.horizon.edges_s[[0, -1]].astype(float)
    if (
        times.overridden
        and (offsets_at(edges_s, times.overridden.clock) != offsets_at(edges_s, times.zone.clock)).any()
    ):
        warn(
            f"{path}: its own zone is {times.overridden}, but it was read in {times.zone}. Remove timezone to trust it."
        )
    step_s = timeline.end_s[:1] - timeline.start_s[:1]
    names = set(map(squeezed, table.columns))
    if market := next((market for market in _MARKETS if market.columns <= names), None):
        _warn_of_market_time(path, market, times, edges_s)
    elif not times.label and 0 < times.second[times.wall_s.argmin()] in step_s and times.wall_s.max() % DAY_S == 0:
        warn(
            f"{path}: runs from one step after midnight up to midnight, as if stamps were the ends of steps. They were "
            'read as starts. Add label = "end" or label = "start".'
        )
    if times.repeats == "year" and recurring.includes_leap_day(context.horizon) and not recurring.has_leap_day(times):
        warn(f"{path}: is a typical year with no 29 February, so 28 February is used again for it.")
    if is_solar and place and abs(place[0]) <= 90 and abs(place[1]) <= 360:
        here = (context.location.latitude, context.location.longitude)
        if (distance_km := float(np.hypot(*to_metres(here, *place))) / 1000) > FAR_KM:
            warn(
                f"{path}: is for latitude {place[0]:g}, longitude {place[1]:g}, which is {distance_km:,.0f} km from "
                f"the scenario's location ({here[0]:g}, {here[1]:g}). Check both."
            )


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
