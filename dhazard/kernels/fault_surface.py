"""A fault's surface: a rectangle below each short piece of its trace."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dhazard.arrays import Floats
from dhazard.kernels.sphere import EARTH_RADIUS, great_circle_distance, unit_vectors

_LONGEST_PIECE = 10.0
"""Km. Over this, an edge straight in longitude and latitude leaves its great circle by a few metres at most."""

Scaling = tuple[float, float, float]
"""Slope and intercept of lg(km²) against magnitude, and length over width."""


@dataclass(frozen=True, eq=False)
class FaultSurface:
    """The top edge lies straight below the trace, and each piece dips to the right of its own direction."""

    ends: Floats
    """(piece, 2, 3) unit vectors."""
    sections: Floats
    """(piece, 3): the depth of the top in km, the width down dip in km, and the dip in radians."""
    reverse: bool
    floating: Scaling | None
    """None where every rupture breaks the whole surface."""

    @cached_property
    def lengths(self) -> Floats:
        return EARTH_RADIUS * np.linalg.norm(self.ends[:, 1] - self.ends[:, 0], axis=1)

    @property
    def area(self) -> float:
        return float(self.lengths @ self.sections[:, 1])

    @cached_property
    def circle(self) -> tuple[Floats, float]:
        """A unit vector, and the km from it within which the whole surface lies."""
        centre = self.ends.mean(axis=(0, 1))
        centre /= np.linalg.norm(centre)
        arc = EARTH_RADIUS * np.arccos(np.clip(self.ends @ centre, -1, 1)).max()
        return centre, float(arc + (self.sections[:, 1] * np.cos(self.sections[:, 2])).max() + 0.01)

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
    """From lines (point, 2) in degrees. Each is turned, if need be, to dip towards `dip_direction`; NaN leaves it."""
    pieces = []
    for line in lines:
        east, north = (line[-1] - line[0]) * [np.cos(np.radians(line[:, 1].mean())), 1]
        if north * np.sin(np.radians(dip_direction)) - east * np.cos(np.radians(dip_direction)) < 0:
            line = line[::-1]
        for start, end, length in zip(line, line[1:], great_circle_distance(*line[:-1].T, *line[1:].T), strict=False):
            if length > 1e-6:
                points = unit_vectors(*np.linspace(start, end, int(length // _LONGEST_PIECE) + 2).T)
                pieces.append(np.stack([points[:-1], points[1:]], axis=1))
    ends, section = np.concatenate(pieces), [top, (bottom - top) / np.sin(np.radians(dip)), np.radians(dip)]
    return FaultSurface(ends, np.tile(section, (len(ends), 1)), bool(reverse), floating)


def joined(surfaces: Sequence[FaultSurface]) -> FaultSurface:
    """Several surfaces that break together, whole. They count as reverse if most of their area is."""
    ends, sections = (
        np.concatenate([each.ends for each in surfaces]),
        np.concatenate([each.sections for each in surfaces]),
    )
    return FaultSurface(
        ends,
        sections,
        bool(np.average([each.reverse for each in surfaces], weights=[each.area for each in surfaces]) > 0.5),
        None,
    )
