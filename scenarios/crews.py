"""A scenario's crews, equipment and roads, as arrays in slots."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from radio.network import Bools, Floats, Ints
from scenarios.arrays import read_only
from scenarios.horizon import Horizon
from scenarios.schema.crews import Equipment, Minutes, PortableGenerator, Roads
from scenarios.schema.operations import WIND_SHEAR, Wind
from scenarios.schema.spec import Spec
from scenarios.series_keys import WIND, Key

_NEVER = 10**9
"""More slots than any horizon has."""


class EquipmentType(NamedTuple):
    """What each unit of one `[[equipment]]` table does."""

    id: str
    kind: str
    """`generator`, `satellite` or `cell`."""
    setup_slots: int
    cost_per_slot: float
    generator_kwh: float
    """The most that it makes in a slot."""
    fuel_per_kwh: float
    tank_kwh: float
    """inf for no limit."""
    works: Bools
    """[slot]: false while wind stops a tethered drone."""


@dataclass(frozen=True, eq=False)
class Crews:
    """The crews, what they can carry, and the roads. Places are the sites, and then the areas."""

    ids: tuple[str, ...]
    places: tuple[str, ...]
    depot: Ints
    """[crew]: a place."""
    on_duty: Bools
    """[slot, crew]"""
    carries: Ints
    refuel_slots: Ints
    cost_per_slot: Floats
    """[crew]: while it drives or works."""
    road_closed: Bools
    """[slot, place]"""
    equipment: tuple[EquipmentType, ...]
    is_store: Bools
    """[site]: where units may be loaded and unloaded."""
    fixed_tank_kwh: Floats
    """[site]: what refuelling fills its own generator to; inf for no limit, and NaN where it has none."""
    _xy_m: Floats
    _slot_s: int
    _roads: Roads
    _minutes: Minutes
    _rows: dict[int, Ints] = field(default_factory=dict)

    @property
    def sites(self) -> int:
        """How many of the places are sites."""
        return len(self.is_store)

    @cached_property
    def place_index(self) -> dict[str, int]:
        """Each place's position, by its id."""
        return {place: index for index, place in enumerate(self.places)}

    @cached_property
    def equipment_index(self) -> dict[str, int]:
        """Each equipment's position, by its id."""
        return {each.id: index for index, each in enumerate(self.equipment)}

    def of_kind(self, kind: str) -> list[int]:
        """The positions of the equipment that is a `generator`, a `satellite` or a `cell`."""
        return [index for index, each in enumerate(self.equipment) if each.kind == kind]

    def slots_from(self, origin: int) -> Ints:
        """[place]: how long the drive takes: by the table of times, or else its way back, or else the straight line."""
        if origin not in self._rows:
            roads, name = self._roads, self.places[origin]
            minutes = np.hypot(*(self._xy_m - self._xy_m[origin]).T) * roads.detour * 0.06 / roads.speed_km_h
            back = {other: row[name] for other, row in self._minutes.items() if name in row}
            for other, stated in (back | self._minutes.get(name, {})).items():
                minutes[self.place_index[other]] = stated
            minutes[origin] = 0.0
            self._rows[origin] = _whole_slots(minutes, self._slot_s)
        return self._rows[origin]

    @cached_property
    def drive_slots(self) -> Ints:
        """[origin, destination]: every `slots_from`."""
        return read_only(np.array([self.slots_from(origin) for origin in range(len(self.places))]))

    def work_slots(self, crew: int, job: str, equipment: int | None) -> int:
        """How long a job takes after its drive."""
        if job in ("set-up", "pack-up") and equipment is not None:
            return self.equipment[equipment].setup_slots
        return int(self.refuel_slots[crew]) if job == "refuel" else 0

    def departures(self, origin: int, destination: int) -> Bools:
        """[slot]: whether a drive that starts then finds both places open, for as long as the horizon lasts."""
        closed = np.concatenate([[0], self.road_closed[:, [origin, destination]].any(axis=1).cumsum()])
        slots = np.arange(len(self.road_closed))
        return closed[np.minimum(slots + self.slots_from(origin)[destination], len(slots))] == closed[slots]

    def satellites(self, units: Bools) -> Bools:
        """[..., site]: where a kit stands, given the [..., equipment, place] that are set up."""
        return np.asarray(units[..., self.of_kind("satellite"), : self.sites].any(axis=-2))

    def cells_at_work(self, units: Bools, slots: slice | Ints) -> Bools:
        """[slot, cell]: for each equipment with a cell in turn, the areas at which one works in these slots."""
        cells = [units[:, e, self.sites :] & self.equipment[e].works[slots, None] for e in self.of_kind("cell")]
        return np.hstack([np.zeros((len(units), 0), dtype=bool), *cells])


def _whole_slots(minutes: Floats | list[float], slot_s: int) -> Ints:
    return read_only(np.ceil(np.minimum(np.array(minutes) * 60 / slot_s, _NEVER) - 1e-9).astype(np.int64))


def build_crews(
    spec: Spec, horizon: Horizon, series: Mapping[Key, Floats], xy_m: Floats, road_closed: Bools, minutes: Minutes
) -> Crews:
    """Lay a checked scenario's crews and equipment onto its slots."""
    crews, places = spec.crews, tuple(place.id for place in (*spec.sites, *spec.areas))
    stores = {crew.depot for crew in crews}.union(*(each.stock for each in spec.equipment))
    duty = np.array([series["crews", crew.id, "on_duty"] for crew in crews]).reshape(len(crews), horizon.slots)
    tanks = [site.generator.full_kwh if site.generator and site.generator.kw else math.nan for site in spec.sites]

    def typed(each: Equipment) -> EquipmentType:
        generator, works = each.generator or PortableGenerator(kw=0.0, cost_per_kwh=0.0), np.ones(horizon.slots, bool)
        if (cell := each.cell) and cell.max_wind_m_s is not None:
            shear = ((cell.altitude_m or 0.0) / (spec.wind or Wind()).height_m) ** WIND_SHEAR
            works = series[WIND] * shear <= cell.max_wind_m_s + 1e-9
        return EquipmentType(
            id=each.id,
            kind=each.kind,
            setup_slots=int(_whole_slots([each.setup_minutes], horizon.slot_s)[0]),
            cost_per_slot=each.cost_per_hour * horizon.slot_hours,
            generator_kwh=generator.kw * horizon.slot_hours,
            fuel_per_kwh=generator.cost_per_kwh,
            tank_kwh=math.inf if generator.tank_kwh is None else generator.tank_kwh,
            works=read_only(works),
        )

    return Crews(
        ids=tuple(crew.id for crew in crews),
        places=places,
        depot=read_only(np.array([places.index(crew.depot) for crew in crews], dtype=np.int64)),
        on_duty=read_only(duty.T >= 1 - 1e-9),
        carries=read_only(np.array([crew.carries for crew in crews], dtype=np.int64)),
        refuel_slots=_whole_slots([crew.refuel_minutes for crew in crews], horizon.slot_s),
        cost_per_slot=read_only([crew.cost_per_hour * horizon.slot_hours for crew in crews]),
        road_closed=read_only(road_closed),
        equipment=tuple(map(typed, spec.equipment)),
        is_store=read_only([site.id in stores for site in spec.sites]),
        fixed_tank_kwh=read_only(tanks),
        _xy_m=xy_m,
        _slot_s=horizon.slot_s,
        _roads=spec.roads or Roads(),
        _minutes=minutes,
    )
