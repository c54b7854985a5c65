"""Remove foreshocks and aftershocks with windows in distance and time."""

import numpy as np

from dhazard.arrays import Floats
from dhazard.catalog.events import Catalog
from dhazard.kernels.clusters import find_clusters


def gardner_knopoff_window(magnitude: Floats) -> tuple[Floats, Floats]:
    """Km, and days both before and after: the usual fit to the table of Gardner and Knopoff (1974)."""
    days = 10 ** np.where(magnitude < 6.5, 0.5409 * magnitude - 0.547, 0.032 * magnitude + 2.7389)
    return 10 ** (0.1238 * magnitude + 0.983), days


def decluster(catalog: Catalog) -> Catalog:
    """The main shocks. From the largest down, each event that is left takes the others in its window."""
    distance, days = gardner_knopoff_window(catalog.magnitude)
    day = catalog.time.astype(float) / 86400
    main = find_clusters(day, catalog.longitude, catalog.latitude, catalog.magnitude, distance, days, days)
    return catalog[main == np.arange(len(catalog))]
