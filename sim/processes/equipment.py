"""The process that keeps the stocks, and the units that are set up."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from scenarios.crews import Crews
from sim.processes.clock import Phase, Process
from sim.processes.site import Site
from sim.processes.world import World
from sim.state import State


class Request(NamedTuple):
    """What a crew's job does to a stock, a unit or a tank in the current slot."""

    job: str
    place: int
    equipment: int
    refuse: Callable[[str], None]
    """Takes the reason why it cannot be done."""


class Inventory:
    """Every unit that no crew carries. It settles a slot's requests together, so the crews' order does not matter."""

    def __init__(self, world: World, crews: Crews, sites: Sequence[Site], start: State) -> None:
        self.world, self.crews, self.sites = world, crews, sites
        self.requests: list[Request] = []
        self._stock = Counter({self._key(*where): count for *where, count in start.stock})
        self._standing = np.zeros((len(crews.equipment), len(crews.places)), dtype=bool)
        for equipment, place in (self._key(*unit) for unit in start.units):
            self._standing[equipment, place] = True
            if crews.equipment[equipment].kind == "generator":
                sites[place].portable = crews.equipment[equipment]

    def _key(self, equipment: str, place: str) -> tuple[int, int]:
        return self.crews.equipment_index[equipment], self.crews.place_index[place]

    def _names(self, equipment: int, place: int) -> tuple[str, str]:
        return self.crews.equipment[equipment].id, self.crews.places[place]

    @property
    def stock(self) -> tuple[tuple[str, str, int], ...]:
        """As `State` has it."""
        return tuple((*self._names(*key), count) for key, count in self._stock.items())

    @property
    def units(self) -> tuple[tuple[str, str], ...]:
        """As `State` has them."""
        return tuple(self._names(*key) for key in np.argwhere(self._standing).tolist())

    def keep(self) -> Process:
        """Once the crews have acted, carry out what they asked, and book the units and the tanks."""
        world, logs = self.world, self.world.logs
        for slot in world.slots_to_run:
            yield world.clock.phase(Phase.EQUIP)
            self._settle()
            logs.units[slot] = self._standing
            yield world.clock.phase(Phase.AUDIT)
            logs.tank_kwh[slot] = [site.fuel_kwh for site in self.sites]
        yield world.clock.phase(Phase.EQUIP)
        self._settle()

    def _settle(self) -> None:
        """Whatever makes room or supplies a unit goes before whatever needs that."""

        def turn(request: Request) -> int:
            job, place, equipment, _ = request
            if job == "refuel":
                return 0 if self._full_kwh(place) is not None else 3
            if job == "pack-up":
                return 1 if self._standing[equipment, place] else 4
            return 0 if job == "unload" else 2

        for request in sorted(self.requests, key=turn):
            if fault := self._do(*request[:3]):
                request.refuse(fault)
        self.requests.clear()

    def _full_kwh(self, place: int) -> float | None:
        """What the tank there holds; None where there is no generator."""
        if place >= len(self.sites):
            return None
        if portable := self.sites[place].portable:
            return portable.tank_kwh
        return None if math.isnan(tank_kwh := float(self.crews.fixed_tank_kwh[place])) else tank_kwh

    def _do(self, job: str, place: int, equipment: int) -> str | None:
        """Returns why it cannot be done, if so."""
        crews, where = self.crews, self.crews.places[place]
        if job == "refuel":
            if (full_kwh := self._full_kwh(place)) is None:
                return f"refuels at {where}, which has no generator."
            self.sites[place].fuel_kwh = full_kwh
            return None
        unit, at_site = crews.equipment[equipment], place < len(self.sites)
        if job in ("load", "unload"):
            if not (at_site and crews.is_store[place]):
                return f"{job}s {unit.id} at {where}, which is no crew's depot and has no stock."
            if job == "load" and self._stock[equipment, place] < 1:
                return f"loads 1 {unit.id} at {where}, which has 0 in stock."
            self._stock[equipment, place] += 1 if job == "unload" else -1
            return None
        if job == "pack-up" and not self._standing[equipment, place]:
            return f"packs up {unit.id} at {where}, where none is set up."
        if job == "set-up":
            if at_site == (unit.kind == "cell"):
                return f"sets up {unit.id} at {where}, but it can stand only at {'an area' if at_site else 'a site'}."
            if self._standing[equipment, place]:
                return f"sets up {unit.id} at {where}, which has 1 already, and may have only 1."
            if unit.kind == "generator" and self._full_kwh(place) is not None:
                return f"sets up {unit.id} at {where}, which has a generator already."
        self._standing[equipment, place] = job == "set-up"
        if unit.kind == "generator":
            site = self.sites[place]
            site.portable, site.fuel_kwh = (unit, unit.tank_kwh) if job == "set-up" else (None, math.inf)
        return None
