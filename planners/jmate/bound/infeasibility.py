"""A proof that no plan meets a user's rows, by Farkas's lemma."""

from dataclasses import replace

from planners.jmate.bound.lagrangian import LagrangianBound
from planners.jmate.bound.master import Master


def without_objective(master: Master) -> LagrangianBound:
    """The relaxation in which every plan earns 0. So a bound under 0 proves that there is no plan."""
    instance, program = master.instance, master.relaxation.copy()
    program.constant, program.objective = 0.0, 0 * program.objective
    flights = instance.flights._replace(cost=0 * instance.flights.cost)
    return LagrangianBound(replace(instance, flights=flights, refill_per_wh=0.0), master.breakpoints, program)
