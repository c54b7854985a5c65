"""Conservation, symmetry and limits."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import dhazard
from tests import reference
from tests.helpers import assert_same, belt, box, curves, grid, make_job, zone

BENT = np.array([[0, 35], [1.2, 35], [1.2, 35.8], [0.9, 35.8], [0.9, 35.3], [0, 35.3]])
HOLE = np.array([[0.2, 35.1], [0.5, 35.1], [0.5, 35.2], [0.2, 35.2]])
SITES = np.array([[0.3, 35.15], [1.0, 35.5], [-0.7, 34.2], [3.9, 35.4]])


def moved(east, mirror=1, rings=(BENT, HOLE), **properties):
    place = lambda points: ((points * [mirror, 1] + [east, 0] + 180) % 360 - 180).tolist()  # noqa: E731
    return make_job([zone("Z", *map(place, rings), **properties)], sites=place(SITES))


@given(st.sampled_from([179.5, 179.7, 180, -180.3]) | st.floats(-180, 180))
def test_a_model_moved_in_longitude_gives_the_same_curves(east):
    assert_same(curves(moved(east)), curves(moved(10)))


def test_a_reversed_ring_a_repeated_corner_and_another_start_change_nothing():
    for rings in ([BENT[::-1], HOLE], [np.repeat(BENT, 2, axis=0), HOLE[::-1]], [np.roll(BENT, 2, axis=0), HOLE]):
        assert_same(curves(moved(10, rings=rings)), curves(moved(10)))


def test_a_mirror_image_and_a_half_turn_of_the_axis_give_the_same_curves():
    assert_allclose(curves(moved(10, -1, azimuth=-30)), curves(moved(10)), rtol=0.005, atol=1e-7)
    assert_same(curves(moved(10, azimuth=210)), curves(moved(10)))


def test_a_zone_split_at_the_date_line_is_the_zone_written_across_it():
    split = zone()
    split["geometry"] = {
        "type": "MultiPolygon",
        "coordinates": [[box(179.5, 35, 180, 36)], [box(-180, 35, -179.5, 36)]],
    }
    sites = [(179.9, 35.5), (-179, 35)]
    across = curves(make_job([zone("Z", box(179.5, 35, -179.5, 36))], sites=sites))
    assert_allclose(curves(make_job([split], sites=sites)), across, rtol=0.005, atol=1e-7)


def test_shaking_reaches_farther_along_the_long_axis():
    sites = [reference.destination(110, 35, np.radians(bearing), 60) for bearing in (30, 75, 120)]
    along, between, across = curves(make_job([zone("Z", box(109.95, 34.95, 110.05, 35.05))], sites=sites))[:, 5]
    assert along > between > across > 0


@given(st.floats(0, 1))
def test_two_orientations_mix_by_their_weights(weight):
    mixed = curves(moved(10, azimuth2=100, weight2=weight))
    assert_same(mixed, (1 - weight) * curves(moved(10)) + weight * curves(moved(10, azimuth=100)))


def test_azimuths_may_count_from_east():
    assert_same(curves(make_job([zone(azimuth=60)], azimuth_from="east")), curves(make_job([zone(azimuth=30)])))


@given(st.floats(1e-12, 1e3))
def test_hazard_is_linear_in_the_rate(rate):
    assert_same(curves(make_job(belts=[belt(rate=rate)])), rate * curves(make_job()))


def test_sources_add():
    first, second = make_job(), make_job([zone("Y", box(110.5, 35.5, 112, 36))], attenuation="sadigh-1997")
    both = first | {"sources": {"one": first["sources"]["zoning"], "two": second["sources"]["zoning"]}}
    assert_same(curves(both), curves(first) + curves(second))


@pytest.mark.parametrize("latitude", [-89.5, 0, 60, 88])
def test_every_earthquake_exceeds_a_level_low_enough(latitude):
    zones = [
        zone("Z", box(10, latitude, 11, latitude + 0.5)),
        zone("Y", box(11, latitude, 11.1, latitude + 0.1), mmax=5.7),
    ]
    job = make_job(zones, [belt(rate=2.5)], [(10.5, latitude)], {"levels": {"PGA": [1e-7]}})
    assert_allclose(curves(job), 2.5, rtol=1e-5)


def test_max_distance_keeps_the_earthquakes_of_a_spherical_cap():
    import shapely

    job = make_job([zone("Z", box(100, 50, 130, 70))], sites=[(115, 60)], hazard={"levels": {"PGA": [1e-7]}})
    cap = 2 * np.pi * reference.RADIUS**2 * (1 - np.cos(300 / reference.RADIUS))
    assert_allclose(curves(job), cap / reference.area(shapely.box(100, 50, 130, 70)), rtol=0.001)


def test_curves_fall_and_stay_positive():
    values = curves(make_job(sites=grid(106, 115, 31, 40, 0.5)))
    assert (values >= 0).all() and (np.diff(values) <= 0).all()
    assert_array_equal(values[0, 0], 0)


@pytest.mark.slow
def test_a_hundred_thousand_tiny_rates_add_up():
    corners = np.stack(np.meshgrid(np.linspace(110, 111, 101), np.linspace(35, 36, 101)), -1)[:-1, :-1].reshape(-1, 2)
    cells = [zone(f"{index}", box(*corner, *(corner + 0.01).round(6))) for index, corner in enumerate(corners.round(6))]
    many = make_job(cells, [belt(rate=1e-7)], magnitude_step=0.3)
    assert len(list(dhazard.rates(many))) == 100_000
    assert_allclose(curves(many), 1e-7 * curves(make_job(magnitude_step=0.3)), rtol=0.005, atol=1e-14)
