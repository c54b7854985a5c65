"""Divide edges into steps that are short enough, as seen from one site, for Gauss's rule.

The angle around the site is cut open along its meridian, due north or due south. Where the outline crosses that cut,
the angle jumps by a whole turn, which adds or takes away all rings nearer than the crossing.
"""

from typing import NamedTuple

import numpy as np

from dhazard.arrays import Floats, Integers
from dhazard.kernels.compiling import inlined
from dhazard.kernels.outlines.edges import APERTURE, EAST, NEAR, NORTH, TO_EAST, TO_NORTH, View
from dhazard.kernels.trigonometry import HALF, ONE, RADIUS, Single, single, squared_chord
from dhazard.kernels.vectors import unsigned, use_widest_vectors, whole_vectors

# A list of steps has the rows EAST and NORTH, and these: radians from the step's start to its end; 1 east of the site's
# meridian and -1 west of it; and 1 if the cut is to the south and -1 if to the north.
EASTWARD, NORTHWARD, SIDE, CUT, STEP_ROWS = range(2, 7)
# A list of clipped edges has these: the parts of the way along the edge at which it comes within reach and leaves
# again; and how many steps it needs if they are as short as at its nearest point.
_LOW, _HIGH, _STEPS, CLIP_ROWS = range(4)
_ZERO = single(0)


class Lists(NamedTuple):
    steps: Floats
    crossings: Floats
    """(crossing, 2): radians from the site along the cut, and 1 or -1 for the turn that is added or taken away."""
    counts: Integers
    """Of steps, and of crossings. They may run past the room that there is, which is then too little."""


@inlined
def clip_edges(edges: Floats, count: int, view: View, clips: Floats) -> None:
    use_widest_vectors()
    latitude, parallel, inner, outer = (
        single(view.latitude),
        single(view.parallel),
        single(view.inner),
        single(view.outer),
    )
    for edge in range(whole_vectors(count)):
        east, north = edges[EAST, edge], edges[NORTH, edge]
        eastward, northward = edges[TO_EAST, edge] - east, edges[TO_NORTH, edge] - north
        squared, foot, squared_gap = _on_the_map(east, north, eastward, northward, parallel)
        half = np.sqrt(_larger(outer * outer - squared_gap, _ZERO) / squared)
        first, last = _larger(foot - half, _ZERO), _smaller(foot + half, ONE)
        low, high = _within_rim(east, north, eastward, northward, first, last, latitude, single(view.reach))
        is_within = squared_gap + squared * _larger(foot * foot, (ONE - foot) * (ONE - foot)) < inner * inner
        is_out = (first >= last) | (edges[APERTURE, edge] == 0)
        low, high = _ZERO if is_within | is_out else low, _ZERO if is_out else ONE if is_within else high
        off = _smaller(_larger(foot, low), high) - foot
        stride = edges[APERTURE, edge] * (np.sqrt(squared_gap + off * off * squared) + single(NEAR))
        clips[_LOW, edge], clips[_HIGH, edge], clips[_STEPS, edge] = (
            low,
            high,
            (high - low) * np.sqrt(squared) / (stride + single(1e-30)),
        )


@inlined
def list_steps(edges: Floats, clips: Floats, first: int, last: int, cut: Single, view: View, lists: Lists) -> None:
    """For a range of clipped edges."""
    steps, count = lists.steps, lists.counts[0]
    for at in range(unsigned(first), unsigned(last)):
        east, north, low, high, needed = (
            edges[EAST, at],
            edges[NORTH, at],
            clips[_LOW, at],
            clips[_HIGH, at],
            clips[_STEPS, at],
        )
        edge = east, north, edges[TO_EAST, at] - east, edges[TO_NORTH, at] - north, ONE if east >= 0 else -ONE, cut
        crosses = int(edges[TO_EAST, at] >= 0) - int(east >= 0)
        if (crosses == 0) & (needed <= 2):  # Both steps are written, and as many kept as are needed.
            middle = HALF * (low + high) if needed > 1 else high
            _put(edge, middle, high, steps, _put(edge, low, middle, steps, count))
            count += int(needed > 0) + int(needed > 1)
            continue
        on_meridian = -east / edge[2] if crosses else ONE
        if crosses and (north + on_meridian * edge[3]) * cut < 0:
            own = min(lists.counts[1], len(lists.crossings) - 1)
            lists.crossings[own, 0], lists.crossings[own, 1] = abs(north + on_meridian * edge[3]), crosses * cut
            lists.counts[1] += 1
        count = _step_along(edge, low, _smaller(high, on_meridian), edges[APERTURE, at], view, steps, count)
        other_side = east, north, edge[2], edge[3], -edge[4], cut
        count = _step_along(other_side, _larger(low, on_meridian), high, edges[APERTURE, at], view, steps, count)
    lists.counts[0] = count


