"""A site's best dispatch for given pad draws, and the supply curve that its pads then face.

A backward pass builds the battery's value function, which is concave and piecewise linear while cells may be partly
dark and meters convex. A forward pass takes the best whole decision in each slot under that function.
"""

from typing import NamedTuple

import numpy as np

from planners.jmate.jit import subroutine
from planners.jmate.model.instance import Instance, Sites
from planners.jmate.model.sites import meter_of
from planners.jmate.params import SEARCH
from planners.jmate.search.penalties import Supply
from radio.network import Bools, Floats, Ints

# The columns of a merit order, and of a value function.
RANK, PRICE, WIDTH, IS_GENERATOR = range(4)
SLOPE, LENGTH = range(2)
_SOURCES = 8
_UNLIMITED_WH = 1e15
_TINY_PER_WH = 1e-13
"""Breaks ties: sun before fuel, and a fuller battery before an emptier."""


class Dispatcher(NamedTuple):
    """The sites, their dispatch by [slot, site], and room to work."""

    power: Sites
    envelope_per_wh: Floats
    level_wh: Floats
    """[slot + 1, site]: as each slot starts."""
    battery_wh: Floats
    generator_wh: Floats
    sources: Floats
    """[source, column]: one slot's merit order."""
    pieces: Ints
    """[slot + 1]"""
    value: Floats
    """[slot + 1, piece, column]: one battery's value function, from empty to full."""


def dispatcher_of(instance: Instance) -> tuple[Dispatcher, Supply]:
    """Both are yet to be filled in."""
    power, meter, shape = instance.power, meter_of(instance), (instance.slots, instance.sites)
    value = np.zeros((instance.slots + 1, SEARCH.value_pieces + 2 * _SOURCES, 2))
    dispatch = np.tile(power.start_wh, (instance.slots + 1, 1)), np.zeros(shape), np.zeros(shape)
    room = np.zeros((_SOURCES, 4)), np.zeros(instance.slots + 1, np.int64), value
    supply = Supply(np.zeros(shape, np.int64), np.zeros((*shape, _SOURCES)), np.zeros((*shape, _SOURCES)), meter.convex)
    return Dispatcher(power, np.ascontiguousarray(meter.envelope_per_wh), *dispatch, *room), supply


@subroutine
def _add(sources: Floats, count: int, rank: float, price: float, width_wh: float, is_generator: float) -> int:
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
def _merit_order(sites: Dispatcher, slot: int, site: int, shortage_per_wh: float, pads_wh: float) -> int:
    """List the meter's segments, the generator, and leaving the pads short. It starts from selling all that can be."""
    power, sources, rank = sites.power, sites.sources, sites.envelope_per_wh[slot, site]
    count = 0
    for segment in range(3):
        price = (0.0, power.sell_per_wh[slot], power.buy_per_wh[slot])[segment]
        width_wh = (power.solar_wh[slot, site], power.export_wh[slot, site], power.import_wh[slot, site])[segment]
        count = _add(sources, count, rank[segment] + segment * _TINY_PER_WH, price, width_wh, 0.0)
    fuel = power.fuel_per_wh[site]
    count = _add(sources, count, fuel + 3 * _TINY_PER_WH, fuel, power.generator_wh[site], 1.0)
    shortage_per_wh = max(shortage_per_wh, 2 * sources[count - 1, RANK] if count else 0.0)
    return _add(sources, count, shortage_per_wh, shortage_per_wh, pads_wh, 0.0)


@subroutine
def _value_battery(
    sites: Dispatcher, site: int, pads_wh: Floats, cell_value: Floats, shortage_per_wh: Floats, first: int
) -> None:
    """The backward pass. A slot's costs and the next slot's value function combine by merging their slopes."""
    power, sources, value, slots = sites.power, sites.sources, sites.value, len(pads_wh)
    size_wh, rate_wh, efficiency = power.battery_wh[site], power.rate_wh[site], power.efficiency[site]
    sites.pieces[slots] = 1
    value[slots, 0, SLOPE], value[slots, 0, LENGTH] = power.refill_per_wh[site] + _TINY_PER_WH, size_wh
    for slot in range(slots - 1, first - 1, -1):
        now, pieces, load_wh = value[slot], sites.pieces[slot + 1], power.load_wh[slot, site]
        for piece in range(pieces):
            now[piece, SLOPE], now[piece, LENGTH] = value[slot + 1, piece, SLOPE], value[slot + 1, piece, LENGTH]
        count = _merit_order(sites, slot, site, shortage_per_wh[slot], pads_wh[slot])
        if power.switchable[slot, site]:
            count = _add(sources, count, cell_value[slot] / load_wh, 0.0, load_wh, 0.0)
        low_wh = -power.export_wh[slot, site] - load_wh - pads_wh[slot]
        for source in range(count):
            high_wh, price = low_wh + sources[source, WIDTH], sources[source, RANK]
            pieces = _merge(now, pieces, price * efficiency, (min(high_wh, 0.0) - max(low_wh, -rate_wh)) / efficiency)
            pieces = _merge(now, pieces, price / efficiency, (min(high_wh, rate_wh) - max(low_wh, 0.0)) * efficiency)
            low_wh = high_wh
        sites.pieces[slot] = _cut(now, pieces, min(max(low_wh, 0.0), rate_wh) * efficiency, size_wh)


