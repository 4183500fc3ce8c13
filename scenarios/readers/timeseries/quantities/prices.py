"""The unit and the currency of a column of prices."""

import re

import numpy as np

from scenarios.errors import InputError, show, warn
from scenarios.readers.context import Context
from scenarios.readers.timeseries.quantities.descriptions import descriptions
from scenarios.readers.timeseries.quantities.units import PRICE_UNITS, PriceUnit, currencies_in, price_unit_in
from scenarios.readers.timeseries.window import Window
from scenarios.schema.series import SeriesFile


def price_unit(window: Window, column: str, spec: SeriesFile) -> tuple[float, str]:
    """The factor that turns a column into money per kWh, and its unit in words."""
    table = window.source.table
    groups = descriptions(window, column)
    # A currency and an energy may each have a column, or the name may give just `(MWh)`.
    groups.insert(3, [f"{groups[0][0]} per {cell}" for cell in groups[2] if re.fullmatch("(?i)[km]wh", cell)])
    found = next(filter(None, ({unit for text in group if (unit := price_unit_in(text))} for group in groups)), set())
    if table.columns[:4] == ("slot", "time", "buy", "sell"):
        found = {PriceUnit(1.0, "per kWh")}
    own = found.pop() if len(found) == 1 else None
    if spec.unit:
        if own and not np.isclose(own.factor, PRICE_UNITS[spec.unit]):
            warn(f'{table.path}: gives {show(column)} {own.text}, but it was read as unit = "{spec.unit}" says.')
        return PRICE_UNITS[spec.unit], spec.unit.replace("_", " ").replace("kwh", "kWh").replace("mwh", "MWh")
    if not own:
        raise InputError(
            f"{table.path}: does not give one unit for {show(column)}, which has values such as "
            f"{table.cells(column)[int(window.rows[0])].as_py()[:20]}. "
            'Add unit = "per_kwh", "per_mwh" or "cents_per_kwh".'
        )
    return own.factor, own.text


def check_not_per_energy(window: Window, column: str, key: str) -> None:
    """Warn where a price of service, which is read as it stands, is headed as a price of energy or is in cents."""
    source = window.source
    header = source.metadata.about(source.table, column)
    if (unit := price_unit_in(header)) or re.search(r"(?i)¢|\b(?:cents?|pence)\b", header.replace("_", " ")):
        warn(
            f"{source.table.path}: {show(column)} is {unit.text if unit else 'in cents'}, which {key} is not. It was "
            "read as it stands. Choose another column, or add a scale that converts it."
        )


def scenario_currencies(currency: str | None) -> list[str]:
    """The ISO 4217 codes that the scenario's currency may mean."""
    return (currencies_in(currency) or [currency.strip().upper()]) if currency else []


def check_currency(window: Window, column: str, spec: SeriesFile, key: str, context: Context) -> str:
    """The file's currency as the note gives it, once it is known to fit the scenario and its other files."""
    *near, metadata = descriptions(window, column)
    groups = [*near, [line for line in metadata if price_unit_in(line) or re.search("(?i)currenc|prices? in", line)]]
    named = [found for group in groups if (found := {code for text in group for code in currencies_in(text)})]
    if not named:
        return ""
    theirs = next((each for each in named if len(each) == 1 and each <= named[0]), named[0])
    name = "dollars" if len(theirs) > 6 else " or ".join(sorted(theirs))
    if spec.exchange_rate:
        return f"{name} (× {spec.exchange_rate:g})"
    path, ours = window.source.table.path, scenario_currencies(context.currency)
    convert = f"add exchange_rate, the worth of one {min(theirs) if len(theirs) == 1 else 'of them'}"
    if ours and not theirs & set(ours):
        instead = f'prices.currency = "{name}"' if len(theirs) == 1 else "prices.currency to match"
        raise InputError(
            f"{path}: {show(column)} is in {name}, but the scenario's currency is {context.currency}. "
            f"Set {instead}, or {convert} in {context.currency}."
        )
    for other, codes in context.currencies.items():
        if not theirs & codes:
            raise InputError(
                f"{path}: {show(column)} is in {name}, but {other} is in another currency. "
                f"Choose another column, or {convert}."
            )
    context.currencies[key] = theirs
    return name
