"""A surveyed town as a commented scenario file."""

import math
import textwrap
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import tomli_w

from radio.path_loss import FITTED_TO_M
from scenarios.errors import show
from scenarios.schema.spec import AREA_RADIUS_M, FORMAT, Prices
from scenarios.survey.areas import Area
from scenarios.survey.estimates import ERROR_DB, Estimate
from scenarios.survey.links import Link
from scenarios.survey.settings import DEFAULT_RANGE_M, FEW_PIXELS, PIXEL_M
from scenarios.survey.sites import Site
from scenarios.survey.summary import (
    EXAMPLE_OUTAGE,
    busiest_site,
    link_lengths_m,
    people_by_site,
    people_cut_off,
    summary_lines,
)
from scenarios.survey.town import Town
from scenarios.wording import counted, listed

PLACEHOLDER_BUY_PER_KWH = 0.15
UNCOUNTED_PLACE_PEOPLE = 100
"""Where no population is listed, an hour without service costs what it would for this many people."""

_AIRCRAFT = """
[fleet]
size = 6                        # PLACEHOLDER: keeping one area covered takes three or four
boundary = "refill"             # UAVs start full and end parked; what their batteries then lack is paid for
# max_airborne = 2              # if pilots are few

[uav]                           # ASSUMED: a commercial multirotor, which hovers for about 45 minutes with its cell
mass_kg = 12
propulsion_efficiency = 0.45    # as DJI's hover times for the Matrice 100 and 600 imply
battery_wh = 1000
reserve_wh = 150
charge_w = 1500
charge_efficiency = 0.9
cell_power_w = 100
altitude_m = 120
cruise_m_s = 15
# max_wind_m_s = 12             # needs a forecast: [wind] speed_m_s, or a weather file"""

_SITES_NOTE = f"""
# TO DARKEN A MAST, add one of these lines to its site:
#   cell_outages = {EXAMPLE_OUTAGE}   its cell is down, as when its backhaul is cut
#   outages = {EXAMPLE_OUTAGE}        its grid is down: the cell runs on until the battery is flat
# Links stay as they are written, though a dark mast no longer interferes. Each area notes who would then reach it.
# ASSUMED at every mast: a load of 1.3 kW, a battery for about 6 hours, no generator, and pads for any number of UAVs
# unless the list says otherwise. Write pads = 0 where UAVs cannot charge. A site with no links is a depot."""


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
    links = defaultdict(list)
    for link, length_m in zip(town.links, link_lengths_m(town), strict=True):
        links[link.area].append(_link(town, link, length_m))
    for index, area in enumerate(town.areas):
        lines += _area(area, links[index], _area_note(index, town.estimate) if town.estimate else "")
    return "\n".join(lines) + "\n"


def _pair(key: str, value: str | float, comment: str = "") -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return _noted(tomli_w.dumps({key: value}).rstrip("\n"), comment)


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
    yield "\n[time]"
    why = "from --date" if settings.day else "the day of the drive" if drive and drive.days else "PLACEHOLDER"
    yield _pair("start", f"{town.day}T00:00", why)
    yield _pair("timezone", settings.timezone)
    if not drive:
        yield _pair("slot_minutes", 5, "short, since each flight takes whole slots")
        yield _noted("# slots = 576", "two days; default: one")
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
        yield _pair("unserved", 1, "PLACEHOLDER, for each person and hour without service")
    else:
        yield _pair("unserved", UNCOUNTED_PLACE_PEOPLE, "PLACEHOLDER, for each place and hour: no people were listed")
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
    if town.settings.range_m:
        yield _pair("range_m", town.settings.range_m, "the longest flight between a site and an area")
    yield "\n[radio]"
    yield _noted("# min_mbps = 1", "the least that counts as service; default: any link")
    yield "\n" + _noted("[radio.channel]", "makes a UAV's rate depend on its altitude and the area's radius")
    yield _pair("environment", "urban" if town.settings.environment == "urban" else "suburban")
    yield _SITES_NOTE
    people, (cut_off, _), busiest = people_by_site(town), people_cut_off(town), busiest_site(town)
    linked = {link.site for link in town.links}
    for index, site in enumerate(town.sites):
        load = f"people on it: {people[index]:,.0f}; with no other link: {cut_off[index]:,.0f}"
        yield from _site(site, load if index in linked else "serves none of the places")
        if site.bandwidth_mhz:
            yield _pair("load_kw", 1.3)
            yield "battery = { kwh = 8, kw = 3, efficiency = 0.85 }"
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


def _area_note(index: int, estimate: Estimate) -> str:
    better, served, worse = estimate.served[index]
    if not served:
        return f"ESTIMATE: no service, {'but some' if better else 'even'} at {ERROR_DB:g} dB better"
    notes = [f"no service at {ERROR_DB:g} dB worse"] * (not worse)
    if index in estimate.fallbacks:
        notes += [f"with this mast dark, {show(estimate.fallbacks[index])} should reach it"]
    return "; ".join(notes)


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
