"""What the functions that read results take, and what they make of values below the levels."""

import json

import pandas as pd
import pytest

import dhazard
from tests.helpers import assert_same, belt, grid, make_job

FROM_SIX = {"poes": [0.1], "levels": {"intensity": {"min": 6, "max": 12, "count": 25}}}


def test_a_lazy_tree_serves_in_place_of_a_store(tmp_path):
    tree = dhazard.hazard(make_job(sites=grid()))
    expected = tree["PGA"]["hazard_map"].sel(poe=0.02).to_numpy()
    assert_same(dhazard.select_maps(tree, measures="PGA", poes="rare")["PGA"]["hazard_map"][:, 0], expected)
    assert_same(pd.read_csv(dhazard.export(tree, tmp_path / "maps.csv", poes=0.02)).iloc[:, 2], expected.ravel())
    assert (dhazard.compare(tree, tree, poe="rare")["difference"] == 0).all()
    figure = dhazard.plot_maps(tree, places=pd.DataFrame({"name": ["A"], "lon": [110], "lat": [35]}))
    assert [text.get_text() for text in figure.axes[0].texts].count("A") == 1


def test_classes_under_the_lowest_level_are_joined(tmp_path):
    """Levels from 6 cannot tell the lower half of degree VI from V."""
    tree = dhazard.hazard(make_job(sites=grid(), hazard=FROM_SIX))
    features = json.loads(dhazard.export(tree, tmp_path / "zones.geojson", zonation=True).read_text())["features"]
    assert [each["properties"]["class"] for each in features][:2] == ["below VII", "VII"]


def test_a_value_below_the_levels_is_not_taken_for_zero_in_a_difference(tmp_path, command):
    jobs = [make_job(belts=[belt(rate=rate)], sites=grid(), hazard=FROM_SIX) for rate in (1, 1.3)]
    outcome = command("compare", *(dhazard.run(job, tmp_path / str(at)) for at, job in enumerate(jobs)), "--json")
    with pytest.warns(dhazard.HazardWarning, match="below the lowest level"):
        swing = dhazard.sensitivity(jobs[0] | {"logic_tree": {"rate": {"vary": "rate", "values": [1, 1.3]}}})["swing"]
    assert "below the lowest level" in outcome.err
    assert json.loads(outcome.out)["difference"]["max"] == pytest.approx(float(swing.max()), abs=1e-4)
    assert 0 < swing.max() < 0.3


@pytest.mark.parametrize(
    "options",
    [
        ["export", "--site-factors", "own.csv"],
        ["export", "--classes", "own.csv"],
        ["plot", "--classes", "own.csv"],
        ["plot", "--stat", "q0.84", "--kind", "curves", "--lon", 110, "--lat", 35],
        ["plot", "--stat", "q0.84", "--kind", "uncertainty"],
        ["plot", "--lon", 110, "--lat", 35, "--kind", "zonation"],
    ],
)
def test_an_option_that_would_do_nothing_is_refused(store, command, tmp_path, options):
    outcome = command(*options, store, "--out", tmp_path / ("out.csv" if options[0] == "export" else "out.png"))
    assert outcome.status == 2 and f"{options[1]}: " in outcome.err
