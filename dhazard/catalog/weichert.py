"""Maximum likelihood for b and rate from unequal periods of observation: Weichert (1980)."""

import math

import numpy as np

from dhazard.arrays import Floats
from dhazard.catalog.completeness import SLACK, Completeness, Periods
from dhazard.catalog.events import Catalog
from dhazard.catalog.magnitudes import GutenbergRichter, bin_edges
from dhazard.catalog.recurrence import Recurrence
from dhazard.findings import InputError


def weichert(
    catalog: Catalog,
    completeness: Periods,
    end: float,
    *,
    mmax: float,
    mmin: float | None = None,
    step: float = 0.1,
    name: str = "catalogue",
) -> Recurrence:
    """Fit a truncated Gutenberg-Richter law to a declustered catalogue.

    The count in each bin of width `step` is Poisson, with a mean of the bin's rate times the years over which it
    is complete. Every bin up to `mmax` counts, the empty ones too. Magnitudes are taken at face value: one
    listed as 4.0 lies in the bin from 4.0 up.

    completeness: pairs of (year, magnitude), observed until the start of the year `end`.
    mmin: the magnitude from which the rate counts; by default the smallest complete one.
    name: what messages call the catalogue.
    """
    from scipy.optimize import brentq

    periods = Completeness.of(completeness, end)
    lowest = float(periods.magnitudes[0])
    mmin = lowest if mmin is None else mmin
    magnitudes = catalog.magnitude[periods.holds(catalog)]
    if mmax <= max(lowest, mmin) or (magnitudes > mmax + SLACK).any():
        largest = magnitudes.max(initial=max(lowest, mmin))
        raise InputError(f"{name}: mmax is {mmax:g}, but the magnitudes reach {largest:g}. Raise mmax.")
    edges = bin_edges(lowest, mmax, step, periods.magnitudes)
    counts = np.histogram(np.minimum(magnitudes + SLACK, edges[-1]), edges)[0]
    years, events = periods.duration(edges[:-1]), magnitudes.size

    def expected(b: float) -> Floats:
        """The counts for a rate of one earthquake a year from `mmin`."""
        return years * GutenbergRichter(b, 1, mmin, mmax).bin_rates(edges)

    def slopes(b: float) -> Floats:
        """The derivative of ln(expected) by b."""
        return np.log(expected(b + 1e-5) / expected(b - 1e-5)) / 2e-5

    def score(b: float) -> float:
        return float(counts @ slopes(b) - events * np.average(slopes(b), weights=expected(b)))

    if np.count_nonzero(counts) < 2 or not score(0.05) > 0 > score(5):
        raise InputError(
            f"{name}: no b from 0.05 to 5 fits the {events} events within the completeness periods. "
            "Check the periods, or take a wider region."
        )
    b = float(brentq(score, 0.05, 5, xtol=1e-9))
    mean_slope = np.average(slopes(b), weights=expected(b))
    b_error = 1 / math.sqrt(events * np.average((slopes(b) - mean_slope) ** 2, weights=expected(b)))
    rate = events / float(expected(b).sum())
    # Weichert's error of the rate is the count's. Below the smallest complete magnitude, that of b adds to it.
    reach = GutenbergRichter(b, 1, mmin, mmax).part_between(lowest, mmax)
    drift = np.log(GutenbergRichter(b + 1e-5, 1, mmin, mmax).part_between(lowest, mmax) / reach) / 1e-5
    fit = Recurrence(b, b_error, rate, rate * math.hypot(events**-0.5, drift * b_error), mmin, mmax, events)
    fit.warn_if_thin(name)
    return fit
