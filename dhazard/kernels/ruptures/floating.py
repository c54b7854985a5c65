"""The positions of a rupture that floats on a fault, as a quadrature for one site.

A rupture is equally likely anywhere that it fits. Its positions are taken in rows down the dip. In a row, all those
that cover the point nearest to the site are at one distance. Beyond them the steps grow with the distance.

The work goes in stages, so that each stage can measure its patches sixteen at a time: tiles, then rows, then positions.
"""

import math
from typing import NamedTuple

import numpy as np

from dhazard.arrays import Floats, Integers
from dhazard.kernels.compiling import called, inlined
from dhazard.kernels.polar import NEAR_FIELD
from dhazard.kernels.ruptures.fault_distances import (
    FOOT,
    PATCH_ROWS,
    RJB,
    RRUP,
    Patch,
    Slides,
    add_slide,
    cut_at_reach,
    measure_rjb,
    measure_rrup,
    put,
    shifted,
)
from dhazard.kernels.ruptures.fault_view import Pieces
from dhazard.kernels.vectors import LANES, signed, unsigned

WEIGHT = PATCH_ROWS
"""The row that a list of positions has after those of its patches."""
SPARE = 3 + LANES
"""Room that it needs after its last position."""
_MOST_PANELS = 300
"""Of three rows each."""
_ROWS_AT_A_TIME = 256
_DEPTH_STEP = 24.0
"""Km of depth that count as one unit of aperture, for a relation that depends on depth."""
_WIDE_BREAK = 0.04
"""Of a step. No panel straddles a wider break."""

# Gauss's rules of one, two and three points on the interval from 0 to 1, and how many steps long a panel each may take.
_NODES = np.array([[0.5, 0, 0], [0.5 - 12**-0.5, 0.5 + 12**-0.5, 0], [0.5 - 0.15**0.5, 0.5, 0.5 + 0.15**0.5]])
_WEIGHTS = np.array([[1, 0, 0], [1 / 2, 1 / 2, 0], [5 / 18, 8 / 18, 5 / 18]])
_ONE_POINT, _TWO_POINTS, _THREE_POINTS = 0.15, 1.0, 2.2


class Task(NamedTuple):
    """A fault's ruptures, and what their steps must follow."""

    pieces: Pieces
    tiles: Floats
    """(tile, field of `Tile`)"""
    corners: Floats
    """(corner, 2): depths that no panel of rows straddles, each with the part of a rupture's height above it."""
    density: Floats
    """(2, knot): depths, and the relative frequency of hypocentres there."""
    breaks: Floats
    straightness: float
    """These two are the surface's."""
    uses_rjb: bool
    uses_epicentre: bool
    is_deepening: bool
    """Whether motion changes gradually with depth."""


class Tile(NamedTuple):
    """A row of `FaultSurface.tiles`, the index of its hull, and two numbers of its magnitude."""

    length: float
    width: float
    first: float
    last: float
    shallowest: float
    deepest: float
    weight: float
    hull: int
    aperture: float
    reach: float


class Lists(NamedTuple):
    """For one site."""

    hulls: Floats
    """Patches that each hold all ruptures of a tile. The first is the whole fault."""
    tops: Floats
    """(tile, 2): the span of its rows that are in reach."""
    ends: Integers
    """(tile,) where its rows end in their list; and later, its positions."""
    rows: Floats
    """(row, 2): the part of the fault's width above it, and its weight."""
    sweeps: Floats
    """For each row that needs a closer look, the patch that its rupture sweeps."""
    sides: Floats
    """(2 x sweep, 2): the spans of its slide before and after the nearest point, each leading away from there."""
    slides: Slides

    @classmethod
    def of(cls, task: Task, hulls: Floats) -> "Lists":
        """`hulls` are (hull, field of `Patch`)."""
        tiles, rows = len(task.tiles), _ROWS_AT_A_TIME + 3 * _MOST_PANELS * (len(task.corners) + 3)
        listed, sweeps, slides = (
            np.empty((PATCH_ROWS, count + LANES), np.float32) for count in (len(hulls), rows, 2 * rows + tiles)
        )
        listed[:4, : len(hulls)] = hulls.T
        return cls(
            listed, np.empty((tiles, 2)), np.empty(tiles, np.intp), np.empty((rows, 2)), sweeps,
            np.empty((2 * rows, 2)), Slides(slides, np.empty(slides.shape[1], np.intp)),
        )  # fmt: skip


