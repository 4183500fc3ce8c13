"""Bisection on the price of one site's stored energy."""

import numpy as np

from planners.jmate.params import PILOTS
from radio.network import Floats


class StoredPrice:
    """A battery's dual stays level until the battery is full or empty, so each plateau has a budget of its own.

    The plateaus move separately but keep their order, since a rise that the relaxation does not have would add a whole
    battery's worth to the bound.
    """

    def __init__(self, price: Floats) -> None:
        self._is_dear = price > 0.02 * price.max(initial=0.0)
        self._log = np.log(price[self._is_dear])
        band = np.unique(np.rint(self._log / PILOTS.plateau_width), return_inverse=True)[1]
        slots = np.bincount(band)
        self._plateaus = (np.bincount(band, self._log) / slots)[slots >= slots.max(initial=0) / 10]
        self._plateau = np.searchsorted((self._plateaus[1:] + self._plateaus[:-1]) / 2, self._log)
        self._change, self._direction = np.zeros((2, len(self._plateaus)))
        self._step = np.full(len(self._plateaus), PILOTS.first_price_step)

    def factor(self) -> Floats:
        """[slot]: by how much the relaxation's price is now multiplied."""
        factor = np.ones(len(self._is_dear))
        if len(self._plateaus):
            change = np.maximum.accumulate(self._plateaus + self._change) - self._plateaus
            factor[self._is_dear] = np.exp(np.interp(self._log, self._plateaus, change))
        return factor

    def totals(self, by_slot: Floats) -> Floats:
        """The sum over each plateau."""
        return np.bincount(self._plateau, by_slot[self._is_dear], len(self._plateaus)).astype(float)

    def follow(self, overused_slots: Floats) -> bool:
        """Raise the price where the cell was on for too long, and lower it elsewhere. Returns whether any moved."""
        overused = self.totals(overused_slots)
        direction = np.sign(overused) * (np.abs(overused) >= 1)
        self._step[(direction * self._direction < 0) | (self._step < PILOTS.first_price_step)] /= 2
        self._change, self._direction = self._change + self._step * direction, direction
        return bool(direction.any())
