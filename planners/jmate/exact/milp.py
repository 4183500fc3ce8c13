"""The programme with whole flights: a tighter bound for the pooled fleet, and the exact problem UAV by UAV."""

from typing import NamedTuple

import mip
import numpy as np

from planners.jmate.exact import solvers
from planners.jmate.model.instance import ALOFT, NONE, Instance
from planners.jmate.model.moves import Moves, breakpoints_of, moves_of
from planners.jmate.model.program import Program, values_of
from planners.jmate.model.relaxation import add_flow, relax
from planners.jmate.model.schedule import Schedule, empty_schedule, pad_draw_wh
from planners.jmate.model.sites import dispatch_of
from planners.jmate.params import Solver
from radio.network import Bools, Floats, Ints

_DUST_WH = 1e-4


class Outcome(NamedTuple):
    """What a solve found."""

    bound: float
    """On the plans that fly only the given flights."""
    finished: bool
    flown: Bools | None
    """[flight, start slot], in the best solution."""
    schedule: Schedule | None
    """Where each UAV had a flow to itself."""


class IntegerModel:
    """With one flow for the fleet, a relaxation. With one for each UAV, none can borrow another's energy: it is exact.

    It has the `allowed` [flight, start slot], and each way home.
    """

    def __init__(self, instance: Instance, allowed: Bools, per_uav: bool, pieces: int = 2) -> None:
        self.instance, self.per_uav = instance, per_uav or instance.uavs < 2
        self.program, choices = relax(instance, whole=True)
        for number, choice in enumerate(choices):
            follows = self.program.add_rows(f"followers {number}", np.zeros(choice[:, 1:].shape), at_most=True)
            self.program.enter(choice[:, 1:], follows, 1.0)
            self.program.enter(choice[:, :1], follows, -1.0)
        breakpoints, groups = breakpoints_of(instance, pieces), np.eye(len(instance.starts.site), dtype=np.int64)
        move, self.slot = _columns(instance, moves_of(instance, breakpoints), allowed)
        self.flows = range(instance.uavs if self.per_uav else 1)
        for flow in self.flows:
            starting = (
                groups[instance.starts.group[flow]] if self.per_uav else groups[instance.starts.group].sum(axis=0)
            )
            self.moves = add_flow(self.program, instance, breakpoints, starting, (move, self.slot), f" {flow}")
            self._count(flow, "flights", self.moves.flight != NONE, self.moves.flight, starting.sum())
        if self.per_uav and instance.uavs:
            self._add_whole_pads()

    def _count(
        self, flow: int, name: str, where: Bools, key: Ints, most: int, at_most: bool = False
    ) -> tuple[Ints, Ints]:
        """Add an integer for each key and slot among these moves, which is their sum. Returns it and its first move."""
        _, first, group = np.unique(
            (key * (self.instance.slots + 1) + self.slot)[where], return_index=True, return_inverse=True
        )
        rows = self.program.add_rows(f"{name} {flow}", np.zeros(len(first)), at_most=at_most)
        counts = self.program.add_columns(f"{name} {flow}", np.zeros(len(first)), most, integer=True)
        self.program.enter(self.program.columns[f"moves {flow}"][where], rows[group], 1.0)
        self.program.enter(counts, rows, -1.0)
        return counts, np.flatnonzero(where)[first]

    def _add_whole_pads(self) -> None:
        """A small charge takes a whole pad."""
        pads, site = self.instance.pads, self.moves.origin
        queue = self.program.add_rows("whole pads", pads, self.program.rows["pads"] != NONE, at_most=True)
        for flow in self.flows:
            on_pad, first = self._count(
                flow, "on a pad", (self.moves.charge > 0) & (pads[site] < self.instance.uavs), site, 1, True
            )
            self.program.enter(on_pad, queue[self.slot[first], site[first]], 1.0)

    def solve(self, solver: Solver, within: float, nodes: int, seconds: float) -> Outcome:
        """Until the best solution is proved to be `within` so much of the optimum, or the nodes or seconds run out."""
        model, variables, unit = _written(self.program, solver)
        # Under a time limit CBC would prove nothing. The planner stops it from outside.
        solved = solvers.solve(model, within / unit, 0.0, mip.INF if solver == "cbc" else seconds, nodes)
        bound = self.program.constant + solved.bound * unit
        if not model.num_solutions:
            return Outcome(bound, solved.finished, None, None)
        x = np.array([variable.x for variable in variables])
        schedule, flown = (
            self._schedule(x) if self.per_uav else None,
            np.zeros((len(self.instance.flights.area), self.instance.slots), bool),
        )
        for flow in self.flows:
            flight, slot = self._flown(x, flow)
            flown[flight, slot] = True
        return Outcome(bound, solved.finished, flown, schedule)

    def _flown(self, x: Floats, flow: int) -> tuple[Ints, Ints]:
        """A flow's flights and their start slots."""
        flies, slots = self.moves.flight != NONE, self.instance.slots
        keys, group = np.unique((self.moves.flight * slots + self.slot)[flies], return_inverse=True)
        return np.divmod(
            keys[np.bincount(group, x[self.program.columns[f"moves {flow}"]][flies], len(keys)) > 0.5], slots
        )

    def _schedule(self, x: Floats) -> Schedule:
        instance, flights, schedule = self.instance, self.instance.flights, empty_schedule(self.instance)
        for uav in self.flows:
            flight, start = self._flown(x, uav)
            order, site = np.argsort(start), schedule.site[uav]
            schedule.flight[uav, start] = flight
            site[:] = (
                flights.origin[flight[order[0]]]
                if len(order)
                else max(instance.starts.site[instance.starts.group[uav]], 0)
            )
            for number, slot in zip(flight[order], start[order], strict=True):
                site[slot:] = NONE if flights.destination[number] == ALOFT else flights.destination[number]
                site[slot : slot + flights.slots[number]] = NONE
            charges = (
                values_of(x, self.program.columns[f"moves {uav}"]) * self.moves.charge * (self.moves.flight == NONE)
            )
            schedule.charge_wh[uav] = np.bincount(self.slot, charges * instance.usable_wh, instance.slots + 1)[:-1]
        schedule.charge_wh[(schedule.charge_wh < _DUST_WH) | (schedule.site == NONE)] = 0.0
        return Schedule(*schedule[:3], *dispatch_of(self.program, instance, x, pad_draw_wh(instance, schedule)))


