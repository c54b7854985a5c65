"""Finite ruptures and soils, against a sum over single ruptures, and against the PEER tests."""

import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose, assert_array_less

import dhazard
from tests import finite_reference, reference
from tests.finite_cases import LEVELS, fault_case, fault_job, zone_case
from tests.helpers import assert_accurate, belt, box, curves, make_job, outside, read_rows, zone

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::dhazard.HazardWarning")]
NGA_WEST_2 = ["ask-2014", "bssa-2014", "cb-2014", "cy-2014"]
THRUSTS = {
    "scaling": "wc-1994",
    "aspect_ratio": 1.5,
    "upper_depth": 0,
    "lower_depth": 20,
    "planes": [{"dip": 35, "rake": 90, "weight": 1}],
    "depths": [{"depth": 8, "weight": 1}],
}


@pytest.mark.parametrize("seed", range(16))
def test_generated_zones(seed):
    job, measure, expected = zone_case(seed)
    assert_accurate(dhazard.hazard(job)[measure], expected())


@pytest.mark.parametrize("seed", range(16))
def test_generated_faults(seed):
    job, measure, expected = fault_case(seed)
    assert_accurate(dhazard.hazard(job)[measure], expected())


def test_a_slab_that_only_just_comes_within_a_thousand_km():
    outline, ruptures = box(125, -8, 131, -4), THRUSTS | {"lower_depth": 150, "depths": [{"depth": 100, "weight": 1}]}
    sites, levels = [{"lon": 128, "lat": lat, "vs30": 760} for lat in (-16.75, -16.65)], np.array([1e-5, 1e-4])
    job = make_job(
        [zone("Z", outline, mmax=6.5, azimuth=90)],
        [belt(rate=5, mmin=6, mmax=6.5)],
        {"file": sites},
        {"levels": {"PGA": levels.tolist()}, "max_distance": 1000},
        attenuation="allen-2022",
        magnitude_type="Mw",
        ruptures=ruptures,
    )
    # Only the zone's southern rim is in reach, and the reference can take that in much finer cells.
    rim = box(125, -8, 131, -7.4)
    part = reference.area(shapely.Polygon(rim)) / reference.area(shapely.Polygon(outline))
    source = reference.Zone(shapely.Polygon(rim), [(6.25, 5 * part)], [(90, 1)])
    options = {"max_distance": 1000, "fineness": 0.001}
    expected = [
        finite_reference.zone_curve(source, ruptures, site, [("allen-2022", 1)], "PGA", levels, **options)
        for site in sites
    ]
    assert np.min(expected) > 1e-3
    assert_allclose(curves(job), expected, rtol=0.02)


def small_zone(sites, models, measure="PGA", ruptures=THRUSTS, **hazard):
    """A job and its answer: a zone of 20 km, with magnitudes from 6 to 8."""
    outline = box(104, 31, 104.2, 31.2)
    job = make_job(
        [zone("Z", outline, mmax=8, azimuth=40)],
        [belt(rate=0.05, mmin=6, mmax=8)],
        {"file": sites},
        {"levels": {measure: LEVELS.tolist()}} | hazard,
        attenuation=models[0],
        magnitude_type="Mw",
        ruptures=ruptures,
    )
    job["logic_tree"] = {"model": {"vary": "attenuation", "values": models}}
    source = reference.Zone(
        shapely.Polygon(outline), reference.gutenberg_richter(0.8, 0.05, [6, 6.5, 7, 7.5, 8]), [(40, 1)]
    )
    weighted = [(model, 1 / len(models)) for model in models]
    return job, lambda chosen=sites: np.array(
        [finite_reference.zone_curve(source, ruptures, site, weighted, measure, LEVELS, **hazard) for site in chosen]
    )


def test_four_models_on_both_walls_of_a_zone_and_beyond_its_epicentres():
    # The last site is 125 km from the zone, along its strike. Only the longest ruptures come within 100 km of it.
    places = [(104.25, 31.0), (103.95, 31.2), (105.05, 32.08)]
    job, expected = small_zone(
        [{"lon": lon, "lat": lat, "vs30": 300} for lon, lat in places], NGA_WEST_2, max_distance=100
    )
    assert_accurate(dhazard.hazard(job)["PGA"], wanted := expected())
    assert wanted[2, 0] > 1e-4


