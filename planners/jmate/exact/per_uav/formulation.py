"""The whole model, put together from its blocks."""

import mip

from planners.jmate.exact.per_uav.missions import Fleet
from planners.jmate.exact.per_uav.radio import Radio
from planners.jmate.exact.per_uav.sites import Site
from planners.jmate.exact.per_uav.tolerance import Tolerance
from sim.plan import Plan
from sim.problem import Problem


class Formulation:
    """Writes a problem into an empty model, and reads the plan back once that is solved.

    The objective, `earned` (Eq. 14), is throughput revenue and what the meters earn, less the costs of people
    without service, fuel, flying and refilling batteries.
    """

    def __init__(self, problem: Problem, model: mip.Model) -> None:
        tolerance = Tolerance(problem, model)
        self.fleet = fleet = Fleet(problem, model, tolerance)
        self.sites = [Site(problem, model, index, fleet, tolerance) for index in range(len(problem.sites))]
        terms = [site.earnings for site in self.sites]
        for slot in range(problem.slots):
            covering = [fleet.count(slot, "COV", area) for area in problem.areas]
            terms.append(Radio(problem, model, slot, covering, [site.on[slot] for site in self.sites]).earnings)
        self.earned = mip.xsum(terms) - mip.xsum(mission.cost() for mission in fleet.missions) - tolerance.cost()

    def plan(self) -> Plan:
        """The missions and dispatch of the solver's best solution."""
        missions = {mission.start.id: mission.steps() for mission in self.fleet.missions}
        return Plan(missions, dispatch=[row for site in self.sites for row in site.dispatch()])
