"""A site's sources of energy in merit order, and the supply curve that its pads face."""

from typing import NamedTuple

import numpy as np

from planners.jmate.jit import subroutine
from planners.jmate.model.instance import Instance, Sites
from planners.jmate.model.sites import meter_of
from planners.jmate.params import SEARCH
from planners.jmate.search.penalties import Supply
from planners.jmate.search.switching import Demand, Labels, labels_of
from radio.network import Bools, Floats, Ints

# The columns of a merit order, and of a value function.
RANK, PRICE, WIDTH, IS_GENERATOR = range(4)
SLOPE, LENGTH = range(2)
MOST_SOURCES = 8
_UNLIMITED_WH = 1e15
TINY_PER_WH = 1e-13
"""Breaks ties: sun before fuel, and a fuller battery before an emptier."""


class Dispatcher(NamedTuple):
    """The sites, their prices and dispatch by [slot, site], and room to work on one site."""

    power: Sites
    price_per_wh: Floats
    envelope_per_wh: Floats
    fuel_per_wh: Floats
    tank_per_wh: Floats
    """[site]: what pads pay for fuel besides its cost, where that runs short."""
    level_wh: Floats
    """[slot + 1, site]: as each slot starts."""
    battery_wh: Floats
    generator_wh: Floats
    most_made_wh: Floats
    """[slot]: the generator's limit, or its ration of the tank."""
    dark: Bools
    cell_value: Floats
    stored_per_wh: Floats
    """[pass, slot], both: what the cell and a Wh in the battery are worth, as they are and once switching is fixed."""
    sources: Floats
    """[source, column]: one slot's merit order."""
    pieces: Ints
    """[slot + 1]"""
    value: Floats
    """[slot + 1, piece, column]: the battery's value function, from empty to full."""
    labels: Labels


def dispatcher_of(instance: Instance) -> tuple[Dispatcher, Supply]:
    """Both are yet to be filled in."""
    power, slots, shape = instance.power, instance.slots, (instance.slots, instance.sites)
    prices = np.zeros((*shape, 3)), np.zeros((*shape, 3)), np.zeros(shape), np.zeros(instance.sites)
    dispatch = np.tile(power.start_wh, (slots + 1, 1)), np.zeros(shape), np.zeros(shape)
    by_slot = np.zeros(slots), np.zeros(slots, bool), np.zeros((2, slots)), np.zeros((2, slots))
    value = np.zeros((slots + 1, SEARCH.value_pieces + 2 * MOST_SOURCES, 2))
    room = np.zeros((MOST_SOURCES, 4)), np.zeros(slots + 1, np.int64), value, labels_of(instance)
    sites = Dispatcher._make([power, *prices, *dispatch, *by_slot, *room])
    steps = np.zeros(shape, np.int64), np.zeros((*shape, MOST_SOURCES)), np.zeros((*shape, MOST_SOURCES))
    set_prices(instance, sites, supply := Supply(*steps, np.zeros(shape, bool)))
    return sites, supply


def set_prices(
    instance: Instance, sites: Dispatcher, supply: Supply, bought: Floats | float = 0.0, made: Floats | float = 0.0
) -> None:
    """The instance's prices, with surcharges on each Wh that is bought and made."""
    meter = meter_of(instance, bought)
    sites.price_per_wh[:], sites.envelope_per_wh[:], supply.convex[:] = (
        meter.price_per_wh,
        meter.envelope_per_wh,
        meter.convex,
    )
    sites.fuel_per_wh[:] = instance.power.fuel_per_wh + made


@subroutine
def add_source(sources: Floats, count: int, rank: float, price: float, width_wh: float, is_generator: float) -> int:
    """Put a source in its place in the merit order, and return the new count."""
    if width_wh <= 0:
        return count
    place = count
    while place and sources[place - 1, RANK] > rank:
        for column in range(4):
            sources[place, column] = sources[place - 1, column]
        place -= 1
    sources[place, RANK], sources[place, PRICE] = rank, price
    sources[place, WIDTH], sources[place, IS_GENERATOR] = width_wh, is_generator
    return count + 1


