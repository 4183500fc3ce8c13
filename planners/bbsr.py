"""BBSR: balance energy bought, energy sold and throughput revenue (Chiaraviglio et al. 2020, section 5)."""

from dataclasses import dataclass
from typing import Literal

import networkx as nx
import numpy as np

from energy.site import earnings
from planners.rota import Trip, missions_of, pair_rota
from radio.grants import CellOrder, GrantRule, couples_cells, grants_mhz
from radio.network import Bools, Floats, rates_mbps
from sim.plan import Grant, Plan
from sim.problem import Limits, Problem
from sim.sorties import PadCalendar


@dataclass(frozen=True)
class Bbsr:
    """Tries a pair of UAVs on each area in turn, and keeps those that pay."""

    link_order: Literal["bandwidth", "efficiency", "rate"] = "bandwidth"
    cell_order: CellOrder = "falling"
    grant_rule: GrantRule = "equal"

    def plan(self, problem: Problem, limits: Limits) -> Plan:
        trips, covered = self.choose(problem)
        network = problem.network
        granted = grants_mhz(network, covered, self.grant_rule, self.cell_order)
        ends = [(problem.sites[s], problem.areas[a]) for s, a in zip(network.site, network.area, strict=True)]
        slots, links = np.nonzero(granted)
        rows = zip(slots.tolist(), links.tolist(), granted[slots, links].tolist(), strict=True)
        return Plan(missions_of(problem, trips), grants=[Grant(slot, *ends[link], mhz) for slot, link, mhz in rows])

    def choose(self, problem: Problem) -> tuple[list[Trip], Bools]:
        """The trips of the pairs that are kept, and the [slot, area] coverage that they give."""
        calendar, kept, used = PadCalendar(problem), [], 0
        covered = np.zeros((problem.slots, len(problem.areas)), dtype=bool)
        surplus_kwh = dict(zip(problem.sites, problem.solar_kwh.T, strict=True))
        cells = self._cells_affected(problem)
        for area in self._areas_in_order(problem):
            pair = problem.uavs[used : used + 2]
            if len(pair) < 2:
                break
            if covered[:, area].any() or not (trips := pair_rota(problem, calendar, problem.areas[area], pair)):
                continue
            home = trips[0].sortie.site
            cover, charged_kwh = _effects(problem, trips)
            before, after = (
                earnings(kwh, problem.buy_per_kwh, problem.sell_per_kwh).sum()
                for kwh in (surplus_kwh[home], surplus_kwh[home] - charged_kwh)
            )
            if self._radio_gain(problem, covered, cells[area], area, cover) + after - before > 1e-12:
                kept += trips
                used += 2
                covered[:, area] = cover
                surplus_kwh[home] = surplus_kwh[home] - charged_kwh
            else:
                for trip in trips:
                    calendar.release(home, trip.charges)
        return kept, covered

    def _areas_in_order(self, problem: Problem) -> list[int]:
        """The area of each link, after the areas that have none and so count as having one of zero bandwidth."""
        network = problem.network
        key = {
            "bandwidth": network.bandwidth_mhz,
            "efficiency": network.spectral_efficiency,
            "rate": (network.bandwidth_mhz * network.spectral_efficiency).round(9),
        }[self.link_order]
        unlinked = np.setdiff1d(np.arange(network.areas), network.area)
        return [*unlinked.tolist(), *network.area[np.lexsort((network.site, network.area, key))].tolist()]

    def _cells_affected(self, problem: Problem) -> list[set[int]]:
        """For each area, the cells whose grants may change when it is covered: a trial need look at no others."""
        network = problem.network
        links = nx.Graph(zip((~network.area).tolist(), network.site.tolist(), strict=True))
        links.add_nodes_from(~area for area in range(network.areas))
        cells = [set(links[~area]) for area in range(network.areas)]
        for group in nx.connected_components(links) if couples_cells(self.grant_rule) else ():
            sites = {node for node in group if node >= 0}
            for node in group - sites:
                cells[~node] = sites
        return cells

    def _radio_gain(self, problem: Problem, covered: Bools, cells: set[int], area: int, cover: Bools) -> float:
        part, areas = problem.network.part(cells, area)
        without = covered[:, areas]
        both = np.concatenate([without, np.where(areas == area, cover[:, None], without)])
        before, after = np.split(rates_mbps(part, both, grants_mhz(part, both, self.grant_rule, self.cell_order)), 2)
        return float(((after - before) * problem.worth_per_mbps[:, areas]).sum())


def _effects(problem: Problem, trips: list[Trip]) -> tuple[Bools, Floats]:
    """The slots that a pair covers, and the kWh that it draws in each."""
    cover, charged_kwh = np.zeros(problem.slots, dtype=bool), np.zeros(problem.slots)
    for sortie, charges, _ in trips:
        cover[sortie.takeoff_slot + 1 : sortie.landing_slot] = True
        for slot, charge_wh in charges.items():
            charged_kwh[slot] += charge_wh / 1000
    return cover, charged_kwh
