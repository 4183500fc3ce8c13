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
        self._uavs = scenario.uavs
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
        """Each failure's slot and UAV, in order of time: those that are named, and those that strike at random.

        Where a plan has names of its own, they stand for the fleet's in order.
        """
        fleet, failed = dict.fromkeys(uavs), set[str]()
        own = set(self._uavs)
        unused, others = (uav for uav in self._uavs if uav not in fleet), (uav for uav in fleet if uav not in own)
        renamed = dict(zip(unused, others, strict=False))
        named = [(slot, renamed.get(uav, uav)) for slot, uav in self.disturbances.failures]
        at_random = [(slot, None) for slot in self.random_failure_slots(len(fleet))]
        victims = iter(sorted(fleet, key=lambda uav: self._uniform("victim", uav)) if at_random else ())
        for slot, name in sorted([*named, *at_random], key=lambda failure: failure[0]):
            uav = name or next((victim for victim in victims if victim not in failed), None)
            if uav is not None and uav not in failed:
                failed.add(uav)
                yield slot, uav

    def random_failure_slots(self, most: int) -> Iterator[int]:
        """The slots of a Poisson process, each of which strikes a UAV that is still in service."""
        per_slot, slot = self.disturbances.uav_failures_per_day * self._horizon.slot_s / 86_400, 0.0
        for count in range(most if per_slot else 0):
            slot -= math.log(self._uniform("failure", count)) / per_slot
            if slot >= self._horizon.slots:
                return
            yield int(slot)

    def _positive(self, draw: Draw, *key: str | int) -> float:
        if not draw.sd:
            return draw.mean
        share_above_zero = _NORMAL.cdf(draw.mean / draw.sd)
        return max(_SMALLEST_FACTOR, draw.mean - draw.sd * _NORMAL.inv_cdf(self._uniform(*key) * share_above_zero))

    def _uniform(self, *key: str | int) -> float:
        """Strictly between 0 and 1."""
        digest = blake2b("\0".join(map(str, (self._seed, *key))).encode(errors="replace"), digest_size=6).digest()
        return (int.from_bytes(digest) + 0.5) / 2**48
