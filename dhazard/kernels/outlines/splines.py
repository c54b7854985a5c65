"""The spline table: cubic B-splines in distance by harmonics of the angle from the long axis."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dhazard.arrays import Floats
from dhazard.kernels.polar import FIRST_RING, NEAR_FIELD, ring_span
from dhazard.kernels.sphere import arc_of_chord, chord_of_arc

_SAMPLED = np.array([0.25, 0.75])
"""The places in each interval."""
_WINDOW = 6
"""Intervals to each side of a spline, to which it is fitted."""


class SplineGrid(NamedTuple):
    """Knots evenly spaced in (chord + NEAR_FIELD)^(1/4), as a polar table's rings are, from the site to the rim.

    A table has a cell for each spline j and each harmonic cos(2 k angle).
    """

    max_distance: float
    intervals: int
    harmonics: int
    """1 where direction does not matter; otherwise a multiple of 8."""

    @property
    def cells(self) -> int:
        return (self.intervals + 3) * self.harmonics

    @property
    def step(self) -> float:
        return ring_span(chord_of_arc(self.max_distance)) / self.intervals

    @property
    def distances(self) -> Floats:
        """Km at which a function is sampled for its table."""
        places = (np.arange(self.intervals)[:, None] + _SAMPLED).ravel()
        return arc_of_chord((FIRST_RING + self.step * places) ** 4 - NEAR_FIELD)

    @property
    def angles(self) -> Floats:
        """Those at which it is sampled, through a quarter turn."""
        count = max(2 * self.harmonics, 24)
        return (np.arange(count) + 0.5) * np.pi / 2 / count

    def refined(self) -> "SplineGrid":
        """To check the accuracy."""
        return self._replace(intervals=3 * self.intervals, harmonics=2 * self.harmonics if self.harmonics > 1 else 1)

    def sampled_sines(self, elliptical: bool) -> Floats:
        return np.sin(self.angles if elliptical else self.angles[:1])

    def fitted(self, samples: Floats) -> Floats:
        """The table (spline, harmonic, level) of `samples` (distance, angle, level). One angle may stand for all."""
        count = samples.shape[1]
        orders = np.arange(self.harmonics)[:, None]
        waves = np.cos(2 * orders * self.angles[:count]) * np.where(orders, 2, 1) / count
        by_harmonic = waves.astype(np.float32) @ samples
        return (_fitting(self.intervals) @ by_harmonic.reshape(len(samples), -1)).reshape(-1, *by_harmonic.shape[1:])

    @lru_cache(32)  # noqa: B019 (a grid is three numbers)
    def ring_areas(self) -> Floats:
        """(interval, 4): the integral of each of its four splines over the ring of each interval, in km²."""
        nodes, weights = np.polynomial.legendre.leggauss(6)
        part = (nodes + 1) / 2
        root = FIRST_RING + self.step * (np.arange(self.intervals)[:, None] + part)
        area = math.tau * (root**4 - NEAR_FIELD) * 4 * root**3 * self.step * weights / 2
        return (area @ np.transpose(spline_weights(part))).astype(np.float32)


def spline_weights(part: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Of the four splines over an interval, at a `part` of the way through it."""
    sixth, half, rest = np.float32(1 / 6), np.float32(0.5), np.float32(1) - part
    first, last = sixth * rest * rest * rest, sixth * part * part * part
    second = np.float32(2 / 3) - part * part * (np.float32(1) - half * part)
    return first, second, np.float32(2 / 3) - rest * rest * (np.float32(1) - half * rest), last


@lru_cache(16)
def _fitting(intervals: int) -> Floats:
    """(spline, sample): least squares. Each spline is fitted to the samples near it only, so that zero stays zero."""
    matrix = np.zeros((intervals + 3, 2 * intervals), np.float32)
    for spline, row in enumerate(matrix):
        first, last = max(spline - 1 - _WINDOW, 0), min(spline - 1 + _WINDOW, intervals)
        row[2 * first : 2 * last] = _least_squares(last - first)[spline - first]
    return matrix


@lru_cache
def _least_squares(intervals: int) -> Floats:
    splines = np.zeros((2 * intervals, intervals + 3))
    for interval in range(intervals):
        splines[2 * interval : 2 * interval + 2, interval : interval + 4] = np.transpose(spline_weights(_SAMPLED))
    return np.linalg.pinv(splines)
