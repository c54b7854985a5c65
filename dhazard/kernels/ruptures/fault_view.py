"""A fault laid out around one site, in a projection that keeps every straight distance from that site.

A point of a piece is then its corner + s x its top edge + t x its side, with s and t from 0 to 1. A view holds the
pieces in sixteens, each with all its items: it is an array (strip, sixteen of columns x item x column).
"""

import math
from typing import Any, NamedTuple

import numpy as np

from dhazard.arrays import Booleans, Floats, Integers
from dhazard.kernels.compiling import called, inlined
from dhazard.kernels.lanes import Sixteen, at_least, if_less, load_one, load_sixteen, root, sixteen, store
from dhazard.kernels.sphere import EARTH_RADIUS
from dhazard.kernels.trigonometry import ONE, RADIUS, TWO, single
from dhazard.kernels.vectors import LANES, aligned, unsigned

# A piece has these items. Each vector takes three: km east, north and down.
CORNER, EDGE, SIDE = 0, 3, 6
START, END, PER_KM = 9, 10, 11
"""Km along the fault to the piece's two ends, and 1 / its length."""
ON_GROUND, IN_DEPTH = 12, 17
"""The two ways to measure. The five items below follow from each."""
T, S_FIRST, S_PER_T, T_FIRST, T_PER_S = range(5)
"""Of the nearest point of the piece's whole plane; of the nearest s for a given t; and of the nearest t for an s."""
ROLE = 22
"""In depth, the piece can hold a patch's nearest point only: in its top strip if 1, in its bottom strip if 2."""
_IN_SPACE = 23
"""The three vectors again, in Earth radii on axes that no site changes. The corner is taken from the fault's origin."""
_ITEMS = 32

Vector = tuple[Any, Any, Any]


