"""A surveyed town as a commented scenario file."""

import math
import textwrap
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path

import tomli_w

from radio.path_loss import FITTED_TO_M
from scenarios.errors import show
from scenarios.schema.spec import AREA_RADIUS_M, FORMAT, Prices
from scenarios.survey.areas import Area
from scenarios.survey.equipment import BATTERY_EFFICIENCY
from scenarios.survey.estimates import ERROR_DB, Estimate
from scenarios.survey.links import Link
from scenarios.survey.settings import DEFAULT_RANGE_M, FEW_PIXELS, PIXEL_M
from scenarios.survey.sites import Site
from scenarios.survey.summary import (
    EXAMPLE_OUTAGE,
    busiest_site,
    link_lengths_m,
    notes,
    people_by_site,
    people_stranded,
    summary_lines,
)
from scenarios.survey.town import Town
from scenarios.wording import counted, listed

PLACEHOLDER_BUY_PER_KWH = 0.15
UNCOUNTED_PLACE_PEOPLE = 100
"""Where no population is listed, an hour without service costs what it would for this many people."""

RESTART_MINUTES = 5
"""A restart is priced as this long without service for the people of an average mast."""
FUEL_PER_KWH = 0.8
BATTERY_KW = 3.0
"""The most that a battery takes or gives, unless twice its site's load is more."""

_AIRCRAFT = """
[fleet]
size = 6                        # PLACEHOLDER: keeping one area covered takes three or four
boundary = "refill"             # UAVs start full and end parked; what their batteries then lack is paid for
# max_airborne = 2              # if pilots are few

[wind]                          # PLACEHOLDER: calm. Give a forecast, as in { file = ["september.csv", "october.csv"] }
speed_m_s = 0

[uav]                           # ASSUMED: a commercial multirotor, which hovers for about 45 minutes with its cell
mass_kg = 12
propulsion_efficiency = 0.45    # as DJI's hover times for the Matrice 100 and 600 imply
battery_wh = 1000
reserve_wh = 150
charge_w = 1500
charge_efficiency = 0.9
cell_power_w = 100
cell_radius_m = 3000            # about where its signal fades out
altitude_m = 120
cruise_m_s = 15
takeoff_s = 50                  # the fixed part of each sortie
min_cover_minutes = 15
max_wind_m_s = 12"""

_PLACEHOLDERS_NOTE = (
    "The prices, the aircraft and their number are PLACEHOLDERS, as is a demand of 0.001 Mbps a person, for calls and "
    "messages. The air is calm, unless a forecast was added."
)

_SITES_NOTE = f"""
# TO DARKEN A MAST, give an alarm export as `outages` at the top, or add one of these lines to its site:
#   outages = {EXAMPLE_OUTAGE}            its grid is down: it runs on its battery and generator
#   backhaul_outages = {EXAMPLE_OUTAGE}   its line is cut, and so are the masts that hang on it
#   cell_outages = {EXAMPLE_OUTAGE}       it is damaged
# UAVs fly only from `uav.bases`. To add a depot, give it a site with bandwidth_mhz = 0, and name it there."""


def scenario_toml(town: Town, name: str) -> str:
    """The text of the town's scenario file."""
    lines = [*_head(town, name), *_prices(town), "\n[solar]"]
    lines += [_pair("weather", "clear-sky", 'a cloudless day; add clearness = 0.7, or give { file = "weather.epw" }')]
    lines += _fleet_and_logged_sites(town) if town.drive else _fleet_and_listed_sites(town)
    lines += ["", f"# An area is a circle of radius {AREA_RADIUS_M:g} m, unless it has a radius_m."]
    if town.drive:
        lines += [
            "# A sample is one mast at one distinct position.",
            "# A link's efficiency comes from its mean CQI, and its bandwidth from its mast's territory.",
        ]
    if town.estimate:
        lines += ["# An ESTIMATE's efficiency is a mean over the circle, and its bandwidth is shared out by people."]
    if not town.drive:
        lines += ["# `reach` has the masts that can serve it, with their bit/s/Hz once the stronger ones are dark."]
    links = defaultdict(list)
    for link, length_m in zip(town.links, link_lengths_m(town), strict=True):
        links[link.area].append(_link(town, link, length_m))
    for index, area in enumerate(town.areas):
        lines += _area(area, links[index], _area_note(index, town.estimate) if town.estimate else "")
        if not town.drive:
            lines += [_inline("reach", town.reach[index])]
    return "\n".join(lines) + "\n"


def _pair(key: str, value: str | float, comment: str = "") -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return _noted(tomli_w.dumps({key: value}).rstrip("\n"), comment)


