"""Sort a plan's rows out by UAV, cell, site and slot, reporting those that fit nowhere."""

from collections import Counter
from collections.abc import Container, Iterator, Sequence

from energy.site import Setting
from scenarios.errors import show, suggest
from scenarios.scenario import Scenario
from sim.plan import Dispatch, Grant, Plan, Step
from sim.processes.world import World
from sim.state import State, UavState
from sim.violations import amount

Mission = Sequence[Step | None]
"""A step, or None where the plan has none, for every slot."""


def fleet_of(world: World, plan: Plan, start: State) -> list[UavState]:
    """The UAVs to simulate. Unless `fleet.start` names the fleet, a plan may call its UAVs what it likes."""
    spec, fleet = world.scenario.spec, {uav.id: uav for uav in start.uavs}
    stated = {uav: UavState(uav, None, spec.uav.battery_wh) for uav, steps in plan.missions.items() if len(steps)}
    if spec.fleet.start is not None:
        strangers = [uav for name, uav in stated.items() if name not in fleet]
        for count, uav in enumerate(strangers):
            hint = suggest(uav.id, fleet) if count < 20 else ""
            world.ledger.report("fleet", f"is not in fleet.start. {hint}".rstrip(), None, uav.id)
        return [*start.uavs, *strangers]
    if len(stated) > len(fleet):
        text = f"the plan has {len(stated)} UAVs, but fleet.size is {len(fleet)}."
        world.ledger.report("fleet", text, None, list(stated)[len(fleet)])
    unused = [uav for name, uav in fleet.items() if name not in stated]
    return [*stated.values(), *unused[: max(0, len(fleet) - len(stated))]]


def missions_by_slot(world: World, plan: Plan, fleet: Container[str], first_slot: int) -> dict[str, Mission]:
    """The mission of each UAV that has any rows."""
    missions = {uav: _by_slot(world, uav, steps) for uav, steps in plan.missions.items() if len(steps)}
    for uav, mission in missions.items():
        if uav not in fleet:
            raise ValueError(f"the plan has a mission for {uav}, which is not in this simulation")
        if world.flown and None in mission[first_slot:]:
            raise ValueError(f"{uav} lacks a step for some slot from {first_slot} on, so the plan cannot be flown")
    return missions


def _by_slot(world: World, uav: str, steps: Sequence[Step]) -> Mission:
    mission: list[Step | None] = [None] * len(world.slots)
    misfits = []
    for step in steps:
        if 0 <= step.slot < len(mission) and mission[step.slot] is None:
            mission[step.slot] = step
        else:
            misfits.append(step)
    for step in sorted(misfits):
        text = f"has a step outside the horizon, whose slots are 0 to {len(mission) - 1}."
        if step.slot in world.slots:
            text = "has 2 or more steps in this slot. Keep one."
        world.ledger.report("schedule", text, step.slot, uav, step.origin)
    return mission


def grants_by_cell(world: World, plan: Plan) -> Sequence[dict[int, list[Grant]] | None]:
    """Each cell's grants by slot, or None if the plan leaves them to the cells."""
    if plan.grants is None:
        return [None] * len(world.site_index)
    cells: list[dict[int, list[Grant]]] = [{} for _ in world.site_index]
    for grant in sorted(plan.grants):
        slot, site, area, mhz = grant
        if site in world.site_index and slot in world.slots:
            cells[world.site_index[site]].setdefault(slot, []).append(grant)
        else:
            fault = "outside the horizon" if site in world.site_index else "but is no site"
            text = f"grants {amount(mhz)} MHz to {area}, {fault}."
            world.ledger.report("bandwidth", text, slot, place=site, fault=(site, fault))
    return cells


def dispatch_by_site(world: World, plan: Plan, first_slot: int) -> list[dict[int, Setting]]:
    """Each site's stated settings by slot."""
    sites: list[dict[int, Setting]] = [{} for _ in world.site_index]
    for site, slot, text in dispatch_misfits(plan.dispatch or (), world.scenario, first_slot):
        world.ledger.report("schedule", text, slot, place=site, fault=(site, text))
    for slot, site, battery_kwh, generator_kwh, cell_on in plan.dispatch or ():
        if site in world.site_index:
            sites[world.site_index[site]].setdefault(slot, Setting(battery_kwh, generator_kwh, cell_on))
    return sites


def dispatch_misfits(
    rows: Sequence[Dispatch], scenario: Scenario, first_slot: int = 0
) -> Iterator[tuple[str, int, str]]:
    """The site, the first slot and a message for each way in which rows are not one a slot for the sites they name."""
    slots = range(scenario.horizon.slots)
    by_site: dict[str, Counter[int]] = {}
    for row in rows:
        (by_site.get(row.site) or by_site.setdefault(row.site, Counter()))[row.slot] += 1
    for count, (site, stated) in enumerate(by_site.items()):
        if site not in scenario.sites:
            hint = suggest(site, scenario.sites) if count < 50 else ""
            yield site, min(stated), f"has a dispatch, but {show(site)} is no site. {hint}".rstrip()
            continue
        if outside := [slot for slot in stated if slot not in slots]:
            yield (
                site,
                min(outside),
                f"has a dispatch outside the horizon, whose slots are 0 to {slots[-1]}. Remove it.",
            )
        if doubled := [slot for slot, rows_in_slot in stated.items() if rows_in_slot > 1]:
            yield site, min(doubled), "has 2 or more rows of dispatch in this slot. Keep one."
        if missing := [slot for slot in slots[first_slot:] if slot not in stated]:
            needed = len(slots) - first_slot
            text = f"has a dispatch for {needed - len(missing)} of the {needed} slots, but not for this one."
            yield site, missing[0], f"{text} State all, or none for the backup rule."