@subroutine
def _merge(function: Floats, pieces: int, slope: float, length_wh: float) -> int:
    """Add a piece to a concave function, and return the new number of pieces."""
    if length_wh <= 1e-9:
        return pieces
    place = 0
    while place < pieces and function[place, SLOPE] > slope:
        place += 1
    if place < pieces and function[place, SLOPE] == slope:
        function[place, LENGTH] += length_wh
        return pieces
    for piece in range(pieces, place, -1):
        function[piece, SLOPE], function[piece, LENGTH] = function[piece - 1, SLOPE], function[piece - 1, LENGTH]
    function[place, SLOPE], function[place, LENGTH] = slope, length_wh
    return pieces + 1


@subroutine
def _cut(function: Floats, pieces: int, skipped_wh: float, size_wh: float) -> int:
    """Keep the part of a function that lies within the battery. While it has too many pieces, join the most alike."""
    kept, low_wh = 0, 0.0 - skipped_wh
    for piece in range(pieces):
        high_wh = low_wh + function[piece, LENGTH]
        length_wh = min(high_wh, size_wh) - max(low_wh, 0.0)
        if length_wh > 0:
            function[kept, SLOPE], function[kept, LENGTH] = function[piece, SLOPE], length_wh
            kept += 1
        low_wh = high_wh
    while kept > len(function) - 2 * _SOURCES:
        least, at = np.inf, 0
        for piece in range(kept - 1):
            left_wh, right_wh = function[piece, LENGTH], function[piece + 1, LENGTH]
            error = (function[piece, SLOPE] - function[piece + 1, SLOPE]) * min(left_wh, right_wh)
            if error < least:
                least, at = error, piece
        function[at, LENGTH] += function[at + 1, LENGTH]
        function[at, SLOPE] += (
            (function[at + 1, SLOPE] - function[at, SLOPE]) * function[at + 1, LENGTH] / function[at, LENGTH]
        )
        kept -= 1
        for piece in range(at + 1, kept):
            function[piece, SLOPE], function[piece, LENGTH] = function[piece + 1, SLOPE], function[piece + 1, LENGTH]
    return kept


@subroutine
def _best_level(
    function: Floats, pieces: int, level_wh: float, low_wh: float, high_wh: float, price: float
) -> tuple[float, float]:
    """The level within a range that is worth most at this price a Wh, and how much more it is worth than `level_wh`."""
    best_wh = 0.0
    for piece in range(pieces):
        best_wh += function[piece, LENGTH] * (function[piece, SLOPE] >= price)
    best_wh, gain, start_wh = min(max(best_wh, low_wh), high_wh), 0.0, 0.0
    for piece in range(pieces):
        end_wh = start_wh + function[piece, LENGTH]
        gain += function[piece, SLOPE] * (min(max(best_wh, start_wh), end_wh) - min(max(level_wh, start_wh), end_wh))
        start_wh = end_wh
    return best_wh, gain


@subroutine
def _best_setting(sites: Dispatcher, slot: int, site: int, count: int, demand_wh: float) -> tuple[float, float, float]:
    """For a demand on the merit order: the most that the slot and the rest of the horizon gain, the battery's intake
    and the generator's output."""
    power, sources, level_wh = sites.power, sites.sources, sites.level_wh[slot, site]
    efficiency, rate_wh = power.efficiency[site], power.rate_wh[site]
    least_wh, most_wh = (
        -min(rate_wh, level_wh * efficiency),
        min(rate_wh, (power.battery_wh[site] - level_wh) / efficiency),
    )
    best, low_wh, cost, generated_wh = (-np.inf, 0.0, 0.0), -demand_wh, 0.0, 0.0
    if not count:
        count = _add(sources, count, 0.0, 0.0, 1e-9, 0.0)
    for source in range(count):
        price, width_wh = sources[source, PRICE], sources[source, WIDTH]
        for storing in range(2):
            per_level = 1 / efficiency if storing else efficiency
            from_wh, to_wh = (
                max(low_wh, 0.0 if storing else least_wh),
                min(low_wh + width_wh, most_wh if storing else 0.0),
            )
            if from_wh > to_wh + 1e-7:
                continue
            lowest_wh, highest_wh = level_wh + from_wh / per_level, level_wh + max(to_wh, from_wh) / per_level
            function, pieces = sites.value[slot + 1], sites.pieces[slot + 1] * (rate_wh > 0)
            next_wh, gain = _best_level(function, pieces, level_wh, lowest_wh, highest_wh, price * per_level)
            battery_wh = (next_wh - level_wh) * per_level
            gain -= cost + price * (battery_wh - low_wh)
            if gain > best[0]:
                best = gain, battery_wh, generated_wh + sources[source, IS_GENERATOR] * (battery_wh - low_wh)
        low_wh, cost = low_wh + width_wh, cost + price * width_wh
        generated_wh += sources[source, IS_GENERATOR] * width_wh
    return best


