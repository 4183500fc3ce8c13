"""What the processes write down as the day runs."""

from copy import copy
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from radio.network import Bools, served
from scenarios.graph import Arcs
from scenarios.scenario import Scenario
from sim.events import Event
from sim.plan import Step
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

    @property
    def total(self) -> float:
        """The two earnings, less the three costs."""
        return self.throughput_revenue + self.energy_balance - self.unserved_cost - self.fuel_cost - self.flight_cost


@dataclass
class UavLog:
    """An entry for each slot. The battery's level is the one at the slot's end."""

    start: UavState
    steps: list[Step] = field(default_factory=list)
    used_wh: list[float] = field(default_factory=list)
    battery_wh: list[float] = field(default_factory=list)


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
        self.pads_used = np.zeros(by_site, dtype=np.int32)

        self.released_mhz = np.zeros(by_site)
        self.granted_mhz = np.zeros((slots, len(scenario.network.area)))
        self.rate_mbps = np.zeros(by_area)
        self.covered_by = np.full(by_area, -1, dtype=np.int32)
        """A position in `uavs`, or -1."""

    def copy(self) -> "Logs":
        """Logs that are written to apart from these."""
        twin = copy(self)
        vars(twin).update({key: each.copy() for key, each in vars(self).items() if isinstance(each, np.ndarray | list)})
        twin.uavs = {
            name: UavLog(log.start, list(log.steps), list(log.used_wh), list(log.battery_wh))
            for name, log in self.uavs.items()
        }
        return twin

    def served(self, slots: slice = _WHOLE_DAY) -> Bools:
        """[slot, area]: whether it had service."""
        return served(self.scenario.network, self.covered_by[slots] >= 0, self.cell_on[slots])

    def money(self, slots: slice = _WHOLE_DAY) -> Money:
        """What some slots that have been run earned and cost."""
        scenario, prices = self.scenario, self.scenario.spec.prices
        at_stake = scenario.unserved_cost[slots]
        used_wh = sum(sum(log.used_wh[slots]) for log in self.uavs.values()) if prices.wear else 0.0
        return Money(
            throughput_revenue=float((self.rate_mbps[slots] * scenario.worth_per_mbps[slots]).sum()),
            energy_balance=float(self.energy_balance[slots].sum()),
            unserved_cost=float(at_stake[~self.served(slots)].sum()) if at_stake.any() else 0.0,
            fuel_cost=float((self.generated_kwh[slots] * scenario.power.fuel_per_kwh).sum()),
            flight_cost=prices.sortie * sum(self.takeoffs[slots]) + prices.wear * used_wh / 1000,
        )

    @property
    def objective(self) -> float:
        """That of the finished day."""
        return self.money().total - self.refill_cost
