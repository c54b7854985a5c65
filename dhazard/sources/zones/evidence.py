"""The `evidence` table of a zoned source: shares from factors, by equation 1 of Huang, Cao and Jin (1994)."""

import math
from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field
from shapely.geometry.base import BaseGeometry

from dhazard.arrays import Floats
from dhazard.catalog import decluster
from dhazard.catalog.declustering import Declustering
from dhazard.catalog.reading import CatalogSettings
from dhazard.diagnostics import InputError, suggestion
from dhazard.readers.columns.mapping import find_header
from dhazard.readers.documents import Inputs
from dhazard.readers.settings import Number, Reference, Section
from dhazard.sources.zones.classes import close_gaps, parse_class
from dhazard.sources.zones.files import ZoneTable
from dhazard.sources.zones.share_tables import read_zone_table, zone_rows
from dhazard.sources.zones.shares import ClassShares

AREA = "area"
"""The factor that every zone has."""


def _equal_weights(given: Any) -> Any:
    return dict.fromkeys(map(str, given), 1) if isinstance(given, list | tuple) else given


class _Count(CatalogSettings):
    """A factor that is the number of a catalogue's events in each zone."""

    catalog: Reference
    mmin: Number = -math.inf
    mmax: Number = math.inf
    start: Number = -math.inf
    end: Number = math.inf
    decluster: Declustering = "gardner-knopoff"

    def count(self, outlines: Sequence[BaseGeometry], inputs: Inputs, place: str) -> Floats:
        events = decluster(self.events_for_rates(self.catalog, inputs, f"{place}.catalog"), self.decluster)
        sized = (events.magnitude >= self.mmin) & (events.magnitude <= self.mmax)
        events = events[sized & (events.year >= self.start) & (events.year < self.end)]
        return np.array([events.inside(outline).sum() if outline else 0 for outline in outlines], float)


class EvidenceSettings(Section):
    factors: Reference = None
    counts: dict[str, _Count] = Field({})
    classes: dict[
        str, Annotated[dict[str, Annotated[Number, Field(gt=0)]], BeforeValidator(_equal_weights), Field(min_length=1)]
    ] = Field(min_length=1)

    def load(self, zones: ZoneTable, inputs: Inputs, place: str) -> "Evidence":
        values = {
            name: count.count(zones.outlines, inputs, f"{place}.counts.{name}") for name, count in self.counts.items()
        }
        wanted = {name for weights in self.classes.values() for name in weights} - {AREA, *values}
        known = [AREA, *values]
        if self.factors is not None:
            table = read_zone_table(inputs.open(self.factors, f"{place}.factors"), inputs.diagnostics)
            rows = zone_rows(table, zones)
            headers = table.use.headers
            if find_header(AREA, headers) is not None and any(AREA in weights for weights in self.classes.values()):
                message = f"the factor '{AREA}' is computed from the polygons. To use this column, rename it."
                inputs.diagnostics.warn(table.name, message)
            known += [headers[index] for index in table.unclaimed]
            for name in sorted(wanted):
                if (index := find_header(name, headers)) is not None:
                    column = table.claim(index, "a factor")
                    values[name] = np.append(table.numbers(column, 0, default=math.nan), math.nan)[rows]
        errors = [
            f"{place}.classes: there is no factor '{name}'. {suggestion(name, known)}"
            for name in sorted(wanted - values.keys())
        ]
        classes = [parse_class(header) for header in self.classes]
        if None in classes:
            errors.append(f'{place}.classes: a key is not a magnitude class. Write each as in "6.0-6.5", with quotes.')
        if errors:
            raise InputError(*errors)
        return Evidence(
            close_gaps(np.array(classes), f"{place}.classes", inputs.diagnostics),
            list(self.classes.values()),
            values,
            place,
        )


class Evidence:
    def __init__(self, classes: Floats, weights: list[dict[str, float]], values: dict[str, Floats], place: str) -> None:
        self.classes, self.weights, self.values, self.place = classes, weights, values, place

    def shares_of(
        self, rows: Sequence[int], zones: Sequence[str], zone_mmax: Floats, areas: Floats, inputs: Inputs
    ) -> ClassShares:
        """One belt's shares. Each factor is normalised over the zones that reach the class; then they are averaged."""
        shares = np.full((len(rows), len(self.classes)), np.nan)
        reasons = np.full(shares.shape, "", object)
        for index, ((low, high), weights) in enumerate(zip(self.classes, self.weights, strict=True)):
            reaches, parts = zone_mmax > low, {}
            where = f"{self.place}, class {low:g}-{high:g}"
            for name in weights:
                values = np.where(reaches, areas if name == AREA else self.values[name][rows], 0)
                for zone in np.flatnonzero(np.isnan(values)).tolist():
                    inputs.diagnostics.error(
                        where, f"zone '{zones[zone]}' has no value for '{name}'. Give one, or write 0."
                    )
                if np.nansum(values) > 0:
                    parts[name] = np.nan_to_num(values) / np.nansum(values)
            if parts:
                shares[:, index] = np.average(list(parts.values()), axis=0, weights=[weights[name] for name in parts])
                for zone in range(len(rows)):
                    terms = (
                        f"{name} {part[zone]:.3g}" + f" x {weights[name]:g}" * (weights[name] != 1)
                        for name, part in parts.items()
                    )
                    reasons[zone, index] = f"evidence: {'; '.join(terms)}"
            elif reaches.sum() > 1:
                inputs.diagnostics.warn(
                    where, f"every factor is 0 in the belt of zone '{zones[0]}', so it is shared by area."
                )
        return ClassShares(self.classes, shares, reasons).of_zones(range(len(rows)))
