"""A site's best dispatch for given pad draws.

A backward pass builds the battery's value function, which is concave and piecewise linear while cells may be partly
dark and meters convex. A forward pass takes the best whole decision in each slot under that function. Restarts
and tanks take a second pass, with the cell switched as `switching` says.
"""

import numpy as np

from energy.battery import TOLERANCE_WH
from planners.jmate.jit import subroutine
from planners.jmate.search.supply import (
    IS_GENERATOR,
    LENGTH,
    MOST_SOURCES,
    PRICE,
    RANK,
    SLOPE,
    TINY_PER_WH,
    WIDTH,
    Dispatcher,
    add_source,
    merit_order,
)
from planners.jmate.search.switching import Demand, switch
from radio.network import Floats


@subroutine
def _value_battery(sites: Dispatcher, site: int, demand: Demand, first: int) -> None:
    """The backward pass. A slot's costs and the next slot's value function combine by merging their slopes."""
    cell_value, pads_wh, shortage_per_wh = demand
    power, sources, value, slots = sites.power, sites.sources, sites.value, len(pads_wh)
    size_wh, rate_wh, efficiency = power.battery_wh[site], power.rate_wh[site], power.efficiency[site]
    sites.pieces[slots] = 1
    value[slots, 0, SLOPE], value[slots, 0, LENGTH] = power.refill_per_wh[site] + TINY_PER_WH, size_wh
    for slot in range(slots - 1, first - 1, -1):
        now, pieces, load_wh = value[slot], sites.pieces[slot + 1], power.load_wh[slot, site]
        for piece in range(pieces):
            now[piece, SLOPE], now[piece, LENGTH] = value[slot + 1, piece, SLOPE], value[slot + 1, piece, LENGTH]
        count = merit_order(sites, slot, site, shortage_per_wh[slot], pads_wh[slot], 0.0)
        if power.switchable[slot, site]:
            count = add_source(sources, count, cell_value[slot] / load_wh, 0.0, load_wh, 0.0)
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
    while kept > len(function) - 2 * MOST_SOURCES:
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
        count = add_source(sources, count, 0.0, 0.0, 1e-9, 0.0)
    for source in range(count):
        price, width_wh = sources[source, PRICE], sources[source, WIDTH]
        for storing in range(2):
            per_level = 1 / efficiency if storing else efficiency
            from_wh, to_wh = (
                max(low_wh, 0.0 if storing else least_wh),
                min(low_wh + width_wh, most_wh if storing else 0.0),
            )
            if from_wh > to_wh + 1e-7 + 0.999 * TOLERANCE_WH * (source == count - 1):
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
def dispatch_site(sites: Dispatcher, site: int, demand: Demand, first: int, is_fixed: bool) -> None:
    """Dispatch a site from slot `first` on. Fills in `dark`, `stored_per_wh`, and the fuel that pads may have.

    The pads may be left short, at a price. A cell is never on without the power for it.
    """
    power, dark, slots = sites.power, sites.dark, len(sites.dark)
    fuel_wh = power.tank_wh[site] - _total(sites.generator_wh, site, 0, first)
    for slot in range(first, slots):
        sites.most_made_wh[slot] = power.generator_wh[site]
    _dispatch(sites, site, demand, first, sites.stored_per_wh[0])
    was_on = is_on = not (dark[first - 1] or power.down[first - 1, site] if first else power.was_off[site])
    may_save_restart, most_value = False, 0.0
    for slot in range(first, slots):
        may_save_restart |= power.restart_cost[site] > 0 and (
            dark[slot] or (power.switchable[slot, site] and not is_on)
        )
        is_on = not (dark[slot] or power.down[slot, site])
        most_value = max(most_value, abs(demand.cell_value[slot]) * power.switchable[slot, site])
    if may_save_restart or _total(sites.generator_wh, site, first, slots) > fuel_wh + 1e-6:
        start = was_on, sites.level_wh[first, site], max(fuel_wh, 0.0)
        switch(power, sites.labels, site, first, start, demand, sites.stored_per_wh[0], dark, sites.most_made_wh)
        left_wh, fixed_value = max(fuel_wh, 0.0), 2 * (most_value + power.restart_cost[site])
        for slot in range(first, slots):
            left_wh -= sites.most_made_wh[slot]
        for slot in range(first, slots):
            sites.most_made_wh[slot] = min(
                sites.most_made_wh[slot] + left_wh / (slots - first), power.generator_wh[site]
            )
            sites.cell_value[1, slot] = -fixed_value if dark[slot] else fixed_value
        _dispatch(
            sites,
            site,
            Demand(sites.cell_value[1], demand.pads_wh, demand.shortage_per_wh),
            first,
            sites.stored_per_wh[1],
        )
    # Until the dispatch is fixed, pads may have what is left in the tank in any one slot.
    left_wh = max(fuel_wh - _total(sites.generator_wh, site, first, slots), 0.0) / ((slots - first) if is_fixed else 1)
    if power.tank_wh[site] < power.generator_wh[site] * slots:
        for slot in range(first, slots):
            sites.most_made_wh[slot] = min(sites.generator_wh[slot, site] + left_wh, power.generator_wh[site])


@subroutine
def _total(by_slot: Floats, site: int, first: int, end: int) -> float:
    total = 0.0
    for slot in range(first, end):
        total += by_slot[slot, site]
    return total


@subroutine
def _dispatch(sites: Dispatcher, site: int, demand: Demand, first: int, stored_per_wh: Floats) -> None:
    """Both passes, with no regard to restarts or to a tank. Fills in what a Wh in the battery is worth."""
    power, dark, (cell_value, pads_wh, shortage_per_wh) = sites.power, sites.dark, demand
    if power.rate_wh[site] > 0:
        _value_battery(sites, site, demand, first)
    worth = stored_per_wh[first]
    for slot in range(first, len(pads_wh)):
        count, level_wh = (
            merit_order(sites, slot, site, shortage_per_wh[slot], pads_wh[slot], 0.0),
            sites.level_wh[slot, site],
        )
        demand_wh, load_wh = power.export_wh[slot, site] + pads_wh[slot], power.load_wh[slot, site]
        gain, battery_wh, generator_wh = _best_setting(sites, slot, site, count, demand_wh + load_wh)
        dark[slot] = False
        if power.switchable[slot, site]:
            off = _best_setting(sites, slot, site, count, demand_wh)
            if off[0] > gain + cell_value[slot] * (1 + 1e-9):
                dark[slot], battery_wh, generator_wh = True, off[1], off[2]
        sites.battery_wh[slot, site] = battery_wh
        sites.generator_wh[slot, site] = min(generator_wh, sites.most_made_wh[slot])
        change_wh = battery_wh * power.efficiency[site] if battery_wh > 0 else battery_wh / power.efficiency[site]
        sites.level_wh[slot + 1, site] = min(max(level_wh + change_wh, 0.0), power.battery_wh[site])
        start_wh = 0.0
        for piece in range(sites.pieces[slot] * (power.rate_wh[site] > 0)):
            slope, end_wh = sites.value[slot, piece, SLOPE], start_wh + sites.value[slot, piece, LENGTH]
            worth = min(worth, slope) if start_wh < level_wh - 1e-3 else worth
            worth = max(worth, slope) if end_wh > level_wh + 1e-3 else worth
            start_wh = end_wh
        stored_per_wh[slot] = worth