def _inline(key: str, table: Mapping[str, float]) -> str:
    pairs = ", ".join(_pair(name, round(float(value), 3)) for name, value in table.items())
    return f"{key} = {{ {pairs} }}" if pairs else f"{key} = {{}}"


def _text(value: str) -> str:
    return _pair("text", value).removeprefix("text = ")


def _noted(line: str, comment: str) -> str:
    return f"{line:<30}  # {comment}" if comment else line


def _head(town: Town, name: str) -> Iterator[str]:
    settings, drive = town.settings, town.drive
    sources = drive.logs if drive else (settings.sites, settings.areas)
    yield f"# Made by hovercell survey from {listed(path.name for path in sources if isinstance(path, Path))}."
    if settings.operator:
        yield f"# The operator is {show(settings.operator)}."
    yield from (f"# {part}" for line in summary_lines(town) for part in textwrap.wrap(line, 118))
    yield _pair("format", FORMAT)
    yield _pair("name", name)
    if not drive:
        yield _noted(
            '# outages = { file = "alarms.csv" }', "an alarm export: a row for each site, cause, start and end"
        )
        yield "\n" + _noted("notes = [", "every report opens with these. Remove each once it no longer holds")
        cloudless = ["The sky is cloudless, unless [solar] was changed."] * any(site.pv_kwp for site in town.sites)
        yield from (f"  {_text(note)}," for note in (_PLACEHOLDERS_NOTE, *cloudless, *notes(town)))
        yield "]"
    yield "\n[time]"
    why = "from --date" if settings.day else "the day of the drive" if drive and drive.days else "PLACEHOLDER"
    yield _pair("start", f"{town.day}T00:00", why)
    yield _pair("timezone", settings.timezone)
    if not drive:
        yield _pair("slot_minutes", 5, "short, since each flight takes whole slots")
        yield _noted("# slots = 864", "three days; default: one")
    yield "\n" + _noted("[location]", f"the middle of the {'samples' if drive else 'places'}")
    yield _pair("latitude", town.origin[0])
    yield _pair("longitude", town.origin[1])


def _prices(town: Town) -> Iterator[str]:
    yield '\n# These prices are placeholders. Put in your own: a number, { daily = [...] } or { file = "prices.csv" }.'
    yield "[prices]"
    yield '# currency = "EUR"'
    yield _pair("buy", PLACEHOLDER_BUY_PER_KWH, "PLACEHOLDER, per kWh")
    yield _pair("sell", Prices.model_fields["sell"].default, "PLACEHOLDER, per kWh")
    if town.drive:
        yield _pair("throughput", Prices.model_fields["throughput"].default, "PLACEHOLDER, per Mbps and 10 minutes")
        return
    yield _pair("throughput", 0, "per Mbps and 10 minutes: at 0, UAVs fly only for those without service")
    if any(area.people is not None for area in town.areas):
        unserved, each = 1, "person and hour without service"
    else:
        unserved, each = UNCOUNTED_PLACE_PEOPLE, "place and hour: no people were listed"
    yield _pair("unserved", unserved, f"PLACEHOLDER, for each {each}")
    per_mast = sum(area.headcount for area in town.areas) / max(len({link.site for link in town.links}), 1)
    restart = float(f"{max(unserved * per_mast * RESTART_MINUTES / 60, 1):.1g}")
    yield _pair("restart", restart, "PLACEHOLDER, each time that a dark cell comes back on, so that plans switch less")
    yield _pair("sortie", 2, "PLACEHOLDER, for each take-off")
    yield _pair("wear", 8.5, "PLACEHOLDER, per kWh flown: in USD, a flight battery's price over its cycles")


def _fleet_and_logged_sites(town: Town) -> Iterator[str]:
    yield "\n[fleet]"
    yield _noted(f"# size = {2 * len(town.areas)}", "default: twice the areas")
    yield "\n" + _noted("[uav]", "`hovercell new` lists the aircraft's other keys")
    yield _pair("range_m", town.settings.range_m or DEFAULT_RANGE_M, "the longest flight between a site and an area")
    linked = {link.site for link in town.links}
    for index, site in enumerate(town.sites):
        unlogged = "no sample in the logs" + ("" if index in linked else ": only a place to charge")
        yield from _site(site, "" if site.samples else unlogged)


