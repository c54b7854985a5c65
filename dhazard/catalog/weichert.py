"""b by maximum likelihood from unequal periods of observation: Weichert (1980)."""

import math

import numpy as np

from dhazard.arrays import Floats
from dhazard.catalog.completeness import SLACK, Completeness
from dhazard.catalog.magnitudes import GutenbergRichter, bin_edges

B_RANGE = (0.05, 5)


def weichert(magnitudes: Floats, periods: Completeness, mmax: float, step: float) -> tuple[float, float]:
    """b and its error from the complete `magnitudes`; NaN if no b in B_RANGE fits.

    The count in each bin of width `step` is Poisson, with a mean of the bin's rate times the years over which it is
    complete. Every bin up to `mmax` counts, the empty ones too.
    """
    from scipy.optimize import brentq

    edges = bin_edges(float(periods.magnitudes[0]), mmax, step, periods.magnitudes)
    counts = np.histogram(np.minimum(magnitudes + SLACK, edges[-1]), edges)[0]
    years = periods.duration(edges[:-1])

    def expected(b: float) -> Floats:
        return years * GutenbergRichter(b, 1, edges[0], mmax).bin_rates(edges)

    def surprises(b: float) -> Floats:
        """For an event in each bin, the derivative of its log-likelihood by b."""
        slopes = np.log(expected(b + 1e-5) / expected(b - 1e-5)) / 2e-5
        return slopes - np.average(slopes, weights=expected(b))

    def score(b: float) -> float:
        return float(counts @ surprises(b))

    if not score(B_RANGE[0]) > 0 > score(B_RANGE[1]):
        return math.nan, math.nan
    b = float(brentq(score, *B_RANGE, xtol=1e-9))
    return b, 1 / math.sqrt(magnitudes.size * np.average(surprises(b) ** 2, weights=expected(b)))
