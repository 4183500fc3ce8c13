"""Carry an earlier schedule on from the state that a later instance starts in, as far as that state allows."""

from collections import defaultdict

import numpy as np

from planners.jmate.model.instance import ALOFT, ANYWHERE, NONE, Instance
from planners.jmate.model.moves import flight_keys, matching
from planners.jmate.model.schedule import Schedule, empty_schedule, keeps_limits, levels_wh
from radio.network import Floats, Ints

_DUST_WH = 1e-6


def flights_ahead(old: Instance, schedule: Schedule, instance: Instance) -> Ints:
    """[old UAV, slot]: the take-offs that are still to come and can be flown, by their numbers in this instance."""
    flights, slots = instance.flights, np.arange(instance.slots)
    flight = matching(flight_keys(old), flight_keys(instance))[schedule.flight[:, old.slots - instance.slots :]]
    flight[flight == len(flights.area)] = NONE
    origin, length = (np.append(each, NONE)[flight] for each in (flights.origin, flights.slots))
    return np.where((origin >= 0) & (instance.flyable_slots[slots] >= length), flight, NONE)


def resumed(old: Instance, schedule: Schedule, instance: Instance) -> Schedule | None:
    """Each UAV takes over the mission of the old one most like it. None if that breaks a limit. It has no dispatch."""
    shift, new = old.slots - instance.slots, empty_schedule(instance)
    ahead, level_wh = flights_ahead(old, schedule, instance), levels_wh(old, schedule)[:, shift:]
    idle = np.full(instance.slots, NONE), np.zeros(instance.slots), np.full(instance.slots + 1, -np.inf)
    for uav, (like, site, entry) in enumerate(_paired(old, schedule, instance)):
        mission = idle if like == NONE else (ahead[like], schedule.charge_wh[like, shift:], level_wh[like])
        _follow(instance, new, uav, site, entry, *mission)
    return new if keeps_limits(instance, new) else None


def _paired(old: Instance, schedule: Schedule, instance: Instance) -> list[tuple[int, int, int]]:
    """For each UAV: the old one whose mission it takes or NONE, and its first site or the flight that it enters with."""
    shift, flights, starts, was = old.slots - instance.slots, instance.flights, instance.starts, old.flights
    entries: dict[tuple[int, ...], dict[int, int]] = defaultdict(dict)
    entering = np.flatnonzero(flights.origin == ALOFT)
    fields = flights.area * (flights.cover_slots > 0), flights.cover_slots, flights.slots, flights.destination
    for flight, group, *key in np.column_stack([entering, *(each[entering] for each in (flights.group, *fields))]).tolist():
        entries[tuple(key)][group] = flight
    level_wh, pairs = levels_wh(old, schedule), []
    for like, row in enumerate(schedule.flight):
        site, start = schedule.site[like, shift], np.flatnonzero(row[: shift + 1] != NONE).max(initial=0)
        flight = row[start]
        site = was.origin[flight] if site == NONE and start == shift else site
        if site >= 0:
            ways = dict.fromkeys(np.flatnonzero((starts.site == site) | (starts.site == ANYWHERE)).tolist(), NONE)
        else:
            cover = int(np.clip(start + was.lead_slots[flight] + was.cover_slots[flight] - shift, 0, was.cover_slots[flight]))
            ways = entries[was.area[flight] * (cover > 0), cover, start + was.slots[flight] - shift, was.destination[flight]]
        for group, entry in ways.items():
            left_wh = starts.level_wh[group] - (0.0 if entry == NONE else flights.energy_wh[entry])
            pairs.append((abs(left_wh - level_wh[like, shift + (site < 0)]), like, group, site, entry))
    waiting, paired, taken = defaultdict(list), {}, set()
    for uav, group in enumerate(starts.group.tolist()):
        waiting[group].append(uav)
        ways_home = entering[flights.group[entering] == group] if starts.site[group] == ALOFT else [NONE]
        paired[uav] = NONE, max(starts.site[group], 0), min(ways_home, key=lambda way: flights.counted_slots[way] if way != NONE else 0)
    for _, like, group, site, entry in sorted(pairs):
        if waiting[group] and like not in taken:
            paired[waiting[group].pop(0)] = like, site, entry
            taken.add(like)
    return list(paired.values())


def _follow(instance: Instance, into: Schedule, uav: int, site: int, flight: int, ahead: Ints, charge_wh: Floats, level_wh: Floats) -> None:
    """Fly each sortie of a mission that starts where the UAV is and that it has the charge for.

    A UAV that is behind the mission's levels catches up in the slots in which that has a pad, or pads are not short.
    """
    flights, slot, held_wh = instance.flights, 0, float(instance.starts.level_wh[instance.starts.group[uav]])
    while slot < instance.slots:
        wanted = ahead[slot]
        if flight == NONE and wanted != NONE and flights.origin[wanted] == site and held_wh > flights.energy_wh[wanted] - _DUST_WH:
            flight = wanted
        if flight != NONE:
            into.flight[uav, slot], site, held_wh = flight, flights.destination[flight], held_wh - flights.energy_wh[flight]
            slot, flight = slot + flights.slots[flight], NONE
            continue
        lack_wh = min(level_wh[slot + 1], instance.usable_wh) - held_wh
        if lack_wh > _DUST_WH and instance.pads[site] >= (1 if charge_wh[slot] else instance.uavs):
            into.charge_wh[uav, slot] = min(lack_wh, instance.slot_charge_wh)
        into.site[uav, slot], held_wh, slot = site, held_wh + into.charge_wh[uav, slot], slot + 1
