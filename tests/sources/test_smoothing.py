import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose

import dhazard
from dhazard.catalog import Catalog, fit_recurrence, read_catalog
from dhazard.kernels.smoothing import CellGrid
from dhazard.sources.seismicity import Variation
from dhazard.sources.smoothed.smoothers import frankel, nearest_strikes
from dhazard.sources.smoothed.woo import regress_bandwidth
from tests import reference
from tests.helpers import assert_accurate, assert_same, belt, box, curves, errors, grid, make_job, outside, zone

pytestmark = pytest.mark.filterwarnings(
    "ignore:.*(catalogue ends|taken as complete|repeat another):dhazard.HazardWarning"
)


def events(places, magnitude=4.5, years=2000):
    lon, lat, magnitude, years = np.broadcast_arrays(*np.transpose(places), magnitude, years)
    return {"year": years.tolist(), "lon": lon.tolist(), "lat": lat.tolist(), "mag": magnitude.tolist()}


def smoothed(catalog=None, sites=((110, 35), (110.8, 35.3)), hazard=None, **keys):
    source = {
        "type": "smoothed",
        "catalog": catalog or events([(110, 35)]),
        "decluster": "none",
        "completeness": [[1920, 4]],
        "end": 2020,
    }
    source |= grid(105, 115, 31, 39, 0.1) | {"b": 0.9, "mmin": 4, "mmax": 6.5, "magnitude_step": 0.5, "distance": 30}
    source = {
        key: value for key, value in (source | {"attenuation": "north-china-1991"} | keys).items() if value is not None
    }
    return make_job(sites=sites, hazard=hazard) | {"sources": {"smoothed": source}}


def cells(job):
    return dhazard.rate_grid(job).sum("magnitude")


def spread_of(rates, bearing):
    """The mean squared distance from (110, 35) along a bearing."""
    distance, towards = reference.distance_and_bearing(110, 35, *np.meshgrid(rates["lon"], rates["lat"]))
    return np.average((distance * np.cos(towards - np.radians(bearing))) ** 2, weights=rates)


def test_frankels_own_output():
    table = np.loadtxt(outside("statistics/smoothing/agridc_trial.out")).reshape(65, 75, 4)[::-1]
    area, raw, expected = CellGrid(table[0, :, 0], table[:, 0, 1], 0.2), table[..., 2], table[..., 3]
    lon, lat = np.loadtxt(outside("statistics/smoothing/frankel_catalogue.txt"), usecols=(1, 2)).T
    assert (area.count(lon, lat) == np.round(raw / 3.6403)).all()
    result = frankel(area, raw, 50)
    assert_allclose(result, expected, atol=0.003)
    assert_allclose(result[expected > 0.01], expected[expected > 0.01], rtol=0.013)


FAULT = {"type": "LineString", "coordinates": [reference.destination(110, 35, np.radians(60), km) for km in (-30, 30)]}
KERNELS = {
    "gaussian": {},
    "exponential": {"distance": 15},
    "power-law": {"distance": 15, "exponent": 3},
    "woo": {"distance": None, "b": None, "bandwidth": [1, 0.5], "magnitude_sigma": 0.2, "radius": 200},
    "elliptical": {"distance": None, "length": 120, "width": 40, "location_error": 30, "faults": FAULT},
    "equal-area": {"distance": None, "length": 120, "width": 40},
    "uniform": {"distance": None},
}


@pytest.mark.parametrize(
    "favoured", [{}, {"zones": zone("Z", box(110.05, 34, 111, 36)), "zone_weight": 3}], ids=["plain", "zones"]
)
@pytest.mark.parametrize("kernel", KERNELS)
def test_each_kernel_conserves_rate(kernel, favoured):
    job = smoothed(events([(110, 35), (110.3, 35.1), (109.6, 34.8)]), kernel=kernel, **KERNELS[kernel], **favoured)
    assert float(cells(job).sum()) == pytest.approx(3 / 100, rel=1e-3)
    assert sum(row.annual_rate for row in dhazard.rates(job)) == pytest.approx(3 / 100, rel=1e-3)


