"""A run writes Zarr's small files by itself. Zarr is the judge of them."""

import json
import subprocess
import sys

import pytest
import zarr
from numpy.testing import assert_array_equal

import dhazard
from dhazard.store import metadata
from dhazard.store.layout import make_layout
from tests.helpers import DATA, ROOT, belt, box, make_job, zone


@pytest.fixture
def job():
    """With labels of every kind: whole numbers, floats and texts, of no, one and two dimensions."""
    sites = {"file": {"name": ["a", "唐山", "c"], "lon": [110.5, 111.5, 109], "lat": [35.5, 36, 35]}}
    zones = [zone("Y", belt="A"), zone("Z", box(112, 35, 113, 36))]
    tree = {
        "rate": {"vary": "rate", "values": [0.5, 1, 2], "independent": True},
        "relation": {"vary": "attenuation", "values": ["north-china-1991", "yu-2013-east"]},
    }
    hazard = {"quantiles": [0.5], "levels": {"PGA": {"min": 0.001, "max": 4, "count": 30}}}
    job = make_job(zones, [belt("A"), belt("B")], sites=sites, hazard=hazard)
    return dhazard.load_job(job | {"logic_tree": tree, "output": {"branches": True}})


def nodes_in(store):
    return {path.relative_to(store).as_posix(): json.loads(path.read_bytes()) for path in store.rglob("zarr.json")}


@pytest.mark.parametrize("labels_in_a_chunk", [4, 2**20])
def test_zarr_reads_back_every_label(job, tmp_path, monkeypatch, labels_in_a_chunk):
    monkeypatch.setattr(metadata, "_LABELS_IN_A_CHUNK", labels_in_a_chunk)
    group = zarr.open_group(dhazard.run(job, tmp_path / "store").store, mode="r")["PGA"]
    coordinates = make_layout(job).groups["PGA"].coordinates
    assert {each.values.ndim for each in coordinates.values()} == {0, 1, 2}
    for name, coordinate in coordinates.items():
        assert_array_equal(group[name][...].tolist(), coordinate.values.tolist())


@pytest.mark.filterwarnings("ignore:Consolidated metadata is currently not part", "ignore:Object at")
def test_zarr_would_write_the_same_metadata(job, tmp_path):
    store = dhazard.run(job, tmp_path / "store").store
    written = nodes_in(store)
    for _, node in zarr.open_group(store, use_consolidated=False).members(max_depth=None):
        node.update_attributes({})
    zarr.consolidate_metadata(store)
    assert nodes_in(store) == written


def test_a_run_imports_no_library_that_only_reads_results(tmp_path):
    code = "import sys, dhazard; dhazard.run(*sys.argv[1:]); print(*sys.modules)"
    command = [sys.executable, "-c", code, DATA / "ellipse/tree.toml", tmp_path / "store"]
    modules = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout.split()
    assert "dhazard.store.metadata" in modules and not {"zarr", "xarray", "pandas", "distributed"} & set(modules)
