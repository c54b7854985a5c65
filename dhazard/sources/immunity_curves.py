"""The immunity factor by time and distance from a large earthquake: Huang, Cao and Jin (1994)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

import numpy as np

from dhazard.arrays import Floats
from dhazard.diagnostics import Diagnostics
from dhazard.readers.columns.vocabulary import Column, Vocabulary
from dhazard.readers.documents import Document
from dhazard.readers.tables import read_table

PAPER_TABLE = Path(__file__).with_name("immunity-1994.csv")
_MEANINGS = {
    "after_min": "The smallest earlier magnitude",
    "after_max": "The earlier magnitude from which the curve no longer applies",
    "on_min": "The smallest magnitude acted on",
    "on_max": "The magnitude from which it no longer acts",
    "years_from": "The least time since the earlier earthquake",
    "years_to": "The greatest time",
    "distance": "Km from the earlier earthquake",
    "factor": "The factor on a zone's share",
}
COLUMNS = tuple(_MEANINGS)
IMMUNITY = Vocabulary("Immunity curves", tuple(Column(*each) for each in _MEANINGS.items()), " ".join(COLUMNS))

Span = tuple[float, float]
"""From the first value up to, but not including, the second."""


@dataclass(frozen=True)
class Curve:
    """The factor `on` some magnitudes, some `years` `after` others: linear between the points, and 1 beyond them."""

    after: Span
    on: Span
    years: Span
    distances: Floats
    factors: Floats

    def mean_excess(self, years: Span, distances: Span) -> float:
        """The mean of (factor - 1) over a rectangle of time and distance."""
        overlap = max(min(years[1], self.years[1]) - max(years[0], self.years[0]), 0)
        ends = np.clip(self.distances, *distances)
        middles = np.interp((ends[1:] + ends[:-1]) / 2, self.distances, self.factors)
        return overlap / (years[1] - years[0]) * float(np.diff(ends) @ (middles - 1)) / (distances[1] - distances[0])


def mean_factor(curves: Sequence[Curve], after: float, on: float, years: Span, distances: Span) -> float:
    """The factor on magnitude `on`, after one of magnitude `after`, averaged over the rectangle."""
    own = [each for each in curves if each.after[0] <= after < each.after[1] and each.on[0] <= on < each.on[1]]
    return round(1 + sum(each.mean_excess(years, distances) for each in own), 12)


def read_curves(document: Document, diagnostics: Diagnostics) -> list[Curve]:
    """Rows that agree in their first six columns are the points of one curve."""
    table = read_table(document, diagnostics, IMMUNITY)
    values = np.column_stack(
        [table.numbers(column, 0, 10 if index < 4 else 1e5) for index, column in enumerate(COLUMNS)]
    )
    rows_of: dict[tuple[float, ...], list[int]] = {}
    for row in np.flatnonzero(~np.isnan(values).any(axis=1)).tolist():
        rows_of.setdefault(tuple(values[row, :6].tolist()), []).append(row)
    curves = {}
    for key, rows in rows_of.items():
        if len(rows) < 2 or (np.diff(values[rows, 6]) < 0).any() or any(key[at] >= key[at + 1] for at in (0, 2, 4)):
            table.error(
                rows[0],
                "this curve needs two or more points in order of increasing distance, and each range must end "
                "above its start.",
            )
        curves[rows[0]] = Curve((key[0], key[1]), (key[2], key[3]), (key[4], key[5]), values[rows, 6], values[rows, 7])
    for (_, one), (row, other) in combinations(curves.items(), 2):
        if all(
            a[0] < b[1] and b[0] < a[1]
            for a, b in ((one.after, other.after), (one.on, other.on), (one.years, other.years))
        ):
            table.error(
                row, "this curve overlaps an earlier one in magnitudes and years. Let one end where the next starts."
            )
    return list(curves.values())
