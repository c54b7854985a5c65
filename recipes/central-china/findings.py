"""Print the two models' PGA at the two cities, as a row of the README's table.

With a catalogue as argument, it replaces the historical model's, and the belt is fitted to it too.
"""

import contextlib
import sys
import tomllib
from pathlib import Path

import dhazard
from dhazard.catalog import decluster, fit_belts, read_catalog

HERE = Path(__file__).resolve().parent
job = tomllib.loads((HERE / "job.toml").read_text())
job["sites"] = {"file": "places.csv"}
job["hazard"]["poes"] = [0.63, 0.1, 0.02]
catalog = Path(sys.argv[1]).resolve() if sys.argv[1:] else None
if catalog:
    historical = job["sources"]["smoothed"]["models"]["historical"]
    historical["catalog"] = catalog
    events = decluster(read_catalog(catalog))
    fits = fit_belts(events, HERE / "zones.geojson", historical["completeness"], historical["end"], mmin=4)
    rows = [{"belt": name, "b": fit.b, "rate": fit.rate, "mmin": 4, "mmax": fit.mmax} for name, fit in fits.items()]
    job["sources"]["zoning"]["belts"] = rows

with contextlib.chdir(HERE):
    maps = dhazard.hazard(job)["PGA"]["branch_map"].transpose("site", "poe", "branch").to_numpy()
cells = [f"{zoning:.3f} / {smoothed:.3f} |" for zoning, smoothed in maps.reshape(-1, 2)]
print(f"| {catalog.name if catalog else 'Open'} |", *cells)
