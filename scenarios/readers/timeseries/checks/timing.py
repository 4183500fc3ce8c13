"""Check the timing of sunlight against the clear sky, which shows a wrong zone or label."""

from datetime import timedelta, timezone
from functools import cache
from zoneinfo import ZoneInfo

import numpy as np

from energy.solar import Floats
from scenarios.errors import warn
from scenarios.readers.timeseries.checks.clear_sky import Sample
from scenarios.readers.timeseries.times.zones import format_time, offsets_at, standard_time

MIDDLE_IN_STEPS = {"start": 0.5, "instant": 0.0, "end": -0.5}
"""From a stamp to the middle of its step, under each label."""

_LOW_SUN_W_M2 = 300
_FIRST_LIGHT_W_M2 = 30
_SMALLEST_LAG_S = 900
"""A smaller one may come from a sensor's horizon, or from a station some way off."""


def check_timing(sample: Sample, light_w_m2: Floats, *, is_output: bool = False) -> None:
    """Warn of light that is out of step with the sun, with the label or zone that would put it right.

    One day shows that by light well above the clear sky's at dawn or dusk. Many days show smaller lags, by when the
    first and last light comes, which depends little on cloud or on how panels face. Output is in W per kWp.
    """
    light_w_m2 = np.nan_to_num(light_w_m2[sample.rows])
    light_w_m2[(light_w_m2 < 0) | (light_w_m2 > 2000)] = 0
    light_w_m2, noise_w_m2 = (np.minimum(light_w_m2, _FIRST_LIGHT_W_M2), 3) if is_output else (light_w_m2, 12)
    clear_at = cache(sample.clear_w_m2)
    clear_w_m2, days = clear_at(0), len(np.unique(sample.day))
    if not is_output and not light_w_m2.any() and clear_w_m2.max(initial=0) > _LOW_SUN_W_M2:
        warn(f"{sample.source.table.path}: has no light at all, even with the sun high. Check column.")
    # Light that never goes out is a made-up constant, and has no timing.
    if not light_w_m2.any() or light_w_m2.min() > noise_w_m2:
        return

    def excess(lag_s: float) -> Floats:
        return np.maximum(light_w_m2 - 1.2 * clear_at(lag_s) - noise_w_m2, 0) * (clear_at(lag_s) < _LOW_SUN_W_M2)

    def removes_excess(lag_s: float) -> bool:
        return bool(excess(lag_s).sum() <= excess(0).sum() / 5)

    def misfit(lag_s: float) -> float:
        """The squared error of first and last light, under the best of three skies."""
        expected = np.minimum(np.array([[0.3], [0.6], [1.0]]) * clear_at(lag_s), _FIRST_LIGHT_W_M2)
        return float(np.sum((np.minimum(light_w_m2, _FIRST_LIGHT_W_M2) - expected) ** 2, axis=1).min())

    is_over = len(np.unique(sample.day[excess(0) > 0])) >= max(1, days / 10)
    is_over &= not (removes_excess(-_SMALLEST_LAG_S) or removes_excess(_SMALLEST_LAG_S))
    probe_s = 3600 if is_output else 1800
    is_lopsided = days >= 7 and min(misfit(-probe_s), misfit(probe_s)) < 0.6 * misfit(0)
    if not is_output and days < 7:
        # A dull dawn alone would fit a lag too, so a short record must also have light where the clear sky has less.
        near = min(map(misfit, (-_SMALLEST_LAG_S, 0, _SMALLEST_LAG_S)))
        is_lopsided = bool(excess(0).any()) and any(removes_excess(s) and misfit(s) < 0.6 * near for s in (-3600, 3600))
    if not (is_over or is_lopsided):
        return
    source, corrections = sample.source, _corrections(sample)
    lag_s = min(corrections, key=misfit)
    fits = misfit(lag_s) < misfit(0) and (is_lopsided or removes_excess(lag_s))
    edges_s = sample.context.horizon.edges_s
    within = (sample.middle_s > edges_s[0]) & (sample.middle_s < edges_s[-1])
    at_night = np.flatnonzero(within & (clear_w_m2 == 0) & (light_w_m2 > 10))
    findings, place = [], str(source.table.path)
    if len(at_night):
        start_s = (sample.middle_s - sample.step_s / 2)[at_night[0]]
        place = source.table.place(sample.rows[at_night[0]])
        when = format_time(start_s, ZoneInfo(sample.context.horizon.timezone))
        findings.append(f"has sunshine at {when}, when it is night")
    if fits:
        size = f"{abs(lag_s) / 60:.0f} min" if abs(lag_s) < 3600 else f"{abs(lag_s) / 3600:.3g} h"
        findings.append(f"its light is about {size} {'behind' if lag_s > 0 else 'ahead of'} the sun")
    if findings:
        warn(
            f"{place}: {', and '.join(findings)} at the scenario's location. It was read in {source.zone}, and "
            f"{source.label}. Check timezone, label and location{f': to fit the sun, {corrections[lag_s]}' * fits}."
        )


def _corrections(sample: Sample) -> dict[float, str]:
    """The lags that another label or zone would remove, each with the advice to state it."""
    source, times = sample.source, sample.source.times
    offset_s = float(offsets_at(sample.middle_s[:1], times.zone.clock)[0])
    standard = standard_time(ZoneInfo(sample.context.horizon.timezone))
    corrections, own_offsets = {}, np.isfinite(times.offset_s).all()
    for zone in (*(timezone(timedelta(hours=hours)) for hours in range(-12, 15)), standard):
        lag_s = (zone.utcoffset(None) or timedelta()).total_seconds() - offset_s
        corrections[lag_s] = (
            "correct the stamps' offsets or location" if own_offsets else source.way_to_add(f'timezone = "{zone}"')
        )
    if np.isnan(times.length_s).all():
        for label, middle in MIDDLE_IN_STEPS.items():
            lag_s = (MIDDLE_IN_STEPS[times.label or "start"] - middle) * float(np.median(sample.step_s))
            # One lag may have two causes, and only the file's publisher knows which.
            other = (
                f", or else {corrections[lag_s]}"
                if lag_s in corrections and times.zone.assumed and not own_offsets
                else ""
            )
            if label == "instant" and lag_s > 0:
                other = ' if the rows are samples, or "end" if each is a sum or a mean'
            corrections[lag_s] = source.way_to_add(f'label = "{label}"') + other
    corrections.pop(0, None)
    # Of two zones a day apart, the nearer is the likelier.
    return dict(sorted(corrections.items(), key=lambda item: abs(item[0])))
