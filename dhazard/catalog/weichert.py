"""b by maximum likelihood from unequal periods of observation: Weichert (1980)."""

import math

import numpy as np

from dhazard.arrays import Floats
from dhazard.catalog.completeness import SLACK, Completeness
from dhazard.catalog.events import Catalog
from dhazard.catalog.magnitudes import GutenbergRichter, bin_edges

B_RANGE = (0.05, 5)


def weichert(events: Catalog, periods: Completeness, mmax: float, step: float) -> tuple[float, float]:
    """b and its error from the complete `events`; NaN if no b in B_RANGE fits.

    The count in each bin of width `step` is Poisson, with a mean of the bin's rate times the years over which it is
    complete. Every bin up to `mmax` counts, the empty ones too. An era whose magnitudes are rounded more coarsely
    than `step` has bins as wide as that: narrower ones would take every event for the least that it could be.
    """
    from scipy.optimize import brentq

    common, columns = bin_edges(float(periods.magnitudes[0]), mmax, step, periods.magnitudes), []
    for lowest, duration, magnitudes, rounding in periods.eras(events):
        if lowest < mmax:
            edges = bin_edges(lowest, mmax, rounding) if rounding > step else common[common > lowest - SLACK]
            own = np.histogram(np.minimum(magnitudes + SLACK, edges[-1]), edges)[0]
            columns.append([edges[:-1], edges[1:], own, np.full(own.size, duration)])
    low, high, counts, years = np.hstack(columns)

    def expected(b: float) -> Floats:
        return years * GutenbergRichter(b, 1, common[0], mmax).part_between(low, high)

    def surprises(b: float) -> Floats:
        """For an event in each bin, the derivative of its log-likelihood by b."""
        slopes = np.log(expected(b + 1e-5) / expected(b - 1e-5)) / 2e-5
        return slopes - np.average(slopes, weights=expected(b))

    def score(b: float) -> float:
        return float(counts @ surprises(b))

    if not score(B_RANGE[0]) > 0 > score(B_RANGE[1]):
        return math.nan, math.nan
    b = float(brentq(score, *B_RANGE, xtol=1e-9))
    return b, 1 / math.sqrt(len(events) * np.average(surprises(b) ** 2, weights=expected(b)))
