"""The processes of a site's panels and pads, and of its grid connection."""

import simpy

from energy.site import Setting, settle
from sim.clock import Phase, Process
from sim.world import World


class Site:
    def __init__(self, world: World, index: int) -> None:
        self.world = world
        self.index = index
        self.solar_kwh = 0.0
        self.charged_kwh = 0.0

    def power(self) -> Process:
        """Harvest the sun and feed the pads, once a slot."""
        world, logs, index = self.world, self.world.logs, self.index
        for slot, solar_kwh in enumerate(world.solar_kwh[:, index].tolist()):
            yield world.clock.phase(Phase.POWER)
            on_pads = world.charging.get(index, ())
            self.solar_kwh = logs.solar_kwh[slot, index] = solar_kwh
            self.charged_kwh = logs.charged_kwh[slot, index] = sum(wh for _, wh in on_pads) / 1000
            logs.pads_used[slot, index] = len(on_pads)


class GridConnection:
    def __init__(self, world: World, site: Site) -> None:
        self.world = world
        self.site = site

    def trade(self) -> Process:
        """Buy what the site lacks or sell what it has left, once a slot. An outage stops both."""
        world, logs, site, index = self.world, self.world.logs, self.site, self.site.index
        prices = zip(world.scenario.buy_per_kwh.tolist(), world.scenario.sell_per_kwh.tolist(), strict=True)
        for slot, ((buy, sell), now) in enumerate(zip(prices, world.scenario.power.over_time(index), strict=True)):
            try:
                yield world.clock.phase(Phase.TRADE)
            except simpy.Interrupt as outage:
                world.grid_back_slot[index] = outage.args[0]
                yield world.clock.phase(Phase.TRADE)
            if world.off_grid(index):
                bought, sold, curtailed = 0.0, 0.0, max(0.0, site.solar_kwh - site.charged_kwh)
            else:
                bought, sold, curtailed = settle(
                    now._replace(solar_kwh=site.solar_kwh),
                    Setting(0.0, 0.0, True),
                    site.charged_kwh,
                    logs.sells and sell >= 0,
                )
            logs.bought_kwh[slot, index] = bought
            logs.sold_kwh[slot, index] = sold
            logs.curtailed_kwh[slot, index] = curtailed
            logs.energy_balance[slot, index] = sell * sold - buy * bought
