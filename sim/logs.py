"""What the processes write down as the day runs."""

from copy import copy
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from radio.network import Bools, Floats, served
from radio.service import Service
from scenarios.graph import Arcs
from scenarios.scenario import Scenario
from sim.events import Event
from sim.plan import Job, Step
from sim.state import UavState
from sim.violations import Violation

_WHOLE_DAY = slice(None)


def fast_view(array: np.ndarray) -> Any:
    """A view through which single values are read and set several times faster than through the array."""
    return array.data


class Money(NamedTuple):
    """The terms of the objective that arise slot by slot, which are all but the refill cost."""

    throughput_revenue: float
    energy_balance: float
    unserved_cost: float
    fuel_cost: float
    flight_cost: float
    restart_cost: float
    crew_cost: float

    @property
    def total(self) -> float:
        """The two earnings, less the costs."""
        earnings = self.throughput_revenue + self.energy_balance
        return earnings - self.unserved_cost - self.fuel_cost - self.flight_cost - self.restart_cost - self.crew_cost


@dataclass
class UavLog:
    """An entry for each slot. The battery's level is the one at the slot's end."""

    start: UavState
    steps: list[Step] = field(default_factory=list)
    used_wh: list[float] = field(default_factory=list)
    battery_wh: list[float] = field(default_factory=list)


class CrewSlot(NamedTuple):
    """What a crew does in one slot."""

    activity: str
    """`drive`, `set-up`, `pack-up`, `refuel`, `wait` or `off-duty`."""
    place: str
    """While it drives, the destination."""
    equipment: str | None
    units_carried: int


