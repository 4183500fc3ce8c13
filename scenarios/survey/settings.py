"""What the user asks of a survey, and the constants of its method."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

AREA_RADIUS_M = 250.0
AREA_KM2 = math.pi * (AREA_RADIUS_M / 1000) ** 2
PIXEL_M = 500.0
PIXEL_KM2 = (PIXEL_M / 1000) ** 2
FEW_PIXELS = 4
"""A territory of fewer pixels has hardly been seen."""

DEFAULT_AREAS = 10
DEFAULT_MIN_SAMPLES = 3
DEFAULT_RANGE_M = 1600.0


@dataclass(frozen=True)
class Settings:
    """The options of `hovercell survey`."""

    timezone: str
    sites: Path | None = None
    areas: Path | int | None = None
    """A file of places or a count. None asks for as many as the logs support, up to `DEFAULT_AREAS`."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """The logs' own names for `latitude`, `longitude`, `mast`, `cqi` and `time`."""
    operator: str | None = None
    day: date | None = None
    min_samples: int = DEFAULT_MIN_SAMPLES
    cqi_table: str = "64qam"
    range_m: float = DEFAULT_RANGE_M
