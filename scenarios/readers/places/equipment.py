"""Read what a list of masts says of each one's load, battery, generator, fuel and backhaul."""

import re
from collections.abc import Iterator

import numpy as np

from radio.network import Bools, Ints
from scenarios.errors import show, suggest, warn
from scenarios.readers.places import vocabulary
from scenarios.readers.places.cells import is_blank, tidy
from scenarios.readers.places.columns import columns_named
from scenarios.readers.places.quantities import Conversion, Quantity, read_quantity
from scenarios.readers.places.read import PlaceList
from scenarios.readers.tables import Table
from scenarios.readers.tables.table import squeezed, words
from scenarios.wording import listed

BATTERY_V = 48.0
KWH_PER_LITRE = 2.5
"""What a small diesel generator makes at part load."""
POWER_FACTOR = 0.8

HOURS: dict[str, Conversion] = {
    **dict.fromkeys(("h", "hours", "hour", "hr", "hrs", "heures", "horas", "stunden", "std"), 1),
    **dict.fromkeys(("min", "mins", "minutes"), 1 / 60),
    **dict.fromkeys(("days", "day", "d"), 24),
}
"""A figure in one of these units comes back in hours, since its energy depends on the site's load."""
VOLUMES: dict[str, Conversion] = {
    **dict.fromkeys(("litres", "l", "litre", "liters", "liter", "ltr", "litros"), KWH_PER_LITRE),
    **dict.fromkeys(("gal", "gallon", "gallons", "usgal"), 3.785 * KWH_PER_LITRE),
}

_YES = r"y|yes|true|x|✓|oui|ja|s[ií]|sim"
_NO = r"n|no|none|false|non|nein|n[aã]o"
_FUELS = "diesel|petrol|gasoline|(natural )?gas|propane|lpg|hvo"
_GENERATOR = (
    "(?:generator|genset|gen(?=k|set)|dg|groupe(?:electrogene)?|generador|gerador|notstrom(?:aggregat)?|aggregat)"
)
_SIZE = "(?:capacity|size|rating|installed|usable)"
_LASTS = "(?:backup|autonom[yi]e?|autonomia|runtime|time|duration|reserve|holdup|life|endurance)"


def _size_or_answer(text: str, yes: str) -> str:
    """A cell may say only whether there is one."""
    return "0" if re.fullmatch(_NO, text, re.IGNORECASE) else yes if re.fullmatch(_YES, text, re.IGNORECASE) else text


LOAD = Quantity(
    "load_kw",
    ("(?:site|dc|mean|average|avg|electrical|power)*(?:load|consumption|draw|consommation|consumo|verbrauch)"
     "|powerdemand",),
    (0, 200),
    {"kW": 1, "W": 1e-3, "watts": 1e-3, "kWh/day": 1 / 24, "kWh per day": 1 / 24},
    bare_units=("kW", "W"),
    usual=(0.1, 20),
    hint=r"\b(load|consumption)\b",
)  # fmt: skip
BATTERY = Quantity(
    "battery_kwh",
    (
        f"(?:backup|site)?(?:batter(?:y|ies|ie|ia)|bateria|batt|akku|ups)(?:bank|energy|storage|{_SIZE}|{_LASTS})*",
        f"(?:autonom[yi]e?|autonomia|backup(?=.)){_LASTS}*",
    ),
    (0, 10_000),
    {"kWh": 1, "h": 1, "Wh": 1e-3, "Ah": BATTERY_V / 1000} | HOURS,
    respell=lambda text: _size_or_answer(re.sub(r"(?i)^(li[- ]?ion|lithium|lead.?acid|vrla|agm)$", "yes", text), ""),
    usual=(0, 0),
    hint=r"\b(batt\w*|autonom\w+)\b",
)
GENERATOR = Quantity(
    "generator_kw",
    (f"(?:has|backup|standby|fixed|diesel|permanent)*{_GENERATOR}(?:power|onsite|present|{_SIZE})*",),
    (0, 10_000),
    {"kW": 1, "kVA": POWER_FACTOR, "W": 1e-3, "yes": 1},
    bare_units=("kW", "W"),
    respell=lambda text: _size_or_answer(
        re.sub(f"(?i)^(fixed|permanent|{_FUELS})$", "yes", re.sub(r"(?i)^portable$", "no", text)),
        "1 yes",
    ),
    hint=r"\b(generator|genset)\b(?!.*\b(fuel|tank|run\w*|hours|h|autonomy)\b)",
)
TANK = Quantity(
    "tank_kwh",
    (f"{_GENERATOR}?(?:fuel|diesel|tank|reservoir|cuve|tanque)+(?:volume|{_SIZE}|{_LASTS})*"
     f"|{_GENERATOR}(?:{_LASTS}+|(?=h(?:ours|rs)?$))",),
    (0, 1e6),
    {"kWh": 1, "litres": KWH_PER_LITRE, "h": 1} | VOLUMES | HOURS,
    bare_units=("litres",),
    # A column called `fuel` may say which, and not how much.
    respell=lambda text: "" if re.fullmatch(f"{_FUELS}|{_YES}|{_NO}", text, re.IGNORECASE) else text,
    usual=(0, 0),
    hint=r"\b(tank|fuel)\b",
)  # fmt: skip

