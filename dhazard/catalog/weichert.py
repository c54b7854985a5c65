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
    than `step` has bins as wide as that: narrower ones would take every event for the least that it could be. A
    converted magnitude has a bin of its own: the converted step to which it was rounded.
    """
    from scipy.optimize import brentq

    common, bins, observed = bin_edges(float(periods.magnitudes[0]), mmax, step, periods.magnitudes), [], []
    for era in (era for era in periods.eras(events) if era.threshold < mmax):
        edges = (
            bin_edges(era.lowest, mmax, era.rounding) if era.rounding > step else common[common > era.lowest - SLACK]
        )
        counts = np.histogram(np.minimum(era.magnitudes + SLACK, edges[-1]), edges)[0]
        intervals, repeats = np.unique(
            era.converted - np.maximum(era.converted[:, 1:] - mmax, 0), axis=0, return_counts=True
        )
        observed += [[edges[:-1], edges[1:], counts], [*intervals.T, repeats]]
        edges = np.r_[era.threshold, edges[edges > era.threshold + SLACK]]
        bins.append([edges[:-1], edges[1:], np.full(edges.size - 1, era.years)])
    if not bins:
        return math.nan, math.nan
    (low, high, years), (own_low, own_high, counts) = np.hstack(bins), np.hstack(observed)

    def expected(b: float) -> Floats:
        return years * GutenbergRichter(b, 1, common[0], mmax).part_between(low, high)

    def surprises(b: float, lows: Floats, highs: Floats) -> Floats:
        """For an event between each pair of magnitudes, the derivative of its log-likelihood by b."""
        above, below = (
            GutenbergRichter(each, 1, common[0], mmax).part_between(lows, highs) / expected(each).sum()
            for each in (b + 1e-5, b - 1e-5)
        )
        return np.log(above / below) / 2e-5

    def score(b: float) -> float:
        return float(counts @ surprises(b, own_low, own_high))

    if not score(B_RANGE[0]) > 0 > score(B_RANGE[1]):
        return math.nan, math.nan
    b = float(brentq(score, *B_RANGE, xtol=1e-9))
    return b, 1 / math.sqrt(len(events) * np.average(surprises(b, low, high) ** 2, weights=expected(b)))
