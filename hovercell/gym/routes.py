"""A scenario's flights, as tables for the shield and the observation."""

import math
from itertools import compress

from sim.calendars import ChargingCalendar
from sim.problem import Problem

Flight = tuple[int, float]
"""Its slots, and its nominal energy in Wh."""


class Routes:
    """What does not change from one episode on a scenario to the next."""

    def __init__(self, problem: Problem) -> None:
        self.problem, arcs = problem, problem._arcs
        self.planned_factor = arcs.flight_factor
        """The factor on flight energy that the planning margin gives."""
        self.places: tuple[str, ...] = ("", *problem.sites, *problem.areas)
        """By choice."""
        self.choice_of = {place: choice for choice, place in enumerate(self.places)}
        pads = [math.inf if count is None else count for count in problem.pads]
        self.pads = dict(zip(problem.sites, pads, strict=True))
        self.chargers = set(filter(ChargingCalendar(problem).can_charge, problem.sites))
        self._hover_wh, self._cell_wh, _ = arcs.nominal["COV", problem.areas[0], problem.areas[0]]

        def flight(origin: str, destination: str) -> Flight:
            return arcs.flight_slots[origin, destination], arcs.nominal["MOV", origin, destination][0]

        self.flights_out: dict[str, dict[str, Flight]] = {site: {} for site in problem.sites}
        """By site and area."""
        self.flights_back: dict[str, dict[str, Flight]] = {}
        """By area and site: the best home first. That is the cheapest whose pads always have power, if it leaves half
        of a battery for cover; or else the cheapest that can ever charge."""
        power, longest = problem.power, (problem.battery_wh - problem.reserve_wh) / self.cover_wh(self.planned_factor)
        fed = (power.import_kwh + power.generator_kwh - power.load_kwh).min(axis=0) > 0
        steady = self.chargers.intersection(compress(problem.sites, fed.tolist()))
        needs: dict[str, list[tuple[float, int]]] = {place: [] for place in self.places[1:]}
        for area in problem.areas:
            sites = problem.sites_in_range(area)
            sure = {site for site in steady.intersection(sites) if problem.longest_cover(site, area) * 2 > longest}
            sites.sort(key=lambda site: (site not in sure, site not in self.chargers))
            self.flights_back[area] = flights = {site: flight(area, site) for site in sites}
            # Under the open boundary it may never come back.
            back_wh = min(flight_wh for _, flight_wh in flights.values()) if flights and problem.closed else 0.0
            for site in sites:
                self.flights_out[site][area] = out = flight(site, area)
                needs[site].append((out[1] + back_wh, self.choice_of[area]))
                needs[area].append((flights[site][1], self.choice_of[site]))
        self.by_need = {
            place: ([wh for wh, _ in sorted(each)], tuple(choice for _, choice in sorted(each)))
            for place, each in needs.items()
        }
        """From each place: the least nominal Wh that each flight needs to get home, in rising order, and its choice."""
        self.longest_visit = 2 * max(arcs.flight_slots.values(), default=0) + problem.min_cover_slots
        """No choice has a fallback that lands more slots later."""
        useful = [site for site in problem.sites if site in self.chargers and self.flights_out[site]]
        self.bases = [site for site in useful if site in steady] or useful or list(problem.bases)
        """Where the UAVs start, in turn, if neither the scenario nor the policy says."""

    def planned_factor_at(self, area: str, takeoff_slot: int) -> float:
        """The factor on flight energy as far as the forecast knows it, which is the same for every sortie."""
        return self.planned_factor

    def cover_wh(self, factor: float) -> float:
        """What a slot over an area takes, at a factor on flight energy."""
        return self._hover_wh * factor + self._cell_wh
