"""Cover zones with patches that are small enough, as seen from one site, for a fixed quadrature rule.

Triangles are halved a generation at a time: one loop judges a whole generation on vector instructions, and
the next moves each triangle where it belongs. Following one triangle down at a time is several times slower.
"""

import math
from typing import NamedTuple

import numpy as np

from dhazard.arrays import Floats, Integers
from dhazard.kernels.compiling import inlined
from dhazard.kernels.footprint import Footprint
from dhazard.kernels.trigonometry import HALF, ONE, RADIUS, Single, cosine, single, squared_chord

Point = tuple[Single, Single]
"""Radians east and north of the site."""

# A list of triangles has a column for each, and these rows: three corners, then
MASS, IMPORTANCE, ZONE = 6, 7, 8
TRIANGLE_ROWS = 9
# The rows of a generation's verdicts: what to do, which edge is longest, and for the rim the mass that a cut may
# misplace, each corner's squared distance beyond it, and each edge's squared length.
_FATE, _LONGEST, _DOUBT, _BEYOND, _EDGES = 0, 1, 2, 3, 6
_DROP, _KEEP, _HALVE, _RIM = 0, 1, 2, 3

_STAND_IN_SIZE = 3.0
"""A stand-in triangle counts as this many radii long, which allows for its wrong third moments."""
_STAND_IN_ON_RIM = 5e-3
"""A stand-in may be cut at `max_distance` if it has less than this part of the zone's mass within it."""
_SHELTERING_AREA, _SHELTER = 5000.0, 0.1
"""Where the site lies in a triangle of over this many km², the zone counts as this much less important: at every
level that its distant parts barely reach, the near ones give far more, and errors in the distant ones are lost."""
_RIM_TOLERANCE = 2e-3
"""The error allowed in cutting one patch at `max_distance`, as a part of the zone's mass within it."""
_RIM_FLOOR = 0.2
"""Km: patches on the rim are not halved below this size."""


class Fineness(NamedTuple):
    """How small patches must be. A patch's aperture is its longest edge over (distance + `near`)."""

    near: float
    widest: float
    """A patch with a larger aperture is always halved."""
    narrowest: float
    """A patch with a smaller aperture is never halved, except on the rim."""
    tolerance: float
    """Between the two, a patch is halved while its aperture x its part of the belt exceeds this."""


class Workspace(NamedTuple):
    patches: Floats
    """The result: a list of triangles."""
    generations: Floats
    """Two more lists, which take turns."""
    verdicts: Floats
    queues: Integers
    """For each fate, the triangles that have it."""
    mass_inside: Floats
    """(zone,) kept so far."""


def make_workspace(capacity: int, zones: int) -> Workspace:
    return Workspace(
        np.empty((TRIANGLE_ROWS, capacity), np.float32),
        np.empty((2, TRIANGLE_ROWS, capacity), np.float32),
        np.empty((_EDGES + 3, capacity), np.float32),
        np.empty((4, capacity), np.uint32),
        np.empty(zones, np.float32),
    )


