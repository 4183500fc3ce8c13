"""The price-directed heuristic: UAVs and sites reply in turn to prices, under penalties that grow until they agree."""

from collections.abc import Callable, Iterable

import numpy as np

from planners.jmate.bound.duals import Duals
from planners.jmate.model.instance import ALOFT, NONE, Instance
from planners.jmate.model.radio import most_cover_gain
from planners.jmate.model.schedule import Schedule, pad_draw_wh
from planners.jmate.params import SEARCH
from planners.jmate.search.candidates import CandidatePool
from planners.jmate.search.dispatch import dispatcher_of
from planners.jmate.search.penalties import Limits, Multipliers, Penalties
from planners.jmate.search.shortest_path import Paths, Quotes, graph_of
from planners.jmate.search.sweep import Turns, Window, dispatch_sites, route_fleet
from planners.jmate.search.usage import empty_usage
from radio.network import Floats, Ints

_HARD = 1e6
"""A penalty, as a multiple of its scale, that nothing outweighs."""


class PriceDirected:
    """Missions and a dispatch that may conflict, and the prices that are to part them."""

    def __init__(
        self, instance: Instance, random: np.random.Generator, pause: Callable[[], None] = lambda: None
    ) -> None:
        """`pause` is called before each sweep, and may raise to end the search."""
        self.instance, self.random, self._pause = instance, random, pause
        flights, power, slots, sites = instance.flights, instance.power, instance.slots, instance.sites
        self.graph = graph = graph_of(instance)
        self.limits = Limits(instance.max_airborne, instance.pads, graph.level_wh / instance.charge_efficiency)
        self.dispatcher, self.supply = dispatcher_of(instance)
        charges = min(int(instance.slot_charge_wh / graph.level_wh + 1e-9), graph.full) + 1
        self.quotes = Quotes(
            np.zeros((instance.areas, slots + 1)), np.zeros(slots + 1), np.zeros((slots, sites, charges), np.float32)
        )
        self.whole = Window(0, slots, slots)
        self._longest = int(flights.slots.max(initial=1))
        self._deciding = np.flatnonzero(power.switchable.any(axis=0) | (power.rate_wh > 0))
        self._reaches = np.zeros((sites + 1, instance.areas), np.float32)
        self._reaches[flights.origin, flights.area] = 1
        self._neighbours = self._reaches[:sites] @ self._reaches[:sites].T
        self._homes = np.zeros((len(instance.starts.site), sites + 1), bool)
        is_way_home = (flights.origin == ALOFT) & (flights.exempt_slots == flights.slots)
        self._homes[flights.group[is_way_home], flights.destination[is_way_home]] = True
        self._homes[np.arange(len(self._homes)), np.maximum(instance.starts.site, ALOFT)] = True
        self._most_cover_gain = most_cover_gain(instance, ~power.down & ~power.switchable)

    def start(self, duals: Duals) -> None:
        """Take the relaxation's prices, with nothing yet flown."""
        instance, flights, power = self.instance, self.instance.flights, self.instance.power
        self.duals, self.usage = duals, empty_usage(instance)
        self.pool = CandidatePool(instance, self.graph, duals, self.random)
        prices = np.minimum(duals.cover, self._most_cover_gain), *duals[1:5]
        self.prices = Multipliers._make(np.array(price, order="C") for price in prices)
        slot_wh = float(np.median(flights.energy_wh / flights.slots)) if len(flights.area) else instance.usable_wh
        self.scale = max(duals.scale, float(np.abs(power.buy_per_wh).mean()) * slot_wh / 10) or 1e-9
        self._worth_per_wh = self.scale / (slot_wh or 1.0)
        self._spread_per_wh = float(np.abs(power.buy_per_wh - power.sell_per_wh).mean())
        busy = np.bincount(flights.origin[duals.flight], duals.share, instance.sites).cumsum() + 1e-9
        spread = np.searchsorted(busy, (np.arange(instance.uavs) + 0.5) / max(instance.uavs, 1) * busy[-1])
        first_site = instance.starts.site[instance.starts.group]
        self.paths = Paths(*(np.full((instance.uavs, instance.slots), value) for value in (NONE, 0, 0, 0)))
        self.paths.site[:] = np.where(first_site >= 0, first_site, spread)[:, None]
        self._dispatch(self._penalties(0.0, 0.0), self.whole, np.arange(instance.sites), duals.pads_wh, rate=0.0)

    def anneal(self, progress: Iterable[float], firmness: float = 1.0, rate: float = 0.4, guide: float = 1.0) -> None:
        """A sweep of the whole horizon for each `progress` from 0 to 1, as the penalties grow."""
        for share in progress:
            conflict, stiffness = (a * (b / a) ** share for a, b in (SEARCH.conflict_penalty, SEARCH.stiffness))
            self.sweep(conflict * firmness, stiffness, self.whole, rate, guide * SEARCH.guide_bonus * (1 - share / 1.5))
        self._reached = conflict * firmness, stiffness

    def roll(self, sweeps: float, width: int, rate: float = 0.3, guide: float = 0.0) -> None:
        """A rolling horizon: so many sweeps a slot of a window whose penalties fall from its first slot to its last."""
        slots = self.instance.slots
        self._value_the_future(guide)
        for step in range(-int(SEARCH.roll_lead * width * sweeps), int(slots * sweeps)):
            ahead = np.clip((np.arange(slots) - step / sweeps) / width, 0, None)
            first, end = (
                max(int(step / sweeps) - SEARCH.roll_behind, 0),
                min(max(int(step / sweeps), 0) + int(SEARCH.roll_ahead * width), slots),
            )
            conflict, stiffness = (
                b * (a / b) ** np.minimum(ahead, 1) for a, b in (SEARCH.roll_penalty, SEARCH.stiffness)
            )
            conflict[end:] = 0
            self.sweep(conflict, stiffness, Window(first, end, min(end + self._longest, slots)), rate, guide)
        self._reached = SEARCH.roll_penalty[1], SEARCH.stiffness[1]

    def _value_the_future(self, guide: float) -> None:
        """Fill in the graph's values at the prices alone, as a window's last slots need them."""
        sites, areas = np.ones((1, self.instance.sites + 1), bool), np.ones((1, self.instance.areas), bool)
        usage, paths = empty_usage(self.instance), Paths._make(array[:1].copy() for array in self.paths)
        candidates = self.pool.draw(paths, self.prices.cover, guide, self.whole)
        shared = (
            usage,
            self.instance.radio,
            self.limits,
            self.supply,
            self.prices,
            self._penalties(0.0, 0.0),
            self.quotes,
        )
        route_fleet(
            self.graph,
            paths,
            *shared,
            candidates,
            Turns(np.arange(len(paths.site)), sites, areas),
            self.whole,
            (0.0, 0.0),
        )

    def settle(self, growth: float = 1.5) -> Schedule:
        """Raise the penalties quickly until all see the true objective, and return a schedule without conflicts."""
        (conflict, stiffness), usage = self._reached, self.usage
        for _ in range(SEARCH.settling_sweeps):
            conflict, stiffness = conflict * growth, min(stiffness * growth, 50)
            self.sweep(conflict, stiffness, self.whole, SEARCH.settling_rate, 0.0)
            if (
                conflict >= 2
                and (usage.covering <= 1).all()
                and (usage.on_pads <= self.limits.pads).all()
                and (usage.airborne <= self.limits.max_airborne).all()
            ):
                break
        hard, everywhere = self._penalties(_HARD, _HARD), np.arange(self.instance.sites)
        # Each UAV's new path fits beside all the others, so after one sweep with the dispatch fixed nothing conflicts.
        self._dispatch(hard, self.whole, everywhere, self._drawn_wh(self.whole), is_fixed=True)
        self._route(hard, self.whole, (0.0, 0.0), 0.0)
        return self.dispatched(self._schedule())

    def dispatched(self, schedule: Schedule) -> Schedule:
        """The present missions, with this charging and the best dispatch for it."""
        hard, sites = self._penalties(_HARD, _HARD), np.arange(self.instance.sites)
        self._dispatch(hard, self.whole, sites, pad_draw_wh(self.instance, schedule), is_fixed=True)
        dispatch = self.dispatcher.battery_wh, self.dispatcher.generator_wh, self.usage.dark
        return Schedule(*schedule[:3], *dispatch).copy()

    def sweep(
        self, conflict: Floats | float, stiffness: Floats | float, window: Window, rate: float, guide: float
    ) -> None:
        """Every UAV and site replies once to the others, and the prices move at this `rate`."""
        penalties = self._penalties(conflict, stiffness)
        self._route(penalties, window, (rate, SEARCH.energy_rate), guide)
        if len(self._deciding):
            self._dispatch(penalties, window, self._deciding, self._drawn_wh(window), rate=SEARCH.storage_rate)

    def _penalties(self, conflict: Floats | float, stiffness: Floats | float) -> Penalties:
        by_slot = np.ones(self.instance.slots)
        return Penalties(
            by_slot * conflict * self.scale,
            by_slot * stiffness / self.instance.usable_wh,
            self._worth_per_wh * SEARCH.shortage_step,
            self._spread_per_wh,
        )

    def _drawn_wh(self, window: Window) -> Floats:
        """What the pads draw, and beyond the window what the relaxation expects them to."""
        return np.vstack(
            [self.usage.charged[: window.end] * self.limits.level_draw_wh, self.duals.pads_wh[window.end :]]
        )

    def _route(self, penalties: Penalties, window: Window, rates: tuple[float, float], guide: float) -> None:
        self._pause()
        usage, prices, slots = self.usage, self.prices, slice(window.first, window.last)
        value = usage.throughput[slots] + usage.at_stake[slots] * (usage.serving[slots] == 0)
        most = np.minimum(penalties.conflict[slots, None], 2 * self.scale)
        offered = prices.cover[slots] + (usage.covering[slots] == 0) * np.clip(value - prices.cover[slots], -most, most)
        candidates = self.pool.draw(self.paths, offered, guide, window)
        usage.stale_quote[slots] = True
        shared = usage, self.instance.radio, self.limits, self.supply, prices, penalties, self.quotes
        route_fleet(self.graph, self.paths, *shared, candidates, self._turns(window), window, rates)

    def _turns(self, window: Window) -> Turns:
        """In a large town, a UAV looks only at its own sites and a few near them each time."""
        uavs, sites = self.instance.uavs, self.instance.sites
        allowed, order = np.ones((uavs, sites + 1), bool), self.random.permutation(uavs)
        if sites <= SEARCH.most_sites:
            return Turns(order, allowed, np.ones((uavs, self.instance.areas), bool))
        own = self._homes[self.instance.starts.group]
        own[np.arange(uavs)[:, None], self.paths.site[:, window.first : window.last]] = True
        own = own[:, :sites]
        merit = np.where(own, np.inf, (own @ self._neighbours + 0.01) * self.random.random(own.shape))
        rank = np.argsort(np.argsort(-merit, axis=1), axis=1)
        allowed[:, :sites] = rank < np.maximum(SEARCH.most_sites - 2, own.sum(axis=1, keepdims=True) + 1)
        areas = allowed[:, :sites] @ self._reaches[:sites] > 0
        return Turns(order, allowed, areas | (self._reaches[ALOFT] > 0) & (window.first == 0))

    def _dispatch(
        self,
        penalties: Penalties,
        window: Window,
        sites: Ints,
        pads_wh: Floats,
        rate: float = 0.0,
        is_fixed: bool = False,
    ) -> None:
        shortage_per_wh = 2 * np.maximum(self.prices.energy_per_wh, self._worth_per_wh) * (_HARD if is_fixed else 1)
        by_site = np.ascontiguousarray(pads_wh.T), np.ascontiguousarray(shortage_per_wh.T)
        room = np.zeros((2, self.instance.slots)), np.zeros(self.instance.slots, bool)
        shared = self.usage, self.instance.radio, self.supply, self.prices, penalties
        dispatch_sites(self.dispatcher, sites, *by_site, *shared, window, rate, is_fixed, *room)

    def _schedule(self) -> Schedule:
        """The paths, with the real charges: no more than reach the levels, which flights left lower than they are."""
        instance, graph, paths = self.instance, self.graph, self.paths
        flight = np.maximum(paths.flight, NONE)
        used_wh = np.append(instance.flights.energy_wh, 0.0)[flight].cumsum(axis=1)
        wanted_wh = (paths.level + paths.gained - graph.reserve) * graph.level_wh
        needed_wh = np.where(
            paths.gained > 0, wanted_wh + used_wh - instance.starts.level_wh[instance.starts.group, None], 0
        )
        charge_wh = np.diff(np.maximum.accumulate(np.maximum(needed_wh, 0), axis=1), prepend=0.0)
        dispatch = self.dispatcher.battery_wh, self.dispatcher.generator_wh, self.usage.dark
        return Schedule(
            flight, np.where(paths.flight == NONE, paths.site, NONE), charge_wh * (charge_wh > 1e-9), *dispatch
        )
