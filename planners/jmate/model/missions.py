"""Each UAV's mission as rows, with a binary for each flight that it may make. With every flight listed, it is exact.

A UAV's timeline at a base has a node wherever one of its flights could land or take off, and is parked in between.
"""

from typing import Any, NamedTuple

import numpy as np

from planners.jmate.model.capacities import enter_flights, enter_pads, is_scarce
from planners.jmate.model.instance import ALOFT, ANYWHERE, NONE, Instance
from planners.jmate.model.program import Program, spans, values_of
from planners.jmate.model.rules import ground_rules
from planners.jmate.model.schedule import Schedule, empty_schedule, pad_draw_wh
from planners.jmate.model.sites import dispatch_of
from radio.network import Bools, Floats, Ints

_DUST_WH = 1e-6


class TakeOffs(NamedTuple):
    """Flights that UAVs may make."""

    uav: Ints
    flight: Ints
    slot: Ints


def exact_missions(instance: Instance, unit_wh: float, allowed: Bools | bool = True) -> "Missions":
    """The whole problem. Each UAV may make the `allowed` [flight, start slot], and fly its way home."""
    flights = instance.flights
    flight, slot = np.nonzero(instance.may_take_off() & (allowed | (flights.counted_slots == 0)[:, None]))
    uav, nth = np.nonzero((flights.origin[flight] != ALOFT) | (flights.group[flight] == instance.starts.group[:, None]))
    listed = TakeOffs(uav, flight[nth], slot[nth])
    return Missions(ground_rules(instance, unit_wh, whole=True), instance, listed, np.zeros(instance.uavs, np.int64))


