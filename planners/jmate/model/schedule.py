"""A plan as arrays: what the searches pass around."""

from typing import NamedTuple

import numpy as np

from planners.jmate.model.instance import Instance
from radio.network import Bools, Floats, Ints

NONE = -1


class Schedule(NamedTuple):
    """Each array is [UAV, slot]."""

    flight: Ints
    """The flight that starts in the slot, or NONE."""
    site: Ints
    """Where the UAV is parked, or NONE."""
    charge_wh: Floats

    def copy(self) -> "Schedule":
        return Schedule(self.flight.copy(), self.site.copy(), self.charge_wh.copy())


def parked(instance: Instance) -> Schedule:
    """Nobody flies, and the fleet is spread over the sites."""
    shape = instance.uavs, instance.slots
    site = np.repeat(np.arange(instance.uavs) % instance.sites, instance.slots).reshape(shape)
    return Schedule(np.full(shape, NONE), site, np.zeros(shape))


def coverage(instance: Instance, schedule: Schedule) -> Bools:
    """[slot, area]"""
    flights = instance.flights
    uav, start = np.nonzero(schedule.flight != NONE)
    flown = schedule.flight[uav, start]
    first = start + flights.lead_slots[flown]
    change = np.zeros((instance.slots + 1, instance.areas), dtype=np.int64)
    np.add.at(change, (first, flights.area[flown]), 1)
    np.add.at(change, (first + flights.cover_slots[flown], flights.area[flown]), -1)
    return change.cumsum(axis=0)[:-1] > 0


def loads_wh(instance: Instance, schedule: Schedule) -> Floats:
    """[slot, site]"""
    uav, slot = np.nonzero(schedule.charge_wh)
    load_wh = np.zeros(instance.solar_wh.shape)
    np.add.at(load_wh, (slot, schedule.site[uav, slot]), schedule.charge_wh[uav, slot])
    return load_wh


def earnings(instance: Instance, schedule: Schedule) -> float:
    """The objective as the search sees it. What users see comes from the simulator."""
    meters = instance.meter_earnings(loads_wh(instance, schedule))
    return instance.radio_earnings(coverage(instance, schedule)) + float(meters.sum())