def _fleet_and_listed_sites(town: Town) -> Iterator[str]:
    yield _AIRCRAFT
    bases = ", ".join(_text(site.id) for site in town.bases)
    yield _noted(f"bases = [{bases}]", "the only sites at which UAVs take off, land and charge")
    if town.settings.range_m:
        yield _pair("range_m", town.settings.range_m, "the longest flight between a site and an area")
    yield "\n[radio]"
    yield _pair("mbps_per_person", 0.001, "PLACEHOLDER: calls and messages. A cell serves people until it is full")
    yield "\n" + _noted("[radio.channel]", "makes a UAV's rate depend on its altitude and the area's radius")
    yield _pair("environment", "urban" if town.settings.environment == "urban" else "suburban")
    yield _SITES_NOTE
    people, stranded, busiest = people_by_site(town), people_stranded(town), busiest_site(town)
    linked, reaching = {link.site for link in town.links}, {site for reach in town.reach for site in reach}
    if depot := town.placeholder:
        yield from _site(depot, f"PLACEHOLDER, at {show(depot.placeholder_at)}: move it to where your UAVs would be")
    for index, site in enumerate(town.sites):
        if index in linked:
            note = f"people on it: {people[index]:,.0f}; with no other in reach: {stranded[index]:,.0f}"
        else:
            note = "a depot" if site.is_depot else "takes over" if site.id in reaching else "serves none of the places"
        yield from _site(site, note)
        if index == busiest and linked:
            yield f"# cell_outages = {EXAMPLE_OUTAGE}   # the busiest mast: take off the first # to darken it"


def _site(site: Site, note: str) -> Iterator[str]:
    yield "\n[[sites]]"
    yield _pair("id", site.id, note)
    if site.other_ids:
        yield f"# Also listed as {listed(site.other_ids, 2)}."
    estimate = f"ESTIMATE from {counted(site.samples, 'sample')}: on the route, not at the real mast"
    yield _pair("latitude", site.latitude, estimate if site.estimated else "")
    yield _pair("longitude", site.longitude)
    territory = ""
    if site.territory_km2:
        territory = f"territory {show(site.territory_km2)} km2, as stated"
    elif site.pixels:
        territory = f"territory {show(site.served_km2)} km2: {counted(site.pixels, 'pixel')} of {PIXEL_M:g} m"
        territory += ", too few to trust" if site.pixels < FEW_PIXELS else ""
    yield _pair("bandwidth_mhz", site.bandwidth_mhz, territory)
    yield _pair("pv_kwp", site.pv_kwp)
    if site.pads is not None:
        yield _pair("pads", site.pads)
    if site.load_kw:
        yield _pair("load_kw", round(float(site.load_kw), 4))
    if site.battery_kwh:
        kw = max(BATTERY_KW, 2 * (site.load_kw or 0))
        yield _inline("battery", {"kwh": site.battery_kwh, "kw": kw, "efficiency": BATTERY_EFFICIENCY})
    if site.generator_kw:
        yield _inline("generator", {"kw": site.generator_kw, "cost_per_kwh": FUEL_PER_KWH, "tank_kwh": site.tank_kwh})
    if site.backhaul:
        yield _pair("backhaul", site.backhaul)


def _area_note(index: int, estimate: Estimate) -> str:
    better, served, worse = estimate.served[index]
    if not served:
        return f"ESTIMATE: no service, {'but some' if better else 'even'} at {ERROR_DB:g} dB better"
    return "" if worse else f"no service at {ERROR_DB:g} dB worse"


def _area(area: Area, links: list[str], note: str) -> Iterator[str]:
    yield "\n[[areas]]"
    yield _pair("id", area.id)
    yield _pair("latitude", area.latitude)
    yield _pair("longitude", area.longitude)
    radius_m = None if area.radius_m == AREA_RADIUS_M else round(area.radius_m, 3)
    stated = {"radius_m": radius_m, "people": area.people, "weight": area.weight}
    yield from (_pair(key, value) for key, value in stated.items() if value is not None)
    yield from [_noted("links = [", note), *links, "]"] if links else [_noted("links = []", note)]


def _link(town: Town, link: Link, length_m: float) -> str:
    # Rounded down, so that a cell's links never add up to more than it has, but never to nothing.
    scale = 1e6 if link.bandwidth_mhz >= 1e-4 else 1e12
    pairs = (
        ("site", town.sites[link.site].id),
        ("bandwidth_mhz", math.floor(link.bandwidth_mhz * scale + 1e-6) / scale),
        ("spectral_efficiency", round(link.spectral_efficiency, 6 if link.measurement else 4)),
    )
    if measured := link.measurement:
        samples, rows = counted(measured.samples, "sample"), counted(measured.rows, "row")
        note = f"{samples} ({rows}), mean CQI {measured.mean_cqi:.2f}"
    else:
        extrapolated = length_m > FITTED_TO_M and not town.settings.terrain
        note = f"ESTIMATE, {length_m / 1000:.1f} km{', extrapolated' * bool(extrapolated)}"
    return f"  {{ {', '.join(_pair(*pair) for pair in pairs)} }},  # {note}"
