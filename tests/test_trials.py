"""Ordinary files that once gave a wrong number or were refused. Each right value was worked out apart from the code."""

import json
import tomllib

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import dhazard
from dhazard.catalog import decluster, fit_belts, read_catalog
from tests import reference
from tests.helpers import DATA, ROOT, assert_same, curves, make_job, shared

pytestmark = pytest.mark.filterwarnings("ignore::dhazard.HazardWarning")


@pytest.fixture
def trial(monkeypatch):
    """Go to a trial's folder. With the name of a job there, return that with some keys of its source changed."""

    def enter(folder, name=None, **changes):
        monkeypatch.chdir(DATA / "trials" / folder)
        if name:
            job = tomllib.loads((DATA / "trials" / folder / f"{name}.toml").read_text(encoding="utf-8"))
            next(iter(job["sources"].values())).update(changes)
            return job

    return enter


def pga(job):
    return dhazard.hazard(job)["PGA"]["hazard_map"].to_numpy().ravel()


def fit(command, *arguments):
    outcome = command("catalog", "fit", *arguments, "--end", 2020, "--json")
    return json.loads(outcome.out)["all"] | {"err": outcome.err}


@pytest.mark.parametrize(
    ("folder", "name", "expected"),
    [
        ("deep-events", "shallow", [0.471]),
        ("deep-events", "deep", [0]),
        ("second-direction", "job", [0.216]),
        ("second-direction", "en", [0.216]),
        *(("fault-properties", name, [0.572]) for name in ("dip_dir", "dip_direction", "compass")),
        *(("fault-properties", name, [0.678]) for name in ("gem-names", "own-names")),
        *(("report-tables", name, [0.139]) for name in ("job", "a", "c")),
    ],
)
def test_pga(trial, folder, name, expected):
    assert pga(trial(folder, name)) == pytest.approx(expected, abs=0.0006)


@pytest.mark.parametrize("name", ["one-line", "part-reversed", "parts-swapped"])
def test_a_trace_in_parts(trial, name):
    assert pga(trial("trace-parts", name)) == pytest.approx([0.149, 0.543, 0.149], rel=0.01)


def test_a_long_ruptures_ellipse_is_centred_on_it(trial):
    assert curves(trial("long-rupture", "job"))[0, 1] == pytest.approx(0.99, abs=0.005)


def test_deep_events_are_counted_and_come_back_with_a_deeper_limit(trial):
    job = dhazard.load_job(trial("deep-events", "deep"))
    assert "40 of 40 events are deeper than max_depth, 70 km" in " ".join(job.notes)
    assert "all 40 events on the grid are left out" in " ".join(job.warnings)
    assert pga(trial("deep-events", "deep", max_depth=560)) == pytest.approx(0.471, abs=0.0006)
    assert pga(trial("deep-events", "shallow", min_depth=10)) == 0


def test_hunchun_takes_no_hazard_from_the_slab_below_it(trial):
    job = trial("deep-events", "deep", catalog=shared("data/comcat-east-asia.csv"))
    job["sites"] = {"file": [{"lon": 130.37, "lat": 42.86}]}
    assert pga(job) < 0.005
    job["sources"]["s"]["max_depth"] = np.inf
    assert pga(job) > 0.1


@pytest.mark.parametrize("method", ["weichert", "aki-utsu"])
@pytest.mark.parametrize("lowest", [3.9, 3.95, 4.0])
def test_converted_magnitudes_give_one_b_and_rate(trial, command, lowest, method):
    trial("converted-magnitudes")
    options = ("--windows", "none", "--mmax", 8, "--mmin", 7, "--method", method, "--convert", "ML=1.13,-1.08")
    found = fit(command, "ml.csv", *options, "--completeness", f"1980:{lowest}")
    assert (found["b"], found["rate"]) == (pytest.approx(1.017, abs=0.001), pytest.approx(0.0097, abs=0.00005))


@pytest.mark.parametrize("name", ["long", "short", "two-letter"])
def test_month_and_day_under_any_header(trial, command, name):
    trial("month-and-day")
    assert fit(command, f"{name}.csv", "--completeness", "2000:3", "--mmax", 7)["b"] == pytest.approx(0.879, abs=0.0005)


def test_joined_catalogues_count_each_event_once_as_the_first_gives_it(trial, command):
    trial("joined-catalogues")
    options = ("a.csv", "b.csv", "--windows", "china-0.41", "--completeness", "1980:4.5", "--mmax", 8)
    found = fit(command, *options)
    assert found["rate"] == pytest.approx(0.975) and "40 of its 40 events are merged" in found["err"]
    assert fit(command, *options, "--merge", "none")["rate"] == pytest.approx(1.85)
    assert fit(command, *options, "--merge", "60,5,1")["rate"] == pytest.approx(1.85)
    assert_allclose(read_catalog(["b.csv", "a.csv"]).longitude, pd.read_csv("b.csv")["lon"])
    assert "merged: b.csv, line 2 (M 4.9) is a.csv, line 2 (M 4.9)." in command("catalog", "summary", *options[:2]).out


