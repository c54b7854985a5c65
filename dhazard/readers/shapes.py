"""Features from GeoJSON: checked geometry, and properties as a table."""

import json
import re
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from dhazard.arrays import Floats
from dhazard.findings import Findings, InputError
from dhazard.readers.columns import column_key
from dhazard.readers.documents import Document
from dhazard.readers.tables import Table

_DEGREES = re.compile(r"CRS:?84|\b4326\b|\b4490\b")
"""WGS 84 and CGCS2000, which agree to centimetres."""


class _BadShape(ValueError):
    pass


def read_shapes(document: Document, findings: Findings, *, lines: bool = False) -> tuple[Table, list[BaseGeometry]]:
    """The properties and geometry of each feature. Polygons only, unless `lines` are welcome too.

    Longitudes run on past 180 degrees where a shape crosses the date line. A faulty shape is added to
    `findings` and left empty.
    """
    features = _features(document)
    properties = [_properties(feature) for feature in features]
    keys = dict.fromkeys(key for row in properties for key in row)
    columns = {key: [row.get(key, "") for row in properties] for key in keys}

    def describe(row: int) -> str:
        label = properties[row].get("id")
        return f"feature {row + 1}" + (f" ('{label}')" if label else "")

    table = Table(document.name, columns, len(features), describe, findings)
    shapes = []
    for row, feature in enumerate(features):
        shape: BaseGeometry = shapely.Polygon()
        try:
            shape = _shape(feature.get("geometry"), lines)
        except _BadShape as error:
            table.fault(row, str(error))
        except (KeyError, IndexError, TypeError, ValueError):
            table.fault(row, "the coordinates are not laid out as GeoJSON requires. Export the file again.")
        shapes.append(shape)
    return table, shapes


def move_beside(shape: BaseGeometry, longitude: float) -> BaseGeometry:
    """The same place, with whole turns added to its longitudes to bring them nearest to `longitude`."""
    west, _, east, _ = shape.bounds
    turns = round((longitude - (west + east) / 2) / 360)
    return shapely.transform(shape, lambda points: np.add(points, [360 * turns, 0])) if turns else shape


def _features(document: Document) -> list[dict[str, Any]]:
    try:
        # Numbers stay as they were written, so that an id such as 1.0 matches the same text in a table.
        root = json.loads(document.text, parse_float=str, parse_int=str, parse_constant=str)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{document.name}, line {error.lineno}, column {error.colno}: this is not GeoJSON, "
            f"or it is cut off ({error.msg}). Export it again as GeoJSON."
        ) from None
    except RecursionError:
        root = None
    if not isinstance(root, dict) or "type" not in root:
        raise InputError(f"{document.name}: this is not GeoJSON. Export it as a FeatureCollection.")
    if root.get("crs") and not _DEGREES.search(system := json.dumps(root["crs"])):
        raise InputError(f"{document.name}: the reference system is {system}. Export it in EPSG:4326.")
    if root["type"] == "FeatureCollection":
        features = root.get("features")
    else:
        features = [root if root["type"] == "Feature" else {"geometry": root}]
    if not (features and isinstance(features, list) and all(isinstance(each, dict) for each in features)):
        raise InputError(f"{document.name}: there is no list of features. Export the layer again.")
    return features


def _properties(feature: dict[str, Any]) -> dict[str, str]:
    given = feature.get("properties")
    pairs = [("id", feature.get("id")), *(given.items() if isinstance(given, dict) else ())]
    return {column_key(key): str(value).strip() for key, value in pairs if value is not None}


def _shape(geometry: Any, lines: bool) -> BaseGeometry:
    kind = geometry["type"] if geometry else "missing"
    if kind not in ("Polygon", "MultiPolygon", *(("LineString", "MultiLineString") if lines else ())):
        raise _BadShape(f"the geometry is {kind}. Draw it as a polygon, or remove the feature.")
    parts = geometry["coordinates"] if kind.startswith("Multi") else [geometry["coordinates"]]
    if kind.endswith("LineString"):
        return shapely.MultiLineString([_path(part) for part in parts])
    first, *others = (_polygon(part) for part in parts)
    if not others:
        return first
    return shapely.union_all([first, *(move_beside(other, first.centroid.x) for other in others)])


def _polygon(rings: Any) -> shapely.Polygon:
    shell, *holes = (_ring(ring) for ring in rings)
    middle = (shell[:, 0].min() + shell[:, 0].max()) / 2
    for hole in holes:
        hole[:, 0] += 360 * round((middle - hole[0, 0]) / 360)
    polygon = shapely.Polygon(shell, holes)
    if not polygon.is_valid:
        raise _BadShape(
            f"the polygon is not valid ({shapely.is_valid_reason(polygon)}). "
            "Redraw it so that no edges cross and every hole lies inside."
        )
    return polygon


def _ring(positions: Any) -> Floats:
    if len(positions) < 3:
        raise _BadShape("a ring has fewer than three corners. Redraw the polygon.")
    ring = _path([*positions, positions[0]])
    if abs(ring[0, 0] - ring[-1, 0]) > 180:
        raise _BadShape("the ring goes round a pole, or has an edge over 180 degrees long. Split it, or add a corner.")
    ring[-1] = ring[0]
    return ring


def _path(positions: Any) -> Floats:
    path = np.array([(longitude, latitude) for longitude, latitude, *_ in positions], dtype=float)
    if not (inside := (np.abs(path) <= [360, 90]).all(axis=1)).all():
        longitude, latitude = path[np.argmin(inside)]
        raise _BadShape(
            f"({longitude:g}, {latitude:g}) is not a longitude and a latitude. "
            "Give degrees, longitude first; export projected coordinates in EPSG:4326."
        )
    path[1:, 0] -= 360 * np.cumsum(np.round(np.diff(path[:, 0]) / 360))
    return path
