"""How a scenario states a site's equipment and outages, the wind, and where each UAV starts."""

from typing import Annotated

from pydantic import Field, model_validator

from scenarios.errors import show
from scenarios.schema.fields import Id, Listed, NonNegative, Positive, Section, Share
from scenarios.schema.series import Series
from scenarios.schema.times import MomentOrTime

MOST_OUTAGES = 10_000
WIND_SHEAR = 1 / 7
"""The exponent of the power law by which wind grows with height."""


class Period(Section):
    """An outage that planners know of."""

    start: MomentOrTime
    minutes: Positive


Periods = Annotated[tuple[Period, ...], Listed, Field(max_length=MOST_OUTAGES)]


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
    """A site's generator, whose fuel never runs out."""

    kw: NonNegative
    cost_per_kwh: NonNegative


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
