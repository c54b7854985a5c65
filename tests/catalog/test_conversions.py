import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import dhazard
from dhazard.catalog import Catalog, fit_belts, fit_recurrence, read_catalog
from dhazard.catalog.completeness import Completeness
from tests.helpers import belt, make_job, zone
from tests.sources.test_smoothing import events, smoothed

pytestmark = pytest.mark.filterwarnings("ignore::dhazard.HazardWarning")


def converted(scale, magnitudes, convert, target="Ms"):
    catalog = read_catalog(
        Catalog("2000", 1, 2, magnitudes, magnitude_type=scale), convert=convert, magnitude_type=target
    )
    return catalog.magnitude, set(catalog.magnitude_type)


@pytest.mark.parametrize(
    ("scale", "given", "convert", "target", "expected"),
    [
        ("Ms", [5, 6.9, 7, 8], "cheng-2017", "Mw", [4.89, 6.524, 6.54, 7.82]),
        ("Mw", [4.89, 6.567, 6.6, 7.82], "cheng-2017", "Ms", [5, 6.95, 9.02 / 1.28, 8]),
        ("mb", [5], {"mb": "weatherill-2016"}, "Mw", [5.136]),
        ("Mw", [5.136], ["weatherill-2016"], "mb", [5]),
        ("ML", [5], ["china-ml"], "Ms", [4.57]),
        ("mb", [5, 6.5], ["cheng-2017", "weatherill-2016"], "Ms", [4.546 / 0.86, (6.8745 + 2.42) / 1.28]),
        ("ML", [5], ["cheng-2017", "china-ml"], "Mw", [0.86 * 4.57 + 0.59]),
        ("mb", [5], {"mb": {"to": "Mw", "segments": [1, 0.3]}, "Mw": [1.2, -1]}, "Ms", [5.36]),
        ("mb", [5.9, 6, 7], {"mb": [[1, 0, 6], [2, -5.9, 7], [1, 1.2]]}, "Ms", [5.9, 6.1, 8.2]),
        ("unstated", [4.89], [{"unstated": {"to": "Mw"}}, "cheng-2017"], "Ms", [5]),
        ("Ms", [5], {"Ms": [1, 0.2]}, "Ms", [5.2]),
        ("ML", [5], {"ML": [1, 0.5], "Ms": [1, 0.2]}, "Ms", [5.5]),
        ("Ms", [5], ["cheng-2017"], "Ms", [5]),
    ],
)
def test_conversions_follow_their_equations(scale, given, convert, target, expected):
    magnitudes, scales = converted(scale, given, convert, target)
    assert_allclose(magnitudes, expected, atol=2e-6)
    assert scales == {target}


def test_a_chain_that_stops_short_keeps_the_scale_that_it_reaches():
    assert converted("mb", [5], {"mb": "weatherill-2016"})[1] == {"Mw"}
    with pytest.warns(dhazard.HazardWarning, match="cannot take mb to Ms"):
        assert converted("mb", [5], "weatherill-2016")[1] == {"mb"}


@pytest.mark.parametrize(
    ("convert", "message"),
    [
        ("cheng", "Did you mean 'cheng-2017'"),
        ({"ML": "cheng-2017"}, "cannot convert ML"),
        ({"ML": [[1, 0, 6], [1, 0, 7]]}, "each but the last"),
        ({"ML": [[1, 0, 6], [1, 0, 5], [1, 0]]}, "must rise"),
        ({"ML": [-1, 0]}, "not a slope"),
        ({"ML": 3}, "not a slope"),
        ({"ML": {"too": "Mw"}}, "unknown key"),
    ],
)
def test_bad_conversions_are_refused(convert, message):
    with pytest.raises(dhazard.InputError, match=message):
        converted("ML", [5], convert)


def test_the_command_line_takes_names_targets_and_segments(command, tmp_path):
    (tmp_path / "a.csv").write_text("year,lon,lat,mag,magtype\n1990,1,2,5,mb\n2000,1,2,7,mb\n2010,1,2,5,ML\n")
    options = ("--convert", "mb:Mw=1,0.1,6/1,0.82", "--convert", "cheng-2017", "--convert", "ML=china-ml")
    command("catalog", "decluster", tmp_path / "a.csv", *options, "--out", tmp_path / "b.csv")
    assert_allclose(pd.read_csv(tmp_path / "b.csv")["magnitude"], [4.51 / 0.86, 8, 4.57], atol=1e-6)


def test_each_file_may_state_its_own_scale():
    one, other = (Catalog(year, 1, 2, [4.89]) for year in ("1990", "2000"))
    files = [{"file": one, "magnitude_type": "Ms"}, {"file": other, "magnitude_type": "Mw"}]
    assert_allclose(read_catalog(files, convert="cheng-2017").magnitude, [4.89, 5], atol=1e-6)


LINES = {"ML": (1.13, -1.08), "mb": (1.35, -1.45), "Ms": (1, 0)}


