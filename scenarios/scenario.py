"""A checked scenario, with every series laid onto its slots."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from energy.site import SitePower
from radio.backhaul import Backhaul
from radio.network import Bools, Floats, Network
from radio.service import Service
from scenarios.arrays import read_only
from scenarios.cells import build_backhaul, build_network, build_service
from scenarios.crews import Crews, build_crews
from scenarios.disturbances import Cut, Disturbances
from scenarios.horizon import Horizon
from scenarios.inline import as_tables, inline_document
from scenarios.schema.crews import Minutes
from scenarios.schema.operations import WIND_SHEAR, Alarm, Generator, SiteBattery, Wind
from scenarios.schema.restoration import any_in_use
from scenarios.schema.spec import Spec
from scenarios.series_keys import Key
from scenarios.sources import stored_toml


@dataclass(frozen=True, eq=False, repr=False)
class Scenario:
    """A checked scenario, as `load_scenario` returns it."""

    # Arrays have a row for each slot, and follow the file's order of places.
    spec: Spec
    """The file's keys as attributes, with their defaults, as in `spec.uav.battery_wh`."""
    horizon: Horizon
    buy_per_kwh: Floats
    sell_per_kwh: Floats
    throughput_price: Floats
    """Per Mbps and 10 minutes."""
    kw_per_kwp: Floats
    site_kw_per_kwp: Floats
    weight: Floats
    site_xy_m: Floats
    area_xy_m: Floats
    notes: tuple[str, ...] = ()
    """How each file was read."""
    document: dict[str, Any] = field(default_factory=dict)
    """The raw tables, to which further overrides apply."""
    folder: Path = Path()
    disturbances: Disturbances | None = None
    """How the real day differs. Every array above is the forecast."""
    series: Mapping[Key, Floats] = field(default_factory=dict)
    """Every series but the panels' output, under its key, such as ("sites", "s1", "load_kw")."""
    outages: tuple[Cut, ...] = ()
    """The grid outages that planners know of."""
    cell_outages: tuple[Cut, ...] = ()
    backhaul_outages: tuple[Cut, ...] = ()
    road_outages: tuple[Cut, ...] = ()
    alarms: tuple[Alarm, ...] = ()
    """The rows of the table of outages, whole. The four above include them."""
    assumptions: tuple[str, ...] = ()
    """What was estimated or assumed: the file's `notes`, and then the file readers'."""
    drive_minutes: Minutes = field(default_factory=dict)
    """The table of driving times."""

    def __repr__(self) -> str:
        return (
            f"<Scenario {self.name}: {self.horizon.slots} slots from {self.horizon.time(0):%Y-%m-%d %H:%M}, "
            f"{len(self.sites)} sites, {len(self.areas)} areas, {self.fleet_size} UAVs>"
        )

    @property
    def name(self) -> str:
        """The scenario's `name`, or else its file's."""
        return self.spec.name

    @cached_property
    def sites(self) -> tuple[str, ...]:
        """The sites' ids."""
        return tuple(site.id for site in self.spec.sites)

    @cached_property
    def areas(self) -> tuple[str, ...]:
        """The areas' ids."""
        return tuple(area.id for area in self.spec.areas)

    @property
    def fleet_size(self) -> int:
        """The number of UAVs."""
        return self.spec.fleet_size

    @cached_property
    def uavs(self) -> tuple[str, ...]:
        """The UAVs' ids."""
        return self.spec.uav_ids

    @cached_property
    def uses_restoration_keys(self) -> bool:
        """Whether it uses any key for restoring a region, such as `reach`, `backhaul` or `bases`."""
        return any_in_use(self.spec)

    @cached_property
    def bases(self) -> tuple[str, ...]:
        """The sites at which a UAV may take off, land, park or charge, as the sites are listed."""
        stated = set(self.spec.uav.bases or self.sites)
        return tuple(site for site in self.sites if site in stated)

    @cached_property
    def min_cover_slots(self) -> int:
        """The slots for which each arrival over an area must cover it."""
        return math.ceil(self.spec.uav.min_cover_minutes * 60 / self.horizon.slot_s - 1e-9)

    @cached_property
    def headwind_m_s(self) -> float:
        """The strongest wind at altitude in any slot that does not ground the fleet; 0 if there is none."""
        return 0.0 if self.wind_aloft_m_s is None else float(self.wind_aloft_m_s[~self.grounded].max(initial=0.0))

    @cached_property
    def speed_m_s(self) -> float | None:
        """Over the ground: `cruise_m_s`, but at most `max_airspeed_m_s` less the headwind. None without the first."""
        uav = self.spec.uav
        return uav.cruise_m_s and min(uav.cruise_m_s, (uav.max_airspeed_m_s or math.inf) - self.headwind_m_s)

    @cached_property
    def solar_kwh(self) -> Floats:
        """[slot, site]: what the panels make."""
        pv_kwp = np.array([site.pv_kwp for site in self.spec.sites])
        return read_only(self.site_kw_per_kwp * pv_kwp * self.horizon.slot_hours)

    @cached_property
    def worth_per_mbps(self) -> Floats:
        """[slot, area]: what 1 Mbps earns in that slot, with the area's weight."""
        return read_only(self.weight * self.throughput_price[:, None] * (self.horizon.slot_s / 600))

    @cached_property
    def people(self) -> Floats:
        """[area]: how many people it has."""
        return read_only([area.people for area in self.spec.areas])

    @cached_property
    def unserved_cost(self) -> Floats:
        """[slot, area]: what is lost if it has no service in that slot, with the area's people and weight."""
        price = self.series["prices", "unserved"]
        return read_only(self.weight * self.people * price[:, None] * self.horizon.slot_hours)

    @cached_property
    def refill_per_kwh(self) -> float:
        """The price of what batteries lack at the end: as stated, or else the highest buy price, and never negative."""
        stated = self.spec.prices.refill
        return max(0.0, float(self.buy_per_kwh.max())) if stated is None else stated

    @cached_property
    def wind_aloft_m_s(self) -> Floats | None:
        """[slot]: the wind at the UAVs' altitude, speed × (altitude ÷ height)^(1/7); None without wind data."""
        if (speed_m_s := self.series.get(("wind", "speed_m_s"))) is None:
            return None
        height_m = (self.spec.wind or Wind()).height_m
        return read_only(speed_m_s * (self.spec.uav.altitude_m / height_m) ** WIND_SHEAR)

    @cached_property
    def grounded(self) -> Bools:
        """[slot]: whether the wind is above the aircraft's limit."""
        limit_m_s, wind_m_s = self.spec.uav.max_wind_m_s, self.wind_aloft_m_s
        if limit_m_s is None or wind_m_s is None:
            return read_only(np.zeros(self.horizon.slots, dtype=bool))
        return read_only(wind_m_s > limit_m_s + 1e-9)

    @cached_property
    def max_airborne(self) -> Floats:
        """[slot]: how many UAVs may be in the air; 0 where wind grounds them, and inf for no limit."""
        stated = self.series.get(("fleet", "max_airborne"), math.inf)
        return read_only(np.where(self.grounded, 0.0, np.floor(stated + 1e-9)))

    @cached_property
    def power(self) -> SitePower:
        """Each site's power as forecast, with its known outages."""
        sites, hours, off_grid = self.spec.sites, self.horizon.slot_hours, self.during(self.outages)
        batteries = [site.battery or SiteBattery(kwh=0.0, efficiency=1.0) for site in sites]
        generators = [site.generator or Generator(kw=0.0, cost_per_kwh=0.0) for site in sites]

        def kwh(name: str) -> Floats:
            no_limit = np.full(self.horizon.slots, math.inf)
            return np.column_stack([self.series.get(("sites", site, name), no_limit) for site in self.sites]) * hours

        return SitePower(
            solar_kwh=self.solar_kwh,
            load_kwh=read_only(kwh("load_kw")),
            import_kwh=read_only(np.where(off_grid, 0.0, kwh("import_kw"))),
            export_kwh=read_only(np.where(off_grid, 0.0, kwh("export_kw"))),
            cell_down=read_only(self.during(self.cell_outages) | np.outer(self.grounded, [s.tethered for s in sites])),
            battery_kwh=read_only([each.kwh for each in batteries]),
            battery_start_kwh=read_only([each.kwh if each.start_kwh is None else each.start_kwh for each in batteries]),
            battery_rate_kwh=read_only([math.inf if each.kw is None else each.kw * hours for each in batteries]),
            battery_efficiency=read_only([math.sqrt(each.efficiency) for each in batteries]),
            generator_kwh=read_only([each.kw * hours for each in generators]),
            fuel_per_kwh=read_only([each.cost_per_kwh for each in generators]),
            fuel_start_kwh=read_only([each.first_fuel_kwh for each in generators]),
        )

    def during(self, cuts: Iterable[Cut], places: tuple[str, ...] = ()) -> Bools:
        """[slot, site], or a column for each of `places`: whether any of these cuts holds."""
        index = {place: n for n, place in enumerate(places or self.sites)}
        during = np.zeros((self.horizon.slots, len(places or self.sites)), dtype=bool)
        for site, first_slot, end_slot in cuts:
            during[first_slot:end_slot, index[site]] = True
        return during

    @cached_property
    def network(self) -> Network:
        """The links between cells and areas, and what a UAV gives each area."""
        return build_network(self.spec)

    @cached_property
    def serves_by_links(self) -> bool:
        """Whether service has none of its own keys, so that an area is served whole: by its UAV, or else a link."""
        spec = self.spec
        demand = spec.radio.mbps_per_person
        limited = not isinstance(demand, float) or demand > 0 or spec.uav.cell_radius_m is not None
        return not limited and spec.uav.backhaul_m is None and all(area.reach is None for area in spec.areas)

    @cached_property
    def service(self) -> Service:
        """Which cell can serve which area, and with how much spectrum."""
        demand = self.series["radio", "mbps_per_person"]
        return build_service(self.spec, self.network, self.area_xy_m, self.weight, demand)

    @cached_property
    def equipped_service(self) -> Service:
        """`service`, with further cells for the equipment, in the order of `Crews.cells_at_work`."""
        demand = self.series["radio", "mbps_per_person"]
        return build_service(self.spec, self.network, self.area_xy_m, self.weight, demand, self.spec.equipment)

    @cached_property
    def crews(self) -> Crews | None:
        """The crews, the equipment and the roads. None if there is no crew, and no unit is set up."""
        if not (self.spec.crews or any(each.deployed for each in self.spec.equipment)):
            return None
        xy_m, closed = (
            np.vstack([self.site_xy_m, self.area_xy_m]),
            self.during(self.road_outages, self.sites + self.areas),
        )
        return build_crews(self.spec, self.horizon, self.series, xy_m, closed, self.drive_minutes)

    @cached_property
    def backhaul(self) -> Backhaul:
        """What each cell hangs on, with the known cuts."""
        return build_backhaul(self.spec, self.site_xy_m, self.area_xy_m, self.during(self.backhaul_outages))

    @cached_property
    def starts_on(self) -> Bools:
        """[site]: whether its cell counts as on before the first slot."""
        return read_only([not site.starts_dark for site in self.spec.sites])

    def forecast(self) -> "Scenario":
        """The scenario as planners may know it: with no trace of its disturbances."""
        if self.disturbances is None:
            return self
        stated = {key: value for key, value in self.spec if key in self.spec.model_fields_set - {"disturbances"}}
        document = {key: value for key, value in self.document.items() if key != "disturbances"}
        if self.spec.sources:
            stated["sources"] = tuple(source for source in self.spec.sources if source.key[0] != "disturbances")
            document["sources"] = as_tables(stated["sources"])
        return replace(
            self,
            spec=Spec.model_construct(**stated),
            notes=tuple(note for note in self.notes if note not in self.disturbances.notes),
            assumptions=tuple(note for note in self.assumptions if not note.startswith("disturbances.")),
            document=document,
            disturbances=None,
            series={key: values for key, values in self.series.items() if key[0] != "disturbances"},
        )

    def to_toml(self) -> str:
        """A file that stands alone: every default stated, and every series from a file or from pvlib inline.

        It notes where those came from, so that an override of the dates or the place can work them out again.
        """
        return stored_toml(self.spec, self.inline_document() | self.notes_table(), self.folder)

    def notes_table(self) -> dict[str, Any]:
        """The key `notes` with what the file readers assumed, which a stored scenario cannot work out again."""
        return {"notes": list(self.assumptions)} if self.assumptions else {}

    def inline_document(self) -> dict[str, Any]:
        """The tables of `to_toml`, without the sources and the readers' notes."""
        return inline_document(
            self.spec, self.horizon, self.series, self.kw_per_kwp, self.site_kw_per_kwp, self.alarms, self.drive_minutes
        )
