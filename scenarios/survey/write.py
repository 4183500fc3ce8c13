"""A surveyed town as a commented scenario file."""

import math
from collections import defaultdict
from collections.abc import Iterator

import tomli_w

from scenarios.errors import show
from scenarios.schema.spec import FORMAT, Prices
from scenarios.survey.areas import Area
from scenarios.survey.links import Link
from scenarios.survey.settings import AREA_RADIUS_M, FEW_PIXELS, PIXEL_M
from scenarios.survey.sites import Site
from scenarios.survey.summary import summary_lines
from scenarios.survey.town import Town
from scenarios.wording import counted, listed

PLACEHOLDER_BUY_PER_KWH = 0.15


def scenario_toml(town: Town, name: str) -> str:
    """The text of the town's scenario file."""
    links = defaultdict(list)
    for link in town.links:
        links[link.area].append(link)
    site_of_mast = town.site_of_mast
    lines = [*_head(town, name)]
    for site in town.sites:
        lines += _site(site)
    lines += [
        "",
        f"# An area is a circle of radius {AREA_RADIUS_M:g} m. A sample is one mast at one distinct position.",
        "# A link's efficiency comes from its mean CQI, and its bandwidth from its mast's territory.",
    ]
    for index, area in enumerate(town.areas):
        lines += _area(area, [(site_of_mast[link.mast].id, link) for link in links[index]])
    return "\n".join(lines) + "\n"


def _pair(key: str, value: str | float, comment: str = "") -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    line = tomli_w.dumps({key: value}).rstrip("\n")
    return f"{line:<30}  # {comment}" if comment else line


def _head(town: Town, name: str) -> Iterator[str]:
    yield f"# Made by hovercell survey from {listed(path.name for path in town.drive.logs)}."
    yield from (f"# {line}" for line in summary_lines(town))
    yield _pair("format", FORMAT)
    yield _pair("name", name)
    yield "\n[time]"
    why = "from --date" if town.settings.day else "the day of the drive" if town.drive.days else "PLACEHOLDER"
    yield _pair("start", f"{town.day}T00:00", why)
    yield _pair("timezone", town.settings.timezone)
    yield f"\n{'[location]':<30}  # the middle of the samples"
    yield _pair("latitude", town.drive.origin[0])
    yield _pair("longitude", town.drive.origin[1])
    yield '\n# These prices are placeholders. Put in your own: a number, { daily = [...] } or { file = "prices.csv" }.'
    yield "[prices]"
    yield '# currency = "EUR"'
    yield _pair("buy", PLACEHOLDER_BUY_PER_KWH, "PLACEHOLDER, per kWh")
    yield _pair("sell", Prices.model_fields["sell"].default, "PLACEHOLDER, per kWh")
    yield _pair("throughput", Prices.model_fields["throughput"].default, "PLACEHOLDER, per Mbps and 10 minutes")
    yield "\n[solar]"
    yield _pair("weather", "clear-sky", 'a cloudless day; add clearness = 0.7, or give { file = "weather.epw" }')
    yield "\n[fleet]"
    yield f"{f'# size = {2 * len(town.areas)}':<30}  # default: twice the areas"
    yield f"\n{'[uav]':<30}  # `hovercell new` lists the aircraft's other keys"
    yield _pair("range_m", town.settings.range_m, "the longest flight between a site and an area")


def _site(site: Site) -> Iterator[str]:
    yield "\n[[sites]]"
    yield _pair("id", site.id, "" if site.samples else "no sample in the logs: only a place to charge")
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


def _area(area: Area, links: list[tuple[str, Link]]) -> Iterator[str]:
    yield "\n[[areas]]"
    yield _pair("id", area.id)
    yield _pair("latitude", area.latitude)
    yield _pair("longitude", area.longitude)
    if area.weight is not None:
        yield _pair("weight", area.weight)
    if not links:
        yield f"{'links = []':<30}  # NOT MEASURED: no sample here, which counts as no service"
        return
    yield "links = ["
    for site, link in links:
        # Rounded down, so that a cell's links never add up to more than it has.
        mhz = math.floor(link.bandwidth_mhz * 1e6 + 1e-6) / 1e6
        pairs = (("site", site), ("bandwidth_mhz", mhz), ("spectral_efficiency", round(link.spectral_efficiency, 6)))
        note = f"{counted(link.samples, 'sample')} ({counted(link.rows, 'row')}), mean CQI {link.mean_cqi:.2f}"
        yield f"  {{ {', '.join(_pair(*pair) for pair in pairs)} }},  # {note}"
    yield "]"
