"""Lower the bound step by step, on the few columns that matter, while checking the prices against them all."""

from copy import copy

import numpy as np

from planners.jmate.bound import pdhg
from planners.jmate.model.instance import ALOFT, Instance
from planners.jmate.model.moves import matching
from planners.jmate.model.relaxation import relax
from planners.jmate.model.schedule import NONE
from planners.jmate.parallel.messages import Prices
from radio.network import Bools, Floats, Ints

_SHORTLIST = 10
"""Flights for each area, slot and length of sortie."""


class Bounder:
    def __init__(self, instance: Instance, knots: Floats) -> None:
        self.instance, self.knots = instance, knots
        self.lp = lp = relax(instance, knots)
        self.bound = np.inf
        self.estimate = -np.inf
        """The relaxation's own objective, which the bound approaches."""
        self.steps = 0
        self._fixed = len(lp.worth)
        self._start, self._row = lp.matrix.indptr.astype(np.int64), lp.matrix.indices.astype(np.int64)
        self._group_moves()
        self.y = np.zeros(lp.rows.count)
        scale = float(np.abs(lp.worth[lp.worth != 0]).mean()) if lp.worth.any() else 1.0
        self._weight = scale * 0.3
        self._columns = self._first_columns()
        self._x = np.zeros(self._fixed + len(self._columns))

    def refined(self, knots: Floats) -> "Bounder":
        """Carry on with more knots, among which are the present ones."""
        finer, width = Bounder(self.instance, knots), self.instance.slots + 1
        finer.bound, finer.steps, finer._weight = self.bound, self.steps, self._weight
        old = self.lp.rows.parked
        shares = np.array([np.interp(knots, self.knots, unit) for unit in np.eye(len(self.knots))])
        parked = np.einsum("skt,kn->snt", self.y[old], shares)
        finer.y = np.concatenate([self.y[:1], parked.ravel(), self.y[1 + old.size :]])
        move, slot = np.divmod(self._columns, width)
        same = matching(self.lp.moves, finer.lp.moves)[move]
        carried = (same * width + slot)[same != NONE]
        finer._columns = np.union1d(finer._columns, carried)
        finer._x = np.concatenate([self._x[: self._fixed], np.zeros(len(finer._columns))])
        finer._x[self._fixed + np.searchsorted(finer._columns, carried)] = self._x[self._fixed :][same != NONE]
        return finer

    def _group_moves(self) -> None:
        """Sorties by area and length, then what covers nothing by its origin."""
        instance, moves, flights = self.instance, self.lp.moves, self.instance.flights
        self._longest = int(flights.cover_slots.max(initial=1))
        self._sortie_groups = instance.areas * self._longest
        sortie = np.where(flights.cover_slots > 0, flights.area * self._longest + flights.cover_slots - 1, NONE)
        aloft = (flights.origin == ALOFT) & (sortie != NONE)
        sortie = np.append(sortie + aloft * self._sortie_groups, NONE)[moves.flight]
        self._group = np.where(sortie == NONE, 2 * self._sortie_groups + 1 + moves.origin, sortie)
        self._groups = 2 * self._sortie_groups + 1 + instance.sites

    def _first_columns(self) -> Ints:
        """A column is numbered move × (slots + 1) + start slot."""
        moves, slots = self.lp.moves, np.arange(self.instance.slots + 1)
        ground = np.flatnonzero(moves.flight == NONE)
        move, slot = np.nonzero((moves.first_start[ground, None] <= slots) & (slots <= moves.last_start[ground, None]))
        self._always = len(move)
        return ground[move] * len(slots) + slot

    def copy(self) -> "Bounder":
        twin = copy(self)
        twin._x, twin.y = self._x.copy(), self.y.copy()
        return twin

    def flows(self) -> tuple[Ints, Ints, Floats]:
        """The flight (or NONE), start slot and number of UAVs of each move now in use."""
        move, slot = np.divmod(self._columns, self.instance.slots + 1)
        return self.lp.moves.flight[move], slot, self._x[self._fixed :]

    def improve(self, steps: int, bonus: Floats | None = None) -> None:
        """One round of steps, then a new bound and new columns. A bonus for each of the `flows` bends the steps."""
        lp, x, y = self.lp, self._x, self.y
        move, slot = np.divmod(self._columns, self.instance.slots + 1)
        matrix = lp.matrix[np.concatenate([np.arange(self._fixed), self._fixed + move])]
        start = matrix.indptr.astype(np.int64)
        row = matrix.indices + np.repeat(np.concatenate([np.zeros(self._fixed, np.int64), slot]), np.diff(start))
        size = np.abs(matrix.data)
        column = np.repeat(np.arange(len(x)), np.diff(start))
        x_scale = np.maximum(np.bincount(column, size, len(x)), 1e-3)
        y_scale = np.maximum(np.bincount(row, size, len(y)), 1.0)
        worth = np.concatenate([lp.worth, np.zeros(len(move)) if bonus is None else bonus])
        most = np.concatenate([lp.most, np.full(len(move), float(self.instance.uavs))])
        most[lp.choice_start[0] : self._fixed] = np.inf
        work, row_work = np.array([x, x]), np.array([y, 0 * y])
        x_step, y_step = 0.99 / (x_scale * self._weight), self._weight / y_scale
        pdhg.iterate(
            steps, start, row, matrix.data, worth, most, lp.choice_start, lp.rhs, x_step, y_step, x, y, work, row_work
        )
        self.steps += steps
        x_moved, y_moved = ((x - work[0]) ** 2 * x_scale).sum(), ((y - row_work[0]) ** 2 * y_scale).sum()
        if bonus is None and x_moved > 1e-18 and y_moved > 0:
            self._weight *= (0.5 * np.sqrt(y_moved / x_moved) / self._weight) ** 0.3
        self.estimate = lp.constant + float((worth * x).sum())
        gain = worth - np.bincount(column, matrix.data * y[row], len(x))
        best_gain, best_move = self._price(self._group, self._groups)
        self._cover_gain = gain[: lp.rows.cover.size].reshape(lp.rows.cover.shape)
        self._latest = self._proof(gain[: self._fixed], best_gain)
        self.bound = min(self.bound, self._latest)
        self._renew_columns(gain[self._fixed :], best_gain, best_move)

    def _price(self, group: Ints, groups: int) -> tuple[Floats, Ints]:
        moves, width = self.lp.moves, self.instance.slots + 1
        best_gain, best_move = np.full((groups, width), -np.inf), np.zeros((groups, width), np.int64)
        templates = self._start[self._fixed :], self._row, self.lp.matrix.data, moves.first_start, moves.last_start
        pdhg.price(*templates, group, self.y, np.empty(width), best_gain, best_move)
        return best_gain, best_move

    def _proof(self, fixed_gain: Floats, best_gain: Floats) -> float:
        """Any plan earns y·rhs plus its columns' gains. This adds the most that those gains can come to."""
        instance, lp = self.instance, self.lp
        areas, slots, choices = instance.areas, instance.slots, lp.choice_start
        from_sites, aloft = best_gain[: 2 * self._sortie_groups].reshape(2, areas, self._longest, slots + 1)
        packed = np.zeros((areas, slots + 1))
        by_first_covered = np.concatenate([aloft[:, :, :1], from_sites[:, :, : slots - 1]], axis=2)
        pdhg.pack(by_first_covered, self._cover_gain, packed)
        entering, leaving = best_gain[2 * self._sortie_groups, 0], best_gain[2 * self._sortie_groups + 1 :]
        each_uav = max(entering, 0.0) + leaving.max(axis=0, initial=0.0).sum()
        meters_and_pads = (np.maximum(fixed_gain, 0) * lp.most)[areas * slots : choices[0]].sum()
        taken = np.maximum(fixed_gain, 0)
        taken[choices[:-1]] = fixed_gain[choices[:-1]]
        cells = np.full(lp.rows.count, -np.inf)
        np.maximum.at(cells, lp.choice_cell, np.add.reduceat(taken, choices[:-1]))
        gains = packed[:, 0].sum() + instance.uavs * each_uav + meters_and_pads + cells[lp.rows.cell].sum()
        return lp.constant + float((self.y * lp.rhs).sum() + gains)

    def _renew_columns(self, gain: Floats, best_gain: Floats, best_move: Ints) -> None:
        x = self._x[self._fixed :]
        idle = np.flatnonzero((x <= 0) & (gain < 0))
        idle = idle[idle >= self._always]
        spare = self.lp.rows.cover.size
        kept = np.ones(len(x), bool)
        kept[idle[np.argsort(-gain[idle], kind="stable")[spare:]]] = False
        group, slot = np.nonzero(best_gain > 0)
        new = best_move[group, slot] * best_gain.shape[1] + slot
        new = new[np.argsort(-best_gain[group, slot], kind="stable")]
        new = new[~np.isin(new, self._columns[kept], assume_unique=True, kind="sort")][: spare * 3 // 2 + 20]
        columns, x = np.concatenate([self._columns[kept], new]), np.concatenate([x[kept], np.zeros(len(new))])
        order = np.argsort(columns)
        self._columns, self._x = columns[order], np.concatenate([self._x[: self._fixed], x[order]])

    def _flight_gain(self) -> Floats:
        """[flight, start slot]: near 0 for a flight that the relaxation flies, and negative for a worse one."""
        return self._price(self.lp.moves.flight + 1, len(self.instance.flights.area) + 1)[0][1:, :-1]

    def flights_that_may_earn(self, objective: float) -> Bools:
        """[flight, start slot]: no plan with any other flight earns this much.

        Such a plan less that flight is within the proof, so it earns at most the bound and that flight's gain.
        """
        slots, flights = self.instance.slots, self.instance.flights
        summed = np.pad(self._cover_gain.cumsum(axis=1), ((0, 0), (1, 0)))
        first = np.minimum(np.arange(slots) + flights.lead_slots[:, None], slots)
        last = np.minimum(first + flights.cover_slots[:, None], slots)
        of_cover = summed[flights.area[:, None], last] - summed[flights.area[:, None], first]
        return self._latest + self._flight_gain() + of_cover >= objective - 1e-9

    def prices(self) -> Prices:
        instance, rows, y = self.instance, self.lp.rows, self.y
        gain = self._flight_gain().ravel()
        wanted = min(_SHORTLIST * self._sortie_groups * instance.slots, int(np.isfinite(gain).sum()))
        best = np.argpartition(-gain, wanted - 1)[:wanted]
        flight, start = np.divmod(best, instance.slots)
        by_slot = -y[rows.cover], y[rows.meter] / instance.usable_wh, np.maximum(y[rows.pads], 0)
        cover, energy, pad = (np.ascontiguousarray(price.T) for price in by_slot)
        return Prices(cover, energy, pad, flight, start, gain[best], np.zeros(wanted))
