import json
import tomllib

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import dhazard
from tests.helpers import ROOT, outside, read_rows

pytestmark = pytest.mark.filterwarnings("ignore:.*second event:dhazard.HazardWarning")

RECIPE = ROOT / "recipes/haiyuan"
MIDDLE = {"model": "characteristic-slip", "magnitude": 7.3, "sigma": 0.24, "half_width": 0.5, "moment_rate": 1.31e17}


def one(elapsed, years, **keys):
    return dhazard.forecast({"start": elapsed, "years": years, "ruptures": {"R": {"last": 0, "magnitude": 7} | keys}})[
        "R"
    ]


def haiyuan(**changes):
    settings = tomllib.loads((RECIPE / "forecast.toml").read_text()) | {"palaeo": RECIPE / "palaeo.csv"}
    for name, keys in changes.items():
        settings["ruptures"][name] = keys
    return dhazard.forecast(settings)


def test_the_smallest_file(command, tmp_path):
    lines = [
        "start = 2014",
        "years = 100",
        "[ruptures.middle]",
        "last = 1920",
        *(f"{key} = {value!r}" for key, value in MIDDLE.items()),
    ]
    (tmp_path / "middle.toml").write_text("\n".join(lines))
    middle = json.loads(command("forecast", tmp_path / "middle.toml", "--json").out)["middle"]
    assert [middle[key] for key in ("probability", "mu_ln_interval", "sigma_ln_interval")] == pytest.approx(
        [0.0187, 6.7529, 0.8289], abs=5e-5
    )
    assert [row["mhigh"] for row in middle["magnitudes"]] == pytest.approx([6.87], abs=0.005)


@pytest.mark.parametrize(("elapsed", "expected"), [(500, 0.1047), (2750, 0.1014), (4720, 1)])
def test_the_middles_chance_as_time_passes(elapsed, expected):
    assert one(elapsed, 100, **MIDDLE).probability == pytest.approx(expected, abs=5e-5)


def test_past_the_longest_interval_the_rupture_is_due_at_its_largest_magnitude():
    with pytest.warns(dhazard.HazardWarning, match="longest interval"):
        late = one(6000, 100, **MIDDLE)
    assert late.probability == 1 and late.edges.mean() == pytest.approx(7.8)


def test_the_haiyuan_study_from_its_table():
    by_area = haiyuan(west={}, middle={})
    assert [by_area[name].magnitude for name in ("west", "middle")] == pytest.approx([7.496, 7.315], abs=5e-4)
    west, middle, whole = haiyuan(middle={"magnitude": 7.3}).values()
    assert [west.moment_rate, middle.moment_rate] == pytest.approx([1.22e17, 1.25e17], abs=0.006e17)
    assert west.details["palaeo_magnitude_sigma"] == pytest.approx(0.054, abs=1e-3)
    assert middle.details["palaeo_magnitude_sigma"] == pytest.approx(0.17, abs=5e-3)
    assert (west.probability, whole.probability, middle.elapsed) == (0, 0, 94)

    west, middle, whole = haiyuan(west={"magnitude": 7.5, "moment_rate": 1.24e17}, middle=MIDDLE).values()
    assert [whole.details[key] for key in ("release_ratio", "release_ratio_whole_cycle")] == pytest.approx(
        [0.86, 0.92], abs=0.005
    )
    assert [west.details["moment_at_end"], middle.details["moment_at_end"]] == pytest.approx(
        [2.41e19, 2.54e19], abs=0.005e19
    )
    assert middle.probability == pytest.approx(0.0187, abs=5e-5)


def test_geodetic_moment_rates_and_what_smaller_ruptures_leave():
    segments = tomllib.loads((RECIPE / "forecast.toml").read_text())["segments"]
    ruptures = {name: {"model": "poisson"} for name in segments}
    alone = dhazard.forecast({"start": 0, "segments": segments, "ruptures": ruptures})
    assert [each.moment_rate for each in alone.values()] == pytest.approx([2.970e17, 2.587e17, 2.178e17], rel=1e-4)
    ruptures = {"west": {"model": "poisson", "share": 0.45}, "whole": {"model": "poisson", "segments": list(segments)}}
    shared = dhazard.forecast({"start": 0, "release_ratio": 0.9, "segments": segments, "ruptures": ruptures})
    assert shared["whole"].moment_rate == pytest.approx(0.9 * (7.7352e17 - 0.45 * 2.97e17))


