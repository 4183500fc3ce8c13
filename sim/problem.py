"""What a planner is given, and what it must be."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple, Protocol, runtime_checkable

import networkx as nx

from energy.battery import cover_slots
from radio.network import Floats, Network
from scenarios.arguments import type_checked
from scenarios.graph import Action, arc_energies_wh, expand, slot_graph
from scenarios.scenario import Scenario, read_only
from sim.plan import Plan
from sim.roster import uav_names
from sim.simulator import simulate
from sim.violations import Violation


class Score(NamedTuple):
    """The simulator's verdict on a trial plan."""

    feasible: bool
    objective: float
    violations: tuple[Violation, ...]


@type_checked
class Problem:
    """A read-only view of the forecast. Arrays have a row for each slot, and a column for each site or area."""

    slots: int
    slot_minutes: float
    sites: tuple[str, ...]
    areas: tuple[str, ...]
    uavs: tuple[str, ...]
    closed: bool
    """Whether UAVs must start and end at a site, and end full."""
    battery_wh: float
    reserve_wh: float
    slot_charge_wh: float
    """The most that a pad gives in a slot."""
    pads: tuple[int | None, ...]
    buy_per_kwh: Floats
    sell_per_kwh: Floats
    solar_kwh: Floats
    worth_per_mbps: Floats
    """What 1 Mbps earns in a slot, with the area's weight."""
    network: Network
    graph: nx.MultiDiGraph
    """One slot's actions, and what they cost."""

    _scenario: Scenario
    _energy_wh: dict[tuple[str, str, str], float]

    def __init__(self, scenario: Scenario) -> None:
        scenario = scenario.forecast()
        uav = scenario.spec.uav
        graph = slot_graph(scenario, 1 + uav.planning_margin)
        vars(self).update(
            slots=scenario.horizon.slots,
            slot_minutes=scenario.horizon.slot_s / 60,
            sites=scenario.sites,
            areas=scenario.areas,
            uavs=tuple(islice(uav_names(), scenario.fleet_size)),
            closed=scenario.spec.fleet.boundary == "closed",
            battery_wh=uav.battery_wh,
            reserve_wh=uav.reserve_wh,
            slot_charge_wh=graph.edges[scenario.sites[0], scenario.sites[0], Action.REC]["charge_wh"],
            pads=tuple(site.pads for site in scenario.spec.sites),
            buy_per_kwh=read_only(scenario.buy_per_kwh),
            sell_per_kwh=read_only(scenario.sell_per_kwh),
            solar_kwh=read_only(scenario.solar_kwh),
            worth_per_mbps=read_only(scenario.worth_per_mbps),
            network=scenario.network,
            graph=graph,
            _scenario=scenario,
            _energy_wh=dict(arc_energies_wh(graph)),
        )

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a Problem is read-only, so {name} cannot be set")

    def energy_wh(self, action: str, origin: str, destination: str) -> float:
        """What an action takes from the battery."""
        try:
            return self._energy_wh[action, origin, destination]
        except KeyError:
            raise ValueError(f"the graph has no {action} from {origin} to {destination}") from None

    @type_checked
    def sites_in_range(self, area: str) -> list[str]:
        """The sites from which an area can be flown to, cheapest round trip first, and then as listed."""
        sites = [site for site in self.graph[area] if site != area]
        return sorted(sites, key=lambda s: self._energy_wh["MOV", s, area] + self._energy_wh["MOV", area, s])

    @type_checked
    def longest_cover(self, site: str, area: str) -> int:
        """The most slots that a full battery covers on a round trip."""
        flights_wh = self.energy_wh(Action.MOV, site, area) + self.energy_wh(Action.MOV, area, site)
        return max(0, cover_slots(self.battery_wh - self.reserve_wh, flights_wh, self.energy_wh("COV", area, area)))

    def expanded_graph(self) -> nx.MultiDiGraph:
        """The graph over time, with a node (place, boundary) for each of the `slots + 1` boundaries."""
        return expand(self.graph, self.slots)

    @type_checked
    def score(self, plan: Plan) -> Score:
        """Simulate a trial plan."""
        logs = simulate(self._scenario, plan, self._energy_wh)
        return Score(not logs.violations, logs.objective, logs.violations)


def _ignore(objective: float, bound: float | None) -> None:
    """Nobody is watching."""


@type_checked
@dataclass(frozen=True, kw_only=True)
class Limits:
    time_limit_s: float = 60.0
    """Wall time for all of the planner's work."""
    gap: float = 0.01
    """A planner that proves bounds may stop at this relative gap."""
    threads: int | None = None
    """The cores that the planner may use; None for all."""
    progress: Callable[[float, float | None], None] = _ignore
    """Takes the score of the best plan so far, and the bound, whenever either improves."""


@runtime_checkable
class Planner(Protocol):
    """Any object with this method. Its options are the typed keyword arguments of its class."""

    def plan(self, problem: Problem, limits: Limits) -> Plan: ...
