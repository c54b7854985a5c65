"""List the edges of a zone that one site may reach, with stand-ins for its detailed stretches far away."""

import math
from typing import NamedTuple

import numpy as np

from dhazard.arrays import Floats, Integers
from dhazard.kernels.compiling import inlined
from dhazard.kernels.outlines.chains import Outlines
from dhazard.kernels.sphere import EARTH_RADIUS
from dhazard.kernels.vectors import unsigned

# A list of edges has these rows: radians east and north from the site to the edge's start, and to its end; and the
# length of a step over its distance, or 0 for a whole chain that is out of reach.
EAST, NORTH, TO_EAST, TO_NORTH, APERTURE, EDGE_ROWS = range(6)
NEAR = 2.0
"""Km added to a distance where it sets the length of a step."""
_STAND_IN_ERROR = 4e-4
"""Roughly the part of a zone's hazard that stand-ins may misplace, at an aperture of 1."""


class View(NamedTuple):
    """From one site."""

    latitude: float
    parallel: float
    """Km to a radian of longitude at the site. It makes a flat map, in which steps are sized."""
    inner: float
    outer: float
    """On that map, the rim lies between these two distances."""
    reach: float
    """`max_distance` as a chord."""


@inlined
def view_of(latitude: float, reach: float) -> View:
    parallel = EARTH_RADIUS * math.cos(latitude)
    distortion = 0.01 + 0.4 * reach / parallel
    return View(latitude, parallel, reach * (1 - distortion), reach * (1 + distortion), reach)


@inlined
def from_origin(outlines: Outlines, zone: int, longitude: float) -> float:
    """A site's longitude as the zone counts it."""
    own, middle = longitude - outlines.origin[zone], (outlines.bounds[zone, 0] + outlines.bounds[zone, 2]) / 2
    return own - math.tau * np.rint((own - middle) * (1 / math.tau))


@inlined
def gaps_to(boxes: Floats, box: int, longitude: float, view: View) -> tuple[float, float]:
    """Km² on the flat map, to the nearest and the farthest point of a box."""
    west, east = boxes[box, 0] - longitude, boxes[box, 2] - longitude
    south, north = boxes[box, 1] - view.latitude, boxes[box, 3] - view.latitude
    nearest = (max(max(west, -east), 0.0) * view.parallel) ** 2 + (max(max(south, -north), 0.0) * EARTH_RADIUS) ** 2
    farthest = (max(east, -west) * view.parallel) ** 2 + (max(north, -south) * EARTH_RADIUS) ** 2
    return nearest, farthest


@inlined
def list_edges(
    outlines: Outlines, zone: int, longitude: float, aperture: float, view: View, stack: Integers, edges: Floats,
    count: int,
) -> int:  # fmt: skip
    """Add to the `count` of `edges`, and return the new count. Where the list is full, they are only counted."""
    corners = outlines.corners
    for ring in range(outlines.rings[zone], outlines.rings[zone + 1]):
        stack[0], pending = ring, 1
        while pending:
            chain, pending = unsigned(stack[pending - 1]), pending - 1
            first, last, half, stride = outlines.ends[chain, 0], outlines.ends[chain, 1], outlines.halves[chain], 1
            if half:
                nearest, farthest = gaps_to(outlines.boxes, chain, longitude, view)
                if nearest > view.outer**2:  # All that matters of it is whether it passes the site's meridian.
                    stride = last - first
                elif farthest <= view.inner**2 and _may_stand_in(outlines, zone, chain, nearest, aperture, view):
                    first, last = outlines.stand_ins[chain], outlines.stand_ins[chain] + 3
                else:
                    stack[pending], stack[pending + 1], pending = half + 1, half, pending + 2
                    continue
            while first < last:
                at, start, end = unsigned(min(count, edges.shape[1] - 1)), unsigned(first), unsigned(first + stride)
                edges[EAST, at], edges[NORTH, at] = corners[start, 0] - longitude, corners[start, 1] - view.latitude
                edges[TO_EAST, at], edges[TO_NORTH, at] = corners[end, 0] - longitude, corners[end, 1] - view.latitude
                edges[APERTURE, at], first, count = aperture * (stride == 1), first + stride, count + 1
    return count


@inlined
def _may_stand_in(outlines: Outlines, zone: int, chain: int, squared_gap: float, aperture: float, view: View) -> bool:
    """What a stand-in misplaces is of the second order, across the chain and along it."""
    scale, deviation = math.sqrt(squared_gap) + NEAR, outlines.deviations[chain]
    length, size = _diagonal(outlines.boxes, chain, view), _diagonal(outlines.bounds, zone, view)
    misplaced = deviation * (8 * deviation / scale + 0.6 * (length / scale) ** 2)
    width = min(outlines.areas[zone] / size, scale)
    return deviation < 0.1 * scale and misplaced < _STAND_IN_ERROR * aperture * width


@inlined
def _diagonal(boxes: Floats, box: int, view: View) -> float:
    east, north = (boxes[box, 2] - boxes[box, 0]) * view.parallel, (boxes[box, 3] - boxes[box, 1]) * EARTH_RADIUS
    return math.sqrt(east * east + north * north)