@inlined
def tile_at(task: Task, index: int) -> Tile:
    own = task.tiles[unsigned(index)]
    return Tile(own[0], own[1], own[2], own[3], own[4], own[5], own[6], int(own[7]), own[8], own[9])


@inlined
def measure_as_used(task: Task, view: Floats, patches: Floats, first: int, last: int) -> None:
    measure_rrup(task.pieces, view, patches, signed(first), signed(last))
    if task.uses_rjb:
        measure_rjb(task.pieces, view, patches, signed(first), signed(last))


@called
def find_tops(task: Task, view: Floats, lists: Lists) -> None:
    """Once the hulls are measured. At the rim, the distance only rises or only falls down the dip."""
    count = 0
    for index in range(len(task.tiles)):
        tile = tile_at(task, index)
        slack, nearest = tile.deepest - tile.shallowest, lists.hulls[RRUP, tile.hull]
        lists.tops[index, 0], lists.tops[index, 1] = tile.shallowest, tile.deepest
        if nearest <= tile.reach < nearest + slack * task.pieces.width:
            count = add_slide(lists.slides, count, index, _sweep(tile, tile.shallowest), 0.0, slack, tile.reach)
    cut_at_reach(task.pieces, view, lists.slides, count, lists.tops)


@called
def add_positions(
    task: Task, view: Floats, lists: Lists, first: int, above: float, positions: Floats, count: int
) -> int:
    """List those of some tiles from the `first`, after the `count` that there are. Returns the first tile left over.

    `above` is the part of the fault's width over which the site lies. Where the list is full, they are only counted.
    """
    last, rows, sweeps = first, 0, 0
    while last < len(task.tiles) and rows < _ROWS_AT_A_TIME:
        tile, start = tile_at(task, last), rows
        rows = _add_rows(task, lists, tile, last, above, rows)
        for row in range(start, rows if _rule_of_rows(task, lists, tile) < 0 else start):
            put(lists.sweeps, sweeps, _sweep(tile, lists.rows[row, 0]))
            sweeps += 1
        lists.ends[last], last = rows, last + 1
    if sweeps:
        measure_as_used(task, view, lists.sweeps, 0, sweeps)
        _find_sides(task, view, lists, first, last)

    start, sweep = 0, 0
    for index in range(first, last):
        tile = tile_at(task, index)
        rule, step = _rule_of_rows(task, lists, tile), _step(task, tile, _scale(task, lists.hulls, tile.hull))
        for row in range(unsigned(start), unsigned(lists.ends[index])):
            upper, weight = lists.rows[row, 0], lists.rows[row, 1]
            patch = Patch(tile.first, tile.first + tile.length, upper, upper + tile.width)
            if rule >= 0:
                count = _add_panels(task, patch, 0.0, tile.last - tile.first, rule, step, weight, positions, count)
            else:
                count, sweep = _add_row(task, lists, tile, sweep, patch, weight, positions, count), sweep + 1
        start, lists.ends[index] = lists.ends[index], count
    return last