@inlined
def _step_along(
    edge: tuple[Single, ...], first: Single, last: Single, aperture: Single, view: View, steps: Floats, count: int
) -> int:
    """Outwards from the nearest point."""
    if not first < last:
        return count
    squared, foot, squared_gap = _on_the_map(edge[0], edge[1], edge[2], edge[3], single(view.parallel))
    per_km, start = aperture / np.sqrt(squared), _smaller(_larger(foot, first), last)
    if last - first <= _stride(start - foot, squared, squared_gap, per_km):
        return _put(edge, first, last, steps, count)
    end = start
    while end < last:
        after = _smaller(end + _stride(end - foot, squared, squared_gap, per_km), last)
        end, count = after, _put(edge, end, after, steps, count)
    while start > first:
        before = _larger(start - _stride(start - foot, squared, squared_gap, per_km), first)
        start, count = before, _put(edge, before, start, steps, count)
    return count


@inlined
def _stride(from_foot: Single, squared_length: Single, squared_gap: Single, per_km: Single) -> Single:
    return per_km * (np.sqrt(squared_gap + from_foot * from_foot * squared_length) + single(NEAR))


@inlined
def _on_the_map(
    east: Single, north: Single, eastward: Single, northward: Single, parallel: Single
) -> tuple[Single, Single, Single]:
    """An edge's squared length; the part of the way at which its line is nearest; and that squared distance."""
    x, y, along_x, along_y = east * parallel, north * RADIUS, eastward * parallel, northward * RADIUS
    squared, across = along_x * along_x + along_y * along_y + single(1e-18), x * along_y - y * along_x
    per_squared = ONE / squared
    return squared, -(x * along_x + y * along_y) * per_squared, across * across * per_squared


@inlined
def _within_rim(
    east: Single, north: Single, eastward: Single, northward: Single, low: Single, high: Single, latitude: Single,
    reach: Single,
) -> tuple[Single, Single]:  # fmt: skip
    """The part of a stretch of an edge that is within reach, from a parabola through three of its squared distances."""
    middle, half = HALF * (low + high), HALF * (high - low)
    before = squared_chord(latitude, east + low * eastward, north + low * northward)
    within = squared_chord(latitude, east + middle * eastward, north + middle * northward)
    after = squared_chord(latitude, east + high * eastward, north + high * northward)
    curve, slope = _larger(HALF * (before + after) - within, single(1e-9)), HALF * (after - before)
    beyond = within - reach * reach
    squared = slope * slope - single(4) * curve * beyond
    pivot = -HALF * (slope + np.copysign(np.sqrt(_larger(squared, single(1e-30))), slope))
    one, other = pivot / curve, beyond / pivot
    start = _larger(middle + half * _smaller(one, other), low)
    return start, _larger(_smaller(middle + half * _larger(one, other), high), start) if squared > 0 else start


@inlined
def _put(edge: tuple[Single, ...], start: Single, end: Single, steps: Floats, count: int) -> int:
    east, north, eastward, northward, side, cut = edge
    at = unsigned(min(count, steps.shape[1] - 1))
    steps[EAST, at], steps[NORTH, at] = east + start * eastward, north + start * northward
    steps[EASTWARD, at], steps[NORTHWARD, at] = (end - start) * eastward, (end - start) * northward
    steps[SIDE, at], steps[CUT, at] = side, cut
    return count + 1


@inlined
def _larger(one: Single, other: Single) -> Single:
    """Unlike `max`, it is one vector instruction."""
    return one if one > other else other


@inlined
def _smaller(one: Single, other: Single) -> Single:
    return one if one < other else other
