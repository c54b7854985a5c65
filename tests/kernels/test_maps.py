import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from dhazard.kernels.maps import map_values, target_rates


def test_a_power_law_in_motion_and_an_exponential_in_intensity_are_met_exactly():
    levels, targets = np.array([0.01, 0.1, 1]), np.array([2e-3, 1e-4])
    assert_allclose(
        map_values(1e-5 * levels[None] ** -2, levels, targets, True)[0][:, 0], (1e-5 / targets) ** 0.5, rtol=1e-6
    )
    levels = np.array([4.0, 7, 10])
    assert_allclose(
        map_values(10 ** (3 - levels[None]), levels, targets, False)[0][:, 0], 3 - np.log10(targets), rtol=1e-6
    )


def test_targets_beyond_either_end_are_flagged_and_never_clamped():
    curves = np.array([[1e-3, 1e-4], [1, 0.1], [0, 0], [np.nan, np.nan], [1, 0.01], [0.01, 1e-3], [1, 0]])
    values, flags = map_values(curves, np.array([0.25, 0.5]), np.array([0.01]), True)
    assert_array_equal(values[0], [0, np.nan, 0, np.nan, 0.5, 0.25, 0.25])
    assert_array_equal(flags[0], [-1, 1, -1, np.nan, 0, 0, 0])


def test_rates_whose_probability_rounds_to_one_or_zero_still_give_maps():
    values, _ = map_values(np.array([[100, 1e-14]]), np.array([1.0, 17]), target_rates(np.array([1e-12]), 1), False)
    assert values[0, 0] == pytest.approx(15)
    assert target_rates(np.array([0.1]), 50)[0] == pytest.approx(1 / 474.56, rel=1e-5)
