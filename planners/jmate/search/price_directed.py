"""UAVs negotiate a plan: each in turn takes its best day, under prices that harden into the true objective."""

from collections.abc import Iterable

import numpy as np

from planners.jmate.model.instance import ALOFT, Instance
from planners.jmate.model.schedule import Schedule, parked
from planners.jmate.parallel.messages import Prices
from planners.jmate.search import penalties, shortest_path
from planners.jmate.search.candidates import Menu
from planners.jmate.search.simd import aligned
from radio.network import Bools, Floats

_MOST_SITES = 7
"""In a larger town, a UAV looks at only its own sites and a few near them each time."""
_HARDNESS = 0.02, 0.5
"""How far a covered slot's quote may stray from its price at an anneal's start and end, as a share of the mean."""
_METER_HARDNESS = 0.3, 3.0
"""How much of the spread between buying and selling a meter's quote moves for one battery of load."""
_METER_RATE = 0.3
_FAVOUR = 0.15
"""The first bonus for following a dive or the best plan, as a share of a covered slot's mean price."""


def _top_level(instance: Instance) -> int:
    """As many battery levels as fill whole blocks, or fewer where a slot's charge is then nearer a whole number."""
    share = instance.slot_charge_wh / instance.usable_wh
    blocks = min(max(1, int(np.ceil(4 / share / shortest_path.BLOCK))), 32)
    tops = np.arange(blocks * shortest_path.BLOCK - 1, blocks * shortest_path.BLOCK * 2 // 3, -1)
    lost = 1 - np.floor(tops * share + 1e-9) / (tops * share) + 0.5 / tops
    return int(tops[lost.argmin()])


class Negotiation:
    def __init__(self, instance: Instance, random: np.random.Generator) -> None:
        self.instance, self.random = instance, random
        flights, slots, sites = instance.flights, instance.slots, instance.sites
        self.top = _top_level(instance)
        self.level_wh = instance.usable_wh / self.top
        levels = np.minimum(np.ceil(flights.energy_wh / self.level_wh - 1e-9), self.top).astype(np.int64)
        origin, destination = (np.where(end == ALOFT, sites, end) for end in (flights.origin, flights.destination))
        self.table = np.column_stack(
            [origin, flights.area, flights.lead_slots, flights.cover_slots, destination, flights.slots, levels]
        )
        self.worth = aligned(
            ((slots + 1) * (sites + 1) + 1) * (self.top // shortest_path.BLOCK + 2) * shortest_path.BLOCK,
            shortest_path.NEVER,
        )
        self.charge_cost = np.zeros((slots, sites, int(instance.slot_charge_wh / self.level_wh + 1e-9) + 1), np.float32)
        self.cover_gain = np.zeros((instance.areas, slots + 1))
        self.level_row = np.zeros(slots, np.int64)
        self.reaches = np.zeros((sites + 1, instance.areas), bool)
        self.reaches[origin, flights.area] = True
        self.neighbours = self.reaches[:sites].astype(np.int64) @ self.reaches[:sites].T
        self.cells = np.arange(sites)
        self.firmness = 1.0
        self.adopt(parked(instance))

    def adopt(self, schedule: Schedule) -> None:
        instance = self.instance
        self.schedule = schedule.copy()
        self.covering = np.zeros(instance.cover_worth.shape, np.int64)
        self.stale = np.ones(instance.cover_worth.shape, bool)
        self.marginal = instance.cover_worth.copy()
        self.link_worth = np.zeros(instance.links.worth_per_mhz.shape)
        self.load_wh = np.zeros(instance.solar_wh.shape)
        self.on_pads = np.zeros(instance.solar_wh.shape, np.int64)
        for uav in range(instance.uavs):
            self._book(uav, 1)

    def anneal(self, prices: Prices, progress: Iterable[float], rate: float = 0.3) -> int:
        """A sweep for each `progress` from 0 to 1, as prices go from soft to firm. Returns how many there were."""
        self._open(prices)
        self.rate, sweeps = rate / self.firmness, 0
        for share in progress:
            self.favour = _FAVOUR * (1 - share / 1.5)
            hardness, meter_hardness = (first * (last / first) ** share for first, last in (_HARDNESS, _METER_HARDNESS))
            self._sweep(hardness * self.firmness, meter_hardness)
            sweeps += 1
        self.tail = 1.3 if sweeps > 10 else 2.0
        return sweeps

    def settle(self) -> Schedule:
        """Harden quickly, until everyone sees the true objective and no area or pad is booked twice."""
        hardness, meter_hardness = _HARDNESS[1] * self.firmness, _METER_HARDNESS[1]
        # Long sorties and small fleets come to rest only at harder prices, which the next anneal should reach.
        restless = (self.covering > 1).sum() > 0.002 * self.covering.sum()
        self.firmness = min(self.firmness * 2, 8) if restless else max(self.firmness / 1.2, 1)
        true = min(np.abs(self.marginal - self.cover_price).max() / self.cover_scale, 100)
        while True:
            hardness, meter_hardness = hardness * self.tail, min(meter_hardness * self.tail, 50)
            self.favour /= 2
            self._sweep(hardness, meter_hardness)
            if hardness >= true and (self.covering <= 1).all() and (self.on_pads <= self.instance.pads).all():
                return self.schedule.copy()

    def _open(self, prices: Prices) -> None:
        instance, flights, table = self.instance, self.instance.flights, self.table
        self.cover_price, self.pad_price = prices.cover.copy(), prices.pad.copy()
        sell, buy = instance.sell_per_wh[:, None], instance.buy_per_wh[:, None]
        self.energy_price = np.clip(prices.energy_per_wh, np.minimum(sell, buy), np.maximum(sell, buy))
        slot_worth = float(np.abs(prices.cover).mean())
        slot_cost = float(np.abs(self.energy_price).mean() * np.median(flights.energy_wh / flights.slots))
        self.cover_scale = max(slot_worth, slot_cost / 10) or 1e-9
        self.energy_scale = float(np.abs(buy - sell).mean()) / instance.usable_wh
        self.menu = Menu(instance, prices, table, self.level_wh, self.energy_price)

    def _book(self, uav: int, sign: int) -> None:
        rows = self.schedule.flight[uav], self.schedule.site[uav], self.schedule.charge_wh[uav]
        penalties.book(sign, *rows, self.table, self.covering, self.stale, self.load_wh, self.on_pads)

    def _revalue(self) -> None:
        penalties.revalue(self.cells, *self.instance.links, self.covering, self.stale, self.link_worth, self.marginal)
        self.stale[:] = False

    def _sites_for(self, uav: int) -> Bools:
        sites = self.instance.sites
        allowed = np.ones(sites + 1, bool)
        allowed[sites] = not self.instance.closed
        if sites > _MOST_SITES:
            own = np.zeros(sites + 1, bool)
            own[self.schedule.site[uav]] = True
            own = own[:sites]
            near = self.neighbours[own].sum(axis=0) + 0.01
            merit = np.where(own, np.inf, near * self.random.random(sites))
            allowed[:sites] = False
            allowed[np.argsort(-merit)[: max(_MOST_SITES - 2, own.sum() + 1)]] = True
        return allowed

    def _replan(self, uav: int, reach: float, stiffness: float, option_gain: Floats) -> None:
        instance, schedule = self.instance, self.schedule
        allowed = self._sites_for(uav)
        self._book(uav, -1)
        self._revalue()
        areas = np.flatnonzero(self.reaches[allowed].any(axis=0))
        penalties.quote_cover(areas, self.cover_price, self.marginal, self.covering, reach, self.cover_gain)
        penalties.quote_charging(
            allowed,
            self.energy_price,
            instance.sell_per_wh,
            instance.buy_per_wh,
            instance.solar_wh,
            self.load_wh,
            stiffness,
            self.level_wh,
            self.pad_price,
            instance.pads,
            self.on_pads,
            reach,
            self.charge_cost,
        )
        shortest_path.route(
            self.table,
            self.option_start,
            self.option_flight,
            option_gain,
            self.cover_gain,
            self.charge_cost,
            allowed,
            instance.closed,
            self.top,
            self.worth,
            schedule.flight[uav],
            schedule.site[uav],
            self.level_row,
        )
        penalties.charge_to_levels(
            schedule.flight[uav],
            self.level_row,
            instance.flights.energy_wh,
            instance.usable_wh,
            self.level_wh,
            instance.slot_charge_wh,
            schedule.charge_wh[uav],
        )
        self._book(uav, 1)

    def _sweep(self, hardness: float, meter_hardness: float) -> None:
        """Every UAV plans again, and then each price moves towards what would clear its market."""
        instance = self.instance
        reach, stiffness = hardness * self.cover_scale, meter_hardness * self.energy_scale
        offered = (self.covering == 0) * np.clip(self.marginal - self.cover_price, -reach, reach)
        menu = self.menu.draw(
            self.schedule.flight, self.cover_price + offered, self.cover_scale, self.favour, self.random
        )
        self.option_start, self.option_flight, refund = menu
        for uav in self.random.permutation(instance.uavs):
            self._replan(uav, reach, stiffness, refund)
        self._revalue()
        wanted = np.clip(self.marginal - self.cover_price, -reach, reach)
        shifts = np.maximum(wanted, 0), np.minimum(wanted, 0)
        self.cover_price += self.rate * np.select([self.covering == 0, self.covering == 1], shifts, -reach)
        sell, buy = instance.sell_per_wh[:, None], instance.buy_per_wh[:, None]
        slope = np.clip(self.energy_price + stiffness * (self.load_wh - instance.solar_wh), sell, buy)
        self.energy_price += _METER_RATE * (slope - self.energy_price)
        self.pad_price = np.maximum(self.pad_price + self.rate * reach * np.sign(self.on_pads - instance.pads), 0)