def _columns(instance: Instance, moves: Moves, allowed: Bools) -> tuple[Ints, Ints]:
    """The moves and start slots of everything on the ground, and of the allowed flights."""
    flights, slots = instance.flights, np.arange(instance.slots + 1)
    allowed = allowed | (flights.counted_slots == 0)[:, None]
    possible = (moves.first_start[:, None] <= slots) & (slots <= moves.last_start[:, None])
    possible[moves.flight != NONE, :-1] &= allowed[moves.flight[moves.flight != NONE]]
    move, slot = np.nonzero(possible)
    return move, slot


def _written(program: Program, solver: Solver) -> tuple[mip.Model, list[mip.Var], float]:
    """The programme as a solver's model, its variables, and what 1 of its objective is worth."""
    model, (objective, upper, integer), matrix = solvers.new_model(solver), program.column_data(), program.matrix()
    kinds = np.where(integer, mip.INTEGER, mip.CONTINUOUS).tolist()
    variables = [model.add_var(ub=most, var_type=kind) for most, kind in zip(upper.tolist(), kinds, strict=True)]
    column = np.repeat(np.arange(program.width), np.diff(matrix.start))
    places, entry = np.unique(matrix.row * program.width + column, return_inverse=True)
    values = np.bincount(entry, matrix.value, len(places))
    row, column = np.divmod(places[values != 0], program.width)
    start, terms, values = (
        np.searchsorted(row, np.arange(len(program.rhs) + 1)).tolist(),
        [variables[j] for j in column.tolist()],
        values[values != 0].tolist(),
    )
    for first, end, rhs, at_most in zip(start, start[1:], program.rhs.tolist(), program.at_most.tolist(), strict=False):
        if end > first:
            model.add_constr(
                mip.LinExpr(terms[first:end], values[first:end], -rhs, mip.LESS_OR_EQUAL if at_most else mip.EQUAL)
            )
    # Solvers' tolerances are absolute.
    unit = float(np.abs(objective).max()) / 100 or 1.0
    model.objective = mip.maximize(mip.LinExpr(variables, (objective / unit).tolist()))
    return model, variables, unit
