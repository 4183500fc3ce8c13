"""What a battery allows on one sortie of a day as flown."""

import math

from energy.battery import TOLERANCE_WH
from sim.itinerary import Trip
from sim.processes.world import World


class FlightBudget:
    """The energies of a sortie to `area`, with flight at `factor` times its nominal energy."""

    def __init__(self, world: World, area: str, factor: float) -> None:
        self.world = world
        self.area = area
        self.factor = factor
        self.reserve_wh = world.scenario.spec.uav.reserve_wh
        self._cover_wh = self._energy_wh("COV", area, area)
        self._cheapest_site = site = world.arcs.cheapest_site.get(area)
        self._way_home_wh = math.inf if site is None else self.flight_wh(area, site)

    def _energy_wh(self, action: str, origin: str, destination: str) -> float:
        arc = self.world.arcs.nominal.get((action, origin, destination))
        return math.inf if arc is None else arc[0] * self.factor + arc[1]

    def flight_wh(self, origin: str, destination: str) -> float:
        """A whole flight; inf if the graph has none."""
        return self._energy_wh("MOV", origin, destination)

    def above_reserve(self, level_wh: float) -> bool:
        """Whether a level respects the reserve."""
        return self.reserve_wh - level_wh <= TOLERANCE_WH

    def can_reach(self, site: str, level_wh: float) -> bool:
        """Whether a UAV over the area can land at a site."""
        return self.above_reserve(level_wh - self.flight_wh(self.area, site))

    def can_cover(self, trip: Trip, slot: int, level_wh: float) -> bool:
        """Whether covering this slot leaves a way home. A trip that is to end aloft may last to the end instead."""
        if self.above_reserve(level_wh - self._cover_wh - self._way_home_wh):
            return True
        return trip.destination is None and self._lasts_to_the_end(slot, level_wh)

    def _lasts_to_the_end(self, slot: int, level_wh: float) -> bool:
        for _ in self.world.slots[slot:]:
            level_wh -= self._cover_wh
            if not self.above_reserve(level_wh):
                return False
        return self.world.scenario.spec.fleet.boundary == "open"

    def landing_site(self, trip: Trip, slot: int, level_wh: float, failed: bool) -> str | None:
        """The planned site, or else the nearest with a pad; after a failure, the nearest. None if it can only stay."""
        if not failed and trip.destination is not None and self.can_reach(trip.destination, level_wh):
            return trip.destination
        reachable = [site for site in self.world.arcs.nearest_sites[self.area] if self.can_reach(site, level_wh)]
        if not reachable:
            return None if self._lasts_to_the_end(slot, level_wh) else self._cheapest_site
        sites, index = self.world.scenario.spec.sites, self.world.site_index
        return reachable[0] if failed else min(reachable, key=lambda site: sites[index[site]].pads == 0)
