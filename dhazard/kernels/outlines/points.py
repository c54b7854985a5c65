"""Points on each step, and where each lies as seen from the site."""

import math
from typing import Any

import numpy as np

from dhazard.arrays import Floats
from dhazard.kernels.compiling import inlined
from dhazard.kernels.lanes import load_sixteen, store
from dhazard.kernels.outlines.edges import EAST, NORTH
from dhazard.kernels.outlines.splines import spline_weights
from dhazard.kernels.outlines.steps import CUT, EASTWARD, NORTHWARD, SIDE
from dhazard.kernels.polar import FIRST_RING, NEAR_FIELD
from dhazard.kernels.trigonometry import HALF, ONE, RADIUS, TWO, Single, angle_of, cosine, sine, single
from dhazard.kernels.vectors import LANES, use_widest_vectors, whole_vectors

GAUSS_NODES = np.array([0.5 - math.sqrt(0.15), 0.5, 0.5 + math.sqrt(0.15)], np.float32)
GAUSS_WEIGHTS = np.array([5 / 18, 8 / 18, 5 / 18], np.float32)
POINTS = len(GAUSS_NODES)
# A list of points has these rows: the interval among the knots; the angle around the site, from opposite the cut; how
# the meridians converge at the point; its four splines, each times c dc for the chord c; and the cosines and the sines
# of 2, 4 and 8 times the bearing at the point.
INTERVAL, ANGLE, CONVERGENCE, CONVERGENCE_RATE, SPLINES = range(5)
COSINES, SINES, POINT_ROWS = 8, 11, 14
_WEIGHT, _PART = SPLINES, SPLINES + 1
"""At first these rows hold c dc, and the part of the way through the interval."""
_spline_weights = inlined(spline_weights)


@inlined
def knot_of(chord: Single, per_step: Single) -> Single:
    return (np.sqrt(np.sqrt(chord + single(NEAR_FIELD))) - single(FIRST_RING)) * per_step


@inlined
def locate(
    steps: Floats, count: int, point: int, latitude: float, per_step: Single, intervals: int, points: Floats
) -> None:
    """List point number `point` of every step, for a site at `latitude` in radians."""
    use_widest_vectors()
    part, weight = GAUSS_NODES[point], GAUSS_WEIGHTS[point] * RADIUS * RADIUS
    site_sine, site_cosine = single(math.sin(latitude)), single(math.cos(latitude))
    site_tangent, last = site_sine / site_cosine, single(intervals - 1)
    for step in range(whole_vectors(count)):
        chord, own_cosine, (east, north), at_site = _seen(steps, step, part, site_sine, site_cosine)
        per_squared = ONE / (east * east + north * north + single(1e-30))

        knot = knot_of(chord, per_step)
        interval = np.trunc(knot if knot < last else last)
        points[_WEIGHT, step] = weight * (east * own_cosine * steps[EASTWARD, step] + north * steps[NORTHWARD, step])
        points[_PART, step] = knot - interval
        points[COSINES, step] = (north * north - east * east) * per_squared
        points[SINES, step] = TWO * east * north * per_squared
        points[INTERVAL, step], points[ANGLE, step] = interval, _from_opposite_the_cut(steps, step, at_site)
        points[CONVERGENCE, step], points[CONVERGENCE_RATE, step] = site_tangent * east, site_tangent * north
    room = points.shape[1]
    for at in range(0, count, LANES):
        outward, splines = (
            load_sixteen(points, _WEIGHT * room + at),
            _spline_weights(load_sixteen(points, _PART * room + at)),
        )
        for spline in range(4):
            store(points, (SPLINES + spline) * room + at, outward * splines[spline])
        real, imaginary = load_sixteen(points, COSINES * room + at), load_sixteen(points, SINES * room + at)
        for bit in range(1, 3):
            real, imaginary = real * real - imaginary * imaginary, TWO * real * imaginary
            store(points, (COSINES + bit) * room + at, real)
            store(points, (SINES + bit) * room + at, imaginary)


@inlined
def locate_ends(steps: Floats, count: int, part: Single, latitude: float, step_of_rings: float, ends: Floats) -> None:
    """List one end of every step: its place among the rings, and the angle there of the way from the site."""
    use_widest_vectors()
    site_sine, site_cosine, per_step = single(math.sin(latitude)), single(math.cos(latitude)), single(1 / step_of_rings)
    for step in range(whole_vectors(count)):
        chord, _, at_point, _ = _seen(steps, step, part, site_sine, site_cosine)
        ends[0, step] = abs(knot_of(chord, per_step))
        ends[1, step] = _from_opposite_the_cut(steps, step, at_point)


@inlined
def _seen(steps: Floats, step: int, part: Single, site_sine: Single, site_cosine: Single) -> tuple[Any, ...]:
    """The chord to a point, the cosine of its latitude, and the direction away from the site: there, and at the site.

    A direction is east and north, and as long as the sine of the arc.
    """
    half_east = HALF * (steps[EAST, step] + part * steps[EASTWARD, step])
    half_north = HALF * (steps[NORTH, step] + part * steps[NORTHWARD, step])
    across, along = sine(half_east), sine(half_north)
    rise, run = TWO * along * cosine(half_north), ONE - TWO * along * along
    own_sine, own_cosine = site_sine * run + site_cosine * rise, site_cosine * run - site_sine * rise
    sideways, bulge = TWO * across * cosine(half_east), TWO * across * across
    chord = TWO * RADIUS * np.sqrt(along * along + site_cosine * own_cosine * across * across)
    at_point = site_cosine * sideways, rise - own_sine * site_cosine * bulge
    return chord, own_cosine, at_point, (own_cosine * sideways, rise + site_sine * own_cosine * bulge)


@inlined
def _from_opposite_the_cut(steps: Floats, step: int, direction: tuple[Single, Single]) -> Single:
    return steps[SIDE, step] * steps[CUT, step] * angle_of(abs(direction[0]), steps[CUT, step] * direction[1])
