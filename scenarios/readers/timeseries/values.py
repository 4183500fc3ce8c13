"""Read one series from a file or a pandas Series: a price, a power, the wind, a weight or the panels' output."""

import re
from pathlib import Path
from typing import Any, get_args

import numpy as np
import pandas as pd

from energy.solar import Floats
from scenarios.errors import InputError, show
from scenarios.readers.context import Context, Kind
from scenarios.readers.timeseries.checks.clock import check_clock
from scenarios.readers.timeseries.checks.daylight import nights_at
from scenarios.readers.timeseries.checks.qualifiers import check_qualifiers
from scenarios.readers.timeseries.checks.status import check_status
from scenarios.readers.timeseries.checks.wind_doubts import check_wind
from scenarios.readers.timeseries.files import in_short
from scenarios.readers.timeseries.layout.value_columns import value_column
from scenarios.readers.timeseries.quantities.power import read_power
from scenarios.readers.timeseries.quantities.prices import (
    check_currency,
    check_not_per_energy,
    price_unit,
    scenario_currencies,
)
from scenarios.readers.timeseries.quantities.pv_output import read_output
from scenarios.readers.timeseries.quantities.wind import (
    MOST_M_S,
    STANDARD_HEIGHT_M,
    at_stated_height,
    own_height_m,
    read_wind,
)
from scenarios.readers.timeseries.source import MISSING_CODES, Source, open_source
from scenarios.readers.timeseries.window import window_on
from scenarios.schema.fields import LARGEST
from scenarios.schema.series import PowerUnitName, PriceUnitName, SeriesFile, WindUnitName, WithinSlot

_UNITS = {"price": PriceUnitName, "solar": PowerUnitName, "power": PowerUnitName, "wind": WindUnitName}
_ONLY_FOR = {
    "unit": tuple(_UNITS),
    "kwp": ("solar",),
    "night_as_zero": ("solar",),
    "exchange_rate": ("price", "throughput"),
}


def read_series(stated: Any, key: str, kind: Kind, within_slot: WithinSlot, context: Context) -> Floats:
    """One value a slot, from a SeriesFile or from a pandas Series, which is in the scenario's own units."""
    spec = stated if isinstance(stated, SeriesFile) else SeriesFile(file=stated)
    _check_keys(spec, kind)
    is_series = isinstance(spec.file, pd.Series)
    has_own_unit = not is_series or bool(spec.unit or spec.kwp)
    source = open_source(spec, context, is_solar=kind in ("solar", "wind"))
    check_clock(source, context, is_solar=kind in ("solar", "wind"))
    ours = scenario_currencies(context.currency)
    column = source.table.columns[-1] if is_series else value_column(source, spec.column, key, kind, ours)
    numbers = source.numbers(column)
    nights = nights_at(context.location, spec.night_as_zero) if kind == "solar" else None
    window = window_on(source, {column: numbers}, context.horizon, nights)
    check_qualifiers(source, column, context.horizon)
    check_status(window, [column])
    values, unit = np.where(window.zeroed, 0, numbers[window.rows]), "as it stands"
    # An array of 10 kWp may well give 9999 W, and what it cannot give is caught below.
    coded = np.isin(values, MISSING_CODES) & ((values < 0) | (kind != "solar"))
    way_out = "Put in the true value, or choose another day."
    window.refuse(coded, column, "a code for a missing value", f"{way_out} If it is true, change its last decimal.")
    if has_own_unit and kind == "price":
        factor, unit = price_unit(window, column, spec)
        values = values * factor
    if not is_series and kind in ("price", "throughput"):
        unit = f"{check_currency(window, column, spec, key, context)} {unit}".strip()
    if not is_series and kind == "throughput" and spec.scale == 1:
        check_not_per_energy(window, column, key)
    if has_own_unit and kind == "power":
        values, unit = read_power(window, column, spec.unit, values)
    if has_own_unit and kind == "wind":
        speeds_m_s, own_unit = read_wind(window, column, spec.unit, numbers)
        speeds_m_s, moved = at_stated_height(window, column, speeds_m_s, context.wind_height_m)
        values, unit = speeds_m_s[window.rows], own_unit + moved
    values = values * (spec.exchange_rate or 1)
    if kind == "solar":
        values, unit = read_output(window, column, spec if has_own_unit else None, values, context)
    if (spec.scale, spec.offset) != (1, 0):
        values, unit = values * spec.scale + spec.offset, f"{unit}, then × {spec.scale:g} + {spec.offset:g}"
    if kind == "wind":
        window.refuse(values > MOST_M_S, column, f"which in {unit} is impossible, or a missing-value code", way_out)
    window.refuse(abs(values) > LARGEST, column, "which is too large", way_out)
    window.refuse((values < 0) & (kind != "price"), column, "which gives less than 0", way_out)
    if has_own_unit and kind == "wind":
        # A scale on a column with no unit is how its unit is given.
        check_wind(window, column, speeds_m_s * spec.scale + spec.offset, own_unit * (spec.scale == 1), context)
    edges_s = context.horizon.edges_s.astype(float)
    sign = {"most": 1, "least": -1}.get(within_slot)
    slots = (sign * window.most(sign * values, edges_s) if sign else window.average(values, edges_s)).round(12)
    context.notes.append(f"{key}: {source.name}: column {show(column, 120)}; unit {unit}; {window.timing}.")
    if kind in ("wind", "power") and not is_series:
        _note_assumptions(source, column, key, kind, unit if spec.scale == 1 else "", context)
    return slots


def _note_assumptions(source: Source, column: str, key: str, kind: Kind, unit: str, context: Context) -> None:
    """Add to the scenario's notes what a file of wind or power leaves unsaid."""
    assumed = [f"in {unit.partition(' (assumed)')[0]}"] * ("(assumed)" in unit)
    if kind == "wind" and not own_height_m(source, column) and not context.states_wind_height:
        assumed.append(f"at {STANDARD_HEIGHT_M:g} m")
    if source.assumes_zone and not source.times.repeats:
        assumed.append(f"on the clock of {source.times.zone.clock}")
    if assumed:
        name = in_short([Path(file).name for file in source.spec.files]) or source.name
        said = " and ".join(filter(None, (", ".join(assumed[:-1]), assumed[-1])))
        # Many sites may share one file, which then has one note.
        context.assumptions.append(
            f"{re.sub(r'^sites[.].*[.]', 'sites.*.', key)}: the values in {name} were taken to be {said}."
        )


def _check_keys(spec: SeriesFile, kind: Kind) -> None:
    for name, kinds in _ONLY_FOR.items():
        if getattr(spec, name) is not None and kind not in kinds:
            raise InputError(f"{name} is {show(getattr(spec, name))}, but means nothing for this series. Remove it.")
    if spec.unit and spec.unit not in (units := get_args(_UNITS[kind])):
        choices = f"{', '.join(map(show, units[:-1]))} or {show(units[-1])}"
        raise InputError(f"unit is {show(spec.unit)}, which is for another kind of series. Use {choices}.")
