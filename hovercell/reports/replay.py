"""What the page's script needs to replay the day on the map."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from hovercell.left_out import CAUSE_WORDS, in_outage, spells
from hovercell.plot import grids
from hovercell.plot.style import ACTION_WORDS, CAUSE_COLOURS
from hovercell.plot.town import depots, ends, flight_progress, paths_flown
from hovercell.relevance import has_operations
from hovercell.reports.crews import crews_on_the_map
from hovercell.results import Result
from scenarios.horizon import Horizon

MOST_UAVS = 2_000
MOST_CELLS = 200_000
"""For each planner: frames, times UAVs or areas, whichever are more. Past it, a frame is not every slot."""
MOST_FRAMES = 5_000
_MOST_AREAS_OF_A_TOWN = 30
_WITHIN_SLOT = 0.62
"""A flight is drawn past the middle of its slot, so that UAVs flying in and out do not hide each other."""


def replay_data(results: Sequence[Result]) -> dict[str, Any]:
    """Places count sites and then areas. Arrays are [UAV or area][frame], and frames are `stride` slots apart."""
    scenario, horizon = results[0].scenario, results[0].scenario.horizon
    fleet = max(len(grids.names(result, "uavs")) for result in results)
    stride = math.ceil(horizon.slots / min(MOST_FRAMES, MOST_CELLS // max(min(fleet, MOST_UAVS), len(scenario.areas))))
    xy_m, operations = np.vstack([scenario.site_xy_m, scenario.area_xy_m]), has_operations(scenario)
    split = [grids.people_by_cause(result) if operations else {} for result in results]
    causes = [cause for cause in CAUSE_WORDS if any(cause in each and each[cause].any() for each in split)]
    days = [
        _day(result, stride) | (_service(result, stride, [each.get(cause) for cause in causes]) if operations else {})
        for result, each in zip(results, split, strict=True)
    ]
    return {
        "sites": scenario.sites,
        "areas": scenario.areas,
        "xy_m": xy_m.round(1).tolist(),
        "spacing_m": _spacing_m(scenario.area_xy_m if len(scenario.areas) > 1 else xy_m),
        "battery_wh": scenario.spec.uav.battery_wh,
        "cell_radius_m": scenario.spec.uav.cell_radius_m,
        "actions": list(ACTION_WORDS.items()),
        "stride": stride,
        "times": [clock(horizon, slot) for slot in range(0, horizon.slots, stride)],
        "fleet": fleet,
        "within_slot": _WITHIN_SLOT,
        "people": scenario.people.tolist() if (scenario.people != 1).any() else None,
        "region": bool((scenario.people != 1).any()) and len(scenario.areas) > _MOST_AREAS_OF_A_TOWN,
        "causes": [(CAUSE_WORDS[cause], CAUSE_COLOURS[cause]) for cause in causes],
        "any_cut_off": any(any(day.get("cut_off", ())) for day in days),
        "depots": np.flatnonzero(depots(scenario)).tolist(),
        "wind": spells(scenario.grounded[::stride]),
        "curfew": spells(scenario.max_airborne[::stride] == 0),
        "days": days,
    }


def clock(horizon: Horizon, slot: int) -> str:
    """When a slot starts, with no more of the date and time than the horizon needs."""
    form = ("%a %Y-%m-%d " if horizon.days > 1 else "") + ("%H:%M:%S" if horizon.slot_s % 60 else "%H:%M")
    return f"{horizon.time(slot):{form}}"


def _day(result: Result, stride: int) -> dict[str, Any]:
    """A spell is [first frame, frame after the last]."""
    shown = np.s_[:MOST_UAVS, ::stride]
    places = ends(result)[shown]
    events = grids.events(result)
    failures = events[events["event"] == "failure"]
    return {
        "failures": list(zip(failures["uav"].astype(str), (failures["slot"] / stride).tolist(), strict=True)),
        "uavs": grids.names(result, "uavs")[:MOST_UAVS],
        "action": grids.codes(result, "action", grids.ACTIONS)[shown].tolist(),
        "origin": places[..., 0].tolist(),
        "destination": places[..., 1].tolist(),
        "battery_wh": grids.grid(result, "uavs", "battery_wh")[shown].round().clip(-1e15, 1e15).astype(int).tolist(),
        "covered": [spells(row) for row in grids.grid(result, "areas", "covered")[:, ::stride].astype(bool)],
        "rate_mbps": grids.grid(result, "areas", "rate_mbps")[:, ::stride].sum(axis=0).round(1).tolist(),
        "paths": paths_flown(result).tolist(),
        **crews_on_the_map(result, stride),
    }


def _service(result: Result, stride: int, by_cause: list[np.ndarray | None]) -> dict[str, Any]:
    """Outages are spells, and flights are in percent.

    `without` has a row for each frame in which an area's figures change: the frame, and then its people by cause.
    """
    shares = grids.share_without(result)[:, ::stride]
    on, connected = (grids.grid(result, "sites", key)[:, ::stride].astype(bool) for key in ("cell_on", "connected"))
    flags = {"unserved": in_outage(shares), "dark": ~on, "cut_off": on & ~connected}
    people = np.zeros((*shares.shape, len(by_cause)))
    for index, each in enumerate(by_cause):
        people[..., index] = 0 if each is None else each[:, ::stride]
    progress = flight_progress(result, _WITHIN_SLOT)[:MOST_UAVS, ::stride]
    return {name: list(map(spells, rows)) for name, rows in flags.items()} | {
        "without": list(map(_changes, people.round(2))),
        "total_without": people.sum(axis=(0, 2)).round(2).tolist(),
        "progress": [{int(t): round(100 * row[t]) for t in np.flatnonzero(row != _WITHIN_SLOT)} for row in progress],
    }


def _changes(rows: np.ndarray) -> list[list[float]]:
    changed = np.flatnonzero(np.diff(rows, axis=0, prepend=0).any(axis=1))
    return [[frame, *(value or 0 for value in rows[frame].tolist())] for frame in changed.tolist()]


def _spacing_m(xy_m: np.ndarray) -> float:
    """How far a place typically is from its nearest neighbour, which sets the size of the map's marks."""
    distinct = np.unique(xy_m, axis=0)
    if len(distinct) < 2:
        return 500.0
    return max(1.0, float(np.median(KDTree(distinct).query(distinct, k=2)[0][:, 1])))