@pytest.mark.parametrize(("name", "others"), [("types", 5), ("chinese", 2)])
def test_only_earthquakes_count(trial, name, others):
    trial("not-earthquakes")
    catalog = read_catalog(f"{name}.csv")
    assert (catalog.magnitude.tolist(), len(catalog.skipped)) == ([4], others)


def test_the_isc_bulletins_rows_of_any_length(trial):
    trial("isc-csv")
    catalog = read_catalog("isc.csv")
    assert list(zip(catalog.magnitude_type, catalog.magnitude, strict=True)) == [("mb", 4.1), ("Mw", 6.9), ("ML", 3.6)]
    catalog = read_catalog("isc.csv", columns={"magnitude": "Ms"})
    assert list(zip(catalog.magnitude_type, catalog.magnitude, strict=True)) == [("mb", 4.1), ("Ms", 7), ("ML", 3.6)]


@pytest.mark.parametrize(("model", "probability"), [("bpt", 0.242), ("segment-bpt", 0.242), ("poisson", 0.095)])
def test_events_a_thousand_years_apart_have_that_mean(trial, model, probability):
    trial("palaeo-interval")
    found = dhazard.forecast("forecast.toml", model=model)["F"]
    assert (found.mean_interval, found.probability) == (
        pytest.approx(1000, abs=0.1),
        pytest.approx(probability, abs=5e-4),
    )


def test_north_chinas_great_zones_get_the_papers_rates(monkeypatch):
    monkeypatch.chdir(ROOT / "recipes/north-china")
    job = tomllib.loads((ROOT / "recipes/north-china/job.toml").read_text())
    before = pd.DataFrame(dhazard.rates(job)).query("mlow >= 7.5")
    recent = {"Tancheng": (3500, 1668), "Sanhe": (7000, 1679), "Tangshan": (7500, 1976)}
    zones = {name: {"interval": interval, "last": last} for name, (interval, last) in recent.items()}
    job["sources"]["zoning"]["recurrence"] = {"start": 2026, "zones": zones}
    after = pd.DataFrame(dhazard.rates(job)).query("mlow >= 7.5")
    assert_allclose(after.groupby("zone")["annual_rate"].sum()[list(recent)], [3.23e-4, 1.51e-4, 1.35e-4], atol=5e-7)
    # Sanhe and Tangshan are their belt's only zones above M 7.5.
    kept = [each.query("belt != 'Hebei plain'").groupby("belt")["annual_rate"].sum() for each in (before, after)]
    assert_allclose(*kept)


def test_a_part_of_a_belt(trial):
    with pytest.raises(dhazard.InputError, match="partial = true"):
        dhazard.load_job(trial("part-of-a-belt", "job"))
    job = trial("part-of-a-belt", "job", partial=True)
    rates = pd.DataFrame(dhazard.rates(job))
    (_, small), (_, large) = reference.gutenberg_richter(0.8, 1, [4, 6, 7.5])
    assert_allclose(rates.groupby(rates["mlow"] >= 6)["annual_rate"].sum(), [0.02 * small, 0.06 * large])
    # The rest of the belt, far away, must make no difference.
    far = [{"id": "far", "belt": "p", "mmax": 7.5, "azimuth": 0, "WKT": "POLYGON ((90 0, 91 0, 91 1, 90 0))"}]
    near = [far[0] | {"id": "1", "WKT": "POLYGON ((103 27, 103.2 27, 103.2 27.2, 103 27.2, 103 27))"}]
    shares = {"zone": ["1", "far"], "4-6": [0.02, 0.98], "6-7.5": [0.06, 0.94]}
    whole = curves(trial("part-of-a-belt", "job", zones=near + far, shares=shares))
    assert_allclose(curves(job)[whole > 1e-5], whole[whole > 1e-5], rtol=0.01)


