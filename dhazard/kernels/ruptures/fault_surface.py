"""A fault's surface: a rectangle below each short piece of its trace."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dhazard.arrays import Floats, Integers
from dhazard.kernels.polar import NEAR_FIELD
from dhazard.kernels.ruptures.fault_view import Pieces
from dhazard.kernels.ruptures.trace_parts import chain_order
from dhazard.kernels.sphere import EARTH_RADIUS, great_circle_distance, unit_vectors

_LONGEST_PIECE = 10.0
"""Km. Over this, an edge straight in longitude and latitude leaves its great circle by a few metres at most."""
_MOST_BREAKS = 16
"""The errors of more than so many average out."""


class Floating(NamedTuple):
    """How ruptures that are smaller than their fault lie on it."""

    area: Callable[[Floats, float], Floats]
    """Km², from magnitudes and a rake."""
    aspect_ratio: float
    depth_weights: tuple[tuple[float, float], ...] = ()
    """Rising depths, each with the relative frequency of ruptures whose middle is there. By default it is even."""


@dataclass(frozen=True, eq=False)
class FaultSurface:
    """The top edge lies straight below the trace. The pieces are in order along the fault, and point along it."""

    ends: Floats
    """(piece, 2, 3) unit vectors."""
    sections: Floats
    """(piece, 3): the depth of the top in km, the width down dip in km, and the dip in radians.

    The dip is to the right of the piece's direction. Beyond a right angle it is therefore to the left.
    """
    rake: float
    floating: Floating | None
    """None where every rupture breaks the whole surface."""

    @cached_property
    def lengths(self) -> Floats:
        return EARTH_RADIUS * np.linalg.norm(self.ends[:, 1] - self.ends[:, 0], axis=1)

    @cached_property
    def starts(self) -> Floats:
        """Km along the trace to the start of each piece, and then to the end of the last. Gaps do not count."""
        return np.r_[0, np.cumsum(self.lengths)]

    @property
    def area(self) -> float:
        return float(self.lengths @ self.sections[:, 1])

    @cached_property
    def circle(self) -> tuple[Floats, float]:
        """A unit vector, and the km from it within which the whole surface lies."""
        centre = self.ends.mean(axis=(0, 1))
        centre /= np.linalg.norm(centre)
        arc = EARTH_RADIUS * np.arccos(np.clip(self.ends @ centre, -1, 1)).max()
        return centre, float(arc + np.abs(self.sections[:, 1] * np.cos(self.sections[:, 2])).max() + 0.01)

    @cached_property
    def straightness(self) -> float:
        """Up to 1: the least ratio of the straight line between two points of the trace to the way along it."""
        some = np.unique(np.linspace(0, len(self.ends), 100).astype(int))
        points, gone = EARTH_RADIUS * np.r_[self.ends[:, 0], self.ends[-1:, 1]][some], self.starts[some]
        chords, ways = np.linalg.norm(points - points[:, None], axis=2), np.abs(gone - gone[:, None])
        return float(np.min((chords + NEAR_FIELD) / (ways + NEAR_FIELD)))

    @cached_property
    def breaks(self) -> Floats:
        """(break, 2): km along the fault, and the km by which two pieces part there. The widest come first.

        Pieces part at a gap in the trace; and at depth, wherever a dipping fault bends. Distances then jump as the end
        of a rupture passes.
        """
        start, end, below = EARTH_RADIUS * self.pieces.corners[:, :3, -1]
        at_top, sides = start[:, 1:] - end[:, :-1], below - start
        gaps = np.linalg.norm([at_top, at_top + np.diff(sides)], axis=1).max(axis=0)
        widest = np.argsort(-gaps, kind="stable")[:_MOST_BREAKS]
        return np.column_stack([self.starts[1:-1], gaps])[widest]

    def rupture_sizes(self, magnitudes: Floats) -> Floats:
        """(magnitude, 2): the length in km, and the width as a part of the fault's. No rupture outgrows the fault."""
        length, width = self.starts[-1], self.sections[0, 1]
        if self.floating is None:
            return np.tile([length, 1.0], (magnitudes.size, 1))
        area = self.floating.area(magnitudes, self.rake)
        own_width = np.minimum(np.sqrt(area / self.floating.aspect_ratio), width)
        return np.column_stack([np.minimum(area / own_width, length), own_width / width])

    @cached_property
    def pieces(self) -> Pieces:
        top, width, dip = self.sections.T
        right = np.cross(self.ends[:, 1] - self.ends[:, 0], self.ends[:, 0])
        arc = (width * np.cos(dip) / EARTH_RADIUS)[:, None]
        bottom = self.ends[:, 0] * np.cos(arc) + right / np.linalg.norm(right, axis=1, keepdims=True) * np.sin(arc)
        corners = np.concatenate([self.ends, bottom[:, None]], axis=1)
        depths, degrees = np.column_stack([top, top, top + width * np.sin(dip)]), 90 - np.abs(90 - np.degrees(dip))
        return Pieces.of(corners, depths, self.starts, dip > np.pi / 2, width[None], degrees[None])

    def tiles(self, magnitudes: Floats) -> tuple[Floats, Integers]:
        """Sets of ruptures that are alike but for their place; and the index of each one's magnitude.

        A tile is a row: the length in km, and the width as a part of the fault's; the first and the last km at which a
        rupture starts; the least and the greatest part of the width that is above it; and its part of the magnitude.
        """
        (length, width), none = self.rupture_sizes(magnitudes).T, np.zeros(magnitudes.size)
        parts = [1 / self.mean_density(each) for each in width]
        tiles = np.column_stack([length, width, none, np.maximum(self.starts[-1] - length, 0), none, 1 - width, parts])
        return tiles, np.arange(magnitudes.size)

    def whole_values(self, sites: Floats) -> dict[str, Floats]:
        """Values of a scenario that it defines in its own way, for each of the `sites`, which are unit vectors."""
        return {}

    @cached_property
    def hypocentre_density(self) -> Floats:
        """(2, knot): depths that span any fault, and the relative frequency of a rupture's middle there."""
        knots = self.floating.depth_weights if self.floating else ()
        first, last = (knots[0][1], knots[-1][1]) if knots else (1.0, 1.0)
        return np.array([(-1, first), *knots, (EARTH_RADIUS, last)], float).T.copy()

    def mean_density(self, width: float) -> float:
        """Over all depths at which the middle of a rupture may be, if it has this part of the fault's width."""
        top, height, (knots, frequencies) = self.pieces.top, self.pieces.height, self.hypocentre_density
        depths = np.clip(knots, top + height * width / 2, top + height * (1 - width / 2))
        if depths[-1] - depths[0] < 1e-12:
            return 1.0
        return float(np.trapezoid(np.interp(depths, knots, frequencies), depths) / (depths[-1] - depths[0]))


