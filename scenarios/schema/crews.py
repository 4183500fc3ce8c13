"""How a scenario states its crews, their equipment and the roads."""

from typing import Annotated, Any, Literal, get_args

from pydantic import Discriminator, Field, Tag, model_validator

from scenarios.schema.fields import AnyCase, Id, Listed, NonNegative, Positive, Section
from scenarios.schema.series import Series

MOST_CREWS = 1_000
MOST_EQUIPMENT = 100
MOST_UNITS = 100_000

JobName = Literal["drive", "load", "unload", "set-up", "pack-up", "refuel"]
JOBS: tuple[str, ...] = get_args(JobName)
JOBS_WITH_EQUIPMENT = ("load", "unload", "set-up", "pack-up")
KINDS = ("generator", "satellite", "cell")

Count = Annotated[int, Field(ge=0, le=MOST_UNITS)]
Slots = Annotated[int, Field(ge=0, le=10**9)]


class CrewStart(Section):
    """Where a crew is as the horizon begins, or is driving to, with its load and any job under way."""

    place: Id
    carrying: Annotated[tuple[Id, ...], Listed, Field(max_length=MOST_UNITS)] = ()
    job: Annotated[JobName, AnyCase] | None = None
    equipment: Id | None = None
    drive_slots: Slots = 0
    worked_slots: Slots = 0

    @model_validator(mode="after")
    def _whole_job(self) -> "CrewStart":
        if self.job is None and (self.equipment or self.drive_slots or self.worked_slots):
            raise ValueError("has part of a job under way, but no job. Add job, or keep only place and carrying.")
        if self.job in JOBS_WITH_EQUIPMENT and self.equipment is None:
            raise ValueError(f'has job = "{self.job}", but no equipment. Add it.')
        if self.job in ("set-up", "unload") and self.equipment not in self.carrying:
            raise ValueError(f'has job = "{self.job}", but does not carry that equipment. Add it to carrying.')
        if self.drive_slots and self.worked_slots:
            raise ValueError("has both drive_slots and worked_slots, but work begins after the drive. Keep one.")
        return self


class Crew(Section):
    """A vehicle and its people."""

    id: Id
    depot: Id
    on_duty: Series = 1.0
    carries: Count = 1
    refuel_minutes: NonNegative = 30.0
    cost_per_hour: NonNegative = 0.0
    start: CrewStart | None = None


class PortableGenerator(Section):
    """Its tank is stated as the energy that it makes."""

    kw: NonNegative
    cost_per_kwh: NonNegative
    tank_kwh: NonNegative | None = None


class PortableCell(Section):
    """A cell on wheels, or with a limit on the wind a tethered drone."""

    radius_m: Positive
    bandwidth_mhz: NonNegative
    spectral_efficiency: NonNegative
    max_wind_m_s: NonNegative | None = None
    altitude_m: NonNegative | None = None

    @model_validator(mode="after")
    def _tether(self) -> "PortableCell":
        if self.max_wind_m_s is not None and self.altitude_m is None:
            raise ValueError("has max_wind_m_s, but no altitude_m at which to take the wind. Add it, such as 60.")
        return self


class Unit(Section):
    """A unit that is set up as the horizon begins. A generator without `fuel_kwh` is full."""

    place: Id
    fuel_kwh: NonNegative | None = None


class Equipment(Section):
    """Like units that crews carry and set up."""

    id: Id
    stock: dict[str, Count] = Field(default_factory=dict)
    setup_minutes: NonNegative = 0.0
    cost_per_hour: NonNegative = 0.0
    generator: PortableGenerator | None = None
    satellite: bool = False
    cell: PortableCell | None = None
    deployed: Annotated[tuple[Unit, ...], Listed, Field(max_length=MOST_UNITS)] = ()

    @model_validator(mode="after")
    def _one_kind(self) -> "Equipment":
        if not (kinds := [kind for kind in KINDS if getattr(self, kind)]):
            raise ValueError("does not say what it is. Give it generator = {...}, satellite = true or cell = {...}.")
        if len(kinds) > 1:
            raise ValueError(f"has {' and '.join(kinds)} at once. Give each an [[equipment]] table of its own.")
        return self

    @property
    def kind(self) -> str:
        """One of KINDS."""
        return next(kind for kind in KINDS if getattr(self, kind))


class TimesFile(Section):
    """A table of driving times: a row for each pair of places, or a matrix."""

    file: str
    sheet: str | None = None
    unit: Annotated[Literal["seconds", "minutes", "hours"], AnyCase] | None = None


def _file_or_minutes(value: Any) -> str | None:
    if not isinstance(value, dict):
        return None
    return "<minutes>" if not value or any(isinstance(each, dict) for each in value.values()) else "<table>"


Minutes = dict[str, dict[str, float]]
"""By origin, and then by destination."""


class Roads(Section):
    """How long a drive takes."""

    speed_km_h: Positive = 50.0
    detour: Annotated[float, Field(ge=1, le=1000)] = 1.3
    times: (
        Annotated[
            Annotated[TimesFile, Tag("<table>")] | Annotated[dict[str, dict[str, NonNegative]], Tag("<minutes>")],
            Discriminator(
                _file_or_minutes,
                custom_error_type="form",
                custom_error_message='{ file = "..." }, or minutes as in { depot = { m1 = 25 } }',
            ),
        ]
        | None
    ) = None
