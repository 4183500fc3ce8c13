"""The site model: what a site's panels, cell, pads, battery, generator and grid connection do with energy.

In every slot (Chiaraviglio et al. 2020, Eq. 6, with load, storage and generation added):

    solar + bought + generated + discharged = load + charged + stored + sold + curtailed

Energies are in kWh a slot, on the site's side of its battery and its pads.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, repeat
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from energy.battery import TOLERANCE_WH

Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]

TOLERANCE_KWH = TOLERANCE_WH / 1000
"""By how much a dispatch may pass each limit, and all of a site's supplies together may fall short of its load."""
_ROUNDING_KWH = 1e-12


class SiteSlot(NamedTuple):
    """One site in one slot: an entry of each of `SitePower`'s arrays."""

    solar_kwh: float
    load_kwh: float
    import_kwh: float
    export_kwh: float
    cell_down: bool
    battery_kwh: float
    battery_rate_kwh: float
    battery_efficiency: float
    generator_kwh: float
    """`with_fuel` lowers it to what the tank allows."""


class Setting(NamedTuple):
    """A site's dispatch for one slot. A negative `battery_kwh` comes out of the battery."""

    battery_kwh: float
    generator_kwh: float
    cell_on: bool


class Settlement(NamedTuple):
    """What passes the meter in one slot, and what is thrown away."""

    bought_kwh: float
    sold_kwh: float
    curtailed_kwh: float


@dataclass(frozen=True, eq=False)
class SitePower:
    """Every site's power over the horizon. The first five arrays are [slot, site], and the others [site]."""

    solar_kwh: Floats
    load_kwh: Floats
    """What the cell draws while it is on."""
    import_kwh: Floats
    """The most that can be bought: 0 in a known outage, and inf for no limit. So is `export_kwh`."""
    export_kwh: Floats
    cell_down: Bools
    battery_kwh: Floats
    """The usable size; 0 for none."""
    battery_start_kwh: Floats
    battery_rate_kwh: Floats
    """The most that goes in or out in a slot; inf for no limit."""
    battery_efficiency: Floats
    """One way: the square root of the round trip's."""
    generator_kwh: Floats
    """The most that it makes in a slot; 0 for none."""
    fuel_per_kwh: Floats
    fuel_start_kwh: Floats
    """The energy that the fuel in its tank makes; inf for no limit."""

    @cached_property
    def must_run(self) -> Bools:
        """[slot, site]: where the cell must be on, since it is not down and sun and grid can carry its load."""
        must_run = ~self.cell_down & _carries(self.solar_kwh + self.import_kwh, self.load_kwh)
        must_run.flags.writeable = False
        return must_run

    @cached_property
    def dispatchable(self) -> Bools:
        """[site]: those with a load, a battery or a generator, and so with something to decide."""
        return self.load_kwh.any(axis=0) | (self.battery_kwh > 0) | (self.generator_kwh > 0)

    def over_time(self, site: int, first_slot: int = 0) -> Iterator[SiteSlot]:
        """One site, slot by slot."""
        series = (self.solar_kwh, self.load_kwh, self.import_kwh, self.export_kwh, self.cell_down)
        sizes = (self.battery_kwh, self.battery_rate_kwh, self.battery_efficiency, self.generator_kwh)
        table = np.column_stack([each[first_slot:, site] for each in series])
        # Most slots are like the last, so a run of equal ones shares one object.
        starts = np.flatnonzero(np.concatenate([[len(table) > 0], (table[1:] != table[:-1]).any(axis=1)]))
        columns = [each[first_slot + starts, site].tolist() for each in series]
        runs = map(SiteSlot, *columns, *(repeat(float(each[site])) for each in sizes))
        return chain.from_iterable(map(repeat, runs, np.diff(starts, append=len(table)).tolist()))


def _carries(supply_kwh: Floats | float, load_kwh: Floats | float) -> Bools:
    return supply_kwh >= load_kwh - _ROUNDING_KWH  # type: ignore[return-value]


def must_run(site: SiteSlot) -> bool:
    """Whether the cell must be on: nobody darkens a mast to save on the bill."""
    return not site.cell_down and bool(_carries(site.solar_kwh + site.import_kwh, site.load_kwh))


def with_fuel(site: SiteSlot, fuel_kwh: float) -> SiteSlot:
    """The site in a slot that begins with this much fuel: its generator makes no more than is left."""
    return site if fuel_kwh >= site.generator_kwh else site._replace(generator_kwh=max(0.0, fuel_kwh))


def with_portable(site: SiteSlot, rated_kwh: float, fuel_kwh: float, level_kwh: float, wanted: bool = True) -> SiteSlot:
    """A site with a portable generator, which makes no more than the cell draws, and so nothing while that is off."""
    powered = with_fuel(site._replace(generator_kwh=min(rated_kwh, site.load_kwh)), fuel_kwh)
    return powered if cell_runs(powered, level_kwh, wanted) else site


def most_discharged_kwh(site: SiteSlot, level_kwh: float) -> float:
    """The most that the battery can give the site in this slot."""
    return max(0.0, min(site.battery_rate_kwh, level_kwh * site.battery_efficiency))


def most_stored_kwh(site: SiteSlot, level_kwh: float) -> float:
    """The most that the battery can take from the site in this slot."""
    return max(0.0, min(site.battery_rate_kwh, (site.battery_kwh - level_kwh) / site.battery_efficiency))