@subroutine
def dispatch_site(
    sites: Dispatcher,
    site: int,
    pads_wh: Floats,
    cell_value: Floats,
    shortage_per_wh: Floats,
    first: int,
    dark: Bools,
    stored_per_wh: Floats,
) -> None:
    """Dispatch a site from slot `first` on. Fills in `dark`, and what a Wh in its battery is worth.

    The pads may be left short, at a price. A cell is never on without the power for it.
    """
    power = sites.power
    if power.rate_wh[site] > 0:
        _value_battery(sites, site, pads_wh, cell_value, shortage_per_wh, first)
    worth = stored_per_wh[first]
    for slot in range(first, len(pads_wh)):
        count, level_wh = (
            _merit_order(sites, slot, site, shortage_per_wh[slot], pads_wh[slot]),
            sites.level_wh[slot, site],
        )
        demand_wh, load_wh = power.export_wh[slot, site] + pads_wh[slot], power.load_wh[slot, site]
        gain, battery_wh, generator_wh = _best_setting(sites, slot, site, count, demand_wh + load_wh)
        dark[slot] = False
        if power.switchable[slot, site]:
            off = _best_setting(sites, slot, site, count, demand_wh)
            if off[0] > gain + cell_value[slot] * (1 + 1e-9):
                dark[slot], battery_wh, generator_wh = True, off[1], off[2]
        sites.battery_wh[slot, site], sites.generator_wh[slot, site] = battery_wh, generator_wh
        change_wh = battery_wh * power.efficiency[site] if battery_wh > 0 else battery_wh / power.efficiency[site]
        sites.level_wh[slot + 1, site] = min(max(level_wh + change_wh, 0.0), power.battery_wh[site])
        start_wh = 0.0
        for piece in range(sites.pieces[slot] * (power.rate_wh[site] > 0)):
            slope, end_wh = sites.value[slot, piece, SLOPE], start_wh + sites.value[slot, piece, LENGTH]
            worth = min(worth, slope) if start_wh < level_wh - 1e-3 else worth
            worth = max(worth, slope) if end_wh > level_wh + 1e-3 else worth
            start_wh = end_wh
        stored_per_wh[slot] = worth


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
    sites: Dispatcher,
    supply: Supply,
    slot: int,
    site: int,
    cell_value: float,
    dark: bool,
    stored_per_wh: float,
    pads_wh: float,
    is_fixed: bool,
) -> float:
    """List a site's supply curve for its pads, and return what its cell costs to keep on: infinity if it is off.

    Unless the dispatch `is_fixed`, the battery and the cell give way at their worth.
    """
    power, sources = sites.power, sites.sources
    count = _merit_order(sites, slot, site, np.inf, _UNLIMITED_WH)
    load_wh, efficiency = power.load_wh[slot, site], power.efficiency[site]
    on_cost = np.inf if dark or not power.switchable[slot, site] else 0.0
    start_wh = -power.export_wh[slot, site] - load_wh * (not dark) - sites.battery_wh[slot, site]
    if not is_fixed:
        level_wh, rate_wh = sites.level_wh[slot, site], power.rate_wh[site]
        stored_wh = min(rate_wh, (power.battery_wh[site] - level_wh) / efficiency)
        start_wh = -power.export_wh[slot, site] - load_wh - stored_wh
        count = _add(sources, count, stored_per_wh * efficiency, stored_per_wh * efficiency, stored_wh, 0.0)
        price = stored_per_wh / efficiency
        count = _add(sources, count, price, price, min(rate_wh, level_wh * efficiency), 0.0)
        if power.switchable[slot, site]:
            on_cost += _cost_between(sources, count, pads_wh - load_wh - start_wh, pads_wh - start_wh)
            count = _add(sources, count, cell_value / load_wh, cell_value / load_wh, load_wh, 0.0)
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
