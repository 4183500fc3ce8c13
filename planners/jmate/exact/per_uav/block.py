"""Named rows and columns."""

from collections import Counter

import mip


class Block:
    """Adds one part's rows and columns to a model, named as in `uav0.flow_conservation(3)`.

    The number counts those of one kind. No id goes into a name, since solvers restrict what names may hold.
    """

    def __init__(self, model: mip.Model, name: str) -> None:
        self._model, self._name = model, name
        self._counts: Counter[str] = Counter()

    def variable(self, kind: str, ub: float, lb: float = 0.0) -> mip.Var:
        """A new continuous column."""
        return self._model.add_var(self._next_name(kind), lb=lb, ub=ub)

    def binary(self, kind: str) -> mip.Var:
        """A new binary column."""
        return self._model.add_var(self._next_name(kind), var_type=mip.BINARY)

    def constraint(self, kind: str, row: mip.LinExpr) -> None:
        """Add a row."""
        self._model.add_constr(row, self._next_name(kind))

    def _next_name(self, kind: str) -> str:
        self._counts[kind] += 1
        return f"{self._name}.{kind}({self._counts[kind] - 1})"
