"""What one more UAV over each area would earn, given the cells that are at work."""

from collections.abc import Iterable

import numpy as np

from planners.regions import Region, best_of_others, most_by_cell
from radio.network import Bools, Floats, Ints, Network, rates_mbps, released_mhz, served, sum_links
from sim.problem import Problem


def service_values(
    problem: Problem, regions: Iterable[Region], slots: Ints, connected: Bools, covered: Bools
) -> Floats:
    """[slot, area]: the cost of going without service that it would avoid. Where there are regions, only in these."""
    network, carried = problem.network, problem.backhaul.uav_connected(covered, connected)
    if problem._scenario.serves_by_links:
        return problem.unserved_cost[slots] * (1.0 * network.uav_serves - served(network, carried, connected))
    values = np.zeros(covered.shape)
    for region in regions:
        values[:, region.areas] = list(map(region.estimate, slots.tolist(), connected, carried))
    return values * _would_work(problem, connected, covered)


def throughput_values(problem: Problem, slots: Ints, connected: Bools, covered: Bools, *, grants: bool) -> Floats:
    """[slot, area]: the revenue that it would add. With `grants`, that includes the best use of what it releases."""
    network, worth = problem.network, problem.worth_per_mbps[slots]
    carried = problem.backhaul.uav_connected(covered, connected)
    no_grants = np.zeros((len(slots), len(network.area)))
    values = worth * (network.cover_rate_mbps - rates_mbps(network, carried, no_grants, connected))
    if grants and len(network.area):
        merit = _merits(network, worth, carried, connected)
        best = most_by_cell(merit, network.site, network.sites)[:, network.site]
        after = best_of_others(merit, network.site, network.sites)
        released = released_mhz(network, carried)[:, network.site]
        values += sum_links((released + network.bandwidth_mhz) * after - released * best, network.area, network.areas)
    return values * _would_work(problem, connected, covered)


def revenue_of_best_grants(network: Network, worth_per_mbps: Floats, carried: Bools, connected: Bools) -> Floats:
    """[slot]: the revenue of granting all that each cell gets back to the area that pays most for it."""
    merit = _merits(network, worth_per_mbps, carried, connected)
    return (released_mhz(network, carried) * most_by_cell(merit, network.site, network.sites)).sum(axis=1)


def _merits(network: Network, worth_per_mbps: Floats, carried: Bools, connected: Bools) -> Floats:
    """[slot, link]: what a MHz earns on it."""
    per_mhz = network.overhead * network.spectral_efficiency
    return (worth_per_mbps * ~carried)[:, network.area] * per_mhz * connected[:, network.site]


def _would_work(problem: Problem, connected: Bools, covered: Bools) -> Bools:
    """[slot, area]: where there is no UAV yet, and one would have backhaul."""
    masts = problem.backhaul.uav_masts
    return ~covered if masts is None else ~covered & (connected.astype(np.float32) @ masts.T > 0)
