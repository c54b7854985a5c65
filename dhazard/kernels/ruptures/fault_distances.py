"""Rrup and Rjb of ruptures on a fault, sixteen at a time; and how far each can slide before it is out of reach.

A rupture is a patch: a run of the fault's pieces, between two lines along its strike.
"""

from typing import Any, NamedTuple

import numpy as np

from dhazard.arrays import Floats, Integers
from dhazard.kernels.compiling import called, inlined
from dhazard.kernels.lanes import Sixteen, greatest, held, if_less, least, load_sixteen, root, sixteen, store
from dhazard.kernels.ruptures import fault_view as items
from dhazard.kernels.ruptures.fault_view import IN_DEPTH, ON_GROUND, Pieces, columns_near, item_of, piece_at, point_of
from dhazard.kernels.sphere import EARTH_RADIUS
from dhazard.kernels.trigonometry import HALF, ONE, single
from dhazard.kernels.vectors import LANES, signed, unsigned

# A list of patches is a float32 array (row, patch) with these rows, and with room for LANES more after its last.
START, END, UPPER, LOWER, FOOT, RRUP, RJB = range(7)
"""Those of a `Patch`; the km along the fault of its nearest point; and its distances."""
PATCH_ROWS = 7
_ALONG, _DOWN, _REACH = 4, 5, 6
"""In a list of slides, these take the place of the last three."""
_ZERO, _FAR = single(0), single(1e30)
_LANE_NUMBERS = np.arange(LANES, dtype=np.float32)


class Patch(NamedTuple):
    """Km along the trace, and parts of the fault's width."""

    start: Any
    end: Any
    upper: Any
    lower: Any


class Slides(NamedTuple):
    """Patches that move along the strike or down the dip, perhaps out of reach."""

    patches: Floats
    spans: Integers
    """For each slide, the index of the span that it covers."""


@inlined
def put(patches: Floats, at: int, patch: Patch) -> None:
    own = unsigned(at)
    patches[START, own], patches[END, own], patches[UPPER, own], patches[LOWER, own] = patch


@inlined
def patch_at(patches: Floats, at: int) -> Patch:
    own = unsigned(at)
    start, end, upper, lower = patches[START, own], patches[END, own], patches[UPPER, own], patches[LOWER, own]
    return Patch(np.float64(start), np.float64(end), np.float64(upper), np.float64(lower))


@inlined
def shifted(patch: Patch, along: Any, down: Any) -> Patch:
    return Patch(patch.start + along, patch.end + along, patch.upper + down, patch.lower + down)


@called
def measure_rrup(pieces: Pieces, view: Floats, patches: Floats, first: int, last: int) -> None:
    """Fill in RRUP and FOOT for a range of patches."""
    for at in range(first, last, LANES):
        distance, foot = _nearest(pieces, view, _sixteen_patches(patches, at, last), signed(IN_DEPTH))
        store(patches, RRUP * patches.shape[1] + at, distance)
        store(patches, FOOT * patches.shape[1] + at, foot)


@called
def measure_rjb(pieces: Pieces, view: Floats, patches: Floats, first: int, last: int) -> None:
    for at in range(first, last, LANES):
        chord, _ = _nearest(pieces, view, _sixteen_patches(patches, at, last), signed(ON_GROUND))
        store(patches, RJB * patches.shape[1] + at, arc_of(chord))


@inlined
def arc_of(chord: Any) -> Any:
    small = chord * chord * single(1 / (24 * EARTH_RADIUS**2))
    return chord * (ONE + small + single(2.7) * small * small)


@inlined
def add_slide(slides: Slides, count: int, span: int, patch: Patch, along: float, down: float, reach: float) -> int:
    """From where the `patch` is, by `along` and `down`. Returns the new count."""
    put(slides.patches, count, patch)
    slides.patches[_ALONG, count], slides.patches[_DOWN, count], slides.patches[_REACH, count] = along, down, reach
    slides.spans[count] = span
    return count + 1


