import json

import pytest

import dhazard
from tests.helpers import assert_same, belt, grid, make_job


def test_two_values_of_a_set_compare_as_their_own_two_stores(tmp_path, command):
    stores = [dhazard.run(make_job(belts=[belt(rate=rate)], sites=grid()), tmp_path / f"{rate}") for rate in (1, 3)]
    tree = {
        "logic_tree": {"rate": {"vary": "rate", "values": [1, 3], "weights": [0.9, 0.1]}},
        "output": {"branches": True},
    }
    both = dhazard.run(make_job(sites=grid()) | tree, tmp_path / "both")
    first, second = (dhazard.open_results(store)["PGA"]["hazard_map"][0, 1].to_numpy() for store in stores)
    for result in (dhazard.compare(*stores, poe=0.02), dhazard.compare(both, branch_set="rate", poe=0.02)):
        assert_same(result["hazard_map"], [first, second])
        assert result["difference"].to_numpy() == pytest.approx(second - first, abs=1e-6)
    outcome = command("compare", *stores, "--poe", 0.02, "--json", "--plot", tmp_path / "difference.png")
    assert json.loads(outcome.out)["difference"]["max"] == pytest.approx((second - first).max())


def test_stores_on_other_sites_are_refused(tmp_path):
    stores = [dhazard.run(make_job(sites=grid(west=west)), tmp_path / f"{west}") for west in (109, 110)]
    with pytest.raises(dhazard.InputError, match="sites differ"):
        dhazard.compare(*stores)