@inlined
def cover(
    footprint: Footprint,
    roots: Integers,
    importance: Floats,
    longitude: float,
    latitude: float,
    reach: float,
    fineness: Fineness,
    workspace: Workspace,
) -> int:
    """Fill `workspace.patches` for one site and return their number, or -1 if the workspace is too small.

    `roots` are the zones to cover; the site is in radians; `reach` is `max_distance` as a chord.
    """
    patches, generations, verdicts, queues, mass_inside = workspace
    old, new = generations[0], generations[1]
    size = _descend(footprint, roots, importance, longitude, latitude, reach, fineness, queues[0], queues[1], old)
    for zone in range(roots.size):
        mass_inside[zone] = 0
    count = 0
    while size > 0:
        if count + 2 * size > patches.shape[1]:
            return -1
        _judge(old, size, single(latitude), single(reach), fineness, verdicts)
        kept = halved = cut = 0
        for index in range(size):
            fate = verdicts[_FATE, index]
            queues[_KEEP, np.uint64(kept)] = queues[_HALVE, np.uint64(halved)] = index
            queues[_RIM, np.uint64(cut)] = index
            kept, halved, cut = kept + (fate == _KEEP), halved + (fate == _HALVE), cut + (fate == _RIM)
        for turn in range(kept):
            index = queues[_KEEP, turn]
            for row in range(TRIANGLE_ROWS):
                patches[row, np.uint64(count + turn)] = old[row, index]
            mass_inside[np.uint32(old[ZONE, index])] += old[MASS, index]
        count += kept
        for turn in range(cut):
            index = queues[_RIM, turn]
            if verdicts[_DOUBT, index] > _RIM_TOLERANCE * mass_inside[np.uint32(old[ZONE, index])]:
                queues[_HALVE, halved] = index
                halved += 1
            else:
                count = _cut_at_rim(old, index, verdicts, patches, count, mass_inside)
        for turn in range(halved):
            index = queues[_HALVE, turn]
            a, b, c = _corners(old, index, np.uint32(verdicts[_LONGEST, index]))
            middle, mass = _between(a, b, HALF), HALF * old[MASS, index]
            _put(new, 2 * turn, a, middle, c, mass, old[IMPORTANCE, index], old[ZONE, index])
            _put(new, 2 * turn + 1, b, middle, c, mass, old[IMPORTANCE, index], old[ZONE, index])
        old, new, size = new, old, 2 * halved
    return count if size == 0 else -1


@inlined
def _descend(
    footprint: Footprint,
    roots: Integers,
    importance: Floats,
    longitude: float,
    latitude: float,
    reach: float,
    fineness: Fineness,
    stack: Integers,
    queue: Integers,
    triangles: Floats,
) -> int:
    """List the first generation: leaves within reach, and stand-ins for whatever is far enough to merge."""
    corners, count = footprint.corners, 0
    for zone in range(roots.size):
        stack[0], pending, first, sheltered = roots[zone], 1, count, False
        # Nodes on the rim wait in a queue until all within it are listed, and their mass is known.
        waiting, served, mass_inside = 0, 0, 0.0
        while pending or served < waiting:
            has_waited = pending == 0
            node = queue[served] if has_waited else stack[pending - 1]
            served, pending = served + has_waited, pending - (not has_waited)
            centre = (corners[node, 0, 0] + corners[node, 1, 0] + corners[node, 2, 0]) * (1 / 3)
            north = (corners[node, 0, 1] + corners[node, 1, 1] + corners[node, 2, 1]) * (1 / 3) - latitude
            site = longitude - footprint.origin[roots[zone]]
            site -= math.tau * np.rint((site - centre) * (1 / math.tau))
            distance = np.sqrt(squared_chord(single(latitude), single(centre - site), single(north)))
            radius, mass, child = footprint.radius[node], footprint.mass[node], footprint.child[node]
            if distance - radius > reach:
                continue
            if count == triangles.shape[1] or waiting == queue.size:
                return -1
            on_rim = distance + 1.5 * radius > reach
            if child:
                size, part = single(_STAND_IN_SIZE * radius), single(mass * importance[zone])
                opened = _is_too_wide(size, distance, part, fineness)
                if on_rim and not (opened or has_waited):
                    queue[waiting], waiting = node, waiting + 1
                    continue
                if opened or (on_rim and mass > _STAND_IN_ON_RIM * mass_inside):
                    stack[pending], stack[pending + 1], pending = child, child + 1, pending + 2
                    continue
            for corner in range(3):
                triangles[2 * corner, count] = corners[node, corner, 0] - site
                triangles[2 * corner + 1, count] = corners[node, corner, 1] - latitude
            triangles[MASS, count], triangles[IMPORTANCE, count] = mass, importance[zone]
            triangles[ZONE, count] = zone
            sheltered |= child == 0 and _surrounds_site(triangles, count, single(latitude))
            count, mass_inside = count + 1, mass_inside + mass * (distance + radius < reach)
        if sheltered:
            for index in range(first, count):
                triangles[IMPORTANCE, index] *= single(_SHELTER)
    return count


