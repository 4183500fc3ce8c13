"""The simulator's tolerance, as variables."""

import mip
import numpy as np

from energy.battery import TOLERANCE_WH
from sim.problem import Problem


class Tolerance:
    """Lets a limit be passed by as much as the simulator overlooks.

    A sortie or a cell that lacks under 0.001 Wh is accepted, and may be worth far more than that energy, so the bound
    must allow for it. The leeway is priced like dear energy, so that plans do not use it merely to save that much.
    """

    def __init__(self, problem: Problem, model: mip.Model) -> None:
        self._model = model
        self._leeways: list[mip.Var] = []
        prices = np.abs([*problem.buy_per_kwh, *problem.sell_per_kwh, problem.refill_per_kwh])
        self._per_wh = 2 * float(prices.max()) / 1000

    def leeway(self) -> mip.Var:
        """A new variable, in Wh. It stops just short of the tolerance, to leave room for the solver's rounding."""
        self._leeways.append(self._model.add_var(ub=0.99 * TOLERANCE_WH))
        return self._leeways[-1]

    def cost(self) -> mip.LinExpr:
        """The price of all leeway taken."""
        return self._per_wh * mip.xsum(self._leeways)
