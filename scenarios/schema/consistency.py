"""Rules that tie one key of a scenario to another.

They read the raw tables and pass over anything ill-typed, so that they report beside the schema's own faults.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from pydantic import ValidationError

from scenarios.errors import show, suggest
from scenarios.schema.ids import id_key
from scenarios.schema.spec import Site, Uav


def inconsistencies(document: dict[str, Any]) -> list[str]:
    sites, areas = entries(document, "sites"), entries(document, "areas")
    return [*_aircraft(document.get("uav")), *_ids(sites + areas), *_links(sites, areas)]


def respell_sites(document: dict[str, Any]) -> None:
    """Make links and outages spell each site as its own `id` does."""
    ids = {id_key(site["id"]): site["id"] for site in entries(document, "sites") if "id" in site}
    references = [link for area in entries(document, "areas") for link in entries(area, "links")]
    if isinstance(disturbances := document.get("disturbances"), dict):
        references += entries(disturbances, "outages")
    for reference in references:
        if isinstance(name := reference.get("site"), str):
            reference["site"] = ids.get(id_key(name), name)


def entries(table: dict[str, Any], key: str) -> list[dict[str, Any]]:
    """The well-formed tables of a list."""
    value = table.get(key)
    return [entry for entry in value if isinstance(entry, dict)] if isinstance(value, list) else []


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
