"""Moment rates from the dates of palaeo-earthquakes, by Monte Carlo: section 3.2 of Guo and Pan (2014)."""

import math
from dataclasses import dataclass

import numpy as np

from dhazard.arrays import Floats
from dhazard.findings import InputError
from dhazard.sources.faults.moment import Crust

_FEWEST_KEPT = 100


@dataclass(frozen=True)
class PalaeoFit:
    moment_rate: float
    error: float
    """The standard error of `moment_rate` from the number of draws, not from the dates."""
    magnitudes: Floats
    """(history, event) that the intervals imply at that rate."""


def fit_moment_rate(
    ages: Floats, is_own: list[bool], magnitude: float, lowest: float, crust: Crust, place: str
) -> PalaeoFit:
    """The rate at which the rupture's events have the mean `magnitude`, each releasing the moment since the last.

    `ages` (draw, event) run from oldest to youngest, and hold the larger ruptures' events, which reset this one.
    A history in which an event falls below `lowest` is thrown away.
    """
    intervals = -np.diff(ages, axis=1)[:, is_own[1:]]
    if not intervals.size:
        raise InputError(f"{place}: its dates span no interval. Add an earlier event, or give moment_rate.")
    intervals = intervals[(intervals > 0).all(axis=1)]
    kept, rate = intervals, math.nan
    # Which histories are kept depends on the rate, and the rate on them. Each round keeps fewer, so this ends.
    while len(kept) >= _FEWEST_KEPT:
        rate = float(crust.moment(magnitude) / np.exp(np.log(kept).mean()))
        large_enough = crust.magnitude(rate * kept.min(axis=1)) >= lowest
        if large_enough.all():
            error = rate * float(np.log(kept).mean(axis=1).std()) / math.sqrt(len(kept))
            return PalaeoFit(rate, error, crust.magnitude(rate * kept))
        kept = kept[large_enough]
    raise InputError(
        f"{place}: hardly any history keeps every event above M {lowest:g}. Check the dates, or widen half_width."
    )
