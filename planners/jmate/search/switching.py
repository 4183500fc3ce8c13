"""When one site's cell is on, and how its fuel is rationed, where restarts have a price or a tank runs dry.

Those two are what `dispatch` cannot see. This is a forward dynamic programme on labels: of the ways to reach a
slot with about so much energy left and the cell on or off, it keeps the best. Energy flows by the backup rule.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from energy.battery import TOLERANCE_WH
from planners.jmate.jit import subroutine
from planners.jmate.model.instance import Instance, Sites
from planners.jmate.params import SEARCH
from radio.network import Bools, Floats

VALUE, RANK, LEVEL, FUEL = range(4)
"""A label's fields. Its rank is its value with the worth of its energy."""
_SOONER = 1e-9
"""The share of its value that a cell loses for each slot of delay, so that of equal plans the sooner wins."""


class Demand(NamedTuple):
    """What one site's energy is wanted for, by slot."""

    cell_value: Floats
    pads_wh: Floats
    shortage_per_wh: Floats
    """The price of leaving the pads short."""


class Labels(NamedTuple):
    """Room to work. Label 2·k has the cell off with about k steps of energy left, and label 2·k + 1 has it on."""

    fields: Floats
    """[this slot or the next, label, field]"""
    previous: NDArray[np.int16]
    """[slot, label]"""


def labels_of(instance: Instance) -> Labels:
    """Enough for any site."""
    count = 2 * SEARCH.energy_steps + 2
    return Labels(np.zeros((2, count, 4)), np.zeros((instance.slots, count), np.int16))


@subroutine
def _step(
    power: Sites, demand: Demand, slot: int, site: int, is_on: int, level_wh: float, fuel_wh: float
) -> tuple[float, float, float]:
    """What a slot's energy earns, the battery's next level and the fuel burnt. It earns minus infinity if it fails."""
    efficiency, rate_wh, load_wh = power.efficiency[site], power.rate_wh[site], power.load_wh[slot, site] * is_on
    spare_wh = power.solar_wh[slot, site] - load_wh - demand.pads_wh[slot]
    lack_wh = -spare_wh - power.import_wh[slot, site]
    if lack_wh <= 0:
        stored_wh = min(rate_wh, (power.battery_wh[site] - level_wh) / efficiency, -lack_wh)
        spare_wh = min(spare_wh - stored_wh, power.export_wh[slot, site])
        earned = spare_wh * (power.sell_per_wh[slot] if spare_wh > 0 else power.buy_per_wh[slot])
        return earned, level_wh + stored_wh * efficiency, 0.0
    most_made_wh = min(power.generator_wh[site], fuel_wh)
    # A generator that is too small for the cell goes first, since it will need the battery's help.
    first_wh = min(most_made_wh, lack_wh) * (power.generator_wh[site] < load_wh)
    discharged_wh = min(rate_wh, level_wh * efficiency, lack_wh - first_wh)
    made_wh = min(most_made_wh, lack_wh - discharged_wh)
    short_wh = lack_wh - discharged_wh - made_wh
    if short_wh > demand.pads_wh[slot] + TOLERANCE_WH:
        return -np.inf, 0.0, 0.0
    cost = power.import_wh[slot, site] * power.buy_per_wh[slot] + made_wh * power.fuel_per_wh[site]
    cost += min(short_wh, demand.pads_wh[slot]) * demand.shortage_per_wh[slot]
    return -cost, level_wh - discharged_wh / efficiency, made_wh


@subroutine
def switch(
    power: Sites,
    labels: Labels,
    site: int,
    first: int,
    start: tuple[bool, float, float],
    demand: Demand,
    stored_per_wh: Floats,
    dark: Bools,
    burnt_wh: Floats,
) -> None:
    """Fill in `dark` and `burnt_wh` from slot `first`, before which the cell was on or not, with a level and fuel."""
    slots, fields, (was_on, start_wh, fuel_wh) = len(dark), labels.fields, start
    least_load_wh, wanted_wh = np.inf, 0.0
    for slot in range(first, slots):
        wanted_wh += power.load_wh[slot, site] + demand.pads_wh[slot]
        if power.switchable[slot, site]:
            least_load_wh = min(least_load_wh, power.load_wh[slot, site])
    is_rationed, efficiency = (
        fuel_wh < min(wanted_wh, power.generator_wh[site] * (slots - first)),
        power.efficiency[site],
    )
    most_wh = power.battery_wh[site] * efficiency + fuel_wh * is_rationed
    step_wh = max(least_load_wh / 1.5, most_wh / (fields.shape[1] // 2 - 2), 1e-9)
    count = 2 * int(most_wh / step_wh) + 4
    for label in range(count):
        fields[first % 2, label, VALUE] = -np.inf
    here = fields[first % 2, int(was_on)]
    here[VALUE], here[LEVEL], here[FUEL] = 0.0, start_wh, fuel_wh
    for slot in range(first, slots):
        now, then, is_free = fields[slot % 2], fields[1 - slot % 2], power.switchable[slot, site]
        for label in range(count):
            then[label, VALUE] = then[label, RANK] = -np.inf
        on_value, may_be_on = is_free * demand.cell_value[slot] * (1 - _SOONER * slot), not power.down[slot, site]
        for label in range(count):
            if now[label, VALUE] == -np.inf:
                continue
            for is_on in range(int(may_be_on and not is_free), 1 + may_be_on):
                value, level_wh, made_wh = _step(power, demand, slot, site, is_on, now[label, LEVEL], now[label, FUEL])
                value += now[label, VALUE] + is_on * (on_value - power.restart_cost[site] * (1 - label % 2))
                left_wh = level_wh * efficiency + (now[label, FUEL] - made_wh) * is_rationed
                rank, into = value + stored_per_wh[slot] * level_wh, 2 * int(max(left_wh, 0.0) / step_wh) + is_on
                if rank > then[into, RANK]:
                    then[into, VALUE], then[into, RANK] = value, rank
                    then[into, LEVEL], then[into, FUEL] = level_wh, now[label, FUEL] - made_wh
                    labels.previous[slot, into] = label
    best, chosen = -np.inf, 0
    for label in range(count):
        value = fields[slots % 2, label, VALUE] + power.refill_per_wh[site] * fields[slots % 2, label, LEVEL]
        if value > best:
            best, chosen = value, label
    for slot in range(slots - 1, first - 1, -1):
        dark[slot], chosen = chosen % 2 == 0 and power.switchable[slot, site], int(labels.previous[slot, chosen])
    for slot in range(first, slots):
        is_on = int(not (dark[slot] or power.down[slot, site]))
        _, start_wh, burnt_wh[slot] = _step(power, demand, slot, site, is_on, start_wh, fuel_wh)
        fuel_wh -= burnt_wh[slot]
