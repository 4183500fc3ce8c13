"""A tighter Lagrangian bound where few UAVs may be aloft at once.

The relaxation lets parts of pilots fly parts of sorties, so it never has to fit a handover over one area between the
handovers over the others. Here the airborne limit is kept as a constraint, in place of having a price. So are, for
the few *tracked* areas that matter most, one UAV at a time and whether there is service. A dynamic programme then
finds the best whole roster at the other rows' duals.

To keep its states few, a ferry needs no pilot, nor does the part of a leg that is longer than is usual for its area.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from planners.jmate.bound.lagrangian import LagrangianBound, other_terms
from planners.jmate.bound.master import Master
from planners.jmate.bound.rosters import Duty, States, best_roster, follow, states_of
from planners.jmate.bound.stored_price import StoredPrice
from planners.jmate.model.instance import ALOFT, NONE, Instance
from planners.jmate.model.program import reduced_costs, values_of
from planners.jmate.params import PILOTS
from radio.network import Bools, Floats, Ints


class Roster(NamedTuple):
    """The best roster at some duals."""

    bound: float
    flown: Bools
    """[flight, start slot], with every choice of sites."""
    dark: Bools
    """[slot, cell that serves a tracked area]"""
    duals: Floats
    stored_per_wh: Floats
    """The duals that it was made at, and their price of stored energy by [slot, site]."""
    misfit: float = 0.0
    """The worth of the stored energy that it uses too much or too little of."""


class PilotBound:
    """The bound for one instance, starting from its relaxation. It has no `states` where there would be too many."""

    def __init__(self, master: Master) -> None:
        self.instance = instance = _with_usual_legs(master)
        flights, radio = instance.flights, instance.radio
        self._is_sortie = (flights.origin != ALOFT) & (flights.cover_slots > 0)
        self._settling_slots = int(flights.slots[flights.origin == ALOFT].max(initial=0))
        # Sorties have one shape if they differ only in their sites.
        shapes = flights.area, flights.lead_slots, flights.cover_slots, flights.exempt_slots, flights.counted_slots
        self._shapes, shape = np.unique(np.column_stack(shapes)[self._is_sortie], axis=0, return_inverse=True)
        self._shape = shape.ravel()  # NumPy 2.0.0 gives a column.
        self._serves = np.zeros((instance.sites, instance.areas), bool)
        self._serves[radio.site, radio.area] = radio.serves & instance.power.switchable[:, radio.site].any(axis=0)
        covered = values_of(master.x_fixed, master.program.columns["covered"])
        earned = (covered * (radio.cover_value + instance.service.unserved_cost)).sum(axis=0)
        self._ranked = np.argsort(-earned, kind="stable")[
            : min((earned > 1e-3 * earned.max()).sum(), PILOTS.most_areas)
        ]
        self.states: States | None = None
        self._areas = self._ranked[:1]
        if self.widen(1):
            self.relaxation: LagrangianBound = LagrangianBound(instance, master.breakpoints, master.relaxation)
            self.relaxation.master.start_from(master)

    def widen(self, size: int) -> bool:
        """Track more areas, within so many times the usual number of states. Returns whether it could."""
        before, most = len(self._areas), size * min(PILOTS.most_steps // self.instance.slots, PILOTS.most_states)
        while len(self._areas) < len(self._ranked) and self._track(self._ranked[: len(self._areas) + 1], most):
            pass
        return len(self._areas) > before

    def _track(self, areas: Ints, most: int) -> bool:
        """Track these areas, if that takes few enough states."""
        area, lead, cover, exempt, counted = self._shapes.T
        number = np.full(self.instance.areas, NONE)
        number[areas] = range(len(areas))
        is_tracked = number[area] != NONE
        duties = np.column_stack([number[area], (lead - exempt) * is_tracked, cover * is_tracked, counted])
        take_offs, kind = np.unique(duties, axis=0, return_inverse=True)
        cells = np.flatnonzero(self._serves[:, areas].any(axis=1))
        if len(cells) > PILOTS.most_cells or not len(take_offs):
            return False
        pilots = int(self.instance.max_airborne.max())
        if states := states_of([*map(Duty._make, take_offs.tolist())], pilots, most):
            self.states, self._areas, self._cells, self._kind = states, areas, cells, kind.ravel()
        return states is not None

    def rosters(self, count: int) -> Iterator[Roster]:
        """The best rosters as the prices of the tracked cells' stored energy follow the rosters' use of it."""
        master, cells = self.relaxation.master, self._cells
        rows, slot_load = master.program.rows, self.instance.power.load_wh[:, cells] / self.instance.usable_wh
        dark = values_of(master.x_fixed, master.program.columns["dark"][:, cells])
        prices = [StoredPrice(price) for price in master.dual("storage")[:, cells].T]
        for _ in range(count):
            y = np.append(master.y, 0.0)
            for name, (cell, price) in product(("power", "storage", "backup"), zip(cells, prices, strict=True)):
                y[rows[name][:, cell]] *= price.factor()
            roster = self.evaluate(y[:NONE])
            overused = dark - roster.dark
            worth = overused * slot_load * values_of(y[:NONE], rows["storage"][:, cells])
            misfit = sum(np.abs(price.totals(each)).sum() for price, each in zip(prices, worth.T, strict=True))
            yield roster._replace(misfit=misfit)
            if not sum(price.follow(each) for price, each in zip(prices, overused.T, strict=True)):
                return

    def evaluate(self, y: Floats) -> Roster:
        """The bound at any duals of this bound's own relaxation."""
        assert self.states
        instance, master = self.instance, self.relaxation.master
        rows, covered, given = master.program.rows, master.program.columns["covered"], y
        # An area that is not tracked pays a rent, in place of its limit of one UAV.
        rent = np.maximum(reduced_costs(master.objective[: master.fixed], master.matrix, y)[covered], 0)
        rent *= master.upper[covered]
        # Flights that enter the horizon are not in the roster, so while they last every row keeps its dual.
        kept, y = slice(self._settling_slots, None), np.append(y, 0.0)
        y[rows["capacity"][kept, instance.resources.pilots]] = rent[kept, self._areas] = 0
        if instance.service.is_by_links:
            y[rows["service"][kept, self._areas]] = 0
        y = master.repaired(y[:NONE])
        of_fixed = reduced_costs(master.objective[: master.fixed], master.matrix, y)
        service, dark = self._service(of_fixed)

        moves, shapes, shape = master.moves, len(self._shapes), np.full(len(self._is_sortie) + 1, NONE)
        shape[np.flatnonzero(self._is_sortie)] = self._shape
        other = np.where(moves.origin == ALOFT, instance.bases + moves.group, moves.origin)
        group = np.where(shape[moves.flight] == NONE, shapes + other, shape[moves.flight])
        of_groups, _ = master.price(y, group, shapes + instance.bases + len(instance.starts.site), 0 * group)
        (area, lead, cover, exempt, _), slots = self._shapes.T[..., None], np.arange(instance.slots)
        summed = np.pad((of_fixed[covered] - rent).T.cumsum(axis=1), ((0, 0), (1, 0)))
        first, end = (np.minimum(slots + lead + more, instance.slots) for more in (0, cover))
        of_shapes = of_groups[:shapes, :-1] + summed[area, end] - summed[area, first]
        take_off = np.full((instance.slots, self.states.launched.shape[1]), -np.inf)
        when = np.minimum(slots + exempt, instance.slots - 1), self._kind[:, None]
        np.maximum.at(take_off, when, of_shapes)

        values = np.full((2, len(self.states.later) + 1), -np.inf)
        choice = np.full((instance.slots, len(self.states.launched)), NONE, np.int16)
        bound = best_roster(self.states, instance.max_airborne, take_off, service, values, choice) + rent.sum()
        bound += other_terms(master, y, of_fixed, of_groups[shapes:])
        taken, bits = follow(self.states, choice)
        flown = np.vstack(
            [taken[when] & (of_shapes > take_off[when] - 0.1 * master.scale), np.zeros(instance.slots, bool)]
        )[shape[:NONE]]
        # A flight whose legs are longer than its shape's may not fit before a grounding or the horizon's end.
        flown &= instance.may_take_off()
        return Roster(float(bound), flown, dark[slots, bits], given, values_of(y, rows["storage"]) / instance.usable_wh)

    def _service(self, of_fixed: Floats) -> tuple[Floats, Bools]:
        """By [slot, covered bits]: the most that the cells of the tracked areas can make of it, and which are dark.

        Those cells' `dark` columns are counted here, so their reduced costs in `of_fixed` are cleared.
        """
        program, areas, cells = self.relaxation.master.program, self._areas, self._cells
        columns = program.columns["dark"][:, cells]
        of_dark, switchable = values_of(of_fixed, columns), columns != NONE
        of_fixed[columns[switchable]] = 0
        cost = np.zeros((self.instance.slots, len(areas)))
        if self.instance.service.is_by_links:
            kept = slice(self._settling_slots, None)
            unserved = program.columns["unserved"][kept, areas]
            cost[kept] = np.maximum(-values_of(of_fixed, unserved), 0) * values_of(program.upper, unserved)
        uncovered = (np.arange(2 ** len(areas)) >> np.arange(len(areas))[:, None] & 1) == 0
        options, serves = np.array([*product([False, True], repeat=len(cells))], bool), self._serves[cells][:, areas]
        values = [(of_dark @ dark)[:, None] - (cost * ~((switchable & ~dark) @ serves)) @ uncovered for dark in options]
        return np.max(values, axis=0), options[np.argmax(values, axis=0)] & switchable[:, None]


