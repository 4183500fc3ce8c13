"""A scenario as tables that need no other file."""

from collections.abc import Mapping, Sequence
from datetime import datetime, time
from typing import Any

from pydantic import BaseModel

from radio.network import Floats
from scenarios.horizon import Horizon
from scenarios.schema.crews import Minutes
from scenarios.schema.operations import Alarm, Wind
from scenarios.schema.restoration import drop_defaults
from scenarios.schema.series import Daily
from scenarios.schema.spec import Spec
from scenarios.series_keys import WIND, Key, Tables, stated_series


def inline_document(
    spec: Spec,
    horizon: Horizon,
    series: Mapping[Key, Floats],
    kw_per_kwp: Floats,
    site_kw_per_kwp: Floats,
    alarms: tuple[Alarm, ...],
    drive_minutes: Minutes,
) -> dict[str, Any]:
    """The defaults stated, every series from a file or from pvlib as its values, and any other file as its rows."""
    filled = {
        "time": {"start": as_stated(horizon.time(0)), "slots": horizon.slots},
        "fleet": {"size": spec.fleet_size},
        "uav": {} if spec.uav.endurance else {"propulsion_efficiency": spec.uav.efficiency},
    }
    sections = {name: getattr(spec, name).model_copy(update=keys) for name, keys in filled.items()}
    if WIND in series:
        sections["wind"] = (spec.wind or Wind()).model_copy(update={"speed_m_s": ()})
    if spec.roads and spec.roads.times is not None:
        sections["roads"] = spec.roads.model_copy(update={"times": drive_minutes})
    document = as_tables(
        spec.model_copy(update=sections | {"sources": None, "outages": None if spec.outages is None else alarms})
    )
    if spec.uav.reach_m != spec.uav.range_m:
        del document["uav"]["range_m"]
    tables, stated = Tables(document), {key: form for key, _, form in stated_series(spec)}
    for key, values in series.items():
        tables.set(key, _inline(stated.get(key), values))
    document["solar"] = {"kw_per_kwp": _inline(spec.solar.kw_per_kwp, kw_per_kwp)}
    for site, table, values in zip(spec.sites, document["sites"], site_kw_per_kwp.T, strict=True):
        if site.solar:
            table["solar"] = {"kw_per_kwp": _inline(site.solar.kw_per_kwp, values)}
    drop_defaults(spec, document)
    return document


def as_stated(moment: datetime) -> datetime:
    """A local time as a scenario states it: with an offset only if the clocks repeat it."""
    repeated = moment.replace(fold=0).utcoffset() != moment.replace(fold=1).utcoffset()
    return moment if repeated else moment.replace(tzinfo=None)


def as_tables(value: Any) -> Any:
    """A part of the schema in the types that TOML has. Anything from pandas stays what it is."""
    if isinstance(value, BaseModel):
        return {key: as_tables(item) for key, item in value if item is not None}
    if isinstance(value, dict):
        return dict(value)
    if isinstance(value, Sequence) and not isinstance(value, str):
        return [item if type(item) is float else as_tables(item) for item in value]
    return value.isoformat() if isinstance(value, datetime | time) else value


def _inline(stated: Any, values: Floats) -> Any:
    """A series as stated where that needs nothing else, and otherwise its values."""
    return as_tables(stated) if isinstance(stated, Daily | int | float) else values.tolist()
