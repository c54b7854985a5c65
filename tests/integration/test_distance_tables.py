"""Chances that are looked up by distance equal those that are worked out for each rupture."""

import dask
import numpy as np
import pytest
from numpy.testing import assert_allclose

from dhazard.integration.faults import distance_tables
from tests.helpers import collection, curves

pytestmark = pytest.mark.filterwarnings("ignore::dhazard.HazardWarning")
SIZES = {"floating": True, "distribution": "exponential", "b": 0.9, "mmin": 5.5, "mmax": 7.2}
THRUST = {
    "type": "Feature",
    "properties": {"id": "F", "dip": 35, "rake": 90, "lower_depth": 20, "slip_rate": 5} | SIZES,
    "geometry": {"type": "LineString", "coordinates": [[104, 31], [104.1, 31.3], [104.1, 31.6]]},
}


def job(model, vs30):
    sites = [{"lon": lon, "lat": 31.2, "vs30": 400} for lon in (103.9, 104.07, 104.2, 105, 107.2)]
    levels = {"min": 0.001, "max": 2, "count": 18}
    source = {"type": "faults", "faults": collection([THRUST]), "magnitude_type": "Mw", "attenuation": model}
    return {
        "sites": {"file": [*sites, {"lon": 104, "lat": 31, "vs30": vs30}]},
        "hazard": {"levels": {"PGA": levels, "SA(1.0)": levels}},
        "sources": {"faults": source},
    }


@pytest.mark.parametrize("model", ["allen-2012-ss14", "bssa-2014", "ab-2006"])
def test_one_soil_gives_what_many_do(model, monkeypatch):
    """A last site of another soil leaves no table that would serve all sites."""
    looked_up, original = [], distance_tables.DistanceTables.rows
    monkeypatch.setattr(distance_tables.DistanceTables, "rows", lambda *given: looked_up.append(1) or original(*given))
    with dask.config.set(scheduler="synchronous"):
        worked_out = np.hstack([curves(job(model, 401), measure) for measure in ("PGA", "SA(1.0)")])[:-1]
        assert not looked_up
        tabulated = np.hstack([curves(job(model, 400), measure) for measure in ("PGA", "SA(1.0)")])[:-1]
    assert looked_up and (worked_out > 1e-5).any(axis=1).all()
    assert_allclose(tabulated[worked_out > 1e-5], worked_out[worked_out > 1e-5], rtol=1e-3)


def test_the_table_holds_the_longest_arc_within_reach():
    """At 3,000 km, Rjb is 28 km longer than Rrup. The site's nearest ruptures are 2,995 km away by Rrup."""
    far, both = {"lon": 104, "lat": 3.81, "vs30": 400}, []
    for vs30 in (400, 401):
        own = job("bssa-2014", vs30)
        own["sites"]["file"][0], own["hazard"] = far, {"levels": {"PGA": [1e-30, 1e-25]}, "max_distance": 3000}
        both.append(curves(own)[0])
    assert both[1].min() > 0
    assert_allclose(*both, rtol=1e-3)