def recorded(scale_of, step=0.1, count=40_000):
    """Evenly spaced quantiles of a law in Ms, with b 1 and 1,000 a year from Ms 3.5, as a network would list them."""
    random = np.random.default_rng(1)
    true = 3.5 - np.log10(1 - (np.arange(count) + 0.5) / count * (1 - 10**-4.5))
    seconds = 10 * 365.25 * 86400 + random.permutation(count) / count * 40 * 365.25 * 86400
    scales = np.broadcast_to(scale_of(true, random), count).astype(object)
    slope, intercept = np.transpose([LINES[scale] for scale in scales])
    step = step(1970 + seconds / 365.25 / 86400) if callable(step) else step
    listed = np.round(step * np.floor((true - intercept) / slope / step), 2)
    return Catalog(seconds.astype("datetime64[s]"), 110, 35, listed, magnitude_type=scales)


NETWORKS = {
    "one scale": recorded(lambda true, random: "mb"),
    "three scales": recorded(lambda true, random: random.choice(list(LINES), true.size)),
    "scale by size": recorded(lambda true, random: np.where(true < 5.3, "mb", "Ms")),
    "halves, then tenths": recorded(lambda true, random: "ML", lambda year: np.where(year < 2000, 0.5, 0.1)),
}
CONVERT = {name: LINES[name] for name in ("ML", "mb")}


def true_rate(magnitude):
    return 1000 * (10 ** (3.5 - magnitude) - 10**-4.5) / (1 - 10**-4.5)


@pytest.mark.parametrize("method", ["weichert", "aki-utsu"])
@pytest.mark.parametrize("lowest", [4.0, 4.1])
@pytest.mark.parametrize("network", NETWORKS)
def test_no_conversion_biases_b_or_the_rate(network, lowest, method):
    catalog = read_catalog(NETWORKS[network], convert=CONVERT)
    periods = [(2000, lowest), (1980, lowest + 0.5)]
    fit = fit_recurrence(catalog, periods, 2020, mmax=8, mmin=4.5, method=method)
    assert (fit.b, fit.rate) == (pytest.approx(1, abs=0.015), pytest.approx(true_rate(4.5), rel=0.02))


@pytest.mark.parametrize("kernel", ["gaussian", "woo"])
@pytest.mark.parametrize("lowest", [4.0, 4.1])
@pytest.mark.slow
def test_nor_the_rates_of_a_smoothed_source(kernel, lowest):
    keys = {"b": 1} if kernel == "gaussian" else {"b": None, "distance": None, "bandwidth": [3, 0], "radius": 20}
    job = smoothed(
        NETWORKS["one scale"], kernel=kernel, convert=CONVERT, completeness=[[1980, lowest]], mmin=lowest, mmax=8,
        magnitude_step=0.1, **keys,
    )  # fmt: skip
    rates = dhazard.rate_grid(job).sum(["lon", "lat"]).to_numpy()[:12]
    assert_allclose(rates, -np.diff(true_rate(lowest + 0.1 * np.arange(13))), rtol=0.06)
    assert rates.sum() == pytest.approx(true_rate(lowest) - true_rate(lowest + 1.2), rel=0.005)


def test_the_rounding_survives_a_file_and_is_found_in_one_that_another_program_converted(command, tmp_path):
    network = NETWORKS["one scale"][NETWORKS["one scale"].magnitude >= 4.3]
    columns = {"time": network.time, "lon": 110, "lat": 35}
    pd.DataFrame(columns | {"mb": network.magnitude}).to_csv(tmp_path / "mb.csv")
    pd.DataFrame(columns | {"Ms": (1.35 * network.magnitude - 1.45).round(3)}).to_csv(tmp_path / "theirs.csv")
    command(
        "catalog",
        "decluster",
        tmp_path / "mb.csv",
        "--windows",
        "none",
        "--convert",
        "mb=1.35,-1.45",
        "--out",
        tmp_path / "ours.csv",
    )
    for name in ("ours", "theirs"):
        options = ("--windows", "none", "--completeness", "1980:4.4", "--end", 2020, "--mmax", 8, "--json")
        fit = json.loads(command("catalog", "fit", tmp_path / f"{name}.csv", *options).out)["all"]
        assert (fit["b"], fit["rate"]) == (pytest.approx(1, abs=0.005), pytest.approx(true_rate(4.4), rel=0.005))


