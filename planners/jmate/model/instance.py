"""The problem as plain arrays, with whole flights in place of single actions.

Worker processes get this and nothing else, so they start without importing the rest of hovercell. Energies are in Wh,
and a UAV's battery level is counted from its reserve up.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from radio import service as radio_service
from radio.backhaul import Backhaul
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
    """What throughput earns. The links are listed cell by cell."""

    cover_value: Floats
    """[slot, area]: what the area earns while it is covered."""
    cell_start: Ints
    """[site + 1]: where each cell's links start."""
    site: Ints
    area: Ints
    bandwidth_mhz: Floats
    serves: Bools
    """Whether the link gives its area service, if `Service.is_by_links`; else never."""
    value_per_mhz: Floats
    """[slot, link]: 0 while the cell cannot be connected."""


class Service(NamedTuple):
    """Who can serve whom. The *cells* are the masts and then a UAV over each area, and their pairs are listed so."""

    unserved_cost: Floats
    """[slot, area]: what it loses with no service at all."""
    cell_start: Ints
    """[cell + 1]: where each cell's pairs start."""
    cell: Ints
    area: Ints
    share: Floats
    """The most of the area that the cell can serve."""
    load: Floats
    """The share of the cell's bandwidth that the whole area would take at a `demand` of 1; 0 for no limit."""
    demand: Floats
    """[slot]"""
    is_too_slow: Bools
    """[area]: where covering leaves it without service, which `Radio.cover_value` then pays for."""
    is_by_links: bool
    """Whether an area is served, whole, by its own UAV and by the links that `Radio.serves`, and by nothing else."""


class UserRows(NamedTuple):
    """A user's rows, each as Σ value · term <= rhs with a largest value of 1, and the user's own variables."""

    row: Ints
    term: Ints
    value: Floats
    rhs: Floats
    lower: Floats
    """[variable], as are the next two."""
    upper: Floats
    integer: Bools


NO_USER_ROWS = UserRows._make(np.empty(0, kind) for kind in (np.int64, np.int64, float, float, float, float, bool))


class Resources(NamedTuple):
    """Where each kind lies in the table of capacities."""

    areas: slice
    pilots: int
    pads: slice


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
    tank_wh: Floats
    """The energy that its fuel makes, but no more than the generator could in the horizon."""
    restart_cost: Floats
    was_off: Bools
    """Whether its cell was off before the first slot."""


@dataclass(frozen=True, eq=False)
class Instance:
    """Everything that J-MATE knows of a problem. The bases are its first sites."""

    starts: Starts
    ends_full: bool
    usable_wh: float
    slot_charge_wh: float
    charge_efficiency: float
    refill_per_wh: float
    """What each Wh that a UAV lacks at the end costs."""
    pads: Ints
    """[base]: no more than the UAVs."""
    max_airborne: Ints
    """[slot]: no more than the UAVs."""
    flights: Flights
    radio: Radio
    service: Service
    assignment: radio_service.Service
    """The simulator's own, which also says which of equally good people are served."""
    backhaul: Backhaul
    power: Sites
    user_rows: UserRows = NO_USER_ROWS

    @property
    def uavs(self) -> int:
        """The number of UAVs."""
        return len(self.starts.group)

    @property
    def slots(self) -> int:
        """The number of slots."""
        return len(self.max_airborne)

    @property
    def sites(self) -> int:
        """The number of sites."""
        return len(self.power.battery_wh)

    @property
    def bases(self) -> int:
        """The number of sites at which UAVs may land."""
        return len(self.pads)

    @property
    def areas(self) -> int:
        """The number of areas."""
        return self.radio.cover_value.shape[1]

    @property
    def resources(self) -> Resources:
        """The columns of the table of capacities."""
        return Resources(slice(0, self.areas), self.areas, slice(self.areas + 1, self.areas + 1 + self.bases))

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

    def may_take_off(self) -> Bools:
        """[flight, slot]: where it lies within the horizon, and unless it enters that, clear of any grounding."""
        flights, slots = self.flights, np.arange(self.slots)
        within = (flights.first_start[:, None] <= slots) & (slots <= flights.last_start[:, None])
        return within & ((flights.slots * (flights.origin != ALOFT))[:, None] <= self.flyable_slots[slots])

    @cached_property
    def component(self) -> Ints:
        """[base]: the first base that flights connect it to. No UAV can leave its component."""
        flights = self.flights
        joins = (flights.origin != ALOFT) & (flights.destination != ALOFT)
        pairs = np.unique((flights.origin * self.bases + flights.destination)[joins])
        return components(self.bases, *np.divmod(pairs, self.bases))


def components(nodes: int, one: Ints, other: Ints) -> Ints:
    """[node]: the first node that edges from `one` to `other` connect it to."""
    label = np.arange(nodes)
    while (label[one] != label[other]).any():
        np.minimum.at(label, np.append(one, other), label[np.append(other, one)])
        label = label[label]
    return label
