"""How a scenario states a series or a file of alarms, and where its sun comes from."""

import re
import sys
from collections.abc import Callable
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Discriminator, Field, Tag, WrapValidator, model_validator

from scenarios.schema.fields import AnyCase, Listed, Number, Positive, Section, ZoneName

MOST_FILES = 1_000

Numbers = Annotated[tuple[Number, ...], Listed]
WithinSlot = Literal["mean", "least", "most"]
"""What a slot takes of a series that changes within it."""


class Daily(Section):
    """Equal parts of the local clock's day, repeated each day."""

    daily: Annotated[Numbers, Field(min_length=1, max_length=86_400)]


def _zone_or_offset(value: Any, as_zone: Callable[[Any], str]) -> str:
    """A file may keep one offset all year, and IANA's names for those have their signs reversed."""
    offset = r"(?:UTC|GMT)? ?[-+](?:0?\d|1[0-4])(?::?[0-5]\d)?"
    return value.strip() if isinstance(value, str) and re.fullmatch(offset, value.strip(), re.I) else as_zone(value)


def _paths_or_pandas(value: Any) -> Any:
    if _form(value) == "<list>" and 0 < len(value) <= MOST_FILES and all(isinstance(each, str) for each in value):
        return tuple(value)
    if _form(value) not in ("<word>", "<Series>", "<DataFrame>"):
        raise ValueError(f"but must be a path in quotes, or a list of 1 to {MOST_FILES:,} of them.")
    return value


def _cell_or_cells(value: Any) -> Any:
    cells = value if _form(value) == "<list>" else [value]
    if not cells or not all(_form(cell) in ("<word>", "<number>") for cell in cells):
        raise ValueError("but must be text in quotes, a number, or a list of them.")
    return value


class TableFile(Section):
    """A table with times in it. Every key but `file` is needed only where the file leaves the matter open."""

    file: Annotated[Any, AfterValidator(_paths_or_pandas)]
    """A path, a list of paths, or from Python a pandas Series or DataFrame."""
    sheet: str | None = None
    where: dict[str, Annotated[Any, AfterValidator(_cell_or_cells)]] | None = None
    timezone: Annotated[ZoneName, WrapValidator(_zone_or_offset)] | None = None
    date_order: Annotated[Literal["dmy", "mdy"], AnyCase] | None = None

    @property
    def files(self) -> tuple[str, ...]:
        """The paths as they are stated. A table from pandas has none."""
        return (self.file,) if isinstance(self.file, str) else self.file if isinstance(self.file, tuple) else ()


Cause = Literal["power", "backhaul", "damage", "road"]


class AlarmColumns(Section):
    """The names of an alarm export's columns."""

    site: str | None = None
    cause: str | None = None
    start: str | None = None
    end: str | None = None


class AlarmFile(TableFile):
    """An alarm export: a row for each outage, with its site, cause, start and end."""

    columns: AlarmColumns = AlarmColumns()
    causes: dict[str, Annotated[Literal[Cause, "ignore"], AnyCase]] | None = None
    """What the export's own words mean."""


class DataFile(TableFile):
    """A table with a row for each step of time."""

    column: str | None = None
    time_column: str | None = None
    label: Annotated[Literal["start", "end", "instant"], AnyCase] | None = None
    typical_year: bool | None = None
    night_as_zero: bool | None = None


IrradianceUnit = Literal[
    "w_per_m2", "kw_per_m2", "wh_per_m2", "kwh_per_m2", "j_per_m2", "kj_per_m2", "mj_per_m2", "j_per_cm2"
]


class WeatherFile(DataFile):
    """A table of irradiance, and perhaps of temperature and wind."""

    unit: Annotated[IrradianceUnit, AnyCase] | None = None


PriceUnitName = Literal["per_kwh", "per_mwh", "cents_per_kwh"]
PowerUnitName = Literal["w", "kw", "mw", "wh", "kwh", "mwh"]
WindUnitName = Literal["m_per_s", "km_per_h", "knots", "mph"]


