"""Drop the sorties that gain nothing."""

import numpy as np

from planners.jmate.model.capacities import flight_uses
from planners.jmate.model.instance import ALOFT, NONE, Instance
from planners.jmate.model.objective import cover_service
from planners.jmate.model.schedule import Schedule, coverage, without_spills
from planners.jmate.model.throughput import most_cover_value


def pruned(instance: Instance, schedule: Schedule) -> Schedule:
    """Without each round trip whose cover is worth no more than its fee and wear; or the same schedule, if none is.

    Two that overlap in time may each be idle only because of the other, so just one of them goes at a time.
    """
    flights = instance.flights
    while True:
        uav, start = np.nonzero(schedule.flight != NONE)
        flight, worth = (
            schedule.flight[uav, start],
            cover_service(instance, coverage(instance, schedule), schedule.dark) + most_cover_value(instance),
        )
        nth, slot, resource = flight_uses(instance, flight, start)
        covers = resource < instance.areas
        gain = np.bincount(nth[covers], worth[slot[covers], resource[covers]], len(flight)) - flights.cost[flight]
        is_last = np.diff(uav, append=NONE) != 0
        stays = (flights.origin == flights.destination)[flight] | (is_last & (not instance.ends_full))
        if not (idle := np.flatnonzero(stays & (flights.origin[flight] != ALOFT) & (gain <= 1e-9))).size:
            return schedule
        schedule, is_touched = schedule.copy(), np.zeros(instance.slots, bool)
        for each in idle[np.argsort(gain[idle])]:
            end = instance.slots if is_last[each] else start[each] + flights.slots[flight[each]]
            if not is_touched[slots := slice(start[each], start[each] + flights.slots[flight[each]])].any():
                is_touched[slots], schedule.flight[uav[each], start[each]] = True, NONE
                schedule.site[uav[each], start[each] : end] = origin = flights.origin[flight[each]]
                schedule.charge_wh[uav[each], start[each] : end] *= origin == flights.destination[flight[each]]
        schedule = without_spills(instance, schedule)
