"""Random scenarios, for property-based tests."""

import warnings
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from hypothesis import strategies as st

from hovercell import Problem
from scenarios.load import load

CAUSES = ("power", "backhaul", "damage", "road")


def _decimals(low, high):
    """Thousandths, which are quick to draw and easy to read in a failure."""
    return st.integers(round(low * 1000), round(high * 1000)).map(lambda n: n / 1000)


def _series(low, high, slots):
    value = _decimals(low, high)
    daily = st.lists(value, min_size=1, max_size=6).map(lambda parts: {"daily": parts})
    return st.one_of(st.lists(value, min_size=slots, max_size=slots), daily, value)


@st.composite
def scenario_tables(
    draw, most_slots=30, most_sites=3, most_areas=5, most_uavs=9, operations=False, restoration=False, crews=False
):
    """What a scenario file holds, as a dict for `load_scenario`.

    Among them are few pads, slow chargers, odd and empty fleets, unreachable areas, negative prices, selling above
    the buy price, weights, other slot lengths and both boundaries. The first choice of each list is the one that
    lets UAVs fly, since Hypothesis favours it.

    With `operations` they also have flights of several slots, wind and pilots; sites with loads, limits, batteries,
    generators and outages; prices for service and flying; the refill boundary; and UAVs that start aloft or low.

    With `restoration` they have those, and also reach, demand and a cell's radius; backhaul, tanks and restarts; spans
    of every form, and a table of them; and bases, a shortest cover, take-offs and a limit on airspeed.

    With `crews` they have those, and also crews with shifts, equipment of each kind, and closed roads.
    """

    def pick(*choices):
        return draw(st.sampled_from(choices))

    def count(least, most):
        return most - draw(st.integers(0, most - least))

    slots = count(1, most_slots)
    sites = [
        {"id": f"s{n}", "x_m": 1500 * n, "y_m": draw(st.integers(-400, 400)), "pv_kwp": pick(3, 0, 10)}
        | pick({}, {"pads": 1}, {"pads": 2}, {}, {"pads": 0})
        for n in range(count(1, most_sites))
    ]
    areas = [
        {
            "id": f"a{n}",
            "x_m": draw(st.integers(-900, 1500 * len(sites) - 600)),
            "y_m": pick(500, -700, 0, 1100, 200, 9000),
            "weight": draw(st.just(1) | _series(0, 3, slots)),
            "links": [
                {"site": site["id"], "bandwidth_mhz": pick(0.9, 0.3, 1.5, 0), "spectral_efficiency": pick(1, 2.6, 0.5)}
                for site in sites
                if pick(True, False)
            ],
        }
        for n in range(count(1, most_areas))
    ]
    for site in sites:
        site["bandwidth_mhz"] = 2 * len(areas)
    tables = {
        "time": {
            "start": f"2025-03-30T{pick(10, 0, 22):02}:00",
            "timezone": "Europe/Rome",
            "slots": slots,
            "slot_minutes": pick(10, 5, 15, 7.5, 30),
        },
        "location": {"latitude": 41.85, "longitude": 12.62},
        "fleet": {"size": count(0, most_uavs), "boundary": pick("closed", "open")},
        "uav": {
            "battery_wh": pick(650, 1000, 450, 1000, 250),
            "reserve_wh": pick(100, 0),
            "charge_w": pick(6000, 1500, 600),
            "altitude_m": pick(200, 0, 1500),
            "propulsion_efficiency": pick(1, 1, 0.7),
        },
        "prices": {
            "buy": draw(_series(-0.1, 0.4, slots)),
            "sell": draw(_series(-0.05, 0.2, slots)),
            "throughput": draw(st.sampled_from([0.004, 0.02, 0.001]) | _series(0, 0.01, slots)),
        },
        "solar": {"kw_per_kwp": draw(_series(0, 0.8, slots))},
        "sites": sites,
        "areas": areas,
    }
    if operations or restoration or crews:
        with warnings.catch_warnings(action="ignore"):
            _add_operations(draw, tables)
            if restoration or crews:
                _add_restoration(draw, tables)
            if crews:
                _add_crews(draw, tables)
            _add_start(draw, tables)
    return tables


