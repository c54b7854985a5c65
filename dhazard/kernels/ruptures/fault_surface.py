"""A fault's surface: a rectangle below each short piece of its trace."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dhazard.arrays import Floats, Integers
from dhazard.kernels.ruptures.trace_parts import chain_order
from dhazard.kernels.sphere import EARTH_RADIUS, great_circle_distance, unit_vectors

_LONGEST_PIECE = 10.0
"""Km. Over this, an edge straight in longitude and latitude leaves its great circle by a few metres at most."""

Scaling = tuple[float, float, float]
"""Slope and intercept of lg(km²) against magnitude, and length over width."""


@dataclass(frozen=True, eq=False)
class FaultSurface:
    """The top edge lies straight below the trace. The pieces are in order along the fault, and point along it."""

    ends: Floats
    """(piece, 2, 3) unit vectors."""
    sections: Floats
    """(piece, 3): the depth of the top in km, the width down dip in km, and the dip in radians.

    The dip is to the right of the piece's direction. Beyond a right angle it is therefore to the left.
    """
    reverse: bool
    floating: Scaling | None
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

    def rupture_sizes(self, magnitudes: Floats) -> Floats:
        """(magnitude, 2): the length in km, and the width as a part of the fault's. No rupture outgrows the fault."""
        length, width = self.lengths.sum(), self.sections[0, 1]
        if self.floating is None:
            return np.tile([length, 1.0], (magnitudes.size, 1))
        area = 10 ** (self.floating[0] * magnitudes + self.floating[1])
        own_width = np.minimum(np.sqrt(area / self.floating[2]), width)
        return np.column_stack([np.minimum(area / own_width, length), own_width / width])


def surface_below(
    lines: Sequence[Floats],
    dip: float,
    dip_direction: float,
    top: float,
    bottom: float,
    reverse: bool,
    floating: Scaling | None,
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
    return FaultSurface(ends, np.tile(section, (len(ends), 1)), bool(reverse), floating)


def joined(surfaces: Sequence[FaultSurface]) -> FaultSurface:
    """Several surfaces that break together, whole, in any order. They count as reverse if most of their area is."""
    ends, order, senses = _chained([each.ends for each in surfaces])
    sections = np.concatenate([each.sections for each in surfaces])
    turned = np.repeat(senses < 0, [len(each.ends) for each in surfaces])
    sections[turned, 2] = np.pi - sections[turned, 2]
    reverse = np.average([each.reverse for each in surfaces], weights=[each.area for each in surfaces]) > 0.5
    return FaultSurface(ends, sections[order], bool(reverse), None)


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
