"""Renewal models: the distribution of the time between ruptures, and the chance of one in a window."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dhazard.arrays import Floats

LogSurvival = Callable[[Floats], Floats]
"""ln of the chance that an interval is longer than each time, in years. Logarithms keep the far tail exact."""

STEPS = 1000
"""Of a window, where time is summed numerically."""
_MOST_EVENTS = 300


def poisson(mean: float) -> LogSurvival:
    return lambda time: -time / mean


def brownian_passage_time(mean: float, aperiodicity: float) -> LogSurvival:
    """The inverse Gaussian of Matthews et al. (2002)."""
    from scipy.special import erfcx, ndtr

    def log_survival(time: Floats) -> Floats:
        root = np.sqrt(np.maximum(time, 1e-12 * mean) / mean)
        early, late = (root - 1 / root) / aperiodicity, (root + 1 / root) / aperiodicity
        returned = erfcx(late / math.sqrt(2)) / 2
        with np.errstate(all="ignore"):
            before_mean = np.log1p(-ndtr(early) - np.exp(-(early**2) / 2) * returned)
            after_mean = np.log(erfcx(early / math.sqrt(2)) / 2 - returned) - early**2 / 2
        return np.where(early < 0, before_mean, after_mean)

    return log_survival


def lognormal(median: float, sigma: float, cut: float = math.inf) -> LogSurvival:
    """`sigma` is that of ln(time). The distribution may be cut at +-`cut` in ln(time), and renormalised."""
    from scipy.special import log_ndtr, ndtr

    sigma, cut = max(sigma, 1e-9), max(cut, 1e-9)

    def log_survival(time: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            score = np.clip(np.log(time / median), -cut, cut) / sigma
            if math.isinf(cut):
                return log_ndtr(-score)
            return np.log((ndtr(-score) - ndtr(-cut / sigma)) / (ndtr(cut / sigma) - ndtr(-cut / sigma)))

    return log_survival


def chance_within(model: LogSurvival, elapsed: Floats | float, years: Floats | float) -> Floats:
    """Equation 7 of Guo and Pan (2014). Past the model's longest interval, the rupture is due at once."""
    start = model(np.asarray(elapsed, float))
    with np.errstate(invalid="ignore"):
        return np.where(np.isneginf(start), np.greater(years, 0), 0 - np.expm1(model(np.add(elapsed, years)) - start))


@dataclass(frozen=True)
class Window:
    """What happens to one rupture in a window."""

    first: Floats
    """(STEPS + 1,) the chance that it has happened by each step."""
    unreset: Floats
    """The same, counting only events before any larger rupture."""
    at_least: Floats
    """The chance of 1 or more events, 2 or more, and so on."""


def follow_window(unhindered: Floats, reset: Floats, model: LogSurvival, years: float) -> Window:
    """From the chances by each step that it would happen if left alone, and that a larger rupture has reset it.

    After a reset or an event, the clock starts again from 0. A second reset is not followed.
    """
    afresh = np.diff(chance_within(model, 0, np.r_[0, np.arange(STEPS) + 0.5] * years / STEPS))

    def one_more(steps: Floats) -> Floats:
        return np.convolve(steps, afresh)[:STEPS]

    def midway(chance: Floats) -> Floats:
        return 1 - (chance[1:] + chance[:-1]) / 2

    unreset = np.diff(unhindered) * midway(reset)
    steps: Floats
    first = steps = unreset + one_more(np.diff(reset) * midway(unhindered))
    at_least = [min(first.sum(), 1)]
    while (steps := one_more(steps)).sum() > 1e-12 and len(at_least) < _MOST_EVENTS:
        at_least.append(min(steps.sum(), 1))
    return Window(np.r_[0, np.cumsum(first)], np.r_[0, np.cumsum(unreset)], np.array(at_least))
