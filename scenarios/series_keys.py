"""Which keys of a scenario hold a series. The panels' output, which may come from the weather, is apart."""

from collections.abc import Iterator
from typing import Any

from scenarios.readers.context import Kind
from scenarios.schema.disturbances import Draw
from scenarios.schema.spec import Spec

Key = tuple[str, ...]
"""The parts of a dotted key, in which a site, an area or a crew goes by its id."""

WIND = ("wind", "speed_m_s")

# Like a weight, a count or a factor has no unit and is never negative. Like throughput, service has a currency.
SERIES: dict[str, dict[str, Kind]] = {
    "prices": {"buy": "price", "sell": "price", "throughput": "throughput", "unserved": "throughput"},
    "radio": {"mbps_per_person": "weight"},
    "fleet": {"max_airborne": "weight"},
    "wind": {"speed_m_s": "wind"},
    "sites": {"load_kw": "power", "import_kw": "power", "export_kw": "power"},
    "areas": {"weight": "weight"},
    "crews": {"on_duty": "weight"},
    "disturbances": {"solar_factor": "weight"},
}
"""For each table, its series and their kinds."""


def stated_series(spec: Spec) -> Iterator[tuple[Key, Kind, Any]]:
    """Each series that a scenario has, with its key, its kind and how it is stated."""
    for section, kinds in SERIES.items():
        held = getattr(spec, section)
        tables = [((section, place.id), place) for place in held] if isinstance(held, tuple) else [((section,), held)]
        for prefix, table in tables:
            for name, kind in kinds.items():
                if not isinstance(stated := getattr(table, name, None), Draw | None):
                    yield (*prefix, name), kind, stated


class Tables:
    """A scenario's raw tables, in which a key can be looked up."""

    def __init__(self, document: dict[str, Any]) -> None:
        self._document = document
        self._places = {
            (name, str(place.get("id"))): place
            for name in ("sites", "areas", "crews")
            if isinstance(document.get(name), list | tuple)
            for place in document[name]
            if isinstance(place, dict)
        }

    def site_ids(self) -> list[str]:
        """As they are listed."""
        return [place for name, place in self._places if name == "sites"]

    def _holder(self, key: Key, create: bool = False) -> dict[str, Any]:
        if len(key) == 1:
            return self._document
        if len(key) == 2:
            table = self._document.setdefault(key[0], {}) if create else self._document.get(key[0])
        else:
            table = self._places.get((key[0], key[1]))
        return table if isinstance(table, dict) else {}

    def get(self, key: Key) -> Any:
        """The value under a key, or None."""
        return self._holder(key).get(key[-1])

    def set(self, key: Key, value: Any) -> None:
        """Put a value under a key. None removes the key."""
        if value is None:
            self._holder(key).pop(key[-1], None)
        else:
            self._holder(key, create=True)[key[-1]] = value
