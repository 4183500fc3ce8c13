"""Check the size of sunlight against the clear sky, which shows a wrong unit."""

import numpy as np

from energy.solar import Floats
from scenarios.errors import InputError, show, warn
from scenarios.readers.timeseries.checks.clear_sky import Sample
from scenarios.readers.timeseries.quantities.weather_units import IRRADIANCE_UNITS, irradiance_symbol, w_per_m2


def _peaks_w_m2(sample: Sample, light_w_m2: Floats) -> tuple[float, float, int]:
    """The 99th percentiles of the light and of the clear sky, which no lag alters, and the number of days."""
    light_w_m2 = light_w_m2[sample.rows]
    known = np.isfinite(light_w_m2)
    if not known.any():
        return 0.0, 0.0, 0
    peak, clear = (np.quantile(each[known], 0.99, method="higher") for each in (light_w_m2, sample.clear_w_m2()))
    return float(peak), float(clear), len(np.unique(sample.day[known & (light_w_m2 > peak / 10)]))


def check_irradiance_size(sample: Sample, column: str, ghi_w_m2: Floats, unit: str | None, is_named: bool) -> None:
    """Refuse or warn of a GHI that is too dark or too bright for its unit.

    `unit` is None where W/m² was assumed, and `is_named` says whether the column's name is one for GHI. The less that
    the file states, and the more days that it has, the less it takes to draw a message.
    """
    peak, clear, days = _peaks_w_m2(sample, ghi_w_m2)
    source, share = sample.source, peak / max(clear, 1)
    is_suspect = not unit and (days >= 3 or not is_named)
    least = 0.55 if days >= 10 and clear > 300 else 0.45 if is_suspect else 0.2 if days >= 3 else 0.1
    too_bright = peak > 1.5 * clear + 100
    if not too_bright and (share >= least or clear < 50 or not peak):
        return None
    symbol, step_s = irradiance_symbol(unit or "w_per_m2"), float(np.median(sample.step_s))
    problem = (
        f"{source.table.path}: read in {symbol}, {show(column)} peaks at {peak:,.1f} W/m², where a clear sky at the "
        f"scenario's location gives about {clear:,.0f}."
    )
    raw_share = share / w_per_m2(unit or "w_per_m2", step_s)
    shares = {each: raw_share * w_per_m2(each, step_s) for each in IRRADIANCE_UNITS}
    fitting = sorted((each for each in shares if 0.3 < shares[each] < 1.3), key=lambda each: -shares[each])
    likely = next((each for each in fitting if shares[each] != share), None)
    if getattr(source.spec, "unit", None):
        return warn(f"{problem} Check unit and location.")
    if likely:
        way_out = f"It fits {irradiance_symbol(likely)}. Name its unit in the header, or "
        way_out += source.way_to_add(f'unit = "{likely}"')
    else:
        way_out = f"Check column and location, or set unit to one of {', '.join(IRRADIANCE_UNITS)}"
    way_out += f'. If {symbol} is right, unit = "{(unit or "w_per_m2").removesuffix("_per_h")}" confirms it.'
    if share < (0.1 if is_suspect else 0.02) or (too_bright and not unit and likely and share > 2):
        raise InputError(f"{problem} {way_out}")
    return warn(f"{problem} {way_out}")


def check_output_size(sample: Sample, column: str, kw_per_kwp: Floats) -> None:
    """Warn of an output so small that its unit or its kwp is probably wrong."""
    peak, clear, days = _peaks_w_m2(sample, 1000 * kw_per_kwp)
    is_long_record = days >= 10 and np.mean(kw_per_kwp[sample.rows] > 0) > 0.2
    if clear > 200 and 0 < peak < (0.15 if is_long_record else 0.01) * clear:
        warn(
            f"{sample.source.table.path}: {show(column)} peaks at {peak / 1000:.2g} kW per kWp, where a clear sky "
            f"gives about {0.8 * clear / 1000:.1f}. Check unit and kwp."
        )
