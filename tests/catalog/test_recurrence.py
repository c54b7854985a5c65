import warnings
from dataclasses import replace

import numpy as np
import pytest

import dhazard
from dhazard.catalog import Catalog, estimate_completeness, fit_recurrence
from dhazard.catalog.completeness import Completeness
from tests.helpers import make_job, outside

PERIODS = [(1980, 4.0), (1900, 5.0), (1500, 6.5)]


def catalog_of(years, magnitudes):
    seconds = (np.asarray(years, float) - 1970) * 365.2425 * 86400
    return Catalog(seconds.astype("datetime64[s]"), *np.zeros((2, len(years))), np.asarray(magnitudes, float))


def planted(seed, b=0.9, rate=8):
    """Events from 1500 to 2020 between magnitudes 4 and 8, less those outside PERIODS."""
    random = np.random.default_rng(seed)
    count = random.poisson(rate * 520)
    years = random.uniform(1500, 2020, count)
    magnitudes = 4 - np.log10(1 - random.random(count) * (1 - 10 ** (-4 * b))) / b
    recorded = np.any([(years > start) & (magnitudes >= least) for start, least in PERIODS], axis=0)
    return catalog_of(years[recorded], magnitudes[recorded])


def test_the_published_weichert_pair():
    rows = np.loadtxt(outside("statistics/weichert/synthetic_test_cat1.csv"), delimiter=",")
    periods = [(1990, 3), (1975, 4), (1960, 5)]
    fit = fit_recurrence(catalog_of(rows[:, 1] + 0.5, rows[:, 5]), periods, 2010, mmax=7.2)
    assert (fit.b, fit.rate, fit.events) == (pytest.approx(0.890, abs=0.015), pytest.approx(100.1078, abs=2.1218), 2221)

    assert (fit.b_error, fit.rate_error) == pytest.approx((0.015, 2.1218), rel=0.05)


def test_the_fit_solves_weicherts_own_equations():
    catalog, centres = planted(3), np.arange(4.05, 8, 0.1)
    counts = np.histogram(catalog.magnitude, np.linspace(4, 8, 41))[0]
    fit = fit_recurrence(catalog, PERIODS, 2020, mmax=8)
    decay = np.exp(-fit.b * np.log(10) * centres)
    exposure = np.select([centres > 6.5, centres > 5], [520, 120], 40) * decay
    assert np.average(centres, weights=exposure) == pytest.approx(np.average(centres, weights=counts), rel=1e-8)
    assert fit.rate == pytest.approx(counts.sum() * decay.sum() / exposure.sum(), rel=1e-8)


def test_planted_parameters_are_recovered_and_the_errors_match_the_scatter():
    fits = [fit_recurrence(planted(seed), PERIODS, 2020, mmax=8) for seed in range(200)]
    for name, truth in (("b", 0.9), ("rate", 8)):
        values, errors = np.array([(getattr(fit, name), getattr(fit, f"{name}_error")) for fit in fits]).T
        assert values.mean() == pytest.approx(truth, abs=3 * errors.mean() / 200**0.5)
        assert values.std() == pytest.approx(errors.mean(), rel=0.15)


def test_empty_bins_up_to_mmax_count_and_few_events_draw_a_warning():
    """With bins to infinity the counts are geometric, and b has a closed form."""
    few = catalog_of(np.linspace(1990, 2010, 8), [4.0, 4.0, 4.1, 4.1, 4.2, 4.3, 4.4, 4.9])
    with pytest.warns(dhazard.HazardWarning, match="only 8 events"):
        fit = fit_recurrence(few, [(1980, 4)], 2020, mmax=9)
    assert fit.b == pytest.approx(np.log10(1 + 0.1 / 0.25) / 0.1, rel=1e-5)
    assert fit.rate == pytest.approx(8 / 40)


