"""Dotted overrides, such as `sites.*.pv_kwp=5`, applied to a scenario's raw tables."""

import re
import sys
import tomllib
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

import numpy as np

from scenarios.errors import InputError, show, suggest
from scenarios.schema.ids import id_key
from scenarios.schema.series import PANEL_KEYS, SKY_KEYS, SeriesFile

MOST_NESTING = 12

_DISPLACES = {
    "kw_per_kwp": ("weather", *SKY_KEYS, *PANEL_KEYS),
    "weather": ("kw_per_kwp",),
    "clearness": ("irradiation_kwh_m2",),
    "irradiation_kwh_m2": ("clearness",),
    "daily": tuple(SeriesFile.model_fields),
    "file": ("daily",),
    "endurance": ("propulsion_efficiency",),
    "propulsion_efficiency": ("endurance",),
    "uav_spectral_efficiency": ("channel",),
    "start": ("size",),
    "minutes": ("end",),
    "end": ("minutes",),
    "x_m": ("latitude", "longitude"),
    "y_m": ("latitude", "longitude"),
    "latitude": ("x_m", "y_m"),
    "longitude": ("x_m", "y_m"),
}
_NAMED_BY = {
    **dict.fromkeys(("sites", "areas", "start", "crews", "equipment"), "id"),
    **dict.fromkeys(("links", "outages", "cell_outages", "backhaul_outages", "road_outages"), "site"),
    "deployed": "place",
    "failures": "uav",
}
_PART = re.compile(r"""\s*(?:"([^"]*)"|'([^']*)'|([^.]+?))\s*(?:\.(?!$)|$)""")


def parse_value(text: str) -> Any:
    """A TOML value; a bare word is a string."""
    try:
        document = tomllib.loads(f"value = {text}")
    except (ValueError, RecursionError):
        if text.lstrip()[:1] in ("{", "["):
            raise InputError(
                f'{show(text)} is no TOML table or list. Close each bracket and quote text: {{ file = "a.csv" }}.'
            ) from None
        return float(text) if re.fullmatch(r"\s*[-+]?(\.\d+|\d+\.)\s*", text) else text.strip()
    return document["value"] if len(document) == 1 else text


def split_assignment(text: str, flag: str) -> tuple[str, str]:
    """The two sides of `KEY=VALUE`."""
    match = re.fullmatch(r"""((?:"[^"]*"|[^=])+)=(.*)""", text, re.DOTALL) if "=" in text else None
    if not match or not match[1].strip():
        raise InputError(f"{flag} {show(text)} is not of the form KEY=VALUE, as in fleet.size=30.")
    return match[1].strip(), match[2]


def plain(value: Any, depth: int = 0) -> Any:
    """A copy in the types that TOML has. Tables from pandas are copied and stay what they are."""
    if depth > MOST_NESTING:
        raise InputError(f"tables and lists are nested past the limit of {MOST_NESTING} levels. Flatten them.")
    if isinstance(value, Mapping):
        return {str(key): plain(item, depth + 1) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [item if type(item) is float else plain(item, depth + 1) for item in value]
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(value, pandas.Series | pandas.DataFrame):
        return value.copy()
    return str(value) if isinstance(value, PurePath) else value


def put(table: dict[str, Any], key: str, value: Any) -> None:
    """Set a key, and clear its alternatives and the keys that depend on them."""
    real_weather = key == "weather" and not isinstance(value, str)
    for other in _DISPLACES.get(key, ()) + (SKY_KEYS if real_weather else ()):
        table.pop(other, None)
    table[key] = value


def apply_override(document: dict[str, Any], key: str, value: Any) -> None:
    """Change `document` in place. A value of None removes the key, so that its default holds."""
    parts, position = [], 0
    while match := _PART.match(key, position):
        # A quoted star is a name, not the wildcard.
        parts.append(None if match[3] == "*" else next(g for g in match.groups() if g is not None))
        position = match.end()
    if not parts or position < len(key) or len(parts) > MOST_NESTING:
        raise InputError(f"{show(key)} is no dotted key. Write it like fleet.size or sites.s1.pv_kwp.")
    _assign(document, parts, value, key)
    if parts[0] == "solar" and (len(parts) == 1 or parts[1] in ("kw_per_kwp", "weather")):
        _clear_sites_solar(document)


def _clear_sites_solar(document: dict[str, Any]) -> None:
    """Clear the keys of each site's own `solar` that depended on the kind of sun that `[solar]` had."""
    shared, sites = document.get("solar"), document.get("sites")
    if not (isinstance(shared, dict) and isinstance(sites, list)):
        return
    for site in sites:
        own = site.get("solar") if isinstance(site, dict) else None
        if isinstance(own, dict) and not own.keys() & {"kw_per_kwp", "weather"}:
            for source in shared.keys() & {"kw_per_kwp", "weather"}:
                put(own, source, shared[source])
                del own[source]
            if not own:
                del site["solar"]


def _assign(table: dict[str, Any], parts: list[str | None], value: Any, key: str) -> None:
    name, rest = parts[0] or "*", parts[1:]
    if not rest:
        if value is None:
            table.pop(name, None)
        else:
            put(table, name, plain(value))
    elif name in _NAMED_BY and isinstance(table.get(name), list):
        _assign_entries(table[name], name, rest, value, key)
    else:
        child = table.get(name)
        put(table, name, child if isinstance(child, dict) else {})
        _assign(table[name], rest, value, key)


def _assign_entries(entries: list[Any], name: str, parts: list[str | None], value: Any, key: str) -> None:
    # An entry with no name, such as a site's own outage, goes by its position.
    named_by = _NAMED_BY[name]
    ids = [str(entry.get(named_by, n)) if isinstance(entry, dict) else "" for n, entry in enumerate(entries)]
    chosen, rest = parts[0], parts[1:]
    # An id may have dots in it.
    dotted = {".".join(map(id_key, each.split("."))): each for each in ids if "." in each}
    for length in range(len(parts), 1, -1):
        if (joined := ".".join(id_key(part or "*") for part in parts[:length])) in dotted:
            chosen, rest = dotted[joined], parts[length:]
            break
    if chosen is not None:
        chosen = {id_key(each): each for each in ids}.get(id_key(chosen), chosen)
    if chosen is not None and chosen not in ids:
        hint = suggest(chosen, ids)
        if not rest and not isinstance(value, Mapping):
            hint = f"Name one before the key, or write {name}.*.{chosen} for all."
        raise InputError(f"{key}: {name} has no {show(chosen)}. {hint}")
    for index, entry in enumerate(entries):
        if chosen not in (None, ids[index]) or not isinstance(entry, dict):
            continue
        if rest:
            _assign(entry, rest, value, key)
        elif isinstance(value, Mapping):
            entries[index] = ({named_by: ids[index]} if named_by in entry else {}) | plain(value)
        else:
            raise InputError(f"{key} is a table, not {show(value)}. Add the key in it that you mean.")
