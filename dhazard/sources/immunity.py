"""The `immunity` table of a zoned source: earlier large earthquakes lower, or raise, the zones' shares."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from dhazard.arrays import Floats
from dhazard.catalog import Catalog
from dhazard.catalog.reading import CatalogSettings, warn_of_repeats
from dhazard.kernels.sphere import great_circle_distance
from dhazard.readers.documents import Inputs
from dhazard.readers.settings import Number, Reference
from dhazard.readers.shapes.reading import read_shapes
from dhazard.sources.immunity_curves import PAPER_TABLE, mean_factor, read_curves


@dataclass(frozen=True, eq=False)
class Immunity:
    edges: Floats
    """Magnitudes at which the factors change."""
    factors: Floats
    """(zone, edge + 1), from below the first edge to above the last."""
    renormalize: bool

    def of_zones(self, rows: Sequence[int]) -> "Immunity":
        return Immunity(self.edges, self.factors[rows], self.renormalize)

    def applied_to(self, shares: Floats, edges: Floats) -> Floats:
        """Equation 2 of the paper, on shares (zone, bin). A bin that is wholly immune cannot be renormalised."""
        changed = shares * self.factors[:, np.searchsorted(self.edges, edges[:-1], side="right")]
        if not self.renormalize:
            return changed
        totals = changed.sum(axis=0)
        return np.where(totals > 0, changed / np.where(totals > 0, totals, 1), shares)


class ImmunitySettings(CatalogSettings):
    earthquakes: Reference
    start: Number
    table: Reference = None
    exempt: Reference = None
    renormalize: bool = False

    def load(self, outlines: Sequence[BaseGeometry], years: float, inputs: Inputs, place: str) -> Immunity:
        document = (
            Inputs().open(PAPER_TABLE, place) if self.table is None else inputs.open(self.table, f"{place}.table")
        )
        curves = read_curves(document, inputs.diagnostics)
        events = self.events_for_rates(self.earthquakes, inputs, f"{place}.earthquakes")
        smallest = min((curve.after[0] for curve in curves), default=np.inf)
        longest = max((curve.years[1] for curve in curves), default=0)
        events = events[
            (events.magnitude >= smallest) & (events.year < self.start) & (events.year > self.start - longest)
        ]
        events = without_exempt(events, self.exempt, inputs, f"{place}.exempt")
        warn_of_repeats(events, f"{place}.earthquakes", inputs.diagnostics)
        report = inputs.diagnostics.note if events else inputs.diagnostics.warn
        report(
            place, f"{len(events)} events from M {smallest:g} count, in the {longest:g} years before {self.start:g}."
        )

        edges = np.unique([edge for curve in curves for edge in curve.on])
        factors = np.ones((len(outlines), edges.size + 1))
        for zone, outline in enumerate(outlines):
            if not (events and outline):
                continue
            for magnitude, since, distances in zip(
                events.magnitude, self.start - events.year, _distance_spans(events, outline), strict=True
            ):
                for column, (low, _) in enumerate(pairwise(edges), 1):
                    factors[zone, column] *= mean_factor(curves, magnitude, low, (since, since + years), distances)
        return Immunity(edges, factors, self.renormalize)


def without_exempt(events: Catalog, exempt: Reference, inputs: Inputs, key: str) -> Catalog:
    """The events outside all polygons of `exempt`, which may be None."""
    for area in filter(None, [] if exempt is None else read_shapes(inputs.open(exempt, key), inputs.diagnostics)[1]):
        events = events[~events.inside(area)]
    return events


def _distance_spans(events: Catalog, outline: BaseGeometry) -> list[tuple[float, float]]:
    """The least and greatest distance from each event to a zone."""
    longitude, latitude = shapely.get_coordinates(shapely.segmentize(outline, outline.length / 1000)).T
    spans = []
    for x, y, inside in zip(events.longitude, events.latitude, events.inside(outline), strict=True):
        distances = great_circle_distance(x, y, longitude, latitude)
        spans.append((0.0 if inside else float(distances.min()), float(distances.max())))
    return spans
