"""The chance that motion exceeds each level, given its median and scatter."""

import functools
import math

import numpy as np

from dhazard.arrays import Floats
from dhazard.kernels.compiling import compiled
from dhazard.kernels.vectors import unsigned

NO_TRUNCATION = 9.0
"""Sigmas beyond which the chance, 1e-19, counts as 0. Smaller numbers would slow single precision."""
_NO_SCATTER = 1e-3
"""The truncation that stands for 0."""
_STEPS = 4096


def exceedance_table(median: Floats, sigma: Floats, levels: Floats, truncation: float) -> Floats:
    """Chances (ring, angle, level) from a normal distribution cut at +-`truncation` sigmas and renormalised.

    `median`, `sigma` (ring, angle) and `levels` are intensities, or natural logarithms of motion.

    Where the scatter is narrower than the step from ring to ring, as it is without any, it is widened to
    that step. A ring then holds the part of its width on which the level is exceeded, not just 0 or 1.
    """
    truncation = min(max(truncation, _NO_SCATTER), NO_TRUNCATION)
    half_step = np.abs(np.gradient(median, axis=0)) / 2
    sigma = np.maximum(sigma, np.maximum(half_step, 1e-12) / min(truncation, 1))
    table = np.empty((*median.shape, levels.size), np.float32)
    _fill(median.ravel(), sigma.ravel(), levels, truncation, _cubics(truncation), table.reshape(-1, levels.size))
    return table


@functools.lru_cache(8)
def _cubics(truncation: float) -> Floats:
    """(step, power): the chance from cut to cut, as cubics that match its value and slope at both ends of each step.

    They are as exact as single precision can show, and several times quicker than the error function.
    """
    epsilon, step = np.linspace(-truncation, truncation, _STEPS + 1, retstep=True)
    above = np.array([math.erfc(each / math.sqrt(2)) / 2 for each in epsilon])
    chance = (above - above[-1]) / (above[0] - above[-1])
    slope = -step * np.exp(-(epsilon**2) / 2) / math.sqrt(math.tau) / (above[0] - above[-1])
    fall, first, last = np.diff(chance), slope[:-1], slope[1:]
    return np.column_stack([chance[:-1], first, 3 * fall - 2 * first - last, first + last - 2 * fall])


@compiled
def _fill(median: Floats, sigma: Floats, levels: Floats, truncation: float, cubics: Floats, table: Floats) -> None:
    for cell in range(median.size):
        steps_per_unit = _STEPS / (2 * truncation * sigma[cell])
        for level in range(levels.size):
            position = (levels[level] - median[cell]) * steps_per_unit + _STEPS / 2
            if 0 < position < _STEPS:
                step, part = unsigned(int(position)), position - int(position)
                curve = cubics[step, 1] + part * (cubics[step, 2] + part * cubics[step, 3])
                table[cell, level] = cubics[step, 0] + part * curve
            else:
                table[cell, level] = 1 if position <= 0 else 0 if position >= _STEPS else np.nan


@compiled
def add_weighted(total: Floats, table: Floats, weight: float) -> None:
    """`total += weight * table` for flat arrays, without a temporary as large as they are."""
    for item in range(total.size):
        total[item] += np.float32(weight) * table[item]
