import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from dhazard.sources.zones.outlines import footprint_and_outlines_of
from tests import generated, reference


@given(st.floats(-89, 40), st.floats(0.001, 45), st.floats(0.001, 100))
def test_a_box_has_its_spherical_area(south, height, width):
    areas = footprint_and_outlines_of([shapely.box(0, south, width, south + height)])[1].areas
    band = np.sin(np.radians(south + height)) - np.sin(np.radians(south))
    assert areas[0] == pytest.approx(6371**2 * np.radians(width) * band, rel=2e-6)


@pytest.mark.parametrize("shape", ["jagged", "holed", "1000 km"])
def test_a_stand_in_has_the_mass_centroid_and_spread_of_its_children(shape):
    polygon = generated.generate(shape, "60 N", 0).polygon
    footprint, outlines = footprint_and_outlines_of([polygon])
    areas = outlines.areas
    assert areas[0] == pytest.approx(reference.area(polygon), rel=1e-6)
    # The midpoints of a triangle's edges integrate any quadratic exactly.
    x, y = ((footprint.corners + np.roll(footprint.corners, 1, axis=1)) / 2).T
    moments = footprint.mass * np.array([x**0, x, y, x * x, x * y, y * y]).mean(axis=1)
    parents = np.flatnonzero(footprint.child)
    first = footprint.child[parents]
    assert_allclose(moments[:, parents], moments[:, first] + moments[:, first + 1], rtol=1e-9)
