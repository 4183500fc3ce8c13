"""NC: no coverage."""

from sim.plan import Plan
from sim.problem import Limits, Problem
from sim.sorties import plan_from_sorties


class NoCoverage:
    """Keeps every UAV parked, and sells all solar energy."""

    def plan(self, problem: Problem, limits: Limits) -> Plan:
        """A UAV that starts aloft flies its way home. None charges."""
        return plan_from_sorties(problem, [])
