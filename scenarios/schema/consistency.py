"""Rules that tie one key of a scenario to another.

They read the raw tables and pass over anything ill-typed, so that they report beside the schema's own faults.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from pydantic import ValidationError

from scenarios.errors import MOST_PROBLEMS_SHOWN, show, suggest
from scenarios.schema.ids import id_key
from scenarios.schema.spec import Site, Uav


def inconsistencies(document: dict[str, Any]) -> list[str]:
    """A line for each pair of keys that contradict each other."""
    sites, areas = entries(document, "sites"), entries(document, "areas")
    return [*_aircraft(document.get("uav")), *_ids(sites + areas), *_links(sites, areas), *_start(document)]


def respell_sites(document: dict[str, Any]) -> None:
    """Make links, outages and the fleet's start spell each place as its own `id` does."""
    places = entries(document, "sites") + entries(document, "areas")
    ids = {id_key(place["id"]): place["id"] for place in places if "id" in place}
    references = [link for area in entries(document, "areas") for link in entries(area, "links")]
    for section, name in ("disturbances", "outages"), ("fleet", "start"):
        if isinstance(table := document.get(section), dict):
            references += entries(table, name)
    for reference in references:
        for key in ("site", "place", "origin"):
            if isinstance(spelt := reference.get(key), str):
                reference[key] = ids.get(id_key(spelt), spelt)


def entries(table: dict[str, Any], key: str) -> list[dict[str, Any]]:
    """The well-formed tables of a list."""
    value = table.get(key)
    return [entry for entry in value if isinstance(entry, dict)] if isinstance(value, list) else []


def _start(document: dict[str, Any]) -> Iterator[str]:
    fleet, aircraft = document.get("fleet"), document.get("uav")
    if not isinstance(fleet, dict) or not isinstance(fleet.get("start"), list):
        return
    uavs, size = entries(fleet, "start"), fleet.get("size")
    if isinstance(size, int | float) and size != len(fleet["start"]):
        yield (
            f"fleet.size is {show(size)}, but fleet.start names {len(fleet['start'])} UAVs. "
            "It names the whole fleet, so change it, or remove fleet.size."
        )
    if str(fleet.get("boundary", "closed")).strip().lower() == "closed":
        yield 'fleet.start is given, but fleet.boundary is "closed", where all start full. Use "refill" or "open".'
    for name, count in Counter(id_key(uav["id"]) for uav in uavs if "id" in uav).items():
        if count > 1:
            yield f"fleet.start names {show(name)} {count} times. Give each UAV an id of its own."
    places = dict.fromkeys(str(place.get("id")) for place in entries(document, "sites") + entries(document, "areas"))
    full_wh = Uav.model_fields["battery_wh"].default
    full_wh = aircraft.get("battery_wh", full_wh) if isinstance(aircraft, dict) else full_wh
    for n, uav in enumerate(uavs):
        key, level_wh = f"fleet.start.{uav.get('id')}", uav.get("battery_wh")
        for end in ("place", "origin"):
            if end in uav and (place := str(uav[end])) not in places:
                hint = suggest(place, places) if n < MOST_PROBLEMS_SHOWN else ""
                yield f"{key}.{end} is {show(place)}, which is no site or area. {hint}"
        if isinstance(level_wh, int | float) and isinstance(full_wh, int | float) and level_wh > full_wh:
            yield f"{key}.battery_wh is {show(level_wh)}, above uav.battery_wh ({show(full_wh)}). Lower it."


def _aircraft(table: Any) -> Iterator[str]:
    if not isinstance(table, dict):
        return
    try:
        uav = Uav.model_validate(table)
    except ValidationError as error:
        faulty = {fault["loc"][0] for fault in error.errors()}
        if faulty & {"battery_wh", "reserve_wh", "rotor_area_m2"}:
            return
        uav = Uav.model_validate({key: value for key, value in table.items() if key not in faulty})
    if uav.reserve_wh >= uav.battery_wh:
        relation = "above" if uav.reserve_wh > uav.battery_wh else "all of"
        yield (
            f"uav.reserve_wh is {show(uav.reserve_wh)}, {relation} battery_wh ({show(uav.battery_wh)}). "
            "Lower it, or raise battery_wh."
        )
    if uav.endurance and uav.propulsion_efficiency is not None:
        yield "uav has both endurance and propulsion_efficiency, but the first sets the second. Keep one."
    elif uav.endurance and uav.efficiency > 1:
        yield (
            f"uav.endurance of {show(uav.endurance.minutes)} minutes needs a propulsion efficiency of "
            f"{uav.efficiency:.2f}, above 1. Check its figures, and rotor_area_m2 ({show(uav.rotor_area_m2)})."
        )


def _ids(places: list[dict[str, Any]]) -> Iterator[str]:
    names = (id_key(place["id"]) for place in places if "id" in place)
    for name, count in Counter(names).items():
        if count > 1:
            yield f"the id {show(name)} is used {count} times. Give each site and area an id of its own."


def _links(sites: list[dict[str, Any]], areas: list[dict[str, Any]]) -> Iterator[str]:
    default_mhz = Site.model_fields["bandwidth_mhz"].default
    capacity_mhz = {str(site.get("id")): site.get("bandwidth_mhz", default_mhz) for site in sites}
    baseline_mhz: dict[str, float] = defaultdict(float)
    for area in areas:
        links = [link for link in entries(area, "links") if "site" in link]
        for site, count in Counter(str(link["site"]) for link in links).items():
            if site not in capacity_mhz and sites:
                yield f"areas.{area.get('id')} links to {show(site)}, which is no site. {suggest(site, capacity_mhz)}"
            elif count > 1:
                yield f"areas.{area.get('id')} links to {show(site)} {count} times. Keep one of those links."
        for link in links:
            if isinstance(mhz := link.get("bandwidth_mhz"), int | float) and abs(mhz) < 1e9:
                baseline_mhz[str(link["site"])] += mhz
    for site, capacity in capacity_mhz.items():
        if isinstance(capacity, int | float) and 0 <= capacity < baseline_mhz[site] - 1e-6:
            yield (
                f"sites.{site}.bandwidth_mhz is {show(capacity)}, but its links take {baseline_mhz[site]:g} MHz. "
                "Raise it, or lower theirs."
            )