@inlined
def _add_rows(task: Task, lists: Lists, tile: Tile, index: int, above: float, count: int) -> int:
    """Motion jumps where an edge of the rupture passes below the site."""
    top, height, width = task.pieces.top, task.pieces.height, task.pieces.width
    start, end, slack = lists.tops[index, 0], lists.tops[index, 1], tile.deepest - tile.shallowest
    if lists.hulls[RRUP, tile.hull] > tile.reach:
        return count
    if slack < 1e-9:
        lists.rows[count, 0], lists.rows[count, 1] = start, tile.weight
        return count + 1
    scale = _scale(task, lists.hulls, tile.hull)
    per_step = (max(width / scale, height / _DEPTH_STEP) if task.is_deepening else width / scale) / tile.aperture
    while start < end:
        stop = end
        for corner in range(len(task.corners)):
            stop = _sooner(start, stop, (task.corners[corner, 0] - top) / height - tile.width * task.corners[corner, 1])
        stop = _sooner(start, _sooner(start, stop, above), above - tile.width)
        panels = min(math.ceil((stop - start) * per_step * (1 / _THREE_POINTS)), _MOST_PANELS)
        span = (stop - start) / panels
        rule, share = _rule_for(span * per_step), tile.weight * span / slack
        for panel in range(panels):
            for node in range(unsigned(rule + 1)):
                upper = start + span * (panel + _NODES[unsigned(rule), node])
                weight = share * _WEIGHTS[unsigned(rule), node]
                if task.density.shape[1] > 2:
                    weight *= _frequency_at(task.density, top + (upper + tile.width / 2) * height)
                lists.rows[unsigned(count), 0], lists.rows[unsigned(count), 1] = upper, weight
                count += 1
        start = stop
    return count


@inlined
def _rule_of_rows(task: Task, lists: Lists, tile: Tile) -> int:
    """From far enough, one panel serves each row of a tile. Otherwise this is -1, and each row needs a closer look."""
    slack, step = tile.last - tile.first, _step(task, tile, _scale(task, lists.hulls, tile.hull))
    farthest = lists.hulls[RRUP, tile.hull] + (tile.deepest - tile.shallowest) * task.pieces.width + slack
    is_far = slack < _THREE_POINTS * step and farthest < tile.reach
    return _rule_for(slack / step) if is_far or slack < 1e-7 * step else -1


@inlined
def _find_sides(task: Task, view: Floats, lists: Lists, first: int, last: int) -> None:
    sweeps, sides, start, sweep, count = lists.sweeps, lists.sides, 0, 0, 0
    for index in range(first, last):
        tile = tile_at(task, index)
        slack = tile.last - tile.first
        for row in range(start, lists.ends[index] if _rule_of_rows(task, lists, tile) < 0 else start):
            nearest, foot, upper = sweeps[RRUP, sweep], sweeps[FOOT, sweep] - tile.first, lists.rows[row, 0]
            patch = Patch(tile.first, tile.first + tile.length, upper, upper + tile.width)
            for side in range(2):
                inner, outer = min(max(foot - (1 - side) * tile.length, 0.0), slack), side * slack
                span = 2 * sweep + side
                sides[span, 0], sides[span, 1] = inner, outer
                if nearest <= tile.reach < nearest + abs(outer - inner):
                    own = shifted(patch, inner, 0.0)
                    count = add_slide(lists.slides, count, span, own, outer - inner, 0.0, tile.reach)
            sweep += 1
        start = lists.ends[index]
    cut_at_reach(task.pieces, view, lists.slides, count, sides)


