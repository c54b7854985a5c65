"""Features from any GIS file: checked geometry, and properties as a table."""

from collections.abc import Callable
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from dhazard.arrays import Floats
from dhazard.findings import Findings, InputError
from dhazard.readers.columns import column_key
from dhazard.readers.documents import Document
from dhazard.readers.features import read_features
from dhazard.readers.limits import check_limit
from dhazard.readers.projections import to_degrees
from dhazard.readers.tables import Table


class _BadShape(ValueError):
    pass


def read_shapes(
    document: Document, findings: Findings, *, lines: bool = False, system: str | None = None
) -> tuple[Table, list[BaseGeometry]]:
    """The properties and geometry of each feature. Polygons only, unless `lines` are welcome too.

    `system` is the reference system of a file that states none. Longitudes run on past 180 degrees where a shape
    crosses the date line. A faulty shape is added to `findings` and left empty.
    """
    features, stated, repeated = read_features(document, lines)
    if not features:
        raise InputError(f"{document.name}: there is no feature in it. Export the layer again.")
    check_limit("features in a file", len(features), document.name, "Merge some, or split the source.")
    convert, vertices = to_degrees(stated or system, document.name), 0

    def path_of(positions: Any) -> Floats:
        nonlocal vertices
        vertices += len(positions)
        check_limit("vertices in a file", vertices, document.name, "Simplify the shapes.")
        return _unwrapped(
            convert(np.array([(east, north) for east, north, *_ in map(_sequence, positions)], dtype=float))
        )

    given = [_filled(feature) for feature in features]
    properties = [_with_id(dict(pairs), feature.get("id")) for pairs, feature in zip(given, features, strict=True)]
    keys = dict.fromkeys(key for row in properties for key in row)
    check_limit("columns in a table", len(keys), document.name, "Drop some properties.")
    columns = {key: [row.get(key, "") for row in properties] for key in keys}

    def describe(row: int) -> str:
        label = properties[row].get("id")
        return f"feature {row + 1}" + (f" ('{label}')" if label else "")

    repeated = repeated.union(*map(_contradictions, given))
    table = Table(document.name, columns, len(features), describe, findings, repeated=repeated)
    shapes = []
    for row, feature in enumerate(features):
        shape: BaseGeometry = shapely.Polygon()
        try:
            shape = _shape(feature.get("geometry"), lines, path_of)
        except InputError:
            raise
        except _BadShape as error:
            table.fault(row, str(error))
        except (KeyError, IndexError, TypeError, ValueError, shapely.errors.GEOSException):
            table.fault(row, "a coordinate is no number, or the shape is incomplete. Export the file again.")
        shapes.append(shape)
    return table, shapes


def move_beside(shape: BaseGeometry, longitude: float) -> BaseGeometry:
    """The same place, with whole turns added to its longitudes to bring them nearest to `longitude`."""
    west, _, east, _ = shape.bounds
    turns = round((longitude - (west + east) / 2) / 360)
    return shapely.transform(shape, lambda points: np.add(points, [360 * turns, 0])) if turns else shape


def _filled(feature: dict[str, Any]) -> list[tuple[str, str]]:
    given = feature.get("properties")
    pairs = given.items() if isinstance(given, dict) else ()
    return [(column_key(key), str(value).strip()) for key, value in pairs if isinstance(value, str | int | float)]


def _contradictions(pairs: list[tuple[str, str]]) -> set[str]:
    """Keys that two properties with different values both stand for, as do azimuth and 走向."""
    found = dict(pairs)
    return {key for key, value in pairs if value and value != found[key]}


def _with_id(found: dict[str, str], own: Any) -> dict[str, str]:
    own = str(own).strip() if isinstance(own, str | int | float) else ""
    # Layers often call the id "zone" or "name". A feature's own id, if it is a number, may only count the rows.
    labels = found.get("id"), own.isdecimal() and found.get("zone"), own, found.get("zone"), found.get("name")
    return found | {"id": label} if (label := next(filter(None, labels), "")) else found


def _shape(geometry: Any, lines: bool, path_of: Callable[[Any], Floats]) -> BaseGeometry:
    kind = geometry["type"] if geometry else "missing"
    if kind not in ("Polygon", "MultiPolygon", *(("LineString", "MultiLineString") if lines else ())):
        raise _BadShape(f"the geometry is {kind}. Draw it as a polygon, or remove the feature.")
    parts = geometry["coordinates"] if kind.startswith("Multi") else [geometry["coordinates"]]
    if kind.endswith("LineString"):
        return shapely.MultiLineString([path_of(part) for part in parts])
    first, *others = (_polygon([_closed(path_of([*ring, ring[0]])) for ring in part]) for part in parts)
    if not others:
        return first
    return shapely.union_all([first, *(move_beside(other, first.centroid.x) for other in others)])


def _polygon(rings: list[Floats]) -> shapely.Polygon:
    shell, *holes = rings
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


def _closed(ring: Floats) -> Floats:
    if len(ring) < 4:
        raise _BadShape("a ring has fewer than three corners. Redraw the polygon.")
    if abs(ring[0, 0] - ring[-1, 0]) > 180:
        raise _BadShape("the ring goes round a pole, or has an edge over 180 degrees long. Split it, or add a corner.")
    ring[-1] = ring[0]
    return ring


def _sequence(position: Any) -> Any:
    if isinstance(position, str):  # It would unpack, digit by digit.
        raise TypeError
    return position


def _unwrapped(path: Floats) -> Floats:
    if not (inside := (np.abs(path) <= [360, 90]).all(axis=1)).all():
        longitude, latitude = path[np.argmin(inside)]
        raise _BadShape(
            f"({longitude:g}, {latitude:g}) is not a longitude and a latitude. "
            "Check that they are not swapped: longitude first. Projected coordinates need a reference system, as crs."
        )
    path[1:, 0] -= 360 * np.cumsum(np.round(np.diff(path[:, 0]) / 360))
    return path
