"""A plan's sites, areas and flight paths as GeoJSON (RFC 7946), to open in a GIS."""

import json
from collections import defaultdict
from collections.abc import Iterator
from math import copysign, dist
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from hovercell.left_out import shares_of
from hovercell.storage.atomic import whole_file
from scenarios.geo import DECIMALS, to_degrees
from scenarios.graph import Action
from scenarios.scenario import Scenario
from sim.plan import Plan, Step

if TYPE_CHECKING:
    import pandas as pd

Position = list[float]
"""Longitude, then latitude."""


def write_geojson(scenario: Scenario, plan: Plan, areas: "pd.DataFrame", path: Path) -> None:
    """One FeatureCollection, in which `kind` tells a site from an area and a flight path."""
    found = _features(scenario, plan, _service(scenario, areas))
    features = ",\n".join(json.dumps(feature, ensure_ascii=False) for feature in found)
    with whole_file(path) as draft:
        text = f'{{"type": "FeatureCollection", "features": [\n{features}\n]}}\n'
        draft.write_text(text, encoding="utf-8", errors="backslashreplace")


def _service(scenario: Scenario, areas: "pd.DataFrame") -> dict[str, dict[str, float]]:
    """Each area's people and their service, from a result's table. That of release 0.1.0 does not say."""
    if "served" not in areas:
        return {}
    lost = shares_of(scenario, areas).mean(axis=1).tolist()
    hours = scenario.horizon.slots * scenario.horizon.slot_hours
    return {
        area: {
            "people": people,
            "unserved_person_hours": round(people * share * hours, 6),
            "served_fraction": round(1 - share, 9),
        }
        for area, people, share in zip(scenario.areas, scenario.people.tolist(), lost, strict=True)
    }


def _features(scenario: Scenario, plan: Plan, service: dict[str, dict[str, float]]) -> Iterator[dict[str, Any]]:
    location = scenario.spec.location
    xy_m = np.vstack([scenario.site_xy_m, scenario.area_xy_m])
    latitude, longitude = to_degrees((location.latitude, location.longitude), *xy_m.T)
    places = scenario.sites + scenario.areas
    position = dict(zip(places, np.column_stack([longitude, latitude]).round(DECIMALS).tolist(), strict=True))
    position_m = dict(zip(places, xy_m.tolist(), strict=True))
    steps: dict[tuple[str, str, str], list[tuple[str, Step]]] = defaultdict(list)
    for uav, mission in plan.missions.items():
        for step in mission:
            # An infeasible plan may name places that do not exist.
            if step.origin in position and step.destination in position:
                steps[step.action, step.origin, step.destination].append((uav, step))

    for site in scenario.spec.sites:
        charged_wh = sum(step.charge_wh for _, step in steps[Action.REC, site.id, site.id])
        figures = {"bandwidth_mhz": site.bandwidth_mhz, "pv_kwp": site.pv_kwp, "pads": site.pads}
        yield _feature("site", site.id, _point(position[site.id]), **figures, charged_kwh=round(charged_wh / 1000, 6))
    for area in scenario.spec.areas:
        covered = len({step.slot for _, step in steps[Action.COV, area.id, area.id]})
        figures = {"covered_slots": covered, "covered_fraction": covered / scenario.horizon.slots}
        yield _feature(
            "area", area.id, _point(position[area.id]), radius_m=area.radius_m, **figures, **service.get(area.id, {})
        )
    for (action, origin, destination), flights in sorted(steps.items()):
        if action == Action.MOV:
            slots, flown = [step.slot for _, step in flights], {(uav, step.slot) for uav, step in flights}
            yield _feature(
                "flight",
                f"{origin} → {destination}",
                _line(position[origin], position[destination]),
                origin=origin,
                destination=destination,
                distance_m=round(dist(position_m[origin], position_m[destination]), 1),
                flights=sum((uav, slot - 1) not in flown for uav, slot in flown),
                uavs=", ".join(dict.fromkeys(uav for uav, _ in flights)),
                first_slot=min(slots),
                last_slot=max(slots),
            )


def _feature(kind: str, name: str, geometry: dict[str, Any], **figures: Any) -> dict[str, Any]:
    return {"type": "Feature", "properties": {"kind": kind, "id": name, **figures}, "geometry": geometry}


def _point(position: Position) -> dict[str, Any]:
    return {"type": "Point", "coordinates": position}


def _line(start: Position, end: Position) -> dict[str, Any]:
    """Cut in two at the antimeridian, or a GIS would draw it the long way round the Earth."""
    if abs(end[0] - start[0]) <= 180:
        return {"type": "LineString", "coordinates": [start, end]}
    edge = copysign(180.0, start[0])
    before, after = 180 - abs(start[0]), 180 - abs(end[0])
    latitude = round(start[1] + (end[1] - start[1]) * before / (before + after or 1), DECIMALS)
    return {"type": "MultiLineString", "coordinates": [[start, [edge, latitude]], [[-edge, latitude], end]]}
