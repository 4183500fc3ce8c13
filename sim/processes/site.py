"""The processes of a site's power system, and of its grid connection. They execute the model in `energy.site`."""

import math
from collections.abc import Iterator, Mapping

from energy.site import (
    TOLERANCE_KWH,
    Setting,
    SiteSlot,
    backup_rule,
    can_carry,
    most_supplied_kwh,
    must_run,
    nearest_setting,
    next_level_kwh,
    pad_limit_kwh,
    past_import_limit,
    settle,
    with_fuel,
    with_portable,
)
from scenarios.crews import EquipmentType
from sim.logs import fast_view
from sim.processes.clock import Phase, Process
from sim.processes.world import World
from sim.violations import amount

_IDLE = Setting(0.0, 0.0, True)


class Site:
    """A site's panels, pads, battery and generator, and the switch of its cell."""

    def __init__(self, world: World, index: int, level_kwh: float, fuel_kwh: float) -> None:
        power = world.power
        self.world = world
        self.index = index
        self.name = world.scenario.sites[index]
        self.level_kwh = level_kwh
        self.fuel_kwh = fuel_kwh
        self.portable: EquipmentType | None = None
        """The portable generator that stands here."""
        self._grid_back, self._cell_back = world.back_slot["power"], world.back_slot["damage"]
        self.stated: Mapping[int, Setting] = {}
        """The plan's dispatch by slot. Without one, the site follows the backup rule."""
        self._slots = power.over_time(index, world.slots_to_run.start)
        self._coming = next(self._slots)
        limited = power.cell_down[:, index].any() or power.import_kwh[:, index].min() < math.inf
        self._plain = not (limited or power.dispatchable[index])
        """A site with nothing to decide, and no limit to break."""
        logs = world.logs
        books = (
            logs.battery_kwh,
            logs.generated_kwh,
            logs.cell_on,
            logs.cell_down,
            logs.load_kwh,
            logs.battery_level_kwh,
        )
        self._books = tuple(map(fast_view, books))
        self._last_sound: tuple[object, ...] | None = None
        """All that the latest slot's dispatch depended on, if it broke no rule."""
        self.ran = (self._coming, _IDLE, 0.0)
        """The latest slot's conditions and dispatch, and the kWh that the pads drew, for the meter."""

    def conditions(self, slot: int) -> SiteSlot:
        """Those of the current slot, with any unforeseen outage and the fuel that is left."""
        now = self._coming
        if slot < self._grid_back[self.index]:
            now = now._replace(import_kwh=0.0, export_kwh=0.0)
        if slot < self._cell_back[self.index]:
            now = now._replace(cell_down=True)
        if self.portable:
            wanted = self.stated.get(slot, _IDLE).cell_on
            return with_portable(now, self.portable.generator_kwh, self.fuel_kwh, self.level_kwh, wanted)
        return with_fuel(now, self.fuel_kwh) if now.generator_kwh else now

    def pad_limit_kwh(self, slot: int) -> float:
        """What the pads may draw in the current slot. They are cut before the cell is."""
        return pad_limit_kwh(self.conditions(slot), self.level_kwh, self.stated.get(slot, _IDLE).cell_on)

    def sells(self, slot: int) -> bool:
        """Whether what is spare is sold."""
        return self.world.logs.sells and self.world.prices_per_kwh[slot][1] >= 0

    def power(self) -> Process:
        """Harvest the sun, feed the pads and run the battery, the generator and the cell, once a slot."""
        world, logs, index = self.world, self.world.logs, self.index
        efficiency, solar_kwh = world.scenario.spec.uav.charge_efficiency, fast_view(logs.solar_kwh)
        for slot in world.slots_to_run:
            yield world.clock.phase(Phase.POWER)
            now, charged_kwh, setting = self.conditions(slot), 0.0, _IDLE
            solar_kwh[slot, index] = now.solar_kwh
            if on_pads := world.charging.get(index):
                charged_kwh = logs.charged_kwh[slot, index] = sum(wh for _, wh in on_pads) / 1000 / efficiency
                logs.pads_used[slot, index] = len(on_pads)
            if self.stated or now.cell_down or not self._plain:
                setting = self.dispatch(slot, now, charged_kwh)
                self.record(slot, now, setting)
            world.cell_on[index] = setting.cell_on
            self.ran = (now, setting, charged_kwh)
            self._coming = next(self._slots, now)

    def dispatch(self, slot: int, now: SiteSlot, charged_kwh: float) -> Setting:
        """Choose this slot's setting, check it and carry it out."""
        world, stated = self.world, self.stated.get(slot)
        # A mast spends most slots full or flat, just as it spent the last.
        inputs = (now, charged_kwh, stated, self.level_kwh, self.fuel_kwh, self.sells(slot))
        if inputs == self._last_sound:
            return self.ran[1]
        setting = stated or backup_rule(now, self.level_kwh, charged_kwh)
        breaches = dict(self.breaches(slot, now, setting, charged_kwh))
        if breaches and stated and world.flown:
            setting = nearest_setting(now, self.level_kwh, charged_kwh, stated, self.sells(slot))
            breaches = dict(self.breaches(slot, now, setting, charged_kwh))
        for fault, text in breaches.items():
            world.ledger.report("power", text, slot, place=self.name, fault=(self.index, fault))
        self._last_sound = None if breaches or self._plain else inputs
        self.level_kwh = next_level_kwh(now, self.level_kwh, setting.battery_kwh)
        self.fuel_kwh -= setting.generator_kwh
        if "level" in breaches:
            self.level_kwh = min(max(self.level_kwh, 0.0), now.battery_kwh)
        if "generator" in breaches:
            self.fuel_kwh = max(self.fuel_kwh, 0.0)
        return setting._replace(cell_on=False) if now.cell_down else setting

    def record(self, slot: int, now: SiteSlot, setting: Setting) -> None:
        """Log a slot's dispatch."""
        battery_kwh, generated_kwh, cell_on, cell_down, load_kwh, level_kwh = self._books
        at = slot, self.index
        battery_kwh[at], generated_kwh[at], cell_on[at] = setting
        cell_down[at], load_kwh[at], level_kwh[at] = now.cell_down, now.load_kwh * setting.cell_on, self.level_kwh

    def breaches(self, slot: int, now: SiteSlot, setting: Setting, charged_kwh: float) -> list[tuple[str, str]]:
        """Each way in which a setting would break the rule `power`: a name, and a message."""
        found = list(self.limits_passed(slot, now, setting, charged_kwh))
        # The limits' tolerances do not add up to a cell that the backup rule would leave dark.
        if setting.cell_on and not found and not can_carry(now, self.level_kwh):
            supplied = _wh(most_supplied_kwh(now, self.level_kwh))
            found.append(
                ("load", f"has its cell on, but can supply {supplied} of the {_wh(now.load_kwh)} that it draws.")
            )
        return found

    def limits_passed(
        self, slot: int, now: SiteSlot, setting: Setting, charged_kwh: float
    ) -> Iterator[tuple[str, str]]:
        """The breaches of each limit taken alone."""
        battery_kwh, generator_kwh, cell_on = setting
        if cell_on and now.cell_down:
            setting = setting._replace(cell_on=False)
            yield "down", "has its cell on, but the cell is down."
        elif not cell_on and must_run(now):
            yield "off", f"has its cell off, but sun and grid can carry its load of {_wh(now.load_kwh)}."
        level_kwh = next_level_kwh(now, self.level_kwh, battery_kwh)
        moves = f"{'stores' if battery_kwh > 0 else 'discharges'}"
        if not -TOLERANCE_KWH <= level_kwh <= now.battery_kwh + TOLERANCE_KWH:
            result = f"which takes its battery to {_wh(level_kwh)}, outside 0 to {_wh(now.battery_kwh)}"
            yield "level", f"{moves} {_wh(abs(battery_kwh))}, {result if now.battery_kwh else 'but has no battery'}."
        if abs(battery_kwh) > now.battery_rate_kwh + TOLERANCE_KWH:
            yield "rate", f"{moves} {_wh(abs(battery_kwh))}, but battery.kw allows {_wh(now.battery_rate_kwh)} a slot."
        if generator_kwh > self.fuel_kwh + TOLERANCE_KWH:
            yield "generator", f"generates {_wh(generator_kwh)}, but has fuel for {_wh(max(0.0, self.fuel_kwh))}."
        elif not -TOLERANCE_KWH <= generator_kwh <= now.generator_kwh + TOLERANCE_KWH:
            limit = (
                f"its generator makes 0 to {_wh(now.generator_kwh)} a slot" if now.generator_kwh else "has no generator"
            )
            if self.portable:
                limit = f"its {self.portable.id} feeds only a running cell, with 0 to {_wh(now.generator_kwh)} now"
            yield "generator", f"generates {_wh(generator_kwh)}, but {limit}."
        bought_kwh, _, curtailed_kwh = settle(now, setting, charged_kwh, self.sells(slot))
        if past_import_limit(now, bought_kwh):
            grid = f"import_kw allows {_wh(now.import_kwh)} a slot" if now.import_kwh else "it has no grid in this slot"
            uses = f"its pads draw {_wh(charged_kwh)} and its cell {_wh(now.load_kwh * setting.cell_on)}"
            yield "import", f"would have to buy {_wh(bought_kwh)}, but {grid}: {uses}."
        if curtailed_kwh > now.solar_kwh + TOLERANCE_KWH:
            yield "curtailed", f"curtails {_wh(curtailed_kwh)}, but its panels gave only {_wh(now.solar_kwh)}."


def _wh(energy_kwh: float) -> str:
    return f"{amount(1000 * energy_kwh)} Wh"


class GridConnection:
    """A site's one meter."""

    def __init__(self, world: World, site: Site) -> None:
        self.world = world
        self.site = site

    def trade(self) -> Process:
        """Buy what the site lacks or sell what it has left, once a slot."""
        world, logs, site, index = self.world, self.world.logs, self.site, self.site.index
        books = logs.bought_kwh, logs.sold_kwh, logs.curtailed_kwh, logs.energy_balance
        bought_kwh, sold_kwh, curtailed_kwh, balance = map(fast_view, books)
        for slot in world.slots_to_run:
            buy, sell = world.prices_per_kwh[slot]
            yield world.clock.phase(Phase.TRADE)
            bought, sold, curtailed = settle(*site.ran, site.sells(slot))
            bought_kwh[slot, index] = bought
            sold_kwh[slot, index] = sold
            curtailed_kwh[slot, index] = curtailed
            balance[slot, index] = sell * sold - buy * bought
