"""What the processes of one simulation share."""

from collections import defaultdict
from collections.abc import Collection
from copy import copy
from dataclasses import replace

import numpy as np

from scenarios.graph import Arcs
from scenarios.scenario import Scenario
from scenarios.schema.operations import SPAN_KEYS
from sim.logs import Logs
from sim.processes.clock import Clock
from sim.processes.pilots import Pilots
from sim.random_streams import RandomStreams
from sim.violations import Ledger


class World:
    """The scenario, the clock, the logs, and what is going on in the current slot."""

    def __init__(self, scenario: Scenario, arcs: Arcs, streams: RandomStreams | None) -> None:
        self.scenario = scenario
        self.arcs = arcs
        self.flown = streams is not None
        """Whether this is a day as flown, and not the planned day."""
        self.slots = range(scenario.horizon.slots)
        self.slots_to_run = self.slots
        """All, but in a fork."""
        self.site_index = {site: index for index, site in enumerate(scenario.sites)}
        self.area_index = {area: index for index, area in enumerate(scenario.areas)}
        self.prices_per_kwh = list(zip(scenario.buy_per_kwh.tolist(), scenario.sell_per_kwh.tolist(), strict=True))
        """To buy and to sell, in each slot."""
        self.clock = Clock()
        self.ledger = Ledger(scenario.horizon)
        self.logs = Logs(scenario, arcs)

        self.power = scenario.power
        """With what the panels really make."""
        if streams:
            self.power = replace(self.power, solar_kwh=scenario.solar_kwh * streams.solar_factors[:, None])
        self.back_slot = {cause: [0] * len(scenario.sites) for cause in SPAN_KEYS}
        """For each cause, the slot in which each site's latest unforeseen outage ends."""
        self.pilots = Pilots(scenario.max_airborne.tolist())
        self._open_slot(scenario.starts_on.tolist())

    def _open_slot(self, cell_on: list[bool]) -> None:
        self.cell_on = cell_on
        """Each site's, as last settled."""
        self.covering: defaultdict[int, list[str]] = defaultdict(list)
        """The UAVs over each area in the current slot."""
        self.connected = self.cell_on
        """The masts that reach the network. Unless the process `connect` runs, those are the ones that are on."""
        self.carried: Collection[int] = self.covering
        """The areas over which a UAV's cell works. Unless `connect` runs, those are the ones that are covered."""
        self.charging: defaultdict[int, list[tuple[str, float]]] = defaultdict(list)
        """The UAVs on each site's pads in the current slot, with the Wh that each battery gains."""
        self.airborne: list[str] = []
        """The UAVs that count against `max_airborne` in the current slot."""

    def out_of(self, cause: str, slot: int) -> frozenset[str]:
        """The sites that are in an unforeseen outage of this cause."""
        return frozenset(site for site, back in zip(self.site_index, self.back_slot[cause], strict=True) if slot < back)

    def fork(self, slot: int, outages_end_slot: int) -> "World":
        """A copy as this slot begins, with the sun as forecast from now on, and this end to outages under way."""
        twin = copy(self)
        twin.slots_to_run, twin.clock, twin.ledger = self.slots[slot:], Clock(slot), Ledger(self.scenario.horizon)
        twin.logs, twin.pilots = self.logs.copy(), self.pilots.copy()
        solar_kwh = np.concatenate([self.power.solar_kwh[:slot], self.scenario.solar_kwh[slot:]])
        twin.power = replace(self.power, solar_kwh=solar_kwh)
        twin.back_slot = {
            cause: [outages_end_slot if slot < back_slot else back_slot for back_slot in back_slots]
            for cause, back_slots in self.back_slot.items()
        }
        twin._open_slot(list(self.cell_on))
        return twin
