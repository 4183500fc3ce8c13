"""Made-up islands after a storm: 42 masts, 84 places and 150,000 people, for three days.

    python benchmarks/islands.py [SEED] > storm.toml

Seed 0 is the bundled `island`. Each seed has its own coast, network and storm. The shares of masts that lose power,
lose backhaul and are damaged are typical of the FCC's reports on hurricanes.
"""

import sys
import tomllib
from datetime import datetime, timedelta
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.cluster.vq import kmeans2
from scipy.spatial.distance import cdist

from scenarios.geo import Floats
from scenarios.survey.coverage import Coverage
from scenarios.survey.estimates import DISC, masts_in_reach
from scenarios.survey.sectors import DEFAULTS

MASTS, TOWNS, DISTRICTS, PEOPLE, DEPOTS = 42, 24, 60, 150_000, 3
LAND_KM2, TOWN_SHARE, INDOORS_DB = 4600, 0.62, -10
CENTRE, START = (54.2, -17.5), datetime(2025, 10, 14)

_STEMS = "alder ash birch black bram brook cold corn elder fern gull hazel heron holly kings lark marl mill oak otter"
_ENDINGS = "bay bourne by combe cove field ford haven mouth stead wick worth"

_HEAD = """\
# A made-up island for the days after a storm: {masts} masts, {places} places and {people:,} people.
# Written by `python benchmarks/islands.py {seed}`.
format = 1
name = "{name}"
notes = [
  "The island, its network and its storm are made up. Loads, batteries, aircraft and prices are typical figures.",
  "Signals are estimates for service indoors. Each person needs 0.001 Mbps, for calls and messages.",
  "Nobody refuels a generator or repairs a mast before its outage ends.",
]

[time]
start = "{start:%Y-%m-%dT%H:%M}"
timezone = "Atlantic/Reykjavik"
slots = {slots}
slot_minutes = 10

[location]
latitude = {centre[0]}
longitude = {centre[1]}

[prices]
currency = "EUR"
throughput = 0
unserved = 1
restart = 300
sortie = 2
wear = 8.5
buy = 0.25
sell = 0

[radio]
uav_bandwidth_mhz = 5
uav_spectral_efficiency = 3.9
mbps_per_person = 0.001

[fleet]
size = 8
boundary = "refill"
max_airborne = {{ daily = [2, 4, 4, 4] }}

[uav]
mass_kg = 12
propulsion_efficiency = 0.45
battery_wh = 1000
reserve_wh = 150
charge_w = 1800
charge_efficiency = 0.9
cell_power_w = 100
cell_radius_m = 3000
altitude_m = 120
cruise_m_s = 15
takeoff_s = 50
min_cover_minutes = 20
max_wind_m_s = 12
bases = [{bases}]

[solar]
kw_per_kwp = 0

[wind]
speed_m_s = [  # four hours to a line
{wind}
]"""


class Places(NamedTuple):
    """The towns, largest first, and then the rural districts."""

    names: list[str]
    xy_m: Floats
    people: np.ndarray
    radius_m: Floats


def island(seed: int, hours: int = 72) -> dict[str, Any]:
    """What the scenario file holds, for `hovercell.load_scenario`. More hours are more of the same storm."""
    return tomllib.loads(island_toml(seed, hours))


