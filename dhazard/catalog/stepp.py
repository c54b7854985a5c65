"""Estimate completeness periods after Stepp (1972)."""

import math

import numpy as np

from dhazard.arrays import Floats
from dhazard.catalog.completeness import SLACK
from dhazard.catalog.events import Catalog
from dhazard.diagnostics import InputError

CLASS_WIDTH = 0.5
_SIGNIFICANT = 6.0
"""The gain in log-likelihood at which a step in the rate is believed. A steady rate passes it about once in 100."""
_LEAST_RISE = 1.3
"""Activity itself drifts: a smaller step, or one in the last few years, is not put down to the network."""
_FEWEST = 5


def stepp(catalog: Catalog, end: float, mmin: float | None = None) -> list[tuple[float, float]]:
    """Pairs of (year, magnitude) for a declustered catalogue observed until the start of the year `end`.

    While a class of magnitudes is complete its rate is steady, so the error of its mean rate over the last T years
    falls as 1 / sqrt(T). Stepp reads off a plot where that stops. Here it is the latest significant rise in the rate.

    A steady rate may still be incomplete. By default, classes therefore start 0.2 above the commonest magnitude of
    the later half of the events; or at the smallest, where the catalogue has been cut there.
    """
    catalog = catalog[catalog.year < end]
    if len(catalog) < 2 * _FEWEST:
        raise InputError(
            f"completeness: {len(catalog)} events are too few to estimate it from. Give the completeness periods "
            "yourself."
        )
    year = catalog.year
    if mmin is None:
        tenths, counts = np.unique(
            np.floor(10 * catalog.magnitude[year >= np.median(year)] + SLACK), return_counts=True
        )
        mmin = float(tenths[counts.argmax()] + 2 * (counts.argmax() > 0)) / 10
    periods: list[tuple[float, float]] = []
    for low in np.arange(mmin, catalog.magnitude.max() + SLACK, CLASS_WIDTH).round(6).tolist():
        years = np.sort(year[(catalog.magnitude + SLACK >= low) & (catalog.magnitude + SLACK < low + CLASS_WIDTH)])
        if years.size >= _FEWEST:
            start = _steady_since(years, math.floor(year.min()), end)
            if start < (periods[-1][0] if periods else end):
                periods.append((start, low))
    if not periods:
        raise InputError(f"completeness: no class from magnitude {mmin:g} has {_FEWEST} events. Give the periods.")
    return periods


def _steady_since(years: Floats, start: float, end: float) -> float:
    shortest = min(10, (end - start) / 4)
    while True:
        years = years[years >= start]
        breaks = np.unique(np.floor(years))
        breaks = breaks[breaks > start]
        before = np.searchsorted(years, breaks)
        after = years.size - before
        earlier, later = before / (breaks - start), after / (end - breaks)
        gain = before * np.log(np.maximum(earlier, 1e-300)) + after * np.log(later)
        gain = np.where(
            (later > _LEAST_RISE * earlier) & (after >= _FEWEST) & (end - breaks >= shortest),
            gain - years.size * math.log(years.size / (end - start)),
            0,
        )
        if not breaks.size or gain.max() < _SIGNIFICANT:
            # Few events cannot show a step, so no more than one mean interval before the first is trusted.
            return float(max(start, math.floor(years[0] - (end - years[0]) / years.size)))
        start = float(breaks[gain.argmax()])
