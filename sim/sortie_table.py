"""A plan's sorties, as a table for those who fly them."""

import math
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple
from zoneinfo import ZoneInfo

import pyarrow as pa

from sim.itinerary import Trip, trips_of
from sim.logs import Logs, UavLog
from sim.plan_files import spreadsheet_text, write_csv


class SortieRow(NamedTuple):
    """One visit to an area. What lies outside the horizon is None."""

    uav: str
    from_site: str | None
    area: str
    to_site: str | None
    takeoff: datetime | None
    on_station: datetime | None
    off_station: datetime | None
    landing: datetime | None
    cover_minutes: float
    takeoff_battery_wh: float | None
    landing_battery_wh: float | None


def sortie_rows(logs: Logs) -> list[SortieRow]:
    """In order of take-off, after those that start aloft.

    A flight that does not fill its slots takes off late or lands early, since the spare time is spent on the ground.
    Those times are rounded outwards to the minute.
    """
    rows = [row for uav, log in logs.uavs.items() for row in _rows(logs, uav, log)]
    return sorted(rows, key=lambda row: row.takeoff.timestamp() if row.takeoff else -math.inf)


def _rows(logs: Logs, uav: str, log: UavLog) -> Iterator[SortieRow]:
    horizon, arcs, start = logs.scenario.horizon, logs.arcs, log.start
    levels_wh, zone = [start.battery_wh, *log.battery_wh], ZoneInfo(horizon.timezone)
    unit_s = 1 if horizon.slot_s % 60 else 60

    def time(slot: int, offset_s: float = 0.0) -> datetime | None:
        since_start_s = slot * horizon.slot_s + offset_s
        if not 0 <= since_start_s <= horizon.slots * horizon.slot_s:
            return None
        return (datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=horizon.start_s + since_start_s)).astimezone(zone)

    def flight_s(origin: str, destination: str) -> float:
        return unit_s * math.ceil(arcs.data["MOV", origin, destination]["duration_s"] / unit_s - 1e-9)

    trips = list(trips_of(log.steps, start, arcs))
    if start.origin in arcs.sites_in_range and start.origin and start.place:
        departure_slot = start.slots_left - arcs.flight_slots[start.origin, start.place]
        trips.insert(0, Trip(start.origin, None, -1, departure_slot, start.place, departure_slot))
    for area, origin, takeoff_slot, arrival_slot, destination, departure_slot, _ in trips:
        takeoff = landing = takeoff_wh = landing_wh = None
        if origin:
            takeoff, takeoff_wh = time(arrival_slot, -flight_s(origin, area)), levels_wh[takeoff_slot]
        if destination and (slots := arcs.flight_slots.get((area, destination))):
            landing = time(departure_slot, flight_s(area, destination))
            landing_wh = levels_wh[min(departure_slot + slots, horizon.slots)]
        yield SortieRow(
            uav,
            origin or (start.origin if area == start.place else None),
            area,
            destination,
            takeoff,
            time(arrival_slot),
            time(departure_slot) if destination else None,
            landing,
            max(0, departure_slot - arrival_slot) * horizon.slot_s / 60,
            takeoff_wh,
            landing_wh,
        )


def sortie_table(logs: Logs) -> pa.Table:
    """The rows, with zoned times."""
    time = pa.timestamp("us", logs.scenario.horizon.timezone)
    types = [*[pa.string()] * 4, *[time] * 4, *[pa.float64()] * 3]
    rows = [row._asdict() for row in sortie_rows(logs)]
    return pa.Table.from_pylist(rows, pa.schema(zip(SortieRow._fields, types, strict=True)))


def write_sorties(logs: Logs, path: Path) -> None:
    """As CSV, with local times and their offsets, and batteries to 0.1 Wh."""
    horizon = logs.scenario.horizon
    timespec = "seconds" if horizon.slot_s % 60 or horizon.start_s % 60 else "minutes"

    def cell(value: str | datetime | float | None) -> str:
        if isinstance(value, datetime):
            return value.isoformat(" ", timespec)
        if isinstance(value, str | None):
            return spreadsheet_text(value or "")
        return f"{round(value, 1) + 0.0:.10g}"

    write_csv(path, SortieRow._fields, ([cell(value) for value in row] for row in sortie_rows(logs)))
