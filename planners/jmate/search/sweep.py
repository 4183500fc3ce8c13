"""One pass of block coordinate ascent: each UAV in turn takes its best path, and then each site its best dispatch."""

from typing import NamedTuple

from planners.jmate.jit import compiled
from planners.jmate.search.dispatch import dispatch_site
from planners.jmate.search.penalties import Penalties, State, quote_cell, quote_charging, quote_flying
from planners.jmate.search.shortest_path import Candidates, Graph, Paths, Quotes, evaluate, next_landed, pin, trace
from planners.jmate.search.supply import Dispatcher, list_supply
from planners.jmate.search.switching import Demand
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
    """The order in which UAVs choose, and the bases and areas that each looks at, by [UAV, base or area]."""

    order: Ints
    sites: Bools
    areas: Bools


class Draws(NamedTuple):
    """What the sites are dispatched for, by [site, slot], and how."""

    pads_wh: Floats
    shortage_per_wh: Floats
    rate: float
    """The share of the way to its target that the price of stored energy goes."""
    is_fixed: bool
    """Whether the supply curves leave the battery and the cell as they are dispatched."""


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
    state: State,
    penalties: Penalties,
    quotes: Quotes,
    candidates: Candidates,
    turns: Turns,
    window: Window,
) -> None:
    """Each UAV gives up its path within the window, and takes the best that the others leave."""
    usage, (first, _, last, is_pinned) = state.usage, window
    for uav in turns.order:
        slot, end, allowed = next_landed(paths, uav, first), window.end, turns.sites[uav]
        if slot >= end:
            continue
        latest = paths.flight.shape[1]
        if is_pinned:
            latest = end = next_landed(paths, uav, end)
            pin(graph, quotes, paths, uav, end)
        book(usage, graph, paths, uav, slot, end, False)
        revalue(usage, state.radio, slot, last)
        quote_flying(quotes, state, penalties, turns.areas[uav], slot, last)
        quote_charging(quotes, state, penalties, allowed, slot, end)
        evaluate(graph, candidates, quotes, allowed, slot, end, latest)
        trace(graph, candidates, quotes, allowed, paths, uav, slot, end, latest)
        book(usage, graph, paths, uav, slot, end, True)
    revalue(usage, state.radio, first, last)


@compiled
def dispatch_sites(
    sites: Dispatcher, chosen: Ints, draws: Draws, state: State, penalties: Penalties, window: Window
) -> None:
    """Dispatch the chosen sites, and list their supply curves within the window."""
    usage, prices, first, slots = state.usage, state.prices, window.first, len(sites.dark)
    for site in chosen:
        revalue(usage, state.radio, first, slots)
        demand = Demand(sites.cell_value[0], draws.pads_wh[site], draws.shortage_per_wh[site])
        for slot in range(slots):
            sites.dark[slot] = usage.dark[slot, site]
            if slot >= first and sites.power.switchable[slot, site]:
                # While nothing can fly no UAV will step in, so a cell sees its true worth, and wins a tie.
                may_fly = state.limit[slot, usage.pilots] > 0
                penalty, tie = (penalties.conflict[slot], 1.0) if may_fly else (1e300, 1 + 1e-6)
                demand.cell_value[slot] = tie * quote_cell(state, penalty, slot, site)
        stored_per_wh = sites.stored_per_wh[0]
        stored_per_wh[first] = prices.stored_per_wh[first, site]
        dispatch_site(sites, site, demand, first, draws.is_fixed)
        for slot in range(first, slots):
            switch_cell(usage, state.radio, slot, site, sites.dark[slot])
        for slot in range(first, window.last):
            prices.stored_per_wh[slot, site] += draws.rate * (stored_per_wh[slot] - prices.stored_per_wh[slot, site])
            worth = prices.stored_per_wh[slot, site]
            on_cost = list_supply(sites, state.supply, slot, site, demand, worth, draws.is_fixed)
            usage.stale_cell[slot, site] |= on_cost != usage.on_cost[slot, site]
            usage.on_cost[slot, site] = on_cost
