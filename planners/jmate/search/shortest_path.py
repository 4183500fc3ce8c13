"""Compiled loops that find one UAV's best day, by dynamic programming over slot, site and battery level."""

import numpy as np
from numpy import uint64 as at
from numpy.typing import NDArray

from planners.jmate.jit import compiled
from planners.jmate.search.simd import BLOCK, filled_block, raised_block, store_block
from radio.network import Bools, Floats, Ints

Singles = NDArray[np.float32]

NEVER = np.float32(-1e30)

# Columns of the table of flights.
ORIGIN, AREA, LEAD, COVER, DESTINATION, SLOTS, LEVELS = range(7)


@compiled
def route(
    flights: Ints,
    option_start: Ints,
    option_flight: Ints,
    option_gain: Floats,
    cover_gain: Floats,
    charge_cost: Singles,
    allowed: Bools,
    closed: bool,
    top: int,
    worth: Singles,
    flight_row: Ints,
    site_row: Ints,
    level_row: Ints,
) -> None:
    """Write the best day into the rows: the flight that starts, the site parked at, and the level charged to.

    The flights that may start at [slot, site] are the options from `option_start` on; site number `sites` is aloft.
    cover_gain[area, slot] sums the gains of all earlier slots, and charge_cost is by [slot, site, levels gained].
    `worth` is room for [slot, site, level], NEVER past the `top` level.
    """
    slots, sites, choices = charge_cost.shape
    width = len(worth) // ((slots + 1) * (sites + 1) + 1)
    blocks = top // BLOCK + 1
    for site in range(sites + 1):
        for level in range(top + 1):
            ends_well = allowed[site] and (not closed or level == top)
            worth[(slots * (sites + 1) + site) * width + BLOCK + level] = 0 if ends_well else NEVER
    for slot in range(slots - 1, -1, -1):
        for site in range(sites + (slot == 0)):
            if not allowed[site]:
                continue
            node = slot * (sites + 1) + site
            here, later = node * width + BLOCK, (node + sites + 1) * width + BLOCK
            for block in range(0, top + 1, BLOCK):
                best_block = filled_block(NEVER)
                for gained in range(min(choices, top + 1 - block) if site < sites else 0):
                    best_block = raised_block(
                        best_block, worth, later + block + gained, -charge_cost[slot, site, at(gained)]
                    )
                for option in range(at(option_start[node]), at(option_start[node + 1])):
                    f = at(option_flight[option])
                    used, destination = flights[f, LEVELS], flights[f, DESTINATION]
                    if allowed[at(destination)] and used < block + BLOCK:
                        area, first = at(flights[f, AREA]), at(slot + flights[f, LEAD])
                        gain = (
                            option_gain[option]
                            + cover_gain[area, first + at(flights[f, COVER])]
                            - cover_gain[area, first]
                        )
                        there = ((slot + flights[f, SLOTS]) * (sites + 1) + destination) * width + BLOCK
                        best_block = raised_block(best_block, worth, there + block - used, np.float32(gain))
                store_block(best_block, worth, here + block)
            for beyond in range(top + 1, blocks * BLOCK):
                worth[here + beyond] = NEVER
    worth = worth[BLOCK:]
    site, slot, level = -1, 0, top
    for other in range(sites + 1):
        if allowed[other] and (site < 0 or worth[other * width + top] > worth[site * width + top]):
            site = other
    while slot < slots:
        node = slot * (sites + 1) + site
        best, chosen, gained = 2.0 * NEVER, -1, 0
        for more in range(min(choices, top + 1 - level) if site < sites else 0):
            total = worth[(node + sites + 1) * width + level + more] - charge_cost[slot, site, more]
            if total > best:
                best, gained = total, more
        for option in range(option_start[node], option_start[node + 1]):
            g = option_flight[option]
            if allowed[flights[g, DESTINATION]] and flights[g, LEVELS] <= level:
                area_, first_ = flights[g, AREA], slot + flights[g, LEAD]
                gain = option_gain[option] + cover_gain[area_, first_ + flights[g, COVER]] - cover_gain[area_, first_]
                there = ((slot + flights[g, SLOTS]) * (sites + 1) + flights[g, DESTINATION]) * width
                total = worth[there + level - flights[g, LEVELS]] + np.float32(gain)
                if total > best:
                    best, chosen = total, g
        if chosen < 0:
            level += gained
            flight_row[slot], site_row[slot], level_row[slot] = -1, site, level if gained else 0
            slot += 1
        else:
            for aloft in range(slot, slot + flights[chosen, SLOTS]):
                flight_row[aloft], site_row[aloft], level_row[aloft] = -1, -1, 0
            flight_row[slot] = chosen
            level -= flights[chosen, LEVELS]
            site = flights[chosen, DESTINATION]
            slot += flights[chosen, SLOTS]