def _add_operations(draw, tables):
    """Give a scenario's tables any of the keys for real flights, sites, service and starts."""

    def pick(*choices):
        return draw(st.sampled_from(choices))

    def some(**choices):
        return {key: value for key, each in choices.items() if (value := draw(each)) is not None}

    def one(*choices):
        return st.sampled_from(choices)

    slots, minutes = tables["time"]["slots"], tables["time"]["slot_minutes"]
    start = datetime.fromisoformat(tables["time"]["start"]).replace(tzinfo=ZoneInfo("Europe/Rome")).astimezone(UTC)
    period = st.builds(
        lambda slot, length: {"start": (start + timedelta(minutes=slot * minutes)).isoformat(), "minutes": length},
        st.integers(0, slots - 1),
        one(45, 12, 600),
    )
    tables["fleet"] |= {"boundary": pick("refill", "open", "closed")} | some(
        max_airborne=one(None, 1, 2) | st.lists(one(2, 1, 3, 0), min_size=slots, max_size=slots)
    )
    tables["uav"] |= {"battery_wh": pick(1000, 1500, 650), "altitude_m": pick(120, 200, 0)} | some(
        cruise_m_s=one(1.5, 12, None, 3),
        climb_m_s=one(None, 4),
        range_m=one(2500, None),
        charge_efficiency=one(0.9, None),
        max_wind_m_s=one(None, 12),
    )
    if "max_wind_m_s" in tables["uav"]:
        tables["wind"] = {"speed_m_s": draw(st.lists(one(3, 6, 5, 14), min_size=slots, max_size=slots))}
    tables["radio"] = some(min_mbps=one(0.5, None, 13))
    tables["prices"] |= some(
        unserved=one(0.01, 0.1, None) | _series(0, 0.02, slots),
        sortie=one(None, 0.02),
        wear=one(None, 0.05),
        refill=one(None, 0.5, 0),
    )
    batteries = (
        {"kwh": 1.5, "kw": 2, "efficiency": 0.81},
        None,
        {"kwh": 0.6, "start_kwh": 0.2},
        {"kwh": 3, "efficiency": 1, "start_kwh": 0},
    )
    for site in tables["sites"]:
        site |= some(
            load_kw=one(1.3, None, 0.4) | _series(0, 2, slots),
            import_kw=one(3, None, 0, 1) | _series(0, 4, slots),
            export_kw=one(None, 0, 0.5),
            outages=st.lists(period, max_size=2),
            cell_outages=st.lists(period, max_size=1),
            tethered=one(None, None, True),
            battery=one(*batteries).map(lambda battery: battery and dict(battery)),
            generator=one(0, 0, 2, 0.5).map(lambda kw: {"kw": kw, "cost_per_kwh": 0.3} if kw else None),
        )
    for area in tables["areas"]:
        area |= some(people=one(100, None, 20, 0), uav_spectral_efficiency=one(None, None, 5, 0.1))


def spans(tables):
    """One span that touches a scenario's horizon: it may have begun before, and has `minutes`, an `end` or neither."""
    slots, minutes = tables["time"]["slots"], tables["time"]["slot_minutes"]
    start = datetime.fromisoformat(tables["time"]["start"]).replace(tzinfo=ZoneInfo("Europe/Rome")).astimezone(UTC)

    def span(slot, earlier, length, form):
        begin, end = (start + timedelta(minutes=slot * minutes + more) for more in (-earlier, length))
        ends = {"minutes": {"minutes": earlier + length}, "end": {"end": end.isoformat()}, "open": {}}
        return {"start": begin.isoformat()} | ends[form]

    choices = ((0, 3, 2000), (45, 12, 600), ("end", "minutes", "open"))
    return st.builds(span, st.integers(0, slots - 1), *map(st.sampled_from, choices))


def _add_restoration(draw, tables):
    """Give a scenario's tables any of the keys for restoring a region."""

    def one(*choices):
        return st.sampled_from(choices)

    def some(**choices):
        return {key: value for key, each in choices.items() if (value := draw(each)) is not None}

    ids, slots, span = [site["id"] for site in tables["sites"]], tables["time"]["slots"], spans(tables)
    demands = st.lists(one(0.05, 0.2, 0), min_size=slots, max_size=slots)
    tables["radio"] |= some(mbps_per_person=one(0.1, None, 0.03) | demands)
    tables["prices"] |= some(restart=one(0.3, None, 5))
    tables["uav"] |= some(
        bases=st.lists(one(*ids), min_size=1, unique=True) | st.none(),
        min_cover_minutes=one(None, 15, 20, 1),
        cell_radius_m=one(900, None, 200, 3000),
        backhaul_m=one(None, 1500, 800),
    )
    if "cruise_m_s" in tables["uav"]:
        tables["uav"] |= some(takeoff_s=one(50, None, 400), max_airspeed_m_s=one(None, 23, 40))
    for n, site in enumerate(tables["sites"]):
        site |= some(
            backhaul=one(None, *ids[:n]),
            backhaul_outages=st.lists(span, max_size=1),
            outages=st.lists(span, max_size=2),
            starts_dark=one(None, None, True),
        )
        if "generator" in site:
            site["generator"] |= draw(one({"tank_kwh": 0.5}, {"tank_kwh": 3, "start_kwh": 1}, {}, {"tank_kwh": 0}))
    for area in tables["areas"]:
        reach = st.dictionaries(one(*ids), one(1, 2.5, 0.3))
        area |= some(reach=reach | st.none(), radius_m=one(None, 600))
    alarm = st.builds(lambda times, site, cause: times | {"site": site, "cause": cause}, span, one(*ids), one(*CAUSES))
    tables |= some(outages=st.none() | st.lists(alarm, max_size=3), notes=one(None, ["Loads are guessed."]))


