"""Exceedance from ruptures along a trace, under a relation that takes the distance and direction from their centres.

A whole rupture has one centre, so nothing averages out the errors of a table of chances. The median and sigma are
smooth: they are interpolated instead, and the chance is worked out for each place and level.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dhazard.arrays import Floats
from dhazard.kernels.compiling import compiled, in_dozens, inlined
from dhazard.kernels.exceedance import Tail, chance_above
from dhazard.kernels.polar import NEAR_FIELD
from dhazard.kernels.ruptures.rupture_path import WEIGHT, JoinedPaths, chord_and_sine, find_places, path_at
from dhazard.kernels.trigonometry import single
from dhazard.kernels.vectors import LANES, add_four, unsigned, use_widest_vectors

_BATCH = 512
"""Places that are gathered, from as many sites as it takes, so that their loops are long enough for vectors."""
_MEDIAN, _SIGMA, _RING, _ANGLE = range(4)
_path_at = compiled(path_at)


def table_sines(angles: int) -> Floats:
    """|sin| of the angles from the long axis at which to predict: closest near it, where the ellipse curves most."""
    return np.linspace(0, 1, angles) ** 2


def add_chances(
    paths: JoinedPaths,
    predictions: Sequence[Floats],
    weights: Floats,
    sites: Floats,
    reach: float,
    rings: tuple[float, float, int],
    levels: Floats,
    tail: Tail,
    chances: Floats,
) -> None:
    """Add `weights` x the chance that one rupture exceeds each level, to `chances` (term, site, measure, level).

    Each magnitude has a path, medians and sigmas (measure, ring, angle, 2), and a row of weights (magnitude, term).
    `sites` are unit vectors, and `reach` is the chord of max_distance in radii of the Earth. `levels` (measure, level)
    rise, and fill whole vectors.
    """
    for lowest, some in in_dozens(predictions):
        _add_chances(paths, lowest, some, weights, sites, reach, rings, levels, tail, chances)


@compiled
def _add_chances(
    paths: JoinedPaths,
    lowest: int,
    predictions: tuple[Floats, ...],
    weights: Floats,
    sites: Floats,
    reach: float,
    rings: tuple[float, float, int],
    levels: Floats,
    tail: Tail,
    chances: Floats,
) -> None:
    """For the magnitudes from `lowest`, with which the `predictions` begin."""
    use_widest_vectors()
    room = _BATCH + paths.branches.most_places
    places, motions = np.empty((7, room), np.float32), np.empty((4, room), np.float32)
    pairs = np.empty(4 * room, np.float32)
    starts, own = np.empty(len(sites) + 1, np.uint64), np.empty(levels.shape[1], np.float32)
    for magnitude in range(lowest, min(lowest + len(predictions), len(weights))):
        path, tables = _path_at(paths, magnitude), predictions[magnitude - lowest]
        first, count, starts[0] = 0, 0, 0
        for last in range(1, len(sites) + 1):
            point = sites[last - 1, 0], sites[last - 1, 1], sites[last - 1, 2]
            count = find_places(path, point, reach, places, count)
            starts[last] = count
            if count < _BATCH and last < len(sites):
                continue
            _locate(places, count, rings, tables.shape[2], motions)
            for measure in range(len(levels)):
                _interpolate(tables[measure].reshape(-1), tables.shape[2], count, pairs, motions)
                for site in range(first, last):
                    start, end = starts[site], starts[site + 1]
                    if start < end:
                        reached = _sum_chances(places, motions, start, end, levels[measure], tail, own)
                        for term in range(unsigned(weights.shape[1])):
                            for level in range(reached):
                                chances[term, site, measure, level] += weights[magnitude, term] * own[level]
            first, count, starts[last] = last, 0, 0


@inlined
def _locate(places: Floats, count: int, rings: tuple[float, float, int], angles: int, motions: Floats) -> None:
    """Each place's position among the rings, and among the angles of `table_sines`."""
    first, per_step, last = single(rings[0]), single(1 / rings[1]), single(rings[2] - 1.0001)
    for place in range(unsigned(count)):
        chord, sine = chord_and_sine(places, place)
        ring = (np.sqrt(np.sqrt(chord + single(NEAR_FIELD))) - first) * per_step
        motions[_RING, place] = min(max(ring, single(0)), last)
        motions[_ANGLE, place] = np.sqrt(sine) * single(angles - 1.0001)


@inlined
def _interpolate(predictions: Floats, angles: int, count: int, pairs: Floats, motions: Floats) -> None:
    """Between rings, and then between angles. The medians and sigmas of two angles lie in a row, and go together."""
    for item in range(unsigned(4 * count)):
        pairs[item] = 0
    for place in range(unsigned(count)):
        ring, angle = np.int32(motions[_RING, place]), np.int32(motions[_ANGLE, place])
        at, inner, outward = unsigned(4) * place, 2 * (ring * angles + angle), motions[_RING, place] - single(ring)
        add_four(pairs, at, predictions, unsigned(inner), single(1) - outward)
        add_four(pairs, at, predictions, unsigned(inner + 2 * angles), outward)
    for place in range(unsigned(count)):
        at, upward = unsigned(4) * place, motions[_ANGLE, place] - single(np.int32(motions[_ANGLE, place]))
        median, sigma = pairs[at], pairs[at + unsigned(1)]
        motions[_MEDIAN, place] = median + upward * (pairs[at + unsigned(2)] - median)
        motions[_SIGMA, place] = sigma + upward * (pairs[at + unsigned(3)] - sigma)


@inlined
def _sum_chances(places: Floats, motions: Floats, start: int, end: int, levels: Floats, tail: Tail, own: Floats) -> Any:
    """Sum one site's places into `own`. Returns how many levels that fills: the others are out of reach."""
    highest, reached = single(-np.inf), unsigned(0)
    for place in range(start, end):
        highest = max(highest, motions[_MEDIAN, place] + tail.truncation * motions[_SIGMA, place])
    while reached < unsigned(levels.size) and not levels[reached] > highest:
        reached += unsigned(LANES)
    for level in range(reached):
        own[level] = 0
    for place in range(start, end):
        median, per_sigma, weight = motions[_MEDIAN, place], single(1) / motions[_SIGMA, place], places[WEIGHT, place]
        for level in range(reached):
            own[level] += weight * chance_above((levels[level] - median) * per_sigma, tail)
    return reached
