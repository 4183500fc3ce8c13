"""Recover the timing that a frame of weather has lost, from the way that its three irradiances fit together."""

import numpy as np

from energy.solar import Floats
from scenarios.errors import warn
from scenarios.readers.context import Context
from scenarios.readers.timeseries.checks.clear_sky import Sample, sample_of
from scenarios.readers.timeseries.checks.timing import MIDDLE_IN_STEPS
from scenarios.readers.timeseries.source import Source, relabelled

_OFFSETS_S = np.arange(-5400, 5401, 15.0)
_LEAST_BEAM_W_M2 = 100
_FEWEST_ROWS, _MOST_ROWS = 5, 100
_MOST_RESIDUAL = 0.02
_NEAR_S = {"start": 450, "end": 450, "instant": 180}
"""How near a measured offset has to be to a label's. Each minute is about 20 km of longitude."""


def with_measured_timing(source: Source, ghi: Floats, dni: Floats, dhi: Floats, context: Context) -> Source:
    """The source with the label that its light shows, or as it was if the light shows none."""
    sample = sample_of(source, context)
    offset_s = _sun_after_stamp_s(sample, ghi[sample.rows], dni[sample.rows], dhi[sample.rows])
    if offset_s is None:
        return source
    step_s = float(np.median(sample.step_s))
    for label in ("start", "end", "instant"):
        if abs(offset_s - MIDDLE_IN_STEPS[label] * step_s) <= min(_NEAR_S[label], max(step_s / 8, 180)):
            return relabelled(source, label, 0, context.horizon)
    if abs(offset_s) > step_s / 2:
        if abs(offset_s) < 900:
            return source
        warn(
            f"{source.table.path}: its light fits the sun {abs(offset_s) / 60:.0f} min "
            f"{'after' if offset_s > 0 else 'before'} its stamps, and was moved there. Check the index's zone and the "
            "scenario's location. To keep the stamps, " + source.way_to_add('label = "start"') + "."
        )
    return relabelled(source, "instant", offset_s, context.horizon)


def _sun_after_stamp_s(sample: Sample, ghi: Floats, dni: Floats, dhi: Floats) -> float | None:
    """The offset Δ that best fits the closure equation, cos z(stamp + Δ) = (GHI − DHI) / DNI, if one clearly does."""
    sunny = np.flatnonzero((dni > _LEAST_BEAM_W_M2) & (ghi > dhi) & (ghi < 2000))
    if len(sunny) < _FEWEST_ROWS:
        return None
    sunny = sunny[:: 1 + len(sunny) // _MOST_ROWS]
    stamp_s = (sample.middle_s - sample.step_s / 2)[sunny]
    cosine = sample.cos_zenith(stamp_s[:, None] + _OFFSETS_S)
    residual = np.mean(abs(cosine - ((ghi - dhi)[sunny] / dni[sunny])[:, None]), axis=0)
    best = int(residual.argmin())
    is_clear = residual[best] < min(_MOST_RESIDUAL, residual.max() / 4) and 0 < best < len(_OFFSETS_S) - 1
    return float(_OFFSETS_S[best]) if is_clear else None
