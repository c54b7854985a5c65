"""Moment rates from the dates of palaeo-earthquakes, by Monte Carlo: section 3.2 of Guo and Pan (2014)."""

import math
from dataclasses import dataclass

import numpy as np

from dhazard.arrays import Floats
from dhazard.diagnostics import InputError
from dhazard.readers.columns.vocabulary import Column, Vocabulary
from dhazard.sources.faults.moment import Crust

_YEARS = {"a": 1.0, "yr": 1.0, "abp": 1.0, "ka": 1000.0, "kabp": 1000.0, "kyr": 1000.0, "千年": 1000.0, "万年": 1e4}
PALAEO = Vocabulary(
    "Palaeo-earthquakes",
    (
        Column("rupture", "The rupture of the forecast file that broke", "破裂源"),
        Column("age", "Years before `present`", "距今时间", "距今年代 年代", units=_YEARS),
        Column("error", "Half the width of the age's range, in years", "误差", "age_error", units=_YEARS),
    ),
    required="rupture age error",
)
_FEWEST_KEPT = 100


@dataclass(frozen=True)
class PalaeoFit:
    moment_rate: float
    error: float
    """The standard error of `moment_rate` from the number of draws, not from the dates."""
    magnitudes: Floats
    """(history, event) that the intervals imply at that rate."""
    fits_slip: bool
    """Whether the intervals are regular enough for the characteristic-slip model."""


def fit_moment_rate(
    ages: Floats, is_own: list[bool], magnitude: float, lowest: float, crust: Crust, place: str
) -> PalaeoFit:
    """The rate at which the rupture's events have the mean `magnitude`, each releasing the moment since the last.

    `ages` (draw, event) run from oldest to youngest, and hold the larger ruptures' events, which reset this one.
    A history in which an event falls below `lowest` is thrown away.
    """
    intervals = -np.diff(ages, axis=1)[:, is_own[1:]]
    if not intervals.size:
        raise InputError(f"{place}: its dates give no recurrence interval. Add an earlier event, or give moment_rate.")
    intervals = intervals[(intervals > 0).all(axis=1)]
    if len(intervals) < _FEWEST_KEPT:
        raise InputError(f"{place}: its dates overlap too much to be put in order. Check them, and their errors.")

    def rate_of(histories: Floats) -> float:
        return float(crust.moment(magnitude) / np.exp(np.log(histories).mean()))

    # Which histories are kept depends on the rate, and the rate on them. Each round keeps fewer, so this ends.
    kept = intervals
    while len(kept) >= _FEWEST_KEPT:
        if (large_enough := crust.magnitude(rate_of(kept) * kept.min(axis=1)) >= lowest).all():
            break
        kept = kept[large_enough]
    kept = kept if (fits_slip := len(kept) >= _FEWEST_KEPT) else intervals
    rate = rate_of(kept)
    error = rate * float(np.log(kept).mean(axis=1).std()) / math.sqrt(len(kept))
    return PalaeoFit(rate, error, crust.magnitude(rate * kept), fits_slip)


def dated_intervals(ages: Floats, is_own: list[bool]) -> tuple[float, float]:
    """In years: the mean time since the last reset at the rupture's events; and the record's length for each of them.

    The two differ only where larger ruptures end some intervals.
    """
    intervals = -np.diff(ages)
    return float(intervals[is_own[1:]].mean()), float(intervals.sum() / sum(is_own[1:]))