_BACKHAUL = (
    *(f"{stem}{end}" for stem in ("backhaul", "parent", "upstream", "uplink", "hub") for end in (" site", " mast")),
    *(f"{stem} id" for stem in ("backhaul", "backhaul site", "parent", "parent site", "upstream", "hub")),
    *("backhaul via", "backhaul to", "backhaul from", "backhaul parent", "backhaul hub", "hangs on", "fed from"),
    *("fed by", "depends on", "far end", "parent", "upstream", "hub", "backhaul", "backhaul type", "transmission"),
)
_OWN_LINE = re.compile(rf"(.* )?(own|fib(re|er|ra)|optic\w*|leased|copper|\w?dsl|ethernet|core|direct|line|v?sat"
                       rf"|satellite|starlink)( .*)?|0|{_NO}|{_YES}")  # fmt: skip
_KIND = ("type", "site type", "kind", "role", "category", "use", "function")


def depot_rows(table: Table) -> Bools:
    """The rows that have a bandwidth of 0, or that a column calls a depot."""
    depots = read_quantity(table, vocabulary.BANDWIDTH).values == 0
    for names, pattern in ((_KIND, "((drone|uav) )?(d[eé]p[oô]t|(?<= )base)"), (("depot", "is depot"), f"1|{_YES}")):
        for column in columns_named(table.columns, names):
            cells = table.text(column)
            depots |= cells.isin([text for text in cells.unique() if re.fullmatch(pattern, text.casefold())]).to_numpy()
    return np.asarray(depots)


def backhaul_rows(masts: PlaceList) -> Ints:
    """For each row, that of the mast which it hangs on, or -1. A mast may be given by any of its names."""
    table, parents = masts.table, np.full(len(masts.records), -1)
    columns = list(columns_named(table.columns, _BACKHAUL))
    rows_named = dict(_names(masts)) if columns else {}
    strangers: dict[int, tuple[str, str]] = {}
    for column in columns:
        for row, text in enumerate(map(tidy, table.text(column))):
            if parents[row] < 0 and not is_blank(text):
                parents[row] = rows_named.get(text, rows_named.get(squeezed(text), -1))
                if not _OWN_LINE.fullmatch(words(text)):
                    strangers.setdefault(row, (column, text))
    if unknown := [named for row, named in strangers.items() if parents[row] < 0]:
        hint = suggest(unknown[0][1], [record.id for record in masts.records[:2000]])
        warn(
            f"{table.path}: {show(unknown[0][0])} has {listed(dict.fromkeys(text for _, text in unknown))}, which "
            f"names no mast of the list, so those rows have a line of their own. "
            + (hint if hint.startswith("Did") else "Give the id of the mast that each hangs on.")
        )
    return parents


def _names(masts: PlaceList) -> Iterator[tuple[str, int]]:
    """Each name of each row, loosely and as typed. What comes later is the better match."""
    table = masts.table
    columns = [table.text(column) for column in columns_named(table.columns, vocabulary.MAST_LABEL)]
    for names in (*(list(map(tidy, cells)) for cells in reversed(columns)), [record.id for record in masts.records]):
        for spell in (squeezed, str):
            yield from ((spell(name), row) for row, name in reversed(list(enumerate(names))) if spell(name))
