"""The relaxation with whole flights: a tighter bound for the pooled fleet, and the exact problem UAV by UAV."""

from collections import defaultdict
from typing import NamedTuple

import mip
import numpy as np
from scipy.sparse import coo_array, csr_array

from planners.jmate.exact.solvers import new_model, proven_bound
from planners.jmate.model.instance import ALOFT, Instance
from planners.jmate.model.relaxation import Relaxation
from planners.jmate.model.schedule import NONE, Schedule
from planners.jmate.parallel.messages import Solver
from radio.network import Bools, Floats, Ints

_DUST_WH = 1e-4


class Outcome(NamedTuple):
    bound: float
    """On the plans that fly only the given flights."""
    finished: bool
    flown: Bools | None
    """[flight, start slot], in the best solution."""
    schedule: Schedule | None
    """Where each UAV had a pool to itself."""


def _columns_of(lp: Relaxation, allowed: Bools) -> tuple[Ints, Ints]:
    """The moves and start slots of everything on the ground, and of the allowed [flight, start slot]."""
    moves, slots = lp.moves, np.arange(allowed.shape[1] + 1)
    possible = (moves.first_start[:, None] <= slots) & (slots <= moves.last_start[:, None])
    flies = moves.flight != NONE
    possible[flies, :-1] &= allowed[moves.flight[flies]]
    move, slot = np.nonzero(possible)
    return move, slot