@subroutine
def merit_order(
    sites: Dispatcher, slot: int, site: int, shortage_per_wh: float, pads_wh: float, tank_per_wh: float
) -> int:
    """List the meter's segments, the generator, and leaving the pads short. It starts from selling all that can be."""
    power, sources, rank = sites.power, sites.sources, sites.envelope_per_wh[slot, site]
    count = 0
    for segment in range(3):
        price = sites.price_per_wh[slot, site, segment]
        width_wh = (power.solar_wh[slot, site], power.export_wh[slot, site], power.import_wh[slot, site])[segment]
        count = add_source(sources, count, rank[segment] + segment * TINY_PER_WH, price, width_wh, 0.0)
    fuel = sites.fuel_per_wh[slot, site] + tank_per_wh
    count = add_source(sources, count, fuel + 3 * TINY_PER_WH, fuel, sites.most_made_wh[slot], 1.0)
    shortage_per_wh = max(shortage_per_wh, 2 * sources[count - 1, RANK] if count else 0.0)
    return add_source(sources, count, shortage_per_wh, shortage_per_wh, pads_wh, 0.0)


@subroutine
def _cost_between(sources: Floats, count: int, from_wh: float, to_wh: float) -> float:
    """The cost of a part of the merit order."""
    cost = start_wh = 0.0
    for source in range(count):
        taken_wh = min(start_wh + sources[source, WIDTH], to_wh) - max(start_wh, from_wh)
        if taken_wh > 1e-6:
            cost += taken_wh * sources[source, PRICE]
        start_wh += sources[source, WIDTH]
    return cost


@subroutine
def list_supply(
    sites: Dispatcher, supply: Supply, slot: int, site: int, demand: Demand, stored_per_wh: float, is_fixed: bool
) -> float:
    """List a site's supply curve for its pads, and return what its cell costs to keep on: infinity if it is off.

    Unless the dispatch `is_fixed`, the battery and the cell give way at their worth.
    """
    power, sources = sites.power, sites.sources
    cell_value, pads_wh, dark = demand.cell_value[slot], demand.pads_wh[slot], sites.dark[slot]
    count = merit_order(sites, slot, site, np.inf, _UNLIMITED_WH, sites.tank_per_wh[site] * (not is_fixed))
    load_wh, efficiency = power.load_wh[slot, site], power.efficiency[site]
    on_cost = np.inf if dark or not power.switchable[slot, site] else 0.0
    start_wh = -power.export_wh[slot, site] - load_wh * (not dark) - sites.battery_wh[slot, site]
    if not is_fixed:
        level_wh, rate_wh = sites.level_wh[slot, site], power.rate_wh[site]
        stored_wh = min(rate_wh, (power.battery_wh[site] - level_wh) / efficiency)
        start_wh = -power.export_wh[slot, site] - load_wh - stored_wh
        count = add_source(sources, count, stored_per_wh * efficiency, stored_per_wh * efficiency, stored_wh, 0.0)
        price = stored_per_wh / efficiency
        count = add_source(sources, count, price, price, min(rate_wh, level_wh * efficiency), 0.0)
        if power.switchable[slot, site]:
            on_cost += _cost_between(sources, count, pads_wh - load_wh - start_wh, pads_wh - start_wh)
            count = add_source(sources, count, cell_value / load_wh, cell_value / load_wh, load_wh, 0.0)
    steps = 0
    for source in range(count):
        end_wh = start_wh + sources[source, WIDTH]
        if end_wh > 1e-9 or (source == count - 2 and not steps):
            supply.start_wh[slot, site, steps], supply.price_per_wh[slot, site, steps] = (
                start_wh,
                sources[source, PRICE],
            )
            steps += 1
        start_wh = end_wh
    if steps == 1:
        supply.price_per_wh[slot, site, 0] = 0.0
    supply.steps[slot, site] = steps
    return on_cost
