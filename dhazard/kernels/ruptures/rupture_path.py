"""Where a rupture's ellipse of shaking lies: centred on the rupture, with its long axis along the rupture's chord.

As a floating rupture slides from one end of its fault to the other, its centre follows a path along the trace. The path
is straight, and the chord changes evenly, until the centre or an end of the rupture meets a corner. These stretches
are the leaves of a binary tree. Each branch of the tree has two points that stand for all of it when seen from far
enough, so a distant site needs few points however many corners the trace has.

Points are unit vectors, and distances are in radii of the Earth. A long axis is given by its normal on the ground.
"""

import math
import threading
from collections.abc import Iterator
from typing import Any, NamedTuple

import cachetools
import numpy as np

from dhazard.arrays import Floats, Integers
from dhazard.kernels.compiling import compiled, inlined
from dhazard.kernels.ruptures.fault_surface import FaultSurface
from dhazard.kernels.sphere import EARTH_RADIUS, chord_of_arc
from dhazard.kernels.trigonometry import single
from dhazard.kernels.vectors import unsigned

Vector = tuple[float, float, float]

CENTRE, NORMAL, WEIGHT = 0, 3, 6
"""The first indices of a place's centre and of its long axis's normal; and that of its part of the ruptures."""
_GAUSS = 0.5 / math.sqrt(3)
"""The two-point rule's offsets from the middle of an interval."""
_NEAR = 2 / EARTH_RADIUS
"""Added to a distance where it sets the length of a step."""
_SWING = 1.5
"""Radians by which an axis may turn in one step, for each unit of aperture."""
_ONE_POINT = 0.12
"""Of the longest step: up to this, one point serves for two."""
_CACHE_BYTES = 64 * 2**20
"""Paths are kept for the next blocks of sites."""


class RupturePath(NamedTuple):
    """The tree's branches, each followed by its first half and then its second."""

    middles: Floats
    """(branch, 7): the mean place."""
    offsets: Floats
    """(branch, 6): from there to each of its two points; or for a leaf, to its ends."""
    radii: Floats
    """(branch,) about the middle."""
    swings: Floats
    """(branch,) radians by which its axis turns."""
    least_distances: Floats
    """(branch,) from which its two points serve."""
    after: Integers
    """(branch,) the next branch that is no part of it."""
    aperture: float
    most_places: int
    """That a site can need."""


class JoinedPaths(NamedTuple):
    """The paths of all of a fault's magnitudes, in one set of arrays."""

    branches: RupturePath
    """Of one path after another. Its aperture and its `most_places` are the largest."""
    starts: Integers
    """(magnitude + 1,) among the branches."""
    apertures: Floats


def _bytes_of(paths: JoinedPaths) -> int:
    return 3 * paths.branches.middles.nbytes + 2000


@cachetools.cached(cachetools.LRUCache(_CACHE_BYTES, getsizeof=_bytes_of), lock=threading.Lock())
def joined_paths(
    surface: FaultSurface, magnitudes: tuple[float, ...], turn: float, apertures: tuple[float, ...]
) -> JoinedPaths:
    """For each magnitude, with the long axis turned clockwise from the chord by `turn` degrees.

    No step along a path will be much longer than its aperture x (the step's distance + 2 km).
    """
    halves = np.minimum(surface.rupture_sizes(np.array(magnitudes))[:, 0], surface.starts[-1]) / 2
    paths = [
        _tree(_stretches(surface.ends, surface.starts, spans, half, math.radians(turn)), aperture)
        for spans, half, aperture in zip(_spans(surface.starts, halves), halves, apertures, strict=True)
    ]
    *arrays, _, most_places = zip(*paths, strict=True)
    branches = RupturePath._make([*map(np.concatenate, arrays), max(apertures), max(most_places)])
    return JoinedPaths(branches, np.cumsum([0, *(len(path.after) for path in paths)]), np.array(apertures))


def rupture_paths(
    surface: FaultSurface, magnitudes: tuple[float, ...], turn: float, apertures: tuple[float, ...]
) -> list[RupturePath]:
    """Each of the `joined_paths` by itself."""
    paths = joined_paths(surface, magnitudes, turn, apertures)
    return [path_at(paths, magnitude) for magnitude in range(len(magnitudes))]


def path_at(paths: JoinedPaths, magnitude: int) -> RupturePath:
    every, start, end = paths.branches, paths.starts[magnitude], paths.starts[magnitude + 1]
    return RupturePath(
        every.middles[start:end],
        every.offsets[start:end],
        every.radii[start:end],
        every.swings[start:end],
        every.least_distances[start:end],
        every.after[start:end],
        paths.apertures[magnitude],
        every.most_places,
    )


