"""Woo's and Lapajne's kernels against plain integrals over the cells, and against closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import erf

import dhazard
from dhazard.catalog import Catalog
from dhazard.catalog.completeness import Completeness
from dhazard.kernels.smoothing import CellGrid
from dhazard.sources.smoothed.woo import woo_rates
from tests import reference
from tests.helpers import box, collection, grid, zone
from tests.sources.test_smoothing import cells, events, smoothed

pytestmark = pytest.mark.filterwarnings(
    "ignore:.*(catalogue ends|taken as complete|repeat another):dhazard.HazardWarning"
)

EPICENTRE = (110.07, 35.04)
CHINA = grid(104, 118, 31, 39, 0.2)


def woo(places=(EPICENTRE,), magnitude=4.2, **keys):
    return smoothed(events(places, magnitude), **{"kernel": "woo", "distance": None, "b": None} | CHINA | keys)


def lapajne(places=(EPICENTRE,), **keys):
    return smoothed(events(places), **{"kernel": "elliptical", "distance": None} | CHINA | keys)


def equation_2(bandwidth, exponent=1.75):
    return lambda r, _: (exponent - 1) / (np.pi * bandwidth**2) * (1 + (r / bandwidth) ** 2) ** -exponent


def ellipse(along, across, strike):
    def density(r, bearing):
        angle = bearing - np.radians(strike)
        return np.exp(-((r * np.cos(angle) / along) ** 2) - (r * np.sin(angle) / across) ** 2) / np.pi / along / across

    return density


def integrals(density, rates, epicentre=EPICENTRE, order=4):
    """Over the cells of `rates`, for one event in 100 years: Gauss-Legendre, also split ever nearer to it."""
    abscissae, weights = np.polynomial.legendre.leggauss(order)
    axes = []
    for centres, own in zip((np.unwrap(rates["lon"], period=360), rates["lat"].to_numpy()), epicentre, strict=True):
        step, own = centres[1] - centres[0], centres.mean() + (own - centres.mean() + 180) % 360 - 180
        edges = np.r_[centres - step / 2, centres[-1] + step / 2]
        cuts = np.union1d(edges, np.clip(own + np.outer([-step, step], 2.0 ** np.arange(-16, 2)), *edges[[0, -1]]))
        points = (cuts[:-1, None] + np.diff(cuts)[:, None] * (abscissae + 1) / 2).ravel()
        axes.append((points, np.outer(np.diff(cuts), weights / 2).ravel(), order * np.searchsorted(cuts, edges[:-1])))
    (x, width, columns), (y, height, rows) = axes
    values = density(*reference.distance_and_bearing(*epicentre, x, y[:, None]))
    values *= np.outer(height * np.cos(np.radians(y)), width) * reference.KM_PER_DEGREE**2
    return np.add.reduceat(np.add.reduceat(values, rows), columns, axis=1) / 100


@pytest.mark.parametrize(("bandwidth", "exponent"), [(0.02, 1.5), (3, 1.75), (12, 2), (60, 1.75), (900, 1.1), (25, 10)])
def test_woo_is_equation_2_over_each_cell_at_any_bandwidth(bandwidth, exponent):
    rates = cells(woo(bandwidth=[bandwidth, 0], exponent=exponent))
    assert_allclose(rates, integrals(equation_2(bandwidth, exponent), rates), rtol=0.005)


@pytest.mark.parametrize(
    ("epicentre", "area"),
    [
        ((-179.93, 61.1), grid(170, -170, 52, 70, 0.25)),
        ((104.1, 31), grid(104, 134, 31, 39, 0.2)),
        ((179.2, 78.3), grid(-179, 179, -59, 89, 2)),
    ],
    ids=["date line", "corner", "globe"],
)
def test_woo_anywhere_on_the_sphere(epicentre, area):
    rates = cells(woo([epicentre], bandwidth=[15, 0], **area))
    assert_allclose(rates, integrals(equation_2(15), rates, epicentre), rtol=0.005)


def test_woos_bandwidth_is_that_of_each_bins_middle():
    rates = dhazard.rate_grid(woo([EPICENTRE] * 2, [4.1, 6.4], bandwidth=[0.2, 0.8]))
    for middle in (4.25, 6.25):
        own = rates.sel(magnitude=middle)
        assert_allclose(own, integrals(equation_2(0.2 * np.exp(0.8 * middle)), own), rtol=0.005)


def test_woos_magnitudes_are_normal_and_the_run_says_that_this_raises_rates():
    job = woo(magnitude=5.3, bandwidth=[10, 0], radius=100, magnitude_sigma=0.3)
    parts = np.diff(erf((np.arange(4, 6.6, 0.5) - 5.3) / 0.3 / np.sqrt(2)))
    assert_allclose(dhazard.rate_grid(job).sum(["lon", "lat"]), parts / parts.sum() / 100, rtol=1e-3)
    scatter = np.linspace(-3, 3, 601)
    factor = np.average(10**scatter, weights=np.exp(-((scatter / 0.3) ** 2) / 2))
    assert any(f"a factor of {factor:.2f}" in note for note in dhazard.load_job(job).notes)


@pytest.mark.parametrize(
    ("exponent", "given", "radius", "epicentre"),
    [(1.75, 90, 90, EPICENTRE), (1.75, 90, 90, (104.2, 31.1)), (1, None, 200, EPICENTRE), (0.5, None, 200, EPICENTRE)],
)
def test_a_radius_cuts_woos_kernel_and_renormalises_it(exponent, given, radius, epicentre):
    rates, edge = cells(woo([epicentre], bandwidth=[20, 0], exponent=exponent, radius=given)), 1 + (radius / 20) ** 2
    total = np.pi * 20**2 * (np.log(edge) if exponent == 1 else (1 - edge ** (1 - exponent)) / (exponent - 1))
    expected = integrals(lambda r, _: (1 + (r / 20) ** 2) ** -exponent * (r < radius) / total, rates, epicentre, 16)
    distance, _ = reference.distance_and_bearing(*epicentre, *np.meshgrid(rates["lon"], rates["lat"]))
    assert_allclose(rates.to_numpy()[distance < radius - 16], expected[distance < radius - 16], rtol=0.005)
    assert not rates.to_numpy()[distance > radius + 16].any()
    assert float(rates.sum()) == pytest.approx(expected.sum(), rel=0.002)


def test_woo_takes_weighted_events_also_from_off_the_grid():
    like, places = cells(woo(bandwidth=[15, 0])), np.array([EPICENTRE, (103.5, 33)])
    catalog = Catalog(np.array(["2000", "2000"], "datetime64[s]"), *places.T, np.array([4.2, 4.2]))
    area, periods = (
        CellGrid(like["lon"].to_numpy(), like["lat"].to_numpy(), 0.2),
        Completeness.of([[1920, 4]], 2020, ""),
    )
    rates = woo_rates(area, catalog, periods, np.array([4, 4.5]), (15, 0), 1.75, 0, None, None, np.array([0.3, 0.7]))
    first, second = (integrals(equation_2(15), like, place) for place in places)
    assert_allclose(rates[0], 0.3 * first + 0.7 * second, rtol=0.005)


def assert_gaussian(rates, expected):
    held = expected > 1e-3 * expected.max()
    assert_allclose(rates.to_numpy()[held], expected[held], rtol=0.005)
    assert_allclose(rates.to_numpy()[~held], expected[~held], atol=2e-5 * expected.max())


DEFAULT_LENGTH = 10 ** (0.59 * 6.5 - 2.44)


@pytest.mark.parametrize(
    ("keys", "along", "across"),
    [
        ({"width": 10}, DEFAULT_LENGTH / 2, 5),
        ({"length": 150, "width": 8}, 75, 4),
        ({"length": 30, "width": 2}, 15, 1),
        ({"length": 5, "width": 3}, 2.5, 1.5),
        ({"length": 500, "width": 200}, 250, 100),
        ({"length": 80, "width": 18, "location_error": 36}, np.hypot(40, 12), 15),
        ({"length": 80, "width": 20, "location_error": 45, "kernel": "equal-area"}, 25, 25),
    ],
)
def test_lapajne_is_one_gaussian_about_the_epicentre(keys, along, across):
    rates = cells(lapajne(azimuth=60, **keys))
    rates = rates if along > 20 else rates.sel(lon=slice(109, 111), lat=slice(34, 36))
    assert_gaussian(rates, integrals(ellipse(along, across, 60), rates, order=10 if along > 20 else 30))


def test_events_in_one_cell_each_follow_their_own_nearest_fault():
    places, lines = [(109.92, 35), (110.08, 35)], ([[109.9, 34], [109.9, 36]], [[110.1, 35], [111, 35]])
    traces = [
        {"type": "Feature", "properties": {}, "geometry": {"type": "LineString", "coordinates": x}} for x in lines
    ]
    rates = cells(lapajne(places, length=100, width=20, faults=collection(traces)))
    each = [integrals(ellipse(50, 10, strike), rates, at, 8) for at, strike in zip(places, (0, 90), strict=True)]
    assert_gaussian(rates, sum(each))


@pytest.mark.parametrize(
    ("job", "keys", "density"),
    [
        (woo, {"bandwidth": [40, 0]}, equation_2(40)),
        (lapajne, {"length": 120, "width": 40, "azimuth": 60}, ellipse(60, 20, 60)),
    ],
)
def test_zones_take_their_weight_of_each_event(job, keys, density):
    places = [EPICENTRE, (108.5, 33.3)]
    rates = cells(job(places, zones=zone("Z", box(110.1, 30, 119, 40)), zone_weight=3, **keys))
    favours, plain = np.where(rates["lon"] > 110.1, 3, 1), [integrals(density, rates, place) for place in places]
    assert_gaussian(rates, sum(each * favours * each.sum() / (each * favours).sum() for each in plain))
