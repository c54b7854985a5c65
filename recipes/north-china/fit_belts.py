"""Fit the belts to the catalogue, and rewrite belts.csv and shares.csv beside this file."""

import json
from pathlib import Path

import numpy as np
from shapely.geometry import shape

from dhazard.catalog import decluster, fit_recurrence, read_catalog

HERE = Path(__file__).parent
COMPLETENESS = [(1980, 4.5), (1973, 5.0), (1920, 6.0), (1500, 7.0), (1300, 8.0)]
END = 2025

historical = read_catalog(HERE / "data/large-earthquakes.csv")
events = decluster(historical[historical.year < 1900] + read_catalog(HERE / "data/comcat.csv"))

# An event belongs to the first zone that holds it. The background zones come last in the file.
belts, unclaimed = {}, np.ones(len(events), bool)
for zone in json.loads((HERE / "zones.geojson").read_text())["features"]:
    inside = unclaimed & events.inside(shape(zone["geometry"]))
    unclaimed &= ~inside
    belts.setdefault(zone["properties"]["belt"], []).append(zone["properties"] | {"events": inside})

belt_rows, share_rows = ["belt,b,rate,mmin,mmax,b_error,rate_error,events"], ["zone,4.0-6.0"]
for belt, zones in belts.items():
    mmax = max(zone["mmax"] for zone in zones)
    inside = np.any([zone["events"] for zone in zones], axis=0)
    # Only the background has events above its mmax. The README says what leaving them out means.
    fit = fit_recurrence(events[inside & (events.magnitude <= mmax)], COMPLETENESS, END, mmin=4, mmax=mmax, name=belt)
    belt_rows.append(
        f"{belt},{fit.b:.3f},{fit.rate:.3f},4,{mmax:g},{fit.b_error:.3f},{fit.rate_error:.3f},{fit.events}"
    )

    # The background's parts share its rate as they share its events. A blank share means "by area".
    counts = np.array([np.sum(zone["events"] & (events.year >= 1980) & (events.magnitude >= 4.5)) for zone in zones])
    shares = [f"{share:.4f}" if belt == "Background" else "" for share in counts / counts.sum()]
    share_rows += [f"{zone['id']},{share}" for zone, share in zip(zones, shares, strict=True)]

(HERE / "belts.csv").write_text("\n".join([*belt_rows, ""]))
(HERE / "shares.csv").write_text("\n".join([*share_rows, ""]))
