"""Where everything stands as a slot begins."""

import math
from typing import NamedTuple

from scenarios.graph import Action, Arcs
from scenarios.scenario import Scenario
from sim.plan import Step


class UavState(NamedTuple):
    """A UAV's place and battery. One at an area is aloft."""

    id: str
    place: str | None
    """None leaves the choice to the plan. In mid-flight, the destination."""
    battery_wh: float
    origin: str | None = None
    """Where its unfinished flight began."""
    slots_left: int = 0
    """The slots that its unfinished flight still takes."""


class CrewState(NamedTuple):
    """A crew's place and load, and any job that it has under way."""

    id: str
    place: str
    """While it drives, the destination."""
    carrying: tuple[str, ...] = ()
    job: str | None = None
    equipment: str | None = None
    drive_slots: int = 0
    """The slots that its drive still takes."""
    worked_slots: int = 0


class State(NamedTuple):
    """All that the rest of a day depends on, other than the forecast."""

    slot: int
    uavs: tuple[UavState, ...]
    site_battery_kwh: tuple[float, ...] = ()
    """The level of each site's battery; 0 where it has none."""
    failed: frozenset[str] = frozenset()
    """The UAVs that are out of service."""
    off_grid: frozenset[str] = frozenset()
    """The sites that are in an unforeseen outage of the grid."""
    site_fuel_kwh: tuple[float, ...] = ()
    """The energy that the fuel in each site's tank makes; inf for no limit."""
    dark: frozenset[str] = frozenset()
    """The sites whose cell was off or down in the slot before, and so pays for a restart."""
    damaged: frozenset[str] = frozenset()
    """The sites that are in an unforeseen outage of the cell."""
    cut_off: frozenset[str] = frozenset()
    """The sites that are in an unforeseen outage of the backhaul."""
    crews: tuple[CrewState, ...] = ()
    stock: tuple[tuple[str, str, int], ...] = ()
    """Equipment, site and units."""
    units: tuple[tuple[str, str], ...] = ()
    """The equipment and place of each that is set up. A generator's fuel is its site's."""

    @property
    def unforeseen(self) -> dict[str, frozenset[str]]:
        """The sites that are in an unforeseen outage, by its cause."""
        return {"power": self.off_grid, "damage": self.damaged, "backhaul": self.cut_off}


def initial_state(scenario: Scenario) -> State:
    """As `fleet.start` says; without it, every UAV is full, and wherever the plan puts it."""
    full_wh, stated = scenario.spec.uav.battery_wh, scenario.spec.fleet.start
    if stated is None:
        uavs = [UavState(name, None, full_wh) for name in scenario.uavs]
    else:
        uavs = [
            UavState(
                uav.id, uav.place, full_wh if uav.battery_wh is None else uav.battery_wh, uav.origin, uav.slots_left
            )
            for uav in stated
        ]
    spec, fuel_kwh = scenario.spec, dict(zip(scenario.sites, scenario.power.fuel_start_kwh.tolist(), strict=True))
    units = [(each, unit) for each in spec.equipment for unit in each.deployed]
    for each, unit in units:
        if each.generator:
            known = (kwh for kwh in (unit.fuel_kwh, each.generator.tank_kwh) if kwh is not None)
            fuel_kwh[unit.place] = next(known, math.inf)
    return State(
        0,
        tuple(uavs),
        tuple(scenario.power.battery_start_kwh.tolist()),
        site_fuel_kwh=tuple(fuel_kwh.values()),
        dark=frozenset(site.id for site in scenario.spec.sites if site.starts_dark),
        crews=tuple(CrewState(crew.id, **dict(crew.start or {"place": crew.depot})) for crew in spec.crews),
        stock=tuple((each.id, site, count) for each in spec.equipment for site, count in each.stock.items()),
        units=tuple((each.id, unit.place) for each, unit in units),
    )


def way_home(uav: UavState, arcs: Arcs, slot: int = 0) -> tuple[Step, ...]:
    """The steps of a UAV's way home from `slot` on; none if it is on the ground."""
    legs = arcs.way_home(uav.place, uav.origin, uav.slots_left) if uav.place else []
    return tuple(Step(slot + n, Action.MOV.value, origin, to) for n, (origin, to) in enumerate(legs))
