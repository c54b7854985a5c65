"""Where epicentres fall: zones as triangles, gathered into trees so that distant ones count as one."""

from typing import NamedTuple

import numpy as np

from dhazard.arrays import Floats, Integers
from dhazard.kernels.sphere import EARTH_RADIUS, flat_areas, spherical_areas, unit_vectors

# While trees are built, a node is a column with these rows: its mass, centroid, covariance and bounding box, a
# link to its first child or, counting down from -1, to its triangle, and its zone's origin.
_MASS, _EAST, _NORTH, _MOMENTS, _LOW, _HIGH, _LINK, _ORIGIN = 0, 1, 2, slice(3, 6), slice(6, 8), slice(8, 10), 10, 11
_APART = 1000


class Footprint(NamedTuple):
    """A binary tree of triangles for each zone. Node `z` is the root of zone `z`.

    A leaf is a triangle of the zone. Every other node is a stand-in triangle with the mass, centroid and
    second moments of all below it. Angles are in radians, and longitudes count from the zone's `origin`,
    so that a zone is the same wherever on its parallel it lies.
    """

    origin: Floats
    """(zone,) longitude."""
    corners: Floats
    """(node, 3, 2) longitude and latitude."""
    mass: Floats
    """(node,) such that mass x mean cos(latitude) is the node's part of its zone's earthquakes."""
    centre: Floats
    """(node, 3) the centroid, in km from the centre of the Earth."""
    radius: Floats
    """(node,) km from the centroid, within which all below the node lies."""
    child: Integers
    """(node,) the first of two consecutive children, or 0 for a leaf."""


def build_footprint(origin: Floats, triangles: Floats, zone: Integers, weights: Floats) -> Footprint:
    """Build the trees from `triangles` (triangle, 3, 2), the `zone` of each, and its relative number of earthquakes.

    Triangles are sorted along a Z-shaped curve, and neighbours on it are merged in pairs, the closest first.
    """
    parts = weights / np.bincount(zone, weights)[zone]
    nodes = _leaves(
        triangles, parts * flat_areas(triangles) * EARTH_RADIUS**2 / spherical_areas(triangles), origin[zone]
    )
    codes = _curve_positions(nodes[[_EAST, _NORTH]], zone)
    order = np.lexsort((codes, zone))
    nodes, codes, zone = nodes[:, order], codes[order], zone[order]
    # Between neighbours: the highest bit in which they differ. Ties are paired by their places in the row.
    places = np.arange(zone.size)
    gaps = np.where(np.diff(codes), 64 + np.frexp(codes[1:] ^ codes[:-1])[1], np.frexp(places[1:] ^ places[:-1])[1])
    gaps = np.r_[_APART, np.where(np.diff(zone), _APART, gaps), _APART]
    finished, count = [], origin.size
    while (first := np.flatnonzero((gaps[1:-1] < gaps[:-2]) & (gaps[1:-1] < gaps[2:]))).size:
        finished.append(nodes[:, np.column_stack([first, first + 1]).ravel()])
        nodes[:, first] = _merged(nodes[:, first], nodes[:, first + 1], count + 2 * np.arange(first.size))
        nodes, gaps, count = np.delete(nodes, first + 1, axis=1), np.delete(gaps, first + 1), count + 2 * first.size
    nodes = np.hstack([nodes, *finished])
    corners, radius = _stand_ins(nodes)
    leaves = np.flatnonzero(nodes[_LINK] < 0)
    corners[leaves] = triangles[(-1 - nodes[_LINK, leaves]).astype(np.intp)]
    centre = EARTH_RADIUS * unit_vectors(np.degrees(nodes[_ORIGIN] + nodes[_EAST]), np.degrees(nodes[_NORTH]))
    return Footprint(origin, corners, nodes[_MASS].copy(), centre, radius, np.maximum(nodes[_LINK], 0).astype(np.int32))


def _leaves(triangles: Floats, mass: Floats, origin: Floats) -> Floats:
    east, north = np.ascontiguousarray(triangles.T)
    x, y = east - east.mean(axis=0), north - north.mean(axis=0)
    moments = [(first * second).sum(axis=0) / 12 for first, second in ((x, x), (x, y), (y, y))]
    box = [east.min(axis=0), north.min(axis=0), east.max(axis=0), north.max(axis=0)]
    return np.array([mass, east.mean(axis=0), north.mean(axis=0), *moments, *box, -1 - np.arange(mass.size), origin])


def _merged(first: Floats, second: Floats, link: Integers) -> Floats:
    mass = first[_MASS] + second[_MASS]
    part = second[_MASS] / mass
    merged = first + part * (second - first)
    east, north = second[_EAST] - first[_EAST], second[_NORTH] - first[_NORTH]
    merged[_MOMENTS] += part * (1 - part) * np.array([east * east, east * north, north * north])
    merged[_LOW], merged[_HIGH] = np.minimum(first[_LOW], second[_LOW]), np.maximum(first[_HIGH], second[_HIGH])
    merged[_MASS], merged[_LINK] = mass, link
    return merged


def _stand_ins(nodes: Floats) -> tuple[Floats, Floats]:
    """Corners and radii. An equilateral triangle of circumradius sqrt(8) has unit covariance: it is stretched."""
    centroid, (xx, xy, yy) = nodes[[_EAST, _NORTH]], nodes[_MOMENTS]
    shear = xy / np.sqrt(xx)
    factors = np.array([[np.sqrt(xx), 0 * xx], [shear, np.sqrt(np.maximum(yy - shear**2, 0))]])
    unit = np.sqrt(8) * np.array([np.cos(turns := np.radians([15, 135, 255])), np.sin(turns)])
    corners = np.ascontiguousarray((unit.T @ factors + centroid[:, None]).T)
    east, north = np.maximum(nodes[_HIGH] - centroid, centroid - nodes[_LOW])
    widest_parallel = np.cos(np.clip(0, nodes[_LOW][1], nodes[_HIGH][1]))
    return corners, EARTH_RADIUS * np.hypot(east * widest_parallel, north)


def _curve_positions(centroids: Floats, zone: Integers) -> Integers:
    """Positions on a Z-shaped curve through the square around each zone."""
    low, high = np.full((2, zone.max() + 1), np.inf), np.full((2, zone.max() + 1), -np.inf)
    for axis in range(2):
        np.minimum.at(low[axis], zone, centroids[axis])
        np.maximum.at(high[axis], zone, centroids[axis])
    column, row = (centroids - low[:, zone]) * (65535 / ((high - low).max(axis=0) + 1e-12))[zone]
    return z_order(column.astype(np.int64), row.astype(np.int64))


def z_order(column: Integers, row: Integers) -> Integers:
    """The bits of two 16-bit numbers, interleaved."""
    both = np.array([column, row], np.int64)
    for shift, mask in ((8, 0x00FF00FF), (4, 0x0F0F0F0F), (2, 0x33333333), (1, 0x55555555)):
        both = (both | both << shift) & mask
    return both[0] | both[1] << 1


def bounding_circles(footprint: Footprint) -> tuple[Floats, Floats, Floats]:
    """Longitude and latitude in degrees, and radius in km, of a circle around each zone."""
    zones = footprint.origin.size
    centre = footprint.corners[:zones].mean(axis=1)
    return np.degrees(footprint.origin + centre[:, 0]), np.degrees(centre[:, 1]), footprint.radius[:zones]