def test_the_monte_carlo_error_is_the_scatter_over_seeds():
    settings = tomllib.loads((RECIPE / "forecast.toml").read_text()) | {"palaeo": RECIPE / "palaeo.csv", "draws": 2000}
    runs = [dhazard.forecast(settings | {"seed": seed})["middle"] for seed in range(60)]
    assert np.std([each.moment_rate for each in runs]) == pytest.approx(runs[0].details["moment_rate_error"], rel=0.3)


def simulate(random, magnitude, moment_rate, count):
    """The magnitudes of `count` events, and the years that lead up to each."""
    magnitudes = stats.truncnorm.rvs(-0.5 / 0.24, 0.5 / 0.24, magnitude, 0.24, count, random_state=random)
    return magnitudes, 10 ** (1.5 * magnitudes + 9.1) / moment_rate


def test_a_long_history_event_by_event_agrees_with_the_closed_form():
    magnitudes, intervals = simulate(np.random.default_rng(0), 7.3, 1.31e17, 2_000_000)
    quiet = intervals[:-1] > 400
    first, second = intervals[:-1][quiet] < 1400, (intervals[:-1] + intervals[1:])[quiet] < 1400
    forecast = one(400, 1000, **MIDDLE)
    assert [forecast.probability, forecast.second_event] == pytest.approx([first.mean(), second.mean()], abs=1.5e-3)
    assert_allclose(
        forecast.magnitude_probabilities,
        np.histogram(magnitudes[:-1][quiet][first], forecast.edges)[0] / first.size,
        atol=1e-3,
    )
    assert forecast.mean_interval == pytest.approx(intervals.mean(), rel=2e-3)


def test_a_larger_rupture_resets_a_smaller_one_within_the_window():
    random = np.random.default_rng(1)
    small, again, large = (
        simulate(random, *pair, 3_000_000)[1] for pair in ((7.3, 1.31e17), (7.3, 1.31e17), (8, 2e18))
    )
    quiet = (small > 300) & (large > 300)
    happens = np.where(small < large, small, large + again)[quiet] < 600
    ruptures = {"a": MIDDLE, "ab": {"segments": ["a", "b"], "magnitude": 8, "moment_rate": 2e18, "last": 0}}
    forecast = dhazard.forecast({"start": 300, "years": 300, "ruptures": ruptures})["a"]
    assert forecast.probability == pytest.approx(happens.mean(), abs=1e-3)
    assert forecast.probability < one(300, 300, **MIDDLE).probability - 0.02


def test_bpt_far_into_its_tail_and_just_after_an_event():
    keys = {"model": "bpt", "interval": 100, "aperiodicity": 0.2}
    assert one(5000, 30, **keys).probability == pytest.approx(0.976657, abs=5e-7)
    assert one(0, 1, **keys).probability == 0
    assert all(0 <= one(elapsed, 30, **keys).probability <= 1 for elapsed in (0, 1e-9, 70, 100, 1e5, 1e7))


def test_the_other_models_against_their_closed_forms():
    assert one(70, 30, model="poisson", interval=200).probability == pytest.approx(1 - np.exp(-0.15))
    assert one(70, 30, model="poisson", interval=200).second_event == pytest.approx(1 - 1.15 * np.exp(-0.15), rel=1e-4)
    slip = one(100, 1, model="slip-predictable", moment_rate=1e17)
    assert slip.edges[[0, -1]] == pytest.approx((np.log10([100e17, 101e17]) - 9.1) / 1.5)
    due = 10 ** (1.5 * 7.2 + 9.1) / 1e17
    timed = {"model": "time-predictable", "moment_rate": 1e17, "last_magnitude": 7.2, "aperiodicity": 0.001}
    assert [one(0, part * due, **timed).probability for part in (0.9, 1, 1.1)] == pytest.approx([0, 0.5, 1])


