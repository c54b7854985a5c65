"""Disaggregate a job's mean hazard at a site."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from dhazard.arrays import Floats
from dhazard.attenuation.measures import Measure
from dhazard.attenuation.relations import Relation
from dhazard.catalog.magnitudes import midpoints, tidy
from dhazard.integration.fault_integrals import expected_exceedances
from dhazard.integration.planning import mean_versions
from dhazard.integration.scenarios import Places, places_of
from dhazard.job.coordinates import unique_names
from dhazard.job.loading import Job
from dhazard.kernels import resolution
from dhazard.kernels.disaggregation import Scenarios, accumulate
from dhazard.kernels.exceedance import normal_tail
from dhazard.kernels.polar import PolarGrid
from dhazard.kernels.ruptures.fault_surface import FaultSurface
from dhazard.kernels.sphere import great_circle_distance
from dhazard.sources.seismicity import Seismicity

EPSILON_EDGES = np.array([-1.0, 0, 1, 2])
SECTORS = 12
"""Of direction. The first is centred on north."""
_SINGLE_WIDTH = 1.5e-3
"""A source whose magnitudes span less than this has a single one."""
_ORDINARY_KM = 20
"""Narrower bins of distance need more points: else some bins would get one point more than their neighbours."""


@dataclass
class Split:
    """Annual rates of exceeding one level."""

    by_zone: Floats
    by_bin: Floats
    """(magnitude, distance, direction, epsilon)"""
    sums: Floats
    """Of rate x magnitude, rate x distance and rate x epsilon."""


class Disaggregator:
    """With no `widths` of magnitude and distance bins, it gives only zones and means, from fewer points."""

    def __init__(self, job: Job, widths: tuple[float, float] | None = None) -> None:
        self.hazard, self.widths = job.hazard, widths
        versions = [
            (source, belt.name, *version)
            for source, belts in job.sources.items()
            for belt in belts
            for version in mean_versions(job, source, belt)
        ]
        keys = list(dict.fromkeys((source, zone) for source, name, _, belt in versions for zone in _names(name, belt)))
        self.zones, index = unique_names(keys), {key: at for at, key in enumerate(keys)}
        names = {(source, zone): text for source, *_, belt in versions for zone, text in belt.names.items()}
        self.zone_names = [names.get(key, "") for key in keys]
        self._belts = [
            (weight, belt, np.array([index[source, zone] for zone in _names(name, belt)]), belt.circles)
            for source, name, weight, belt in versions
        ]
        spans = [_span(belt.edges) for *_, belt in versions] or [(5.0, 5.0)]
        self._farthest = math.hypot(
            job.hazard.max_distance,
            max((max(belt.depths) * belt.relation.uses_depth for *_, belt in versions), default=0),
        )
        width, length = widths or (20, 1e5)
        first = min(math.floor(low / width + 1e-6) for low, _ in spans)
        last = max(max(math.ceil(high / width - 1e-6), math.floor(low / width + 1e-6) + 1) for low, high in spans)
        self.magnitude_edges = tidy(width * np.arange(first, last + 1))
        self.distance_edges = length * np.arange(math.ceil(self._farthest / length) + 1)

    def split(self, longitude: float, latitude: float, targets: list[tuple[Measure, float]]) -> list[Split]:
        """For each target: a measure, and a level in its own unit."""
        shape = (self.magnitude_edges.size - 1, self.distance_edges.size - 1, SECTORS, EPSILON_EDGES.size + 1)
        splits = [Split(np.zeros(len(self.zones)), np.zeros(shape), np.zeros(3)) for _ in targets]
        finer = max(_ORDINARY_KM / self.distance_edges[1], 1)
        reach = resolution.polar_grid(self.hazard.max_distance, math.ceil(2 * finer), False)
        for weight, belt, zones, (x, y, radius) in self._belts:
            if (great_circle_distance(longitude, latitude, x, y) > radius + reach.max_distance).all():
                continue
            sharpness = resolution.sharpness(belt.relation.steepness, self.hazard.truncation)
            if self.widths:
                along_trace = isinstance(belt.footprint, FaultSurface) and not belt.relation.uses_depth
                sharpness = max(sharpness, 30 * finer if along_trace else 3 * finer ** (1 / 3))
            table = PolarGrid(self._farthest, 300, 33 if belt.relation.elliptical else 2)
            places = [
                (each, self._scenarios(each, table)) for each in places_of(belt, longitude, latitude, reach, sharpness)
            ]
            for (measure, level), split in zip(targets, splits, strict=True):
                self._add(split, weight, belt, zones, places, table, measure, level)
        return splits

    def _add(
        self,
        split: Split,
        weight: float,
        belt: Seismicity,
        zones: Floats,
        places: list[tuple[Places, Scenarios]],
        table: PolarGrid,
        measure: Measure,
        level: float,
    ) -> None:
        reverse = isinstance(belt.footprint, FaultSurface) and belt.footprint.reverse
        median, sigma = _predictions(belt.relation, measure, tuple(belt.magnitudes.tolist()), table, reverse)
        by_zone, by_bin, sums = (
            np.zeros(len(self.zones)),
            np.zeros((belt.rates.size, *split.by_bin.shape[1:])),
            np.zeros(2),
        )
        threshold, tail = float(measure.to_normal_scale(np.array(level))), normal_tail(self.hazard.truncation)
        for own, scenarios in places:
            by_group, flat = np.zeros(len(own.rates)), by_bin.reshape(belt.rates.size, -1, EPSILON_EDGES.size + 1)
            sums += accumulate(scenarios, own.rates, median, sigma, threshold, tail, EPSILON_EDGES, by_group, flat)
            np.add.at(by_zone, zones[own.zone_of_group].astype(int), by_group)
        if (total := by_zone.sum()) and belt.at_least is not None:
            weight *= (
                expected_exceedances(np.array(total / belt.rates.sum()), belt.at_least.tolist())
                / self.hazard.years
                / total
            )
        split.by_zone += weight * by_zone
        split.sums += weight * np.r_[belt.magnitudes @ by_bin.sum(axis=(1, 2, 3)), sums]
        split.by_bin += weight * np.einsum(
            "nm,m...->n...", overlaps(belt.edges, self.magnitude_edges), by_bin, optimize=True
        )

    def _scenarios(self, places: Places, table: PolarGrid) -> Scenarios:
        ring = np.minimum(np.interp(places.distance, table.distances, np.arange(table.rings)), table.rings - 1.000001)
        band = np.minimum(places.distance // self.distance_edges[1], self.distance_edges.size - 2)
        cell = band * SECTORS + np.round(places.direction / 360 * SECTORS) % SECTORS
        angle = np.minimum(places.sine, 0.999999) * (table.angles - 1)
        return Scenarios(
            places.group.astype(np.intp),
            places.weight.astype(float),
            ring,
            angle,
            places.distance,
            cell.astype(np.intp),
        )


def overlaps(edges: Floats, onto: Floats) -> Floats:
    """The part (new bin, old bin) of each magnitude bin between `edges` that lies in each bin between `onto`.

    A single magnitude on an edge belongs to the bin above.
    """
    low, high = _span(edges)
    if low == high:
        return np.outer((onto[:-1] <= low) & (low < onto[1:]), np.ones(edges.size - 1))
    edges = tidy(edges)
    shared = np.maximum(np.minimum(onto[1:, None], edges[1:]) - np.maximum(onto[:-1, None], edges[:-1]), 0)
    return shared / shared.sum(axis=0)


def _span(edges: Floats) -> tuple[float, float]:
    """A source's lowest and highest magnitude."""
    if edges[-1] - edges[0] < _SINGLE_WIDTH:
        edges = midpoints(edges[[0, -1]])
    return float(tidy(edges[0])), float(tidy(edges[-1]))


def _names(name: str, belt: Seismicity) -> list[str]:
    """Woo's maps, one for each magnitude, all count as their model."""
    return [name] * len(belt.zones) if belt.is_one_source else list(belt.zones)


@lru_cache(32)
def _predictions(
    relation: Relation, measure: Measure, magnitudes: tuple[float, ...], table: PolarGrid, reverse: bool
) -> Floats:
    """Median and sigma (2, ring, angle, magnitude)."""
    each = [relation.predict(measure, magnitude, table.distances, table.sines, 0, reverse) for magnitude in magnitudes]
    return np.ascontiguousarray(np.moveaxis(np.array(each, np.float32), 0, -1))
