"""The problem as plain arrays, with whole flights in place of single actions.

Worker processes get this and nothing else, so they start without importing the rest of hovercell.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from radio.network import Bools, Floats, Ints

ALOFT = -1
"""The origin of a flight that starts the horizon over its area, or the destination of one that ends it there."""


class Flights(NamedTuple):
    """Every way to leave a site, cover an area for 0 or more slots and land, whatever the take-off slot."""

    origin: Ints
    area: Ints
    cover_slots: Ints
    destination: Ints
    energy_wh: Floats
    slots: Ints
    """From take-off to landing, both included."""
    first_start: Ints
    last_start: Ints

    @property
    def lead_slots(self) -> Ints:
        """From the flight's start to its first covered slot."""
        return (self.origin != ALOFT).astype(np.int64)


class Links(NamedTuple):
    """The radio links, cell by cell."""

    cell_start: Ints
    area: Ints
    bandwidth_mhz: Floats
    worth_per_mhz: Floats
    """[slot, link]: what a grant to the link earns."""


@dataclass(frozen=True)
class Instance:
    uavs: int
    closed: bool
    usable_wh: float
    """Battery levels are counted from the reserve up."""
    slot_charge_wh: float
    pads: Ints
    """No more than the UAVs."""
    buy_per_wh: Floats
    sell_per_wh: Floats
    """Never negative, since a site then curtails."""
    solar_wh: Floats
    baseline_worth: float
    """What the throughput earns with nothing covered."""
    cover_worth: Floats
    """[slot, area]: what covering adds in the area itself."""
    flights: Flights
    links: Links

    @property
    def slots(self) -> int:
        return self.solar_wh.shape[0]

    @property
    def sites(self) -> int:
        return self.solar_wh.shape[1]

    @property
    def areas(self) -> int:
        return self.cover_worth.shape[1]

    @property
    def most_load_wh(self) -> Floats:
        """The most that each site's pads can draw in a slot."""
        return self.pads.astype(np.float64) * self.slot_charge_wh

    def meter_earnings(self, load_wh: Floats) -> Floats:
        """[slot, site]: what each meter earns under this charging."""
        surplus_wh = self.solar_wh - load_wh
        return surplus_wh * np.where(surplus_wh < 0, self.buy_per_wh[:, None], self.sell_per_wh[:, None])

    def radio_earnings(self, covered: Bools) -> float:
        """What the throughput earns under this [slot, area] coverage, with the best grants."""
        links = self.links
        total = self.baseline_worth + self.cover_worth[covered].sum()
        if len(links.area):
            cells = np.unique(links.cell_start)[:-1]
            released = covered[:, links.area]
            released_mhz = np.add.reduceat(released * links.bandwidth_mhz, cells, axis=1)
            total += (released_mhz * np.maximum.reduceat(~released * links.worth_per_mhz, cells, axis=1)).sum()
        return float(total)