def test_published_bpt_and_lognormal_figures():
    for row in read_rows(outside("statistics/bpt/wgcep2002_bpt.csv")):
        rate, aperiodicity, elapsed, years, expected = map(float, row.values())
        assert one(
            elapsed, years, model="bpt", interval=1 / rate, aperiodicity=aperiodicity
        ).probability == pytest.approx(expected, rel=0.003)
    for row in read_rows(outside("statistics/bpt/herp_lognormal.csv")):
        median, elapsed, years, percent = map(float, row.values())
        keys = {"interval": median * np.exp(0.23**2 / 2), "aperiodicity": np.sqrt(np.expm1(0.23**2))}
        assert 100 * one(elapsed, years, model="lognormal", **keys).probability == pytest.approx(percent, abs=0.05)


def test_published_ruptures_of_several_segments():
    rows = read_rows(outside("statistics/bpt/wgcep2002_ruptures.csv"))
    segments = {
        row["segment"]: {"length": float(row["moment_rate"]) / 1e23, "width": 20, "slip_rate": 100}
        for row in read_rows(outside("statistics/bpt/wgcep2002_segments.csv"))
    }
    common = {"model": "segment-bpt", "magnitude": 7, "last": 1906}
    ruptures = {
        row["segments"]: common | {"segments": row["segments"].split("+"), "interval": 1 / float(row["annual_rate"])}
        for row in rows
    }
    forecasts = dhazard.forecast({"start": 2002, "years": 30, "segments": segments, "ruptures": ruptures})
    assert_allclose(
        [each.probability for each in forecasts.values()], [float(row["probability_30yr"]) for row in rows], rtol=0.003
    )


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"magnitude": 7, "moment_rate": 1e17}, "last: this key is missing"),
        ({"magnitude": 7, "last": 1900}, "no moment rate"),
        ({"moment_rate": 1e17, "last": 1900}, "magnitude: this key is missing"),
        (MIDDLE | {"last": 2100}, "after the start"),
        (MIDDLE | {"last": 1900, "moment_rate": 1.31e24}, "moment_rate"),
    ],
)
def test_bad_forecasts_are_refused(keys, message):
    with pytest.raises(dhazard.InputError, match=message):
        dhazard.forecast({"start": 2014, "ruptures": {"R": keys}})


def dated(ages, model, whole=()):
    """A segment with events at these ages, and perhaps a larger rupture through it."""
    palaeo = {"rupture": ["R"] * len(ages) + ["whole"] * len(whole), "age": [*ages, *whole]}
    ruptures = {"R": {"magnitude": 7, "model": model, "last_magnitude": 7}}
    ruptures |= {"whole": {"segments": ["R", "S"], "magnitude": 8, "interval": 1e9}} if whole else {}
    given = {"start": 2000, "present": 2000, "draws": 1000, "ruptures": ruptures}
    return dhazard.forecast(given | {"palaeo": palaeo | {"error": [0] * len(palaeo["age"])}})["R"]


@pytest.mark.filterwarnings("ignore::dhazard.HazardWarning")
@pytest.mark.parametrize(
    "model", ["bpt", "lognormal", "poisson", "segment-bpt", "time-predictable", "slip-predictable"]
)
def test_dated_intervals_give_their_arithmetic_mean_however_irregular(model):
    assert dated([6100, 3100, 3000, 100], model).mean_interval == pytest.approx(2000)


def test_irregular_dates_do_not_fit_the_characteristic_slip_model():
    with pytest.raises(dhazard.InputError, match="choose another model"):
        dated([6100, 3100, 3000, 100], "characteristic-slip")