def test_deep_events_feed_no_rate_and_take_no_shallow_one_for_an_aftershock(command, tmp_path):
    shallow = replace(NETWORKS["one scale"][::200], magnitude_type="Ms", depth=70)
    both, periods = shallow + replace(shallow, depth=70.1, magnitude=shallow.magnitude + 0.5), [(1980, 3.7)]
    count = (shallow.magnitude >= 3.7).sum()
    with pytest.warns(dhazard.HazardWarning, match="200 of 400 events are deeper"):
        assert fit_recurrence(both, periods, 2020, mmax=8).events == count
    assert fit_recurrence(both, periods, 2020, mmax=8, min_depth=70, max_depth=None).events == 200
    area = zone(mmax=8)
    assert [fit_belts(both, area, periods, 2020, **depths)["B"].events for depths in ({}, {"max_depth": 71})] == [
        count,
        count + 200,
    ]
    assert fit_belts(both, area, periods, 2020, min_depth=70, max_depth=71)["B"].events == 200
    assert (len(read_catalog(both)), len(read_catalog(both, max_depth=70)), len(read_catalog(both, min_depth=70))) == (
        400,
        200,
        200,
    )

    pair = events([(110, 35)] * 2, [7, 4.5]) | {"depth": [500, 10]}
    job = smoothed(pair, decluster="gardner-knopoff", mmax=7.5)
    assert sum(row.annual_rate for row in dhazard.rates(job)) == pytest.approx(0.01, rel=1e-3)
    pd.DataFrame(pair).to_csv(tmp_path / "pair.csv")
    facts = json.loads(command("catalog", "summary", tmp_path / "pair.csv", "--json").out)
    assert (facts["events"], facts["deep"], facts["unknown_depth"]) == (2, 1, 0)
    for options, magnitude in (((), ",7,"), (("--max-depth", 70), ",4.5,"), (("--min-depth", 70), ",7,")):
        assert magnitude in command("catalog", "decluster", tmp_path / "pair.csv", *options).out


def test_depth_limits_hold_for_evidence_and_immunity():
    zones = [zone("A", mmax=8), zone("B", [[112, 35], [113, 35], [113, 36], [112, 36]], mmax=8)]
    catalog = {"year": [1980, 1990], "lon": [110.5, 112.5], "lat": [35.5] * 2, "mag": [8] * 2, "depth": [10, 300]}

    def shares(**keys):
        rows = dhazard.rates(make_job(zones, [belt(mmax=8)], **keys), explain=True)
        return [row.share * row.immunity for row in rows if row.mlow == 6.5]

    for limit, expected in (({}, [1]), ({"max_depth": 300}, [0.5, 0.5])):
        assert shares(
            evidence={"counts": {"n": {"catalog": catalog} | limit}, "classes": {"6-7": ["n"]}}
        ) == pytest.approx(expected)
    immunity = {"earthquakes": catalog, "start": 2000}
    assert shares(immunity=immunity)[1] == pytest.approx(0.5)
    assert shares(immunity=immunity | {"max_depth": 300})[1] < 0.1


def test_an_own_conversion_is_kept_where_built_in_ones_lead_on_but_not_to_the_scale():
    convert = [{"Md": {"to": "mb", "segments": [1, 0.2]}}, "weatherill-2016"]
    assert converted("Md", [4.0], convert, "ML") == ([4.2], {"mb"})


def rounding_of(magnitudes):
    rows = [{"year": 1900 + at, "lon": 100, "lat": 30, "ML": size} for at, size in enumerate(magnitudes)]
    return read_catalog(rows, convert="china-ml").rounding


@pytest.mark.parametrize("step", [0.5, 0.25, 0.2, 0.1, 0.05, 0.01])
def test_the_step_of_rounding_is_converted_with_the_magnitudes(step):
    assert rounding_of(4 + step * (np.arange(40) % 7)) == pytest.approx(1.13 * step)


def test_a_few_magnitudes_are_taken_as_tenths_even_if_they_are_all_halves():
    assert rounding_of([4, 4.5, 5]) == pytest.approx(0.113)


def test_a_threshold_moves_to_the_first_converted_step_even_if_no_event_lies_on_it():
    rows = [{"year": 1990 + at, "lon": 100, "lat": 30, "ML": size} for at, size in enumerate([4.8, 4.9, 5.3])]
    periods = Completeness.of([(1990, 3.9)], 2000).for_events(read_catalog(rows, convert="china-ml"))
    assert periods.thresholds == pytest.approx([1.13 * 4.5 - 1.08])


def test_a_converted_step_that_passes_mmax_is_fitted_as_ending_there():
    def fitted(largest):
        sizes = [4, 4.12, 4.36, 4.6, 5.2, largest]
        catalog = Catalog([f"199{at}" for at in range(6)], 100, 30, sizes, rounding=np.full(6, 0.12))
        return fit_recurrence(catalog, [(1990, 4)], 2000, mmax=6).b

    assert fitted(5.95) == pytest.approx(fitted(5.88))


def test_the_rounding_of_a_partly_converted_catalogue_survives_a_file(command, tmp_path):
    (tmp_path / "in.csv").write_text("year,lon,lat,mag,magType\n1990,100,30,5.1,ML\n2000,110,30,5.1,Ms\n")
    command("catalog", "decluster", tmp_path / "in.csv", "--convert", "china-ml", "--out", tmp_path / "out.csv")
    assert read_catalog(tmp_path / "out.csv").rounding == pytest.approx([0.113, np.nan], nan_ok=True)


def test_a_mixed_catalogue_does_not_lend_one_of_its_scales_to_the_source():
    catalog = events([(110, 35), (110.5, 35)]) | {"magType": ["Mw", "ML"]}
    (source,) = dhazard.load_job(smoothed(catalog)).sources["smoothed"]
    assert source.scale.name == "Ms"