@pytest.mark.parametrize(
    ("periods", "mmax", "message"),
    [
        ([(4, 1980)], 8, "not periods"),
        ([(1900, 4), (1980, 5)], 8, "not start later"),
        (PERIODS, 4, "must be above 4"),
        ([(1980, 7.9)], 8, "no b"),
    ],
)
def test_impossible_fits_are_refused(periods, mmax, message):
    with pytest.raises(dhazard.InputError, match=message):
        fit_recurrence(planted(0), periods, 2020, mmax=mmax)


def test_aki_utsu_recovers_b_from_rounded_magnitudes_over_several_periods():
    catalog = planted(1, rate=400)
    floored = replace(catalog, magnitude=np.floor(10 * catalog.magnitude) / 10)
    for events in (catalog, floored):
        fit = fit_recurrence(events, PERIODS, 2020, mmax=8, method="aki-utsu")
        assert (fit.b, fit.rate) == (pytest.approx(0.9, abs=3 * fit.b_error), pytest.approx(400, rel=0.03))


def test_the_rate_of_an_active_period_keeps_the_b_of_all():
    steady = planted(2)
    catalog = steady + planted(3, rate=24)[planted(3, rate=24).year >= 2000]
    whole, active = (fit_recurrence(catalog, PERIODS, 2020, mmax=8, period=period) for period in (None, (2000, 2019)))
    assert active.b == whole.b and active.rate == pytest.approx((catalog.year >= 2000).sum() / 20, rel=0.005)


def test_the_branches_of_a_fit_have_its_errors_and_meet_where_they_are_independent():
    fits = [fit_recurrence(planted(seed), PERIODS, 2020, mmax=8) for seed in range(150)]
    sets, pivot = fits[0].branch_sets("B"), fits[0].pivot
    assert np.average(np.square(sets["b"]["values"]), weights=sets["b"]["weights"]) ** 0.5 == pytest.approx(
        fits[0].b_error, rel=0.01
    )
    above = [
        fit.rate * (10 ** (-fit.b * pivot) - 10 ** (-fit.b * 8)) / (10 ** (-fit.b * 4) - 10 ** (-fit.b * 8))
        for fit in fits
    ]
    assert abs(np.corrcoef([fit.b for fit in fits], above)[0, 1]) < 0.2
    assert dhazard.load_job(make_job() | {"logic_tree": sets}).tree.size == 9


def test_planted_completeness_is_recovered():
    catalog = planted(4, rate=60)
    found = Completeness.of(estimate_completeness(catalog, 2020), 2020)
    assert found.duration(np.array([4, 4.5, 5, 6, 6.5])) == pytest.approx([40, 40, 120, 120, 520], rel=0.06)


@pytest.mark.parametrize("method", ["weichert", "aki-utsu"])
@pytest.mark.parametrize("steps", [(0.25, 0.25), (0.5, 0.5), (0.1, 0.5)])
def test_b_is_recovered_however_each_era_is_rounded(method, steps):
    catalog = planted(5, rate=100)
    step = np.where(catalog.year >= 1980, *steps)
    floored = replace(catalog, magnitude=step * np.floor(catalog.magnitude / step))
    fit = fit_recurrence(floored, PERIODS, 2020, mmax=8, method=method)
    assert fit.b == pytest.approx(0.9, abs=3 * fit.b_error)


@pytest.mark.parametrize(
    ("periods", "end", "message"),
    [([(1900, 5)], 2020, "starts in 1970"), ([(1970, 4)], 2020, "starts at M 5"), ([(1970, 5)], 2100, "ends in 2020")],
)
def test_periods_that_the_catalogue_does_not_cover_draw_a_warning(periods, end, message):
    catalog = planted(6, rate=100)
    catalog = catalog[(catalog.year >= 1970) & (catalog.magnitude >= 5)]
    with warnings.catch_warnings(action="error"):
        fit_recurrence(catalog, [(1970, 5)], 2020, mmax=8)
    with pytest.warns(dhazard.HazardWarning, match=message):
        fit_recurrence(catalog, periods, end, mmax=8)
