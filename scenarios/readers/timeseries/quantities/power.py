"""A column of power, or of energy in each step, as kW: a site's load, or a limit of its grid connection."""

import re

import numpy as np

from energy.solar import Floats
from scenarios.errors import InputError, show, warn
from scenarios.readers.timeseries.quantities.descriptions import descriptions
from scenarios.readers.timeseries.quantities.units import OUTPUT_UNITS, foreign_unit_in, power_symbol, power_unit_in
from scenarios.readers.timeseries.window import Window

_WAY_OUT = 'unit = "w" or "kw", or "wh" or "kwh" for the energy in each step'
_ENERGY = re.compile(r"energ|consum|conso|usage|verbrauch|verbruik|forbruk", re.IGNORECASE)
_FEWEST_RISES = 4
_TOTAL = re.compile(r"cumul|accum|reading|register|lifetime|today|z(?:ä|ae?)hlerstand|meterstand", re.IGNORECASE)


def read_power(window: Window, column: str, stated: str | None, values: Floats) -> tuple[Floats, str]:
    """The window's values in kW, and their unit in words. Where nothing gives a unit, it is the key's own."""
    path, own = window.source.table.path, _own_unit(window, column, stated)
    if own and stated and own != stated:
        warn(f'{path}: gives {show(column)} in {power_symbol(own)}, but it was read as unit = "{stated}" says.')
    unit = stated or own
    if not unit or unit.endswith("h"):
        _check_not_a_total(window, column)
    if not unit and _ENERGY.search(column) and (window.length_s != 3600).any() and values.any():
        warn(
            f"{path}: gives no unit for {show(column)}, so it was read as kW, but its name suggests the energy in each "
            f"step. Add {_WAY_OUT}."
        )
    if not unit:
        return values, "kW (assumed)"
    if not unit.endswith("h"):
        return values * OUTPUT_UNITS[unit], power_symbol(unit)
    if window.source.times.repeats == "tariff" and (np.ptp(window.length_s) or window.length_s[0] > 3600):
        raise InputError(
            f"{path}: {show(column)} is energy, but its rows recur and are not even steps, so the time that each "
            "amount is for is unclear. Give the mean power in kW."
        )
    return values * OUTPUT_UNITS[unit] / (window.length_s / 3600), f"{power_symbol(unit)} in each step"


def _own_unit(window: Window, column: str, stated: str | None) -> str | None:
    """The unit that the file gives nearest to the column."""
    path = window.source.table.path
    *near, metadata = descriptions(window, column)
    header_notes = [
        found[0] for line in metadata if (found := re.search(r"(?i)\b(?:units?|einheit|in)\b.*|[(\[].*", line))
    ]
    # A unit after a number, as in `(10 kWh battery)`, is that number's.
    header_notes = [re.sub(r"\d ?[^\s\d]+", "", text) for text in header_notes]
    for group in (*near, header_notes):
        units = {unit for text in group if (unit := power_unit_in(text))}
        if len(units) > 1 and (not stated or group is not header_notes):
            symbols = " and ".join(sorted(map(power_symbol, units)))
            way_out = f"Add {_WAY_OUT}" if group is header_notes else "Give it in one"
            raise InputError(f"{path}: has both {symbols} for {show(column)}. {way_out}.")
        if units:
            return units.pop() if len(units) == 1 else None
        if not stated and (foreign := next(filter(None, map(foreign_unit_in, group)), None)):
            raise InputError(
                f"{path}: {show(column)} is in {show(foreign)}, which is not W, kW, or Wh or kWh in each step. "
                'Choose another column, or add unit = "kw" and a scale that converts it.'
            )
    return None


def _check_not_a_total(window: Window, column: str) -> None:
    """A meter's register never falls, unless it starts again from nothing."""
    source = window.source
    if source.times.repeats:
        return
    values = source.numbers(column)[source.timeline.rows]
    values = values[np.isfinite(values)]
    change = np.diff(values)
    rises, falls = (change > 0).sum(), change < 0
    is_named = bool(_TOTAL.search(source.metadata.about(source.table, column)))
    restarts = (values[1:][falls] < values[:-1][falls] / 5).all() and falls.sum() <= rises / 10
    # A load may well climb through one day, but a register starts high, or climbs for longer.
    is_long = np.ptp(source.timeline.start_s) > 1.5 * 86_400
    starts_high = len(values) > 1 and values[0] > 100 * change.max()
    if rises >= _FEWEST_RISES and restarts and (is_named or starts_high or (is_long and rises > len(change) / 2)):
        raise InputError(
            f"{source.table.path}: {show(column)} only climbs, so it is a meter's running total. "
            "Give the power, or the energy of each step, which is the difference between two readings."
        )