@pytest.mark.parametrize(
    ("kernel", "weight"),
    [
        ("gaussian", lambda d: np.exp(-((d / 30) ** 2))),
        ("exponential", lambda d: np.exp(-d / 15)),
        ("power-law", lambda d: (1 + d / 15) ** -3),
    ],
)
def test_circular_kernels_have_their_shapes(kernel, weight):
    rates = cells(smoothed(kernel=kernel, **KERNELS[kernel])).sel(lat=35, lon=[110, 110.2, 110.7])
    assert_allclose(
        rates / rates[0], weight(reference.distance_and_bearing(110, 35, rates["lon"].to_numpy(), 35)[0]), rtol=1e-6
    )


def test_lapajnes_two_stages_add_their_variances_along_and_across_the_fault():
    rates, cell = cells(smoothed(kernel="elliptical", **KERNELS["elliptical"])), 10**2 / 12
    assert [spread_of(rates, 60), spread_of(rates, 150)] == pytest.approx(
        [(60**2 + 10**2) / 2 + cell, (20**2 + 10**2) / 2 + cell], rel=0.02
    )
    assert spread_of(cells(smoothed(kernel="equal-area", **KERNELS["equal-area"])), 0) == pytest.approx(
        60 * 20 / 2 + 10, rel=0.02
    )


def test_woo_takes_rates_from_the_events_and_regresses_a_planted_bandwidth():
    """Pairs of events lie 0.2 exp(0.8 M) km apart, and far from all other pairs."""
    places, magnitudes = [], []
    for magnitude in (4.2, 5.2, 6.2):
        for lon in (108, 110, 112):
            places += [(lon, 35), reference.destination(lon, 35, 0, 0.2 * np.exp(0.8 * magnitude))]
            magnitudes += [magnitude] * 2
    job = smoothed(
        events(places, magnitudes), kernel="woo", distance=None, b=None, completeness=[[1970, 4], [1820, 6]], radius=200
    )
    assert any("0.2 exp(0.8 M)" in note for note in dhazard.load_job(job).notes)
    rates = dhazard.rate_grid(job)
    assert_allclose(rates.sum(["lon", "lat"]), [6 / 50, 0, 6 / 50, 0, 6 / 200], rtol=1e-6)
    one = (
        dhazard.rate_grid(smoothed(kernel="woo", distance=None, b=None, bandwidth=[30, 0], exponent=2))
        .sum("magnitude")
        .sel(lon=110)
    )
    assert one.sel(lat=35.5) / one.sel(lat=35.3) == pytest.approx(
        ((1 + (33.36 / 30) ** 2) / (1 + (55.6 / 30) ** 2)) ** 2, rel=0.02
    )


def test_the_energy_model_releases_the_catalogues_energy():
    rates = dhazard.rate_grid(smoothed(events([(110, 35), (111, 35)], [6.4, 3]), weigh="energy", magnitude_step=0.01))
    assert float((rates * 10 ** (1.5 * rates["magnitude"])).sum()) == pytest.approx((10**9.6 + 10**4.5) / 100, rel=1e-3)


def test_a_zone_weight_is_the_ratio_of_density_across_its_edge():
    rates = cells(smoothed(zones=zone("Z", box(110.05, 34, 111, 36)), zone_weight=3)).sel(lat=35)
    assert rates.sel(lon=110.2) / rates.sel(lon=109.8) == pytest.approx(3)


