"""The random streams of one day as flown: common random numbers, keyed and not sequential.

Each draw is a hash of the seed and of what it concerns. So no draw depends on which others were made, and every plan
meets the same day.
"""

import math
from collections.abc import Iterable, Iterator
from functools import cached_property
from hashlib import blake2b
from statistics import NormalDist

import numpy as np

from radio.network import Floats
from scenarios.disturbances import Disturbances
from scenarios.scenario import Scenario
from scenarios.schema.disturbances import Draw

_NORMAL = NormalDist()
_SMALLEST_FACTOR = 1e-9


class RandomStreams:
    """Draws the flight energy factors, the sun and the failures."""

    def __init__(self, scenario: Scenario, seed: int) -> None:
        self.disturbances = scenario.disturbances or Disturbances(solar_factor=np.ones(scenario.horizon.slots))
        self._horizon = scenario.horizon
        self._seed = int(seed)

    def flight_factor(self, area: str, takeoff_slot: int) -> float:
        """What multiplies the nominal flight energy of one sortie."""
        factor = self.disturbances.flight_energy_factor
        return self._positive(factor, "flight", area, takeoff_slot) if isinstance(factor, Draw) else factor

    @cached_property
    def solar_factors(self) -> Floats:
        """A value for each slot. A draw holds for a day of the local calendar, at every site."""
        factor, horizon = self.disturbances.solar_factor, self._horizon
        if not isinstance(factor, Draw):
            return factor
        days = [horizon.time(slot).date() for slot in range(horizon.slots)]
        drawn = {day: self._positive(factor, "sun", day.isoformat()) for day in set(days)}
        return np.array([drawn[day] for day in days])

    def failures(self, uavs: Iterable[str]) -> Iterator[tuple[int, str]]:
        """Each failure's slot and UAV, in order of time: a Poisson process that strikes those still in service."""
        per_slot = self.disturbances.uav_failures_per_day * self._horizon.slot_s / 86_400
        if not per_slot:
            return
        slot = 0.0
        for count, uav in enumerate(sorted(uavs, key=lambda uav: self._uniform("victim", uav))):
            slot -= math.log(self._uniform("failure", count)) / per_slot
            if slot >= self._horizon.slots:
                return
            yield int(slot), uav

    def _positive(self, draw: Draw, *key: str | int) -> float:
        if not draw.sd:
            return draw.mean
        share_above_zero = _NORMAL.cdf(draw.mean / draw.sd)
        return max(_SMALLEST_FACTOR, draw.mean - draw.sd * _NORMAL.inv_cdf(self._uniform(*key) * share_above_zero))

    def _uniform(self, *key: str | int) -> float:
        """Strictly between 0 and 1."""
        digest = blake2b("\0".join(map(str, (self._seed, *key))).encode(errors="replace"), digest_size=6).digest()
        return (int.from_bytes(digest) + 0.5) / 2**48