class Logs:
    """Arrays have a row for each slot, and a column for each site, area or link."""

    def __init__(self, scenario: Scenario, arcs: Arcs) -> None:
        slots = scenario.horizon.slots
        by_site, by_area = (slots, len(scenario.sites)), (slots, len(scenario.areas))
        self.scenario = scenario
        self.arcs = arcs
        self.sells = True
        self.violations: tuple[Violation, ...] = ()
        self.uavs: dict[str, UavLog] = {}

        self.planned: Logs | None = None
        """For a day as flown, the day as planned."""
        self.events: list[Event] = []
        self.plans_taken = 0
        """How many new plans took over during the day."""
        self.refill_cost = 0.0
        """What is paid for the energy that batteries lack at the end."""
        self.takeoffs = [0] * slots

        self.solar_kwh = np.zeros(by_site)
        self.charged_kwh = np.zeros(by_site)
        self.bought_kwh = np.zeros(by_site)
        self.sold_kwh = np.zeros(by_site)
        self.curtailed_kwh = np.zeros(by_site)
        self.energy_balance = np.zeros(by_site)
        self.load_kwh = np.zeros(by_site)
        self.generated_kwh = np.zeros(by_site)
        self.battery_kwh = np.zeros(by_site)
        """Into the battery, at the site's side; negative for out of it."""
        self.battery_level_kwh = np.zeros(by_site)
        self.cell_on = np.ones(by_site, dtype=bool)
        self.cell_down = np.zeros(by_site, dtype=bool)
        self.line_cut = scenario.backhaul.cut.copy()
        self.pads_used = np.zeros(by_site, dtype=np.int32)

        self.released_mhz = np.zeros(by_site)
        self.granted_mhz = np.zeros((slots, len(scenario.network.area)))
        self.rate_mbps = np.zeros(by_area)
        self.covered_by = np.full(by_area, -1, dtype=np.int32)
        """A position in `uavs`, or -1."""

        crews = scenario.crews
        self.crews: list[list[CrewSlot]] = [[] for _ in scenario.spec.crews]
        self.jobs: list[Job] = []
        """Those that were started, in that order."""
        self.units = np.zeros((slots, len(crews.equipment) if crews else 0, by_site[1] + by_area[1]), dtype=bool)
        """[slot, equipment, place]: whether one is set up."""
        self.tank_kwh = np.zeros(by_site if crews else 0)
        """Kept only where crews may fill a tank."""

    def copy(self) -> "Logs":
        """Logs that are written to apart from these."""
        twin = copy(self)
        vars(twin).update({key: each.copy() for key, each in vars(self).items() if isinstance(each, np.ndarray | list)})
        twin.uavs = {
            name: UavLog(log.start, list(log.steps), list(log.used_wh), list(log.battery_wh))
            for name, log in self.uavs.items()
        }
        twin.crews = [list(log) for log in self.crews]
        return twin

    def satellites(self, slots: slice | int) -> Bools | None:
        """[..., site]: where a kit stood. None without crews."""
        return crews.satellites(self.units[slots]) if (crews := self.scenario.crews) else None

    def connected(self, slots: slice = _WHOLE_DAY) -> Bools:
        """[slot, site]: whether its cell was on, and reached the network."""
        return self.scenario.backhaul.connected(self.cell_on[slots], self.line_cut[slots], self.satellites(slots))

    def _at_work(self, slots: slice) -> tuple[Service, Bools, Bools]:
        """The cells that there are, the connected masts, and the carried cells that worked."""
        scenario, connected = self.scenario, self.connected(slots)
        carried = scenario.backhaul.uav_connected(self.covered_by[slots] >= 0, connected)
        if scenario.crews and scenario.crews.of_kind("cell"):
            cells = scenario.crews.cells_at_work(self.units[slots], slots)
            return scenario.equipped_service, connected, np.hstack([carried, cells])
        return scenario.service, connected, carried

    def served_share(self, slots: slice = _WHOLE_DAY) -> Floats:
        """[slot, area]: the share of its people that had service."""
        scenario, areas = self.scenario, len(self.scenario.areas)
        if scenario.serves_by_links and not self.units[slots, :, -areas:].any():
            connected = self.connected(slots)
            return served(scenario.network, self.covered_by[slots] >= 0, connected).astype(float)
        service, connected, carried = self._at_work(slots)
        shares = map(service.served_share, range(scenario.horizon.slots)[slots], connected, carried)
        return np.array(list(shares)).reshape(-1, areas)

    def served(self, slots: slice = _WHOLE_DAY) -> Bools:
        """[slot, area]: whether all its people had service."""
        return self.served_share(slots) == 1

    def unserved_by_cause(self) -> dict[str, Floats]:
        """[slot, area] for each cause: the people without service."""
        (service, connected, carried), kits = self._at_work(_WHOLE_DAY), self.satellites(_WHOLE_DAY)
        masts = self.cell_on, self.cell_down, self.line_cut if kits is None else self.line_cut & ~kits
        return service.unserved_by_cause(self.served_share(), np.hstack([connected, carried]), *masts)

    def restarts(self, slots: slice = _WHOLE_DAY) -> int:
        """How often a cell was on after a slot off or down."""
        first, end, _ = slots.indices(len(self.cell_on))
        cell_on = np.vstack([self.cell_on[first - 1] if first else self.scenario.starts_on, self.cell_on[first:end]])
        return int((cell_on[1:] & ~cell_on[:-1]).sum())

    def fuel_kwh(self) -> Floats:
        """[slot, site]: what the fuel left at the slot's end makes; inf for no limit."""
        if self.scenario.crews:
            return np.maximum(self.tank_kwh, 0.0)
        return np.maximum(self.scenario.power.fuel_start_kwh - self.generated_kwh.cumsum(axis=0), 0.0)

    def money(self, slots: slice = _WHOLE_DAY) -> Money:
        """What some slots that have been run earned and cost."""
        scenario, prices = self.scenario, self.scenario.spec.prices
        at_stake = scenario.unserved_cost[slots]
        used_wh = sum(sum(log.used_wh[slots]) for log in self.uavs.values()) if prices.wear else 0.0
        unserved_cost = 0.0
        if at_stake.any():
            unserved = 1 - self.served_share(slots)
            unserved_cost = float((at_stake * unserved)[unserved > 0].sum())
        fuel_cost, crew_cost = float((self.generated_kwh[slots] * scenario.power.fuel_per_kwh).sum()), 0.0
        if crews := scenario.crews:
            for index, each in enumerate(crews.equipment):
                standing = self.units[slots, index]
                crew_cost += each.cost_per_slot * int(standing.sum())
                if each.kind == "generator":
                    made_kwh = self.generated_kwh[slots] * standing[:, : crews.sites]
                    fuel_cost += float((made_kwh * (each.fuel_per_kwh - scenario.power.fuel_per_kwh)).sum())
            for cost, log in zip(crews.cost_per_slot.tolist(), self.crews, strict=True):
                crew_cost += cost * sum(each.activity not in ("wait", "off-duty") for each in log[slots])
        return Money(
            throughput_revenue=float((self.rate_mbps[slots] * scenario.worth_per_mbps[slots]).sum()),
            energy_balance=float(self.energy_balance[slots].sum()),
            unserved_cost=unserved_cost,
            fuel_cost=fuel_cost,
            flight_cost=prices.sortie * sum(self.takeoffs[slots]) + prices.wear * used_wh / 1000,
            restart_cost=prices.restart and prices.restart * self.restarts(slots),
            crew_cost=crew_cost,
        )

    @property
    def objective(self) -> float:
        """That of the finished day."""
        return self.money().total - self.refill_cost