@pytest.mark.filterwarnings("ignore::dhazard.HazardWarning")
def test_intervals_that_a_larger_rupture_ended_count_in_a_poisson_rate():
    """Three events in 4,000 years, each 1,000 years after a reset."""
    ages, whole = [3100, 1100, 100], [4100, 2100]
    assert [dated(ages, model, whole).mean_interval for model in ("bpt", "poisson")] == pytest.approx([1000, 4000 / 3])
    # Magnitudes with sigma 0.24, cut at 0.5, have a mean moment 1.31 times that of their mean.
    assert dated(ages, "bpt", whole).moment_rate == pytest.approx(1.31 * 10 ** (1.5 * 7 + 9.1) / 1000, rel=0.003)
    assert dated(ages, "slip-predictable", whole).moment_rate == pytest.approx(10 ** (1.5 * 7 + 9.1) / 1000)


def test_characteristic_slip_has_the_papers_limits_and_magnitudes():
    interval = lambda magnitude: 10 ** (1.5 * magnitude + 9.1) / 1.31e17  # noqa: E731
    found = one(600, 500, **MIDDLE)
    assert [found.details[f"{end}_interval"] for end in ("shortest", "longest")] == pytest.approx(
        [interval(6.8), interval(7.8)]
    )
    low, high = ((np.log10(1.31e17 * years) - 9.1) / 1.5 for years in (600, 1100))
    assert found.edges == pytest.approx([low, 7.2, 7.3, high])
    law = stats.truncnorm(-0.5 / 0.24, 0.5 / 0.24, 7.3, 0.24)
    assert_allclose(found.magnitude_probabilities, np.diff(law.cdf(found.edges)) / law.sf(low), rtol=1e-3)
    exact = one(800, 100, **MIDDLE | {"sigma": 0}).details
    assert exact["shortest_interval"] == pytest.approx(exact["longest_interval"])


def test_slip_predictable_magnitudes_start_at_4_and_follow_the_moment_since_the_last_event():
    found = one(0, 50, model="slip-predictable", moment_rate=1e17, sigma=0)
    assert found.edges[[0, 1, -1]] == pytest.approx([4, 4.1, (np.log10(5e18) - 9.1) / 1.5])
    years = np.r_[0, 10 ** (1.5 * found.edges[1:] + 9.1) / 1e17]
    assert_allclose(found.magnitude_probabilities, np.diff(stats.expon(scale=10**19.6 / 1e17).cdf(years)), rtol=0.01)


def test_a_poisson_window_counts_its_events_by_the_poisson_law():
    found = one(0, 100, model="poisson", interval=50)
    assert [found.probability, found.second_event] == pytest.approx(stats.poisson(2).sf([0, 1]), rel=1e-3)
    assert one(1, 1, **MIDDLE).second_event == 0


def test_a_reset_within_the_window_follows_its_integral():
    ruptures = {
        "A": {"model": "lognormal", "magnitude": 7, "interval": 120, "last": -90},
        "whole": {"model": "poisson", "magnitude": 7.5, "interval": 150, "segments": ["A", "B"]},
    }
    found = dhazard.forecast({"start": 0, "years": 100, "ruptures": ruptures})["A"]
    own, reset = stats.lognorm(np.sqrt(np.log(1.25)), scale=120 / np.sqrt(1.25)), stats.expon(scale=150)
    time = np.arange(0.05, 100, 0.1)
    density = own.pdf(90 + time) * reset.sf(time) + reset.pdf(time) * own.sf(90 + time) * own.cdf(100 - time)
    assert found.probability == pytest.approx(0.1 * density.sum() / own.sf(90), rel=1e-3)


@pytest.mark.parametrize("has_slip", [False, True])
def test_segment_bpt_is_the_moment_weighted_mean_of_its_segments_gains(has_slip):
    common = {"model": "segment-bpt", "sigma": 0}
    ruptures = {
        "A": common | {"magnitude": 7, "interval": 300, "last": -100},
        "both": common | {"magnitude": 7.4, "interval": 600, "last": -400, "segments": ["A", "B"]},
    }
    segments = {"A": {"length": 80, "width": 20, "slip_rate": 9}, "B": {"length": 50, "width": 10, "slip_rate": 20}}
    found = dhazard.forecast({"start": 0, "years": 30, "ruptures": ruptures, "segments": segments if has_slip else {}})
    gains = []
    for mean, elapsed in ((200, 100), (600, 400)):
        law = stats.invgauss(0.25, scale=mean / 0.25)
        gains.append(mean * (1 - law.sf(elapsed + 30) / law.sf(elapsed)))
    half = 10 ** (1.5 * 7.4) / 600 / 2
    weights = [80 * 20 * 9, 50 * 10 * 20] if has_slip else [10 ** (1.5 * 7) / 300 + half, half]
    assert [found["A"].probability, found["both"].probability] == pytest.approx(
        [gains[0] / 300, np.average(gains, weights=weights) / 600], rel=1e-4
    )


