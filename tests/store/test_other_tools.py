"""Stores and trees in xarray."""

import numpy as np
import pyproj
import pytest
import xarray as xr

import dhazard
from tests.helpers import grid, make_job

pytestmark = pytest.mark.filterwarnings("ignore:Consolidated metadata", "ignore:Object at")
HAZARD = {"quantiles": [0.5], "levels": {"PGA": [0.01, 0.1, 5], "intensity": [3, 7, 12]}}
TREE = {"logic_tree": {"rate": {"vary": "rate", "values": [1, 2]}}, "output": {"branches": True}}
JOBS = {
    "grid": make_job(sites=grid(step=1), hazard=HAZARD) | TREE,
    "list": make_job(sites={"file": {"name": ["唐山", "B"], "lon": [110.5, 111], "lat": [35.5, 36]}}, hazard=HAZARD),
}


@pytest.fixture(params=JOBS)
def job(request):
    return JOBS[request.param]


def table(results, folder):
    return dhazard.export(results, folder / "table.csv", overwrite=True).read_text(encoding="utf-8")


@pytest.mark.parametrize(("origin", "zarr_format"), [("lazy", 3), ("lazy", 2), ("store", 3)])
def test_a_tree_that_xarray_saved_is_read_like_a_store_but_never_written_to(job, tmp_path, origin, zarr_format):
    store, saved = dhazard.run(job, tmp_path / "store"), tmp_path / "saved.zarr"
    (dhazard.hazard(job) if origin == "lazy" else dhazard.open_results(store)).to_zarr(saved, zarr_format=zarr_format)
    assert dhazard.status(saved).complete and table(saved, tmp_path) == table(store, tmp_path)
    assert dhazard.report(saved, tmp_path / "report.html").exists()
    with pytest.raises(dhazard.InputError, match="no receipts"):
        dhazard.status(saved, verify=True)
    with pytest.raises(dhazard.InputError, match=r"xarray saved|no dhazard store"):
        dhazard.run(job, saved)


def test_a_saved_copy_of_an_unfinished_store_is_unfinished(tmp_path):
    store = dhazard.run(JOBS["grid"], tmp_path / "store", block_sites=8, part=(1, 2))
    with pytest.warns(dhazard.HazardWarning, match="incomplete"):
        dhazard.open_results(store).to_zarr(tmp_path / "saved")
    with pytest.warns(dhazard.HazardWarning, match="incomplete"):
        dhazard.open_results(tmp_path / "saved")
    assert not dhazard.status(tmp_path / "saved").complete


@pytest.mark.parametrize("origin", ["lazy", "store", "sliced"])
def test_a_tree_goes_through_netcdf(job, tmp_path, origin):
    tree = dhazard.hazard(job) if origin == "lazy" else dhazard.open_results(dhazard.run(job, tmp_path / "store"))
    tree = tree.sel(poe=[0.1]).compute() if origin == "sliced" else tree
    tree.to_netcdf(tmp_path / "tree.nc")
    with xr.open_datatree(tmp_path / "tree.nc") as again:
        assert table(again, tmp_path) == table(tree, tmp_path) and tree.attrs["job"]["hazard"]["years"] == 50
        assert dhazard.report(again, tmp_path / "report.html").exists()


def test_a_measure_that_plain_xarray_opened_goes_through_netcdf(job, tmp_path):
    dataset = xr.open_zarr(dhazard.run(job, tmp_path / "store").store, group="PGA")
    dataset.to_netcdf(tmp_path / "pga.nc")
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "pga.nc"), dataset)


def test_what_users_add_to_a_store_is_no_damage_and_outlives_a_repair(job, tmp_path):
    store = dhazard.run(job, tmp_path / "store").store
    before, maps = table(store, tmp_path), xr.open_zarr(store, group="PGA")["hazard_map"].load().drop_encoding()
    added = {"hazard_in_gal": 981 * maps, "nothing": np.nan * maps, "zero": (maps < 0).astype(int)}
    xr.Dataset(added).to_zarr(store, group="PGA", mode="a")
    xr.Dataset({"marks": ("mark", [1, 2])}).to_zarr(store, group="intensity", mode="a")
    xr.Dataset({"people": ("town", [0, 0])}).to_zarr(store, group="exposure", mode="a")
    assert dhazard.status(store, verify=True).complete and dhazard.run(job, store, verify=True).computed == 0
    (store / "zarr.json").write_bytes(b"")
    with pytest.warns(dhazard.HazardWarning, match="written again: zarr.json"):
        dhazard.run(job, store)
    tree = dhazard.open_results(store)
    assert table(store, tmp_path) == before and tree["exposure"]["people"].size == 2
    assert tree["intensity"]["marks"].values.tolist() == [1, 2]
    xr.testing.assert_equal(tree["PGA"]["hazard_in_gal"].variable, added["hazard_in_gal"].variable)


@pytest.mark.parametrize("has_copy_of_root", [True, False], ids=["new store", "store of 0.2"])
@pytest.mark.filterwarnings("ignore:.*hold no results")
def test_a_measure_whose_attributes_xarray_erased_is_not_left_out(job, tmp_path, has_copy_of_root):
    store = dhazard.run(job, tmp_path / "store").store
    before = table(store, tmp_path)
    (2 * xr.open_zarr(store, group="PGA")["hazard_map"]).to_dataset(name="twice").to_zarr(store, group="PGA", mode="a")
    if not has_copy_of_root:
        (store / "run.json").unlink()
    assert table(store, tmp_path) == before
    plain = xr.open_datatree(store, engine="zarr")
    plain["PGA"].attrs = {}
    with pytest.raises(dhazard.InputError, match="attribute 'measure' is missing"):
        table(plain, tmp_path)


def test_every_variable_names_its_reference_system(job, tmp_path):
    dataset = xr.open_zarr(dhazard.run(job, tmp_path / "store").store, group="PGA", decode_coords="all")
    assert {each.encoding["grid_mapping"] for each in dataset.data_vars.values()} == {"crs"}
    assert pyproj.CRS.from_cf(dataset["crs"].attrs).equals("EPSG:4326")
