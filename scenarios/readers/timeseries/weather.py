"""Irradiance, temperature and wind from a weather file or a pandas DataFrame."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from energy.solar import DEFAULT_AIR_C, DEFAULT_WIND_M_S, Floats, Sky, Sun, beam_and_diffuse, locate_sun
from scenarios.errors import show, warn
from scenarios.readers.context import Context, sample_edges_s
from scenarios.readers.timeseries.checks.clear_sky import sample_of
from scenarios.readers.timeseries.checks.clock import check_clock
from scenarios.readers.timeseries.checks.closure import with_measured_timing
from scenarios.readers.timeseries.checks.daylight import HIGH_ZENITH_DEG, check_step, nights_at
from scenarios.readers.timeseries.checks.magnitude import check_irradiance_size
from scenarios.readers.timeseries.checks.qualifiers import check_qualifiers
from scenarios.readers.timeseries.checks.status import check_status
from scenarios.readers.timeseries.checks.timing import check_timing
from scenarios.readers.timeseries.checks.wind_doubts import check_wind
from scenarios.readers.timeseries.layout.weather_columns import QUANTITIES, is_named, weather_columns
from scenarios.readers.timeseries.quantities.weather_units import (
    air_c,
    irradiance_symbol,
    irradiance_unit_in,
    w_per_m2,
)
from scenarios.readers.timeseries.quantities.wind import at_stated_height, read_wind
from scenarios.readers.timeseries.source import MISSING_CODES, Source, open_source
from scenarios.readers.timeseries.window import NIGHT_HINT, Window, window_on
from scenarios.schema.series import WeatherFile

_WAY_OUT = "Put in the true value, or choose another day."
_NOT_LIGHT = ("air", "wind")


class Weather(NamedTuple):
    """The weather at the middle of each step of `sample_edges_s`."""

    sun: Sun
    sky: Sky
    wind_m_s: Callable[[], Floats] | None
    """Checks the table's wind, if it has any, and gives the most in each slot at `wind.height_m`."""


def read_weather(stated: Any, key: str, context: Context) -> Weather:
    """Read a WeatherFile or a DataFrame, once however many sites name it."""
    spec = stated if isinstance(stated, WeatherFile) else WeatherFile(file=stated)
    memo = (
        "weather",
        *(repr(each) if isinstance(each, str | tuple | dict | None) else id(each) for _, each in spec),
    )
    if memo not in context.opened:
        context.opened[memo] = _read(spec, key, context)
    return context.opened[memo]


def _read(spec: WeatherFile, key: str, context: Context) -> Weather:
    source, location = open_source(spec, context, is_solar=True), context.location
    columns = weather_columns(source, spec.column)
    numbers = {name: source.numbers(column) for name, column in columns.items()}
    has_no_timing = not (source.times.label or np.isfinite(source.times.length_s).any())
    if source.table.indexed_by_time and has_no_timing and {"GHI", "DNI", "DHI"} <= set(columns):
        source = with_measured_timing(source, numbers["GHI"], numbers["DNI"], numbers["DHI"], context)
    check_clock(source, context, is_solar=True)
    by_column = {columns[name]: values for name, values in numbers.items()}
    window = window_on(source, by_column, context.horizon, nights_at(location, spec.night_as_zero))
    check_step(window)
    check_qualifiers(source, next(iter(by_column)), context.horizon)
    check_status(window, list(by_column))

    units = {name: _irradiance_unit(source, spec, columns[name]) for name in columns if name not in _NOT_LIGHT}
    converted = {}
    for name, column in columns.items():
        if name == "air":
            converted[name] = air_c(source.metadata.about(source.table, column), numbers[name])
            _check_air(window, column, converted[name][0])
        elif name == "wind":
            converted[name] = read_wind(window, column, None, numbers[name])
        else:
            unit = units[name] or "w_per_m2"
            converted[name] = numbers[name] * w_per_m2(unit, source.step_s), irradiance_symbol(unit)
    light = {name: converted[name][0] for name in units}
    sample, main = sample_of(source, context), next(iter(units))
    sampled_ghi = np.full(len(source.table), np.nan)
    sampled_ghi[sample.rows] = _ghi({n: v[sample.rows] for n, v in light.items()}, sample.cos_zenith(sample.middle_s))
    sampled_ghi[np.isin(numbers[main], MISSING_CODES)] = np.nan
    check_irradiance_size(sample, columns[main], sampled_ghi, units[main], is_named(main, columns[main]))

    # A row's light is split with the sun where it stood for that row, and only then spread over the slots.
    sun = locate_sun(window.middle_s, location.latitude, location.longitude)
    rows = {name: _checked(window, sun, name, columns[name], *converted[name]) for name in columns}
    check_timing(sample, sampled_ghi)
    rows["GHI"] = _ghi(rows, np.cos(np.radians(sun.zenith_deg)))
    if "wind" in rows:
        speeds_m_s, wind_unit = converted["wind"]
        at_height, moved = at_stated_height(window, columns["wind"], np.ones(1), context.wind_height_m)
        rows["wind"] = rows["wind"] * at_height
        converted["wind"] = rows["wind"], wind_unit + moved
    context.notes.append(f"{key}: {source.name}: columns {_describe(window, columns, converted)}.")
    with np.errstate(divide="ignore", invalid="ignore"):
        rows["DNI"], rows["DHI"] = beam_and_diffuse(sun, Sky(rows["GHI"], rows.get("DNI"), rows.get("DHI")))
    edges_s = sample_edges_s(context.horizon)
    means = {name: window.average(values, edges_s) for name, values in rows.items()}
    sky = Sky(
        means["GHI"], means["DNI"], means["DHI"], means.get("air", DEFAULT_AIR_C), means.get("wind", DEFAULT_WIND_M_S)
    )
    sun = locate_sun((edges_s[:-1] + edges_s[1:]) / 2, location.latitude, location.longitude)

    def wind_m_s() -> Floats:
        check_wind(window, columns["wind"], speeds_m_s * at_height, wind_unit, context)
        return window.most(rows["wind"], context.horizon.edges_s.astype(float))

    return Weather(sun, sky, wind_m_s if "wind" in rows else None)


