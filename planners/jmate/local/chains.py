"""Each UAV's day as a linked list of sorties, and a journal with which a few edits to those can be undone.

A list begins with a *start*, which lands the UAV where the horizon finds it. Each sortie owns the stay that follows it.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64 as at
from numpy.typing import NDArray

from planners.jmate.jit import inlined
from planners.jmate.local.routes import Record, Records, places_of, records
from planners.jmate.model.instance import NONE, Instance
from planners.jmate.model.schedule import Schedule, empty_schedule
from radio.network import Ints

MOST_EDITS = 128
DUST_WH = 1e-7


class Chains(NamedTuple):
    """The fleet's missions."""

    sorties: Records
    """The starts, the sorties, and some spares that are not flown. `first` is the first covered slot, `level_wh` is
    at take-off, `charge` heads the stay's list of charges, and `lack_wh` is at the end of a UAV's last stay."""
    charges: Records
    owner: NDArray[np.int32]
    """[area, slot]: the sortie that covered it before the present edits, or NONE."""
    start_site: Ints
    start_group: Ints
    """[UAV], both."""
    slots: int
    usable_wh: float
    slot_charge_wh: float
    ends_full: bool
    refill_per_wh: float
    counts: Records
    """One record: how many sorties are `edited` and `changed`, how many `offers` are listed, the first `free_charge`,
    and how far limits are `overused`."""
    edited: Ints
    saved: Records
    """The edited sorties as they were."""
    changed: Ints
    """Those whose flight may be another."""
    random: NDArray[np.uint64]


