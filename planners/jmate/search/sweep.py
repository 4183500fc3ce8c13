"""One pass of block coordinate ascent: each UAV in turn takes its best path, and then each site its best dispatch."""

from typing import NamedTuple

from planners.jmate.jit import compiled
from planners.jmate.model.instance import Radio
from planners.jmate.search.dispatch import Dispatcher, dispatch_site, list_supply
from planners.jmate.search.penalties import (
    Limits,
    Multipliers,
    Penalties,
    Supply,
    quote_cell,
    quote_charging,
    quote_flying,
    update_multipliers,
)
from planners.jmate.search.shortest_path import Candidates, Graph, Paths, Quotes, evaluate, next_landed, pin, trace
from planners.jmate.search.usage import Usage, book, revalue, switch_cell
from radio.network import Bools, Floats, Ints


class Window(NamedTuple):
    """The slots in which actions are chosen anew, and the slot by which all of those have ended."""

    first: int
    end: int
    last: int
    is_pinned: bool = False
    """Whether each UAV must rejoin its present path after `end`. If not, it goes by the graph's values there."""


class Turns(NamedTuple):
    """The order in which UAVs choose, and the sites and areas that each looks at, by [UAV, site or area]."""

    order: Ints
    sites: Bools
    areas: Bools


@compiled
def book_fleet(usage: Usage, graph: Graph, paths: Paths) -> None:
    """Add what all these paths use."""
    uavs, slots = paths.flight.shape
    for uav in range(uavs):
        book(usage, graph, paths, uav, 0, slots, True)


@compiled
def route_fleet(
    graph: Graph,
    paths: Paths,
    usage: Usage,
    radio: Radio,
    limits: Limits,
    supply: Supply,
    prices: Multipliers,
    penalties: Penalties,
    quotes: Quotes,
    candidates: Candidates,
    turns: Turns,
    window: Window,
    rates: tuple[float, float],
) -> None:
    """Each UAV gives up its path within the window, and takes the best that the others leave. Then prices move."""
    first, _, last, is_pinned = window
    for uav in turns.order:
        slot, end, allowed = next_landed(paths, uav, first), window.end, turns.sites[uav]
        if slot >= end:
            continue
        latest = paths.flight.shape[1]
        if is_pinned:
            latest = end = next_landed(paths, uav, end)
            pin(graph, quotes, paths, uav, end)
        book(usage, graph, paths, uav, slot, end, False)
        revalue(usage, radio, slot, last)
        quote_flying(quotes, usage, prices, penalties, limits, turns.areas[uav], slot, last)
        quote_charging(quotes, usage, prices, penalties, limits, supply, allowed, slot, end)
        evaluate(graph, candidates, quotes, allowed, slot, end, latest)
        trace(graph, candidates, quotes, allowed, paths, uav, slot, end, latest)
        book(usage, graph, paths, uav, slot, end, True)
    revalue(usage, radio, first, last)
    update_multipliers(usage, prices, penalties, limits, supply, rates, first, last if is_pinned else window.end)


@compiled
def dispatch_sites(
    sites: Dispatcher,
    chosen: Ints,
    pads_wh: Floats,
    shortage_per_wh: Floats,
    max_airborne: Ints,
    usage: Usage,
    radio: Radio,
    supply: Supply,
    prices: Multipliers,
    penalties: Penalties,
    window: Window,
    rate: float,
    is_fixed: bool,
    room: Floats,
    dark: Bools,
) -> None:
    """Dispatch the chosen sites for these draws, by [site, slot], and list their supply curves within the window."""
    cell_value, stored_per_wh, slots = room[0], room[1], len(dark)
    for site in chosen:
        revalue(usage, radio, window.first, slots)
        for slot in range(window.first, slots):
            if sites.power.switchable[slot, site]:
                # While nothing can fly no UAV will step in, so a cell sees its true worth, and wins a tie.
                penalty, tie = (penalties.conflict[slot], 1.0) if max_airborne[slot] else (1e300, 1 + 1e-6)
                cell_value[slot] = tie * quote_cell(usage, radio, prices, penalty, slot, site)
        stored_per_wh[window.first] = prices.stored_per_wh[window.first, site]
        dispatch_site(sites, site, pads_wh[site], cell_value, shortage_per_wh[site], window.first, dark, stored_per_wh)
        for slot in range(window.first, slots):
            switch_cell(usage, radio, slot, site, dark[slot])
        for slot in range(window.first, window.last):
            prices.stored_per_wh[slot, site] += rate * (stored_per_wh[slot] - prices.stored_per_wh[slot, site])
            worth, drawn_wh = prices.stored_per_wh[slot, site], pads_wh[site, slot]
            on_cost = list_supply(sites, supply, slot, site, cell_value[slot], dark[slot], worth, drawn_wh, is_fixed)
            usage.stale_cell[slot, site] |= on_cost != usage.on_cost[slot, site]
            usage.on_cost[slot, site] = on_cost
