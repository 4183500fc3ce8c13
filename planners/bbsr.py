"""BBSR: balance energy bought, energy sold and throughput revenue (Chiaraviglio et al. 2020, section 5)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from planners.appraisal import Appraisal
from planners.pairs import nearest_pair, take_turns
from planners.rota import Rota, Trip, home_sites, missions_of
from radio.grants import CellOrder, GrantRule, grants_mhz
from sim.plan import Grant, Plan
from sim.problem import Limits, Problem


@dataclass(frozen=True)
class Bbsr:
    """Tries a pair of UAVs on each area in turn, and keeps those that pay."""

    link_order: Literal["bandwidth", "efficiency", "rate"] = "bandwidth"
    cell_order: CellOrder = "falling"
    grant_rule: GrantRule = "equal"

    def plan(self, problem: Problem, limits: Limits) -> Plan:
        """The missions of the pairs that raise the objective, and the grants of `grant_rule`."""
        day = Appraisal(problem, self.grant_rule, self.cell_order)
        trips = self._pairs_that_pay(problem, day)
        network = problem.network
        carried = problem.backhaul.uav_connected(day.covered, day.connected)
        granted = grants_mhz(network, carried, self.grant_rule, self.cell_order, day.connected)
        slots, links = np.nonzero(granted)
        sites, areas = np.array(problem.sites, object)[network.site], np.array(problem.areas, object)[network.area]
        columns = (column.tolist() for column in (slots, sites[links], areas[links], granted[slots, links]))
        return Plan(missions_of(problem, trips), grants=list(map(Grant, *columns)))

    def _pairs_that_pay(self, problem: Problem, day: Appraisal) -> list[Trip]:
        safe, all_homes = home_sites(problem)
        rota = Rota(problem, problem.boundary, safe if problem.boundary == "closed" else all_homes)
        kept, free = [], list(problem.uavs)
        for index in self._areas_in_order(problem):
            area = problem.areas[index]
            if day.covered[:, index].any() or len(pair := nearest_pair(rota, area, free)) < 2:
                continue
            if (trips := take_turns(rota, area, pair)) and day.keep_if_it_pays(index, trips):
                kept += trips
                free = [uav for uav in free if uav not in pair]
            else:
                for trip in trips:
                    rota.book(trip, -1)
        return kept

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