def places_around(path: RupturePath, site: Floats, max_distance: float) -> tuple[Floats, Floats, Floats]:
    """The quadrature within `max_distance` km of a site: centres (place, 3), weights, and `chord_and_sine`'s sines."""
    places, sines = _places_around(path, (site[0], site[1], site[2]), chord_of_arc(max_distance) / EARTH_RADIUS)
    return site + places[CENTRE : CENTRE + 3].T, places[WEIGHT], sines


def _spans(starts: Floats, halves: Floats) -> Iterator[Floats]:
    """For each half of a rupture's length, (stretch, 2): its centre's km along the trace at both ends of each."""
    half = halves[:, None]
    corners = np.sort(np.hstack([starts + side * half for side in (-1, 0, 1)]))
    is_inside = (corners > half - 1e-9) & (corners < starts[-1] - half + 1e-9)
    is_kept = is_inside[:, :-1] & is_inside[:, 1:] & (np.diff(corners) > 1e-7)
    for spans, kept, own in zip(np.dstack([corners[:, :-1], corners[:, 1:]]), is_kept, halves, strict=True):
        yield spans[kept] if kept.any() else np.full((1, 2), own)


@compiled
def _stretches(ends: Floats, starts: Floats, spans: Floats, half: float, turn: float) -> Floats:
    """(stretch, 2, 7): the places at both ends. Their normals are as long as the chord, and so change evenly too."""
    stretches, total = np.zeros((len(spans), 2, 7)), 0.0
    points, normal = np.empty((3, 3)), np.empty(3)
    for stretch in range(len(stretches)):
        span = spans[stretch, 0], spans[stretch, 1]
        weight = span[1] - span[0] if len(spans) > 1 else 1.0
        total += weight
        for side in range(2):
            for at in range(3):  # The rupture's one end, its centre and its other end.
                shift = (at - 1) * half
                piece = min(max(_count_below(starts, (span[0] + span[1]) / 2 + shift) - 1, 0), len(ends) - 1)
                part = (span[side] + shift - starts[piece]) / (starts[piece + 1] - starts[piece])
                for axis in range(3):
                    step = ends[piece, 1, axis] - ends[piece, 0, axis]
                    # A rupture that ends where it starts has no chord, and takes the strike there.
                    points[at, axis] = ends[piece, 0, axis] + (part + 1e-8 * (at - 1)) * step
            chord, centre, upward = points[2] - points[0], points[1], 0.0
            for axis in range(3):
                normal[axis] = centre[axis - 2] * chord[axis - 1] - centre[axis - 1] * chord[axis - 2]
                upward += centre[axis] * chord[axis]
            for axis in range(3):
                ahead = chord[axis] - upward * centre[axis]
                stretches[stretch, side, CENTRE + axis] = centre[axis]
                stretches[stretch, side, NORMAL + axis] = math.cos(turn) * normal[axis] + math.sin(turn) * ahead
            stretches[stretch, side, WEIGHT] = weight
    for stretch in range(len(stretches)):
        stretches[stretch, 0, WEIGHT] = stretches[stretch, 1, WEIGHT] = stretches[stretch, 0, WEIGHT] / total
    return stretches


@compiled
def _tree(stretches: Floats, aperture: float) -> RupturePath:
    count, branches = len(stretches), 2 * len(stretches) - 1
    middles, offsets, after = np.zeros((branches, 7)), np.zeros((branches, 6)), np.empty(branches, np.intp)
    radii, swings, least_distances = np.zeros(branches), np.zeros(branches), np.full(branches, np.inf)
    # Each stretch is sampled at its ends, which weigh nothing, and at Gauss's points. Column 7 is the way gone.
    samples, gone, most_places = np.empty((4 * count, 8)), np.zeros(count + 1), 0
    for stretch in range(count):
        weight = stretches[stretch, 0, WEIGHT]
        gone[stretch + 1] = gone[stretch] + weight
        for at, part in enumerate((0.0, 0.5 - _GAUSS, 0.5 + _GAUSS, 1.0)):
            row = 4 * stretch + at
            for column in range(6):
                samples[row, column] = (1 - part) * stretches[stretch, 0, column] + part * stretches[stretch, 1, column]
            _normalise(samples, row)
            samples[row, WEIGHT], samples[row, 7] = weight / 2 * (0 < at < 3), gone[stretch] + part * weight

    spans = np.empty((branches, 2), np.intp)
    spans[0, 0], spans[0, 1] = 0, count
    for branch in range(branches):
        first, last = spans[branch, 0], spans[branch, 1]
        after[branch] = branch + 2 * (last - first) - 1
        radii[branch], swings[branch], size = _summarise(samples[4 * first : 4 * last], middles, offsets, branch)
        if last - first == 1:
            for column in range(6):
                middles[branch, column] = (stretches[first, 0, column] + stretches[first, 1, column]) / 2
                offsets[branch, column] = (stretches[first, 1, column] - stretches[first, 0, column]) / 2
            most_places += 2 * math.ceil((2 * radii[branch] / _NEAR + swings[branch] / _SWING) / aperture) + 8
            continue
        if swings[branch] < _SWING * aperture:
            least_distances[branch] = max(size / aperture**2, 2 * radii[branch] / aperture) - _NEAR
        half = min(max(_count_below(gone, (gone[first] + gone[last]) / 2), first + 1), last - 1)
        spans[branch + 1, 0], spans[branch + 1, 1] = first, half
        spans[branch + 2 * (half - first), 0], spans[branch + 2 * (half - first), 1] = half, last
    return RupturePath(middles, offsets, radii, swings, least_distances, after, aperture, most_places)