def from_trench(ages, header="age", **keys):
    rows = [{"rupture": "R", header: age, "error": error} for age, error in ages]
    rupture = {"model": "bpt", "magnitude": 7} | keys
    return dhazard.forecast({"start": 2000, "years": 50, "palaeo": rows, "ruptures": {"R": rupture}, "draws": 20_000})[
        "R"
    ]


def test_a_historical_date_replaces_the_trench_date_that_holds_it():
    assert from_trench([(2030, 0), (1030, 0), (50, 20)], last=1920).mean_interval == pytest.approx(1000)
    assert from_trench([(2030, 0), (1030, 0), (60, 20)], last=1920).mean_interval == pytest.approx(2000 / 3, rel=1e-6)
    assert from_trench([(2030, 0), (1030, 0), (250, 0)]).elapsed == 300


@pytest.mark.parametrize("unit", ["a", "yr", "a BP", "ka", "ka BP", "kyr", "千年", "万年"])
def test_ages_in_any_unit(unit):
    years = 1e4 if unit == "万年" else 1000 if unit[0] in "k千" else 1
    assert from_trench([(3000 / years, 0), (1000 / years, 0)], f"age ({unit})").mean_interval == pytest.approx(2000)


def test_the_latest_of_its_own_and_a_larger_ruptures_event_starts_the_clock():
    rupture = {"model": "bpt", "magnitude": 7, "interval": 500}
    for own, whole in ((1900, 1700), (1700, 1900)):
        ruptures = {"A": rupture | {"last": own}, "AB": rupture | {"last": whole, "segments": ["A", "B"]}}
        assert dhazard.forecast({"start": 2000, "years": 50, "ruptures": ruptures})["A"].elapsed == 100


def test_half_width_sets_which_dated_histories_fit_characteristic_slip():
    ages = [(2400, 0), (400, 0), (0, 0)]  # 400 years is 0.233 units below the geometric mean of the two intervals.
    found = from_trench(ages, model="characteristic-slip", half_width=0.24)
    assert found.details["palaeo_magnitude_sigma"] == pytest.approx(np.log10(5) / 3, rel=1e-3)
    with pytest.raises(dhazard.InputError, match=r"6\.77"):
        from_trench(ages, model="characteristic-slip", half_width=0.23)


def test_the_release_ratio_of_exact_dates():
    segments = {name: {"length": 100, "width": 20, "slip_rate": 5} for name in "AB"}
    ruptures = {
        "A": {"magnitude": 7, "moment_rate": 1e17},
        "AB": {"magnitude": 7.8, "segments": ["A", "B"], "interval": 2000},
    }
    events = [("AB", 6000), ("AB", 3000), ("A", 2500), ("A", 1800), ("AB", 1000), ("A", 200)]
    rows = [{"rupture": name, "age": age, "error": 0} for name, age in events]
    found = dhazard.forecast(
        {"start": 2000, "years": 50, "palaeo": rows, "segments": segments, "ruptures": ruptures, "draws": 1000}
    )
    supplied = 3.3e10 * 4000e6 * 0.005 * 2000
    assert [found["AB"].details[key] for key in ("release_ratio", "release_ratio_whole_cycle")] == pytest.approx(
        [(10**20.8 + 1e17 * years) / supplied for years in (1200, 2000)]
    )
    assert "release_ratio" not in found["A"].details


def test_a_share_that_cannot_apply_draws_a_warning():
    with pytest.warns(dhazard.HazardWarning, match="R.share: this is not used"):
        one(100, 10, model="bpt", interval=500, share=0.5)
