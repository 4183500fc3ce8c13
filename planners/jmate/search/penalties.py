"""The augmented Lagrangian: each shared limit has a multiplier, and a penalty that depends on what the others use.

With no penalty a UAV sees the relaxation's prices, and ignores the others. With an infinite one it sees the true
objective, and can break no limit.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64 as at

from planners.jmate.jit import compiled, inlined, subroutine
from planners.jmate.model.instance import Radio
from planners.jmate.search.shortest_path import Quotes
from planners.jmate.search.usage import Usage, marginal_value
from radio.network import Bools, Floats, Ints


class Multipliers(NamedTuple):
    """Prices by slot, and then by resource or site."""

    capacity: Floats
    """What a UAV is paid for using a resource."""
    energy_per_wh: Floats
    stored_per_wh: Floats
    """What a Wh in a site's battery is worth."""


class Penalties(NamedTuple):
    """How far quotes may stray from the multipliers."""

    conflict: Floats
    """[slot]: for an area, a pad or a pilot."""
    stiffness: Floats
    """[slot]: the share of a step in a site's supply curve by which its price moves, for each Wh drawn."""
    shortage_per_wh: float
    """The size of the step at the end of a supply curve."""
    least_step_per_wh: float


class Supply(NamedTuple):
    """Each site's supply curve for its pads, by [slot, site, step]. The last step is a shortage, and has no price."""

    steps: Ints
    """[slot, site]"""
    start_wh: Floats
    price_per_wh: Floats
    convex: Bools
    """[slot, site]"""


class State(NamedTuple):
    """All that UAVs and sites see of each other."""

    usage: Usage
    radio: Radio
    limit: Ints
    """[slot, resource]: the table of capacities."""
    level_draw_wh: float
    """What a site gives for one battery level."""
    supply: Supply
    prices: Multipliers


@inlined
def _excess_value(usage: Usage, prices: Multipliers, penalty: float, slot: int, resource: int) -> float:
    """How far using a resource is worth more than its price, up to the penalty either way."""
    return min(max(marginal_value(usage, slot, resource) - prices.capacity[slot, resource], -penalty), penalty)


@inlined
def _quote(state: State, penalty: float, slot: int, resource: int) -> float:
    """Using a resource earns its true worth, but no further than the penalty from its price; if full, the least."""
    is_full = state.usage.used[slot, resource] >= state.limit[slot, resource]
    beyond = -penalty if is_full else _excess_value(state.usage, state.prices, penalty, slot, resource)
    return state.prices.capacity[slot, resource] + beyond


@subroutine
def quote_flying(quotes: Quotes, state: State, penalties: Penalties, areas: Bools, first: int, end: int) -> None:
    """Running totals of the quotes for these areas, and for a pilot."""
    for resource in range(at(len(areas) + 1)):
        if resource == len(areas) or areas[resource]:
            total = quotes.flying[resource, first] = 0.0
            for slot in range(at(first), at(end)):
                total += _quote(state, penalties.conflict[slot], slot, resource)
                quotes.flying[resource, slot + at(1)] = total


@subroutine
def _energy_price(
    supply: Supply, prices: Multipliers, penalties: Penalties, slot: int, site: int, wh: float, own_wh: float
) -> float:
    """The supply curve's price at a draw, with each step made a ramp through the multiplier.

    A step that the UAV's `own_wh` alone would pass is paid in full. A curve that is not convex is left as it
    is, since ramps would hold the draw between its two best values.
    """
    start_wh, per_wh, last = supply.start_wh[slot, site], supply.price_per_wh[slot, site], supply.steps[slot, site] - 1
    multiplier, stiffness, price = prices.energy_per_wh[slot, site], penalties.stiffness[slot], per_wh[0]
    for step in range(1, last):
        if supply.convex[slot, site]:
            slope = stiffness * max(per_wh[step] - per_wh[step - 1], penalties.least_step_per_wh)
            ramp = np.inf if own_wh > start_wh[step] else multiplier + slope * (wh - start_wh[step])
            price = max(price, min(per_wh[step], ramp))
        elif wh > start_wh[step]:
            price = per_wh[step]
    return max(price, multiplier + stiffness * penalties.shortage_per_wh * (wh - start_wh[last]))


