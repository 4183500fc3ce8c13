"""Words and units for the columns of a sweep's tables."""

from datetime import date, datetime, time
from typing import Any

import numpy as np
import pandas as pd

from hovercell.plot.style import with_unit

_MONEY = {
    "objective": "Objective",
    "objective_mean": "Mean objective",
    "objective_ci_low": "95% interval from",
    "objective_ci_high": "95% interval to",
    "objective_p05": "5th percentile",
    "planned_objective": "Objective as planned",
    "net": "Net",
    "net_mean": "Mean net",
    "fixed_cost": "Fixed cost",
    "energy_balance": "Energy balance",
    "throughput_revenue": "Throughput revenue",
    "bound": "Bound",
    "unserved_cost": "Cost of lost service",
    "fuel_cost": "Fuel cost",
    "flight_cost": "Flight cost",
    "refill_cost": "Refill cost",
    "restart_cost": "Restart cost",
    "crew_cost": "Crew cost",
}
_SERVICE = {
    "unserved_person_hours": "Person-hours without service",
    "unserved_person_hours_mean": "Mean person-hours without service",
    "unserved_person_hours_p95": "95th percentile of person-hours",
    "nc_unserved_person_hours": "Person-hours with NC",
    "longest_outage_minutes": "Longest outage (min)",
    "dark_hours": "Cells dark (site-hours)",
}
LOWER_IS_BETTER = {*_SERVICE, *(name for name in _MONEY if name.endswith("_cost"))}
SHARES = {"gap": "Gap", "abort_probability": "Chance of an abort", "covered_fraction": "Area-slots covered"}
SHARES |= {"served_fraction": "Person-hours served", "saving_share": "Proven share of the greatest saving"}

# By how a key ends; the first that fits counts.
_UNITS = {
    "prices.throughput": "¤ per Mbps and 10 min",
    "prices.buy": "¤ per kWh",
    "prices.sell": "¤ per kWh",
    "prices.unserved": "¤ per person-hour",
    "prices.sortie": "¤ per take-off",
    "prices.restart": "¤ per restart",
    "prices.wear": "¤ per kWh",
    "prices.refill": "¤ per kWh",
    "cost_per_kwh": "¤ per kWh",
    "per_battery_kwh_day": "¤ per kWh and day",
    "per_generator_kw_day": "¤ per kW and day",
    "max_airborne": "UAVs aloft",
    "per_uav_day": "¤ per UAV and day",
    "per_kwp_day": "¤ per kWp and day",
    "per_pad_day": "¤ per pad and day",
    "fleet.size": "UAVs",
    "spectral_efficiency": "bit/s/Hz",
    "kw_per_kwp": "kW per kWp",
    "_kwh_m2": "kWh/m²",
    "_kwp": "kWp",
    "_kwh": "kWh",
    ".kwh": "kWh",
    "_kw": "kW",
    ".kw": "kW",
    "_m_s": "m/s",
    "_wh": "Wh",
    "_w": "W",
    "_kg": "kg",
    "_m2": "m²",
    "_m": "m",
    "_mhz": "MHz",
    "_mbps": "Mbps",
    "_km2": "km²",
    "_deg": "°",
    "_per_day": "a day",
    "planning_margin": "share of flight energy",
    "minutes": "min",
}


def column_label(column: str, currency: str | None) -> str:
    """The label of a metric or a varied key, with its unit."""
    if column in _MONEY:
        return with_unit(_MONEY[column], currency)
    if column in _SERVICE:
        return _SERVICE[column]
    unit = next((unit for ending, unit in _UNITS.items() if column.endswith(ending)), "")
    return with_unit(SHARES.get(column, column), unit.replace("¤", currency or "").strip())


def value_text(value: Any, digits: int = 6) -> str:
    """A varied key's value, as a user would type it."""
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if pd.isna(value):
        return "–"
    if isinstance(value, datetime):
        return value.isoformat(" ", "minutes") if value.time() != time() else value.date().isoformat()
    if isinstance(value, date):
        return value.isoformat()
    return f"{value:.{digits}g}" if isinstance(value, float) else str(value)


def digits_apart(values: pd.Series | pd.Index, least: int = 3) -> int:
    """The fewest significant digits that keep these values apart, and show those that were typed in full."""
    numbers = {value for value in values.dropna().unique().tolist() if isinstance(value, float)}
    if all(float(f"{number:.8g}") == number for number in numbers):
        return 8
    return next(n for n in range(least, 18) if len({f"{number:.{n}g}" for number in numbers}) == len(numbers))
