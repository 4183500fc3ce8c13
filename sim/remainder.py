"""The rest of a day as a scenario of its own."""

from collections.abc import Iterable
from typing import Any

from scenarios.disturbances import Cut
from scenarios.inline import start_of
from scenarios.resolve.scenario import resolve
from scenarios.scenario import Scenario
from scenarios.sources import sliced
from sim.state import State, UavState


def remainder(scenario: Scenario, state: State) -> Scenario:
    """The scenario whose slot 0 is the state's slot, and whose fleet is the UAVs that have not failed.

    Nobody knows when an unforeseen outage under way will end, so it becomes a known one that lasts to the horizon's
    end. Raises `InputError` if a UAV has no way home.
    """
    horizon, first, end = scenario.horizon, state.slot, scenario.horizon.slots

    def periods(cuts: Iterable[Cut]) -> list[tuple[str, dict[str, Any]]]:
        left = ((site, max(begin, first), stop) for site, begin, stop in cuts if stop > first)
        return [
            (site, {"start": start_of(horizon, begin).isoformat(), "minutes": (stop - begin) * horizon.slot_s / 60})
            for site, begin, stop in left
        ]

    document = sliced(scenario.spec, scenario.inline_document(), scenario.folder, first)
    document["time"] |= {"start": start_of(horizon, first).isoformat(), "slots": end - first}
    # Its default is the highest buy price, which may lie in the past.
    document["prices"]["refill"] = scenario.refill_per_kwh

    uavs = [_start(uav, scenario) for uav in state.uavs if uav.id not in state.failed]
    boundary = "open" if scenario.spec.fleet.boundary == "open" else "refill"
    document["fleet"] |= {"size": len(uavs), "start": uavs, "boundary": boundary}

    sites = {site["id"]: site for site in document["sites"]}
    for site, level_kwh in zip(sites.values(), state.site_battery_kwh, strict=True):
        site |= {"outages": [], "cell_outages": []}
        if battery := site.get("battery"):
            battery["start_kwh"] = min(max(level_kwh, 0.0), battery["kwh"])
    outages = [*scenario.outages, *(Cut(site, first, end) for site in state.off_grid)]
    for key, cuts in (("outages", outages), ("cell_outages", scenario.cell_outages)):
        for name, period in periods(cuts):
            sites[name][key].append(period)

    if real := scenario.disturbances:
        names = {uav["id"] for uav in uavs}
        document["disturbances"] |= {
            "outages": [{"site": name, **period} for name, period in periods(real.cuts)],
            "failures": [
                {"uav": uav, "at": start_of(horizon, slot).isoformat()}
                for slot, uav in real.failures
                if slot >= first and uav in names
            ],
        }
    return resolve(document, f"{scenario.name} from {horizon.clock(first)}", scenario.folder)


def _start(uav: UavState, scenario: Scenario) -> dict[str, Any]:
    """An entry of `fleet.start`. A level may have passed its limits by the tolerance."""
    level_wh = min(max(uav.battery_wh, 0.0), scenario.spec.uav.battery_wh)
    flight = {"origin": uav.origin, "slots_left": uav.slots_left} if uav.slots_left else {}
    return {"id": uav.id, "place": uav.place, "battery_wh": level_wh} | flight
