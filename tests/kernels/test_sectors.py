"""Zones with finite ruptures, integrated along their outlines."""

import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose

import dhazard
from dhazard.integration.planning import make_plan
from dhazard.kernels.areas.spread import Epicentres
from dhazard.kernels.outlines.sectors import Sectors
from dhazard.kernels.resolution import finite_grid, sector_aperture
from dhazard.sources.zones.outlines import footprint_and_outlines_of
from tests import generated
from tests.helpers import belt, box, curves, make_job, zone

pytestmark = pytest.mark.filterwarnings("ignore::dhazard.HazardWarning")


def shaking(distance, angle):
    """Any smooth function will do that ends within reach, and tells the two walls and the strike apart."""
    return np.maximum(1 - distance / 400, 0) ** 2 * (1.2 + np.sin(angle) + 2 * np.cos(angle) ** 2)


@pytest.mark.parametrize(("lat", "azimuths"), [(0, [30]), (62, [100]), (-55, [250]), (35, [10, 80, 200])])
def test_the_table_integrates_a_function_of_distance_and_angle(lat, azimuths):
    random = np.random.default_rng(abs(lat))
    rings = [generated.star(random, *shape) + np.array([100, lat]) for shape in ((12, 2, 0.8), (4, 0.3, 0.3))]
    polygon, grid = shapely.Polygon(rings[0], rings[1:]), finite_grid(400, 1, True, True).reaching(400)
    sites = np.array([(100, lat), rings[0][0], rings[0][:2].mean(axis=0), (100, lat - 3), (103.5, lat + 0.5)])
    weights, one = np.arange(1, len(azimuths) + 1.0), np.ones((1, 1))
    epicentres = Epicentres(np.array([0]), one[0], one, np.radians([azimuths]), weights[None, None])
    sectors = Sectors(footprint_and_outlines_of([polygon])[1], epicentres, grid, np.array([sector_aperture(grid)]))
    table = grid.fitted(shaking(grid.distances[:, None, None], np.arctan2(*grid.directions[::-1])[:, None]))
    actual = sectors(len(sites))(*sites.T)[0][0, :, 0, : grid.cells] @ table.ravel()

    west, south, east, north = polygon.bounds
    x, y = np.meshgrid(np.linspace(west, east, 900), np.linspace(south, north, 901))
    x, y = np.radians([x[inside := shapely.contains_xy(polygon, x, y)], y[inside]])
    for (lon, own_lat), found in zip(np.radians(sites), actual, strict=True):
        up, turn = np.sin(y) * np.sin(own_lat), np.cos(own_lat) * np.cos(lon - x)
        distance = 6371 * np.arccos(np.minimum(up + np.cos(y) * turn, 1))
        to_site = np.arctan2(np.cos(own_lat) * np.sin(lon - x), np.cos(y) * np.sin(own_lat) - np.sin(y) * turn)
        values = weights @ shaking(distance, to_site - np.radians(azimuths)[:, None])
        assert_allclose(found, np.average(values, weights=np.cos(y)), rtol=1.5e-3)


def job_of(planes, max_distance):
    sites = [(104.1, 31.1), (104.9, 30.6), (103.6, 31.9)]
    hazard = {"levels": {"PGA": [0.01, 0.05, 0.2, 0.6]}, "max_distance": max_distance}
    source = {"attenuation": "cy-2014", "magnitude_type": "Mw", "ruptures": {"planes": planes}}
    zones = [zone("Z", box(103, 30, 104.5, 32), mmax=7.5)]
    return make_job(zones, [belt(rate=0.5, mmin=6, mmax=7.5)], sites, hazard, **source)


@pytest.mark.parametrize(("max_distance", "is_traced"), [(150, True), (660, False)])
@pytest.mark.parametrize("weights", [(0.5, 0.5), (0.3, 0.7)])
def test_opposite_strikes_give_the_weighted_mean_of_both(weights, max_distance, is_traced):
    planes = [{"strike": strike, "dip": 30, "rake": 90} for strike in (20, 200)]
    job = job_of([each | {"weight": weight} for each, weight in zip(planes, weights, strict=True)], max_distance)
    for part in make_plan(dhazard.load_job(job)).parts:
        assert isinstance(part.integral.tabulator, Sectors) == is_traced
        assert part.integral.grid.is_folded == (weights[0] == weights[1])
    alone = np.array([curves(job_of([each], max_distance)) for each in planes])
    assert not np.allclose(*alone, rtol=0.02)
    assert_allclose(curves(job), np.tensordot(weights, alone, 1), rtol=2e-3, atol=1e-8)
