"""What a battery allows on one sortie of a day as flown."""

import math

from energy.battery import TOLERANCE_WH
from energy.site import TOLERANCE_KWH
from sim.itinerary import Trip
from sim.processes.world import World


class FlightBudget:
    """The energies of a sortie to `area`, with flight at `factor` times its nominal energy.

    A UAV that lands where it cannot charge may never fly again. So it keeps enough to land as planned and fly on to
    the plan's next charge, or else to reach a pad. With `lands_anywhere`, any site will do.
    """

    def __init__(self, world: World, area: str, factor: float, lands_anywhere: bool = False) -> None:
        self.world = world
        self.area = area
        self.factor = factor
        self.lands_anywhere = lands_anywhere
        self.reserve_wh = world.scenario.spec.uav.reserve_wh
        self._cover_wh = self._energy_wh("COV", area, area)
        self._trip: Trip | None = None
        self._planned_wh = math.inf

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

    def can_land_as_planned(self, trip: Trip, level_wh: float) -> bool:
        """Whether a UAV over the area can land at the trip's site, and get from there to its next charge."""
        if trip is not self._trip:
            landing_wh = self.flight_wh(self.area, trip.destination) if trip.destination else math.inf
            self._trip, self._planned_wh = trip, landing_wh + trip.onward_wh * self.factor
        return self.above_reserve(level_wh - self._planned_wh)

    def can_cover(self, trip: Trip, slot: int, level_wh: float) -> bool:
        """Whether covering this slot leaves a way home. A trip that is to end aloft may last to the end instead."""
        left_wh = level_wh - self._cover_wh
        if self.can_land_as_planned(trip, left_wh):
            return True
        sites = self.world.arcs.nearest_sites[self.area] if self.lands_anywhere else self._best_sites(slot)
        if any(self.can_reach(site, left_wh) for site in sites):
            return True
        return trip.destination is None and self._lasts_to_the_end(slot, level_wh)

    def _lasts_to_the_end(self, slot: int, level_wh: float) -> bool:
        for _ in self.world.slots[slot:]:
            level_wh -= self._cover_wh
            if not self.above_reserve(level_wh):
                return False
        return self.world.scenario.spec.fleet.boundary == "open"

    def _rank(self, site: str, slot: int) -> int:
        """0 for a site with a pad and the grid or a generator to feed it now, 1 for another with a pad, else 2."""
        world, index = self.world, self.world.site_index[site]
        if world.scenario.spec.sites[index].pads == 0:
            return 2
        power, on_grid = world.power, slot >= world.back_slot["power"][index]
        supply_kwh = power.import_kwh[slot, index] if on_grid else 0.0
        if power.generator_kwh[index]:
            fuel_kwh = power.fuel_start_kwh[index] - world.logs.generated_kwh[:slot, index].sum()
            supply_kwh += min(power.generator_kwh[index], fuel_kwh)
        return 0 if supply_kwh > power.load_kwh[slot, index] + TOLERANCE_KWH else 1

    def _best_sites(self, slot: int) -> list[str]:
        """The sites in range that are best for charging, of those that a full battery can reach."""
        full_wh = self.world.scenario.spec.uav.battery_wh
        sites = [site for site in self.world.arcs.nearest_sites[self.area] if self.can_reach(site, full_wh)]
        ranks = [self._rank(site, slot) for site in sites]
        best = min(ranks, default=0)
        return [site for site, rank in zip(sites, ranks, strict=True) if rank == best]

    def landing_site(self, trip: Trip, slot: int, level_wh: float, failed: bool) -> str | None:
        """The planned site, or else the nearest that can charge; after a failure, the nearest. None if it must stay."""
        if not failed and self.can_land_as_planned(trip, level_wh):
            return trip.destination
        reachable = [site for site in self.world.arcs.nearest_sites[self.area] if self.can_reach(site, level_wh)]
        if not reachable:
            return None if self._lasts_to_the_end(slot, level_wh) else self.world.arcs.cheapest_site.get(self.area)
        if failed:
            return reachable[0]
        return min(reachable, key=lambda site: (self._rank(site, slot), site != trip.destination))
