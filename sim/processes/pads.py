"""The process that hands out what is left of each site's pads and power, on a day as flown."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import simpy

from energy.battery import TOLERANCE_WH
from sim.processes.clock import Phase, Process
from sim.processes.site import Site
from sim.processes.world import World


class _Request(NamedTuple):
    rank: tuple[bool, int, str]
    wanted_wh: float
    answer: simpy.Event


class PadQueue:
    """The UAVs that wait to hear, in this slot, how much they may charge."""

    def __init__(self, world: World, sites: Sequence[Site]) -> None:
        self.world = world
        self.sites = sites
        self._waiting: defaultdict[int, list[_Request]] = defaultdict(list)

    def must_ask(self, slot: int, site: int, booked: bool) -> bool:
        """Whether a UAV may get less than it wants: power is limited, or it has no pad and pads are counted."""
        limited = self.sites[site].conditions(slot).import_kwh < math.inf
        return limited or not (booked or self.world.scenario.spec.sites[site].pads is None)

    def ask(self, site: int, uav: str, wanted_wh: float, booked: bool, takeoff_slot: int) -> simpy.Event:
        """An event, later in this slot, whose value is the Wh that the UAV may take, and why that is less, if it is."""
        answer = self.world.clock.env.event()
        self._waiting[site].append(_Request((not booked, takeoff_slot, uav), wanted_wh, answer))
        return answer

    def share(self) -> Process:
        """Serve those for whom the plan booked a pad, and then the others; in each group, the next to leave first."""
        for slot in self.world.slots_to_run:
            yield self.world.clock.phase(Phase.QUEUE)
            for site, requests in self._waiting.items():
                self._answer(slot, self.sites[site], sorted(requests))
            self._waiting.clear()

    def _answer(self, slot: int, site: Site, requests: list[_Request]) -> None:
        world, spec = self.world, self.world.scenario.spec
        pads = spec.sites[site.index].pads
        free_pads = math.inf if pads is None else pads - len(world.charging.get(site.index, ()))
        left_wh = 1000 * site.pad_limit_kwh(slot) * spec.uav.charge_efficiency
        # A plan may pass a limit by the tolerance, and on an undisturbed day is flown as it stands.
        slack_wh = (
            0.0 if slot < world.back_slot["power"][site.index] else 0.99 * TOLERANCE_WH * spec.uav.charge_efficiency
        )
        for _, wanted_wh, answer in requests:
            if not free_pads:
                given_wh, cause = 0.0, f"having found no free pad at {site.name}"
            elif wanted_wh <= left_wh + slack_wh:
                given_wh, cause = wanted_wh, None
            else:
                given_wh, cause = left_wh if left_wh > TOLERANCE_WH else 0.0, self._lack_of_power(slot, site)
            free_pads -= given_wh > 0
            left_wh -= given_wh
            answer.succeed((given_wh, cause))

    def _lack_of_power(self, slot: int, site: Site) -> str:
        world, index = self.world, site.index
        if slot < world.back_slot["power"][index]:
            return f"since a grid outage at {site.name} cut its charging short"
        # Only a battery carries an earlier lack into this slot.
        stores = world.power.battery_kwh[index] > 0
        if stores and world.back_slot["power"][index]:
            return f"since {site.name} had too little power to charge it, after a grid outage"
        since = slice(0 if stores else slot, slot + 1)
        if world.power.solar_kwh[since, index].sum() < world.scenario.solar_kwh[since, index].sum():
            return f"since {site.name} had too little power to charge it, with less sun than forecast"
        return f"since {site.name} had too little power to charge it"
