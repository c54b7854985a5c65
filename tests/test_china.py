"""The main job on real input: all China from a public catalogue and a public fault database, with only a job file."""

import json

import numpy as np
import pytest

import dhazard
from tests.helpers import shared

JOB = """
[sites]
grid = {{ west = 73, east = 135, south = 18, north = 54, step = 0.2 }}

[hazard]
levels.PGA = {{ min = 0.002, max = 4, count = 40 }}

[sources.smoothed]
type = "smoothed"
catalog = {catalog}
convert = ["weatherill-2016", "cheng-2017", "china-ml"]
completeness = [[1990, 4.8], [1973, 5.5], [1920, 6.5]]
end = 2025
grid = {{ west = 70, east = 140, south = 15, north = 55, step = 0.2 }}
distance = 50
mmin = 4.5
mmax = 7.5
attenuation = "yu-2013-east"

[sources.faults]
type = "faults"
faults = {faults}
{keys}
skip_unusable = true
max_magnitude = 8.3
convert = "cheng-2017"
attenuation = "yu-2013-east"

[sources.faults.defaults]
dip = {{ strike-slip = 90, reverse = 40, normal = 60 }}
lower_depth = 15
distribution = "youngs-coppersmith"
b = 0.9
mmin = 6.5
floating = true
"""
ACTIVE = {"Hualien": (121.6, 24.0), "Wuqia": (75.2, 39.8), "Kangding": (102.0, 30.0), "Dongchuan": (103.2, 26.0)}
"""Each has had an earthquake of M 7 or more."""
QUIET = {"Changsha": (113.0, 28.2), "Hunchun": (130.4, 42.8), "Hangzhou": (120.2, 30.2)}
"""Hunchun has many large earthquakes, all some 500 km deep."""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("faults", "keys"),
    [
        ("data/gem-active-faults.geojson", 'exclude = { catalog_name = "Bird 2003" }'),
        ("outside/faults/styron-faults.geojson", 'columns = { ignore = "net_slip_rate" }'),
    ],
)
def test_all_china_runs_from_public_files_as_they_are(faults, keys, command, tmp_path):
    files = {"catalog": shared("data/comcat-east-asia.csv"), "faults": shared(faults)}
    job = tmp_path / "china.toml"
    job.write_text(JOB.format(keys=keys, **{key: json.dumps(str(path)) for key, path in files.items()}))
    outcome = command("run", job)
    assert outcome.status == 0, outcome.err
    assert "deeper than max_depth" in outcome.err
    assert "They are skipped" in outcome.err
    assert command("plot", job.with_suffix(".zarr")).status == 0
    pga = dhazard.open_results(job.with_suffix(".zarr"))["PGA"]["hazard_map"].squeeze().compute()
    assert np.isfinite(pga).all()
    for name, (lon, lat) in ACTIVE.items():
        assert 0.2 < pga.sel(lon=lon, lat=lat) < 1.5, name
    for name, (lon, lat) in QUIET.items():
        assert pga.sel(lon=lon, lat=lat) < 0.05, name
