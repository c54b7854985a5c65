import warnings
from dataclasses import replace

import numpy as np
import pytest

import dhazard
from dhazard.catalog import Catalog, estimate_completeness, fit_belts, fit_recurrence
from dhazard.catalog.completeness import Completeness
from tests.helpers import box, collection, make_job, outside, zone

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
        ([(4, 1980)], 8, "not completeness periods"),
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


@pytest.mark.filterwarnings("ignore::dhazard.HazardWarning")
@pytest.mark.parametrize("step", [0.1, 0.05, 0.01])
def test_aki_utsu_is_its_formula_with_its_error(step):
    magnitudes = 4 + step * np.round(np.array([0, 0.03, 0.11, 0.17, 0.26, 0.34, 0.49, 0.67, 0.93, 1.51]) / step)
    fit = fit_recurrence(catalog_of(1990.5 + np.arange(10), magnitudes), [(1990, 4)], 2000, mmax=8, method="aki-utsu")
    b = np.log10(np.e) / (magnitudes.mean() - 4 + step / 2)
    assert (fit.b, fit.b_error) == pytest.approx((b, b / 10**0.5), rel=1e-5)


def test_events_above_mmax_are_left_out_and_one_on_it_counts():
    catalog = planted(1)
    catalog = catalog[catalog.magnitude < 7] + catalog_of([1990], [7])
    with pytest.warns(dhazard.HazardWarning, match="1 events above mmax 7, up to 7.4"):
        fit = fit_recurrence(catalog + catalog_of([1991], [7.4]), PERIODS, 2020, mmax=7)
    assert fit == fit_recurrence(catalog, PERIODS, 2020, mmax=7)
    assert fit.events == len(catalog)


def test_with_one_period_the_rate_is_the_count_and_has_its_poisson_error():
    catalog = planted(2)
    count = (catalog.year >= 1980).sum()
    fit = fit_recurrence(catalog, [(1980, 4)], 2020, mmax=8)
    assert (fit.rate, fit.rate_error, fit.pivot) == pytest.approx((count / 40, count**0.5 / 40, 4))
    assert fit.branch_sets()["rate"]["values"] == pytest.approx(
        np.exp(np.array([-1.645, 0, 1.645]) / count**0.5), abs=1e-4
    )
    # From M 6, the rate is that count times the law's part above 6, and b passes its error on.
    part = lambda b: (10 ** (-2 * b) - 10 ** (-4 * b)) / (1 - 10 ** (-4 * b))  # noqa: E731
    slope = np.log(part(fit.b + 0.01) / part(fit.b - 0.01)) / 0.02
    large = fit_recurrence(catalog, [(1980, 4)], 2020, mmax=8, mmin=6)
    assert large.rate == pytest.approx(count / 40 * part(fit.b))
    assert large.rate_error / large.rate == pytest.approx(np.hypot(count**-0.5, slope * fit.b_error), rel=1e-3)


def test_a_period_of_activity_holds_its_last_year_and_ends_with_the_catalogue():
    catalog = planted(2)
    for first, last, years in ((1990, 1994, 5), (2010, 2030, 10)):
        count = ((catalog.year >= first) & (catalog.year < last + 1)).sum()
        assert fit_recurrence(catalog, PERIODS, 2020, mmax=8, period=(first, last)).rate == pytest.approx(count / years)


@pytest.mark.parametrize("west", [100, 179.5, -181])
def test_each_belt_is_fitted_to_the_events_of_its_own_zones_up_to_their_largest_mmax(west):
    zones = [
        zone("inner", box(west + 1, 1, west + 2, 2), belt="A", mmax=8),
        zone("outer", box(west, 0, west + 5, 5), belt="B", mmax=8.5),
        zone("apart", box(west + 6, 0, west + 7, 1), belt="A", mmax=6),
    ]
    inner, outer = (
        replace(
            events, longitude=np.full(len(events), (west + at + 180) % 360 - 180), latitude=np.full(len(events), at)
        )
        for events, at in ((planted(1), 1.5), (planted(2, b=1.2), 3))
    )
    assert fit_belts(inner + outer, collection(zones), PERIODS, 2020) == {
        "A": fit_recurrence(inner, PERIODS, 2020, mmax=8),
        "B": fit_recurrence(outer, PERIODS, 2020, mmax=8.5),
    }


@pytest.mark.parametrize("b", [0.3, 2])
def test_an_implausible_b_draws_a_warning(b):
    with pytest.warns(dhazard.HazardWarning, match="far from the usual"):
        fit_recurrence(planted(1, b), [(1980, 4)], 2020, mmax=8)