class Missions:
    """The blocks of the fleet in one programme, and how to read a schedule from its solution."""

    def __init__(self, program: Program, instance: Instance, listed: TakeOffs, first_base: Ints) -> None:
        """A UAV that may start anywhere does so at its `first_base`, or where one of its flights takes off."""
        self.program, self.instance, self.listed = program, instance, listed
        flights, (uav, flight, slot) = instance.flights, listed
        program.index_by(uav=uav, slot=slot, flight=flight)
        self.flies = program.add_columns("flies", -flights.cost[flight], 1.0, integer=True)
        enter_flights(program, instance, self.flies, flight, slot)
        self._add_flow(first_base)
        self._add_charges()
        self._add_battery()

    def _add_flow(self, first_base: Ints) -> None:
        """start:  Σ bases that a UAV starts at + Σ flights with which it enters the horizon = 1
        flow:   at each node, parked until it + landings = parked from it + take-offs
        """
        program, instance, (uav, flight, slot) = self.program, self.instance, self.listed
        origin, destination = instance.flights.origin[flight], instance.flights.destination[flight]
        start, leaves, lands = instance.starts.site[instance.starts.group], origin != ALOFT, destination != ALOFT
        may_start = np.where(start == ANYWHERE, first_base, start)[:, None] == np.arange(instance.bases)
        is_free = leaves & (start[uav] == ANYWHERE)
        may_start[uav[is_free], origin[is_free]] = True
        shape = instance.uavs, instance.bases, instance.slots + 1
        ends: tuple[Any, ...] = (
            (*np.nonzero(may_start), 0),
            (uav[leaves], origin[leaves], slot[leaves]),
            (uav[lands], destination[lands], (slot + instance.flights.slots[flight])[lands]),
        )
        keys = [np.ravel_multi_index(each, shape) for each in ends]
        nodes = np.unique(np.concatenate(keys))
        first, taking_off, landing = (np.searchsorted(nodes, each) for each in keys)
        self._nodes = who, where, when = np.unravel_index(nodes, shape)
        goes_on = np.diff(nodes // shape[2], append=-1) == 0
        self._parked_slots = np.where(goes_on, np.roll(when, -1), instance.slots) - when

        program.index_by("uav", "site")
        self.starts_at = program.add_columns("starts at", 0.0, 1.0, may_start, integer=True)
        program.index_by("uav")
        once = program.add_rows("start", np.ones(instance.uavs))
        program.enter(self.starts_at, once[:, None], 1.0)
        program.enter(self.flies[~leaves], once[uav[~leaves]], 1.0)
        program.index_by(uav=who, slot=when, site=where)
        flow = program.add_rows("flow", np.zeros(len(nodes)))
        self._parked = program.add_columns("parked", np.zeros(len(nodes)), 1.0)
        program.enter(self._parked, flow, 1.0)
        program.enter(self._parked[goes_on], np.roll(flow, -1)[goes_on], -1.0)
        program.enter(self.starts_at[may_start], flow[first], -1.0)
        program.enter(self.flies[leaves], flow[taking_off], 1.0)
        program.enter(self.flies[lands], flow[landing], -1.0)

    def _add_charges(self) -> None:
        """parked to charge:  Σ charges until the next node <= what they can come to · parked
        needs a pad:       charge <= the charger's limit · on a pad, where pads are scarce
        """
        program, instance, (who, where, when) = self.program, self.instance, self._nodes
        most, slots = instance.slot_charge_wh / program.unit_wh, self._parked_slots * (instance.pads[where] > 0)
        is_parked = program.add_rows("parked to charge", 0.0, slots > 0, at_most=True)
        room = (instance.usable_wh - instance.lowest_wh) / program.unit_wh
        program.enter(self._parked, is_parked, -np.minimum(most * slots, room))
        node, slot = spans(when, slots)
        self.charged = uav, slot, base = who[node], slot, where[node]
        """The UAV, slot and base of each of the `charges`, and of `on_pad`."""
        program.index_by(uav=uav, slot=slot, site=base)
        self.charges = program.add_columns("charges", np.zeros(len(node)), most)
        program.enter(self.charges, is_parked[node], 1.0)
        program.enter(self.charges, program.rows["power"][slot, base], 1 / instance.charge_efficiency)
        queues = is_scarce(instance)[instance.resources.pads][base]
        self.on_pad = program.add_columns("on a pad", 0.0, 1.0, queues, integer=True)
        needs_pad = program.add_rows("needs a pad", 0.0, queues, at_most=True)
        program.enter(self.charges, needs_pad, 1.0)
        program.enter(self.on_pad, needs_pad, -most)
        enter_pads(program, instance, self.on_pad, base, slot)

    def _add_battery(self) -> None:
        """At each slot in which a UAV could take off, and at the horizon's end, `lack` is what its battery lacks.

        battery:  lack = the last lack + the energy of the flight that took off then − Σ charges since
        reserve:  lack + the energy of the flight that takes off <= the usable battery
        """
        program, instance, (uav, flight, slot) = self.program, self.instance, self.listed
        width, unit_wh, uavs = instance.slots + 1, program.unit_wh, np.arange(instance.uavs)
        events = np.union1d(uav * width + slot, uavs * width + instance.slots)
        who, when = np.divmod(events, width)
        is_last, level_wh = when == instance.slots, instance.starts.level_wh[instance.starts.group[who]]
        is_first, under_wh = np.roll(is_last, 1), np.maximum(-level_wh, 0)
        program.index_by(uav=who, slot=when)
        battery = program.add_rows("battery", is_first * (instance.usable_wh - level_wh) / unit_wh)
        most = (instance.usable_wh + under_wh) / unit_wh
        refill = -instance.refill_per_wh * unit_wh * is_last
        lack = program.add_columns("lack", refill, most * ~(is_last & instance.ends_full))
        program.enter(lack, battery, 1.0)
        program.enter(lack[~is_last], battery[~is_first], -1.0)
        since = np.searchsorted(events, self.charged[0] * width + self.charged[1], side="right")
        program.enter(self.charges, battery[since], 1.0)
        event, energy_wh = np.searchsorted(events, uav * width + slot), instance.flights.energy_wh[flight]
        program.enter(self.flies, battery[event + 1], -energy_wh / unit_wh)
        reserve = program.add_rows("reserve", most, ~is_last, at_most=True)
        program.enter(lack, reserve, 1.0)
        from_base = instance.flights.origin[flight] != ALOFT
        program.enter(self.flies, reserve[event], (energy_wh + from_base * under_wh[event]) / unit_wh)

    def schedule(self, x: Floats) -> Schedule:
        """The missions and the dispatch of a solution. Only its flights, starts, charges and dispatch are read."""
        instance, flights, schedule = self.instance, self.instance.flights, empty_schedule(self.instance)
        uav, flight, slot = (each[x[self.flies] > 0.5] for each in self.listed)
        schedule.flight[uav, slot] = flight
        schedule.site[:] = values_of(x, self.starts_at).argmax(axis=1)[:, None]
        for nth in np.argsort(slot):
            site = schedule.site[uav[nth], slot[nth] :]
            site[:], site[: flights.slots[flight[nth]]] = flights.destination[flight[nth]], NONE
        charge_wh, (uav, slot, base) = x[self.charges] * self.program.unit_wh, self.charged
        holds_pad = (self.on_pad == NONE) | (values_of(x, self.on_pad) > 0.5)
        charges = (charge_wh > _DUST_WH) & holds_pad & (schedule.site[uav, slot] == base)
        schedule.charge_wh[uav[charges], slot[charges]] = charge_wh[charges].round(9)
        dispatch = dispatch_of(self.program, instance, x, pad_draw_wh(instance, schedule))
        own = instance.user_rows.lower + values_of(x, self.program.columns.get("own", np.empty(0, np.int64)))
        return Schedule(*schedule[:3], *dispatch, np.where(instance.user_rows.integer, own.round(), own))
