"""The order in which UAVs choose their paths, and in a large town, the few sites that each looks at."""

import numpy as np

from planners.jmate.bound.duals import Duals
from planners.jmate.model.instance import ALOFT, ANYWHERE, Instance
from planners.jmate.params import SEARCH
from planners.jmate.search.shortest_path import Paths
from planners.jmate.search.sweep import Turns, Window
from radio.network import Floats, Ints


class TurnTaking:
    """Draws each sweep's turns."""

    def __init__(self, instance: Instance, random: np.random.Generator) -> None:
        self._instance, self._random = instance, random
        flights, starts, sites = instance.flights, instance.starts, instance.bases
        self._reaches = np.zeros((sites + 1, instance.areas), np.float32)
        self._reaches[flights.origin, flights.area] = 1
        self._neighbours = self._reaches[:sites] @ self._reaches[:sites].T
        homes, is_way_home = np.zeros((len(starts.site), sites + 1), bool), flights.counted_slots == 0
        homes[flights.group[is_way_home], flights.destination[is_way_home]] = True
        homes[np.arange(len(homes)), np.maximum(starts.site, ALOFT)] = True
        self._homes = homes[starts.group]

    def everywhere(self, uavs: int) -> Turns:
        """So many UAVs in a random order, each looking at all sites."""
        looks = (np.ones((uavs, count), bool) for count in (self._instance.bases + 1, self._instance.areas))
        return Turns(self._random.permutation(uavs), *looks)

    def first_sites(self, duals: Duals) -> Ints:
        """[UAV]: where each begins. Components get the relaxation's numbers, and their sites share those by work."""
        instance, component = self._instance, self._instance.component
        site = instance.starts.site[instance.starts.group]
        is_free = site == ANYWHERE
        busy = np.bincount(instance.flights.origin[duals.flight], duals.share, instance.bases) + 1e-9
        counts = _apportioned(np.bincount(component, duals.based) + 1e-9 * np.bincount(component), is_free.sum())
        at_site = sum(_apportioned(busy * (component == label), counts[label]) for label in np.unique(component))
        site[is_free] = np.repeat(np.arange(instance.bases), at_site)
        return np.where(site == ALOFT, self._homes[:, :-1].argmax(axis=1), site)

    def draw(self, paths: Paths, window: Window, may_leave: bool = False) -> Turns:
        """A UAV looks at the sites of its component: in a large town, those it uses and a few that share their areas.

        At prices alone all components pay alike, and it would drift. So it `may_leave` its own only for a true gain.
        """
        instance, sites = self._instance, self._instance.bases
        turns, own = self.everywhere(instance.uavs), self._homes.copy()
        own[np.arange(instance.uavs)[:, None], paths.site[:, window.first : window.last]] = True
        own = own[:, :sites]
        if not may_leave:
            is_placed = own.any(axis=1, keepdims=True)
            turns.sites[:, :sites] = (
                (instance.component == instance.component[own.argmax(axis=1), None]) | own | ~is_placed
            )
        if sites > SEARCH.most_sites:
            merit = np.where(own, np.inf, (own @ self._neighbours + 0.01) * self._random.random(own.shape))
            rank = np.argsort(np.argsort(-merit, axis=1), axis=1)
            turns.sites[:, :sites] &= rank < np.maximum(SEARCH.most_sites - 2, own.sum(axis=1, keepdims=True) + 1)
        entered = (self._reaches[ALOFT] > 0) & (window.first == 0)
        return turns._replace(areas=(turns.sites[:, :sites] @ self._reaches[:sites] > 0) | entered)


def _apportioned(weights: Floats, total: int) -> Ints:
    """Whole numbers with this total, by the largest remainder."""
    whole, remainder = np.divmod(weights / weights.sum() * total, 1)
    whole[np.argsort(-remainder, kind="stable")[: total - int(whole.sum())]] += 1
    return whole.astype(np.int64)
