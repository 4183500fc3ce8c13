"""A small town, and planners that bring about each thing that a report must show."""

from dataclasses import replace

from hovercell import Sortie, plan_from_sorties
from planners.bbsr import Bbsr

ODD_NAME = "</script><b>$x_1$</b> & {{ 7 * 7 }}"
ODD_SITES = ["</script>", "$x_1$"]
ODD_AREAS = ["<!--<script>", r"$\frac{a$", "_東京 \"'&amp;"]
ODD_ERROR = "no <b>luck</b> with $x_1$"
HEADROOM = 1.02


def town(sites=("mast",), areas=("village", "farm"), **tables):
    link = {"site": sites[0], "bandwidth_mhz": 0.6, "spectral_efficiency": 1.2}
    return {
        "name": "town",
        "time": {"start": "2025-06-21T10:00", "timezone": "Europe/Rome", "slots": 24},
        "location": {"latitude": 41.85, "longitude": 12.62},
        "prices": {"currency": "EUR", "buy": 0.15, "sell": 0.05, "throughput": 0.01},
        "solar": {"kw_per_kwp": 0.3},
        "sites": [{"id": site, "x_m": 1200 * index, "y_m": 0} for index, site in enumerate(sites)],
        "areas": [{"id": area, "x_m": 500 * index, "y_m": 600, "links": [link]} for index, area in enumerate(areas)],
        **tables,
    }


def storm(sites=("mast", "depot"), areas=("village", "farm", "hut"), **tables):
    """Six hours from 10:00, in 72 slots. With no UAVs, 1,080 person-hours go without service.

    The mast's battery carries it until 12:00, and the grid is back at 15:00: 3 hours for 300 + 40 people. The last
    area, of 10 people, has no link, and flights to it take three slots. Wind grounds the fleet from 13:00 to 14:00.
    """
    link = {"site": sites[0], "bandwidth_mhz": 2, "spectral_efficiency": 2}
    mast = {"load_kw": 1, "pads": 0, "battery": {"kwh": 2, "efficiency": 1}}
    outages = [{"start": "10:00", "minutes": 300}]
    return {
        "name": "storm",
        "time": {"start": "2025-06-21T10:00", "timezone": "Europe/Rome", "slots": 72, "slot_minutes": 5},
        "location": {"latitude": 41.85, "longitude": 12.62},
        "prices": {"currency": "EUR", "buy": 0.2, "sell": 0, "throughput": 0, "unserved": 1, "sortie": 1},
        "solar": {"kw_per_kwp": 0},
        "fleet": {"size": 3, "boundary": "refill"},
        "uav": {"battery_wh": 2000, "charge_w": 4000, "cruise_m_s": 10, "altitude_m": 10, "max_wind_m_s": 10},
        "wind": {"speed_m_s": [0] * 36 + [20] * 12 + [0] * 24},
        "sites": [
            {"id": sites[0], "x_m": 0, "y_m": 0, "outages": outages, **mast},
            {"id": sites[1], "x_m": 1500, "y_m": 0},
        ],
        "areas": [
            {"id": areas[0], "x_m": 500, "y_m": 1500, "people": 300, "links": [link]},
            {"id": areas[1], "x_m": 2500, "y_m": -1500, "people": 40, "links": [link]},
            {"id": areas[2], "x_m": 9000, "y_m": 0, "people": 10},
        ],
        **tables,
    }


def region(**tables):
    """Four hours from 10:00, in which each cause of lost service has one place. With no UAVs:

    | Place | People | Without service | Person-hours |
    | city | 4,000 | its mast carries 3,000 of them | 4,000 |
    | port | 600 | no power from 12:00 | 1,200 |
    | glen | 300 | no backhaul from 11:00 to 12:00 | 300 |
    | cape | 100 | its mast is damaged from 13:00 | 100 |
    | isle | 20 | no mast reaches it | 80 |
    """
    troubles = {
        "city": {"bandwidth_mhz": 3},
        "port": {"load_kw": 1, "outages": [{"start": "12:00"}]},
        "glen": {"backhaul_outages": [{"start": "11:00", "end": "12:00"}]},
        "cape": {"cell_outages": [{"start": "13:00"}]},
    }
    places = {"city": 4000, "port": 600, "glen": 300, "cape": 100, "isle": 20}
    return {
        "name": "region",
        "notes": ["Loads are <b>guessed</b>."],
        "time": {"start": "2025-06-21T10:00", "timezone": "Europe/Rome", "slots": 24},
        "location": {"latitude": 41.85, "longitude": 12.62},
        "prices": {"currency": "EUR", "buy": 0, "sell": 0, "throughput": 0, "unserved": 1},
        "solar": {"kw_per_kwp": 0},
        "radio": {"overhead": 1, "mbps_per_person": 0.001, "uav_bandwidth_mhz": 0.3, "uav_spectral_efficiency": 1},
        "fleet": {"size": 1, "boundary": "refill"},
        "uav": {"battery_wh": 2000, "cruise_m_s": 15, "altitude_m": 10, "bases": ["depot"]},
        "sites": [
            *({"id": f"{n}-mast", "x_m": 1500 * i, "y_m": 0, **own} for i, (n, own) in enumerate(troubles.items())),
            {"id": "depot", "x_m": 3000, "y_m": 2000, "bandwidth_mhz": 0},
        ],
        "areas": [
            {"id": n, "x_m": 1500 * i, "y_m": 800, "people": people, "reach": {f"{n}-mast": 1} if n in troubles else {}}
            for i, (n, people) in enumerate(places.items())
        ],
        **tables,
    }


class OverThePort:
    """In `region`: serves half of the port from 12:00 to 13:00, which saves 300. It claims that none can save 400."""

    def plan(self, problem, limits):
        plan = plan_from_sorties(problem, [Sortie("u1", "depot", "port", 11, 6)])
        return replace(plan, bound=problem.score(plan).objective + 100)


class TwoSorties:
    """In `storm`: covers the first area from 12:00 to 12:30, and the last from 10:15 to 10:45. That saves 155."""

    def plan(self, problem, limits):
        (first, second, *_), depot = problem.uavs, problem.sites[1]
        sorties = [Sortie(first, depot, problem.areas[0], 23, 6), Sortie(second, depot, problem.areas[2], 0, 6)]
        return plan_from_sorties(problem, sorties)


class Bounded:
    """BBSR's plan, with a bound a known share above what it earns."""

    def plan(self, problem, limits):
        plan = Bbsr().plan(problem, limits)
        return replace(plan, bound=HEADROOM * problem.score(plan).objective)


class Reckless:
    """Covers until long after the battery is flat."""

    def plan(self, problem, limits):
        return plan_from_sorties(problem, [Sortie(problem.uavs[0], problem.sites[0], problem.areas[0], 0, 15)])


class Fussy:
    """BBSR, except that it fails with a fleet of over five."""

    def plan(self, problem, limits):
        if len(problem.uavs) > 5:
            raise RuntimeError(ODD_ERROR)
        return Bbsr().plan(problem, limits)