def chains_of(instance: Instance, schedule: Schedule, seed: int) -> Chains:
    """A schedule's missions, with the sorties in the order of their take-off."""
    flights, uavs, slots = instance.flights, instance.uavs, instance.slots
    slot, uav = np.nonzero(schedule.flight.T != NONE)
    flight, flown = schedule.flight[uav, slot], slice(uavs, uavs + len(uav))
    ints = "previous next area origin destination first cover_slots flight take_off landing charge"
    bools = "is_flown is_edited is_changed is_recharged"
    sorties = records(uavs + len(uav) * 21 // 20 + 8, ints, "energy_wh level_wh lack_wh", bools)
    for name in "previous", "next", "flight", "charge":
        sorties[name] = NONE
    used_wh = np.append(flights.energy_wh, 0.0)[schedule.flight]
    start_wh = instance.starts.level_wh[instance.starts.group]
    level_wh = start_wh[:, None] + (schedule.charge_wh - used_wh).cumsum(axis=1)
    origin, destination = (each[flight] for each in places_of(instance))
    energy_wh = flights.energy_wh[flight]
    for name, values in {
        "area": flights.area[flight],
        "origin": origin,
        "destination": destination,
        "first": slot + flights.lead_slots[flight],
        "cover_slots": flights.cover_slots[flight],
        "flight": flight,
        "take_off": slot,
        "landing": slot + flights.slots[flight],
        "energy_wh": energy_wh,
        "level_wh": np.clip(level_wh[uav, slot] + energy_wh, energy_wh, instance.usable_wh),
    }.items():
        sorties[name][flown] = values
    sorties["is_flown"][: flown.stop], sorties["level_wh"][:uavs] = True, start_wh
    sorties["destination"][:uavs] = schedule.site[:, 0]

    latest = np.tile(np.arange(uavs)[:, None], slots + 1)
    latest[uav, slot + 1] = number = np.arange(uavs, flown.stop)
    latest = np.maximum.accumulate(latest, axis=1)
    sorties["previous"][flown] = previous = latest[uav, slot]
    sorties["next"][previous], sorties["destination"][previous] = number, origin
    sorties["lack_wh"][latest[:, -1]] = instance.usable_wh - level_wh[:, -1]
    owner = np.full((instance.areas, slots), NONE, np.int32)
    covering = np.repeat(number, flights.cover_slots[flight])
    nth = np.arange(len(covering)) - np.searchsorted(covering, covering)
    owner[sorties["area"][covering], sorties["first"][covering] + nth] = covering

    charges, (uav, slot) = records(uavs * slots + 1, "next site slot", "wh"), np.nonzero(schedule.charge_wh)
    stay, taken = latest[uav, slot], slice(len(uav))
    charges["next"] = np.arange(len(charges)) + 1
    charges["next"][taken][stay != np.append(stay[1:], NONE)] = NONE
    charges["site"][taken], charges["slot"][taken] = schedule.site[uav, slot], slot
    charges["wh"][taken], (charging, first) = schedule.charge_wh[uav, slot], np.unique(stay, return_index=True)
    sorties["charge"][charging] = first
    counts = records(1, "edited changed offers free_charge overused")
    counts["free_charge"] = len(uav)
    fleet = slots, float(instance.usable_wh), float(instance.slot_charge_wh), instance.ends_full, instance.refill_per_wh
    journal = counts, np.zeros(MOST_EDITS, np.int64), np.zeros(MOST_EDITS, sorties.dtype), np.zeros(MOST_EDITS, np.int64)
    start_site = instance.starts.site[instance.starts.group]
    return Chains(sorties, charges, owner, start_site, instance.starts.group, *fleet, *journal, np.array([seed], np.uint64))


def schedule_of(instance: Instance, chains: Chains) -> Schedule:
    """The missions, with no dispatch."""
    schedule, uav, sortie = empty_schedule(instance), np.arange(instance.uavs), chains.sorties[: instance.uavs]
    stays, of_uav = [sortie], [uav]
    while (goes_on := sortie["next"] != NONE).any():
        uav, sortie = uav[goes_on], chains.sorties[sortie["next"][goes_on]]
        schedule.flight[uav, sortie["take_off"]] = sortie["flight"]
        stays, of_uav = [*stays, sortie], [*of_uav, uav]
    sortie, uav = np.concatenate(stays), np.concatenate(of_uav)
    end = np.append(chains.sorties["take_off"], instance.slots)[sortie["next"]]
    change = np.zeros((instance.uavs, instance.slots + 1), np.int64)
    np.add.at(change, (uav, sortie["landing"]), sortie["destination"] + 1)
    np.add.at(change, (uav, end), -sortie["destination"] - 1)
    schedule.site[:], number = change.cumsum(axis=1)[:, :-1] - 1, sortie["charge"]
    while (goes_on := number != NONE).any():
        uav, charge = uav[goes_on], chains.charges[number[goes_on]]
        schedule.charge_wh[uav, charge["slot"]], number = charge["wh"], charge["next"]
    # A UAV that came to a stay with more than its next sortie counted on has that much less room later.
    used_wh = np.append(instance.flights.energy_wh, 0.0)[schedule.flight]
    level_wh = instance.starts.level_wh[instance.starts.group, None] + (schedule.charge_wh - used_wh).cumsum(axis=1)
    spilt_wh = np.maximum.accumulate(np.maximum(level_wh - instance.usable_wh, 0), axis=1)
    charge_wh = schedule.charge_wh - np.diff(spilt_wh, prepend=0.0)
    return schedule._replace(charge_wh=charge_wh * (charge_wh > DUST_WH))


@inlined
def pick(chains: Chains, count: int) -> int:
    """A random whole number below `count`, from Knuth's 64-bit linear congruential generator."""
    chains.random[0] = chains.random[0] * at(6364136223846793005) + at(1442695040888963407)
    return np.int64((chains.random[0] >> at(32)) * at(count) >> at(32))  # type: ignore[return-value]


@inlined
def pick_from(chains: Chains, lists: Ints, row: int) -> int:
    """A random member of a row that starts with its length. From an empty row it is any number that is in bounds."""
    return lists[at(row), at(1 + pick(chains, lists[at(row), 0]))]


@inlined
def is_start(sortie: Record) -> bool:
    """Whether it begins a UAV's list."""
    return sortie.previous == NONE


@inlined
def stay_end(chains: Chains, sortie: Record) -> int:
    """The slot of the next take-off, or the horizon's end."""
    return chains.slots if sortie.next == NONE else chains.sorties[at(sortie.next)].take_off


@inlined
def edit(chains: Chains, number: int) -> Record:
    """A sortie, saved so that what is done to it can be undone."""
    sortie, counts = chains.sorties[at(number)], chains.counts[0]
    if not sortie.is_edited:
        chains.edited[at(counts.edited)], chains.saved[at(counts.edited)] = number, sortie
        sortie.is_edited = True
        counts.edited += 1
    return sortie


@inlined
def change(chains: Chains, number: int) -> Record:
    """A sortie whose flight is about to be edited."""
    sortie, counts = edit(chains, number), chains.counts[0]
    if not sortie.is_changed:
        chains.changed[at(counts.changed)], sortie.is_changed = number, True
        counts.changed += 1
    return sortie
