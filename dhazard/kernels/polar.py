"""The polar table: rings of distance by angles from the long axis, on which geometry meets attenuation."""

import math
from typing import NamedTuple

import numpy as np

from dhazard.arrays import Floats
from dhazard.kernels.compiling import compiled
from dhazard.kernels.sphere import arc_of_chord, chord_of_arc
from dhazard.kernels.vectors import unsigned

NEAR_FIELD = 4.0
"""Km added to a distance where it sets a scale: motion changes little across less than this."""
FIRST_RING = NEAR_FIELD**0.25
"""The ring coordinate of the site itself."""
EVERY_DIRECTION = np.sin((np.arange(24) + 0.5) * np.pi / 48)
"""The sines of even steps through a quarter turn, over which an ellipse with no preferred azimuth is averaged."""


def ring_span(chord: float) -> float:
    """From the site to so many km, in the ring coordinate."""
    return float((chord + NEAR_FIELD) ** 0.25 - FIRST_RING)


class PolarGrid(NamedTuple):
    """Rings evenly spaced in (chord + NEAR_FIELD)^(1/4), and angles evenly spaced in |sin(angle)|.

    The fourth root spaces rings almost as a logarithm would, and takes two vector instructions.
    """

    max_distance: float
    rings: int
    angles: int
    """2 where direction does not matter: the two then hold the same values."""
    evenness: float = 0
    """If not 0, the angles are those of finite ruptures: see `directions`."""
    is_folded: bool = False
    """Whether the two walls of finite ruptures share their cells, as they may where each strike has its opposite."""

    @property
    def columns(self) -> int:
        """Cells to a ring."""
        return self.angles // 2 + 1 if self.is_folded else self.angles

    @property
    def cells(self) -> int:
        return self.rings * self.columns

    @property
    def ring_coordinates(self) -> Floats:
        return np.linspace(FIRST_RING, FIRST_RING + ring_span(chord_of_arc(self.max_distance)), self.rings)

    @property
    def ring_scale(self) -> tuple[float, float, int]:
        """The first ring's coordinate, the step, and the number of rings."""
        first, second = self.ring_coordinates[:2].tolist()
        return first, second - first, self.rings

    @property
    def distances(self) -> Floats:
        """Epicentral distance of each ring, in km."""
        return arc_of_chord(np.maximum(self.ring_coordinates**4 - NEAR_FIELD, 0))

    @property
    def sines(self) -> Floats:
        return np.linspace(0, 1, self.angles)

    @property
    def directions(self) -> tuple[Floats, Floats]:
        """Cosines and sines of angles from the strike, through half a turn from the footwall to the hanging wall.

        With t = |sin| / (|sin| + |cos|), they are evenly spaced in sqrt(t + `evenness`). So they crowd towards the
        strike, where the distance to a long rupture changes fastest.
        """
        side, first, last = np.linspace(-1, 1, self.angles), math.sqrt(self.evenness), math.sqrt(1 + self.evenness)
        t = (first + np.abs(side) * (last - first)) ** 2 - self.evenness
        return (1 - t) / np.hypot(t, 1 - t), np.sign(side) * t / np.hypot(t, 1 - t)

    def column_at(self, cosine: Floats, sine: Floats) -> Floats:
        """Where angles from the strike lie among the columns: the inverse of `directions`."""
        first, last = math.sqrt(self.evenness), math.sqrt(1 + self.evenness)
        aside = (np.sqrt(np.abs(sine) / (np.abs(sine) + np.abs(cosine)) + self.evenness) - first) / (last - first)
        return (self.columns - 1) * (aside if self.is_folded else (1 + np.sign(sine) * aside) / 2)

    def sampled_sines(self, elliptical: bool) -> Floats:
        """Those at which a relation of points is evaluated for its table."""
        return EVERY_DIRECTION if elliptical and self.angles == 2 else self.sines

    def fitted(self, samples: Floats) -> Floats:
        """The table (ring, column, level) of a function's `samples`."""
        if samples.shape[1] != self.angles:
            samples = np.repeat(samples.mean(axis=1, keepdims=True), 2, axis=1)
        table = cancel_interpolation_bias(samples)
        return (table[:, -self.columns :] + table[:, self.columns - 1 :: -1]) / 2 if self.is_folded else table

    def refined(self) -> "PolarGrid":
        """To check the accuracy."""
        return self._replace(rings=3 * self.rings - 2, angles=2 * self.angles - 1 if self.angles > 2 else 2)

    def reaching(self, distance: float) -> "PolarGrid":
        """The same rings, as far as three beyond `distance`."""
        first, step, _ = self.ring_scale
        rings = math.ceil(ring_span(chord_of_arc(distance)) / step) + 4
        return self._replace(
            max_distance=float(arc_of_chord(np.array((first + (rings - 1) * step) ** 4 - NEAR_FIELD))), rings=rings
        )


def cancel_interpolation_bias(table: Floats) -> Floats:
    """Adjust a table (ring, angle, ...) so that linear interpolation in it is right on average.

    Between two nodes a chord lies, on average, a twelfth of the second difference above the curve. Just past the cut of
    the scatter this leaves entries a little below zero, which must stay: they cancel the excess just before it.
    """
    for axis in (0, 1):
        if (nodes := table.shape[axis]) > 2:
            lines = np.ascontiguousarray(table).reshape(math.prod(table.shape[:axis]), -1)
            table = _less_twelfth_of_curvature(lines, lines.shape[1] // nodes).reshape(table.shape)
    return table


@compiled
def _less_twelfth_of_curvature(lines: Floats, apart: int) -> Floats:
    """Nodes are so many values `apart` in their line. An end takes the second difference of its neighbour."""
    result, inner = np.empty_like(lines), lines.shape[1] - 2 * apart
    for line in range(len(lines)):
        for first, count, middle in ((0, apart, apart), (apart, inner, apart), (apart + inner, apart, inner)):
            own, adjusted = lines[line, first:], result[line, first:]
            before, at, after = lines[line, middle - apart :], lines[line, middle:], lines[line, middle + apart :]
            for item in range(unsigned(count)):
                adjusted[item] = own[item] - ((after[item] - at[item]) - (at[item] - before[item])) * np.float32(1 / 12)
    return result
