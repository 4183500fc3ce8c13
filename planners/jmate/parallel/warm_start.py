"""What a worker keeps of one plan to speed up the next, which is often the rest of the same day."""

from typing import NamedTuple

import numpy as np

from planners.jmate.bound.master import Master
from planners.jmate.model.instance import NONE, Instance
from planners.jmate.model.moves import flight_keys, matching
from planners.jmate.model.schedule import Schedule
from radio.network import Ints


class WarmStart(NamedTuple):
    """An earlier plan's relaxation and its best schedule."""

    master: Master
    schedule: Schedule

    def shift(self, instance: Instance) -> int | None:
        """How many slots later this instance starts, or None if it is not the rest of the same town's day."""
        old = self.master.instance
        shift = old.slots - instance.slots
        if shift < 0 or (old.sites, old.usable_wh) != (instance.sites, instance.usable_wh):
            return None
        prices = ((each.power.buy_per_wh, each.radio.cover_value, each.radio.unserved_cost) for each in (old, instance))
        alike = all(a[shift:].shape == b.shape and np.allclose(a[shift:], b) for a, b in zip(*prices, strict=True))
        return shift if alike else None

    def flights(self, instance: Instance) -> tuple[Ints, Ints]:
        """The schedule's flights that are still to come, by their numbers and start slots in this instance."""
        ahead = self.schedule.flight[:, self.shift(instance) :]
        uav, slot = np.nonzero(ahead != NONE)
        flight = matching(flight_keys(self.master.instance), flight_keys(instance))[ahead[uav, slot]]
        flight, slot = flight[flight != NONE], slot[flight != NONE]
        flights = instance.flights
        may_fly = (flights.origin[flight] >= 0) & (instance.flyable_slots[slot] >= flights.slots[flight])
        return flight[may_fly], slot[may_fly]


class WarmStarts:
    """The last plan's warm start, and that of the plan with which its day began."""

    def __init__(self) -> None:
        self._kept: list[WarmStart] = []

    def add(self, warm_start: WarmStart) -> None:
        """Keep this one."""
        same_day = [first for first in self._kept[:1] if first.shift(warm_start.master.instance)]
        self._kept = [*same_day, warm_start]

    def nearest(self, instance: Instance) -> WarmStart | None:
        """The latest that fits. None was made at a later slot, so none knows what is yet to happen."""
        return next((kept for kept in reversed(self._kept) if kept.shift(instance) is not None), None)
