"""The masts and the equipment as the crews' jobs leave them, and what further jobs would gain. No UAV flies."""

import math
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from energy.site import backup_rule, next_level_kwh, refill_kwh, settle, with_fuel, with_portable
from radio.backhaul import Backhaul
from radio.network import Bools, Floats, sum_links
from scenarios.crews import Crews
from sim.problem import Problem

_FEWEST_SAMPLES = 72
"""A horizon with more slots is valued at some of them only, at most an hour apart."""
_CELL_SAMPLES = 4
_EARNED, _ON, _LEVEL, _FUEL, _GENERATED = range(5)


class Effect(NamedTuple):
    """A set-up, pack-up or refuel, and the slot from which it holds."""

    job: str
    place: int
    equipment: int
    slot: int


class Layout(NamedTuple):
    """The ground over the horizon. Masts follow the backup rule."""

    units: Bools
    """[slot, equipment, place]"""
    fills: dict[tuple[int, int], float]
    """By site and slot: the fuel with which that slot begins."""
    days: list[Floats]
    """For each site, [slot]: the money earned, whether the cell is on, battery and fuel after, and kWh generated."""
    cell_on: Bools
    """[sample, site]"""
    connected: Bools
    cells: Bools
    """[sample, cell]: the carried cells at work."""
    share: Floats
    """[sample, area]"""


class Values(NamedTuple):
    """[sample, place]: about what one more unit would save, and where one that stands has a use."""

    by_equipment: list[Floats]
    of_power: Floats
    needed: dict[str, Bools]


