"""Made-up towns, for training a policy on some and scoring it on others. docs/gym.md lists what is drawn."""

import math
from collections import Counter
from random import Random
from typing import Any

import numpy as np

from scenarios.arguments import type_checked
from scenarios.errors import InputError, show
from scenarios.load import load
from scenarios.scenario import Scenario
from scenarios.schema.spec import MOST_AREAS, MOST_SITES, MOST_SLOTS, MOST_UAVS

Table = dict[str, Any]

_SLOT_MINUTES = 5
_SITE_SPACING_M = 3000
_AREA_SPACING_M = 500
_CELL_MHZ = 20
_HOURS = [hour + 0.5 for hour in range(24)]
_AIRCRAFT = {
    "propulsion_efficiency": 0.33,
    "battery_wh": 1000,
    "reserve_wh": 150,
    "charge_w": 1800,
    "charge_efficiency": 0.9,
    "cell_power_w": 100,
    "altitude_m": 120,
    "cruise_m_s": 15,
    "max_wind_m_s": 12,
}
"""That of the bundled valley."""


class _Draws:
    """Uses `Random.random` alone, whose sequence Python promises to keep, and no function of the platform's libm."""

    def __init__(self, seed: str) -> None:
        self._random = Random(seed).random

    def number(self, low: float, high: float, digits: int = 2) -> float:
        return round(low + (high - low) * self._random(), digits)

    def whole(self, low: int, high: int) -> int:
        return low + int((high - low + 1) * self._random())

    def bernoulli(self, probability: float) -> bool:
        return self._random() < probability


@type_checked
def random_town(
    seed: int, *, storm: bool = False, sites: int = 5, areas: int = 10, uavs: int = 8, slots: int = 288
) -> Scenario:
    """A plausible town with real aircraft and masts, the same for a seed on every machine. Slots last 5 minutes.

    Without a `storm`, UAVs earn by carrying traffic at busy hours. With one, the same town has lost grid and backhaul
    at some masts, and pays for each person-hour without service.
    """
    sizes = {"sites": (sites, 1, MOST_SITES), "areas": (areas, 1, MOST_AREAS)}
    sizes |= {"uavs": (uavs, 0, MOST_UAVS), "slots": (slots, 1, MOST_SLOTS)}
    for name, (size, least, most) in sizes.items():
        if not least <= size <= most:
            raise InputError(f"random_town: {name} is {show(size)}. Give a whole number from {least} to {most:,}.")
    draws = _Draws(f"town {int(seed)}")
    town = _calm_day(draws, int(uavs), int(slots))
    town["sites"] = _sites(draws, int(sites), int(uavs))
    masts = [site for site in town["sites"] if "load_kw" in site]
    town["areas"] = _areas(draws, int(areas), masts)
    if storm:
        _add_storm(draws, town, masts)
    return load({"name": f"{'storm' if storm else 'town'}-{int(seed)}", **town})


def _bump(hour: float, peak_hour: float, half_width_hours: float) -> float:
    """A parabola on the 24-hour clock: 1 at its peak, and 0 beyond its half width."""
    away = ((hour - peak_hour + 12) % 24 - 12) / half_width_hours
    return max(0.0, 1 - away * away)


