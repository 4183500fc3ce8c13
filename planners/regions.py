"""The network in regions that share no cell, so that a change in one is valued without the others."""

from dataclasses import replace

import networkx as nx
import numpy as np

from radio.network import Bools, Floats, Ints, sum_links
from sim.problem import Problem

_FEWEST_AREAS = 40
"""Smaller regions are joined, since each takes some time whatever its size."""
_MOST_HANDOVERS = 8
"""How many full cells in a row may hand people on to each other, in an estimate."""
_MOST_REMEMBERED = 2_000
_ROUNDING = 1e-9


class Region:
    """Some areas, and the masts that can serve them. Arguments are for the whole network, and results for `areas`."""

    def __init__(self, problem: Problem, sites: Ints, areas: Ints) -> None:
        whole = problem.service
        cells = np.concatenate([sites, whole.sites + areas])
        own = np.flatnonzero(np.isin(whole.area, areas))
        self.sites, self.areas = sites, areas
        self._cost = problem.unserved_cost[:, areas]
        self._service = replace(
            whole,
            sites=len(sites),
            cell=np.searchsorted(cells, whole.cell[own]),
            area=np.searchsorted(areas, whole.area[own]),
            share=whole.share[own],
            mhz_per_mbps=whole.mhz_per_mbps[own],
            bandwidth_mhz=whole.bandwidth_mhz[cells],
            people=whole.people[areas],
            weight=whole.weight[:, areas],
        )
        self._estimates: dict[bytes, Floats] = {}

    def saved(self, slots: Ints, connected: Bools, carried: Bools) -> Floats:
        """[slot]: the cost of going without service that these masts and UAVs avoid. Each has a row for each slot."""
        shares = map(self._service.served_share, slots.tolist(), connected[:, self.sites], carried[:, self.areas])
        return (np.reshape(list(shares), (len(slots), len(self.areas))) * self._cost[slots]).sum(axis=1)

    def estimate(self, slot: int, connected: Bools, carried: Bools) -> Floats:
        """[area]: about what one more UAV there would save in a slot. It is exact where no cell is full.

        The UAV spends its spectrum where that is worth most: on people without service, or on those whose leaving
        lets a full cell serve others.
        """
        service, cost = self._service, self._cost[slot]
        at_work, demand = np.concatenate([connected[self.sites], carried[self.areas]]), service.mbps_per_person[slot]
        key = b"".join(each.tobytes() for each in (at_work, demand, cost))
        if key in self._estimates:
            return self._estimates[key]
        if len(self._estimates) > _MOST_REMEMBERED:
            self._estimates.clear()
        mhz = service.people[service.area] * demand * service.mhz_per_mbps
        live, shares = service.assignment(slot, at_work)
        unserved = np.maximum(1 - np.bincount(service.area[live], shares, len(cost)), 0.0)
        unserved[unserved < _ROUNDING] = 0.0
        relief = self._relief(live, shares, mhz[live], np.where(unserved > 0, cost, 0.0))
        spare = np.flatnonzero((service.cell >= service.sites) & ~at_work[service.cell])
        area, most = service.area[spare], service.share[spare]
        share = np.concatenate([new := np.minimum(most, unserved[area]), most - new])
        value = np.concatenate([cost[area], np.minimum(relief, cost)[area]])
        cell, mhz = np.tile(service.cell[spare], 2), np.tile(mhz[spare], 2)
        if demand:
            share = _knapsacks(cell, share, value, mhz, service.bandwidth_mhz)
        estimate = self._estimates[key] = np.bincount(cell - service.sites, share * value, len(cost)).astype(float)
        return estimate

    def _relief(self, live: Ints, shares: Floats, mhz: Floats, unserved_cost: Floats) -> Floats:
        """[area]: what the spectrum that serves it is worth to other areas, as the assignment's duals give it."""
        service = self._service
        cell, area = service.cell[live], service.area[live]
        could_rise, could_fall = (shares < service.share[live] - _ROUNDING) & (mhz > 0), shares > _ROUNDING
        relief, cells = np.zeros(len(unserved_cost)), len(service.bandwidth_mhz)
        for _ in range(_MOST_HANDOVERS if unserved_cost[area].any() else 0):
            bids = np.zeros(len(live))
            np.divide(np.maximum(unserved_cost, relief)[area], mhz, out=bids, where=could_rise)
            before = relief.copy()
            np.maximum.at(relief, area, best_of_others(bids[None], cell, cells)[0] * mhz * could_fall)
            if (relief <= before * (1 + 1e-6)).all():
                break
        return relief


def most_by_cell(bids: Floats, cell: Ints, cells: int) -> Floats:
    """[row, cell]: the highest of each cell's [row, entry] bids, or 0."""
    most = np.zeros((len(bids), cells))
    np.maximum.at(most.ravel(), (np.arange(len(bids))[:, None] * cells + cell).ravel(), bids.ravel())
    return most


def best_of_others(bids: Floats, cell: Ints, cells: int) -> Floats:
    """[row, entry]: the highest bid among the other entries of its cell, or 0."""
    best = most_by_cell(bids, cell, cells)[:, cell]
    is_best = bids == best
    is_alone = is_best & (sum_links(1.0 * is_best, cell, cells) == 1)[:, cell]
    return np.where(is_alone, most_by_cell(bids * ~is_best, cell, cells)[:, cell], best)


def _knapsacks(cell: Ints, share: Floats, value: Floats, mhz: Floats, bandwidth_mhz: Floats) -> Floats:
    """How much of each share its cell has room for, if it takes them in order of value for each MHz."""
    mhz = np.maximum(mhz, 1e-30)
    order = np.lexsort((-value / mhz, cell))
    wanted_mhz = np.minimum(share * mhz, bandwidth_mhz[cell])[order]
    before_mhz = np.cumsum(wanted_mhz) - wanted_mhz
    left_mhz = bandwidth_mhz[cell]
    left_mhz[order] -= before_mhz - before_mhz[np.searchsorted(cell[order], cell[order])]
    return np.clip(left_mhz / mhz, 0.0, share)


def regions_of(problem: Problem) -> list[Region]:
    """No regions where service has no price, or where links alone say who has it, which is quick to work out whole."""
    if problem._scenario.serves_by_links or not problem.unserved_cost.any():
        return []
    service, sites = problem.service, len(problem.sites)
    graph = nx.Graph(zip(service.cell.tolist(), (sites + service.area).tolist(), strict=True))
    graph.add_nodes_from(range(sites, sites + len(problem.areas)))
    groups: list[list[int]] = [[]]
    for cells in nx.connected_components(graph):
        if sum(cell >= sites for cell in groups[-1]) >= _FEWEST_AREAS:
            groups.append([])
        groups[-1] += cells
    return [Region(problem, cells[cells < sites], cells[cells >= sites] - sites) for cells in map(np.sort, groups)]
