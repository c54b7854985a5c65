"""Compute one block of sites: integrate once, then weigh the terms for the mean and for every branch."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dhazard.arrays import Floats, Integers
from dhazard.attenuation.soils import of_sites
from dhazard.integration.lattice import shared_rates
from dhazard.integration.means import count_of_mean_probability
from dhazard.integration.planning import Part, Plan
from dhazard.integration.quantiles import quantile_curves
from dhazard.integration.threads import one_blas_thread
from dhazard.job.hazard import Levels
from dhazard.job.sites import Block
from dhazard.kernels.areas.footprint import z_order
from dhazard.kernels.maps import map_values

Results = dict[tuple[str, str], Floats]
"""Arrays by measure and variable, each with the dimensions that it has in the store."""


@dataclass(frozen=True)
class Neighbourhood:
    """Sites that the same parts of the plan reach."""

    sites: Integers
    parts: list[int]
    terms: Floats
    """(term, site x level), of those parts in turn."""


@dataclass(frozen=True)
class Integrated:
    shape: tuple[int, ...]
    """Of the block's sites, which the rest count flat."""
    mean: Floats
    """(site, level); NaN at masked sites."""
    neighbourhoods: list[Neighbourhood]
    """Empty where only the mean is asked for."""

    def __sizeof__(self) -> int:
        """Dask places and spills results by their size."""
        return self.mean.nbytes + sum(each.terms.nbytes for each in self.neighbourhoods)


@one_blas_thread()
def integrate_block(plan: Plan, block: Block) -> Integrated:
    longitude, latitude, wanted = plan.sites.locate(block)
    sites = np.flatnonzero(wanted)
    sites = sites[_neighbourly_order(longitude.flat[sites], latitude.flat[sites])]
    mean = np.full((wanted.size, plan.level_count), np.nan)
    mean[sites] = shared_rates(plan.lattice, block).reshape(mean.shape)[sites] if plan.lattice else 0
    soils = of_sites(of_sites(plan.sites.soils, block), np.unravel_index(sites, wanted.shape))
    neighbourhoods: list[Neighbourhood] = []
    for run in plan.soil_nodes.runs(soils, sites.size) if plan.soil_nodes else [np.arange(sites.size)]:
        kept: dict[int, tuple[Integers, Floats]] = {}
        bundles: dict[tuple[int, ...], Floats] = {}
        for index, near in plan.within_reach(longitude.flat[sites[run]], latitude.flat[sites[run]]):
            own = sites[run[near]]
            terms = plan.parts[index].integral.evaluate(
                longitude.flat[own], latitude.flat[own], of_sites(soils, run[near])
            )
            if (rates := plan.parts[index].by_values) is None:
                for (levels, *_), own_rates in zip(plan.weighings, plan.parts[index].mean, strict=True):
                    mean[own, levels] += np.tensordot(own_rates.astype(np.float32), terms[..., levels], 1)
            else:
                if (choices := plan.parts[index].choices) not in bundles:
                    bundles[choices] = np.zeros((*rates.shape[:-1], run.size, plan.level_count), np.float32)
                used = np.nonzero(rates.any(axis=-1)) if choices else ()
                bundles[choices][(*(each[:, None] for each in used), near)] += np.tensordot(
                    plan.years * rates[used], terms, 1
                )
            if plan.branch_count and (reached := terms.any(axis=(0, 2))).any():
                kept[index] = own[reached], terms[:, reached]
        for levels, weights, _ in plan.weighings if bundles else ():
            counts = {choices: each[..., levels] for choices, each in bundles.items()}
            mean[sites[run], levels] = count_of_mean_probability(counts, weights) / plan.years
        neighbourhoods += _neighbourhoods(kept, wanted.size)
    return Integrated(wanted.shape, mean, neighbourhoods)


