"""Quantiles over branches, as NumPy's weighted `inverted_cdf`, or by OpenQuake's rule."""

from typing import Any, NamedTuple

import numpy as np

from dhazard.arrays import Booleans, Floats, Integers
from dhazard.kernels.compiling import compiled, inlined
from dhazard.kernels.vectors import signed, unsigned, use_widest_vectors

BRANCH_RUN = 64
"""Rows of a multiple of this are quickest. Values beyond the distinct branches' must repeat one of them."""
_INFINITE = 0x7F800000
"""As the bits of a float32."""


class Targets(NamedTuple):
    """The quantiles of one logic tree. Branches that are alike count as one, with a whole number for a weight."""

    quantiles: Floats
    branch_weights: Floats
    alike: Integers
    """For every branch, which of the distinct ones it is."""
    weights: Integers
    """Of those. Their sums are exact in any order."""
    totals: Integers
    """(quantile,) the weight that must lie at or below each."""
    whole: int
    """The sum of all weights."""
    doubt: int
    """A sum that is this close to a total may fall on either side of it by rounding."""

    @classmethod
    def of(cls, weights: Floats, alike: Integers, quantiles: Floats) -> "Targets":
        if (weights == weights[0]).all():
            cumulative = np.cumsum(weights)
            ranks = np.searchsorted(cumulative / cumulative[-1], quantiles)
            return cls(quantiles, weights, alike, np.bincount(alike).astype(np.int32), ranks + 1, weights.size, -1)
        whole = np.rint(np.bincount(alike, weights) * (2**30 / weights.sum())).astype(np.int32)
        return cls(
            quantiles,
            weights,
            alike,
            whole,
            np.ceil(quantiles * whole.sum()).astype(np.intp),
            int(whole.sum()),
            whole.size + 1,
        )


def weighted_quantiles(values: Floats, targets: Targets) -> Floats:
    """For each row of float32 `values` (row, distinct branch), the least value with that much weight at or below it.

    Returns (quantile, row). A value below zero counts as zero.
    """
    found, is_doubtful = np.empty((targets.totals.size, len(values)), np.float32), np.empty(len(values), bool)
    weights = np.zeros(values.shape[1], np.int32)
    weights[: targets.weights.size] = targets.weights
    _select(values, targets._replace(weights=weights), found, is_doubtful)
    if is_doubtful.any():
        found[:, is_doubtful] = _by_sorting(values[is_doubtful].take(targets.alike, axis=1), targets)
    return found


@compiled
def _select(values: Floats, targets: Targets, found: Floats, is_doubtful: Booleans) -> None:
    """Find the quantiles with no sort, and mark the rows in which they depend on how weights are rounded.

    A trial value is compared with a whole row at once, and improved until the answer is pinned down. The first trial is
    the branch that was the answer in the row before, so it is quickest if rows order their branches alike.
    """
    use_widest_vectors()
    # Positive floats order as their bits do, which are nearly their logarithms.
    bits, answers, weights = values.view(np.int32), found.view(np.int32), targets.weights
    branches, whole = np.zeros(len(found), np.intp), targets.whole
    for row in range(len(values)):
        is_doubtful[row] = False
        for index in range(len(found)):
            target, branch = targets.totals[index], branches[index]
            answer, under, up_to = _pin_down(bits, row, weights, whole, target, branch)
            answers[index, row] = answer
            is_doubtful[row] |= min(target - under, up_to - target) <= targets.doubt
            if bits[row, branch] != answer:
                branches[index] = _last_with(bits, row, np.int32(answer))


