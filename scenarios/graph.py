"""The multi-period graph: which actions exist, how many slots they last and what energy they take."""

import math
from collections.abc import Iterator
from enum import StrEnum
from functools import cached_property
from weakref import WeakKeyDictionary

import networkx as nx
import numpy as np

from energy.flight import climb_energy_wh, flight_duration_s, level_power_w
from scenarios.errors import InputError
from scenarios.scenario import Scenario

MOST_PAIRS = 1_000_000

Arc = tuple[str, str, str]
"""An action, its origin and its destination."""


class Action(StrEnum):
    """What a UAV can do in a slot: stay parked, recharge, move or cover."""

    STAY = "STAY"
    REC = "REC"
    MOV = "MOV"
    COV = "COV"


def _actions(scenario: Scenario) -> Iterator[tuple[Arc, dict[str, float]]]:
    """Each action that can start in any slot, with its nominal energies. A site that is no base has none."""
    uav, hours, slot_s = scenario.spec.uav, scenario.horizon.slot_hours, scenario.horizon.slot_s
    idle = {"flight_wh": 0.0, "cell_wh": 0.0, "slots": 1}
    for site in scenario.bases:
        yield ("STAY", site, site), dict(idle)
        yield ("REC", site, site), idle | {"charge_wh": uav.charge_w * hours}
    climb_wh, efficiency = climb_energy_wh(uav.mass_kg, uav.altitude_m), uav.efficiency
    hover_w = level_power_w(uav.mass_kg, uav.rotor_area_m2, 0.0, efficiency)

    def flight(distance_m: float, takeoff_s: float, more_wh: float) -> dict[str, float]:
        if scenario.speed_m_s is None:
            duration_s = float(slot_s)
            level_wh = level_power_w(uav.mass_kg, uav.rotor_area_m2, distance_m / slot_s, efficiency) * hours
        else:
            duration_s = flight_duration_s(distance_m, uav.altitude_m, scenario.speed_m_s, uav.climb_m_s) + takeoff_s
            level_wh = hover_w * duration_s / 3600
        return {
            "flight_wh": max(0.0, level_wh + more_wh),
            "cell_wh": 0.0,
            "slots": max(1, math.ceil(duration_s / slot_s - 1e-9)),
            "distance_m": distance_m,
            "duration_s": duration_s,
        }

    bases = set(scenario.bases)
    base_xy_m = scenario.site_xy_m[[site in bases for site in scenario.sites]]
    distances_m = [np.hypot(*(base_xy_m - xy_m).T) for xy_m in scenario.area_xy_m]
    in_range = [np.flatnonzero(row_m <= uav.reach_m + 1e-9) for row_m in distances_m]
    if (pairs := sum(map(len, in_range))) > MOST_PAIRS:
        raise InputError(
            f"{scenario.name}: {pairs:,} pairs of a site and an area are in range, past the limit of "
            f"{MOST_PAIRS:,}. Lower uav.range_m, name uav.bases, or split the town."
        )
    for area, row_m, near in zip(scenario.areas, distances_m, in_range, strict=True):
        yield ("COV", area, area), idle | {"flight_wh": hover_w * hours, "cell_wh": uav.cell_power_w * hours}
        for base, distance_m in zip(near.tolist(), row_m[near].tolist(), strict=True):
            yield ("MOV", scenario.bases[base], area), flight(distance_m, uav.takeoff_s, climb_wh)
            yield ("MOV", area, scenario.bases[base]), flight(distance_m, 0.0, -climb_wh)


