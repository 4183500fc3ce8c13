"""Compiled loops that keep the books of what UAVs use, and quote one UAV the prices that the others leave it."""

from numpy import uint64 as at

from planners.jmate.jit import compiled
from planners.jmate.search.shortest_path import AREA, COVER, LEAD, NEVER, Singles
from radio.network import Bools, Floats, Ints


@compiled
def charge_to_levels(
    flight_row: Ints,
    level_row: Ints,
    energy_wh: Floats,
    usable_wh: float,
    level_wh: float,
    most_wh: float,
    charge_row: Floats,
) -> None:
    """The real charges that follow a day planned in levels, whose flights were rounded up."""
    battery_wh = usable_wh
    for slot in range(len(flight_row)):
        if flight_row[slot] >= 0:
            battery_wh -= energy_wh[flight_row[slot]]
        charge_row[slot] = max(0.0, min(level_row[slot] * level_wh - battery_wh, most_wh))
        battery_wh += charge_row[slot]


@compiled
def book(
    sign: int,
    flight_row: Ints,
    site_row: Ints,
    charge_row: Floats,
    flights: Ints,
    covering: Ints,
    stale: Bools,
    load_wh: Floats,
    on_pads: Ints,
) -> None:
    """Add one UAV's day to the books, or take it out. Marks the [slot, area] whose coverage changes."""
    for slot in range(len(flight_row)):
        if charge_row[slot] > 0:
            load_wh[slot, site_row[slot]] += sign * charge_row[slot]
            on_pads[slot, site_row[slot]] += sign
        flight = flight_row[slot]
        if flight >= 0:
            first = slot + flights[flight, LEAD]
            for covered in range(first, first + flights[flight, COVER]):
                covering[covered, flights[flight, AREA]] += sign
                stale[covered, flights[flight, AREA]] = True


@compiled
def revalue(
    cells: Ints,
    cell_start: Ints,
    area: Ints,
    mhz: Floats,
    worth_per_mhz: Floats,
    covering: Ints,
    stale: Bools,
    link_worth: Floats,
    marginal: Floats,
) -> None:
    """Keep marginal[slot, area] at what covering it adds, given which others are covered."""
    for slot in range(len(covering)):
        for cell in cells:
            start, end = at(cell_start[cell]), at(cell_start[cell + 1])
            changed = False
            for link in range(start, end):
                changed |= stale[slot, at(area[link])]
            if not changed:
                continue
            released = best = second = 0.0
            for link in range(start, end):
                if covering[slot, at(area[link])]:
                    released += mhz[link]
                else:
                    second = max(second, min(best, worth_per_mhz[slot, link]))
                    best = max(best, worth_per_mhz[slot, link])
            for link in range(start, end):
                own, covered = worth_per_mhz[slot, link], covering[slot, at(area[link])] > 0
                by_others = released - mhz[link] * covered
                taker = second if own == best and not covered else best
                worth = (by_others + mhz[link]) * taker - by_others * max(taker, own)
                marginal[slot, at(area[link])] += worth - link_worth[slot, link]
                link_worth[slot, link] = worth


@compiled
def quote_cover(areas: Ints, price: Floats, marginal: Floats, covering: Ints, reach: float, cover_gain: Floats) -> None:
    """Covering earns its true worth, but no further than `reach` from its price; a second UAV earns the least."""
    for area in areas:
        total = 0.0
        for slot in range(len(price)):
            beyond = (
                -reach if covering[slot, area] else min(max(marginal[slot, area] - price[slot, area], -reach), reach)
            )
            total += price[slot, area] + beyond
            cover_gain[area, slot + 1] = total


@compiled
def quote_charging(
    allowed: Bools,
    price_per_wh: Floats,
    sell_per_wh: Floats,
    buy_per_wh: Floats,
    sun_wh: Floats,
    load_wh: Floats,
    stiffness: float,
    level_wh: float,
    pad_price: Floats,
    pads: Ints,
    on_pads: Ints,
    pad_reach: float,
    charge_cost: Singles,
) -> None:
    """A Wh costs its price where the load meets the sun, and from there slopes away to the sell and buy prices."""
    slots, sites, choices = charge_cost.shape
    for slot in range(slots):
        sell, buy = sell_per_wh[slot], buy_per_wh[slot]
        for site in range(sites):
            if not allowed[site]:
                continue
            price = pad_price[slot, site]
            total = price + pad_reach if on_pads[slot, site] >= pads[site] else max(price - pad_reach, 0.0)
            if pads[site] == 0:
                total = -NEVER
            over_wh = load_wh[slot, site] - sun_wh[slot, site] + level_wh / 2
            price = price_per_wh[slot, site]
            for gained in range(at(1), at(choices)):
                if sell <= buy:
                    total += level_wh * min(max(price + stiffness * over_wh, sell), buy)
                else:
                    total += level_wh * (sell if over_wh < 0 else buy)
                charge_cost[slot, site, gained] = total
                over_wh += level_wh
