"""Two workers against one, and what a task costs beyond its arithmetic."""

import time

import dhazard
from tests.helpers import grid, make_job


def run(bench):
    from distributed import Client, LocalCluster

    job, seconds = dhazard.load_job(bench.folder / "national.toml"), {}
    for count in (1, 2):
        pages = {"dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
        with LocalCluster(n_workers=count, threads_per_worker=1, host="127.0.0.1", **pages) as cluster, Client(cluster):
            dhazard.run(job, bench.folder / f"warm{count}.zarr", part=(1, 12))
            seconds[count] = dhazard.run(job, bench.folder / f"workers{count}.zarr").seconds
            if count == 2:
                cpu = time.process_time()  # This process holds the scheduler and the client.
                tiny = dhazard.run(make_job(sites=grid(step=0.075)), bench.folder / "tiny.zarr", block_sites=1)
                bench.report("a task: ms of scheduler and client", 1e3 * (time.process_time() - cpu) / tiny.blocks)
                bench.report("a task of one site: ms of a worker, with its writes", 2e3 * tiny.seconds / tiny.blocks)
    bench.report("two one-core workers: times as fast as one", seconds[1] / seconds[2], at_least=1.7)