class Arcs:
    """The planned day's actions, which have the planning margin, as tables for quick look-up.

    An arc lasts `slots`, and takes `energy_wh` from the battery in all. Of that, `flight_wh` is the aircraft's nominal
    share, which `flight_factor` scales; `cell_wh` feeds the cell. A REC arc's `charge_wh` is the most that it can add.
    A MOV arc has `distance_m`, and `duration_s` in the air.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.flight_factor = 1 + scenario.spec.uav.planning_margin
        self.data = dict(_actions(scenario))
        """Each arc's attributes."""
        for arc in self.data.values():
            arc["energy_wh"] = arc["flight_wh"] * self.flight_factor + arc["cell_wh"]
        self.energy_wh = {key: arc["energy_wh"] for key, arc in self.data.items()}
        """What the whole of each action takes from the battery."""
        self.slot_wh = {key: arc["energy_wh"] / arc["slots"] for key, arc in self.data.items()}
        """That, spread evenly over its slots."""
        self.flight_slots = {key[1:]: int(arc["slots"]) for key, arc in self.data.items() if key[0] == "MOV"}
        """By origin and destination."""
        self.slot_charge_wh = self.data[Action.REC, scenario.bases[0], scenario.bases[0]]["charge_wh"]
        self.sites_in_range: dict[str, list[str]] = {area: [] for area in scenario.areas}
        """For each area, as the sites are listed."""
        for origin, to in self.flight_slots:
            if origin in self.sites_in_range:
                self.sites_in_range[origin].append(to)

    @cached_property
    def nominal(self) -> dict[Arc, tuple[float, float, float]]:
        """Each arc's `flight_wh`, `cell_wh` and `slots`, so that a sortie can scale the first by its own factor."""
        return {key: (arc["flight_wh"], arc["cell_wh"], arc["slots"]) for key, arc in self.data.items()}

    @cached_property
    def nearest_sites(self) -> dict[str, list[str]]:
        """The sites in range of each area, nearest first."""
        return {
            area: sorted(sites, key=lambda site: self.data["MOV", area, site]["distance_m"])
            for area, sites in self.sites_in_range.items()
        }

    @cached_property
    def cheapest_site(self) -> dict[str, str]:
        """For each area in range, the site that takes least energy to fly to, and then as listed.

        Without `cruise_m_s` it is seldom the nearest: a longer flight in one slot is faster, and needs less power.
        """
        return {
            area: min(sites, key=lambda site: self.energy_wh["MOV", area, site])
            for area, sites in self.sites_in_range.items()
            if sites
        }

    def way_home(self, place: str, origin: str | None, slots_left: int) -> list[tuple[str, str]]:
        """Origin and destination for each slot: the rest of a flight to `place`, then from an area the cheapest one."""
        legs = [(origin, place)] * slots_left if origin else []
        if site := self.cheapest_site.get(place):
            legs += [(place, site)] * self.flight_slots[place, site]
        return legs


_SHARED: WeakKeyDictionary[Scenario, Arcs] = WeakKeyDictionary()


def shared_arcs(scenario: Scenario) -> Arcs:
    """A scenario's arcs, built once."""
    if scenario not in _SHARED:
        _SHARED[scenario] = Arcs(scenario)
    return _SHARED[scenario]


def slot_graph(scenario: Scenario) -> nx.MultiDiGraph:
    """One slot's arcs as a frozen graph of its own: a node for each place, and arcs keyed by their action."""
    graph = nx.MultiDiGraph()
    for site, (x_m, y_m) in zip(scenario.spec.sites, scenario.site_xy_m.tolist(), strict=True):
        graph.add_node(site.id, kind="site", x_m=x_m, y_m=y_m, pads=site.pads)
    for area, (x_m, y_m) in zip(scenario.areas, scenario.area_xy_m.tolist(), strict=True):
        graph.add_node(area, kind="area", x_m=x_m, y_m=y_m)
    for (action, origin, to), arc in shared_arcs(scenario).data.items():
        graph.add_edge(origin, to, Action(action), **arc)
    return nx.freeze(graph)


def expand(graph: nx.MultiDiGraph, slots: int) -> nx.MultiDiGraph:
    """The graph over time, with a node (place, boundary) for each of the `slots + 1` boundaries."""
    expanded = nx.MultiDiGraph()
    for boundary in range(slots + 1):
        expanded.add_nodes_from(((place, boundary), data) for place, data in graph.nodes(data=True))
    for origin, to, action, data in graph.edges(keys=True, data=True):
        length = data["slots"]
        expanded.add_edges_from(((origin, t), (to, t + length), action, data) for t in range(slots - length + 1))
    return expanded
