"""What a worker keeps of one plan to speed up the next, which is often the rest of the same day."""

from typing import NamedTuple

import numpy as np

from planners.jmate.bound.master import Master
from planners.jmate.model.instance import NONE, Instance
from planners.jmate.model.resume import flights_ahead
from planners.jmate.model.schedule import Schedule
from radio.network import Ints


class WarmStart(NamedTuple):
    """An earlier plan's best schedule, and its relaxation if this worker had that."""

    instance: Instance
    schedule: Schedule
    master: Master | None

    def shift(self, instance: Instance) -> int | None:
        """How many slots later this instance starts, or None if it is not the rest of the same town's day."""
        old = self.instance
        shift = old.slots - instance.slots
        if shift < 0 or (old.sites, old.bases, old.usable_wh) != (instance.sites, instance.bases, instance.usable_wh):
            return None
        prices = (
            (each.power.buy_per_wh, each.radio.cover_value, each.service.unserved_cost) for each in (old, instance)
        )
        alike = all(a[shift:].shape == b.shape and np.allclose(a[shift:], b) for a, b in zip(*prices, strict=True))
        return shift if alike else None

    def flights(self, instance: Instance) -> tuple[Ints, Ints]:
        """The schedule's flights that are still to come, by their numbers and start slots in this instance."""
        ahead = flights_ahead(self.instance, self.schedule, instance)
        return ahead[ahead != NONE], np.nonzero(ahead != NONE)[1]


class WarmStarts:
    """The last plan's warm start, and that of the plan with which its day began."""

    def __init__(self) -> None:
        self._kept: list[WarmStart] = []
        self.last_job: tuple[Instance, Master | None] | None = None
        """What the last job leaves, until the planner has chosen its answer."""

    def keep(self, schedule: Schedule) -> None:
        """Keep the last job, with this answer."""
        if self.last_job:
            (instance, master), self.last_job = self.last_job, None
            self._kept = [
                *(first for first in self._kept[:1] if first.shift(instance)),
                WarmStart(instance, schedule, master),
            ]

    def fitting(self, instance: Instance) -> list[WarmStart]:
        """Those that fit, the latest first. None was made at a later slot, so none knows what is yet to happen."""
        return [kept for kept in reversed(self._kept) if kept.shift(instance) is not None]
