"""Compute one block of sites: the work of one task."""

import numpy as np

from dhazard.arrays import Floats, Integers
from dhazard.engine.planning import Plan
from dhazard.engine.threads import one_blas_thread
from dhazard.job.sites import Block
from dhazard.kernels.maps import map_values

Results = dict[tuple[str, str], Floats]
"""Arrays by measure and variable, each with the dimensions that it has in the store."""


def compute_block(plan: Plan, block: Block) -> Results:
    longitude, latitude, wanted = plan.sites.locate(block)
    sites = np.flatnonzero(wanted)
    sites = sites[_neighbourly_order(longitude.flat[sites], latitude.flat[sites])]
    with one_blas_thread():
        mean = _mean_curves(plan, longitude.flat[sites], latitude.flat[sites])
    curves = np.full((1, wanted.size, mean.shape[-1]), np.nan, np.float32)
    curves[0, sites] = mean
    curves = curves.reshape(1, *wanted.shape, -1)

    results: Results = {}
    ends = np.cumsum([len(levels.values) for levels in plan.levels])
    for levels, curve in zip(plan.levels, np.split(curves, ends[:-1], axis=-1), strict=True):
        # Cancelling the interpolation's bias can leave a trace below zero where a curve ends.
        curve = np.minimum.accumulate(np.maximum(curve, 0), axis=-1)
        values, flags = map_values(curve, np.array(levels.values), plan.targets, levels.measure.logarithmic)
        results[levels.name, "hazard_curve"] = curve
        results[levels.name, "hazard_map"] = values.swapaxes(0, 1)
        results[levels.name, "map_flag"] = flags.swapaxes(0, 1)
    return results


def _mean_curves(plan: Plan, longitude: Floats, latitude: Floats) -> Floats:
    curves = np.zeros((longitude.size, sum(len(levels.values) for levels in plan.levels)))
    for part in plan.parts:
        if (near := part.integral.within_reach(longitude, latitude)).size:
            for run, terms in part.integral.evaluate(longitude[near], latitude[near]):
                curves[near[run]] += np.einsum("t,tsl->sl", part.mean, terms)
    return curves


def _neighbourly_order(longitude: Floats, latitude: Floats) -> Integers:
    """Sort sites along a Z-shaped curve, so that a run of them meets few belts and few rings of each."""
    column, row = (np.mod(longitude, 360) * 180).astype(np.int64), ((latitude + 90) * 180).astype(np.int64)
    bits = np.arange(16)[:, None]
    return np.argsort((((column >> bits & 1) | (row >> bits & 1) << 1) << 2 * bits).sum(axis=0), kind="stable")
