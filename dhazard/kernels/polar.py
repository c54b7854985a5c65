"""The polar table: rings of distance by angles from the long axis, on which geometry meets attenuation."""

import math
from typing import NamedTuple

import numpy as np

from dhazard.arrays import Floats
from dhazard.kernels.compiling import compiled, inlined
from dhazard.kernels.sphere import arc_of_chord, chord_of_arc

NEAR_FIELD = 4.0
"""Km added to a distance where it sets a scale: motion changes little across less than this."""


class PolarGrid(NamedTuple):
    """Rings evenly spaced in (chord + NEAR_FIELD)^(1/4), and angles evenly spaced in |sin(angle)|.

    The fourth root spaces rings almost as a logarithm would, and takes two vector instructions.
    """

    max_distance: float
    rings: int
    angles: int
    """2 where direction does not matter: the two then hold the same values."""

    @property
    def ring_coordinates(self) -> Floats:
        return np.linspace(NEAR_FIELD**0.25, (chord_of_arc(self.max_distance) + NEAR_FIELD) ** 0.25, self.rings)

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


@inlined
def ring_of(chord: float, scale: tuple[float, float, int]) -> float:
    """The position of a chord among the rings of a `PolarGrid.ring_scale`, short of the last."""
    return min(max((math.sqrt(math.sqrt(chord + NEAR_FIELD)) - scale[0]) / scale[1], 0.0), scale[2] - 1.000001)


def cancel_interpolation_bias(table: Floats) -> Floats:
    """Adjust a table (ring, angle, ...) so that linear interpolation in it is right on average.

    Between two nodes a chord lies, on average, a twelfth of the second difference above the curve. Just past the cut of
    the scatter this leaves entries a little below zero, which must stay: they cancel the excess just before it.
    """
    for axis in (0, 1):
        if table.shape[axis] > 2:
            lines = np.ascontiguousarray(table).reshape(math.prod(table.shape[:axis]), table.shape[axis], -1)
            table = _less_twelfth_of_curvature(lines).reshape(table.shape)
    return table


@compiled
def _less_twelfth_of_curvature(lines: Floats) -> Floats:
    """Along the middle axis. An end takes the second difference of its neighbour."""
    result, nodes = np.empty_like(lines), lines.shape[1]
    for line in range(lines.shape[0]):
        for node in range(nodes):
            middle = min(max(node, 1), nodes - 2)
            before, at, after = lines[line, middle - 1], lines[line, middle], lines[line, middle + 1]
            own, adjusted = lines[line, node], result[line, node]
            for item in range(own.size):
                adjusted[item] = own[item] - ((after[item] - at[item]) - (at[item] - before[item])) * np.float32(1 / 12)
    return result