class SeriesFile(DataFile):
    """A table with a column that holds a series, and how to convert its values."""

    unit: Annotated[Literal[PriceUnitName, PowerUnitName, WindUnitName], AnyCase] | None = None
    kwp: Positive | None = None
    exchange_rate: Positive | None = None
    scale: Number = 1.0
    offset: Number = 0.0


def _form(value: Any) -> str | None:
    """Which alternative a value is meant as, so that only that one's faults are reported."""
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(value, pandas.Series | pandas.DataFrame):
        return f"<{type(value).__name__}>"
    if isinstance(value, dict):
        has_list = any(isinstance(item, list) for key, item in value.items() if key != "file")
        return "<daily>" if "daily" in value or has_list else "<file>"
    forms = {list: "<list>", tuple: "<list>", int: "<number>", float: "<number>", str: "<word>"}
    return (forms | {Daily: "<daily>", SeriesFile: "<file>", WeatherFile: "<file>"}).get(type(value))


def one_of(forms: str) -> Discriminator:
    """Chooses among the forms of a value. `forms` names them in the error for any other."""
    return Discriminator(_form, custom_error_type="form", custom_error_message=forms)


Series = Annotated[
    Annotated[Number, Tag("<number>")]
    | Annotated[Numbers, Tag("<list>")]
    | Annotated[Daily, Tag("<daily>")]
    | Annotated[SeriesFile, Tag("<file>")]
    | Annotated[Any, Tag("<Series>")],
    one_of('a number, a list with one value a slot, { daily = [...] } or { file = "..." }'),
]
Weather = Annotated[
    Annotated[Literal["clear-sky"], AnyCase, Tag("<word>")]
    | Annotated[WeatherFile, Tag("<file>")]
    | Annotated[Any, Tag("<DataFrame>")],
    one_of('"clear-sky" or { file = "..." }'),
]
_Clearness = Annotated[float, Field(ge=0, le=1)]
Clearness = Annotated[
    Annotated[_Clearness, Tag("<number>")]
    | Annotated[tuple[_Clearness, ...], Listed, Field(min_length=12, max_length=12), Tag("<list>")],
    one_of("a number from 0 to 1, or twelve of them for the months"),
]

SKY_KEYS = ("clearness", "irradiation_kwh_m2")
PANEL_KEYS = ("tilt_deg", "azimuth_deg", "losses")


class Solar(Section):
    """Either the panels' output, or the weather and the panels from which pvlib works it out."""

    kw_per_kwp: Series | None = None
    weather: Weather | None = None
    clearness: Clearness | None = None
    irradiation_kwh_m2: Annotated[float, Field(ge=0, le=24)] | None = None
    tilt_deg: Annotated[float, Field(ge=0, le=90)] | None = None
    azimuth_deg: Annotated[float, Field(ge=0, le=360)] | None = None
    losses: Annotated[float, Field(ge=0, lt=1)] | None = None

    def stated(self) -> dict[str, Any]:
        """The keys that have a value."""
        return {key: value for key, value in self if value is not None}

    @model_validator(mode="after")
    def _one_source(self) -> "Solar":
        stated = self.stated()
        if "kw_per_kwp" in stated and len(stated) > 1:
            other = next(key for key in stated if key != "kw_per_kwp")
            raise ValueError(
                f"has both kw_per_kwp and {other}, but kw_per_kwp is already the panels' output. "
                f'Remove {other}, or use weather = "clear-sky" in place of kw_per_kwp.'
            )
        dimmed = [key for key in SKY_KEYS if key in stated]
        if len(dimmed) > 1:
            raise ValueError("has both clearness and irradiation_kwh_m2. Keep one.")
        if dimmed and not isinstance(self.weather, str | None):
            raise ValueError(f"has {dimmed[0]}, which dims clear sky, beside real weather. Remove one.")
        return self
