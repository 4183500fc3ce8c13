"""The keys for restoring a region: takeover, backhaul, fuel, restarts, bases, tables of outages and crews."""

from collections.abc import Iterator
from typing import Any

from scenarios.schema.operations import SPAN_KEYS
from scenarios.schema.spec import Spec

KEYS = {
    "": ("notes", "outages", "roads", "crews", "equipment"),
    "costs": ("per_crew_day", "per_unit_day"),
    "radio": ("mbps_per_person",),
    "uav": ("bases", "min_cover_minutes", "takeoff_s", "max_airspeed_m_s", "cell_radius_m", "backhaul_m"),
    "prices": ("restart",),
    "sites": ("backhaul", "backhaul_outages", "starts_dark", "road_outages"),
    "areas": ("reach", "road_outages"),
    "disturbances": ("cell_outages", "backhaul_outages"),
}
"""By table. The empty name is the top of the file."""


def _tables(spec: Spec) -> Iterator[tuple[str, Any]]:
    for section in KEYS:
        held = getattr(spec, section) if section else spec
        yield from ((section, table) for table in (held if isinstance(held, tuple) else [held]) if table is not None)


def _is_default(table: Any, key: str) -> bool:
    value = getattr(table, key)
    return isinstance(value, float | tuple | bool | None) and value == type(table).model_fields[key].default


def any_in_use(spec: Spec) -> bool:
    """Whether any of `KEYS` has other than its default, a generator has a tank, or a span has no `minutes`."""
    # The rest of any day may start with dark cells.
    keys = ((table, key) for section, table in _tables(spec) for key in KEYS[section] if key != "starts_dark")
    if not all(_is_default(table, key) for table, key in keys):
        return True
    holders = [*spec.sites, *filter(None, [spec.disturbances])]
    spans = (span for holder in holders for key in SPAN_KEYS.values() for span in getattr(holder, key))
    tanks = (site.generator.first_fuel_kwh < float("inf") for site in spec.sites if site.generator)
    return any(span.minutes is None for span in spans) or any(tanks)


def drop_defaults(spec: Spec, document: dict[str, Any]) -> None:
    """Remove those of `KEYS` that have their defaults, so that stored sweeps still know a scenario without them."""
    written = (document.get(section) if section else document for section in KEYS)
    flat = [table for held in written for table in (held if isinstance(held, list) else [held]) if table is not None]
    for (section, table), raw in zip(_tables(spec), flat, strict=True):
        for key in KEYS[section]:
            if _is_default(table, key):
                raw.pop(key, None)
