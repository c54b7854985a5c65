"""Completeness periods: their edges, and their estimate from catalogues whose rates are exactly known."""

import numpy as np
import pytest

from dhazard.catalog import Catalog, estimate_completeness, fit_recurrence
from tests.catalog.test_recurrence import catalog_of

pytestmark = pytest.mark.filterwarnings("ignore::dhazard.HazardWarning")


def evenly(*spans):
    """Events at even intervals, from spans of (first year, end, events a year, magnitude)."""
    years = [np.arange(start + 0.5 / rate, end, 1 / rate) for start, end, rate, _ in spans]
    return catalog_of(np.concatenate(years), np.repeat([span[3] for span in spans], list(map(len, years))))


@pytest.mark.parametrize(
    ("spans", "start"),
    [
        ([(1900, 2000, 5)], 1900),
        ([(1900, 1960, 2), (1960, 2000, 8)], 1960),
        ([(1900, 1930, 1), (1930, 1970, 4), (1970, 2000, 12)], 1970),
        ([(1900, 1960, 8), (1960, 2000, 2)], 1900),  # A fall is no gain in completeness.
        ([(1900, 1950, 40), (1950, 2000, 56)], 1950),
        ([(1900, 1950, 40), (1950, 2000, 50)], 1900),  # Significant, but under the least rise of 1.3.
        # The gain in log-likelihood of a doubling is 0.17 for each earlier event: 6.8 with 40, and 5.1 with 30.
        ([(1960, 1980, 2), (1980, 2000, 4)], 1980),
        ([(1970, 1985, 2), (1985, 2000, 4)], 1970),
        # A burst in the last years gives no period under ten years, or under a quarter of a short catalogue.
        ([(1900, 1997, 2), (1997, 2000, 40)], 1990),
        ([(1980, 1998, 2), (1998, 2000, 60)], 1995),
    ],
)
def test_a_period_starts_at_the_latest_significant_rise(spans, start):
    assert estimate_completeness(evenly(*((*span, 4) for span in spans)), end=2000) == [(start, 4)]


def test_a_sparse_class_is_trusted_for_one_mean_interval_before_its_first_event():
    frequent = [(1800, 1950, 0.1, 4), (1950, 2000, 4, 4)]
    large = catalog_of([1840.5, 1850, 1900, 1950, 1990], [6] * 5)
    assert estimate_completeness(evenly(*frequent) + large, end=2000) == [(1950, 4), (1808, 6)]  # 1840.5 - 159.5 / 5
    assert estimate_completeness(evenly(*frequent) + large[1:], end=2000) == [(1950, 4)]


def test_classes_start_above_the_commonest_magnitude_unless_the_catalogue_is_cut_there():
    above = [(1950, 2000, 4, 3.3), (1950, 2000, 2, 3.5), (1900, 2000, 1, 4.0)]
    assert estimate_completeness(evenly((1950, 2000, 1, 3.0), *above), end=2000) == [(1950, 3.5), (1900, 4.0)]
    assert estimate_completeness(evenly(*above), end=2000) == [(1950, 3.3), (1900, 3.8)]


def test_a_period_holds_its_first_moment_and_not_its_end():
    times = ["1949-12-31T23:59:59", "1950-01-01", "1979-12-31", "1980-01-01", "1980-01-01", "1999-12-31", "2000-01-01"]
    catalog = Catalog(times, np.arange(7), np.zeros(7), [5, 5, 4.9, 4, 4.4, 4.1, 4])
    fit = fit_recurrence(catalog, [(1980, 4), (1950, 5)], 2000, mmax=7)
    inside = catalog_of([1960, 1990, 1991, 1992], [5, 4, 4.4, 4.1])
    assert fit == fit_recurrence(inside, [(1980, 4), (1950, 5)], 2000, mmax=7)
    assert fit.events == 4


def test_by_default_a_catalogue_ends_at_the_next_tenth_of_a_year(command, tmp_path):
    rows = "".join(f"{1990 + at}-02-14,{100 + 2 * at},30,{size}\n" for at, size in enumerate([4, 4.1, 4.3, 4.6, 5.2]))
    (path := tmp_path / "events.csv").write_text(f"date,lon,lat,mag\n{rows}")
    belt = command("catalog", "fit", path, "--completeness", "1990:4").out.splitlines()[1].split(",")
    assert float(belt[2]) == pytest.approx(5 / 4.2, rel=1e-3)
