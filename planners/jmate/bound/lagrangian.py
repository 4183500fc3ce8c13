"""A Lagrangian bound with column generation: PDHG seeks duals on a few columns, and the bound prices them all."""

import numpy as np

from planners.jmate.bound.master import Master
from planners.jmate.bound.pricing import pack
from planners.jmate.model.instance import ALOFT, NONE, Instance
from planners.jmate.model.program import reduced_costs
from planners.jmate.model.relaxation import relax
from planners.jmate.params import BOUND
from radio.network import Bools, Floats, Ints


class LagrangianBound:
    """An upper bound on every plan's objective, which holds after any number of steps."""

    def __init__(self, instance: Instance, breakpoints: Floats) -> None:
        self.instance = instance
        self.bound = np.inf
        self.primal_objective = -np.inf
        """The relaxation's own objective, roughly, which the bound approaches."""
        self._use(Master(instance, relax(instance), breakpoints))

    def refine(self, breakpoints: Floats) -> None:
        """Carry on with more breakpoints, among which are the present ones."""
        finer = Master(self.instance, self.master.relaxation, breakpoints)
        finer.start_from(self.master)
        self._use(finer)

    def _use(self, master: Master) -> None:
        """Put the moves in groups: sorties by area and length, and what covers nothing by its site or start group."""
        self.master, instance, flights, moves = master, self.instance, self.instance.flights, master.moves
        self._longest = int(flights.cover_slots.max(initial=1))
        self._sortie_groups = instance.areas * self._longest
        sortie = np.where(flights.cover_slots > 0, flights.area * self._longest + flights.cover_slots - 1, NONE)
        sortie = np.append(sortie, NONE)[moves.flight]
        other = np.where(moves.origin == ALOFT, instance.sites + moves.group, moves.origin)
        self._group = np.where(sortie == NONE, self._sortie_groups + other, sortie)
        self._groups = self._sortie_groups + instance.sites + len(instance.starts.site)
        self._lead = np.append(flights.lead_slots, 0)[moves.flight] * (sortie != NONE)
        leaders = master.choice_start[:-1]
        cell_rows = master.matrix.row[master.matrix.start[leaders]]  # A choice's first entry is in its `cell` row.
        self._cell_of_choice = np.unique(cell_rows, return_inverse=True)[1]

    def improve(self, steps: int, bonus: Floats | None = None) -> None:
        """One round: so many PDHG steps, then a new bound and new columns. `bonus` is as for `Master.step`."""
        master = self.master
        self.primal_objective, of_working_set = master.step(steps, bonus)
        of_fixed = reduced_costs(master.objective[: master.fixed], master.matrix, master.y)
        of_choices = self._best_of_choices(of_fixed)
        of_groups, best_move = master.price(self._group, self._groups, self._lead)
        self._of_covered = of_fixed[master.program.columns["covered"]]
        self._latest = self._lagrangian(of_fixed, of_choices, of_groups)
        self.bound = min(self.bound, self._latest)
        master.choice_in_use = (master.x_fixed[master.choice_start[:-1]] > 0) | (
            of_choices > -BOUND.choice_slack * master.scale
        )
        self._renew_columns(of_working_set, of_groups, best_move)

    def _best_of_choices(self, of_fixed: Floats) -> Floats:
        """Each choice's highest reduced cost: its leader's, and that of each follower that adds to it."""
        leaders = self.master.choice_start[:-1]
        taken = np.maximum(of_fixed, 0)
        taken[leaders] = of_fixed[leaders]
        return np.add.reduceat(taken, leaders)

    def _lagrangian(self, of_fixed: Floats, of_choices: Floats, of_groups: Floats) -> float:
        """Any plan earns at most y·rhs plus its columns' reduced costs. This adds the most that those can come to."""
        instance, master, program = self.instance, self.master, self.master.program
        of_sorties, of_sites, of_starts = np.split(
            of_groups, [self._sortie_groups, self._sortie_groups + instance.sites]
        )
        # An area's sorties cannot overlap.
        packed = np.zeros((instance.areas, instance.slots + 1))
        pack(of_sorties.reshape(instance.areas, self._longest, -1), np.ascontiguousarray(self._of_covered), packed)
        # A UAV enters the horizon once, and starts at most one other move in a slot.
        others = np.maximum(of_starts[:, 0], 0)[instance.starts.group].sum()
        others += instance.uavs * of_sites.max(axis=0, initial=0.0).sum()
        # A cell makes one choice in a slot.
        cells = np.full(self._cell_of_choice.max(initial=-1) + 1, -np.inf)
        np.maximum.at(cells, self._cell_of_choice, of_choices)
        # Every other column has an upper bound.
        boxed = np.maximum(of_fixed, 0) * master.upper[: master.fixed]
        boxed[program.columns["covered"]] = 0
        total = packed[:, 0].sum() + others + cells.sum() + boxed[: master.choice_start[0]].sum()
        return program.constant + float(master.y @ program.rhs + total)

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

        Such a plan less that flight is within the proof, so it earns at most the bound and that flight's reduced cost.
        """
        slots, flights = self.instance.slots, self.instance.flights
        summed = np.pad(self._of_covered.T.cumsum(axis=1), ((0, 0), (1, 0)))
        first = np.minimum(np.arange(slots) + flights.lead_slots[:, None], slots)
        last = np.minimum(first + flights.cover_slots[:, None], slots)
        of_cover = summed[flights.area[:, None], last] - summed[flights.area[:, None], first]
        return self._latest + self.master.flight_reduced_costs() + of_cover >= objective - 1e-9
