"""What a rota's trips add to the objective, worked out for the places that they touch, without a simulation."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import networkx as nx
import numpy as np

from planners.cover_values import revenue_of_best_grants
from planners.regions import regions_of
from planners.rota import Trip
from planners.site_days import SiteDay, days_left_alone, site_day
from radio.grants import CellOrder, GrantRule, couples_cells, grants_mhz
from radio.network import Bools, Floats, Ints, Network, rates_mbps, served
from sim.calendars import Charges
from sim.problem import Problem
from sim.sorties import SortieModel

LEAST_GAIN = 1e-12


class Change(NamedTuple):
    """What some more cover and charging would do to the day."""

    gain: float
    area: int
    slots: Ints
    """Those in which the area gains its cover."""
    sites: dict[int, SiteDay]
    connected: Bools


class Appraisal:
    """The coverage, cells and sites of the trips kept so far. It starts from NC's day.

    Without a `grant_rule`, cells make the best grants, as they do for a plan that states none.
    """

    def __init__(
        self, problem: Problem, grant_rule: GrantRule | None = None, cell_order: CellOrder = "falling"
    ) -> None:
        self.problem, self.grant_rule, self.cell_order = problem, grant_rule, cell_order
        self.regions = regions_of(problem)
        self.region_of = {area: region for region in self.regions for area in region.areas.tolist()}
        self._site_index = {site: index for index, site in enumerate(problem.sites)}
        self._model = SortieModel(problem)
        self._by_links = problem._scenario.serves_by_links and bool(problem.unserved_cost.any())
        self._prices_links = self._by_links or bool(problem.worth_per_mbps.any())
        self._cells = self._cells_affected()
        self._parts: dict[int, tuple[list[int], Network, Ints]] = {}
        self._left_alone = days_left_alone(problem)
        self.clear()

    def clear(self) -> None:
        """Go back to NC's day."""
        self.gain = 0.0
        self.covered = np.zeros((self.problem.slots, len(self.problem.areas)), dtype=bool)
        self.sites = list(self._left_alone)
        self.connected = self._connected(self.sites)

    def keep_if_it_pays(self, area: int, trips: Sequence[Trip]) -> bool:
        """Add some trips over an area, in slots in which it is not yet covered, if that raises the objective."""
        charges = [(trip.sortie.destination, trip.charges) for trip in trips]
        charges += [(trip.sortie.site, trip.top_up) for trip in trips]
        slots = np.array([slot for trip in trips for slot in trip.covers], dtype=np.int64)
        return self._keep(self._change(area, slots, charges, -self._flying_cost(trips)))

    def keep_charges_if_they_pay(self, site: str, charges: Charges) -> bool:
        """Add charging after a UAV's last sortie, if it costs less than the refill that it saves."""
        problem = self.problem
        saved = problem.closed * problem.refill_per_kwh * sum(charges.values()) / 1000 / problem.charge_efficiency
        return self._keep(self._change(0, np.empty(0, np.int64), [(site, charges)], saved))

    def service_gains(self, area: int, slots: Ints) -> Floats:
        """[slot]: what covering an area of a region saves, or would save, given all the other cover."""
        covered = np.tile(self.covered[slots], (2, 1))
        covered[: len(slots), area], covered[len(slots) :, area] = False, True
        connected = np.tile(self.connected[slots], (2, 1))
        carried = self.problem.backhaul.uav_connected(covered, connected)
        without, with_it = np.split(self.region_of[area].saved(np.tile(slots, 2), connected, carried), 2)
        return with_it - without

    def loss_without(self, area: int, trip: Trip) -> float:
        """What would be lost without a trip that was kept, if its site charged as before."""
        slots = np.array(trip.covers)
        self.covered[slots, area] = False
        loss = self._radio_gain(area, slots, self.connected)
        self.covered[slots, area] = True
        return loss - self._flying_cost([trip._replace(top_up={}, charges={})])

    def _change(self, area: int, slots: Ints, charges: Iterable[tuple[str, Charges]], gain: float) -> Change:
        sites, connected = self._sites_after(charges), self.connected
        gain += sum(day.earned - self.sites[site].earned for site, day in sites.items())
        if any((day.cell_on != self.sites[site].cell_on).any() for site, day in sites.items()):
            connected = self._connected(sites.get(site, day) for site, day in enumerate(self.sites))
        return Change(gain + self._radio_gain(area, slots, connected), area, slots, sites, connected)

    def _keep(self, change: Change) -> bool:
        if change.gain <= LEAST_GAIN:
            return False
        self.gain += change.gain
        self.covered[change.slots, change.area], self.connected = True, change.connected
        for site, day in change.sites.items():
            self.sites[site] = day
        return True

    def _connected(self, sites: Iterable[SiteDay]) -> Bools:
        backhaul = self.problem.backhaul
        return backhaul.connected(np.column_stack([site.cell_on for site in sites]), backhaul.cut)

    def _sites_after(self, charges: Iterable[tuple[str, Charges]]) -> dict[int, SiteDay]:
        """The days of the sites that give these charges too."""
        problem = self.problem
        by_site: defaultdict[int, list[tuple[int, float]]] = defaultdict(list)
        for name, charges_wh in charges:
            if charges_wh:
                by_site[self._site_index[name]] += charges_wh.items()
        days = {}
        for site, rows in by_site.items():
            slots, amounts_wh = zip(*rows, strict=True)
            drawn_kwh = np.bincount(slots, amounts_wh, problem.slots) / (1000 * problem.charge_efficiency)
            days[site] = site_day(problem, site, self.sites[site].charged_kwh + drawn_kwh, self.sites[site])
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

    def _radio_gain(self, area: int, slots: Ints, connected: Bools) -> float:
        """The change in revenue and service, if an area is covered in these slots too and those masts are connected."""
        changed, regions = slots, {self.region_of.get(area)}
        if switches := connected is not self.connected:
            differs = connected != self.connected
            changed = np.union1d(slots, np.flatnonzero(differs.any(axis=1)))
            # A UAV's cell may hang on a mast of another region.
            anywhere = self.problem.backhaul.uav_masts is not None
            regions |= {region for region in self.regions if anywhere or differs[:, region.sites].any()}
        # The slots before the change and after it are stacked, and worked out as one.
        both, covered = np.tile(changed, 2), np.tile(self.covered[changed], (2, 1))
        covered[len(changed) :, area] |= np.isin(changed, slots) if switches else True
        connected = np.concatenate([self.connected[changed], connected[changed]])
        carried = self.problem.backhaul.uav_connected(covered, connected)
        value = self._of_links(None if switches else area, both, connected, carried)
        for region in filter(regions.__contains__, self.regions):
            value = value + region.saved(both, connected, carried)
        return float((value[len(changed) :] - value[: len(changed)]).sum())

    def _of_links(self, area: int | None, slots: Ints, connected: Bools, carried: Bools) -> Floats:
        """[slot]: the revenue, and the service by links, of the cells that an area's cover affects, or of all."""
        problem, part, areas = self.problem, self.problem.network, np.arange(len(self.problem.areas))
        if not self._prices_links or not len(slots):
            return np.zeros(len(slots))
        if area is not None:
            if area not in self._parts:
                self._parts[area] = (cells := sorted(self._cells[area]), *problem.network.part(cells, area))
            cells, part, areas = self._parts[area]
            connected, carried = connected[:, cells], carried[:, areas]
        unless_all, worth = None if connected.all() else connected, problem.worth_per_mbps[slots[:, None], areas]
        if self.grant_rule:
            granted, value = (
                grants_mhz(part, carried, self.grant_rule, self.cell_order, unless_all),
                np.zeros(len(slots)),
            )
        else:
            granted = np.zeros((len(slots), len(part.area)))
            value = revenue_of_best_grants(part, worth, carried, connected)
        value += (rates_mbps(part, carried, granted, unless_all) * worth).sum(axis=1)
        if self._by_links:
            value += (served(part, carried, connected) * problem.unserved_cost[slots[:, None], areas]).sum(axis=1)
        return value

    def _cells_affected(self) -> list[set[int]]:
        """For each area, the cells whose grants may change when it is covered."""
        network = self.problem.network
        links = list(zip(network.area.tolist(), network.site.tolist(), strict=True))
        cells: list[set[int]] = [set() for _ in range(network.areas)]
        for area, site in links:
            cells[area].add(site)
        if self.grant_rule and couples_cells(self.grant_rule):
            for group in nx.connected_components(nx.Graph((~area, site) for area, site in links)):
                sites = {node for node in group if node >= 0}
                for node in group - sites:
                    cells[~node] = sites
        return cells
