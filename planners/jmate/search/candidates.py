"""The flights that UAVs choose from in one sweep: a few of the many, drawn afresh each time."""

import numpy as np

from planners.jmate.model.instance import ALOFT, Instance
from planners.jmate.parallel.messages import Prices
from planners.jmate.search import shortest_path
from radio.network import Floats, Ints

_OPTIONS = 1.0
"""For each area, slot and length of sortie."""
_SPREAD = 1.0


class Menu:
    def __init__(self, instance: Instance, prices: Prices, table: Ints, level_wh: float, energy_price: Floats) -> None:
        flights, slots = instance.flights, instance.slots
        node = prices.start * (instance.sites + 1) + table[prices.flight, shortest_path.ORIGIN]
        key = node * len(table) + prices.flight
        order = np.argsort(key)
        self._key, self._node, self._gain = key[order], node[order], prices.gain[order]
        self._flight, start = prices.flight[order], prices.start[order]
        flight = self._flight
        self._instance, self._table, self._cover_price = instance, table, prices.cover
        self._first = flights.area[flight] * (slots + 1) + start + flights.lead_slots[flight]
        self._end = self._first + flights.cover_slots[flight]
        # Routing rounds a flight's energy up to a whole level, which the UAV will not in fact have to buy.
        rounded_wh = table[flight, shortest_path.LEVELS] * level_wh - flights.energy_wh[flight]
        landed, site = np.minimum(start + flights.slots[flight], slots - 1), flights.destination[flight]
        self._refund = (site != ALOFT) * rounded_wh * energy_price[landed, site]
        self._share = prices.share[order] * flights.cover_slots[flight]
        self._wanted = min(max(int(_OPTIONS * instance.areas * slots * flights.cover_slots.max()), 300), len(key))

    def draw(
        self, flown: Ints, cover_price: Floats, scale: float, favour: float, random: np.random.Generator
    ) -> tuple[Ints, Ints, Floats]:
        """Where each [slot, site]'s options start, their flights and their refunds.

        They are the [UAV, slot] flights now flown, and those that gain most at the present prices, give or take luck.
        """
        instance = self._instance
        risen = np.pad((cover_price - self._cover_price).T.cumsum(axis=1), ((0, 0), (1, 0))).ravel()
        merit = self._gain + risen[self._end] - risen[self._first]
        merit += _SPREAD * scale * random.standard_exponential(len(merit))
        merit += 10 * scale * self._share
        uav, slot = np.nonzero(flown >= 0)
        node = slot * (instance.sites + 1) + self._table[flown[uav, slot], shortest_path.ORIGIN]
        key = node * len(self._table) + flown[uav, slot]
        chosen = merit >= np.partition(merit, -self._wanted)[-self._wanted]
        chosen[np.searchsorted(self._key, key).clip(max=len(merit) - 1)] = True
        chosen = np.flatnonzero(chosen)
        per_node = np.bincount(self._node[chosen], minlength=instance.slots * (instance.sites + 1))
        return (
            np.append(0, per_node.cumsum()),
            self._flight[chosen],
            self._refund[chosen] + favour * scale * self._share[chosen],
        )
