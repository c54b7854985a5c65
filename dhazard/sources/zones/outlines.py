"""From zone polygons to the outlines, triangles and areas that the kernels work with."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from dhazard.arrays import Floats
from dhazard.kernels.areas.footprint import Footprint, build_footprint
from dhazard.kernels.outlines.chains import LONGEST_EDGE, Outlines, build_outlines
from dhazard.kernels.sphere import spherical_areas
from dhazard.readers.shapes.reading import move_beside

PRECISION = 1e-9
"""Degrees (0.1 mm). Corners are rounded to this, so that a zone is cut up alike at any longitude."""
_MOST_CORNERS = 32
_MOST_DEGREES = 16


def cut_out(outline: BaseGeometry, others: Sequence[BaseGeometry]) -> BaseGeometry:
    """What is left of `outline` outside all `others`, on whichever side of the date line they are written."""
    beside = [move_beside(other, outline.centroid.x) for other in others]
    return shapely.difference(outline, shapely.union_all(beside), grid_size=PRECISION)


def footprint_and_outlines_of(shapes: Sequence[BaseGeometry]) -> tuple[Footprint, Outlines]:
    """Of uniform zones."""
    footprint, areas = _footprint(*(local := _from_own_origins(shapes)))
    return footprint, _outlines(*local, areas)


def _footprint(origins: Floats, local: Any) -> tuple[Footprint, Floats]:
    pieces = [list(_compact_pieces(shape)) for shape in local]
    meshes = shapely.constrained_delaunay_triangles([piece for each in pieces for piece in each])
    parts, piece = shapely.get_parts(meshes, return_index=True)
    zone = np.repeat(np.arange(len(pieces)), [len(each) for each in pieces])[piece]
    triangles = np.radians(shapely.get_coordinates(parts).reshape(-1, 4, 2)[:, :3])
    areas = spherical_areas(triangles)
    zone_areas = np.bincount(zone, areas).astype(float)
    solid = areas > 1e-14 * zone_areas[zone]
    return build_footprint(np.radians(origins), triangles[solid], zone[solid], areas[solid]), zone_areas


def _outlines(origins: Floats, local: Any, areas: Floats) -> Outlines:
    polygons, zone = shapely.get_parts(
        shapely.orient_polygons(shapely.segmentize(local, LONGEST_EDGE)), return_index=True
    )
    rings, polygon = shapely.get_rings(polygons, return_index=True)
    corners, ends = np.radians(shapely.get_coordinates(rings)), np.cumsum(shapely.get_num_coordinates(rings))
    return build_outlines(np.radians(origins), areas, corners, ends, zone[polygon])


def _from_own_origins(outlines: Sequence[BaseGeometry]) -> tuple[Floats, Any]:
    """Each zone's western bound, and its shape with longitudes counted from there."""
    shapes = np.array(outlines, dtype=object)
    origins = shapely.bounds(shapes)[:, 0]
    points, owner = shapely.get_coordinates(shapes, return_index=True)
    points[:, 0] -= origins[owner]
    return origins, shapely.normalize(shapely.set_precision(shapely.set_coordinates(shapes, points), PRECISION))


def _compact_pieces(shape: BaseGeometry) -> Iterator[BaseGeometry]:
    """Halve a large or intricate shape until its pieces are simple; else its triangles would be needles."""
    west, south, east, north = shape.bounds
    extent = max(east - west, north - south)
    if extent < 1e-6 or (extent <= _MOST_DEGREES and shapely.get_num_coordinates(shape) <= _MOST_CORNERS):
        yield shape
        return
    if east - west > north - south:
        halves = [(west, south, middle := (west + east) / 2, north), (middle, south, east, north)]
    else:
        halves = [(west, south, east, middle := (south + north) / 2), (west, middle, east, north)]
    for half in halves:
        for part in shapely.get_parts(shapely.intersection(shape, shapely.box(*half))):
            if part.area > 0:
                yield from _compact_pieces(part)
