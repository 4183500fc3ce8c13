"""The candidate flights of one sweep: a few of the many, drawn afresh each time."""

import numpy as np

from planners.jmate.bound.duals import Duals, candidates_per_slot
from planners.jmate.model.instance import ALOFT, Instance
from planners.jmate.params import SEARCH
from planners.jmate.search.shortest_path import LEVELS, Candidates, Graph, Paths
from planners.jmate.search.sweep import Window
from radio.network import Floats


class CandidatePool:
    """The flights that the relaxation lists, in the order of their take-off slot and site."""

    def __init__(self, instance: Instance, graph: Graph, duals: Duals, random: np.random.Generator) -> None:
        flights, slots = instance.flights, instance.slots
        self._instance, self._duals, self._random = instance, duals, random
        node = duals.start * instance.bases + flights.origin[duals.flight]
        key = node * len(flights.area) + duals.flight
        order = np.argsort(key)
        self._key, self._node, flight, start = key[order], node[order], duals.flight[order], duals.start[order]
        self._flight, self._slot_start = flight, np.searchsorted(start, np.arange(slots + 1))
        self._first = (start + flights.lead_slots[flight]) * instance.areas + flights.area[flight]
        self._end = self._first + flights.cover_slots[flight] * instance.areas
        self._guide = duals.scale * duals.share[order] * flights.cover_slots[flight]
        self._merit = duals.reduced_cost[order] + SEARCH.guide_merit * self._guide
        self._noise = SEARCH.merit_noise * duals.scale * random.standard_exponential(2 * len(key) + 1000)
        # The path rounds a flight's energy up to a whole level, which the UAV will not in fact have to buy.
        rounded_wh = (
            graph.flights[flight, LEVELS] * graph.level_wh - flights.energy_wh[flight]
        ) / instance.charge_efficiency
        landed, site = np.minimum(start + flights.slots[flight], slots - 1), flights.destination[flight]
        self._gain = (site != ALOFT) * rounded_wh * duals.energy_per_wh[landed, site] - flights.cost[flight]
        self._per_slot = candidates_per_slot(instance)

    def draw(self, paths: Paths, cover_value: Floats, bonus: float, window: Window) -> Candidates:
        """The flights now flown, and those that gain most if covering has this value, give or take chance.

        Each earns a `bonus` for each covered slot, times its share in the relaxation.
        """
        instance, (first, end, last, _) = self._instance, window
        listed = slice(self._slot_start[first], self._slot_start[end])
        count, risen = listed.stop - listed.start, np.zeros((instance.slots + 1, instance.areas))
        np.cumsum(
            cover_value - self._duals.capacity[first:last, : instance.areas], axis=0, out=risen[first + 1 : last + 1]
        )
        merit = self._merit[listed] + risen.take(self._end[listed]) - risen.take(self._first[listed])
        merit += self._noise[self._random.integers(len(self._noise) - count) :][:count]
        wanted = max(int(self._per_slot * (end - first)), 300)
        is_drawn = merit >= (np.partition(merit, -wanted)[-wanted] if wanted < count else -np.inf)
        uav, slot = np.nonzero(paths.flight[:, first:end] >= 0)
        node = (slot + first) * instance.bases + paths.site[uav, slot + first]
        key = node * len(instance.flights.area) + paths.flight[uav, slot + first]
        is_drawn[np.searchsorted(self._key[listed], key).clip(max=count - 1) if count else []] = True
        drawn = listed.start + np.flatnonzero(is_drawn)
        start = np.append(0, np.bincount(self._node[drawn], minlength=instance.slots * instance.bases).cumsum())
        return Candidates(start, self._flight[drawn], self._gain[drawn] + bonus * self._guide[drawn])
