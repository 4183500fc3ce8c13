"""The time of each row as the file gives it, before any zone is applied."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from energy.solar import Floats
from scenarios.readers.timeseries.times.zones import DAY_S, Zone

Repeats = Literal["year", "day", "tariff"] | None


@dataclass(frozen=True)
class Times:
    """Each row's day and time on the file's own clock, and how to interpret them."""

    day: Floats
    """Since 1970, or NaN where a row has no readable time."""
    second: Floats
    offset_s: Floats
    """NaN where the zone decides."""
    fold: NDArray[np.bool_]
    length_s: Floats
    """By the clock, to the end that the row states; NaN where it states none."""
    end_offset_s: Floats
    rows: NDArray[np.intp]
    zone: Zone
    overridden: Zone | None
    """The zone that the file states, where the scenario states one too."""
    label: str
    """`start`, `end`, `instant`, or empty where nothing says."""
    whole_days: bool = False
    columns: tuple[str, ...] = ()
    repeats: Repeats = None
    """For times without a year, or without a date."""

    @property
    def wall_s(self) -> Floats:
        """Each row's reading of the clock, in seconds since 1970."""
        return self.day * DAY_S + self.second

    def take(self, picks: NDArray[np.intp]) -> "Times":
        """The times of some of the rows."""
        arrays = {name: value[picks] for name, value in vars(self).items() if isinstance(value, np.ndarray)}
        return replace(self, **arrays)  # type: ignore[arg-type]
