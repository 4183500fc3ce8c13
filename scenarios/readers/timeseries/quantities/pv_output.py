"""A column of the panels' output, as kW per kWp."""

import numpy as np

from energy.solar import Floats
from scenarios.errors import InputError, show, warn
from scenarios.readers.context import Context
from scenarios.readers.timeseries.checks.clear_sky import sample_of
from scenarios.readers.timeseries.checks.daylight import check_not_a_total, check_step, sun_is_high
from scenarios.readers.timeseries.checks.magnitude import check_output_size
from scenarios.readers.timeseries.checks.timing import check_timing
from scenarios.readers.timeseries.quantities.descriptions import descriptions
from scenarios.readers.timeseries.quantities.units import OUTPUT_UNITS, output_unit_in, power_symbol
from scenarios.readers.timeseries.window import Window
from scenarios.schema.series import SeriesFile
from scenarios.schema.spec import Location

MOST_KW_PER_KWP = 1.5
_STANDBY_KW_PER_KWP = 0.02


def read_output(
    window: Window, column: str, spec: SeriesFile | None, values: Floats, context: Context
) -> tuple[Floats, str]:
    """The window's values in kW per kWp, and their unit in words. Without `spec`, they are in that already."""
    source, location = window.source, context.location
    check_step(window)
    factor, unit = np.ones(len(source.table)), "kW per kWp"
    if spec:
        factor, unit = _kw_per_kwp(window, column, spec, values, location)
    values = values * factor[window.rows]
    window.refuse(
        values > MOST_KW_PER_KWP,
        column,
        f"or over {MOST_KW_PER_KWP} kW per kWp, which no panel gives",
        "Check unit and kwp, or correct a missing-value code." if spec else "Divide it by the array's kWp.",
    )
    sample, whole = sample_of(source, context), source.numbers(column) * factor
    check_output_size(sample, column, whole)
    check_timing(sample, 1000 * whole, is_output=True)
    standby = (values < 0) & (values > -_STANDBY_KW_PER_KWP)
    standby[standby] = ~sun_is_high(window.middle_s[standby], location)
    if standby.any():
        values, unit = np.where(standby, 0, values), f"{unit}, with the inverter's own use at night as 0"
    return values, unit + (", with nights that have no values as 0" if window.zeroed.any() else "")


def _kw_per_kwp(
    window: Window, column: str, spec: SeriesFile, values: Floats, location: Location
) -> tuple[Floats, str]:
    """What one of the column's numbers is worth in each row of the table, and its unit in words."""
    source = window.source
    path = source.table.path
    texts = [text for group in descriptions(window, column)[:3] for text in group]
    own, per_kwp = next(filter(None, map(output_unit_in, texts)), (None, False))
    unit, kwp = spec.unit or own, spec.kwp or (1.0 if per_kwp else source.metadata.kwp)
    if not unit or not kwp or kwp < 0:
        needs = {
            "its unit": "" if unit else 'unit = "w", "kw", "wh" or "kwh"',
            "the size of the array": ""
            if kwp and kwp > 0
            else "kwp, the array's peak power in kW (1 if the values are per kWp)",
        }
        needs = {what: key for what, key in needs.items() if key}
        raise InputError(
            f"{path}: has {show(column)}, but not {' or '.join(needs)}. Add {', and '.join(needs.values())}."
        )
    if own and own != unit:
        warn(f'{path}: gives {show(column)} in {power_symbol(own)}, but it was read as unit = "{unit}" says.')
    if source.metadata.kwp and not per_kwp and not np.isclose(kwp, source.metadata.kwp):
        warn(
            f"{path}: is for {source.metadata.kwp:g} kWp, but was read as kwp = {kwp:g} says. A site's size is pv_kwp."
        )
    if unit.endswith("h"):
        check_not_a_total(window, column, values, location)
    hours = source.step_s / 3600 if unit.endswith("h") else np.ones(len(source.table))
    return OUTPUT_UNITS[unit] / hours / kwp, f"{power_symbol(unit)} from {kwp:g} kWp"
