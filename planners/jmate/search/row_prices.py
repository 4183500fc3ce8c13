"""A user's rows as prices for the search, by an augmented Lagrangian."""

import numpy as np

from planners.jmate.bound.duals import Duals
from planners.jmate.model.backhaul import cells_at_work
from planners.jmate.model.instance import Instance
from planners.jmate.model.service import in_reach
from planners.jmate.model.user_rows import MET_WITHIN, by_quantity, excess, term_numbers, term_values
from planners.jmate.params import SEARCH
from planners.jmate.search.priced_rules import Snapshot
from radio.network import Bools, Floats, Ints, sum_links


class UserRowPrices:
    """Each row costs its multiplier, and a penalty more where it would be passed.

    A *wide* row has so many terms that one reply can move it far, so its penalty sets in gradually, and is small.
    """

    def __init__(self, instance: Instance, slot_wh: float) -> None:
        """`slot_wh` is about what a UAV takes in a slot."""
        self._instance, rows = instance, instance.user_rows
        numbers, count = term_numbers(instance.slots, instance.sites, instance.areas), len(rows.rhs)
        self._is_energy = np.isin(rows.term, [numbers["bought_kwh"], numbers["generated_kwh"]])
        self._is_whole = ~self._is_energy & (rows.term <= numbers["airborne"][-1])
        size = np.abs(rows.value) * np.where(self._is_energy, (slot_wh or instance.usable_wh) / 1000, self._is_whole)
        self._unit = np.zeros(count)
        """[row]: the most that one UAV changes it in a slot, by one term."""
        np.maximum.at(self._unit, rows.row, size)
        self._unit[self._unit < 1e-9] = 1.0
        per_term = np.where(self._is_energy, SEARCH.energy_row_width, SEARCH.row_width)
        self._width = np.maximum(np.bincount(rows.row, per_term, count), 1)
        self.firmness = 1.0
        energy_terms = np.bincount(rows.row, self._is_energy, count)
        self.limits_peaks = bool(((energy_terms > 0) & (energy_terms < instance.slots)).any())
        self.is_local = bool((self._width == 1).any())

    def start(self, duals: Duals) -> None:
        """The user's own variables stay as the relaxation has them."""
        self._duals, self._multiplier = duals, duals.user.copy()

    def capacity_bonus(self, plan: Snapshot, own: Ints | None, areas: Bools, slots: range) -> Floats:
        """For covering, for the service that only a UAV would give, and for being in the air."""
        return self._capacity_bonus if own is None else self._bonuses(plan, own)[0]

    def cell_bonus(self, plan: Snapshot, site: int, first: int) -> Floats:
        """For being on, and for the service that only this mast would give."""
        return (self._bonuses(plan)[1] if self.is_local else self._cell_bonus)[:, site]

    def update(self, plan: Snapshot, rate: float) -> tuple[Floats, Floats] | None:
        """A multiplier rises while its row is passed, and falls while that has room."""
        self._capacity_bonus, self._cell_bonus, price, passed = self._bonuses(plan)
        step = rate * self._penalty(plan) * np.clip(passed / self._unit / self._free_width(plan), -1, 1)
        self._multiplier = np.maximum(self._multiplier + step, 0)
        return (price["bought_kwh"] / 1000, price["generated_kwh"] / 1000) if self._is_energy.any() else None

    def cost(self, passed: Floats) -> float:
        """The augmented Lagrangian's term for this excess, by which plans that pass some rows can be compared."""
        duals, stiffness = self._duals.user, SEARCH.row_stiffness * self._duals.scale / (self._unit**2 * self._width)
        return float(((np.maximum(duals + stiffness * passed, 0) ** 2 - duals**2) / (2 * stiffness)).sum())

    def _bonuses(self, plan: Snapshot, own: Ints | None = None) -> tuple[Floats, Floats, dict[str, Floats], Floats]:
        """By resource and by site, for a UAV with this use; and each quantity's price, and each row's excess."""
        instance, service, (areas, pilots, _) = self._instance, self._instance.service, self._instance.resources
        covered, own = plan.used[:, areas] > 0, np.zeros_like(plan.used) if own is None else own
        cells = cells_at_work(instance, covered, plan.dark)
        reached = in_reach(service, cells, instance.areas)
        quantities: dict[str, Floats | Bools | Ints] = {
            "covered": covered,
            "served": reached >= 1,
            "cell_on": ~plan.dark & ~instance.power.down,
            "bought_kwh": plan.bought_wh / 1000,
            "generated_kwh": plan.generator_wh / 1000,
            "airborne": plan.used[:, pilots],
        }
        passed = excess(instance.user_rows, quantities, self._duals.own)
        now = term_values(instance.user_rows, quantities | {"airborne": own[:, pilots]}, self._duals.own)
        price = self._prices(plan, passed, now)
        # A cell earns the price of the areas that the other cells at work leave short.
        is_needed = reached[:, service.area] - cells[:, service.cell] * service.share < 1
        by_cell = sum_links(price["served"][:, service.area] * is_needed * service.share, service.cell, cells.shape[1])
        bonus = np.zeros(own.shape)
        bonus[:, areas], bonus[:, pilots] = -price["covered"] - by_cell[:, instance.sites :], -price["airborne"]
        return bonus, -price["cell_on"] - by_cell[:, : instance.sites], price, passed

    def _prices(self, plan: Snapshot, passed: Floats, now: Floats) -> dict[str, Floats]:
        """What one more of each quantity costs. A term that would worsen its row by changing is held as it is."""
        rows, passed = self._instance.user_rows, passed[self._instance.user_rows.row]
        would_worsen = self._is_whole * np.sign(rows.value) * ((rows.value > 0) - now)
        is_passed = passed + would_worsen * np.abs(rows.value) > MET_WITHIN
        inertia = SEARCH.row_inertia * self._is_whole * (2 * would_worsen - 1)
        gradual = np.clip(passed / (self._unit * self._free_width(plan))[rows.row] + inertia, -1, 1)
        side = np.where(self._width[rows.row] > 1, gradual, 2.0 * is_passed - 1)
        price = self._multiplier[rows.row] + self._penalty(plan)[rows.row] * side
        return by_quantity(self._instance, rows.value * np.maximum(price, 0))

    def _free_width(self, plan: Snapshot) -> Floats:
        return np.maximum(self._width * np.sqrt(plan.free_share), 1)

    def _penalty(self, plan: Snapshot) -> Floats:
        most = np.where(self._width > 1, SEARCH.most_wide_penalty, SEARCH.most_row_penalty) * self._duals.scale
        return self.firmness * np.minimum(plan.penalty, most) / self._unit