def next_level_kwh(site: SiteSlot, level_kwh: float, battery_kwh: float) -> float:
    """level + η·stored − discharged ÷ η, with η the one-way efficiency."""
    efficiency = site.battery_efficiency
    return level_kwh + (battery_kwh * efficiency if battery_kwh > 0 else battery_kwh / efficiency)


def most_supplied_kwh(site: SiteSlot, level_kwh: float) -> float:
    """What sun, grid, battery and generator can give together."""
    return site.solar_kwh + site.import_kwh + most_discharged_kwh(site, level_kwh) + site.generator_kwh


def can_carry(site: SiteSlot, level_kwh: float) -> bool:
    """Whether the supplies can carry the cell's load. The backup rule and a stated dispatch are both held to this."""
    return most_supplied_kwh(site, level_kwh) >= site.load_kwh - TOLERANCE_KWH


def past_import_limit(site: SiteSlot, bought_kwh: float) -> bool:
    """Whether the meter buys too much. What `can_carry` lets a cell lack is bought, and so never is."""
    return bought_kwh > site.import_kwh + TOLERANCE_KWH + _ROUNDING_KWH


def cell_runs(site: SiteSlot, level_kwh: float, wanted: bool = True) -> bool:
    """Whether the cell is on: where it must be, and where it is wanted, is not down and can be carried."""
    if not wanted:
        return must_run(site)
    return not site.cell_down and can_carry(site, level_kwh)


def pad_limit_kwh(site: SiteSlot, level_kwh: float, cell_wanted: bool = True) -> float:
    """The most that the pads may draw, after the cell has had its share."""
    load_kwh = site.load_kwh if cell_runs(site, level_kwh, cell_wanted) else 0.0
    return max(0.0, most_supplied_kwh(site, level_kwh) - load_kwh)


def backup_rule(site: SiteSlot, level_kwh: float, charged_kwh: float) -> Setting:
    """The dispatch of a telecom rectifier.

    The cell is on if it can be. Load and pads draw on sun, grid, battery and generator, in that order, and the
    battery takes what sun and grid have left.
    """
    cell_on = cell_runs(site, level_kwh)
    return _make_up(site, level_kwh, charged_kwh, Setting(most_stored_kwh(site, level_kwh), 0.0, cell_on))


def nearest_setting(site: SiteSlot, level_kwh: float, charged_kwh: float, stated: Setting, sells: bool) -> Setting:
    """Keep to a stated dispatch as far as the site can, and make up any lack in the backup rule's order."""
    battery_kwh = min(max(stated.battery_kwh, -most_discharged_kwh(site, level_kwh)), most_stored_kwh(site, level_kwh))
    generator_kwh = min(max(stated.generator_kwh, 0.0), site.generator_kwh)
    setting = Setting(battery_kwh, generator_kwh, cell_runs(site, level_kwh, stated.cell_on))
    setting = _make_up(site, level_kwh, charged_kwh, setting)
    # Only the sun can be curtailed, so what has nowhere to go is not generated, and then not discharged.
    unwanted_kwh = max(0.0, settle(site, setting, charged_kwh, sells).curtailed_kwh - site.solar_kwh)
    saved_kwh = min(unwanted_kwh, setting.generator_kwh)
    return Setting(setting.battery_kwh + unwanted_kwh - saved_kwh, setting.generator_kwh - saved_kwh, setting.cell_on)


def _make_up(site: SiteSlot, level_kwh: float, charged_kwh: float, setting: Setting) -> Setting:
    """Meet what the grid cannot: store less or discharge more, and then generate more."""
    battery_kwh, generator_kwh, cell_on = setting
    spare_kwh = site.solar_kwh + site.import_kwh + generator_kwh - site.load_kwh * cell_on - charged_kwh
    if spare_kwh >= battery_kwh:
        return setting
    battery_kwh = max(spare_kwh, -most_discharged_kwh(site, level_kwh)) + 0.0
    return Setting(battery_kwh, min(site.generator_kwh, generator_kwh + (battery_kwh - spare_kwh)), cell_on)


def settle(site: SiteSlot, setting: Setting, charged_kwh: float, sells: bool) -> Settlement:
    """The meter buys what is lacking, or if it `sells`, sells what is spare up to its limit and curtails the rest.

    It buys past the import limit too, which the caller has to check.
    """
    battery_kwh, generator_kwh, cell_on = setting
    spare_kwh = site.solar_kwh + generator_kwh - battery_kwh - site.load_kwh * cell_on - charged_kwh
    if spare_kwh < 0:
        at_limit = abs(spare_kwh + site.import_kwh) <= _ROUNDING_KWH
        return Settlement(site.import_kwh if at_limit else -spare_kwh, 0.0, 0.0)
    sold_kwh = min(spare_kwh, site.export_kwh) if sells else 0.0
    return Settlement(0.0, sold_kwh, spare_kwh - sold_kwh)


def refill_kwh(power: SitePower, site: int, level_kwh: float) -> float:
    """What a site would have to store to fill its battery."""
    return max(0.0, float(power.battery_kwh[site]) - level_kwh) / float(power.battery_efficiency[site])


def earnings(
    spare_kwh: Floats, buy_per_kwh: Floats, sell_per_kwh: Floats, export_kwh: Floats | float = math.inf
) -> Floats:
    """The money of `settle`, for many slots at once. A negative sell price earns 0: the site curtails."""
    return np.minimum(spare_kwh, export_kwh) * np.where(spare_kwh < 0, buy_per_kwh, np.maximum(sell_per_kwh, 0.0))
