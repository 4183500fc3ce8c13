"""The augmented Lagrangian: each shared limit has a multiplier, and a penalty that depends on what the others use.

With no penalty a UAV sees the relaxation's prices, and ignores the others. With an infinite one it sees the true
objective, and can break no limit.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64 as at

from planners.jmate.jit import subroutine
from planners.jmate.model.instance import Radio
from planners.jmate.search.shortest_path import Quotes
from planners.jmate.search.usage import Usage, marginal_value
from radio.network import Bools, Floats, Ints


class Multipliers(NamedTuple):
    """Prices by slot, and then by area or site."""

    cover: Floats
    airborne: Floats
    pad: Floats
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


class Limits(NamedTuple):
    """What UAVs share besides the areas."""

    max_airborne: Ints
    pads: Ints
    level_draw_wh: float
    """What a site gives for one battery level."""


class Supply(NamedTuple):
    """Each site's supply curve for its pads, by [slot, site, step]. The last step is a shortage, and has no price."""

    steps: Ints
    """[slot, site]"""
    start_wh: Floats
    price_per_wh: Floats
    convex: Bools
    """[slot, site]"""


@subroutine
def _limit_price(price: float, penalty: float, is_full: bool) -> float:
    return price + penalty if is_full else max(price - penalty, 0.0)


@subroutine
def _excess_value(usage: Usage, prices: Multipliers, penalty: float, slot: int, area: int) -> float:
    """How far covering an area is worth more than its price, up to the penalty either way."""
    return min(max(marginal_value(usage, slot, area) - prices.cover[slot, area], -penalty), penalty)


@subroutine
def quote_flying(
    quotes: Quotes,
    usage: Usage,
    prices: Multipliers,
    penalties: Penalties,
    limits: Limits,
    areas: Bools,
    first: int,
    end: int,
) -> None:
    """Covering earns its true worth, but no further than the penalty from its price. A second UAV earns the least."""
    for area in range(at(len(areas))):
        if areas[area]:
            total = quotes.cover[area, first] = 0.0
            for slot in range(at(first), at(end)):
                penalty = penalties.conflict[slot]
                beyond = -penalty if usage.covering[slot, area] else _excess_value(usage, prices, penalty, slot, area)
                total += prices.cover[slot, area] + beyond
                quotes.cover[area, slot + at(1)] = total
    quotes.airborne[first] = 0.0
    for slot in range(first, end):
        is_full = usage.airborne[slot] >= limits.max_airborne[slot]
        price = _limit_price(prices.airborne[slot], penalties.conflict[slot], is_full)
        quotes.airborne[slot + 1] = quotes.airborne[slot] + price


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
def quote_charging(
    quotes: Quotes,
    usage: Usage,
    prices: Multipliers,
    penalties: Penalties,
    limits: Limits,
    supply: Supply,
    allowed: Bools,
    first: int,
    end: int,
) -> None:
    """What it costs to take a pad and gain so many levels, where that has changed."""
    (_, sites, charges), half_wh = quotes.charge.shape, limits.level_draw_wh / 2
    for slot in range(first, end):
        for site in range(sites):
            if not (usage.stale_quote[slot, site] and allowed[site]):
                continue
            usage.stale_quote[slot, site] = False
            penalty, is_full = penalties.conflict[slot], usage.on_pads[slot, site] >= limits.pads[site]
            total = _limit_price(prices.pad[slot, site], penalty, is_full) if limits.pads[site] else 1e30
            most_wh = supply.start_wh[slot, site, supply.steps[slot, site] - 1] + 1e-6
            for gained in range(1, charges):
                drawn_wh = (usage.charged[slot, site] + gained) * limits.level_draw_wh
                price = _energy_price(
                    supply, prices, penalties, slot, site, drawn_wh - half_wh, (2 * gained - 1) * half_wh
                )
                total += limits.level_draw_wh * price + penalty / charges * (drawn_wh > most_wh)
                quotes.charge[slot, site, gained] = -total


@subroutine
def quote_cell(usage: Usage, radio: Radio, prices: Multipliers, penalty: float, slot: int, site: int) -> float:
    """What a switchable cell earns by being on: its throughput, and each area's price for the service that it gives."""
    total = released_mhz = best_per_mhz = 0.0
    for link in range(radio.cell_start[site], radio.cell_start[site + 1]):
        area = radio.area[link]
        covered = usage.covering[slot, area] > 0
        if covered:
            released_mhz += radio.bandwidth_mhz[link]
        else:
            total += radio.bandwidth_mhz[link] * radio.value_per_mhz[slot, link]
            best_per_mhz = max(best_per_mhz, radio.value_per_mhz[slot, link])
        if radio.serves[link]:
            is_needed = not covered and usage.serving[slot, area] + usage.dark[slot, site] == 1
            price = prices.cover[slot, area] - usage.throughput[slot, area] + (penalty if is_needed else -penalty)
            total += min(max(price, 0.0), usage.at_stake[slot, area])
    return total + released_mhz * best_per_mhz


@subroutine
def update_multipliers(
    usage: Usage,
    prices: Multipliers,
    penalties: Penalties,
    limits: Limits,
    supply: Supply,
    rates: tuple[float, float],
    first: int,
    end: int,
) -> None:
    """Move each price towards what would clear its market, at one of the `rates`: for conflicts, and for energy."""
    rate, energy_rate = rates
    for slot in range(first, end):
        penalty = penalties.conflict[slot]
        for area in range(usage.covering.shape[1]):
            excess, covering = _excess_value(usage, prices, penalty, slot, area), usage.covering[slot, area]
            if covering > 1:
                prices.cover[slot, area] -= rate * penalty
            elif (excess > 0) == (covering == 0) or (excess < 0 and usage.serving[slot, area] > 1):
                prices.cover[slot, area] += rate * excess
        over = min(max(usage.airborne[slot] - limits.max_airborne[slot], -1), 1)
        prices.airborne[slot] = max(prices.airborne[slot] + rate * penalty * over, 0.0)
        for site in range(len(limits.pads)):
            over = min(max(usage.on_pads[slot, site] - limits.pads[site], -1), 1)
            prices.pad[slot, site] = max(prices.pad[slot, site] + rate * penalty * over, 0.0)
            drawn_wh = usage.charged[slot, site] * limits.level_draw_wh
            price = _energy_price(supply, prices, penalties, slot, site, drawn_wh, 0.0)
            prices.energy_per_wh[slot, site] += energy_rate * (price - prices.energy_per_wh[slot, site])
