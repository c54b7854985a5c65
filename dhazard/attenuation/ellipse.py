"""The elliptical model of Shi, Yan and Gao (1991): the median between the long and the short axis."""

from collections.abc import Callable

import numpy as np

from dhazard.arrays import Floats

Curve = Callable[[Floats], Floats]
"""The median along one axis, falling with distance in km."""

_SAMPLES = 1200


def elliptical_median(long_axis: Curve, short_axis: Curve, distances: Floats, sines: Floats) -> Floats:
    """The median (distance, angle) at each distance in km and each |sin| of the angle from the long axis.

    A site has the value y of the isoseismal through it, an ellipse whose semi-axes Ra and Rb are the
    distances at which the two curves fall to y:

        (r cos(angle) / Ra(y))² + (r sin(angle) / Rb(y))² = 1

    y never exceeds the lower of the curves at distance 0. Nothing is iterated: a dense family of isoseismals
    is drawn, and each site is interpolated between its two neighbours, to about 1e-5.
    """
    ends = np.array([0, distances.max() + 1])
    highest, lowest = np.minimum(long_axis(ends), short_axis(ends))
    values = highest + (lowest - highest) * np.linspace(0, 1, _SAMPLES) ** 1.5
    long, short = (_distance_to(curve, values, 1000 * ends[1]) for curve in (long_axis, short_axis))
    radii = 1 / np.sqrt(np.column_stack([1 - sines**2, sines**2]) @ np.array([long, short]) ** -2.0)
    return np.column_stack([np.interp(distances, radius, values) for radius in radii])


def _distance_to(curve: Curve, values: Floats, farthest: float) -> Floats:
    """Where a falling curve takes each of `values`; never quite 0, so that an ellipse has a width."""
    scale = np.linspace(0, np.log1p(farthest), 2 * _SAMPLES)
    return np.maximum(np.expm1(np.interp(-values, -curve(np.expm1(scale)), scale)), 1e-9)
