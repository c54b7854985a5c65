"""Estimate immunity curves from a catalogue, as section 3 of Huang, Cao and Jin (1994) does."""

from dataclasses import dataclass

import numpy as np

from dhazard.arrays import Floats
from dhazard.catalog import Catalog
from dhazard.catalog.depths import MAX_DEPTH, within_depths
from dhazard.diagnostics import Diagnostics, InputError
from dhazard.kernels.sphere import great_circle_distance
from dhazard.sources.immunity_curves import COLUMNS

RING, FARTHEST, LONGEST = 50, 600, 350
"""Km, km and years."""
FEWEST_PAIRS = 12
"""One for each ring."""
# The paper's earlier magnitudes, those acted on, and spans of years. All later events from the class up count.
_CASES = (
    ((8, 10), (6, 7), ((0, 90), (90, 140), (140, 350))),
    ((8, 10), (7, 10), ((0, 140), (140, 350))),
    ((7, 8), (6, 10), ((0, 140), (140, 190), (190, 350))),
)


@dataclass(frozen=True)
class ImmunityEstimate:
    table: list[dict[str, float]]
    """Rows that a job takes as its `immunity.table`, each with its `count` of pairs."""
    pairs: Floats
    """(pair, 4): the earlier magnitude, the later one, the years between them and the km between them."""


def estimate_immunity(catalog: Catalog, *, max_depth: float | None = MAX_DEPTH) -> ImmunityEstimate:
    """For each kind of pair and span of years: the count in each ring of 50 km, over the mean count of the rings.

    Give a declustered catalogue of one region. Curves that rest on fewer than 12 pairs are left out, with a warning.
    So are events deeper than `max_depth` km.
    """
    diagnostics, table = Diagnostics(), []
    strong = within_depths(catalog[catalog.magnitude >= 6], None, max_depth, "immunity", diagnostics.warn)
    large = strong[strong.magnitude >= 7]
    years = strong.year - large.year[:, None]
    km = great_circle_distance(large.longitude[:, None], large.latitude[:, None], strong.longitude, strong.latitude)
    first, second = np.nonzero((years > 0) & (years < LONGEST) & (km < FARTHEST))
    pairs = np.column_stack([large.magnitude[first], strong.magnitude[second], years[first, second], km[first, second]])
    for after, on, spans in _CASES:
        for span in spans:
            chosen = (pairs[:, 0] >= after[0]) & (pairs[:, 0] < after[1]) & (pairs[:, 1] >= on[0])
            chosen &= (pairs[:, 2] >= span[0]) & (pairs[:, 2] < span[1])
            counts = np.histogram(pairs[chosen, 3], np.arange(0, FARTHEST + 1, RING))[0]
            if counts.sum() < FEWEST_PAIRS:
                place = f"M {on[0]} and up, {span[0]} to {span[1]} years after M {after[0]}"
                diagnostics.warn(place, f"{counts.sum()} pairs are too few for a curve, so the factor stays 1.")
                continue
            # The innermost and outermost rings' values hold to their ends.
            distances = [0, *range(RING // 2, FARTHEST, RING), FARTHEST]
            for distance, count in zip(distances, counts[[0, *range(counts.size), -1]].tolist(), strict=True):
                values = (*after, *on, *span, distance, round(float(count / counts.mean()), 3))
                table.append(dict(zip(COLUMNS, values, strict=True)) | {"count": count})
    if not table:
        raise InputError(
            f"immunity: the catalogue has only {len(pairs)} pairs of large events. Use a longer catalogue."
        )
    diagnostics.issue_warnings()
    return ImmunityEstimate(table, pairs)