@inlined
def _pin_down(
    bits: Integers, row: int, weights: Integers, whole: int, target: int, branch: int
) -> tuple[int, int, int]:
    """The answer, with no less than the weight under it, and the weight up to it."""
    low, high, under_low, up_to_high = 0, _INFINITE, 0, whole
    trial, tries, boldness = signed(bits[row, branch]), 0, bits.shape[1] / whole
    while low < high:
        trial = min(max(trial, low), high - 1)
        weight, below, above = _compare(bits, row, weights, np.int32(trial))
        if weight < target:
            low, under_low = above, weight
        elif tries == 0 and below == bits[row, branch] and weight - weights[branch] < target:
            return below, weight - weights[branch], weight
        else:
            high, up_to_high = below, weight
        tries += 1
        if low == 0 or high == _INFINITE:
            # Onward, as if values went on being as far apart as these two.
            steps, gap = (target - weight) * boldness, min(max(above - below, 2**10), 2**21)
            trial = low + int(max(steps - 1, 0) * gap) if weight < target else high - 1 + int(steps * gap)
            boldness *= 3
        elif tries > 7 and tries % 2:
            trial = (low + high) // 2
        else:
            trial = low + int((high - low) * (target - under_low - 0.5) / max(up_to_high - under_low, 1))
    return low, under_low, up_to_high


@inlined
def _last_with(bits: Integers, row: int, value: Any) -> Any:
    use_widest_vectors()
    last = np.int32(0)
    for branch in range(unsigned(bits.shape[1])):
        last = max(last, np.int32(branch) if bits[row, branch] == value else np.int32(0))
    return np.intp(last)


@inlined
def _compare(bits: Integers, row: int, weights: Integers, trial: Any) -> tuple[Any, Any, Any]:
    """The weight at or below a trial value, the largest value there, and the least above."""
    use_widest_vectors()
    weight, below, above = np.int32(0), np.int32(0), np.int32(_INFINITE)
    for branch in range(unsigned(bits.shape[1])):
        value, own = bits[row, branch], weights[branch]
        weight = np.int32(weight + (own if value <= trial else np.int32(0)))
        below = max(below, value if value <= trial else np.int32(0))
        above = min(above, np.int32(_INFINITE) if value <= trial else value)
    return np.intp(weight), np.intp(below), np.intp(above)


def _by_sorting(values: Floats, targets: Targets) -> Floats:
    """This sums the weights in the order of the values, and so rounds them as NumPy does."""
    weights, quantiles = targets.branch_weights, targets.quantiles
    # Positive floats order as their bits do, so each can carry its branch's number through a plain sort.
    keys = np.maximum(values.view(np.int32), 0).astype(np.int64) << 32 | np.arange(weights.size)
    keys.sort(axis=1)
    bits = np.empty((quantiles.size, len(values)), np.int32)
    _pick(keys, weights, quantiles, bits)
    return bits.view(np.float32)


def interpolated_quantiles(counts: Floats, weights: Floats, quantiles: Floats) -> Floats:
    """As `weighted_quantiles`, for expected numbers of exceedances, by OpenQuake's rule.

    The branches' probabilities are interpolated linearly against the weight at or below each. Of equal branches, the
    lightest comes first.
    """
    counts, weights = counts[:, by_weight := np.argsort(weights, kind="stable")], weights[by_weight]
    order = np.argsort(counts, axis=1, kind="stable")
    counts, below = np.take_along_axis(np.maximum(counts, 0), order, 1).astype(float), weights[order].cumsum(axis=1)
    rows, found = np.arange(len(counts)), []
    for quantile in quantiles * weights.sum():
        upper = np.minimum((below < quantile).sum(axis=1), weights.size - 1)
        lower = np.maximum(upper - 1, 0)
        part = np.clip(
            (quantile - below[rows, lower]) / np.maximum(below[rows, upper] - below[rows, lower], 1e-300), 0, 1
        )
        rise = np.minimum(counts[rows, upper] - counts[rows, lower], 30)
        found.append(counts[rows, lower] - np.log1p(part * np.expm1(-rise)))
    return np.array(found)


@compiled
def _pick(keys: Integers, weights: Floats, quantiles: Floats, bits: Integers) -> None:
    cumulative = np.zeros(weights.size + 1)
    for row in range(keys.shape[0]):
        for rank in range(weights.size):
            cumulative[rank + 1] = cumulative[rank] + weights[keys[row, rank] & 0xFFFFFFFF]
        for index in range(quantiles.size):
            low, high = 0, weights.size - 1
            while low < high:
                middle = (low + high) // 2
                if cumulative[middle + 1] / cumulative[-1] < quantiles[index]:
                    low = middle + 1
                else:
                    high = middle
            bits[index, row] = keys[row, low] >> 32
