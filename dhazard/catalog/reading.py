"""Read a catalogue."""

from typing import Any

import numpy as np

from dhazard.catalog.events import Catalog
from dhazard.readers.documents import Inputs
from dhazard.readers.tables import read_table


def read_catalog(source: Any) -> Catalog:
    """Read a table with the columns time (ISO 8601), lon, lat and magnitude, such as a ComCat export."""
    inputs = Inputs()
    table = read_table(inputs.open(source, "the catalogue"), inputs.findings, ["time", "lon", "lat", "magnitude"])
    times = np.empty(table.size, "datetime64[s]")
    for row, text in enumerate(table.texts("time")):
        try:
            times[row] = np.datetime64(text.removesuffix("Z"))
        except ValueError:
            table.fault(row, f"time is '{text}'. Write it as in 1976-07-28 or 1976-07-28T03:42:54.")
    catalog = Catalog(times, *table.positions(), table.numbers("magnitude", -3, 10))
    inputs.findings.raise_faults()
    return catalog
