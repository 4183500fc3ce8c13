"""The rest of a day as a scenario of its own."""

import math
from typing import Any

from scenarios.horizon import span_seconds
from scenarios.inline import as_stated
from scenarios.resolve.scenario import resolve
from scenarios.scenario import Scenario
from scenarios.schema.operations import SPAN_KEYS, Span
from scenarios.sources import sliced
from sim.state import State, UavState


def remainder(scenario: Scenario, state: State) -> Scenario:
    """The scenario whose slot 0 is the state's slot, and whose fleet is the UAVs that have not failed.

    Nobody knows when an unforeseen outage under way will end, so it becomes a known one with no end. Raises
    `InputError` if a UAV has no way home.
    """
    spec, horizon, first = scenario.spec, scenario.horizon, state.slot
    now = as_stated(horizon.time(first)).isoformat()

    def not_over(spans: tuple[Span, ...]) -> list[dict[str, Any]]:
        """Whole, and with dates, since a time of day would now mean another moment."""
        left = []
        for span in spans:
            start_s, end_s = span_seconds(horizon, span)
            times = {"start": start_s} | ({"end": end_s} if span.end is not None else {})
            if end_s > first * horizon.slot_s:
                dated = {key: as_stated(horizon.moment(seconds)).isoformat() for key, seconds in times.items()}
                left.append(span.model_dump(exclude_none=True) | dated)
        return left

    document = scenario.inline_document() | scenario.notes_table()
    document = sliced(spec, document, scenario.folder, first, not_over(scenario.alarms))
    document["time"] |= {"start": now, "slots": horizon.slots - first}
    # The highest buy price and the strongest wind, from which these follow, may lie in the past.
    document["prices"]["refill"] = scenario.refill_per_kwh
    if spec.uav.max_airspeed_m_s:
        document["uav"]["cruise_m_s"] = scenario.speed_m_s

    uavs = [_start(uav, scenario) for uav in state.uavs if uav.id not in state.failed]
    boundary = "open" if spec.fleet.boundary == "open" else "refill"
    document["fleet"] |= {"size": len(uavs), "start": uavs, "boundary": boundary}

    for index, (site, table) in enumerate(zip(spec.sites, document["sites"], strict=True)):
        for cause, key in SPAN_KEYS.items():
            table[key] = not_over(getattr(site, key)) + [{"start": now}] * (site.id in state.unforeseen[cause])
        table["starts_dark"] = site.id in state.dark
        if battery := table.get("battery"):
            battery["start_kwh"] = min(max(state.site_battery_kwh[index], 0.0), battery["kwh"])
        if site.generator and site.generator.kw and site.generator.first_fuel_kwh < math.inf:
            table["generator"].pop("start_kwh", None)
            if state.site_fuel_kwh[index] < math.inf:
                table["generator"]["start_kwh"] = min(max(state.site_fuel_kwh[index], 0.0), site.generator.full_kwh)
    for place, table in zip((*spec.sites, *spec.areas), document["sites"] + document["areas"], strict=True):
        table["road_outages"] = not_over(place.road_outages)
    if scenario.crews:
        _carry_crews_over(scenario, state, document)

    if real := scenario.disturbances:
        names = {uav["id"] for uav in uavs}
        document["disturbances"] |= {key: not_over(getattr(spec.disturbances, key)) for key in SPAN_KEYS.values()}
        document["disturbances"]["failures"] = [
            {"uav": uav, "at": as_stated(horizon.time(slot)).isoformat()}
            for slot, uav in real.failures
            if slot >= first and uav in names
        ]
    return resolve(document, f"{scenario.name} from {horizon.clock(first)}", scenario.folder)


def _carry_crews_over(scenario: Scenario, state: State, document: dict[str, Any]) -> None:
    """A crew that the state lacks is left out, with what it carries. Its depot can still hold stock."""
    starts = {crew.id: crew._asdict() | {"carrying": list(crew.carrying)} for crew in state.crews}
    document["crews"] = [
        table | {"start": {key: value for key, value in starts[table["id"]].items() if value and key != "id"}}
        for table in document.get("crews", ())
        if table["id"] in starts
    ]
    document["sources"] = [
        each for each in document["sources"] if each["key"][0] != "crews" or each["key"][1] in starts
    ]
    fuel_kwh = dict(zip(scenario.sites, state.site_fuel_kwh, strict=True))
    depots = {crew.depot: 0 for crew in scenario.spec.crews if crew.id not in starts}
    for table in document.get("equipment", ()):
        table["stock"] = depots | {site: count for name, site, count in state.stock if name == table["id"]}
        table["deployed"] = [{"place": place} for name, place in state.units if name == table["id"]]
        for unit in table["deployed"] if "generator" in table else ():
            if fuel_kwh[unit["place"]] < math.inf:
                unit["fuel_kwh"] = min(max(fuel_kwh[unit["place"]], 0.0), table["generator"].get("tank_kwh", math.inf))


def _start(uav: UavState, scenario: Scenario) -> dict[str, Any]:
    """An entry of `fleet.start`. A level may have passed its limits by the tolerance."""
    level_wh = min(max(uav.battery_wh, 0.0), scenario.spec.uav.battery_wh)
    flight = {"origin": uav.origin, "slots_left": uav.slots_left} if uav.slots_left else {}
    return {"id": uav.id, "place": uav.place, "battery_wh": level_wh} | flight
