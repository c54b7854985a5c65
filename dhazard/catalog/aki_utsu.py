"""b from the mean magnitude: Aki (1965), with Utsu's correction for rounding."""

import math

import numpy as np

from dhazard.catalog.completeness import SLACK, Completeness
from dhazard.catalog.events import Catalog


def aki_utsu(events: Catalog, periods: Completeness) -> tuple[float, float]:
    """b = lg(e) / (mean excess over the threshold + half the rounding step), and its error b / sqrt(n).

    Each of the complete `events` is measured from the threshold of its own year. No mmax is assumed, so b comes
    out high where the magnitudes span less than about two units.
    """
    rounded_to = (step for step in (0.5, 0.25, 0.2, 0.1, 0.05, 0.01) if _are_multiples(events, step))
    step = next(rounded_to, SLACK)
    thresholds = periods.magnitudes[np.searchsorted(-periods.years, -events.year).clip(max=periods.years.size - 1)]
    b = math.log10(math.e) / float(np.mean(events.magnitude - step * np.ceil(thresholds / step - 1e-4)) + step / 2)
    return b, b / math.sqrt(len(events))


def _are_multiples(events: Catalog, step: float) -> bool:
    """Nine in ten will do: a few old quarters, such as 6¾, do not change how the rest were rounded."""
    return bool(np.mean(np.abs((events.magnitude / step + 0.5) % 1 - 0.5) < 1e-4) > 0.9)