def _check_air(window: Window, column: str, air_c: Floats) -> None:
    # Few nights on Earth stay above 36 °C, and a mild day's are above 36 °F.
    if np.ptp(window.breakpoints_s) >= 12 * 3600 and np.fmin.reduce(air_c[window.rows]) > 36:
        warn(
            f"{window.source.table.path}: {show(column)} was read as never below 36 °C, which weakens the panels. "
            "If it is in °F, say so in its header."
        )


def _irradiance_unit(source: Source, spec: WeatherFile, column: str) -> str | None:
    own = irradiance_unit_in(source.metadata.about(source.table, column))
    if (
        own
        and spec.unit
        and not np.allclose(w_per_m2(own, step_s := np.nanmedian(source.step_s)), w_per_m2(spec.unit, step_s))
    ):
        warn(
            f"{source.table.path}: gives {show(column)} in {irradiance_symbol(own)}, but it was read as "
            f'unit = "{spec.unit}" says.'
        )
    return spec.unit or own


def _ghi(light: dict[str, Floats], cos_zenith: Floats) -> Floats:
    """As given, or else the sum of the beam and the diffuse light on the horizontal."""
    if "GHI" in light:
        return light["GHI"]
    return light["DHI"] + (light["BHI"] if "BHI" in light else light["DNI"] * np.maximum(cos_zenith, 0))


def _checked(window: Window, sun: Sun, name: str, column: str, values: Floats, unit: str) -> Floats:
    """A quantity in the window's rows, once it is known to be possible. Only night_as_zero lets any be missing."""
    values, quantity, is_light = values[window.rows], QUANTITIES[name], name not in _NOT_LIGHT
    if is_light:
        values = np.where(window.zeroed, 0, np.nan_to_num(values))
    way_out = f"{_WAY_OUT} If it is in another unit, {'set unit' if is_light else 'name that in the header'}."
    impossible = (values < quantity.least) | (values > quantity.most)
    if is_light and impossible.any() and (sun.zenith_deg[impossible & (values < 0)] > 90).any():
        way_out += NIGHT_HINT
    window.refuse(impossible, column, f"which as {unit} is impossible, or a code for a missing value", way_out)
    if is_light and name != "DNI":
        negative = (values < 0) & (sun.zenith_deg < HIGH_ZENITH_DEG)
        window.refuse(negative, column, "less than no light with the sun up", _WAY_OUT)
    known = np.isfinite(values)
    window.refuse(~known & ~known.any(), column, "which is no number", _WAY_OUT)
    values = np.interp(window.middle_s, window.middle_s[known], values[known])
    return values if name == "air" else np.maximum(values, 0)


def _describe(window: Window, columns: dict[str, str], converted: dict[str, tuple[Floats, str]]) -> str:
    said = [f"{name} {show(column)} in {converted[name][1]}" for name, column in columns.items()]
    said += ["GHI split by Erbs"] * ("DNI" not in columns and "DHI" not in columns)
    said += [f"air taken as {DEFAULT_AIR_C:g} °C"] * ("air" not in columns)
    said += [f"wind taken as {DEFAULT_WIND_M_S:g} m/s"] * ("wind" not in columns)
    said += ["nights that have no light as 0"] * bool(window.zeroed.any())
    return f"{', '.join(said)}; {window.timing}"
