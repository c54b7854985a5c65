"""Completeness: since when a catalogue holds every earthquake of each size."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dhazard.arrays import Booleans, Floats
from dhazard.catalog.events import Catalog
from dhazard.catalog.magnitudes import GutenbergRichter
from dhazard.findings import InputError

Periods = Sequence[Sequence[float]]
"""Pairs of (year, magnitude): from the start of that year, that magnitude and up are complete."""

SLACK = 1e-6
"""A magnitude this far under an edge is on it."""


@dataclass(frozen=True)
class Completeness:
    """Checked periods, until the start of the year `end`."""

    years: Floats
    """Falling."""
    magnitudes: Floats
    """Rising."""
    end: float

    @classmethod
    def of(cls, periods: Periods, end: float, place: str = "completeness") -> "Completeness":
        example = "Give pairs of year and magnitude, as in [[1970, 4.0], [1900, 6.0]]."
        if not len(periods) or any(len(pair) != 2 or not -3 <= pair[1] <= 10 for pair in periods):
            raise InputError(f"{place}: these are not periods. {example}")
        years, magnitudes = np.array(sorted(periods, key=lambda pair: pair[1]), dtype=float).T
        if (np.diff(years) > 0).any() or (np.diff(magnitudes) == 0).any():
            raise InputError(
                f"{place}: each magnitude must come once, and a larger one must not start later. {example}"
            )
        if not years[0] < end:
            raise InputError(
                f"{place}: the period from {years[0]:g} does not start before the end, {end:g}. Correct one."
            )
        return cls(years, magnitudes, end)

    def duration(self, magnitude: Floats) -> Floats:
        """The years over which each magnitude is complete; 0 below the smallest."""
        period = np.searchsorted(self.magnitudes, magnitude + SLACK) - 1
        return np.where(period < 0, 0, self.end - self.years[period])

    def holds(self, catalog: Catalog) -> Booleans:
        """Which events lie within the period of their magnitude."""
        year = catalog.year
        return (year < self.end) & (year >= self.end - self.duration(catalog.magnitude))

    def exposure(self, law: GutenbergRichter) -> float:
        """How many events the catalogue should hold for each earthquake a year from the law's mmin."""
        added_years = np.diff(self.end - self.years, prepend=0)
        return float(added_years @ law.part_between(np.minimum(self.magnitudes, law.mmax), law.mmax))

    def within(self, start: float, end: float) -> "Completeness":
        """The same periods, cut to the time from the start of one year to the start of another."""
        end = min(end, self.end)
        return replace(self, years=np.minimum(np.maximum(self.years, start), end), end=end)
