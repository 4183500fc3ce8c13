"""The option `extend`: a user's function adds rows to a python-mip model, and they are read back as arrays."""

from collections.abc import Callable, Iterator, Mapping
from numbers import Integral
from typing import Any, NamedTuple

import mip
import numpy as np

from planners.jmate.exact.solvers import SOLVER_NAMES
from planners.jmate.model.instance import UserRows
from planners.jmate.model.translate import site_order
from planners.jmate.model.user_rows import QUANTITIES, excess, term_numbers
from planners.jmate.params import Solver
from radio.network import Floats, Ints
from scenarios.errors import InputError, show, suggest
from sim.problem import Problem
from sim.score import Score

MOST_COEFFICIENTS = 2_000_000
_TIGHTENING_ROUNDS = 20


class _Variables(Mapping[Any, mip.Var]):
    """One quantity's variables, by slot and id. Each is made when it is first asked for."""

    def __init__(self, name: str, model: mip.Model, ids: tuple[str, ...] | None, terms: Ints, most: Floats) -> None:
        self._name, self._model, self._terms, self._most = name, model, terms, np.broadcast_to(most, terms.shape)
        self._places = None if ids is None else {each: place for place, each in enumerate(ids)}
        self.made: dict[int, tuple[mip.Var, float]] = {}
        """By its term's number, each with the upper bound that it was given."""

    def __getitem__(self, key: Any) -> mip.Var:
        index = self._index(key)
        if (term := int(self._terms[index])) not in self.made:
            kind = mip.CONTINUOUS if self._name.endswith("kwh") else mip.INTEGER
            name, most = f"{self._name}({','.join(map(str, index))})", float(self._most[index])
            self.made[term] = self._model.add_var(name, ub=most, var_type=kind), most
        return self.made[term][0]

    def __iter__(self) -> Iterator[Any]:
        slots = range(len(self._terms))
        return iter(slots) if self._places is None else ((slot, each) for slot in slots for each in self._places)

    def __len__(self) -> int:
        return self._terms.size

    def __contains__(self, key: object) -> bool:
        try:
            return bool(self._index(key))
        except InputError:
            return False

    def _index(self, key: Any) -> tuple[int, ...]:
        kind, parts = QUANTITIES[self._name], key if isinstance(key, tuple) else (key,)
        asked = f"extend: model.{self._name}[{', '.join(map(repr, parts))}]"
        if len(parts) != self._terms.ndim or not isinstance(parts[0], Integral):
            raise InputError(f"{asked} is no variable. Write model.{self._name}[slot{f', {kind}' if kind else ''}].")
        if not 0 <= (slot := int(parts[0])) < len(self._terms):
            raise InputError(f"{asked} is outside the horizon. Give a slot from 0 to {len(self._terms) - 1}.")
        if self._places is None:
            return (slot,)
        if parts[1] not in self._places:
            raise InputError(f"{asked}: there is no {kind} {show(parts[1])}. {suggest(str(parts[1]), self._places)}")
        return slot, self._places[parts[1]]


class _CheckedModel(mip.Model):
    """A python-mip model that checks each row as it is added, since a solver drops what is not a number."""

    def __init__(self, solver: Solver) -> None:
        super().__init__(solver_name=SOLVER_NAMES[solver])
        self.verbose = 0

    def add_constr(self, lin_expr: mip.LinExpr, name: str = "", priority: Any = None) -> mip.Constr:
        """As python-mip's."""
        if isinstance(lin_expr, mip.LinExpr) and (
            np.isnan(lin_expr.const) or not np.isfinite([*lin_expr.expr.values()]).all()
        ):
            row = name or f"number {self.num_rows}"
            raise InputError(f"extend: the row {row} holds a number that is not finite. Check the data that it uses.")
        return super().add_constr(lin_expr, name, priority)


class Model:
    """What `extend` is given: a python-mip model, and variables for what the simulator's tables will hold."""

    covered: _Variables
    served: _Variables
    cell_on: _Variables
    bought_kwh: _Variables
    generated_kwh: _Variables
    airborne: _Variables

    def __init__(self, problem: Problem, solver: Solver) -> None:
        self.mip, self.problem = _CheckedModel(solver), problem
        self.slots, self.sites, self.areas = problem.slots, problem.sites, problem.areas
        power, terms = problem.power, term_numbers(problem.slots, len(problem.sites), len(problem.areas))
        pads_kwh = len(problem.uavs) * problem.battery_wh / 1000 / problem.charge_efficiency
        most = {
            "bought_kwh": np.minimum(
                power.import_kwh, power.load_kwh + pads_kwh + power.battery_kwh / power.battery_efficiency
            ),
            "generated_kwh": power.generator_kwh,
            "airborne": len(problem.uavs),
        }
        for name, kind in QUANTITIES.items():
            ids = {"site": self.sites, "area": self.areas, None: None}[kind]
            numbers = terms[name][:, np.argsort(site_order(problem))] if kind == "site" else terms[name]
            setattr(self, name, _Variables(name, self.mip, ids, numbers, np.asarray(most.get(name, 1.0))))