@one_blas_thread()
def statistics_of(plan: Plan, block: Integrated) -> Results:
    """The mean and the quantiles, and for sampled branches the standard error of their maps."""
    curves = _empty_curves(block, 1 + len(plan.quantiles) * (3 if plan.sampled else 1))
    curves[0] = block.mean
    for near in block.neighbourhoods if plan.quantiles else ():
        curves[1:, near.sites] = quantile_curves(plan, [plan.parts[index] for index in near.parts], near.terms)

    results: Results = {}
    count = 1 + len(plan.quantiles)
    for levels, curve, maps, flags in _by_measure(plan, curves.reshape(len(curves), *block.shape, -1)):
        results[levels.name, "hazard_curve"] = curve[:count]
        results[levels.name, "hazard_map"], results[levels.name, "map_flag"] = maps[:count], flags[:count]
        if plan.sampled and plan.quantiles:
            low, high = np.split(maps[count:], 2)
            results[levels.name, "hazard_map_error"] = np.concatenate([0 * maps[:1], (high - low) / 2])
    return results


@one_blas_thread()
def branches_of(plan: Plan, block: Integrated, branches: slice) -> Results:
    curves = _empty_curves(block, len(range(plan.branch_count)[branches]))
    for near in block.neighbourhoods:
        rates = _branch_rates([plan.parts[index] for index in near.parts], branches)
        curves[:, near.sites] = (rates @ near.terms).reshape(len(rates), near.sites.size, -1)
    results: Results = {}
    for levels, curve, maps, _ in _by_measure(plan, curves.reshape(len(curves), *block.shape, -1)):
        results[levels.name, "branch_curve"], results[levels.name, "branch_map"] = curve, maps
    return results


def _empty_curves(block: Integrated, count: int) -> Floats:
    """Zero, and NaN at masked sites."""
    return np.repeat((0 * np.abs(block.mean[None])).astype(np.float32), count, axis=0)


def _branch_rates(parts: list[Part], branches: slice) -> Floats:
    """(branch, term)"""
    return np.hstack([part.variants[part.variant_of_branch[branches]] for part in parts])


def _by_measure(plan: Plan, curves: Floats) -> Iterator[tuple[Levels, Floats, Floats, Floats]]:
    """Each measure's curves (curve, sites, level), and its maps and flags (curve, poe, sites)."""
    for levels, curve in zip(plan.levels, plan.by_measure(curves), strict=True):
        # Cancelling the interpolation's bias can leave a trace below zero where a curve ends.
        curve = np.maximum(curve, 0)
        uneven = ~(curve[..., 1:] <= curve[..., :-1]).all(axis=-1)
        curve[uneven] = np.minimum.accumulate(curve[uneven], axis=-1)
        values, flags = map_values(curve, np.array(levels.values), plan.targets, levels.measure.logarithmic)
        yield levels, curve, values.swapaxes(0, 1), flags.swapaxes(0, 1)


def _neighbourhoods(kept: dict[int, tuple[Integers, Floats]], size: int) -> Iterator[Neighbourhood]:
    if not kept:
        return
    parts, rows = list(kept), np.full((size, len(kept)), -1)
    for column, (sites, _) in enumerate(kept.values()):
        rows[sites, column] = np.arange(sites.size)
    packed = np.packbits(rows >= 0, axis=1)
    _, firsts, pattern_of_site = np.unique(packed.view(f"S{packed.shape[1]}"), return_index=True, return_inverse=True)
    for index, pattern in enumerate(rows[firsts] >= 0):
        if columns := np.flatnonzero(pattern).tolist():
            sites = np.flatnonzero(pattern_of_site.ravel() == index)
            terms = np.concatenate([kept[parts[column]][1][:, rows[sites, column]] for column in columns])
            yield Neighbourhood(sites, [parts[column] for column in columns], terms.reshape(len(terms), -1))


def _neighbourly_order(longitude: Floats, latitude: Floats) -> Integers:
    """Sort sites along a Z-shaped curve, so that a run of them meets few belts and few rings of each."""
    column, row = (np.mod(longitude, 360) * 180).astype(np.int64), ((latitude + 90) * 180).astype(np.int64)
    return np.argsort(z_order(column, row), kind="stable")
