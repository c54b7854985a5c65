import numpy as np
import pandas as pd
import pytest
import shapely
from numpy.testing import assert_allclose

import dhazard
from tests.helpers import assert_same, belt, box, curves, errors, grid, make_job, zone


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (make_job(hazard={"trunction": 2}), "hazard.trunction: unknown key. Did you mean 'truncation'?"),
        (make_job(magnitud_step=1), "Did you mean 'magnitude_step'?"),
        (make_job() | {"titel": "x"}, "Did you mean 'title'?"),
        (make_job(sites={"grid": grid()["grid"] | {"stp": 1}}), "sites.grid.stp: unknown key. Did you mean 'step'?"),
        (make_job(type="zone"), "Did you mean 'zones'?"),
        (make_job(hazard={"poes": [10]}), "such as 0.1 for 10 %"),
        (make_job(hazard={"poes": [0.1, 0.1]}), "once"),
        (make_job(hazard={"truncation": np.nan}), "hazard.truncation"),
        (make_job(hazard={"years": True}), "not true or false"),
        (make_job(hazard={"levels": {"PGA": [50, 100, 200]}}), "not gal"),
        (make_job(hazard={"levels": {"PGA": [0.2, 0.1]}}), "not in increasing order"),
        (make_job(hazard={"levels": {"PGA": {"min": 0, "max": 1, "count": 5}}}), "PGA.min"),
        (make_job(hazard={"levels": {"../PGA": [0.1]}}), "not a measure"),
        (make_job(sites=grid(west=112, east=109)), "wrong order"),
        (make_job(sites=grid(step=1e-5)), "larger step"),
        (make_job(sites=grid() | {"file": "sites.csv"}), "either grid or file"),
        (make_job(sites=grid() | {"mask": zone("far", box(0, 0, 1, 1))}), "no site of the grid lies inside"),
        (make_job(sites=[(35, 110)]), "swapped"),
        (make_job(belts=3), "neither a file name"),
        (make_job(belts="absent.csv"), "absent.csv: no such file"),
        ({}, "sources: this key is missing"),
    ],
)
def test_an_error_is_named_with_its_place_and_fix(job, message):
    assert message in errors(job)


def test_all_errors_are_reported_at_once():
    job = make_job([zone(azimuth="steep")], [belt(b=-1)], [(500, 0)], {"years": 0, "levels": {"PGV": [2, 1]}})
    assert len(errors(job).splitlines()) == 6


def test_levels_are_log_spaced_for_motion_and_even_for_intensity():
    span = {"min": 1, "max": 9, "count": 3}
    results = dhazard.hazard(make_job(hazard={"levels": {"PGA": span, "intensity": span}}))
    assert_allclose([results["PGA"]["level"], results["intensity"]["level"]], [[1, 3, 9], [1, 5, 9]])


def test_a_grid_includes_both_ends_and_may_cross_the_date_line_with_its_mask():
    sites = grid(179.7, -179.8, 35, 35.3, 0.1) | {"mask": zone("mask", box(-180, 35, -179.9, 35.1))}
    dataset = dhazard.hazard(make_job([zone("Z", box(179, 35, 180, 36))], sites=sites))["PGA"]
    assert dataset["lon"].to_numpy().tolist() == [179.7, 179.8, 179.9, 180, 180.1, 180.2]
    assert dataset["lat"].to_numpy().tolist() == [35, 35.1, 35.2, 35.3]
    assert dataset["hazard_map"][0, 0].count() == 4


def test_a_step_that_misses_the_end_draws_a_warning():
    with pytest.warns(dhazard.HazardWarning, match="the grid ends at 111.8"):
        dhazard.load_job(make_job(sites=grid(south=35, north=35, step=0.7)))


def test_objects_stand_for_files():
    feature = zone() | {"geometry": shapely.box(110, 35, 111, 36)}
    assert_same(curves(make_job([feature])), curves(make_job()))
    job = make_job()
    job["sources"]["zoning"]["belts"] = pd.DataFrame([belt()]).set_index("belt")
    assert_same(curves(job), curves(make_job()))