def test_a_planted_b_rate_and_correlation_distance_are_recovered():
    """Two events about one centre, each with sigma 25 km, lie as exp(-(d / 50)²) from each other."""
    random = np.random.default_rng(5)
    centres = np.repeat(random.uniform([80, 25], [120, 45], (60, 2)), 2, axis=0)
    places = reference.destination(*centres.T, random.uniform(0, 2 * np.pi, 120), random.rayleigh(25, 120))
    job = smoothed(
        events(np.transpose(places), 4.5, [1950, 2010] * 60), distance="likelihood", **grid(75, 125, 22, 48, 0.1)
    )
    assert any(f"a distance of {km} km" in note for note in dhazard.load_job(job).notes for km in (40, 50, 60))

    magnitudes = 4 - np.log10(1 - random.random(4000) * (1 - 10**-2.75)) / 1.1
    rates = dhazard.rate_grid(smoothed(events([(110, 35)] * 4000, magnitudes), b=None, mmin=4.5)).sum(["lon", "lat"])
    assert 2 * np.log10(float(rates[0] / rates[1])) == pytest.approx(1.1, abs=0.05)
    assert float(rates.sum()) == pytest.approx((magnitudes >= 4.5).sum() / 100, rel=0.06)


def test_a_blend_is_the_weighted_sum_of_its_models():
    models = {"near": {"weight": 0.7}, "even": {"kernel": "uniform", "b": 1.1, "weight": 0.3}}
    parts = [smoothed(), smoothed(kernel="uniform", distance=None, b=1.1)]
    assert_same(curves(smoothed(models=models)), 0.7 * curves(parts[0]) + 0.3 * curves(parts[1]))
    assert_allclose(cells(smoothed(models=models)), 0.7 * cells(parts[0]) + 0.3 * cells(parts[1]))


@pytest.mark.parametrize("azimuth", [30, None])
def test_hazard_is_that_of_the_cells_as_uniform_zones_also_where_max_distance_cuts_them(azimuth):
    sites = [(179.9, 60), (-179.1, 60.35), (179.9, 61.3), (179.9, 61.62)]
    job = smoothed(
        events([(180, 60)] * 300),
        sites,
        {"max_distance": 150},
        azimuth=azimuth,
        distance=14,
        **grid(178, -178, 59, 61, 0.2),
    )
    rates, turns = dhazard.rate_grid(job), [azimuth] if azimuth else np.arange(7.5, 180, 15)
    zones = [
        reference.Zone(
            shapely.box(x - 0.1, y - 0.1, x + 0.1, y + 0.1),
            list(zip(rates["magnitude"].to_numpy(), own, strict=True)),
            [(turn, 1 / len(turns)) for turn in turns],
        )
        for y in rates["lat"].to_numpy()
        for x in rates["lon"].to_numpy()
        if (own := rates.sel(lon=x, lat=y).to_numpy()).any()
    ]
    dataset = dhazard.hazard(job)["PGA"].to_dataset()
    expected = [
        reference.hazard_curve(zones, *site, "PGA", dataset["level"].to_numpy(), max_distance=150, fineness=0.1)
        for site in sites
    ]
    assert_accurate(dataset, np.array(expected))


@pytest.mark.parametrize("kernel", ["gaussian", "woo"])
def test_branches_equal_their_models_run_alone(kernel):
    keys = KERNELS[kernel] | {"kernel": kernel, "azimuth": 30, "catalog": events([(110, 35)] * 2, [4.5, 6.4])}
    sets = {
        "top": {"vary": "mmax", "values": [0.5]},
        "turn": {"vary": "azimuth", "values": [20]},
        "rate": {"vary": "rate", "values": [2]},
    }
    alone = keys | {"mmax": 7, "azimuth": 50}
    if kernel == "gaussian":
        sets, alone = sets | {"b": {"vary": "b", "values": [0.1]}}, alone | {"b": 1.0}
    assert_same(curves(smoothed(**keys) | {"logic_tree": sets}), 2 * curves(smoothed(**alone)))


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (smoothed(distance=None), "distance: this key is missing"),
        (smoothed(kernel="woo"), "'woo' does not use this key"),
        (smoothed(events([(10, 10)])), "no event lies on the grid"),
        (smoothed(b=None), "no b from"),
        (smoothed(completeness=[[4, 1920]]), "not completeness periods"),
        (smoothed(models={"a": {"weight": 0.5}, "b": {"weight": 0.4}}), "sum to 0.9"),
        (smoothed(models={"a": {"kernal": "woo"}}), "Did you mean 'kernel'"),
    ],
)
def test_bad_models_are_refused(job, message):
    assert message in errors(job)


