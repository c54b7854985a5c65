import numpy as np
import pytest

import dhazard
from dhazard.catalog import Catalog, weichert
from tests.helpers import outside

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
    fit = weichert(catalog_of(rows[:, 1] + 0.5, rows[:, 5]), periods, 2010, mmax=7.2)
    assert (fit.b, fit.rate, fit.events) == (pytest.approx(0.890, abs=0.015), pytest.approx(100.1078, abs=2.1218), 2221)

    assert (fit.b_error, fit.rate_error) == pytest.approx((0.015, 2.1218), rel=0.05)


def test_the_fit_solves_weicherts_own_equations():
    catalog, centres = planted(3), np.arange(4.05, 8, 0.1)
    counts = np.histogram(catalog.magnitude, np.linspace(4, 8, 41))[0]
    fit = weichert(catalog, PERIODS, 2020, mmax=8)
    decay = np.exp(-fit.b * np.log(10) * centres)
    exposure = np.select([centres > 6.5, centres > 5], [520, 120], 40) * decay
    assert np.average(centres, weights=exposure) == pytest.approx(np.average(centres, weights=counts), rel=1e-8)
    assert fit.rate == pytest.approx(counts.sum() * decay.sum() / exposure.sum(), rel=1e-8)


def test_planted_parameters_are_recovered_and_the_errors_match_the_scatter():
    fits = [weichert(planted(seed), PERIODS, 2020, mmax=8) for seed in range(200)]
    for name, truth in (("b", 0.9), ("rate", 8)):
        values, errors = np.array([(getattr(fit, name), getattr(fit, f"{name}_error")) for fit in fits]).T
        assert values.mean() == pytest.approx(truth, abs=3 * errors.mean() / 200**0.5)
        assert values.std() == pytest.approx(errors.mean(), rel=0.15)


def test_empty_bins_up_to_mmax_count_and_few_events_draw_a_warning():
    """With bins to infinity the counts are geometric, and b has a closed form."""
    few = catalog_of(np.linspace(1990, 2010, 8), [4.0, 4.0, 4.1, 4.1, 4.2, 4.3, 4.4, 4.9])
    with pytest.warns(dhazard.HazardWarning, match="only 8 events"):
        fit = weichert(few, [(1980, 4)], 2020, mmax=9)
    assert fit.b == pytest.approx(np.log10(1 + 0.1 / 0.25) / 0.1, rel=1e-5)
    assert fit.rate == pytest.approx(8 / 40)


@pytest.mark.parametrize(
    ("periods", "mmax", "message"),
    [
        ([(4, 1980)], 8, "not periods"),
        ([(1900, 4), (1980, 5)], 8, "not start later"),
        (PERIODS, 5, "Raise mmax"),
        ([(1980, 7.9)], 8, "no b"),
    ],
)
def test_impossible_fits_are_refused(periods, mmax, message):
    with pytest.raises(dhazard.InputError, match=message):
        weichert(planted(0), periods, 2020, mmax=mmax)