@pytest.mark.parametrize(
    ("models", "measure", "has_depths"),
    [
        (["bssa-2014", "zhao-2006-crust"], "PGA", False),
        (NGA_WEST_2, "SA(1)", False),
        (NGA_WEST_2, "SA(1)", True),
        (NGA_WEST_2, "SA(0.1)", True),
        (["cb-2008"], "SA(0.2)", True),
    ],
)
def test_many_soils_are_interpolated_between_tables(models, measure, has_depths):
    random = np.random.default_rng(2)
    # Zhao's classes meet at 300 and 600 m/s.
    speeds = [
        300,
        300.1,
        600,
        600.1,
        *np.exp(random.uniform(np.log(150), np.log(1500), 60 if "cb-2008" in models else 400)),
    ]
    sites = [{"lon": random.uniform(103.8, 104.6), "lat": 31.1, "vs30": vs30} for vs30 in speeds]
    for site in sites if has_depths else ():
        site |= {"z1pt0": random.uniform(10, 900), "z2pt5": random.uniform(0.2, 6), "vs30_measured": random.integers(2)}
    job, expected = small_zone(sites, models, measure)
    assert_accurate(dhazard.hazard(job, block_sites=150)[measure].isel(site=slice(10)), expected(sites[:10]))


@pytest.mark.parametrize("azimuth", [None, 30])
def test_smoothed_cells(azimuth):
    events = [{"lon": 104.03, "lat": 31.02, "year": year, "magnitude": 6.3} for year in (1950, 1970, 1990)]
    sites = [{"lon": 104.1, "lat": 30.95, "vs30": 400}, {"lon": 104.5, "lat": 31.6, "vs30": 760}]
    source = {
        "type": "smoothed", "catalog": events, "decluster": "none", "completeness": [[1900, 6]], "end": 2000, "b": 0.8,
        "grid": {"west": 103.7, "east": 104.3, "south": 30.7, "north": 31.3, "step": 0.1}, "distance": 10, "mmin": 6,
        "mmax": 7.5, "magnitude_step": 0.5, "magnitude_type": "Mw", "attenuation": "cy-2014", "ruptures": THRUSTS,
    } | ({"azimuth": azimuth} if azimuth else {})  # fmt: skip
    job = {
        "sites": {"file": sites},
        "hazard": {"poes": [0.1, 0.02], "levels": {"PGA": LEVELS.tolist()}},
        "sources": {"cells": source},
    }
    edges, rates = (cells := dhazard.load_job(job).sources["cells"][0]).rate_grid()
    offsets = (np.arange(6) + 0.5) / 60 - 0.05
    x, y = (
        each.ravel()
        for each in np.meshgrid(*(np.add.outer(axis, offsets) for axis in (cells.grid.longitude, cells.grid.latitude)))
    )
    parts = np.kron(rates.sum(axis=0), np.ones((6, 6))).ravel()
    bins = list(zip(edges[:-1] + 0.25, rates.sum(axis=(1, 2)), strict=True))
    strikes = [(azimuth, 1)] if azimuth else [(each, 1 / 36) for each in range(5, 360, 10)]
    expected = [
        finite_reference.spread_curve(
            (x, y, parts / parts.sum()), bins, strikes, THRUSTS, site, [("cy-2014", 1)], "PGA", LEVELS
        )
        for site in sites
    ]
    assert_accurate(dhazard.hazard(job)["PGA"], np.array(expected))


@pytest.mark.parametrize(
    "trace",
    [
        [[100, 30], [100.4, 30], [100.4, 30.4]],
        [[100, 30.1], [100.5, 30.1], [100.55, 30.15], [100.5, 30.2], [100, 30.2]],
    ],
    ids=["right angle", "hairpin"],
)
def test_a_thrust_whose_pieces_part_at_a_sharp_bend(trace):
    fault = {"trace": trace, "dip": 50, "rake": 90, "upper_depth": 0, "lower_depth": 15}
    fault |= {"scaling": "wc-1994", "aspect_ratio": 2}
    sites = [
        {"lon": lon, "lat": lat, "vs30": 760}
        for lon, lat in ((100.76, 30.32), (101.6, 29.7), (100.9, 28.9), (102.2, 30.6))
    ]
    job = fault_job(fault, sites, "bssa-2014", {"levels": {"PGA": LEVELS.tolist()}}, magnitude=6.3, rate=0.05)
    expected = [
        finite_reference.fault_curve(fault, [(6.3, 0.05)], site, [("bssa-2014", 1)], "PGA", LEVELS, step=0.2)
        for site in sites
    ]
    assert_accurate(dhazard.hazard(job)["PGA"], np.array(expected))


