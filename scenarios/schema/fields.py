"""Building blocks of the scenario schema."""

import re
from datetime import UTC, date
from functools import cache
from typing import Annotated, Any, get_args
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from scenarios.errors import suggest

LARGEST = 1e9
"""No quantity is larger, so that no product of them overflows."""


class Section(BaseModel):
    """A table of a scenario file."""

    model_config = ConfigDict(frozen=True, strict=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _whole_numbers(cls, table: Any) -> Any:
        """A count may be typed as 30.0 or 1e3."""
        if not isinstance(table, dict):
            return table
        stated = ((key, table.get(key)) for key in _counts(cls))
        return table | {key: int(value) for key, value in stated if isinstance(value, float) and value.is_integer()}


@cache
def _counts(section: type[Section]) -> list[str]:
    def takes(annotation: Any, kind: type) -> bool:
        return annotation is kind or any(takes(argument, kind) for argument in get_args(annotation))

    fields = section.model_fields.items()
    return [key for key, field in fields if takes(field.annotation, int) and not takes(field.annotation, float)]


def _tuple(value: Any) -> Any:
    return tuple(value) if isinstance(value, list) else value


def _keyword(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _identifier(value: Any) -> Any:
    if isinstance(value, str) and not value.strip():
        raise ValueError("but an id cannot be blank. Give it a name.")
    if isinstance(value, str) and re.search("[\ud800-\udfff]", value):
        raise ValueError("which is not valid Unicode. Type it in a terminal or file that uses UTF-8.")
    return str(value) if type(value) in (int, date) else value


@cache
def _zones() -> dict[str, str]:
    return {name.casefold(): name for name in sorted(available_timezones() | {str(UTC)})}


def _zone(name: str) -> str:
    typed = name.strip().replace(" ", "_").casefold()
    if typed in _zones() and typed != "localtime":
        return ZoneInfo(_zones()[typed]).key
    same_city = [zone for key, zone in _zones().items() if key.endswith("/" + typed)]
    hint = f"Did you mean {same_city[0]}?" if same_city else suggest(name, _zones().values())
    # The zone spelt most like an offset or an abbreviation is seldom the one meant.
    if not same_city and (not hint.startswith("Did") or "/" not in typed or re.search(r"\d", typed)):
        hint = 'Use an IANA name such as "Europe/Rome".'
    raise ValueError(f"which is no time zone. {hint}")


Listed = BeforeValidator(_tuple)
"""Lets a TOML array fill a tuple."""
AnyCase = BeforeValidator(_keyword)
"""Lets a keyword be typed in any letter case."""

Number = Annotated[float, Field(ge=-LARGEST, le=LARGEST)]
NonNegative = Annotated[float, Field(ge=0, le=LARGEST)]
Positive = Annotated[float, Field(ge=1e-6, le=LARGEST)]
Share = Annotated[float, Field(ge=1e-6, le=1)]
Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-180, le=180)]
Id = Annotated[str, BeforeValidator(_identifier)]
ZoneName = Annotated[str, AfterValidator(_zone)]
