"""How a scenario states the ways in which the real day differs from the forecast."""

from typing import Annotated, Any

from pydantic import Discriminator, Field, Tag

from scenarios.schema.fields import Id, Listed, NonNegative, Positive, Section
from scenarios.schema.operations import MOST_OUTAGES, Outage
from scenarios.schema.series import Daily, Series, SeriesFile
from scenarios.schema.times import MomentOrTime


class Draw(Section):
    """A normal distribution, cut off at 0."""

    mean: Positive
    sd: NonNegative = 0.0


class Failure(Section):
    """A failure of a given UAV at a given time, for a drill."""

    uav: Id
    at: MomentOrTime


def _draw_or_number(value: Any) -> str | None:
    if isinstance(value, dict | Draw):
        return "<draw>"
    return "<number>" if type(value) in (int, float) else None


def _draw_or_series(value: Any) -> str | None:
    if isinstance(value, dict):
        of_series = value.keys() & {*Daily.model_fields, *SeriesFile.model_fields}
        return "<series>" if of_series else "<draw>"
    if isinstance(value, str | bool):
        return None
    return "<draw>" if isinstance(value, Draw) else "<series>"


FlightFactor = Annotated[
    Annotated[Positive, Tag("<number>")] | Annotated[Draw, Tag("<draw>")],
    Discriminator(_draw_or_number, custom_error_type="form", custom_error_message="a number or { mean, sd }"),
]
SolarFactor = Annotated[
    Annotated[Series, Tag("<series>")] | Annotated[Draw, Tag("<draw>")],
    Discriminator(_draw_or_series, custom_error_type="form", custom_error_message="a number, { mean, sd } or a series"),
]
Outages = Annotated[tuple[Outage, ...], Listed, Field(max_length=MOST_OUTAGES)]


class DisturbanceSpec(Section):
    """The `[disturbances]` table."""

    flight_energy_factor: FlightFactor = 1.0
    solar_factor: SolarFactor = 1.0
    uav_failures_per_day: NonNegative = 0.0
    failures: Annotated[tuple[Failure, ...], Listed, Field(max_length=MOST_OUTAGES)] = ()
    outages: Outages = ()
    cell_outages: Outages = ()
    backhaul_outages: Outages = ()
