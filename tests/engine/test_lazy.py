import dask
import dask.array
import numpy as np
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import dhazard
from dhazard.engine import lazy
from tests.helpers import assert_same, curves, grid, make_job


def test_nothing_is_computed_early():
    def refuse(*arguments, **options):
        raise AssertionError("computed")

    with dask.config.set(scheduler=refuse):
        dataset = dhazard.hazard(make_job(sites=grid()), block_sites=16)["PGA"]
    assert all(isinstance(variable.data, dask.array.Array) for variable in dataset.data_vars.values())
    assert dataset["hazard_curve"].chunks == ((1,), (4, 4, 4, 1), (4, 4, 4, 1), (20,))


def test_a_selection_computes_only_its_own_block(monkeypatch):
    blocks, compute = [], lazy.integrate_block

    def spy(plan, block):
        blocks.append(block)
        return compute(plan, block)

    monkeypatch.setattr(lazy, "integrate_block", spy)
    dhazard.hazard(make_job(sites=grid()), block_sites=16)["PGA"].to_dataset().sel(lon=110, lat=34).compute()
    assert blocks == [(slice(0, 4), slice(4, 8))]


@given(st.integers(1, 200))
def test_chunked_equals_unchunked(block_sites):
    job = make_job(sites=grid(step=0.5))
    assert_same(curves(job, block_sites=block_sites), curves(job, block_sites=10_000))


@given(st.permutations(range(49)))
def test_a_list_in_any_order_equals_the_grid(order):
    points = np.stack(np.meshgrid(np.linspace(109, 112, 7), np.linspace(34, 37, 7)), -1).reshape(-1, 2)
    on_grid = curves(make_job(sites=grid(step=0.5))).reshape(49, -1)
    assert_same(curves(make_job(sites=points[order].tolist()), block_sites=10), on_grid[order])


def test_lazy_results_equal_stored_ones(tmp_path):
    job = make_job(sites=grid())
    stored = dhazard.open_results(dhazard.run(job, tmp_path / "store"))["PGA"].to_dataset()
    xr.testing.assert_allclose(dhazard.hazard(job)["PGA"].to_dataset(), stored.assign_coords(stat=["mean"]))


def test_ten_million_sites_are_planned_as_a_few_hundred_tasks_around_one_plan():
    array = dhazard.hazard(make_job(sites=grid(80, 120, 20, 45, 0.01)))["PGA"]["hazard_curve"].data
    keys = list(array.dask)
    assert array.size > 2e8 and len(keys) < 2000
    assert sum(isinstance(key, str) and key.startswith("plan") for key in keys) == 1
