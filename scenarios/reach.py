"""Checks on where the fleet can fly: areas out of reach, flights too fast to be real, and ways home."""

from collections.abc import Iterator, Sequence

from energy.battery import TOLERANCE_WH, cover_slots
from energy.flight import flight_duration_s
from scenarios.errors import show, warn
from scenarios.graph import Action, Arcs, shared_arcs
from scenarios.scenario import Scenario

FASTEST_M_S = 25.0
"""About the top speed of a multirotor with a payload."""
_USUAL_CRUISE_M_S = 15.0
_STATE_A_SPEED = f"Set uav.cruise_m_s, such as {_USUAL_CRUISE_M_S:g}, for flights at a real speed."


def warn_of_flights(scenario: Scenario) -> None:
    """Name the areas to which no UAV can fly, cover for a slot and return, and any flight that is too fast."""
    uav, arcs = scenario.spec.uav, shared_arcs(scenario)
    too_far: list[str] = []
    slot_too_long: list[str] = []
    too_costly: list[str] = []
    for area, sites in arcs.sites_in_range.items():
        trips_wh = [arcs.energy_wh[Action.MOV, site, area] + arcs.energy_wh[Action.MOV, area, site] for site in sites]
        if not sites:
            too_far.append(area)
        elif not _covers_a_slot(scenario, arcs, area, min(trips_wh)):
            (slot_too_long if _reachable_at_speed(scenario, arcs, area) else too_costly).append(area)
    margin = f" with a planning_margin of {uav.planning_margin:g}" if uav.planning_margin else ""
    cover = f"for uav.min_cover_minutes ({uav.min_cover_minutes:g})" if scenario.min_cover_slots > 1 else "a slot"
    too_small = f"uav.battery_wh ({uav.battery_wh:g}) is too small to fly there, cover {cover} and return{margin}"
    minutes = f"{scenario.horizon.slot_s / 60:g} minutes"
    shorter = "Lower time.slot_minutes, or raise uav.battery_wh."
    if scenario.min_cover_slots <= 1 and _slot_outlasts_battery(scenario, arcs):
        too_small += f". It cannot even hover for one slot of {minutes}. {shorter[:-1]}"
        too_small += "" if uav.cruise_m_s else f". {_STATE_A_SPEED[:-1]}"
    for areas, cause in (
        (too_far, f"no {'base' if uav.bases else 'site'} is within uav.range_m ({uav.range_m:g})."),
        (slot_too_long, f"{too_small}, since every flight lasts a whole slot of {minutes}. {_STATE_A_SPEED}"),
        (too_costly, f"{too_small}."),
    ):
        if areas:
            warn(f"{scenario.name}: no UAV can reach {_listed(areas)}: {cause}")
    if uav.cruise_m_s is None and arcs.flight_slots:
        site, area = max(arcs.flight_slots, key=lambda ends: arcs.data[Action.MOV, ends[0], ends[1]]["distance_m"])
        distance_m = arcs.data[Action.MOV, site, area]["distance_m"]
        if (speed_m_s := distance_m / scenario.horizon.slot_s) > FASTEST_M_S:
            warn(
                f"{scenario.name}: every flight takes one slot of {minutes}, so the {distance_m:.0f} m from {site} to "
                f"{area} are flown at {speed_m_s:.0f} m/s ({3.6 * speed_m_s:.0f} km/h), and for less energy than a "
                f"short hop. {_STATE_A_SPEED}"
            )
    elif uav.cruise_m_s and uav.cruise_m_s > FASTEST_M_S:
        warn(
            f"{scenario.name}: uav.cruise_m_s is {show(uav.cruise_m_s)}, or {3.6 * uav.cruise_m_s:.0f} km/h, at which "
            "a multirotor needs far more than the hover power assumed. If it is in km/h, divide by 3.6."
        )


def _covers_a_slot(scenario: Scenario, arcs: Arcs, area: str, flights_wh: float) -> bool:
    uav, cover_wh = scenario.spec.uav, arcs.energy_wh[Action.COV, area, area]
    return cover_slots(uav.battery_wh - uav.reserve_wh, flights_wh, cover_wh) >= max(1, scenario.min_cover_slots)


