import pytest

import dhazard
from tests.helpers import errors, make_job


def with_sets(**sets):
    return make_job() | {"logic_tree": sets, "output": {"branches": True}}


def weighted(weights):
    return with_sets(activity={"vary": "rate", "values": list(range(len(weights))), "weights": weights})


@pytest.mark.parametrize("weights", [[0.1] * 10, [0.333] * 3, [0.5, 0, 0.5]])
def test_weights_near_one_are_scaled_to_it(weights):
    assert dhazard.load_job(weighted(weights)).branches.weights == pytest.approx([w / sum(weights) for w in weights])


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (weighted([0.5, 0.4]), "logic_tree.activity: The weights sum to 0.9."),
        (weighted([1.5, -0.5]), "logic_tree.activity: A weight is negative"),
        (with_sets(x={"vary": "rate", "values": [1, 2], "weights": [1]}), "2 values but 1 weights"),
        (with_sets(x={"vary": "rate", "values": [-1]}), "it multiplies the rate"),
        (with_sets(x={"vary": "mmax", "values": [7.5]}), "it is added"),
        (with_sets(x={"vary": "mmax", "values": [-3]}), "belt 'B': adding -3 leaves mmax at or below mmin"),
        (with_sets(x={"vary": "b", "values": [-0.9]}), "Keep it above 0"),
        (with_sets(x={"vary": "b", "values": [0.1], "pivot": 7}), "the pivot 7"),
        (with_sets(x={"vary": "rate", "values": [1], "pivot": 5}), "pivot belongs"),
        (with_sets(x={"vary": "rate", "values": [1], "belts": ["b"]}), "no belt 'b'. Did you mean 'B'"),
        (with_sets(x={"vary": "sources", "values": [["zonig"]]}), "Did you mean 'zoning'"),
        (with_sets(x={"vary": "attenuation", "values": ["north-china-1991-mean"]}), "has no PGA"),
        (with_sets(x={"vary": "weight2", "values": [0]}, y={"vary": "weight2", "values": [1]}), "both replace"),
        (with_sets(weight={"vary": "rate", "values": [1]}), "cannot be a coordinate"),
        (with_sets(**{f"x{n}": {"vary": "rate", "values": [1, 2]} for n in range(40)}), "combinations"),
    ],
)
def test_bad_sets_are_refused(job, message):
    assert message in errors(job)


def test_a_set_that_changes_nothing_draws_a_warning():
    with pytest.warns(dhazard.HazardWarning, match="changes nothing"):
        dhazard.load_job(with_sets(x={"vary": "weight2", "values": [0, 0.5]}))
