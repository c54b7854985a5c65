"""b from the mean magnitude: Aki (1965), with Utsu's correction for rounding."""

import math
from typing import Any

import numpy as np

from dhazard.catalog.completeness import SLACK, Completeness
from dhazard.catalog.events import Catalog
from dhazard.catalog.magnitudes import rounding_step


def aki_utsu(events: Catalog, periods: Completeness) -> tuple[float, float]:
    """b = lg(e) / (mean excess over the threshold + half the rounding step), and its error b / sqrt(n).

    Each of the complete `events` is measured from the threshold of its own year. No mmax is assumed, so b comes
    out high where the magnitudes span less than about two units.
    """
    listed = events.magnitude[~(events.rounding > 0)]
    groups: list[Any] = []
    excess, overall = 0.0, (listed.size and rounding_step(listed)) or SLACK
    for era in periods.eras(events):
        step = era.rounding or overall
        lowest = era.threshold if era.converted.size else step * np.ceil(era.lowest / step - 1e-4)
        excess += float(np.sum(np.r_[era.magnitudes, era.converted[:, 0]] - lowest))
        groups += [([step], [era.magnitudes.size]), np.unique(np.diff(era.converted).round(6), return_counts=True)]
    widths, counts = np.hstack(groups)
    beta = len(events) / (excess + counts @ widths / 2)
    for _ in range(30):
        # Earthquakes crowd the low end of a bin. In a wide one, their mean lies well short of half the step.
        within = np.where(widths > 0.1, 1 / beta - widths / np.expm1(beta * widths), widths / 2)
        beta = len(events) / (excess + counts @ within)
    b = float(beta) / math.log(10)
    return b, b / math.sqrt(len(events))