class Ground:
    """Starts from NC's day. Service is worked out for `samples`, each of which stands for `widths` slots."""

    def __init__(self, problem: Problem, crews: Crews) -> None:
        self.problem, self.crews, self.service = problem, crews, problem._scenario.equipped_service
        slots, sites, areas = problem.slots, crews.sites, len(problem.areas)
        stride = max(1, min(slots // _FEWEST_SAMPLES, int(60 // problem.slot_minutes)))
        firsts = np.arange(0, slots, stride)
        self.widths = np.diff(firsts, append=slots)
        self.samples = firsts + self.widths // 2
        self._cost = np.add.reduceat(problem.unserved_cost, firsts)
        units = np.zeros((slots, len(crews.equipment), len(crews.places)), dtype=bool)
        for equipment, place in problem.start.units:
            units[:, crews.equipment_index[equipment], crews.place_index[place]] = True
        days = [self._run(site, units, {}, np.zeros((slots, 5)), 0) for site in range(sites)]
        cell_on, connected, cells = self._at_work(units, days)
        share = np.array(list(map(self.service.served_share, self.samples, connected, cells))).reshape(-1, areas)
        self.keep(Layout(units, {}, days, cell_on, connected, cells, share))

    def keep(self, layout: Layout) -> None:
        """Go on from a `trial`."""
        self.now, self.values = layout, self._values(layout)

    def tank_kwh(self, site: int, slot: int) -> float:
        """What the generator there holds when full; NaN if there is none."""
        standing = [
            e for e in self.crews.of_kind("generator") if self.now.units[min(slot, self.problem.slots - 1), e, site]
        ]
        return self.crews.equipment[standing[0]].tank_kwh if standing else float(self.crews.fixed_tank_kwh[site])

    def fuel_kwh(self, site: int, slot: int) -> float:
        """What it holds at the end of a slot, or of the horizon."""
        return float(self.now.days[site][min(slot, self.problem.slots - 1), _FUEL])

    def trial(self, effects: Sequence[Effect]) -> tuple[Layout, Floats, float]:
        """The ground after some effects, the cost of lost service that they save [sample], and their other gains."""
        now, crews = self.now, self.crews
        units, fills, days, gain = now.units.copy(), dict(now.fills), list(now.days), 0.0
        for job, place, equipment, slot in effects:
            if job == "refuel":
                fills[place, slot] = self.tank_kwh(place, slot)
            else:
                unit, standing = crews.equipment[equipment], job == "set-up"
                gain -= unit.cost_per_slot * (int(standing) - units[slot:, equipment, place]).sum()
                units[slot:, equipment, place] = standing
                if unit.kind != "generator":
                    continue
                fills[place, slot] = unit.tank_kwh if standing else math.inf
            if slot < self.problem.slots:
                before, days[place] = days[place], self._run(place, units, fills, days[place], slot)
                gain += float(days[place][:, _EARNED].sum() - before[:, _EARNED].sum())
        (cell_on, connected, cells), share = self._at_work(units, days), now.share.copy()
        for n in np.flatnonzero((connected != now.connected).any(axis=1) | (cells != now.cells).any(axis=1)):
            share[n] = self.service.served_share(self.samples[n], connected[n], cells[n])
        saved = ((share - now.share) * self._cost).sum(axis=1)
        return Layout(units, fills, days, cell_on, connected, cells, share), saved, gain

    def loss_without_cell(self, equipment: int, place: int, weights: Floats) -> float:
        """About what taking a cell away would lose, in the sum over the samples by these weights."""
        now, areas = self.now, len(self.problem.areas)
        cell = (1 + self.crews.of_kind("cell").index(equipment)) * areas + place - self.crews.sites
        shares = (np.arange(_CELL_SAMPLES) + 0.5) / _CELL_SAMPLES
        lost = 0.0
        for n in np.searchsorted(weights.cumsum(), shares * weights.sum()).tolist():
            others = now.cells[n] & (np.arange(now.cells.shape[1]) != cell)
            lost += (now.share[n] - self.service.served_share(self.samples[n], now.connected[n], others)) @ self._cost[
                n
            ]
        return lost * float(weights.sum()) / _CELL_SAMPLES

    def _at_work(self, units: Bools, days: list[Floats]) -> tuple[Bools, Bools, Bools]:
        samples, backhaul = self.samples, self.problem.backhaul
        cell_on, units = np.column_stack([day[samples, _ON] for day in days]) > 0, units[samples]
        no_uavs = np.zeros((len(samples), len(self.problem.areas)), dtype=bool)
        connected = backhaul.connected(cell_on, backhaul.cut[samples], self.crews.satellites(units))
        return cell_on, connected, np.hstack([no_uavs, self.crews.cells_at_work(units, samples)])

    def _run(self, site: int, units: Bools, fills: dict[tuple[int, int], float], like: Floats, first: int) -> Floats:
        """A site's day, which is as `like` before the slot `first`."""
        problem, power, start = self.problem, self.problem.power, self.problem.start
        was = problem.sites[site] not in start.dark, start.site_battery_kwh[site], start.site_fuel_kwh[site]
        was_on, level_kwh, fuel_kwh = like[first - 1, _ON:_GENERATED].tolist() if first else was
        portable = {
            slot: self.crews.equipment[e]
            for e in self.crews.of_kind("generator")
            for slot in np.flatnonzero(units[:, e, site]).tolist()
        }
        prices = zip(problem.buy_per_kwh[first:].tolist(), problem.sell_per_kwh[first:].tolist(), strict=True)
        rows, last, own_per_kwh = [], None, float(power.fuel_per_kwh[site])
        for slot, (now, (buy, sell)) in enumerate(zip(power.over_time(site, first), prices, strict=True), first):
            unit, fuel_kwh = portable.get(slot), fills.get((site, slot), fuel_kwh)
            # A mast spends most slots just as it spent the last.
            if (
                inputs := (now, id(unit), level_kwh, min(fuel_kwh, unit.generator_kwh if unit else now.generator_kwh))
            ) != last:
                now = with_portable(now, unit.generator_kwh, fuel_kwh, level_kwh) if unit else with_fuel(now, fuel_kwh)
                setting, last = backup_rule(now, level_kwh, 0.0), inputs
                meter, level_kwh = settle(now, setting, 0.0, True), next_level_kwh(now, level_kwh, setting.battery_kwh)
            _, made_kwh, on = setting
            earned = max(sell, 0.0) * meter.sold_kwh - buy * meter.bought_kwh - problem.restart_cost * (on > was_on)
            was_on, fuel_kwh = on, fuel_kwh - made_kwh
            earned -= made_kwh * (unit.fuel_per_kwh if unit else own_per_kwh)
            rows.append((earned, on, level_kwh, fuel_kwh, made_kwh))
        day = np.vstack([like[:first], rows])
        day[-1, _EARNED] -= problem.closed * problem.refill_per_kwh * refill_kwh(power, site, level_kwh)
        return day

    def _values(self, now: Layout) -> Values:
        """A cell is taken to serve the people in its reach who have no service, as far as its spectrum goes."""
        service, crews, samples, power = self.service, self.crews, self.samples, self.problem.power
        sites, areas, cells = crews.sites, len(self.problem.areas), len(service.bandwidth_mhz)
        shares = np.minimum(1 - now.share[:, service.area], service.share)
        mhz = shares * (service.people[service.area] * service.mhz_per_mbps) * service.mbps_per_person[samples, None]
        room = np.minimum(1.0, service.bandwidth_mhz / np.maximum(sum_links(mhz, service.cell, cells), 1e-12))
        of_cell = sum_links(shares * self._cost[:, service.area], service.cell, cells) * room
        hangs_on, whole = self.problem.backhaul.hangs_on, ~self.problem.backhaul.cut[samples]
        # A mast brings back those that hang on it.
        waiting, of_mast = now.cell_on & ~now.connected, of_cell[:, :sites] * ~now.connected
        passed_up, below = of_mast, np.flatnonzero(hangs_on >= 0)
        while (passed_up := sum_links((passed_up * waiting * whole)[:, below], hangs_on[below], sites)).any():
            of_mast = of_mast + passed_up
        by_line = whole & ((hangs_on < 0) | now.connected[:, hangs_on])
        could_serve = (by_line | crews.satellites(now.units[samples])) & ~power.cell_down[samples]
        at_sites = {"generator": of_mast * (could_serve & ~now.cell_on), "satellite": of_mast * waiting}
        by_equipment = [np.zeros((len(samples), sites + areas)) for _ in crews.equipment]
        for values, unit in zip(by_equipment, crews.equipment, strict=True):
            values[:, :sites] = at_sites.get(unit.kind, 0.0)
        for n, e in enumerate(crews.of_kind("cell"), 1):
            first = sites + n * areas
            by_equipment[e][:, sites:] = of_cell[:, first : first + areas] * crews.equipment[e].works[samples, None]
        needed = {"generator": could_serve & ~power.must_run[samples], "satellite": now.cell_on & ~by_line}
        return Values(by_equipment, at_sites["generator"], needed)

    def as_seen_from_the_air(self) -> Problem:
        """A problem in which to choose sorties. Its plans have to be scored in the real one.

        What a crew's fuel makes counts as sun, a mast without backhaul as having a cut line of its own, and people
        whom equipment serves as costing nothing.
        """
        problem, now, seen = self.problem, self.now, copy(self.problem)
        tended = np.isin(np.arange(self.crews.sites), [site for site, _ in now.fills])
        tended |= now.units[:, self.crews.of_kind("generator"), : self.crews.sites].any(axis=(0, 1))
        solar_kwh = problem.solar_kwh + tended * np.column_stack([day[:, _GENERATED] for day in now.days])
        power = replace(problem.power, solar_kwh=solar_kwh, generator_kwh=problem.power.generator_kwh * ~tended)
        cell_on, lines = np.column_stack([day[:, _ON] for day in now.days]) > 0, problem.backhaul
        cut = cell_on & ~lines.connected(cell_on, lines.cut, self.crews.satellites(now.units))
        without = np.array(list(map(self.service.served_share, self.samples, now.connected, now.cells & False)))
        left = np.clip((1 - now.share) / np.maximum(1 - without, 1e-9) + (without == 1), 0.0, 1.0)
        vars(seen).update(
            power=power,
            solar_kwh=solar_kwh,
            backhaul=Backhaul(np.full(len(tended), -1), cut, lines.uav_masts),
            unserved_cost=problem.unserved_cost * left.repeat(self.widths, axis=0),
        )
        return seen
