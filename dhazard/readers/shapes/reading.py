"""Features from any GIS file: checked geometry, and properties as a table."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from dhazard.arrays import Booleans, Floats
from dhazard.diagnostics import Diagnostics, InputError
from dhazard.readers.columns.vocabulary import Column, Vocabulary
from dhazard.readers.documents import Document
from dhazard.readers.limits import check_limit
from dhazard.readers.projections import to_degrees
from dhazard.readers.shapes.features import property_columns, read_layer
from dhazard.readers.shapes.vertex_tables import read_vertex_table
from dhazard.readers.tables import Table, table_of

LABELS = (
    Column("id", "The id by which other tables and the results refer to it", "编号 潜源编号 zone_id"),
    Column(
        "zone", "Its name; also its id, if it has none", "潜在震源区 潜源 震源区 潜源名称", "潜在震源区名称 震源区名称"
    ),
    Column(
        "name",
        "The same, where there is no `zone`",
        "名称",
        "zone_name fault_name source_name 断层名称 断裂名称 断裂 断层 segment_name 分段名称 fs_name fz_name",
        hint="name|名",
        unless="zone",
    ),
    Column(
        "number",
        "Its id, where there is no `id`, and no `zone` or `name` that differs from row to row",
        "",
        "catalog_id fault_id source_id 潜在震源区编号 震源区编号 断层编号 断裂编号 fid ogc_fid objectid gid "
        "断层编码 code no 序号",
    ),
)
SHAPES = Vocabulary("Shapes", LABELS)
"""For shapes of which only the geometry counts."""
_LARGEST = np.array([360.0, 90.0])
_ROW_NUMBERS = re.compile(r"(ogc_)?fid|objectid|gid|no|序号")


class _BadShape(ValueError):
    pass


def read_shapes(
    document: Document,
    diagnostics: Diagnostics,
    vocabulary: Vocabulary = SHAPES,
    *,
    lines: bool = False,
    system: str | None = None,
    on_bad_shape: Callable[[int, str], None] | None = None,
) -> tuple[Table, list[BaseGeometry]]:
    """The properties and geometry of each feature. Polygons only, unless `lines` are welcome too.

    `system` is the reference system of a file that states none. Longitudes run on past 180 degrees where a shape
    crosses the date line. A bad shape is left empty, and added to `diagnostics` or passed to `on_bad_shape`.
    """
    if layer := read_layer(document, lines):
        own = [str(each).strip() if isinstance(each := f.get("id"), str | int | float) else "" for f in layer.features]
        columns = property_columns(document, layer) or [("", [""] * len(own))]
        reported = Diagnostics() if vocabulary is SHAPES else diagnostics
        table = table_of(document, columns, lambda row: f"feature {row + 1}", vocabulary, reported)
        table.diagnostics, system = diagnostics, layer.system or system
        geometries = [feature.get("geometry") for feature in layer.features]
    else:
        table, geometries = read_vertex_table(document, vocabulary, diagnostics, lines)
        own = [""] * table.size
    _label(table, own)
    convert, vertices = to_degrees(system, document.name), 0

    def path_of(positions: Any) -> Floats:
        nonlocal vertices
        vertices += len(positions)
        check_limit("vertices in a file", vertices, document.name, "Simplify the shapes.")
        return _unwrapped(
            convert(np.array([(east, north) for east, north, *_ in map(_sequence, positions)], dtype=float))
        )

    shapes, refuse = [], on_bad_shape or table.error
    for row, geometry in enumerate(geometries):
        shape: BaseGeometry = shapely.Polygon()
        try:
            shape = _shape(geometry, lines, path_of)
        except InputError:
            raise
        except _BadShape as error:
            refuse(row, str(error))
        except (KeyError, IndexError, TypeError, ValueError, shapely.errors.GEOSException):
            refuse(row, "a coordinate is not a number, or the shape is incomplete. Export the file again.")
        shapes.append(shape)
    return table, shapes


def move_beside(shape: BaseGeometry, longitude: float) -> BaseGeometry:
    """The same place, with whole turns added to its longitudes to bring them nearest to `longitude`."""
    west, _, east, _ = shape.bounds
    turns = round((longitude - (west + east) / 2) / 360)
    return shapely.transform(shape, lambda points: np.add(points, [360 * turns, 0])) if turns else shape


def covered(area: BaseGeometry, longitude: Floats, latitude: Floats) -> Booleans:
    """Which points lie in an area or on its edge, on whichever side of the date line they are written."""
    middle = sum(area.bounds[::2]) / 2 if area else 0
    return shapely.intersects_xy(area, longitude + 360 * np.round((middle - longitude) / 360), latitude)


def _label(table: Table, own_ids: list[str]) -> None:
    """Settle the columns `id` and `name`, and let messages give the id."""
    ids, zones, names, numbers = (table.columns.get(each.name) or [""] * table.size for each in LABELS)
    # A feature's own id, if it is a number, may only count the rows.
    stated = [given or (own.isdecimal() and zone) or own for given, own, zone in zip(ids, own_ids, zones, strict=True)]
    names = [zone or name for zone, name in zip(zones, names, strict=True)] if not any(names) or any(ids) else names
    labels = [first or zone or name for first, zone, name in zip(stated, zones, names, strict=True)]
    # Release 0.2 took a column called name or zone for the id, and jobs refer to shapes by it.
    has_own_code = len(set(numbers) - {""}) == table.size and not _ROW_NUMBERS.fullmatch(table.header("number").lower())
    was_id = any(
        match and not match.rank
        for match in SHAPES.match([table.header(each) for each in ("zone", "name") if each in table])
    )
    if any(numbers) and (len(set(labels) - {""}) < table.size or (has_own_code and not was_id)):
        labels = [first or number or label for first, number, label in zip(stated, numbers, labels, strict=True)]
    for column, cells in zip(
        ("zone", "name", "number"), (zones, table.columns.get("name", names), numbers), strict=True
    ):
        is_id = any(cell and cell == label for cell, label in zip(cells, labels, strict=True))
        if is_id or column != "number" or not all(cell.isdecimal() for cell in cells if cell):
            table.use.meanings |= dict.fromkeys(
                table.origins.get(column, ()), "id" if is_id and not any(stated) else "name"
            )
    if any(labels):
        table.columns["id"] = labels
    others = zip(labels, names, numbers, strict=True)
    table.columns["name"] = [
        name if name != label else "" if number.isdecimal() else number for label, name, number in others
    ]
    describe = table.describe_row
    table.describe_row = lambda row: describe(row) + (f" ('{labels[row]}')" if labels[row] else "")


def _shape(geometry: Any, lines: bool, path_of: Callable[[Any], Floats]) -> BaseGeometry:
    kind = geometry["type"] if geometry else "missing"
    if kind not in ("Polygon", "MultiPolygon", *(("LineString", "MultiLineString") if lines else ())):
        raise _BadShape(
            f"the geometry is {kind}. Draw it as a {'line' if lines else 'polygon'}, or remove the feature."
        )
    parts = geometry["coordinates"] if kind.startswith("Multi") else [geometry["coordinates"]]
    if kind.endswith("LineString"):
        return shapely.MultiLineString([path_of(part) for part in parts])
    first, *others = (_polygon([_closed(path_of([*ring, ring[0]])) for ring in part]) for part in parts)
    if not others:
        return first
    return shapely.union_all([first, *(move_beside(other, first.centroid.x) for other in others)])


def _polygon(rings: list[Floats]) -> shapely.Polygon:
    shell, *holes = rings
    for hole in holes:
        middle = (shell[:, 0].min() + shell[:, 0].max()) / 2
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
    if not (inside := np.abs(path) <= _LARGEST).all():
        longitude, latitude = path[np.argmin(inside.all(axis=1))]
        raise _BadShape(
            f"({longitude:g}, {latitude:g}) is not a longitude and a latitude. "
            "Check that they are not swapped: longitude first. Projected coordinates need a reference system, as crs."
        )
    path[1:, 0] -= 360 * np.rint((path[1:, 0] - path[:-1, 0]) / 360).cumsum()
    return path
