"""Units and currencies, as headers spell them."""

import re
import unicodedata
from dataclasses import dataclass

from scenarios.readers.tables.table import words
from scenarios.readers.timeseries import vocabulary

PRICE_UNITS = {"per_kwh": 1.0, "per_mwh": 1e-3, "cents_per_kwh": 1e-2}
"""To money per kWh."""
OUTPUT_UNITS = {"w": 1e-3, "kw": 1.0, "mw": 1e3, "wh": 1e-3, "kwh": 1.0, "mwh": 1e3}
"""To kW or kWh."""

_DOLLARS = "USD AUD NZD CAD SGD HKD TWD MXN CLP COP ARS BRL"
_CODES = (
    f"{_DOLLARS} EUR GBP CHF NOK SEK DKK ISK PLN CZK HUF RON BGN HRK RSD UAH RUB TRY JPY CNY KRW INR PKR IDR MYR THB "
    "VND PHP ZAR KES NGN EGP ILS AED SAR"
).split()
_SIGNS = {
    r"nz\$": "NZD",
    r"us\$": "USD",
    r"\bau?\$": "AUD",
    r"\bca?\$": "CAD",
    r"\bs\$": "SGD",
    r"\br\$": "BRL",
    r"€|\beuros?\b|\beuro ?cents?\b|\bsnt\b": "EUR",
    r"£|\bpounds?\b|\bpence\b|\bp ?(?:/|per )": "GBP",
    r"\$|\bdollars?\b": _DOLLARS,
    r"\bkr\b|\b[øo]re ?(?:/|per )": "NOK SEK DKK ISK",
    r"円|\byen\b": "JPY",
    r"元|\byuan\b|\brmb\b": "CNY",
    r"¥": "JPY CNY",
    r"₩|원": "KRW",
    r"₹|\brs\b": "INR PKR",
    r"\bzł|\bgr ?/": "PLN",
    r"\bkc\b": "CZK",
    r"\bft ?/": "HUF",
    r"\blei\b": "RON",
    r"₺|\btl\b": "TRY",
    r"₽|руб": "RUB",
    r"\brp ?/|\brappen\b": "CHF",
}
_HUNDREDTHS = (
    r"¢|\b(?:c|ct|cts|(?:euro?|us)? ?(?:cents?|ct)|"
    r"centimes?|centimos?|centavos?|centesimi|senti|p|pence|gbx|[øo]re|snt|gr|rp|rappen|paise)\b"
)
_SPELLINGS = {
    r"\bGBp\b": "pence",
    r"\bc(EUR|USD)\b|\b(EUR|USD)ct?\b": r"\1\2 cents",
    r"\b(US|NZ|AU|CA)c\b": r"\1D cents",
    "千瓦时": "kwh",
    "兆瓦时": "mwh",
}
_ENERGY = r"(?P<prefix>k|m|kilo|mega) ?(?:w ?h(?:r|e|our)?s?|watt ?(?:hours?|stunde)|вт ?ч)\b"
_FOREIGN = re.compile(
    r"\S*(?:\b[kmg]?wh? ?(?:/|per )|(?:/|per )[km]wh\b)\S*|%|°[cf]|\bm/s\b|\bkm/h\b|^[av]$|[(\[][av][)\]]"
    r"|\b(?:amps?|amperes?|ah|volts?|[km]?var?h?|gwh?|dbm|dbw|[kmg]j|btu|percent)\b",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class PriceUnit:
    """A unit of money per energy, with its name in words."""

    factor: float
    """To money per kWh."""
    text: str


def _plain(text: str) -> str:
    """As `words`, but keeping signs and slashes."""
    text = re.sub(r"(?i)\b([km]?w)[ ·⋅*-]hr?\b", r"\1h", unicodedata.normalize("NFKC", text))
    text = re.sub(r"(?i)([km])wh", lambda found: found[0].lower(), text)
    for typed, meant in _SPELLINGS.items():
        text = re.sub(typed, meant, text)
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{3})(?=[A-Z][a-z]|[km]wh)|(?<=[Pp]er)(?=[km]wh)", " ", text)
    parts = re.split(r"([$€£¥¢₩₹₺₽/%])", text.replace("к", "k", text.count("кВт")).replace("МВт", "mвт"))
    return "".join(
        part if index % 2 else f" {words(part)} " if not part.isalpha() else words(part)
        for index, part in enumerate(parts)
    )


