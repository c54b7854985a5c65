"""Places from a table, or from a layer of points in any GIS file."""

from dataclasses import replace
from typing import Any

import numpy as np

from dhazard.diagnostics import Diagnostics, InputError
from dhazard.readers.columns.vocabulary import Column, Vocabulary
from dhazard.readers.documents import Document
from dhazard.readers.projections import to_degrees
from dhazard.readers.shapes.features import Layer, property_columns, read_layer
from dhazard.readers.tables import Table, read_table, table_of

PLACE_NAME = Column(
    "name",
    "Its name",
    "名称 场点 场点名称 sitename",
    "site station town city place label 站点 站名 点名 地名 地点 城市 工程名称 场地 场地名称 桩号",
    hint="name|名",
    typical="[^\\W\\d_]",
)


def read_points(document: Document, diagnostics: Diagnostics, vocabulary: Vocabulary) -> Table:
    """A table that has lon and lat, be they columns or the geometry of its features."""
    layer = read_layer(document)
    return (
        point_table(document, layer, diagnostics, vocabulary)
        if layer
        else read_table(document, diagnostics, vocabulary)
    )


def point_table(
    document: Document, layer: Layer, diagnostics: Diagnostics, vocabulary: Vocabulary, third: str | None = None
) -> Table:
    """The geometry comes before any property of the same name. A `third` coordinate only fills that column's blanks."""
    points = np.array([_position(feature.get("geometry")) for feature in layer.features])
    if np.isnan(points[:, 0]).all():
        raise InputError(f"{document.name}: no feature is a point. Give a layer of points, or a table.")
    known = ~np.isnan(points[:, :2]).any(axis=1)
    points[known, :2] = to_degrees(layer.system, document.name)(points[known, :2])
    lon, lat, depth = ([f"{value:.15g}" if value == value else "" for value in axis] for axis in points.T.tolist())
    columns = [("geometry: x", lon), ("geometry: y", lat), *property_columns(document, layer)]
    columns += [("geometry: z", depth)] * bool(third and any(depth))
    if any(own := [str(feature.get("id") or "") for feature in layer.features]):
        columns.append(("feature id", own))
    table = table_of(
        document, columns, lambda row: f"feature {row + 1}", _with_geometry(vocabulary, third), diagnostics
    )
    for name, index in (("lon", 0), ("lat", 1)):
        table.columns[name], table.origins[name] = table.written[index], [index]
        table.contradicted.pop(name, None)
    return table


def _with_geometry(vocabulary: Vocabulary, third: str | None) -> Vocabulary:
    headers = {"lon": "geometry:x", "lat": "geometry:y", third: "geometry:z", "id": "feature_id"}
    return replace(
        vocabulary,
        columns=tuple(
            replace(each, fallbacks=f"{each.fallbacks} {headers.get(each.name, '')}") for each in vocabulary.columns
        ),
    )


def _position(geometry: Any) -> list[float]:
    try:
        (point,) = {"Point": [geometry["coordinates"]], "MultiPoint": geometry["coordinates"]}[geometry["type"]]
        east, north, *rest = [] if isinstance(point, str) else point
        return [float(east), float(north), float(rest[0]) if rest and rest[0] is not None else np.nan]
    except (KeyError, TypeError, ValueError):
        return [np.nan] * 3