class Pieces(NamedTuple):
    """Parallelograms, in one strip along the fault or in several, one below the other and equally wide."""

    corners: Floats
    """(3, 4, strip, column): the start and the end of the top edge, and the start of the bottom edge.

    Each is a unit vector and a depth.
    """
    starts: Floats
    """(column + 1,) km along the fault."""
    sides: Floats
    """(column,) 1 where the fault dips to its right, -1 to its left."""
    sums: Floats
    """(strip, column + 1, 2): up to the start of each piece, the km², and those multiplied by their dips in degrees."""
    stretches: Integers
    """(stretch, 2): for equal stretches of the fault, the first and the last column that each touches."""
    stretches_per_km: float
    top: float
    height: float
    width: float
    """These three are means over the whole fault."""

    @classmethod
    def of(
        cls, corners: Floats, depths: Floats, starts: Floats, leftward: Booleans, widths: Floats, dips: Floats
    ) -> "Pieces":
        """`corners` and `depths` list the pieces strip by strip. `widths` in km and `dips` are (strip, column)."""
        areas, points = widths * np.diff(starts), np.dstack([corners, depths]).reshape(*widths.shape, 3, 4)
        sums = np.pad(np.stack([areas, areas * dips], axis=2).cumsum(axis=1), [(0, 0), (1, 0), (0, 0)])
        top, bottom = float(points[0, :, 0, 3].mean()), float(points[-1, :, 2, 3].mean())
        by_corner, sides = np.ascontiguousarray(points.transpose(2, 3, 0, 1)), np.where(leftward, -1.0, 1.0)
        per_km = float(8 * sides.size / starts[-1])
        # Each stretch overlaps its neighbours by more than single precision can miss.
        ends = (np.arange(8 * sides.size)[:, None] + [0, 1]) / per_km + np.array([-1e-6, 1e-6]) * starts[-1]
        columns = np.searchsorted(starts[1:-1], ends)
        return cls(by_corner, starts, sides, sums, columns, per_km, top, bottom - top, float(areas.sum() / starts[-1]))

    def empty_view(self) -> Floats:
        """For `lay_out` to fill. Each strip is filled up to whole sixteens, with pieces that nothing reads."""
        strips, columns = self.corners.shape[2:]
        items = np.zeros((_ITEMS, strips, -(-columns // LANES) * LANES))
        own, vectors = items[..., :columns], self.corners - self.corners[0]
        vectors[0] = self.corners[0]
        vectors[0, :3] -= self.corners[0, :3, :1, :1]
        own[_IN_SPACE:], own[CORNER + 2 : SIDE + 3 : 3] = vectors[:, :3].reshape(9, strips, columns), vectors[:, 3]
        own[START], own[END], own[PER_KM] = self.starts[:-1], self.starts[1:], 1 / np.diff(self.starts)
        view = aligned((strips, items.size // strips))
        view.reshape(strips, -1, _ITEMS, LANES)[:] = items.reshape(_ITEMS, strips, -1, LANES).transpose(1, 2, 0, 3)
        return view


@inlined
def piece_at(view: Floats, strip: int, column: int) -> int:
    """Where its first item is."""
    return strip * view.shape[1] + (column >> 4) * (LANES * _ITEMS) + (column & 15)


@inlined
def item_of(view: Floats, piece: int, item: int) -> Any:
    return load_one(view, piece + LANES * item)


@inlined
def point_of(view: Floats, piece: int, s: Any, t: Any) -> Vector:
    corner, edge, side = piece + LANES * CORNER, piece + LANES * EDGE, piece + LANES * SIDE
    return (
        load_one(view, corner) + s * load_one(view, edge) + t * load_one(view, side),
        load_one(view, corner + LANES) + s * load_one(view, edge + LANES) + t * load_one(view, side + LANES),
        load_one(view, corner + 2 * LANES)
        + s * load_one(view, edge + 2 * LANES)
        + t * load_one(view, side + 2 * LANES),
    )


@inlined
def columns_near(pieces: Pieces, position: float) -> tuple[int, int]:
    """The first and the last column that may hold the point so many km along the fault."""
    stretch = unsigned(min(max(int(position * pieces.stretches_per_km), 0), len(pieces.stretches) - 1))
    return pieces.stretches[stretch, 0], pieces.stretches[stretch, 1]


@called
def lay_out(corners: Floats, site: Vector, view: Floats) -> None:
    """`site` is a unit vector."""
    level = math.sqrt(site[0] * site[0] + site[1] * site[1])
    x, y = (-site[1] / level, site[0] / level) if level > 1e-9 else (0.0, 1.0)
    east, north = _singles((x, y, 0.0)), _singles((-site[2] * y, site[2] * x, level))
    origin = _singles((corners[0, 0, 0, 0] - site[0], corners[0, 1, 0, 0] - site[1], corners[0, 2, 0, 0] - site[2]))
    flat = sixteen(single(0))
    for at in range(0, view.size, LANES * _ITEMS):
        offset = _vector(view, _IN_SPACE + CORNER, at)
        offset = offset[0] + origin[0], offset[1] + origin[1], offset[2] + origin[2]
        cosine = root(at_least(ONE - single(0.25) * _dot(offset, offset), single(1e-6)))  # Of half the arc.
        scale = RADIUS / cosine
        corner = scale * _dot(offset, east), scale * _dot(offset, north), load_sixteen(view, at + LANES * (CORNER + 2))
        edge = _projected(view, EDGE, at, offset, cosine, corner, east, north)
        side = _projected(view, SIDE, at, offset, cosine, corner, east, north)
        for axis in range(2):
            store(view, at + LANES * (CORNER + axis), corner[axis])
            store(view, at + LANES * (EDGE + axis), edge[axis])
            store(view, at + LANES * (SIDE + axis), side[axis])
        # The ground at the site lies below the level of the piece's own, as the Earth curves.
        top = corner[2] - (corner[0] * corner[0] + corner[1] * corner[1]) * single(0.5 / EARTH_RADIUS)
        _put_nearest(view, IN_DEPTH, at, (corner[0], corner[1], top), edge, side)
        _put_nearest(
            view, ON_GROUND, at, (corner[0], corner[1], flat), (edge[0], edge[1], flat), (side[0], side[1], flat)
        )
    _put_roles(view)


@inlined
def _put_roles(view: Floats) -> None:
    """From afar, the distance mostly rises all the way down the dip, or falls. Then a neighbouring piece is nearer."""
    zero, strip = single(0), view.shape[1]
    for at in range(0, view.size if len(view) > 1 else 0, LANES * _ITEMS):
        (least, most), falls = _nearest_t(view, at), sixteen(zero)
        if at + strip < view.size:  # A piece on which it falls is needed if it rises again on the next.
            falls = if_less(ONE, least, if_less(ONE, _nearest_t(view, at + strip)[0], TWO, zero), zero)
        store(view, at + LANES * ROLE, if_less(most, zero, ONE, falls))


@inlined
def _nearest_t(view: Floats, at: int) -> tuple[Sixteen, Sixteen]:
    """The least and the most along a piece."""
    first = load_sixteen(view, at + LANES * (IN_DEPTH + T_FIRST))
    last = first + load_sixteen(view, at + LANES * (IN_DEPTH + T_PER_S))
    return if_less(first, last, first, last), at_least(first, last)


@inlined
def _projected(
    view: Floats, item: int, at: int, offset: Vector, cosine: Sixteen, corner: Vector, east: Vector, north: Vector
) -> Vector:
    """An edge or a side. To subtract its two projected ends would cost a short one its direction."""
    step = _vector(view, _IN_SPACE + item, at)
    growth = single(0.25) * (TWO * _dot(offset, step) + _dot(step, step))
    at_end = root(at_least(cosine * cosine - growth, single(1e-6)))
    per_both = ONE / (at_end * (cosine + at_end))
    scale, stretch = RADIUS * (cosine + at_end) * per_both, growth * per_both
    down = load_sixteen(view, at + LANES * (item + 2))
    return scale * _dot(step, east) + stretch * corner[0], scale * _dot(step, north) + stretch * corner[1], down


@inlined
def _put_nearest(view: Floats, way: int, at: int, corner: Vector, edge: Vector, side: Vector) -> None:
    per_along, per_down = -ONE / (_dot(edge, edge) + single(1e-12)), -ONE / (_dot(side, side) + single(1e-9))
    ahead, aside, skew = _dot(corner, edge), _dot(corner, side), _dot(edge, side)
    s_per_t = skew * per_along
    across = side[0] + s_per_t * edge[0], side[1] + s_per_t * edge[1], side[2] + s_per_t * edge[2]
    store(view, at + LANES * (way + T), _dot(corner, across) / (single(-1e-9) - _dot(across, across)))
    store(view, at + LANES * (way + S_FIRST), ahead * per_along)
    store(view, at + LANES * (way + S_PER_T), s_per_t)
    store(view, at + LANES * (way + T_FIRST), aside * per_down)
    store(view, at + LANES * (way + T_PER_S), skew * per_down)


@inlined
def _vector(view: Floats, item: int, at: int) -> Vector:
    return (
        load_sixteen(view, at + LANES * item),
        load_sixteen(view, at + LANES * (item + 1)),
        load_sixteen(view, at + LANES * (item + 2)),
    )


@inlined
def _singles(vector: Vector) -> Vector:
    return single(vector[0]), single(vector[1]), single(vector[2])


@inlined
def _dot(one: Vector, other: Vector) -> Sixteen:
    return one[0] * other[0] + one[1] * other[1] + one[2] * other[2]
