"""What covering each area would gain in each slot, kept up to date as trips are booked."""

import numpy as np

from planners.appraisal import Appraisal
from planners.cover_values import service_values, throughput_values
from planners.rota import Trip
from radio.network import Floats, Ints

_CLOSE_ENOUGH = 0.98
"""The share of its estimate that a sortie must truly gain, for the ranking to stand."""


class Prospects:
    """Estimates that are worked out only when asked for, as in the lazy greedy algorithm."""

    def __init__(self, day: Appraisal) -> None:
        self.day, self._connected = day, day.connected
        self._service, self._throughput = np.zeros((2, *day.covered.shape))
        self._has_price = bool(day.problem.unserved_cost.any()), bool(day.problem.worth_per_mbps.any())
        self._region = np.zeros(day.covered.shape[1], dtype=np.int64)
        for index, region in enumerate(day.regions):
            self._region[region.areas] = index
        self._stale = np.ones((len(day.covered), max(1, len(day.regions)) + 1), dtype=bool)
        """[slot]: a column for the service of each region, and the last for all throughput."""

    def of(self, areas: Ints, first_slot: int, slots: int) -> Floats:
        """[slot, area]: the gains of these areas, in up to so many slots."""
        day, window = self.day, slice(first_slot, first_slot + slots)
        columns = np.unique(self._region[areas]).tolist() * self._has_price[0] + [-1] * self._has_price[1]
        for column in columns:
            if not len(stale := first_slot + np.flatnonzero(self._stale[window, column])):
                continue
            now = stale, day.connected[stale], day.covered[stale]
            if column < 0:
                self._throughput[stale] = throughput_values(day.problem, *now, grants=True)
            else:
                own = np.flatnonzero(self._region == column)
                values = service_values(day.problem, day.regions[column : column + 1], *now)
                self._service[stale[:, None], own] = values[:, own]
            self._stale[stale, column] = False
        return self._service[window, areas] + self._throughput[window, areas]

    def confirm(self, area: int, covers: range) -> bool:
        """Put the true gains of some cover in place of their estimates, and say whether those were about right."""
        if area not in self.day.region_of:
            return True
        slots = np.array(covers)
        expected, self._service[slots, area] = self._service[slots, area].sum(), self.day.service_gains(area, slots)
        return bool(self._service[slots, area].sum() >= expected - (1 - _CLOSE_ENOUGH) * abs(expected))

    def outdate(self, area: int, trip: Trip) -> None:
        """Take note of a trip that was kept, and of any mast that its charging darkened."""
        self._stale[trip.covers.start : trip.covers.stop, [self._region[area], -1]] = True
        if self.day.connected is not self._connected:
            self._stale[(self.day.connected != self._connected).any(axis=1)] = True
            self._connected = self.day.connected