def test_one_cell_is_a_zone_of_its_size_and_a_faint_one_counts_too():
    small = grid(110, 110.4, 35, 35, 0.4) | {"distance": 13, "radius": 50, "azimuth": 30}
    job = smoothed(sites=[(110.1, 35.15), (110.7, 35)], **small)
    rates = cells(job).to_numpy().ravel()
    assert 0 < rates[1] < rates[0] / 1000
    zones = [
        zone(name, box(x - 0.2, 34.8, x + 0.2, 35.2), belt=name, mmax=6.5) for name, x in (("A", 110), ("B", 110.4))
    ]
    belts = [belt(name, b=0.9, mmax=6.5, rate=rate) for name, rate in zip("AB", rates.tolist(), strict=True)]
    expected = curves(make_job(zones, belts, [(110.1, 35.15), (110.7, 35)]))
    assert_allclose(curves(job)[expected > 1e-9], expected[expected > 1e-9], rtol=0.02)


@pytest.mark.parametrize("pivot", [None, 5, 5.25])
def test_a_branch_of_b_tilts_woos_rates_and_holds_those_from_the_pivot(pivot):
    catalog = events([(110, 35)] * 6, [4.1, 4.2, 4.6, 5.1, 5.7, 6.2])
    job = dhazard.load_job(smoothed(catalog, kernel="woo", **KERNELS["woo"], **grid(109, 111, 34, 36, 0.5)))
    (source,) = job.sources["smoothed"]
    plain, tilted = source.seismicity().rates, source.seismicity(Variation(((0.2, pivot),), rate_factor=3)).rates
    assert tilted[1:] / tilted[:-1] == pytest.approx(plain[1:] / plain[:-1] * 10 ** (-0.2 * 0.5))
    above = {None: [1, 1, 1, 1, 1], 5: [0, 0, 1, 1, 1], 5.25: [0, 0, 0.5, 1, 1]}[pivot]
    assert tilted @ above == pytest.approx(3 * plain @ above)


SMALL = grid(109, 111, 34, 36, 0.5)


@pytest.mark.filterwarnings("ignore::dhazard.HazardWarning")
def test_which_events_a_model_counts():
    periods = {"completeness": [[1980, 4], [1920, 5], [1520, 7]]}
    exposure = [40, 100] @ np.array(reference.gutenberg_richter(0.9, 1, [4, 5, 6.5]))[:, 1]

    def count(magnitude, year, place=(110, 35)):
        catalog = events([(110, 35), place], [4.5, magnitude], [2000, year])
        return float(cells(smoothed(catalog, kernel="uniform", distance=None, **SMALL, **periods)).sum()) * exposure - 1

    assert [count(4, 1980), count(4, 1979), count(4, 2020), count(5, 1920)] == pytest.approx([1, 0, 0, 1], abs=1e-9)
    assert [count(7.5, 1920), count(7.5, 1900)] == pytest.approx([1, 0], abs=1e-9)  # As if it were of mmax.
    corners = [count(4, 2001, corner) for corner in ((109, 34), (109.5, 34), (111, 36), (109, 36), (112, 35))]
    assert corners == pytest.approx([1, 1, 1, 1, 0], abs=1e-9)


@pytest.mark.filterwarnings("ignore::dhazard.HazardWarning")
def test_energy_counts_from_the_first_period_until_the_end_and_woo_counts_from_mmin():
    def total(magnitudes, years, **keys):
        return float(cells(smoothed(events([(110, 35)] * len(years), magnitudes, years), **SMALL, **keys)).sum())

    twice = 2 * total([5], [2000], weigh="energy")
    assert total([5] * 4, [1919, 1920, 2000, 2020], weigh="energy") == pytest.approx(twice)
    woo = {"kernel": "woo", "distance": None, "b": None, "bandwidth": [5, 0], "radius": 30, "mmin": 4.5}
    assert total([4.4, 4.5, 5, 5, 7], [2000, 2001, 1900, 2020, 2002], **woo) == pytest.approx(2 / 100, rel=1e-3)


