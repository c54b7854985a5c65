"""b from the mean magnitude: Aki (1965), with Utsu's correction for rounding."""

import math

import numpy as np

from dhazard.catalog.completeness import SLACK, Completeness
from dhazard.catalog.events import Catalog
from dhazard.catalog.magnitudes import rounding_step


def aki_utsu(events: Catalog, periods: Completeness) -> tuple[float, float]:
    """b = lg(e) / (mean excess over the threshold + half the rounding step), and its error b / sqrt(n).

    Each of the complete `events` is measured from the threshold of its own year. No mmax is assumed, so b comes
    out high where the magnitudes span less than about two units.
    """
    excess, counts, steps, overall = 0.0, [], [], rounding_step(events.magnitude) or SLACK
    for lowest, _, magnitudes, step in periods.eras(events):
        steps.append(step := step or overall)
        counts.append(magnitudes.size)
        excess += float(np.sum(magnitudes - step * np.ceil(lowest / step - 1e-4)))
    widths = np.array(steps)
    beta = len(events) / (excess + counts @ widths / 2)
    for _ in range(30):
        # Earthquakes crowd the low end of a bin. In a wide one, their mean lies well short of half the step.
        within = np.where(widths > 0.1, 1 / beta - widths / np.expm1(beta * widths), widths / 2)
        beta = len(events) / (excess + counts @ within)
    b = float(beta) / math.log(10)
    return b, b / math.sqrt(len(events))
