"""A plan as arrays."""

from typing import NamedTuple

import numpy as np

from planners.jmate.model import capacities
from planners.jmate.model.instance import NONE, Instance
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
    own: Floats
    """The values of a user's own variables."""

    def copy(self) -> "Schedule":
        """A twin that shares no array."""
        return Schedule._make(array.copy() for array in self)


def empty_schedule(instance: Instance) -> Schedule:
    """One to be filled in, in which no UAV does anything or is anywhere."""
    by_uav, by_site = (instance.uavs, instance.slots), (instance.slots, instance.sites)
    missions = np.full(by_uav, NONE), np.full(by_uav, NONE), np.zeros(by_uav)
    dispatch = np.zeros(by_site), np.zeros(by_site), np.zeros(by_site, bool)
    return Schedule(*missions, *dispatch, instance.user_rows.lower.copy())


def usage(instance: Instance, schedule: Schedule) -> Ints:
    """[slot, resource]: how much it uses of each capacity."""
    return capacities.usage(instance, schedule.flight, np.where(schedule.charge_wh > 0, schedule.site, NONE))


def coverage(instance: Instance, schedule: Schedule) -> Bools:
    """[slot, area]: where a UAV covers."""
    return usage(instance, schedule)[:, instance.resources.areas] > 0


def levels_wh(instance: Instance, schedule: Schedule) -> Floats:
    """[UAV, slot + 1]: each battery as the slot starts, if a flight took all its energy at take-off."""
    gained_wh = schedule.charge_wh - np.append(instance.flights.energy_wh, 0.0)[schedule.flight]
    return np.column_stack([instance.starts.level_wh[instance.starts.group], gained_wh]).cumsum(axis=1)


def without_spills(instance: Instance, schedule: Schedule) -> Schedule:
    """The schedule, less any charge that its battery has no room for."""
    spilt_wh = np.maximum.accumulate(np.maximum(levels_wh(instance, schedule) - instance.usable_wh, 0), axis=1)
    charge_wh = schedule.charge_wh - np.diff(spilt_wh)
    return schedule._replace(charge_wh=charge_wh * (charge_wh > 1e-7))


def pad_draw_wh(instance: Instance, schedule: Schedule) -> Floats:
    """[slot, site]: what the pads draw."""
    uav, slot = np.nonzero(schedule.charge_wh)
    drawn_wh = np.zeros((instance.slots, instance.sites))
    np.add.at(drawn_wh, (slot, schedule.site[uav, slot]), schedule.charge_wh[uav, slot])
    return drawn_wh / instance.charge_efficiency


def keeps_limits(instance: Instance, schedule: Schedule) -> bool:
    """Whether it keeps to the capacities, and ends full where it must."""
    ends_well = not instance.ends_full or (levels_wh(instance, schedule)[:, -1] > instance.usable_wh - 1e-4).all()
    return bool(ends_well and (usage(instance, schedule) <= capacities.limits(instance)).all())
