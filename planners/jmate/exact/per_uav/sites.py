"""A site's blocks: its cell, battery, generator, meter and energy balance."""

import mip
import numpy as np

from planners.jmate.exact.per_uav.block import Block
from planners.jmate.exact.per_uav.missions import Fleet
from planners.jmate.exact.per_uav.radio import Indicator
from planners.jmate.exact.per_uav.tolerance import Tolerance
from sim.plan import Dispatch
from sim.problem import Problem


class Site:
    """One site's variables and rows. Each is a list over the slots, in Wh on the site's side.

    | Variable | Is |
    |---|---|
    | `on` | binary, where the dispatch may choose: the cell is on |
    | `stored`, `discharged` | into and out of the battery |
    | `generated` | by the generator |
    | `bought`, `sold`, `curtailed` | at the meter |
    """

    def __init__(self, problem: Problem, model: mip.Model, index: int, fleet: Fleet, tolerance: Tolerance) -> None:
        self.problem, self.index, self.slots = problem, index, range(problem.slots)
        self.block = block = Block(model, f"site{index}")
        power = problem.power
        self.solar_wh, self.load_wh, self.import_wh, self.export_wh = (
            (1000 * kwh[:, index]).tolist()
            for kwh in (power.solar_kwh, power.load_kwh, power.import_kwh, power.export_kwh)
        )
        self.size_wh, self.start_wh, rate_wh, self.generator_wh = (
            1000 * float(kwh[index])
            for kwh in (power.battery_kwh, power.battery_start_kwh, power.battery_rate_kwh, power.generator_kwh)
        )
        self.efficiency = float(power.battery_efficiency[index])
        self.most_stored_wh = min(rate_wh, self.size_wh / self.efficiency)
        self.most_discharged_wh = min(rate_wh, self.size_wh * self.efficiency)
        self.charges = [fleet.charge_wh(slot, problem.sites[index]) for slot in self.slots]

        self.on = self.define_cell_variables()
        self.generated = [block.variable("generated", ub=self.generator_wh) for _ in self.slots]
        self.stored = [block.variable("stored", ub=self.most_stored_wh) for _ in self.slots]
        self.discharged = [block.variable("discharged", ub=self.most_discharged_wh) for _ in self.slots]
        refill_cost = self.define_storage_constraints()
        fuel_cost = float(power.fuel_per_kwh[index]) / 1000 * mip.xsum(self.generated)
        self.earnings = mip.xsum(self.define_meter_constraints(slot, tolerance) for slot in self.slots)
        """What the meter earns, less fuel and refilling the battery."""
        self.earnings -= fuel_cost + refill_cost

    def define_cell_variables(self) -> list[Indicator]:
        """A cell is off while it is down, on wherever sun and grid could carry it, and otherwise a binary choice."""
        power = self.problem.power
        fixed = zip(power.cell_down[:, self.index].tolist(), power.must_run[:, self.index].tolist(), strict=True)
        return [0 if down else 1 if must_run else self.block.binary("cell_on") for down, must_run in fixed]

    def define_storage_constraints(self) -> mip.LinExpr:
        """The battery's level e, with η its efficiency one way. Returns the cost of refilling it at the end.

            e[t] = e[t-1] + η · stored - discharged / η,   0 ≤ e[t] ≤ its size

        A binary lets energy flow only one way in a slot. Both at once would burn it, which pays at a negative price.
        """
        block, level = self.block, mip.LinExpr(const=self.start_wh)
        if not self.size_wh:
            return mip.LinExpr()
        for stored, discharged in zip(self.stored, self.discharged, strict=True):
            after, stores = block.variable("level", ub=self.size_wh), block.binary("stores")
            gained = self.efficiency * stored - (1 / self.efficiency) * discharged
            block.constraint("storage_balance", after == level + gained)
            block.constraint("storage_direction", stored <= self.most_stored_wh * stores)
            block.constraint("storage_direction", discharged <= self.most_discharged_wh * (1 - stores))
            level = mip.xsum([after])
        return self.problem.closed * self.problem.refill_per_kwh / 1000 / self.efficiency * (self.size_wh - level)

    def define_meter_constraints(self, slot: int, tolerance: Tolerance) -> mip.LinExpr:
        """The balance (Eq. 6) and the grid connection in one slot. Returns what the meter earns.

            solar + bought + generated + discharged = load · on + charged + stored + sold + curtailed
            bought ≤ the import limit,   sold ≤ the export limit, or 0 at a negative price,   curtailed ≤ solar

        Where buying in order to sell or curtail would pay, a binary lets the one meter run only one way.
        """
        problem, block, solar_wh = self.problem, self.block, self.solar_wh[slot]
        buy, sell = float(problem.buy_per_kwh[slot]), float(problem.sell_per_kwh[slot])
        most_charged_wh = len(self.charges[slot]) * problem.slot_charge_wh / problem.charge_efficiency
        most_used_wh = self.load_wh[slot] + most_charged_wh + self.most_stored_wh
        most_made_wh = solar_wh + self.generator_wh + self.most_discharged_wh
        most_bought_wh = min(self.import_wh[slot], most_used_wh)
        bought, curtailed = block.variable("bought", ub=most_bought_wh), block.variable("curtailed", ub=solar_wh)
        sold = block.variable("sold", ub=min(self.export_wh[slot], most_made_wh) if sell >= 0 else 0.0)
        supply = [bought, self.generated[slot], self.discharged[slot]]
        if most_bought_wh < most_used_wh:
            supply.append(tolerance.slack())
        charged = mip.xsum(self.charges[slot]) * (1 / problem.charge_efficiency)
        demand = charged + self.stored[slot] + sold + curtailed + self.load_wh[slot] * self.on[slot]
        block.constraint("energy_balance", mip.xsum(supply) + solar_wh == demand)
        if buy < max(sell, 0.0) and most_bought_wh and most_made_wh:
            buys = block.binary("buys")
            block.constraint("meter_direction", bought <= most_bought_wh * buys)
            block.constraint("meter_direction", sold + curtailed <= most_made_wh * (1 - buys))
        return mip.xsum([sell / 1000 * sold, -buy / 1000 * bought])

    def dispatch(self) -> list[Dispatch]:
        """The dispatch in the solver's solution, or none where the site has nothing to decide.

        Solvers are indifferent to waste that costs nothing. So whatever is generated while sun is curtailed is taken
        out, and whatever is discharged too, unless a negative price lies ahead that the room in the battery may earn.
        """
        problem = self.problem
        if not problem.power.dispatchable[self.index]:
            return []
        last_negative = int(np.flatnonzero(problem.buy_per_kwh < 0).max(initial=-1))
        rows, level_wh, efficiency = [], self.start_wh, self.efficiency
        for slot, indicator in enumerate(self.on):
            on = bool(indicator if isinstance(indicator, int) else round(indicator.x))
            generated_wh = max(self.generated[slot].x, 0.0)
            battery_wh = self.stored[slot].x - self.discharged[slot].x
            battery_wh = min(max(battery_wh, -level_wh * efficiency), (self.size_wh - level_wh) / efficiency)
            charged_wh = sum(charge.x for charge in self.charges[slot]) / problem.charge_efficiency
            spare_wh = self.solar_wh[slot] + generated_wh - battery_wh - self.load_wh[slot] * on - charged_wh
            curtailed_wh = max(0.0, spare_wh - (self.export_wh[slot] if problem.sell_per_kwh[slot] >= 0 else 0.0))
            saved_wh = min(curtailed_wh, generated_wh)
            if battery_wh < 0 and slot >= last_negative:
                battery_wh = min(0.0, battery_wh + curtailed_wh - saved_wh)
            level_wh += battery_wh * efficiency if battery_wh > 0 else battery_wh / efficiency
            kwh = battery_wh / 1000 + 0.0, (generated_wh - saved_wh) / 1000
            rows.append(Dispatch(slot, problem.sites[self.index], *kwh, on))
        return rows
