"""The problem as plain arrays, with whole flights in place of single actions.

Worker processes get this and nothing else, so they start without importing the rest of hovercell. Energies are in Wh,
and a UAV's battery level is counted from its reserve up.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from radio.network import Bools, Floats, Ints

NONE = -1
ALOFT = -1
"""In place of a site: in the air as the horizon starts or ends."""
ANYWHERE = -2
"""In place of a site: the plan chooses where the UAV starts."""


class Starts(NamedTuple):
    """The fleet in groups of UAVs that start alike."""

    group: Ints
    """[UAV]"""
    site: Ints
    """[group]: a site, ALOFT or ANYWHERE."""
    level_wh: Floats
    """[group]: negative for one that starts under its reserve."""


class Flights(NamedTuple):
    """Every way to fly to an area, cover it for 0 or more slots and land, whatever the take-off slot."""

    origin: Ints
    group: Ints
    """The start group that may fly it, if its origin is ALOFT; else NONE."""
    area: Ints
    lead_slots: Ints
    """From its start to its first covered slot."""
    cover_slots: Ints
    destination: Ints
    slots: Ints
    """From take-off to landing, both included."""
    exempt_slots: Ints
    """How many of its first slots are the way home, which does not count as airborne."""
    counted_slots: Ints
    """How many slots after those count as airborne."""
    first_start: Ints
    last_start: Ints
    energy_wh: Floats
    cost: Floats
    """The sortie's fee and the wear."""


class Radio(NamedTuple):
    """What service is worth. The links are listed cell by cell."""

    cover_value: Floats
    """[slot, area]: what the area earns while it is covered."""
    unserved_cost: Floats
    """[slot, area]: what it loses while it is neither covered nor served by a link."""
    cell_start: Ints
    """[site + 1]: where each cell's links start."""
    site: Ints
    area: Ints
    bandwidth_mhz: Floats
    serves: Bools
    value_per_mhz: Floats
    """[slot, link]: 0 while the cell is down."""


class Sites(NamedTuple):
    """`energy.site.SitePower` with its prices, and with every limit finite."""

    buy_per_wh: Floats
    """[slot]"""
    sell_per_wh: Floats
    """[slot]: never negative, since a site then curtails."""
    solar_wh: Floats
    """[slot, site], as are the next five."""
    load_wh: Floats
    """0 while the cell is down."""
    import_wh: Floats
    export_wh: Floats
    """0 where the sell price is negative."""
    down: Bools
    switchable: Bools
    """Where the dispatch decides whether the cell is on."""
    battery_wh: Floats
    """[site], as are the rest."""
    start_wh: Floats
    rate_wh: Floats
    efficiency: Floats
    refill_per_wh: Floats
    """What each Wh that the battery lacks at the end costs."""
    generator_wh: Floats
    fuel_per_wh: Floats


@dataclass(frozen=True, eq=False)
class Instance:
    """Everything that J-MATE knows of a problem."""

    starts: Starts
    ends_full: bool
    usable_wh: float
    slot_charge_wh: float
    charge_efficiency: float
    refill_per_wh: float
    """What each Wh that a UAV lacks at the end costs."""
    pads: Ints
    """[site]: no more than the UAVs."""
    max_airborne: Ints
    """[slot]: no more than the UAVs."""
    flights: Flights
    radio: Radio
    power: Sites

    @property
    def uavs(self) -> int:
        """How many there are."""
        return len(self.starts.group)

    @property
    def slots(self) -> int:
        """How many there are."""
        return len(self.max_airborne)

    @property
    def sites(self) -> int:
        """How many there are."""
        return len(self.pads)

    @property
    def areas(self) -> int:
        """How many there are."""
        return self.radio.cover_value.shape[1]

    @property
    def lowest_wh(self) -> float:
        """The lowest level that a UAV's battery can have."""
        return float(self.starts.level_wh.min(initial=0.0))

    @cached_property
    def flyable_slots(self) -> Ints:
        """[slot + 1]: for how many slots in a row, from this one, anything may be airborne."""
        grounded = np.append(np.flatnonzero(self.max_airborne == 0), self.slots)
        slots = np.arange(self.slots + 1)
        return grounded[np.searchsorted(grounded, slots)] - slots

    @cached_property
    def component(self) -> Ints:
        """[site]: the first site that flights connect it to. No UAV can leave its component."""
        flights, label = self.flights, np.arange(self.sites)
        joins = (flights.origin != ALOFT) & (flights.destination != ALOFT) & (flights.cover_slots == 0)
        one, other = flights.origin[joins], flights.destination[joins]
        while (label[one] != label[other]).any():
            np.minimum.at(label, np.append(one, other), label[np.append(other, one)])
        return label