@subroutine
def quote_charging(quotes: Quotes, state: State, penalties: Penalties, allowed: Bools, first: int, end: int) -> None:
    """What it costs to take a pad and gain so many levels, where that has changed."""
    usage, supply, prices = state.usage, state.supply, state.prices
    (_, sites, charges), half_wh = quotes.charge.shape, state.level_draw_wh / 2
    for slot in range(first, end):
        for site in range(sites):
            if not (usage.stale_quote[slot, site] and allowed[site]):
                continue
            usage.stale_quote[slot, site] = False
            penalty, pads = penalties.conflict[slot], usage.pilots + 1 + site
            total = -_quote(state, penalty, slot, pads) if state.limit[slot, pads] else 1e30
            most_wh = supply.start_wh[slot, site, supply.steps[slot, site] - 1] + 1e-6
            for gained in range(1, charges):
                drawn_wh = (usage.charged[slot, site] + gained) * state.level_draw_wh
                price = _energy_price(
                    supply, prices, penalties, slot, site, drawn_wh - half_wh, (2 * gained - 1) * half_wh
                )
                total += state.level_draw_wh * price + penalty / charges * (drawn_wh > most_wh)
                quotes.charge[slot, site, gained] = -total


@subroutine
def quote_cell(state: State, penalty: float, slot: int, site: int) -> float:
    """What a switchable cell earns by being on: its throughput, and each area's price for the service that it gives."""
    usage, radio, prices = state.usage, state.radio, state.prices
    total, released_mhz, best_per_mhz = usage.cell_bonus[slot, site], 0.0, 0.0
    for link in range(radio.cell_start[site], radio.cell_start[site + 1]):
        area = radio.area[link]
        covered = usage.used[slot, area] > 0
        if covered:
            released_mhz += radio.bandwidth_mhz[link]
        else:
            total += radio.bandwidth_mhz[link] * radio.value_per_mhz[slot, link]
            best_per_mhz = max(best_per_mhz, radio.value_per_mhz[slot, link])
        if radio.serves[link]:
            is_needed = not covered and usage.serving[slot, area] + usage.dark[slot, site] == 1
            price = prices.capacity[slot, area] - usage.throughput[slot, area] - usage.bonus[slot, area]
            price += penalty if is_needed else -penalty
            total += min(max(price, 0.0), usage.at_stake[slot, area])
    return total + released_mhz * best_per_mhz


@compiled
def update_multipliers(state: State, penalties: Penalties, rates: tuple[float, float], first: int, end: int) -> None:
    """Move each price towards where use meets its limit, at one of the `rates`: for capacities, and for energy."""
    usage, prices, (rate, energy_rate) = state.usage, state.prices, rates
    for slot in range(first, end):
        penalty = penalties.conflict[slot]
        for resource in range(state.limit.shape[1]):
            excess = _excess_value(usage, prices, penalty, slot, resource)
            room = state.limit[slot, resource] - usage.used[slot, resource]
            if room < 0:
                prices.capacity[slot, resource] -= rate * penalty
            elif (excess > 0) == (room > 0) or (excess < 0 and usage.serving[slot, resource] > 1):
                prices.capacity[slot, resource] += rate * excess
        for site in range(state.limit.shape[1] - usage.pilots - 1):
            drawn_wh = usage.charged[slot, site] * state.level_draw_wh
            price = _energy_price(state.supply, prices, penalties, slot, site, drawn_wh, 0.0)
            prices.energy_per_wh[slot, site] += energy_rate * (price - prices.energy_per_wh[slot, site])
