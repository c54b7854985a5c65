"""dhazard and OpenQuake side by side on circular.toml. `peer` takes a region; `peer_national`, all of it."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from tests.benchmarks.measuring import measure_command
from tests.benchmarks.peer_input import write_peer_job
from tests.helpers import ROOT, expected_curves

VERSION = "3.26.2"
HOME = Path(os.environ.get("OPENQUAKE_VENV", ROOT / "output/openquake"))
MODES = {"10 km mesh": "", "ps_grid_spacing": "ps_grid_spacing = 50\n"}
NATIONAL = "west = 78, east = 122, south = 22, north = 45"
REGIONAL = "west = 102, east = 108, south = 25, north = 31"
# OpenQuake listens on every address and asks for updates, so it runs where there is no network but loopback.
OFFLINE = ["unshare", "--map-root-user", "--net", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]


def install():
    """GDAL is left out: this job does not need it, and pip cannot build it unaided."""
    subprocess.run([sys.executable, "-m", "venv", HOME], check=True)
    pip = [HOME / "bin/python", "-m", "pip", "install", "--quiet"]
    subprocess.run([*pip, "--no-deps", f"openquake-engine=={VERSION}"], check=True)
    listing = "import importlib.metadata as m; print(*m.requires('openquake-engine'), sep='\\n')"
    needs = subprocess.check_output([HOME / "bin/python", "-c", listing], text=True).splitlines()
    subprocess.run([*pip, *(each for each in needs if not each.lower().startswith("gdal"))], check=True)


def openquake(home, *arguments, **settings):
    environment = {
        "HOME": str(home),
        "OQ_DATADIR": str(home / "oqdata"),
        "OQ_DATABASE": "127.0.0.1",
        "CI": "1",
    } | settings
    return measure_command([*OFFLINE, HOME / "bin/oq", "engine", *arguments], environment)


def map_values(rates, levels):
    """At 10 % and 2 % in 50 years, by log-log interpolation."""
    targets = np.log(-np.log1p(-np.array([0.1, 0.02])) / 50)
    return np.exp([np.interp(-targets, -np.log(np.maximum(curve, 1e-30)), np.log(levels)) for curve in rates])


def report(bench, name, cost, curves, levels):
    """`curves` has a row for each (lon, lat)."""
    reference = expected_curves(bench.folder / "expected-circular.csv")["PGA"]
    sites = [site for site in reference if site in curves.index]
    actual, expected = curves.loc[sites].to_numpy(), np.array([reference[site] for site in sites])
    errors = {
        "rates above 1e-5": actual[expected > 1e-5] / expected[expected > 1e-5] - 1,
        f"maps at {len(sites)} sites": map_values(actual, levels) / map_values(expected, levels) - 1,
    }
    bench.report(f"{name}: seconds", cost.seconds)
    bench.report(f"{name}: CPU-seconds", cost.cpu_seconds)
    bench.report(f"{name}: largest process, MB", cost.megabytes)
    for label, each in errors.items():
        bench.report(f"{name}: largest error in {label}, %", 100 * np.abs(each).max())


def run(bench, extent=REGIONAL):
    if not (HOME / "bin/oq").exists():
        install()
    name = bench.job("whole" if extent == NATIONAL else "region", "circular", {NATIONAL: extent})
    ours, job = bench.median(name), bench.folder / f"{name}.toml"
    stored = xr.open_zarr(job.with_suffix(".zarr"), group="PGA")["hazard_curve"][0].stack(site=["lon", "lat"])
    curves, levels = stored.transpose("site", "level").to_pandas(), stored["level"].to_numpy()
    report(bench, f"dhazard, {len(curves):,} sites", ours, curves, levels)

    def own_seconds():
        """Taken before and after each of OpenQuake's long runs, as a shared machine's speed drifts."""
        return np.array([bench.median(each).seconds for each in rivals])

    sites, rivals = curves.index.to_frame(index=False), [name, "national"] if extent == NATIONAL else [name]
    openquake(bench.folder, "--upgrade-db", "--yes")
    warm_up = write_peer_job(job, sites[:20], levels, bench.folder / f"{name}-warm", MODES["ps_grid_spacing"])
    openquake(bench.folder, "--run", warm_up)
    for mode, extra in MODES.items():
        peer_job = write_peer_job(job, sites, levels, bench.folder / f"{name}-{mode}".replace(" ", "-"), extra)
        before, cost = own_seconds(), openquake(bench.folder, "--run", peer_job, "--exports", "csv")
        around = (before + own_seconds()) / 2
        (exported,) = peer_job.parent.glob("hazard_curve-mean-PGA*.csv")
        poes = pd.read_csv(exported, comment="#").round({"lon": 3, "lat": 3}).set_index(["lon", "lat"])
        report(bench, f"OpenQuake, {mode}", cost, -np.log1p(-poes.filter(like="poe-")), levels)
        for own, seconds in zip(rivals, around, strict=True):
            target = 500 if own == "national" and not extra else None
            bench.report(f"dhazard, {own}.toml: seconds around that run", seconds)
            bench.report(f"dhazard, {own}.toml: times faster", cost.seconds / seconds, at_least=target)
