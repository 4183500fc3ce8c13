"""Fly a feasible plan through days that differ from the forecast."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from radio.network import Floats
from scenarios.disturbances import Disturbances
from scenarios.graph import Arcs, slot_graph
from scenarios.scenario import Scenario
from scenarios.schema.disturbances import Draw
from sim.audit import audit
from sim.cautious_uav import CautiousUav
from sim.cell import ThriftyCell
from sim.chance import Chance
from sim.events import Event
from sim.itinerary import Airspace, Itinerary
from sim.logs import Logs
from sim.mishaps import cut_grid, fail_uavs
from sim.pads import PadQueue
from sim.plan import Plan
from sim.roster import grants_by_cell
from sim.site import GridConnection, Site
from sim.world import World


def may_differ(scenario: Scenario) -> bool:
    """Whether the day as flown can be another than the day as planned."""
    return scenario.disturbances is not None or scenario.spec.uav.planning_margin > 0


def fly(plan: Plan, planned: Logs, seeds: Iterable[int]) -> Iterator[Logs]:
    """The day as flown under each seed. `planned` is the plan's planned day, which must break no rule."""
    scenario = planned.scenario
    disturbances = scenario.disturbances or Disturbances(solar_factor=np.ones(scenario.horizon.slots))
    graph = slot_graph(scenario)
    airspace, nominal_wh = Airspace(graph), Arcs(scenario).energy_wh
    itineraries = {uav: Itinerary(log, airspace, scenario.spec.uav.battery_wh) for uav, log in planned.uavs.items()}
    for seed in seeds:
        chance = Chance(disturbances, scenario.horizon, seed)
        world = World(scenario, nominal_wh, plan.sells)
        world.logs.planned = planned
        _change_sun(world, chance.solar_factors(), disturbances)
        _run(world, plan, itineraries, airspace, chance, disturbances)
        world.logs.violations = world.ledger.violations()
        yield world.logs


def _run(
    world: World,
    plan: Plan,
    itineraries: Mapping[str, Itinerary],
    airspace: Airspace,
    chance: Chance,
    disturbances: Disturbances,
) -> None:
    clock, pads = world.clock, PadQueue(world)
    uavs = [CautiousUav(world, name, itinerary, airspace, chance, pads) for name, itinerary in itineraries.items()]
    sites = [Site(world, index) for index in world.site_index.values()]
    flights = {uav.name: clock.start(uav.follow()) for uav in uavs}
    connections = [clock.start(GridConnection(world, site).trade()) for site in sites]
    clock.run(
        [
            fail_uavs(world, chance, flights),
            *(cut_grid(world, cut, connections[world.site_index[cut.site]]) for cut in disturbances.cuts),
            pads.share(),
            *(site.power() for site in sites),
            *(ThriftyCell(world, index, grants).serve() for index, grants in enumerate(grants_by_cell(world, plan))),
            audit(world),
        ]
    )
    if world.scenario.spec.fleet.boundary == "closed":
        _pay_for_refills(world, uavs)


def _change_sun(world: World, factors: Floats, disturbances: Disturbances) -> None:
    world.solar_kwh = world.scenario.solar_kwh * factors[:, None]
    if isinstance(disturbances.solar_factor, Draw) and disturbances.solar_factor.sd:
        for slot in np.flatnonzero(np.diff(factors, prepend=0.0)).tolist():
            text = f"The panels give {factors[slot]:.3g} times their forecast on this day."
            world.logs.events.append(Event(slot, "sun", None, None, text))


def _pay_for_refills(world: World, uavs: Iterable[CautiousUav]) -> None:
    """Without this, a day that ends on empty batteries would look the cheaper for it."""
    price_per_kwh = max(0.0, float(world.scenario.buy_per_kwh.max()))
    for uav in uavs:
        if missing_wh := uav.battery.missing_wh():
            world.logs.refill_cost += price_per_kwh * missing_wh / 1000
            text = f"ends {missing_wh:.4g} Wh short of full, which is paid for at {price_per_kwh:g} a kWh."
            uav.note(world.slots[-1], "refill", uav.here, text)
