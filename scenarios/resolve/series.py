"""Lay a series onto a horizon's slots."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from scenarios.errors import InputError, show
from scenarios.horizon import Horizon
from scenarios.readers.context import Context, Kind
from scenarios.schema.fields import LARGEST
from scenarios.schema.series import Daily, SeriesFile, Solar, WithinSlot

Floats = NDArray[np.float64]
DAY_S = 86_400
_WITHIN_SLOT: dict[str, WithinSlot] = {
    "max_airborne": "least",
    "on_duty": "least",
    "import_kw": "least",
    "export_kw": "least",
    "speed_m_s": "most",
}
"""A limit must hold all through a slot, and a gust grounds all of it. Any other series is averaged."""


def resolve_series(spec: Any, key: str, kind: Kind, context: Context) -> Floats:
    """Turn a series, in any of its forms, into one value for each slot. Messages start with `key`."""
    horizon, within_slot = context.horizon, _WITHIN_SLOT.get(key.rpartition(".")[2], "mean")
    if not isinstance(spec, int | float | tuple | Daily | SeriesFile) and spec.index.dtype.kind in "iuf":
        spec = _as_list(spec, key)
    if isinstance(spec, int | float):
        values = np.full(horizon.slots, float(spec))
    elif isinstance(spec, tuple):
        if len(spec) != horizon.slots:
            raise InputError(
                f"{key} has {len(spec)} values, but the horizon has {horizon.slots} slots. "
                "Give one a slot, or write { daily = [...] } for equal parts of each day."
            )
        values = np.array(spec, dtype=np.float64)
    elif isinstance(spec, Daily):
        values = _daily(np.array(spec.daily, dtype=np.float64), within_slot, horizon)
    else:
        # pandas and Arrow are slow to import, and most scenarios name no file.
        from scenarios.readers.timeseries.values import read_series

        try:
            values = read_series(spec, key, kind, within_slot, context)
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
    if kind != "price" and values.min() < 0:
        slot = int(values.argmin())
        raise InputError(f"{key} is {show(values[slot])} in {horizon.label(slot)}. Make it 0 or more.")
    return values


def weather_wind_m_s(solar: Solar, context: Context) -> Floats | None:
    """The most wind at `wind.height_m` in each slot, if `[solar]` names weather that has any."""
    if isinstance(solar.weather, str | None):
        return None
    from scenarios.readers.timeseries.weather import read_weather

    wind_m_s = read_weather(solar.weather, "solar.weather", context).wind_m_s
    return None if wind_m_s is None else wind_m_s().round(9)


def _as_list(series: Any, key: str) -> tuple[float, ...]:
    """A pandas Series with no times in its index has one value a slot."""
    import pandas as pd

    values = pd.to_numeric(series, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    if (bad := np.flatnonzero(~(abs(values) <= LARGEST))).size:
        raise InputError(f"{key} is {show(series.iloc[bad[0]])} in row {bad[0]} of the pandas Series. Give a number.")
    return tuple(values)


def _daily(parts: Floats, within_slot: WithinSlot, horizon: Horizon) -> Floats:
    offsets_s = np.array([horizon.time(slot).utcoffset().total_seconds() for slot in range(horizon.slots)])  # type: ignore[union-attr]
    begin_s = (horizon.edges_s[:-1] + offsets_s) % DAY_S
    if within_slot != "mean":
        begins_s, slot_begins = np.unique(begin_s.astype(np.int64), return_inverse=True)
        firsts = begins_s * len(parts) // DAY_S
        ends = -(-(begins_s + min(horizon.slot_s, DAY_S)) * len(parts) // DAY_S)
        two_days, extreme = np.tile(parts, 2), np.min if within_slot == "least" else np.max
        return np.array([extreme(two_days[first:end]) for first, end in zip(firsts, ends, strict=True)])[slot_begins]
    breakpoints_s = np.linspace(0, DAY_S, len(parts) + 1)
    running = np.concatenate([[0.0], np.cumsum(parts * np.diff(breakpoints_s))])
    days, end_s = np.divmod(begin_s + horizon.slot_s, DAY_S)
    total = days * running[-1] + np.interp(end_s, breakpoints_s, running) - np.interp(begin_s, breakpoints_s, running)
    return (total / horizon.slot_s).round(12)
