"""The scenario file, format 1. Defaults are Rotorua's."""

import math
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, model_validator

from energy.flight import efficiency_from_endurance
from scenarios.errors import show
from scenarios.schema.channel import Channel
from scenarios.schema.crews import MOST_CREWS, MOST_EQUIPMENT, Crew, Equipment, Roads
from scenarios.schema.disturbances import DisturbanceSpec
from scenarios.schema.fields import (
    AnyCase,
    Id,
    Latitude,
    Listed,
    Longitude,
    NonNegative,
    Number,
    Positive,
    Section,
    Share,
    ZoneName,
)
from scenarios.schema.operations import Alarms, Generator, SiteBattery, Spans, UavStart, Wind
from scenarios.schema.series import Series, Solar
from scenarios.schema.times import Moment

FORMAT = 1
MOST_SLOTS = 600_000
MOST_UAVS = 100_000
MOST_SITES = 2_000
MOST_AREAS = 10_000
MOST_MARGIN = 10
MOST_NOTES = 10_000
AREA_RADIUS_M = 250.0


class Time(Section):
    """The horizon: when it starts, and its slots."""

    start: Moment
    timezone: ZoneName
    slots: Annotated[int, Field(ge=1, le=MOST_SLOTS)] | None = None
    slot_minutes: Annotated[float, Field(ge=0.5, le=1440)] = 10.0


class Location(Section):
    """Where the sun is worked out, and the origin of `x_m` and `y_m`."""

    latitude: Latitude
    longitude: Longitude


class Fleet(Section):
    """How many UAVs there are, how they start and end, and how many may fly at once."""

    size: Annotated[int, Field(ge=0, le=MOST_UAVS)] | None = None
    boundary: Annotated[Literal["closed", "refill", "open"], AnyCase] = "closed"
    max_airborne: Series | None = None
    start: Annotated[tuple[UavStart, ...], Listed, Field(max_length=MOST_UAVS)] | None = None


class Endurance(Section):
    """A data sheet's hover time: on the whole battery, with no reserve and no cell."""

    minutes: Positive
    mass_kg: Positive
    battery_wh: Positive


def _margin(value: float) -> float:
    if value > MOST_MARGIN:
        raise ValueError(f"but must be at most {MOST_MARGIN}. It is a fraction: for 20% more flight energy, write 0.2.")
    return value


class Uav(Section):
    """The aircraft, of which the whole fleet is made."""

    mass_kg: Positive = 12.0
    rotor_area_m2: Positive = 3.141
    propulsion_efficiency: Share | None = None
    endurance: Endurance | None = None
    battery_wh: Positive = 1000.0
    reserve_wh: NonNegative = 100.0
    charge_w: Positive = 6000.0
    cell_power_w: NonNegative = 200.0
    altitude_m: NonNegative = 200.0
    range_m: NonNegative = 1600.0
    planning_margin: Annotated[float, Field(ge=0), AfterValidator(_margin)] = 0.0
    cruise_m_s: Positive | None = None
    climb_m_s: Positive = 3.0
    charge_efficiency: Share = 1.0
    max_wind_m_s: NonNegative | None = None
    bases: Annotated[tuple[Id, ...], Listed, Field(min_length=1, max_length=MOST_SITES)] | None = None
    min_cover_minutes: NonNegative = 0.0
    takeoff_s: NonNegative = 0.0
    max_airspeed_m_s: Positive | None = None
    cell_radius_m: Positive | None = None
    backhaul_m: NonNegative | None = None

    @property
    def reach_m(self) -> float:
        """The longest flight. With `cruise_m_s`, only a `range_m` that is stated limits it."""
        return math.inf if self.cruise_m_s and "range_m" not in self.model_fields_set else self.range_m

    @property
    def efficiency(self) -> float:
        """The propulsion efficiency, whether stated or worked out from the endurance."""
        if sheet := self.endurance:
            return efficiency_from_endurance(sheet.minutes, sheet.mass_kg, sheet.battery_wh, self.rotor_area_m2)
        return self.propulsion_efficiency or 1.0


class Radio(Section):
    """A UAV's cell, the rate that counts as service, and what each person needs."""

    overhead: Share = 0.64
    uav_bandwidth_mhz: NonNegative = 5.0
    uav_spectral_efficiency: NonNegative = 3.9
    min_mbps: NonNegative = 0.0
    mbps_per_person: Series = 0.0
    channel: Channel | None = None


class Prices(Section):
    """What the objective earns and pays."""

    currency: str | None = None
    buy: Series
    sell: Series = 0.07
    throughput: Series = 0.0012
    unserved: Series = 0.0
    sortie: NonNegative = 0.0
    wear: NonNegative = 0.0
    refill: NonNegative | None = None
    restart: NonNegative = 0.0