def _calm_day(draws: _Draws, uavs: int, slots: int) -> Table:
    """Everything but the places. At the equinox the sun is up from 6 to 18."""
    sun, tariff = draws.number(0.3, 0.75), draws.number(0.12, 0.22)
    buy = [round(tariff * (1 + 0.4 * _bump(hour, 8, 3) + 0.7 * _bump(hour, 19, 4)), 3) for hour in _HOURS]
    pilots = draws.whole((uavs + 1) // 2, (3 * uavs + 3) // 4)
    return {
        "time": {
            "start": f"2025-03-20T{draws.whole(6, 14):02}:00",
            "timezone": "UTC",
            "slots": slots,
            "slot_minutes": _SLOT_MINUTES,
        },
        "location": {"latitude": 45, "longitude": 0},
        "fleet": {"size": uavs, "boundary": "refill", "max_airborne": {"daily": [(pilots + 1) // 2, *[pilots] * 3]}},
        "uav": _AIRCRAFT,
        "radio": {"min_mbps": 1},
        "prices": {
            "currency": "USD",
            "buy": {"daily": buy},
            "sell": draws.number(0.03, 0.08),
            "throughput": draws.number(0.35, 0.6),
            "sortie": 2,
            "wear": 8.5,
        },
        "solar": {"kw_per_kwp": {"daily": [round(sun * _bump(hour, 12, 6), 3) for hour in _HOURS]}},
        "wind": {"speed_m_s": {"daily": [draws.number(1, 6, 1) for _ in range(8)]}},
    }


def _sites(draws: _Draws, count: int, uavs: int) -> list[Table]:
    """On a jittered grid, from the centre outwards. Every fifth is a depot, and a lone site is a mast with pads."""
    side = range(-math.isqrt(count), math.isqrt(count) + 1)
    grid = sorted((x * x + y * y, draws.number(0, 1, 6), x, y) for x in side for y in side)
    depot_pads = max(1, math.ceil(uavs / 2 / math.ceil(count / 5)))
    sites = []
    for number, (_, _, x, y) in enumerate(grid[:count]):
        x_m, y_m = (_SITE_SPACING_M * each + draws.whole(-800, 800) for each in (x, y))
        site: Table = {"id": f"s{number + 1}", "x_m": x_m, "y_m": y_m, "export_kw": 5}
        site["pv_kwp"] = draws.whole(2, 10) * draws.bernoulli(0.7)
        site["pads"] = depot_pads if number % 5 == 0 else 2 * draws.bernoulli(0.4)
        site["import_kw"] = 5 + 2 * site["pads"]
        if number % 5 or count == 1:
            site["load_kw"] = load_kw = draws.number(0.8, 3, 1)
            site["battery"] = {"kwh": round(load_kw * draws.number(4, 8), 1), "kw": 5, "efficiency": 0.85}
            if draws.bernoulli(0.25):
                site["generator"] = {"kw": 4, "cost_per_kwh": draws.number(0.26, 0.68)}
        sites.append(site)
    return sites


def _areas(draws: _Draws, count: int, masts: list[Table]) -> list[Table]:
    """Around the masts in turn, with a link to the two nearest if they are near enough, but for a few not-spots."""
    mast_xy_m = np.array([(mast["x_m"], mast["y_m"]) for mast in masts], dtype=np.int64)
    taken: set[tuple[int, int]] = set()
    spread = 3 + math.isqrt(count // len(masts)) // 2
    areas = []
    for number in range(count):
        x, y = (mast_xy_m[number % len(masts)] // _AREA_SPACING_M).tolist()
        while (spot := (x + draws.whole(-spread, spread), y + draws.whole(-spread, spread))) in taken:
            x, y = spot
        taken.add(spot)
        x_m, y_m = (_AREA_SPACING_M * each for each in spot)
        squares_m2 = ((mast_xy_m - (x_m, y_m)) ** 2).sum(axis=1)
        links = [
            {"site": masts[mast]["id"], "bandwidth_mhz": draws.number(1, 3, 1), "spectral_efficiency": efficiency}
            for mast in np.argsort(squares_m2, kind="stable")[:2].tolist()
            if (efficiency := round(3.6 - 1.1 * math.sqrt(squares_m2[mast]) / 1000, 2)) >= 0.3
        ]
        size, busiest_hour = draws.number(0.15, 1), draws.whole(9, 21)
        areas.append(
            {
                "id": f"a{number + 1}",
                "x_m": x_m,
                "y_m": y_m,
                "people": round(900 * size * size),
                "weight": {"daily": [round(0.3 + (0.5 + size) * _bump(hour, busiest_hour, 6), 2) for hour in _HOURS]},
                "links": [] if draws.bernoulli(0.1) else links,
            }
        )
    all_links = [link for area in areas for link in area["links"]]
    sharing = Counter(link["site"] for link in all_links)
    for link in all_links:
        link["bandwidth_mhz"] = min(link["bandwidth_mhz"], 1000 * _CELL_MHZ // sharing[link["site"]] / 1000)
    return areas


def _add_storm(draws: _Draws, town: Table, masts: list[Table]) -> None:
    """The storm is passing as the horizon begins, so some batteries have been running down for hours."""
    start, slots = town["time"]["start"], town["time"]["slots"]

    def outage() -> list[Table]:
        return [{"start": start, "minutes": _SLOT_MINUTES * math.ceil(slots * draws.number(0.5, 1))}]

    for number, mast in enumerate(masts):
        if number == 0 or draws.bernoulli(0.15):
            mast["cell_outages"] = outage()
        elif draws.bernoulli(0.75):
            mast["outages"] = outage()
            mast["battery"]["start_kwh"] = round(mast["battery"]["kwh"] * draws.number(0, 0.6), 1)
    for area in town["areas"]:
        area["weight"] = 1
    town["prices"] |= {"throughput": 0, "unserved": 1}
    sun = town["solar"]["kw_per_kwp"]
    sun["daily"] = [round(0.4 * kw, 3) for kw in sun["daily"]]
    # At the aircraft's altitude, its limit is 8.4 m/s on the ground.
    gale_end, squall = slots * draws.number(0, 0.12), slots * draws.number(0.3, 0.9)
    lull_m_s, squall_m_s = draws.number(3, 6, 1), draws.number(7, 11, 1)
    town["wind"]["speed_m_s"] = [
        13 if slot + 1 <= gale_end else squall_m_s if 0 <= slot - squall < slots / 25 else lull_m_s
        for slot in range(slots)
    ]