def test_a_reports_workbook_as_it_was_typed(trial, command):
    book = dict.fromkeys(["belts", "zones", "shares"], "as-typed.xlsx")
    job = trial("report-tables", "job", **book, partial=True) | {"sites": {"file": "as-typed.xlsx"}}
    assert "anticlockwise from east" in " ".join(dhazard.load_job(job).warnings)
    job["sources"]["z"]["azimuth_from"] = "east"
    loaded = dhazard.load_job(job)
    assert not loaded.warnings and "background zones 8, 7" in " ".join(loaded.notes)
    rates = pd.DataFrame(dhazard.rates(loaded, names=True)).query("name == '东川'")
    edges, shares = [4, 5, 5.5, 6, 6.5, 7, 7.5, 8], [0.012, 0.015, 0.02, 0.03, 0.05, 0.08, 0.15]
    expected = np.array(reference.gutenberg_richter(0.85, 32, edges))[:, 1] * shares
    assert_allclose(np.histogram(rates["mlow"], edges, weights=rates["annual_rate"])[0], expected)
    belt = loaded.sources["z"][0].seismicity()
    assert (belt.azimuths[1].tolist(), belt.second_weights[1]) == ([-20, 45], 0.3)
    assert dhazard.hazard(loaded)["PGA"]["name"].to_numpy()[:2].tolist() == ["坝址", "DK0+000"]


@pytest.mark.parametrize(
    ("name", "time", "magnitude", "scale"),
    [
        ("catalogue-headers/magsize.csv", "2001-02-03", 5.5, "Ms"),
        ("catalogue-headers/network-report.txt", "2001-02-03T04:05:06", 3.5, "ML"),
        ("catalogue-headers/one-character.csv", "2001-02-03", 5.5, "Mw"),
        ("catalogue-headers/utc-date.csv", "2001-02-03T04:05:06", 5.5, "unstated"),
        ("standard-formats/comcat.geojson", "2001-02-03T04:05:06", 5.5, "mb"),
        ("standard-formats/one.isf", "2001-02-03T04:05:06", 5.5, "mb"),
        ("standard-formats/one.ndk", "2001-02-03T04:05:06", round((np.log10(3e24) - 16.1) / 1.5, 2), "Mw"),
        ("standard-formats/zmap.txt", "2001-02-03T04:05:06", 5.5, "unstated"),
    ],
)
def test_one_event_in_many_forms(name, time, magnitude, scale):
    event = read_catalog(DATA / "trials" / name)
    assert (event.time[0], event.magnitude[0], event.magnitude_type[0]) == (np.datetime64(time), magnitude, scale)
    assert (len(event), event.longitude[0], event.latitude[0]) == (1, 100.1, 30.1)
    assert event.depth[0] == 10 or name.endswith(".csv")


def test_a_quotation_mark_inside_a_remark():
    assert read_catalog(DATA / "trials/catalogue-headers/quote.txt").magnitude.tolist() == [6, 7]


def test_headerless_sites_with_a_further_column(trial):
    ragged, plain = (dhazard.hazard(trial("headerless-sites", name))["PGA"] for name in ("job", "plain"))
    assert ragged["name"].to_numpy().tolist() == ["Ash", "Birch"]
    assert_same(ragged["hazard_curve"], plain["hazard_curve"])


def test_a_gmt_file_of_faults(trial):
    defaults = {"dip": 90, "lower_depth": 15, "rate": 0.01, "magnitude": 7}
    job = trial("standard-formats", "job", defaults=defaults)
    assert [(row.zone, row.annual_rate) for row in dhazard.rates(job)] == [("invented", pytest.approx(0.01))]
    line = [{"WKT": "LINESTRING (115 37, 115.2 37.5)", "id": "A"}]
    assert_same(curves(job), curves(trial("standard-formats", "job", defaults=defaults, faults=line)))


def test_faults_keep_their_own_ids_where_names_repeat(trial, command):
    rows = dhazard.rates(trial("fault-ids", "job"), names=True)
    assert [(row.zone, row.name) for row in rows] == [("1", ""), ("2", "Long"), ("3", "Long")]
    assert command("rates", "job.toml").out.splitlines()[-1].endswith(",Long")


def test_catalogues_and_fits_in_place_of_files(trial, tmp_path):
    job = trial("deep-events", "shallow")
    catalog = read_catalog("shallow.csv")
    assert_same(curves(trial("deep-events", "shallow", catalog=catalog)), curves(job))
    fewer = trial("deep-events", "shallow", catalog=catalog[:20])
    store = dhazard.run(trial("deep-events", "shallow", catalog=catalog), tmp_path / "store")
    with pytest.raises(dhazard.InputError, match="has changed"):
        dhazard.run(fewer, store)
    figure = dhazard.plot_maps(store, epicentres=catalog)
    assert any(text.get_text().startswith("earthquakes") for text in figure.legends[0].get_texts())

    zones = [
        {"id": "Z", "belt": "B", "mmax": 7.5, "azimuth": 0, "WKT": "POLYGON ((128 42, 132 42, 132 44, 128 44, 128 42))"}
    ]
    fits = fit_belts(decluster(catalog, "none"), zones, [(1980, 4.5)], 2020)
    job = make_job(belts=fits)
    job["sources"]["zoning"]["zones"] = zones
    assert sum(row.annual_rate for row in dhazard.rates(job)) == pytest.approx(40 / 40)
