"""Ask the priced rules for their prices, and hand those to the compiled search."""

from collections.abc import Iterator

import numpy as np

from planners.jmate.bound.duals import Duals
from planners.jmate.model import capacities
from planners.jmate.model.instance import NONE, Instance
from planners.jmate.model.objective import objective, user_excess
from planners.jmate.model.schedule import Schedule
from planners.jmate.model.sites import spare_wh
from planners.jmate.model.user_rows import is_named
from planners.jmate.search.penalties import Penalties, State
from planners.jmate.search.priced_rules import PricedRule, SharedService, Snapshot
from planners.jmate.search.row_prices import UserRowPrices
from planners.jmate.search.shortest_path import Paths
from planners.jmate.search.supply import Dispatcher, set_prices
from planners.jmate.search.sweep import Turns, Window
from radio.network import Bools, Ints


class Pricing:
    """An instance's priced rules. With none, all UAVs and then all sites take their turns in one compiled call."""

    def __init__(self, instance: Instance, sites: Dispatcher, slot_wh: float, random: np.random.Generator) -> None:
        self._instance, self._sites, self._random = instance, sites, random
        self._rows = UserRowPrices(instance, slot_wh) if len(instance.user_rows.rhs) else None
        self.rules: list[PricedRule] = [self._rows] if self._rows else []
        if not instance.service.is_by_links and instance.service.unserved_cost.any():
            self.rules.append(SharedService(instance))
        self.is_metered = (is_named(instance, "bought_kwh") | is_named(instance, "generated_kwh")).max(axis=0)
        """[site]: whether a rule prices its energy."""
        self.meters_each_turn = bool(self._rows and self._rows.limits_peaks)
        """Whether all UAVs would flock to the slots with room, unless each saw the others' charging in its prices."""
        earns = np.isin(range(instance.sites), instance.radio.site[instance.radio.value_per_mhz.any(axis=0)])
        self._lives_on_bonus = ~(earns | self.is_metered | instance.service.is_by_links)
        """The sites whose dispatch changes only with what the rules pay their cell."""
        self._lives_on_bonus[: instance.bases] = False

    def start(self, state: State, duals: Duals, penalties: Penalties, window: Window) -> None:
        """Begin again from the relaxation's prices."""
        self._state, self._is_settled = state, np.zeros(self._instance.sites, bool)
        for rule in self.rules:
            rule.start(duals)
        self.update(penalties, window, 0.0)

    def update(self, penalties: Penalties, window: Window, rate: float) -> None:
        """Move the rules' multipliers at this rate."""
        for rule in self.rules:
            if surcharges := rule.update(self._snapshot(penalties, window), rate):
                set_prices(self._instance, self._sites, self._state.supply, *surcharges)

    def price_resources(self, penalties: Penalties, window: Window, areas: Bools, own: Ints | None = None) -> None:
        """Set what the rules add to using a resource: in general, or for a UAV that now has the use `own`."""
        if self.rules:
            plan, slots = self._snapshot(penalties, window), range(window.first, window.last)
            self._state.usage.bonus[:] = sum(rule.capacity_bonus(plan, own, areas, slots) for rule in self.rules)

    def uav_turns(self, penalties: Penalties, window: Window, turns: Turns, paths: Paths) -> Iterator[Turns]:
        """The turns in batches, each with its prices set. In a pinned window, replies move a wide row only a little."""
        if not any(rule.is_local or not window.is_pinned for rule in self.rules):
            yield turns
            return
        for uav in turns.order:
            flight = paths.flight[uav : uav + 1]
            own = capacities.usage(self._instance, flight, np.full(flight.shape, NONE))
            self.price_resources(penalties, window, turns.areas[uav], own)
            yield turns._replace(order=np.array([uav]))

    def site_turns(self, penalties: Penalties, window: Window, sites: Ints) -> Iterator[Ints]:
        """Likewise for these sites, less those whose dispatch would come out as it is."""
        if not self.rules:
            yield sites
            return
        paid, first = self._state.usage.cell_bonus, window.first
        for site in self._random.permutation(sites):
            if self._instance.power.switchable[first:, site].any():
                plan = self._snapshot(penalties, window)
                bonus = np.sum([rule.cell_bonus(plan, site, first) for rule in self.rules], axis=0)[first:]
                if self._is_settled[site] and np.abs(bonus - paid[first:, site]).max() <= 1e-9 * np.abs(bonus).max():
                    continue
                paid[first:, site] = bonus
                self._is_settled[site] |= self._lives_on_bonus[site] and not first
            yield np.array([site])

    def set_firmness(self, firmness: float) -> None:
        """Multiply the penalties of a user's rows by this from now on."""
        if self._rows:
            self._rows.firmness = firmness

    def merit(self, schedule: Schedule) -> float:
        """A schedule's objective, less the price of any of a user's rows that it passes."""
        earned = objective(self._instance, schedule)
        return earned - self._rows.cost(user_excess(self._instance, schedule)) if self._rows else earned

    def _snapshot(self, penalties: Penalties, window: Window) -> Snapshot:
        usage, sites, bought_wh = self._state.usage, self._sites, np.zeros(self._sites.battery_wh.shape)
        if self.is_metered.any():
            drawn_wh = usage.charged.astype(float) * self._state.level_draw_wh
            spare = spare_wh(sites.power, drawn_wh, sites.battery_wh, sites.generator_wh, usage.dark)
            bought_wh = np.maximum(-spare, 0)
        share = (window.end - window.first) / self._instance.slots
        return Snapshot(usage.used, usage.dark, bought_wh, sites.generator_wh, penalties.conflict[window.first], share)
