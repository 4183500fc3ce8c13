"""What the missions and the dispatch use of everything that is shared, and what service is then worth."""

from copy import copy
from typing import NamedTuple

import numpy as np
from numpy import uint64 as at

from planners.jmate.jit import subroutine
from planners.jmate.model.instance import Instance, Radio
from planners.jmate.search.shortest_path import AREA, COVER, EXEMPT, LEAD, SLOTS, Graph, Paths
from radio.network import Bools, Floats, Ints, sum_links


class Usage(NamedTuple):
    """Arrays are by slot, and then by resource, site or link. What is said of areas is 0 for other resources."""

    used: Ints
    """How much of each capacity is used. The areas come first, then the pilots, and then each base's pads."""
    pilots: int
    bonus: Floats
    cell_bonus: Floats
    """What the priced rules add to the worth of using a resource, and of a cell's being on."""
    charged: Ints
    """The battery levels that a site's pads give."""
    dark: Bools
    serving: Ints
    """How many switchable cells are on and serve an area."""
    at_stake: Floats
    """What an area loses with neither a UAV nor a switchable cell."""
    on_cost: Floats
    """What a switchable cell that is on costs its site. It is infinite for any other."""
    service: Floats
    """What a UAV's service is worth: the least of what is at stake, and the cost of having a cell give it."""
    by_cell: Floats
    """By link: that cost, less what the cell earns from its other areas."""
    throughput: Floats
    """What covering an area adds in throughput, given which others are covered."""
    by_link: Floats
    """Each link's part of that."""
    stale_cell: Bools
    """Where `by_cell` and `by_link` are out of date."""
    stale_quote: Bools
    """Where a base's cached charging cost is out of date."""
    area_start: Ints
    """[area + 1]: where each area's entries start in the next two."""
    area_cells: Ints
    area_links: Ints

    def copy(self) -> "Usage":
        """A twin that shares no array."""
        return Usage._make(map(copy, self))


def empty_usage(instance: Instance) -> Usage:
    """Nothing flies, and no cell is switched off."""
    radio, power = instance.radio, instance.power
    by_resource, by_site = (instance.slots, instance.resources.pads.stop), power.down.shape
    order = np.argsort(radio.area, kind="stable")

    def serving(cells: Bools) -> Floats:
        return sum_links(cells[:, radio.site] * 1.0 * radio.serves, radio.area, by_resource[1])

    def widened(by_area: Floats) -> Floats:
        return np.ascontiguousarray(np.pad(by_area, ((0, 0), (0, 1 + instance.bases))))

    cost = widened(instance.service.unserved_cost * instance.service.is_by_links)
    at_stake = cost * (serving(~power.down & ~power.switchable) == 0)
    return Usage(
        used=np.zeros(by_resource, np.int64),
        pilots=instance.resources.pilots,
        bonus=np.zeros(by_resource),
        cell_bonus=np.zeros(by_site),
        charged=np.zeros(by_site, np.int64),
        dark=np.zeros(by_site, bool),
        serving=np.array(serving(power.switchable), np.int64, order="C"),
        at_stake=at_stake,
        on_cost=np.array(np.where(power.switchable, 0.0, np.inf), order="C"),
        service=at_stake.copy(),
        by_cell=np.full(radio.value_per_mhz.shape, np.inf),
        throughput=widened(radio.cover_value),
        by_link=np.zeros(radio.value_per_mhz.shape),
        stale_cell=np.ones(by_site, bool),
        stale_quote=np.ones(by_site, bool),
        area_start=np.searchsorted(radio.area[order], np.arange(instance.areas + 1)),
        area_cells=radio.site[order],
        area_links=order,
    )


