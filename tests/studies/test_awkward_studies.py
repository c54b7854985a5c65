"""Studies of sites with no hazard, no value or a name, in Python and through the commands."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest

import dhazard
from dhazard.sources.zones.belts import ZonedBelt
from tests.helpers import belt, box, make_job, zone
from tests.sources.test_faults import fault, fault_job
from tests.sources.test_smoothing import smoothed
from tests.studies.awkward_cases import JOBS, NAMES, by_site, is_same, table_of, with_ids
from tests.studies.test_awkward_results import assert_map, pytestmark, words  # noqa: F401

QUICK = ("none at one site",)
LEFT_OUT = ("grid", "no hazard", "all above", "one level")
"""Other jobs hold all that is awkward in these."""
EVERY_JOB = [
    pytest.param(name, marks=() if name in QUICK else pytest.mark.slow) for name in JOBS if name not in LEFT_OUT
]


@pytest.fixture
def on_job(command, monkeypatch):
    """Run a command on a job that is a mapping."""

    def run(name, job, *options):
        with monkeypatch.context() as patch:
            study = getattr(dhazard, function := {"site": "site_study"}.get(name, name))
            patch.setattr(dhazard, function, lambda _, *rest, **keys: study(job, *rest, **keys))
            outcome = command(name, "job.toml", *options)
        assert outcome.status == 0 and "nan" not in outcome.out and "RuntimeWarning" not in outcome.err
        return json.loads(outcome.out, parse_constant=pytest.fail) if "--json" in options else outcome.out

    return run


def mean_map(job):
    return table_of(dhazard.hazard(job), "hazard_map", "map_flag").query(
        "measure == 'PGA' and stat == 'mean' and poe == 0.1"
    )


@pytest.mark.parametrize("name", EVERY_JOB)
def test_disaggregate(on_job, name):
    maps, rows = mean_map(JOBS[name]), list(csv.DictReader(on_job("disaggregate", JOBS[name]).splitlines()))
    assert is_same([float(row["hazard_map"] or "nan") for row in rows], maps.value)
    assert [row["source"] for row in rows] == ["Z" * (flag == 0) for flag in maps.flag]
    assert [row.get("name", "").lstrip("'") for row in rows] == list(maps.get("name", [""] * len(rows)))
    figure, flags = dhazard.plot_disaggregation(dhazard.disaggregate(JOBS[name])), by_site(maps, "flag")
    assert_map(figure.axes[1], dict.fromkeys(flags, 1), flags)
    assert ("No hazard" in words(figure)) == (maps.flag.max() == -1)


@pytest.mark.parametrize("name", EVERY_JOB)
def test_sensitivity(on_job, name):
    job = JOBS[name]
    low, high = (mean_map(job | {"logic_tree": {"rate": {"vary": "rate", "values": [each]}}}) for each in (0.5, 2))
    lowest = dhazard.load_job(job).levels[0].values[0]
    swing, flags = high.value.clip(lowest) - low.value.clip(lowest), high.flag
    facts = on_job("sensitivity", job, "--json")
    assert facts["sets"]["rate"]["largest_swing"] == (pytest.approx(swing.max(), rel=1e-4) if swing.count() else None)
    text, figure = on_job("sensitivity", job), dhazard.plot_sensitivity(dhazard.sensitivity(job))
    assert ("No hazard" in text) == ("No hazard" in words(figure)) == (flags.max() == -1)
    assert ("above the" in words(figure)) == (flags.max() == 1)
    if len(high) > 1:
        assert_map(figure.axes[1], by_site(high.assign(value=swing)), by_site(high, "flag"))
    elif "name" in high:
        assert facts["site"]["name"] == NAMES[0] and NAMES[0] in text and NAMES[0] in words(figure)


@pytest.mark.parametrize(
    ("name", "value", "phrase"),
    [
        ("no hazard", 0, "No hazard, or less"),
        pytest.param("all above", None, "above the levels", marks=pytest.mark.slow),
        pytest.param("one level", None, "above the levels", marks=pytest.mark.slow),
    ],
)
def test_a_site_with_no_value_is_drawn_and_says_so(on_job, tmp_path, name, value, phrase):
    where = ("--lon", 110.5, "--lat", 35.5, "--poe", 0.02)
    facts = on_job("site", JOBS[name], *where, "--json", "--site-class", "III", "--plot", tmp_path / "site.svg")["PGA"]
    assert (facts["value"], facts["site_class"]["value"]) == (value, value)
    assert (facts["contributions"], facts["mean"]["magnitude"]) == ({}, None)
    assert "nothing to disaggregate" in (tmp_path / "site.svg").read_text() and phrase in on_job(
        "site", JOBS[name], *where
    )


@pytest.mark.slow
def test_motions_that_are_always_or_never_exceeded(on_job, tmp_path):
    motions = [word for motion in (1e-6, 50, 60) for word in ("--motion", motion)]
    options = ("--lon", 110.5, "--lat", 35.5, *motions, "--plot", tmp_path / "site.png", "--overwrite")
    cases = on_job("site", make_job(), *options, "--json")["PGA"]
    assert [case["annual_rate"] for case in cases.values()] == pytest.approx([1, 0, 0], rel=1e-3)
    assert "100 % in 50 years" in on_job("site", make_job(), *options)


@pytest.mark.slow
def test_the_one_magnitude_of_a_fault_has_a_cell_that_can_be_seen():
    job = fault_job([fault(trace=[[110, 35.2], [110.3, 35.2]], magnitude=7, rate=0.01)])
    figure = dhazard.plot_site(dhazard.site_study(job, 110, 35, poes=[0.1])["PGA"].isel(poe=0))
    assert np.unique(figure.axes[3].collections[0].get_coordinates()[..., 1]).tolist() == [7, 7.5]


@pytest.mark.slow
@pytest.mark.parametrize(
    "cut", [{"lon": [5, 0, 2], "lat": [3, 0]}, {"lat": 1}, {"lon": 1, "lat": 1}, {"lon": 5, "lat": 3}]
)
def test_a_sliced_study_is_drawn_in_its_place(cut):
    job = JOBS["masked"]
    tree = dhazard.hazard(job).compute()
    maps = table_of(tree.isel(cut), "hazard_map", "map_flag").query(
        "measure == 'PGA' and stat == 'mean' and poe == 0.1"
    )
    flags = by_site(maps, "flag")
    assert_map(dhazard.plot_disaggregation(dhazard.disaggregate(job).isel(cut)).axes[1], dict.fromkeys(flags, 1), flags)
    assert_map(dhazard.plot_comparison(dhazard.compare(tree, tree).isel(cut)).axes[0], by_site(maps), flags)
    text = words(dhazard.plot_sensitivity(dhazard.sensitivity(job).isel(cut)))
    assert ("masked" in text) == maps.flag.isna().any()


@pytest.mark.slow
def test_a_sliced_rate_grid_is_drawn():
    rates = dhazard.rate_grid(smoothed())
    for cut in ({"magnitude": 1}, {"lat": 40}, {"lon": 50, "lat": 40}, {"lon": [0, 1], "lat": [0, 1]}):
        figure, own = dhazard.plot_rate_grid(rates.isel(cut)), rates.isel(cut)
        assert figure.axes[0].collections[0].get_array().sum() == pytest.approx(float(own.sum()))
        assert ("no earthquakes" in words(figure)) == (not own.any())


@pytest.mark.slow
def test_a_belt_with_no_rate_is_drawn():
    job = make_job([zone(), zone("Y", box(111, 35, 112, 36), belt="C")], [belt(rate=0), belt("C")])
    empty, other = dhazard.plot_lost_rates(job).axes
    assert "rate is 0" in words(empty) and sum(bar.get_height() for bar in other.containers[0]) == pytest.approx(1)


def test_names_stand_beside_ids(on_job, monkeypatch):
    plain, hazard = ZonedBelt.seismicity, dhazard.hazard
    monkeypatch.setattr(ZonedBelt, "seismicity", lambda *own: replace(plain(*own), names={"1": "=东川"}))
    monkeypatch.setattr("dhazard.studies.disaggregation.hazard", lambda job: with_ids(hazard(job)))
    job = make_job([zone("1"), zone("2", box(112, 34.5, 113, 35.2))], sites=JOBS["list"]["sites"])
    rows = list(csv.reader(on_job("disaggregate", job).splitlines()))
    assert rows[0][6:] == ["mean_distance", "source_name", "name", "id"]
    assert [[row[3], *row[7:]] for row in rows[1:3]] == [["1", "'=东川", "唐山", "007"], ["2", "", NAMES[1], "B"]]
    where = ("--lon", 111.5, "--lat", 35.2, "--poe", 0.1)
    facts = on_job("site", job, *where, "--json")["PGA"]
    assert facts["contributions"].keys() == {"1", "2"} and facts["names"] == {"1": "=东川"}
    assert "\n1 =东川 " in on_job("site", job, *where)
    study, result = dhazard.site_study(job, 111.5, 35.2, poes=[0.1]), dhazard.disaggregate(job)
    assert study["PGA"]["zone_name"].to_numpy().tolist() == result.attrs["zone_names"] == ["=东川", ""]
    assert "1 =东川" in words(dhazard.plot_site(study))
    assert {"1 =东川", "007 唐山"} <= set(words(dhazard.plot_disaggregation(result)).splitlines())