class Costs(Section):
    """What equipment costs a day. Planners ignore it."""

    per_uav_day: NonNegative = 0.0
    per_kwp_day: NonNegative = 0.0
    per_pad_day: NonNegative = 0.0
    per_battery_kwh_day: NonNegative = 0.0
    per_generator_kw_day: NonNegative = 0.0
    per_crew_day: NonNegative = 0.0
    per_unit_day: dict[str, NonNegative] | None = None


class Place(Section):
    """An id, a position, and when its road is closed."""

    id: Id
    x_m: Number | None = None
    y_m: Number | None = None
    latitude: Latitude | None = None
    longitude: Longitude | None = None
    road_outages: Spans = ()

    @model_validator(mode="after")
    def _one_position(self) -> "Place":
        given = [key for key in ("x_m", "y_m", "latitude", "longitude") if getattr(self, key) is not None]
        if given not in (["x_m", "y_m"], ["latitude", "longitude"]):
            has = ", ".join(f"{key} = {show(getattr(self, key))}" for key in given) or "no position"
            raise ValueError(f"has {has}. Give either x_m and y_m, or latitude and longitude.")
        return self


class Site(Place):
    """A mast with its cell, panels, pads and power. With no bandwidth it is a depot."""

    bandwidth_mhz: NonNegative = 20.0
    pv_kwp: NonNegative = 10.0
    pads: Annotated[int, Field(ge=0, le=MOST_UAVS)] | None = None
    solar: Solar | None = None
    load_kw: Series = 0.0
    import_kw: Series | None = None
    export_kw: Series | None = None
    outages: Spans = ()
    cell_outages: Spans = ()
    backhaul: Id | None = None
    backhaul_outages: Spans = ()
    starts_dark: bool = False
    tethered: bool = False
    battery: SiteBattery | None = None
    generator: Generator | None = None


class Link(Section):
    """What a site's cell gives an area that no UAV covers."""

    site: Id
    bandwidth_mhz: NonNegative
    spectral_efficiency: NonNegative


class Area(Place):
    """A place that a UAV can cover."""

    links: Annotated[tuple[Link, ...], Listed] = ()
    reach: dict[str, NonNegative] | None = None
    weight: Series = 1.0
    people: NonNegative = 1.0
    uav_spectral_efficiency: NonNegative | None = None
    radius_m: Positive = AREA_RADIUS_M


class Source(Section):
    """How a key that a run folder holds as bare values was first stated. Without `stated`, it was left out."""

    key: Annotated[tuple[str, ...], Listed, Field(min_length=1, max_length=3)]
    stated: dict[str, Any] | None = None
    checksum: int
    """Of the stored value, which is the user's own once it has been edited."""


class Spec(Section):
    """A scenario as written, before its series are laid onto slots."""

    format: Literal[1] = 1
    name: Id
    notes: Annotated[tuple[str, ...], Listed, Field(max_length=MOST_NOTES)] = ()
    outages: Alarms | None = None
    time: Time
    location: Location
    fleet: Fleet = Field(default_factory=Fleet)
    uav: Uav = Field(default_factory=Uav)
    radio: Radio = Field(default_factory=Radio)
    prices: Prices
    solar: Solar = Field(default_factory=Solar)
    wind: Wind | None = None
    costs: Costs | None = None
    disturbances: DisturbanceSpec | None = None
    roads: Roads | None = None
    crews: Annotated[tuple[Crew, ...], Listed, Field(max_length=MOST_CREWS)] = ()
    equipment: Annotated[tuple[Equipment, ...], Listed, Field(max_length=MOST_EQUIPMENT)] = ()
    sites: Annotated[tuple[Site, ...], Listed, Field(min_length=1, max_length=MOST_SITES)]
    areas: Annotated[tuple[Area, ...], Listed, Field(min_length=1, max_length=MOST_AREAS)]
    sources: Annotated[tuple[Source, ...], Listed] | None = None

    @property
    def fleet_size(self) -> int:
        """As stated, or else the length of `fleet.start`, or else twice the areas."""
        if self.fleet.size is not None:
            return self.fleet.size
        return 2 * len(self.areas) if self.fleet.start is None else len(self.fleet.start)

    @property
    def uav_ids(self) -> tuple[str, ...]:
        """As `fleet.start` names them, or else u1, u2 and so on."""
        if self.fleet.start is None:
            return tuple(f"u{number}" for number in range(1, self.fleet_size + 1))
        return tuple(uav.id for uav in self.fleet.start)
