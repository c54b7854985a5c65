"""Read map values off hazard curves."""

import numpy as np

from dhazard.arrays import Floats

BELOW, FINE, ABOVE = -1, 0, 1
"""Flags: where the answer lies against the range of levels."""


def target_rates(poes: Floats, years: float) -> Floats:
    """The annual rates at which a Poisson process has these probabilities of an event in `years`."""
    return -np.log1p(-poes) / years


def map_values(curves: Floats, levels: Floats, targets: Floats, logarithmic: bool) -> tuple[Floats, Floats]:
    """The level at which each falling curve (..., level) meets each target rate, and a flag: (target, ...).

    The logarithm of rate is interpolated against the level, or against its logarithm. A curve that starts
    under the target gives 0 and BELOW; one that ends over it gives NaN and ABOVE. A NaN curve gives NaN twice.
    """
    scale = np.log(levels) if logarithmic else levels
    values = np.empty((targets.size, *curves.shape[:-1]), np.float32)
    flags = np.empty_like(values)
    for index, target in enumerate(targets):
        reached = np.count_nonzero(curves >= target, axis=-1)
        lower, upper = np.maximum(reached - 1, 0), np.minimum(reached, levels.size - 1)
        high, low = (np.take_along_axis(curves, at[..., None], -1)[..., 0].astype(float) for at in (lower, upper))
        with np.errstate(divide="ignore", invalid="ignore"):
            part = np.where(lower == upper, 0, np.log(high / target) / np.log(high / low))
        value = scale[lower] + part * (scale[upper] - scale[lower])
        cases = [np.isnan(high), reached == 0, curves[..., -1] > target]
        values[index] = np.select(cases, [np.nan, 0, np.nan], np.exp(value) if logarithmic else value)
        flags[index] = np.select(cases, [np.nan, BELOW, ABOVE], FINE)
    return values, flags