def test_a_bent_thrust_on_both_walls():
    fault = {
        "trace": [[104, 31], [104.1, 31.15], [104.13, 31.3]],
        "dip": 40,
        "rake": 90,
        "upper_depth": 0,
        "lower_depth": 14,
    }
    fault |= {"scaling": "wc-1994", "aspect_ratio": 1.5}
    sites = [{"lon": lon, "lat": 31.1, "vs30": 300} for lon in (104.13, 104.0)]
    job = fault_job(fault, sites, "ask-2014", {"levels": {"PGA": LEVELS.tolist()}}, magnitude=6.3, rate=0.01)
    expected = [
        finite_reference.fault_curve(fault, [(6.3, 0.01)], site, [("ask-2014", 1)], "PGA", LEVELS) for site in sites
    ]
    assert_accurate(dhazard.hazard(job)["PGA"], np.array(expected))


PEER_FAULTS = {
    2: (
        {"dip": 90, "rake": 0, "upper_depth": 0, "lower_depth": 12},
        0.38221,
        {"distribution": "exponential", "b": 0.9, "mmax": 7},
    ),
    3: ({"dip": 45, "rake": 90, "upper_depth": 1, "lower_depth": 12}, 0.38221, {"magnitude": 7}),
    4: ({"dip": 90, "rake": 0, "upper_depth": 0, "lower_depth": 30}, 0.11240, {"magnitude": 6}),
}


def peer_curves(name):
    rows = read_rows(outside(f"peer/expected/{name}.csv"))
    return rows, np.array([list(row.values())[3:] for row in rows], float)


@pytest.mark.parametrize("case", ["2a", "2b", "2c", "2d", "3a", "3b", "3c", "3d", "4a", "4b"])
def test_peer_set_2(case):
    """Within 3 % of nshmp-haz where the probability is above 1e-3; or where HAZ is not, within 0.5 % of HAZ.

    The two differ off the fault's end in case 3a, where nshmp-haz tapers ASK14's hanging wall by Rjb and not by Ry0.
    """
    (rows, expected), number = peer_curves(f"nshmp/Set2-Case{case}"), int(case[0])
    shape, latitude, properties = PEER_FAULTS[number]
    fault = shape | {"trace": [[-65, latitude], [-65, -latitude]], "scaling": "peer", "aspect_ratio": 2}
    soil = {"vs30": 760, "vs30_measured": True, "z1pt0": 48, "z2pt5": 0.607}
    sites = [{"lon": row["lon"], "lat": row["lat"]} | soil for row in rows]
    hazard = {"truncation": 99 if number == 2 else 0, "levels": {"PGA": list(map(float, list(rows[0])[3:]))}}
    job = fault_job(
        fault, sites, "cy-2014" if number == 4 else NGA_WEST_2["abcd".index(case[1])], hazard, slip_rate=2, **properties
    )
    job["sources"]["faults"] |= {"magnitude_step": 0.01, "rigidity": 3e10, "moment_constant": 9.05}
    if case == "4b":
        job["sources"]["faults"]["depth_weights"] = [[0, 0], [10, 1], [30, 0]]
    tolerance = np.full(expected.shape, 0.03)
    if number > 2:
        of_haz = peer_curves(f"haz45/Set2-Case{case}")[1]
        apart = np.abs(of_haz - expected) > 0.03 * expected
        tolerance[apart & (expected > 1e-3)], expected = 0.005, np.where(apart & (expected > 1e-3), of_haz, expected)
    counted = (expected > 1e-3) | (tolerance < 0.03)
    assert_array_less(np.abs(-np.expm1(-curves(job))[counted] / expected[counted] - 1), tolerance[counted])