@pytest.mark.filterwarnings("ignore::dhazard.HazardWarning")
def test_a_fitted_b_is_that_of_catalog_fit():
    catalog = events([(110, 35)] * 9, [4.03, 4.11, 4.17, 4.28, 4.52, 4.77, 5.11, 5.9, 6.5], range(1990, 1999))
    fit = fit_recurrence(read_catalog(catalog), [(1920, 4)], 2020, mmax=6.5)
    assert_allclose(*(dhazard.rate_grid(smoothed(catalog, **SMALL, b=b)) for b in (None, fit.b)))


@pytest.mark.parametrize(
    ("kernel", "defaults"),
    [("gaussian", {"radius": 30}), ("exponential", {"radius": 70}), ("power-law", {"radius": 100, "exponent": 2})],
)
def test_the_defaults_of_the_circular_kernels(kernel, defaults):
    keys = grid(108.5, 111.5, 35, 35, 0.05) | {"kernel": kernel, "distance": 10}
    assert_allclose(cells(smoothed(**keys)), cells(smoothed(**keys, **defaults)))


def test_the_weights_of_a_blend_are_scaled_to_1_and_multiplied_by_the_sources():
    models = {"a": {"weight": 0.502}, "b": {"weight": 0.502}, "unused": {"weight": 0}}
    assert_allclose(cells(smoothed(**SMALL, models=models, weight=0.4)), 0.4 * cells(smoothed(**SMALL)))


def test_a_zone_weight_keeps_the_rate_of_each_event_near_that_event():
    favoured = {"zones": zone("Z", box(105, 31, 110, 39)), "zone_weight": 5}
    rates = cells(smoothed(events([(107.5, 35), (112.5, 35)]), **favoured))
    assert [float(rates.sel(lon=slice(*ends)).sum()) for ends in ((105, 110), (110, 115))] == pytest.approx(
        [0.01] * 2, rel=1e-3
    )


@pytest.mark.filterwarnings("ignore::dhazard.HazardWarning")
def test_the_likeliest_distance_is_that_of_the_withheld_events_and_one_outlier_does_not_decide():
    # A Gaussian exp(-(d / c)²) is likeliest at c = d. The last quarter of the period starts in 1995.
    ring = [reference.destination(110, 35, turn, 40) for turn in np.arange(12) * np.pi / 6]
    catalog = events([(110, 35), *ring, (112.9, 37.9)], years=[1994, *[1995] * 13])
    notes = dhazard.load_job(smoothed(catalog, distance="likelihood", **grid(107, 113, 32, 38, 0.1))).notes
    assert any("a distance of 40 km" in note and "13 events of the last 25 years" in note for note in notes)


def test_woos_bandwidth_passes_through_the_mean_gaps_of_two_half_units():
    north = np.array([0, 0, 30, 500, 600, 700, 900, 901]) / reference.KM_PER_DEGREE
    catalog = Catalog("2000", 110, 30 + north, [4, 4.2, 4.4, 4.5, 4.7, 4.9, 5, 5])
    k = np.log(100 / 10) / (4.7 - 4.2)
    assert regress_bandwidth(catalog) == pytest.approx((10 * np.exp(-4.2 * k), k), rel=1e-4)
    assert regress_bandwidth(catalog[1:]) is None


def test_the_gap_between_two_faults_is_no_fault():
    lines = [shapely.LineString([(110, 34), (110, 35)]), shapely.LineString([(111, 35), (111, 36)])]
    assert nearest_strikes(np.array([110.5]), np.array([35.01]), lines).tolist() == [0]


def test_a_cell_keeps_its_rate_whatever_the_latitude_of_the_others():
    keys = grid(110, 110, 0, 60, 0.5) | {"distance": 1, "sites": [(110, 60)]}
    alone, both = (curves(smoothed(events(places), **keys)) for places in ([(110, 60)], [(110, 60), (110, 0)]))
    assert_allclose(both[alone > 1e-6], alone[alone > 1e-6], rtol=0.01)