class Extension(NamedTuple):
    """A user's rows, and their names."""

    rows: UserRows
    names: list[str]
    """[row]: an equation is two rows of one name."""
    variables: list[str]

    def excess(self, problem: Problem, score: Score, own: Floats | None) -> Floats:
        """[row]: by how much the simulator's tables pass it, with these values of the user's own variables."""
        quantities = {"airborne": np.bincount(score.uavs.slot, score.uavs.action.isin(["MOV", "COV"]), problem.slots)}
        for name, kind in QUANTITIES.items():
            if kind:
                values = getattr(score, f"{kind}s")[name].to_numpy(float).reshape(-1, problem.slots).T
                quantities[name] = values[:, site_order(problem)] if kind == "site" else values
        return excess(self.rows, quantities, self.rows.lower if own is None else own)


def extension_of(problem: Problem, extend: Callable[[Model], object], solver: Solver) -> Extension:
    """Call the user's function, and read the rows that it adds."""
    model = Model(problem, solver)
    written = model.mip
    extend(model)
    if model.mip is not written or written.objective.expr:
        raise InputError(
            "extend changes the objective, or adds an expression with no <=, >= or ==. J-MATE maximises what the "
            "simulator counts, so add only rows to model.mip, and set prices in the scenario."
        )
    if written.num_nz > MOST_COEFFICIENTS:
        raise InputError(
            f"extend adds {written.num_nz:,} coefficients, past the limit of {MOST_COEFFICIENTS:,}. Add fewer."
        )
    term, bounds = np.full(written.num_cols, -1), np.array([(each.lb, each.ub) for each in written.vars], float)
    lower, upper = np.where(np.abs(bounds) > 1e19, np.copysign(np.inf, bounds), bounds).reshape(-1, 2).T
    names: list[str] = []
    limits: list[float] = []
    entries = [np.empty((3, 0))]

    def add(name: str, columns: list[int], values: list[float], limit: float, sense: str) -> None:
        for sign in {mip.LESS_OR_EQUAL: [1], mip.GREATER_OR_EQUAL: [-1], mip.EQUAL: [1, -1]}[sense]:
            if sign * limit < 1e19:
                size = sign * (np.abs(values).max(initial=0.0) or 1.0)
                entries.append(np.array([np.full(len(columns), len(names)), columns, np.divide(values, size)]))
                names.append(name)
                limits.append(max(limit / size, -1e19))

    for variables in (getattr(model, name) for name in QUANTITIES):
        for number, (variable, most) in variables.made.items():
            term[variable.idx] = number
            # A bound that the user has tightened is a row too.
            if lower[variable.idx] > 0:
                add(variable.name, [variable.idx], [1.0], lower[variable.idx], mip.GREATER_OR_EQUAL)
            if upper[variable.idx] < most:
                add(variable.name, [variable.idx], [1.0], upper[variable.idx], mip.LESS_OR_EQUAL)
    for constraint in written.constrs:
        row = constraint.expr
        add(constraint.name, [variable.idx for variable in row.expr], [*row.expr.values()], -row.const, row.sense)
    (row, column), value = np.hstack(entries)[:2].astype(np.int64), np.hstack(entries)[2]
    own = np.intersect1d(np.flatnonzero(term < 0), column)
    term[own] = (
        term_numbers(problem.slots, len(problem.sites), len(problem.areas))["airborne"][-1] + 1 + np.arange(len(own))
    )
    _tighten(row, column, value, np.array(limits), lower, upper)
    variables = [written.vars[int(each)] for each in own]
    for variable in variables:
        if not np.isfinite(upper[variable.idx] - lower[variable.idx]):
            raise InputError(f"extend: nothing limits the variable {variable.name}. Give it both lb and ub in add_var.")
    integer = np.array([variable.var_type != mip.CONTINUOUS for variable in variables], bool)
    lower, upper = np.where(integer, np.ceil(lower[own] - 1e-9), lower[own]), upper[own]
    rows = UserRows(row, term[column], value, np.array(limits, float), lower, np.maximum(upper, lower), integer)
    return Extension(rows, names, [variable.name for variable in variables])


def _tighten(row: Ints, column: Ints, value: Floats, rhs: Floats, lower: Floats, upper: Floats) -> None:
    """Give each variable that lacks a bound the one that the rows imply, since J-MATE's bound needs both."""
    for _ in range(_TIGHTENING_ROUNDS * (not np.isfinite(upper - lower).all())):
        least = value * np.where(value > 0, lower[column], upper[column])
        is_open, least = np.isinf(least), np.where(np.isinf(least), 0.0, least)
        is_limited = (np.bincount(row, is_open, len(rhs))[row] == is_open) & (value != 0)
        limit = (rhs[row] - np.bincount(row, least, len(rhs))[row] + least)[is_limited] / value[is_limited]
        at, is_upper = column[is_limited], value[is_limited] > 0
        np.minimum.at(upper, at, np.where(is_upper & np.isinf(upper[at]), limit, np.inf))
        np.maximum.at(lower, at, np.where(~is_upper & np.isinf(lower[at]), limit, -np.inf))
