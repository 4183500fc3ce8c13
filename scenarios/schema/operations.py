"""How a scenario states a site's equipment and outages, the wind, and where each UAV starts."""

import math
from typing import Annotated, Any

from pydantic import Discriminator, Field, Tag, model_validator

from scenarios.errors import show
from scenarios.schema.fields import AnyCase, Id, Listed, NonNegative, Positive, Section, Share
from scenarios.schema.series import AlarmFile, Cause, Series
from scenarios.schema.times import MomentOrTime

MOST_OUTAGES = 10_000
MOST_ALARMS = 200_000
WIND_SHEAR = 1 / 7
"""The exponent of the power law by which wind grows with height."""


class Span(Section):
    """A stretch of time, which holds in every slot that it touches. With neither `minutes` nor `end` it never ends."""

    start: MomentOrTime
    minutes: Positive | None = None
    end: MomentOrTime | None = None

    @model_validator(mode="after")
    def _one_end(self) -> "Span":
        if self.minutes is not None and self.end is not None:
            raise ValueError("has both minutes and end. Keep one.")
        return self


Spans = Annotated[tuple[Span, ...], Listed, Field(max_length=MOST_OUTAGES)]

SPAN_KEYS = {"power": "outages", "damage": "cell_outages", "backhaul": "backhaul_outages"}
"""For each cause of an outage, the key under which a site or `[disturbances]` lists its spans."""


class Outage(Span):
    """A span at a named site."""

    site: Id


class Alarm(Outage):
    """A row of an alarm export."""

    cause: Annotated[Cause, AnyCase]


def _file_or_rows(value: Any) -> str | None:
    return "<file>" if isinstance(value, dict) else "<list>" if isinstance(value, list | tuple) else None


Alarms = Annotated[
    Annotated[AlarmFile, Tag("<file>")]
    | Annotated[tuple[Alarm, ...], Listed, Field(max_length=MOST_ALARMS), Tag("<list>")],
    Discriminator(
        _file_or_rows,
        custom_error_type="form",
        custom_error_message='{ file = "..." }, or a list of { site, cause, start, end }',
    ),
]


class SiteBattery(Section):
    """A site's battery: its usable size, its limit each way, its round trip's efficiency and its first level."""

    kwh: NonNegative
    kw: NonNegative | None = None
    efficiency: Share = 0.9
    start_kwh: NonNegative | None = None

    @model_validator(mode="after")
    def _fits(self) -> "SiteBattery":
        if self.start_kwh is not None and self.start_kwh > self.kwh:
            raise ValueError(
                f"has start_kwh = {show(self.start_kwh)}, above its size, kwh = {show(self.kwh)}. "
                "Lower start_kwh, or raise kwh."
            )
        return self


class Generator(Section):
    """A site's generator. Its tank and its first fuel are stated as the energy that they make."""

    kw: NonNegative
    cost_per_kwh: NonNegative
    tank_kwh: NonNegative | None = None
    start_kwh: NonNegative | None = None

    @model_validator(mode="after")
    def _fits(self) -> "Generator":
        if self.start_kwh is not None and self.tank_kwh is not None and self.start_kwh > self.tank_kwh:
            raise ValueError(
                f"has start_kwh = {show(self.start_kwh)}, above tank_kwh = {show(self.tank_kwh)}. "
                "Lower start_kwh, or raise tank_kwh."
            )
        return self

    @property
    def full_kwh(self) -> float:
        """The tank; inf for no limit."""
        return math.inf if self.tank_kwh is None else self.tank_kwh

    @property
    def first_fuel_kwh(self) -> float:
        """As stated, or else a full tank; inf for no limit."""
        return self.full_kwh if self.start_kwh is None else self.start_kwh


class Wind(Section):
    """The wind, and the height at which it was measured. Without `speed_m_s`, it is the weather file's."""

    speed_m_s: Series | None = None
    height_m: Positive = 10.0


class UavStart(Section):
    """Where a UAV is as the horizon begins. One with `origin` is part-way through a flight to `place`."""

    id: Id
    place: Id
    battery_wh: NonNegative | None = None
    origin: Id | None = None
    slots_left: Annotated[int, Field(ge=0, le=10**9)] = 0

    @model_validator(mode="after")
    def _whole_flight(self) -> "UavStart":
        if (self.origin is None) != (self.slots_left == 0):
            has = f"origin = {show(self.origin)}" if self.origin else f"slots_left = {self.slots_left}"
            raise ValueError(
                f"has {has}, but a UAV in mid-flight needs both origin and slots_left, of 1 or more. "
                "Give both, or neither."
            )
        return self
