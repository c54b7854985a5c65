"""Remove foreshocks and aftershocks with windows in distance and time."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from dhazard.arrays import Floats
from dhazard.catalog.events import Catalog
from dhazard.diagnostics import InputError, suggestion
from dhazard.kernels.declustering import find_clusters


def gardner_knopoff_window(magnitude: Floats) -> tuple[Floats, Floats]:
    """Km, and days both before and after: the usual fit to the table of Gardner and Knopoff (1974)."""
    days = 10 ** np.where(magnitude < 6.5, 0.5409 * magnitude - 0.547, 0.032 * magnitude + 2.7389)
    return 10 ** (0.1238 * magnitude + 0.983), days


def _chinese_window(slope: float, intercept: float) -> Callable[[Floats], tuple[Floats, Floats, Floats]]:
    """Radii used in China, forward in time. No duration is known to go with them, so Gardner and Knopoff's is taken."""
    return lambda magnitude: (
        10 ** (slope * magnitude + intercept),
        0 * magnitude,
        gardner_knopoff_window(magnitude)[1],
    )


WINDOWS: dict[str, Callable[[Floats], tuple[Floats, Floats, Floats]]] = {
    "gardner-knopoff": lambda magnitude: (*(window := gardner_knopoff_window(magnitude)), window[1]),
    "china-0.41": _chinese_window(0.41, -1.25),
    "china-0.48": _chinese_window(0.48, -1.57),
}
"""For each magnitude: km, days before and days after."""
Declustering = Literal["gardner-knopoff", "china-0.41", "china-0.48", "none"]


def decluster(catalog: Catalog, windows: str = "gardner-knopoff") -> Catalog:
    """The main shocks. From the largest down, each event that is left takes the others in its window.

    windows: "gardner-knopoff", "china-0.41", "china-0.48" or "none".
    """
    if windows == "none":
        return catalog
    if windows not in WINDOWS:
        raise InputError(f"decluster: '{windows}' is unknown. {suggestion(windows, [*WINDOWS, 'none'])}")
    day = catalog.time.astype(float) / 86400
    main = find_clusters(
        day, catalog.longitude, catalog.latitude, catalog.magnitude, *WINDOWS[windows](catalog.magnitude)
    )
    return catalog[main == np.arange(len(catalog))]
