"""The chance that motion exceeds each level, given its median and scatter."""

import math

import numpy as np

from dhazard.arrays import Floats
from dhazard.kernels.compiling import compiled

_NO_TRUNCATION = 9.0
"""Sigmas beyond which the chance, 1e-19, counts as 0. Smaller numbers would slow single precision."""
_NO_SCATTER = 1e-3
"""The truncation that stands for 0."""


def exceedance_table(median: Floats, sigma: Floats, levels: Floats, truncation: float) -> Floats:
    """Chances (ring, angle, level) from a normal distribution cut at +-`truncation` sigmas and renormalised.

    `median`, `sigma` (ring, angle) and `levels` are intensities, or natural logarithms of motion.

    Where the scatter is narrower than the step from ring to ring, as it is without any, it is widened to
    that step. A ring then holds the part of its width on which the level is exceeded, not just 0 or 1.
    """
    truncation = min(max(truncation, _NO_SCATTER), _NO_TRUNCATION)
    half_step = np.abs(np.gradient(median, axis=0)) / 2
    sigma = np.maximum(sigma, np.maximum(half_step, 1e-12) / min(truncation, 1))
    table = np.empty((*median.shape, levels.size), np.float32)
    _fill(median.ravel(), sigma.ravel(), levels, truncation, table.reshape(-1, levels.size))
    return table


@compiled
def _fill(median: Floats, sigma: Floats, levels: Floats, truncation: float, table: Floats) -> None:
    tail = math.erfc(truncation / math.sqrt(2)) / 2
    for cell in range(median.size):
        for level in range(levels.size):
            epsilon = (levels[level] - median[cell]) / sigma[cell]
            if abs(epsilon) >= truncation:
                table[cell, level] = epsilon < 0
            else:
                table[cell, level] = (math.erfc(epsilon / math.sqrt(2)) / 2 - tail) / (1 - 2 * tail)


@compiled
def add_weighted(total: Floats, table: Floats, weight: float) -> None:
    """`total += weight * table` for flat arrays, without a temporary as large as they are."""
    for item in range(total.size):
        total[item] += np.float32(weight) * table[item]
