import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from dhazard.kernels.quantiles import weighted_quantiles


@given(st.lists(st.sampled_from([0, 0.1, 0.25, 1]), min_size=1, max_size=60).filter(any), st.booleans())
def test_quantiles_are_numpys_even_where_the_weights_meet_them_exactly(weights, equal):
    weights = np.full(len(weights), 1 / len(weights)) if equal else np.divide(weights, sum(weights))
    values = np.random.default_rng(0).lognormal(-20, 10, (7, weights.size)).astype(np.float32)
    quantiles = np.array([0.5, 0.05, 0.16, 0.25, 0.9])
    expected = np.quantile(values, quantiles, axis=1, weights=weights, method="inverted_cdf")
    assert_array_equal(weighted_quantiles(values.copy(), weights, quantiles), expected)