@inlined
def _surrounds_site(triangles: Floats, index: int, latitude: Single) -> bool:
    """Whether a triangle holds the site and is large."""
    a, b, c = _corners(triangles, index, np.uint32(0))
    ab, bc, ca = a[0] * b[1] - a[1] * b[0], b[0] * c[1] - b[1] * c[0], c[0] * a[1] - c[1] * a[0]
    twice_area = abs(ab + bc + ca)
    holds = abs(ab) + abs(bc) + abs(ca) < single(1.001) * twice_area
    return holds & (twice_area * cosine(latitude) * RADIUS * RADIUS > single(2 * _SHELTERING_AREA))


@inlined
def _judge(
    triangles: Floats, count: int, latitude: Single, reach: Single, fineness: Fineness, verdicts: Floats
) -> None:
    for index in range(count):
        a, b, c = _corners(triangles, index, np.uint32(0))
        east, north = (a[0] + b[0] + c[0]) * single(1 / 3), (a[1] + b[1] + c[1]) * single(1 / 3)
        parallel = cosine(_least(abs(latitude + a[1]), abs(latitude + b[1]), abs(latitude + c[1])))
        ab, bc = _squared_length(a, b, parallel), _squared_length(b, c, parallel)
        ca = _squared_length(c, a, parallel)
        longest = -_least(-ab, -bc, -ca)
        size, distance = np.sqrt(longest), np.sqrt(squared_chord(latitude, east, north))

        # The squared distance sags below the plane through its values at the corners: by at most a third of
        # `longest`, and on average by `sag`. The rim is taken where that plane, less `sag`, is zero.
        beyond_a = squared_chord(latitude, a[0], a[1]) - reach * reach
        beyond_b = squared_chord(latitude, b[0], b[1]) - reach * reach
        beyond_c = squared_chord(latitude, c[0], c[1]) - reach * reach
        nearest, farthest = _least(beyond_a, beyond_b, beyond_c), -_least(-beyond_a, -beyond_b, -beyond_c)
        sag, mass = (ab + bc + ca) * single(1 / 12), triangles[MASS, index]
        doubt = mass * longest / (longest + single(13) * (farthest - nearest))

        # No point of a triangle is more than two thirds of its longest edge from the centroid.
        outside = (distance - single(0.7) * size > reach) | ((nearest > HALF * longest) & (size < reach))
        too_wide = _is_too_wide(size, distance, mass * triangles[IMPORTANCE, index], fineness)
        verdicts[_FATE, index] = _DROP if outside else _HALVE if too_wide else _RIM if farthest > 0 else _KEEP
        # The margin settles ties, as in a square, alike for every site.
        tied = longest * single(0.9995)
        verdicts[_LONGEST, index] = 0 if ab >= tied else 1 if bc >= tied else 2
        verdicts[_DOUBT, index] = doubt if size > single(_RIM_FLOOR) else single(0)
        verdicts[_BEYOND, index], verdicts[_BEYOND + 1, index] = beyond_a - sag, beyond_b - sag
        verdicts[_BEYOND + 2, index] = beyond_c - sag
        verdicts[_EDGES, index], verdicts[_EDGES + 1, index], verdicts[_EDGES + 2, index] = ab, bc, ca


