"""Runs on real worker processes."""

import pytest
import xarray as xr
from distributed import Client

import dhazard
from tests.helpers import assert_same, curves, grid, make_job


def test_the_command_runs_on_workers_that_never_see_the_input_files(cluster, command, example, monkeypatch):
    monkeypatch.chdir(example.parent)
    with Client(cluster, set_as_default=False) as client:
        executed = lambda: client.run(lambda dask_worker: dask_worker.state.executed_count)  # noqa: E731
        before = executed()
        assert command("run", "job.toml", "--out", "far.zarr", "--scheduler", cluster.scheduler_address).status == 0
        assert sum(executed().values()) - sum(before.values()) >= 6
    assert_same(xr.open_zarr("far.zarr", group="PGA")["hazard_curve"][0], curves(example))


def test_lazy_results_compute_on_the_current_client(cluster):
    job = make_job(sites=grid())
    with Client(cluster):
        remote = curves(job, block_sites=20)
    assert_same(remote, curves(job))


def test_a_task_has_one_blas_thread_and_leaves_the_limit_as_it_was(cluster):
    def threads():
        from threadpoolctl import threadpool_info, threadpool_limits

        from dhazard.integration.threads import one_blas_thread

        count = lambda: max(pool["num_threads"] for pool in threadpool_info() if "numpy" in pool["filepath"])  # noqa: E731
        with threadpool_limits(2):
            with one_blas_thread():
                with one_blas_thread():
                    pass
                inside = count()
            return inside, count()

    with Client(cluster, set_as_default=False) as client:
        assert set(client.run(threads).values()) == {(1, 2)}


def test_a_scheduler_that_is_not_an_address_is_refused_before_anything_is_written(tmp_path):
    with pytest.raises(dhazard.InputError, match="not an address"):
        dhazard.run(make_job(), tmp_path / "store", scheduler="my cluster")
    assert not (tmp_path / "store").exists()
