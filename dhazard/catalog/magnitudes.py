"""Magnitude bins, and the truncated Gutenberg-Richter law."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from dhazard.arrays import Booleans, Floats

FEWEST_TO_TELL = 15
"""Fewer magnitudes may all be halves or quarters by chance."""
_STEPS = (0.5, 0.25, 0.2, 0.1, 0.05, 0.01)


def tidy(magnitudes: ArrayLike) -> Floats:
    """Round away floating-point noise, so that 4 + 33 x 0.1 is the same edge as 7.3."""
    return np.round(np.asarray(magnitudes, dtype=float), 6)


def bin_edges(mmin: float, mmax: float, step: float, cuts: Iterable[float] = ()) -> Floats:
    """Edges from `mmin` to `mmax`, `step` apart, and also at each of `cuts` that lies between them."""
    edges = np.unique(tidy([*(mmin + step * np.arange(math.ceil((mmax - mmin) / step))), *cuts, mmax]))
    return edges[(edges >= tidy(mmin)) & (edges <= tidy(mmax))]


def midpoints(edges: Floats) -> Floats:
    return tidy((edges[:-1] + edges[1:]) / 2)


def rounding_step(magnitudes: Floats) -> float:
    """To what magnitudes were rounded, or 0. Nine in ten decide: a few old quarters, such as 6¾, do not."""
    return next((step for step in _STEPS if np.mean(_is_multiple(magnitudes, step)) > 0.9), 0)


def rounding_steps(magnitudes: Floats) -> Floats:
    """To what each was rounded, or 0, judged from its neighbours in time: old ones are often in quarters or halves."""
    steps, run = np.zeros(magnitudes.size), min(magnitudes.size, 30)
    for step in reversed([step for step in _STEPS if step <= 0.1 or run >= FEWEST_TO_TELL]):
        fits = _is_multiple(magnitudes, step)
        by_run = np.convolve(fits, np.ones(run), "valid") > 0.9 * run
        ahead, behind = np.pad(by_run, (0, run - 1), "edge"), np.pad(by_run, (run - 1, 0), "edge")
        steps[fits & (ahead | behind)] = step
    return steps


def uneven_rounding_step(magnitudes: Floats) -> float:
    """The spacing, such as 0.113, of magnitudes that were rounded and then converted by another program; or NaN."""
    values, counts = np.unique(magnitudes, return_counts=True)
    common = values[counts >= 3]
    if common.size < 6 or counts[counts >= 3].sum() < 0.9 * counts.sum() or rounding_step(magnitudes) > 0.01:
        return math.nan
    gaps = np.diff(common)
    is_single = np.abs(gaps - np.median(gaps)) < 0.0101
    return float(gaps[is_single].mean()) if is_single.mean() > 0.8 and np.median(gaps) > 0.06 else math.nan


def _is_multiple(magnitudes: Floats, step: float) -> Booleans:
    return np.abs((magnitudes / step + 0.5) % 1 - 0.5) < 1e-4


@dataclass(frozen=True)
class GutenbergRichter:
    """`rate` earthquakes a year between `mmin` and `mmax`, with a density proportional to 10^(-b M)."""

    b: float
    rate: float
    mmin: float
    mmax: float

    def part_between(self, low: ArrayLike, high: ArrayLike) -> Floats:
        """The part of all earthquakes that lies between two magnitudes.

        For a bin of width dM about M this is the formula of Shi, Yan and Gao (1991), section 4.2, with
        beta = b ln 10:  2 exp(-beta (M - mmin)) sinh(beta dM / 2) / (1 - exp(-beta (mmax - mmin))).
        """
        beta = self.b * math.log(10)
        above_low = np.exp(-beta * np.subtract(low, self.mmin))
        return above_low * np.expm1(-beta * np.subtract(high, low)) / math.expm1(-beta * (self.mmax - self.mmin))

    def bin_rates(self, edges: Floats) -> Floats:
        return self.rate * self.part_between(edges[:-1], edges[1:])
