"""What else a relation may ask of a rupture on a fault: its top edge, its hypocentre and its shape."""

import math

import numpy as np

from dhazard.arrays import Floats
from dhazard.kernels.compiling import inlined
from dhazard.kernels.ruptures.fault_distances import Patch, arc_of
from dhazard.kernels.ruptures.fault_view import (
    EDGE,
    ON_GROUND,
    PER_KM,
    S_FIRST,
    S_PER_T,
    Pieces,
    T,
    Vector,
    columns_near,
    item_of,
    piece_at,
    point_of,
)
from dhazard.kernels.vectors import signed, unsigned

_JUST_UNDER = 1 - 2e-7
"""In single precision, a patch that ends with a piece may seem to end in the next."""


@inlined
def from_top_edge(pieces: Pieces, view: Floats, patch: Patch) -> tuple[float, float]:
    """Rx, to the nearest piece of the top edge, with its two ends extended; and Ry0, along the chord of that edge."""
    first, last = _columns_of(pieces, patch)
    strip, least, rx = _strip_at(view, patch.upper), 1e30, 0.0
    t = _within(view, strip, patch.upper)
    for column in range(first, last + 1):
        piece = piece_at(view, strip, column)
        s = item_of(view, piece, ON_GROUND + S_FIRST) + t * item_of(view, piece, ON_GROUND + S_PER_T)
        s = min(max(s, 0.0 if column > first else s), 1.0 if column < last else np.inf)
        east, north, _ = _point(view, strip, column, s, t)
        squared = east * east + north * north
        if squared < least:
            side = (north * item_of(view, piece, EDGE) - east * item_of(view, piece, EDGE + 1)) * pieces.sides[column]
            least, rx = squared, math.copysign(arc_of(math.sqrt(squared)), side)
    east, north, _ = _point_at(pieces, view, patch.start, patch.upper)
    end_east, end_north, _ = _point_at(pieces, view, patch.end * _JUST_UNDER, patch.upper)
    chord = max(math.sqrt((end_east - east) ** 2 + (end_north - north) ** 2), 1e-9)
    along = -(east * (end_east - east) + north * (end_north - north)) / chord
    return rx, max(-along, along - chord, 0.0)


@inlined
def above(pieces: Pieces, view: Floats, position: float) -> float:
    """The part of the fault's width over which the site lies, in the plane of the top piece at `position`."""
    return float(item_of(view, piece_at(view, signed(0), _column_at(pieces, position)), ON_GROUND + T)) / len(view)


@inlined
def hypocentre(pieces: Pieces, view: Floats, patch: Patch) -> tuple[float, float]:
    """The epicentral distance and the depth of the rupture's middle."""
    east, north, depth = _point_at(pieces, view, (patch.start + patch.end) / 2, (patch.upper + patch.lower) / 2)
    return arc_of(math.sqrt(east * east + north * north)), depth


@inlined
def top_dip_and_width(pieces: Pieces, view: Floats, patch: Patch) -> tuple[float, float, float]:
    """The least depth of the rupture's top edge, and its mean dip and width."""
    first, last = _columns_of(pieces, patch)
    start, end, top = (
        _part(pieces, view, first, patch.start),
        _part(pieces, view, last, patch.end),
        _strip_at(view, patch.upper),
    )
    t = _within(view, top, patch.upper)
    ztor, area, dips = _point(view, top, last, end, t)[2], 0.0, 0.0
    for column in range(first, last + 1):
        ztor = min(ztor, _point(view, top, column, start if column == first else 0.0, t)[2])
    for strip in range(top, _strip_at(view, patch.lower * _JUST_UNDER) + 1):
        share = _within(view, strip, patch.lower) - _within(view, strip, patch.upper)
        area += share * (_summed(pieces, strip, last, end, 0) - _summed(pieces, strip, first, start, 0))
        dips += share * (_summed(pieces, strip, last, end, 1) - _summed(pieces, strip, first, start, 1))
    return max(ztor, 0.0), min(dips / area, 90.0), area / (patch.end - patch.start)


@inlined
def _column_at(pieces: Pieces, position: float) -> int:
    column, last = columns_near(pieces, position)
    while column < last and pieces.starts[unsigned(column + 1)] <= position:
        column += 1
    return column


@inlined
def _columns_of(pieces: Pieces, patch: Patch) -> tuple[int, int]:
    first = _column_at(pieces, patch.start)
    return first, max(_column_at(pieces, patch.end * _JUST_UNDER), first)


@inlined
def _strip_at(view: Floats, down: float) -> int:
    return min(int(down * len(view)), len(view) - 1)


@inlined
def _within(view: Floats, strip: int, down: float) -> float:
    return min(max(down * len(view) - strip, 0.0), 1.0)


@inlined
def _part(pieces: Pieces, view: Floats, column: int, position: float) -> float:
    return min(
        max(
            (position - pieces.starts[unsigned(column)]) * item_of(view, piece_at(view, signed(0), column), PER_KM), 0.0
        ),
        1.0,
    )


@inlined
def _point_at(pieces: Pieces, view: Floats, position: float, down: float) -> Vector:
    strip, column = _strip_at(view, down), _column_at(pieces, position)
    return _point(view, strip, column, _part(pieces, view, column, position), _within(view, strip, down))


@inlined
def _point(view: Floats, strip: int, column: int, s: float, t: float) -> Vector:
    return point_of(view, piece_at(view, strip, column), s, t)


@inlined
def _summed(pieces: Pieces, strip: int, column: int, part: float, item: int) -> float:
    return (1 - part) * pieces.sums[strip, column, item] + part * pieces.sums[strip, column + 1, item]
