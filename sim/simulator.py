"""Execute a plan."""

from scenarios.errors import InputError
from scenarios.graph import Arcs
from scenarios.resolve.scenario import MOST_RECORDS
from scenarios.scenario import Scenario
from sim.audit import audit
from sim.cell import Cell
from sim.logs import Logs
from sim.plan import Plan
from sim.roster import grants_by_cell, missions_by_slot
from sim.site import GridConnection, Site
from sim.uav import Uav
from sim.world import World


def simulate(scenario: Scenario, plan: Plan, arcs: Arcs | None = None) -> Logs:
    """Run the planned day, and list every rule that the plan breaks. `energy_wh` saves building the graph again."""
    if len(plan.missions) * scenario.horizon.slots > MOST_RECORDS:
        raise InputError(
            f"the plan has {len(plan.missions):,} UAVs, which over {scenario.horizon.slots:,} slots is past the "
            f"limit of {MOST_RECORDS:,} steps. Check its uav column."
        )
    energy_wh = (arcs or Arcs(scenario)).energy_wh
    world = World(scenario, energy_wh, plan.sells)
    sites = [Site(world, index) for index in range(len(scenario.sites))]
    world.clock.run(
        [
            *(Uav(world, name).fly(mission) for name, mission in missions_by_slot(world, plan).items()),
            *(site.power() for site in sites),
            *(GridConnection(world, site).trade() for site in sites),
            *(Cell(world, index, grants).serve() for index, grants in enumerate(grants_by_cell(world, plan))),
            audit(world),
        ]
    )
    world.logs.violations = world.ledger.violations()
    return world.logs
