"""Completeness: since when a catalogue holds every earthquake of each size."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from dhazard.arrays import Booleans, Floats
from dhazard.catalog.events import Catalog
from dhazard.catalog.magnitudes import FEWEST_TO_TELL, GutenbergRichter, rounding_step
from dhazard.diagnostics import Diagnostics, InputError

Periods = Sequence[Sequence[float]]
"""Pairs of (year, magnitude): from the start of that year, that magnitude and up are complete."""

SLACK = 1e-6
"""A magnitude this far under an edge is on it."""
_UNLIKELY = 1e-4


class Era(NamedTuple):
    """The years in which one magnitude is the smallest that is complete."""

    lowest: float
    threshold: float
    """As in `Completeness.thresholds`."""
    years: float
    magnitudes: Floats
    """Of the events that were not converted."""
    rounding: float
    """Of those magnitudes; 0 if they are not rounded, or too few to tell."""
    converted: Floats
    """(event, 2): the interval for which each converted magnitude stands."""


@dataclass(frozen=True)
class Completeness:
    """Checked periods, until the start of the year `end`."""

    years: Floats
    """Falling."""
    magnitudes: Floats
    """Rising."""
    end: float
    thresholds: Floats
    """From which magnitudes the counted events really start. See `for_events`."""

    @classmethod
    def of(cls, periods: Periods, end: float, place: str = "completeness") -> "Completeness":
        example = "Give pairs of year and magnitude, as in [[1970, 4.0], [1900, 6.0]]."
        if not len(periods) or any(len(pair) != 2 or not -3 <= pair[1] <= 10 for pair in periods):
            raise InputError(f"{place}: these are not completeness periods. {example}")
        years, magnitudes = np.array(sorted(periods, key=lambda pair: pair[1]), dtype=float).T
        if (np.diff(years) > 0).any() or (np.diff(magnitudes) == 0).any():
            raise InputError(
                f"{place}: each magnitude must come once, and a larger one must not start later. {example}"
            )
        if not years[0] < end:
            raise InputError(
                f"{place}: the period from {years[0]:g} does not start before the end, {end:g}. Correct one."
            )
        return cls(years, magnitudes, end, magnitudes)

    def duration(self, magnitude: Floats) -> Floats:
        """The years over which each magnitude is complete; 0 below the smallest."""
        period = np.searchsorted(self.magnitudes, magnitude + SLACK) - 1
        return np.where(period < 0, 0, self.end - self.years[period])

    def holds(self, catalog: Catalog) -> Booleans:
        """Which events lie within the period of their magnitude."""
        year = catalog.year
        return (year < self.end) & (year >= self.end - self.duration(catalog.magnitude))

    def eras(self, events: Catalog) -> Iterator[Era]:
        """Sort complete events by era. Old magnitudes are often in quarters or halves, and later ones in tenths."""
        for lowest, threshold, (years, own) in zip(self.magnitudes, self.thresholds, self._by_era(events), strict=True):
            if years > 0:
                listed, other = own.magnitude[~(own.rounding > 0)], own[own.rounding > 0]
                rounding = rounding_step(listed) if listed.size >= FEWEST_TO_TELL else 0
                converted = np.column_stack([other.magnitude, other.magnitude + other.rounding])
                yield Era(float(lowest), float(threshold), years, listed, rounding, converted)

    def for_events(self, events: Catalog) -> "Completeness":
        """The periods with the thresholds that apply to complete `events`.

        Converted magnitudes come in uneven steps. If ML 4.4 becomes Ms 3.892 and ML 4.5 becomes Ms 4.005, the events
        "from Ms 3.9" are really those from 4.005. Where scales mix, each counts by its part of the smallest events.
        """
        thresholds = self.magnitudes.copy()
        for index, (_, own) in enumerate(self._by_era(events)):
            if (own.rounding > 0).any():
                width = np.where(own.rounding > 0, own.rounding, 0.1)
                steps = np.floor((own.magnitude - thresholds[index] + SLACK) / width)
                first = np.where(own.rounding > 0, own.magnitude - steps * width, thresholds[index])
                thresholds[index] = np.average(first, weights=(steps == steps.min()) / width)
        return replace(self, thresholds=thresholds)

    def _by_era(self, events: Catalog) -> Iterator[tuple[float, Catalog]]:
        year = events.year
        for start, end in zip(self.years, [self.end, *self.years], strict=False):
            yield end - start, events[(year >= start) & (year < end)]

    def warn_of_gaps(self, catalog: Catalog, place: str, diagnostics: Diagnostics) -> None:
        """A period that claims years or magnitudes which the catalogue does not cover would lower the rate."""
        if not catalog:
            return
        year = catalog.year
        if self.end > year.max() + max(5, (self.end - self.years[0]) / 4):
            message = f"the catalogue ends in {year.max():.0f}. If it stops before {self.end:g}, give an earlier end."
            diagnostics.warn(place, message)
        for start, lowest in zip(self.years, self.magnitudes, strict=True):
            if count := (held := (year >= start) & (year < self.end) & (catalog.magnitude > lowest - SLACK)).sum():
                claim, first, least = f"M {lowest:g} from {start:g}", year[held].min(), catalog.magnitude[held].min()
                if (filled := (self.end - first) / (self.end - start)) < 0.9 and filled**count < _UNLIKELY:
                    diagnostics.warn(
                        place,
                        f"{claim} is taken as complete, but starts in {first:.0f}. Start this completeness period "
                        "later.",
                    )
                if least > lowest + 0.26 and 10 ** (-0.5 * (least - lowest) * count) < _UNLIKELY:
                    diagnostics.warn(
                        place,
                        f"{claim} is taken as complete, but starts at M {least:g}. Raise the magnitude of this "
                        "completeness period.",
                    )

    def exposure(self, law: GutenbergRichter) -> float:
        """How many events the catalogue should hold for each earthquake a year from the law's mmin."""
        added_years = np.diff(self.end - self.years, prepend=0)
        return float(added_years @ law.part_between(np.minimum(self.thresholds, law.mmax), law.mmax))

    def within(self, start: float, end: float) -> "Completeness":
        """The same periods, cut to the time from the start of one year to the start of another."""
        end = min(end, self.end)
        return replace(self, years=np.minimum(np.maximum(self.years, start), end), end=end)


def end_of(catalog: Catalog) -> float:
    """The tenth of a year after the last event: until when a catalogue is taken as kept, if nobody says."""
    return math.floor(10 * catalog.year.max() + 1) / 10
