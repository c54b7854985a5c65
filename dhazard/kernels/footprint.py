"""Where epicentres fall: zones as triangles, gathered into trees so that distant ones count as one."""

from typing import NamedTuple

import numpy as np

from dhazard.arrays import Floats, Integers
from dhazard.kernels.sphere import EARTH_RADIUS, flat_areas, spherical_areas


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
    radius: Floats
    """(node,) km from the centroid, within which all below the node lies."""
    child: Integers
    """(node,) the first of two consecutive children, or 0 for a leaf."""


def build_footprint(origin: Floats, triangles: Floats, zone: Integers) -> Footprint:
    """Build the trees of uniform zones from `triangles` (triangle, 3, 2) and the sorted `zone` of each."""
    zone_area = np.bincount(zone, spherical_areas(triangles))
    mass = flat_areas(triangles) * EARTH_RADIUS**2 / zone_area[zone]
    counts: Integers = np.bincount(zone)
    generations, nodes = [], 0
    while counts.size:
        starts = np.cumsum(counts) - counts
        node = np.repeat(np.arange(counts.size), counts)
        corners, node_mass, radius, longer_axis = _merge(triangles, mass, starts, node)
        parent = counts > 1
        nodes += counts.size
        child = np.where(parent, nodes + 2 * (np.cumsum(parent) - 1), 0)
        corners[~parent] = triangles[starts[~parent]]
        generations.append((corners, node_mass, radius, child))
        # Halve each parent's triangles across its longer side.
        position = triangles.mean(axis=1)[np.arange(node.size), longer_axis[node]]
        order = np.lexsort((position, node))[parent[node]]
        triangles, mass = triangles[order], mass[order]
        half = counts[parent] // 2
        counts = np.column_stack([half, counts[parent] - half]).ravel()
    return Footprint(origin, *(np.concatenate(column) for column in zip(*generations, strict=True)))


def _merge(
    triangles: Floats, mass: Floats, starts: Integers, node: Integers
) -> tuple[Floats, Floats, Floats, Integers]:
    """Stand-in corners, mass, radius and longer axis of each run of triangles."""
    node_mass = np.add.reduceat(mass, starts)
    part = mass / node_mass[node]
    centroid = np.add.reduceat(part[:, None] * triangles.mean(axis=1), starts)
    offsets = triangles - centroid[node, None]
    total = offsets.sum(axis=1)
    moments = (np.einsum("tci,tcj->tij", offsets, offsets) + total[:, :, None] * total[:, None, :]) / 12
    covariance = np.add.reduceat(part[:, None, None] * moments, starts)

    # An equilateral triangle with circumradius sqrt(8) has unit covariance: stretch it by a Cholesky factor.
    east = np.sqrt(covariance[:, 0, 0])
    shear = covariance[:, 0, 1] / east
    north = np.sqrt(np.maximum(covariance[:, 1, 1] - shear**2, 0))
    x, y = np.sqrt(8) * np.array([np.cos(turns := np.radians([15, 135, 255])), np.sin(turns)])
    stand_in = np.stack([east[:, None] * x, shear[:, None] * x + north[:, None] * y], axis=-1)

    extent = np.maximum.reduceat(np.abs(offsets).max(axis=1), starts)
    widest_parallel = np.cos(np.maximum(np.abs(centroid[:, 1]) - extent[:, 1], 0))
    reach = np.hypot(offsets[..., 0] * widest_parallel[node, None], offsets[..., 1]).max(axis=1)
    radius = EARTH_RADIUS * np.maximum.reduceat(reach, starts)
    longer_axis = (extent[:, 1] > extent[:, 0] * widest_parallel).astype(np.intp)
    return centroid[:, None] + stand_in, node_mass, radius, longer_axis


def bounding_circles(footprint: Footprint) -> tuple[Floats, Floats, Floats]:
    """Longitude and latitude in degrees, and radius in km, of a circle around each zone."""
    zones = footprint.origin.size
    centre = footprint.corners[:zones].mean(axis=1)
    return np.degrees(footprint.origin + centre[:, 0]), np.degrees(centre[:, 1]), footprint.radius[:zones]
