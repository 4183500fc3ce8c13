"""What the user asks of a survey, and the constants of its method."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from scenarios.readers.places.selection import Condition

CELL_MHZ = 20.0
PIXEL_M = 500.0
PIXEL_KM2 = (PIXEL_M / 1000) ** 2
FEW_PIXELS = 4
"""A territory of fewer pixels has hardly been seen."""

DEFAULT_AREAS = 10
DEFAULT_MIN_SAMPLES = 3
DEFAULT_RANGE_M = 1600.0
"""Of the paper's aircraft, which a survey of logs keeps."""
FLIGHT_M = 15e3
"""About the furthest that the real aircraft of a survey of lists can fly out, make its shortest cover, and return."""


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
    where: Sequence["Condition"] = ()
    day: date | None = None
    min_samples: int = DEFAULT_MIN_SAMPLES
    cqi_table: str = "64qam"
    range_m: float | None = None
    environment: str = "rural"
    offset_db: float = 0.0
    """Added to every estimated signal."""
    terrain: Path | None = None
