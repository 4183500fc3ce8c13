"""Irradiance, temperature and wind from a weather file or a pandas DataFrame."""

from typing import Any

import numpy as np

from energy.solar import DEFAULT_AIR_C, DEFAULT_WIND_M_S, Floats, Sky, Sun, beam_and_diffuse, locate_sun
from scenarios.errors import InputError, show
from scenarios.readers.context import Context, sample_edges_s
from scenarios.readers.timeseries.checks.sunlight import HIGH_ZENITH_DEG, check_daylight, check_step
from scenarios.readers.timeseries.layout.weather_columns import QUANTITIES, weather_columns
from scenarios.readers.timeseries.quantities.weather_units import to_si
from scenarios.readers.timeseries.source import open_source
from scenarios.readers.timeseries.window import Window, window_on
from scenarios.schema.series import DataFile

_WAY_OUT = "Put in the true value, name the unit in the header, or choose another day."


def read_weather(stated: Any, key: str, context: Context) -> tuple[Sun, Sky]:
    """At the same times as `clear_weather`."""
    spec = stated if isinstance(stated, DataFile) else None
    memo = ("weather", repr(spec) if spec else id(stated))
    if memo not in context.opened:
        context.opened[memo] = _read(stated, spec, key, context)
    return context.opened[memo]


def _read(stated: Any, spec: DataFile | None, key: str, context: Context) -> tuple[Sun, Sky]:
    source = open_source(stated, context, is_solar=True)
    columns = weather_columns(source, spec.column if spec else None)
    numbers = {column: source.table.numbers(column) for column in columns.values()}
    window = window_on(source, numbers, context.horizon)
    check_step(window)
    rows, said = {}, []
    for name, column in columns.items():
        values, unit = to_si(name, source.metadata.about(source.table, column), numbers[column][window.rows], window)
        quantity = QUANTITIES[name]
        window.refuse(
            (values < quantity.least) | (values > quantity.most),
            column,
            f"which as {unit} is impossible, or a code for a missing value",
            _WAY_OUT,
        )
        rows[name] = values if name == "air" else np.maximum(values, 0)
        said.append(f"{name} {show(column)} in {unit}")
    said += ["GHI split by Erbs"] * ("DNI" not in rows and "DHI" not in rows)
    said += [f"air taken as {DEFAULT_AIR_C:g} °C"] * ("air" not in rows)
    said += [f"wind taken as {DEFAULT_WIND_M_S:g} m/s"] * ("wind" not in rows)

    # A row's light is split with the sun where it stood for that row, and only then spread over the slots.
    location = context.location
    sun = locate_sun(window.middle_s, location.latitude, location.longitude)
    for name in (each for each in ("GHI", "BHI", "DHI") if each in rows):
        negative = (numbers[columns[name]][window.rows] < 0) & (sun.zenith_deg < HIGH_ZENITH_DEG)
        window.refuse(negative, columns[name], "less than no light with the sun up", _WAY_OUT)
    if "BHI" in rows:
        rows["GHI"] = rows["DHI"] + rows.pop("BHI")
    if "GHI" not in rows:
        rows["GHI"] = rows["DHI"] + rows["DNI"] * np.maximum(np.cos(np.radians(sun.zenith_deg)), 0)
    _check_brightness(window, rows["GHI"], sun, next(iter(columns.values())))
    check_daylight(window, rows["GHI"] / 1000, location)
    with np.errstate(divide="ignore", invalid="ignore"):
        rows["DNI"], rows["DHI"] = beam_and_diffuse(sun, Sky(rows["GHI"], rows.get("DNI"), rows.get("DHI")))
    edges_s = sample_edges_s(context.horizon)
    means = {name: window.average(values, edges_s) for name, values in rows.items()}
    file = spec.file if spec else source.table.path
    context.notes.append(f"{key}: {file}: columns {', '.join(said)}; {source.timing(window.length_s)}.")
    sky = Sky(
        means["GHI"], means["DNI"], means["DHI"], means.get("air", DEFAULT_AIR_C), means.get("wind", DEFAULT_WIND_M_S)
    )
    return locate_sun((edges_s[:-1] + edges_s[1:]) / 2, location.latitude, location.longitude), sky


def _check_brightness(window: Window, ghi_w_m2: Floats, sun: Sun, column: str) -> None:
    """No cloud is so thick that a high sun gives under 2 W/m², but kW/m² looks like that."""
    if 0 < ghi_w_m2.max() < 2 and (sun.zenith_deg < 70).any():
        raise InputError(
            f"{window.source.table.path}: {show(column)} never reaches 2 W/m², even with the sun high. "
            "Name its unit in the header, as in GHI (kW/m2)."
        )