@called
def cut_at_reach(pieces: Pieces, view: Floats, slides: Slides, count: int, spans: Floats) -> None:
    """Of each slide that has just one end within reach, move the other end of its span (span, 2) to the rim."""
    patches, room = slides.patches, slides.patches.shape[1]
    for at in range(0, count, LANES):
        patch, reach = _sixteen_patches(patches, at, count), _listed(patches, _REACH, at, count)
        along, down = _listed(patches, _ALONG, at, count), _listed(patches, _DOWN, at, count)
        first = _rrup(pieces, view, patch) - reach
        last = _rrup(pieces, view, shifted(patch, along, down)) - reach
        inside, outside = if_less(_ZERO, first, ONE, _ZERO), if_less(_ZERO, first, _ZERO, ONE)
        margin, excess = if_less(_ZERO, first, last, first), if_less(_ZERO, first, first, last)
        for _ in range(5 if least(first * last) < 0 else 0):
            middle = HALF * (inside + outside)
            found = _rrup(pieces, view, shifted(patch, middle * along, middle * down)) - reach
            inside, margin = if_less(_ZERO, found, inside, middle), if_less(_ZERO, found, margin, found)
            outside, excess = if_less(_ZERO, found, middle, outside), if_less(_ZERO, found, found, excess)
        # The slides have served, and their rows take the parts of the way at which each span now starts and ends.
        rim = inside + (outside - inside) * margin / (margin - excess)
        store(patches, START * room + at, if_less(first * last, _ZERO, if_less(_ZERO, first, rim, _ZERO), _ZERO))
        store(patches, END * room + at, if_less(first * last, _ZERO, if_less(_ZERO, first, ONE, rim), ONE))
    for slide in range(count):
        span = slides.spans[slide]
        start, length = spans[span, 0], spans[span, 1] - spans[span, 0]
        spans[span, 0], spans[span, 1] = start + patches[START, slide] * length, start + patches[END, slide] * length


@called
def _rrup(pieces: Pieces, view: Floats, patch: Patch) -> Sixteen:
    return _nearest(pieces, view, patch, signed(IN_DEPTH))[0]


@inlined
def _nearest(pieces: Pieces, view: Floats, patch: Patch, way: int) -> tuple[Sixteen, Sixteen]:
    """For sixteen patches, the straight distance of each one's nearest point, and that point's km along the fault."""
    strips, squared, foot = len(view), sixteen(_FAR), sixteen(_ZERO)
    uppers, lowers = patch.upper * single(strips), patch.lower * single(strips)
    first, last = columns_near(pieces, least(patch.start))[0], columns_near(pieces, greatest(patch.end))[1]
    for strip in range(min(int(least(uppers)), strips - 1), min(int(greatest(lowers)), strips - 1) + 1):
        upper, lower = uppers - single(strip), lowers - single(strip)
        unless = if_less(upper, ONE if strip + 1 < strips else _FAR, if_less(lower, _ZERO, _FAR, _ZERO), _FAR)
        within = Patch(patch.start, patch.end, held(upper, _ZERO, ONE), held(lower, _ZERO, ONE))
        # One bit for each role of a piece that matters in this strip.
        roles = 1 + 2 * _holds_any(upper, way) + 4 * _holds_any(lower, way) if strips > 1 else 7
        for column in range(first, last + 1):
            piece = piece_at(view, strip, column)
            if roles != 7 and not roles >> int(item_of(view, piece, items.ROLE)) & 1:
                continue
            start, end = item_of(view, piece, items.START), item_of(view, piece, items.END)
            own, s = _on_piece(view, way, piece, within)
            own = if_less(patch.end, start, _FAR, if_less(end, patch.start, _FAR, own + unless))
            squared, foot = if_less(own, squared, own, squared), if_less(own, squared, start + s * (end - start), foot)
    return root(squared), foot


@inlined
def _holds_any(edges: Sixteen, way: int) -> bool:
    """Whether a strip holds any of these edges, or touches one."""
    return bool(way != IN_DEPTH or least((edges - HALF) * (edges - HALF)) < 0.251)


@inlined
def _on_piece(view: Floats, way: int, piece: int, patch: Patch) -> tuple[Sixteen, Sixteen]:
    """The squared distance of the nearest point, and its s. Each of s and t is found in turn for the other."""
    start, per_km = item_of(view, piece, items.START), item_of(view, piece, items.PER_KM)
    t = held(sixteen(item_of(view, piece, way + items.T)), patch.upper, patch.lower)
    s = item_of(view, piece, way + items.S_FIRST) + t * item_of(view, piece, way + items.S_PER_T)
    s = held(held(s, (patch.start - start) * per_km, (patch.end - start) * per_km), _ZERO, ONE)
    t = held(
        item_of(view, piece, way + items.T_FIRST) + s * item_of(view, piece, way + items.T_PER_S),
        patch.upper,
        patch.lower,
    )
    east, north, depth = point_of(view, piece, s, t)
    if way == ON_GROUND:
        return east * east + north * north, s
    return depth * depth + (ONE - depth * single(1 / EARTH_RADIUS)) * (east * east + north * north), s


@inlined
def _sixteen_patches(patches: Floats, at: int, last: int) -> Patch:
    start, end = _listed(patches, START, at, last), _listed(patches, END, at, last)
    return Patch(start, end, _listed(patches, UPPER, at, last), _listed(patches, LOWER, at, last))


@inlined
def _listed(patches: Floats, row: int, at: int, last: int) -> Sixteen:
    """Sixteen values of a row. Past the `last`, the first is repeated."""
    return if_less(
        load_sixteen(_LANE_NUMBERS, 0),
        single(last - at),
        load_sixteen(patches, row * patches.shape[1] + at),
        patches[row, at],
    )
