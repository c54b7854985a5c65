"""Points on each step, and where each lies as seen from the site."""

import math
from typing import Any

import numpy as np

from dhazard.arrays import Floats
from dhazard.kernels.compiling import inlined
from dhazard.kernels.outlines.steps import CUT, EAST, EASTWARD, NORTH, NORTHWARD, SIDE
from dhazard.kernels.polar import FIRST_RING, NEAR_FIELD
from dhazard.kernels.trigonometry import HALF, ONE, RADIUS, TWO, Single, angle_of, cosine, sine, single
from dhazard.kernels.vectors import use_widest_vectors, whole_vectors

GAUSS_NODES = np.array([0.5 - math.sqrt(0.15), 0.5, 0.5 + math.sqrt(0.15)], np.float32)
GAUSS_WEIGHTS = np.array([5 / 18, 8 / 18, 5 / 18], np.float32)
POINTS = len(GAUSS_NODES)
# A list of points has these rows: c dc, for the chord c; the place among the knots; the angle around the site, from
# opposite the cut; the cosine and sine of twice the bearing at the point; and how the meridians converge there.
WEIGHT, KNOT, ANGLE, COSINE, SINE, CONVERGENCE, CONVERGENCE_RATE = range(7)
POINT_ROWS = 7


@inlined
def knot_of(chord: Single, per_step: Single) -> Single:
    return (np.sqrt(np.sqrt(chord + single(NEAR_FIELD))) - single(FIRST_RING)) * per_step


@inlined
def locate(steps: Floats, count: int, point: int, latitude: float, per_step: Single, points: Floats) -> None:
    """List point number `point` of every step, for a site at `latitude` in radians."""
    use_widest_vectors()
    part, weight = GAUSS_NODES[point], GAUSS_WEIGHTS[point] * RADIUS * RADIUS
    site_sine, site_cosine = single(math.sin(latitude)), single(math.cos(latitude))
    site_tangent = site_sine / site_cosine
    for step in range(whole_vectors(count)):
        chord, own_cosine, (east, north), at_site = _seen(steps, step, part, site_sine, site_cosine)
        per_squared = ONE / (east * east + north * north + single(1e-30))

        points[WEIGHT, step] = weight * (east * own_cosine * steps[EASTWARD, step] + north * steps[NORTHWARD, step])
        points[KNOT, step] = knot_of(chord, per_step)
        points[ANGLE, step] = _from_opposite_the_cut(steps, step, at_site)
        points[COSINE, step] = (north * north - east * east) * per_squared
        points[SINE, step] = TWO * east * north * per_squared
        points[CONVERGENCE, step], points[CONVERGENCE_RATE, step] = site_tangent * east, site_tangent * north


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