@inlined
def _add_row(
    task: Task, lists: Lists, tile: Tile, sweep: int, first: Patch, weight: float, positions: Floats, count: int
) -> int:
    nearest, scale, slack = lists.sweeps[RRUP, sweep], _scale(task, lists.sweeps, sweep), tile.last - tile.first
    if nearest > tile.reach:
        return count
    step, per_km = _step(task, tile, scale), weight / slack
    if slack < _THREE_POINTS * step and nearest + slack < tile.reach:
        return _add_panels(task, first, 0.0, slack, _rule_for(slack / step), step, weight, positions, count)

    low, high = lists.sides[2 * sweep, 0], lists.sides[2 * sweep + 1, 0]
    steps = (high - low) / step if task.uses_epicentre else min((high - low) / step, _TWO_POINTS)
    panels = math.ceil(steps * (1 / _THREE_POINTS))
    for panel in range(panels):
        span = (high - low) / panels
        count = _add_panels(
            task, first, low + panel * span, span, _rule_for(steps / panels), step, per_km * span, positions, count
        )
    for side in range(2 * sweep, 2 * sweep + 2):
        start, end, gone, own_step = lists.sides[side, 0], lists.sides[side, 1], 0.0, step
        while gone < abs(end - start) - 1e-9:
            left = abs(end - start) - gone
            size = left if left <= _THREE_POINTS * own_step else min(_THREE_POINTS * own_step, left / 2)
            at = start + gone if start < end else start - gone - size
            rule = int(size > _ONE_POINT * own_step) + int(size > _TWO_POINTS * own_step)
            count, gone = (
                _add_panels(task, first, at, size, rule, own_step, per_km * size, positions, count),
                gone + size,
            )
            # The distance grows about as it would beside a straight fault, by the chord of the way gone.
            away = math.sqrt((scale - NEAR_FIELD) ** 2 + (0.9 * task.straightness * gone) ** 2)
            own_step = _step(task, tile, NEAR_FIELD + away)
    return count


@inlined
def _add_panels(
    task: Task,
    first: Patch,
    start: float,
    span: float,
    rule: int,
    step: float,
    weight: float,
    positions: Floats,
    count: int,
) -> int:
    """One panel; but more where an end of the rupture passes a wide break."""
    wide, end = 0, start + span
    while wide < len(task.breaks) and task.breaks[wide, 1] > _WIDE_BREAK * step:
        wide += 1
    if wide == 0 or span < 1e-6:
        return _add_panel(first, start, span, rule, weight, positions, count)
    while start < end:
        stop = end
        for km in task.breaks[:wide, 0]:
            stop = _sooner(start, _sooner(start, stop, km - first.start), km - first.end)
        part = (stop - start) / span
        own_rule = rule if part > 0.45 else min(rule, _rule_for((stop - start) / step))
        count, start = _add_panel(first, start, stop - start, own_rule, weight * part, positions, count), stop
    return count


@inlined
def _add_panel(first: Patch, start: float, span: float, rule: int, weight: float, positions: Floats, count: int) -> int:
    """Slide the `first` rupture from `start` by `span`. All three points are written, and those of the rule kept."""
    if count + SPARE <= positions.shape[1]:
        for node in range(3):
            put(positions, count + node, shifted(first, start + span * _NODES[unsigned(rule), node], 0.0))
            positions[WEIGHT, unsigned(count + node)] = weight * _WEIGHTS[unsigned(rule), node]
    return count + rule + 1


@inlined
def _sweep(tile: Tile, upper: float) -> Patch:
    return Patch(tile.first, tile.last + tile.length, upper, upper + tile.width)


@inlined
def _step(task: Task, tile: Tile, scale: float) -> float:
    """Km along the strike. On a bent fault, the distance of a sliding rupture has corners."""
    return tile.aperture * scale * max(task.straightness**2, 0.25)


@inlined
def _scale(task: Task, patches: Floats, at: int) -> float:
    """The length that sets steps."""
    return NEAR_FIELD + patches[unsigned(RJB if task.uses_rjb else RRUP), unsigned(at)]


@inlined
def _sooner(start: float, stop: float, corner: float) -> float:
    return corner if start + 1e-9 < corner < stop else stop


@inlined
def _rule_for(steps: float) -> int:
    return int(steps > _ONE_POINT) + int(steps > _TWO_POINTS)


@inlined
def _frequency_at(density: Floats, depth: float) -> float:
    knot = 0
    while knot < density.shape[1] - 2 and density[0, knot + 1] < depth:
        knot += 1
    part = (depth - density[0, knot]) / (density[0, knot + 1] - density[0, knot])
    return density[1, knot] + part * (density[1, knot + 1] - density[1, knot])