class IntegerModel:
    """With one pool a relaxation. With a pool for each UAV, nobody can borrow another's energy, so it is exact."""

    def __init__(self, instance: Instance, lp: Relaxation, allowed: Bools, pools: int, solver: Solver) -> None:
        self.instance, self.lp, self.pools = instance, lp, pools
        self.model = model = new_model(solver)
        self.move, self.slot = _columns_of(lp, allowed)
        self.gain = (lp.moves.level_after - lp.moves.level_before)[self.move]
        covers = lp.rows.cover.size
        self.fixed = [model.add_var(var_type=mip.BINARY) for _ in range(covers)]
        self.fixed += [model.add_var(ub=most) for most in lp.most[covers:].tolist()]
        self.moves = [[model.add_var(ub=instance.uavs // pools) for _ in self.move] for _ in range(pools)]
        self._add_rows()
        for leader, end in zip(lp.choice_start.tolist(), lp.choice_start[1:].tolist(), strict=False):
            for follower in self.fixed[leader + 1 : end]:
                model.add_constr(follower <= self.fixed[leader])
        self.flights = self._whole_flights()
        if pools == instance.uavs:
            self._whole_pads()
        worth = self._one_way_meters()
        # Solvers' tolerances are absolute.
        self.unit = float(np.abs(worth).max()) / 100 or 1.0
        model.objective = mip.maximize(mip.LinExpr(self.fixed, (worth / self.unit).tolist()))

    def _add_rows(self) -> None:
        lp, pools, fixed = self.lp, self.pools, len(self.fixed)
        own_rows = 1 + lp.rows.parked.size
        shared, templates = lp.matrix[:fixed].tocoo(), lp.matrix[fixed + self.move].tocoo()
        row = templates.col + self.slot[templates.row]
        rows, columns = [shared.col], [shared.row]
        for pool in range(pools):
            rows.append(row + (row < own_rows) * (lp.rows.count + pool * own_rows))
            columns.append(fixed + pool * len(self.move) + templates.row)
        values = np.concatenate([shared.data, *[templates.data] * pools])
        rhs = np.concatenate([lp.rhs, *[lp.rhs[:own_rows] / pools] * pools])
        shape = len(rhs), fixed + pools * len(self.move)
        matrix: csr_array = coo_array((values, (np.concatenate(rows), np.concatenate(columns))), shape=shape).tocsr()
        variables = [*self.fixed, *(variable for pool in self.moves for variable in pool)]
        start, column, value = matrix.indptr.tolist(), matrix.indices.tolist(), matrix.data.tolist()
        for first, end, total in zip(start, start[1:], rhs.tolist(), strict=False):
            if end > first:
                terms = [variables[j] for j in column[first:end]]
                self.model.add_constr(mip.LinExpr(terms, value[first:end], -total, mip.EQUAL))

    def _counts(self, chosen: Bools, key: Ints) -> dict[tuple[int, int, int], tuple[mip.Var, mip.LinExpr]]:
        """For each (pool, key, slot) among the chosen moves: a whole number, and the sum of those moves."""
        groups = defaultdict(list)
        for j in np.flatnonzero(chosen).tolist():
            groups[int(key[j]), int(self.slot[j])].append(j)
        most = self.instance.uavs // self.pools
        return {
            (pool, *group): (self.model.add_var(ub=most, var_type=mip.INTEGER), mip.xsum(moves[j] for j in members))
            for pool, moves in enumerate(self.moves)
            for group, members in groups.items()
        }

    def _whole_flights(self) -> dict[tuple[int, int, int], mip.Var]:
        flight = self.lp.moves.flight[self.move]
        counts = self._counts(flight != NONE, flight)
        for count, moves in counts.values():
            self.model.add_constr(moves == count)
        return {key: count for key, (count, _) in counts.items()}

    def _whole_pads(self) -> None:
        """A small charge takes a whole pad."""
        instance, site = self.instance, self.lp.moves.origin[self.move]
        queues = defaultdict(list)
        counts = self._counts((self.gain > 0) & (instance.pads[site] < instance.uavs), site)
        for (_, at, slot), (on_pad, charges) in counts.items():
            self.model.add_constr(charges <= on_pad)
            queues[at, slot].append(on_pad)
        for (at, _), queue in queues.items():
            self.model.add_constr(mip.xsum(queue) <= int(instance.pads[at]))

    def _one_way_meters(self) -> Floats:
        """The fixed columns' worth, with true prices for the chords, and no buying until the sun is used up."""
        instance, lp, worth = self.instance, self.lp, self.lp.worth.copy()
        by_row = lp.matrix[: len(self.fixed)].tocsc()
        for slot in np.flatnonzero(instance.sell_per_wh > instance.buy_per_wh):
            for row in lp.rows.meter[:, slot]:
                sources = np.sort(by_row.indices[by_row.indptr[row] : by_row.indptr[row + 1]])
                if len(sources) == 2:
                    sun, grid = sources
                    worth[sources] = -instance.usable_wh * np.array(
                        [instance.sell_per_wh[slot], instance.buy_per_wh[slot]]
                    )
                    buys = self.model.add_var(var_type=mip.BINARY)
                    self.model.add_constr(self.fixed[sun] >= float(lp.most[sun]) * buys)
                    self.model.add_constr(self.fixed[grid] <= float(lp.most[grid]) * buys)
        return worth

    def solve(self, within: float, nodes: int, seconds: float) -> Outcome:
        """Until the best solution is proved to be `within` so much of the optimum, or the nodes or seconds run out."""
        model = self.model
        model.max_mip_gap, model.max_mip_gap_abs = 0.0, within / self.unit
        status = model.optimize(max_seconds=seconds, max_nodes=nodes)
        bound = self.lp.constant + proven_bound(model, status) * self.unit
        finished = status == mip.OptimizationStatus.OPTIMAL
        if not model.num_solutions:
            return Outcome(bound, finished, None, None)
        taken = [key for key, count in self.flights.items() if count.x > 0.5]
        flown = np.zeros((len(self.instance.flights.area), self.instance.slots), bool)
        for _, flight, slot in taken:
            flown[flight, slot] = True
        return Outcome(bound, finished, flown, self._schedule(taken) if self.pools == self.instance.uavs else None)

    def _schedule(self, taken: list[tuple[int, int, int]]) -> Schedule:
        instance, flights = self.instance, self.instance.flights
        shape = instance.uavs, instance.slots
        schedule = Schedule(np.full(shape, NONE), np.zeros(shape, np.int64), np.zeros(shape))
        for uav, flight, slot in sorted(taken, key=lambda key: key[2]):
            if (schedule.flight[uav] == NONE).all():
                schedule.site[uav] = flights.origin[flight]
            schedule.flight[uav, slot] = flight
            schedule.site[uav, slot:] = NONE if flights.destination[flight] == ALOFT else flights.destination[flight]
            schedule.site[uav, slot : slot + flights.slots[flight]] = NONE
        for j in np.flatnonzero(self.gain > 0):
            for uav, moves in enumerate(self.moves):
                schedule.charge_wh[uav, self.slot[j]] += moves[j].x * self.gain[j] * instance.usable_wh
        schedule.charge_wh[(schedule.charge_wh < _DUST_WH) | (schedule.site == NONE)] = 0.0
        return schedule
