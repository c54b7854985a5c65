import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from dhazard.catalog import Catalog, decluster, read_catalog
from dhazard.catalog.declustering import gardner_knopoff_window
from tests import reference
from tests.helpers import outside, read_rows


def test_windows_at_published_spots():
    rows = read_rows(outside("statistics/declustering/windows.csv"))
    magnitude, distance, days = np.array([list(row.values()) for row in rows], float).T
    assert_allclose(gardner_knopoff_window(magnitude), [distance, days], rtol=1e-6)


@pytest.mark.parametrize(
    ("name", "column", "main"),
    [("seismostats_catalogue", "mainshock_flag", "True"), ("gardner_knopoff_test_catalogue", "flag", "0")],
)
def test_published_test_catalogues(name, column, main):
    rows = read_rows(outside(f"statistics/declustering/{name}.csv"))
    catalog = read_catalog(
        [{"time": "{year}-{month}-{day}".format(**row)} | row if "year" in row else row for row in rows]
    )
    assert_array_equal(decluster(catalog).time, catalog.time[[row[column].strip() == main for row in rows]])


@given(st.integers(0, 1000))
def test_the_fast_search_agrees_with_comparing_every_pair(seed):
    random = np.random.default_rng(seed)
    day, magnitude = random.integers(0, 2000, 200), (3 + random.exponential(0.6, 200)).round(1)
    lon, lat = (random.uniform(179, 181, 200) + 180) % 360 - 180, random.uniform(59, 61, 200)
    day = day + np.arange(200) / 400
    catalog = Catalog((day * 86400).astype("datetime64[s]"), lon, lat, magnitude)
    radius, days = gardner_knopoff_window(magnitude)
    free, main = np.ones(200, bool), np.zeros(200, bool)
    for event in sorted(range(200), key=lambda event: (-magnitude[event], day[event])):
        if free[event]:
            main[event] = True
            distance, _ = reference.distance_and_bearing(lon[event], lat[event], lon, lat)
            free &= (distance > radius[event]) | (np.abs(day - day[event]) > days[event])
    assert_array_equal(decluster(catalog).time, catalog.time[main])


@pytest.mark.parametrize(
    ("windows", "radius"), [("china-0.41", 10 ** (0.41 * 7 - 1.25)), ("china-0.48", 10 ** (0.48 * 7 - 1.57))]
)
def test_chinese_windows_reach_their_radius_and_only_forward(windows, radius):
    times = np.array(["2000-06-01", "2000-05-01", "2000-07-01", "2000-07-01"], "datetime64[s]")
    north = np.array([0, 0, 0.99, -1.01]) * radius / reference.KM_PER_DEGREE
    catalog = Catalog(times, np.zeros(4), north, np.array([7, 4.1, 4.2, 4.3]))
    assert decluster(catalog, windows).magnitude.tolist() == [7, 4.1, 4.3]
