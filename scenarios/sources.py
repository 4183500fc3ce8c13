"""Keep a run folder's series true under overrides.

A run folder holds as bare values what came from files, from pvlib or from a default, so that it stands alone. Its
`sources` say how each was first stated. An override applies to those statements, and whatever it outdates is worked
out again from them.
"""

import json
import os
import re
import zlib
from collections.abc import Callable, Iterator
from copy import deepcopy
from typing import Any

import tomli_w
from pydantic import TypeAdapter, ValidationError

from scenarios.arguments import user_path
from scenarios.errors import InputError
from scenarios.horizon import Horizon, build_horizon
from scenarios.inline import as_tables
from scenarios.schema.consistency import entries, section
from scenarios.schema.series import AlarmFile, Daily
from scenarios.schema.spec import Source, Spec, Time
from scenarios.series_keys import SERIES, WIND, Key, Tables, stated_series

_UNKNOWN = {"file": ""}
"""Stands for a source that cannot be read again: a table from pandas, or any of a folder from release 0.1.0."""
_ALARMS = ("outages",)
_DEFAULTS = (("time", "slots"), ("uav", "range_m"))
"""Keys whose defaults depend on other keys."""


def stored_toml(spec: Spec, document: dict[str, Any], folder: os.PathLike[str]) -> str:
    """The text of a run folder's scenario: the inline `document`, and then its sources."""
    return tomli_w.dumps(document | {"sources": _sources(spec, document, folder)})


def sliced(
    spec: Spec, document: dict[str, Any], folder: os.PathLike[str], first_slot: int, alarms: list[Any]
) -> dict[str, Any]:
    """The inline `document` with its sources and these alarms, and each list of one value a slot cut to start later."""
    tables, sites = Tables(document), [site.id for site in spec.sites]
    sources = [each for each in _sources(spec, document, folder) if each["key"] != ["time", "slots"]]
    sources = [each for each in sources if each["checksum"] == _checksum(tables.get(tuple(each["key"])))]
    for key in {WIND, *(key for key, _, _ in stated_series(spec))}:
        if isinstance(values := tables.get(key), list):
            tables.set(key, values[first_slot:])
    for solar in map(tables.get, [("solar",), *(("sites", site, "solar") for site in sites)]):
        if solar and isinstance(solar["kw_per_kwp"], list):
            solar["kw_per_kwp"] = solar["kw_per_kwp"][first_slot:]
    if "outages" in document:
        document["outages"] = alarms
    return document | {"sources": [each | {"checksum": _checksum(tables.get(tuple(each["key"])))} for each in sources]}


def _sources(spec: Spec, document: dict[str, Any], folder: os.PathLike[str]) -> list[dict[str, Any]]:
    tables = Tables(document)
    sources = {source.key: as_tables(source) for source in spec.sources or ()}
    for key, stated in _statements(spec, folder):
        if (value := tables.get(key)) is not None:
            stated = {} if stated is None else {"stated": stated}
            sources[key] = {"key": list(key), **stated, "checksum": _checksum(value)}
    return list(sources.values())


def _statements(spec: Spec, folder: os.PathLike[str]) -> Iterator[tuple[Key, dict[str, Any] | None]]:
    def portable(stated: Any) -> Any:
        if not isinstance(stated, dict):
            return stated if isinstance(stated, str | int | float | list) else _UNKNOWN
        if "file" not in stated:
            return {name: portable(item) for name, item in stated.items()}
        if not (files := [os.path.join(folder, user_path(file)) for file in _paths(stated)]):
            return _UNKNOWN
        return stated | {"file": files[0] if isinstance(stated["file"], str) else files}

    if isinstance(spec.outages, AlarmFile):
        yield _ALARMS, portable(as_tables(spec.outages))
    for table, name in _DEFAULTS:
        if name not in getattr(spec, table).model_fields_set:
            yield (table, name), None
    for key, _, stated in stated_series(spec):
        if not isinstance(stated, int | float | tuple | Daily):
            yield key, portable(as_tables(stated))
    if not (spec.wind and spec.wind.speed_m_s is not None):
        yield WIND, None
    suns = [(("solar",), spec.solar), *((("sites", site.id, "solar"), site.solar) for site in spec.sites)]
    for key, solar in suns:
        if solar and not isinstance(solar.kw_per_kwp, int | float | tuple | Daily):
            yield key, portable(as_tables(solar))


def with_unknown_sources(document: dict[str, Any]) -> dict[str, Any]:
    """The scenario of a run folder from release 0.1.0, in which any list may have come from a file or from pvlib."""
    tables, sites = Tables(document), [str(site.get("id")) for site in entries(document, "sites")]
    keys: list[Key] = [(table, name) for table in ("prices", "disturbances") for name in SERIES[table]]
    keys += [("areas", str(area.get("id")), "weight") for area in entries(document, "areas")]
    stated: dict[Key, Any] = {key: _UNKNOWN for key in keys if isinstance(tables.get(key), list)}
    for key in [("solar",), *(("sites", site, "solar") for site in sites)]:
        if isinstance(solar := tables.get(key), dict) and isinstance(solar.get("kw_per_kwp"), list):
            stated[key] = {"kw_per_kwp": _UNKNOWN}
    sources = [
        {"key": list(key), "stated": form, "checksum": _checksum(tables.get(key))} for key, form in stated.items()
    ]
    return document | {"sources": sources}


