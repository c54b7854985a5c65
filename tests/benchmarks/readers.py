"""Time and memory of a one-site job at the usual size of each input, and at ten times that."""

import json

import numpy as np

from tests.benchmarks.measuring import measure
from tests.helpers import box, collection, zone

JOB = """sites.grid = { west = 110, east = 110, south = 35, north = 35, step = 1 }
hazard.levels.PGA = { min = 0.005, max = 3, count = 40 }
sources.zoning = { type = "zones", belts = "one.csv", zones = "many.geojson", attenuation = "north-china-1991" }
"""


def run(bench):
    folder, random = bench.folder, np.random.default_rng(0)
    (folder / "one.csv").write_text("belt,b,rate,mmin,mmax\nB,0.8,1,4,7\n")
    (folder / "many.toml").write_text(JOB)

    def catalogue(count):
        rows = (
            f"{1970 + 50 * t:.0f}-03-04T05:06:07Z,{80 + 40 * x:.3f},{20 + 25 * y:.3f},{3 + 3 * m**4:.1f}"
            for t, x, y, m in random.random((count, 4))
        )
        (folder / "events.csv").write_text("\n".join(["time,lon,lat,mag", *rows]))
        return measure("catalog", "decluster", folder / "events.csv")

    def with_zones(features):
        (folder / "many.geojson").write_text(json.dumps(collection(features)))
        return bench.run("many")

    def zones(count):
        return with_zones(
            zone(f"{n}", box(x, y, x + 0.5, y + 0.5))
            for n, (x, y) in enumerate(random.uniform([90, 25], [120, 45], (count, 2)).tolist())
        )

    def vertices(count):
        turns = np.linspace(0, 2 * np.pi, count, endpoint=False)
        radii = 2 + 0.2 * np.sin(50 * turns)
        return with_zones(
            [zone("Z", np.column_stack([110 + radii * np.cos(turns), 35 + radii * np.sin(turns)]).tolist())]
        )

    for make, count in ((catalogue, 60_000), (zones, 1300), (vertices, 10_000)):
        make(10)
        usual, tenfold = make(count), make(10 * count)
        bench.report(
            f"{make.__name__}, {10 * count:,} against {count:,}: time", tenfold.seconds / usual.seconds, at_most=10
        )
        bench.report(
            f"{make.__name__}, {10 * count:,} against {count:,}: memory",
            tenfold.megabytes / usual.megabytes,
            at_most=10,
        )
