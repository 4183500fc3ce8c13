"""A plan as arrays, and its objective as J-MATE sees it. What users see comes from the simulator."""

from typing import NamedTuple

import numpy as np

from planners.jmate.model.instance import NONE, Instance
from planners.jmate.model.radio import radio_value
from planners.jmate.model.sites import site_values
from radio.network import Bools, Floats, Ints


class Schedule(NamedTuple):
    """Missions by [UAV, slot], and the dispatch by [slot, site]."""

    flight: Ints
    """The flight that starts in the slot, or NONE."""
    site: Ints
    """Where the UAV is parked, or NONE."""
    charge_wh: Floats
    battery_wh: Floats
    """Into the site's battery, or out of it if negative."""
    generator_wh: Floats
    dark: Bools
    """Where a switchable cell is off."""

    def copy(self) -> "Schedule":
        """A twin that shares no array."""
        return Schedule._make(array.copy() for array in self)


def empty_schedule(instance: Instance) -> Schedule:
    """One to be filled in, in which no UAV does anything or is anywhere."""
    by_uav, by_site = (instance.uavs, instance.slots), (instance.slots, instance.sites)
    missions = np.full(by_uav, NONE), np.full(by_uav, NONE), np.zeros(by_uav)
    return Schedule(*missions, np.zeros(by_site), np.zeros(by_site), np.zeros(by_site, bool))


def coverage(instance: Instance, schedule: Schedule) -> Bools:
    """[slot, area]: where a UAV covers."""
    flights = instance.flights
    uav, start = np.nonzero(schedule.flight != NONE)
    flown = schedule.flight[uav, start]
    first = start + flights.lead_slots[flown]
    change = np.zeros((instance.slots + 1, instance.areas), dtype=np.int64)
    np.add.at(change, (first, flights.area[flown]), 1)
    np.add.at(change, (first + flights.cover_slots[flown], flights.area[flown]), -1)
    return change.cumsum(axis=0)[:-1] > 0


def levels_wh(instance: Instance, schedule: Schedule) -> Floats:
    """[UAV, slot + 1]: each battery as the slot starts, if a flight took all its energy at take-off."""
    gained_wh = schedule.charge_wh - np.append(instance.flights.energy_wh, 0.0)[schedule.flight]
    return np.column_stack([instance.starts.level_wh[instance.starts.group], gained_wh]).cumsum(axis=1)


def pad_draw_wh(instance: Instance, schedule: Schedule) -> Floats:
    """[slot, site]: what the pads draw."""
    uav, slot = np.nonzero(schedule.charge_wh)
    drawn_wh = np.zeros((instance.slots, instance.sites))
    np.add.at(drawn_wh, (slot, schedule.site[uav, slot]), schedule.charge_wh[uav, slot])
    return drawn_wh / instance.charge_efficiency


def pads_in_use(instance: Instance, schedule: Schedule) -> Ints:
    """[slot, site]: how many UAVs charge."""
    uav, slot = np.nonzero(schedule.charge_wh)
    node = slot * instance.sites + schedule.site[uav, slot]
    return np.bincount(node, minlength=instance.slots * instance.sites).reshape(instance.slots, instance.sites)


def airborne(instance: Instance, schedule: Schedule) -> Ints:
    """[slot]: how many UAVs need a pilot."""
    uav, slot = np.nonzero(schedule.flight != NONE)
    flights, flown = instance.flights, schedule.flight[uav, slot]
    began, ended = (
        np.bincount(slot + each[flown], minlength=instance.slots + 1) for each in (flights.exempt_slots, flights.slots)
    )
    return (began - ended).cumsum()[:-1]


def keeps_limits(instance: Instance, schedule: Schedule) -> bool:
    """Whether it keeps to the pads and the pilots, and ends full where it must."""
    ends_well = not instance.ends_full or (levels_wh(instance, schedule)[:, -1] > instance.usable_wh - 1e-4).all()
    has_pads = (pads_in_use(instance, schedule) <= instance.pads).all()
    return bool(ends_well and has_pads and (airborne(instance, schedule) <= instance.max_airborne).all())


def objective(instance: Instance, schedule: Schedule) -> float:
    """What the schedule earns with the best grants; minus infinity if a site cannot supply its pads."""
    flights, starts = instance.flights, instance.starts
    flown = schedule.flight[schedule.flight != NONE]
    lack_wh = (instance.usable_wh - starts.level_wh[starts.group]).sum()
    lack_wh += flights.energy_wh[flown].sum() - schedule.charge_wh.sum()
    dispatch = schedule.battery_wh, schedule.generator_wh, schedule.dark
    sites = site_values(instance.power, pad_draw_wh(instance, schedule), *dispatch).sum()
    radio = radio_value(instance, coverage(instance, schedule), schedule.dark)
    return float(radio + sites - flights.cost[flown].sum() - instance.refill_per_wh * lack_wh)