def override_stored(document: dict[str, Any], override: Callable[[dict[str, Any]], None]) -> None:
    """Change `document` in place by `override`, as though it were the scenario that it was stored from."""
    try:
        listed = TypeAdapter(list[Source]).validate_python(document.get("sources", []))
    except ValidationError:
        listed = []
    tables = Tables(document)
    sources = [source for source in listed if _checksum(tables.get(source.key)) == source.checksum]
    if not sources:
        override(document)
        return
    values = [tables.get(source.key) for source in sources]
    for source in sources:
        tables.set(source.key, deepcopy(source.stated))
    horizon = _horizon(document)
    before = [_inputs(source.key, tables, horizon) for source in sources]
    export = section(document, "outages").get("file")
    override(document)
    tables, horizon = Tables(document), _horizon(document)
    valid = {
        source.key
        for source, inputs in zip(sources, before, strict=True)
        if source.key not in _DEFAULTS and _inputs(source.key, tables, horizon) == inputs
    }
    # An export grows under one name, so an override that names it asks for it to be read again.
    if section(document, "outages").get("file") is not export:
        valid.discard(_ALARMS)
    # What has to be worked out from the shared [solar] table needs that as it was first stated.
    dependants: list[Key] = [("sites", str(site.get("id")), "solar") for site in entries(document, "sites")]
    dependants += [source.key for source in sources if source.key == WIND]
    if any(key not in valid and _needs_solar(key, tables) for key in dependants):
        valid.discard(("solar",))
    document["sources"] = []
    outdated: dict[str, list[str]] = {}
    for source, value in zip(sources, values, strict=True):
        if source.key in valid:
            tables.set(source.key, value)
            document["sources"].append(as_tables(source))
            continue
        if isinstance(notes := document.get("notes"), list):
            prefix = ".".join(source.key)
            document["notes"] = [note for note in notes if not re.match(rf"{re.escape(prefix)}(\.\w+)?: ", str(note))]
        for file in _files(source.stated) & _files(tables.get(source.key)):
            if horizon and not os.path.exists(file):
                outdated.setdefault(file, []).append(".".join(source.key))
    if outdated:
        raise InputError(_refusal(*next(iter(outdated.items()))))


def _needs_solar(key: Key, tables: Tables) -> bool:
    """Whether a key, as now stated, is worked out from the shared `[solar]` table."""
    stated = tables.get(key)
    if key == WIND:
        return stated is None
    return key[0] == "sites" and key[-1] == "solar" and isinstance(stated, dict) and "kw_per_kwp" not in stated


def _inputs(key: Key, tables: Tables, horizon: Horizon | None) -> list[Any]:
    """All that a stored value depends on, in a form that later changes do not touch."""
    if key == _ALARMS:
        # Its rows are stored whole, so they serve any horizon.
        return [horizon and horizon.timezone, _checksum(tables.get(key)), tables.site_ids()]
    keys = [key, *[("solar",)] * _needs_solar(key, tables)]
    if key[-1] == "solar":
        keys.append(("location",))
    if key == WIND:
        # A file's header may name another height, from which its wind was converted.
        keys.append(("wind", "height_m"))
    if key[0] == "prices" and tables.get(key) != _UNKNOWN:
        keys.append(("prices", "currency"))
    return [horizon, *(_checksum(tables.get(each)) for each in keys)]


def _refusal(file: str, keys: list[str]) -> str:
    names = ", ".join(keys[:10]) + (", …" if len(keys) > 10 else "")
    lack = f"{file}, which they came from, is not there. Put it back"
    if not file:
        lack = "it does not say where they came from. Override the original scenario"
    return f"the run folder holds {names} as bare values, which this override outdates, and {lack}, or set {names} too."


def _paths(stated: dict[str, Any]) -> list[str]:
    """What a table's `file` names: one path, a list of them, or for a table from pandas none."""
    file = stated.get("file")
    return [each for each in (file if isinstance(file, list) else [file]) if isinstance(each, str)]


def _files(stated: Any) -> set[str]:
    if not isinstance(stated, dict):
        return set()
    return set(_paths(stated)) if "file" in stated else set().union(*map(_files, stated.values()))


def _horizon(document: dict[str, Any]) -> Horizon | None:
    try:
        return build_horizon(Time.model_validate(document.get("time")))
    except (ValidationError, InputError):
        return None


def _checksum(value: Any) -> int:
    """Equal for equal values, whether or not a whole number is typed with a point."""
    text = json.dumps(value, sort_keys=True, default=lambda other: f"{type(other).__name__} {id(other)}")
    return zlib.crc32(re.sub(r"\.0\b", "", text).encode())
