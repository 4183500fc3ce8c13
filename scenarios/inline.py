"""A scenario as tables that need no other file."""

from collections.abc import Sequence
from datetime import datetime, time
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel

from radio.network import Floats
from scenarios.horizon import Horizon
from scenarios.schema.operations import Wind
from scenarios.schema.series import Daily
from scenarios.series_keys import WIND, Tables, stated_series

if TYPE_CHECKING:
    from scenarios.scenario import Scenario


def inline_document(scenario: "Scenario") -> dict[str, Any]:
    """Every default stated, and every series from a file or from pvlib as its values."""
    spec, horizon = scenario.spec, scenario.horizon
    filled = {
        "time": {"start": start_of(horizon, 0), "slots": horizon.slots},
        "fleet": {"size": scenario.fleet_size},
        "uav": {} if spec.uav.endurance else {"propulsion_efficiency": spec.uav.efficiency},
    }
    sections = {name: getattr(spec, name).model_copy(update=keys) for name, keys in filled.items()}
    if WIND in scenario.series:
        sections["wind"] = (spec.wind or Wind()).model_copy(update={"speed_m_s": ()})
    document = as_tables(spec.model_copy(update=sections | {"sources": None}))
    if spec.uav.reach_m != spec.uav.range_m:
        del document["uav"]["range_m"]
    tables, stated = Tables(document), {key: form for key, _, form in stated_series(spec)}
    for key, values in scenario.series.items():
        tables.set(key, _inline(stated.get(key), values))
    document["solar"] = {"kw_per_kwp": _inline(spec.solar.kw_per_kwp, scenario.kw_per_kwp)}
    for site, table, values in zip(spec.sites, document["sites"], scenario.site_kw_per_kwp.T, strict=True):
        if site.solar:
            table["solar"] = {"kw_per_kwp": _inline(site.solar.kw_per_kwp, values)}
    return document


def start_of(horizon: Horizon, slot: int) -> datetime:
    """When a slot starts, as a scenario states it: on the local clock, with an offset only if the clocks repeat it."""
    start = horizon.time(slot)
    repeated = start.replace(fold=0).utcoffset() != start.replace(fold=1).utcoffset()
    return start if repeated else start.replace(tzinfo=None)


def as_tables(value: Any) -> Any:
    """A part of the schema in the types that TOML has. Anything from pandas stays what it is."""
    if isinstance(value, BaseModel):
        return {key: as_tables(item) for key, item in value if item is not None}
    if isinstance(value, Sequence) and not isinstance(value, str):
        return [item if type(item) is float else as_tables(item) for item in value]
    return value.isoformat() if isinstance(value, datetime | time) else value


def _inline(stated: Any, values: Floats) -> Any:
    """A series as stated where that needs nothing else, and otherwise its values."""
    return as_tables(stated) if isinstance(stated, Daily | int | float) else values.tolist()