def island_toml(seed: int, hours: int = 72) -> str:
    """The scenario file."""
    random = np.random.default_rng(seed)
    places, masts_m, height_m = layout(random)
    nearest = cdist(masts_m, places.xy_m).argmin(axis=1).tolist()
    ids = [f"{places.names[place]}-{nearest[: i + 1].count(place)}" for i, place in enumerate(nearest)]
    tables = [_table("sites", site) for site in _mast_tables(ids, masts_m, random)]
    depots = _depot_tables(places)
    tables += [_table("sites", depot) for depot in depots]
    sectors = pd.DataFrame({**DEFAULTS, "site": range(MASTS), "height_m": height_m, "azimuth_deg": np.nan})
    sectors["eirp_dbm"] += INDOORS_DB
    coverage = Coverage(CENTRE, masts_m, sectors, "rural")
    for name, xy_m, people, radius_m in zip(*places, strict=True):
        reach = masts_in_reach(coverage.receive(xy_m, radius_m * DISC))
        area = {"id": name, **_position(xy_m), "radius_m": int(radius_m), "people": int(people)}
        tables.append(_table("areas", area | {"reach": {ids[mast]: round(each, 2) for mast, each in reach.items()}}))
    wind = [f" {speed:2.0f}," * 6 for speed in _wind_m_s(hours, random)]
    head = _HEAD.format(
        seed=seed,
        name=f"island-{seed}" if seed else "island",
        masts=MASTS,
        places=len(places.names),
        people=PEOPLE,
        start=START,
        slots=6 * hours,
        centre=CENTRE,
        bases=", ".join(f'"{depot["id"]}"' for depot in depots),
        wind="\n".join(" " + "".join(wind[hour : hour + 4]) for hour in range(0, hours, 4)),
    )
    return "\n\n".join([head, *tables]) + "\n"


def layout(random: np.random.Generator) -> tuple[Places, Floats, Floats]:
    """The places, and the masts' positions and heights."""
    land_m = _land(random)
    places = _places(land_m, random)
    return places, *_masts(places, land_m, random)


def _land(random: np.random.Generator) -> Floats:
    """Points spread evenly over an oval with bays and headlands."""
    points = random.uniform(-1.6, 1.6, (12_000, 2))
    angle, waves = np.arctan2(*points.T)[:, None], np.arange(2, 7)
    coast = 1 + (random.uniform(0.2, 0.5, 5) / waves * np.cos(waves * angle + random.uniform(0, 7, 5))).sum(axis=1)
    land = points[np.hypot(*points.T) < coast]
    stretch = random.uniform(1.3, 1.7) ** np.array([1, -1])
    return land * stretch * 1000 * np.sqrt(LAND_KM2 * len(points) / len(land)) / 3.2


def _spread(land_m: Floats, count: int, random: np.random.Generator) -> Floats:
    return kmeans2(land_m, land_m[random.choice(len(land_m), count, replace=False)], iter=30, minit="matrix")[0]


def _places(land_m: Floats, random: np.random.Generator) -> Places:
    """Towns' sizes follow Zipf's law, and the three largest each have two others close by."""
    towns_m = land_m[random.choice(len(land_m), TOWNS, replace=False)]
    towns_m[:DEPOTS] = _spread(land_m, DEPOTS, random) + random.normal(0, 4000, (DEPOTS, 2))
    for town in range(DEPOTS, 3 * DEPOTS):
        about = np.flatnonzero(np.abs(np.hypot(*(land_m - towns_m[town % DEPOTS]).T) - 5500) < 1500)
        towns_m[town] = land_m[random.choice(about)]
    in_towns = np.arange(1, TOWNS + 1) ** -1.2
    rural = random.lognormal(0, 0.4, DISTRICTS)
    shares = np.r_[TOWN_SHARE * in_towns / in_towns.sum(), (1 - TOWN_SHARE) * rural / rural.sum()]
    people = (PEOPLE * shares).round(-1).astype(int)
    people[0] += PEOPLE - people.sum()
    radius_m = np.r_[np.maximum(18 * np.sqrt(people[:TOWNS]), 600).round(-2), np.full(DISTRICTS, 4500)]
    names = [stem + ending for stem, ending in product(_STEMS.split(), _ENDINGS.split())]
    names = random.choice(names, len(people), replace=False).tolist()
    return Places(names, np.r_[towns_m, _spread(land_m, DISTRICTS, random)].round(-1), people, radius_m)


def _masts(places: Places, land_m: Floats, random: np.random.Generator) -> tuple[Floats, Floats]:
    """Positions and heights: low masts in the larger towns, and tall ones across the country."""
    town = np.repeat(np.arange(10), [5, 3, 2, 1, 1, 1, 1, 1, 1, 1])
    in_towns_m = places.xy_m[town] + random.uniform(-0.6, 0.6, (len(town), 2)) * places.radius_m[town, None]
    country_m = _spread(land_m[cdist(land_m, in_towns_m).min(axis=1) > 6000], MASTS - len(town), random)
    height_m = np.r_[random.uniform(25, 45, len(town)), random.uniform(60, 110, len(country_m))]
    return np.r_[in_towns_m, country_m + random.normal(0, 1200, country_m.shape)].round(-1), height_m


