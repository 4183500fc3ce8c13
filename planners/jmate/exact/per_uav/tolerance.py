"""The simulator's tolerance, as variables."""

import mip
import numpy as np

from energy.battery import TOLERANCE_WH
from planners.jmate.exact.per_uav.block import Block
from sim.problem import Problem


class Tolerance:
    """Lets a limit be passed by as much as the simulator overlooks.

    A sortie or a cell that lacks under 0.001 Wh is accepted, and may be worth far more than that energy, so the bound
    must allow for it. The slack is priced just above the dearest energy, so that no plan takes it merely to save
    that energy. The bound thus holds to within the price of 0.001 Wh for each limit passed.
    """

    def __init__(self, problem: Problem, model: mip.Model) -> None:
        self._block = Block(model, "tolerance")
        self._slacks: list[mip.Var] = []
        power = problem.power
        prices = np.abs([*problem.buy_per_kwh, *problem.sell_per_kwh, *power.fuel_per_kwh, problem.refill_per_kwh])
        efficiency = problem.charge_efficiency * power.battery_efficiency.min() ** 2
        self._per_wh = float(1.1 * prices.max() / efficiency) / 1000

    def slack(self) -> mip.Var:
        """A new variable, in Wh. It stops just short of the tolerance, to leave room for the solver's rounding."""
        self._slacks.append(self._block.variable("slack_wh", ub=0.99 * TOLERANCE_WH))
        return self._slacks[-1]

    def cost(self) -> mip.LinExpr:
        """The price of all slack taken."""
        return self._per_wh * mip.xsum(self._slacks)
