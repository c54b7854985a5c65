"""Where the national job's time goes on one core, and how near its kernels come to the machine's limit."""

import time
from collections import Counter
from unittest.mock import patch

import numpy as np

import dhazard
from dhazard.engine import running
from dhazard.integration.threads import one_blas_thread
from dhazard.integration.zones import integrals as zone_integrals
from dhazard.kernels.outlines.moments import Tracer
from dhazard.kernels.outlines.points import POINTS
from tests.benchmarks.measuring import measure

OPERATIONS_PER_POINT = 470
"""Floating-point operations, counted in the source: about 150 in `locate`, and 40 for each of 8 harmonics."""


def points_per_site(job):
    """At every 101st site."""
    plan, points = running.make_plan(job), 0
    longitude, latitude = (each.ravel()[::101] for each in np.meshgrid(job.sites.longitude, job.sites.latitude))
    for index, near in plan.within_reach(longitude, latitude):
        tracer = plan.parts[index].integral.tabulator(1)
        for site in near:
            tracer(longitude[[site]], latitude[[site]])
            points += POINTS * tracer.steps.shape[1]
    return points / longitude.size


def peak_flops():
    square, best = np.ones((1500, 1500), np.float32), 0.0
    with one_blas_thread():
        for _ in range(10):
            started = time.perf_counter()
            square @ square
            best = max(best, 2 * 1500**3 / (time.perf_counter() - started))
    return best


def run(bench):
    seconds, flops, matmul = Counter(), [], np.matmul

    def timed(phase, function):
        def call(*arguments, **options):
            started = time.perf_counter()
            result = function(*arguments, **options)
            seconds[phase] += time.perf_counter() - started
            return result

        return call

    def counted_product(left, right, out):
        flops.append(2 * left.size * right.shape[1])
        return matmul(left, right, out=out)

    dhazard.run(dhazard.write_example(bench.folder / "example"))  # Import, and load the kernels.
    with (
        patch.object(running, "load_job", timed("reading and planning", running.load_job)),
        patch.object(running, "make_plan", timed("reading and planning", running.make_plan)),
        patch.object(Tracer, "__call__", timed("outlines", Tracer.__call__)),
        patch.object(zone_integrals, "response_table", timed("tables of exceedance", zone_integrals.response_table)),
        patch.object(np, "matmul", timed("matrix products", counted_product)),
    ):
        whole = dhazard.run(bench.folder / "national.toml", overwrite=True, workers=1).seconds
    seconds["sums, maps, compression, writing and Dask"] = whole - seconds.total()
    seconds["start-up, as a tiny job"] = measure("run", bench.folder / "example/job.toml", "--overwrite").seconds
    for phase, spent in seconds.most_common():
        bench.report(f"{phase}: % of the time", 100 * spent / seconds.total())
    peak, job = peak_flops(), dhazard.load_job(bench.folder / "national.toml")
    points, each = points_per_site(job), seconds["outlines"] / np.prod(job.sites.shape)
    bench.report("a large matrix product: GFLOP/s", peak / 1e9)
    bench.report("matrix products: % of that", 100 * sum(flops) / seconds["matrix products"] / peak)
    bench.report("outlines: % of that", 100 * OPERATIONS_PER_POINT * points / each / peak)
    bench.report("outlines: points a site", points)
    bench.report("outlines: microseconds a site", 1e6 * each)