@subroutine
def book(usage: Usage, graph: Graph, paths: Paths, uav: int, first: int, end: int, adds: bool) -> None:
    """Add what a UAV starts from slot `first` up to `end`, or take it out."""
    sign = 1 if adds else -1
    for slot in range(first, end):
        if paths.gained[uav, slot]:
            site = paths.site[uav, slot]
            usage.charged[slot, site] += sign * paths.gained[uav, slot]
            usage.used[slot, usage.pilots + 1 + site] += sign
            usage.stale_quote[slot, site] = True
        if paths.flight[uav, slot] >= 0:
            flight = graph.flights[paths.flight[uav, slot]]
            for aloft in range(slot + flight[EXEMPT], slot + flight[SLOTS]):
                usage.used[aloft, usage.pilots] += sign
            for covered in range(slot + flight[LEAD], slot + flight[LEAD] + flight[COVER]):
                usage.used[covered, flight[AREA]] += sign
                for link in range(usage.area_start[flight[AREA]], usage.area_start[flight[AREA] + 1]):
                    usage.stale_cell[covered, usage.area_cells[link]] = True


@subroutine
def switch_cell(usage: Usage, radio: Radio, slot: int, site: int, dark: bool) -> None:
    """Switch a cell off or on."""
    if dark != usage.dark[slot, site]:
        usage.dark[slot, site], usage.stale_cell[slot, site] = dark, True
        for link in range(radio.cell_start[site], radio.cell_start[site + 1]):
            usage.serving[slot, radio.area[link]] += radio.serves[link] * (-1 if dark else 1)


@subroutine
def _dependence(usage: Usage, radio: Radio, slot: int, cell: int, link: int) -> float:
    """What a link's area gains from the cell's being on, grants aside."""
    area = radio.area[link]
    if usage.used[slot, area]:
        return 0.0
    is_needed = radio.serves[link] and usage.serving[slot, area] + usage.dark[slot, cell] == 1
    return radio.bandwidth_mhz[link] * radio.value_per_mhz[slot, link] + is_needed * usage.at_stake[slot, area]


@subroutine
def _revalue_service(usage: Usage, radio: Radio, slot: int, cell: int, granted: float) -> None:
    """A cell that is on could be switched off, so a UAV over its area is worth what the cell would then save."""
    links = range(radio.cell_start[cell], radio.cell_start[cell + 1])
    net_cost = usage.on_cost[slot, cell] - granted
    for link in links:
        net_cost -= _dependence(usage, radio, slot, cell, link)
    for link in links:
        if radio.serves[link]:
            area = radio.area[link]
            usage.by_cell[slot, link] = max(net_cost + _dependence(usage, radio, slot, cell, link), 0.0)
            usage.service[slot, area] = usage.at_stake[slot, area]
            for other in usage.area_links[usage.area_start[area] : usage.area_start[area + 1]]:
                usage.service[slot, area] = min(usage.service[slot, area], usage.by_cell[slot, other])


@subroutine
def revalue(usage: Usage, radio: Radio, first: int, end: int) -> None:
    """Bring the values up to date. A covered area gives up its baseline, which the cell's best other link gets."""
    covering, mhz, area = usage.used, radio.bandwidth_mhz, radio.area
    for slot in range(at(first), at(end)):
        for cell in range(at(usage.dark.shape[1])):
            if not usage.stale_cell[slot, cell]:
                continue
            usage.stale_cell[slot, cell] = False
            start, stop = at(radio.cell_start[cell]), at(radio.cell_start[cell + at(1)])
            released = best = second = 0.0
            for link in range(start, stop):
                covered = covering[slot, at(area[link])] > 0
                open_per_mhz = 0.0 if covered else radio.value_per_mhz[slot, link]
                released += mhz[link] * covered
                second, best = max(second, min(best, open_per_mhz)), max(best, open_per_mhz)
            for link in range(start, stop):
                own, covered = radio.value_per_mhz[slot, link], covering[slot, at(area[link])] > 0
                by_others, taker = released - mhz[link] * covered, second if own == best and not covered else best
                gain = (by_others + mhz[link]) * taker - by_others * max(taker, own) - mhz[link] * own
                gain *= not usage.dark[slot, cell]
                usage.throughput[slot, at(area[link])] += gain - usage.by_link[slot, link]
                usage.by_link[slot, link] = gain
            if usage.on_cost[slot, cell] < np.inf or (start < stop and usage.dark[slot, cell]):
                _revalue_service(usage, radio, slot, cell, released * best)


@subroutine
def marginal_value(usage: Usage, slot: int, resource: int) -> float:
    """What using a resource adds to the objective, given all else."""
    return usage.throughput[slot, resource] + usage.service[slot, resource] + usage.bonus[slot, resource]
