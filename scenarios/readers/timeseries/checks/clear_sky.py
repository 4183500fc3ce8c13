"""A sample of the rows of a file of sunlight, and the clear sky to compare them with."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from energy.solar import Floats, approximate_cos_zenith
from scenarios.readers.context import Context
from scenarios.readers.timeseries.checks.daylight import LONGEST_STEP_S
from scenarios.readers.timeseries.source import Source
from scenarios.readers.timeseries.times.recurring import NEARBY_DAYS
from scenarios.readers.timeseries.times.zones import DAY_S, offsets_at

_MOST_ROWS = 3000


@dataclass(frozen=True)
class Sample:
    """Rows from the days in and around the horizon. Clear days among them show what a dull one cannot."""

    source: Source
    context: Context
    rows: NDArray[np.intp]
    middle_s: Floats
    step_s: Floats
    day: Floats
    """Counted by the sun."""

    def cos_zenith(self, time_s: Floats) -> Floats:
        """At the scenario's location."""
        return approximate_cos_zenith(time_s, self.context.location.latitude, self.context.location.longitude)

    def clear_w_m2(self, lag_s: float = 0.0) -> Floats:
        """Each row's mean GHI under a clear sky, were its light `lag_s` late.

            GHI = 1050·(cos z + 0.02)^1.15

        This is the power law of Adnot et al. (1979), raised to clean air and widened to take in twilight.
        """
        time_s = self.middle_s[:, None] - lag_s + self.step_s[:, None] * np.linspace(-0.4, 0.4, 5)
        return np.mean(1050 * np.maximum(self.cos_zenith(time_s) + 0.02, 0) ** 1.15, axis=1)


def sample_of(source: Source, context: Context) -> Sample:
    """Whole days near the horizon, on which the file's clock has an offset that it has within the horizon."""
    timeline, edges_s = source.timeline, context.horizon.edges_s.astype(float)
    middle_s, step_s = (timeline.start_s + timeline.end_s) / 2, timeline.end_s - timeline.start_s
    near = (middle_s > edges_s[0] - NEARBY_DAYS * DAY_S) & (middle_s < edges_s[-1] + NEARBY_DAYS * DAY_S)
    picks = np.flatnonzero(near & ~timeline.skipped & (step_s <= LONGEST_STEP_S))
    clock = source.times.zone.clock
    picks = picks[np.isin(offsets_at(middle_s[picks], clock), offsets_at(edges_s, clock))]
    day, first_day = ((each + context.location.longitude * 240) // DAY_S for each in (middle_s, edges_s[:144].mean()))
    picks = picks[(day[picks] - first_day) % (1 + len(picks) // _MOST_ROWS) == 0]
    picks = picks[:: 1 + len(picks) // (2 * _MOST_ROWS)]
    return Sample(source, context, timeline.rows[picks], middle_s[picks], step_s[picks], day[picks])
