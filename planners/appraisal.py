"""What a rota's trips add to the objective, worked out for the places that they touch, without a simulation."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import networkx as nx
import numpy as np

from energy.site import backup_rule, earnings, next_level_kwh, refill_kwh, settle
from planners.rota import Trip
from radio.grants import CellOrder, GrantRule, couples_cells, grants_mhz
from radio.network import Bools, Floats, rates_mbps, served
from sim.problem import Problem
from sim.sorties import SortieModel


class SiteDay(NamedTuple):
    """A site over the horizon, under the backup rule."""

    charged_kwh: Floats
    earned: float
    """By the meter, less fuel and refilling the battery."""
    cell_on: Bools


def site_day(problem: Problem, site: int, charged_kwh: Floats) -> SiteDay:
    """Run a site over the horizon under the backup rule, with its pads drawing `charged_kwh` in each slot."""
    power, buy, sell = problem.power, problem.buy_per_kwh, problem.sell_per_kwh
    if not power.dispatchable[site]:
        money = earnings(power.solar_kwh[:, site] - charged_kwh, buy, sell, power.export_kwh[:, site])
        return SiteDay(charged_kwh, float(money.sum()), ~power.cell_down[:, site])
    level_kwh, rows = float(power.battery_start_kwh[site]), []
    for now, drawn_kwh in zip(power.over_time(site), charged_kwh.tolist(), strict=True):
        setting = backup_rule(now, level_kwh, drawn_kwh)
        meter = settle(now, setting, drawn_kwh, sells=True)
        level_kwh = next_level_kwh(now, level_kwh, setting.battery_kwh)
        rows.append((meter.sold_kwh - meter.bought_kwh, setting.generator_kwh, setting.cell_on))
    spare_kwh, generated_kwh, cell_on = np.array(rows).T
    earned = earnings(spare_kwh, buy, sell).sum() - power.fuel_per_kwh[site] * generated_kwh.sum()
    earned -= problem.closed * problem.refill_per_kwh * refill_kwh(power, site, level_kwh)
    return SiteDay(charged_kwh, float(earned), cell_on.astype(bool))


class Appraisal:
    """The coverage, cells and sites of the trips kept so far. It starts from NC's day."""

    def __init__(self, problem: Problem, grant_rule: GrantRule, cell_order: CellOrder) -> None:
        self.problem, self.grant_rule, self.cell_order = problem, grant_rule, cell_order
        self.covered = np.zeros((problem.slots, len(problem.areas)), dtype=bool)
        self.sites = [site_day(problem, site, np.zeros(problem.slots)) for site in range(len(problem.sites))]
        self.cell_on = np.column_stack([site.cell_on for site in self.sites])
        self._site_index = {site: index for index, site in enumerate(problem.sites)}
        self._model = SortieModel(problem)
        self._prices_service = bool(problem.unserved_cost.any())
        self._cells = self._cells_affected()

    def keep_if_it_pays(self, area: int, trips: Sequence[Trip]) -> bool:
        """Add all the trips of some UAVs, over an area that is not yet covered, if that raises the objective."""
        cover = np.zeros(self.problem.slots, dtype=bool)
        for trip in trips:
            cover[trip.covers.start : trip.covers.stop] = True
        sites = self._sites_after(trips)
        gain = sum(day.earned - self.sites[site].earned for site, day in sites.items()) - self._flying_cost(trips)
        cell_on = self.cell_on
        if any((day.cell_on != cell_on[:, site]).any() for site, day in sites.items()):
            cell_on = np.column_stack([sites.get(site, day).cell_on for site, day in enumerate(self.sites)])
        if gain + self._radio_gain(area, cover, cell_on) <= 1e-12:
            return False
        self.covered[:, area], self.cell_on = cover, cell_on
        for site, day in sites.items():
            self.sites[site] = day
        return True

    def _sites_after(self, trips: Sequence[Trip]) -> dict[int, SiteDay]:
        """The days of the sites at which the trips charge."""
        problem = self.problem
        charges: defaultdict[str, list[tuple[int, float]]] = defaultdict(list)
        for trip in trips:
            charges[trip.sortie.destination] += trip.charges.items()
            if trip.top_up:
                charges[trip.sortie.site] += trip.top_up.items()
        days = {}
        for name, rows in charges.items():
            if rows:
                site, (slots, charges_wh) = self._site_index[name], zip(*rows, strict=True)
                drawn_kwh = np.bincount(slots, charges_wh, problem.slots) / (1000 * problem.charge_efficiency)
                days[site] = site_day(problem, site, self.sites[site].charged_kwh + drawn_kwh)
        return days

    def _flying_cost(self, trips: Sequence[Trip]) -> float:
        """Take-offs, wear and refilling the UAVs, beyond what their ways home would have cost."""
        problem, model = self.problem, self._model
        cost = problem.sortie_cost and problem.sortie_cost * sum(trip.sortie.takeoff_slot >= 0 for trip in trips)
        if not problem.wear_per_kwh and problem.boundary != "refill":
            return cost
        used_wh = charged_wh = 0.0
        for trip in trips:
            used_wh += model.timetable(trip.sortie)[2]
            charged_wh += sum(trip.top_up.values()) + sum(trip.charges.values())
            if trip.sortie.takeoff_slot < 0 and (start := model.starts.get(trip.sortie.uav)):
                used_wh -= start.battery_wh - model.arrival(start.id).battery_wh
        refilled_wh = (used_wh - charged_wh) / problem.charge_efficiency * (problem.boundary == "refill")
        return cost + (problem.wear_per_kwh * used_wh + problem.refill_per_kwh * refilled_wh) / 1000

    def _radio_gain(self, area: int, cover: Bools, cell_on: Bools) -> float:
        """The change in throughput revenue and in the cost of people without service."""
        problem = self.problem
        cells = sorted(self._cells[area] if cell_on is self.cell_on else range(len(problem.sites)))
        part, areas = problem.network.part(cells, area)
        # The day before and the day after are stacked, and worked out as one.
        without = self.covered[:, areas]
        covered = np.concatenate([without, np.where(areas == area, cover[:, None], without)])
        on = np.concatenate([self.cell_on[:, cells], cell_on[:, cells]])
        unless_all = None if on.all() else on
        granted = grants_mhz(part, covered, self.grant_rule, self.cell_order, unless_all)
        rates = rates_mbps(part, covered, granted, unless_all)
        gain = ((rates[problem.slots :] - rates[: problem.slots]) * problem.worth_per_mbps[:, areas]).sum()
        if self._prices_service:
            before, after = np.split(served(part, covered, on).astype(np.float64), 2)
            gain += ((after - before) * problem.unserved_cost[:, areas]).sum()
        return float(gain)

    def _cells_affected(self) -> list[set[int]]:
        """For each area, the cells whose grants may change when it is covered."""
        network = self.problem.network
        links = list(zip(network.area.tolist(), network.site.tolist(), strict=True))
        cells: list[set[int]] = [set() for _ in range(network.areas)]
        for area, site in links:
            cells[area].add(site)
        if couples_cells(self.grant_rule):
            for group in nx.connected_components(nx.Graph((~area, site) for area, site in links)):
                sites = {node for node in group if node >= 0}
                for node in group - sites:
                    cells[~node] = sites
        return cells
