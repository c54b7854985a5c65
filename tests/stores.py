"""Small stores that the tests of studies, pictures, exports and reports share."""

import pytest

import dhazard
from tests.helpers import box, grid, make_job, zone

HOSTILE = "<script>alert(1)</script> =1+1 $x^$"
TREE = {"logic_tree": {"rate": {"vary": "rate", "values": [0.5, 1, 2]}}, "title": HOSTILE}
HAZARD = {
    "quantiles": [0.16, 0.84],
    "levels": {"PGA": {"min": 0.001, "max": 4, "count": 30}, "intensity": {"min": 2, "max": 12, "count": 21}},
}


@pytest.fixture(scope="session")
def store(tmp_path_factory):
    """A masked grid, with quantiles and with names that would run as code."""
    sites = grid(109, 112.5, 34, 37, 0.25) | {"mask": zone("mask", box(109, 34, 112, 37))}
    return dhazard.run(
        make_job([zone(HOSTILE)], sites=sites, hazard=HAZARD) | TREE,
        tmp_path_factory.mktemp("grid") / "store",
        block_sites=20,
    ).store


@pytest.fixture(scope="session")
def site_store(tmp_path_factory):
    sites = {
        "file": {
            "name": ["=1+1", "唐山", "{=1+1}", HOSTILE],
            "lon": [110.5, 111.5, 109, 110],
            "lat": [35.5, 36, 35, 34.5],
        }
    }
    return dhazard.run(make_job(sites=sites, hazard=HAZARD) | TREE, tmp_path_factory.mktemp("list") / "store").store
