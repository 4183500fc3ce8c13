"""Carry an earlier schedule on from the state that a later instance starts in, as far as that state allows."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from planners.jmate.model.instance import ALOFT, ANYWHERE, NONE, Instance
from planners.jmate.model.moves import flight_keys, matching
from planners.jmate.model.schedule import Schedule, empty_schedule, keeps_limits, levels_wh
from radio.network import Floats, Ints

_DUST_WH = 1e-6


class _Mission(NamedTuple):
    """An old UAV's, by slot."""

    flight: Ints
    charge_wh: Floats
    level_wh: Floats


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
        _follow(instance, new, uav, site, entry, _Mission(*mission))
    return new if keeps_limits(instance, new) else None


def _paired(old: Instance, schedule: Schedule, instance: Instance) -> list[tuple[int, int, int]]:
    """For each UAV: the old one whose mission it takes or NONE, its first site, and its entering flight or NONE."""
    starts, flights = instance.starts, instance.flights
    entering = np.flatnonzero(flights.origin == ALOFT)
    way_home = {flights.group[way]: way for way in entering[np.argsort(-flights.counted_slots[entering])]}
    paired = [(NONE, max(starts.site[group], 0), NONE) for group in starts.group]
    waiting, taken = defaultdict(list), set()
    for uav, group in enumerate(starts.group.tolist()):
        waiting[group].append(uav)
        if starts.site[group] == ALOFT:
            paired[uav] = NONE, NONE, way_home[group]
    for _, like, group, site, entry in sorted(_likenesses(old, schedule, instance)):
        if waiting[group] and like not in taken:
            paired[waiting[group].pop(0)] = like, site, entry
            taken.add(like)
    return paired


def _likenesses(old: Instance, schedule: Schedule, instance: Instance) -> Iterator[tuple[float, int, int, int, int]]:
    """Each old UAV and start group that are in one place: how far their levels differ, both, the site and the entry."""
    shift, flights, starts, was = old.slots - instance.slots, instance.flights, instance.starts, old.flights
    entries, level_wh = defaultdict(list), levels_wh(old, schedule)
    keys = np.column_stack([flights.area * (flights.cover_slots > 0), flights.cover_slots, flights.slots])
    for entry in np.flatnonzero(flights.origin == ALOFT).tolist():
        entries[*keys[entry].tolist(), flights.destination[entry]].append(entry)
    for like, row in enumerate(schedule.flight):
        start = np.flatnonzero(row[: shift + 1] != NONE).max(initial=0)
        flight, site, flown = row[start], schedule.site[like, shift], shift - start
        if (site := was.origin[flight] if site == NONE and not flown else site) >= 0:
            for group in np.flatnonzero((starts.site == site) | (starts.site == ANYWHERE)).tolist():
                yield abs(starts.level_wh[group] - level_wh[like, shift]), like, group, site, NONE
            continue
        cover = max(was.cover_slots[flight] - max(flown - was.lead_slots[flight], 0), 0)
        for entry in entries[was.area[flight] * (cover > 0), cover, was.slots[flight] - flown, was.destination[flight]]:
            landed_wh = starts.level_wh[flights.group[entry]] - flights.energy_wh[entry]
            yield abs(landed_wh - level_wh[like, shift + 1]), like, flights.group[entry], NONE, entry


def _follow(instance: Instance, into: Schedule, uav: int, site: int, flight: int, mission: _Mission) -> None:
    """Fly each sortie of a mission that starts where the UAV is and that it has the charge for.

    A UAV that is behind the mission's levels catches up in the slots in which that has a pad, or pads are not short.
    """
    flights, slot, held_wh = instance.flights, 0, float(instance.starts.level_wh[instance.starts.group[uav]])
    while slot < instance.slots:
        if flight == NONE and (wanted := mission.flight[slot]) != NONE and flights.origin[wanted] == site:
            flight = wanted if held_wh > flights.energy_wh[wanted] - _DUST_WH else NONE
        if flight != NONE:
            into.flight[uav, slot], held_wh = flight, held_wh - flights.energy_wh[flight]
            site, slot, flight = flights.destination[flight], slot + flights.slots[flight], NONE
            continue
        lack_wh = min(mission.level_wh[slot + 1], instance.usable_wh) - held_wh
        if lack_wh > _DUST_WH and instance.pads[site] >= (1 if mission.charge_wh[slot] else instance.uavs):
            into.charge_wh[uav, slot] = min(lack_wh, instance.slot_charge_wh)
        into.site[uav, slot], held_wh, slot = site, held_wh + into.charge_wh[uav, slot], slot + 1