def _add_crews(draw, tables):
    """Give a scenario's tables crews and equipment, and a price on service that makes them worth sending."""

    def pick(*choices):
        return draw(st.sampled_from(choices))

    ids, slots = [site["id"] for site in tables["sites"]], tables["time"]["slots"]
    shifts = st.integers(0, slots).map(lambda end: [int(slot != end) for slot in range(slots)])
    tables["prices"]["unserved"] = pick(1, 0.05)
    tables["roads"] = {"speed_km_h": pick(40, 8)} | pick({}, {"times": {ids[0]: {"a0": 25}}})
    tables["crews"] = [
        {"id": f"c{n}", "depot": pick(*ids), "on_duty": draw(shifts), "carries": pick(1, 2, 0)}
        | {"refuel_minutes": pick(10, 0, 30), "cost_per_hour": pick(1, 0, 30)}
        for n in range(pick(2, 1, 3))
    ]
    cell = {"radius_m": 900, "bandwidth_mhz": 5, "spectral_efficiency": 2}
    kinds = {
        "generator": {"kw": pick(3, 0.5), "cost_per_kwh": 0.5} | pick({"tank_kwh": 0.6}, {}),
        "satellite": True,
        "cell": cell | ({"max_wind_m_s": 9, "altitude_m": 60} if "wind" in tables else {}),
    }
    tables["equipment"] = [
        {"id": kind, kind: value, "stock": {pick(*ids): pick(1, 2, 0)}}
        | {"setup_minutes": pick(10, 0, 25), "cost_per_hour": pick(0, 2)}
        for kind, value in kinds.items()
    ]
    for place in tables["sites"] + tables["areas"]:
        place["road_outages"] = [draw(spans(tables))] if pick(False, False, False, True) else []


def _add_start(draw, tables):
    if tables["fleet"]["boundary"] != "closed" and draw(st.sampled_from((True, False))):
        problem = Problem(load(tables))
        tables["fleet"]["start"] = [_start(draw, problem, f"d{n}") for n in range(len(problem.uavs))]


def _start(draw, problem, uav):
    """Anywhere from which it can get home: at a site, over an area, or part-way through a flight."""
    site, area = draw(st.sampled_from(problem.bases)), draw(st.sampled_from(problem.areas))
    share, where = draw(st.sampled_from([1, 0.5, 0])), draw(st.sampled_from(["area", "out", "site", "back"]))
    parked = {"id": uav, "place": site, "battery_wh": share * problem.battery_wh}
    if where == "site" or not (homes := problem.sites_in_range(area)):
        return parked
    start, needed_wh, slots = {"id": uav, "place": area}, problem.reserve_wh, 0
    if where != "area":
        site = draw(st.sampled_from(homes))
        ends = (site, area) if where == "out" else (area, site)
        slots = draw(st.integers(1, max(1, problem.flight_slots(*ends) - 1)))
        start |= {"origin": ends[0], "place": ends[1], "slots_left": slots}
        needed_wh += problem.energy_wh("MOV", *ends) * slots / problem.flight_slots(*ends)
    if where != "back":
        home = min(sorted(homes, key=problem.sites.index), key=lambda home: problem.energy_wh("MOV", area, home))
        needed_wh += problem.energy_wh("MOV", area, home)
        slots += problem.flight_slots(area, home)
    if needed_wh > problem.battery_wh or slots > problem.slots:
        return parked
    return start | {"battery_wh": min(problem.battery_wh, needed_wh + share * (problem.battery_wh - needed_wh))}
