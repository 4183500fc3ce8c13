"""A Lagrangian bound with column generation: PDHG seeks duals on a few columns, and the bound prices them all."""

from copy import copy

import numpy as np

from planners.jmate.bound.master import Master
from planners.jmate.bound.pricing import pack
from planners.jmate.model.instance import ALOFT, NONE, Instance
from planners.jmate.model.program import Program, bounding_sum, reduced_costs
from planners.jmate.model.relaxation import relax
from planners.jmate.params import BOUND
from radio.network import Bools, Floats, Ints


def falling_weights(rounds: int, first: float) -> Floats:
    """A primal weight for each round. A high one moves the duals far, and a low one lets them settle."""
    fallen = np.clip(1 - np.arange(rounds)[::-1] / (BOUND.falling_share * rounds), 0, 1)
    return first * (min(BOUND.last_weight, first) / first) ** fallen


class LagrangianBound:
    """An upper bound on every plan's objective, which holds after any number of steps."""

    def __init__(self, instance: Instance, breakpoints: Floats, relaxation: Program | None = None) -> None:
        self.instance = instance
        self.bound = np.inf
        self._use(Master(instance, relaxation or relax(instance), breakpoints))

    def copy(self) -> "LagrangianBound":
        """A twin that can be improved or refined without changing this one."""
        twin = copy(self)
        twin.master = self.master.copy()
        return twin

    def refine(self, breakpoints: Floats, with_cuts: Program | None = None) -> None:
        """Carry on with more breakpoints, among which are the present ones, and perhaps a relaxation with more rows."""
        finer = Master(self.instance, with_cuts or self.master.relaxation, breakpoints)
        finer.start_from(self.master)
        self._use(finer)

    def _use(self, master: Master) -> None:
        """Group the moves: sorties by area and length, and the others by site and level, or by start group."""
        self.master, instance, flights, moves = master, self.instance, self.instance.flights, master.moves
        self._longest = int(flights.cover_slots.max(initial=1))
        self._sortie_groups = instance.areas * self._longest
        sortie = np.where(flights.cover_slots > 0, flights.area * self._longest + flights.cover_slots - 1, NONE)
        sortie = np.append(sortie, NONE)[moves.flight]
        band = (np.clip(moves.level_before, 0, 0.999) * BOUND.level_bands).astype(np.int64)
        on_ground = instance.bases * BOUND.level_bands
        other = np.where(moves.origin == ALOFT, on_ground + moves.group, band * instance.bases + moves.origin)
        self._group = np.where(sortie == NONE, self._sortie_groups + other, sortie)
        self._groups = self._sortie_groups + on_ground + len(instance.starts.site)
        self._lead = np.append(flights.lead_slots, 0)[moves.flight] * (sortie != NONE)

    def improve(self, steps: int, weight: float, bonus: Floats | None = None) -> None:
        """One round: so many PDHG steps, and then new columns. The arguments are those of `Master.step`."""
        master = self.master
        of_working_set = master.step(steps, weight, bonus)
        of_choices = best_of_choices(master, reduced_costs(master.objective[: master.fixed], master.matrix, master.y))
        of_groups, best_move = master.price(master.y, self._group, self._groups, self._lead)
        leaders = master.program.choices.column[master.program.choices.start[:-1]]
        master.choice_in_use = (master.x_fixed[leaders] > 0) | (of_choices > -BOUND.choice_slack * master.scale)
        self._renew_columns(of_working_set, of_groups, best_move)

    def prove(self) -> float:
        """Work out the bound at the present duals, and return the lowest so far.

        Any plan earns at most y·rhs plus its columns' reduced costs. This adds the most that those can come to.
        """
        instance, master = self.instance, self.master
        self._y = y = master.repaired(master.y)
        of_fixed = reduced_costs(master.objective[: master.fixed], master.matrix, y)
        self._of_covered = np.ascontiguousarray(of_fixed[master.program.columns["covered"]])
        of_groups, _ = master.price(y, self._group, self._groups, self._lead)
        of_sorties, of_others = np.split(of_groups, [self._sortie_groups])
        # An area's sorties cannot overlap.
        packed = np.zeros((instance.areas, instance.slots + 1))
        pack(of_sorties.reshape(instance.areas, self._longest, -1), self._of_covered, packed)
        self._latest = packed[:, 0].sum() + other_terms(master, y, of_fixed, of_others)
        self.bound = min(self.bound, self._latest)
        return self.bound

    def _renew_columns(self, of_working_set: Floats, of_groups: Floats, best_move: Ints) -> None:
        """Drop the worst unused columns, and bring in the best of those with a positive reduced cost."""
        master, area_slots = self.master, self.instance.areas * self.instance.slots
        is_idle = (master.x_moves <= 0) & (of_working_set < 0) & ~master.is_permanent[master.move_and_slot()[0]]
        idle, kept = np.flatnonzero(is_idle), np.ones(len(is_idle), bool)
        if len(idle) > (spare := int(BOUND.idle_columns * area_slots)):
            kept[idle[np.argpartition(-of_working_set[idle], spare)[spare:]]] = False
        group, slot = np.nonzero(of_groups > 0)
        move = best_move[group, slot]
        new = move * of_groups.shape[1] + slot - self._lead[move]
        is_new = master.columns[np.searchsorted(master.columns, new).clip(max=len(kept) - 1)] != new
        new, merit = new[is_new], of_groups[group, slot][is_new]
        if len(new) > (most := int(BOUND.new_columns * area_slots) + 20):
            new = new[np.argpartition(-merit, most)[:most]]
        master.add_columns(new, kept)

    def flights_that_may_earn(self, objective: float) -> Bools:
        """[flight, start slot], by reduced-cost fixing: no plan with any other flight earns this much.

        Such a plan less that flight is within the last proof, so it earns at most that bound plus the reduced cost.
        """
        slots, flights = self.instance.slots, self.instance.flights
        summed = np.pad(self._of_covered.T.cumsum(axis=1), ((0, 0), (1, 0)))
        first = np.minimum(np.arange(slots) + flights.lead_slots[:, None], slots)
        last = np.minimum(first + flights.cover_slots[:, None], slots)
        of_cover = summed[flights.area[:, None], last] - summed[flights.area[:, None], first]
        return self._latest + self.master.flight_reduced_costs(self._y) + of_cover >= objective - 1e-9