def _slot_outlasts_battery(scenario: Scenario, arcs: Arcs) -> bool:
    return not _covers_a_slot(scenario, arcs, scenario.areas[0], 0.0)


def _reachable_at_speed(scenario: Scenario, arcs: Arcs, area: str) -> bool:
    """Whether only the rule that a flight fills its slot puts an area out of reach."""
    uav = scenario.spec.uav
    distance_m = min(arcs.data[Action.MOV, site, area]["distance_m"] for site in arcs.sites_in_range[area])
    slots = flight_duration_s(distance_m, uav.altitude_m, _USUAL_CRUISE_M_S, uav.climb_m_s) / scenario.horizon.slot_s
    flights_wh = 2 * slots * arcs.data[Action.COV, area, area]["flight_wh"] * arcs.flight_factor
    return uav.cruise_m_s is None and _covers_a_slot(scenario, arcs, area, flights_wh)


def _listed(areas: Sequence[str]) -> str:
    return ", ".join(areas) if len(areas) <= 20 else f"{', '.join(areas[:5])} and {len(areas) - 5} more"


def flight_problems(scenario: Scenario) -> Iterator[str]:
    """A line if the wind leaves no speed, and else those of `start_problems`."""
    if scenario.speed_m_s is not None and scenario.speed_m_s < 1e-6:
        yield (
            f"uav.max_airspeed_m_s is {show(scenario.spec.uav.max_airspeed_m_s)}, but the fleet may fly in a wind of "
            f"{scenario.headwind_m_s:.1f} m/s at altitude, which leaves it no speed. Raise it, or set uav.max_wind_m_s "
            "under it."
        )
    else:
        yield from start_problems(scenario)


def start_problems(scenario: Scenario) -> Iterator[str]:
    """A line for each UAV that starts aloft on no flight of the graph, or with no way home."""
    aircraft, slots = scenario.spec.uav, scenario.horizon.slots
    aloft = [uav for uav in scenario.spec.fleet.start or () if uav.origin or uav.place in scenario.areas]
    if not aloft:
        return
    arcs = shared_arcs(scenario)
    for uav in aloft:
        key, place = f"fleet.start.{uav.id}", uav.place
        if uav.origin and (uav.origin, place) not in arcs.flight_slots:
            yield (
                f"{key} is on its way from {uav.origin} to {place}, but a flight joins a site and an area that are "
                "within uav.range_m. Correct origin or place."
            )
        elif uav.origin and uav.slots_left > (whole := arcs.flight_slots[uav.origin, place]):
            yield (
                f"{key}.slots_left is {uav.slots_left}, but the whole flight from {uav.origin} to {place} takes "
                f"{whole}. Lower it."
            )
        elif arcs.sites_in_range.get(place) == []:
            yield (
                f"{key} cannot get home: no site is within uav.range_m ({aircraft.range_m:g}) of {place}. "
                "Raise that, or start it elsewhere."
            )
        else:
            legs = arcs.way_home(place, uav.origin, uav.slots_left)
            needed_wh = sum(arcs.slot_wh[Action.MOV, *leg] for leg in legs) + aircraft.reserve_wh
            held_wh = aircraft.battery_wh if uav.battery_wh is None else uav.battery_wh
            if needed_wh > held_wh + TOLERANCE_WH:
                yield (
                    f"{key} cannot get home: it needs {needed_wh:.3f} Wh to land at {legs[-1][1]} with its reserve of "
                    f"{aircraft.reserve_wh:g} Wh, and holds {show(held_wh)} Wh. Raise its battery_wh, or lower "
                    "uav.reserve_wh."
                )
            if len(legs) > slots:
                yield (
                    f"{key} cannot get home: it needs {len(legs)} slots to land at {legs[-1][1]}, and the horizon has "
                    f"{slots}. Raise time.slots."
                )