@inlined
def _cut_at_rim(
    triangles: Floats, index: int, verdicts: Floats, patches: Floats, count: int, mass_inside: Floats
) -> int:
    """Append the part of a triangle within reach, as up to two patches. Return the new count."""
    mass, zone = triangles[MASS, index], triangles[ZONE, index]
    in_a, in_b = verdicts[_BEYOND, index] < 0, verdicts[_BEYOND + 1, index] < 0
    in_c = verdicts[_BEYOND + 2, index] < 0
    if not (in_a | in_b | in_c):
        return count
    alone = np.uint32(0 if in_b == in_c else 1 if in_a == in_c else 2)
    a, b, c = _corners(triangles, index, alone)
    if in_a & in_b & in_c:
        _put(patches, count, a, b, c, mass, ONE, zone)
        mass_inside[np.uint32(zone)] += mass
        return count + 1
    second, third = (alone + 1) % 3, (alone + 2) % 3
    at_a = verdicts[_BEYOND + alone, index]
    per_b, per_c = ONE / (at_a - verdicts[_BEYOND + second, index]), ONE / (at_a - verdicts[_BEYOND + third, index])
    to_b, to_c = at_a * per_b, at_a * per_c
    # Cut once more, with the mean sag along this cut in place of that over the triangle.
    ab, bc, ca = verdicts[_EDGES + alone, index], verdicts[_EDGES + second, index], verdicts[_EDGES + third, index]
    along_cut = ab * to_b * (3 - 2 * to_b - to_c) + ca * to_c * (3 - 2 * to_c - to_b) + bc * to_b * to_c
    corrected = at_a - along_cut * (1 / 6) + (ab + bc + ca) * (1 / 12)
    to_b, to_c = single(min(max(corrected * per_b, 0.0), 1.0)), single(min(max(corrected * per_c, 0.0), 1.0))
    on_ab, on_ac = _between(a, b, to_b), _between(a, c, to_c)
    if at_a < 0:
        _put(patches, count, a, on_ab, on_ac, mass * to_b * to_c, ONE, zone)
        mass_inside[np.uint32(zone)] += mass * to_b * to_c
        return count + 1
    _put(patches, count, on_ab, b, c, mass * (ONE - to_b), ONE, zone)
    _put(patches, count + 1, on_ab, c, on_ac, mass * to_b * (ONE - to_c), ONE, zone)
    mass_inside[np.uint32(zone)] += mass * (ONE - to_b * to_c)
    return count + 2


@inlined
def _is_too_wide(size: Single, distance: Single, part_of_belt: Single, fineness: Fineness) -> bool:
    scale = distance + single(fineness.near)
    important = size * part_of_belt > single(fineness.tolerance) * scale
    return (size > single(fineness.widest) * scale) | (important & (size > single(fineness.narrowest) * scale))


@inlined
def _corners(triangles: Floats, index: int, first: Single) -> tuple[Point, Point, Point]:
    """The corners of a triangle in order, starting from corner number `first`."""
    a, b, c = np.uint64(2 * first), np.uint64((2 * first + 2) % 6), np.uint64((2 * first + 4) % 6)
    north = np.uint64(1)
    return (
        (triangles[a, index], triangles[a + north, index]),
        (triangles[b, index], triangles[b + north, index]),
        (triangles[c, index], triangles[c + north, index]),
    )


@inlined
def _put(
    triangles: Floats,
    index: int,
    a: Point,
    b: Point,
    c: Point,
    mass: Single,
    importance: Single,
    zone: Single,
) -> None:
    at = np.uint64(index)
    triangles[0, at], triangles[1, at] = a
    triangles[2, at], triangles[3, at] = b
    triangles[4, at], triangles[5, at] = c
    triangles[MASS, at], triangles[IMPORTANCE, at], triangles[ZONE, at] = mass, importance, zone


@inlined
def _between(a: Point, b: Point, part: Single) -> Point:
    return a[0] + part * (b[0] - a[0]), a[1] + part * (b[1] - a[1])


@inlined
def _squared_length(a: Point, b: Point, parallel: Single) -> Single:
    east, north = (a[0] - b[0]) * parallel * RADIUS, (a[1] - b[1]) * RADIUS
    return east * east + north * north


@inlined
def _least(first: Single, second: Single, third: Single) -> Single:
    less = first if first < second else second
    return less if less < third else third
