"""What the page's script needs to replay the day on the map."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from hovercell.left_out import spells
from hovercell.plot import grids
from hovercell.plot.style import ACTION_WORDS
from hovercell.plot.town import depots, ends, flight_progress, paths_flown
from hovercell.relevance import has_operations
from hovercell.results import Result
from scenarios.horizon import Horizon

MOST_UAVS = 2_000
MOST_CELLS = 200_000
"""For each planner: slots, times UAVs or areas, whichever are more."""
MOST_SLOTS = 5_000
_WITHIN_SLOT = 0.62
"""A flight is drawn past the middle of its slot, so that UAVs flying in and out do not hide each other."""


def replay_data(results: Sequence[Result]) -> dict[str, Any]:
    """Places count sites and then areas. Arrays are [UAV or area][slot]."""
    scenario, horizon = results[0].scenario, results[0].scenario.horizon
    fleet = max(len(grids.names(result, "uavs")) for result in results)
    slots = min(horizon.slots, MOST_SLOTS, MOST_CELLS // max(min(fleet, MOST_UAVS), len(scenario.areas)))
    xy_m = np.vstack([scenario.site_xy_m, scenario.area_xy_m])
    return {
        "sites": scenario.sites,
        "areas": scenario.areas,
        "xy_m": xy_m.round(1).tolist(),
        "spacing_m": _spacing_m(scenario.area_xy_m if len(scenario.areas) > 1 else xy_m),
        "battery_wh": scenario.spec.uav.battery_wh,
        "actions": list(ACTION_WORDS.items()),
        "times": [clock(horizon, slot) for slot in range(slots)],
        "fleet": fleet,
        "within_slot": _WITHIN_SLOT,
        "people": scenario.people.tolist() if (scenario.people != 1).any() else None,
        "depots": np.flatnonzero(depots(scenario)).tolist(),
        "wind": spells(scenario.grounded),
        "curfew": spells(scenario.max_airborne == 0),
        "days": [_day(result, slots) for result in results],
    }


def clock(horizon: Horizon, slot: int) -> str:
    """When a slot starts, with no more of the date and time than the horizon needs."""
    form = ("%a %Y-%m-%d " if horizon.days > 1 else "") + ("%H:%M:%S" if horizon.slot_s % 60 else "%H:%M")
    return f"{horizon.time(slot):{form}}"


def _day(result: Result, slots: int) -> dict[str, Any]:
    shown = np.s_[:MOST_UAVS, :slots]
    places = ends(result)[shown]
    events = grids.events(result)
    failures = events[events["event"] == "failure"]
    return (_service(result, slots) if has_operations(result.scenario) else {}) | {
        "failures": list(zip(failures["uav"].astype(str), failures["slot"].tolist(), strict=True)),
        "uavs": grids.names(result, "uavs")[:MOST_UAVS],
        "action": grids.codes(result, "action", grids.ACTIONS)[shown].tolist(),
        "origin": places[..., 0].tolist(),
        "destination": places[..., 1].tolist(),
        "battery_wh": grids.grid(result, "uavs", "battery_wh")[shown].round().clip(-1e15, 1e15).astype(int).tolist(),
        "covered": grids.grid(result, "areas", "covered")[:, :slots].astype(int).tolist(),
        "rate_mbps": grids.grid(result, "areas", "rate_mbps")[:, :slots].sum(axis=0).round(1).tolist(),
        "paths": paths_flown(result).tolist(),
    }


def _service(result: Result, slots: int) -> dict[str, Any]:
    """Outages are spells, [first slot, slot after the last], for each area or site. Flights are in percent."""
    served, cell_on = grids.grid(result, "areas", "served"), grids.grid(result, "sites", "cell_on")
    outages = {
        name: [spells(~row) for row in flags[:, :slots].astype(bool)]
        for name, flags in (("unserved", served), ("dark", cell_on))
    }
    progress = flight_progress(result, _WITHIN_SLOT)[:MOST_UAVS, :slots]
    long_flights = [
        {int(slot): round(100 * row[slot]) for slot in np.flatnonzero(row != _WITHIN_SLOT)} for row in progress
    ]
    return outages | {"progress": long_flights}


def _spacing_m(xy_m: np.ndarray) -> float:
    """How far a place typically is from its nearest neighbour, which sets the size of the map's marks."""
    distinct = np.unique(xy_m, axis=0)
    if len(distinct) < 2:
        return 500.0
    return max(1.0, float(np.median(KDTree(distinct).query(distinct, k=2)[0][:, 1])))
