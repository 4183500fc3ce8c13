"""A unit is read from a header only where it is sure."""

import pytest

from scenarios.readers.timeseries.quantities.units import output_unit_in, price_unit_in
from tests.data_files.exports import hourly

PRICES = {
    1: "GBP/kWh|kr pr. kWh|buy_per_kwh|Price per kWh|元/千瓦时|GEL/kWh|zł/kWh|Rs/kWh|Price incl. VAT per kWh|KES/kWh",
    0.01: "GBp/kWh|cEUR/kWh|EURct/kWh|USc/kWh|Øre pr. kWh|price_p_kwh|Price per kWh (p)|Preis pro kWh in Cent|€c/kWh",
    0.001: "price_eur_mwh|EURMWh|€/MW·h|руб/МВт·ч|$/MWHr|DollarsPerMegawattHour|Price[Currency/MWh]|Kč/MWh|KRW/MWh",
    None: "Volume (MWh)|mills/kWh|fils/kWh|hal/kWh|k€/MWh|kEUR/MWh|EUR/100kWh|gCO2/kWh|$/MW|Price (EUR)",
}


@pytest.mark.parametrize("factor", PRICES)
def test_money_per_kwh(factor):
    headers = PRICES[factor].split("|")
    assert {text: getattr(price_unit_in(text), "factor", None) for text in headers} == dict.fromkeys(headers, factor)


@pytest.mark.parametrize(
    ("header", "unit"),
    [("kW·h", ("kwh", False)), ("Pac(W)", ("w", False)), ("Wh/Wp", ("kwh", True)), ("kVA", None), ("W/m2", None)],
)
def test_power_and_energy(header, unit):
    assert output_unit_in(header) == unit


def test_a_weight_shown_as_a_percentage_is_its_share(from_lines):
    assert from_lines(hourly("time,demand", row="{day} {hour}:00,45%"), "areas.village.weight").weight.max() == 0.45
