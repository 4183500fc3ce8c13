"""Choose the site at which each UAV starts, from what an earlier rota gained where."""

import heapq
import math
from collections import Counter, defaultdict

from planners.fleet import Fleet


def first_sites(fleet: Fleet) -> dict[str, str]:
    """The site of each UAV's first sortie."""
    return {trip.sortie.uav: trip.sortie.site for trip in reversed(fleet.trips)}


def apportioned(fleet: Fleet) -> dict[str, str]:
    """The UAVs shared among the sites in proportion to what their sorties gained, by Sainte-Laguë's method."""
    gains: defaultdict[str, float] = defaultdict(float)
    for trip, gain in zip(fleet.trips, fleet.gains, strict=True):
        gains[trip.sortie.site] += gain
    queue, stations = sorted((-gain, 1, site) for site, gain in gains.items()), {}
    for uav in fleet.day.problem.uavs if queue else ():
        _, divisor, site = queue[0]
        heapq.heapreplace(queue, (-gains[site] / (divisor + 2), divisor + 2, site))
        stations[uav] = site
    return stations


def restationed(fleet: Fleet, share: float) -> dict[str, str]:
    """The first sites, with a share of the UAVs moved from the sites where each gained least to those where most."""
    stations = first_sites(fleet)
    uavs = Counter(stations.values())
    each_gained: defaultdict[str, float] = defaultdict(float)
    for trip, gain in zip(fleet.trips, fleet.gains, strict=True):
        site = stations[trip.sortie.uav]
        each_gained[site] += gain / uavs[site]
    ranked = sorted(stations, key=lambda uav: each_gained[stations[uav]])
    poorest = ranked[: math.ceil(share * len(ranked))]
    return stations | {poor: stations[rich] for poor, rich in zip(poorest, reversed(ranked), strict=False)}
