"""What UAVs share: each area, the pilots and each base's pads, as one table of capacities by [slot, resource].

capacity:  Σ what uses a resource in a slot <= its limit
"""

import numpy as np

from planners.jmate.model.instance import NONE, Instance
from planners.jmate.model.program import Program, spans
from radio.network import Bools, Ints


def limits(instance: Instance) -> Ints:
    """[slot, resource]: one UAV to an area, `max_airborne`, and a base's pads."""
    areas, pilots, pads = instance.resources
    table = np.empty((instance.slots, pads.stop), np.int64)
    table[:, areas], table[:, pilots], table[:, pads] = 1, instance.max_airborne, instance.pads
    return table


def is_scarce(instance: Instance) -> Bools:
    """[resource]: whether there is ever some of it, but less than the fleet could use."""
    table = limits(instance)
    return ((table > 0) & (table < instance.uavs)).max(axis=0)


def flight_uses(instance: Instance, flight: Ints, start: Ints) -> tuple[Ints, Ints, Ints]:
    """Each use of a resource by these flights from these slots: which of them it is, the slot and the resource."""
    flights = instance.flights
    covers, covered = spans(start + flights.lead_slots[flight], flights.cover_slots[flight])
    flies, flown = spans(start + flights.exempt_slots[flight], flights.counted_slots[flight])
    resource = np.append(flights.area[flight[covers]], np.full(len(flies), instance.resources.pilots))
    return np.append(covers, flies), np.append(covered, flown), resource


def usage(instance: Instance, flight: Ints, charging_at: Ints) -> Ints:
    """[slot, resource]: the use by take-offs and by the bases at which UAVs charge, both by [UAV, slot] or NONE."""
    (uav, start), width = np.nonzero(flight >= 0), instance.resources.pads.stop
    _, slot, resource = flight_uses(instance, flight[uav, start], start)
    uav, charges = np.nonzero(charging_at != NONE)
    places = np.append(
        slot * width + resource, charges * width + instance.resources.pads.start + charging_at[uav, charges]
    )
    return np.bincount(places, minlength=instance.slots * width).reshape(instance.slots, width)


def add_capacities(program: Program, instance: Instance) -> None:
    """Add the rows of the resources that can run short, and the `covered` columns.

    An area's row has its `covered` column in place of the limit. That column also takes the pilot while a UAV covers,
    which halves a flight's entries.
    """
    table, (areas, pilots, _) = limits(instance), instance.resources
    may_fly = (table[:, [pilots]] > 0) & np.isin(range(instance.areas), instance.flights.area)
    program.index_by("slot", "area")
    covered = program.add_columns("covered", 0.0, table[:, areas] * may_fly, integer=True)
    is_area = np.arange(table.shape[1]) < instance.areas
    program.index_by("slot", "resource")
    rows = program.add_rows("capacity", table * ~is_area, is_area | is_scarce(instance), at_most=~is_area)
    program.enter(covered, rows[:, areas], -1.0)
    program.enter(covered, rows[:, [pilots]], 1.0)


def enter_flights(program: Program, instance: Instance, column: Ints, flight: Ints, start: Ints) -> None:
    """Enter in the rows that flights share a column for each of these flights from these slots."""
    flights, (nth, slot, resource) = instance.flights, flight_uses(instance, flight, start)
    since = slot - (start + flights.lead_slots[flight])[nth]
    is_own = (resource != instance.resources.pilots) | (since < 0) | (since >= flights.cover_slots[flight[nth]])
    program.enter(column[nth[is_own]], program.rows["capacity"][slot[is_own], resource[is_own]], 1.0)
    if "flying" in program.rows:
        nth, slot = spans(start, flights.slots[flight])
        program.enter(column[nth], program.rows["flying"][slot], 1.0)


def enter_pads(program: Program, instance: Instance, column: Ints, base: Ints, slot: Ints) -> None:
    """Enter columns that each take a pad."""
    program.enter(column, program.rows["capacity"][slot, instance.resources.pads.start + base], 1.0)
