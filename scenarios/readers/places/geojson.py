"""Read the places in a GeoJSON file."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from pyproj import Transformer
from pyproj.exceptions import ProjError

from scenarios.errors import InputError, show
from scenarios.readers.places.coordinates import Positions
from scenarios.readers.tables import Table
from scenarios.readers.tables.grid import check_size


def read_geojson(text: str, path: Path) -> tuple[Table, Positions]:
    """The features' properties as a table, and the centre of each one's geometry."""
    if not text.strip():
        raise InputError(f"{path}: is empty. Export it again.")
    try:
        document = json.loads(text)
    except RecursionError:
        raise InputError(f"{path}: is nested too deeply for GeoJSON. Export it again.") from None
    except ValueError as error:
        raise InputError(f"{path}: is not valid JSON: {error}. Correct it there, or export it again.") from None
    features = document
    if isinstance(document, dict):
        features = document.get("features", [document] if "geometry" in document else None)
    if not isinstance(features, list):
        raise InputError(f'{path}: has no list of "features". Give a GeoJSON FeatureCollection, or a CSV file.')
    to_wgs84 = _transformer(document.get("crs"), path) if isinstance(document, dict) else None
    centres = [
        _centre(feature.get("geometry") if isinstance(feature, dict) else None, f"{path}, feature {number}")
        for number, feature in enumerate(features, 1)
    ]
    x, y = np.array(centres).reshape(-1, 2).T
    longitude, latitude = map(np.array, to_wgs84.transform(x.tolist(), y.tolist())) if to_wgs84 else (x, y)
    rows = [_properties(feature) for feature in features]
    columns = tuple(dict.fromkeys(key for row in rows for key in row))
    check_size(path, len(rows), len(columns))

    def cut(index: int) -> pa.Array:
        return pa.array([_cell(row.get(columns[index])) for row in rows], pa.string())

    def typed(row: int) -> str:
        return f"latitude {show(latitude[row])}, longitude {show(longitude[row])} (GeoJSON has the longitude first)"

    table = Table(path, columns, np.arange(1, len(rows) + 1), cut, row_word="feature")
    return table, Positions(latitude, longitude, (), typed)


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    """OpenStreetMap's exports may keep theirs under `tags`."""
    properties = feature["properties"] if isinstance(feature.get("properties"), dict) else {}
    tags = properties["tags"] if isinstance(properties.get("tags"), dict) else {}
    return {**tags, **properties, "feature id": feature.get("id")}


def _cell(value: Any) -> str:
    text = "/".join(map(str, value)) if isinstance(value, list) else "" if value is None else str(value)
    return text.strip().encode(errors="replace").decode()


def _transformer(crs: Any, path: Path) -> Transformer | None:
    """A GIS keeps a layer's own grid unless told otherwise, and names it in `crs`."""
    if crs is None:
        return None
    try:
        return Transformer.from_crs(crs["properties"]["name"], "OGC:CRS84", always_xy=True)
    except (KeyError, TypeError, ProjError):
        raise InputError(f"{path}: its crs, {show(crs)}, is unknown. Export it in WGS 84 (EPSG:4326).") from None


def _centre(geometry: Any, where: str) -> tuple[float, float]:
    kind = str(geometry.get("type")).casefold() if isinstance(geometry, dict) else None
    if kind not in ("point", "multipoint", "polygon", "multipolygon"):
        has = f"is a {show(geometry.get('type'))}" if kind else "has no geometry"
        raise InputError(f"{where}: {has}. Give each place as a Point or a Polygon.")
    coordinates = geometry.get("coordinates")
    try:
        if kind == "point" and all(type(c) is float and abs(c) < 1e9 for c in coordinates[:2]):
            return coordinates[0], coordinates[1]
        parts = coordinates if kind.startswith("multi") else [coordinates]
        rings = [np.array(part[0] if kind.endswith("polygon") else [part], dtype=float)[:, [0, 1]] for part in parts]
        return _centroid(rings)
    except (TypeError, ValueError, LookupError, OverflowError):
        raise InputError(f"{where}: has the coordinates {show(coordinates)}. Write [longitude, latitude].") from None


def _centroid(rings: list[np.ndarray]) -> tuple[float, float]:
    """The centre of area of some outlines, or the mean of their points where they enclose nothing."""
    first = rings[0][0]
    if first.ndim != 1 or not all((np.abs(ring) < 1e9).all() for ring in rings):
        raise ValueError("not coordinates")
    in_degrees = all((np.abs(ring) <= 180).all() for ring in rings)
    offsets = [ring - first for ring in rings]
    area, moment = 0.0, np.zeros(2)
    for ring in offsets:
        if in_degrees:
            ring[:, 0] = (ring[:, 0] + 180) % 360 - 180
        after = np.roll(ring, -1, axis=0)
        cross = ring[:, 0] * after[:, 1] - after[:, 0] * ring[:, 1]
        area += abs(cross.sum())
        moment += np.sign(cross.sum()) * cross @ (ring + after) / 3
    x, y = first + (moment / area if area > 1e-14 else np.concatenate(offsets).mean(axis=0))
    return float((x + 180) % 360 - 180 if in_degrees else x), float(y)
