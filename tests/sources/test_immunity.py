import contextlib
import tomllib

import numpy as np
import pandas as pd
import pytest
import shapely
from numpy.testing import assert_allclose

import dhazard
from dhazard.catalog import Catalog, decluster, read_catalog
from dhazard.readers.documents import Inputs
from dhazard.sources.immunity_curves import PAPER_TABLE, mean_factor, read_curves
from tests import reference
from tests.helpers import ROOT, assert_same, belt, box, curves, make_job, outside, read_rows, zone

RECIPE = ROOT / "recipes/north-china"


def paper_curves(boundary="140"):
    inputs = Inputs()
    rows = [
        {key: value.replace("140", boundary) for key, value in row.items()} for row in read_rows(PAPER_TABLE, skip=1)
    ]
    return read_curves(inputs.open(rows, "table"), inputs.diagnostics)


def quake(lon, lat, magnitude, year):
    return {"date": f"{year}-01-01", "lon": lon, "lat": lat, "magnitude": magnitude}


def model(*quakes, **settings):
    """A small zone at (110, 35), and a far one of the same belt."""
    zones = [
        zone("near", box(109.999, 34.999, 110.001, 35.001), mmax=8),
        zone("far", box(130, 34.999, 130.002, 35.001), mmax=8),
    ]
    return make_job(zones, [belt(mmax=8)], immunity={"earthquakes": list(quakes), "start": 2000} | settings)


def factors(job):
    rows = pd.DataFrame(dhazard.rates(job, explain=True)).query("zone == 'near'")
    return rows.set_index("mlow")["immunity"][[5.5, 6.5, 7]].tolist()


@pytest.mark.parametrize(("boundary", "expected"), [("150", 0.645), ("140", 0.90)])
def test_the_worked_example(boundary, expected):
    assert mean_factor(paper_curves(boundary), 8, 6, (125, 175), (250, 350)) == pytest.approx(expected, abs=0.002)


@pytest.mark.parametrize(
    ("magnitude", "years", "km", "expected"),
    [
        (8, 20, 50, [1, 0, 0]),
        (8, 20, 200, [1, 1, 0]),
        (8, 65, 500, [1, 0.5, 1]),
        (8.5, 200, 175, [1, 0.8 * 110 / 185, 0.5]),
        (8, 325, 465, [1, 1 + 0.675 / 2, 1]),
        (7.9, 10, 80, [1, 0, 0]),
        (7, 150, 440, [1, 0.2, 0.2]),
        (7.5, 150, 460, [1, 1, 1]),
        (8, 90, 610, [1, 1, 1]),
    ],
)
def test_the_papers_tables(magnitude, years, km, expected):
    assert factors(model(quake(*reference.destination(110, 35, 1, km), magnitude, 2000 - years))) == pytest.approx(
        expected, abs=1e-3
    )


def test_factors_multiply_and_exempt_or_later_events_do_not_count():
    one = quake(*reference.destination(110, 35, 0, 440), 7, 1850)
    close = [quake(110, 35.1, 7.5, 1990), quake(110, 35, 8, 2001), quake(110, 35, 6.9, 1990)]
    assert factors(model(one, one, *close, exempt=zone("sea", box(109, 35.05, 111, 36)))) == pytest.approx(
        [1, 0.04, 0.04]
    )


def test_the_change_is_reported_and_renormalize_undoes_it():
    totals = lambda job: pd.DataFrame(dhazard.rates(job)).groupby("mlow")["annual_rate"].sum()  # noqa: E731
    expected = [rate for _, rate in reference.gutenberg_richter(0.8, 1, np.arange(4, 8.1, 0.5))]
    assert_allclose(totals(model(quake(110, 35, 7.5, 1990))), np.multiply(expected, [1] * 4 + [0.5] * 4))
    assert any(
        "belt 'B'" in note and "-50.0 %" in note for note in dhazard.load_job(model(quake(110, 35, 7.5, 1990))).notes
    )
    assert_allclose(totals(model(quake(110, 35, 7.5, 1990), renormalize=True)), expected, rtol=1e-12)


def test_a_set_turns_it_on_and_off():
    job = model(quake(110, 35, 7.5, 1990))
    tree = {"logic_tree": {"immune": {"vary": "immunity", "values": [True, False]}}, "output": {"branches": True}}
    plain = job | {"sources": {"zoning": job["sources"]["zoning"] | {"immunity": None}}}
    assert_same(dhazard.hazard(job | tree)["PGA"]["branch_curve"], [curves(job), curves(plain)])


def test_tangshan_has_no_great_earthquake_in_the_fifty_years_from_1992():
    job = tomllib.loads((RECIPE / "immunity.toml").read_text())
    job["sources"]["zoning"]["immunity"]["start"] = 1992
    with contextlib.chdir(RECIPE), pytest.warns(dhazard.HazardWarning, match="mixed types"):
        rows = pd.DataFrame(dhazard.rates(job, explain=True)).query("zone == 'Tangshan' and mlow >= 7")
    assert (rows["share"] > 0).all() and rows["annual_rate"].tolist() == [0, 0]


