"""Sum the chances of exceedance over the positions of a fault's ruptures.

The sum of each run is added to `sums` (spectrum, site, level), with its magnitude's weight in each spectrum.
"""

from collections.abc import Sequence

import numpy as np

from dhazard.arrays import Floats, Integers
from dhazard.kernels.compiling import compiled, in_dozens, inlined
from dhazard.kernels.exceedance import Tail, chance_above
from dhazard.kernels.lanes import Sixteen, load_sixteen, sixteen, store
from dhazard.kernels.polar import FIRST_RING, NEAR_FIELD
from dhazard.kernels.ruptures.positions import Runs
from dhazard.kernels.trigonometry import single
from dhazard.kernels.vectors import LANES, unsigned, use_widest_vectors

_LONGEST_SUM = 256
"""Single precision would lose part of each term in a sum of many thousands."""


@compiled
def sum_chances(
    runs: Runs,
    weight: Floats,
    median: Floats,
    sigma: Floats,
    levels: Floats,
    tail: Tail,
    spectra: Floats,
    sums: Floats,
    first_level: int,
) -> None:
    """From each position's median and sigma, for `padded_levels`. `spectra` are (magnitude, spectrum)."""
    use_widest_vectors()
    partial = np.zeros(levels.size, np.float32)
    for run in range(runs.site.size):
        for first in range(runs.bounds[run], runs.bounds[run + 1], _LONGEST_SUM):
            for item in range(first, min(first + _LONGEST_SUM, runs.bounds[run + 1])):
                middle, per_sigma = median[item], np.float32(1) / max(sigma[item], np.float32(1e-9))
                highest, reached, share = middle + tail.truncation * sigma[item], unsigned(0), weight[item]
                while reached < unsigned(levels.size) and levels[reached] <= highest:
                    reached += unsigned(LANES)
                for level in range(reached):
                    partial[level] += share * chance_above((levels[level] - middle) * per_sigma, tail)
            for level in range(0, levels.size, LANES):
                _hand_over(
                    load_sixteen(partial, level),
                    spectra[runs.magnitude[run]],
                    sums,
                    runs.site[run],
                    first_level + level,
                )
                store(partial, level, sixteen(np.float32(0)))


@compiled
def rows_of(distance: Floats, depth: Floats, steps: Floats, rings_per_unit: int, rings: int) -> Floats:
    """Where each position lies among the rows of a table of `rings` in each layer between the `steps`."""
    use_widest_vectors()
    rows = np.empty(distance.size, np.float32)
    for item in range(unsigned(rows.size)):
        ring = np.sqrt(np.sqrt(distance[item] + single(NEAR_FIELD))) - single(FIRST_RING)
        rows[item] = abs(ring) * single(rings_per_unit)
    for step in steps:
        for item in range(unsigned(rows.size)):
            rows[item] += single(rings) if depth[item] >= step else single(0)
    return rows


def sum_tabulated(
    runs: Runs, weight: Floats, rows: Floats, tables: Sequence[Floats], spectra: Floats, sums: Floats
) -> None:
    """From where the positions lie among the `rows` of their magnitudes' `tables`."""
    for lowest, some in in_dozens(tables):
        _sum_tabulated(runs, weight, rows, lowest, some, spectra, sums)


@compiled
def _sum_tabulated(
    runs: Runs, weight: Floats, rows: Floats, lowest: int, tables: tuple[Floats, ...], spectra: Floats, sums: Floats
) -> None:
    """A magnitude at a time, so that its table stays in the cache."""
    chosen = np.empty(runs.site.size + 1, np.intp)
    for magnitude in range(lowest, min(lowest + len(tables), len(spectra))):
        count = unsigned(0)
        for run in range(unsigned(runs.site.size)):
            chosen[count] = run
            count += unsigned(runs.magnitude[run] == magnitude)
        table = tables[magnitude - lowest]
        _sum_runs(chosen[:count], runs.site, runs.bounds, weight, rows, table, spectra[magnitude], sums)


@inlined
def _sum_runs(
    chosen: Integers, site: Integers, bounds: Integers, weight: Floats, rows: Floats, table: Floats, spectra: Floats,
    sums: Floats,
) -> None:  # fmt: skip
    levels = table.shape[1]
    for run in chosen:
        end = bounds[unsigned(run + 1)]
        for first in range(bounds[unsigned(run)], end, _LONGEST_SUM):
            # Two vectors of levels at a time. If only one is left, it is summed twice and handed over once.
            for level in range(0, levels, 2 * LANES):
                low, high, apart = sixteen(single(0)), sixteen(single(0)), min(LANES, levels - level - LANES)
                for item in range(unsigned(first), unsigned(min(first + _LONGEST_SUM, end))):
                    inner, outward = np.int32(rows[item]) * levels + level, rows[item] - np.trunc(rows[item])
                    inward, outward = weight[item] - weight[item] * outward, weight[item] * outward
                    low += inward * load_sixteen(table, inner) + outward * load_sixteen(table, inner + levels)
                    inner += apart
                    high += inward * load_sixteen(table, inner) + outward * load_sixteen(table, inner + levels)
                _hand_over(low, spectra, sums, site[unsigned(run)], level)
                if apart:
                    _hand_over(high, spectra, sums, site[unsigned(run)], level + apart)


@inlined
def _hand_over(partial: Sixteen, spectra: Floats, sums: Floats, site: int, level: int) -> None:
    for spectrum in range(spectra.size):
        at = (spectrum * sums.shape[1] + site) * sums.shape[2] + level
        store(sums, at, load_sixteen(sums, at) + spectra[spectrum] * partial)
