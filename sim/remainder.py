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
        if site.generator and site.generator.first_fuel_kwh < math.inf:
            table["generator"]["start_kwh"] = min(max(state.site_fuel_kwh[index], 0.0), site.generator.first_fuel_kwh)

    if real := scenario.disturbances:
        names = {uav["id"] for uav in uavs}
        document["disturbances"] |= {key: not_over(getattr(spec.disturbances, key)) for key in SPAN_KEYS.values()}
        document["disturbances"]["failures"] = [
            {"uav": uav, "at": as_stated(horizon.time(slot)).isoformat()}
            for slot, uav in real.failures
            if slot >= first and uav in names
        ]
    return resolve(document, f"{scenario.name} from {horizon.clock(first)}", scenario.folder)


def _start(uav: UavState, scenario: Scenario) -> dict[str, Any]:
    """An entry of `fleet.start`. A level may have passed its limits by the tolerance."""
    level_wh = min(max(uav.battery_wh, 0.0), scenario.spec.uav.battery_wh)
    flight = {"origin": uav.origin, "slots_left": uav.slots_left} if uav.slots_left else {}
    return {"id": uav.id, "place": uav.place, "battery_wh": level_wh} | flight
