"""From a schedule to chains of sorties, and back."""

import numpy as np

from planners.jmate.local.chains import MOST_EDITS, Chains
from planners.jmate.local.flight_index import Records, places_of, records
from planners.jmate.model.instance import NONE, Instance
from planners.jmate.model.program import spans
from planners.jmate.model.schedule import Schedule, empty_schedule, levels_wh, without_spills
from radio.network import Ints


def chains_of(instance: Instance, schedule: Schedule, seed: int) -> Chains:
    """A schedule's missions, with the sorties in the order of their take-off."""
    flights, uavs, slots, level_wh = instance.flights, instance.uavs, instance.slots, levels_wh(instance, schedule)
    slot, uav = np.nonzero(schedule.flight.T != NONE)
    flight, starts, flown = schedule.flight[uav, slot], np.arange(uavs), uavs + np.arange(len(uav))
    ints = "previous next area origin destination first cover_slots flight take_off landing charge"
    bools = "is_flown is_edited is_changed is_recharged"
    sorties = records(uavs + len(uav) * 21 // 20 + 8, ints, "energy_wh level_wh lack_wh", bools)
    origin, destination = (each[flight] for each in places_of(instance))
    energy_wh, first, cover_slots = (
        flights.energy_wh[flight],
        slot + flights.lead_slots[flight],
        flights.cover_slots[flight],
    )
    _fill(sorties, np.arange(len(sorties)), previous=NONE, next=NONE, flight=NONE, charge=NONE)
    _fill(sorties, starts, is_flown=True, destination=schedule.site[:, 0], level_wh=level_wh[:, 0])
    _fill(sorties, flown, is_flown=True, flight=flight, take_off=slot, landing=slot + flights.slots[flight])
    _fill(sorties, flown, area=flights.area[flight], origin=origin, destination=destination, first=first)
    take_off_wh = np.clip(level_wh[uav, slot], energy_wh, instance.usable_wh)
    _fill(sorties, flown, cover_slots=cover_slots, energy_wh=energy_wh, level_wh=take_off_wh)

    latest = np.tile(starts[:, None], slots + 1)
    latest[uav, slot + 1] = flown
    latest = np.maximum.accumulate(latest, axis=1)
    _fill(sorties, flown, previous=latest[uav, slot])
    _fill(sorties, latest[uav, slot], next=flown, destination=origin)
    _fill(sorties, latest[:, -1], lack_wh=instance.usable_wh - level_wh[:, -1])
    owner, (nth, covered) = np.full((instance.areas, slots), NONE, np.int32), spans(first, cover_slots)
    owner[flights.area[flight[nth]], covered] = flown[nth]

    charges, (uav, slot) = records(uavs * slots + 1, "next site slot", "wh"), np.nonzero(schedule.charge_wh)
    taken, stay = np.arange(len(uav)), latest[uav, slot]
    charges["next"] = np.arange(len(charges)) + 1
    _fill(charges, taken, site=schedule.site[uav, slot], slot=slot, wh=schedule.charge_wh[uav, slot])
    _fill(charges, taken[np.diff(stay, append=NONE) != 0], next=NONE)
    _fill(sorties, stay[is_first := np.diff(stay, prepend=NONE) != 0], charge=taken[is_first])
    counts = records(1, "edited changed offers free_charge overused")
    counts["free_charge"] = len(taken)
    edited, saved, changed = (np.zeros(MOST_EDITS, kind) for kind in (np.int64, sorties.dtype, np.int64))
    start = instance.starts.site[instance.starts.group], instance.starts.group
    fleet = float(instance.usable_wh), float(instance.slot_charge_wh), instance.ends_full, float(instance.refill_per_wh)
    journal = counts, edited, saved, changed, np.array([seed], np.uint64)
    return Chains._make([sorties, charges, owner, *start, slots, *fleet, *journal])


def schedule_of(instance: Instance, chains: Chains) -> Schedule:
    """The missions, with no dispatch."""
    schedule, uav, sortie = empty_schedule(instance), np.arange(instance.uavs), chains.sorties[: instance.uavs]
    stays, of_uav = [sortie], [uav]
    while (goes_on := sortie["next"] != NONE).any():
        uav, sortie = uav[goes_on], chains.sorties[sortie["next"][goes_on]]
        schedule.flight[uav, sortie["take_off"]] = sortie["flight"]
        stays.append(sortie)
        of_uav.append(uav)
    sortie, uav = np.concatenate(stays), np.concatenate(of_uav)
    end = np.append(chains.sorties["take_off"], instance.slots)[sortie["next"]]
    nth, slot = spans(sortie["landing"], end - sortie["landing"])
    schedule.site[uav[nth], slot], number = sortie["destination"][nth], sortie["charge"]
    while (goes_on := number != NONE).any():
        uav, charge = uav[goes_on], chains.charges[number[goes_on]]
        schedule.charge_wh[uav, charge["slot"]], number = charge["wh"], charge["next"]
    # A UAV that came to a stay with more than its next sortie counted on has that much less room later.
    return without_spills(instance, schedule)


def _fill(table: Records, rows: Ints, **fields: object) -> None:
    for name, values in fields.items():
        table[name][rows] = values