def _mast_tables(ids: list[str], masts_m: Floats, random: np.random.Generator) -> list[dict[str, Any]]:
    """The first mast is the exchange, with a week's fuel. Those that hang on others do so towards it."""
    apart_m = cdist(masts_m, masts_m)
    others = np.arange(1, MASTS)
    hanging = random.choice(np.argsort(apart_m[0])[8:], 14, replace=False)
    with_generator, damaged = (random.choice(others, count, replace=False) for count in (7, 4))
    cut, spared = random.choice(others, 6, replace=False), random.choice(others, 3, replace=False)
    tables = []
    for mast, name in enumerate(ids):
        load_kw = round(random.uniform(1, 1.7), 1)
        site = {"id": name, **_position(masts_m[mast]), "pv_kwp": 0, "pads": 0, "load_kw": load_kw}
        site["battery"] = {"kwh": int(random.choice([5, 8, 8, 10, 14])), "kw": 3, "efficiency": 0.85}
        if mast == 0 or mast in with_generator:
            tank_hours = random.choice([24, 36, 48]) if mast else 168
            site["generator"] = {"kw": 5, "cost_per_kwh": 0.8, "tank_kwh": round(tank_hours * load_kw)}
        if mast in hanging:
            site["backhaul"] = ids[np.where(apart_m[0] < apart_m[0, mast], apart_m[mast], np.inf).argmin()]
        # The storm crosses from the west. Half the masts have their grid back in four days.
        struck_h = 3 + masts_m[mast, 0] / 40e3 + random.uniform(-1, 1)
        spans = {
            "outages": (mast not in spared, 18 + random.exponential(110)),
            "backhaul_outages": (mast in cut, random.uniform(30, 130)),
            "cell_outages": (mast in damaged, random.uniform(100, 260)),
        }
        for key, (happens, lasts_h) in spans.items():
            if happens:
                site[key] = [{"start": _time(max(struck_h, 0)), "end": _time(struck_h + lasts_h)}]
        tables.append(site)
    return tables


def _depot_tables(places: Places) -> list[dict[str, Any]]:
    """One on the edge of each of the largest towns, on a generator of its own."""
    supply = {"import_kw": 0, "export_kw": 0, "generator": {"kw": 15, "cost_per_kwh": 0.8}}
    return [
        {"id": f"{name}-depot", **_position(xy_m + 1000), "bandwidth_mhz": 0, "pv_kwp": 0, "pads": 4, **supply}
        for name, xy_m in zip(places.names[:DEPOTS], places.xy_m, strict=False)
    ]


def _wind_m_s(hours: int, random: np.random.Generator) -> Floats:
    """By the hour, at 10 m: the storm, and a lesser gale on the second or third day."""
    hour = np.arange(hours)
    storm = random.uniform(17, 23) * np.exp(-np.abs(hour - 3) / random.uniform(7, 11))
    gale = random.uniform(5, 8) * np.exp(-(((hour - random.uniform(36, 60)) / 3) ** 2))
    return (4 + storm + gale + random.normal(0, 0.7, hours)).clip(0).round()


def _time(hours: float) -> str:
    return f"{START + timedelta(minutes=30 * round(2 * hours)):%Y-%m-%dT%H:%M}"


def _position(xy_m: Floats) -> dict[str, int]:
    return {"x_m": int(xy_m[0]), "y_m": int(xy_m[1])}


def _table(name: str, keys: dict[str, Any]) -> str:
    return "\n".join([f"[[{name}]]", *(f"{key} = {_value(value)}" for key, value in keys.items())])


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {_value(each)}' for key, each in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    return f'"{value}"' if isinstance(value, str) else f"{value:g}"


if __name__ == "__main__":
    print(island_toml(int(sys.argv[1]) if sys.argv[1:] else 0), end="")