def surface_below(
    lines: Sequence[Floats],
    dip: float,
    dip_direction: float,
    top: float,
    bottom: float,
    rake: float,
    floating: Floating | None,
) -> FaultSurface:
    """From the parts of a trace: lines (point, 2) in degrees, in any order and drawn in either direction.

    The whole fault dips to that side of its chord which faces `dip_direction`. If that is NaN, it dips to the right of
    the direction in which most of its length was drawn; or in a tie, its first part.
    """
    parts = [part for line in lines if len(part := _pieces_of(line))]
    ends, _, senses = _chained(parts)
    if np.isnan(dip_direction):
        lengths = np.array([np.linalg.norm(part[:, 1] - part[:, 0], axis=1).sum() for part in parts])
        side = senses @ lengths + 1e-6 * senses[0] * lengths.sum()
    else:
        middle, chord = ends[0, 0] + ends[-1, 1], ends[-1, 1] - ends[0, 0]
        east = np.cross([0, 0, 1], middle)
        north = np.cross(middle / np.linalg.norm(middle), east)
        side = chord @ (north * np.sin(np.radians(dip_direction)) - east * np.cos(np.radians(dip_direction)))
    ends = np.ascontiguousarray(ends[::-1, ::-1]) if side < 0 else ends
    section = [top, (bottom - top) / np.sin(np.radians(dip)), np.radians(dip)]
    return FaultSurface(ends, np.tile(section, (len(ends), 1)), float(rake), floating)


def joined(surfaces: Sequence[FaultSurface]) -> FaultSurface:
    """Several surfaces that break together, whole, in any order.

    Their rake is that of the largest, among the reverse ones if those have most of the area, or else among the others.
    """
    ends, order, senses = _chained([each.ends for each in surfaces])
    sections = np.concatenate([each.sections for each in surfaces])
    turned = np.repeat(senses < 0, [len(each.ends) for each in surfaces])
    sections[turned, 2] = np.pi - sections[turned, 2]
    areas, is_reverse = np.array([(each.area, 45 <= each.rake <= 135) for each in surfaces]).T
    alike = is_reverse == (np.average(is_reverse, weights=areas) > 0.5)
    return FaultSurface(ends, sections[order], surfaces[int((areas * alike).argmax())].rake, None)


def _pieces_of(line: Floats) -> Floats:
    """(piece, 2, 3) unit vectors, from a line (point, 2) in degrees. Repeated points are dropped."""
    pieces = [np.empty((0, 2, 3))]
    for start, end, length in zip(line, line[1:], great_circle_distance(*line[:-1].T, *line[1:].T), strict=False):
        if length > 1e-6:
            points = unit_vectors(*np.linspace(start, end, int(length // _LONGEST_PIECE) + 2).T)
            pieces.append(np.stack([points[:-1], points[1:]], axis=1))
    return np.concatenate(pieces)


def _chained(parts: Sequence[Floats]) -> tuple[Floats, Integers, Floats]:
    """The parts' pieces as one chain, and the results of `chain_order`."""
    order, senses = chain_order(parts)
    ends = np.concatenate([part if sense > 0 else part[:, ::-1] for part, sense in zip(parts, senses, strict=True)])
    return np.ascontiguousarray(ends[order]), order, senses
