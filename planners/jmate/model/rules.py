"""Every rule but how UAVs move, as one programme. A new rule on the ground is one more call here."""

from planners.jmate.model.backhaul import add_backhaul
from planners.jmate.model.capacities import add_capacities
from planners.jmate.model.instance import Instance
from planners.jmate.model.program import Program
from planners.jmate.model.service import add_service
from planners.jmate.model.sites import add_sites
from planners.jmate.model.throughput import add_throughput
from planners.jmate.model.user_rows import add_user_rows, is_named


def ground_rules(instance: Instance, unit_wh: float, whole: bool, period_slots: int = 1) -> Program:
    """The sites, the radio, the user's rows, and the rows in which the caller is to enter flights and charges."""
    program = Program(unit_wh, whole)
    add_sites(program, instance)
    add_capacities(program, instance)
    cells = add_backhaul(program, instance)
    add_service(program, instance, cells, is_named(instance, "served"), period_slots)
    add_throughput(program, instance, cells)
    add_user_rows(program, instance, cells)
    return program
