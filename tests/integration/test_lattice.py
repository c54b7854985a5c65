"""The sites of a dense grid share their distant hazard, and yet get what each would get alone."""

import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose

import dhazard
from dhazard.integration.planning import make_plan
from tests import reference
from tests.helpers import belt, box, collection, make_job, zone

pytestmark = pytest.mark.filterwarnings("ignore::dhazard.HazardWarning")
GRID = {"west": 109.5, "east": 112, "south": 34.5, "north": 36.5, "step": 0.01}
LEVELS = np.geomspace(0.005, 3, 20)
BROAD, SMALL = box(109, 34, 110.2, 35.3), box(110.31, 35.52, 110.34, 35.54)


def job_at(sites):
    """The grid holds an edge, a zone smaller than a cell of the lattice, and the rim of both zones' reach."""
    zones = [zone("Broad", BROAD), zone("Small", SMALL, belt="C")]
    hazard = {"levels": {"PGA": LEVELS.tolist()}, "max_distance": 130, "poes": [0.1, 0.02, 0.001]}
    return make_job(zones, [belt(rate=3), belt("C", rate=0.3)], [(0, 0)], hazard) | {"sites": sites}


def results(job, **options):
    return dhazard.hazard(job, **options)["PGA"].to_dataset().sel(stat="mean").compute()


@pytest.fixture(scope="module")
def shared():
    assert make_plan(dhazard.load_job(job_at({"grid": GRID}))).lattice
    return results(job_at({"grid": GRID}))


def test_every_site_is_close_to_its_own_integral(shared):
    """Halves of the grid are too small for a lattice."""
    halves = [job_at({"grid": GRID | each}) for each in ({"north": 35.5}, {"south": 35.51})]
    assert not any(make_plan(dhazard.load_job(each)).lattice for each in halves)
    alone = [results(each) for each in halves]
    curves, maps = (
        np.concatenate([each[name] for each in alone], axis) for name, axis in (("hazard_curve", 0), ("hazard_map", 1))
    )
    assert (curves[..., 0] == 0).any() and (shared["hazard_curve"] != curves).mean() > 0.3
    assert_allclose(shared["hazard_curve"], curves, rtol=1.5e-3, atol=1.5e-8)
    assert_allclose(shared["hazard_map"], maps, rtol=5e-4)


def test_sites_between_the_nodes_match_the_reference(shared):
    sources = [
        reference.Zone(shapely.Polygon(ring), reference.gutenberg_richter(0.8, rate, np.arange(4, 7.1, 0.5)), [(30, 1)])
        for ring, rate in ((BROAD, 3), (SMALL, 0.3))
    ]
    for lon, lat in (110.21, 35.01), (110.32, 35.53), (110.92, 35.76):
        expected = reference.hazard_curve(sources, lon, lat, "PGA", LEVELS, max_distance=130)
        actual = shared["hazard_curve"].sel(lon=lon, lat=lat, method="nearest").to_numpy()
        assert_allclose(actual[expected > 1e-5], expected[expected > 1e-5], rtol=5e-3)


def test_neither_the_blocks_nor_a_mask_change_a_site(shared):
    outline = {"type": "Polygon", "coordinates": [[[109.7, 34.6], [111.9, 35.1], [110.3, 36.4], [109.7, 34.6]]]}
    mask = collection([{"type": "Feature", "properties": {}, "geometry": outline}])
    masked = results(job_at({"grid": GRID, "mask": mask}), block_sites=1111)["hazard_curve"].to_numpy()
    inside = np.isfinite(masked)
    assert 0.2 < inside.mean() < 0.5
    assert_allclose(masked[inside], shared["hazard_curve"].to_numpy()[inside], rtol=1e-5, atol=1e-10)


def test_the_lattice_has_the_soil_of_the_sites():
    jobs = [job_at(sites | {"vs30": 250}) for sites in ({"grid": GRID}, {"file": [{"lon": 110.61, "lat": 35.02}]})]
    for each in jobs:
        each["sources"]["zoning"] |= {"attenuation": "bssa-2014"}
    assert make_plan(dhazard.load_job(jobs[0])).lattice
    on_grid, alone = (results(each)["hazard_curve"] for each in jobs)
    assert_allclose(on_grid.sel(lon=110.61, lat=35.02, method="nearest"), alone[0], rtol=1.5e-3, atol=1.5e-8)