def currencies_in(text: str) -> list[str]:
    """The currencies that a text may mean: `$` is one of several."""
    plain = _plain(text)
    lower = set(plain.replace("/", " ").split()) - {"try", "ron", "cop", "sar"}
    if codes := [code for code in _CODES if code.lower() in lower or re.search(rf"(?<![A-Z]){code}(?![A-Z])", text)]:
        return codes
    signed = f"{plain} {text.lower()}"
    return next((codes.split() for sign, codes in _SIGNS.items() if re.search(sign, signed)), [])


def price_unit_in(text: str) -> PriceUnit | None:
    """The unit of price that a text names. None for a bare kWh or MWh, and for a coin that is not known here."""
    plain = _plain(text)
    for found in re.finditer(_ENERGY, plain):
        before = " ".join(plain[: found.start()].split()[-4:])
        money = re.sub(r"\s*(?:/|\b(?:per|pro?|par|por|je))$", "", before)
        last = "".join(money.split()[-1:])
        hundredths = re.search(rf"(?:{_HUNDREDTHS})\s*(?:€|\$|eur|usd|aud|nzd|cad)?$", money)
        named = currencies_in(last) or (len(last) == 3 and last != "co2" and f"{last.upper()}/" in text)
        if not (hundredths or named):
            # As in `price per kWh (cents)`.
            if money == before or not (last in ("", "vat", "tax", "currency") or vocabulary.PRICE.search(last)):
                continue
            hundredths = re.search(_HUNDREDTHS, plain)
        if re.search(r"\b(?:k|1000|thousands?|тыс) ?(?:€|\$|£|[a-z]{3}|руб)$|\bk[a-z]{3}$", money):
            return None
        energy = "kWh" if found["prefix"][0] == "k" else "MWh"
        factor = (1.0 if energy == "kWh" else 1e-3) * (0.01 if hundredths else 1)
        return PriceUnit(factor, f"{'cents ' if hundredths else ''}per {energy}")
    return None


def output_unit_in(text: str) -> tuple[str, bool] | None:
    """A key of OUTPUT_UNITS, and whether the values are already per kWp."""
    plain = " ".join(_plain(text).replace("/", " per ").split())
    if found := re.search(r"\b([km]?wh?) per ([km]?)wp?\b", plain):
        prefix = {("k", "k"): "k", ("m", "m"): "k", ("", ""): "k", ("", "k"): ""}.get(
            (found[1].split("w")[0], found[2])
        )
        return None if prefix is None else (prefix + found[1].lstrip("km"), True)
    if re.search(r"capacity factor|\bcf$|\bp ?u$", plain) and "%" not in plain:
        return "kw", True
    found = re.search(r"(?<!per )\b([km]?wh?|(?:kilo)?watts?(?: hours?)?)(?:ac|dc)?\b(?! per| m2)", plain)
    if not found:
        return None
    return re.sub(r"watts?", "w", found[1]).replace("kilo", "k").replace(" hours", "h").replace(" hour", "h"), False


def power_unit_in(text: str) -> str | None:
    """The key of OUTPUT_UNITS for a power, or for the energy in each step. kWh/h is a power."""
    text = re.sub(r"(?i)(?<=w)h ?(?:/|per ) ?(?:h|hr|hour)\b", "", text.replace("_", " "))
    text = re.sub(r"(?i)(?<=wh) ?(?:/|per ) ?(?:step|interval|period|slot|hh|half[- ]hour|\d+ ?min\w*)\b", "", text)
    found = None if price_unit_in(text) else output_unit_in(text)
    return found[0] if found and not found[1] else None


def foreign_unit_in(text: str) -> str | None:
    """A unit that is neither a power nor the energy in a step, such as A, kVA, % or kWh/day."""
    found = None if power_unit_in(text) else _FOREIGN.search(text.replace("_", " "))
    return found[0].strip("()[] ") if found else None


def power_symbol(unit: str) -> str:
    """The symbol of a unit of power or energy, such as kWh for `kwh`."""
    return unit.replace("w", "W").replace("m", "M")