@inlined
def _summarise(samples: Floats, middles: Floats, offsets: Floats, branch: int) -> tuple[float, float, float]:
    """Fill in a branch's two points: they have the samples' mean, their spread along the path, and that of their axes.

    Returns its radius, its swing, and a length that measures what the two points miss.
    """
    total = mean_way = 0.0
    for at in range(len(samples)):
        total, mean_way = total + samples[at, WEIGHT], mean_way + samples[at, WEIGHT] * samples[at, 7]
        for column in range(6):
            middles[branch, column] += samples[at, WEIGHT] * samples[at, column]
    for column in range(6):
        middles[branch, column] /= total
    middles[branch, WEIGHT], mean_way = total, mean_way / total
    _normalise(middles, branch)
    centre, normal = _vector(middles, branch, CENTRE), _vector(middles, branch, NORMAL)
    ahead = _cross(normal, centre)

    farthest = lowest = highest = way_variance = place_variance = angle_variance = covariance = 0.0
    for at in range(len(samples)):
        weight, way, own = samples[at, WEIGHT] / total, samples[at, 7] - mean_way, _vector(samples, at, NORMAL)
        offset = _minus(_vector(samples, at, CENTRE), centre)
        angle = (
            _dot(own, ahead) if _dot(own, normal) > 0 else math.copysign(2.0, _dot(own, ahead))
        )  # Its sine, if small.
        farthest, lowest, highest = max(farthest, _dot(offset, offset)), min(lowest, angle), max(highest, angle)
        way_variance, place_variance = way_variance + weight * way**2, place_variance + weight * _dot(offset, offset)
        angle_variance, covariance = angle_variance + weight * angle**2, covariance + weight * way * angle
        for axis in range(3):
            offsets[branch, CENTRE + axis] += weight * way * offset[axis]
    way_spread, angle_spread = math.sqrt(way_variance), math.sqrt(angle_variance)
    for axis in range(3):
        offsets[branch, CENTRE + axis] /= way_spread
        offsets[branch, NORMAL + axis] = math.copysign(angle_spread, covariance) * ahead[axis]
    along = math.sqrt(_dot(_vector(offsets, branch, CENTRE), _vector(offsets, branch, CENTRE)))
    aside, unrelated = math.sqrt(max(place_variance - along**2, 0.0)), angle_spread - abs(covariance) / way_spread
    return math.sqrt(farthest), highest - lowest, 4 * aside + 40 * along * unrelated


@compiled
def _places_around(path: RupturePath, site: Vector, reach: float) -> tuple[Floats, Floats]:
    places = np.empty((7, path.most_places), np.float32)
    sines = np.empty(find_places(path, site, reach, places, 0))
    for place in range(sines.size):
        sines[place] = chord_and_sine(places, place)[1]
    return places[:, : sines.size], sines


