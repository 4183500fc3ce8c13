"""The price-directed heuristic: UAVs and sites reply in turn to prices, under penalties that grow until they agree."""

from collections.abc import Callable

import numpy as np

from planners.jmate.bound.duals import Duals, with_flights
from planners.jmate.model import capacities
from planners.jmate.model.instance import NONE, Instance
from planners.jmate.model.schedule import Schedule, pad_draw_wh
from planners.jmate.model.sites import has_tank
from planners.jmate.model.throughput import most_cover_value
from planners.jmate.params import SEARCH
from planners.jmate.search.candidates import CandidatePool
from planners.jmate.search.penalties import Multipliers, Penalties, State, update_multipliers
from planners.jmate.search.pricing import Pricing
from planners.jmate.search.shortest_path import Paths, Quotes, graph_of
from planners.jmate.search.supply import dispatcher_of
from planners.jmate.search.sweep import Draws, Turns, Window, book_fleet, dispatch_sites, route_fleet
from planners.jmate.search.turns import TurnTaking
from planners.jmate.search.usage import Usage, empty_usage
from radio.network import Bools, Floats, Ints

_HARD = 1e6
"""A penalty, as a multiple of its scale, that nothing outweighs."""


class PriceDirected:
    """Missions and a dispatch that may conflict, and the prices that are to part them.

    A `conflict` penalty is a share of the scale, and a `stiffness` is for a whole battery drawn. Either may be by slot.
    """

    def __init__(
        self, instance: Instance, random: np.random.Generator, pause: Callable[[], None] = lambda: None
    ) -> None:
        """`pause` is called before each sweep, and may raise to end the search."""
        self.instance, self.random, self._pause = instance, random, pause
        flights, power, slots = instance.flights, instance.power, instance.slots
        self.graph = graph = graph_of(instance)
        self._limit, self._level_draw_wh = capacities.limits(instance), graph.level_wh / instance.charge_efficiency
        self.dispatcher, self.supply = dispatcher_of(instance)
        charges = min(int(instance.slot_charge_wh / graph.level_wh + 1e-9), graph.full) + 1
        charge = np.zeros((slots, instance.bases, charges), np.float32)
        self.quotes = Quotes(np.zeros((instance.areas + 1, slots + 1)), charge)
        self.longest_slots = int(flights.slots.max(initial=1))
        self.whole = Window(0, slots, slots)
        self.swept_slots = 0
        """The work done so far."""
        self._no_usage: Usage | None = None
        self._turns = TurnTaking(instance, random)
        self._slot_wh = float(np.median(flights.energy_wh / flights.slots)) if len(flights.area) else 0.0
        self._spread_per_wh = float(np.abs(power.buy_per_wh - power.sell_per_wh).mean())
        self.pricing = Pricing(instance, self.dispatcher, self._slot_wh, random)
        decides = power.switchable.any(axis=0) | (power.rate_wh > 0) | has_tank(power)
        self._deciding = np.flatnonzero(decides | self.pricing.is_metered)
        self.has_dispatch = bool(decides.any() or power.generator_wh.any())
        """Whether any site has something to decide."""

    def window(self, first: int, end: int, is_pinned: bool = False) -> Window:
        """The part of these slots that lies within the horizon."""
        slots = self.instance.slots
        return Window(max(first, 0), min(end, slots), min(end + self.longest_slots, slots), is_pinned)

    def start(self, duals: Duals, paths: Paths | None = None, share: float = 0.0, dark: Bools | None = None) -> None:
        """Take the relaxation's prices, and these paths or none. Their flights gain this `share` in the guide."""
        instance = self.instance
        if paths is None:
            paths = Paths(*(np.full((instance.uavs, instance.slots), value) for value in (NONE, 0, 0, 0)))
            paths.site[:] = self._turns.first_sites(duals)[:, None]
        else:
            uav, slot = np.nonzero(
                (paths.flight >= 0) & (np.append(instance.flights.origin, 0)[paths.flight.clip(NONE)] >= 0)
            )
            duals = with_flights(duals, paths.flight[uav, slot], slot, share, 1 - share)
        self.duals, self._pool = duals, CandidatePool(instance, self.graph, duals, self.random)
        self.scale, self._no_usage = self.scale_of(duals), empty_usage(instance)
        self.dispatcher.tank_per_wh[:] = duals.tank_per_wh
        self._first_prices = duals.capacity.copy()
        if not self.pricing.rules:
            areas = self._first_prices[:, instance.resources.areas]
            np.minimum(
                areas, most_cover_value(instance) + self._no_usage.at_stake[:, instance.resources.areas], out=areas
            )
        self.restart(paths, dark=dark)

    def scale_of(self, duals: Duals) -> float:
        """The duals' scale, unless that is tiny beside what a slot aloft costs."""
        return max(duals.scale, float(np.abs(self.instance.power.buy_per_wh).mean()) * self._slot_wh / 10) or 1e-9

    def restart(self, paths: Paths, window: Window | None = None, dark: Bools | None = None) -> None:
        """Go back to these paths and the relaxation's prices. Without a `window`, the paths are yet to be filled in."""
        assert self._no_usage
        self.paths, self.usage = paths.copy(), self._no_usage.copy()
        book_fleet(self.usage, self.graph, self.paths)
        prices = self._first_prices, self.duals.energy_per_wh, self.duals.stored_per_wh
        self.prices = Multipliers._make(np.array(price, order="C") for price in prices)
        self._state = State(self.usage, self.instance.radio, self._limit, self._level_draw_wh, self.supply, self.prices)
        if dark is not None and not self.instance.service.is_by_links:
            # Each cell is priced beside the others as they now are, so it matters how they start.
            self.usage.dark[:] = dark
        duals = self.duals._replace(scale=self.scale)
        self.pricing.start(self._state, duals, self._penalties(0.0, 0.0, self.whole), self.whole)
        if window is None:
            self._dispatch(self._penalties(0.0, 0.0, self.whole), self.whole, self.duals.pads_wh, everywhere=True)
        else:
            self._dispatch(self._penalties(0.0, 0.0, window), self.whole, self._drawn_wh(window))

    def sweep(
        self, conflict: Floats | float, stiffness: Floats | float, window: Window, rate: float, bonus: float
    ) -> None:
        """Every UAV and site replies once to the others, and the prices move at this `rate`.

        A flight earns a `bonus` for each covered slot, as a share of the scale, times its share in the duals.
        """
        penalties = self._penalties(conflict, stiffness, window)
        self._route(penalties, window, (rate, SEARCH.energy_rate), bonus, self._turns.draw(self.paths, window))
        self._dispatch(penalties, window, self._drawn_wh(window), SEARCH.storage_rate)

    def value_nodes(self, bonus: float) -> None:
        """Give every node its value at the prices alone, which a window that is not pinned needs beyond its end."""
        paths, turns = self.paths.copy(), self._turns.everywhere(min(self.instance.uavs, 1))
        self._route(self._penalties(0.0, 0.0, self.whole), self.whole, (0.0, 0.0), bonus, turns)
        self.restart(paths, dark=self.usage.dark)

    def has_conflicts(self) -> bool:
        """Whether an area, a pad or a pilot is booked twice."""
        return bool((self.usage.used > self._limit).any())

    def settle(self, conflict: float, stiffness: float, window: Window, growth: float) -> Schedule | None:
        """Raise the penalties from these until all see the true objective. None if a pinned window keeps a conflict."""
        for _ in range(SEARCH.settling_sweeps):
            conflict, stiffness = conflict * growth, min(stiffness * growth, SEARCH.most_stiffness)
            self.sweep(conflict, stiffness, window, SEARCH.settling_rate, 0.0)
            if conflict >= SEARCH.settled_penalty and not self.has_conflicts():
                break
        return self.best_replies(window)

    def best_replies(self, window: Window) -> Schedule | None:
        """One sweep under the true objective, with the dispatch fixed. Each new path fits beside all the others."""
        hard = self._penalties(_HARD, _HARD, window)
        self._dispatch(hard, self.whole, self._drawn_wh(window), is_fixed=True)
        self._route(hard, window, (0.0, 0.0), 0.0, self._turns.draw(self.paths, window, may_leave=True))
        return None if self.has_conflicts() else self.schedule()

    def schedule(self) -> Schedule:
        """The paths with their best dispatch. The charges only reach the paths' levels, which flights left too low."""
        instance, graph, paths = self.instance, self.graph, self.paths
        flight = np.maximum(paths.flight, NONE)
        used_wh = np.append(instance.flights.energy_wh, 0.0)[flight].cumsum(axis=1)
        wanted_wh = (paths.level + paths.gained - graph.reserve) * graph.level_wh
        needed_wh = (paths.gained > 0) * (wanted_wh + used_wh - instance.starts.level_wh[instance.starts.group, None])
        charge_wh = np.diff(np.maximum.accumulate(np.maximum(needed_wh, 0), axis=1), prepend=0.0)
        return self._dispatched(
            flight, np.where(paths.flight == NONE, paths.site, NONE), charge_wh * (charge_wh > 1e-9)
        )

    def dispatch_for(self, schedule: Schedule, duals: Duals) -> Schedule:
        """Another search's missions, with their best dispatch."""
        if not self.has_dispatch:
            return schedule
        if self._no_usage is None:
            self.start(duals)
        self.restart(Paths(schedule.flight, *np.zeros((3, *schedule.flight.shape), np.int64)), dark=schedule.dark)
        return self._dispatched(*schedule[:3])

    def _dispatched(self, flight: Ints, site: Ints, charge_wh: Floats) -> Schedule:
        dispatch = self.dispatcher.battery_wh, self.dispatcher.generator_wh, self.usage.dark
        schedule = Schedule(flight, site, charge_wh, *dispatch, self.duals.own)
        hard, drawn_wh = self._penalties(_HARD, _HARD, self.whole), pad_draw_wh(self.instance, schedule)
        self._dispatch(hard, self.whole, drawn_wh, is_fixed=True, everywhere=True)
        return schedule.copy()

    def _penalties(self, conflict: Floats | float, stiffness: Floats | float, window: Window) -> Penalties:
        """Outside a pinned window nothing will move, so all see the true objective there."""
        by_slot = np.full((2, self.instance.slots), _HARD)
        soft = slice(window.first, window.last) if window.is_pinned else slice(None)
        by_slot[0, soft], by_slot[1, soft] = conflict, stiffness
        shortage_per_wh = self.scale / (self._slot_wh or self.instance.usable_wh)
        return Penalties(
            by_slot[0] * self.scale, by_slot[1] / self.instance.usable_wh, shortage_per_wh, self._spread_per_wh
        )

    def _drawn_wh(self, window: Window) -> Floats:
        """What the pads draw, and where nothing is planned yet, what the relaxation expects them to."""
        end = self.instance.slots if window.is_pinned else window.end
        return np.vstack([self.usage.charged[:end] * self._level_draw_wh, self.duals.pads_wh[end:]])

    def _route(
        self, penalties: Penalties, window: Window, rates: tuple[float, float], bonus: float, turns: Turns
    ) -> None:
        self._pause()
        self.swept_slots += window.end - window.first
        usage, slots, areas = self.usage, slice(window.first, window.last), self.instance.resources.areas
        every_area = turns.areas.max(axis=0, initial=False)
        self.pricing.price_resources(penalties, window, every_area)
        price = self.prices.capacity[slots, areas]
        value = usage.throughput[slots, areas] + usage.service[slots, areas] + usage.bonus[slots, areas]
        most = np.minimum(penalties.conflict[slots, None], 2 * self.scale)
        offered = price + (usage.used[slots, areas] == 0) * np.clip(value - price, -most, most)
        candidates = self._pool.draw(self.paths, offered, bonus, window)
        usage.stale_quote[slots] = True
        for batch in self.pricing.uav_turns(penalties, window, turns, self.paths):
            if self.pricing.meters_each_turn:
                self.pricing.update(penalties, window, 0.0)
                self._dispatch(
                    penalties, window, self._drawn_wh(window), is_fixed=penalties.conflict.min() >= _HARD * self.scale
                )
                usage.stale_quote[slots] = True
            route_fleet(self.graph, self.paths, self._state, penalties, self.quotes, candidates, batch, window)
            self._pause()
        self.pricing.update(penalties, window, rates[0])
        self.pricing.price_resources(penalties, window, every_area)
        update_multipliers(self._state, penalties, rates, window.first, window.last if window.is_pinned else window.end)

    def _dispatch(
        self,
        penalties: Penalties,
        window: Window,
        pads_wh: Floats,
        rate: float = 0.0,
        is_fixed: bool = False,
        everywhere: bool = False,
    ) -> None:
        """Dispatch the sites with a battery or a switchable cell, since the others' supply curves never change.

        Pads are left short where a cell is worth more, but in a fixed dispatch of sites `everywhere`, which is final.
        """
        sites = np.arange(self.instance.sites) if everywhere else self._deciding
        if not len(sites):
            return
        shortage_per_wh = (
            2
            * np.maximum(self.prices.energy_per_wh, penalties.shortage_per_wh)
            * (_HARD if is_fixed and everywhere else 1)
        )
        draws = Draws(np.ascontiguousarray(pads_wh.T), np.ascontiguousarray(shortage_per_wh.T), rate, is_fixed)
        for batch in self.pricing.site_turns(penalties, window, sites):
            dispatch_sites(self.dispatcher, batch, draws, self._state, penalties, window)
            self._pause()
