"""The rota in which two UAVs take turns over an area."""

from collections.abc import Sequence

from energy.battery import charge_slots
from planners.rota import Rota, Trip
from sim.sorties import Sortie


def nearest_pair(rota: Rota, area: str, uavs: Sequence[str]) -> Sequence[str]:
    """The two of these UAVs that could be over the area soonest, or as many as can get there."""
    problem, starts = rota.problem, rota.model.starts
    if not starts:
        return uavs[:2]
    soonest = {}
    for uav in uavs:
        site, slot, battery_wh = rota.arrivals[uav]
        if starts[uav].place == area:
            soonest[uav] = starts[uav].slots_left
        elif rota.can_serve(uav, area):
            charging = charge_slots(problem.battery_wh - battery_wh, problem.slot_charge_wh)
            soonest[uav] = slot + charging + problem.flight_slots(site, area)
    return sorted(soonest, key=soonest.__getitem__)[:2]


def take_turns(rota: Rota, area: str, pair: Sequence[str]) -> list[Trip]:
    """Book trips on which two UAVs take turns over an area, from its first home, each arriving as the other leaves.

    A UAV with a given start joins in once it is ready, from wherever it is.
    """
    problem, starts = rota.problem, rota.model.starts
    if not rota.homes[area]:
        return []
    trips = rota.carry_on(uav for uav in pair if uav in starts and starts[uav].place == area)
    # The slot from which each UAV could leave. The queue is in order of turn.
    queue = {uav: rota.first_takeoff for uav in pair if uav not in starts}
    queue |= {trip.sortie.uav: trip.ready_slot for trip in trips}
    to_join = {uav: rota.top_up(uav)[1] for uav in pair if uav not in queue and rota.can_serve(uav, area)}
    covered_until = max((trip.covers.stop for trip in trips), default=0)
    home = rota.homes[area][0]
    back = problem.flight_slots(area, home)
    while queue or to_join:
        uav = next(iter(queue or to_join))
        if to_join and min(to_join.values()) <= queue.get(uav, problem.slots + 1):
            uav = min(to_join, key=to_join.__getitem__)
        if joins := uav in to_join:
            del to_join[uav]
            ready, out = rota.top_up(uav)[1], problem.flight_slots(rota.arrivals[uav].site, area)
        else:
            ready, out = queue.pop(uav), back
        takeoff = max(ready, covered_until - out, 0) if trips else ready
        while rota.air.limited and not rota.air.is_free(range(takeoff, takeoff + out + rota.least_cover + back)):
            takeoff += 1
        if joins:
            trip = rota.first_trip(uav, area, takeoff)
        else:
            trip = rota.longest_trip(Sortie(uav, home, area, takeoff, problem.slots), problem.battery_wh)
        if trip:
            rota.book(trip)
            trips.append(trip)
            queue[uav], covered_until = trip.ready_slot, trip.covers.stop
        elif not starts:
            break
    return trips


def fixed_pairs(rota: Rota, areas: Sequence[str], uavs: Sequence[str]) -> list[Trip]:
    """Book a pair for each area in turn, while two UAVs are left."""
    trips, free = [], list(uavs)
    for area in areas:
        if len(pair := nearest_pair(rota, area, free)) == 2 and (turns := take_turns(rota, area, pair)):
            trips += turns
            free = [uav for uav in free if uav not in pair]
    return trips
