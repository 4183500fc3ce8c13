"""Rules that tie one key of a scenario to another.

They read the raw tables and pass over anything ill-typed, so that they report beside the schema's own faults.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from pydantic import ValidationError

from scenarios.errors import MOST_PROBLEMS_SHOWN, show, suggest
from scenarios.schema.ids import id_key
from scenarios.schema.operations import SPAN_KEYS
from scenarios.schema.spec import Site, Uav


def inconsistencies(document: dict[str, Any]) -> list[str]:
    """A line for each pair of keys that contradict each other."""
    sites, areas = entries(document, "sites"), entries(document, "areas")
    return [
        *_aircraft(document.get("uav")),
        *_ids(sites + areas),
        *_links(sites, areas),
        *_unknown_sites(document),
        *_backhaul_loops(sites),
        *_start(document),
    ]


def respell_sites(document: dict[str, Any]) -> None:
    """Make every key that names a place spell it as its own `id` does."""
    places = entries(document, "sites") + entries(document, "areas")
    ids = {id_key(place["id"]): place["id"] for place in places if "id" in place}
    references = [link for area in entries(document, "areas") for link in entries(area, "links")]
    references += (
        entries(document, "sites") + entries(document, "outages") + entries(section(document, "fleet"), "start")
    )
    references += [span for key in SPAN_KEYS.values() for span in entries(section(document, "disturbances"), key)]
    references += [table for crew in entries(document, "crews") for table in (crew, section(crew, "start"))]
    references += [unit for each in entries(document, "equipment") for unit in entries(each, "deployed")]

    def respelt(name: Any) -> Any:
        return ids.get(id_key(name), name) if isinstance(name, str) else name

    for reference in references:
        for key in reference.keys() & {"site", "place", "origin", "backhaul", "depot"}:
            reference[key] = respelt(reference[key])
    for tables, key in (("areas", "reach"), ("equipment", "stock")):
        for table in entries(document, tables):
            if by_site := section(table, key):
                table[key] = {respelt(site): value for site, value in by_site.items()}
    if isinstance(bases := section(document, "uav").get("bases"), list):
        document["uav"]["bases"] = list(map(respelt, bases))


def section(table: dict[str, Any], key: str) -> dict[str, Any]:
    """The table under a key; an empty one if that is missing or ill-typed."""
    return value if isinstance(value := table.get(key), dict) else {}


def entries(table: dict[str, Any], key: str) -> list[dict[str, Any]]:
    """The well-formed tables of a list."""
    value = table.get(key)
    return [entry for entry in value if isinstance(entry, dict)] if isinstance(value, list) else []


def _unknown_sites(document: dict[str, Any]) -> Iterator[str]:
    sites = dict.fromkeys(str(site.get("id")) for site in entries(document, "sites"))
    named = [(f"sites.{site.get('id')}.backhaul", site.get("backhaul")) for site in entries(document, "sites")]
    named += [
        (f"areas.{area.get('id')}.reach", site)
        for area in entries(document, "areas")
        for site in section(area, "reach")
    ]
    named += [("outages", alarm.get("site")) for alarm in entries(document, "outages")]
    for key in SPAN_KEYS.values():
        named += [(f"disturbances.{key}", span.get("site")) for span in entries(section(document, "disturbances"), key)]
    if isinstance(bases := section(document, "uav").get("bases"), list):
        named += [("uav.bases", base) for base in bases]
    unknown = [(key, str(name)) for key, name in named if isinstance(name, str | int) and str(name) not in sites]
    for n, (key, name) in enumerate(unknown if sites else ()):
        yield f"{key} names {show(name)}, which is no site. {suggest(name, sites) if n < MOST_PROBLEMS_SHOWN else ''}"


def _backhaul_loops(sites: list[dict[str, Any]]) -> Iterator[str]:
    hangs_on = {str(site.get("id")): str(site["backhaul"]) for site in sites if "backhaul" in site}
    while hangs_on:
        chain = [next(iter(hangs_on))]
        while chain[-1] in hangs_on:
            chain.append(hangs_on.pop(chain[-1]))
        if len(loop := chain[chain.index(chain[-1]) :]) > 1:
            shown = " → ".join(loop if len(loop) <= 10 else [*loop[:8], "…", loop[-1]])
            yield (
                f"sites.{loop[0]}.backhaul makes a loop, {shown}, which never reaches the network. "
                "Remove backhaul from the site that has a line of its own."
            )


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
    closed_sites = set()
    if isinstance(bases := section(document, "uav").get("bases"), list):
        closed_sites = {str(site.get("id")) for site in entries(document, "sites")} - set(map(str, bases))
    for n, uav in enumerate(uavs):
        key, level_wh = f"fleet.start.{uav.get('id')}", uav.get("battery_wh")
        for end in ("place", "origin"):
            if end in uav and (place := str(uav[end])) not in places:
                hint = suggest(place, places) if n < MOST_PROBLEMS_SHOWN else ""
                yield f"{key}.{end} is {show(place)}, which is no site or area. {hint}"
            elif end in uav and place in closed_sites:
                yield f"{key}.{end} is {show(place)}, which is not in uav.bases. Add it there, or choose a base."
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
    for key in ("takeoff_s", "max_airspeed_m_s"):
        if getattr(uav, key) and "cruise_m_s" not in table:
            yield f"uav.{key} is {show(table[key])}, but needs uav.cruise_m_s. Add that, such as 15, or remove {key}."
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
