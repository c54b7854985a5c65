"""The places of NRML's sources: areas, points, and the surfaces of faults."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from dhazard.arrays import Floats
from dhazard.diagnostics import InputError
from dhazard.kernels.areas.footprint import Footprint
from dhazard.kernels.outlines.chains import Outlines
from dhazard.kernels.sphere import EARTH_RADIUS, along_great_circles, positions_of, unit_vectors
from dhazard.openquake.nrml import Node
from dhazard.sources.zones.outlines import footprint_and_outlines_of

_LAYER = ("upperSeismoDepth", "lowerSeismoDepth")
_EDGE_STEP = 40.0
"""Km. Over this, an edge straight in longitude and latitude leaves its great circle by some tens of metres."""
_GRAZE = 0.01
"""The part of a polygon's area that may be in doubt because its edges cross."""


@dataclass(frozen=True, eq=False)
class Area:
    outline: BaseGeometry
    layer: tuple[float, float]

    @cached_property
    def footprint(self) -> tuple[Footprint, Outlines]:
        return footprint_and_outlines_of([self.outline])


@dataclass(frozen=True, eq=False)
class Points:
    positions: Floats
    layer: tuple[float, float]


@dataclass(frozen=True, eq=False)
class SimpleFault:
    trace: Floats
    """Where the plane would meet the ground."""
    dip: float
    layer: tuple[float, float]


@dataclass(frozen=True, eq=False)
class ComplexFault:
    edges: tuple[Floats, ...]
    """From the top down, each (point, 3): longitude, latitude and depth."""


@dataclass(frozen=True, eq=False)
class Planes:
    corners: Floats
    """(plane, 4, 3): top left, top right, bottom left and bottom right."""


Geometry = Area | Points | SimpleFault | ComplexFault | Planes


def read_geometry(node: Node) -> Geometry:
    match node.tag:
        case "areaGeometry":
            node.allow(["Polygon", *_LAYER])
            node.child("Polygon").allow(["exterior"])
            return Area(
                outline_of(node.child("Polygon", "exterior", "LinearRing", "posList").positions(), node.place),
                _layer(node),
            )
        case "pointGeometry":
            node.allow(["Point", *_LAYER])
            if len(positions := node.child("Point", "pos").positions()) != 1:
                raise node.error("<pos> has several points. Give one longitude and one latitude.")
            return Points(positions, _layer(node))
        case "multiPointGeometry":
            node.allow(["posList", *_LAYER])
            return Points(node.child("posList").positions(), _layer(node))
        case "simpleFaultGeometry":
            node.allow(["LineString", "dip", *_LAYER])
            return SimpleFault(_line(node, 2), node.child("dip").number(None, 1, 90), _layer(node))
        case "complexFaultGeometry":
            node.allow(["faultTopEdge", "intermediateEdge", "faultBottomEdge"])
            edges = [node.child("faultTopEdge"), *node.children("intermediateEdge"), node.child("faultBottomEdge")]
            return _complex_fault(tuple(_line(edge, 3) for edge in edges), node)
    return read_surface(node)


def read_surface(node: Node) -> Geometry:
    """The content of a characteristic fault's <surface>."""
    node.allow(["simpleFaultGeometry", "complexFaultGeometry", "planarSurface"])
    if len(parts := node.children()) == 1 and parts[0].tag != "planarSurface":
        return read_geometry(parts[0])
    if not parts or any(part.tag != "planarSurface" for part in parts):
        raise node.error(f"<{node.tag}> must hold one simple or complex geometry, or only planarSurfaces. Correct it.")
    corners = [[part.child(name) for name in ("topLeft", "topRight", "bottomLeft", "bottomRight")] for part in parts]
    bounds = ("lon", -360, 360), ("lat", -90, 90), ("depth", 0, 1000)
    planes = np.array([[[corner.number(*each) for each in bounds] for corner in own] for own in corners])
    if (planes[:, 2:, 2] <= planes[:, :2, 2]).any() or (planes[:, 0, :2] == planes[:, 1, :2]).all(axis=1).any():
        raise node.error("a planarSurface has no length, or its bottom is not below its top. Check its corners.")
    return Planes(planes)


def outline_of(ring: Floats, place: str) -> BaseGeometry:
    """Its edges are great circles. They may touch or graze each other, as along the slit that leads to a hole."""
    if len(corners := np.unique(ring, axis=0)) >= 3:
        longitude, latitude = positions_of(
            along_great_circles(unit_vectors(*np.vstack([ring, ring[:1]]).T), _EDGE_STEP)
        )
        corners = np.column_stack([np.unwrap(longitude, period=360), latitude]).round(9)
    if len(corners) < 4 or abs(corners[0, 0] - corners[-1, 0]) > 180:
        raise InputError(f"{place}: the polygon has under three corners, or goes round a pole. Redraw or split it.")
    outline: BaseGeometry = shapely.Polygon(corners)
    if not (drawn := outline).is_valid:
        parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(drawn)))
        outline = shapely.MultiPolygon([part for part in parts if part.area > 0])
    if outline.area < 1e-10 or abs(drawn.area / outline.area - 1) > _GRAZE:
        raise InputError(
            f"{place}: the polygon crosses itself, or has no area ({shapely.is_valid_reason(drawn)}). Redraw it."
        )
    return outline


def _layer(node: Node) -> tuple[float, float]:
    upper, lower = [node.child(name).number(None, 0, 1000) for name in _LAYER]
    if lower <= upper:
        raise node.error("lowerSeismoDepth is not below upperSeismoDepth. Give both in km, positive down.")
    return upper, lower


def _line(node: Node, width: int) -> Floats:
    """Without repeated points."""
    points = node.child("LineString", "posList").positions(width)
    points = points[
        np.r_[True, np.linalg.norm(np.diff(unit_vectors(*points.T[:2]), axis=0), axis=1) * EARTH_RADIUS > 1e-4]
    ]
    if len(points) < 2 or (points[0] == points[-1]).all():
        raise node.error(f"the line in <{node.tag}> has no length, or ends where it starts. Redraw it.")
    return points


def _complex_fault(edges: tuple[Floats, ...], node: Node) -> ComplexFault:
    chords = np.array([np.diff(unit_vectors(*edge[[0, -1], :2].T), axis=0)[0] for edge in edges])
    if (chords @ chords[0] <= 0).any():
        raise node.error("the edges of the fault do not all run the same way. Reverse the points of one.")
    if edges[-1][:, 2].mean() <= edges[0][:, 2].mean():
        raise node.error("the bottom edge is not below the top edge. Give depths in km, positive down.")
    return ComplexFault(edges)