def _with_usual_legs(master: Master) -> Instance:
    """The instance in which a sortie's legs hold a pilot for no longer than those that the relaxation flies there."""
    instance, flights = master.instance, master.instance.flights
    move, _ = master.move_and_slot()
    flown = np.bincount(master.moves.flight[move] + 1, master.x_moves, len(flights.area) + 1)[1:] + 1e-9
    from_site, legs = flights.origin != ALOFT, []
    for leg in flights.lead_slots, flights.slots - flights.lead_slots - flights.cover_slots:
        by_length = np.zeros((instance.areas, leg.max(initial=0) + 1))
        weight = flown * from_site * (flights.cover_slots > 0) * np.where(flown > 1e-6, 1, 0.1**leg)
        np.add.at(by_length, (flights.area, leg), weight)
        usual = (by_length.cumsum(axis=1) >= PILOTS.usual_share * by_length.sum(axis=1, keepdims=True)).argmax(axis=1)
        legs.append(np.minimum(leg, usual[flights.area]))
    exempt = np.where(from_site, flights.lead_slots - legs[0], flights.exempt_slots)
    counted = np.where(from_site, (sum(legs) + flights.cover_slots) * (flights.cover_slots > 0), flights.counted_slots)
    return replace(instance, flights=flights._replace(exempt_slots=exempt, counted_slots=counted))