def best_of_choices(master: Master, of_fixed: Floats) -> Floats:
    """Each choice's highest reduced cost: its leader's, and that of each follower that adds to it."""
    start, column, _ = master.program.choices
    taken, leaders = np.maximum(of_fixed[column], 0), start[:-1]
    taken[leaders] = of_fixed[column[leaders]]
    return np.add.reduceat(taken, leaders)


def other_terms(master: Master, y: Floats, of_fixed: Floats, of_moves: Floats) -> float:
    """All of the Lagrangian but sorties and coverage. `of_moves` is by [group, slot], the start groups last."""
    instance, program = master.instance, master.program
    # A UAV enters the horizon once, and starts at most one other move in a slot.
    of_sites, of_starts = np.split(of_moves, [len(of_moves) - len(instance.starts.site)])
    moves = np.maximum(of_starts[:, 0], 0)[instance.starts.group].sum()
    moves += instance.uavs * of_sites.max(axis=0, initial=0.0).sum()
    # Of alternative choices just one is made, and any other is made or not.
    of_choices, one_of = best_of_choices(master, of_fixed), program.choices.one_of
    chosen = np.full(len(y) + 1, -np.inf)
    np.maximum.at(chosen, one_of, of_choices)
    choices = chosen[:NONE][np.isfinite(chosen[:NONE])], np.maximum(of_choices[one_of == NONE], 0)
    # Every other column has an upper bound.
    boxed = np.maximum(of_fixed, 0) * master.upper[: master.fixed]
    boxed[program.columns["covered"]] = 0
    terms = program.constant, y * program.rhs, moves, *choices, boxed[master.boxed]
    return bounding_sum(*terms)
