"""A checked scenario, with every series laid onto its slots."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from radio.network import Floats, Network
from scenarios.disturbances import Disturbances
from scenarios.horizon import Horizon
from scenarios.schema.disturbances import Draw
from scenarios.schema.series import Daily
from scenarios.schema.spec import Spec


def read_only(array: Any) -> Any:
    """A view that cannot be written to."""
    view = np.asarray(array).view()
    view.flags.writeable = False
    return view


@dataclass(frozen=True, eq=False, repr=False)
class Scenario:
    """What `load_scenario` returns. Arrays have a row for each slot, and follow the file's order of places."""

    spec: Spec
    horizon: Horizon
    buy_per_kwh: Floats
    sell_per_kwh: Floats
    throughput_price: Floats
    """Per Mbps and 10 minutes."""
    kw_per_kwp: Floats
    site_kw_per_kwp: Floats
    weight: Floats
    site_xy_m: Floats
    area_xy_m: Floats
    notes: tuple[str, ...] = ()
    """How each file was read."""
    document: dict[str, Any] = field(default_factory=dict)
    """The raw tables, to which further overrides apply."""
    folder: Path = Path()
    disturbances: Disturbances | None = None
    """How the real day differs. Every array above is the forecast."""

    def __repr__(self) -> str:
        return (
            f"<Scenario {self.name}: {self.horizon.slots} slots from {self.horizon.time(0):%Y-%m-%d %H:%M}, "
            f"{len(self.sites)} sites, {len(self.areas)} areas, {self.fleet_size} UAVs>"
        )

    @property
    def name(self) -> str:
        return self.spec.name

    @cached_property
    def sites(self) -> tuple[str, ...]:
        return tuple(site.id for site in self.spec.sites)

    @cached_property
    def areas(self) -> tuple[str, ...]:
        return tuple(area.id for area in self.spec.areas)

    @property
    def fleet_size(self) -> int:
        size = self.spec.fleet.size
        return 2 * len(self.spec.areas) if size is None else size

    @cached_property
    def solar_kwh(self) -> Floats:
        """[slot, site]."""
        pv_kwp = np.array([site.pv_kwp for site in self.spec.sites])
        return read_only(self.site_kw_per_kwp * pv_kwp * self.horizon.slot_hours)

    @cached_property
    def worth_per_mbps(self) -> Floats:
        """[slot, area]: what 1 Mbps earns in that slot, with the area's weight."""
        return read_only(self.weight * self.throughput_price[:, None] * (self.horizon.slot_s / 600))

    @cached_property
    def network(self) -> Network:
        index = {site: i for i, site in enumerate(self.sites)}
        links = [(a, link) for a, area in enumerate(self.spec.areas) for link in area.links]
        radio = self.spec.radio
        return Network(
            areas=len(self.areas),
            sites=len(self.sites),
            area=read_only(np.array([a for a, _ in links], dtype=np.int64)),
            site=read_only(np.array([index[link.site] for _, link in links], dtype=np.int64)),
            bandwidth_mhz=read_only([link.bandwidth_mhz for _, link in links]),
            spectral_efficiency=read_only([link.spectral_efficiency for _, link in links]),
            overhead=radio.overhead,
            uav_rate_mbps=radio.overhead * radio.uav_bandwidth_mhz * radio.uav_spectral_efficiency,
        )

    def forecast(self) -> "Scenario":
        """The scenario as planners may know it: with no trace of its disturbances."""
        if self.disturbances is None:
            return self
        stated = {key: value for key, value in self.spec if key in self.spec.model_fields_set - {"disturbances"}}
        return replace(
            self,
            spec=Spec.model_construct(**stated),
            notes=tuple(note for note in self.notes if note not in self.disturbances.notes),
            document={key: value for key, value in self.document.items() if key != "disturbances"},
            disturbances=None,
        )

    def to_toml(self) -> str:
        """A file that stands alone: every default stated, and every series from a file or from pvlib inline."""
        return tomli_w.dumps(self.inline_document())

    def inline_document(self) -> dict[str, Any]:
        spec = self.spec
        document = spec.model_dump(
            exclude_none=True,
            exclude={
                "solar": True,
                "uav": {"propulsion_efficiency"},
                "disturbances": {"solar_factor", "outages"},
                "prices": {"buy", "sell", "throughput"},
                "sites": {"__all__": {"solar"}},
                "areas": {"__all__": {"weight"}},
            },
        )
        start = self.horizon.time(0)
        repeated = start.replace(fold=0).utcoffset() != start.replace(fold=1).utcoffset()
        document["time"]["start"] = (start if repeated else start.replace(tzinfo=None)).isoformat()
        document["time"]["slots"] = self.horizon.slots
        document["fleet"]["size"] = self.fleet_size
        if not spec.uav.endurance:
            document["uav"]["propulsion_efficiency"] = spec.uav.efficiency
        document["prices"] |= {
            "buy": inline(spec.prices.buy, self.buy_per_kwh),
            "sell": inline(spec.prices.sell, self.sell_per_kwh),
            "throughput": inline(spec.prices.throughput, self.throughput_price),
        }
        document["solar"] = {"kw_per_kwp": inline(spec.solar.kw_per_kwp, self.kw_per_kwp)}
        for site, table, values in zip(spec.sites, document["sites"], self.site_kw_per_kwp.T, strict=True):
            if site.solar:
                table["solar"] = {"kw_per_kwp": inline(site.solar.kw_per_kwp, values)}
        for area, table, values in zip(spec.areas, document["areas"], self.weight.T, strict=True):
            table["weight"] = inline(area.weight, values)
        if spec.disturbances and self.disturbances:
            sun, outages = self.disturbances.solar_factor, spec.disturbances.outages
            document["disturbances"] |= {
                "solar_factor": sun.model_dump()
                if isinstance(sun, Draw)
                else inline(spec.disturbances.solar_factor, sun),
                "outages": [{**dict(outage), "start": outage.start.isoformat()} for outage in outages],
            }
        return document


def inline(stated: Any, values: Floats) -> Any:
    """A series as stated where that needs nothing else, and otherwise its values."""
    if isinstance(stated, Daily):
        return {"daily": list(stated.daily)}
    return stated if isinstance(stated, int | float) else values.tolist()
