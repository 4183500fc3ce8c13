"""The restricted master problem of column generation: the relaxation on the few columns that matter."""

from copy import copy

import numpy as np

from planners.jmate.bound import pdhg
from planners.jmate.bound.aggregates import Aggregates
from planners.jmate.bound.pricing import Templates, price, repair
from planners.jmate.model.cuts import CUTS, add_rounding_cuts
from planners.jmate.model.instance import ALOFT, NONE, Instance
from planners.jmate.model.moves import charge_sizes, flight_keys, matching
from planners.jmate.model.program import Program, SparseColumns, reduced_costs, values_of
from planners.jmate.model.relaxation import add_flow
from planners.jmate.model.sites import meter_of
from planners.jmate.params import BOUND
from radio.network import Bools, Floats, Ints

_OF_USUAL_SIZE = {"capacity", "fleet count", "link", "cell", "darkness", "start", "parked", *CUTS}
"""The blocks whose duals are about the size of the scale. Every other is scaled to the size of its own."""


class Master:
    """The relaxation at given breakpoints, its working set of columns, and the current primal and dual solutions.

    A *fixed* column is any but a move's. A move's column is numbered move × (slots + 1) + start slot.
    """

    def __init__(self, instance: Instance, relaxation: Program, breakpoints: Floats) -> None:
        self.instance, self.relaxation, self.breakpoints = instance, relaxation, breakpoints
        self.program = program = relaxation.copy()
        self.fixed = fixed = program.width
        sizes = min(2 ** int(np.log2(len(breakpoints)) + 1.5), BOUND.most_charge_sizes) if len(breakpoints) > 3 else 1
        self.moves = moves = add_flow(program, instance, breakpoints, sizes=sizes)
        self.thresholds = add_rounding_cuts(program, relaxation, instance, moves, charge_sizes(instance, sizes))
        self.objective, self.upper = program.objective, program.upper
        self.matrix = matrix = program.matrix()
        airborne_slots = moves.slots * ((moves.flight != NONE) & (moves.origin != ALOFT))
        when = moves.first_start, moves.last_start, airborne_slots, instance.flyable_slots, self.thresholds
        repeats = (np.diff(moves.flight, prepend=NONE) == 0) & (moves.flight != NONE)
        columns, objective = SparseColumns(matrix.start[fixed:], *matrix[1:]), self.objective[fixed:]
        self._templates = Templates(columns, objective, *when, len(relaxation.rhs), repeats)
        self.boxed: Ints = np.delete(np.arange(fixed), program.choices.column)
        """The fixed columns that are in no choice."""
        # A choice that has alternatives is kept under 1 by their row.
        self._choice_upper = np.repeat(
            np.where(program.choices.one_of == NONE, 1.0, np.inf), np.diff(program.choices.start)
        )
        self._aggregates = Aggregates(program, moves)

        self.y, self.x_fixed = np.zeros(len(program.rhs)), np.zeros(fixed)
        self.choice_in_use: Bools = np.ones(len(program.choices.one_of), bool)
        self.is_permanent = (moves.flight == NONE) & (moves.charge == 0)
        """[move]: those that are always in the working set."""
        move, slot = np.nonzero(self.may_start(np.flatnonzero(self.is_permanent)))
        self.columns: Ints = np.flatnonzero(self.is_permanent)[move] * (instance.slots + 1) + slot
        self.x_moves = np.zeros(len(self.columns))
        values = np.abs(instance.radio.cover_value) + instance.service.unserved_cost
        self.scale = float(values.mean()) or float(np.abs(self.objective).max()) or 1.0
        """The size of a typical dual."""

    def copy(self) -> "Master":
        """A twin that can be stepped without changing this one."""
        twin = copy(self)
        twin.x_fixed = self.x_fixed.copy()
        return twin

    def may_start(self, move: Ints) -> Bools:
        """[move, slot]: where each of these moves can start."""
        moves, slots = self._templates, np.arange(self.instance.slots + 1)
        within = (moves.first_start[move, None] <= slots) & (slots <= moves.last_start[move, None])
        return within & (moves.airborne_slots[move, None] <= moves.flyable_slots)

    def move_and_slot(self) -> tuple[Ints, Ints]:
        """Those of each move column in the working set."""
        return np.divmod(self.columns, self.instance.slots + 1)

    def add_columns(self, columns: Ints, kept: Bools | slice = slice(None), x: Floats | float = 0.0) -> None:
        """Bring these move columns into the working set, and drop the present ones that are not `kept`."""
        merged = np.concatenate([columns, self.columns[kept]])
        self.columns, first = np.unique(merged, return_index=True)
        self.x_moves = np.concatenate([np.broadcast_to(x, len(columns)), self.x_moves[kept]])[first]

    def start_cold(self) -> None:
        """A first guess at the duals: energy costs what the meters ask, and covering earns all that it adds."""
        instance, rows = self.instance, self.program.rows
        per_wh = meter_of(instance).marginal_per_wh(instance.power.load_wh + instance.slot_charge_wh / 2)
        self.y[rows["power"]] = price = per_wh * instance.usable_wh
        charged = np.pad(price[:, : instance.bases].mean(axis=1), (0, 1), "edge") / instance.charge_efficiency
        self.y[rows["parked"]] = charged[:, None, None] * (self.breakpoints - 1)
        self.y[rows["capacity"][:, instance.resources.areas]] = -self.objective[self.program.columns["covered"]]

    def start_from(self, other: "Master", shift: int = 0) -> None:
        """Take over the solution of another master, with other breakpoints or a horizon `shift` slots earlier."""
        for mine, theirs, into, values in (
            (self.program.rows, other.program.rows, self.y, np.append(other.y, 0.0)),
            (self.relaxation.columns, other.program.columns, self.x_fixed, np.append(other.x_fixed, 0.0)),
        ):
            for name, block in mine.items():
                if name in theirs and (old := theirs[name][shift:]).shape == block.shape and name != "parked":
                    into[block[block != NONE]] = values[old[block != NONE]]
        shares = np.array(
            [np.interp(self.breakpoints, other.breakpoints, unit) for unit in np.eye(len(other.breakpoints))]
        )
        self.y[self.program.rows["parked"]] = other.y[other.program.rows["parked"][shift:]] @ shares
        move, slot = other.move_and_slot()
        move, slot = matching(other._move_keys(), self._move_keys())[move], slot - shift
        possible = (move != NONE) & (slot >= 0)
        possible[possible] = self.may_start(np.arange(len(self.moves.flight)))[move[possible], slot[possible]]
        self.add_columns((move * (self.instance.slots + 1) + slot)[possible], x=other.x_moves[possible])
        if other.instance.starts is not self.instance.starts:
            # Each group is worth what its best way into the horizon is.
            groups = len(self.instance.starts.site)
            best, move = self.price(self.y, self.moves.group + 1, groups + 1, 0 * self.moves.group)
            self.y[self.program.rows["start"]] += best[1:, 0]
            self.add_columns(move[1:, 0] * (self.instance.slots + 1), x=self.program.rhs[self.program.rows["start"]])

    def _move_keys(self) -> Floats:
        moves = self.moves
        fields = moves.group, moves.origin, moves.destination, moves.level_before, moves.level_after
        return np.column_stack([flight_keys(self.instance)[moves.flight], *fields])

    def step(self, steps: int, weight: float, bonus: Floats | None = None) -> Floats:
        """Run PDHG from the current solution, and return the move columns' reduced costs.

        The primal `weight`, as a share of the scale, lengthens the duals' steps and shortens the primals'. A `bonus`
        is added to each move column's objective coefficient.
        """
        move, slot = self.move_and_slot()
        sizes = np.diff(self.program.choices.start)
        choices = self.program.choices.column[np.repeat(self.choice_in_use, sizes)]
        fixed = np.concatenate([choices, self.boxed])
        column, shift = np.concatenate([fixed, self.fixed + move]), np.concatenate([0 * fixed, slot])
        start = np.append(0, np.diff(self.matrix.start)[column].cumsum()).astype(np.uint32)
        entries = np.empty(start[-1], np.uint32), np.empty(start[-1], np.float32)
        data = self.objective[column], self.upper[column], np.empty(len(column)), np.empty(len(column))
        lp = pdhg.WorkingSet(start, *entries, *data, np.append(0, sizes[self.choice_in_use].cumsum()))
        weight *= 1 if self.instance.service.is_by_links else BOUND.shared_weight
        rows = self._precondition(lp, column, shift, len(choices), weight * self.scale)
        # A move that the whole fleet makes would rest on its upper bound, with a reduced cost that stays positive.
        lp.upper[len(fixed) :] *= 2
        lp.upper[: len(choices)] = self._choice_upper[np.repeat(self.choice_in_use, sizes)]
        if bonus is not None:
            lp.objective[len(fixed) :] += bonus
        x = np.concatenate([self.x_fixed[fixed], self.x_moves])
        xs, ys = np.array([x, x, x]), np.array([self.y, self.y, 0 * self.y])
        coarse = self._aggregates.step(move, slot, lp.step[len(fixed) :])
        pdhg.iterate(steps, lp, rows, coarse, xs, ys, np.empty(len(x) + 1, np.uint32))
        self.x_fixed[fixed], self.x_moves, self.y = xs[0, : len(fixed)], xs[0, len(fixed) :], ys[0]
        first = start[len(fixed) : -1].astype(np.int64)
        priced = lp.value[start[len(fixed)] :] * self.y[lp.row[start[len(fixed)] :]]
        return lp.objective[len(fixed) :] - np.add.reduceat(priced, first - first[0])

    def _precondition(self, lp: pdhg.WorkingSet, column: Ints, shift: Ints, choices: int, weight: float) -> pdhg.Rows:
        """Fill in the working set and the step sizes.

        The steps are diagonal (Pock and Chambolle 2011), after scaling each site's and area's rows to the size of their
        duals. But a site's battery links all slots, and its dual would spread along them by only one slot a step. So
        its levels take long steps, and its rows one tridiagonal step together.
        """
        program = self.program
        row_scale, y_norm = np.ones(len(self.y) + 1), np.zeros(len(self.y))
        for name in program.rows.keys() - _OF_USUAL_SIZE:
            block, size = program.rows[name], np.abs(self.dual(name))
            if block.ndim > 1:
                size = size.sum(axis=0) / np.maximum((block != NONE).sum(axis=0), 1)
            row_scale[block] = np.maximum(BOUND.dual_scaling * size / self.scale, 1.0)
        storage = program.rows["storage"].T[program.rows["storage"].T != NONE]
        level = choices + np.searchsorted(self.boxed, program.columns["level"].T[program.columns["level"].T != NONE])
        lp.step[:] = x_scale = np.clip(lp.upper, BOUND.least_scale, 1.0)
        lp.step[level] = 0.0
        pdhg.gather(self.matrix, self.thresholds, column, shift, lp, row_scale, y_norm)
        x_norm, y_norm = (
            np.maximum(lp.inverse_step, 1e-3) / x_scale,
            np.maximum(y_norm, BOUND.least_scale) / row_scale[:-1],
        )
        stiffness = BOUND.storage_slots**2 * y_norm[storage]
        x_norm[level] = 1 / stiffness
        lp.step[:] = (0.99 - BOUND.coarse_share) / (x_norm * weight)
        lp.inverse_step[:] = 1 / lp.step
        coupling, diagonal = np.roll(stiffness, 1) * (np.arange(len(storage)) % self.instance.slots > 0), y_norm.copy()
        diagonal[storage] += stiffness + coupling
        least = np.where(program.at_most, 0.0, -np.inf)
        rows = pdhg.Rows(program.rhs, least, diagonal / weight, int(storage.min(initial=len(least))), coupling / weight)
        pdhg.factor(rows)
        return rows

    def price(self, y: Floats, group: Ints, groups: int, lead: Ints) -> tuple[Floats, Ints]:
        """For each [group, start slot + lead], the highest reduced cost among all moves, and which move has it."""
        width = self.instance.slots + 1
        best, best_move = np.full((groups, width), -1e300), np.zeros((groups, width), np.int64)
        price(self._templates, group, lead, y, np.empty((2, width)), best, best_move)
        return np.where(best > -1e299, best, -np.inf), best_move

    def repaired(self, y: Floats) -> Floats:
        """These duals, changed so that neither a grid with much to spare nor a move on the ground would gain.

        The bound counts such a gain for the whole fleet in every slot. Passed on to the flights that land there, it
        counts once for each area and sortie, which makes the duals' errors cost about a tenth as much.
        """
        y, grid = y.copy(), self.program.columns["meter"][..., -1]
        has_room = values_of(self.upper[: self.fixed] - 2 * self.x_fixed, grid) > 2
        gain = reduced_costs(self.objective[: grid.max() + 1], self.matrix, y)[grid[has_room]]
        y[self.program.rows["power"][has_room]] -= np.maximum(gain, 0)
        repair(self._templates, np.flatnonzero((self.moves.flight == NONE) & (self.moves.origin != ALOFT)), y)
        return y

    def flight_reduced_costs(self, y: Floats) -> Floats:
        """[flight, start slot]: near 0 for a flight that the relaxation flies, and negative for a worse one."""
        flights = len(self.instance.flights.area)
        return self.price(y, self.moves.flight + 1, flights + 1, 0 * self.moves.flight)[0][1:, :-1]

    def dual(self, name: str) -> Floats:
        """The duals of a block of rows."""
        return values_of(self.y, self.program.rows[name])
