"""Warn where a sweep over dates gives each day energy that the day before would have used up."""

import math
from typing import NamedTuple

import numpy as np

from scenarios.errors import show
from scenarios.horizon import Horizon
from scenarios.scenario import Scenario


class FreshStart(NamedTuple):
    """A scenario in which some site starts with stored energy that the grid is not sure to put back, at a price."""

    scenario: str
    site: str
    horizon: Horizon

    @classmethod
    def of(cls, scenario: Scenario) -> "FreshStart | None":
        """None if the days are independent."""
        power = scenario.power
        free = scenario.spec.fleet.boundary == "open" or scenario.refill_per_kwh <= 0
        stores = (power.battery_kwh > 0) & (np.isfinite(power.import_kwh).any(axis=0) | free)
        stores |= np.isfinite(power.fuel_start_kwh) & (power.generator_kwh > 0)
        return cls(scenario.name, scenario.sites[int(stores.argmax())], scenario.horizon) if stores.any() else None


class Dates:
    """The earliest and the latest of each scenario's fresh starts."""

    def __init__(self) -> None:
        self._ends: dict[str, tuple[FreshStart, FreshStart]] = {}

    def add(self, start: FreshStart) -> None:
        """Count one point in."""
        seen = sorted((start, *self._ends.get(start.scenario, ())), key=lambda each: each.horizon.start_s)
        self._ends[start.scenario] = seen[0], seen[-1]

    def warnings(self) -> list[str]:
        """One for each scenario that is swept over several dates."""
        return [_warning(*ends) for ends in self._ends.values() if ends[0].horizon.start_s < ends[1].horizon.start_s]


def _warning(first: FreshStart, last: FreshStart) -> str:
    slots = math.ceil((int(last.horizon.edges_s[-1]) - first.horizon.start_s) / first.horizon.slot_s)
    return (
        f"{first.scenario}: each date is planned alone, so the battery or tank at {show(first.site)} starts each day "
        "afresh, by default full, whatever the day before left in it. That favours too few panels. "
        "To size equipment, plan one long horizon: in place of varying time.start, "
        f"--set time.start={first.horizon.time(0):%Y-%m-%dT%H:%M} --set time.slots={slots}."
    )
