"""What reading a series needs to know of its scenario."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import numpy as np

from energy.solar import Floats
from scenarios.horizon import Horizon
from scenarios.schema.spec import Location

Kind = Literal["price", "throughput", "solar", "weight", "power", "wind"]


@dataclass(frozen=True)
class Context:
    """The scenario's horizon, place and currency, and what its files have shown so far."""

    horizon: Horizon
    location: Location
    currency: str | None
    folder: Path
    wind_height_m: float
    wind_limit_m_s: float | None = None
    """The wind at that height above which UAVs are grounded."""
    states_wind_height: bool = False
    notes: list[str] = field(default_factory=list)
    """Gains a line for each file, saying how it was read."""
    assumptions: list[str] = field(default_factory=list)
    """Gains a line for each thing assumed of a file, which joins the scenario's `notes`. Start it with "KEY: "."""
    currencies: dict[str, set[str]] = field(default_factory=dict)
    """What each price file read so far may be in."""
    opened: dict[object, Any] = field(default_factory=dict)
    """So that a file which many sites or areas name is read once."""


def sample_edges_s(horizon: Horizon) -> Floats:
    """The bounds of the slots, or of their equal parts where they are longer than an hour."""
    parts = math.ceil(horizon.slot_s / 3600)
    return np.linspace(horizon.start_s, horizon.edges_s[-1], horizon.slots * parts + 1)