def test_an_estimate_is_each_rings_count_over_the_mean_and_a_job_takes_it():
    km = np.repeat(np.arange(25, 600, 50), [0, 0, 1, 1, 2, 2, 6, 4, 2, 2, 2, 2])
    lon, lat = reference.destination(110, 35, 0, np.r_[0, km])
    catalog = Catalog(np.array(["1600"] + ["1800"] * 24, "datetime64[s]"), lon, lat, np.array([8] + [6.2] * 24))
    with pytest.warns(dhazard.HazardWarning, match="too few"):
        estimate = dhazard.estimate_immunity(catalog)
    assert [row["factor"] for row in estimate.table[1:-1]] == [0, 0, 0.5, 0.5, 1, 1, 3, 2, 1, 1, 1, 1]
    assert factors(model(quake(*reference.destination(110, 35, 0, 350), 8, 1800), table=estimate.table))[
        1
    ] == pytest.approx(2.5)
    assert len(dhazard.plot_immunity(estimate).axes) == 3


@pytest.mark.filterwarnings("ignore::dhazard.HazardWarning")
def test_the_national_catalogue_shows_the_papers_main_curve():
    catalog = decluster(read_catalog(outside("catalogs/全国地震目录Ms5_wp.EQT")))
    table = pd.DataFrame(
        dhazard.estimate_immunity(catalog[catalog.inside(shapely.box(106, 32, 124, 43)) & (catalog.year > 1303)]).table
    )
    curve = table.query("after_min == 8 and on_min == 6 and years_from == 140").set_index("distance")["factor"]
    assert curve[25] == 0 and (curve.loc[:225] < 1).all() and 300 < curve.idxmax() < 400


def test_a_zone_that_only_a_branch_lifts_to_m_6_is_immune_as_in_its_own_run():
    def job(mmax):
        immunity = {"earthquakes": [quake(110.5, 35.5, 8, 1990)], "start": 2000}
        return make_job([zone(mmax=mmax)], [belt(mmax=mmax)], immunity=immunity)

    assert_same(curves(job(6) | {"logic_tree": {"mmax": {"vary": "mmax", "values": [0.5]}}}), curves(job(6.5)))


@pytest.mark.filterwarnings("ignore::dhazard.HazardWarning")
@pytest.mark.parametrize(
    ("earlier", "later", "years", "rows"),
    [
        (8, 6, 0.5, {(8, 10, 6, 7, 0, 90)}),
        (8, 6, 90, {(8, 10, 6, 7, 90, 140)}),
        (8, 6.9, 140, {(8, 10, 6, 7, 140, 350)}),
        (8, 7, 139, {(8, 10, 6, 7, 90, 140), (8, 10, 7, 10, 0, 140)}),
        (8, 7, 349, {(8, 10, 6, 7, 140, 350), (8, 10, 7, 10, 140, 350)}),
        (7, 6, 0.5, {(7, 8, 6, 10, 0, 140)}),
        (7.9, 6, 140, {(7, 8, 6, 10, 140, 190)}),
        (7, 6, 190, {(7, 8, 6, 10, 190, 350)}),
    ],
)
def test_each_pair_counts_in_the_papers_case_and_ring(earlier, later, years, rows):
    kilometres = np.array([0, *[30] * 5, *[70] * 4, 560, 560, 599, 601, 100, 100])
    times = np.array([1500, *[1500 + years] * 13, 1850, 1400])
    times = [f"{int(each)}-{'07' if each % 1 else '01'}-01" for each in times]
    catalog = Catalog(
        times, np.full(16, 110), 30 + kilometres / reference.KM_PER_DEGREE, [earlier, *[later] * 13, 6, 6]
    )
    estimate = dhazard.estimate_immunity(catalog)
    assert (estimate.pairs[:, 0] == earlier).sum() == 12
    table = pd.DataFrame(estimate.table).query("after_min <= @earlier < after_max")
    assert set(table.iloc[:, :6].itertuples(index=False, name=None)) == rows
    assert table["distance"].tolist()[:14] == [0, *range(25, 600, 50), 600]
    assert table["factor"].tolist()[:14] == [5, 5, 4, *[0] * 9, 3, 3]


def test_the_distances_to_a_zone_reach_the_middle_of_its_edges():
    # From 0 to 600 km the factor rises evenly to 1, so its mean is the mean of the two distances over 600.
    curve = {"after_min": 7, "after_max": 9, "on_min": 6, "on_max": 7, "years_from": 10, "years_to": 300}
    table = [curve | {"distance": km, "factor": km / 600} for km in (0, 600)]
    job = make_job([zone("near", box(111, 33, 112, 37), mmax=8)], [belt(mmax=8)])
    job["sources"]["zoning"]["immunity"] = {"earthquakes": [quake(110, 35, 7, 1900)], "start": 2000, "table": table}
    least, greatest = (reference.distance_and_bearing(110, 35, *point)[0] for point in ((111, 35), (112, 33)))
    assert factors(job) == pytest.approx([1, (least + greatest) / 1200, 1], rel=1e-3)
    job["sources"]["zoning"]["immunity"]["earthquakes"] = [quake(110, 35, 7, 1995)]
    assert factors(job)[1] == pytest.approx(0.1 + 0.9 * (least + greatest) / 1200, rel=1e-3)