@inlined
def find_places(path: RupturePath, site: Vector, reach: float, places: Floats, count: int) -> int:
    """Add a site's points to the `count` in `places` (7, place), and return the new count. `reach` is a chord.

    Their centres are given as offsets from the site, which single precision can hold.
    """
    branch, one = unsigned(0), unsigned(1)
    while branch < unsigned(len(path.after)):
        offset, radius = _minus(_vector(path.middles, branch, CENTRE), site), path.radii[branch]
        squared, weight, swing = _dot(offset, offset), path.middles[branch, WEIGHT], path.swings[branch]
        is_within, is_leaf = not _is_beyond(squared, reach - radius), unsigned(path.after[branch]) == branch + one
        one_step = 2 * radius * (1 / path.aperture)  # The distance at which a step is as long as the branch.
        is_straight = swing < _ONE_POINT * path.aperture
        if _is_beyond(squared, reach + radius):
            pass
        elif is_within and is_straight and _is_beyond(squared, radius + one_step * (1 / _ONE_POINT) - _NEAR):
            count = _put(path, branch, offset, 0.0, weight, places, count)
        elif is_leaf:
            if is_within and swing <= _SWING * path.aperture and _is_beyond(squared, radius + one_step - _NEAR):
                count = _put(path, branch, offset, -2 * _GAUSS, weight / 2, places, count)
                count = _put(path, branch, offset, 2 * _GAUSS, weight / 2, places, count)
            else:
                count = _step_along(path, branch, offset, reach, places, count)
        elif is_within and _is_beyond(squared, radius + path.least_distances[branch]):
            count = _put(path, branch, offset, -1.0, weight / 2, places, count)
            count = _put(path, branch, offset, 1.0, weight / 2, places, count)
        else:
            branch += one
            continue
        branch = unsigned(path.after[branch])
    return count


@inlined
def _is_beyond(squared: float, distance: float) -> bool:
    """Whether the root of `squared` exceeds a distance, which may be negative. To take the root is slower."""
    return squared > distance * abs(distance)


@inlined
def _step_along(path: RupturePath, leaf: int, offset: Vector, reach: float, places: Floats, count: int) -> int:
    """Gauss's points on a leaf, as far as in reach. It runs from -1 to 1, and 0 is `offset` from the site."""
    half = _vector(path.offsets, leaf, CENTRE)
    squared = max(_dot(half, half), 1e-30)
    foot = -_dot(half, offset) / squared
    beside = max(_dot(offset, offset) - foot**2 * squared, 0.0)
    half_span = math.sqrt(max(reach**2 - beside, 0.0) / squared)
    start, end = max(foot - half_span, -1.0), min(foot + half_span, 1.0)
    while end - start > 1e-12:
        distance = math.sqrt(beside + squared * (start - foot) ** 2)
        step, longest = end - start, path.aperture * (distance + _NEAR)
        if step**2 * squared > longest**2 or step * path.swings[leaf] > 2 * _SWING * path.aperture:
            step /= math.ceil(
                step * max(math.sqrt(squared) / longest, path.swings[leaf] / (2 * _SWING * path.aperture))
            )
        weight = path.middles[leaf, WEIGHT] * step / 4
        count = _put(path, leaf, offset, start + (0.5 - _GAUSS) * step, weight, places, count)
        count = _put(path, leaf, offset, start + (0.5 + _GAUSS) * step, weight, places, count)
        start += step
    return count


@inlined
def _put(path: RupturePath, branch: int, offset: Vector, at: float, weight: float, places: Floats, count: int) -> int:
    row, place = unsigned(branch), unsigned(count)
    for axis in range(3):
        places[CENTRE + axis, place] = offset[axis] + at * path.offsets[row, CENTRE + axis]
        places[NORMAL + axis, place] = path.middles[row, NORMAL + axis] + at * path.offsets[row, NORMAL + axis]
    places[WEIGHT, place] = weight
    return count + 1


@inlined
def chord_and_sine(places: Floats, place: int) -> tuple[Any, Any]:
    """The chord in km from a place to its site, and |sin| of its angle from the long axis. Single precision."""
    offset = places[CENTRE, place], places[CENTRE + 1, place], places[CENTRE + 2, place]
    normal = places[NORMAL, place], places[NORMAL + 1, place], places[NORMAL + 2, place]
    squared, size = _dot(offset, offset), _dot(normal, normal)
    level = squared * (single(1) - squared * single(0.25))  # The square of its part along the ground.
    sine = abs(_dot(normal, offset)) / (np.sqrt(level) * np.sqrt(size) + single(1e-30))
    return single(EARTH_RADIUS) * np.sqrt(squared), min(sine, single(1))


@inlined
def _count_below(rising: Floats, value: float) -> int:
    """As `np.searchsorted`, for which numba would import SciPy's linear algebra in every run."""
    low, high = 0, len(rising)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if rising[middle] < value else (low, middle)
    return low


@inlined
def _normalise(places: Floats, row: int) -> None:
    size = math.sqrt(max(_dot(_vector(places, row, NORMAL), _vector(places, row, NORMAL)), 1e-100))
    for axis in range(3):
        places[row, NORMAL + axis] /= size


@inlined
def _vector(table: Floats, row: int, column: int) -> Vector:
    return table[row, column], table[row, column + 1], table[row, column + 2]


@inlined
def _minus(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@inlined
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]
