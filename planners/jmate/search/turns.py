"""The order in which UAVs choose their paths, and in a large town, the few sites that each looks at."""

import numpy as np

from planners.jmate.model.instance import ALOFT, Instance
from planners.jmate.params import SEARCH
from planners.jmate.search.shortest_path import Paths
from planners.jmate.search.sweep import Turns, Window


class TurnTaking:
    """Draws each sweep's turns."""

    def __init__(self, instance: Instance, random: np.random.Generator) -> None:
        self._instance, self._random = instance, random
        flights, starts, sites = instance.flights, instance.starts, instance.sites
        self._reaches = np.zeros((sites + 1, instance.areas), np.float32)
        self._reaches[flights.origin, flights.area] = 1
        self._neighbours = self._reaches[:sites] @ self._reaches[:sites].T
        homes, is_way_home = np.zeros((len(starts.site), sites + 1), bool), flights.counted_slots == 0
        homes[flights.group[is_way_home], flights.destination[is_way_home]] = True
        homes[np.arange(len(homes)), np.maximum(starts.site, ALOFT)] = True
        self._homes = homes[starts.group]

    def everywhere(self, uavs: int) -> Turns:
        """So many UAVs in a random order, each looking at all sites."""
        looks = (np.ones((uavs, count), bool) for count in (self._instance.sites + 1, self._instance.areas))
        return Turns(self._random.permutation(uavs), *looks)

    def draw(self, paths: Paths, window: Window) -> Turns:
        """In a large town, a UAV looks at the sites that it uses, and a few that share areas with those."""
        uavs, sites = self._instance.uavs, self._instance.sites
        turns = self.everywhere(uavs)
        if sites <= SEARCH.most_sites:
            return turns
        own = self._homes.copy()
        own[np.arange(uavs)[:, None], paths.site[:, window.first : window.last]] = True
        own = own[:, :sites]
        merit = np.where(own, np.inf, (own @ self._neighbours + 0.01) * self._random.random(own.shape))
        rank = np.argsort(np.argsort(-merit, axis=1), axis=1)
        turns.sites[:, :sites] = rank < np.maximum(SEARCH.most_sites - 2, own.sum(axis=1, keepdims=True) + 1)
        entered = (self._reaches[ALOFT] > 0) & (window.first == 0)
        return turns._replace(areas=(turns.sites[:, :sites] @ self._reaches[:sites] > 0) | entered)
