"""What a planner is given, and what it must be."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Protocol, runtime_checkable

import networkx as nx
import numpy as np

from energy.battery import cover_slots
from energy.site import SitePower
from radio.backhaul import Backhaul
from radio.network import Floats, Ints, Network
from radio.service import Service
from scenarios.arguments import type_checked
from scenarios.arrays import read_only
from scenarios.crews import Crews
from scenarios.graph import Action, Arcs, expand, shared_arcs, slot_graph
from scenarios.load import Source, load
from scenarios.scenario import Scenario
from sim.plan import Plan, Step
from sim.score import Score, score_of
from sim.simulation import simulate
from sim.state import State, initial_state, way_home


@type_checked
class Problem:
    """A read-only view of the forecast. Arrays have a row for each slot, and a column for each site or area."""

    slots: int
    slot_minutes: float
    sites: tuple[str, ...]
    areas: tuple[str, ...]
    bases: tuple[str, ...]
    """The sites at which a UAV may take off, land, park or charge. The others have no arcs, and no pads."""
    uavs: tuple[str, ...]
    start: State
    """Where each UAV starts, and with what, in the order of `uavs`; each site's battery and fuel; the dark cells.

    Also where the crews, the stocks and the units are.
    """
    boundary: str
    """`closed`, `refill` or `open`."""
    closed: bool
    """Whether UAVs must end at a site: full under `closed`, and under `refill` paying for what they lack."""
    max_airborne: Ints
    """How many UAVs may be in the air in each slot, besides those on their way home."""
    min_cover_slots: int
    """For how long each arrival over an area must cover it. A UAV that starts aloft is exempt there."""
    battery_wh: float
    reserve_wh: float
    slot_charge_wh: float
    """The most that a pad gives in a slot."""
    charge_efficiency: float
    """A pad draws `charge_wh` ÷ this from its site."""
    pads: tuple[int | None, ...]
    power: SitePower
    """Each site's load, grid limits, battery, generator and fuel."""
    buy_per_kwh: Floats
    sell_per_kwh: Floats
    solar_kwh: Floats
    worth_per_mbps: Floats
    """What 1 Mbps earns in a slot, with the area's weight."""
    unserved_cost: Floats
    """What is lost if nobody in an area has service in a slot, and in proportion if some have."""
    sortie_cost: float
    wear_per_kwh: float
    restart_cost: float
    """For each slot in which a cell is on after a slot off or down. `start.dark` has those that start so."""
    refill_per_kwh: float
    """The price of what batteries lack at the end, unless the boundary is `open`."""
    people: Floats
    """How many live in each area."""
    network: Network
    backhaul: Backhaul
    """What each mast and each UAV's cell hangs on, and when lines are cut."""
    crews: Crews | None
    """The crews, their equipment and the roads; None if there is no crew and no unit is set up."""
    graph: nx.MultiDiGraph
    """The actions that can start in a slot, with their energy and length."""

    _scenario: Scenario
    _arcs: Arcs
    _positions: dict[str, int]

    def __init__(self, scenario: Source) -> None:
        scenario = load(scenario).forecast()
        spec, arcs, start = scenario.spec, shared_arcs(scenario), initial_state(scenario)
        graph = slot_graph(scenario)
        vars(self).update(
            slots=scenario.horizon.slots,
            slot_minutes=scenario.horizon.slot_s / 60,
            sites=scenario.sites,
            areas=scenario.areas,
            bases=scenario.bases,
            uavs=tuple(uav.id for uav in start.uavs),
            start=start,
            boundary=spec.fleet.boundary,
            closed=spec.fleet.boundary != "open",
            max_airborne=read_only(np.minimum(scenario.max_airborne, scenario.fleet_size).astype(np.int64)),
            min_cover_slots=scenario.min_cover_slots,
            battery_wh=spec.uav.battery_wh,
            reserve_wh=spec.uav.reserve_wh,
            slot_charge_wh=arcs.slot_charge_wh,
            charge_efficiency=spec.uav.charge_efficiency,
            pads=tuple(site.pads if graph.out_degree(site.id) else 0 for site in spec.sites),
            power=scenario.power,
            buy_per_kwh=read_only(scenario.buy_per_kwh),
            sell_per_kwh=read_only(scenario.sell_per_kwh),
            solar_kwh=read_only(scenario.solar_kwh),
            worth_per_mbps=read_only(scenario.worth_per_mbps),
            unserved_cost=read_only(scenario.unserved_cost),
            sortie_cost=spec.prices.sortie,
            wear_per_kwh=spec.prices.wear,
            restart_cost=spec.prices.restart,
            refill_per_kwh=scenario.refill_per_kwh,
            people=scenario.people,
            network=scenario.network,
            backhaul=scenario.backhaul,
            crews=scenario.crews,
            graph=graph,
            _scenario=scenario,
            _arcs=arcs,
            _positions={uav.id: position for position, uav in enumerate(start.uavs)},
        )

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a Problem is read-only, so {name} cannot be set")

    @cached_property
    def times(self) -> tuple[datetime, ...]:
        """When each slot starts, on the local clock."""
        return tuple(map(self._scenario.horizon.time, range(self.slots)))

    @property
    def service(self) -> Service:
        """Which cell can serve which area, and with how much spectrum. Its `served_share` says who is served."""
        return self._scenario.service

    def energy_wh(self, action: str, origin: str, destination: str) -> float:
        """What an action takes from the battery: for MOV, the whole flight."""
        try:
            return self._arcs.energy_wh[action, origin, destination]
        except KeyError:
            raise ValueError(f"the graph has no {action} from {origin} to {destination}") from None

    def flight_slots(self, origin: str, destination: str) -> int:
        """How many slots a flight lasts. A plan has a MOV step for each."""
        try:
            return self._arcs.flight_slots[origin, destination]
        except KeyError:
            raise ValueError(f"the graph has no MOV from {origin} to {destination}") from None

    def way_home(self, uav: str) -> tuple[Step, ...]:
        """The steps by which a UAV that starts aloft lands, exempt from `max_airborne`; none for any other."""
        return way_home(self.start.uavs[self._positions[uav]], self._arcs) if uav in self._positions else ()

    @type_checked
    def sites_in_range(self, area: str) -> list[str]:
        """The sites from which an area can be flown to, cheapest round trip first, and then as listed."""
        sites, energy_wh = [site for site in self.graph[area] if site != area], self._arcs.energy_wh
        return sorted(sites, key=lambda site: energy_wh["MOV", site, area] + energy_wh["MOV", area, site])

    @type_checked
    def longest_cover(self, site: str, area: str) -> int:
        """The most slots that a full battery covers on a round trip; 0 if that is under `min_cover_slots`."""
        flights_wh = self.energy_wh(Action.MOV, site, area) + self.energy_wh(Action.MOV, area, site)
        slots = cover_slots(self.battery_wh - self.reserve_wh, flights_wh, self.energy_wh("COV", area, area))
        return slots if slots >= self.min_cover_slots else 0

    def expanded_graph(self) -> nx.MultiDiGraph:
        """The graph over time, with a node (place, boundary) for each of the `slots + 1` boundaries."""
        return expand(self.graph, self.slots)

    @type_checked
    def score(self, plan: Plan) -> Score:
        """Simulate a trial plan."""
        return score_of(simulate(self._scenario, plan, self._arcs))


def _ignore(objective: float, bound: float | None) -> None:
    """Nobody is watching."""


@type_checked
@dataclass(frozen=True, kw_only=True)
class Limits:
    """What a planner may spend, and where it reports its progress."""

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

    def plan(self, problem: Problem, limits: Limits) -> Plan:
        """Plan the whole horizon, within the limits."""
